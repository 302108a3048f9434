"""The heights that people reach at a spot. Zones and verdicts both take them from here, so that they agree.

Elevations count from sea level with a terrain model, and from the flat ground without one.
"""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Metres
from rnimap.sites.buildings.building_table import Buildings


@dataclass(frozen=True)
class Stances(Columns):
    """Two readings of where people are, both of which count. The first follows the ground, and the second is level."""

    low_m: Metres
    high_m: Metres
    """Above the ground at each spot. It is infinite for a building of unknown height."""
    floor_m: Metres
    ceiling_m: Metres
    """The elevations that the input states, or NaN."""

    @classmethod
    def above_ground(cls, low_m: Metres, high_m: Metres) -> "Stances":
        return cls(low_m, high_m, np.full_like(low_m, np.nan), np.full_like(high_m, np.nan))

    def united_with(self, other: "Stances") -> "Stances":
        """Those that cover both. NaN yields to a number."""
        return Stances(
            np.fmin(self.low_m, other.low_m),
            np.fmax(self.high_m, other.high_m),
            np.fmin(self.floor_m, other.floor_m),
            np.fmax(self.ceiling_m, other.ceiling_m),
        )

    def elevations_m(self, lowest_ground_m: Metres, highest_ground_m: Metres) -> tuple[Metres, Metres]:
        """The lowest and highest that people reach, on ground that lies between these two levels."""
        lowest_m = np.fmin(self.low_m + lowest_ground_m, self.floor_m)
        highest_m = np.fmax(self.high_m + highest_ground_m, self.ceiling_m)
        return lowest_m, highest_m


@dataclass(frozen=True)
class Datums(Columns):
    """For each building, the lowest and highest altitude from which the run's elevations may count.

    With a terrain model it is 0. Without one, it is the ground that the antennas near the building state, or NaN.
    """

    lowest_m: Metres
    highest_m: Metres


def throughout(buildings: Buildings, datums: Datums, above_roof_m: float) -> Stances:
    """On every storey of each building, and up to `above_roof_m` over its roof."""
    return Stances(
        low_m=np.zeros(len(buildings)),
        high_m=np.where(np.isnan(buildings.height_m), np.inf, buildings.height_m + above_roof_m),
        floor_m=buildings.ground_elevation_m - datums.highest_m,
        ceiling_m=buildings.roof_elevation_m - datums.lowest_m + above_roof_m,
    )


def on_roofs(buildings: Buildings, datums: Datums, above_roof_m: Metres) -> Stances:
    """On the roof of each building alone, however low or high that roof may be."""
    up_to_roof = throughout(buildings, datums, 0.0)
    lowest_roof_m = buildings.roof_elevation_m - (buildings.height_m - buildings.least_height_m)
    return Stances(
        low_m=np.nan_to_num(buildings.least_height_m),
        high_m=up_to_roof.high_m + above_roof_m,
        floor_m=lowest_roof_m - datums.highest_m,
        ceiling_m=up_to_roof.ceiling_m + above_roof_m,
    )
