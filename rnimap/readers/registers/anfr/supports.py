"""Where the supports stand, and which of them a run needs."""

import numpy as np
import pandas as pd

from rnimap.common.arrays import Floats, Mask
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Figure, Note
from rnimap.readers.focus import Focus
from rnimap.readers.registers.anfr.files import TableFile
from rnimap.readers.registers.published_table import numbers_in

LEAST_SUPPORTS = 20
"""In the country the margin may hold none, and with nothing in the way far antennas count for more."""
FAULTS_MATTER_WITHIN_M = 1500.0
"""A skipped antenna leaves places undecided within 1 km, and buildings are judged a little way beyond a box."""
MOST_UNFOCUSED_ROWS = 30_000
"""Of supports. All France has seven times as many, whose emitters would fill the memory of most computers."""
_SIGNS = {"LAT": ("COR_CD_NS_LAT", {"N": 1, "S": -1}, 90), "LON": ("COR_CD_EW_LON", {"E": 1, "W": -1, "O": -1}, 180)}


def read_supports(file: TableFile) -> pd.DataFrame:
    """A row for each support and station, with a `latitude` and a `longitude` that are NaN if they are unreadable."""
    supports = file.rows()
    return supports.assign(latitude=_degrees(supports, "LAT"), longitude=_degrees(supports, "LON"))


def _degrees(supports: pd.DataFrame, axis: str) -> Floats:
    side, signs, most_deg = _SIGNS[axis]
    degrees, minutes, seconds = (
        numbers_in(supports[f"COR_NB_{part}_{axis}"].to_numpy()) for part in ("DG", "MN", "SC")
    )
    angle_deg = degrees + minutes / 60 + seconds / 3600
    is_sound = (np.minimum(degrees, np.minimum(minutes, seconds)) >= 0) & (np.maximum(minutes, seconds) <= 60)
    sign = np.array([signs.get(letter.upper(), np.nan) for letter in supports[side]], dtype=float)
    return np.where(is_sound & (angle_deg <= most_deg), sign * angle_deg, np.nan)


def choose_supports(supports: pd.DataFrame, focus: Focus, file: TableFile) -> tuple[Mask, Mask, list[Note]]:
    """The rows to read, those so near the focus that a fault in them matters, and what to tell the user."""
    placed = set(supports.dropna(subset=["latitude", "longitude"])["SUP_ID"])
    # A named site that comes from another file may stand anywhere.
    if not focus or not set(focus.site_ids) <= placed:
        is_read = np.ones(len(supports), dtype=bool)
        if len(supports) <= MOST_UNFOCUSED_ROWS:
            return is_read, is_read, []
        if not focus.may_sample:
            raise InputError(say("registers.whole_country", file=file))
        is_read = supports["SUP_ID"].isin(supports["SUP_ID"].unique()[:LEAST_SUPPORTS]).to_numpy()
        return is_read, is_read, [Note("anfr_sample", {"count": LEAST_SUPPORTS})]

    distance_m = focus.distances_m(
        supports["longitude"].to_numpy(), supports["latitude"].to_numpy(), supports["SUP_ID"]
    )
    nearest_m = np.sort(pd.Series(distance_m).groupby(supports["SUP_ID"].to_numpy()).min().dropna())
    reach_m = nearest_m[:LEAST_SUPPORTS].max(initial=focus.margin_m)
    is_near = distance_m <= FAULTS_MATTER_WITHIN_M
    # A support with no position stands somewhere in its commune, which matters if it has a support within the margin.
    commune = supports.get("COM_CD_INSEE", pd.Series("", supports.index))
    may_be_near = commune.isin(["", *commune[distance_m <= focus.margin_m]]) | ~commune.isin(commune[distance_m >= 0])
    is_near |= np.isnan(distance_m) & may_be_near.to_numpy()
    is_read = is_near | (distance_m <= reach_m)
    notes = [] if is_read.all() else [Note("anfr_margin", {"distance": Figure(np.floor(reach_m / 100) / 10)})]
    return is_read, is_near, notes
