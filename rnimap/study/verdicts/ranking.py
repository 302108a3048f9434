"""The buildings of a study, most exposed first, and how each stands."""

import numpy as np

from rnimap.physics.limits import Level
from rnimap.study.study import Study
from rnimap.study.verdicts.margins import FieldLimit, peak_limit
from rnimap.study.verdicts.verdict import Standing, gravest


class RankedBuildings:
    def __init__(self, study: Study) -> None:
        surroundings = study.calculation.surroundings
        self.study = study
        self.buildings = surroundings.whole_buildings
        self.skipped_count = surroundings.building_files.skipped_count
        self.levels = study.settings.levels
        self.verdicts = study.building_verdicts
        self.main_level = study.settings.main_level if study.settings.main_level in self.levels else self.levels[0]
        shown = self.verdicts[self.main_level.name].take(study.shown_buildings)
        self.order = study.shown_buildings[np.lexsort((-shown.share_of_limit, ~shown.inside))]
        self._tables_v_m = np.unique(study.calculation.distances(self.main_level).e_ref_v_m)

    @property
    def are_all_cleared(self) -> bool:
        return not self.skipped_count and all(each.cleared[self.order].all() for each in self.verdicts.values())

    def limit(self, building: int) -> FieldLimit:
        """At the main level."""
        main = self.verdicts[self.main_level.name]
        return peak_limit(main.field_v_m[building], main.share_of_limit[building], self._tables_v_m)

    def standing(self, building: int, level: Level) -> Standing:
        return self.verdicts[level.name].standing(building, level)

    def standings(self) -> list[Standing]:
        """The gravest of each building."""
        return [gravest(self.standing(building, level) for level in self.levels) for building in self.order]
