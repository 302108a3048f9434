"""Where people stand: on the ground, on every storey and on roofs. It belongs to the question, not to the antennas.

With a terrain model, the heights given to cells count from sea level. Without one, they count from flat ground.
"""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from rnimap.common.arrays import Indices, Metres
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.cells import Cells
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import ANY_HEIGHT, Bands, Heights
from rnimap.field.ground.roofs import EVERY_ROOF, Roofs
from rnimap.field.ground.stances import Stances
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
        """How far above a roof they reach: the height of a person, unless the run asks for less above the ground."""
        low_m, high_m = self.heights
        return min(high_m, PERSON_M) if low_m == 0 else PERSON_M

    def standing_in(self, cells: SomeCells, frames: Frames, roof: Indices | int = EVERY_ROOF) -> SomeCells:
        """The cells, with the heights that people can reach anywhere in each. `frames` and `roof` are by block."""
        if self.at_any_height:
            return cells
        low_m, high_m = self.stances_in(cells, frames, roof).elevations_m(*self.ground_m(cells, frames))
        return replace(cells, low_m=low_m, high_m=high_m)

    def stances_in(self, cells: Cells, frames: Frames, roof: Indices | int = EVERY_ROOF) -> Stances:
        """On the open ground, and in every building that each cell touches."""
        in_the_open = self._in_the_open((len(cells), 1, 1))
        if self.roofs is None or not len(cells):
            return in_the_open
        return in_the_open.united_with(self.roofs.stances_in(cells, frames, roof))

    def ground_m(self, cells: Cells, frames: Frames) -> tuple[Metres, Metres]:
        """The lowest and highest ground in each cell; infinite where the model has no data."""
        if self.terrain is None or not len(cells):
            return np.zeros((len(cells), 1, 1)), np.zeros((len(cells), 1, 1))
        xy = np.stack(np.broadcast_arrays(cells.x, cells.y), axis=-1) + cells.origin[:, None, None]
        frame = np.repeat(np.arange(len(cells)), np.prod(cells.shape[1:]))
        lon, lat = frames.lon_lat(xy.reshape(-1, 2), frame).T.reshape(2, *cells.shape)
        return self.terrain.elevation_range_m(lon, lat, cells.radius_m)

    def within(self, discs: Discs, roof: Indices | int = EVERY_ROOF) -> Bands:
        """As `standing_in`, for discs on the Earth. It is quicker and looser, since it takes each roof as a disc."""
        in_the_open = self._in_the_open((len(discs),))
        zeros: Metres = np.zeros(len(discs))
        if self.at_any_height or not len(discs):
            return Bands(in_the_open.low_m, in_the_open.high_m, zeros)
        lowest_ground_m = highest_ground_m = zeros
        if self.terrain is not None:
            lowest_ground_m, highest_ground_m = self.terrain.elevation_range_m(*discs.as_circles())
        everywhere = somewhere = in_the_open
        if self.roofs is not None:
            roof = np.broadcast_to(roof, len(discs))
            everywhere = in_the_open.united_with(self.roofs.stances_of(roof))
            somewhere = everywhere.united_with(self.roofs.stances_near(discs, roof == EVERY_ROOF))
        low_m, high_m = somewhere.elevations_m(lowest_ground_m, highest_ground_m)
        # Each end is furthest from the band's own away from the roofs: the top in a hollow, and the bottom on a crest.
        greatest_low_m, least_high_m = everywhere.elevations_m(highest_ground_m, lowest_ground_m)
        top_rise_m = np.subtract(high_m, least_high_m, where=high_m > least_high_m, out=zeros.copy())
        return Bands(low_m, high_m, rise_m=np.maximum(top_rise_m, greatest_low_m - low_m))

    def _in_the_open(self, shape: tuple[int, ...]) -> Stances:
        low_m, high_m = self.heights
        return Stances.above_ground(np.full(shape, float(low_m)), np.full(shape, float(high_m)))
