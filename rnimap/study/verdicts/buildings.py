"""The greatest field at each building, and the height at which it occurs. Walls and roofs give no shielding."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from rnimap.common.arrays import Columns, Floats, Mask, Metres
from rnimap.common.language import say
from rnimap.field.evaluate.cells import by_block
from rnimap.field.evaluate.probes import Probe
from rnimap.field.scene import Scene
from rnimap.field.search.peaks import in_batches, peaks
from rnimap.field.search.regions import Regions, Storeys
from rnimap.physics.limits import PEAK_FIELD
from rnimap.study.calculation import Calculation

TOLERANCE = 0.02
"""On the square of the field. The value given is an upper bound."""
_SLICES, _ROUNDS = 8, 4


@dataclass(frozen=True)
class BuildingVerdicts(Columns):
    """At one level, for each building. Field and share are infinite for one that touches a structure."""

    inside: Mask
    field_v_m: Floats
    share_of_limit: Floats
    worst_height_m: Metres
    """Above the ground there."""


def building_regions(calculation: Calculation) -> Regions:
    """Every storey, and a person on the roof."""
    buildings, people = calculation.surroundings.buildings, calculation.people
    high_m = np.fmin(buildings.height_m + people.on_roofs_m, np.inf)
    storeys = Storeys(np.zeros(len(buildings)), high_m, buildings.ground_elevation_m)
    parts, building = shapely.get_parts(buildings.footprint, return_index=True)
    return Regions.of(parts, building, storeys, people)


def judge_buildings(calculation: Calculation) -> dict[str, BuildingVerdicts]:
    """By level name."""
    if not len(calculation.surroundings.buildings):
        none = BuildingVerdicts(np.zeros(0, bool), *np.zeros((3, 0)))
        return {level.name: none for level in calculation.settings.levels}
    calculation.progress(say("progress.buildings"))
    regions, summed = building_regions(calculation), calculation.settings.summed

    field_scene = calculation.scene_in_space(PEAK_FIELD, summed)
    field = peaks(field_scene, regions, summed, TOLERANCE)
    worst_height_m, verdicts = _worst_heights_m(field_scene, regions, field.xy, summed), {}
    for level in calculation.settings.levels:
        found = peaks(calculation.scene_in_space(level, summed), regions, summed, TOLERANCE)
        verdicts[level.name] = BuildingVerdicts(
            (found.share >= 1) | found.within_floor, field.share, found.share, worst_height_m
        )
    return verdicts


def _worst_heights_m(scene: Scene, regions: Regions, xy: Metres, summed: bool) -> Metres:
    """Where the field is greatest, up the column at one position in each region."""
    found: list[Metres] = []
    for batch in in_batches(scene, regions):
        start = sum(map(len, found))
        probe = Probe.over(scene, batch.discs, batch.frames, batch.datum_m, summed)
        found.append(_worst_slices_m(probe, batch, xy[start : start + len(batch)]))
    return np.concatenate(found)


def _worst_slices_m(probe: Probe, regions: Regions, xy: Metres) -> Metres:
    each, terms = np.arange(len(regions)), probe.terms
    column, region = regions.cells(each, xy), np.repeat(each, _SLICES)
    ground_m, top_m = np.nan_to_num(column.low_m.ravel(), neginf=0), regions.storeys.high_m
    # A building of unknown height is searched up to the highest antenna.
    antennas_m = np.full(len(regions), 0.0)
    np.fmax.at(antennas_m, terms.frame, terms.top_m.max(axis=1) - ground_m[terms.frame])
    top_m = np.where(np.isinf(top_m), antennas_m, top_m)
    low_m, span_m = (
        np.zeros(len(regions)),
        np.where(np.isinf(column.high_m.ravel()), top_m, column.high_m.ravel() - ground_m),
    )
    for _ in range(_ROUNDS):
        span_m = span_m / _SLICES
        bottoms_m = (ground_m + low_m)[:, None] + span_m[:, None] * np.arange(_SLICES)
        slices = replace(column.take(region), low_m=by_block(bottoms_m), high_m=by_block(bottoms_m + span_m[:, None]))
        squared = probe.at(region, slices).sums.squared_share.reshape(-1, _SLICES)
        low_m = low_m + span_m * (_SLICES - 1 - squared[:, ::-1].argmax(axis=1))  # of equals, the highest
    return np.minimum(np.round(low_m + span_m, 2), top_m)
