"""What the page shows of a study: shapes to draw, and texts that are already worded and rounded."""

import copy
from dataclasses import asdict, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Geometries
from rnimap.common.language import Language
from rnimap.editor.collection import Collection, FeatureEntry
from rnimap.editor.draft import Draft, Drafts
from rnimap.outputs import record, styles
from rnimap.outputs.layers import Layers
from rnimap.outputs.output_options import require_3d_viewer
from rnimap.outputs.pages.drawings.site_drawings import SiteDrawings
from rnimap.outputs.pages.facts import metres
from rnimap.outputs.pages.map.building_styles import ShownBuildings, building_styles
from rnimap.outputs.pages.verdict_styles import place_entries
from rnimap.outputs.pages.view3d.page import View3d
from rnimap.physics.limits import Level
from rnimap.sites.structure.elements import GUY
from rnimap.study.figures.site_figures import site_figures
from rnimap.study.study import Study

_DRAWN_PROPERTIES = ("role", "radiating", "azimuth_deg", "guy_count", "guy_radius_m", "guy_azimuth_deg")


def drawn_zones(study: Study) -> list[dict[str, Any]]:
    """The quick part of the answer, which follows a drag. The wires of decks go with it: the page cannot draw them."""
    looks, elements = styles.level_styles(study.settings.levels), study.inventory.elements
    drawn = [(looks[level.name], study.zones(level).geometry) for level in study.settings.levels]
    drawn.append((styles.ROLE_STYLES["radiator"], elements.geometry[elements.generated & (elements.role != GUY)]))
    return [{"style": asdict(style), "shapes": _shapes(geometry)} for style, geometry in drawn]


def answer(study: Study, feature: int, words: Language) -> dict[str, Any]:
    """The figures are those of the site that this feature belongs to."""
    judged = _at_main_level(study)
    remarks = record.study_remarks(judged, words)
    return {
        "site": _site(study, _site_of(study, feature), words),
        "siteCount": len(study.inventory.site_ids),
        "places": place_entries(judged, words),
        "readings": _readings(study),
        "warnings": [remark.text for remark in remarks if remark.warning],
        "notes": record.assumptions(study, words) + [remark.text for remark in remarks if not remark.warning],
        "attributions": record.attributions(study),
        "command": record.command_line(study),
    }


def side_view(study: Study, feature: int, words: Language) -> dict[str, str]:
    """As SVG."""
    side = SiteDrawings(Layers(_at_main_level(study)), _site_of(study, feature), words).side()
    if side is None:
        return {"drawing": "", "caption": words.say("report.no_side")}
    macros: Any = styles.TEMPLATES.get_template("drawing.html").module
    return {"drawing": str(macros.figure(side, words.say("report.side"), words)), "caption": side.caption}


def view_3d(study: Study, feature: int, words: Language) -> str:
    """The page that `--format 3d` writes, for the site that this feature belongs to."""
    require_3d_viewer()
    return View3d(Layers(study.finish()), _site_of(study, feature), words).html()


def drawn_buildings(study: Study, words: Language) -> dict[str, Any]:
    if not (study.has_buildings and len(study.shown_buildings)):
        return {"drawn": [], "caption": words.say("editor.no_buildings")}
    buildings = ShownBuildings(Layers(_at_main_level(study)), words)
    drawn = [
        {"style": style, "shapes": _shapes(buildings.footprints[buildings.looks == look])}
        for look, style in enumerate(building_styles())
    ]
    caption = words.say("editor.most_exposed", name=buildings.names[0], field=buildings.fields[0])
    return {"drawn": drawn, "caption": caption}


def field_at(drafts: Drafts, draft: Draft, lon: float, lat: float, words: Language) -> dict[str, Any]:
    """A click is judged as a place is."""
    spot = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [lon, lat]}}
    study = drafts.study(Draft(draft.sites, Collection([FeatureEntry(spot)]), draft.choices))
    return place_entries(_at_main_level(study), words)[0]


def _at_main_level(study: Study) -> Study:
    """Verdicts and the side view are for the public alone, whose limit is the strictest. That halves their cost."""
    calculation = copy.copy(study.calculation)  # it shares the zones that are drawn already
    calculation.settings = replace(study.settings, levels=(study.settings.main_level,))
    return Study(calculation, study.places, study.selection)


def _shapes(geometry: Geometries) -> list[dict[str, Any]]:
    return [shapely.geometry.mapping(each) for each in geometry]


def _readings(study: Study) -> list[dict[str, Any]]:
    """What the page needs to draw each feature, as the library read it: a number for "30 ft", a role for "mât"."""
    columns = {name: study.inventory.records[name] for name in _DRAWN_PROPERTIES}
    return [
        {name: column[record] for name, column in columns.items() if pd.notna(column[record])}
        for record in range(len(study.inventory.records))
    ]


def _site_of(study: Study, feature: int) -> int:
    inventory = study.inventory
    antennas = inventory.link_antenna[inventory.elements.record[inventory.link_element] == feature]
    return int(inventory.antennas.site_index[antennas[0]]) if len(antennas) else 0


def _site(study: Study, site: int, words: Language) -> dict[str, Any]:
    levels = [_level(study, level, site, words) for level in study.settings.levels]
    return {"name": study.inventory.site_names()[site], "levels": levels}


def _level(study: Study, level: Level, site: int, words: Language) -> dict[str, str]:
    figures, label = site_figures(study, level), {"label": words.level(level.name)}
    (clearance_m,), (reach_m,) = figures.clearances_m(np.array([site])), figures.reaches_m(np.array([site]))
    if np.isnan(clearance_m):
        return label | {"reach": metres(reach_m, words), "alone": metres(figures.distance_m[site], words)}
    return label | {"clearance": words.say("site.clear", clearance=words.down(clearance_m))}
