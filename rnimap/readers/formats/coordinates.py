"""Coordinates as people write them: decimal, in degrees, minutes and seconds, or as a pair in one cell."""

import math
import re

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.quantities import plain

_MOST_CHARACTERS = 100
_SIDE_NAMES = {
    "N": "N NORTH NORD NORTE NOORD",
    "S": "S SOUTH SUD SUR SUL ZUID",
    "E": "E EAST EST ESTE LESTE OST OOST",
    "W": "W WEST O OUEST OESTE OVEST",
}
_SIDES = {name: side for side, names in _SIDE_NAMES.items() for name in names.split()}
_NUMBER = re.compile(r"[-+]?(\d*[.,]?\d+(E[-+]?\d+)?|\d{1,3}( \d{3})+([.,]\d+)?)")
_PART = r"\d+(?:[.,]\d+)?"
_ANGLE = re.compile(
    rf"(?P<before>[NSEWO])?\s*(?P<sign>[-+])?(?P<degrees>{_PART})"
    rf"(?:\s*[°oD: ]\s*(?:(?P<minutes>{_PART})(?:\s*['′: ]\s*(?:(?P<seconds>{_PART})\s*(?:\"|''|′′)?)?)?)?)?"
    rf"\s*,?\s*(?P<after>{'|'.join(_SIDES)})?"
)
_PAIR_SEPARATORS = (r"\s*[;/|]\s*", r",\s+", r"\s+", r",", r"(?<=[NSEWO])\s*(?=\d)", r"(?<=\S)\s+(?=[NSEWO]\s*\d)")
"""In order of trust: a bare comma may be a decimal mark, and a space may stand between degrees and minutes."""


def side_named(cell: object) -> str | None:
    """N, S, E or W, for a cell that holds a hemisphere alone."""
    return _SIDES.get(plain(cell).upper().rstrip(".")) if isinstance(cell, str) and len(cell) < 10 else None


def side_on(hemispheres: str, cell: object) -> str | None:
    """The side that a cell gives on this axis, alone or in a quadrant such as "NW"."""
    is_quadrant = isinstance(cell, str) and re.fullmatch("[NS][EWO]", cell.strip().upper())
    sides = map(side_named, str(cell).strip()) if is_quadrant else [side_named(cell)]
    return next((side for side in sides if side and side in hemispheres), None)


def parse_coordinate(value: object, hemispheres: str) -> float:
    """Decimal degrees, degrees-minutes-seconds or a projected coordinate. `hemispheres` is "NS" or "EW"."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = _tidied(value)
    if _NUMBER.fullmatch(text):
        return float(text.replace(",", ".").replace(" ", ""))
    if found := _ANGLE.fullmatch(text):
        parts = found.group("degrees", "minutes", "seconds")
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in parts)
        sides = {_SIDES[name] for name in found.group("before", "after") if name}
        is_negative = found["sign"] == "-"
        contradicts_itself = len(sides) > 1 or (is_negative and hemispheres[0] in sides)
        if sides <= set(hemispheres) and not contradicts_itself and minutes <= 60 and seconds <= 60:
            angle = degrees + minutes / 60 + seconds / 3600
            return -angle if is_negative or hemispheres[1] in sides else angle
    raise InputError(say("position.not_a_coordinate", side=hemispheres[0]))


def rough_coordinate(value: object, hemispheres: str) -> float:
    """As `parse_coordinate`, but NaN where that refuses."""
    try:
        return parse_coordinate(value, hemispheres)
    except InputError:
        return math.nan


def hemispheres_of(coordinate: str) -> str | None:
    """The axis that a coordinate's own letter shows: "NS" or "EW". None if it has no letter."""
    found = _ANGLE.fullmatch(_tidied(coordinate))
    name = found and (found["before"] or found["after"])
    return None if not name else "NS" if _SIDES[name] in "NS" else "EW"


def split_pair(cell: object) -> tuple[str, str] | None:
    """The two coordinates of a cell such as "45.5, 5.5" or "[5.5,45.5]", in the order written."""
    if not isinstance(cell, str):
        return None
    text = _tidied(cell).strip("[]() ")
    if re.fullmatch(r"[-+]?\d+,\d+", text):  # one number with a decimal comma
        return None
    for separator in _PAIR_SEPARATORS:
        halves = [half.strip(" ,") for half in re.split(separator, text)]
        if len(halves) == 2 and all(_NUMBER.fullmatch(half) or _ANGLE.fullmatch(half) for half in halves):
            return halves[0], halves[1]
    return None


def _tidied(value: object) -> str:
    """Spreadsheets put an apostrophe before a number that they keep as text."""
    return plain(str(value)[:_MOST_CHARACTERS].upper()).removeprefix("'").replace("”", '"')
