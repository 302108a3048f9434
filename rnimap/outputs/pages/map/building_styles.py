"""Buildings as the map and the editor colour and word them."""

from dataclasses import asdict
from typing import Any

import numpy as np

from rnimap.common.arrays import Geometries, Indices, Mask, Texts
from rnimap.common.language import Language
from rnimap.outputs import styles
from rnimap.outputs.frames import per_value
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.facts import SPACE
from rnimap.outputs.pages.likely_facts import range_text
from rnimap.outputs.pages.verdict_facts import field_headline
from rnimap.physics.limits import Level
from rnimap.study.verdicts.verdict import Standing, standing_of

OVER_LIMIT = len(styles.FIELD_CLASSES)
UNCLEARED = OVER_LIMIT + 1
NO_ESTIMATE = UNCLEARED + 1
"""The looks that follow those of the field classes."""


def building_styles() -> list[dict[str, Any]]:
    """By look."""
    classes = [asdict(each.style) | {"outline": styles.BUILDING_OUTLINE} for each in styles.FIELD_CLASSES]
    no_estimate = asdict(styles.NO_ESTIMATE_STYLE) | {"outline": styles.BUILDING_OUTLINE}
    return [*classes, asdict(styles.OVER_LIMIT_STYLE), asdict(styles.UNCLEARED_STYLE), no_estimate]


class ShownBuildings:
    """The `buildings` layer with one row for each building, the most exposed first."""

    def __init__(self, layers: Layers, words: Language) -> None:
        layer, self.words, self.study = layers.buildings, words, layers.study
        assert layer is not None
        by_level = {level: layer[layer["level"] == level.name] for level in self.study.settings.levels}
        order = np.argsort(-next(iter(by_level.values()))["field_v_m"].to_numpy(), kind="stable")
        self.by_level = {level: rows.iloc[order] for level, rows in by_level.items()}
        self.rows = next(iter(self.by_level.values()))
        self._buildings = self.study.shown_buildings[order]
        self.footprints: Geometries = self.rows.geometry.to_numpy()
        self.names: Texts = self.rows["name"].to_numpy(dtype=object)

    @property
    def looks(self) -> Indices:
        looks = styles.field_class(self.rows["field_v_m"].to_numpy())
        looks[self.have_standing(Standing.UNCLEARED)] = UNCLEARED
        looks[self.have_standing(Standing.INSIDE)] = OVER_LIMIT
        return looks

    @property
    def likely_looks(self) -> Indices:
        """By the high end of the likely range."""
        highs_v_m = self.rows["likely_high_v_m"].to_numpy()
        has_range = (highs_v_m > 0) & np.isfinite(self.rows["field_v_m"].to_numpy())
        return np.where(has_range, styles.field_class(highs_v_m), NO_ESTIMATE)

    @property
    def headlines(self) -> Texts:
        return per_value(self.rows["field_v_m"].to_numpy(), lambda field_v_m: field_headline(field_v_m, self.words))

    @property
    def fields(self) -> Texts:
        """The bare figures, for a column whose heading says that they are bounds."""
        fields_v_m = self.rows["field_v_m"].to_numpy()
        texts = per_value(fields_v_m, lambda field_v_m: f"{self.words.up(field_v_m)}{SPACE}V/m")
        texts[np.isinf(fields_v_m)] = self.words.say("place.touches")
        return texts

    def facts(self) -> dict[str, Texts]:
        """For each label, its text for every building."""
        words = self.words

        def height(value_m: float) -> str:
            return words.say("map.height_unknown") if np.isnan(value_m) else f"{words.number(value_m, 3)}{SPACE}m"

        return self._likely_facts() | {
            words.say("map.worst_height"): per_value(self.rows["worst_height_m"].to_numpy(), height),
            words.say("map.building_height"): per_value(self.rows["height_m"].to_numpy(), height),
        }

    def _likely_facts(self) -> dict[str, Texts]:
        if not (estimates := self.study.building_estimates):
            return {}
        pairs = zip(self._buildings, self.rows["field_v_m"], strict=True)
        ranges = [range_text(estimates[building], bound_v_m, self.words) for building, bound_v_m in pairs]
        return {self.words.say("likely.label"): np.array(ranges, dtype=object)}

    def outlooks(self, level: Level) -> Texts:
        """What to say in place of the standing: only beside a threshold, with the likely range. Otherwise empty."""
        outlooks = self.study.building_outlooks(level, self._buildings)
        return np.array([self.words.say(f"outlook.{each}") if each else "" for each in outlooks], dtype=object)

    def verdicts(self, level: Level) -> Texts:
        phrases = self.words.phrases["map"]
        texts = per_value(self.standings(level), lambda each: phrases.get(f"building_{each}") or phrases[each])
        outlooks = self.outlooks(level)
        return np.where(outlooks == "", texts, outlooks)

    def standings(self, level: Level) -> Texts:
        rows = self.by_level[level]
        standings = [
            standing_of(inside, is_doubted, level.is_threshold).value
            for inside, is_doubted in zip(rows["inside"], rows["reason"].notna(), strict=True)
        ]
        return np.array(standings, dtype=object)

    def have_standing(self, standing: Standing) -> Mask:
        """True for each building that has it at any level."""
        return np.asarray(np.logical_or.reduce([self.standings(level) == standing for level in self.by_level]))

    def shares(self, level: Level) -> Texts:
        """Empty for a threshold, which is no limit, and for a building that touches a structure."""
        rows = self.by_level[level]
        shares = per_value(rows["share_of_limit"].to_numpy(), lambda share: f"{self.words.up(100 * share)}{SPACE}%")
        shares[np.isinf(rows["field_v_m"].to_numpy()) | level.is_threshold] = ""
        return shares
