"""National registers as they are published, turned into tables with rnimap's own names.

A register is one module with the two functions of `Register`, and one entry in `REGISTERS`. ANFR's national tables
are too large to be read as sheets first, so `readers.sources` hands their files to `anfr`.
"""

from collections.abc import Sequence
from typing import Protocol

from rnimap.readers.registers import cartoradio, ised
from rnimap.readers.registers.published_table import PublishedTable
from rnimap.readers.table import Table


class Register(Protocol):
    def is_header(self, headers: Sequence[str]) -> bool:
        """Whether this row heads one of its files. Such a sheet is read even if it gives no positions."""

    def translate(self, tables: list[PublishedTable]) -> list[PublishedTable]:
        """From all its files in a run, tables with a row for each emitter. Positions are still columns."""


REGISTERS: tuple[Register, ...] = (ised, cartoradio)


def is_register_header(headers: Sequence[str]) -> bool:
    return any(register.is_header(headers) for register in REGISTERS)


def translate_registers(tables: list[Table]) -> list[Table]:
    """The tables of a run, with each register's files replaced by its emitters, which come last."""
    others = [PublishedTable.of(table) for table in tables]
    emitters = []
    for register in REGISTERS:
        own = [table for table in others if register.is_header(list(table.columns))]
        others = [table for table in others if not register.is_header(list(table.columns))]
        emitters += register.translate(own) if own else []
    return [*others, *emitters]
