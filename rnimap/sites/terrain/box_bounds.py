"""Bounds on the ground over boxes of a mosaic, whether its pixels are read as level or joined bilinearly.

Positions are (column, row) in pixels, and their arrays have the shape (2, boxes). Results are summaries, which `pixels`
describes.
"""

from collections.abc import Iterator

import numpy as np

from rnimap.common.arrays import Floats, Indices, number_rows
from rnimap.sites.terrain.pixels import CHUNK_PIXELS, HOLE, KNOWN, LOWEST, OUTSIDE, STATE, TOP_LEVEL, Mosaic, Pixels

_CELLS_ACROSS = 6
"""A box is summarised from about so many cells a side. More are tighter, and slower."""
_WIDEST_PIXELS = 2**15
"""A wider box is not read, and counts as a hole. It would take over a thousand million pixels."""


def summaries(pixels: Pixels, mosaic: Mosaic, centre: Floats, half_width: Floats) -> Floats:
    """One for each box: exact if the box is no wider than a pixel, and else from the pyramid."""
    found = np.tile([np.nan, np.nan, OUTSIDE], (centre.shape[1], 1))
    low, high = centre - half_width, centre + half_width
    start = mosaic.spans[:, :2].min(axis=0)[:, None]
    stop = mosaic.spans[:, 2:].max(axis=0)[:, None]
    touches = ((high >= start) & (low < stop)).all(axis=0)
    is_small = touches & (half_width <= 0.5).all(axis=0)
    found[is_small] = _interpolated(pixels, mosaic, low[:, is_small], high[:, is_small])
    # One pixel beyond the tiles is enough to show that a box leaves them.
    low, high = np.maximum(low, start - 1), np.minimum(high, stop + 1)
    is_too_wide = touches & (high - low > _WIDEST_PIXELS).any(axis=0)
    found[is_too_wide, STATE] = HOLE
    is_wide = touches & ~is_small & ~is_too_wide
    found[is_wide] = _from_pyramid(pixels, mosaic, low[:, is_wide], high[:, is_wide])
    return found


def _from_pyramid(pixels: Pixels, mosaic: Mosaic, low: Floats, high: Floats) -> Floats:
    """The extremes of every pixel that either reading draws on."""
    # The bilinear surface at a point draws on the pixel centres to either side of it.
    first, last = np.floor(low - 0.5).astype(int), np.ceil(high - 0.5).astype(int)
    pixels_per_cell = np.maximum((last - first).max(axis=0) / (_CELLS_ACROSS - 1), 1)
    level = np.minimum(np.ceil(np.log2(pixels_per_cell)).astype(int), TOP_LEVEL)
    first, last = first >> level, last >> level
    found = np.full((len(level), 3), np.nan)
    for members, cells, corner, row_length in _patches(pixels, mosaic, level, first, last):
        extra_columns, extra_rows = last[:, members] - first[:, members]
        # A box with fewer cells than the others repeats its last ones, which changes no extreme.
        steps = [np.minimum(step, extra_columns) for step in range(extra_columns.max() + 1)]
        merged = cells.take(corner, axis=0)
        for row in range(extra_rows.max() + 1):
            row_start = corner + np.minimum(row, extra_rows) * row_length
            for step in steps:
                np.fmin(merged, cells.take(row_start + step, axis=0), out=merged)
        found[members] = merged
    return found


def _interpolated(pixels: Pixels, mosaic: Mosaic, low: Floats, high: Floats) -> Floats:
    """The exact extremes over boxes no wider than a pixel, from the 3 × 3 pixels about each."""
    middle = np.floor((low + high) / 2).astype(int)
    around = np.empty((3, 3, middle.shape[1], 3))
    level = np.zeros(middle.shape[1], dtype=int)
    for members, cells, corner, row_length in _patches(pixels, mosaic, level, middle - 1, middle + 1):
        offsets = np.arange(3)[:, None] * row_length + np.arange(3)
        around[:, :, members] = cells.take(corner + offsets[..., None], axis=0)
    low, high = low - middle - 0.5, high - middle - 0.5  # from the middle pixel's centre
    as_level = _touched(_touched(around, low[1], high[1]), low[0], high[0])

    # Next to a gap, only the pixels that have data are interpolated, and their weights are scaled to add up to 1.
    # The slot for the state is borrowed to add up those weights.
    is_known = around[..., STATE] == KNOWN
    around[..., STATE] = 1
    around[~is_known] = 0
    found = as_level.copy()
    with np.errstate(invalid="ignore"):
        for along_row in _at_turning_points(around, low[1], high[1]):
            for weighted in _at_turning_points(along_row, low[0], high[0]):
                np.fmin(found, weighted / weighted[:, STATE, None], out=found)
    found[:, STATE] = as_level[:, STATE]
    return np.where(np.isnan(as_level[:, LOWEST, None]), as_level, found)


def _touched(three: Floats, low: Floats, high: Floats) -> Floats:
    """Merge those of three pixels in line that the stretch from `low` to `high` touches."""
    before, middle, after = three
    before = np.where((low < -0.5)[:, None], before, middle)
    after = np.where((high >= 0.5)[:, None], after, middle)
    return np.asarray(np.fmin(np.fmin(before, middle), after))


def _at_turning_points(three: Floats, low: Floats, high: Floats) -> Iterator[Floats]:
    """Interpolate three pixels in line where the extremes can lie: at each end, and nearest the middle one's centre."""
    before, middle, after = three
    for position in (low[:, None], np.clip(0, low, high)[:, None], high[:, None]):
        share = np.abs(position)
        yield (1 - share) * middle + share * np.where(position < 0, before, after)


def _patches(
    pixels: Pixels, mosaic: Mosaic, level: Indices, first: Indices, last: Indices
) -> Iterator[tuple[Indices, Floats, Indices, int]]:
    """Fetch the cells of all the boxes, with one rectangle for each group of boxes that lie close together.

    Yields the boxes of a group, the rectangle's cells row after row, the index among them of each box's first cell,
    and the length of a row.
    """
    if not len(level):
        return
    group, _ = number_rows(level, *(first << level) // (2 * CHUNK_PIXELS))
    order = np.argsort(group, kind="stable")
    for members in np.split(order, np.flatnonzero(np.diff(group[order])) + 1):
        (left, top), (right, bottom) = first[:, members].min(axis=1), last[:, members].max(axis=1) + 1
        patch = pixels.patch(mosaic, int(level[members[0]]), range(top, bottom), range(left, right))
        row_length = patch.shape[1]
        corner = (first[1, members] - top) * row_length + first[0, members] - left
        yield members, patch.reshape(-1, 3), corner, row_length
