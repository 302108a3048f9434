"""One tile's grid of values: its cells, how loose their values are, and the polygons that they give."""

from dataclasses import dataclass, replace
from functools import cached_property

import contourpy
import numpy as np
import shapely

from rnimap.common.arrays import Array, Floats, Geometries, Indices, Mask, Metres
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.cells import Cells, Middles, Nodes, by_block
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import Bands
from rnimap.field.ground.people import People, SomeCells
from rnimap.zones.polygons import MARGIN_M, repaired

CELLS = 16
NODES = CELLS + 1
TOLERANCE, MODEL_TOLERANCE = 0.016, 0.03
"""On the square of the field, at the centre of each cell that the contour crosses.

A model's bound tightens only in proportion to the cell, but it also errs evenly, so it can be trusted further.
"""
NEAR_ENOUGH_M = 0.02
"""Rule 3 is met by a field that is high enough close by, as beside a roof's edge or a beam's."""
_ON_THE_STRUCTURE = 1e5
_NODE_STEPS = np.arange(NODES, dtype=np.float32)
_SNAP = 2.0**16


@dataclass(frozen=True)
class Grids:
    """The grid of each of some tiles, as cells with the heights at which people stand there."""

    origin: Metres
    cell_m: Metres
    frames: Frames
    people: People

    def nodes(self, allowance: float) -> Nodes:
        """They bound their cells, widened by MARGIN_M."""
        cells = Cells.at_any_height(self.origin, *self._lattice(_NODE_STEPS), np.sqrt(2) * self.cell_m + MARGIN_M)
        return Nodes.with_allowance(self._peopled(cells), allowance * self.cell_m**2 / 2, MARGIN_M, 8 * self.cell_m)

    def middles(self) -> Middles:
        added_m2 = by_block(self.cell_m**2 / 2, np.float32)
        return self._peopled(
            Middles.at_any_height(self.origin, *self._lattice(_NODE_STEPS[:-1] + 0.5), NEAR_ENOUGH_M, added_m2)
        )

    def rim(self, parts: int) -> Cells:
        x, y = (
            by_block(self.cell_m, np.float32) * on_rim(axis, parts) for axis in np.meshgrid(_NODE_STEPS, _NODE_STEPS)
        )
        return self._peopled(
            Middles.at_any_height(self.origin, x, y, NEAR_ENOUGH_M, by_block(0 * self.cell_m, np.float32))
        )

    def spots(self) -> Cells:
        """The corners, and the points half way between them."""
        return self._peopled(Cells.at_any_height(self.origin, *self._lattice(_NODE_STEPS[:: CELLS // 2])))

    @cached_property
    def bands(self) -> Bands:
        """The heights of people all over each tile."""
        middle, radius_m = self._circles
        return self.people.within(Discs(self.frames.lift(middle), radius_m))

    def whole(self) -> Cells:
        """One disc round each tile."""
        cells = Cells.one_each(*self._circles)
        return replace(cells, low_m=by_block(self.bands.low_m), high_m=by_block(self.bands.high_m))

    @property
    def _circles(self) -> tuple[Metres, Metres]:
        half_m = self.cell_m * CELLS / 2
        return self.origin + half_m[:, None], np.sqrt(2) * half_m + MARGIN_M

    def _lattice(self, steps: Floats) -> tuple[Metres, Metres]:
        along = self.cell_m.astype(np.float32)[:, None] * steps
        return along[:, None, :], along[:, :, None]

    def _peopled(self, cells: SomeCells) -> SomeCells:
        return self.people.standing_in(cells, self.frames)


def on_rim(values: Floats, parts: int) -> Floats:
    """Grid values along the four sides, interpolated at so many points a cell."""
    sides = np.stack([values[..., 0, :], values[..., -1, :], values[..., :, 0], values[..., :, -1]], axis=-2)
    between = [sides[..., :-1] + np.diff(sides) * (part / parts) for part in range(1, parts)]
    return np.concatenate([sides, *between], axis=-1)


def room_of(squared_share: Floats) -> Floats:
    """1 / share², which is concave: below 1 inside the zone."""
    room: Floats = 1 / np.maximum(squared_share, 0.25)
    # Concavity fails next to the structure itself, so those cells are wholly inside.
    touched = squared_share > _ON_THE_STRUCTURE
    touched[:, 1:] |= touched[:, :-1].copy()
    touched[:, :-1] |= touched[:, 1:].copy()
    touched[:, :, 1:] |= touched[:, :, :-1].copy()
    touched[:, :, :-1] |= touched[:, :, 1:].copy()
    room[touched] = 0
    room[np.abs(room - 1) < 0.001] = 0.999  # a contour through a node would give degenerate rings
    return room


def _corners(values: Array) -> list[Array]:
    return [values[..., :-1, :-1], values[..., :-1, 1:], values[..., 1:, :-1], values[..., 1:, 1:]]


def cell_mean(values: Floats) -> Floats:
    a, b, c, d = _corners(values)
    mean: Floats = (a + b + c + d) / 4
    return mean


def _actual_room(squared_share: Floats) -> Floats:
    return 1 / np.maximum(squared_share, 0.1)


def is_loose(room: Floats, squared_share: Floats, tolerance: float) -> Mask:
    """True for a tile whose contour lies too far out, or that fills a cell in whose middle the field is too low."""
    a, b, c, d = _corners(room < 1)
    # A cell that is all inside may err by what its weakest corner has to spare: on the tile's rim that is an edge.
    expected = cell_mean(room) + np.maximum(1 - np.maximum.reduce(_corners(room)), 0)
    return np.asarray(((a | b | c | d) & (_actual_room(squared_share) - expected > tolerance)).any(axis=(1, 2)))


def is_loose_on_rim(filled: Mask, squared_share: Floats, tolerance: float) -> Mask:
    return np.asarray((filled & (_actual_room(squared_share) > 1 + TOLERANCE / 2 + tolerance)).any(axis=(1, 2)))


def trace(room: Floats, index: Indices, depth: int) -> tuple[Geometries, Indices]:
    """Polygons where `room` is below 1, in the unit square of their quadtree, and the tile of each."""
    is_full = (room < 1).all(axis=(1, 2))
    full, crossed = np.flatnonzero(is_full), np.flatnonzero(~is_full)
    boxes = shapely.box(*(index[full] / 2**depth).T, *((index[full] + 1) / 2**depth).T)
    if not len(crossed):
        return boxes, full
    # One call traces them all: the tiles are stacked, with a masked row between them.
    stack = np.full((len(crossed), NODES + 1, NODES), np.nan)
    stack[:, :NODES] = room[crossed]
    generator = contourpy.contour_generator(
        z=stack.reshape(-1, NODES), corner_mask=False, fill_type="ChunkCombinedOffsetOffset"
    )
    xy, ring_offsets, polygon_offsets = (np.asarray(chunks[0]) for chunks in generator.filled(-1, 1))
    xy = np.round(xy * _SNAP) / _SNAP
    layer = ((xy[:, 1] + 0.5) // (NODES + 1)).astype(int)
    xy[:, 1] -= layer * (NODES + 1)
    xy = (index[crossed[layer]] + xy / CELLS) / 2**depth
    offsets = ring_offsets.astype(np.int64), polygon_offsets.astype(np.int64)
    polygons = repaired(shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, offsets))
    return np.concatenate([boxes, polygons]), np.concatenate([full, crossed[layer[offsets[0][offsets[1][:-1]]]]])
