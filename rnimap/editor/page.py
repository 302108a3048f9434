"""The editor's page, and the data that its scripts start from."""

import tomllib
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import jinja2
import shapely

from rnimap.common.amateur import MODE_DUTIES
from rnimap.common.france import rough_outline
from rnimap.common.language import LANGUAGES, Language, language
from rnimap.editor.collection import properties_of
from rnimap.editor.downloads import FORMATS
from rnimap.editor.draft import PLACES_FILE, Choices
from rnimap.editor.fetching import SurroundingFiles
from rnimap.editor.storage import Loaded, Storage
from rnimap.fetch.services import Services
from rnimap.outputs import styles
from rnimap.outputs.pages.map.backgrounds import aerial_backgrounds
from rnimap.outputs.pages.verdict_styles import standing_styles
from rnimap.physics.limits import BUILT_IN, load_limits
from rnimap.readers.properties import ANTENNA_PROPERTIES, PROPERTIES, Meaning, meaning_of

USUAL_BANDS = ("160m", "80m", "60m", "40m", "30m", "20m", "17m", "15m", "12m", "10m", "6m", "2m", "70cm", "23cm")
"""Those that get a button. Any other can be typed."""
_UNIT_SYMBOLS = {
    symbol.lower(): symbol for symbol in ("W", "kW", "dBm", "dBW", "dBi", "dBd", "Hz", "kHz", "MHz", "GHz")
}
_TEMPLATES = styles.TEMPLATES.overlay(
    loader=jinja2.ChoiceLoader([jinja2.PackageLoader("rnimap.editor"), jinja2.PackageLoader("rnimap.outputs.pages")])
)
_TEMPLATES.policies = _TEMPLATES.policies | {"json.dumps_kwargs": {}}  # keys keep their order


def presets() -> dict[str, Any]:
    return tomllib.loads((files("rnimap.editor") / "presets.toml").read_text("utf-8"))


def page_html(
    storage: Storage, tiles: tuple[str, ...], surroundings: SurroundingFiles, services: Services, words: Language
) -> str:
    tools, limits = presets(), load_limits(Choices().limits)
    data = {
        "words": words.phrases["map"] | words.phrases["sketch"] | {"lang": words.code},
        "labels": {section: words.phrases[section] for section in ("tool", "form", "form_help", "form_blank", "role")},
        "tools": tools,
        "antennaProperties": ANTENNA_PROPERTIES,
        "bands": USUAL_BANDS,
        "modes": list(MODE_DUTIES),
        "backgrounds": aerial_backgrounds(tiles, words),
        "france": _french_rings(),
        "geocoders": {"ign": services.ign.label, "photon": services.photon.label},
        "surroundings": surroundings.present(),
        "fileNames": {"places": PLACES_FILE} | {name: file.target.name for name, file in storage.files.items()},
        "styles": {
            "roles": {role: asdict(style) for role, style in styles.ROLE_STYLES.items()},
            "passive": asdict(styles.PASSIVE_STYLE),
            "standings": standing_styles(),
        },
    }
    return _TEMPLATES.get_template("editor.html").render(
        words=words,
        data=data,
        tools=tools,
        storage=storage,
        limit_sets=sorted(map(load_limits, BUILT_IN), key=lambda each: each is not limits),
        levels=styles.level_styles(tuple(map(limits.level, limits.levels))),
        languages={code: language(code).say("editor.own_name") for code in LANGUAGES if code != words.code},
        downloads=FORMATS,
        styles=styles,
    )


def _french_rings() -> list[Any]:
    """By these the page chooses its backgrounds and its geocoder, without asking anyone."""
    rings = shapely.get_rings(shapely.get_parts(rough_outline()))
    return [shapely.get_coordinates(ring).round(3).tolist() for ring in rings]


def opening_data(loaded: Loaded, words: Language) -> dict[str, Any]:
    return {
        "sites": loaded.sites,
        "places": loaded.places,
        "versions": loaded.versions,
        "headers": _headers(loaded),
        "warnings": [note.text(words) for note in loaded.notes if note.warning],
    }


def _headers(loaded: Loaded) -> list[tuple[str, dict[str, Any]]]:
    """The property that each name holds, so that the form edits `Puissance` in place."""
    entries = loaded.sites.entries + loaded.places.entries
    used = [header for entry in entries for header in properties_of(entry.feature)]
    return [
        (header, _meaning_data(meaning))
        for header in dict.fromkeys([*PROPERTIES, "gain_dbi", *used])
        if (meaning := meaning_of(header))
    ]


def _meaning_data(meaning: Meaning) -> dict[str, Any]:
    unit = None if meaning.unit in (None, "deg", "db") else _UNIT_SYMBOLS.get(meaning.unit or "", meaning.unit)
    return {"property": meaning.property.name, "unit": unit, "rank": meaning.rank, "tolerant": meaning.tolerant}
