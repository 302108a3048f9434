"""Frequencies and duties as typed in options, with amateur names, and limit bands as printed."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from rnimap.common.amateur import BAND_EDGES_MHZ, MODE_DUTIES, band_edges_mhz, mode_duty
from rnimap.common.errors import InputError, quoted
from rnimap.common.language import language, say
from rnimap.common.notes import Remark
from rnimap.common.quantities import Notation, Spectrum, has_joined_bands, parse_quantity, parse_spectrum, split_list
from rnimap.physics.formula import checked
from rnimap.physics.limits import Band


class Frequencies(NamedTuple):
    """One range. `name` is empty unless it was typed as an amateur band."""

    name: str
    spectrum: Spectrum


class Duty(NamedTuple):
    """`mode` is empty unless it was typed as the name of one."""

    mode: str
    share: float


def _items(text: str) -> list[str]:
    """The items of a list. Between names, a bare comma or a space separates too: "40m 20m", "SSB,CW"."""
    items = []
    for item in split_list(text):
        words = re.split(r"(?<=[a-zA-Z])[,\s]+|(?<=\d),(?=[a-zA-Z])|\s+(?=[a-zA-Z]{2})", item)
        are_names = all(band_edges_mhz(word) or mode_duty(word) for word in words)
        items += words if are_names else [item]
    return items or [text]


def _named_band(name: str) -> Frequencies | None:
    edges = band_edges_mhz(name)
    return Frequencies(name.strip(), (edges,)) if edges else None


def _unknown_band(name: str) -> InputError:
    return InputError(say("bands.unknown_band", text=quoted(name), known=", ".join(BAND_EDGES_MHZ)))


def read_frequencies(text: str) -> list[Frequencies]:
    """The value of --frequency: numbers, ranges and band names."""
    items = _items(text)
    named = [band for band in map(_named_band, items) if band]
    others = [item for item in items if not band_edges_mhz(item)]
    if lengths := [item for item in others if re.fullmatch(r"[\d.,\s]+[cm]?m", item)]:
        raise _unknown_band(lengths[0])
    numbers = "; ".join(others) if named else text
    try:
        ranges = parse_spectrum(numbers) if numbers or not named else ()
    except InputError as error:
        raise InputError(say("bands.refused", option="--frequency", text=text, reason=error)) from None
    return named + [Frequencies("", (each,)) for each in ranges]


def read_bands(text: str) -> list[Frequencies]:
    """The value of --band, where a bare 40 means 40m."""
    bands = []
    for item in _items(text):
        band = _named_band(item) or _named_band(f"{item}m")
        if band is None:
            raise _unknown_band(item)
        bands.append(band)
    return bands


def joined_band_remarks(texts: Iterable[str]) -> list[Remark]:
    """In a site file, bands joined by "+" add. One distance takes them one at a time, which the user must know."""
    joined = filter(has_joined_bands, texts)
    return [Remark(say("bands.joined", text=quoted(text)), warning=True) for text in joined]


def read_modes(text: str, numbers_too: bool = False) -> list[Duty]:
    """The value of --mode, or with `numbers_too` that of --duty."""
    return [_duty(item, numbers_too) for item in _items(text)]


def _duty(text: str, numbers_too: bool) -> Duty:
    if (share := mode_duty(text)) is not None:
        return Duty(text.strip(), share)
    if not numbers_too or text[:1].isalpha():
        raise InputError(say("bands.unknown_mode", text=quoted(text), known=", ".join(MODE_DUTIES)))
    try:
        share = parse_quantity(text, "share", "", Notation())
    except InputError as error:
        raise InputError(say("bands.refused", option="--duty", text=text, reason=error)) from None
    return Duty("", float(checked("--duty", share, 0, 1)))


def range_text(low_mhz: float, high_mhz: float) -> str:
    """A frequency or a range, in MHz."""
    return "–".join(language().number(each, 7) for each in dict.fromkeys((low_mhz, high_mhz)))


def band_text(band: Band, unit: str = "V/m") -> tuple[str, str]:
    """The range of a limit table's band, and its limit as a formula."""
    number = language().number

    def frequency(mhz: float) -> str:
        scale, name = next(((s, n) for s, n in ((1e3, "GHz"), (1, "MHz"), (1e-3, "kHz")) if mhz >= s), (1e-6, "Hz"))
        return f"{number(mhz / scale, 6)} {name}"

    shapes = {0: "", 0.5: "·√f", -0.5: "/√f", 1: "·f", -1: "/f"}
    shape = shapes.get(band.exponent, f"{'/' if band.exponent < 0 else '·'}f^{number(abs(band.exponent), 6)}")
    return f"{frequency(band.from_mhz)} – {frequency(band.to_mhz)}", f"{number(band.factor)}{shape} {unit}"
