"""What the page shows of a study: shapes to draw, and texts that are already worded and rounded."""

from dataclasses import asdict, replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Geometries, Mask
from rnimap.common.language import Language
from rnimap.common.notes import Flag
from rnimap.editor.collection import Collection, FeatureEntry
from rnimap.editor.draft import Draft, Drafts
from rnimap.outputs import record, styles
from rnimap.outputs.layers import Layers
from rnimap.outputs.output_options import require_3d_viewer
from rnimap.outputs.pages.drawings.site_drawings import SiteDrawings
from rnimap.outputs.pages.facts import metres
from rnimap.outputs.pages.power_facts import power_facts
from rnimap.outputs.pages.verdict_facts import verdict_facts
from rnimap.outputs.pages.verdict_styles import place_entries
from rnimap.outputs.pages.view3d.page import View3d
from rnimap.physics.limits import Level
from rnimap.sites.antennas.antenna_table import Antennas
from rnimap.sites.structure.elements import GUY
from rnimap.study.figures.site_figures import site_figures
from rnimap.study.power.set_ups import is_amateur
from rnimap.study.study import Study

_DRAWN_PROPERTIES = ("role", "radiating", "azimuth_deg", "guy_count", "guy_radius_m", "guy_azimuth_deg")


def shapes_of(geometry: Geometries) -> list[dict[str, Any]]:
    return [shapely.geometry.mapping(each) for each in geometry]


def drawn_zones(study: Study) -> list[dict[str, Any]]:
    """The quick part of the answer, which follows a drag. The wires of decks go with it: the page cannot draw them."""
    looks, elements = styles.level_styles(study.settings.levels), study.inventory.elements
    # A threshold's zone is the widest, so it goes underneath.
    levels = sorted(study.settings.levels, key=lambda level: not level.is_threshold)
    drawn = [(looks[level.name], study.zones(level).geometry, level.is_threshold) for level in levels]
    deck_wires = elements.geometry[elements.generated & (elements.role != GUY)]
    drawn.append((styles.ROLE_STYLES["radiator"], deck_wires, False))
    return [
        {"style": asdict(style), "shapes": shapes_of(geometry), "isThreshold": is_threshold}
        for style, geometry, is_threshold in drawn
    ]


def answer(study: Study, feature: int, words: Language) -> dict[str, Any]:
    """The figures are those of the site that this feature belongs to."""
    remarks = record.study_remarks(study, words)
    return {
        "site": _site(study, _site_of(study, feature), words),
        "siteCount": len(study.inventory.site_ids),
        "places": _place_entries(study, words),
        "readings": _readings(study),
        "hasUnusedBeams": not study.settings.directional and bool(study.calculation.models.patterns.are_usable.any()),
        "warnings": _unused_patterns(study, words) + [remark.text for remark in remarks if remark.warning],
        "notes": record.assumptions(study, words) + [remark.text for remark in remarks if not remark.warning],
        "attributions": record.attributions(study),
        "command": record.command_line(study),
    }


def side_view(study: Study, feature: int, words: Language) -> dict[str, str]:
    """As SVG."""
    side = SiteDrawings(Layers(study), _site_of(study, feature), words).side()
    if side is None:
        return {"drawing": "", "caption": words.say("report.no_side")}
    macros: Any = styles.TEMPLATES.get_template("drawing.html").module
    return {"drawing": str(macros.figure(side, words.say("report.side"), words)), "caption": side.caption}


def most_power(study: Study, feature: int, words: Language) -> dict[str, Any]:
    """A table for each antenna of the site that this feature belongs to."""
    antennas = np.flatnonzero(study.inventory.antennas.site_index == _site_of(study, feature))
    tables = power_facts(study, words, antennas)
    return {"powers": tables or [], "caption": words.say("power.explanation" if tables else "editor.power_needs_place")}


def view_3d(study: Study, feature: int, words: Language) -> str:
    """The page that `--format 3d` writes, for the site that this feature belongs to."""
    require_3d_viewer()
    return View3d(Layers(study.finish()), _site_of(study, feature), words).html()


def field_at(drafts: Drafts, draft: Draft, lon: float, lat: float, words: Language) -> dict[str, Any]:
    """A click is judged as a place is."""
    spot = {"type": "Feature", "properties": {}, "geometry": {"type": "Point", "coordinates": [lon, lat]}}
    study = drafts.study(Draft(draft.sites, Collection([FeatureEntry(spot)]), draft.choices))
    return place_entries(study, words)[0]


def _place_entries(study: Study, words: Language) -> list[dict[str, Any]]:
    """The form asks where a place stands, so its roof is named apart and the advice on base heights is left out."""
    entries = place_entries(study, words)
    for entry, (_, verdicts) in zip(entries, groupby(study.verdicts, lambda verdict: verdict.place), strict=True):
        for facts, verdict in zip(entry["verdicts"], verdicts, strict=True):
            facts["advice"] = verdict_facts(replace(verdict, roof=None), words)["advice"]
            if verdict.roof_governs:
                facts["heights"] = words.say("editor.on_roof", heights=facts["heights"], roof=verdict.roof)
            entry["roof"] = verdict.roof
    return entries


def _unused_patterns(study: Study, words: Language) -> list[str]:
    """A warning where the switch for patterns does nothing: for any antenna, or for one that points somewhere."""
    if not study.settings.directional:
        return []
    antennas, is_usable = study.inventory.antennas, study.calculation.models.patterns.are_usable
    if not is_usable.any():
        return [words.say("editor.no_patterns")]
    lacking = np.flatnonzero((study.flags & (Flag.NO_PATTERN | Flag.NO_AZIMUTH) > 0) & _have_a_beam(antennas))
    names = [study.inventory.label(antenna)[1] for antenna in lacking.tolist()]
    named = ", ".join(names[: record.NAMED_ANTENNAS]) + ("…" if len(names) > record.NAMED_ANTENNAS else "")
    return [words.say("editor.some_patterns", antennas=named)] if names else []


def _have_a_beam(antennas: Antennas) -> Mask:
    is_aimed = np.isfinite(antennas.azimuth_deg) | (antennas.beamwidth_deg < 360)
    return np.asarray(is_aimed | (antennas.antenna_kind == "panel") | (antennas.antenna_kind == "dish"))


def _readings(study: Study) -> list[dict[str, Any]]:
    """What the page needs to draw each feature, as the library read it: a number for "30 ft", a role for "mât"."""
    columns = {name: study.inventory.records[name] for name in _DRAWN_PROPERTIES}
    return [
        {name: column[record] for name, column in columns.items() if pd.notna(column[record])}
        for record in study.inventory.records.of_features
    ]


def _site_of(study: Study, feature: int) -> int:
    inventory = study.inventory
    records = inventory.records.of_features[feature : feature + 1]  # none if the page has no antenna selected
    antennas = inventory.link_antenna[np.isin(inventory.elements.record[inventory.link_element], records)]
    return int(inventory.antennas.site_index[antennas[0]]) if len(antennas) else 0


def _site(study: Study, site: int, words: Language) -> dict[str, Any]:
    levels = [_level(study, level, site, words) for level in study.settings.levels]
    inventory = study.inventory
    spectra = [inventory.spectra[each] for each in inventory.antennas.spectrum[inventory.antennas.site_index == site]]
    has_amateur_bands = any(is_amateur((band,)) for spectrum in spectra for band in spectrum)
    labels = {"id": inventory.site_ids[site], "name": inventory.site_names()[site]}
    return labels | {"levels": levels, "isAmateur": has_amateur_bands}


def _level(study: Study, level: Level, site: int, words: Language) -> dict[str, str]:
    macros: Any = styles.TEMPLATES.get_template("swatches.html").module
    swatch = str(macros.area(styles.level_styles(study.settings.levels)[level.name]))
    figures, key = site_figures(study, level), {"label": words.level(level.name), "swatch": swatch}
    (clearance_m,), (reach_m,) = figures.clearances_m(np.array([site])), figures.reaches_m(np.array([site]))
    if np.isnan(clearance_m):
        return key | {"reach": metres(reach_m, words), "alone": metres(figures.distance_m[site], words)}
    return key | {"clearance": words.say("site.clear", clearance=words.down(clearance_m))}
