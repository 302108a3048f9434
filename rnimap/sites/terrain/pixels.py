"""The pixels of tiles that share one grid, read on demand, with pyramids of their lowest and highest values.

A *cell* of level k is a square of 2^k pixels, and a *chunk* is the square that is read at once. A cell's *summary* is
(lowest, -highest, state), so that one `fmin` merges summaries. The first two are NaN where nothing is known.
"""

import threading
from collections.abc import Callable
from functools import lru_cache
from itertools import product

import numpy as np

from rnimap.common.arrays import Floats, Indices
from rnimap.readers.formats.rasters import Raster

LOWEST, MINUS_HIGHEST, STATE = range(3)
HOLE, OUTSIDE, KNOWN = 0.0, 1.0, 2.0
"""A pixel's state: no data inside a tile, beyond every tile, or with an elevation."""
TOP_LEVEL = 8
CHUNK_PIXELS = 2**TOP_LEVEL
_FIRST_COARSE_LEVEL = 5
"""From this level up, a chunk is at most 8 cells wide, and costs little to keep."""
_MOST_WHOLE_CHUNKS = 96
"""About 2 MB each."""
_MOST_COARSE_CHUNKS = 20_000
"""About 2.5 kB each. They spare wide discs from reading their pixels again."""
_MOST_OPEN_FILES = 8
_ALIGNED_WITHIN_PIXELS = 1e-4
"""Room for the rounding of a tile's corner in its header."""
_NOTHING = np.array([np.nan, np.nan, OUTSIDE])


class Mosaic:
    """Tiles whose pixels line up. Rows and columns are counted as in the first tile, and may be negative."""

    def __init__(self, first: Raster) -> None:
        self.crs = first.crs
        self.to_world = first.to_world
        self.to_pixels = np.linalg.inv(first.to_world)
        self.tiles = [first]
        self.spans: Indices = np.array([[0, 0, first.columns, first.rows]])
        """Each tile's first column and row, and those just past its end."""

    def take_in(self, tile: Raster) -> bool:
        """Add the tile if it lines up: if three of its corners all lie at the same whole number of pixels off."""
        own_corners = np.array([[0, tile.columns, 0], [0, 0, tile.rows], [1, 1, 1]])
        shifts = (self.to_pixels @ tile.to_world @ own_corners - own_corners)[:2]
        column, row = shift = shifts[:, :1].round()
        if np.abs(shifts - shift).max() > _ALIGNED_WITHIN_PIXELS or not tile.crs.equals(self.crs, True):
            return False
        self.tiles.append(tile)
        span = np.concatenate([column, row, column + tile.columns, row + tile.rows]).astype(int)
        self.spans = np.vstack([self.spans, span])
        return True


class Pixels:
    """Summaries of any mosaic's cells, within a bounded memory. Threads may share it."""

    def __init__(self) -> None:
        self._lock = threading.Lock()  # GDAL's datasets are for one thread at a time
        self._dataset = lru_cache(_MOST_OPEN_FILES)(lambda mosaic, tile: mosaic.tiles[tile].open())
        self._whole = lru_cache(_MOST_WHOLE_CHUNKS)(self._pyramid)
        self._coarse = lru_cache(_MOST_COARSE_CHUNKS)(lambda *chunk: self._whole(*chunk)[_FIRST_COARSE_LEVEL:])

    def patch(self, mosaic: Mosaic, level: int, rows: range, columns: range) -> Floats:
        """The summaries of a rectangle of cells, by row and column."""
        side = CHUNK_PIXELS >> level
        patch = np.empty((len(rows), len(columns), 3))
        cached: Callable[..., list[Floats]] = self._coarse if level >= _FIRST_COARSE_LEVEL else self._whole
        chunks = (range(cells[0] // side, cells[-1] // side + 1) for cells in (rows, columns))
        for chunk_row, chunk_column in product(*chunks):
            own_rows, own_columns = (range(each * side, (each + 1) * side) for each in (chunk_row, chunk_column))
            shared = _shared(rows, own_rows), _shared(columns, own_columns)
            with self._lock:
                levels = cached(mosaic, chunk_row, chunk_column)
            cells = levels[level - TOP_LEVEL - 1]  # counted from the top, where both kinds of list end
            patch[_within(shared, rows, columns)] = cells[_within(shared, own_rows, own_columns)]
        return patch

    def _pyramid(self, mosaic: Mosaic, chunk_row: int, chunk_column: int) -> list[Floats]:
        """A chunk's summaries at each level, finest first."""
        rows, columns = (range(each * CHUNK_PIXELS, (each + 1) * CHUNK_PIXELS) for each in (chunk_row, chunk_column))
        starts, stops = mosaic.spans[:, :2], mosaic.spans[:, 2:]
        tiles = np.flatnonzero(((starts < (columns.stop, rows.stop)) & (stops > (columns.start, rows.start))).all(1))
        if not len(tiles):
            return [np.broadcast_to(_NOTHING, (CHUNK_PIXELS >> k, CHUNK_PIXELS >> k, 3)) for k in range(TOP_LEVEL + 1)]
        pixels = np.tile(_NOTHING, (CHUNK_PIXELS, CHUNK_PIXELS, 1))
        for tile in tiles.tolist():
            left, top, right, bottom = mosaic.spans[tile].tolist()
            shared = _shared(rows, range(top, bottom)), _shared(columns, range(left, right))
            window = _within(shared, range(top, bottom), range(left, right))
            elevation_m = mosaic.tiles[tile].read(self._dataset(mosaic, tile), *window)
            part = pixels[_within(shared, rows, columns)]
            # Where tiles overlap, all of them count.
            part[..., LOWEST] = np.fmin(part[..., LOWEST], elevation_m)
            part[..., MINUS_HIGHEST] = np.fmin(part[..., MINUS_HIGHEST], -elevation_m)
            part[..., STATE] = np.where(np.isnan(part[..., LOWEST]), HOLE, KNOWN)
        levels = [pixels]
        for _ in range(TOP_LEVEL):
            pairs = np.fmin(levels[-1][::2], levels[-1][1::2])
            levels.append(np.fmin(pairs[:, ::2], pairs[:, 1::2]))
        return levels


def _shared(one: range, other: range) -> range:
    return range(max(one.start, other.start), min(one.stop, other.stop))


def _within(part: tuple[range, range], rows: range, columns: range) -> tuple[slice, slice]:
    """Where `part` lies in an array that holds these rows and columns."""
    return (
        slice(part[0].start - rows.start, part[0].stop - rows.start),
        slice(part[1].start - columns.start, part[1].stop - columns.start),
    )
