"""Columns such as "Power unit", and the numbers that they belong to."""

from itertools import pairwise
from typing import Any

from rnimap.common.quantities import UNITS, unit_named
from rnimap.readers.properties import Meaning, meaning_of, unit_ending
from rnimap.readers.properties.words import without_unit_word, words_of
from rnimap.readers.table import Distinct, Table, cells
from rnimap.sites.columns.cell_values import first_value, is_empty, names_its_unit

_UNMISTAKABLE_UNITS = {"kw", "milliwatt", "megawatt", "dbm", "dbw", "dbk", "dbi", "dbd", "hz", "khz", "mhz", "ghz"}
"""A column of these holds units whatever it is called. A column of "W" may be a hemisphere."""


def attach_units(table: Table, meanings: dict[str, Meaning], others: list[str]) -> dict[str, str]:
    """Write each unit beside its number. Returns, for each column of numbers, the column that gave its unit."""
    quantities = {header: meaning for header, meaning in meanings.items() if meaning.property.is_quantity}
    attached = {owner: header for header in others for owner in _owners(table, header, quantities, others)}
    for owner, header in attached.items():
        table.columns[owner] = cells(list(map(_with_unit, table.columns[owner], table.columns[header])))
        table.coded.pop(owner, None)
    return attached


def _with_unit(value: Any, unit: Any) -> Any:
    return value if is_empty(value) or is_empty(unit) or names_its_unit(value) else f"{value} {unit}"


def _owners(table: Table, header: str, quantities: dict[str, Meaning], others: list[str]) -> list[str]:
    """The columns of numbers whose unit this column gives, if it is a column of units."""
    subject = without_unit_word(header)
    if subject is None and not _is_unit(first_value(table.columns[header])):
        return []
    units = {unit_named(str(cell).strip()) for cell in Distinct.of(table.columns[header]).values if not is_empty(cell)}
    if subject is None and not (units & _UNMISTAKABLE_UNITS and all(map(_is_unit, units))):
        return []
    fitting = [name for name, meaning in quantities.items() if units & UNITS[meaning.property.kind].keys()]

    # "Power unit" belongs to the column called "Power", or else to the one that is read as the power.
    named = meaning_of("_".join(subject)) if subject else None
    namesakes = [name for name in table.columns if subject and "".join(words_of(name)) == "".join(subject)]
    if namesakes:
        return [name for name in namesakes if name in fitting or (named and name in quantities)]
    if owners := [name for name, meaning in quantities.items() if named and meaning.property == named.property]:
        return owners

    unitless = [name for name in fitting if unit_ending(name, quantities[name].property.kind) is None]
    if subject == []:
        return unitless
    preceding = {right: left for left, right in pairwise(table.columns)}.get(header)
    if owners := [name for name in unitless if name == preceding or _is_about(name, subject)]:
        return owners
    # In a language that we do not know, it serves whatever needs such a unit, unless an unused column claims it.
    is_claimed = any(_is_about(other, subject) for other in others if other != header)
    return unitless if subject and not is_claimed and units & {*_UNMISTAKABLE_UNITS, "ft"} else []


def _is_unit(cell: Any) -> bool:
    return isinstance(cell, str) and any(unit_named(cell.strip()) in units for units in UNITS.values())


def _is_about(header: str, subject: list[str] | None) -> bool:
    """Whether it has every word of the subject, as "TX level" has for "TX unit"."""
    return bool(subject) and set(subject or ()) <= set(words_of(header))
