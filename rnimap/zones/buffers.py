"""Exact buffers: a capsule round each piece, built as arrays.

GEOS's own buffer is inscribed, so too small, and on whole lines it can leave false holes.
"""

import numpy as np
import shapely

from rnimap.arrays import Array
from rnimap.zones.polygons import MARGIN_M, build_polygons
from rnimap.zones.structure import TRIANGLE
from rnimap.zones.terms import Terms

SIDES = 48
OVERSHOOT = 1.0001 / np.cos(np.pi / SIDES)
"""The corners lie this far out, so that the sides clear the true circle."""
_ANGLES = (np.arange(SIDES + 1) % SIDES + 0.5) * 2 * np.pi / SIDES - np.pi / 2
_ROUND_THE_END = np.cos(_ANGLES) > 0


def capsules(terms: Terms, distance_m: Array) -> tuple[Array, Array]:
    """Polygons that cover everything within `distance_m` of each term, and the term that each belongs to."""
    reached = distance_m > terms.gaps_m.min(axis=1)
    filled, edged = (
        np.flatnonzero(reached & ((terms.kind == TRIANGLE) == wanted)) for wanted in (True, False)
    )
    radius_m = np.sqrt(distance_m[edged] ** 2 - terms.gaps_m[edged, 0] ** 2) * OVERSHOOT + MARGIN_M
    # Complex numbers turn and shift all the corners in one step.
    start, end = (terms.corners[edged, corner] @ np.array([1, 1j]) for corner in (0, 1))
    outward = (radius_m * np.exp(1j * np.angle(end - start)))[:, None] * np.exp(1j * _ANGLES)
    outline = np.where(_ROUND_THE_END, end[:, None], start[:, None]) + outward
    each = np.arange(len(edged))
    polygons = build_polygons(outline.view(float).reshape(-1, 2), np.repeat(each, SIDES + 1), each)
    return np.concatenate([polygons, shapely.polygons(terms.corners[filled])]), np.concatenate(
        [edged, filled]
    )
