"""Searching many regions at once. Those that lie close together are a *district*, and share their terms.

A district's emitters are of two sorts. The field of the *near* ones changes much across one region, so a search asks
about them often. That of the *far* ones, which are most of a town, hardly does, so it asks about them seldom. Both are
bounded alike: a poor choice between the two costs time, and nothing else.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from rnimap.common.arrays import (
    Columns,
    Indices,
    Mask,
    Metres,
    batches,
    first_rows,
    group_max,
    norm,
    number_rows,
    offsets_of,
    running_totals,
)
from rnimap.common.geodesy import Frames
from rnimap.common.parallel import in_processes
from rnimap.field.evaluate.bounds import Exposure
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.probes import Probe
from rnimap.field.geometry.discs import Discs
from rnimap.field.scene import Scene
from rnimap.field.search.regions import PAIRS_AT_ONCE, REGIONS_AT_ONCE, Regions
from rnimap.field.sums import NEAREST_M, Sums

Found = TypeVar("Found", bound=Columns)

DISTRICT_M = 500.0
"""The side of a district. In a town it holds enough buildings to make wide blocks, and is near only a few sites."""
_ALWAYS_NEAR = 20
"""So many emitters are near in any case, so that a modest input has no far ones."""
_FAR_IN_TOLERANCES = 1.0
"""By the formula, the far emitters change across a region by at most this many times the search's tolerance."""
_JOBS, _LEAST_REGIONS_IN_A_JOB = 8, 100
"""Enough jobs for the cores to finish together, but none so small that starting it would count."""
_SINGLE_PRECISION_FROM = 0.01
"""A tolerance that leaves ample room for it."""


@dataclass(frozen=True)
class Districts:
    regions: Regions
    district: Indices
    """That of each region. It is sorted."""
    frames: Frames
    lift_m: Metres
    """How far the ground of each region is above that of its district."""
    near: Probe
    far: Probe
    summed: bool

    @classmethod
    def of(
        cls, scenes: Sequence[Scene], regions: Regions, district: Indices, summed: bool, tolerance: float
    ) -> "Districts":
        count = int(district[-1]) + 1
        discs = regions.discs.enclosing(district, count)
        frames = Frames.at(discs.centre)
        datum_m, lift_m = None, np.zeros(len(regions))
        if regions.datum_m is not None:
            datum_m = regions.datum_m[first_rows(district, count)]
            lift_m = np.nan_to_num(regions.datum_m - datum_m[district])
        probe = Probe.over(scenes, discs, frames, datum_m, summed)
        probe = replace(probe, in_single_precision=tolerance >= _SINGLE_PRECISION_FROM)

        region_radius_m = group_max(district, regions.discs.radius_m, count)
        is_far_emitter = np.all([_far_emitters(each, discs, region_radius_m, tolerance) for each in scenes], axis=0)
        is_far = is_far_emitter[probe.terms.frame, scenes[0].emissions.emitter[probe.terms.emission]]
        near = replace(probe, terms=probe.terms.take(~is_far))
        far = replace(probe, terms=probe.terms.take(is_far), backgrounds=Sums.zeros((count, len(scenes))))
        return cls(regions, district, frames, lift_m, near, far, summed)

    def at(self, probe: Probe, region: Indices, cells: Cells) -> Exposure:
        """What the `near` or the `far` probe finds in single cells. Each is in the frame of its `region`, sorted."""
        if probe is self.far and not len(probe.terms):
            shape = len(region), len(probe.scenes)
            return Exposure(Sums.zeros(shape), np.zeros(shape))
        district, lift_m = self.district[region], by_block(self.lift_m[region])
        xy = self.frames.take(district).flatten(self.regions.frames.take(region).lift(cells.origin))
        return probe.at(district, replace(cells, origin=xy, low_m=cells.low_m + lift_m, high_m=cells.high_m + lift_m))

    def together(self, near: Exposure, far: Exposure) -> Exposure:
        combine = np.add if self.summed else np.maximum
        sums = Sums.by_effect(lambda effect: combine(near.sums.of(effect), far.sums.of(effect)))
        return Exposure(sums, np.maximum(near.floor, far.floor))


def by_districts(
    scenes: Sequence[Scene], regions: Regions, summed: bool, tolerance: float, search: Callable[[Districts], Found]
) -> Found:
    """Search a few districts at a time, on every core, in scenes that are alike. The rows are those of `regions`."""
    scene = scenes[0]
    district, count = _district_numbers(scene, regions)
    order = np.argsort(district, kind="stable")
    offsets = offsets_of(district[order], count)
    regions_in_a_job = np.clip(len(regions) / _JOBS, _LEAST_REGIONS_IN_A_JOB, REGIONS_AT_ONCE)
    memory = np.maximum(np.diff(offsets) / regions_in_a_job, len(scene.structure.pieces) / PAIRS_AT_ONCE)
    jobs = [order[offsets[rows.start] : offsets[rows.stop]] for rows in batches(memory, 1)]

    def search_job(chosen: Indices) -> Found:
        from_zero = district[chosen] - district[chosen[0]]
        return search(Districts.of(scenes, regions.take(chosen), from_zero, summed, tolerance))

    found = in_processes(search_job, jobs, sizes=list(map(len, jobs)), are_long=True)
    return found[0].join(found).take(np.argsort(order))


def _district_numbers(scene: Scene, regions: Regions) -> tuple[Indices, int]:
    """Each region's district, and their number. A region that is larger than a district is one on its own."""
    cube = np.floor(regions.discs.centre / DISTRICT_M)
    alone = np.where(regions.discs.radius_m > DISTRICT_M, np.arange(len(regions)), -1)
    datum_m = np.zeros(len(regions)) if regions.datum_m is None else regions.datum_m
    # A structure that states no ground stands on each region's own, so only regions on one level can share its terms.
    all_state_their_ground = not np.isnan(scene.structure.pieces.stated_m).any()
    return number_rows(*cube.T, alone, np.isnan(datum_m) if all_state_their_ground else datum_m)


def _far_emitters(scene: Scene, discs: Discs, region_radius_m: Metres, tolerance: float) -> Mask:
    """As (district, emitter). Within ρ of a point at a distance r, the square of a field changes by 2ρ/r of itself."""
    range_m = norm(scene.discs.centre - discs.centre[:, None])
    radii_m = scene.discs.radius_m + discs.radius_m[:, None]
    gap_m = np.maximum(range_m - radii_m, NEAREST_M)
    least = scene.strengths.at(range_m + radii_m + NEAREST_M).squared_share
    change = scene.strengths.at(gap_m).squared_share * 2 * region_radius_m[:, None] / gap_m
    is_far = running_totals(change) < _FAR_IN_TOLERANCES * tolerance * least.sum(axis=1, keepdims=True)
    is_among_nearest = np.argsort(np.argsort(gap_m, axis=1), axis=1) < _ALWAYS_NEAR
    return np.asarray(is_far & ~is_among_nearest & (gap_m > scene.reach_m))
