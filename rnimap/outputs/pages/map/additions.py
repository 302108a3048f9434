"""What users' own folium layers need of the page.

A plain folium page loads jQuery, marker images and AwesomeMarkers from the network. Ours loads nothing, so it carries
them, but only once a user has added something.
"""

from collections.abc import Iterator
from pathlib import Path

import folium
from branca.element import Element
from xstatic.pkg import jquery, leaflet

from rnimap.outputs import styles
from rnimap.outputs.pages.map.embedding import data_url, library_text

_LEAFLET_IMAGES = ("marker-icon", "marker-icon-2x", "marker-shadow", "layers", "layers-2x")


def header_for_additions(page: folium.Map, ours: Element) -> str:
    """Empty if the page holds nothing but `ours`."""
    added = [each for each in _descendants(page) if each is not ours]
    if not added:
        return ""
    fonts = {each.options.get("prefix") for each in added if isinstance(each, folium.Icon)}
    return styles.TEMPLATES.get_template("map_additions.html").render(
        jquery=library_text(jquery, "jquery.min.js"),
        images={name: _leaflet_image(name) for name in _LEAFLET_IMAGES},
        # Only the fonts of the symbols on the pins come from the network, as on any folium map.
        glyphicons=folium.Map.glyphicons_css if "glyphicon" in fonts else None,
        font_awesome_url=dict(folium.Map.default_css)["awesome_markers_font_css"] if "fa" in fonts else None,
    )


def _descendants(element: Element) -> Iterator[Element]:
    for child in element._children.values():  # branca has no public way to walk a page
        yield child
        yield from _descendants(child)


def _leaflet_image(name: str) -> str:
    return data_url(Path(leaflet.BASE_DIR, "images", f"{name}.png").read_bytes(), "image/png")
