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
    """In three dimensions, from each term to the nearest of each cell's heights. Each term has one block of cells.

    For most pieces this is the squared distance on the map plus the squared vertical gap. Along a sloping segment the
    two depend on each other, so they are found together.
    """
    first_top_m, second_top_m = terms.top_m.T
    is_sloping = cells.has_heights & (np.abs(second_top_m - first_top_m) > 0)  # False for an unknown height.
    squared_m2 = cells.least_plan_m2(_to_centres_m2(terms, cells, is_sloping))
    if cells.has_heights:
        # NaN gives no gap, which is right for a slope: its gap is counted already.
        top_m = by_block(np.where(is_sloping, np.nan, first_top_m))
        vertical_m = gap_m(top_m - by_block(terms.depth_m), top_m, cells.low_m, cells.high_m)
        squared_m2 += vertical_m.astype(squared_m2.dtype) ** 2
    balls = np.flatnonzero(terms.girth_m)
    if len(balls):
        to_surface_m = np.sqrt(squared_m2[balls]) - by_block(terms.girth_m[balls], squared_m2.dtype)
        squared_m2[balls] = np.maximum(to_surface_m, 0) ** 2
    return squared_m2


def may_be_nearest(terms: Terms, block: Indices, near_m: Metres, far_m: Metres) -> Mask:
    """False for a term if another of its part is nearer all over its block.

    `near_m` and `far_m` bound each term's distance from any cell of the block.
    """
    part = run_numbers(block, terms.part)
    return near_m <= group_min(part, far_m, len(terms))[part]


def _to_centres_m2(terms: Terms, cells: Cells, is_sloping: Mask) -> Floats:
    """The squared distance to the cells' centres: on the map, except that a sloping segment's includes the height."""
    x, y = cells.seen_from(terms.corners[:, 0])
    squared_m2 = x * x + y * y
    if (terms.kind == POINT).all():
        return squared_m2
    level = np.flatnonzero((terms.kind == SEGMENT) & ~is_sloping)
    step = terms.corners[level, 1] - terms.corners[level, 0]
    squared_m2[level] = squared_distance_to_segment_m2(x[level], y[level], *_by_axis(step, x.dtype))
    for chosen, measure in ((is_sloping, _to_sloping_segment_m2), (terms.kind == TRIANGLE, _to_triangle_m2)):
        if chosen.any():
            squared_m2[chosen] = measure(terms.take(chosen), cells.take(chosen))
    return squared_m2


def _by_axis(step: Metres, dtype: np.dtype) -> tuple[Metres, Metres]:
    """The x and the y of one vector for each block, shaped to broadcast over its cells."""
    return by_block(step[:, 0], dtype), by_block(step[:, 1], dtype)


def _to_sloping_segment_m2(terms: Terms, cells: Cells) -> Floats:
    """The squared distance in space from a sloping segment to the upright line of each cell's heights."""
    x, y = cells.seen_from(terms.corners[:, 0])
    dx, dy = _by_axis(terms.corners[:, 1] - terms.corners[:, 0], x.dtype)
    dz = by_block(np.diff(terms.top_m), x.dtype)
    # Heights count from the segment's start. With the cell extended upward by the depth, only the top edge counts.
    start_m = by_block(terms.top_m[:, 0])
    low_m = (cells.low_m - start_m).astype(x.dtype)
    high_m = (cells.high_m + by_block(terms.depth_m) - start_m).astype(x.dtype)
    # With no limit on its height, the cell's nearest point would be level with the segment where that is nearest on
    # the map. The distance is convex in the height, so within limits it is the allowed height closest to that one.
    z = np.clip(nearest_share_of_segment(x, y, dx, dy) * dz, low_m, high_m)
    along = np.clip((x * dx + y * dy + z * dz) / np.maximum(dx * dx + dy * dy + dz * dz, SHORTEST_M2), 0, 1)
    return (x - along * dx) ** 2 + (y - along * dy) ** 2 + gap_m(along * dz, along * dz, low_m, high_m) ** 2


def _to_triangle_m2(terms: Terms, cells: Cells) -> Floats:
    """The squared distance on the map: 0 within the triangle, and otherwise that to its nearest edge."""
    # In double precision, because a triangle may be kilometres long and be asked about millimetres.
    precise = replace(cells, x=cells.x.astype(float), y=cells.y.astype(float))
    to_edges_m2 = []
    is_to_the_right = []
    for corner in range(3):
        x, y = precise.seen_from(terms.corners[:, corner])
        dx, dy = _by_axis(terms.corners[:, (corner + 1) % 3] - terms.corners[:, corner], x.dtype)
        to_edges_m2.append(squared_distance_to_segment_m2(x, y, dx, dy))
        is_to_the_right.append(x * dy > y * dx)
    on_one_side_of_all = (is_to_the_right[0] == is_to_the_right[1]) & (is_to_the_right[1] == is_to_the_right[2])
    has_area = (_area_m2(terms.corners) > 0)[:, None, None]
    return np.where(on_one_side_of_all & has_area, 0, np.minimum.reduce(to_edges_m2))


def _area_m2(corners: Metres) -> Floats:
    x1, y1 = (corners[:, 1] - corners[:, 0]).T
    x2, y2 = (corners[:, 2] - corners[:, 0]).T
    return np.asarray(np.abs(x1 * y2 - x2 * y1) / 2)
