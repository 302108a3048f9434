"""Telling the user of unused columns, when the antennas lack something that one of them could hold.

The meaning of a name is never guessed. A ready `--column` is offered only for a name that we know, give or take a
word such as "max". Any other column is listed with a sample, and the user chooses.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Array, Floats, Indices, Mask
from rnimap.common.language import say
from rnimap.common.notes import Concern, Note
from rnimap.common.quantities import UNITS
from rnimap.readers.properties import POWERS, PROPERTIES, known_spelling, likely_meant, meaning_of
from rnimap.readers.properties.words import column_option, words_of
from rnimap.readers.table import Distinct
from rnimap.sites.columns.cell_values import first_value, looks_numeric, names_its_unit
from rnimap.sites.columns.meanings import is_register
from rnimap.sites.columns.unused import columns_of_numbers, states_another_unit, with_samples
from rnimap.sites.records import Records

_PLAUSIBLE = {"power": (-30, 1e8), "gain": (-10, 65), "angle": (-30, 30), "length": (0, 2000)}
"""As written, in any usual unit. The only angles sought are tilts."""
_LEAST_PLAUSIBLE_SHARE = 0.8
_USUAL_STEMS = {"length": "height|hgt|hauteur|hoe?he|hoogte|altura|altezza", "angle": "tilt|inclina|neigung"}
_OTHER_QUANTITY = re.compile(
    "rece[ipv]|empfang|uplink|sensitiv|supply|consu|consom|factor|class|densit|angle|reflect|revers|bearing|dir|loss"
    "|beamw|half|power.*azim|azim.*power|rp.*azim|azim.*rp|[am]sl|haat|eff|sea|site|mast|tower"
)
"""A receiver's gain, a power supply or a height above the sea only resembles a property, and refuses no file."""


@dataclass(frozen=True)
class Suspect:
    """An unknown column of numbers whose name resembles a property."""

    header: str
    resembles: str
    records: Indices
    message: str


def unused_columns(records: Records, table: int, rows: Indices | slice) -> dict[str, Array]:
    """The cells, at these records, of the table's columns that are neither read nor ignored on request."""
    headers = (use.header.strip() for use in records.uses[table] if use.fate == "unused")
    return {header: records.extras[header][rows] for header in headers if header in records.extras}


def candidate_notes(
    records: Records, lacking: Mask, names: tuple[str, ...], concern: Concern | None = None, *, by_values: bool = True
) -> list[Note]:
    """Warnings for the records on which the first of `names` is assumed.

    Without `by_values`, only a column that is named like a height or a tilt is worth one.
    """
    notes = []
    for file, _, columns in _candidates(records, lacking, names):
        listed = {header: cells for header, cells in columns.items() if by_values or _is_named_like(header, names[0])}
        if listed:
            use = _ready_option(listed, names)
            about = {"file": file, "name": names[0].replace("gain_ratio", "gain_dbi"), "use": use}
            about |= {"columns": with_samples(listed), "ignore": column_option("ignore", ",".join(listed))}
            notes.append(Note("candidate" if use else "candidates", dict(about), warning=True, concern=concern))
    return notes


def sister_power_notes(records: Records) -> list[Note]:
    """Warnings where --column names a radiated power, and an unused column is named much like it.

    The two may be polarisations under names that we do not know, and then they add.
    """
    notes = []
    for index, table in enumerate(records.tables):
        for name in ("erp_w", "eirp_w"):
            header = records.header_of(index, name)
            if not records.is_chosen(index, name) or is_register(table):
                continue
            own_words = {word for word in words_of(header) if len(word) > 2 and word not in UNITS["power"]}
            unused = unused_columns(records, index, records.rows_of(index))
            alike = {each: cells for each, cells in unused.items() if own_words.intersection(words_of(each))}
            if sisters := {each: alike[each] for each in columns_of_numbers(alike) if not _is_other_quantity(each)}:
                about = {"file": table.file, "column": header, "columns": with_samples(sisters)}
                about |= {"stem": name.removesuffix("_w"), "ignore": column_option("ignore", ",".join(sisters))}
                notes.append(Note("sister_power", dict(about), warning=True))
    return notes


def refuse_powerless(records: Records, rows: Indices) -> None:
    lacking = np.isin(np.arange(len(records)), rows)
    has_system = records.has("system")
    for _, helped, columns in _candidates(records, lacking.copy(), POWERS):
        use = _ready_option(columns, POWERS)
        if not use:  # beside a system, unknown columns of numbers are more likely a register's ids
            helped = helped[~has_system[helped]]
        phrase = "columns.power_candidate" if use else "columns.power_candidates"
        records.refuse(helped, "power_w", say(phrase, columns=with_samples(columns), use=use))
        lacking[helped] = False
    with_system = np.flatnonzero(lacking & has_system)
    if records.system_gives_power:
        records.refuse(with_system, "system", say("typical.no_value"), records["system"][with_system])
    else:
        records.refuse(with_system, "power_w", say("typical.no_power"))
    lacking[with_system] = False
    records.refuse(np.flatnonzero(lacking), "power_w", say("columns.no_power"))


def suspects(records: Records) -> Iterator[Suspect]:
    for index in range(len(records.tables)):
        rows = records.rows_of(index)
        for header, cells in unused_columns(records, index, rows).items():
            guess = None if meaning_of(header) else likely_meant(header)
            if guess is None or _is_other_quantity(header):
                continue
            spelling = _ready_spelling(header, cells)
            message = say(
                "columns.misspelt" if spelling else "columns.maybe_misspelt",
                name=spelling or guess[0].aliases.split()[0],
                columns=with_samples({header: cells}),
                use=column_option(spelling or "", header),
                ignore=column_option("ignore", header),
            )
            yield Suspect(header, guess[0].name, rows.start + _numeric_rows(cells), message)


def _candidates(
    records: Records, lacking: Mask, names: tuple[str, ...]
) -> Iterator[tuple[str, Indices, dict[str, Array]]]:
    """For each file that has some: its name, its records among `lacking`, and the columns whose numbers would fit."""
    kinds = {PROPERTIES[name].kind for name in names}
    for index, table in enumerate(records.tables):
        rows = records.starts[index] + np.flatnonzero(lacking[records.rows_of(index)])
        if is_register(table) or not len(rows):
            continue
        columns = unused_columns(records, index, rows)
        fitting = {
            header: columns[header]
            for header, numbers in columns_of_numbers(columns).items()
            if _are_plausible(numbers, PROPERTIES[names[0]].kind) and _may_be_one_of(header, kinds)
        }
        if fitting:
            yield table.file, rows, fitting


def _are_plausible(numbers: Floats, kind: str) -> bool:
    low, high = _PLAUSIBLE[kind]
    figures = numbers[np.isfinite(numbers)]
    return bool(((figures >= low) & (figures <= high)).mean() >= _LEAST_PLAUSIBLE_SHARE)


def _may_be_one_of(header: str, kinds: set[str]) -> bool:
    """False for a name that we know to be something else."""
    meaning = meaning_of(known_spelling(header) or header)
    return meaning.property.kind in kinds if meaning else not states_another_unit(header, kinds)


def _is_other_quantity(header: str) -> bool:
    return bool(_OTHER_QUANTITY.search(" ".join(words_of(header))))


def _is_named_like(header: str, name: str) -> bool:
    return bool(re.search(_USUAL_STEMS[PROPERTIES[name].kind], "".join(words_of(header))))


def _ready_spelling(header: str, cells: Array) -> str | None:
    """A known name for the column, unless that would claim a unit which neither its name nor its values state."""
    spelling = known_spelling(header)
    meaning = meaning_of(spelling or "")
    if meaning is None or meaning.unit or meaning.property.kind not in ("power", "gain", "frequency"):
        return spelling
    return meaning.property.name.replace("ratio", "dbi") if names_its_unit(first_value(cells)) else None


def _ready_option(columns: dict[str, Array], names: tuple[str, ...]) -> str | None:
    """The option that reads the only one of these columns whose name we know."""
    spellings = {header: spelling for header, cells in columns.items() if (spelling := _ready_spelling(header, cells))}
    if len(spellings) != 1:
        return None
    [(header, spelling)] = spellings.items()
    meaning = meaning_of(spelling)
    return column_option(spelling, header) if meaning and meaning.property.name in names else None


def _numeric_rows(column: Array) -> Indices:
    values = Distinct.of(column)
    return np.flatnonzero(np.array([*map(looks_numeric, values.values), False])[values.code])
