"""Columns such as "Power unit", and the numbers that they belong to."""

from typing import Any

from rnimap.common.quantities import UNITS, unit_named
from rnimap.readers.properties import Meaning, meaning_of, unit_ending
from rnimap.readers.table import Distinct, Table, cells
from rnimap.sites.columns.cell_values import first_value, is_empty, names_its_unit
from rnimap.sites.columns.headers import subject_of, without_unit_word, words_of

_UNMISTAKABLE_UNITS = {"kw", "milliwatt", "megawatt", "dbm", "dbw", "dbk", "dbi", "dbd", "hz", "khz", "mhz", "ghz"}
"""A column of these holds units whatever it is called. A column of "W" may be a hemisphere."""


def attach_units(table: Table, meanings: dict[str, Meaning], others: list[str]) -> dict[str, str]:
    """Write each unit beside its number. Returns, for each column of numbers, the column that gave its unit."""
    quantities = {header: meaning for header, meaning in meanings.items() if meaning.property.is_quantity}
    attached = {owner: header for header in others for owner in _owners(table, header, quantities)}
    for owner, header in attached.items():
        table.columns[owner] = cells(list(map(_with_unit, table.columns[owner], table.columns[header])))
        table.coded.pop(owner, None)
    return attached


def _with_unit(value: Any, unit: Any) -> Any:
    return value if is_empty(value) or is_empty(unit) or names_its_unit(value) else f"{value} {unit}"


def _owners(table: Table, header: str, quantities: dict[str, Meaning]) -> list[str]:
    subject = without_unit_word(header)
    if subject is None and not _is_unit(first_value(table.columns[header])):
        return []
    units = {unit_named(str(cell).strip()) for cell in Distinct.of(table.columns[header]).values if not is_empty(cell)}
    if subject is None and not (units & _UNMISTAKABLE_UNITS and all(map(_is_unit, units))):
        return []
    fitting = [name for name, meaning in quantities.items() if units & UNITS[meaning.property.kind].keys()]
    named = meaning_of("_".join(subject)) if subject else None
    namesakes = [name for name in table.columns if subject and "".join(words_of(name)) == "".join(subject)]
    if namesakes:
        return [name for name in namesakes if name in fitting or (named and name in quantities)]
    if owners := [name for name, meaning in quantities.items() if named and meaning.property == named.property]:
        return owners
    unitless = [name for name in fitting if unit_ending(name, quantities[name].property.kind) is None]
    if subject == []:
        return unitless
    before = dict(zip(list(table.columns)[1:], table.columns, strict=False)).get(header)
    rest = " ".join(subject or ())
    return [name for name in unitless if name == before or _same_subject(rest, name, quantities[name])]


def _is_unit(cell: Any) -> bool:
    return isinstance(cell, str) and any(unit_named(cell.strip()) in units for units in UNITS.values())


def _same_subject(subject: str, header: str, meaning: Meaning) -> bool:
    """ "Power unit" serves a column of ERP, and "TX unit" one that is called "TX level"."""
    named = meaning_of(subject_of(subject) or "")
    shortened = bool(subject) and set(subject.split()) <= set(words_of(header))
    return shortened or (named is not None and named.property.kind == meaning.property.kind)
