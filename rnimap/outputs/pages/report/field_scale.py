"""Each place's likely range, bound, measurement and limit, laid out on one linear scale in millimetres of paper."""

import math
from typing import Any

from rnimap.common.language import Language
from rnimap.outputs.pages.drawings.paper import shortened
from rnimap.outputs.pages.facts import SPACE
from rnimap.outputs.pages.likely_facts import range_text
from rnimap.outputs.pages.verdict_facts import verdict_facts
from rnimap.study.verdicts.margins import Basis
from rnimap.study.verdicts.verdict import Verdict

LENGTH_MM = 98.0
_MOST_TIMES_THE_LIMIT = 2.0
"""A greater bound runs off the scale, with an arrow. Otherwise it would squeeze all else into a corner."""
_MOST_TICKS = 8
_THINNEST_MM = 0.8
_LONGEST_NAME = 44


class FieldScale:
    length_mm = LENGTH_MM

    def __init__(self, verdicts: list[Verdict], thresholds_v_m: list[float], words: Language) -> None:
        self._words = words
        greatest_limit_v_m = max(map(_limit_v_m, verdicts))
        fields_v_m = [
            field for each in verdicts for field in (each.field_v_m, each.measured_v_m) if math.isfinite(field)
        ]
        needed_v_m = min(max([greatest_limit_v_m, *fields_v_m]), _MOST_TIMES_THE_LIMIT * greatest_limit_v_m)
        step_v_m = _round_step(needed_v_m / _MOST_TICKS)
        steps = math.floor(needed_v_m / step_v_m) + 1
        self._end_v_m = steps * step_v_m
        self.ticks = [(self._at_mm(step * step_v_m), words.number(step * step_v_m)) for step in range(steps + 1)]
        shown_v_m = sorted(each for each in thresholds_v_m if each <= self._end_v_m)
        self.thresholds_mm = list(map(self._at_mm, shown_v_m))
        self.thresholds = ", ".join(self._v_m(words.number(each)) for each in shown_v_m)
        self.rows = list(map(self._row, verdicts))

    def _at_mm(self, field_v_m: float) -> float:
        return round(LENGTH_MM * min(field_v_m / self._end_v_m, 1), 2)

    def _v_m(self, figure: str) -> str:
        return f"{figure}{SPACE}V/m"

    def _row(self, verdict: Verdict) -> dict[str, Any]:
        words, likely = self._words, verdict.likely
        assert likely is not None
        is_measured = not math.isnan(verdict.measured_v_m)
        # With a skipped antenna nearby, neither figure is what this page says that it is.
        has_figures = not (verdict.touches_structure or likely.lacks_antennas)
        return {
            "name": shortened(verdict.name, _LONGEST_NAME),
            "heights": verdict_facts(verdict, words)["heights"],
            "no_figures": ""
            if has_figures
            else words.say("parents.touches" if verdict.touches_structure else "parents.incomplete"),
            "range": range_text(likely, verdict.field_v_m, words) if has_figures else "",
            "low_mm": self._at_mm(likely.low_v_m),
            "width_mm": max(self._at_mm(likely.high_v_m) - self._at_mm(likely.low_v_m), _THINNEST_MM),
            "bound": self._v_m(words.up(verdict.field_v_m)) if has_figures else "",
            "bound_mm": self._at_mm(verdict.field_v_m),
            "is_off_the_scale": verdict.field_v_m > self._end_v_m,
            "limit": self._v_m(words.down(_limit_v_m(verdict))),
            "limit_mm": self._at_mm(_limit_v_m(verdict)),
            "measured": self._v_m(words.number(verdict.measured_v_m)) if is_measured else "",
            "measured_mm": self._at_mm(verdict.measured_v_m) if is_measured else 0,
        }


def _limit_v_m(verdict: Verdict) -> float:
    """What to set beside the bound, which is a peak. A limit on the mean becomes the peak that would reach it."""
    is_of_the_mean = verdict.limit.basis is Basis.MEAN
    return verdict.field_v_m / verdict.share_of_limit if is_of_the_mean else verdict.limit.v_m


def _round_step(least: float) -> float:
    """The least of 1, 2 or 5 times a power of ten that is this large."""
    decade = 10.0 ** math.floor(math.log10(least))
    return decade * next(step for step in (1, 2, 5, 10) if step * decade >= least)
