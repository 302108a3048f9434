"""Which of a table's columns holds which property, and in what unit."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.readers.properties import (
    Meaning,
    likely_meant,
    meaning_of,
    place_meaning_of,
    position_of,
    unit_ending,
)
from rnimap.readers.properties.words import unit_in
from rnimap.readers.registers.published_table import PublishedTable
from rnimap.readers.table import Table
from rnimap.sites.columns.cell_values import first_value

IGNORED = "ignore"
Vocabulary = Callable[[str], Meaning | None]
"""What a header means in one kind of file: sites or places."""


@dataclass(frozen=True)
class ColumnUse:
    header: str
    fate: str
    """One of read, unit, position, ignored and unused."""
    meaning: Meaning | None
    sample: Any
    unit_column: str | None


def did_you_mean(name: str) -> str:
    guess = likely_meant(name)
    return " " + say("columns.did_you_mean", name=guess[1]) if guess else ""


def headers_of(tables: list[Table]) -> list[str]:
    """The columns that --column may name: a register's own, and those that it is translated into."""
    return list(dict.fromkeys(header for table in tables for header in (*_translated(table), *table.columns)))


def is_register(table: Table) -> bool:
    """Whether it comes from a register that we know, whose columns need no second look."""
    return bool(_translated(table))


def _translated(table: Table) -> list[str]:
    return list(table.translations) if isinstance(table, PublishedTable) else []


def headers_named_by(theirs: str, headers: Collection[str]) -> dict[str, list[str]]:
    """For each name after the = of a --column, the headers that it stands for. A header may itself hold a comma."""

    def matching(wanted: str) -> list[str]:
        return [header for header in headers if header.strip().casefold() == wanted.strip().casefold()]

    return {wanted: matching(wanted) for wanted in ([theirs] if matching(theirs) else theirs.split(","))}


def check_chosen(columns: Mapping[str, str], headers: list[str]) -> None:
    """Refuse a --column that names no property, or no column of the run's files."""
    for name, theirs in columns.items():
        if position_of(name):
            continue
        if not (meaning_of(name) or place_meaning_of(name) or name == IGNORED):
            raise InputError(say("columns.unknown_property", name=name) + did_you_mean(name))
        if not all(headers_named_by(theirs, headers).values()):
            raise InputError(say("columns.no_such_column", name=name, theirs=theirs, headers=quoted(headers, 600)))


def chosen_columns(columns: Mapping[str, str], headers: list[str], vocabulary: Vocabulary) -> dict[str, Meaning | None]:
    """What --column says these columns mean. None stands for a column to ignore."""
    chosen: dict[str, Meaning | None] = {}
    for name, theirs in columns.items():
        meaning = vocabulary(name)
        if meaning or name == IGNORED:
            named = [header for found in headers_named_by(theirs, headers).values() for header in found]
            chosen |= {header: meaning and _with_header_unit(meaning, header, name) for header in named}
    return chosen


def _with_header_unit(meaning: Meaning, header: str, name: str) -> Meaning:
    """Take the unit from the file's header, where --column gives none. "dB" and "mw" are too vague to contradict it."""
    dimension = "frequency" if meaning.property.kind == "band" else meaning.property.kind
    unit = unit_ending(header, dimension) or unit_in(header, dimension)
    if meaning.unit and unit not in (None, meaning.unit, "db", "mw"):
        raise InputError(say("columns.two_units", name=name, theirs=header))
    return Meaning(meaning.property, meaning.unit or unit, is_chosen=True)


def column_meanings(table: Table, chosen: dict[str, Meaning | None], vocabulary: Vocabulary) -> dict[str, Meaning]:
    """By header. --column displaces the file's own column for that property.

    Several columns may give one quantity, and must then agree. Of several for one text, only the best named is read.
    """
    meanings = {header: meaning for header, meaning in chosen.items() if meaning and header in table.columns}
    taken = {meaning.property.name for meaning in meanings.values()}
    found = [(header, meaning) for header in table.columns if header not in chosen and (meaning := vocabulary(header))]
    best_rank: dict[str, int] = {}
    for header, meaning in sorted(found, key=lambda pair: pair[1].rank):
        name = meaning.property.name
        outranked = meaning.property.kind == "text" and best_rank.setdefault(name, meaning.rank) < meaning.rank
        if name not in taken and not outranked:
            meanings[header] = meaning
    return meanings


def use_own_headers(table: Table, chosen: dict[str, Meaning | None]) -> None:
    """Let --column overrule the way in which a register is read."""
    if isinstance(table, PublishedTable):
        table.restore(chosen, [meaning.property.name for meaning in chosen.values() if meaning])


def column_uses(
    table: Table, meanings: dict[str, Meaning], ignored: Collection[str], unit_columns: dict[str, str]
) -> list[ColumnUse]:
    """What became of each column of the file."""
    published = table if isinstance(table, PublishedTable) else PublishedTable.of(table)
    unit_columns = published.unit_columns | unit_columns
    uses = []
    for header, column in published.own_columns.items():
        names = (*published.translations.get(header, [header]), published.ingredients.get(header))
        read = [meanings[name] for name in names if name in meanings and header not in unit_columns.values()]
        if read:
            fate = "read"
        elif header in unit_columns.values():
            fate = "unit"
        elif header in ignored:
            fate = "ignored"
        elif header in table.position_headers or not (header in table.columns or header in published.translations):
            fate = "position"
        else:
            fate = "unused"
        uses.append(ColumnUse(header, fate, read[0] if read else None, first_value(column), unit_columns.get(header)))
    return uses
