"""The features of all inputs as one table of understood properties, and the faults found in it."""

from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Array, Geometries, Indices, Mask, Metres, Row, matches
from rnimap.common.errors import Problem
from rnimap.common.notes import Note
from rnimap.readers.properties import (
    PLACE_PROPERTIES,
    POWERS,
    PROPERTIES,
)
from rnimap.readers.table import NOTHING, Table
from rnimap.sites.columns.cell_values import holds_floats
from rnimap.sites.columns.meanings import ColumnUse

AGREEMENT = 0.02
"""Two ways of giving one power or gain may differ by this much: a tenth of a decibel."""


@dataclass
class Records:
    """A record is one feature or row. They are numbered through all the tables of a run."""

    tables: list[Table]
    starts: Indices
    """The first record of each table, and then the number of records."""
    values: dict[str, Array] = field(default_factory=dict)
    """By property, for those that some column gives. Index the records themselves to get an empty one otherwise."""
    extras: dict[str, Array] = field(default_factory=dict)
    """By header, the columns that are passed on to the outputs as they stand."""
    refused: dict[str, Mask] = field(default_factory=dict)
    """For each property, the records where it is present but unreadable."""
    tolerated: set[str] = field(default_factory=set)
    """The properties that a tolerant column gives. Where their values disagree, all are covered."""
    lowest_heights_m: dict[int, float] = field(default_factory=dict)
    """For the records whose columns disagree on the height, the least. `height_m` holds the greatest."""
    unit_guessed: dict[str, Mask] = field(default_factory=dict)
    """For the frequency and each way of giving a power, the records that give it with no unit."""
    band_rank: Indices | None = None
    """Where records were repeated for bands that are joined by "+", the band that each stands for."""
    system_gives_power: bool = False
    """True with typical values."""
    uses: list[list[ColumnUse]] = field(default_factory=list)
    """For each table, what became of its columns."""
    faults: list[tuple[int, Problem]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def __len__(self) -> int:
        return int(self.starts[-1])

    def __getitem__(self, name: str) -> Array:
        return self.values[name] if name in self.values else empty_column(name, len(self))

    def add_property(self, name: str) -> None:
        """Give it a column, if it has none yet."""
        self.values.setdefault(name, self[name])
        self.refused.setdefault(name, np.zeros(len(self), dtype=bool))

    def greatest_heights_m(self) -> Metres:
        """Each record's `height_m`, or the greatest in its list."""
        return np.array([max(each) if isinstance(each, tuple) else each for each in self["height_m"]], dtype=float)

    def header_of(self, table: int, name: str) -> str:
        """The column of this table that gives the property. Empty if none does."""
        return next((use.header for use in self.uses[table] if use.meaning and use.meaning.property.name == name), "")

    def is_chosen(self, table: int, name: str) -> bool:
        """Whether --column named the column that gives the property."""
        meanings = (use.meaning for use in self.uses[table] if use.meaning)
        return any(meaning.is_chosen and meaning.property.name == name for meaning in meanings)

    def repeated(self, source: Indices) -> "Records":
        """With a record for each of `source`, which lists every record at least once, in order."""
        starts = np.searchsorted(source, self.starts)
        tables = []
        for table, old_start, start, stop in zip(self.tables, self.starts, starts, starts[1:], strict=False):
            rows = source[start:stop] - old_start
            part_row, part = matches(rows, table.part_row)
            tables.append(
                replace(table, row_numbers=table.row_numbers[rows], parts=table.parts[part], part_row=part_row)
            )
        by_record = ("values", "extras", "refused", "unit_guessed")
        columns: dict[str, Any] = {
            each: {name: column[source] for name, column in getattr(self, each).items()} for each in by_record
        }
        lowest_m = {new: self.lowest_heights_m[old] for new, old in enumerate(source) if old in self.lowest_heights_m}
        fault, record = matches(np.array([record for record, _ in self.faults], dtype=int), source)
        faults = [(int(new), self.faults[index][1]) for index, new in zip(fault, record, strict=True)]
        return replace(self, tables=tables, starts=starts, lowest_heights_m=lowest_m, faults=faults, **columns)

    def has(self, *names: str) -> Mask:
        """Where any of these properties is present, readable or not."""
        present = np.zeros(len(self), dtype=bool)
        for name in names:
            if name in self.values:
                present |= pd.notna(self.values[name]) | self.refused[name]
        return present

    def are_radiators(self) -> Mask:
        return np.asarray(~self.has("role") | (self["role"] == "radiator"))

    def are_powered(self) -> Mask:
        """The records that give a power, or a system that stands for one."""
        if not self.system_gives_power:
            return self.has(*POWERS)
        emits: Mask = self.are_radiators() & np.asarray(self["radiating"] != "false")
        return self.has(*POWERS) | (self.has("system") & emits)

    @property
    def table_index(self) -> Indices:
        return np.repeat(np.arange(len(self.tables)), np.diff(self.starts))

    @property
    def headers(self) -> list[str]:
        """The columns of all the files, as they are written there."""
        return list(dict.fromkeys(use.header for uses in self.uses for use in uses))

    @property
    def of_features(self) -> Indices:
        """The record of each feature of the files, in order: all but the copies made for joined bands."""
        return np.arange(len(self)) if self.band_rank is None else np.flatnonzero(self.band_rank == 0)

    def rows_of(self, table: int) -> slice:
        return slice(self.starts[table], self.starts[table + 1])

    def origin(self, record: Row) -> tuple[Table, Row]:
        index = int(np.searchsorted(self.starts, record, side="right")) - 1
        return self.tables[index], record - self.starts[index]

    def problem(self, record: Row, name: str, message: str, value: object = NOTHING) -> Problem:
        table, row = self.origin(record)
        return table.problem(row, name, message, value)

    def refuse(self, records: Iterable[Row], name: str, message: str, values: Iterable[Any] | None = None) -> None:
        shown = None if values is None else iter(values)
        for record in records:
            value = NOTHING if shown is None else next(shown)
            self.faults.append((int(record), self.problem(record, name, message, value)))

    def parts(self) -> tuple[Geometries, Indices]:
        """Every point, line and polygon, and its record."""
        records = [table.part_row + start for table, start in zip(self.tables, self.starts, strict=False)]
        return np.concatenate([table.parts for table in self.tables]), np.concatenate(records)

    def written_by_rnimap(self) -> tuple[Mask, Mask]:
        """The records that come from an `elements` layer, and those among them that it marks as generated."""
        mark = next((cells for header, cells in self.extras.items() if header.lower() == "generated"), None)
        if mark is None:
            return np.zeros(len(self), dtype=bool), np.zeros(len(self), dtype=bool)
        ours = pd.notna(mark) & self.has("role") & self.has("radiating")
        is_true = np.array([str(cell)[:1].lower() in ("t", "1", "v") for cell in mark], dtype=bool)  # true, 1 or vrai
        return ours, ours & is_true

    def are_areas(self) -> Mask:
        """The records that are made of polygons alone."""
        parts, record = self.parts()
        return ~np.isin(np.arange(len(self)), record[shapely.get_dimensions(parts) < 2])


def empty_column(name: str, length: int) -> Array:
    each = PROPERTIES.get(name) or PLACE_PROPERTIES[name]
    return np.full(length, np.nan) if holds_floats(each) else np.empty(length, dtype=object)
