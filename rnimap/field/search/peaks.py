"""The greatest field over each region, by branch and bound.

A region is cut into patches. Each has an upper bound, over the disc round it, and a true value at its centre. A patch
is cut again until its bound is within the tolerance of the greatest true value. The result is the greatest bound left.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, batches, first_rows, group_max
from rnimap.common.parallel import in_threads
from rnimap.field.evaluate.bounds import Exposure
from rnimap.field.evaluate.probes import Probe
from rnimap.field.scene import Scene
from rnimap.field.search.regions import Regions

MOST_PATCHES = 20_000
"""For one region. Stopping there leaves its bound looser than the tolerance, and still a bound."""
_SMALLEST_M = 1e-5
"""A patch that straddles a step, such as the edge of a roof, never gets a tight bound. It is cut no finer than this."""
_ON_THE_STRUCTURE = 1e10
"""A squared share that is reached only at a hundred-thousandth of the safety distance, so in contact."""
_PAIRS_AT_ONCE = 300_000
_REGIONS_AT_ONCE = 500
"""These two only limit the memory in use."""


@dataclass(frozen=True)
class Peaks(Columns):
    share: Floats
    """An upper bound on the field over its limit. Infinite for a region that touches a structure."""
    xy: Metres
    """Where it is, in the region's frame."""
    within_floor: Mask
    """The region comes within the near-field floor of an antenna, whatever the field."""

    @property
    def inside(self) -> Mask:
        return (self.share >= 1) | self.within_floor

    def worst_regions(self, owner: Indices) -> Indices:
        """For each owner of regions, such as a place, the region that governs. Of equals, it is the first."""
        worst_first = np.lexsort((-self.share, ~self.inside))
        return worst_first[first_rows(owner[worst_first], int(owner.max()) + 1)]


def in_batches(scene: Scene, regions: Regions) -> list[Regions]:
    """Runs of regions that are few enough to be paired with every emitter at once."""
    most = min(_REGIONS_AT_ONCE, _PAIRS_AT_ONCE / len(scene.structure.pieces))
    return [regions.between(rows) for rows in batches(np.ones(len(regions)), most)]


def peaks(scene: Scene, regions: Regions, summed: bool, tolerance: float) -> Peaks:
    """`tolerance` is the share by which the square of the field may be overstated."""

    def of_batch(batch: Regions) -> Peaks:
        probe = Probe.over(scene, batch.discs, batch.frames, batch.datum_m, summed)
        squared, xy = _search(probe, batch, tolerance, lambda found: found.sums.squared_share)
        floor: Floats = np.zeros(len(batch))
        if probe.terms.strengths.floor_m.any():
            floor, _ = _search(probe, batch, tolerance, lambda found: found.floor)
        return Peaks(np.where(squared > _ON_THE_STRUCTURE, np.inf, np.sqrt(squared)), xy, floor >= 1)

    runs = in_batches(scene, regions)
    return Peaks.join(in_threads(of_batch, runs, sizes=list(map(len, runs))))


def _search(
    probe: Probe, regions: Regions, tolerance: float, measure: Callable[[Exposure], Floats]
) -> tuple[Floats, Metres]:
    """An upper bound on the measure over each region, and where the greatest value was seen."""
    count = len(regions)
    greatest_seen = np.zeros(count)
    seen_at = np.zeros((count, 2))
    greatest_bound = np.zeros(count)  # over the patches that are cut no further
    patches = regions.patches
    while len(patches):
        region, centre, radius_m = patches.region, patches.centre, patches.radius_m
        bound = measure(probe.at(region, regions.cells(region, centre, radius_m)))
        tried = np.flatnonzero(bound >= greatest_seen[region])
        at_centre = measure(probe.at(region[tried], regions.cells(region[tried], centre[tried])))
        greatest_seen = np.maximum(greatest_seen, group_max(region[tried], at_centre, count))
        leading = tried[at_centre >= greatest_seen[region[tried]]]
        seen_at[region[leading]] = centre[leading]

        is_loose = (bound > greatest_seen[region] * (1 + tolerance)) & (radius_m > _SMALLEST_M)
        next_count = 4 * np.bincount(region[is_loose], minlength=count)
        goes_on = (next_count <= MOST_PATCHES) & (greatest_seen < _ON_THE_STRUCTURE)
        is_cut = is_loose & goes_on[region]
        greatest_bound = np.maximum(greatest_bound, group_max(region[~is_cut], bound[~is_cut], count))
        patches = patches.take(is_cut).halved().halved()
    return np.maximum(greatest_seen, greatest_bound), seen_at
