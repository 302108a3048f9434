"""Printing the verdicts on buildings."""

import math
from typing import Any

import numpy as np

from rnimap.cli import terminal
from rnimap.cli.places_text import show_count
from rnimap.common.language import language, say
from rnimap.common.notes import Note, Remark
from rnimap.outputs.buildings_layer import building_columns
from rnimap.outputs.pages.likely_facts import likely_sentence, range_text
from rnimap.study.verdicts.margins import Basis
from rnimap.study.verdicts.ranking import RankedBuildings
from rnimap.study.verdicts.typical_values import NEEDS_FIGURES
from rnimap.study.verdicts.verdict import Standing, gravest

LISTED_BUILDINGS = 10


def show_buildings(ranked: RankedBuildings, every_one: bool) -> list[Remark]:
    """The table of the most exposed. Returns what is needed to read it."""
    listed = ranked.order if every_one else ranked.order[:LISTED_BUILDINGS]
    if not len(listed):
        return []
    level = terminal.level_text(ranked.main_level.name)
    rows = [_cells(ranked, building) for building in listed]
    headings = [say(f"building.{key}", level=level) for key in rows[0]]
    terminal.show_table(headings, [list(row.values()) for row in rows], range(1, len(headings) - 1))
    if len(listed) < len(ranked.order):
        terminal.show(say("building.more", count=len(ranked.order) - len(listed)), "dim")
    terminal.show("")
    doubts = [doubt for verdicts in ranked.verdicts.values() for doubt in verdicts.doubt[listed] if doubt]
    texts = list(dict.fromkeys(map(_reason, doubts)))
    if ranked.standing(listed[0], ranked.main_level) is Standing.INSIDE:
        texts.append(say("building.inside_means"))
    if any(ranked.limit(building).basis is Basis.EQUIVALENT for building in listed):
        texts.append(say("against.equivalent_means"))
    return [Remark(text, warning=False) for text in texts]


def _reason(doubt: Note) -> str:
    if doubt is NEEDS_FIGURES:
        return language().advise("building.uncleared_means")
    return say("building.undecided_because", reason=doubt.text(language(), hints=True))


def _cells(ranked: RankedBuildings, building: int) -> dict[str, str]:
    """By the key of each column's heading."""
    words = language()
    main = ranked.verdicts[ranked.main_level.name].take(building)
    field_v_m = float(main.field_v_m)
    height_m = ranked.buildings.height_m[building]
    limit = ranked.limit(building)
    cells = {
        "name": ranked.buildings.name[building],
        "height": say("building.unknown") if math.isnan(height_m) else f"{words.number(height_m, 3)} m",
        "worst_height": f"{words.fixed(float(main.worst_height_m), 1)} m",
    }
    if estimates := ranked.study.building_estimates:
        cells["likely"] = range_text(estimates[building], field_v_m, words).replace("\u00a0", " ")
    touches = math.isinf(field_v_m)
    equivalent = say("building.equivalent", limit=words.down(limit.v_m))
    return cells | {
        "field": say("place.touches") if touches else f"{words.up(field_v_m)} V/m",
        "limit": equivalent if limit.basis is Basis.EQUIVALENT else f"{words.number(limit.v_m)} V/m",
        "share": "" if touches else f"{words.up(100 * float(main.share_of_limit))} %",
        "verdict": _verdict(ranked, building),
    }


def _verdict(ranked: RankedBuildings, building: int) -> str:
    """Its gravest standing, and the levels at which it holds. Within the limits, any outlook says more."""
    standings = {level.name: ranked.standing(building, level) for level in ranked.levels}
    worst = gravest(standings.values())
    outlooks = [
        say(f"building_outlook.{outlook}", level=level.name)
        for level in ranked.levels
        for outlook in ranked.study.building_outlooks(level, np.array([building]))
        if outlook
    ]
    if outlooks and worst in (Standing.ABOVE, Standing.CLEAR, Standing.BELOW):
        return ", ".join(outlooks)
    levels = [terminal.level_text(name) for name, standing in standings.items() if standing is worst]
    return say(f"building.{worst}", levels=", ".join(levels))


def show_building_count(ranked: RankedBuildings) -> None:
    by_level = {level.name: ranked.study.building_outlooks(level, ranked.order) for level in ranked.levels}
    outlooks = [(level, outlook) for level, each in by_level.items() for outlook in each]
    show_count("buildings", ranked.standings(), ranked.skipped_count, outlooks)


def show_most_exposed(ranked: RankedBuildings) -> None:
    words, main = language(), ranked.verdicts[ranked.main_level.name]
    for building in ranked.order[:1]:
        line = say(
            "building.most_exposed_touches" if math.isinf(main.field_v_m[building]) else "building.most_exposed",
            name=ranked.buildings.name[building],
            field=words.up(main.field_v_m[building]),
            height=words.fixed(main.worst_height_m[building], 1),
            share=words.up(100 * main.share_of_limit[building]),
            level=terminal.level_text(ranked.main_level.name),
        )
        terminal.show(line)
        estimates = ranked.study.building_estimates
        if estimates and (sentence := likely_sentence(estimates[building], main.field_v_m[building], words)):
            terminal.show(sentence)


def building_rows(ranked: RankedBuildings) -> list[dict[str, Any]]:
    """For JSON: the rows of the `buildings` layer, most exposed first."""
    by_level = [building_columns(ranked.study, level, ranked.order) for level in ranked.levels]
    plain = [{name: values.tolist() for name, values in columns.items()} for columns in by_level]
    return [
        {name: values[row] for name, values in columns.items()} for row in range(len(ranked.order)) for columns in plain
    ]
