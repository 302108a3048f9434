"""The likely range over each place or building: the greatest sum at a few sample points."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres, first_rows, group_any, group_max, number_rows, spread
from rnimap.field.search.regions import Patches, Regions
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.likely.outlook import Estimate
from rnimap.study.likely.point_sources import PointSources, point_sources
from rnimap.study.likely.point_sum import summed_field_v_m
from rnimap.study.verdicts.doubts import skipped_antenna_doubts
from rnimap.study.verdicts.standpoints import Standpoints
from rnimap.study.verdicts.verdict import Verdict

_SPACING_OVER_RANGE = 0.1
"""Spots are this share of their distance from the nearest antenna apart, so the greatest is missed by about as much."""
_LEAST_SPACING_M = 2.0
_MOST_SPOTS_ON_A_RADIUS = 256
_HEIGHT_STEP_M = 3.0
_MOST_HEIGHTS = 30
"""Each spot has a point on every storey."""


def with_estimates(calculation: Calculation, places: Places, verdicts: list[Verdict]) -> list[Verdict]:
    """The same verdicts, each with its place's likely range beside it."""
    standpoints = Standpoints.of(places, calculation.surroundings, calculation.people)
    bounds_v_m = np.array(list({verdict.place: verdict.field_v_m for verdict in verdicts}.values()))
    found = estimates(calculation, standpoints.regions, standpoints.place, bounds_v_m)
    return [replace(verdict, likely=found[verdict.place]) for verdict in verdicts]


def estimates(calculation: Calculation, regions: Regions, owner: Indices, bounds_v_m: Floats) -> list[Estimate]:
    """One for each owner of regions. None exceeds its owner's bound."""
    sources = point_sources(calculation)
    region, xy = _spots(regions, sources)
    spot, height_m = _heights_m(regions, region, xy)
    earth = regions.frames.take(region).lift(xy)
    datum_m = np.full(len(regions), np.nan) if regions.datum_m is None else regions.datum_m
    fields_v_m = summed_field_v_m(sources, earth[spot], height_m, datum_m[region[spot]])
    highs_v_m = np.minimum(group_max(owner[region[spot]], fields_v_m, len(bounds_v_m)), bounds_v_m)

    inventory = calculation.inventory
    is_near_skipped = np.array([doubt is not None for doubt in skipped_antenna_doubts(regions, inventory.skipped)])
    lacks_antennas = group_any(owner, is_near_skipped, len(bounds_v_m))
    has_typical_values = bool(inventory.antennas.has_typical_values.any())
    pairs = zip(highs_v_m.tolist(), lacks_antennas.tolist(), strict=True)
    return [Estimate(high_v_m, is_lacking, has_typical_values) for high_v_m, is_lacking in pairs]


def _spots(regions: Regions, sources: PointSources) -> tuple[Indices, Metres]:
    """Positions on each region, closer together near an antenna. The patches are cut until they are that small."""
    from scipy.spatial import KDTree  # slow to import, and most runs ask for no estimate

    antennas = KDTree(sources.earth)
    least_m = np.maximum(regions.discs.radius_m / _MOST_SPOTS_ON_A_RADIUS, _LEAST_SPACING_M)
    patches, found = regions.patches, []
    while len(patches):
        range_m, _ = antennas.query(regions.frames.take(patches.region).lift(patches.centre))
        spacing_m = np.maximum((range_m - patches.radius_m) * _SPACING_OVER_RANGE, least_m[patches.region])
        is_small = patches.radius_m <= spacing_m
        found.append(_thinned(patches.take(is_small), spacing_m[is_small]))
        patches = patches.take(~is_small).halved()
    kept = Patches.join(found)
    return kept.region, kept.centre


def _thinned(patches: Patches, spacing_m: Metres) -> Patches:
    """One in each square of a grid, since an intricate outline has far more patches than are needed."""
    side_m = 2 ** np.floor(np.log2(spacing_m))
    square, count = number_rows(patches.region, side_m, *np.round(patches.centre / side_m[:, None]).T)
    return patches.take(first_rows(square, count))


def _heights_m(regions: Regions, region: Indices, xy: Metres) -> tuple[Indices, Metres]:
    """Heights from the bottom to the top at each spot, or one NaN where any height counts; and the spot of each."""
    columns = regions.cells(region, xy)
    is_known = np.isfinite(columns.low_m.ravel()) & np.isfinite(columns.high_m.ravel())
    low_m = np.where(is_known, columns.low_m.ravel(), np.nan)
    span_m = np.where(is_known, columns.high_m.ravel() - low_m, 0)
    steps = np.minimum(np.ceil(span_m / _HEIGHT_STEP_M), _MOST_HEIGHTS).astype(int)
    spot, step = spread(steps + 1)
    return spot, low_m[spot] + span_m[spot] * step / np.maximum(steps[spot], 1)
