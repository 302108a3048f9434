"""One tile's grid of values: where they are taken, whether they are tight enough, and the polygons that they give.

The value at each node is its *room*, 1 / (E / limit)². It is below 1 inside the zone. `Nodes` explains why room, unlike
the field, can be interpolated safely. "Rule 3" is that of "Accuracy" in docs/method.md: on a zone's edge, or within
5 cm of it, the field is at least 97 % of the limit.
"""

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
from rnimap.field.ground.roofs import EVERY_ROOF
from rnimap.zones.polygons import MARGIN_M, repaired

CELLS = 16
"""The squares along each side of a tile."""
NODES = CELLS + 1
TOLERANCE = 0.016
"""By how much the true room may exceed the interpolated room, in the middle of a square that the contour crosses.

Rule 3 allows 1 / 0.97² − 1 = 0.063 in all. The rest is for the bound on distant emitters (0.008), for inherited sums
(about 0.01), for `OVERSHOOT` (0.005), and for the points between those that are checked."""
MODEL_TOLERANCE = 0.03
"""The same in a scene with patterns or other models.

A model's bound tightens only in proportion to the square's size, so `TOLERANCE` would take many more tiles. It also
errs evenly across a square, so less is kept back for the points that are not checked."""
NEAR_ENOUGH_M = 0.02
"""Tightness is judged on the greatest field within this radius. Rule 3 allows that, and at a step in the field, such as
a roof's edge, no size of square would be tight without it."""
_NEAR_THE_STRUCTURE = 1e5
"""A squared share above this marks a node whose allowance has used up all, or nearly all, of its distance."""
_MOST_ROOM = 4.0
"""A cap that keeps the room finite where no field arrives. Lowering the room only moves the contour outward."""
_MOST_TRUE_ROOM = 10.0
"""The same for the checks of tightness. It is well above `_MOST_ROOM`, so a capped value still counts as loose."""
_LEAST_FROM_ONE = 0.001
"""A room within this of 1 is lowered, because a contour through a node would give degenerate rings."""
_TYPICAL_RANGE_IN_CELLS = CELLS / 2
"""The distance at which the margin's allowance is exact. See `Nodes.with_allowance`."""
_SNAP = 2.0**16
"""Vertices are rounded to this many steps a square, so that coordinates stay exact as tiles are joined."""
_NODE_STEPS = np.arange(NODES, dtype=np.float32)


@dataclass(frozen=True)
class Grids:
    """The grid of each of some tiles. Its methods give cells, with the heights at which people stand there."""

    origin: Metres
    """The south-west corner of each tile, in its frame."""
    cell_m: Metres
    """The side of one square of each grid."""
    frames: Frames
    people: People
    roof: Indices | int = EVERY_ROOF
    """Which roofs count in each tile."""

    def nodes(self) -> Nodes:
        """The corners of the squares. A contour of their room holds the zone, widened by `MARGIN_M`."""
        diagonal_m = np.sqrt(2) * self.cell_m
        cells = Cells.at_any_height(self.origin, *self._lattice(_NODE_STEPS), diagonal_m + MARGIN_M)
        half_diagonal_m2 = self.cell_m**2 / 2
        range_m = _TYPICAL_RANGE_IN_CELLS * self.cell_m
        return Nodes.with_allowance(self._with_people(cells), half_diagonal_m2, MARGIN_M, range_m)

    def middles(self) -> Middles:
        """The middle of each square."""
        x, y = self._lattice(_NODE_STEPS[:-1] + 0.5)
        half_diagonal_m2 = by_block(self.cell_m**2 / 2, np.float32)
        return self._with_people(Middles.at_any_height(self.origin, x, y, NEAR_ENOUGH_M, half_diagonal_m2))

    def rim(self, points_per_cell: int) -> Middles:
        """Points along the four sides of each tile, in the order of `on_rim`."""
        cell_m = by_block(self.cell_m, np.float32)
        x, y = (cell_m * on_rim(steps, points_per_cell) for steps in np.meshgrid(_NODE_STEPS, _NODE_STEPS))
        return self._with_people(Middles.at_any_height(self.origin, x, y, NEAR_ENOUGH_M, np.zeros_like(cell_m)))

    def nine_spots(self) -> Cells:
        """The corners of each tile, the middles of its sides, and its centre."""
        return self._with_people(Cells.at_any_height(self.origin, *self._lattice(_NODE_STEPS[:: CELLS // 2])))

    @cached_property
    def bands(self) -> Bands:
        """The heights of people all over each tile."""
        return self.people.within(self.discs, self.roof)

    @property
    def discs(self) -> Discs:
        """One on the Earth round each tile."""
        middle, radius_m = self.circles
        return Discs(self.frames.lift(middle), radius_m)

    def whole(self) -> Cells:
        """One disc round each tile."""
        cells = Cells.one_each(*self.circles)
        return replace(cells, low_m=by_block(self.bands.low_m), high_m=by_block(self.bands.high_m))

    @property
    def circles(self) -> tuple[Metres, Metres]:
        """The centre and radius of a circle round each tile and its margin."""
        half_side_m = self.cell_m * CELLS / 2
        return self.origin + half_side_m[:, None], np.sqrt(2) * half_side_m + MARGIN_M

    def _lattice(self, steps: Floats) -> tuple[Metres, Metres]:
        """An x and a y that broadcast to (tile, row, column), at these numbers of squares from the origin."""
        along_m = self.cell_m.astype(np.float32)[:, None] * steps
        return along_m[:, None, :], along_m[:, :, None]

    def _with_people(self, cells: SomeCells) -> SomeCells:
        return self.people.standing_in(cells, self.frames, self.roof)


def on_rim(values: Floats, points_per_cell: int) -> Floats:
    """A grid's values along its four sides, as (…, side, point): first at the nodes, then interpolated between them."""
    sides = np.stack([values[..., 0, :], values[..., -1, :], values[..., :, 0], values[..., :, -1]], axis=-2)
    between = [sides[..., :-1] + np.diff(sides) * (point / points_per_cell) for point in range(1, points_per_cell)]
    return np.concatenate([sides, *between], axis=-1)


def room_of(squared_share: Floats) -> Floats:
    """The room at the nodes of each tile, ready to be traced. Every adjustment lowers it, and so enlarges the zone."""
    room: Floats = 1 / np.maximum(squared_share, 1 / _MOST_ROOM)
    # Where the allowance makes a squared distance negative, it is raised to 0, and the room is then not concave.
    # So all the squares round such a node are put wholly inside the zone.
    room[_with_eight_neighbours(squared_share > _NEAR_THE_STRUCTURE)] = 0
    room[np.abs(room - 1) < _LEAST_FROM_ONE] = 1 - _LEAST_FROM_ONE
    return room


def _with_eight_neighbours(chosen: Mask) -> Mask:
    """Add to the chosen nodes of each tile those next to them, diagonally too."""
    tall = chosen.copy()
    tall[:, 1:] |= chosen[:, :-1]
    tall[:, :-1] |= chosen[:, 1:]
    wide = tall.copy()
    wide[:, :, 1:] |= tall[:, :, :-1]
    wide[:, :, :-1] |= tall[:, :, 1:]
    return wide


def _corners(values: Array) -> list[Array]:
    """From values at the nodes, those at each of the four corners of every square."""
    return [values[..., :-1, :-1], values[..., :-1, 1:], values[..., 1:, :-1], values[..., 1:, 1:]]


def cell_mean(values: Floats) -> Floats:
    """From values at the nodes, their interpolation in the middle of every square."""
    a, b, c, d = _corners(values)
    mean: Floats = (a + b + c + d) / 4
    return mean


def _true_room(squared_share: Floats) -> Floats:
    return 1 / np.maximum(squared_share, 1 / _MOST_TRUE_ROOM)


def is_loose(room: Floats, middle_squared_share: Floats, tolerance: float) -> Mask:
    """True for a tile whose contour lies too far out, or that fills a square in whose middle the field is too low."""
    a, b, c, d = _corners(room < 1)
    is_drawn_in = a | b | c | d
    # A square that is wholly inside holds no edge, unless it lies on the tile's rim. So it may also err by as much as
    # its weakest corner is below 1.
    to_spare = np.maximum(1 - np.maximum.reduce(_corners(room)), 0)
    error = _true_room(middle_squared_share) - (cell_mean(room) + to_spare)
    return np.asarray((is_drawn_in & (error > tolerance)).any(axis=(1, 2)))


def is_loose_on_rim(is_filled: Mask, rim_squared_share: Floats, tolerance: float) -> Mask:
    """True for a tile that fills a point of its rim at which the field is too low for an edge."""
    # These points are themselves on the edge, so less need be kept back for unchecked ones than in `is_loose`.
    most_room = 1 + TOLERANCE / 2 + tolerance
    return np.asarray((is_filled & (_true_room(rim_squared_share) > most_room)).any(axis=(1, 2)))


def filled_polygons(room: Floats, index: Indices, depth: int) -> tuple[Geometries, Indices]:
    """The polygons in which `room` is below 1, and the tile of each. `index` and `depth` are as in `Tiles`.

    Their coordinates run from 0 to 1 across the whole quadtree.
    """
    is_full = (room < 1).all(axis=(1, 2))
    full = np.flatnonzero(is_full)
    crossed = np.flatnonzero(~is_full)
    boxes = shapely.box(*(index[full] / 2**depth).T, *((index[full] + 1) / 2**depth).T)
    if not len(crossed):
        return boxes, full
    polygons, tile = _marching_squares(room[crossed], index[crossed], depth)
    return np.concatenate([boxes, polygons]), np.concatenate([full, crossed[tile]])


def _marching_squares(room: Floats, index: Indices, depth: int) -> tuple[Geometries, Indices]:
    """One call to contourpy traces all the tiles: they are stacked into one tall grid, with a row of NaN after each."""
    rows_per_tile = NODES + 1
    stack = np.full((len(room), rows_per_tile, NODES), np.nan)
    stack[:, :NODES] = room
    generator = contourpy.contour_generator(
        z=stack.reshape(-1, NODES), corner_mask=False, fill_type="ChunkCombinedOffsetOffset"
    )
    xy, ring_offsets, polygon_offsets = (np.asarray(chunks[0]) for chunks in generator.filled(-1, 1))
    xy, ring_offsets = _without_idle_vertices(np.round(xy * _SNAP) / _SNAP, ring_offsets)
    vertex_tile = ((xy[:, 1] + 0.5) // rows_per_tile).astype(int)
    xy[:, 1] -= vertex_tile * rows_per_tile
    xy = (index[vertex_tile] + xy / CELLS) / 2**depth
    offsets = ring_offsets.astype(np.int64), polygon_offsets.astype(np.int64)
    polygons = repaired(shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, offsets))
    first_vertex = ring_offsets[polygon_offsets[:-1]]
    return polygons, vertex_tile[first_vertex]


def _without_idle_vertices(xy: Floats, ring_offsets: Indices) -> tuple[Floats, Indices]:
    """Drop each vertex between two equal steps. A tile's sides have one at every node, and slow down the union."""
    step = np.diff(xy, axis=0)
    is_kept = np.ones(len(xy), dtype=bool)
    is_kept[1:-1] = (step[1:] != step[:-1]).any(axis=1) | ~step[1:].any(axis=1)
    is_kept[ring_offsets[:-1]] = is_kept[ring_offsets[1:] - 1] = True
    return xy[is_kept], np.append(0, np.cumsum(is_kept))[ring_offsets]
