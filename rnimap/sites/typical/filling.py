"""Typical values for all the antennas of a run. Antennas that state the same things are worked out once."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Indices, Mask, number_rows
from rnimap.readers.properties import POWERS
from rnimap.sites.typical.antenna_values import lacking_values, table_eirp_w, table_values
from rnimap.sites.typical.table import FILLED, TypicalTable, Values

_TELLING = ("system", "erp_w", "electrical_tilt_deg", "pattern", "nec_model", *FILLED)
_PRESENCE_TELLS = (*POWERS, "tilt_deg", "electrical_tilt_deg", "pattern", "nec_model")


def _alike(columns: dict[str, Array], names: tuple[str, ...], is_joined: Mask) -> Iterator[tuple[Indices, Values]]:
    """Each group of antennas that have a system and agree in these properties, with what they state."""
    rows = np.flatnonzero(pd.notna(columns["system"]))
    if not len(rows):
        return
    given = {name: columns[name][rows] for name in names}
    codes = [pd.notna(each) if name in _PRESENCE_TELLS else pd.factorize(each)[0] for name, each in given.items()]
    group, _ = number_rows(*codes, is_joined[rows])
    order = np.argsort(group, kind="stable")
    for members in np.split(rows[order], np.flatnonzero(np.diff(group[order])) + 1):
        stated = {name: columns[name][members[0]] for name in names if pd.notna(columns[name][members[:1]])[0]}
        if not stated.get("size_m"):  # registers write 0 for an unknown size
            stated.pop("size_m", None)
        yield members, stated


def offers(table: TypicalTable, columns: dict[str, Array], is_joined: Mask) -> Iterator[tuple[Indices, Values]]:
    """Groups of antennas, with the values that they lack. `is_joined` marks those made for bands joined by "+"."""
    for members, stated in _alike(columns, _TELLING, is_joined):
        yield members, lacking_values(table_values(table, stated, is_joined[members[0]]), stated)


def usual_values(table: TypicalTable, columns: dict[str, Array], is_joined: Mask) -> dict[str, Array]:
    """For the likely field: each antenna's `service`, its `median_share` of the high EIRP, and its `tilt_deg`."""
    count = len(is_joined)
    usual = {"service": np.full(count, None), "median_share": np.ones(count), "tilt_deg": np.full(count, np.nan)}
    for members, stated in _alike(columns, ("system", "frequency_mhz", "antenna_kind"), is_joined):
        typical = table_values(table, stated, is_joined[members[0]])
        usual["service"][members] = typical.get("service", "other")
        usual["median_share"][members] = np.fmin(typical.get("median_eirp_w", np.nan) / table_eirp_w(typical), 1.0)
        usual["tilt_deg"][members] = np.mean(typical.get("usual_tilt_deg") or typical.get("tilt_deg") or np.nan)
    return usual
