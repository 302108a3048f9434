"""The buildings of a study, most exposed first, and how each stands."""

import numpy as np
import shapely

from rnimap.physics.limits import Level
from rnimap.study.study import Study
from rnimap.study.verdicts.doubts import doubts
from rnimap.study.verdicts.margins import FieldLimit, peak_limit
from rnimap.study.verdicts.verdict import Standing, gravest, standing_of


class RankedBuildings:
    def __init__(self, study: Study) -> None:
        self.buildings, self.levels = study.calculation.surroundings.buildings, study.settings.levels
        self.verdicts = study.building_verdicts
        self.main_level = study.settings.main_level if study.settings.main_level in self.levels else self.levels[0]
        main, shown = self.verdicts[self.main_level.name], study.shown_buildings
        self.order = shown[np.lexsort((-main.share_of_limit[shown], ~main.inside[shown]))]
        parts, owner = shapely.get_parts(self.buildings.footprint, return_index=True)
        self.doubts = doubts(parts, owner, len(self.buildings), study.inventory.skipped)
        self._tables_v_m = np.unique(study.calculation.distances(self.main_level).e_ref_v_m)
        self.skipped_count = study.calculation.surroundings.building_files.skipped_count

    def limit(self, building: int) -> FieldLimit:
        """At the main level."""
        main = self.verdicts[self.main_level.name]
        return peak_limit(main.field_v_m[building], main.share_of_limit[building], self._tables_v_m)

    def standing(self, building: int, level: Level) -> Standing:
        inside = self.verdicts[level.name].inside[building]
        return standing_of(inside, self.doubts[building] is not None, level.is_threshold)

    def standings(self) -> list[Standing]:
        """The gravest of each building."""
        return [gravest(self.standing(building, level) for level in self.levels) for building in self.order]
