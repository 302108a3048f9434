"""Map backgrounds, in the order in which the page tries them."""

import html
from typing import Any
from urllib.parse import urlsplit

import shapely
from xyzservices import providers

from rnimap.common.arrays import Floats
from rnimap.common.france import rough_outline
from rnimap.common.language import Language
from rnimap.outputs.output_options import NO_TILES

_IGN_CREDIT = '© <a href="https://www.ign.fr/">IGN</a>'
_SOURCES = {
    "ign_plan": (providers.GeoportailFrance.plan, 19),
    "ign_aerial": (providers.GeoportailFrance.orthos, 19),
    "osm": (providers.OpenStreetMap.Mapnik, 19),
    "esri_street": (providers.Esri.WorldStreetMap, 17),
    "esri_aerial": (providers.Esri.WorldImagery, 18),
}
"""Each with the last zoom that it has everywhere."""
_ESRI = ("esri_aerial", "esri_street")
"""Their tiles load without a key, but Esri licenses them only to those who hold an ArcGIS account."""
_ESRI_TERMS = "https://www.esri.com/en-us/legal/terms/full-master-agreement"
Background = dict[str, Any]


def backgrounds(urls: tuple[str, ...], lon: Floats, lat: Floats, words: Language) -> list[Background]:
    """For a map of these positions. With the user's own URLs, no other server is ever asked."""
    if urls:
        return _own(urls, words)
    in_france = shapely.intersects_xy(rough_outline(), lon, lat)
    if in_france.all():
        return _usual(["ign_plan", "osm", "ign_aerial", *_ESRI], words)
    return _usual(["osm", *(["ign_plan", "ign_aerial"] if in_france.any() else []), *_ESRI], words)


def aerial_backgrounds(urls: tuple[str, ...], words: Language) -> dict[str, list[Background]]:
    """For drawing on: in France, photos first, with the cadastre over them. The page chooses as its view moves."""
    if urls:
        return {"world": _own(urls, words)}
    france = _usual(["ign_aerial", "ign_plan", "osm", *_ESRI], words)
    cadastre = {"name": words.say("map.ign_cadastre"), "overlay": providers.GeoportailFrance.parcels.build_url()}
    return {"world": _usual(["osm", *_ESRI], words), "france": [france[0] | cadastre, *france]}


def _own(urls: tuple[str, ...], words: Language) -> list[Background]:
    hosts = {url: urlsplit(url).hostname or words.say("map.own_tiles") for url in urls if url != NO_TILES}
    return [{"name": host, "url": url, "credit": html.escape(host), "maxZoom": 19} for url, host in hosts.items()]


def _credit(key: str, words: Language) -> str:
    if key.startswith("ign"):
        return _IGN_CREDIT
    credit = str(_SOURCES[key][0].html_attribution)
    if key in _ESRI:
        return f'Powered by Esri | {credit} | <a href="{_ESRI_TERMS}">{words.say("map.esri_terms")}</a>'
    return credit


def _usual(keys: list[str], words: Language) -> list[Background]:
    return [
        {
            "name": words.say(f"map.{key}"),
            "url": _SOURCES[key][0].build_url(),
            "credit": _credit(key, words),
            "maxZoom": _SOURCES[key][1],
            "needsReferrer": key == "osm",
            "onRequest": key in _ESRI,
        }
        for key in keys
    ]
