"""Ranges of heights."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Metres

Heights = tuple[float, float]
"""The lowest and highest height above ground, in metres."""
ANY_HEIGHT: Heights = (-np.inf, np.inf)


def gap_m(bottom_m: Metres, top_m: Metres, low_m: Metres | float, high_m: Metres | float) -> Metres:
    """The vertical distance between two ranges of heights. An unknown height, NaN, is the worst one."""
    return np.asarray(np.fmax(np.fmax(bottom_m - high_m, low_m - top_m), 0))


@dataclass(frozen=True)
class Bands(Columns):
    """All the heights at which people stand somewhere in each of some discs."""

    low_m: Metres
    high_m: Metres
    rise_m: Metres
    """By how much either end may fall short of that elsewhere in the disc. 0 on level, open ground."""
