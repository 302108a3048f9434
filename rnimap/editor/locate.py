"""Finding a spot from what people paste: coordinates, a map link or a Maidenhead locator. No server is asked."""

import re
from contextlib import suppress
from dataclasses import dataclass
from urllib.parse import unquote_plus

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.readers.formats.coordinates import parse_coordinate

_MOST_CHARACTERS = 4000
_LONGEST_PAIR = 100
_LAT, _LON = r"(?P<lat>-?\d+(?:\.\d+)?)", r"(?P<lon>-?\d+(?:\.\d+)?)"
_LINKS = (
    # A pin comes before the centre of the view.
    rf"!3d{_LAT}!4d{_LON}",  # Google
    rf"[?&]mlat={_LAT}&mlon={_LON}",  # OpenStreetMap
    rf"[?&](?:q|query|ll|coordinate|destination)=(?:loc:)?{_LAT}, *{_LON}",  # Google, Apple
    rf"/(?:place|search)/{_LAT}, *{_LON}",  # Google
    rf"^geo:{_LAT},{_LON}",
    rf"[/#]@{_LAT},{_LON}",  # Google
    rf"#(?:map=)?[\d.]+/{_LAT}/{_LON}",  # OpenStreetMap, and many others
    rf"[?&]cp={_LAT}~{_LON}",  # Bing
    rf"gouv\.fr/.*[?&]c={_LON}, *{_LAT}",  # Géoportail and cartes.gouv.fr, which put the longitude first
    rf"[?&#]lat={_LAT}&(?:lon|lng)={_LON}",
)
_LOCATOR = re.compile(r"[A-R]{2}\d\d(?:[A-X]{2}(?:\d\d(?:[A-X]{2})?)?)?")
_LOCATOR_DIVISIONS = (18, 10, 24, 10, 24)
_BETWEEN_COORDINATES = (r"\s*;\s*", r",\s+", r"(?<=[NSEWO]),?\s*", r"\s+(?=[NSEWO])", r"\s*,\s*", r"\s+")
"""The surest first: a comma may also be a decimal mark, and a space may part degrees from minutes."""
_POSITION_ATTEMPT = re.compile(
    r"(?=.*\d|\W*$)(?:north|south|east|west|nord|sud|est|ouest|[\W\d_nsewoº])*+"  # figures and hemispheres
    r"|(?>.*?\d(?: ?°|[.,]\d{3})){2}.*"  # two angles, among any words
    r"|[a-z]{2}\d\d(?:[a-z]{1,2}\d{0,2})?",  # nearly a locator
    re.IGNORECASE | re.DOTALL,
)
_POSTCODE = re.compile(r"\d{4,6}")


@dataclass(frozen=True)
class Spot:
    lat: float
    lon: float
    size_deg: float = 0.0
    """From south to north, for a locator's square."""


def locate(text: str) -> Spot | None:
    """None for what may be an address. A link or a position with a slip in it is refused, so it is never sent out."""
    text = text[:_MOST_CHARACTERS].strip()
    if re.match(r"(?i)geo:|https?://|[\w-]+(\.[\w-]+)*\.[a-z]{2,}/", text):
        spot = _from_link(unquote_plus(text))
    elif _LOCATOR.fullmatch(locator := text.upper().replace(" ", "")):
        spot = _from_locator(locator)
    elif _POSITION_ATTEMPT.fullmatch(text) and not _POSTCODE.fullmatch(text):
        spot = _from_coordinates(text.upper().strip("()[] "))
    else:
        return None
    if not (abs(spot.lat) <= 90 and abs(spot.lon) <= 180):
        raise InputError(say("editor.off_the_earth"))
    return spot


def _from_link(link: str) -> Spot:
    for pattern in _LINKS:
        if found := re.search(pattern, link):
            return Spot(float(found["lat"]), float(found["lon"]))
    raise InputError(say("editor.link_without_position"))


def _from_locator(locator: str) -> Spot:
    """The centre of the square. Each pair of characters divides the last square, longitude first."""
    east, north, size = 0.0, 0.0, 1.0
    for pair, divisions in zip(re.findall("..", locator), _LOCATOR_DIVISIONS, strict=False):
        column, row = (int(each) if each.isdigit() else ord(each) - ord("A") for each in pair)
        size /= divisions
        east, north = east + column * size, north + row * size
    return Spot(180 * (north + size / 2) - 90, 360 * (east + size / 2) - 180, 180 * size)


def _from_coordinates(text: str) -> Spot:
    """Latitude first, unless hemispheres say otherwise. A text that can be parted in two ways is refused."""
    for separator in _BETWEEN_COORDINATES if len(text) <= _LONGEST_PAIR else ():
        gaps = re.finditer(separator, text)
        readings = {spot for gap in gaps if (spot := _pair(text[: gap.start()], text[gap.end() :]))}
        if len(readings) == 1:
            return readings.pop()
        if readings:
            break
    raise InputError(say("editor.not_a_position"))


def _pair(first: str, second: str) -> Spot | None:
    if first[:1].isalpha() and first[-1:].isalpha():  # in "N 48 W 4", the W is the second's
        return None
    for lat, lon in ((first, second), (second, first)):
        with suppress(InputError):
            return Spot(parse_coordinate(lat, "NS"), parse_coordinate(lon, "EW"))
    return None
