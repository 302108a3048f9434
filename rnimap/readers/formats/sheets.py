"""Reading CSV files and other sheets: finding the header, and the position of each row."""

import csv
import io
import re
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Mask
from rnimap.common.errors import InputError
from rnimap.common.files import decode
from rnimap.common.language import say
from rnimap.common.quantities import plain
from rnimap.readers.properties import position_of
from rnimap.readers.table import (
    MOST_COLUMNS,
    MOST_NESTING,
    Table,
    cells,
    refuse_too_many_features,
    unique_headers,
)

IsHeader = Callable[[list[str]], bool]
HEADER_WITHIN_ROWS = 50
_PART = r"(\d+(?:[.,]\d+)?)"
_ANGLE = re.compile(
    rf"([NSEWO])?\s*([-+])?{_PART}(?:\s*[°oD: ]\s*(?:{_PART}(?:\s*['′: ]\s*(?:{_PART}\s*(?:\"|''|′′)?)?)?)?)?"
    r"\s*,?\s*(N|S|E|W|O|NORD|NORTH|SUD|SOUTH|EST|EAST|OUEST|WEST)?"
)


def read_csv(data: bytes, file: str, folder: Path, is_header: IsHeader) -> Table:
    text, notes = decode(data, file)
    csv.field_size_limit(max(csv.field_size_limit(), 2**27))  # a long wire in WKT is one field

    def rows(separator: str) -> Any:
        return csv.reader(io.StringIO(text, newline=None), delimiter=separator, skipinitialspace=True, strict=False)

    try:
        for separator in ",;\t|":
            if header_index(list(islice(rows(separator), HEADER_WITHIN_ROWS)), is_header) is not None:
                table = table_of_rows(list(rows(separator)), file, folder, is_header)
                _refuse_swallowed_rows(table, separator)
                table.notes += notes
                return table
    except csv.Error as error:
        raise InputError(say("sheet.not_csv", reason=error)) from None
    raise InputError(say("sheet.not_a_table", reason=say("sheet.no_header")))


def _refuse_swallowed_rows(table: Table, separator: str) -> None:
    """An unclosed quote turns the rows after it into one cell, and their antennas would vanish."""
    for name, column in table.columns.items():
        for row, cell in enumerate(column):
            if cell and "\n" in cell and not position_of(name):
                counts = [line.count(separator) for line in cell.split("\n")[1:]]
                if max(counts) >= max(len(table.columns) - 1, 2):
                    raise InputError(say("sheet.open_quote", row=table.row_numbers[row], name=name))


def _texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip().lstrip("\ufeff") for cell in row]


def header_index(rows: list[list[Any]], is_header: IsHeader) -> int | None:
    candidates = enumerate(rows[:HEADER_WITHIN_ROWS])
    return next((index for index, row in candidates if len(row) <= MOST_COLUMNS and is_header(_texts(row))), None)


def table_of_rows(rows: list[list[Any]], file: str, folder: Path, is_header: IsHeader) -> Table:
    start = header_index(rows, is_header) or 0
    header = _texts(rows[start])
    while not header[-1]:
        header.pop()
    body = [
        (number, row)
        for number, row in enumerate(rows[start + 1 :], start + 2)
        if any(texts := _texts(row)) and texts[: len(header)] != header
    ]
    refuse_too_many_features(len(body))
    names = unique_headers(name or f"column {number}" for number, name in enumerate(header, 1))
    columns = {
        name: cells([row[index] if index < len(row) and row[index] != "" else None for _, row in body])
        for index, name in enumerate(names)
    }
    table = Table(file, folder, columns, np.array([number for number, _ in body], dtype=int), "row")
    too_long = [index for index, (_, row) in enumerate(body) if any(_texts(row[len(header) :]))]
    table.refuse(too_long, "row", say("sheet.long_row"))
    return table


def position_columns(headers: Sequence[str], chosen: dict[str, str]) -> dict[str, str]:
    """Which header holds the latitude, the longitude or the WKT. `chosen` is the user's word on it."""
    named = [(meaning, header) for header in headers if (meaning := position_of(header))]
    found = {meaning.property.name: header for meaning, header in sorted(named, key=lambda pair: -pair[0].rank)}
    by_user = {name: header for name, header in chosen.items() if header in headers}
    if by_user.keys() & {"latitude", "longitude"}:
        found.pop("wkt", None)
    found |= by_user
    return found if "wkt" in found or {"latitude", "longitude"} <= found.keys() else {}


def parse_coordinate(value: object, hemispheres: str) -> float:
    """Decimal degrees, degrees-minutes-seconds or a projected coordinate. `hemispheres` is "NS" or "EW"."""
    if isinstance(value, int | float) and not isinstance(value, bool):
        return float(value)
    text = plain(str(value)[:100].upper()).removeprefix("'").replace("”", '"')
    if re.fullmatch(r"[-+]?(\d*[.,]?\d+(E[-+]?\d+)?|\d{1,3}( \d{3})+([.,]\d+)?)", text):
        return float(text.replace(",", ".").replace(" ", ""))
    found = _ANGLE.fullmatch(text)
    if found:
        degrees, minutes, seconds = (float((part or "0").replace(",", ".")) for part in found.group(3, 4, 5))
        side = (found[1] or found[6] or hemispheres)[0].replace("O", "W")
        signed_twice = found[2] == "-" and side == hemispheres[0] and (found[1] or found[6])
        two_sides = found[1] and found[6] and found[1] != found[6][0]
        if side in hemispheres and not (signed_twice or two_sides) and minutes <= 60 and seconds <= 60:
            return (degrees + minutes / 60 + seconds / 3600) * (-1 if found[2] == "-" or side in "SW" else 1)
    raise InputError(say("position.not_a_coordinate", side=hemispheres[0]))


def locate_rows(table: Table, positions: dict[str, str]) -> None:
    """Turn the position columns into geometry. WKT wins where a row has both."""
    geometries = np.full(len(table), None, dtype=object)
    if "wkt" in positions:
        texts = table.columns.pop(positions["wkt"])
        for row in np.flatnonzero(texts != None):  # noqa: E711
            text = str(texts[row])
            if text.upper().count("COLLECTION") <= MOST_NESTING:
                geometries[row] = _from_wkt(text)
            if geometries[row] is None and text.strip():
                table.refuse([row], positions["wkt"], say("position.not_wkt"), texts)
    if {"latitude", "longitude"} <= positions.keys():
        wanted = shapely.is_missing(geometries)
        x = _coordinates(table, positions["longitude"], "EW", wanted)
        y = _coordinates(table, positions["latitude"], "NS", wanted)
        known = ~(np.isnan(x) | np.isnan(y))
        geometries[known] = shapely.points(x[known], y[known])
    table.set_geometries(geometries)


def _from_wkt(text: str) -> Any:
    try:
        return shapely.from_wkt(text if text.isascii() else plain(text), on_invalid="ignore")
    except (NotImplementedError, shapely.errors.GEOSException):  # curves
        return None


def _coordinates(table: Table, header: str, hemispheres: str, wanted: Mask) -> Floats:
    values, numbers = table.columns.pop(header), np.full(len(table), np.nan)
    table.position_texts += [value for value in values[:1000] if isinstance(value, str)]
    for row in np.flatnonzero(wanted & (values != None)):  # noqa: E711
        try:
            numbers[row] = parse_coordinate(values[row], hemispheres)
        except InputError as error:
            table.refuse([row], header, str(error), values)
    return numbers
