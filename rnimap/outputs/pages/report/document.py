"""The printable report."""

from typing import Any

import numpy as np

from rnimap.common.errors import InputError
from rnimap.common.language import Language, say
from rnimap.outputs import record, styles
from rnimap.outputs.layers import Layers
from rnimap.outputs.overview import SiteRow, site_rows
from rnimap.outputs.pages import verdict_styles
from rnimap.outputs.pages.drawings.flat_site import BUILDING_STYLE
from rnimap.outputs.pages.drawings.paper import shortened
from rnimap.outputs.pages.drawings.plan import BARRIER_STYLE
from rnimap.outputs.pages.drawings.site_drawings import SiteDrawings
from rnimap.outputs.pages.facts import SPACE, metres
from rnimap.outputs.pages.map.building_styles import ShownBuildings
from rnimap.outputs.pages.report.parents import parents_sheets
from rnimap.outputs.pages.report.signs import Sign, site_signs
from rnimap.outputs.pages.report.station_record import station_record
from rnimap.outputs.pages.report.workings import AntennaTables
from rnimap.study.study import Study
from rnimap.study.verdicts.verdict import Standing
from rnimap.version import __version__

MOST_SITES = 200
LISTED_BUILDINGS = 10


def refuse_too_many(sites: int) -> None:
    if sites > MOST_SITES:
        raise InputError(say("write.too_many_sites", most=MOST_SITES, count=sites))


def report_html(layers: Layers, words: Language) -> str:
    study, tables, limits = layers.study, AntennaTables(layers, words), layers.study.settings.limits
    rows, signs = site_rows(study, MOST_SITES), site_signs(study)
    sites = [
        _site(layers, site, tables, words) | _figures(study, [row for owner, row in rows if owner == site], own, words)
        for site, own in signs.items()
    ]
    # An antenna's flags stand beside the antenna, and nowhere else.
    remarks = record.remarks(study.inventory, np.zeros(len(study.inventory), dtype=int), study.notes, words, False)
    return styles.TEMPLATES.get_template("report.html").render(
        words=words,
        sites=sites,
        places=verdict_styles.place_entries(study, words),
        parents=parents_sheets(study, words),
        buildings=_buildings(layers, words),
        limits=record.limits_title(study, words),
        limits_source=limits.source_in(words),
        assumptions=record.assumptions(study, words),
        remarks=remarks,
        antenna_notes=tables.notes,
        levels=styles.level_styles(study.settings.levels),
        styles=styles,
        standings=verdict_styles,
        building_style=BUILDING_STYLE,
        barrier_style=BARRIER_STYLE,
        shortened=shortened,
        inputs=record.input_files(study),
        command=f"{record.command_line(study)} --format report --lang {words.code}",
        version=__version__,
    )


def _site(layers: Layers, site: int, tables: AntennaTables, words: Language) -> dict[str, Any]:
    inventory = layers.inventory
    layers.calculation.progress(say("write.drawing_site", site=shortened(inventory.site_ids[site], 40)))
    drawings = SiteDrawings(layers, site, words)
    antennas = drawings.site.antennas
    lat, lon = (words.fixed(axis[antennas[0]], 6) for axis in (inventory.antennas.lat, inventory.antennas.lon))
    return {
        "id": inventory.site_ids[site],
        "name": inventory.site_names()[site],
        "position": words.say("report.position", lat=lat, lon=lon),
        "plan": drawings.plan(),
        "barrier": drawings.barrier and drawings.barrier.table(words),
        "side": drawings.side(),
        "antennas": tables.of(antennas),
        "record": station_record(layers, antennas, words),
    }


def _figures(study: Study, rows: list[SiteRow], signs: list[Sign], words: Language) -> dict[str, Any]:
    """A site's rows, and why its signs differ from them where they do."""
    posted = {sign.level.name: metres(sign.distance_m, words) for sign in signs}
    reaches = {row.level: metres(row.reach_m, words) if row.reach_m else words.say("report.no_zone") for row in rows}
    differing = [sign for sign in signs if reaches.get(sign.level.name) not in (None, posted[sign.level.name])]
    reasons = dict.fromkeys(words.say(f"sign.{key}") for sign in differing for key in sign.reasons)
    return {
        "rows": [
            {
                "level": row.level,
                "label": words.say("report.threshold", level=words.level(row.level))
                if level.is_threshold
                else words.level(row.level),
                "reach": reaches[row.level],
                "alone": metres(row.distance_m, words),
                "area": f"{words.up(row.area_m2)}{SPACE}m²" if row.area_m2 else "",
                "sign": posted.get(row.level, ""),
                "remark": row.remark(words),
                "is_shared": row.shared_with > 0,
            }
            for row, level in zip(rows, study.settings.levels, strict=True)
        ],
        "why": " ".join(reasons),
    }


def _buildings(layers: Layers, words: Language) -> dict[str, Any] | None:
    """The most exposed: any that is over a limit comes first, whatever its field."""
    study = layers.study
    if not (study.has_buildings and len(study.shown_buildings)):
        return None
    shown = ShownBuildings(layers, words)
    by_level = {level: (shown.standings(level), shown.outlooks(level), shown.shares(level)) for level in shown.by_level}
    is_over = shown.have_standing(Standing.INSIDE)
    is_uncleared = shown.have_standing(Standing.UNCLEARED) & ~is_over
    listed = np.lexsort((~is_uncleared, ~is_over))[:LISTED_BUILDINGS]
    facts = shown.facts()
    fields = shown.fields
    return {
        "count": len(is_over),
        "over": int(is_over.sum()),
        "uncleared": int(is_uncleared.sum()),
        "has_limits": not all(level.is_threshold for level in by_level),
        "labels": list(facts),
        "levels": list(by_level),
        "rows": [
            {
                "name": shown.names[row],
                "field": fields[row],
                "facts": [texts[row] for texts in facts.values()],
                "verdicts": [
                    {"standing": standings[row], "outlook": outlooks[row], "share": shares[row]}
                    for standings, outlooks, shares in by_level.values()
                ],
            }
            for row in listed
        ],
    }
