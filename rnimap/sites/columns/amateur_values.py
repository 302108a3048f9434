"""Band names where a frequency is expected, and mode names where a duty is."""

import re
from typing import Any

from rnimap.common.amateur import band_edges_mhz, mode_duty
from rnimap.common.quantities import MOST_CHARACTERS, Notation, Spectrum, parse_spectrum, split_list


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
    one, other = band_edges_mhz(first) or band_edges_mhz(f"{first}m"), band_edges_mhz(others[0])
    return (min(*one, *other), max(*one, *other)) if one and other else None


def _split_bands(value: Any) -> tuple[list[tuple[float, float]], list[Any]]:
    """The bands that the value names, and its items that have no band's unit. In "40/20m", 40 is in both."""
    bands: list[tuple[float, float]] = []
    others: list[Any] = []
    for item in reversed(_items(value)):
        edges = _edges_mhz(item)
        if edges is None:
            others.insert(0, item)
            edges = _edges_mhz(f"{item}m") if bands else None
        bands += [edges] if edges else []
    return bands, others


def parse_bands(value: Any) -> Spectrum | None:
    """None unless every item is an amateur band: a column of bands may well hold "LTE 800"."""
    bands, _ = _split_bands(value)
    return tuple(sorted(set(bands))) if bands and len(bands) == len(_items(value)) else None


def parse_frequencies(value: Any, unit: str | None, notation: Notation) -> Spectrum:
    """Frequencies, ranges and band names."""
    bands, others = _split_bands(value)
    if not bands:
        return parse_spectrum(value, unit, notation)
    return tuple(sorted({*bands, *(parse_spectrum(others, unit, notation) if others else ())}))


def duty_of_modes(value: Any) -> float | None:
    """The highest factor among the modes that the value names. None if it is anything else."""
    if not isinstance(value, str | list | tuple):
        return None
    names = [name for item in split_list(value) for name in str(item).split(",")]
    duties = [duty for duty in map(mode_duty, names) if duty]
    return max(duties) if duties and len(duties) == len(names) else None
