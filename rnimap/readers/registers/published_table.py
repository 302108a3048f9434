"""A table that remembers its columns as the file has them."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from typing import Self

import pandas as pd

from rnimap.common.arrays import Array, Floats
from rnimap.common.notes import Note
from rnimap.common.quantities import plain
from rnimap.readers.properties import squashed
from rnimap.readers.table import Table


@dataclass
class PublishedTable(Table):
    """Reading turns some columns into geometry, and a register's into rnimap's own."""

    own_columns: dict[str, Array] = field(default_factory=dict)
    translations: dict[str, tuple[str, ...]] = field(default_factory=dict)
    """For a register: each of its own columns that is not in `columns`, and those that were made from it."""
    ingredients: dict[str, str] = field(default_factory=dict)
    """Columns that are kept, and that also went into another."""
    unit_columns: dict[str, str] = field(default_factory=dict)
    inferences: dict[str, Note] = field(default_factory=dict)
    """The notes that hold only while a column is translated."""
    distant_rows: frozenset[int] = frozenset()
    """The numbers of the rows that lie so far from what the run is about that a fault in them refuses nothing."""

    @classmethod
    def of(cls, table: Table) -> Self:
        return cls(**vars(table), own_columns=dict(table.columns))

    def translate(self, header: str, **columns: Array) -> None:
        """Replace one of the register's columns by these. With none, it is only kept for --column."""
        self.columns.pop(header, None)
        self.columns |= columns
        self.translations[header] = tuple(columns)
        self.coded = {}

    def restore(self, headers: Collection[str], properties: Collection[str]) -> None:
        """Undo the translation of these headers, and into these properties: the user says how they are read."""
        for header, names in list(self.translations.items()):
            # A height that became a top and a base goes whole, or its base would stay with the user's top.
            if header in headers or (len(names) > 1 and names[0] in properties):
                for name in self.translations.pop(header):
                    self.columns.pop(name, None)
                self.columns[header] = self.own_columns[header]
                self.notes = [note for note in self.notes if note is not self.inferences.get(header)]


def headers_by_key(headers: Iterable[str]) -> dict[str, str]:
    """Each header under its letters and digits alone, in lower case."""
    return {squashed(header).lower(): header for header in headers}


def numbers_in(column: Array) -> Floats:
    """A register's plain numbers, with either decimal mark. NaN for anything else."""
    code, distinct = pd.factorize(pd.Series(column).astype(str), use_na_sentinel=False)
    texts = pd.Series([plain(str(cell)).strip("'°").replace(",", ".") for cell in distinct], dtype=object)
    numbers: Floats = pd.to_numeric(texts, errors="coerce").to_numpy(float)[code]
    return numbers
