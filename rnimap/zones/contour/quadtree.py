"""The quadtree that covers a square: tiles, and the terms that count one by one in each."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, batches, offsets_of, rows_of
from rnimap.common.geodesy import Frames
from rnimap.field.geometry.discs import Discs
from rnimap.field.sums import Sums
from rnimap.zones.contour.grids import CELLS, NODES
from rnimap.zones.polygons import drawn_reach_m

_TERMS_AT_ONCE = 6000
_TILE_COST_IN_TERMS = 4
"""A rough figure for the work that a tile takes whatever its terms. It only balances the batches."""
_QUARTERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])


@dataclass(frozen=True)
class Squares(Columns):
    """What to draw: in each frame, the zone within `reach_m` of `centre`."""

    frames: Frames
    centre: Metres
    reach_m: Metres
    background: Sums
    """An upper bound on what the emitters without terms add."""

    @property
    def discs(self) -> Discs:
        """A disc round each zone as it will be drawn."""
        return Discs(self.frames.lift(self.centre), drawn_reach_m(self.reach_m))


@dataclass(frozen=True)
class Tiles(Columns):
    """Tiles of one depth. At depth 0, a tile is its whole square."""

    square: Indices
    index: Indices
    """Column and row among the 2^depth by 2^depth tiles of the square."""
    inherited: Sums
    """What the emitters that no longer have terms in the tile add at each of its nodes, as (tile, row, column)."""
    roof: Indices
    """Which roofs count in the tile: see `zones.contour.roof_by_roof`."""

    def quartered(self) -> "Tiles":
        """The four children of each tile, in a row."""
        parent = np.repeat(np.arange(len(self)), 4)
        index = 2 * self.index[parent] + np.tile(_QUARTERS, (len(self), 1))
        return Tiles(self.square[parent], index, self.inherited.map(_interpolated_quarters), self.roof[parent])


@dataclass(frozen=True)
class Batch:
    """Tiles with their terms. `tile` and `term` list the pairs of a tile and a term, sorted by tile."""

    tiles: Tiles
    tile: Indices
    term: Indices

    def only(self, chosen: Mask) -> "Batch":
        """The chosen tiles, with their terms."""
        is_kept = chosen[self.tile]
        new_number = np.cumsum(chosen) - 1
        return Batch(self.tiles.take(chosen), new_number[self.tile[is_kept]], self.term[is_kept])

    def with_pairs(self, chosen: Mask) -> "Batch":
        """The same tiles, with only the chosen pairs."""
        return Batch(self.tiles, self.tile[chosen], self.term[chosen])

    def quartered(self) -> "Batch":
        """The four children of each tile. Each starts with all its parent's terms."""
        return self.replaced_by(self.tiles.quartered(), np.repeat(np.arange(len(self.tiles)), 4))

    def replaced_by(self, children: Tiles, parent: Indices) -> "Batch":
        """Other tiles, each with all the terms of its `parent` among these."""
        child, pairs = rows_of(offsets_of(self.tile, len(self.tiles)), parent)
        return Batch(children, child, self.term[pairs])

    def split(self) -> list["Batch"]:
        """Smaller batches, each a job for one thread."""
        offsets = offsets_of(self.tile, len(self.tiles))
        smaller = []
        for tiles in batches(np.diff(offsets) + _TILE_COST_IN_TERMS, _TERMS_AT_ONCE):
            pairs = slice(offsets[tiles.start], offsets[tiles.stop])
            smaller.append(Batch(self.tiles.take(tiles), self.tile[pairs] - tiles.start, self.term[pairs]))
        return smaller

    @classmethod
    def join(cls, parts: Sequence["Batch"]) -> "Batch":
        starts = np.cumsum([0, *(len(part.tiles) for part in parts)])
        tile = np.concatenate([part.tile + start for part, start in zip(parts, starts, strict=False)])
        return cls(Tiles.join([part.tiles for part in parts]), tile, np.concatenate([part.term for part in parts]))


def _interpolated_quarters(coarse: Floats) -> Floats:
    """From a sum at the nodes of each tile, its bilinear interpolation at the nodes of the tile's four children.

    The children need no allowance of their own. Interpolating a sum gives no more room than interpolating its room
    would, because 1/x is convex. And interpolating the room again, between a child's nodes, is only another way of
    interpolating between the parent's, which `Nodes` has made safe.
    """
    fine = np.empty((len(coarse), 2 * CELLS + 1, 2 * CELLS + 1), dtype=np.float32)
    fine[:, ::2, ::2] = coarse
    fine[:, ::2, 1::2] = (coarse[..., :-1] + coarse[..., 1:]) / 2
    fine[:, 1::2, :] = (fine[:, :-2:2, :] + fine[:, 2::2, :]) / 2
    quarters = [fine[:, y : y + NODES, x : x + NODES] for x, y in _QUARTERS * CELLS]
    return np.stack(quarters, axis=1).reshape(-1, NODES, NODES)
