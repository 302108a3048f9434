"""The greatest field at each building, and the height at which it occurs. Walls and roofs give no shielding."""

from dataclasses import dataclass

import numpy as np
import shapely

from rnimap.common.arrays import Array, Columns, Floats, Indices, Mask, Metres
from rnimap.common.language import say
from rnimap.field.ground.stances import Stances
from rnimap.field.search.peaks import Peaks
from rnimap.field.search.regions import Regions
from rnimap.field.search.worst_heights import PeaksWithHeights, peaks_with_heights
from rnimap.physics.limits import PEAK_FIELD, Level
from rnimap.readers.table import cells
from rnimap.study.calculation import Calculation
from rnimap.study.verdicts.doubts import Doubts
from rnimap.study.verdicts.verdict import Standing, standing_of

TOLERANCE = 0.0199
"""On the square of the field, so 1 % on the field once rounding is allowed for. The value given is an upper bound."""
ROUGH_TOLERANCE = 0.1
"""The same, so 5 %, for a building of a large town that is far from every limit. That search is five times quicker."""
ALWAYS_CLOSE = 500
"""So many of the most exposed buildings are searched to `TOLERANCE` in any case."""
_NEAR_A_LIMIT = (0.5, np.inf)
_NEAR_A_THRESHOLD = (0.9, 1.1)
"""The rough shares that call for a close search. Much of a town may be over half of a threshold."""


@dataclass(frozen=True)
class BuildingVerdicts(Columns):
    """At one level, for each building. Field and share are infinite for one that touches a structure."""

    inside: Mask
    doubt: Array
    """A `Note` on why a building that is not inside still cannot be called clear, or None."""
    field_v_m: Floats
    share_of_limit: Floats
    worst_height_m: Metres
    """Above the ground there."""
    tolerance_percent: Floats
    """The most that the search adds to the field and to the share."""

    @property
    def cleared(self) -> Mask:
        is_sure = np.array([doubt is None for doubt in self.doubt], dtype=bool)
        return np.asarray(is_sure & ~self.inside)

    def standing(self, building: int, level: Level) -> Standing:
        return standing_of(self.inside[building], self.doubt[building] is not None, level.is_threshold)


def building_regions(calculation: Calculation) -> tuple[Regions, Indices]:
    """Every storey, and a person on the roof; and the whole building that each region belongs to.

    The first regions have the very heights that the zones give to each building. On flat ground, those allow for the
    stated ground of the nearby sites only. So a building that states its ground gets a second region, which stands at
    its true level against every antenna, however far.
    """
    surroundings, people = calculation.surroundings, calculation.people
    buildings = surroundings.buildings
    as_in_zones = surroundings.building_stances(people)
    implied_ground_m = buildings.roof_elevation_m - buildings.height_m
    ground_m = np.fmin(buildings.ground_elevation_m, implied_ground_m)
    can_be_levelled = surroundings.terrain is None and len(surroundings.site_grounds) > 0
    levelled = np.flatnonzero(~np.isnan(ground_m) & can_be_levelled)
    top_m = np.fmax(as_in_zones.high_m, buildings.roof_elevation_m - ground_m + people.on_roofs_m)
    as_stated = Stances.above_ground(as_in_zones.low_m, top_m).take(levelled)

    building = np.concatenate([np.arange(len(buildings)), levelled])
    parts, region = shapely.get_parts(buildings.footprint[building], return_index=True)
    stated_ground_m = np.concatenate([np.full(len(buildings), np.nan), ground_m[levelled]])
    regions = Regions.of(parts, region, Stances.join([as_in_zones, as_stated]), stated_ground_m, people)
    return regions, surroundings.whole_building[building]


def judge_buildings(calculation: Calculation) -> dict[str, BuildingVerdicts]:
    """By level name, for each of the `whole_buildings`."""
    settings = calculation.settings
    if not len(calculation.surroundings.buildings):
        none = BuildingVerdicts(np.zeros(0, bool), cells([]), *np.zeros((4, 0)))
        return {level.name: none for level in settings.levels}
    calculation.progress(say("progress.buildings"))
    regions, building = building_regions(calculation)
    doubts = Doubts(calculation, regions, building)

    found, is_close = _search(calculation, regions, building)
    field = found.peaks.of_scene(0)
    strongest = field.worst_regions(building)
    field_v_m, height_m = field.share[strongest], found.height_m[strongest]
    tolerance_percent = np.round(100 * np.where(is_close, TOLERANCE, ROUGH_TOLERANCE) / 2)
    verdicts = {}
    for level, worst in zip(settings.levels, _worst_by_level(found, building), strict=True):
        doubt = cells(doubts.at(level))
        doubt[worst.inside] = None
        verdicts[level.name] = BuildingVerdicts(
            worst.inside, doubt, field_v_m, worst.share, height_m, tolerance_percent
        )
    return verdicts


def _search(calculation: Calculation, regions: Regions, building: Indices) -> tuple[PeaksWithHeights, Mask]:
    """The peaks of the field and then of each level, and which buildings were searched closely.

    A large town is first searched roughly, to choose them.
    """
    levels, summed = calculation.settings.levels, calculation.settings.summed
    scenes = [calculation.scene_in_space(level, summed) for level in (PEAK_FIELD, *levels)]
    count = int(building.max()) + 1
    if count <= ALWAYS_CLOSE:
        return peaks_with_heights(scenes, regions, summed, TOLERANCE), np.ones(count, dtype=bool)
    rough = peaks_with_heights(scenes, regions, summed, ROUGH_TOLERANCE)
    is_close = np.any(list(map(_need_a_close_search, levels, _worst_by_level(rough, building))), axis=0)
    chosen = np.flatnonzero(is_close[building])
    close = peaks_with_heights(scenes, regions.take(chosen), summed, TOLERANCE)
    row = np.arange(len(regions))
    row[chosen] = len(regions) + np.arange(len(chosen))
    return PeaksWithHeights.join([rough, close]).take(row), is_close


def _worst_by_level(found: PeaksWithHeights, building: Indices) -> list[Peaks]:
    """For each level, the peak of each building."""
    by_level = [found.peaks.of_scene(column) for column in range(1, found.peaks.share.shape[1])]
    return [each.take(each.worst_regions(building)) for each in by_level]


def _need_a_close_search(level: Level, rough: Peaks) -> Mask:
    """True for the most exposed buildings, and for all whose verdict could depend on how closely they are searched."""
    low, high = _NEAR_A_THRESHOLD if level.is_threshold else _NEAR_A_LIMIT
    is_needed = ((low <= rough.share) & (rough.share <= high)) | rough.within_floor
    is_needed[np.argsort(-rough.share)[:ALWAYS_CLOSE]] = True
    return np.asarray(is_needed)
