"""Map backgrounds that need no key, in the order in which the page tries them."""

import html
from typing import Any
from urllib.parse import urlsplit

import numpy as np
from xyzservices import providers

from rnimap.common.arrays import Floats
from rnimap.common.language import Language
from rnimap.outputs.output_options import NO_TILES

# Mainland France and Corsica, Antilles, Guiana, Réunion and Mayotte: west, south, east, north.
_FRANCE = (
    (-5.3, 42.3, 8.3, 51.1), (8.5, 41.3, 9.6, 43.1), (-63.2, 14.3, -60.7, 18.2),
    (-54.7, 2.1, -51.5, 5.9), (55.2, -21.4, 55.9, -20.8), (45.0, -13.1, 45.4, -12.6),
)  # fmt: skip
_IGN_CREDIT = '© <a href="https://www.ign.fr/">IGN</a>'
_SOURCES = {
    "ign_plan": (providers.GeoportailFrance.plan, 19),
    "ign_aerial": (providers.GeoportailFrance.orthos, 19),
    "osm": (providers.OpenStreetMap.Mapnik, 19),
    "esri_street": (providers.Esri.WorldStreetMap, 17),
    "esri_aerial": (providers.Esri.WorldImagery, 18),
}
"""Each with the last zoom that it has everywhere."""
Background = dict[str, Any]


def backgrounds(urls: tuple[str, ...], lon: Floats, lat: Floats, words: Language) -> list[Background]:
    """For a map of these positions. With the user's own URLs, no other server is ever asked."""
    if urls:
        return _own(urls, words)
    in_france = np.logical_or.reduce([(lon >= w) & (lat >= s) & (lon <= e) & (lat <= n) for w, s, e, n in _FRANCE])
    if in_france.all():
        return _usual(["ign_plan", "osm", "esri_street", "ign_aerial", "esri_aerial"], words)
    return _usual(["osm", "esri_street", "esri_aerial"] + ["ign_plan", "ign_aerial"] * bool(in_france.any()), words)


def aerial_backgrounds(urls: tuple[str, ...], words: Language) -> dict[str, Any]:
    """For drawing on: photos first, and in France the cadastre over them. The page chooses as its view moves."""
    if urls:
        return {"world": _own(urls, words), "france": [], "franceBoxes": []}
    france = _usual(["ign_aerial", "esri_aerial", "ign_plan", "osm", "esri_street"], words)
    cadastre = {"name": words.say("map.ign_cadastre"), "overlay": providers.GeoportailFrance.parcels.build_url()}
    world = _usual(["esri_aerial", "osm", "esri_street"], words)
    return {"world": world, "france": [france[0] | cadastre, *france], "franceBoxes": _FRANCE}


def _own(urls: tuple[str, ...], words: Language) -> list[Background]:
    hosts = {url: urlsplit(url).hostname or words.say("map.own_tiles") for url in urls if url != NO_TILES}
    return [{"name": host, "url": url, "credit": html.escape(host), "maxZoom": 19} for url, host in hosts.items()]


def _usual(keys: list[str], words: Language) -> list[Background]:
    return [
        {
            "name": words.say(f"map.{key}"),
            "url": _SOURCES[key][0].build_url(),
            "credit": _IGN_CREDIT if key.startswith("ign") else _SOURCES[key][0].html_attribution,
            "maxZoom": _SOURCES[key][1],
            "needsReferrer": key == "osm",
        }
        for key in keys
    ]
