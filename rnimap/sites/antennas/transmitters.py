"""Antennas that never emit together, and signs that `transmitter` is misused or missing."""

import re

import numpy as np
import pandas as pd

from rnimap.common.amateur import BAND_EDGES_MHZ
from rnimap.common.arrays import Indices, Mask, first_rows, number_rows
from rnimap.common.notes import Flag
from rnimap.common.quantities import Spectrum, plain
from rnimap.sites.antennas.radio import assumed_bit, transmitter_groups
from rnimap.sites.inventory import Inventory

_EQUIPMENT = re.compile(
    r"(?i)(tx|trx|rig|radio|shack|poste|transmitter|transceiver|emetteur)?[\W_]*[a-z]?\d{0,2}[a-z]?"
)
_MOST_AMATEUR_W = 2500.0
_BAND_NAME_MARGIN = 0.03
"""People write 3.5, 18 or 24 MHz for a band, which may be just outside it."""


def transmitter_flags(inventory: Inventory) -> dict[Flag, Mask]:
    antennas = inventory.antennas
    in_bands = np.array([_is_amateur(spectrum) for spectrum in inventory.spectra], dtype=bool)
    amateur = in_bands[antennas.spectrum] & ~(antennas.power_w > _MOST_AMATEUR_W)
    return {
        Flag.TRANSMITTER_IS_A_NAME: _named_like_a_station(inventory, amateur),
        Flag.BANDS_SUMMED: _look_like_bands(inventory, amateur),
    }


def _is_amateur(spectrum: Spectrum) -> bool:
    def in_a_band(frequency_mhz: float) -> bool:
        margin = _BAND_NAME_MARGIN * (frequency_mhz < 30)
        return any(low * (1 - margin) <= frequency_mhz <= high * (1 + margin) for low, high in BAND_EDGES_MHZ.values())

    return bool(spectrum) and all(in_a_band(low) for low, _ in spectrum)


def _in_groups_with(group: Indices, condition: Mask) -> Mask:
    return np.isin(group, group[condition])


def _named_like_a_station(inventory: Inventory, amateur: Mask) -> Mask:
    """Registers call a whole station a transmitter, and its services are on the air together."""
    antennas = inventory.antennas
    group = transmitter_groups(antennas.site_index, antennas.transmitter)
    shared = np.flatnonzero((np.bincount(group)[group] > 1) & (antennas.assumed & assumed_bit("transmitter") == 0))
    code, labels = pd.factorize(antennas.transmitter[shared])
    is_equipment = np.array([bool(_EQUIPMENT.fullmatch(plain(label))) for label in labels], dtype=bool)[code]
    names = (inventory.site_ids[antennas.site_index[shared]], antennas.name[shared])
    is_a_name = (labels[code] == names[0]) | (labels[code] == names[1])
    doubtful = np.zeros(len(inventory), dtype=bool)
    doubtful[shared] = is_a_name | ~(is_equipment | amateur[shared])
    return _in_groups_with(group, doubtful)


def _look_like_bands(inventory: Inventory, amateur: Mask) -> Mask:
    """An amateur's antenna, typed as one row for each of its bands."""
    antennas = inventory.antennas
    rows = np.flatnonzero(amateur & pd.isna(antennas.transmitter))
    spot, spots = number_rows(antennas.site_index[rows], antennas.lon[rows], antennas.lat[rows])
    spectrum = antennas.spectrum[rows]
    found = np.zeros(len(inventory), dtype=bool)
    found[rows] = _in_groups_with(spot, spectrum != spectrum[first_rows(spot, spots)][spot])
    return found
