"""From the cells of tables, and from --default, to the values of properties."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Array, Indices, Metres
from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.notes import Figure, Note
from rnimap.common.quantities import Notation
from rnimap.readers.properties import ANTENNA_PROPERTIES, Meaning, meaning_of
from rnimap.readers.properties.words import column_option
from rnimap.readers.registers.published_table import PublishedTable
from rnimap.readers.table import Distinct, Table, cells
from rnimap.sites.columns.amateur_values import duty_of_modes
from rnimap.sites.columns.cell_values import GUESSED_UNITS, Parsed, covering, parse_column
from rnimap.sites.columns.meanings import (
    Vocabulary,
    chosen_columns,
    column_meanings,
    column_uses,
    did_you_mean,
    headers_of,
    use_own_headers,
)
from rnimap.sites.columns.radiated_powers import fold_into_eirp, with_broadcast_powers
from rnimap.sites.columns.unit_columns import attach_units
from rnimap.sites.records import AGREEMENT, Records


def understand(tables: list[Table], columns: Mapping[str, str], vocabulary: Vocabulary = meaning_of) -> Records:
    """Read the properties of every table. Other columns are kept as they are."""
    records = Records(tables, np.cumsum([0, *map(len, tables)]))
    chosen = chosen_columns(columns, headers_of(tables), vocabulary)
    for index, table in enumerate(tables):
        rows = records.rows_of(index)
        use_own_headers(table, chosen)
        meanings = with_broadcast_powers(table, column_meanings(table, chosen, vocabulary), ignored=chosen)
        _understand_table(table, meanings, chosen, records, rows)
        fold_into_eirp(records, table, rows)
        records.faults += [(int(rows.start + row), problem) for row, problem in table.faults]
        records.notes += table.notes
        table.columns, table.coded = {}, {}  # the cells of a large register are most of its memory
        if isinstance(table, PublishedTable):
            table.own_columns = {}
    return records


def parse_defaults(defaults: Mapping[str, object]) -> dict[str, Any]:
    """The values of --default by property, each read as if it were a cell under that name."""
    parsed = {}
    for name, value in defaults.items():
        meaning = meaning_of(name)
        if meaning is None or meaning.property.name not in (*ANTENNA_PROPERTIES, "height_m"):
            raise InputError(say("defaults.unknown_property", name=name) + did_you_mean(name))
        column = parse_column(Distinct.of(cells([value])), meaning, Notation(), Path.cwd())
        result = column.values[0]
        is_list = meaning.property.name == "height_m" and isinstance(result, tuple)
        if pd.isna(column.values)[0] or is_list:
            cause = next(
                iter(column.refused),
                say("defaults.no_band" if meaning.property.kind == "band" else "defaults.one_value"),
            )
            raise InputError(say("defaults.refused", name=name, value=value, cause=cause))
        target = "frequency_mhz" if meaning.property.name == "band" else meaning.property.name
        if target in parsed:
            raise InputError(say("defaults.twice", name=name))
        parsed[target] = result
    return parsed


def mode_notes(duties: Iterable[Any]) -> list[Note]:
    """A note if the name of a mode lowers any of these duties."""
    is_lowered = any((duty_of_modes(duty) or 1) < 1 for duty in duties)
    return [Note("mode_duty")] if is_lowered else []


def _understand_table(
    table: Table, meanings: dict[str, Meaning], chosen: dict[str, Meaning | None], records: Records, rows: slice
) -> None:
    for header, column in table.columns.items():
        if header not in meanings or meanings[header].tolerant:
            records.extras.setdefault(header.strip(), np.full(len(records), None, dtype=object))[rows] = column
    others = [header for header in table.columns if header not in meanings and header not in chosen]
    unit_columns = attach_units(table, meanings, others)

    distinct = {header: table.coded.get(header) or Distinct.of(table.columns[header]) for header in meanings}
    notation = _notation_of(table, meanings, distinct)
    # rnimap's own columns come first, so that a tolerant one only adds to what they say.
    for header, meaning in sorted(meanings.items(), key=lambda pair: pair[1].tolerant):
        name = meaning.property.name
        parsed = parse_column(distinct[header], meaning, notation, table.folder)
        if meaning.tolerant and name == "height_m":
            parsed = replace(parsed, values=_harmless_heights(parsed.values, table, records, rows))
        _store(table, header, meaning, parsed, records, rows)
        _note_guessed_unit(table, header, meaning, parsed, records, rows)
        if name == "duty":
            table.notes += mode_notes(distinct[header].values)
        if meaning.tolerant and pd.isna(parsed.values).all():
            del meanings[header]  # such as a `band` that holds "LTE 800"
        elif name == "band" and (meaning.unit or any("hz" in str(cell).lower() for cell in distinct[header].values)):
            table.notes.append(Note("band_as_frequency", {"file": table.file, "column": header}))
    records.uses.append(column_uses(table, meanings, chosen, unit_columns))
    table.notes += _notation_notes(table, notation)


def _notation_of(table: Table, meanings: dict[str, Meaning], distinct: dict[str, Distinct]) -> Notation:
    """From the coordinates and the quantities. A tolerant column may hold anything, so only powers count there."""
    texts = list(table.position_texts)
    for header, meaning in meanings.items():
        if meaning.property.is_quantity and (not meaning.tolerant or meaning.property.kind == "power"):
            texts += [value for value in distinct[header].values if type(value) is str]
    return Notation.shown_by(texts)


def _notation_notes(table: Table, notation: Notation) -> list[Note]:
    """One example of each way in which the file's notation decided a number."""
    notes = []
    for digits in notation.read_as_thousands[:1]:
        notes.append(Note("thousands", {"file": table.file, "text": digits, "value": digits.replace(",", "")}))
    for digits in notation.read_as_decimals[:1]:
        value = Figure(Notation(grouped_after=notation.grouped_after).number(digits))
        notes.append(Note("grouped_decimals", {"file": table.file, "text": digits, "value": value}))
    return notes


def _harmless_heights(heights: Array, table: Table, records: Records, rows: slice) -> Metres:
    """The heights of a column that was not written for rnimap, less whatever would refuse the file.

    A list becomes the span from its least to its greatest. A height that clashes with a z or a base is dropped.
    """
    top_m = np.array([max(each) if isinstance(each, tuple) else each for each in heights], dtype=float)
    for row in np.flatnonzero([isinstance(each, tuple) for each in heights]):
        records.lowest_heights_m[rows.start + row] = min(heights[row])
    has_z = np.isin(np.arange(len(table)), table.part_row[shapely.has_z(table.parts)])
    height_is_in_z = has_z & records.has("ground_elevation_m")[rows]
    top_m[height_is_in_z | (records["base_height_m"][rows] > top_m)] = np.nan
    return top_m


def _store(table: Table, header: str, meaning: Meaning, parsed: Parsed, records: Records, rows: slice) -> None:
    """Put a column's values in the records. Its faults refuse their rows, or get a warning if it is tolerant."""
    name = meaning.property.name
    column = table.columns[header]
    records.add_property(name)
    if parsed.values.dtype == object:
        records.values[name] = records.values[name].astype(object, copy=False)
    conflicts = _merge(records.values[name][rows], parsed.values, meaning.property.kind)
    if not meaning.tolerant:
        for cause, refused in parsed.refused.items():
            table.refuse(refused, header, cause, column)
            records.refused[name][rows.start + refused] = True
        table.refuse(conflicts, header, say("columns.conflict", name=name), column)
        return
    records.tolerated.add(name)
    about = {"file": table.file, "column": header, "name": name, "ignore": column_option("ignore", header)}
    for cause, unread in parsed.refused.items():
        details = {"value": quoted(column[unread[0]]), "cause": cause, "count": len(unread)}
        table.notes.append(Note("cells_unread", about | details, warning=True))
    if len(conflicts):
        _cover_both(records, name, rows.start + conflicts, parsed.values[conflicts])
        table.notes.append(Note("columns_differ", dict(about), warning=True))


def _note_guessed_unit(
    table: Table, header: str, meaning: Meaning, parsed: Parsed, records: Records, rows: slice
) -> None:
    if not parsed.unit_guessed.any():
        return
    each = meaning.property
    about = {"file": table.file, "column": header, "unit": GUESSED_UNITS[each.kind]}
    if each.kind in ("power", "frequency"):
        records.unit_guessed.setdefault(each.name, np.zeros(len(records), dtype=bool))[rows] |= parsed.unit_guessed
    if each.kind == "power":
        table.notes.append(Note("power_unit_assumed", {**about, "stem": each.name.removesuffix("_w")}, warning=True))
    else:
        table.notes.append(Note("unit_assumed", dict(about)))


def _cover_both(records: Records, name: str, rows: Indices, others: Array) -> None:
    """Where two columns disagree, keep a value that covers both. Two heights become a span."""
    known = records.values[name]
    for row, other in zip(rows, others, strict=True):
        if name != "height_m":
            known[row] = covering(name, known[row], other)
        elif not isinstance(known[row], tuple):
            lowest_m = records.lowest_heights_m.get(row, known[row])
            records.lowest_heights_m[row] = min(lowest_m, other)
            known[row] = max(known[row], other)


def _merge(known: Array, new: Array, kind: str) -> Array:
    """Fill `known` in place from a further column, and return the rows where the two disagree."""
    present, given = pd.notna(known), pd.notna(new)
    np.copyto(known, new, where=given & ~present)
    both = np.flatnonzero(present & given)
    if kind in ("power", "gain"):
        differ = np.abs(known[both] / new[both] - 1) > AGREEMENT
        known[both] = np.maximum(known[both], new[both])
    elif known.dtype == float:
        differ = ~np.isclose(known[both], new[both], rtol=1e-3)
    else:
        differ = known[both] != new[both]
    conflicts: Array = both[differ]
    return conflicts
