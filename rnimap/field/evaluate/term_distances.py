"""The distance from each term to the cells of its own block."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres, group_min, run_numbers
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.heights import gap_m
from rnimap.field.geometry.pieces import POINT, SEGMENT, TRIANGLE
from rnimap.field.geometry.segments import SHORTEST_M2, nearest_share_of_segment, squared_distance_to_segment_m2


def squared_distances_m2(terms: Terms, cells: Cells) -> Floats:
    """In three dimensions, to the nearest of each cell's heights."""
    x, y = cells.seen_from(terms.corners[:, 0])
    plan_m2 = x * x + y * y
    sloping = (terms.top_m[:, 0] < terms.top_m[:, 1]) | (terms.top_m[:, 0] > terms.top_m[:, 1])
    sloping &= cells.has_heights
    if (terms.kind != POINT).any():
        step = terms.corners[:, 1] - terms.corners[:, 0]
        level = np.flatnonzero((terms.kind == SEGMENT) & ~sloping)
        plan_m2[level] = _to_segment(x[level], y[level], step[level])
        for rows, measure in ((sloping, _to_sloping_segment), (terms.kind == TRIANGLE, _to_triangle)):
            if rows.any():
                plan_m2[rows] = measure(terms.take(rows), cells.take(rows))
    squared_m2 = cells.least_plan_m2(plan_m2)
    if cells.has_heights:
        top_m = by_block(np.where(sloping, np.nan, terms.top_m[:, 0]))  # a slope's gap is counted already
        squared_m2 += gap_m(top_m - by_block(terms.depth_m), top_m, cells.low_m, cells.high_m).astype(x.dtype) ** 2
    balls = np.flatnonzero(terms.girth_m)
    if len(balls):
        squared_m2[balls] = np.maximum(np.sqrt(squared_m2[balls]) - by_block(terms.girth_m[balls], x.dtype), 0) ** 2
    return squared_m2


def may_be_nearest(terms: Terms, block: Indices, near_m: Metres, far_m: Metres) -> Mask:
    """False for a term that is beaten all over its block by another of its part, given bounds on their distances."""
    part = run_numbers(block, terms.part)
    return near_m <= group_min(part, far_m, len(terms))[part]


def _to_segment(x: Metres, y: Metres, step: Metres) -> Floats:
    dx, dy = (by_block(axis, x.dtype) for axis in step.T)
    return squared_distance_to_segment_m2(x, y, dx, dy)


def _to_sloping_segment(terms: Terms, cells: Cells) -> Floats:
    """The whole squared distance, the height included."""
    x, y = cells.seen_from(terms.corners[:, 0])
    dx, dy = (by_block(axis, x.dtype) for axis in (terms.corners[:, 1] - terms.corners[:, 0]).T)
    rise, start_m = by_block(np.diff(terms.top_m), x.dtype), by_block(terms.top_m[:, 0])
    low_m, high_m = (
        (cells.low_m - start_m).astype(x.dtype),
        (cells.high_m + by_block(terms.depth_m) - start_m).astype(x.dtype),
    )
    # The distance is convex along the segment, so the height nearest to it where it is nearest on the map is the worst.
    z = np.clip(nearest_share_of_segment(x, y, dx, dy) * rise, low_m, high_m)
    along = np.clip((x * dx + y * dy + z * rise) / np.maximum(dx * dx + dy * dy + rise * rise, SHORTEST_M2), 0, 1)
    return (x - along * dx) ** 2 + (y - along * dy) ** 2 + gap_m(along * rise, along * rise, low_m, high_m) ** 2


def _to_triangle(terms: Terms, cells: Cells) -> Floats:
    # In double precision: a triangle may be kilometres long and be asked about millimetres.
    precise = replace(cells, x=cells.x.astype(float), y=cells.y.astype(float))
    edges, sides = [], []
    for corner in range(3):
        x, y = precise.seen_from(terms.corners[:, corner])
        step = terms.corners[:, (corner + 1) % 3] - terms.corners[:, corner]
        edges.append(_to_segment(x, y, step))
        sides.append(x * by_block(step[:, 1]) > y * by_block(step[:, 0]))
    within = (sides[0] == sides[1]) & (sides[1] == sides[2]) & (_area_m2(terms.corners) > 0)[:, None, None]
    return np.where(within, 0, np.minimum.reduce(edges))


def _area_m2(corners: Metres) -> Floats:
    (x1, y1), (x2, y2) = ((corners[:, corner] - corners[:, 0]).T for corner in (1, 2))
    return np.asarray(np.abs(x1 * y2 - x2 * y1) / 2)
