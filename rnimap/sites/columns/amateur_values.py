"""Bands where a frequency is expected, and the names of modes where a duty is."""

import re
from collections.abc import Callable
from typing import Any

from rnimap.common.amateur import band_edges_mhz, mode_duty
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.quantities import MOST_CHARACTERS, JoinedBands, Notation, Spectrum, parse_spectrum, plain, split_list

_LEAST_BAND_MHZ = 30.0
"""A smaller figure under "Band (MHz)" may be a bandwidth, and as a frequency it would get a higher limit."""
_MOST_JOINED = 50


def _items(value: Any) -> list[Any]:
    """After a band's name, a bare comma or a space separates too: "40m 20m"."""
    return split_list(re.sub(r"(?<=[mM])[,\s]+(?=\d)", ";", value) if isinstance(value, str) else value)


def _edges_mhz(item: Any) -> tuple[float, float] | None:
    """Of one band, or of all those in a span such as "80-10m"."""
    if not isinstance(item, str) or len(item) > MOST_CHARACTERS:
        return None
    first, *others = re.split(r"\s*(?:-|\bto\b|\ba\b)\s*", item)
    if len(others) != 1:
        return band_edges_mhz(item)
    one = band_edges_mhz(first) or band_edges_mhz(f"{first}m")
    other = band_edges_mhz(others[0])
    return (min(*one, *other), max(*one, *other)) if one and other else None


def _split_bands(value: Any) -> tuple[list[tuple[float, float]], list[Any]]:
    """The amateur bands that the value names, and its other items.

    In "40/20m", 40 may be a band or 40 MHz, so it is given in both lists.
    """
    bands: list[tuple[float, float]] = []
    others: list[Any] = []
    for item in reversed(_items(value)):
        edges = _edges_mhz(item)
        if edges is None:
            others.insert(0, item)
            edges = _edges_mhz(f"{item}m") if bands else None
        if edges:
            bands.append(edges)
    return bands, others


def parse_bands(value: Any, unit: str | None, notation: Notation) -> Spectrum | None:
    """Amateur bands, or frequencies whose unit is stated. None for anything else, such as "LTE 800" or "20"."""
    return _joined(value, lambda part: _amateur_bands(part) or _stated_frequencies(part, unit, notation))


def _amateur_bands(value: Any) -> Spectrum | None:
    bands, _ = _split_bands(value)
    return tuple(sorted(set(bands))) if bands and len(bands) == len(_items(value)) else None


def _stated_frequencies(value: Any, unit: str | None, notation: Notation) -> Spectrum | None:
    try:
        spectrum = parse_spectrum(value, unit, notation)
    except InputError:
        return None
    return spectrum if spectrum[0][0] >= _LEAST_BAND_MHZ else None


def parse_frequencies(value: Any, unit: str | None, notation: Notation) -> Spectrum | None:
    """Frequencies, ranges and band names."""

    def parse(part: Any) -> Spectrum:
        bands, others = _split_bands(part)
        if not bands:
            return parse_spectrum(part, unit, notation)
        return tuple(sorted({*bands, *(parse_spectrum(others, unit, notation) if others else ())}))

    return _joined(value, parse)


def _joined(value: Any, parse: Callable[[Any], Spectrum | None]) -> Spectrum | None:
    """Parse the value, or each of its parts if they are joined by "+". The last unit serves the parts before it."""
    parts = [part.strip() for part in re.split(r"(?<![eE])\+", plain(value))] if isinstance(value, str) else []
    parts = list(filter(None, parts))
    if len(parts) < 2:
        return parse(value)
    if len(parts) > _MOST_JOINED:
        raise InputError(say("quantities.too_many_bands", most=_MOST_JOINED))
    bands = []
    unit = ""
    for part in reversed(parts):
        if own_unit := re.search(r"[A-Za-z]+$", part):
            unit = own_unit[0]
        inherits = part[-1].isdigit() and (unit.lower().endswith("hz") or band_edges_mhz(part + unit))
        bands.append(parse(part + unit if inherits else part))
    return JoinedBands(band for band in reversed(bands) if band) if all(bands) else None


def duty_of_modes(value: Any) -> float | None:
    """The highest factor among the modes that the value names. None if it is anything else."""
    if not isinstance(value, str | list | tuple):
        return None
    names = [name for item in split_list(value) for name in str(item).split(",")]
    duties = [duty for duty in map(mode_duty, names) if duty]
    return max(duties) if duties and len(duties) == len(names) else None
