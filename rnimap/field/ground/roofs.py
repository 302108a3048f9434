"""Which buildings each cell touches, and so how low and how high people can be in it."""

import numpy as np
import shapely

from rnimap.common.arrays import (
    Floats,
    Geometries,
    Indices,
    Mask,
    batches,
    group_max,
    norm,
    offsets_of,
    rows_of,
    run_starts,
)
from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.segments import squared_distance_to_segment_m2
from rnimap.field.ground.stances import Stances

EVERY_ROOF, NO_ROOF = -2, -1
"""Which roofs count in a block or disc: all that it touches, or none. A roof's own number stands for that roof alone,
as if it covered everything."""
_VALUES_AT_ONCE = 200_000
"""Pairs of a cell and a wall. More would only fill the memory."""
_TOUCHING_M = 0.001
"""A cell this close to a wall touches it, so that rounding cannot lose a roof."""
_FRAME_STRETCH = 1.001
"""A flat frame shortens distances. Out to 280 km from its origin, it does so by less than this factor."""


class Roofs:
    """Each polygon of a footprint is one roof."""

    def __init__(self, footprints: Geometries, stances: Stances) -> None:
        """`footprints` are in longitude and latitude, and `stances` say where people are in each."""
        polygons, building = shapely.get_parts(footprints, return_index=True)
        self._polygons = polygons
        rings, polygon = shapely.get_rings(polygons, return_index=True)
        lon_lat, ring = shapely.get_coordinates(rings, return_index=True)
        earth = to_earth(*lon_lat.T)
        wall_start = np.flatnonzero(ring[1:] == ring[:-1])
        self._walls = np.stack([earth[wall_start], earth[wall_start + 1]], axis=1)
        self._wall_offsets = offsets_of(polygon[ring[wall_start]], len(polygons))
        self._discs = Discs(earth, np.zeros(len(earth))).enclosing(polygon[ring], len(polygons))
        self._view = self._discs.flat_view()
        self._tree = shapely.STRtree(self._discs.diagonals(self._view))
        self._extents = _extents(stances.take(building))

    def stances_in(self, cells: Cells, frames: Frames, counted: Indices | int = EVERY_ROOF) -> Stances:
        """For each cell, one that covers all the buildings that it touches, or those `counted` in its block."""
        counted = np.broadcast_to(counted, len(cells))
        greatest = [by_block(extent) for extent in self._extents_of(counted)]
        searched = np.flatnonzero(counted == EVERY_ROOF)
        if not len(searched):
            return _stances(greatest)
        greatest = [np.broadcast_to(extent, cells.shape).copy() for extent in greatest]
        position, roof = self.near(_round_blocks(cells.take(searched), frames.take(searched)))
        block = searched[position]
        for pairs in batches(np.diff(self._wall_offsets)[roof], _VALUES_AT_ONCE / np.prod(cells.shape[1:])):
            touches = self.touches(roof[pairs], cells.take(block[pairs]), frames.take(block[pairs]))
            first = np.flatnonzero(run_starts(block[pairs]))
            blocks = block[pairs][first]
            for so_far, extent in zip(greatest, self._extents, strict=True):
                found = np.maximum.reduceat(np.where(touches, by_block(extent[roof[pairs]]), -np.inf), first)
                so_far[blocks] = np.maximum(so_far[blocks], found)
        return _stances(greatest)

    def stances_near(self, discs: Discs, chosen: Mask) -> Stances:
        """For each chosen disc, one that covers all the buildings that it may touch. It is empty for the others."""
        position, roof = self.near(discs.take(chosen))
        disc = np.flatnonzero(chosen)[position]
        return _stances([group_max(disc, extent[roof], len(discs), -np.inf) for extent in self._extents])

    def stances_of(self, roof: Indices) -> Stances:
        """That of each roof. It is empty for `NO_ROOF` and `EVERY_ROOF`."""
        return _stances(self._extents_of(roof))

    def outlines(self, roof: Indices, frames: Frames) -> Geometries:
        """The polygon of each roof, in the frame at the same position."""
        polygons = self._polygons[roof]
        lon_lat, position = shapely.get_coordinates(polygons, return_index=True)
        return np.asarray(shapely.set_coordinates(polygons, frames.take(position).flatten(to_earth(*lon_lat.T))))

    def are_under(self, discs: Discs) -> Mask:
        """Whether each disc touches a roof."""
        cells = Cells.one_each(np.zeros((len(discs), 2)), discs.radius_m)
        return self.stances_in(cells, Frames.at(discs.centre)).high_m.ravel() > -np.inf

    def near(self, discs: Discs) -> tuple[Indices, Indices]:
        """Pairs of a disc and a roof that it may touch, sorted by disc."""
        disc, roof = self._tree.query(discs.widened(_TOUCHING_M).diagonals(self._view))
        range_m = norm(discs.centre[disc] - self._discs.centre[roof])
        may_touch = range_m <= discs.radius_m[disc] + self._discs.radius_m[roof] + _TOUCHING_M
        return disc[may_touch], roof[may_touch]

    def touches(self, roof: Indices, cells: Cells, frames: Frames) -> Mask:
        """Whether each cell meets a wall of its block's roof, or lies within those walls."""
        pair, wall = rows_of(self._wall_offsets, roof)
        start, end = (frames.take(pair).flatten(self._walls[wall, each]) for each in (0, 1))
        own = cells.take(pair)
        x, y = own.seen_from(start)
        _, y_from_end = own.seen_from(end)
        dx, dy = (by_block(axis, x.dtype) for axis in (end - start).T)
        meets_wall = squared_distance_to_segment_m2(x, y, dx, dy) <= (own.radius_m + _TOUCHING_M) ** 2
        # A ray running east from within crosses the walls an odd number of times.
        is_abreast = (y < 0) != (y_from_end < 0)
        is_west_of_wall = (x * dy < y * dx) == (dy > 0)
        first = np.flatnonzero(run_starts(pair))
        is_within = np.logical_xor.reduceat(is_abreast & is_west_of_wall, first)
        return np.asarray(np.logical_or.reduceat(meets_wall, first) | is_within)

    def _extents_of(self, roof: Indices) -> list[Floats]:
        return [np.where(roof >= 0, extent[np.maximum(roof, 0)], -np.inf) for extent in self._extents]


def _extents(stances: Stances) -> list[Floats]:
    """The height, the ceiling and the depth of the floor, so that the greatest of each covers several buildings.

    The last two are -inf where they are not stated, and are left out if they are stated nowhere.
    """
    stated = [stances.ceiling_m, -stances.floor_m]
    if np.isnan(stated).all():
        return [stances.high_m]
    return [stances.high_m, *(np.where(np.isnan(each), -np.inf, each) for each in stated)]


def _stances(extents: list[Floats]) -> Stances:
    """The reverse of `_extents`. Where there is no building, the stance is empty and adds nothing to another."""
    high_m, *stated = extents
    nothing = np.full((1,) * high_m.ndim, -np.inf)
    ceiling_m, floor_depth_m = stated or (nothing, nothing)
    return Stances(low_m=-nothing, high_m=high_m, floor_m=-floor_depth_m, ceiling_m=ceiling_m)


def _round_blocks(cells: Cells, frames: Frames) -> Discs:
    """A disc that holds all the cells of each block."""
    low, high = (np.stack([end(axis, axis=(1, 2)) for axis in (cells.x, cells.y)], axis=1) for end in (np.min, np.max))
    radius_m = norm(high - low) / 2 + cells.radius_m.max(axis=(1, 2))
    return Discs(frames.lift(cells.origin + (low + high) / 2), radius_m * _FRAME_STRETCH)
