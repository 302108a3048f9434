"""The table of typical values: the built-in rows, and the user's over them."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any

import pandas as pd

from rnimap.common.errors import InputError, quoted
from rnimap.common.files import read_side_file
from rnimap.common.language import say
from rnimap.common.quantities import Notation
from rnimap.common.resources import data_files
from rnimap.physics.formula import EIRP_PER_ERP
from rnimap.readers.formats.sheets import read_csv
from rnimap.readers.properties import Meaning, meaning_of
from rnimap.readers.table import Distinct, cells
from rnimap.sites.columns.cell_values import is_empty, parse_column
from rnimap.sites.columns.meanings import did_you_mean
from rnimap.sites.typical.systems import ANY_MOBILE, System, systems_named

Values = dict[str, Any]
"""By property, in the form that the readers give: W, ratios, (low, high) for a tilt, and so on."""

SERVICES = ("mobile", "link", "private", "other")
FILLED = (
    "power_w", "eirp_w", "gain_ratio", "frequency_mhz", "antenna_kind", "size_m", "beamwidth_deg",
    "vertical_beamwidth_deg", "tilt_deg", "steering_deg",
)  # fmt: skip
_LIKELY = {"median_": "eirp_w", "usual_": "tilt_deg"}
"""The prefixes of the values that only the likely field uses, and the property that each may precede."""
_POWERS = {"power_w", "eirp_w"}


@dataclass(frozen=True)
class _Row:
    systems: tuple[System, ...]
    values: Values

    def serves(self, system: System) -> bool:
        return any(
            each.band in (None, system.band)
            and (each.name == system.name or (each.name == ANY_MOBILE and system.is_mobile))
            for each in self.systems
        )


@dataclass(frozen=True)
class TypicalTable:
    rows: tuple[_Row, ...]

    def values_of(self, system: System) -> Values:
        """Empty if no row serves the system. A later row overrides an earlier one, value by value."""
        values: Values = {}
        for row in self.rows:
            if row.serves(system):
                if row.values.keys() & _POWERS:
                    values = {name: each for name, each in values.items() if name not in (*_POWERS, "median_eirp_w")}
                if "tilt_deg" in row.values:
                    values.pop("usual_tilt_deg", None)
                values |= row.values
        return values


def read_typical_table(path: str | PathLike[str] | None = None) -> TypicalTable:
    """The built-in table, with the rows of a user's CSV or TOML file over it."""
    if path is None:
        return TypicalTable(_built_in_rows())
    text = read_side_file(Path(path))
    try:
        written = _toml_rows(text) if Path(path).suffix.lower() == ".toml" else _csv_rows(text)
        return TypicalTable(_built_in_rows() + _parsed(written))
    except InputError as error:
        raise InputError(say("file.named", file=path, message=error)) from None


@cache
def _built_in_rows() -> tuple[_Row, ...]:
    return _parsed(_toml_rows(data_files("sites", "typical")["values"].read_text(encoding="utf-8")))


def _toml_rows(text: str) -> list[dict[str, Any]]:
    try:
        rows = tomllib.loads(text).get("typical")
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        raise InputError(say("typical.not_toml", reason=error)) from None
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise InputError(say("typical.not_a_table"))
    return rows


def _csv_rows(text: str) -> list[dict[str, Any]]:
    try:
        table = read_csv(text.encode(), "", Path(), lambda row, _: len(row) > 1 and any(map(_is_system, row)))
    except InputError:
        raise InputError(say("typical.not_a_table")) from None
    if table.faults:
        raise InputError(f"{table.faults[0][1].where}: {table.faults[0][1].message}")
    return [{header: column[row] for header, column in table.columns.items()} for row in range(len(table))]


def _is_system(header: str) -> bool:
    meaning = meaning_of(header)
    return meaning is not None and meaning.property.name == "system"


def _parsed(written: Iterable[Mapping[str, Any]]) -> tuple[_Row, ...]:
    rows = []
    for row in written:
        labels = next((cell for header, cell in row.items() if _is_system(header)), None)
        if is_empty(labels):
            raise InputError(say("typical.no_system"))
        labels = [str(label) for label in (labels if isinstance(labels, list) else [labels])]
        given = {header: cell for header, cell in row.items() if not (_is_system(header) or is_empty(cell))}
        values: Values = {}
        for header, cell in given.items():
            try:
                value = _value(header, cell)
                if value.keys() & values.keys():
                    raise InputError(say("typical.twice"))
                values |= value
            except InputError as error:
                about = {"system": quoted(labels[0]), "name": header, "value": quoted(cell)}
                raise InputError(say("typical.refused", **about, cause=error)) from None
        if values.keys() >= _POWERS:
            raise InputError(say("typical.two_powers", system=quoted(labels[0])))
        rows.append(_Row(tuple(system for label in labels for system in systems_named(label)), values))
    return tuple(rows)


def _value(header: str, cell: Any) -> Values:
    key = header.strip().lower()
    if key == "source":
        return {}
    if key == "service":
        if str(cell).strip().lower() not in SERVICES:
            raise InputError(say("values.choices", choices=", ".join(SERVICES)))
        return {"service": str(cell).strip().lower()}
    prefix = next((each for each in _LIKELY if key.startswith(each)), "")
    meaning = meaning_of(header.strip()[len(prefix) :])
    name = meaning.property.name.replace("erp_w", "eirp_w") if meaning else ""
    if meaning is None or name not in ([_LIKELY[prefix]] if prefix else FILLED):
        raise InputError(say("typical.unknown_property") + ("" if meaning else did_you_mean(header)))
    value = _cell_value(cell, meaning)
    return {prefix + name: value * EIRP_PER_ERP if meaning.property.name == "erp_w" else value}


def _cell_value(cell: Any, meaning: Meaning) -> Any:
    column = parse_column(Distinct.of(cells([cell])), meaning, Notation(), Path())
    if column.refused or pd.isna(column.values)[0]:
        raise InputError(next(iter(column.refused), say("defaults.one_value")))
    if meaning.property.kind == "power" and column.unit_guessed[0]:
        raise InputError(say("typical.power_unit"))
    return column.values[0]
