"""Which columns of a sheet give its positions."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from rnimap.readers.formats.coordinates import rough_coordinate, side_on, split_pair
from rnimap.readers.properties import position_of
from rnimap.readers.properties.words import words_of
from rnimap.readers.table import Table

SAMPLED_ROWS = 1000
HEMISPHERES = {"latitude": "NS", "longitude": "EW"}
PAIRS = ("lat_lon", "lon_lat", "coordinates")
"""The properties of a column that holds both coordinates. The last does not say which comes first."""

AXIS_NAME = (
    r"(?:(?P<latitude>latitud[eio]?(?:ne)?|lat|breite)|(?P<longitude>longitud[eio]?(?:ne)?|long|lon|lng|lae?nge))"
)
_PARTS = {
    "degrees": "degrees|degree|degres|degre|deg|dg|d|grad[io]?s?|graus",
    "minutes": "minutes|minute|minut[io]s?|minuten|mins|min|mn|m",
    "seconds": "seconds|second|secondes|seconde|secondi|segundos|sekunden|secs|sec|seg|sek|sc|s",
    "side": "hemisphere|hemi|hem|direction|orientation|dir|ref|cardinal|sign|signe|ns|ew|we|eo|oe|ow|wo",
}
_PART = "(?:" + "|".join(f"(?P<{part}>{names})" for part, names in _PARTS.items()) + ")"
_PART_NAMES = (re.compile(AXIS_NAME + _PART), re.compile(_PART + AXIS_NAME))
_FILLERS = {"cor", "nb", "cd", "de", "of", "or", "ou", "wgs", "tx", "site", "coord"}
"""ANFR's tables, for one, write COR_NB_DG_LAT and COR_CD_NS_LAT."""
_SIDE_ALONE = re.compile(
    r"ns|sn|ew|we|eo|oe|ow|wo|northsouth|eastwest|nordsud|estouest|ostwest|quadrant|hemi?(sphere)?\w*"
)


@dataclass(frozen=True)
class AxisColumns:
    """The headers of one coordinate. `degrees` may hold all of it, or a projected coordinate."""

    degrees: str
    minutes: str | None = None
    seconds: str | None = None
    side: str | None = None

    @property
    def headers(self) -> list[str]:
        return [header for header in (self.degrees, self.minutes, self.seconds, self.side) if header]


def chosen_positions(columns: Mapping[str, str]) -> dict[str, str]:
    """What --column says of positions, by property."""
    return {meaning.property.name: theirs for name, theirs in columns.items() if (meaning := position_of(name))}


def main_columns(
    headers: Sequence[str], chosen: Mapping[str, str], below: Sequence[Sequence[object]]
) -> dict[str, str]:
    """The header of the WKT, of each coordinate's degrees, or of a pair. Empty if the row is no such header.

    `chosen` is the user's word on it, and `below` holds some of the rows that follow.
    """
    by_user = {name: listed[0] for name, theirs in chosen.items() if (listed := _listed(theirs, headers))}
    if "latitude" in by_user and by_user["latitude"] == by_user.get("longitude"):
        by_user = {"coordinates": by_user["latitude"]}
    if pair := {name: by_user[name] for name in PAIRS if name in by_user}:
        return pair

    parts = {header: named for header in headers if (named := _part_named(header))}
    found = {axis: header for header, (axis, part) in parts.items() if part == "degrees"}
    wholes = [header for header in headers if header not in parts or parts[header][1] == "degrees"]
    ranked = sorted(((meaning, each) for each in wholes if (meaning := position_of(each))), key=lambda x: -x[0].rank)
    found |= {meaning.property.name: header for meaning, header in ranked if meaning.property.name not in PAIRS}
    if by_user.keys() & HEMISPHERES.keys():
        found.pop("wkt", None)
    found |= by_user
    if "wkt" in found or HEMISPHERES.keys() <= found.keys():
        return found

    # "Position" and "Location" are common words, so the cells must agree.
    for meaning, header in reversed(ranked):
        index = headers.index(header)
        cells = [row[index] for row in below if index < len(row)]
        is_empty_table = not below and _key(header).startswith(("coord", "geopoint"))
        if meaning.property.name in PAIRS and (is_empty_table or any(map(split_pair, cells))):
            return {meaning.property.name: header}
        if meaning.property.name in PAIRS and any(str(cell).upper().startswith("POINT") for cell in cells):
            return {"wkt": header}
    return {}


def axis_columns(
    table: Table, main: Mapping[str, str], chosen: Mapping[str, str], spare: list[str]
) -> dict[str, AxisColumns]:
    """All the columns of the latitude and of the longitude. `spare` are those that may be further parts."""
    headers = list(table.columns)
    axes = {}
    for axis in HEMISPHERES:
        listed = _listed(chosen.get(axis, ""), headers)
        axes[axis] = _in_order(table, listed) if len(listed) > 1 else _by_name(table, axis, main[axis], spare)
    return axes


def _listed(theirs: str, headers: Sequence[str]) -> list[str]:
    """The headers that the right side of a --column names. Of two alike, the one after the previous part is meant."""
    keys = [header.strip().casefold() for header in headers]
    wanted = theirs.strip().casefold()
    indexes: list[int] = []
    for name in [wanted] if wanted in keys else map(str.strip, wanted.split(",")):
        alike = [index for index, key in enumerate(keys) if name and key == name]
        later = [index for index in alike if indexes and index > indexes[-1]]
        indexes += (later or alike)[:1]
    return [headers[index] for index in indexes]


def _key(header: str) -> str:
    marked = header.replace("°", " deg ").replace('"', " sec ").replace("''", " sec ").replace("'", " min ")
    return "".join(word for word in words_of(marked) if word not in _FILLERS)


def _part_named(header: str) -> tuple[str, str] | None:
    """The axis and the part of it, for a name such as "Lat (min)". "Lat (m)" is in metres."""
    found = _PART_NAMES[0].fullmatch(_key(header)) or _PART_NAMES[1].fullmatch(_key(header))
    if not found or "(m)" in header.lower():
        return None
    return "latitude" if found["latitude"] else "longitude", next(part for part in _PARTS if found[part])


def _parts_after(table: Table, degrees: str, spare: list[str]) -> dict[str, str]:
    """By part, the columns such as "Min", "Sec" and "Dir" that come straight after the degrees."""
    headers = list(table.columns)
    parts = {}
    for header, part in zip(headers[headers.index(degrees) + 1 :], ("minutes", "seconds", "side"), strict=False):
        if header not in spare or not re.fullmatch(_PARTS[part], _key(header)):
            break
        parts[part] = header
    return parts


def _in_order(table: Table, listed: list[str]) -> AxisColumns:
    """The user lists the degrees, then any minutes and seconds. The hemisphere is known by its letters."""
    side = next((header for header in listed[1:] if not any(map(has_digit, filled_cells(table, header)))), None)
    degrees, minutes, seconds, *_ = [*(header for header in listed if header != side), None, None]
    return AxisColumns(degrees or listed[0], minutes, seconds, side)


def _by_name(table: Table, axis: str, degrees: str, spare: list[str]) -> AxisColumns:
    parts = _parts_after(table, degrees, spare)
    parts |= {named[1]: each for each in reversed(spare) if (named := _part_named(each)) and named[0] == axis}
    sides = [parts["side"]] if "side" in parts else []
    sides += [header for header in spare if _SIDE_ALONE.fullmatch(_key(header))]
    side = next((header for header in sides if _may_hold_sides(table, header, axis)), None)
    columns = AxisColumns(degrees, side=side)
    if "minutes" in parts and _completes(table, degrees, parts["minutes"], axis):
        return replace(columns, minutes=parts["minutes"], seconds=parts.get("seconds"))
    return columns


def _completes(table: Table, degrees: str, minutes: str, axis: str) -> bool:
    """Whether most minutes follow whole degrees. Beside decimal degrees they are a copy, or the edge of a box."""
    has_minutes = pd.notna(table.columns[minutes])
    cells = table.columns[degrees][has_minutes] if has_minutes.any() else table.columns[degrees]
    angles = np.array([rough_coordinate(cell, HEMISPHERES[axis]) for cell in cells[:SAMPLED_ROWS]])
    return bool((angles % 1 == 0).sum() >= (angles % 1 > 0).sum())


def _may_hold_sides(table: Table, header: str, axis: str) -> bool:
    """A column that is named for its axis may also hold signs, or letters that we do not know and will refuse."""
    if any(side_on(HEMISPHERES[axis], cell) for cell in set(filled_cells(table, header))):
        return True
    return bool(_part_named(header)) and all_cells(table, header, lambda cell: len(str(cell).strip(" -+")) <= 1)


def filled_cells(table: Table, header: str) -> Iterator[object]:
    """The column's cells that are not blank."""
    return (cell for cell in table.columns[header] if cell is not None and str(cell).strip())


def all_cells(table: Table, header: str, fits: Callable[[object], object]) -> bool:
    """False for an empty column."""
    return next(filled_cells(table, header), None) is not None and all(map(fits, filled_cells(table, header)))


def has_digit(cell: object) -> bool:
    return any(map(str.isdigit, str(cell)))
