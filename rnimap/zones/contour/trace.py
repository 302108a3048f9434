"""The outline of a summed, directional or height-limited zone.

Each square is a quadtree of tiles, each a small grid. Grid values are pessimistic (see `Nodes`), so the contour at
any resolution encloses the zone. A tile is split until its contour is also tight. Distant emitters are summed once
on a coarse tile, and its children inherit them by interpolation.
"""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Mask, Metres, run_starts
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.parallel import in_threads
from rnimap.common.progress import counted
from rnimap.field.evaluate.bounds import Exposure, exposure
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import TRIANGLE
from rnimap.field.ground.people import People
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums
from rnimap.zones.contour.grids import (
    CELLS,
    MODEL_TOLERANCE,
    NODES,
    TOLERANCE,
    Grids,
    cell_mean,
    is_loose,
    is_loose_on_rim,
    on_rim,
    room_of,
    trace,
)
from rnimap.zones.contour.quadtree import Batch, Squares, Tiles
from rnimap.zones.contour.triage import Triage
from rnimap.zones.polygons import MARGIN_M, polygon_parts, unite
from rnimap.zones.shortcuts.buffers import OVERSHOOT, capsules

SMALLEST_CELL_M = 0.017
EVEN_HEATING, EVEN_STIMULATION = 0.02, 0.01
"""Inherited sums that vary less than this across a tile count as constant."""
MOST_TILES = 500_000
_OVERLAP = 1e-6


class _Drawn(NamedTuple):
    """Polygons in the unit square, and the square of each."""

    polygons: Geometries
    square: Indices


def contour(scene: Scene, people: People, terms: Terms, squares: Squares) -> Geometries:
    """The zone in each square, or None. A term's `frame` is its square."""
    side_m = 2 * (squares.reach_m * OVERSHOOT**2 + 2 * MARGIN_M)
    tracer = _Tracer(scene, people, terms, squares, squares.centre - side_m[:, None] / 2, side_m)
    frontier, drawn = _roots(terms, squares), [_Drawn(np.empty(0, dtype=object), terms.frame[:0])]
    total = len(frontier.tiles)
    while len(frontier.tiles):
        open_tiles = np.bincount(frontier.tiles.square)
        if open_tiles.max() > MOST_TILES:
            raise InputError(say("error.structure_too_long"))
        if total > 1:
            counted(total - int(np.count_nonzero(open_tiles)), total)
        settled, children = zip(*in_threads(tracer.step, frontier.split()), strict=True)
        drawn += [each for step in settled for each in step]
        frontier, tracer = Batch.join(list(children)), replace(tracer, depth=tracer.depth + 1)
    # Tiles meet on exact binary fractions of the square, so their union leaves no slivers.
    polygons, owners = map(np.concatenate, zip(*drawn, strict=True))
    zones = unite(polygons, owners, len(squares))
    xy, square = shapely.get_coordinates(zones, return_index=True)
    return np.asarray(shapely.set_coordinates(zones, tracer.corner[square] + xy * side_m[square, None]))


def _roots(terms: Terms, squares: Squares) -> Batch:
    used, tile = np.unique(terms.frame, return_inverse=True)
    inherited = squares.background.take(used).map(
        lambda added: np.broadcast_to(added[:, None, None].astype(np.float32), (len(used), NODES, NODES))
    )
    return Batch(Tiles(used, np.zeros((len(used), 2), dtype=np.int64), inherited), tile, np.arange(len(terms)))


@dataclass(frozen=True)
class _Tracer:
    scene: Scene
    people: People
    terms: Terms
    squares: Squares
    corner: Metres
    side_m: Metres
    depth: int = 0

    def step(self, batch: Batch) -> tuple[list[_Drawn], Batch]:
        """The polygons of the tiles that are settled, and the children of the others."""
        batch = self._with_distant_terms_inherited(batch.only(self._may_be_reached(batch)))
        nodes = self._grids(batch.tiles).nodes(allowance=1.0)
        room = room_of(self._squared_share(batch, nodes, batch.tiles.inherited))
        reached = room.min(axis=(1, 2)) < 1
        batch, room = batch.only(reached), room[reached]

        loose = self._is_loose(batch, room)
        polygons, tile = trace(room[~loose], batch.tiles.index[~loose], self.depth)
        traced, unsettled = _Drawn(polygons, batch.tiles.square[~loose][tile]), batch.only(loose)
        thin = self._is_thin_buffer(unsettled)
        return [traced, self._buffers(unsettled.only(thin))], unsettled.only(~thin).quartered()

    def _grids(self, tiles: Tiles) -> Grids:
        tile_m = self.side_m[tiles.square] / 2**self.depth
        origin = self.corner[tiles.square] + tiles.index * tile_m[:, None]
        return Grids(origin, tile_m / CELLS, self.squares.frames.take(tiles.square), self.people)

    def _exposure(self, batch: Batch, cells: Cells) -> Exposure:
        return exposure(self.scene, self.terms.take(batch.term), batch.tile, cells)

    def _squared_share(self, batch: Batch, cells: Cells, inherited: Sums) -> Floats:
        return self._exposure(batch, cells).squared_share(inherited) * np.float32(OVERSHOOT**2)

    def _may_be_reached(self, batch: Batch) -> Mask:
        """One value for a whole tile rules out most of the empty ones."""
        inherited = _greatest(batch.tiles.inherited).map(by_block)
        return self._squared_share(batch, self._grids(batch.tiles).whole(), inherited).ravel() >= 1

    def _with_distant_terms_inherited(self, batch: Batch) -> Batch:
        grids = self._grids(batch.tiles)
        explicit, distant = Triage(self.scene, self.terms.take(batch.term), batch.tile, grids).sort()
        tiles = batch.tiles
        if distant.any():
            # Descendants need their own allowance on top of the interpolation: a quarter of this one at most.
            added = self._exposure(Batch(tiles, batch.tile[distant], batch.term[distant]), grids.nodes(allowance=1.25))
            tiles = replace(tiles, inherited=tiles.inherited + added.sums)
        return Batch(tiles, batch.tile[explicit], batch.term[explicit])

    def _is_loose(self, batch: Batch, room: Floats) -> Mask:
        """True for a tile that can still be split, and whose contour lies too far out."""
        loose, checked = np.zeros(len(room), dtype=bool), self._grids(batch.tiles).cell_m > SMALLEST_CELL_M
        own, tolerance = batch.only(checked), TOLERANCE if self.scene.is_plain else MODEL_TOLERANCE
        middles, inherited = self._grids(own.tiles).middles(), own.tiles.inherited.map(cell_mean)
        loose[checked] = is_loose(room[checked], self._squared_share(own, middles, inherited), tolerance)

        # Whatever is filled along a tile's rim becomes an edge if the next tile finds it clear.
        # Surfaces need a closer look, because they can hide a narrow notch within a cell.
        parts = 16 if (self.terms.kind[batch.term] == TRIANGLE).any() else 2
        filled = on_rim(room, parts) < 1
        checked &= ~loose & filled.any(axis=(1, 2))
        own = batch.only(checked)
        rim, inherited = self._grids(own.tiles).rim(parts), own.tiles.inherited.map(lambda each: on_rim(each, parts))
        loose[checked] = is_loose_on_rim(filled[checked], self._squared_share(own, rim, inherited), tolerance)
        return loose

    def _is_thin_buffer(self, batch: Batch) -> Mask:
        """A thin zone along a long wire would take very many tiles. Where it is alone, its buffer serves."""
        tiles, tile, terms, grids = batch.tiles, batch.tile, self.terms.take(batch.term), self._grids(batch.tiles)
        most, spread = _greatest(tiles.inherited), tiles.inherited.map(lambda each: np.ptp(each, axis=(1, 2)))
        is_even = (spread.heating < EVEN_HEATING) & (spread.stimulation < EVEN_STIMULATION) & (most.squared_share < 0.8)
        is_alone = np.bincount(tile, run_starts(tile, terms.emitter), len(tiles)) == 1
        is_thin = terms.strengths.reach_m(most.take(tile)) + terms.girth_m <= grids.cell_m[tile]
        unfit = ~is_thin | ~terms.has_buffer(grids.bands.take(tile))
        return np.asarray(is_even & is_alone & (np.bincount(tile, unfit, len(tiles)) == 0))

    def _buffers(self, batch: Batch) -> _Drawn:
        tiles, terms = batch.tiles, self.terms.take(batch.term)
        reach_m = terms.strengths.reach_m(_greatest(tiles.inherited).take(batch.tile))
        radius_m = terms.buffer_radius_m(reach_m, self._grids(tiles).bands.take(batch.tile))
        tile, terms, radius_m = batch.tile[radius_m > 0], terms.take(radius_m > 0), radius_m[radius_m > 0]
        buffers = capsules(terms, radius_m)
        xy, term = shapely.get_coordinates(buffers, return_index=True)
        square = terms.frame[term]
        buffers = shapely.set_coordinates(buffers, (xy - self.corner[square]) / self.side_m[square, None])
        # Cuts are rounded, so they overlap the next tile and leave no crack.
        low, high = ((tiles.index[tile] + edge) / 2**self.depth for edge in (-_OVERLAP, 1 + _OVERLAP))
        pieces, term = polygon_parts(shapely.intersection(buffers, shapely.box(*low.T, *high.T)))
        return _Drawn(pieces, terms.frame[term])


def _greatest(inherited: Sums) -> Sums:
    return inherited.map(lambda each: each.max(axis=(1, 2)).astype(float))
