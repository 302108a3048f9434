"""The folium map: one page that holds its scripts, styles and data."""

import json
from importlib.resources import files
from typing import Any

import folium
import numpy as np
from branca.element import Figure, MacroElement
from xstatic.pkg import leaflet, leaflet_markercluster

from rnimap.common.language import Language
from rnimap.common.notes import Note
from rnimap.outputs import record, styles
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.map.additions import header_for_additions
from rnimap.outputs.pages.map.backgrounds import backgrounds
from rnimap.outputs.pages.map.embedding import Verbatim, import_map, library_text
from rnimap.outputs.pages.map.page_data import map_data
from rnimap.outputs.pages.verdict_styles import MARKS, STYLES
from rnimap.version import __version__

MOST_ZOOM = 30
MERCATOR_LIMIT_DEG = 85.0
LEAST_ZOOM = 1
_STATIC = files("rnimap.outputs.pages") / "static"


class _Viewer(MacroElement):
    def __init__(self, page: folium.Map, header: str, body: str) -> None:
        super().__init__()  # type: ignore[no-untyped-call]
        self.page, self.header, self.body = page, header, body

    def render(self, **kwargs: Any) -> None:  # type: ignore[override]
        figure = self.get_root()
        assert isinstance(figure, Figure)
        header = self.header + header_for_additions(self.page, ours=self)
        script = f'import("rnimap/main.js").then(({{ start }}) => start({self.page.get_name()}));'
        for section, text in ((figure.header, header), (figure.html, self.body), (figure.script, script)):
            section.add_child(Verbatim(text), name=self.get_name())


def build_map(layers: Layers, words: Language, tiles: tuple[str, ...]) -> folium.Map:
    study, data = layers.study, map_data(layers, words)
    lon, lat = study.inventory.antennas.lon[study.shown_antennas], study.inventory.antennas.lat[study.shown_antennas]
    polar = np.abs(lat) > MERCATOR_LIMIT_DEG
    data["pole"] = int(np.sign(lat[0])) if polar.any() and (lat * np.sign(lat[0]) > 60).all() else 0
    data["backgrounds"] = [] if data["pole"] else backgrounds(tiles, lon, lat, words)
    data["attributions"] = record.attributions(study)
    unshown = [Note("beyond_mercator", warning=True)] * bool(polar.any() and not data["pole"])
    shown = study.shown_sites[study.inventory.antennas.site_index[study.inventory.link_antenna]]
    elements = study.inventory.elements.take(study.inventory.link_element[shown])
    standings = {entry["standing"] for entry in data["places"]["entries"]} if data["places"] else set()
    body = styles.TEMPLATES.get_template("map.html").render(
        words=words,
        limits=record.limits_title(study, words),
        assumptions=record.assumptions(study, words),
        remarks=record.study_remarks(study, words, unshown),
        levels=styles.level_styles(study.settings.levels),
        roles={
            index: entry
            for index, entry in enumerate(styles.ROLE_STYLES.items())
            if index in elements.role[elements.radiating]
        },
        passive=not elements.radiating.all(),
        standings=[(name, MARKS[name], STYLES[name]) for name in MARKS if name in standings],
        has_buildings=data["buildings"] is not None,
        has_typical_values=study.inventory.antennas.has_typical_values.any(),
        likely=study.settings.likely,
        full_wave=study.settings.full_wave and len(layers.full_wave) > 0,
        styles=styles,
        version=__version__,
    )
    # With "<" escaped, no name can close the script element.
    payload = json.dumps(data, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
    sheets = (
        library_text(leaflet, "leaflet.css"),
        library_text(leaflet_markercluster, "MarkerCluster.css"),
        (_STATIC / "map.css").read_text("utf-8"),
    )
    libraries = library_text(leaflet, "leaflet.js"), library_text(leaflet_markercluster, "leaflet.markercluster.js")
    header = f'<title>{words.say("map.title")}</title>\n<link rel="icon" href="data:,">\n{import_map()}'
    header += "".join(
        [*(f"<style>{sheet}</style>\n" for sheet in sheets), *(f"<script>{code}</script>\n" for code in libraries)]
    )

    page = folium.Map((lat[0], lon[0]), tiles=None, zoom_start=LEAST_ZOOM, zoom_control=False, font_size="13px")
    page.options |= {"maxZoom": MOST_ZOOM, "minZoom": LEAST_ZOOM, "zoomSnap": 0.25}
    page.default_js, page.default_css, page.glyphicons_css = [], [], ""
    body += f'\n<script type="application/json" id="rnimap-data">{payload}</script>'
    page.add_child(_Viewer(page, header, body))
    return page
