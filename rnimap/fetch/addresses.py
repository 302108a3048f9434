"""Finding an address: with IGN's geocoder in France, and with Photon anywhere."""

import re
from dataclasses import dataclass
from typing import Any, Literal

from rnimap.common.errors import InputError
from rnimap.common.language import language, printable, say
from rnimap.fetch.client import Client, ServiceFailure
from rnimap.fetch.services import Services

Geocoder = Literal["ign", "photon"]
MOST_MATCHES = 5
_PATHS = {"ign": "/geocodage/search", "photon": "/api"}
_LEAST_CHARACTERS, _MOST_CHARACTERS = 3, 200
"""IGN refuses any other length."""
_EXTENTS = {"housenumber": "house", "house": "house", "street": "street", "locality": "street"}
_PATIENCE_S = 10.0
"""Someone is waiting at the page."""


@dataclass(frozen=True)
class Address:
    label: str
    lat: float
    lon: float
    extent: str
    """house, street or town."""


def find_addresses(text: str, geocoder: Geocoder, services: Services) -> list[Address]:
    """The best match first. Only the text is sent, and not where the map is looking."""
    words = re.sub(r"^[\W_]+", "", " ".join(printable(text).split()))
    if not _LEAST_CHARACTERS <= len(words) <= _MOST_CHARACTERS:
        raise InputError(say("fetch.address_length", least=_LEAST_CHARACTERS, most=_MOST_CHARACTERS))
    client = Client(getattr(services, geocoder), tries=2, most_wait_s=_PATIENCE_S)
    query = {"q": words, "limit": MOST_MATCHES} | ({"lang": language().code} if geocoder == "photon" else {})
    features = client.document(_PATHS[geocoder], "features", query=query)["features"]
    try:
        return list(dict.fromkeys(map(_address, features[:MOST_MATCHES])))
    except (LookupError, TypeError, ValueError, AttributeError):
        raise ServiceFailure(client.service, "garbled") from None


def _address(feature: dict[str, Any]) -> Address:
    lon, lat = map(float, feature["geometry"]["coordinates"][:2])
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError
    properties = feature["properties"]
    label = properties.get("label") or _photon_label(properties)
    if properties.get("type") == "municipality" and "context" in properties:  # many communes share a name
        label = f"{label} ({properties['context']})"
    return Address(printable(str(label)), lat, lon, _EXTENTS.get(properties.get("type"), "town"))


def _photon_label(properties: dict[str, Any]) -> str:
    lines = [("name",), ("housenumber", "street"), ("postcode", "city"), ("state",), ("country",)]
    texts = [" ".join(str(properties[key]) for key in keys if properties.get(key)) for keys in lines]
    return ", ".join(dict.fromkeys(filter(None, texts)))
