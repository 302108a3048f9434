"""Buffers: everything within a distance of the structure, drawn as the union of a capsule round each piece.

GEOS's own buffer is not used. Its corners lie on the true circle, so its sides cut inside it, and on a whole line it
can leave false holes. Points are complex numbers here, so that one multiplication turns and scales them.
"""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Complex, Geometries, Indices, Mask, Metres, as_xy, batches, group_all, offsets_of
from rnimap.common.geodesy import Frames
from rnimap.common.parallel import in_threads, stop_if_abandoned
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import POINT, TRIANGLE
from rnimap.zones.parts import Parts
from rnimap.zones.polygons import MARGIN_M, build_polygons, unite
from rnimap.zones.shortcuts.rosettes import MOST_DISCS, are_rosettes, rosette_outlines

SIDES = 48
"""Of the polygon that stands for a circle. Its corners are 0.21 % too far out, and rule 2 of "Accuracy" in
docs/method.md allows 0.5 %."""
OVERSHOOT = 1.0001 / np.cos(np.pi / SIDES)
"""The corners lie at this many radii. With 1 / cos(π / SIDES) the sides would just touch the circle, and a further
0.01 % keeps them clear of it."""
_CAPSULES_AT_ONCE = 3000
_CONTOUR_COST_IN_CAPSULES = 50
"""A rough figure for the work of uniting one traced zone. It only balances the batches."""
_CORNERS = np.exp(1j * ((np.arange(SIDES + 1) % SIDES + 0.5) * 2 * np.pi / SIDES - np.pi / 2))
"""On the unit circle, counter-clockwise, with the first repeated at the end.

They start half a step past −90°. So the first half has a positive x and the second a negative one, and pulling the two
halves apart along x gives a capsule."""


def buffered(
    terms: Terms, radius_m: Metres, group: Indices, frames: Frames, others: tuple[Geometries, Indices] | None = None
) -> Parts:
    """For each group, the union of its terms' buffers. Each group has a frame, and a radius of NaN gives no buffer.

    `others` are further polygons to unite with them, and the group of each.
    """
    extra, extra_group = others or (np.empty(0, dtype=object), np.empty(0, dtype=int))
    order = np.argsort(group, kind="stable")
    offsets = offsets_of(group, len(frames))

    def draw(groups: slice) -> Parts:
        stop_if_abandoned()
        rows = order[offsets[groups.start] : offsets[groups.stop]]
        rows = rows[radius_m[rows] > 0]
        in_batch = (extra_group >= groups.start) & (extra_group < groups.stop)
        parts = _united(
            terms.take(rows),
            radius_m[rows],
            group[rows] - groups.start,
            frames.take(groups),
            extra[in_batch],
            extra_group[in_batch] - groups.start,
        )
        return replace(parts, group=parts.group + groups.start)

    costs = np.diff(offsets) + _CONTOUR_COST_IN_CAPSULES * np.bincount(extra_group, minlength=len(frames))
    return Parts.join(in_threads(draw, batches(costs, _CAPSULES_AT_ONCE)))


def _united(
    terms: Terms, radius_m: Metres, group: Indices, frames: Frames, extra: Geometries, extra_group: Indices
) -> Parts:
    """One batch of `buffered`, with terms sorted by group: rosettes where they serve, and GEOS's union for the rest."""
    has_only_discs = group_all(group, terms.kind == POINT, len(frames))
    has_only_discs[extra_group] = False
    rosettes = _rosettes(terms, radius_m, group, has_only_discs, frames)

    is_left = ~np.isin(group, rosettes.group)
    polygons = np.append(capsules(terms.take(is_left), radius_m[is_left]), extra)
    united = unite(polygons, np.append(group[is_left], extra_group), len(frames))
    parts = Parts.join([rosettes, Parts.of(united, frames)])
    return parts.take(np.argsort(parts.group, kind="stable"))


def _corner(terms: Terms, corner: int) -> Complex:
    points: Complex = terms.corners[:, corner, 0] + 1j * terms.corners[:, corner, 1]
    return points


def _rosettes(terms: Terms, radius_m: Metres, group: Indices, has_only_discs: Mask, frames: Frames) -> Parts:
    """The parts of those groups that are rosettes. Groups with the same number of discs are drawn together."""
    centre = _corner(terms, 0)
    offsets = offsets_of(group, len(frames))
    disc_count = np.where(has_only_discs, np.diff(offsets), 0)
    found = [Parts.of(np.empty(0, dtype=object), frames)]
    for count in np.unique(disc_count[(disc_count > 0) & (disc_count <= MOST_DISCS)]):
        groups = np.flatnonzero(disc_count == count)
        rows = offsets[groups, None] + np.arange(count)
        is_rosette = are_rosettes(centre[rows], radius_m[rows])
        groups, rows = groups[is_rosette], rows[is_rosette]
        if len(groups):
            # All get the overshoot of the largest. With less, a small disc could be hidden by the circle through a
            # large one's corners, and yet stick out through one of its straight sides.
            overshoot_m = (OVERSHOOT - 1) * radius_m[rows].max(axis=1, keepdims=True)
            outline, ring = rosette_outlines(centre[rows], radius_m[rows] + overshoot_m + MARGIN_M, _CORNERS[:-1])
            found.append(Parts.of_outlines(as_xy(outline), ring, groups, frames))
    return Parts.join(found)


def capsules(terms: Terms, radius_m: Metres) -> Geometries:
    """For each term, a polygon that holds everything within its radius, and `MARGIN_M` more.

    A triangle gets no more than itself, because the rim of its surface has terms of its own.
    """
    start, end = _corner(terms, 0), _corner(terms, 1)
    heading = np.exp(1j * np.angle(end - start))
    outward = ((radius_m * OVERSHOOT + MARGIN_M) * heading)[:, None] * _CORNERS
    outline = np.where(_CORNERS.real > 0, end[:, None], start[:, None]) + outward
    each = np.arange(len(terms))
    polygons = build_polygons(as_xy(outline), np.repeat(each, SIDES + 1), each)
    is_triangle = terms.kind == TRIANGLE
    polygons[is_triangle] = shapely.polygons(terms.corners[is_triangle])
    return polygons
