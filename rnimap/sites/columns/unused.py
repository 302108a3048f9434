"""The columns of numbers that nothing reads, and how to show them to the user, who alone knows what they hold."""

import re
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from rnimap.common.arrays import Array, Floats
from rnimap.common.errors import quoted
from rnimap.common.language import say
from rnimap.common.quantities import MOST_CHARACTERS, UNITS, plain, unit_named
from rnimap.readers.properties import position_of
from rnimap.readers.properties.words import unit_in, words_of
from rnimap.readers.table import Distinct
from rnimap.sites.columns.cell_values import as_text, first_value, is_empty

_MOST_LISTED = 12
_SAMPLE_CHARACTERS = 16
_LEAST_NUMERIC_SHARE = 0.8
"""A register's column of numbers often has a few remarks among them."""
_ID_WORDS = {"id", "fid", "gid", "objectid", "no", "nr", "num", "numero", "code", "ref"}
_FIGURE = re.compile(r"'?([-+±]?\d[\d ]*(?:[.,]\d+)?)(?:[.,]\d+)*(?:\s*(?:-|to|;)\s*-?[\d.,]+)?\s*([^\d\s]*)")
"""A number or a range, with any unit."""


def columns_of_numbers(columns: Mapping[str, Array]) -> dict[str, Floats]:
    """The columns that may hold a measurement, each as rough numbers with NaN where a cell holds none.

    Ids, codes, coordinates and yes-or-no flags are left out. Units are ignored, so the numbers serve only as evidence.
    """
    found = {}
    for header, column in columns.items():
        distinct = Distinct.of(column)
        numbers = np.array([*map(_figure, distinct.values), np.nan])[distinct.code]
        is_filled = np.array([*(not is_empty(cell) for cell in distinct.values), False])[distinct.code]
        figures = numbers[np.isfinite(numbers)]
        is_numeric = len(figures) > 0 and len(figures) >= _LEAST_NUMERIC_SHARE * is_filled.sum()
        if (
            is_numeric
            and not _are_labels(figures)
            and not (position_of(header) or _ID_WORDS.intersection(words_of(header)))
        ):
            found[header] = numbers
    return found


def states_another_unit(header: str, dimensions: Collection[str]) -> bool:
    """Whether its name gives a unit, such as MHz, which is of none of these dimensions."""
    stated = {dimension for dimension in UNITS if unit_in(header, dimension)}
    return bool(stated) and stated.isdisjoint(dimensions)


def with_samples(columns: Mapping[str, Array]) -> str:
    """Such as "'hgt' (12.5), 'b3_h' (9)", for a message."""
    listed = [f"{quoted(header.strip())} ({_sample(column)})" for header, column in columns.items()]
    if len(listed) > _MOST_LISTED:
        listed[_MOST_LISTED:] = [say("problems.more", count=len(listed) - _MOST_LISTED)]
    return ", ".join(listed)


def _sample(column: Array) -> str:
    text = " ".join((as_text(first_value(column)) or "").split())
    return text if len(text) <= _SAMPLE_CHARACTERS else text[: _SAMPLE_CHARACTERS - 1] + "…"


def _figure(cell: Any) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell) if abs(cell) < 1e300 else np.nan
    found = isinstance(cell, str) and len(cell) <= MOST_CHARACTERS and _FIGURE.fullmatch(plain(cell))
    if not found or not any(unit_named(found[2]) in units for units in UNITS.values()):
        return np.nan
    return float(found[1].lstrip("±").replace(" ", "").replace(",", "."))


def _are_labels(figures: Floats) -> bool:
    are_flags = np.isin(figures, (0, 1)).all()
    count_the_rows = len(figures) > 2 and figures[0] in (0, 1) and (np.diff(figures) == 1).all()
    # A postcode or an operator's code is whole and long, and unlike a power it is not a round number.
    are_codes = (figures >= 10_000).all() and (figures % 1 == 0).all() and (figures % 100 != 0).any()
    return bool(are_flags or count_the_rows or are_codes)
