"""The files that `rnimap example` writes. In those beside this module, `site` and `name` are keys of phrases."""

import json
from importlib.resources import files
from typing import Any

from rnimap.common.language import say

SITE_KINDS = ("garden", "roof", "mast")
"""Those that state their powers. The kind `places` holds the places of all three."""
KINDS = (*SITE_KINDS, "register", "places")
Feature = dict[str, Any]


def features_of(kind: str) -> list[Feature]:
    """The example's GeoJSON features, named in the language being spoken."""
    if kind == "places":
        return [place for site_kind in SITE_KINDS for place in places_of(site_kind)]
    return _named_features(kind)


def places_of(site_kind: str) -> list[Feature]:
    return _named_features(f"{site_kind}_places")


def _named_features(stem: str) -> list[Feature]:
    features: list[Feature] = json.loads((files(__name__) / f"{stem}.geojson").read_text("utf-8"))["features"]
    for feature in features:
        properties = feature["properties"]
        properties |= {label: say(f"example_name.{properties[label]}") for label in {"site", "name"} & set(properties)}
    return features
