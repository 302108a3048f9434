"""Where to ask for the near field: closely near the wires and the limit, sparsely elsewhere."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.spatial import KDTree

from rnimap.arrays import Array, spread
from rnimap.errors import InputError
from rnimap.nec.wires import Wires

FINE_STEP, COARSE_STEP = 0.25, 0.6
"""The spacing of samples, as a share of their distance from the nearest wire."""
NEAR_THE_LIMIT = (0.6, 1.7)
FARTHEST_HEIGHTS = 3.0
"""A column is searched as far as this multiple of its least distance from the wires."""
MOST_POSITIONS = 200_000
_CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])


@dataclass(frozen=True)
class Region:
    wires: Wires
    heights_m: tuple[float, float]
    """In the model's own z. Either end may be infinite."""
    closest_m: float
    """Nearer to a wire than this, the formula's zone holds at every level, so nothing is asked."""
    extent_m: float


@dataclass(frozen=True)
class Samples:
    xy: Array
    share: Array
    """(position, level, sum), at the worst height."""
    distance_m: Array


def sample(region: Region, shares_at: Callable[[Array], Array]) -> Samples:
    """`shares_at` gives the field over its limit, as (point, level, sum), at points in space."""
    sampler = _Sampler(region, shares_at)
    known: dict[tuple[float, float], int] = {}
    parts: list[Samples] = []
    size_m, cells = region.extent_m, _CORNERS - 1.0
    while len(cells):
        corners = [tuple(corner) for corner in ((cells[:, None] + _CORNERS) * size_m).reshape(-1, 2).tolist()]
        fresh = [corner for corner in dict.fromkeys(corners) if corner not in known]
        if len(known) + len(fresh) > MOST_POSITIONS:
            raise InputError(
                f"the structure is too large for its zone: over {MOST_POSITIONS} positions to solve"
            )
        known.update({corner: index for index, corner in enumerate(fresh, len(known))})
        parts.append(sampler.columns(np.array(fresh)))
        share = np.concatenate([part.share for part in parts]).max(axis=2)
        at_corners = share[np.array([known[corner] for corner in corners])].reshape(len(cells), 4, -1)
        matters = (
            (at_corners.max(axis=1) > NEAR_THE_LIMIT[0]) & (at_corners.min(axis=1) < NEAR_THE_LIMIT[1])
        ).any(axis=1)
        scale_m = np.maximum(sampler.least_distance_m((cells + 0.5) * size_m), 2 * region.closest_m)
        split = cells[size_m > np.where(matters, FINE_STEP, COARSE_STEP) * scale_m]
        size_m, cells = size_m / 2, (2 * split[:, None] + _CORNERS).reshape(-1, 2)
    return Samples(
        *(np.concatenate([getattr(part, name) for part in parts]) for name in ("xy", "share", "distance_m"))
    )


class _Sampler:
    def __init__(self, region: Region, shares_at: Callable[[Array], Array]) -> None:
        self.region, self.shares_at, wires = region, shares_at, region.wires
        steps = np.ceil(wires.length_m / max(region.closest_m / 3, wires.length_m.sum() / 1e5)).astype(int)
        wire, rank = spread(steps + 1)
        metal = wires.start_m[wire] + (rank / steps[wire])[:, None] * (wires.end_m - wires.start_m)[wire]
        low_m, high_m = region.heights_m
        gap_m = np.maximum(np.maximum(metal[:, 2] - high_m, low_m - metal[:, 2]), 0)
        self.metal, self.from_heights = KDTree(metal), KDTree(np.column_stack([metal[:, :2], gap_m]))
        self.bottom_m, self.top_m = metal[:, 2].min(), metal[:, 2].max()

    def least_distance_m(self, xy: Array) -> Array:
        distance_m: Array = self.from_heights.query(np.column_stack([xy, np.zeros(len(xy))]))[0]
        return distance_m

    def columns(self, xy: Array) -> Samples:
        least_m, closest_m = self.least_distance_m(xy), self.region.closest_m
        range_m = FARTHEST_HEIGHTS * np.maximum(least_m, closest_m)
        z, top = (
            np.clip(end, *self.region.heights_m) for end in (self.bottom_m - range_m, self.top_m + range_m)
        )
        column, points, owners = np.arange(len(xy)), [], []
        while len(column):
            point = np.column_stack([xy[column], z])
            away_m = self.metal.query(point)[0]
            wanted = (away_m >= closest_m) & (away_m <= range_m[column])
            points.append(point[wanted])
            owners.append(column[wanted])
            step_m = np.maximum(
                FINE_STEP * np.clip(away_m, closest_m, range_m[column]), away_m - range_m[column]
            )
            going_on = z < top[column]
            column, z = column[going_on], np.minimum(z + step_m, top[column])[going_on]
        found = self.shares_at(np.concatenate(points))
        share = np.zeros((len(xy), *found.shape[1:]))
        np.maximum.at(share, np.concatenate(owners), found)
        unasked = np.bincount(np.concatenate(owners), minlength=len(xy)) == 0
        if unasked.any() and not unasked.all():  # these lie against a wire: take the nearest column's value
            share[unasked] = share[~unasked][KDTree(xy[~unasked]).query(xy[unasked])[1]]
        return Samples(xy, share, least_m)
