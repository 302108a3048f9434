"""The loss of the cable that `feeder` and `feeder_m` name."""

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Floats, Mask, Metres, Texts
from rnimap.common.errors import quoted
from rnimap.common.notes import Note
from rnimap.physics.cables import cable_named, cables
from rnimap.physics.formula import EIRP_PER_ERP
from rnimap.sites.records import AGREEMENT

_MOST_LOSS_DB = 100.0
"""As for `loss_db`. It keeps the arithmetic finite."""


def feeder_losses_db(feeder: Texts, length_m: Metres, frequency_mhz: Floats) -> Floats:
    """Each cable's loss. It is 0 unless the cable is known, and its length and the frequency are too."""
    losses_db = np.zeros(len(feeder))
    for row in np.flatnonzero(pd.notna(feeder) & (length_m > 0) & (frequency_mhz > 0)):
        if cable := cable_named(feeder[row]):
            losses_db[row] = min(cable.loss_db(frequency_mhz[row], length_m[row]), _MOST_LOSS_DB)
    return losses_db


def add_feeder_losses(columns: dict[str, Array], lowest_mhz: Floats, frequency_in_doubt: Mask) -> list[Note]:
    """Add each cable's loss to `loss_db`, and keep what the file said as `stated_loss_db`.

    An antenna with several bands takes the loss at its lowest frequency, which is the least.
    """
    stated_db = np.nan_to_num(columns["loss_db"])
    feeder, length_m = columns["feeder"], columns["feeder_m"]
    cable_db = feeder_losses_db(feeder, length_m, np.where(frequency_in_doubt, np.nan, lowest_mhz))
    cable_db[_states_more_radiated_power(columns, stated_db + cable_db)] = 0
    columns["stated_loss_db"] = stated_db
    columns["loss_db"] = stated_db + cable_db

    named = pd.unique(feeder[pd.notna(feeder) & (length_m > 0)])
    notes = [Note("feeder_loss")] if cable_db.any() else []
    if unknown := [name for name in named if cable_named(name) is None]:
        known = ", ".join(cable.name for cable in cables())
        notes.append(Note("feeder_unknown", {"feeder": quoted(unknown[0]), "known": known}, warning=True))
    return notes


def _states_more_radiated_power(columns: dict[str, Array], loss_db: Floats) -> Mask:
    """Where the file's EIRP or ERP is more than its power and gain would give through the cable.

    Such a file may be older than `feeder`, and hold it as a label. Its own figures stand.
    """
    stated_w = np.fmax(columns["eirp_w"], columns["erp_w"] * EIRP_PER_ERP)
    through_cable_w = columns["power_w"] * columns["gain_ratio"] * 10 ** (-loss_db / 10)
    return np.asarray(stated_w > through_cable_w * (1 + AGREEMENT))
