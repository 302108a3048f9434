"""The page that a clerk hands to parents: a plan, each place's figures on one scale, and five plain sentences."""

from datetime import date
from typing import Any

import numpy as np
import shapely

from rnimap.common.geodesy import to_earth
from rnimap.common.language import Language
from rnimap.common.notes import WARNINGS
from rnimap.field.geometry.discs import Discs
from rnimap.outputs import record, styles
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.report.field_scale import FieldScale
from rnimap.outputs.pages.report.neighbourhood import draw_neighbourhood
from rnimap.study.likely.notes import is_in_france
from rnimap.study.likely.point_sources import are_mobile, have_beams
from rnimap.study.study import Study
from rnimap.study.verdicts.verdict import Standing, Verdict, threshold_v_m
from rnimap.version import __version__

PLACES_ON_A_SHEET = 6
MOST_SHEETS = 30
_NEIGHBOURS_M = 400.0
"""Places that are further apart get sheets of their own, so that each plan can be read."""
_PLAN_AND_ROWS_MM = 152.0
_ROW_MM = 15.5
_MOST_PLAN_MM = 100.0
"""The plan takes the height that the places' rows leave on an A4 page."""


def parents_html(layers: Layers, words: Language) -> str:
    """The sheets alone, as a document of their own."""
    return styles.TEMPLATES.get_template("parents_alone.html").render(
        words=words, parents=parents_sheets(layers.study, words)
    )


def parents_sheets(study: Study, words: Language) -> dict[str, Any]:
    """There are sheets only for a run with places and the likely range. They always compare with the public's limit."""
    has_public_limit = study.settings.main_level.name == "public"
    verdicts = study.public_verdicts if study.settings.likely and has_public_limit else []
    groups = _groups(study, verdicts) if verdicts else []
    return {
        "sheets": [_sheet(study, group, words) for group in groups[:MOST_SHEETS]],
        "left_out": sum(map(len, groups[MOST_SHEETS:])),
        "source": words.say(
            "parents.source",
            version=__version__,
            date=date.today(),
            limits=record.limits_title(study, words),
        ),
        "is_warned": bool(verdicts) and _is_warned(study),
        "credits": record.credits(study, words),
    }


def _is_warned(study: Study) -> bool:
    """Whether the report has a warning that the sheet does not give. It does say that powers are typical."""
    has_warned_antenna = (study.flags & WARNINGS).any() or study.inventory.skipped
    return bool(has_warned_antenna) or any(note.warning and note.key != "typical_power" for note in study.notes)


def _groups(study: Study, verdicts: list[Verdict]) -> list[list[Verdict]]:
    """Places that lie together, a sheet's worth at a time, in the order of their file."""
    assert study.places is not None
    lon_lat, part = shapely.get_coordinates(study.places.parts, return_index=True)
    vertices = Discs(to_earth(*lon_lat.T), np.zeros(len(part)))
    group, _ = (
        vertices.enclosing(study.places.part_place[part], len(verdicts)).widened(_NEIGHBOURS_M / 2).overlapping_groups()
    )
    together: dict[int, list[Verdict]] = {}
    for verdict in verdicts:
        together.setdefault(int(group[verdict.place]), []).append(verdict)
    return [
        places[start : start + PLACES_ON_A_SHEET]
        for places in together.values()
        for start in range(0, len(places), PLACES_ON_A_SHEET)
    ]


def _sheet(study: Study, verdicts: list[Verdict], words: Language) -> dict[str, Any]:
    thresholds_v_m = [each for level in study.settings.levels if (each := threshold_v_m(level))]
    plan_mm = min(_PLAN_AND_ROWS_MM - _ROW_MM * len(verdicts), _MOST_PLAN_MM)
    return {
        "plan": draw_neighbourhood(study, [verdict.place for verdict in verdicts], plan_mm, words),
        "scale": FieldScale(verdicts, thresholds_v_m, words),
        "conclusion": _conclusion(verdicts, words),
        "sentences": [words.say(f"parents.{key}") for key in _explanations(study)],
    }


def _conclusion(verdicts: list[Verdict], words: Language) -> str:
    """The first of the five sentences. A measurement that belies the bound at one place puts all of them in doubt."""
    if any(verdict.contradicts_bound for verdict in verdicts):
        return words.say("parents.contradicted")
    cleared = [number for number, verdict in enumerate(verdicts, 1) if verdict.cleared]
    others = [number for number, verdict in enumerate(verdicts, 1) if not verdict.cleared]
    if not others:
        return words.say("parents.all_under", count=len(verdicts))
    standings = {verdict.standing for verdict in verdicts if not verdict.cleared}
    if Standing.INSIDE in standings:
        key = "may_be_exceeded"
    else:
        key = "needs_figures" if standings == {Standing.UNCLEARED} else "undecided"
    clause = words.say(f"parents.{key}", places=_places(others, words))
    if cleared:
        return words.say("parents.some_under", places=_places(cleared, words), clause=clause)
    return f"{clause[0].upper()}{clause[1:]}."


def _places(numbers: list[int], words: Language) -> str:
    *others, last = map(str, numbers)
    listed = words.say("parents.last_of_a_list", others=", ".join(others), last=last) if others else last
    return words.say("parents.places", count=len(numbers), numbers=listed)


def _explanations(study: Study) -> list[str]:
    """The keys of the other four sentences."""
    inventory = study.inventory
    is_mobile = are_mobile(inventory)
    if (is_mobile & ~have_beams(inventory)).any():
        trust = "range_without_beams"
    else:
        trust = "range_checked" if is_mobile.all() else "range_partly_checked" if is_mobile.any() else "range_unchecked"
    return [
        "calculated_on_typical" if inventory.antennas.has_typical_power.any() else "calculated",
        trust,
        "ceiling" if study.settings.summed else "ceiling_one_at_a_time",
        "measure_in_france" if is_in_france(inventory) else "measure",
    ]
