"""Turning one column of cells into values of a property, with the cause of each refusal."""

import json
import math
import re
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from rnimap.common.amateur import MODE_DUTIES
from rnimap.common.arrays import Array, Indices, Mask
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.quantities import (
    Notation,
    convert,
    parse_quantity,
    parse_range,
    split_list,
    split_unit,
)
from rnimap.readers.properties import BROADCAST_POWERS, RANGES, Meaning, Property, antenna_kind, squashed
from rnimap.readers.table import Distinct, cells
from rnimap.sites.columns.amateur_values import duty_of_modes, parse_bands, parse_frequencies

_EMPTY_TEXTS = ("", "null")
_EMPTY_NUMBERS = (*_EMPTY_TEXTS, "none", "n/a", "na", "-", "\\n")
GUESSED_UNITS = {"power": "W", "frequency": "MHz", "length": "m"}
_MOST_DECIBELS = 130
"""130 dBm is 10 GW, more than any broadcaster's EIRP. A greater figure is in watts."""
_SHOWN_UNITS = {"power": " W", "length": " m", "angle": "°", "loss": " dB"}


@dataclass(frozen=True)
class Parsed:
    values: Array
    """Floats with NaN, or objects with None."""
    refused: dict[str, Indices]
    """Rows, by cause."""
    unit_guessed: Mask
    """The rows whose unit is given neither by the column's name nor beside the value."""


def as_text(value: Any) -> str | None:
    if isinstance(value, str):
        return None if value.strip().lower() in _EMPTY_TEXTS else value
    if isinstance(value, float) and value.is_integer():  # a GIS turns the id 12 into 12.0
        return str(int(value))
    if isinstance(value, list | tuple | dict):
        try:
            return json.dumps(value, ensure_ascii=False, default=str)
        except RecursionError:
            return "…"
    return None if value is None else str(value)


def is_empty(value: Any) -> bool:
    if isinstance(value, str):
        return value.strip().lower() in _EMPTY_NUMBERS
    return value is None or (isinstance(value, list | tuple) and not value)


def first_value(column: Array) -> Any:
    return next((cell for cell in column if cell is not None and not is_empty(cell)), None)


def names_its_unit(value: Any) -> bool:
    return bool(re.search(r"[A-Za-z°%][\s'\])]*$", str(value)))


def looks_numeric(value: Any) -> bool:
    return not isinstance(value, bool) and str(value).strip(" +-.[(")[:1].isdigit()


def holds_floats(each: Property) -> bool:
    """Whether its column is of plain numbers. That of a frequency or a range holds tuples."""
    return each.is_quantity and each.kind != "frequency" and each.name not in RANGES


def parse_column(column: Distinct, meaning: Meaning, notation: Notation, folder: Path) -> Parsed:
    """Each distinct cell is parsed once. `folder` is where a relative path starts."""
    each = meaning.property
    parse = _parser(meaning, notation, folder)
    results: list[Any] = []
    causes: dict[str, list[int]] = {}
    for index, value in enumerate(column.values):
        try:
            results.append(None if each.kind != "text" and is_empty(value) else parse(value))
        except InputError as error:
            results.append(None)
            causes.setdefault(str(error), []).append(index)
    values = cells([*results, None])  # an empty cell has the code -1, and gets this None
    if holds_floats(each) and not any(isinstance(result, tuple) for result in results):
        values = values.astype(float)
    refused: dict[str, Indices] = {
        cause: np.flatnonzero(np.isin(column.code, indexes)) for cause, indexes in causes.items()
    }
    guessed = np.zeros(len(values), dtype=bool)
    if meaning.unit is None and each.kind in GUESSED_UNITS:
        pairs = zip(column.values, results, strict=True)
        guessed[:-1] = [result is not None and not names_its_unit(value) for value, result in pairs]
    return Parsed(values[column.code], refused, guessed[column.code])


def _parser(meaning: Meaning, notation: Notation, folder: Path) -> Callable[[Any], Any]:
    each = meaning.property
    unit = each.bare_unit if meaning.unit is None else meaning.unit
    if each.name == "name":
        return as_text
    if each.name == "antenna_kind":
        return lambda value: None if is_empty(value) else antenna_kind(str(as_text(value)).strip())
    if each.kind == "text":
        return lambda value: (text := as_text(value)) and text.strip()
    if each.kind == "choice":
        return lambda value: _choice(value, each)
    if each.kind == "path":
        return lambda value: _path(str(value).strip(), folder)
    if each.kind == "frequency":
        return lambda value: parse_frequencies(value, unit, notation)
    if each.kind == "band":
        return lambda value: parse_bands(value, meaning.unit, notation)
    if each.name == "duty":
        return lambda value: duty_of_modes(value) or _duty(value, each, unit, notation)
    if each.name in RANGES:
        return lambda value: tuple(_within_bounds(end, each) for end in parse_range(value, "angle", notation))
    if each.name == "steering_deg":  # data sheets write "±60" or "-60 to 60"
        return lambda value: _within_bounds(max(map(abs, parse_range(value, "angle", notation))), each)
    if each.name == "storeys":
        return lambda value: _within_bounds(_storeys(value, notation), each)
    if each.name == "height_m":
        return lambda value: _heights(value, each, unit, notation)
    if each.kind == "power":
        return lambda value: _power(value, each, unit, notation)
    return lambda value: _within_bounds(parse_quantity(value, each.kind, unit, notation), each)


def _heights(value: Any, each: Property, unit: str | None, notation: Notation) -> float | tuple[float, ...]:
    heights: list[float] = []
    for item in reversed(split_list(value) or [value]):  # in "10; 20 ft" the last unit serves both
        number, own_unit = split_unit(item, notation)
        unit = own_unit or unit
        heights.insert(0, _within_bounds(convert(number, unit, "length"), each))
    return heights[0] if len(heights) == 1 else tuple(heights)


def _power(value: Any, each: Property, unit: str | None, notation: Notation) -> float | None:
    number, own_unit = split_unit(value, notation)
    if (own_unit or unit) in ("dbm", "dbw", "dbk") and number > _MOST_DECIBELS:
        raise InputError(say("values.too_many_decibels"))
    power_w = float(convert(number, own_unit or unit, "power"))
    if power_w == 0 and each.name in BROADCAST_POWERS:  # a polarisation that is not used
        return None
    if power_w <= 0:
        raise InputError(say("values.no_power"))
    return _within_bounds(power_w, each)


def _duty(value: Any, each: Property, unit: str | None, notation: Notation) -> float:
    if isinstance(value, str) and value.strip()[:1].isalpha():
        raise InputError(say("values.unknown_mode", modes=", ".join(MODE_DUTIES)))
    return _within_bounds(parse_quantity(value, each.kind, unit, notation), each)


def _storeys(value: Any, notation: Notation) -> float:
    """The greatest of a list or range. The French "R+3" is a ground floor and three more."""
    if found := re.fullmatch(r"(?i)\s*R(?:DC)?\s*\+\s*(\d{1,3})\s*", str(value)):
        return int(found[1]) + 1
    return parse_range(value, "number", notation)[1]


def _within_bounds(number: float, each: Property) -> float:
    if each.kind == "gain" and not each.lowest <= number <= each.highest:
        raise InputError(say("values.gain_range"))
    if not each.lowest <= number <= each.highest:
        bounds = {"low": f"{each.lowest:g}", "high": f"{each.highest:g}{_SHOWN_UNITS.get(each.kind, '')}"}
        raise InputError(say("values.duty_range" if each.name == "duty" else "values.range", **bounds))
    if each.name == "guy_count" and number != math.floor(number):
        raise InputError(say("values.whole_number"))
    return number


def covering(name: str, one: Any, other: Any) -> Any:
    """Of two values of a property that disagree, the reading with the larger zone."""
    if name in RANGES:
        return min(one[0], other[0]), max(one[1], other[1])
    if name == "band":
        return tuple(sorted({*one, *other}))
    if name == "system":
        return one if other in one.split(" + ") else f"{one} + {other}"
    if name == "antenna_kind":
        # "small" enlarges a zone. The other kinds may shrink it, so the two are made a mere label, which does neither.
        if "small" in (one, other):
            return "small"
        return one if other in one.split(" / ") else f"{one} / {other}"
    if name == "feeder":  # two names make a mere label, for which no loss is counted
        return one if other in one.split(" / ") else f"{one} / {other}"
    return min(one, other) if name == "feeder_m" else max(one, other)


def _choice(value: Any, each: Property) -> str:
    word = squashed(as_text(value) or "").lower()
    for choice, synonyms in each.choices.items():
        if word == choice or word in synonyms.replace("_", "").split():
            return choice
    raise InputError(say("values.choices", choices=", ".join(each.choices)))


def _path(text: str, folder: Path) -> str:
    text = text.replace("\\", "/")
    # On Windows, merely looking at //host/share or /??/UNC/host connects to that host.
    if "://" in text or text.startswith(("//", "/??/")) or "\0" in text:
        raise InputError(say("values.not_local"))
    try:
        path = (folder / text).resolve()
        if path.is_file():
            return str(path)
    except (OSError, RuntimeError):
        pass
    raise InputError(say("values.no_such_file"))
