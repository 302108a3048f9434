"""A file's features as columns, before any property is understood."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Array, Geometries, Indices, Row
from rnimap.common.errors import InputError, Problem, quoted
from rnimap.common.language import say
from rnimap.common.notes import Note

MOST_FEATURES = 5_000_000
MOST_COLUMNS = 1000
MOST_NESTING = 32
NOTHING = object()
_PLAIN = {str, int, float, type(None)}


@dataclass(frozen=True)
class Distinct:
    """A column as its distinct values. A register repeats a few of them a great many times."""

    code: Indices
    """Indexes `values`; -1 for an empty cell."""
    values: list[Any]

    @classmethod
    def of(cls, column: Array) -> "Distinct":
        if set(map(type, column)) <= _PLAIN:
            code, values = pd.factorize(column)
            return cls(code, list(values))
        # Lists cannot be hashed, and True would pass for 1.
        plain = [cell.tolist() if isinstance(cell, np.ndarray | np.generic) else cell for cell in column]
        code, _ = pd.factorize(cells([None if cell is None else _key(cell) for cell in plain]))
        numbers, first = np.unique(code, return_index=True)
        return cls(code, [plain[row] for row in first[numbers >= 0]])

    def column(self) -> Array:
        expanded: Array = cells([*self.values, None])[self.code]
        return expanded


def _key(cell: Any) -> str:
    try:
        return repr(cell)
    except RecursionError:
        return str(id(cell))


@dataclass
class Table:
    """Cells are None where empty. `parts` are points, lines and polygons, each from row `part_row`."""

    file: str
    folder: Path
    columns: dict[str, Array]
    row_numbers: Indices
    row_noun: str = "feature"
    parts: Geometries = field(default_factory=lambda: np.empty(0, dtype=object))
    part_row: Indices = field(default_factory=lambda: np.empty(0, dtype=int))
    crs: Any = None
    position_texts: list[str] = field(default_factory=list)
    """Some coordinates as written. They show the file's decimal mark."""
    position_headers: list[str] = field(default_factory=list)
    """The columns that went into the geometry. Those of minutes, seconds and hemispheres are still in `columns`."""
    coded: dict[str, Distinct] = field(default_factory=dict)
    """Columns whose distinct values the reader knows already."""
    feature_ids: list[Any] = field(default_factory=list)
    """GeoJSON's own ids, which stand apart from the properties. Empty for other formats."""
    faults: list[tuple[int, Problem]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.row_numbers)

    def where(self, row: Row) -> str:
        """Such as "row 12", in the language being spoken."""
        return say(f"table_row.{self.row_noun}", number=self.row_numbers[row])

    def problem(self, row: Row, name: str, message: str, value: object = NOTHING) -> Problem:
        shown = "" if value is NOTHING else quoted(value.item() if isinstance(value, np.generic) else value)
        return Problem(self.file, self.where(row), name, shown, message, int(self.row_numbers[row]))

    def refuse(self, rows: Iterable[Row], name: str, message: str, values: Array | None = None) -> None:
        for row in rows:
            value = NOTHING if values is None else values[row]
            self.faults.append((int(row), self.problem(row, name, message, value)))

    def set_geometries(self, geometries: Geometries) -> None:
        """Take one shapely geometry or None a row, and split it into its simple parts."""
        parts, rows = np.asarray(geometries, dtype=object), np.arange(len(geometries))
        while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
            parts, index = shapely.get_parts(parts, return_index=True)
            rows = rows[index]
        present = ~(shapely.is_missing(parts) | shapely.is_empty(parts))
        self.parts, self.part_row = parts[present], rows[present]


def refuse_too_many_features(count: int) -> None:
    if count > MOST_FEATURES:
        raise InputError(say("file.too_many_features", most=MOST_FEATURES))


def refuse_too_many_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise InputError(say("file.too_many_columns", most=MOST_COLUMNS))


def cells(values: Sequence[Any]) -> Array:
    """A column that keeps lists as single cells."""
    return np.fromiter(values, dtype=object, count=len(values))


def frame_columns(frame: pd.DataFrame) -> dict[str, Array]:
    """A data frame's columns, with its several kinds of missing value as None."""
    names = unique_headers(map(str, frame.columns))
    series = (frame.iloc[:, index] for index in range(len(names)))
    return {
        name: column.astype(object).where(column.notna(), None).to_numpy(dtype=object)
        for name, column in zip(names, series, strict=True)
    }


def unique_headers(headers: Iterable[str]) -> list[str]:
    """Repeated names get trailing spaces: they keep their meaning, so a disagreement is still found."""
    names: dict[str, None] = {}
    for header in headers:
        while header in names:
            header += " "
        names[header] = None
    return list(names)
