"""The data that the map's script draws: compact, and with every text already translated."""

from dataclasses import asdict
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Indices, first_rows, number_rows, offsets_of
from rnimap.common.errors import InputError
from rnimap.common.language import Language, say
from rnimap.common.notes import WARNINGS, Flag, flag_texts
from rnimap.outputs import styles
from rnimap.outputs.frames import per_value
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.facts import SPACE, antenna_facts, extra_facts, metres
from rnimap.outputs.pages.map.building_styles import ShownBuildings, building_styles
from rnimap.outputs.pages.map.packing import DEGREES_PER_STEP, coded, packed, packed_areas, packed_shapes
from rnimap.outputs.pages.verdict_styles import place_entries, standing_styles
from rnimap.sites.structure.elements import ROLES
from rnimap.study.figures.site_figures import site_figures
from rnimap.study.study import Study

MOST_SITES = 30_000
MOST_VERTICES = 6_000_000


class TooLargeForMap(InputError):
    """The other formats can still be written."""


def _refuse_more(found: int, most: int, what: str) -> None:
    if found > most:
        raise TooLargeForMap(say(f"too_large_for_map.{what}", found=found, most=most))


def map_data(layers: Layers, words: Language) -> dict[str, Any]:
    study = layers.study
    sites = np.flatnonzero(study.shown_sites)
    vertices = sum(shapely.get_num_coordinates(study.zones(level).geometry).sum() for level in study.settings.levels)
    _refuse_more(len(sites), MOST_SITES, "sites")
    buildings = ShownBuildings(layers, words) if study.has_buildings and len(study.shown_buildings) else None
    vertices += shapely.get_num_coordinates(buildings.footprints).sum() if buildings else 0
    _refuse_more(vertices, MOST_VERTICES, "vertices")
    position = np.where(study.shown_sites, np.cumsum(study.shown_sites) - 1, -1)
    full_wave = layers.full_wave_shown if study.settings.full_wave else None
    return {
        "degreesPerStep": DEGREES_PER_STEP,
        "words": words.phrases["map"] | {"lang": words.code},
        "summed": study.settings.summed,
        "sites": _sites(study, sites),
        "antennas": _antennas(layers, position, words),
        "levels": _levels(layers, sites, position, words),
        "elements": _elements(study, position),
        "places": _places(study, words),
        "buildings": buildings and _buildings(buildings),
        "fullWave": packed_areas(np.empty(0, dtype=object) if full_wave is None else full_wave.geometry.to_numpy()),
        "styles": {
            "roles": [asdict(style) for style in (*styles.ROLE_STYLES.values(), styles.PASSIVE_STYLE)],
            "fullWave": asdict(styles.FULL_WAVE_STYLE),
            "standings": standing_styles(),
            "buildings": building_styles(),
        },
    }


def _sites(study: Study, sites: Indices) -> dict[str, Any]:
    inventory = study.inventory
    first = first_rows(inventory.antennas.site_index, len(inventory.site_ids))[sites]
    ids, names = inventory.site_ids[sites], inventory.site_names()[sites]
    warned = np.bincount(inventory.antennas.site_index, study.flags & WARNINGS > 0)[sites] > 0
    points = packed_shapes(shapely.points(inventory.antennas.lon[first], inventory.antennas.lat[first]))
    return points | {"ids": ids.tolist(), "names": coded(np.where(names == ids, "", names)), "warned": packed(warned)}


def _by_site(study: Study) -> Indices:
    shown = study.shown_antennas
    ordered: Indices = shown[np.argsort(study.inventory.antennas.site_index[shown], kind="stable")]
    return ordered


def _antennas(layers: Layers, position: Indices, words: Language) -> dict[str, Any]:
    inventory, order = layers.inventory, _by_site(layers.study)
    code, flags = pd.factorize(layers.study.flags[order])
    notes = [
        {"warnings": flag_texts(each & WARNINGS, words), "notes": flag_texts(each & ~WARNINGS, words)}
        for each in map(Flag, flags.tolist())
    ]
    return {
        "counts": packed(np.bincount(position[inventory.antennas.site_index[order]])),
        "ids": coded(inventory.antennas.id[order]),
        "names": coded(np.where(pd.isna(inventory.antennas.name), "", inventory.antennas.name)[order]),
        "facts": [[label, coded(texts[order])] for label, texts in antenna_facts(layers, words).items()],
        "extras": [[label, coded(texts[order])] for label, texts in extra_facts(layers).items()],
        "notes": {"texts": notes, "codes": packed(code)},
    }


def _levels(layers: Layers, sites: Indices, position: Indices, words: Language) -> list[dict[str, Any]]:
    study, order, levels = layers.study, _by_site(layers.study), []
    looks = styles.level_styles(study.settings.levels)
    for level in study.settings.levels:
        zones, columns = study.zones(level), layers.distance_columns(level)
        figures = site_figures(study, level)
        named = position[zones.pair_site] >= 0
        distances = per_value(columns["distance_m"], lambda value: metres(value, words))
        for antenna in np.flatnonzero(study.calculation.enlarged(level)):
            formula = metres(columns["formula_m"][antenna], words)
            distances[antenna] = words.say("antenna.full_wave_distance", distance=distances[antenna], formula=formula)
        entry = {
            "label": words.level(level.name),
            "isThreshold": level.is_threshold,
            "style": asdict(looks[level.name]),
            "areas": coded(per_value(np.ceil(zones.area_m2 * 1000) / 1000, lambda area: f"{words.up(area)}{SPACE}m²")),
            "siteCounts": packed(np.diff(offsets_of(zones.pair_part[named], len(zones.geometry)))),
            "sites": packed(np.diff(position[zones.pair_site[named]], prepend=0)),
            "limits": coded(per_value(columns["e_ref_v_m"][order], lambda value: f"{words.number(value)}{SPACE}V/m")),
            "distances": coded(distances[order]),
            "reaches": coded(per_value(figures.reaches_m(sites), lambda value: metres(value, words) if value else "")),
            "clearances": coded(
                per_value(
                    figures.clearances_m(sites),
                    lambda value: "" if np.isnan(value) else words.say("site.clear", clearance=words.down(value)),
                )
            ),
        }
        levels.append(entry | packed_areas(zones.geometry))
    return levels


def _elements(study: Study, position: Indices) -> dict[str, str]:
    inventory, elements = study.inventory, study.inventory.elements
    site = position[
        inventory.antennas.site_index[inventory.link_antenna[first_rows(inventory.link_element, len(elements))]]
    ]
    look = np.where(elements.radiating, elements.role, len(ROLES))
    same, count = number_rows(site, look, shapely.to_wkb(elements.geometry, output_dimension=2))
    drawn = first_rows(same, count)
    drawn = drawn[site[drawn] >= 0]
    return packed_shapes(elements.geometry[drawn]) | {
        "looks": packed(look[drawn]),
        "sites": packed(np.diff(site[drawn], prepend=0)),
    }


def _places(study: Study, words: Language) -> dict[str, Any] | None:
    if study.places is None:
        return None
    owners = {"owners": packed(study.places.part_place), "entries": place_entries(study, words)}
    return packed_shapes(study.places.parts) | owners


def _buildings(buildings: ShownBuildings) -> dict[str, Any]:
    levels = [
        {
            "label": buildings.words.level(level.name),
            "standings": coded(buildings.standings(level)),
            "verdicts": coded(buildings.verdicts(level)),
            "shares": coded(buildings.shares(level)),
        }
        for level in buildings.by_level
    ]
    return packed_areas(buildings.footprints) | {
        "names": coded(buildings.names),
        "looks": packed(buildings.looks),
        "likelyLooks": packed(buildings.likely_looks) if buildings.study.settings.likely else None,
        "headlines": coded(buildings.headlines),
        "facts": [[label, coded(texts)] for label, texts in buildings.facts().items()],
        "levels": levels,
    }
