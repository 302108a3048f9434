"""Ranges of heights, and the vertical gap between two of them."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Metres

Heights = tuple[float, float]
"""The lowest and highest height above ground, in metres."""
ANY_HEIGHT: Heights = (-np.inf, np.inf)


def gap_m(bottom_m: Metres, top_m: Metres, low_m: Metres | float, high_m: Metres | float) -> Metres:
    """The vertical distance from the range `bottom_m` to `top_m`, to the range `low_m` to `high_m`.

    It is 0 where they overlap. It is also 0 where a height is unknown (NaN), since that is the worst case.
    """
    return np.asarray(np.fmax(np.fmax(bottom_m - high_m, low_m - top_m), 0))


@dataclass(frozen=True)
class Bands(Columns):
    """For each of some discs on the map, the range of heights that people reach anywhere in it."""

    low_m: Metres
    high_m: Metres
    rise_m: Metres
    """How uneven the disc is: at any one spot, each end of the people's range is within this of the band's.

    It is 0 on level ground with no roofs."""
