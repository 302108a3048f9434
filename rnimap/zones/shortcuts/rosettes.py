"""A rosette is the union of a few discs round one spot, as the sectors of a mast give.

Most sites are rosettes, and working them out as arrays is far quicker than GEOS's union. Every disc that shows holds
the middle of the group, so each ray from the middle leaves the union once. The outline is then the discs' corners and
crossings that no other disc covers, in the order of their angle.

Points are complex numbers, and the arrays `centre` and `radius_m` are (group, disc).
"""

from itertools import combinations

import numpy as np

from rnimap.common.arrays import Complex, Indices, Mask, Metres

MOST_DISCS = 6
"""The work grows with the square of the number of discs, so larger groups are left to GEOS."""
LEAST_RADIUS_RATIO = 0.48
"""Every disc is widened by 0.225 % of the largest radius. For a disc of this share of that radius, it is 0.47 % of its
own. Rule 2 of "Accuracy" in docs/method.md allows 0.5 %."""
_WELL_WITHIN = 0.9
"""The middle must be within this share of a disc's radius. From near its rim, corners crowd into one angle."""
_ROUNDING = 1e-9
"""A point is covered only if it is further inside than this share, so that no disc covers its own corners."""
_SAME_POINT_M = 1e-6


def are_rosettes(centre: Complex, radius_m: Metres) -> Mask:
    """True for each group that `rosette_outlines` can draw."""
    apart_m = np.abs(centre[:, :, None] - centre[:, None, :])
    is_hidden = (apart_m + radius_m[:, :, None] < radius_m[:, None, :]).any(axis=2)
    holds_middle = np.abs(centre - centre.mean(axis=1, keepdims=True)) < _WELL_WITHIN * radius_m
    is_large_enough = radius_m >= LEAST_RADIUS_RATIO * radius_m.max(axis=1, keepdims=True)
    return np.asarray((is_hidden | (holds_middle & is_large_enough)).all(axis=1))


def rosette_outlines(centre: Complex, radius_m: Metres, corners: Complex) -> tuple[Complex, Indices]:
    """The points of all the closed outlines, and the group of each. `corners` go round the unit circle."""
    middle = centre.mean(axis=1, keepdims=True)
    centre = centre - middle
    points = (centre[..., None] + radius_m[..., None] * corners).reshape(len(centre), -1)
    if centre.shape[1] > 1:
        points = _uncovered_in_order(np.hstack([points, _crossings(centre, radius_m)]), centre, radius_m)
    points = np.hstack([points, points[:, :1]])
    is_kept = ~np.isnan(points.real)
    # Points that coincide could swap places once rounded, and the outline would then cross itself.
    is_kept[:, 1:-1] &= np.abs(points[:, 1:-1] - points[:, :-2]) > _SAME_POINT_M
    group, _ = np.nonzero(is_kept)
    return (points + middle)[is_kept], group


def _uncovered_in_order(points: Complex, centre: Complex, radius_m: Metres) -> Complex:
    """Each group's points in the order of their angle. Those within a disc become NaN, and go to the end."""
    angle = np.angle(points)
    for disc in range(centre.shape[1]):
        offset = points - centre[:, disc, None]
        is_covered = offset.real**2 + offset.imag**2 < radius_m[:, disc, None] ** 2 * (1 - _ROUNDING)
        angle[is_covered] = np.nan
    uncovered = np.where(np.isnan(angle), np.nan, points)
    return np.take_along_axis(uncovered, np.argsort(angle, axis=1), axis=1)


def _crossings(centre: Complex, radius_m: Metres) -> Complex:
    """The two points at which each pair of circles crosses; NaN where one lies within the other."""
    one, other = np.array(list(combinations(range(centre.shape[1]), 2))).T
    apart = centre[:, other] - centre[:, one]
    with np.errstate(invalid="ignore", divide="ignore"):
        # Along the line between the centres and square to it, as shares of the distance between them.
        along = 0.5 + (radius_m[:, one] ** 2 - radius_m[:, other] ** 2) / (2 * np.abs(apart) ** 2)
        aside = np.sqrt((radius_m[:, one] / np.abs(apart)) ** 2 - along**2)
        return np.hstack([centre[:, one] + apart * (along + side * aside) for side in (1j, -1j)])
