"""Where people stand: on the ground, on every storey and on roofs. It belongs to the question, not to the antennas.

With a terrain model, heights count from sea level. Without one, they count from flat ground.
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from rnimap.common.arrays import Metres, group_max
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.cells import Cells
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import ANY_HEIGHT, Bands, Heights
from rnimap.field.ground.roofs import Roofs
from rnimap.sites.terrain.elevations import Terrain

PERSON_M = 2.0
SomeCells = TypeVar("SomeCells", bound=Cells)


@dataclass(frozen=True)
class People:
    heights: Heights = ANY_HEIGHT
    """Above the ground under them."""
    terrain: Terrain | None = None
    roofs: Roofs | None = None

    @property
    def at_any_height(self) -> bool:
        return self.heights == ANY_HEIGHT

    @property
    def on_roofs_m(self) -> float:
        """How far above a roof they reach."""
        return min(self.heights[1], PERSON_M) if self.heights[0] == 0 else PERSON_M

    def standing_in(self, cells: SomeCells, frames: Frames) -> SomeCells:
        """The cells, with the heights that people can reach in each. `frames` are those of the blocks."""
        if self.at_any_height:
            return cells
        low_m, high_m = self.above_ground(cells, frames)
        lowest_m, highest_m = self.ground_m(cells, frames)
        return replace(cells, low_m=low_m + lowest_m, high_m=high_m + highest_m)

    def above_ground(self, cells: Cells, frames: Frames) -> tuple[Metres, Metres]:
        low_m, high_m = (np.full((len(cells), 1, 1), end) for end in self.heights)
        if self.roofs is None or not len(cells):
            return low_m, high_m
        return low_m, np.maximum(high_m, self.roofs.highest_m(cells, frames) + self.on_roofs_m)

    def ground_m(self, cells: Cells, frames: Frames) -> tuple[Metres, Metres]:
        """The lowest and highest ground in each cell; infinite where the model has no data."""
        if self.terrain is None or not len(cells):
            return np.zeros((len(cells), 1, 1)), np.zeros((len(cells), 1, 1))
        xy = np.stack(np.broadcast_arrays(cells.x, cells.y), axis=-1) + cells.origin[:, None, None]
        frame = np.repeat(np.arange(len(cells)), np.prod(cells.shape[1:]))
        lon, lat = frames.lon_lat(xy.reshape(-1, 2), frame).T.reshape(2, *cells.shape)
        return self.terrain.elevation_range_m(lon, lat, cells.radius_m)

    def within(self, discs: Discs) -> Bands:
        low_m, high_m = (np.full(len(discs), end) for end in self.heights)
        rise_m: Metres = np.zeros(len(discs))
        if self.at_any_height or not len(discs):
            return Bands(low_m, high_m, rise_m)
        if self.roofs is not None:
            disc, roof = self.roofs.near(discs)
            rise_m = group_max(disc, self.roofs.height_m[roof] + self.on_roofs_m - self.heights[1], len(discs))
        if self.terrain is None:
            return Bands(low_m, high_m + rise_m, rise_m)
        lowest_m, highest_m = self.terrain.elevation_range_m(*discs.as_circles())
        return Bands(low_m + lowest_m, high_m + rise_m + highest_m, rise_m + highest_m - lowest_m)
