"""The union of a few discs round one spot, worked out as arrays: most sites are this, and GEOS is far slower.

When every disc that shows holds the middle of the group, the outline is the corners and crossings that no disc covers,
in order of their angle.
"""

from itertools import combinations

import numpy as np

from rnimap.common.arrays import Complex, Indices, Mask, Metres

MOST_DISCS = 6
LEAST_RADIUS_RATIO = 0.48
"""All the discs get the largest one's allowance for straight sides, so they must be of a size."""


def are_rosettes(centre: Complex, radius_m: Metres) -> Mask:
    """`centre` (complex) and `radius_m` are (group, disc)."""
    apart_m = np.abs(centre[:, :, None] - centre[:, None, :])
    hidden = (apart_m + radius_m[:, :, None] < radius_m[:, None, :]).any(axis=2)
    holds_middle = np.abs(centre - centre.mean(axis=1, keepdims=True)) < 0.9 * radius_m
    of_a_size = radius_m >= LEAST_RADIUS_RATIO * radius_m.max(axis=1, keepdims=True)
    return np.asarray((hidden | (holds_middle & of_a_size)).all(axis=1))


def rosette_outlines(centre: Complex, radius_m: Metres, corners: Complex) -> tuple[Complex, Indices]:
    """The closed outline of each group, as complex points and their group. `corners` lie on the unit circle."""
    middle = centre.mean(axis=1, keepdims=True)
    centre, discs = centre - middle, centre.shape[1]
    points = (centre[..., None] + radius_m[..., None] * corners).reshape(len(centre), -1)
    if discs > 1:
        points = np.hstack([points, _crossings(centre, radius_m)])
        angle = np.angle(points)
        for disc in range(discs):
            offset = points - centre[:, disc, None]
            angle[offset.real**2 + offset.imag**2 < radius_m[:, disc, None] ** 2 * (1 - 1e-9)] = np.nan
        order = np.argsort(angle, axis=1)  # NaN sorts last
        points = np.where(
            np.isnan(np.take_along_axis(angle, order, axis=1)), np.nan, np.take_along_axis(points, order, axis=1)
        )
    points = np.hstack([points, points[:, :1]])
    kept = ~np.isnan(points.real)
    # Corners that coincide could swap places once rounded.
    kept[:, 1:-1] &= np.abs(points[:, 1:-1] - points[:, :-2]) > 1e-6
    return (points + middle)[kept], np.nonzero(kept)[0]


def _crossings(centre: Complex, radius_m: Metres) -> Complex:
    """Where each pair of circles crosses; NaN where one lies within the other."""
    one, other = np.array(list(combinations(range(centre.shape[1]), 2))).T
    apart = centre[:, other] - centre[:, one]
    with np.errstate(invalid="ignore", divide="ignore"):
        along = 0.5 + (radius_m[:, one] ** 2 - radius_m[:, other] ** 2) / (2 * np.abs(apart) ** 2)
        aside = np.sqrt((radius_m[:, one] / np.abs(apart)) ** 2 - along**2)
        return np.hstack([centre[:, one] + apart * (along + side * aside) for side in (1j, -1j)])
