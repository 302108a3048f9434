"""Printing the verdicts on buildings."""

import math
from typing import Any

from rnimap.cli import terminal
from rnimap.common.language import language, say
from rnimap.common.notes import Remark
from rnimap.outputs.buildings_layer import building_columns
from rnimap.study.verdicts.margins import Basis
from rnimap.study.verdicts.ranking import RankedBuildings
from rnimap.study.verdicts.verdict import Standing, gravest

LISTED_BUILDINGS = 10
_HEADINGS = ("name", "height", "worst_height", "field", "limit", "share", "verdict")


def show_buildings(ranked: RankedBuildings, every_one: bool) -> list[Remark]:
    """The table of the most exposed. Returns what is needed to read it."""
    listed = ranked.order if every_one else ranked.order[:LISTED_BUILDINGS]
    if not len(listed):
        return []
    level = terminal.level_text(ranked.main_level.name)
    headings = [say(f"building.{key}", level=level) for key in _HEADINGS]
    terminal.show_table(headings, [_cells(ranked, building) for building in listed], range(1, len(headings) - 1))
    if len(listed) < len(ranked.order):
        terminal.show(say("building.more", count=len(ranked.order) - len(listed)), "dim")
    terminal.show("")
    doubts = [doubt for verdicts in ranked.verdicts.values() for doubt in verdicts.doubt[listed] if doubt]
    texts = list(
        dict.fromkeys(say("building.undecided_because", reason=each.text(language(), hints=True)) for each in doubts)
    )
    if ranked.standing(listed[0], ranked.main_level) is Standing.INSIDE:
        texts.append(say("building.inside_means"))
    if any(ranked.limit(building).basis is Basis.EQUIVALENT for building in listed):
        texts.append(say("against.equivalent_means"))
    return [Remark(text, warning=False) for text in texts]


def _cells(ranked: RankedBuildings, building: int) -> list[str]:
    words, main = language(), ranked.verdicts[ranked.main_level.name]
    height_m, limit = ranked.buildings.height_m[building], ranked.limit(building)
    touches = math.isinf(main.field_v_m[building])
    is_equivalent = limit.basis is Basis.EQUIVALENT
    return [
        ranked.buildings.name[building],
        say("building.unknown") if math.isnan(height_m) else f"{words.number(height_m, 3)} m",
        f"{words.fixed(main.worst_height_m[building], 1)} m",
        say("place.touches") if touches else f"{words.up(main.field_v_m[building])} V/m",
        say("building.equivalent", limit=words.down(limit.v_m)) if is_equivalent else f"{words.number(limit.v_m)} V/m",
        "" if touches else f"{words.up(100 * main.share_of_limit[building])} %",
        _verdict(ranked, building),
    ]


def _verdict(ranked: RankedBuildings, building: int) -> str:
    """Its gravest standing, and the levels at which it holds."""
    standings = {level.name: ranked.standing(building, level) for level in ranked.levels}
    worst = gravest(standings.values())
    levels = [terminal.level_text(name) for name, standing in standings.items() if standing is worst]
    return say(f"building.{worst}", levels=", ".join(levels))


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


def building_rows(ranked: RankedBuildings) -> list[dict[str, Any]]:
    """For JSON: the rows of the `buildings` layer, most exposed first."""
    buildings = ranked.buildings.take(ranked.order)
    by_level = [building_columns(buildings, level, each.take(ranked.order)) for level, each in ranked.verdicts.items()]
    plain = [{name: values.tolist() for name, values in columns.items()} for columns in by_level]
    return [
        {name: values[row] for name, values in columns.items()} for row in range(len(buildings)) for columns in plain
    ]
