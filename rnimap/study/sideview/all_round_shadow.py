"""The side view of antennas that radiate alike all round.

Projecting the structure onto the plane only shortens distances, so the zone worked out in that plane holds the
shadow of the true one. The plane is drawn like a map whose y is the height, and whose "heights" run across the page.
"""

from dataclasses import replace
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Metres, norm
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import SEGMENT, TRIANGLE
from rnimap.field.ground.people import People
from rnimap.study.sideview.planes import Space, outlines
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.contour.trace import contour
from rnimap.zones.polygons import polygon_parts, without_pinholes


def projected(space: Space) -> Any:
    low, high, turned = space.low[::2], space.high[::2], space.plane.turned(space.terms.corners)
    terms = _in_the_plane(space.terms, turned)
    is_within = (terms.top_m[:, 0] >= space.low[1]) & (terms.bottom_m <= space.high[1])
    people = People() if is_within.all() else People((space.low[1], space.high[1]))
    square = Squares(space.plane.frame, (low + high)[None] / 2, (high - low).max(keepdims=True) / 2, space.background)
    parts, _ = polygon_parts(
        shapely.intersection(contour(space.scene, people, terms, square), shapely.box(*low, *high))
    )
    return shapely.MultiPolygon(list(without_pinholes(parts)))


def _in_the_plane(terms: Terms, turned: Metres) -> Terms:
    """A piece becomes the sides of its outline, and two triangles where that has an area."""
    outline, across_m = outlines(turned[..., 0], terms), turned[..., 1]
    is_filled = shapely.area(shapely.polygons(outline)) > 1e-6
    is_wide = norm(outline[:, 1] - outline[:, 0]) > norm(outline[:, 3] - outline[:, 0])
    flat = replace(
        terms,
        top_m=across_m.max(axis=1, keepdims=True).repeat(2, axis=1),
        depth_m=np.ptp(across_m, axis=1),
        spread_m=np.full(len(terms), np.inf),
    )
    shapes = [
        (SEGMENT, [0, 1, 1], is_filled | is_wide),
        (SEGMENT, [0, 3, 3], is_filled | ~is_wide),
        (SEGMENT, [1, 2, 2], is_filled),
        (SEGMENT, [2, 3, 3], is_filled),
        (TRIANGLE, [0, 1, 2], is_filled),
        (TRIANGLE, [0, 2, 3], is_filled),
    ]
    drawn = [
        replace(flat, kind=np.full(len(flat), kind), corners=outline[:, corners]).take(used)
        for kind, corners, used in shapes
    ]
    joined = Terms.join(drawn)
    return joined.take(np.argsort(joined.part, kind="stable"))
