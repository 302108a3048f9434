"""Reading CSV files and other sheets: finding the header, and the rows below it."""

import csv
import io
from collections.abc import Callable, Sequence
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from rnimap.common.errors import InputError
from rnimap.common.files import decode
from rnimap.common.language import say
from rnimap.readers.properties import position_of
from rnimap.readers.table import (
    MOST_COLUMNS,
    Table,
    cells,
    refuse_too_many_features,
    unique_headers,
)

IsHeader = Callable[[list[str], list[list[Any]]], bool]
"""Judges a row by its cells, and by some of the rows below it."""
HEADER_WITHIN_ROWS = 50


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
        meaning = position_of(name)
        if meaning and meaning.property.name == "wkt":  # a long line may well be laid out over several
            continue
        for row, cell in enumerate(column):
            if cell and "\n" in cell:
                counts = [line.count(separator) for line in cell.split("\n")[1:]]
                if max(counts) >= max(len(table.columns) - 1, 2):
                    raise InputError(say("sheet.open_quote", row=table.row_numbers[row], name=name))


def _texts(row: Sequence[Any]) -> list[str]:
    return ["" if cell is None else str(cell).strip().lstrip("\ufeff") for cell in row]


def header_index(rows: list[list[Any]], is_header: IsHeader) -> int | None:
    top = rows[:HEADER_WITHIN_ROWS]
    for index, row in enumerate(top):
        if len(row) <= MOST_COLUMNS and is_header(_texts(row), top[index + 1 :]):
            return index
    return None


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
