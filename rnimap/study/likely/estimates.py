"""The likely range over each place or building: the greatest sum at a few sample points."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres, first_rows, group_any, group_max, number_rows, spread
from rnimap.field.search.regions import Patches, Regions
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.likely.outlook import Estimate
from rnimap.study.likely.point_sources import point_sources
from rnimap.study.likely.point_sum import summed_field_v_m
from rnimap.study.verdicts.doubts import skipped_antenna_doubts
from rnimap.study.verdicts.standpoints import Standpoints
from rnimap.study.verdicts.verdict import Verdict

_SPACING_M = 8.0
_MOST_SPOTS_ACROSS = 32
_HEIGHT_STEP_M = 3.0
_MOST_HEIGHTS = 30
"""A point on each storey, about every 8 m on the map. A vast place has them further apart."""


def with_estimates(calculation: Calculation, places: Places, verdicts: list[Verdict]) -> list[Verdict]:
    """The same verdicts, each with its place's likely range beside it."""
    standpoints = Standpoints.of(places, calculation.surroundings, calculation.people)
    bounds_v_m = np.array(list({verdict.place: verdict.field_v_m for verdict in verdicts}.values()))
    found = estimates(calculation, standpoints.regions, standpoints.place, bounds_v_m)
    return [replace(verdict, likely=found[verdict.place]) for verdict in verdicts]


def estimates(calculation: Calculation, regions: Regions, owner: Indices, bounds_v_m: Floats) -> list[Estimate]:
    """One for each owner of regions. None exceeds its owner's bound."""
    region, xy = _spots(regions)
    spot, height_m = _heights_m(regions, region, xy)
    earth = regions.frames.take(region).lift(xy)
    datum_m = np.full(len(regions), np.nan) if regions.datum_m is None else regions.datum_m
    fields_v_m = summed_field_v_m(point_sources(calculation), earth[spot], height_m, datum_m[region[spot]])
    highs_v_m = np.minimum(group_max(owner[region[spot]], fields_v_m, len(bounds_v_m)), bounds_v_m)

    inventory = calculation.inventory
    is_near_skipped = np.array([doubt is not None for doubt in skipped_antenna_doubts(regions, inventory.skipped)])
    lacks_antennas = group_any(owner, is_near_skipped, len(bounds_v_m))
    has_typical_values = bool(inventory.antennas.has_typical_values.any())
    pairs = zip(highs_v_m.tolist(), lacks_antennas.tolist(), strict=True)
    return [Estimate(high_v_m, is_lacking, has_typical_values) for high_v_m, is_lacking in pairs]


def _spots(regions: Regions) -> tuple[Indices, Metres]:
    """Positions on each region: the patches are cut small, and one is kept in each square of a grid."""
    spacing_m = np.maximum(2 * regions.discs.radius_m / _MOST_SPOTS_ACROSS, _SPACING_M)
    patches, small = regions.patches, []
    while len(patches):
        is_large = patches.radius_m > spacing_m[patches.region]
        small.append(patches.take(~is_large))
        patches = patches.take(is_large).halved()
    patches = Patches.join(small)
    patches = patches.take(np.argsort(patches.is_triangle, kind="stable"))  # the rim is nearest to the antennas
    square, count = number_rows(patches.region, *np.round(patches.centre / spacing_m[patches.region, None]).T)
    kept = patches.take(first_rows(square, count))
    return kept.region, kept.centre


def _heights_m(regions: Regions, region: Indices, xy: Metres) -> tuple[Indices, Metres]:
    """Heights from the bottom to the top at each spot, or one NaN where any height counts; and the spot of each."""
    columns = regions.cells(region, xy)
    is_known = np.isfinite(columns.low_m.ravel()) & np.isfinite(columns.high_m.ravel())
    low_m = np.where(is_known, columns.low_m.ravel(), np.nan)
    span_m = np.where(is_known, columns.high_m.ravel() - low_m, 0)
    steps = np.minimum(np.ceil(span_m / _HEIGHT_STEP_M), _MOST_HEIGHTS).astype(int)
    spot, step = spread(steps + 1)
    return spot, low_m[spot] + span_m[spot] * step / np.maximum(steps[spot], 1)
