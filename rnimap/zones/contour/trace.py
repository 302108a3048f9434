"""The outline of any zone: summed, directional or limited in height.

The square to draw in is covered by a quadtree of tiles, each a small grid. The grid's values err upward (see `Nodes`),
so its contour holds the zone however coarse the grid is. A tile is split into four until its contour is also tight,
as rule 3 of "Accuracy" in docs/method.md asks.

Distant emitters are summed once on a coarse tile, and its descendants inherit that sum by interpolation. So a small
tile evaluates only the few emitters that are near it. Among buildings, small tiles are traced `roof_by_roof`.
"""

from dataclasses import dataclass, replace
from itertools import chain
from typing import NamedTuple

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Mask, Metres, batches, group_all, offsets_of, run_starts
from rnimap.common.errors import InputError
from rnimap.common.forking import may_fork
from rnimap.common.language import say
from rnimap.common.parallel import in_processes, in_threads
from rnimap.field.evaluate.bounds import Exposure, exposure
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import TRIANGLE
from rnimap.field.ground.people import People
from rnimap.field.ground.roofs import EVERY_ROOF
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums
from rnimap.zones.contour.grids import (
    CELLS,
    MODEL_TOLERANCE,
    NODES,
    TOLERANCE,
    Grids,
    cell_mean,
    filled_polygons,
    is_loose,
    is_loose_on_rim,
    on_rim,
    room_of,
)
from rnimap.zones.contour.quadtree import Batch, Squares, Tiles
from rnimap.zones.contour.roof_by_roof import Placing, cut_to_roofs, one_for_each_roof
from rnimap.zones.contour.triage import Triage
from rnimap.zones.polygons import MARGIN_M, polygon_parts, unite
from rnimap.zones.shortcuts.buffers import OVERSHOOT, capsules

SMALLEST_CELL_M = 0.017
"""A tile whose squares are this small is tight enough. An edge is within a diagonal of a node, whose value comes from
within a diagonal of that node. Two diagonals are 4.8 cm, and rule 3 allows 5 cm."""
MOST_TILES = 500_000
"""In one square at one depth. A zone that needs more is refused, before it exhausts the memory."""
_TERMS_IN_A_JOB = (400, 4000)
_SLOW_JOBS = 4
"""Roofs and models make each term far slower to trace. Their squares are then shared out in about so many jobs."""
_MOST_JOBS_FOR_THREADS = 7
"""So few jobs at one depth are done before a process would pay."""
_LEAST_JOBS_TO_COUNT = 20
"""With fewer, one square may take most of the time, so the progress is counted in tiles."""
_RIM_POINTS_PER_CELL = 2
_RIM_POINTS_PER_CELL_OF_SURFACES = 16
"""Surfaces need a closer look, because they can hide a narrow notch within one square."""
_EVEN_HEATING = 0.02
_EVEN_STIMULATION = 0.01
"""Inherited sums that vary less than this across a tile may count as constant. Each is 1 % of the field."""
_MOST_INHERITED_FOR_A_BUFFER = 0.8
"""As a squared share. Nearer to 1, a small change in the inherited sums would move the buffer's edge a long way."""
_OVERLAP = 1e-6
"""As a share of a tile's side."""


class _Drawn(NamedTuple):
    """Polygons whose coordinates run from 0 to 1 across their square, and the square and roof of each one's tile."""

    polygons: Geometries
    square: Indices
    roof: Indices


def contour(scene: Scene, people: People, terms: Terms, squares: Squares) -> Geometries:
    """The zone in each square, in that square's frame, or None. A term's `frame` is the number of its square."""
    if not may_fork():  # Threads share out the tiles of each depth instead.
        return _traced(scene, people, terms, squares)
    offsets = offsets_of(terms.frame, len(squares))

    def trace(rows: slice) -> Geometries:
        own = terms.take(slice(offsets[rows.start], offsets[rows.stop]))
        return _traced(scene, people, replace(own, frame=own.frame - rows.start), squares.take(rows))

    is_slow = people.roofs is not None or not scene.is_plain
    terms_in_a_job = np.clip(len(terms) / _SLOW_JOBS, *_TERMS_IN_A_JOB) if is_slow else _TERMS_IN_A_JOB[1]
    jobs = list(batches(np.diff(offsets), terms_in_a_job)) or [slice(0, 0)]
    sizes = [job.stop - job.start for job in jobs] if len(jobs) >= _LEAST_JOBS_TO_COUNT else []
    return np.concatenate(in_processes(trace, jobs, sizes, are_long=is_slow))


def _traced(scene: Scene, people: People, terms: Terms, squares: Squares) -> Geometries:
    # The square is a little wider than the zone, to hold the outline's own excess.
    side_m = 2 * (squares.reach_m * OVERSHOOT**2 + 2 * MARGIN_M)
    corner = squares.centre - side_m[:, None] / 2
    tracer = _Tracer(scene, people, terms, squares, corner, side_m)
    unsettled = _root_tiles(terms, squares)
    tiles_done = 0
    drawn = [_Drawn(np.empty(0, dtype=object), *np.empty((2, 0), dtype=int))]
    while len(unsettled.tiles):
        if np.bincount(unsettled.tiles.square).max() > MOST_TILES:
            raise InputError(say("error.structure_too_long"))
        jobs = unsettled.split()
        sizes = [len(job.tiles) for job in jobs]
        in_parallel = in_threads if len(jobs) <= _MOST_JOBS_FOR_THREADS else in_processes
        settled, children = zip(*in_parallel(tracer.step, jobs, sizes, tiles_done), strict=True)
        tiles_done += sum(sizes)
        drawn += chain.from_iterable(settled)
        unsettled = Batch.join(children)
        tracer = replace(tracer, depth=tracer.depth + 1)

    # Tiles meet on exact binary fractions of the square, so they are united before scaling, which leaves no slivers.
    polygons, polygon_square, roof = map(np.concatenate, zip(*drawn, strict=True))
    if people.roofs is not None:
        placing = Placing(squares.frames, corner, side_m)
        polygons, polygon_square = cut_to_roofs(polygons, polygon_square, roof, people.roofs, placing)
    zones = unite(polygons, polygon_square, len(squares))
    xy, square = shapely.get_coordinates(zones, return_index=True)
    return np.asarray(shapely.set_coordinates(zones, corner[square] + xy * side_m[square, None]))


def _root_tiles(terms: Terms, squares: Squares) -> Batch:
    """One tile for each square that has terms. It inherits the square's background."""
    used, tile = np.unique(terms.frame, return_inverse=True)
    inherited = squares.background.take(used).map(
        lambda added: np.broadcast_to(by_block(added, np.float32), (len(used), NODES, NODES))
    )
    tiles = Tiles(used, np.zeros((len(used), 2), dtype=np.int64), inherited, np.full(len(used), EVERY_ROOF))
    return Batch(tiles, tile, np.arange(len(terms)))


@dataclass(frozen=True)
class _Tracer:
    """Works on the tiles of one `depth`. `corner` and `side_m` place each square in its frame."""

    scene: Scene
    people: People
    terms: Terms
    squares: Squares
    corner: Metres
    side_m: Metres
    depth: int = 0

    def step(self, batch: Batch) -> tuple[list[_Drawn], Batch]:
        """The polygons of the tiles that can be settled at this depth, and the children of the others."""
        if self.people.roofs is not None:
            batch = one_for_each_roof(batch, self._grids(batch.tiles), self.people.roofs)
        batch = batch.only(self._may_be_reached(batch))
        batch = self._with_distant_terms_inherited(batch)
        nodes = self._grids(batch.tiles).nodes()
        room = room_of(self._squared_share(batch, nodes, batch.tiles.inherited))
        is_reached = room.min(axis=(1, 2)) < 1
        batch, room = batch.only(is_reached), room[is_reached]

        is_tight = ~self._is_loose(batch, room)
        polygons, tile = filled_polygons(room[is_tight], batch.tiles.index[is_tight], self.depth)
        traced = _Drawn(polygons, batch.tiles.square[is_tight][tile], batch.tiles.roof[is_tight][tile])

        loose = batch.only(~is_tight)
        is_thin = self._is_thin_buffer(loose)
        return [traced, self._buffers(loose.only(is_thin))], loose.only(~is_thin).quartered()

    def _grids(self, tiles: Tiles) -> Grids:
        tile_m = self.side_m[tiles.square] / 2**self.depth
        origin = self.corner[tiles.square] + tiles.index * tile_m[:, None]
        return Grids(origin, tile_m / CELLS, self.squares.frames.take(tiles.square), self.people, tiles.roof)

    def _exposure(self, batch: Batch, cells: Cells) -> Exposure:
        return exposure(self.scene, self.terms.take(batch.term), batch.tile, cells)

    def _squared_share(self, batch: Batch, cells: Cells, inherited: Sums) -> Floats:
        """Raised by as much as a buffer's corners are.

        That covers the rounding of single precision, and keeps a contour from lying inside the buffer of its antenna.
        """
        return self._exposure(batch, cells).squared_share(inherited) * np.float32(OVERSHOOT**2)

    def _may_be_reached(self, batch: Batch) -> Mask:
        """One bound for a whole tile rules out most of the empty ones, at a fraction of the cost of its nodes."""
        inherited = _greatest(batch.tiles.inherited).map(by_block)
        return self._squared_share(batch, self._grids(batch.tiles).whole(), inherited).ravel() >= 1

    def _with_distant_terms_inherited(self, batch: Batch) -> Batch:
        """Move the distant terms into the tiles' inherited sums, and forget the terms that can never count."""
        grids = self._grids(batch.tiles)
        is_kept, is_inherited = Triage(self.scene, self.terms.take(batch.term), batch.tile, grids).sort()
        if is_inherited.any():
            added = self._exposure(batch.with_pairs(is_inherited), grids.nodes())
            batch = replace(batch, tiles=replace(batch.tiles, inherited=batch.tiles.inherited + added.sums))
        return batch.with_pairs(is_kept)

    def _is_loose(self, batch: Batch, room: Floats) -> Mask:
        """True for a tile that can still be split, and whose contour lies too far out."""
        tolerance = TOLERANCE if self.scene.is_plain else MODEL_TOLERANCE
        can_be_split = self._grids(batch.tiles).cell_m > SMALLEST_CELL_M
        loose = np.zeros(len(room), dtype=bool)
        loose[can_be_split] = is_loose(room[can_be_split], self._in_middles(batch.only(can_be_split)), tolerance)

        # Whatever is filled along a tile's rim becomes an edge of the zone if the next tile finds it clear.
        has_surface = (self.terms.kind[batch.term] == TRIANGLE).any()
        points_per_cell = _RIM_POINTS_PER_CELL_OF_SURFACES if has_surface else _RIM_POINTS_PER_CELL
        is_filled = on_rim(room, points_per_cell) < 1
        in_doubt = can_be_split & ~loose & is_filled.any(axis=(1, 2))
        along_rim = self._along_rim(batch.only(in_doubt), points_per_cell)
        loose[in_doubt] = is_loose_on_rim(is_filled[in_doubt], along_rim, tolerance)
        return loose

    def _in_middles(self, batch: Batch) -> Floats:
        """The squared share in the middle of each square of the tiles."""
        return self._squared_share(batch, self._grids(batch.tiles).middles(), batch.tiles.inherited.map(cell_mean))

    def _along_rim(self, batch: Batch, points_per_cell: int) -> Floats:
        """The squared share along the sides of the tiles."""
        inherited = batch.tiles.inherited.map(lambda at_nodes: on_rim(at_nodes, points_per_cell))
        return self._squared_share(batch, self._grids(batch.tiles).rim(points_per_cell), inherited)

    def _is_thin_buffer(self, batch: Batch) -> Mask:
        """True for a tile whose zone is thinner than its squares, and can be drawn as a buffer instead.

        A thin zone along a long wire would take very many tiles. Where the wire is the tile's only emitter, and the
        inherited sums are nearly constant, its zone is a buffer.
        """
        tiles = batch.tiles
        most = _greatest(tiles.inherited)
        variation = tiles.inherited.map(lambda at_nodes: np.ptp(at_nodes, axis=(1, 2)))
        is_even = (variation.heating < _EVEN_HEATING) & (variation.stimulation < _EVEN_STIMULATION)
        is_even &= most.squared_share < _MOST_INHERITED_FOR_A_BUFFER

        terms = self.terms.take(batch.term)
        emitter_count = np.bincount(batch.tile[run_starts(batch.tile, terms.emitter)], minlength=len(tiles))
        grids = self._grids(tiles)
        is_thin = terms.strengths.reach_m(most.take(batch.tile)) + terms.girth_m <= grids.cell_m[batch.tile]
        all_are_thin_buffers = group_all(
            batch.tile, is_thin & terms.has_buffer(grids.bands.take(batch.tile)), len(tiles)
        )
        return np.asarray(is_even & (emitter_count == 1) & all_are_thin_buffers)

    def _buffers(self, batch: Batch) -> _Drawn:
        """The buffer of each term, under the most that its tile inherits, and cut to that tile."""
        tiles = batch.tiles
        terms = self.terms.take(batch.term)
        reach_m = terms.strengths.reach_m(_greatest(tiles.inherited).take(batch.tile))
        radius_m = terms.buffer_radius_m(reach_m, self._grids(tiles).bands.take(batch.tile))
        has_zone = radius_m > 0
        terms = terms.take(has_zone)
        buffers = capsules(terms, radius_m[has_zone])

        xy, term = shapely.get_coordinates(buffers, return_index=True)
        square = terms.frame[term]
        buffers = shapely.set_coordinates(buffers, (xy - self.corner[square]) / self.side_m[square, None])
        # The cut ends get rounded, so they are made to overlap the next tile, which leaves no crack.
        index = tiles.index[batch.tile[has_zone]]
        low, high = ((index + edge) / 2**self.depth for edge in (-_OVERLAP, 1 + _OVERLAP))
        pieces, term = polygon_parts(shapely.intersection(buffers, shapely.box(*low.T, *high.T)))
        return _Drawn(pieces, terms.frame[term], tiles.roof[batch.tile[has_zone][term]])


def _greatest(inherited: Sums) -> Sums:
    """The most that each tile inherits at any of its nodes."""
    return inherited.map(lambda at_nodes: at_nodes.max(axis=(1, 2)).astype(float))
