"""What each layer's rows look like and what that means, for QGIS, Google Earth and CAD alike."""

from dataclasses import dataclass, field, replace
from typing import Literal

import numpy as np
import pandas as pd

from rnimap.common.arrays import Indices, Mask
from rnimap.common.language import Language, language
from rnimap.outputs import styles
from rnimap.outputs.styles import FIELD_CLASSES, FieldClass, Style
from rnimap.physics.limits import Level
from rnimap.study.verdicts.typical_values import NEEDS_FIGURES

Where = dict[str, str | bool | None]
"""Values by column. None stands for an empty cell."""


@dataclass(frozen=True)
class LegendEntry:
    """One line of a legend. It is for the rows that have the values in `where` and, if given, a field in a class."""

    label: str
    style: Style
    where: Where = field(default_factory=dict)
    field_class: FieldClass | None = None
    marker: str = "circle"
    fill: Literal["none", "tint", "opaque"] = "tint"

    def matches(self, rows: pd.DataFrame) -> Mask:
        found = np.ones(len(rows), dtype=bool)
        for column, value in self.where.items():
            found &= (rows[column].isna() if value is None else rows[column] == value).to_numpy()
        if self.field_class:
            found &= styles.field_class(rows["field_v_m"].to_numpy()) == FIELD_CLASSES.index(self.field_class)
        return found


@dataclass(frozen=True)
class Legend:
    entries: list[LegendEntry]
    """Each is drawn over those before it."""
    title: str = ""

    def topmost(self, rows: pd.DataFrame) -> Indices:
        """Each row's entry, for formats that give a feature one look."""
        chosen = np.zeros(len(rows), dtype=int)
        for position, entry in enumerate(self.entries):
            chosen[entry.matches(rows)] = position
        return chosen


class Legends:
    def __init__(
        self, levels: list[Level], level_styles: dict[str, Style], words: Language, has_typical_values: bool
    ) -> None:
        """`levels` run from the widest zone to the narrowest, which must not be hidden under the others."""
        self.levels, self.level_styles, self.words = levels, level_styles, words
        self.has_typical_values = has_typical_values

    def of(self, layer: str) -> Legend:
        say = self.words.say
        match layer:
            case "zones":
                return Legend(self._zones())
            case "antenna_zones":
                return Legend([_as_outline(entry) for entry in self._zones()])
            case "full_wave":
                return Legend([LegendEntry(say("key.full_wave"), styles.FULL_WAVE_STYLE)])
            case "antennas":
                return Legend([LegendEntry(say("key.antenna"), styles.ROLE_STYLES["radiator"], marker="triangle")])
            case "elements":
                return Legend(self._elements())
            case "places":
                return Legend(self._places())
            case "buildings":
                return Legend(self._buildings(), say("key.field_title"))
        raise KeyError(layer)

    def _label(self, verdict: str, level: Level) -> str:
        kind = "threshold" if level.is_threshold else "limit"
        return self.words.say(f"key.{verdict}_{kind}", level=self.words.level(level.name))

    def _zones(self) -> list[LegendEntry]:
        return [
            LegendEntry(self._label("over", level), self.level_styles[level.name], {"level": level.name})
            for level in self.levels
        ]

    def _elements(self) -> list[LegendEntry]:
        passive = LegendEntry(self.words.say("role.passive"), styles.PASSIVE_STYLE, {"radiating": False})
        radiating = [
            LegendEntry(self.words.say(f"role.{role}"), style, {"role": role, "radiating": True})
            for role, style in reversed(styles.ROLE_STYLES.items())
        ]
        return [passive, *radiating]

    def _above_threshold(self, level: Level) -> LegendEntry:
        """Passing a threshold breaks no limit, so it keeps the threshold's own colour."""
        style = replace(self.level_styles[level.name], dashes="", width=2.5)
        return LegendEntry(self._label("over", level), style, {"level": level.name, "inside": True}, marker="diamond")

    def _over_limits(self, style: Style) -> list[LegendEntry]:
        """A row that is inside and has a reason is so only on typical values, which is no finding."""
        on_typical_values: Where = {"inside": True, "reason": NEEDS_FIGURES.text(language())}
        uncleared = LegendEntry(self.words.say("place.uncleared"), styles.UNCLEARED_STYLE, on_typical_values)
        findings = [
            LegendEntry(self._label("over", level), style, {"level": level.name, "inside": True, "reason": None})
            for level in self.levels
            if not level.is_threshold
        ]
        entries = [uncleared, *findings] if self.has_typical_values else findings
        return [replace(entry, marker="square") for entry in entries]

    def _places(self) -> list[LegendEntry]:
        """A place has a row for each level, all on one spot. The gravest verdict covers the others."""
        under = [
            LegendEntry(
                self._label("under", level), styles.CLEAR_STYLE, {"level": level.name, "cleared": True}, fill="none"
            )
            for level in self.levels
        ]
        above = [self._above_threshold(level) for level in self.levels if level.is_threshold]
        neither: Where = {"inside": False, "cleared": False}
        undecided = LegendEntry(self.words.say("key.undecided"), styles.UNDECIDED_STYLE, neither, marker="hexagon")
        return [*under, *above, undecided, *self._over_limits(styles.INSIDE_STYLE)]

    def _buildings(self) -> list[LegendEntry]:
        """The classes show what passes a threshold, so only limits are marked.

        A building has a row for each level, and their tints would add up to a darker class. So fills are opaque.
        """
        classes = [LegendEntry(each.label(self.words), each.style, field_class=each) for each in FIELD_CLASSES]
        return [replace(entry, fill="opaque") for entry in classes + self._over_limits(styles.OVER_LIMIT_STYLE)]


def _as_outline(entry: LegendEntry) -> LegendEntry:
    return replace(entry, style=replace(entry.style, width=entry.style.width / 2), fill="none")
