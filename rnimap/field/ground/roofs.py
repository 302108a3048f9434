"""The highest roof near each cell."""

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, Mask, Metres, batches, norm, offsets_of, rows_of, run_starts
from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.segments import squared_distance_to_segment_m2

_VALUES_AT_ONCE = 200_000
_TOUCHING_M = 0.001


class Roofs:
    def __init__(self, footprints: Geometries, height_m: Metres) -> None:
        """`footprints` are in longitude and latitude. An unknown height is infinite."""
        polygons, building = shapely.get_parts(footprints, return_index=True)
        rings, polygon = shapely.get_rings(polygons, return_index=True)
        lon_lat, ring = shapely.get_coordinates(rings, return_index=True)
        earth, start = to_earth(*lon_lat.T), np.flatnonzero(ring[1:] == ring[:-1])
        self.height_m, self.walls = height_m[building], np.stack([earth[start], earth[start + 1]], axis=1)
        self.offsets = offsets_of(polygon[ring[start]], len(polygons))
        self.discs = Discs(earth, np.zeros(len(earth))).enclosing(polygon[ring], len(polygons))
        self._view = self.discs.flat_view()
        self._tree = shapely.STRtree(self.discs.diagonals(self._view))

    def near(self, discs: Discs) -> tuple[Indices, Indices]:
        """Pairs of a disc and a roof that it may touch, sorted by disc."""
        disc, roof = self._tree.query(discs.widened(_TOUCHING_M).diagonals(self._view))
        apart_m = norm(discs.centre[disc] - self.discs.centre[roof]) - discs.radius_m[disc] - self.discs.radius_m[roof]
        return disc[apart_m <= _TOUCHING_M], roof[apart_m <= _TOUCHING_M]

    def are_under(self, discs: Discs) -> Mask:
        """Whether each disc touches a roof."""
        cells = Cells.one_each(np.zeros((len(discs), 2)), discs.radius_m)
        return self.highest_m(cells, Frames.at(discs.centre)).ravel() > -np.inf

    def highest_m(self, cells: Cells, frames: Frames) -> Metres:
        """Over each cell; -inf where there is no roof."""
        highest_m = np.full(cells.shape, -np.inf)
        block, roof = self.near(_round_blocks(cells, frames))
        for pairs in batches(np.diff(self.offsets)[roof], _VALUES_AT_ONCE / np.prod(cells.shape[1:])):
            over = self._is_over(roof[pairs], cells.take(block[pairs]), frames.take(block[pairs]))
            first = np.flatnonzero(run_starts(block[pairs]))
            found_m = np.maximum.reduceat(np.where(over, by_block(self.height_m[roof[pairs]]), -np.inf), first)
            highest_m[block[pairs][first]] = np.maximum(highest_m[block[pairs][first]], found_m)
        return highest_m

    def _is_over(self, roof: Indices, cells: Cells, frames: Frames) -> Mask:
        """Whether each cell touches the roof of its block."""
        pair, wall = rows_of(self.offsets, roof)
        start, end = (frames.take(pair).flatten(self.walls[wall, each]) for each in (0, 1))
        own = cells.take(pair)
        (x, y), (_, end_y) = own.seen_from(start), own.seen_from(end)
        dx, dy = (by_block(axis, x.dtype) for axis in (end - start).T)
        touches = squared_distance_to_segment_m2(x, y, dx, dy) <= (own.radius_m + _TOUCHING_M) ** 2
        # A ray running east from within crosses the walls an odd number of times.
        crosses = ((y < 0) != (end_y < 0)) & ((x * dy < y * dx) == (dy > 0))
        first = np.flatnonzero(run_starts(pair))
        return np.asarray(np.logical_or.reduceat(touches, first) | np.logical_xor.reduceat(crosses, first))


def _round_blocks(cells: Cells, frames: Frames) -> Discs:
    low, high = (np.stack([end(axis, axis=(1, 2)) for axis in (cells.x, cells.y)], axis=1) for end in (np.min, np.max))
    radius_m = norm(high - low) / 2 + cells.radius_m.max(axis=(1, 2))
    return Discs(frames.lift(cells.origin + (low + high) / 2), radius_m * 1.001)
