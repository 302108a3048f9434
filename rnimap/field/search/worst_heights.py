"""The height at which the field is greatest in each region. It is a finding to show, and no bound."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Metres
from rnimap.field.evaluate.bounds import Exposure
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.scene import Scene, are_alike
from rnimap.field.search.districts import Districts, by_districts
from rnimap.field.search.peaks import Peaks, peaks, peaks_in
from rnimap.field.search.regions import Regions
from rnimap.field.sums import NEAREST_M

_SLICES = (8, 8, 8, 8)
"""In each round the worst slice is cut into so many, which finds the height to 1 part in 4096: 1 cm in 40 m."""
_ROUGH_SLICES = (8, 4, 4)
_ROUGH_FROM = 0.05
"""With a tolerance this large, 1 part in 128 is enough."""


@dataclass(frozen=True)
class PeaksWithHeights(Columns):
    peaks: Peaks
    """By region and scene."""
    height_m: Metres
    """That of the first scene's peak, above the ground there."""


def peaks_with_heights(scenes: Sequence[Scene], regions: Regions, summed: bool, tolerance: float) -> PeaksWithHeights:
    """As `peaks` in each scene, with the worst height up the column at the peak of the first."""
    rounds = _ROUGH_SLICES if tolerance >= _ROUGH_FROM else _SLICES

    def search(districts: Districts) -> PeaksWithHeights:
        found = peaks_in(districts, tolerance)
        return PeaksWithHeights(found, _worst_heights_m(districts, found.xy[:, 0], rounds))

    if are_alike(scenes):
        return by_districts(scenes, regions, summed, tolerance, search)
    first = by_districts(scenes[:1], regions, summed, tolerance, search)
    apart = [first.peaks.of_scene(0), *(peaks(other, regions, summed, tolerance) for other in scenes[1:])]
    columns = zip(*(vars(each).values() for each in apart), strict=True)
    return replace(first, peaks=Peaks(*(np.stack(by_scene, axis=1) for by_scene in columns)))


def _worst_heights_m(districts: Districts, xy: Metres, rounds: tuple[int, ...]) -> Metres:
    stances = districts.regions.stances
    column = districts.regions.cells(np.arange(len(xy)), xy)
    foot_m = np.nan_to_num(column.low_m.ravel(), neginf=0)
    # A building of unknown height is searched up to the highest antenna.
    highest_m = np.full(len(districts.frames), np.nan)
    for terms in (districts.near.terms, districts.far.terms):
        np.fmax.at(highest_m, terms.frame, terms.top_m.max(axis=1))
    to_antennas_m = np.fmax(highest_m[districts.district] - districts.lift_m - foot_m, 0)
    height_m = np.where(np.isinf(stances.high_m), to_antennas_m, stances.high_m)
    head_m = column.high_m.ravel()
    tall_m = np.where(np.isinf(head_m), height_m, head_m - foot_m)
    worst_m = _worst_elevations_m(districts, column, foot_m, tall_m, rounds)

    # The column spans every reading of the ground. The height counts from the stated one, if that lies below.
    ground_m = np.where(stances.floor_m <= worst_m, stances.floor_m, foot_m)
    return np.minimum(np.round(worst_m - ground_m, 2), np.fmax(height_m, stances.ceiling_m - ground_m))


def _worst_elevations_m(
    districts: Districts, column: Cells, foot_m: Metres, tall_m: Metres, rounds: tuple[int, ...]
) -> Metres:
    """The far emitters change little up a column, so they are interpolated between its two ends."""
    each = np.arange(len(column))
    at_foot, at_head = (
        districts.at(districts.far, each, replace(column, low_m=by_block(end_m), high_m=by_block(end_m))).of_scene(0)
        for end_m in (foot_m, foot_m + tall_m)
    )

    def far_at(region: Indices, elevation_m: Metres) -> Exposure:
        share: Floats = (elevation_m - foot_m[region]) / np.maximum(tall_m[region], NEAREST_M)
        low, high = at_foot.take(region), at_head.take(region)
        sums = low.sums.map(lambda added: added * (1 - share)) + high.sums.map(lambda added: added * share)
        return replace(low, sums=sums)

    bottom_m, thickness_m = foot_m, tall_m
    for count in rounds:
        region = np.repeat(each, count)
        thickness_m = thickness_m / count
        bottoms_m = bottom_m[:, None] + thickness_m[:, None] * np.arange(count)
        tops_m = bottoms_m + thickness_m[:, None]
        slices = replace(column.take(region), low_m=by_block(bottoms_m), high_m=by_block(tops_m))
        near = districts.at(districts.near, region, slices).of_scene(0)
        at_ends = [districts.together(near, far_at(region, end_m.ravel())) for end_m in (bottoms_m, tops_m)]
        squared = np.maximum(*(end.sums.squared_share for end in at_ends)).reshape(-1, count)
        worst_slice = count - 1 - squared[:, ::-1].argmax(axis=1)  # of equals, the highest
        bottom_m = bottoms_m[each, worst_slice]
    return bottom_m + thickness_m
