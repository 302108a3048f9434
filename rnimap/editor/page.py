"""The editor's page, and the data that its scripts start from."""

import tomllib
from dataclasses import asdict
from importlib.resources import files
from typing import Any

import jinja2
import msgspec
import shapely

from rnimap.common.amateur import MODE_DUTIES
from rnimap.common.france import rough_outline
from rnimap.common.language import LANGUAGES, Language, language
from rnimap.editor.band_rows import MOBILE_BANDS, band_row
from rnimap.editor.downloads import NAMES as DOWNLOADS
from rnimap.editor.draft import PLACES_FILE, Drafts
from rnimap.fetch.services import Services
from rnimap.outputs import styles
from rnimap.outputs.pages.map.backgrounds import aerial_backgrounds
from rnimap.outputs.pages.verdict_styles import standing_styles
from rnimap.physics.cables import cables
from rnimap.readers.properties import ANTENNA_KINDS, ANTENNA_PROPERTIES
from rnimap.sites.typical.table import TypicalTable

USUAL_BANDS = ("160m", "80m", "60m", "40m", "30m", "20m", "17m", "15m", "12m", "10m", "6m", "2m", "70cm", "23cm")
"""Those that get a button. Any other can be typed."""
_TEMPLATES = styles.TEMPLATES.overlay(
    loader=jinja2.ChoiceLoader([jinja2.PackageLoader("rnimap.editor"), jinja2.PackageLoader("rnimap.outputs.pages")])
)
_TEMPLATES.policies = _TEMPLATES.policies | {"json.dumps_kwargs": {}}  # keys keep their order


def presets(typical: TypicalTable) -> dict[str, Any]:
    tools = tomllib.loads((files("rnimap.editor") / "presets.toml").read_text("utf-8"))
    for tool in tools.values():
        if "bands" in tool:
            tool["rows"] = [band_row(band, {}, typical) for band in tool["bands"]]
    return tools


def page_html(drafts: Drafts, tiles: tuple[str, ...], services: Services, words: Language) -> str:
    tools, storage, surroundings = presets(drafts.typical), drafts.storage, drafts.surroundings
    limits = drafts.switches.limit_sets["eu"]  # its levels have the only hatched looks
    data = {
        "words": words.phrases["map"] | words.phrases["sketch"] | {"lang": words.code},
        "labels": {section: words.phrases[section] for section in ("tool", "form", "form_help", "form_blank", "role")},
        "tools": tools,
        "antennaProperties": ANTENNA_PROPERTIES,
        "choices": msgspec.to_builtins(drafts.switches.at_opening),
        "bands": USUAL_BANDS,
        "mobileBands": {band: band_row(band, {}, drafts.typical) for band in MOBILE_BANDS},
        "panelNames": ["panel", *ANTENNA_KINDS["panel"].split()],
        "cables": [cable.name for cable in cables()],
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
        limit_sets=drafts.switches.limit_sets,
        looks=list(styles.level_styles(tuple(map(limits.level, limits.levels))).values()),
        languages={code: language(code).say("editor.own_name") for code in LANGUAGES if code != words.code},
        downloads=DOWNLOADS,
        styles=styles,
    )


def _french_rings() -> list[Any]:
    """By these the page chooses its backgrounds and its geocoder, without asking anyone."""
    rings = shapely.get_rings(shapely.get_parts(rough_outline()))
    return [shapely.get_coordinates(ring).round(3).tolist() for ring in rings]


def opening_data(drafts: Drafts, words: Language) -> dict[str, Any]:
    loaded = drafts.storage.load()
    notices = [notice for file in drafts.storage.files.values() for notice in file.notices()]
    return {
        "sites": loaded.sites,
        "places": loaded.places,
        "versions": loaded.versions,
        **drafts.columns.for_the_form(loaded.sites, loaded.places),
        "warnings": notices + [note.text(words) for note in loaded.notes if note.warning],
    }
