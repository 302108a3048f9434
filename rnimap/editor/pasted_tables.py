"""A table pasted from a spreadsheet or a document: its cells, and what each column seems to hold."""

import csv
import io
import re
from dataclasses import dataclass
from itertools import dropwhile, zip_longest

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.quantities import plain
from rnimap.editor.headers import unit_symbol
from rnimap.editor.opening import MOST_FEATURES
from rnimap.readers.properties import POWERS, Meaning, likely_meant, meaning_of
from rnimap.readers.properties.names import known_spelling
from rnimap.readers.properties.words import unit_in

_MOST_COLUMNS = 60
_NUMBER = re.compile(r"[-+]?\d[\d .,]*°?")
_BAND_WORDS = re.compile(r"(?i)^(?!.*(width|largeur)).*(band|freq|syst|techno)")
_NAME_WORDS = re.compile(r"(?i)(sect(or|eur)|antenn[ae]|operat(or|eur)|exploitant|name|nom)\W*(id|no?)?\W*")
_TAKEN = (
    *("power_w", "eirp_w", "erp_w", "gain_ratio", "loss_db", "azimuth_deg", "height_m", "size_m", "tilt_deg"),
    *("electrical_tilt_deg", "beamwidth_deg", "vertical_beamwidth_deg", "steering_deg"),
)


@dataclass(frozen=True)
class Column:
    header: str
    holds: str | None
    """A property, or "band" or "name". Empty for a column to leave out, and None where the user must say."""
    unit: str = ""
    """That of its bare numbers."""


@dataclass(frozen=True)
class PastedTable:
    columns: list[Column]
    rows: list[list[str]]


def read_pasted(text: str) -> PastedTable:
    rows = _cells(text)
    has_header = bool(rows) and not any(_NUMBER.fullmatch(cell) for cell in rows[0])
    header, body = (rows[0], [row for row in rows[1:] if row != rows[0]]) if has_header else ([], rows)
    if not body:
        raise InputError(say("editor.not_a_table"))
    width = max(map(len, rows))
    if len(body) > MOST_FEATURES or width > _MOST_COLUMNS:
        raise InputError(say("editor.table_too_large", rows=MOST_FEATURES, columns=_MOST_COLUMNS))
    body = [row + [""] * (width - len(row)) for row in body]
    columns = [_column(name, cells) for name, cells in zip_longest(header, zip(*body, strict=True), fillvalue="")]
    return PastedTable(columns, body)


def _cells(text: str) -> list[list[str]]:
    """From the first row that has two cells: a title may stand above it."""
    separator = next((each for each in "\t;|" if each in text), None)
    has_tabs = separator == "\t"
    if separator is None and re.search(r"\S {2,}\S", text):
        separator, text = "\t", re.sub(" {2,}", "\t", text)
    try:
        read = list(csv.reader(io.StringIO(text, newline=None), delimiter=separator or ",", strict=True))
    except csv.Error:
        raise InputError(say("editor.not_a_table")) from None
    filled = [[" ".join(cell.split()) for cell in row] for row in read if any(map(str.strip, row))]
    rows = list(dropwhile(lambda row: sum(map(bool, row)) < 2, filled))
    # Only tabs keep the place of every cell. A decimal comma, or a space, may shift the rest of its row.
    if not has_tabs and len(set(map(len, rows))) > 1:
        raise InputError(say("editor.uneven_table"))
    return rows


def _column(header: str, cells: tuple[str, ...] | str) -> Column:
    if not any(cells):
        return Column(header, "")
    spelling = known_spelling(header)
    meaning = meaning_of(header) or (meaning_of(spelling) if spelling else None)
    if meaning and meaning.property.name in _TAKEN:
        return _quantity_column(header, meaning, any(_NUMBER.fullmatch(cell) for cell in cells))
    if _BAND_WORDS.match(plain(header)):
        unit = unit_in(header, "frequency")
        return Column(header, "band", "" if unit == "mhz" else unit_symbol(unit) or "")
    if _NAME_WORDS.fullmatch(plain(header)):
        return Column(header, "name")
    is_in_doubt = not header or likely_meant(header) or unit_in(header, "power")
    return Column(header, None if is_in_doubt else "")


def _quantity_column(header: str, meaning: Meaning, has_bare_numbers: bool) -> Column:
    """33 may be watts or dBW, which differ sixty-fold. So a power or a gain with no unit is never guessed."""
    name = meaning.property.name
    if name in (*POWERS, "gain_ratio") and meaning.unit in (None, "mw") and has_bare_numbers:
        return Column(header, None)
    unit = unit_symbol(meaning.unit) or ""
    return Column(header, name.replace("gain_ratio", "gain_dbi"), "" if unit in ("W", "m", "dBi") else unit)
