"""The places that `--at LAT,LON[,HEIGHT]` gives."""

import math
import re
from collections.abc import Sequence

import numpy as np
import shapely

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import language, say
from rnimap.common.notes import Note
from rnimap.field.ground.people import PERSON_M
from rnimap.readers.formats.coordinates import parse_coordinate
from rnimap.sites.places import Places
from rnimap.study.settings import parse_heights

_SPACE_BETWEEN_NUMBERS = r"(?<=[\dNSEWO])\s+(?=[-+−\d])"
_DEGREE_DIGITS = 9


def read_spots(texts: Sequence[str]) -> Places:
    lat, lon, low_m, high_m = np.array([_spot(text) for text in texts]).T
    states_a_base = np.array([":" in _fields(text.strip())[-1] for text in texts])
    number = language().number
    names = [
        say("spot.name", lat=number(north, _DEGREE_DIGITS), lon=number(east, _DEGREE_DIGITS))
        for north, east in zip(lat, lon, strict=True)
    ]
    may_be_a_floor = bool(((low_m == 0) & (high_m > PERSON_M)).any())
    return Places(
        name=names,
        low_m=low_m,
        high_m=high_m,
        may_be_on_a_roof=~np.isnan(high_m) & ~states_a_base,
        ground_elevation_m=np.full(len(texts), np.nan),
        measured_v_m=np.full(len(texts), np.nan),
        parts=shapely.points(lon, lat),
        part_place=np.arange(len(texts)),
        inputs=[],
        notes=[Note("spot_height")] if may_be_a_floor else [],
    )


def _spot(text: str) -> tuple[float, float, float, float]:
    """Latitude, longitude, and the lowest and highest height, which are NaN if none is given."""
    try:
        north, east, *height = _fields(text.strip())
        lat, lon = parse_coordinate(north, "NS"), parse_coordinate(east, "EW")
        low_m, high_m = parse_heights(*height) if height else (math.nan, math.nan)
    except (ValueError, TypeError):
        raise InputError(say("spot.unreadable", text=quoted(text))) from None
    if abs(lat) > 90 or abs(lon) > 180:
        raise InputError(say("spot.not_degrees", text=quoted(text)))
    return lat, lon, low_m, high_m or PERSON_M  # a height of 0 is someone who stands on the ground


def _fields(text: str) -> list[str]:
    """A comma separates, unless the text shows that it is a decimal mark."""
    if ";" in text:
        return [field.strip() for field in text.split(";")]
    if "." in text:
        return re.split(rf"\s*,\s*|{_SPACE_BETWEEN_NUMBERS}", text)
    if len(fields := re.split(rf",\s+|{_SPACE_BETWEEN_NUMBERS}", text)) > 1:
        return fields
    fields = text.split(",")
    is_too_many = len(fields) > 3
    return [",".join(fields[start : start + 2]) for start in range(0, len(fields), 2)] if is_too_many else fields
