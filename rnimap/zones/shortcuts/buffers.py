"""Exact buffers: a capsule round each piece, built as arrays.

GEOS's own buffer is inscribed, so too small, and on whole lines it can leave false holes.
"""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Complex, Geometries, Indices, Mask, Metres, batches, offsets_of
from rnimap.common.geodesy import Frames
from rnimap.common.parallel import in_threads, stop_if_abandoned
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import POINT, TRIANGLE
from rnimap.zones.parts import Parts
from rnimap.zones.polygons import MARGIN_M, build_polygons, unite
from rnimap.zones.shortcuts.rosettes import MOST_DISCS, are_rosettes, rosette_outlines

SIDES = 48
OVERSHOOT = 1.0001 / np.cos(np.pi / SIDES)
"""The corners lie this far out, so that the sides clear the true circle."""
_CAPSULES_AT_ONCE = 3000
_CORNERS = np.exp(1j * ((np.arange(SIDES + 1) % SIDES + 0.5) * 2 * np.pi / SIDES - np.pi / 2))


def buffered(
    terms: Terms, radius_m: Metres, group: Indices, frames: Frames, others: tuple[Geometries, Indices] | None = None
) -> Parts:
    """For each group, in its frame, the union of its terms' buffers and of `others`: polygons and their groups."""
    extra, extra_group = others or (np.empty(0, dtype=object), group[:0])
    order, offsets = np.argsort(group, kind="stable"), offsets_of(group, len(frames))

    def draw(groups: slice) -> Parts:
        stop_if_abandoned()
        rows = order[offsets[groups.start] : offsets[groups.stop]]
        rows = rows[radius_m[rows] > 0]
        own, owner, own_frames = terms.take(rows), group[rows] - groups.start, frames.take(groups)
        joining = (extra_group >= groups.start) & (extra_group < groups.stop)
        is_general = np.bincount(owner, own.kind != POINT, len(own_frames)) > 0
        is_general[extra_group[joining] - groups.start] = True
        rosettes = _rosettes(own, radius_m[rows], owner, is_general, own_frames)
        rest = ~np.isin(owner, rosettes.group)
        polygons = np.append(capsules(own.take(rest), radius_m[rows][rest]), extra[joining])
        united = unite(polygons, np.append(owner[rest], extra_group[joining] - groups.start), len(own_frames))
        parts = Parts.join([rosettes, Parts.of(united, own_frames)])
        return replace(parts, group=parts.group + groups.start).take(np.argsort(parts.group, kind="stable"))

    costs = np.diff(offsets) + 50 * np.bincount(extra_group, minlength=len(frames))
    return Parts.join(in_threads(draw, batches(costs, _CAPSULES_AT_ONCE)))


def _complex(terms: Terms, corner: int) -> Complex:
    """Complex numbers turn and shift many points in one step."""
    points: Complex = terms.corners[:, corner, 0] + 1j * terms.corners[:, corner, 1]
    return points


def _rosettes(terms: Terms, radius_m: Metres, group: Indices, is_general: Mask, frames: Frames) -> Parts:
    offsets, centre = offsets_of(group, len(frames)), _complex(terms, 0)
    counts, found = np.diff(offsets) * ~is_general, [Parts.of(np.empty(0, dtype=object), frames)]
    for count in np.unique(counts[(counts > 0) & (counts <= MOST_DISCS)]):
        groups = np.flatnonzero(counts == count)
        rows = offsets[groups, None] + np.arange(count)
        fitting = are_rosettes(centre[rows], radius_m[rows])
        groups, rows = groups[fitting], rows[fitting]
        if len(groups):
            outer_m = radius_m[rows] + (OVERSHOOT - 1) * radius_m[rows].max(axis=1, keepdims=True) + MARGIN_M
            outline, ring = rosette_outlines(centre[rows], outer_m, _CORNERS[:-1])
            found.append(Parts.of_outlines(outline.view(float).reshape(-1, 2), ring, groups, frames))
    return Parts.join(found)


def capsules(terms: Terms, radius_m: Metres) -> Geometries:
    """For each term, a polygon that covers it to within its radius. A surface's rim has terms of its own."""
    start, end, each = _complex(terms, 0), _complex(terms, 1), np.arange(len(terms))
    outward = ((radius_m * OVERSHOOT + MARGIN_M) * np.exp(1j * np.angle(end - start)))[:, None] * _CORNERS
    outline = np.where(_CORNERS.real > 0, end[:, None], start[:, None]) + outward
    polygons = build_polygons(outline.view(float).reshape(-1, 2), np.repeat(each, SIDES + 1), each)
    polygons[terms.kind == TRIANGLE] = shapely.polygons(terms.corners[terms.kind == TRIANGLE])
    return polygons
