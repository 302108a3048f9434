"""Numbers as people type them: decimal commas, thousands separators, units, ranges and lists."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from rnimap.common.errors import InputError
from rnimap.common.language import say

DIPOLE_GAIN_DBI = 2.15
HIGHEST_FREQUENCY_MHZ = 300_000.0

Spectrum = tuple[tuple[float, float], ...]
"""Frequency ranges in MHz, used one at a time. A single frequency is a range of no width."""


class JoinedBands(tuple[tuple[float, float], ...]):
    """A spectrum whose `bands` are on the air together, each at the whole power, as "700+800" says."""

    bands: tuple[Spectrum, ...]

    def __new__(cls, bands: Iterable[Spectrum]) -> "JoinedBands":
        bands = tuple(bands)
        self = super().__new__(cls, sorted({each for band in bands for each in band}))
        self.bands = bands
        return self

    def __getnewargs__(self) -> tuple[tuple[Spectrum, ...]]:
        return (self.bands,)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, JoinedBands) and sorted(self.bands) == sorted(other.bands)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __hash__(self) -> int:
        return hash(tuple(sorted(self.bands)))


def _times(factor: str) -> Callable[[Any], Any]:
    # Dividing keeps "3 kHz" exactly on the band edge 0.003; multiplying by 0.001 would not.
    top, bottom = Decimal(factor).as_integer_ratio()
    return lambda value: value * top / bottom


def _decibels(offset_db: float) -> Callable[[Any], Any]:
    return lambda value: 10.0 ** ((value + offset_db) / 10)


UNITS: dict[str, dict[str, Callable[[Any], Any]]] = {
    "power": {
        "w": _times("1"), "kw": _times("1000"), "milliwatt": _times("0.001"), "megawatt": _times("1000000"),
        "dbm": _decibels(-30), "dbw": _decibels(0), "dbk": _decibels(30),
    },
    "gain": {
        "dbi": _decibels(0), "db": _decibels(0), "dbd": _decibels(DIPOLE_GAIN_DBI), "ratio": _times("1"),
    },
    "frequency": {"mhz": _times("1"), "hz": _times("0.000001"), "khz": _times("0.001"), "ghz": _times("1000")},
    "length": {
        "m": _times("1"), "cm": _times("0.01"), "mm": _times("0.001"), "km": _times("1000"),
        "ft": _times("0.3048"), "in": _times("0.0254"),
    },
    "angle": {"deg": _times("1")},
    "loss": {"db": _times("1")},
    "field": {"v/m": _times("1")},
    "share": {"": _times("1"), "%": _times("0.01")},
    "number": {"": _times("1")},
}  # fmt: skip

_SPELLINGS = {
    "w": "watt watts", "kw": "kilowatt kilowatts", "milliwatt": "milliwatts", "megawatt": "megawatts",
    "m": "metre metres meter meters", "ft": "feet foot pied pieds '", "in": 'inch inches "',
    "deg": "° o degree degrees degre degres", "%": "percent pct", "ratio": "linear lineaire x", "v/m": "vm",
}  # fmt: skip
_USUAL_SPELLING = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_MILLI_OR_MEGA = {"mW": "milliwatt", "MW": "megawatt"}

_DIGITS = r"(?:\d[\d.,' ]*|[.,]\d+)(?:[eE][-+]?\d+)?"
_UNIT = r"[^\d\s.,;/|+-]*"
_QUANTITY = re.compile(rf"([-+]?{_DIGITS})\s*([Vv]/m|{_UNIT})")
_RANGE = re.compile(rf"({_DIGITS}\s*{_UNIT}?)\s*(?:-|\.\.+|\bto\b|\ba\b)\s*({_DIGITS}\s*{_UNIT})")
_SIGNED_RANGE = re.compile(
    rf"([-+]?{_DIGITS}(?:°|deg)?)\s*(?:-|\.\.+|to|a|~)\s*([-+]?{_DIGITS}\s*{_UNIT})", re.IGNORECASE
)
_EITHER_WAY = re.compile(r"(?:±|\+/?-)\s*(.+)")
_LIST_SEPARATOR = re.compile(r"\s*(?:[;/|+\n](?<![eE]\+)|,\s|\band\b|\bet\b)\s*")
_THOUSANDS_OR_DECIMAL = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_GROUPED = re.compile(r"([1-9]\d{0,2}([ '.,])\d{3}(?:\2\d{3})*)((?!\2)[.,]\d+)?")
"""Thousands, then any decimals."""
_GROUPED_DECIMALS = {".": re.compile(r"[\d,]+\.\d{3}(,\d{1,3})+"), ",": re.compile(r"[\d.]+,\d{3}(\.\d{1,3})+")}
"""By decimal mark. Some registers group the decimals too: 0.025,000. Only the leading zero gives them away."""
_LIST_OR_DECIMAL = re.compile(r"\d{4,},[1-9]\d{2,3}")
"""Such as 1800,900: two frequencies, or one with a decimal comma."""
MOST_CHARACTERS = 200
"""No number is longer, and the patterns above would be slow on a long text."""


def plain(text: str) -> str:
    """The text without accents, odd spaces or typographic dashes."""
    text = re.sub("[‐-―−]", "-", text).replace("’", "'")
    letters = unicodedata.normalize("NFKD", text)
    return "".join(c for c in letters if unicodedata.category(c) not in ("Mn", "Cf")).strip()


def unit_named(word: str) -> str:
    """The key in UNITS for a unit as typed. Only mW and MW depend on letter case."""
    return _MILLI_OR_MEGA.get(word) or _USUAL_SPELLING.get(word.lower(), word.lower())


@dataclass
class Notation:
    """The decimal marks that a file shows, and the values whose reading rested on them."""

    marks: frozenset[str] = frozenset()
    grouped_after: str | None = None
    """The decimal mark, in a file that groups the digits after it."""
    read_as_thousands: list[str] = field(default_factory=list)
    read_as_decimals: list[str] = field(default_factory=list)

    @classmethod
    def shown_by(cls, texts: Iterable[str]) -> "Notation":
        numbers = [digits for text in texts for digits in re.findall(r"\d+(?:[.,]\d+)+", text[:MOST_CHARACTERS])]
        grouped_after = next(filter(None, map(_mark_before_groups, numbers)), None)
        marks = set()
        for digits in numbers:
            mark = re.findall("[.,]", digits)[-1]
            doubtful = _THOUSANDS_OR_DECIMAL.fullmatch(digits) or _LIST_OR_DECIMAL.fullmatch(digits)
            if grouped_after and _GROUPED_DECIMALS[grouped_after].fullmatch(digits):
                marks.add(grouped_after)
            elif digits.count(mark) == 1 and not doubtful:
                marks.add(mark)
        return cls(frozenset(marks), grouped_after)

    def number(self, text: str) -> float:
        body, _, exponent = text.strip().lower().partition("e")
        sign = "-" if body.startswith("-") else ""
        digits = body.lstrip("+-").strip()
        mark = self.grouped_after or _mark_before_groups(digits)
        if mark and _GROUPED_DECIMALS[mark].fullmatch(digits):
            self.read_as_decimals.append(digits)
            digits = re.sub(rf"[^\d{mark}]", "", digits)
        elif _THOUSANDS_OR_DECIMAL.fullmatch(digits):
            digits = self._settle(digits)
        elif grouped := _GROUPED.fullmatch(digits):
            digits = re.sub(r"\D", "", grouped[1]) + (grouped[3] or "")
        try:
            return float(f"{sign}{digits.replace(',', '.')}e{exponent or 0}")
        except ValueError:
            raise InputError(say("quantities.not_a_number")) from None

    def _settle(self, digits: str) -> str:
        """Decide whether the mark in "1,500" or "1.500" separates thousands."""
        if "," in digits and self.marks == {"."}:
            self.read_as_thousands.append(digits)
            return digits.replace(",", "")
        if ("," in digits and self.marks != {","}) or ("." in digits and "," in self.marks):
            raise InputError(say("quantities.thousands_or_decimals"))
        return digits


def _mark_before_groups(digits: str) -> str | None:
    is_led_by_zero = digits[:2] in ("0.", "0,")
    return digits[1] if is_led_by_zero and _GROUPED_DECIMALS[digits[1]].fullmatch(digits) else None


def convert(value: Any, unit: str | None, dimension: str) -> Any:
    """A number or array in the dimension's own unit: W, ratio, MHz, m, degrees or dB."""
    units = UNITS[dimension]
    if unit is None:
        raise InputError(say("quantities.power_unit" if dimension == "power" else "quantities.gain_unit"))
    if unit == "mw" and dimension == "power":
        raise InputError(say("quantities.milli_or_mega"))
    if unit not in units:
        known = ", ".join(filter(None, units))
        raise InputError(say("quantities.wrong_unit", units=known) if known else say("quantities.no_unit"))
    try:
        return units[unit](value)
    except OverflowError:
        raise InputError(say("quantities.too_large")) from None


def split_unit(value: object, notation: Notation) -> tuple[float, str | None]:
    """The number in a value, and the unit that it names, if any."""
    if isinstance(value, bool) or not isinstance(value, int | float | str):
        raise InputError(say("quantities.not_a_number"))
    if isinstance(value, str):
        found = len(value) <= MOST_CHARACTERS and _QUANTITY.fullmatch(plain(value).removeprefix("'"))
        if not found:
            raise InputError(say("quantities.not_a_number"))
        number = notation.number(found[1])
        unit = unit_named(found[2]) or None
    else:
        number = float(value) if abs(value) < 1e300 else math.inf  # JSON's integers may be too large for a float
        unit = None
    if not math.isfinite(number):
        raise InputError(say("quantities.not_finite"))
    return number, unit


def parse_quantity(value: object, dimension: str, unit: str | None, notation: Notation) -> float:
    """One value. A unit in the value wins over `unit`, which comes from the property's name."""
    number, own_unit = split_unit(value, notation)
    return float(convert(number, own_unit or unit, dimension))


def split_list(value: object) -> list[Any]:
    """The items of a list, whether it came as one or as text."""
    if isinstance(value, list | tuple):
        return list(value)
    if not isinstance(value, str):
        return [value]
    text = plain(value)
    wrapped = re.fullmatch(r"\[(.*)\]|\(\d+:(.*)\)", text, re.DOTALL)  # JSON, or a list as GDAL prints it
    if wrapped:
        return [item.strip(" \"'\n") for item in re.split("[,;]", wrapped[1] or wrapped[2] or "")]
    items = _LIST_SEPARATOR.split(text)
    if len(items) == 1 and re.search(r"\.\d+,\d|,\d*\.\d+,|\d,(?!\d{3}\b)\d+[,.]\d|[zZm],\d", text):
        return text.split(",")  # commas that can be neither decimal marks nor thousands separators
    return [item for item in items if item]


def has_joined_bands(text: str) -> bool:
    """Whether frequencies or band names are joined by "+", as in "700+800". The sign of an exponent is no join."""
    return bool(re.search(r"[\dmzMZ]\s*\+\s*\d", text))


def parse_spectrum(value: object, unit: str | None = "mhz", notation: Notation | None = None) -> Spectrum:
    """A frequency, a range such as "1.8-30", or a list of either."""
    notation = notation or Notation()
    ends: list[tuple[float, str | None]] = []
    # No number of MHz has two thousands separators, so "700,800,900" is a list.
    is_listed = unit == "mhz" and isinstance(value, str) and re.fullmatch(r"\s*\d+(,\d+){2,}\s*", value)
    for item in str(value).split(",") if is_listed else split_list(value):
        pair: Iterable[Any] = item if isinstance(item, list | tuple) and len(item) == 2 else (item, item)
        text = plain(item) if isinstance(item, str) and len(item) <= MOST_CHARACTERS else ""
        if _LIST_OR_DECIMAL.match(text) and "," not in notation.marks:
            raise InputError(say("quantities.list_or_decimal"))
        if not _QUANTITY.fullmatch(text) and (found := _RANGE.fullmatch(text)):
            pair = found.groups()
        ends += [split_unit(end, notation) for end in pair]
    if not ends:
        raise InputError(say("quantities.not_a_frequency"))
    megahertz: list[float] = []
    for number, own_unit in reversed(ends):  # in "88-108 MHz" the last unit serves those before it
        unit = own_unit or unit
        megahertz.insert(0, float(convert(number, unit, "frequency")))
    if max(megahertz) > HIGHEST_FREQUENCY_MHZ:
        raise InputError(say("quantities.frequency_too_high"))
    if min(megahertz) <= 0:
        raise InputError(say("quantities.frequency_too_low"))
    ranges = list(zip(megahertz[::2], megahertz[1::2], strict=True))
    if any(low > high for low, high in ranges):
        raise InputError(say("quantities.backwards"))
    return tuple(sorted(set(ranges)))


def parse_range(value: object, dimension: str, notation: Notation) -> tuple[float, float]:
    """The least and greatest of a value, a range such as "2-12", "-6 to -2" or "±5", or a list of these."""
    unit = next(iter(UNITS[dimension]))
    text = plain(value).removeprefix("'") if isinstance(value, str) and len(value) <= MOST_CHARACTERS else ""
    if found := _EITHER_WAY.fullmatch(text):
        ends = [sign * parse_quantity(found[1], dimension, unit, notation) for sign in (-1, 1)]
    else:
        is_whole = _SIGNED_RANGE.fullmatch(text) or _QUANTITY.fullmatch(text)
        ends = []
        for item in [text] if is_whole else split_list(value) or [value]:
            found = _SIGNED_RANGE.fullmatch(item) if text else None
            ends += [parse_quantity(end, dimension, unit, notation) for end in (found.groups() if found else [item])]
    return min(ends), max(ends)


def range_text(low: float, high: float) -> str:
    """A number or a range, in a form that is read back exactly."""

    def digits(number: float) -> str:
        text = format(Decimal(repr(float(number))), "f").removesuffix(".0")
        # A further zero keeps 1.825 from being taken for 1,825.
        return text + "0" if _THOUSANDS_OR_DECIMAL.fullmatch(text.lstrip("-")) else text

    return digits(low) if low == high else f"{digits(low)}{' to ' if low < 0 else '-'}{digits(high)}"


def spectrum_text(spectrum: Spectrum) -> str:
    """The spectrum in MHz, in a form that `parse_spectrum` reads back exactly."""
    return "; ".join(range_text(low, high) for low, high in spectrum)
