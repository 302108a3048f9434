"""The greatest field over each region, by branch and bound."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Mask, Metres, batches, group_max
from rnimap.common.parallel import in_threads
from rnimap.field.evaluate.bounds import Exposure
from rnimap.field.evaluate.probes import Probe
from rnimap.field.scene import Scene
from rnimap.field.search.regions import Regions

MOST_PATCHES = 20_000
_SMALLEST_M = 1e-5
_ON_THE_STRUCTURE = 1e10
_PAIRS_AT_ONCE, _REGIONS_AT_ONCE = 300_000, 500


@dataclass(frozen=True)
class Peaks(Columns):
    share: Floats
    """An upper bound on the field over its limit. Infinite for a region that touches a structure."""
    xy: Metres
    """Where it is, in the region's frame."""
    within_floor: Mask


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
    patches, count = regions.patches, len(regions)
    seen, settled, worst = np.zeros(count), np.zeros(count), np.zeros((count, 2))
    while len(patches):
        region, centre, radius_m = patches.region, patches.centre, patches.radius_m
        upper = measure(probe.at(region, regions.cells(region, centre, radius_m)))
        tried = np.flatnonzero(upper >= seen[region])
        actual = measure(probe.at(region[tried], regions.cells(region[tried], centre[tried])))
        seen = np.maximum(seen, group_max(region[tried], actual, count))
        leading = tried[actual >= seen[region[tried]]]
        worst[region[leading]] = centre[leading]

        is_open = (upper > seen[region] * (1 + tolerance)) & (radius_m > _SMALLEST_M)
        is_open &= ((4 * np.bincount(region, is_open, count) <= MOST_PATCHES) & (seen < _ON_THE_STRUCTURE))[region]
        settled = np.maximum(settled, group_max(region[~is_open], upper[~is_open], count))
        patches = patches.take(is_open).halved().halved()
    return np.maximum(seen, settled), worst
