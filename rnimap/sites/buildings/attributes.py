"""The attributes of a table of buildings, as labels and numbers. OSM tags count as columns too."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from rnimap.common.arrays import Array, Floats, Mask
from rnimap.common.errors import InputError
from rnimap.common.quantities import MOST_CHARACTERS, Notation, parse_quantity, plain
from rnimap.readers.buildings.osm import parse_tags
from rnimap.readers.table import Distinct, Table, cells
from rnimap.sites.buildings.roles import Resemblance, Role, chosen_readings, resemblance, usual_reading

_NO_VALUE = ("", "-", "null", "none", "nan", "na", "n/a", "nc", "unknown", "inconnu", "inconnue")
_FEET_AND_INCHES = re.compile(r"(\d+)\s*(?:'|′|ft|feet)\s*(\d+(?:\.\d+)?)\s*(?:\"|''|′′|in|inches)?")
_METRES_PER_INCH = 0.0254


@dataclass(frozen=True)
class Column:
    header: str
    cells: Array
    role: Role | None
    """None for a column that is not read."""
    unit: str
    is_chosen: bool
    """--column gave it its role."""

    @property
    def resemblance(self) -> Resemblance | None:
        return resemblance(self.header)

    @property
    def numbers(self) -> Floats:
        """Lengths in metres, or counts. NaN where a cell is empty or not understood."""
        return self._parsed[0]

    @property
    def is_unreadable(self) -> Mask:
        return self._parsed[1]

    @cached_property
    def _parsed(self) -> tuple[Floats, Mask]:
        distinct = Distinct.of(self.cells)
        parsed = [*(_number(value, self.unit) for value in distinct.values), np.nan]  # the last serves empty cells
        is_unreadable = np.array([each is None for each in parsed])
        return np.array(parsed, dtype=float)[distinct.code], is_unreadable[distinct.code]


class Attributes:
    def __init__(self, table: Table, column_options: Mapping[str, str]) -> None:
        """`column_options` are the pairs of --column."""
        self.table = table
        tags = [_tags_by_row(column) for header, column in table.columns.items() if _holds_tags(header)]
        keys = [list(dict.fromkeys(key for row in rows for key in row)) for rows in tags]
        self.headers = [*table.columns, *(key for each in keys for key in each)]
        chosen = chosen_readings(column_options, self.headers)

        def column(header: str, values: Array) -> Column:
            role, unit = chosen.get(header) or usual_reading(header) or (None, "m")
            return Column(header, values, role, unit, header in chosen)

        self.columns = [column(header, values) for header, values in table.columns.items()]
        for rows, own_keys in zip(tags, keys, strict=True):
            # A town has hundreds of keys, and each would cost a pass over its buildings.
            telling = [key for key in own_keys if key in chosen or usual_reading(key) or resemblance(key)]
            self.columns += [column(key, cells([row.get(key) for row in rows])) for key in telling]

    def __len__(self) -> int:
        return len(self.table)

    def with_role(self, *roles: Role | None) -> list[Column]:
        return [column for column in self.columns if column.role in roles]

    def is_other_thing(self) -> Mask:
        """Roads and land use, in an export from OSM that holds more than buildings."""
        if not self.with_role(Role.BUILDING_TAG):
            return np.zeros(len(self), dtype=bool)
        return self._is_tagged(Role.OTHER_TAG) & ~self._is_tagged(Role.BUILDING_TAG)

    def names(self) -> list[str | None]:
        columns = sorted(self.with_role(Role.NAME), key=lambda column: not column.is_chosen)
        return self._first_labels([column.cells for column in columns])

    def ids(self) -> list[str | None]:
        own_ids = [cells(self.table.feature_ids)] if self.table.feature_ids else []
        return self._first_labels([column.cells for column in self.with_role(Role.ID)] + own_ids)

    def _first_labels(self, columns: list[Array]) -> list[str | None]:
        labels: list[str | None] = [None] * len(self)
        for column in columns:
            labels = [label or _label(cell) for label, cell in zip(labels, column, strict=True)]
        return labels

    def _is_tagged(self, role: Role) -> Mask:
        found = np.zeros(len(self), dtype=bool)
        for column in self.with_role(role):
            found |= np.array([cell is not None and str(cell) not in ("", "no") for cell in column.cells], dtype=bool)
        return found


def _holds_tags(header: str) -> bool:
    reading = usual_reading(header)
    return reading is not None and reading.role is Role.TAGS


def _tags_by_row(column: Array) -> list[dict[str, Any]]:
    return [_tags(cell) for cell in column]


def _tags(cell: Any) -> dict[str, Any]:
    if isinstance(cell, list):  # a Parquet map
        return dict(pair for pair in cell if isinstance(pair, tuple))
    if isinstance(cell, str):
        return parse_tags(cell)
    return cell if isinstance(cell, dict) else {}


def _label(cell: Any) -> str | None:
    if isinstance(cell, dict):  # Overture's names
        cell = cell.get("primary")
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return None if cell is None else str(cell).strip() or None


def _number(value: Any, unit: str) -> float | None:
    """A length in metres or a count; the greatest of a range or list. NaN if empty, and None if not understood."""
    is_number = isinstance(value, int | float) and not isinstance(value, bool) and abs(value) < 1e300
    if is_number:
        return float(value) if unit == "m" else parse_quantity(value, "length", unit, Notation())
    text = plain(str(value)[:MOST_CHARACTERS]).lower().strip("[]~ ")
    if text in _NO_VALUE:
        return np.nan
    if found := _FEET_AND_INCHES.fullmatch(text):
        return (12 * float(found[1]) + float(found[2])) * _METRES_PER_INCH
    ends_in_feet = re.search(r"(?:ft|feet|')$", text)  # in "30-40 ft" the unit serves both ends
    text = text.removesuffix("'")
    try:
        items = re.split(r"\s*;\s*|,\s+|(?<=[\dm])\s*-\s*", text)
        return max(parse_quantity(item, "length", "ft" if ends_in_feet else unit, Notation()) for item in items)
    except InputError:
        return None
