"""The quadtree that covers a square: tiles, and the terms that count one by one in each."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, batches, offsets_of, rows_of
from rnimap.common.geodesy import Frames
from rnimap.field.geometry.discs import Discs
from rnimap.field.sums import Sums
from rnimap.zones.contour.grids import CELLS, NODES

_ROWS_AT_ONCE = 6000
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
        """They hold the zones."""
        return Discs(self.frames.lift(self.centre), self.reach_m * 1.01 + 0.01)


@dataclass(frozen=True)
class Tiles(Columns):
    square: Indices
    index: Indices
    """Column and row among the 2^depth by 2^depth tiles of the square."""
    inherited: Sums
    """What distant emitters add at each node."""

    def quartered(self) -> "Tiles":
        parent = np.repeat(np.arange(len(self)), 4)
        index = 2 * self.index[parent] + np.tile(_QUARTERS, (len(self), 1))
        return Tiles(self.square[parent], index, self.inherited.map(_interpolated_quarters))


@dataclass(frozen=True)
class Batch:
    """Tiles, and pairs of a tile and a term, sorted by tile."""

    tiles: Tiles
    tile: Indices
    term: Indices

    def only(self, chosen: Mask) -> "Batch":
        pairs, position = chosen[self.tile], np.cumsum(chosen) - 1
        return Batch(self.tiles.take(chosen), position[self.tile[pairs]], self.term[pairs])

    def quartered(self) -> "Batch":
        tile, pairs = rows_of(offsets_of(self.tile, len(self.tiles)), np.repeat(np.arange(len(self.tiles)), 4))
        return Batch(self.tiles.quartered(), tile, self.term[pairs])

    def split(self) -> list["Batch"]:
        offsets = offsets_of(self.tile, len(self.tiles))
        runs = [
            (each, slice(offsets[each.start], offsets[each.stop]))
            for each in batches(np.diff(offsets) + 4, _ROWS_AT_ONCE)
        ]
        return [Batch(self.tiles.take(each), self.tile[rows] - each.start, self.term[rows]) for each, rows in runs]

    @classmethod
    def join(cls, parts: list["Batch"]) -> "Batch":
        starts = np.cumsum([0, *(len(part.tiles) for part in parts)])
        tile = np.concatenate([part.tile + start for part, start in zip(parts, starts, strict=False)])
        return cls(Tiles.join([part.tiles for part in parts]), tile, np.concatenate([part.term for part in parts]))


def _interpolated_quarters(coarse: Floats) -> Floats:
    fine = np.empty((len(coarse), 2 * CELLS + 1, 2 * CELLS + 1), dtype=np.float32)
    fine[:, ::2, ::2] = coarse
    fine[:, ::2, 1::2] = (coarse[..., :-1] + coarse[..., 1:]) / 2
    fine[:, 1::2, :] = (fine[:, :-2:2, :] + fine[:, 2::2, :]) / 2
    quarters = [fine[:, y : y + NODES, x : x + NODES] for x, y in _QUARTERS * CELLS]
    return np.stack(quarters, axis=1).reshape(-1, NODES, NODES)
