"""The side view of antennas that radiate alike all round.

Projecting the structure onto the plane only shortens distances, so the zone worked out in that plane holds the
shadow of the true one. The contour tracer draws it, by taking the plane for a map. That map's y is the true height,
and its "heights" are the distances across the plane, away from the viewer.

`directional_shadow` could draw these too, but only in pixels, and it evaluates every piece in every box. For a wire of
many pieces this module is over a hundred times quicker, and a thin zone round a tall mast keeps its true width. See
"Short cuts" in docs/performance.md.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import norm
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import SEGMENT, TRIANGLE
from rnimap.field.ground.people import People
from rnimap.study.sideview.planes import ACROSS, ALONG, IN_PLANE, Plane, Space, outlines
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.contour.trace import contour
from rnimap.zones.polygons import polygon_parts, without_pinholes

_LEAST_AREA_M2 = 1e-6
"""A piece that shows less than this is seen edge on."""


def projected(space: Space) -> Any:
    """The shadow of the zone, as a multipolygon in metres along the plane and upward."""
    low, high = space.low[IN_PLANE], space.high[IN_PLANE]
    terms = _in_the_plane(space.terms, space.plane)
    nearest_m, farthest_m = space.low[ACROSS], space.high[ACROSS]
    # Only a piece that lies wholly before or behind the box gains anything from its distance across.
    is_in_the_slab = (terms.top_m[:, 0] >= nearest_m) & (terms.bottom_m <= farthest_m)
    people = People() if is_in_the_slab.all() else People((nearest_m, farthest_m))

    centre = (low + high)[None] / 2
    half_side_m = (high - low).max(keepdims=True) / 2
    traced = contour(space.scene, people, terms, Squares(space.plane.frame, centre, half_side_m, space.background))
    parts, _ = polygon_parts(shapely.intersection(traced, shapely.box(*low, *high)))
    return shapely.MultiPolygon(list(without_pinholes(parts)))


def _in_the_plane(terms: Terms, plane: Plane) -> Terms:
    """The terms on the plane's map. A piece that shows an area becomes four sides and two triangles.

    One that is seen edge on becomes a single segment: its top edge or its first upright edge, whichever is longer.
    """
    turned = plane.turned(terms.corners)
    outline = outlines(turned[..., ALONG], terms)
    across_m = turned[..., ACROSS]
    has_area = shapely.area(shapely.polygons(outline)) > _LEAST_AREA_M2
    is_wider_than_tall = norm(outline[:, 1] - outline[:, 0]) > norm(outline[:, 3] - outline[:, 0])
    flat = replace(
        terms,
        top_m=across_m.max(axis=1, keepdims=True).repeat(2, axis=1),
        depth_m=np.ptp(across_m, axis=1),
        spread_m=np.full(len(terms), np.inf),  # An emitter's radius on the true map says nothing of this one.
    )
    # Each row is a kind of piece, its corners among the outline's four, and the terms that get one.
    shapes = [
        (SEGMENT, [0, 1, 1], has_area | is_wider_than_tall),
        (SEGMENT, [0, 3, 3], has_area | ~is_wider_than_tall),
        (SEGMENT, [1, 2, 2], has_area),
        (SEGMENT, [2, 3, 3], has_area),
        (TRIANGLE, [0, 1, 2], has_area),
        (TRIANGLE, [0, 2, 3], has_area),
    ]
    drawn = [
        replace(flat, kind=np.full(len(flat), kind), corners=outline[:, corners]).take(used)
        for kind, corners, used in shapes
    ]
    joined = Terms.join(drawn)
    return joined.take(np.argsort(joined.part, kind="stable"))
