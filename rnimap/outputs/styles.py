"""How levels, elements and fields look, the same in every output. Each differs by more than its hue."""

import math
from dataclasses import dataclass

import jinja2
import numpy as np

from rnimap.common.arrays import Floats, Indices
from rnimap.common.language import Language, printable
from rnimap.physics.limits import Level


@dataclass(frozen=True)
class Style:
    colour: str
    width: float
    dashes: str = ""
    opacity: float = 0.0
    hatched: bool = False


_LEVELS = {
    "public": Style("#d9480f", 2.5, opacity=0.22),
    "occupational": Style("#7a0c2e", 2, "7 4", 0.25, hatched=True),
}
_OTHER_LEVELS = (
    Style("#1864ab", 2, "1 5", 0.06),
    Style("#5f3dc4", 2, "10 4 1 4", 0.06),
    Style("#0b7285", 2, "14 6", 0.06),
    Style("#5c940d", 2, "3 3", 0.06),
)
ROLE_STYLES = {
    "radiator": Style("#111111", 3),
    "mast": Style("#1c3f94", 4),
    "guy": Style("#343a40", 1.5, "6 3"),
    "radial": Style("#6b4f1d", 1.5, "1 4"),
}
PASSIVE_STYLE = Style("#868e96", 1.5, "2 3")
FULL_WAVE_STYLE = Style("#862e9c", 1, "2 2", 0.15, hatched=True)
INSIDE_STYLE, CLEAR_STYLE = Style("#c1121f", 3, opacity=0.08), Style("#1b7f3b", 2, "5 4", 0.05)
UNDECIDED_STYLE = Style("#c98a00", 3, opacity=0.15)
"""For a place that is not inside a zone, and yet cannot be called clear."""
UNCLEARED_STYLE = Style("#b36b00", 2.5, "8 4", 0.3)
"""For a place or building that is inside a zone only on typical values."""


@dataclass(frozen=True)
class FieldClass:
    """The fields from `from_v_m` up to, but not including, `to_v_m`."""

    from_v_m: float
    to_v_m: float
    style: Style

    def label(self, words: Language) -> str:
        low, high = self.from_v_m, self.to_v_m
        key = "field_under" if low == 0 else "field_from" if high == math.inf else "field_between"
        return words.say(f"key.{key}", low=f"{low:g}", high=f"{high:g}")


FIELD_CLASSES = (
    FieldClass(0, 1, Style("#f7f8dc", 0.5, opacity=0.9)),
    FieldClass(1, 3, Style("#c3e3b0", 0.5, opacity=0.9)),
    FieldClass(3, 6, Style("#74c2b4", 0.5, opacity=0.9)),
    FieldClass(6, 15, Style("#3793b8", 0.5, opacity=0.9)),
    FieldClass(15, 28, Style("#275c9e", 0.5, opacity=0.9)),
    FieldClass(28, math.inf, Style("#1a2560", 0.5, opacity=0.9)),
)
"""Each is darker than the last. They break at the usual thresholds, and at the lowest European public limit."""
OVER_LIMIT_STYLE = Style("#c1121f", 2.5, opacity=0.35, hatched=True)
"""For a building over a limit, in place of its class: the limit depends on frequency, so no field marks it."""
NO_ESTIMATE_STYLE = Style("#ffffff", 0.5, opacity=0.9)
"""For a building that has no likely range."""
BUILDING_OUTLINE = "#495057"


def field_class(field_v_m: Floats) -> Indices:
    """Each field's position in `FIELD_CLASSES`. One that is unknown counts as the highest."""
    return np.digitize(field_v_m, [each.from_v_m for each in FIELD_CLASSES[1:]])


def level_styles(levels: tuple[Level, ...]) -> dict[str, Style]:
    others = [level.name for level in levels if level.name not in _LEVELS]
    return {
        level.name: _LEVELS.get(level.name) or _OTHER_LEVELS[others.index(level.name) % len(_OTHER_LEVELS)]
        for level in levels
    }


TEMPLATES = jinja2.Environment(
    loader=jinja2.ChoiceLoader(
        [jinja2.PackageLoader("rnimap.outputs", f"{each}/templates") for each in ("gis", "pages")]
    ),
    autoescape=True,
    undefined=jinja2.StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
    finalize=lambda value: printable(value) if type(value) is str else value,
)
