"""The greatest field over each region, by branch and bound.

A region is cut into patches. Each has an upper bound, over the disc round it, and a true value at its centre. A patch
is cut again until its bound is within the tolerance of the greatest true value. The result is the greatest bound left.

For the far emitters of its district, a patch keeps the bound of the patch that it was cut from, which holds for it too.
That is worked out afresh only where it stands in the way.

Scenes that differ only in their strengths are searched together, which costs little more than one of them. A patch is
then cut if it is loose in any.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, batches, first_rows, group_max, number_rows
from rnimap.field.evaluate.bounds import Exposure
from rnimap.field.evaluate.probes import Probe
from rnimap.field.scene import Scene, are_alike
from rnimap.field.search.districts import Districts, by_districts
from rnimap.field.search.regions import PAIRS_AT_ONCE, REGIONS_AT_ONCE, Regions

MOST_PATCHES = 20_000
"""For one region. Stopping there leaves its bound looser than the tolerance, and still a bound."""
_FEW_PATCHES = 40
"""So few are cut into sixteen, not four. A round then costs about the same however many it has, so fewer rounds win."""
_SMALLEST_M = 1e-5
"""A patch that straddles a step, such as the edge of a roof, never gets a tight bound. It is cut no finer than this."""
_ON_THE_STRUCTURE = 1e10
"""A squared share that is reached only at a hundred-thousandth of the safety distance, so in contact."""
_STALE_FROM = 0.7
"""The share of the tolerance that an inherited bound on the far emitters may use up. It only affects the speed."""


class _Sought(NamedTuple):
    """A search does not tell apart squared shares under `least`, and ends when it has seen `enough`."""

    least: float
    enough: float


_ANY_VALUE = _Sought(0.0, _ON_THE_STRUCTURE)


@dataclass(frozen=True)
class Peaks(Columns):
    """By region, or by region and scene."""

    share: Floats
    """An upper bound on the field over its limit. Infinite for a region that touches a structure."""
    xy: Metres
    """Where it is, in the region's frame."""
    within_floor: Mask
    """The region comes within the near-field floor of an antenna, whatever the field."""

    @property
    def inside(self) -> Mask:
        return (self.share >= 1) | self.within_floor

    def of_scene(self, column: int) -> "Peaks":
        return Peaks(self.share[:, column], self.xy[:, column], self.within_floor[:, column])

    def worst_regions(self, owner: Indices) -> Indices:
        """For each owner of regions, such as a place, the region that governs. Of equals, it is the first."""
        worst_first = np.lexsort((-self.share, ~self.inside))
        return worst_first[first_rows(owner[worst_first], int(owner.max()) + 1)]


def in_batches(scene: Scene, regions: Regions) -> list[Regions]:
    """Runs of regions that are few enough to be paired with every emitter at once."""
    most = min(REGIONS_AT_ONCE, PAIRS_AT_ONCE / len(scene.structure.pieces))
    return [regions.take(np.arange(rows.start, rows.stop)) for rows in batches(np.ones(len(regions)), most)]


def peaks(scene: Scene, regions: Regions, summed: bool, tolerance: float) -> Peaks:
    """`tolerance` is the share by which the square of the field may be overstated."""
    return peaks_in_each([scene], regions, summed, tolerance)[0]


def peaks_in_each(scenes: Sequence[Scene], regions: Regions, summed: bool, tolerance: float) -> list[Peaks]:
    if not are_alike(scenes):
        return [peaks(scene, regions, summed, tolerance) for scene in scenes]
    found = by_districts(scenes, regions, summed, tolerance, lambda districts: peaks_in(districts, tolerance))
    return [found.of_scene(column) for column in range(len(scenes))]


def peaks_over_limit(scene: Scene, regions: Regions, summed: bool, tolerance: float) -> Peaks:
    """Only for telling which regions are inside, which is far quicker. A share is right only in its side of 1."""
    about_1 = _Sought(1 / (1 + 2 * tolerance), 1.0)
    found = by_districts([scene], regions, summed, tolerance, lambda districts: peaks_in(districts, tolerance, about_1))
    return found.of_scene(0)


def peaks_in(districts: Districts, tolerance: float, sought: _Sought = _ANY_VALUE) -> Peaks:
    """By region and scene."""
    squared, xy = _Search(districts, tolerance, sought, lambda found: found.sums.squared_share).run()
    floor: Floats = np.zeros_like(squared)
    if any(scene.strengths.floor_m.any() for scene in districts.near.scenes):
        floor, _ = _Search(districts, tolerance, sought, lambda found: found.floor).run()
    return Peaks(np.where(squared > _ON_THE_STRUCTURE, np.inf, np.sqrt(squared)), xy, floor >= 1)


class _Search:
    """For the greatest of one `measure` of the exposure, in each region. Values have a column for each scene."""

    def __init__(
        self, districts: Districts, tolerance: float, sought: _Sought, measure: Callable[[Exposure], Floats]
    ) -> None:
        self._districts, self._regions = districts, districts.regions
        self._tolerance = tolerance
        self._measure = measure
        self._count = len(self._regions)
        self._greatest_seen = np.full((self._count, len(districts.near.scenes)), sought.least)
        self._enough = sought.enough
        self._seen_at = np.zeros((*self._greatest_seen.shape, 2))

    def run(self) -> tuple[Floats, Metres]:
        """An upper bound on the measure over each region, and where the greatest value was seen."""
        districts, patches = self._districts, self._regions.patches
        self._try_corners()
        greatest_bound = np.zeros_like(self._greatest_seen)  # over the patches that are cut no further
        far = districts.at(districts.far, np.arange(self._count), self._regions.whole()).take(patches.region)
        while len(patches):
            region, centre, radius_m = patches.region, patches.centre, patches.radius_m
            near = self._at(districts.near, region, centre, radius_m)
            tried = np.flatnonzero(self._is_loose(region, self._total(near, far)))
            stale = tried[self._try_centres(region[tried], centre[tried], far.take(tried))]
            far.put(stale, self._at(districts.far, region[stale], centre[stale], radius_m[stale]))

            bound = self._total(near, far)
            is_loose = self._is_loose(region, bound) & (radius_m > _SMALLEST_M)
            next_count = 4 * np.bincount(region[is_loose], minlength=self._count)
            is_cut = is_loose & (next_count <= MOST_PATCHES)[region]
            greatest_bound = np.maximum(greatest_bound, group_max(region[~is_cut], bound[~is_cut], self._count))
            patches, halvings = patches.take(is_cut), 4 if is_cut.sum() <= _FEW_PATCHES else 2
            for _ in range(halvings):
                patches = patches.halved()
            far = far.take(np.repeat(np.flatnonzero(is_cut), 2**halvings))
        return np.maximum(self._greatest_seen, greatest_bound), self._seen_at

    def _try_corners(self) -> None:
        """Start from the corner that the near emitters favour. The greatest field is most often just there."""
        patches = self._regions.patches
        corners, region = patches.corners.reshape(-1, 2), patches.region.repeat(3)
        distinct = first_rows(*number_rows(region, *corners.T))
        corners, region = corners[distinct], region[distinct]
        near = self._at(self._districts.near, region, corners)
        by_scene = np.argsort(-self._measure(near), axis=0, kind="stable").T
        best = np.unique([best_first[first_rows(region[best_first], self._count)] for best_first in by_scene])
        self._see_with_far(region[best], corners[best], near.take(best))

    def _try_centres(self, region: Indices, centre: Metres, far: Exposure) -> Mask:
        """Look for greater values. `far` has the bounds that the patches hold for the far emitters.

        Returns which of those are stale: however finely the patch were cut, they could keep it loose.
        """
        near = self._at(self._districts.near, region, centre)
        self._see(region, centre, self._measure(near))
        is_stale = self._exceeds(region, self._total(near, far), _STALE_FROM * self._tolerance)
        self._see_with_far(region[is_stale], centre[is_stale], near.take(is_stale))
        return is_stale

    def _see_with_far(self, region: Indices, xy: Metres, near: Exposure) -> None:
        self._see(region, xy, self._total(near, self._at(self._districts.far, region, xy)))

    def _see(self, region: Indices, xy: Metres, value: Floats) -> None:
        """Take note of values that the measure does reach at these points."""
        self._greatest_seen = np.maximum(self._greatest_seen, group_max(region, value, self._count))
        leading, scene = np.nonzero(value >= self._greatest_seen[region])
        self._seen_at[region[leading], scene] = xy[leading]

    def _is_loose(self, region: Indices, bound: Floats) -> Mask:
        return self._exceeds(region, bound, self._tolerance)

    def _exceeds(self, region: Indices, value: Floats, share: float) -> Mask:
        """True where, in any scene, the value is this share above the greatest seen, and that is not yet enough."""
        seen = self._greatest_seen[region]
        return np.asarray(((value > seen * (1 + share)) & (seen < self._enough)).any(axis=1))

    def _total(self, near: Exposure, far: Exposure) -> Floats:
        return self._measure(self._districts.together(near, far))

    def _at(self, probe: Probe, region: Indices, xy: Metres, radius_m: Metres | float = 0.0) -> Exposure:
        return self._districts.at(probe, region, self._regions.cells(region, xy, radius_m))
