"""Unused columns that could hold what the antennas lack, judged by their names and by their values."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Indices, Mask
from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.notes import Concern, Note
from rnimap.common.quantities import UNITS, Notation, parse_range, split_unit
from rnimap.readers.properties import POWERS, PROPERTIES, likely_meant, meaning_of
from rnimap.readers.table import Distinct
from rnimap.sites.columns.cell_values import is_empty, looks_numeric
from rnimap.sites.columns.headers import UNRELATED, is_doubtful, spelling_for, subject_of
from rnimap.sites.columns.meanings import column_option, is_register
from rnimap.sites.records import Records

_PLAUSIBLE = {"power": (-30, 1e8), "gain": (-10, 65), "angle": (-30, 30), "length": (0, 2000)}
"""As written, in any usual unit. The only angles sought are tilts."""
_SAMPLED_CELLS = 200
_LEAST_PLAUSIBLE_SHARE = 0.8
_MOST_NAMED = 8


@dataclass(frozen=True)
class Candidates:
    """The columns of one file that could hold a property."""

    file: str
    subjects: dict[str, str | None]
    """By header: the property that its name points to, or None where only its values fit."""

    @property
    def by_name(self) -> bool:
        return all(self.subjects.values())

    @property
    def is_sure(self) -> bool:
        return self.by_name and len(self.subjects) == 1 and not is_doubtful(*next(iter(self.subjects.items())))

    def wording(self) -> dict[str, object]:
        (header, subject), headers = next(iter(self.subjects.items())), list(self.subjects)[:_MOST_NAMED]
        return {
            "file": self.file,
            "columns": _listed(headers),
            "use": subject and column_option(spelling_for(header, subject), header),
            "ignore": column_option("ignore", ",".join(headers)),
        }


@dataclass(frozen=True)
class Suspect:
    """An unknown column that looks like a mistyped property."""

    header: str
    resembles: str
    subject: str
    """The property that the whole name points to."""
    records: Indices
    message: str


def _listed(headers: list[str]) -> str:
    return ", ".join(quoted(header) for header in headers)


def _unused(records: Records, table: int) -> list[str]:
    headers = (use.header.strip() for use in records.uses[table] if use.fate == "unused")
    return [header for header in headers if header in records.extras and not meaning_of(header)]


def candidates_for(records: Records, lacking: Mask, names: tuple[str, ...]) -> Iterator[tuple[Indices, Candidates]]:
    """For each file that has some: its records among `lacking`, and the candidates for any of `names`.

    Columns whose names say nothing count only where no name points to the property.
    """
    for index, table in enumerate(records.tables):
        rows = records.starts[index] + np.flatnonzero(lacking[records.rows_of(index)])
        if is_register(table) or not len(rows):
            continue
        subjects = {header: _subject(header) for header in _unused(records, index)}
        fitting = {
            header: subject
            for header, subject in subjects.items()
            if subject in (None, *names) and _could_hold(records.extras[header][rows], subject or names[0], not subject)
        }
        if fitting:
            named: dict[str, str | None] = {header: subject for header, subject in fitting.items() if subject}
            yield rows, Candidates(table.file, named or fitting)


def _subject(header: str) -> str | None:
    guess = likely_meant(header)
    return subject_of(header, guess[0].name if guess else None)


def _could_hold(column: Array, name: str, unnamed: bool = False) -> bool:
    kind = PROPERTIES[name].kind
    sample = [cell for cell in column[pd.notna(column)][:_SAMPLED_CELLS] if not is_empty(cell)]
    numbers = np.array([_figure(cell, kind) for cell in sample], dtype=float)
    counts_rows = len(numbers) > 2 and numbers[0] in (0, 1) and (np.diff(numbers) == 1).all()
    says_nothing = not np.nan_to_num(numbers).any() and (unnamed or kind in ("angle", "length"))  # 0 dB is a value
    if not len(numbers) or says_nothing or (unnamed and counts_rows):
        return False
    low, high = _PLAUSIBLE[kind]
    return bool(((numbers >= low) & (numbers <= high)).mean() >= _LEAST_PLAUSIBLE_SHARE)


def _figure(cell: Any, kind: str) -> float:
    """The number in a cell that could be of this kind, whatever its decimal mark. Else NaN."""
    for notation in (Notation(frozenset(".")), Notation(frozenset(","))):
        try:
            if kind == "angle":
                return parse_range(cell, kind, notation)[1]
            number, unit = split_unit(cell, notation)
        except InputError:
            continue
        return number if unit is None or unit in UNITS[kind] else np.nan
    return np.nan


def candidate_notes(
    records: Records, lacking: Mask, names: tuple[str, ...], concern: Concern | None = None, *, by_values: bool = True
) -> list[Note]:
    """Warnings for the records on which the first of `names` is assumed."""
    about = {"name": names[0].replace("gain_ratio", "gain_dbi")}
    return [
        Note(
            "candidate" if found.is_sure else "candidates",
            found.wording() | about,
            warning=True,
            concern=None if found.by_name and concern is Concern.HEIGHTS else concern,
        )
        for _, found in candidates_for(records, lacking, names)
        if found.by_name or by_values
    ]


def refuse_powerless(records: Records, rows: Indices) -> None:
    lacking = np.isin(np.arange(len(records)), rows)
    for helped, found in candidates_for(records, lacking.copy(), POWERS):
        phrase = "columns.power_candidate" if found.is_sure else "columns.power_candidates"
        records.refuse(helped, "power_w", say(phrase, **found.wording()))
        lacking[helped] = False
    records.refuse(np.flatnonzero(lacking), "power_w", say("columns.no_power"))


def suspects(records: Records) -> Iterator[Suspect]:
    for index in range(len(records.tables)):
        guesses = {header: guess for header in _unused(records, index) if (guess := likely_meant(header))}
        numbered = {header: _numeric_rows(records.extras[header][records.rows_of(index)]) for header in guesses}
        subjects = {header: str(_subject(header)) for header in guesses if len(numbered[header])}
        for header, subject in subjects.items():
            resembled = guesses[header][0]
            if subject == UNRELATED or PROPERTIES[subject].kind != resembled.kind:
                continue
            column = records.extras[header][records.rows_of(index)]
            rivals = [other for other, each in subjects.items() if each == subject or {each, subject} <= set(POWERS)]
            unlikely = resembled.kind in ("power", "gain") and not _could_hold(column, subject)
            is_sure = len(rivals) == 1 and not is_doubtful(header, subject) and not unlikely
            name = spelling_for(header, subject)
            message = say(
                "columns.misspelt" if is_sure else "columns.maybe_misspelt",
                name=name,
                columns=_listed(rivals),
                use=column_option(name, header),
                ignore=column_option("ignore", header),
            )
            yield Suspect(header, resembled.name, subject, records.starts[index] + numbered[header], message)


def _numeric_rows(column: Array) -> Indices:
    values = Distinct.of(column)
    return np.flatnonzero(np.array([*map(looks_numeric, values.values), False])[values.code])
