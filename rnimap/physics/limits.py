"""Limit sets: reference levels by frequency, read from TOML files."""

import math
import tomllib
from dataclasses import dataclass, field, replace
from functools import cache
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from rnimap.common.arrays import Floats, Mask
from rnimap.common.errors import InputError, quoted
from rnimap.common.files import read_side_file
from rnimap.common.language import LANGUAGES, Language, language, say
from rnimap.common.notes import Figure, Note
from rnimap.common.quantities import Spectrum
from rnimap.common.resources import data_files

FREE_SPACE_IMPEDANCE_OHM = 377.0
FORMAT_VERSION = 1
_BUILT_IN_FILES = data_files("physics", "limit_sets")
BUILT_IN = tuple(_BUILT_IN_FILES)
_BUILT_IN_SECTION = "\n[built_in]\n"
"""It ends a built-in file, and fills the last fields of `LimitSet`. Users' own tables have none."""
_CURVES = ("heating", "stimulation", "magnetic_heating", "magnetic_stimulation")


@dataclass(frozen=True)
class Band:
    """A limit of `factor` · f^`exponent`, with f in MHz, in V/m or A/m."""

    from_mhz: float
    to_mhz: float
    factor: float
    exponent: float = 0.0


@dataclass(frozen=True)
class Curve:
    bands: tuple[Band, ...] = ()

    def at(self, frequency_mhz: Floats) -> Floats:
        """The limit at each frequency. On a band edge the lower value holds."""
        limit = np.full(frequency_mhz.shape, np.inf)
        for band in self.bands:
            within = (frequency_mhz >= band.from_mhz) & (frequency_mhz <= band.to_mhz)
            limit = np.minimum(limit, np.where(within, band.factor * frequency_mhz**band.exponent, np.inf))
        return limit

    def at_ends(self, spectrum: Spectrum) -> list["Limit"]:
        """The limit at both ends of each stretch that a band shares with the spectrum."""
        return [
            Limit(band.factor * frequency_mhz**band.exponent, frequency_mhz, band)
            for band in self.bands
            for low, high in spectrum
            if low <= band.to_mhz and high >= band.from_mhz
            for frequency_mhz in (max(low, band.from_mhz), min(high, band.to_mhz))
        ]

    def worst(self, spectrum: Spectrum) -> "Limit":
        """The lowest limit over a spectrum. An empty spectrum stands for any frequency."""
        ends = self.at_ends(spectrum or ((0.0, math.inf),))
        return min(ends, key=lambda limit: limit.value, default=Limit(math.inf, math.nan, None))


class Limit(NamedTuple):
    """Infinite where the curve does not apply."""

    value: float
    frequency_mhz: float
    band: Band | None


@dataclass(frozen=True)
class Level:
    name: str
    heating: Curve
    stimulation: Curve = Curve()
    magnetic_heating: Curve = Curve()
    magnetic_stimulation: Curve = Curve()
    is_threshold: bool = False

    @classmethod
    def threshold(cls, field_v_m: float) -> "Level":
        if not 0 < field_v_m < math.inf:
            raise InputError(say("limit_table.threshold", value=field_v_m))
        return cls(f"{field_v_m:g} V/m", Curve((Band(0, math.inf, field_v_m),)), is_threshold=True)

    def spans(self) -> list[tuple[float, float]]:
        """The frequency ranges for which this level gives a limit."""
        spans: list[tuple[float, float]] = []
        for band in sorted(self.heating.bands + self.stimulation.bands, key=lambda band: band.from_mhz):
            if spans and band.from_mhz <= spans[-1][1]:
                spans[-1] = spans[-1][0], max(spans[-1][1], band.to_mhz)
            else:
                spans.append((band.from_mhz, band.to_mhz))
        return spans

    def covers(self, low_mhz: Any, high_mhz: Any) -> Mask:
        covered: Mask = np.logical_or.reduce([(low_mhz >= a) & (high_mhz <= b) for a, b in self.spans()])
        return covered

    def covers_all(self, spectrum: Spectrum) -> bool:
        return all(self.covers(*ends) for ends in spectrum)

    def outside_message(self) -> str:
        number = language().number
        spans = [say("limit_table.span", low=number(low, 6), high=number(high, 6)) for low, high in self.spans()]
        return say("limit_table.outside", level=self.name, spans=say("limit_table.and").join(spans))

    def ranges_for(self, spectrum: Spectrum) -> Spectrum:
        if not self.covers_all(spectrum):
            raise InputError(self.outside_message())
        return spectrum


PEAK_FIELD = replace(Level.threshold(1.0), name="peak field")
"""A level whose share of the limit is the peak electric field in V/m."""


@dataclass(frozen=True)
class LimitSet:
    name: str
    title: str
    source: str
    checked: str
    levels: dict[str, Level]
    path: Path | None = None
    """That of a user's own table."""
    aliases: tuple[str, ...] = ()
    usual_k: float | None = None
    """The reflection factor that is customary with these limits, if it is not our default."""
    sum_in_doubt_below_mhz: float = 0.0
    """Below this frequency, the set may want the magnetic terms added to the electric ones."""
    translations: dict[str, dict[str, str]] = field(default_factory=dict)
    """The title, source and checked texts, by language."""

    def title_in(self, words: Language) -> str:
        return self.translations.get(words.code, {}).get("title", self.title)

    def source_in(self, words: Language) -> str:
        """Where the values come from, and how well they were checked."""
        texts = {"source": self.source, "checked": self.checked} | self.translations.get(words.code, {})
        return words.say("limit_table.source", **texts)

    def notes_on_k(self, default_k: float) -> list[Note]:
        """For a user who has not chosen a reflection factor."""
        if self.usual_k is None:
            return []
        longer_percent = round(100 * (math.sqrt(self.usual_k / default_k) - 1))
        return [Note("usual_k", {"k": Figure(self.usual_k), "percent": longer_percent})]

    def notes_on_sums(self, lowest_mhz: float) -> list[Note]:
        """For a run that sums several transmitters, down to this frequency."""
        if lowest_mhz >= self.sum_in_doubt_below_mhz:
            return []
        return [Note("sum_in_doubt", {"frequency": Figure(self.sum_in_doubt_below_mhz)}, warning=True)]

    @property
    def main_level(self) -> Level:
        """The level of the `antennas` layer and of signs: public, wherever the set has it."""
        return self.levels.get("public") or next(iter(self.levels.values()))

    def level(self, name: str) -> Level:
        if name not in self.levels:
            raise InputError(say("limit_table.no_level", name=self.name, level=name, known=", ".join(self.levels)))
        return self.levels[name]


def load_limits(name_or_path: str | PathLike[str]) -> LimitSet:
    """A built-in limit set by name, or a user's table by path."""
    for limit_set in map(_built_in, BUILT_IN):
        if str(name_or_path).lower() in (limit_set.name, *limit_set.aliases):
            return limit_set
    path = Path(name_or_path)
    if not path.exists():
        raise InputError(say("limit_table.unknown", name=path, known=", ".join(BUILT_IN)))
    try:
        return _parse(read_side_file(path), path.stem, path)
    except (tomllib.TOMLDecodeError, InputError, RecursionError) as error:
        raise InputError(say("limit_table.invalid", file=path, reason=error)) from None


def built_in_text(name: str) -> str:
    """The table as users would write it, to start their own from."""
    return _BUILT_IN_FILES[name].read_text("utf-8").partition(_BUILT_IN_SECTION)[0]


@cache
def _built_in(name: str) -> LimitSet:
    extras = tomllib.loads(_BUILT_IN_FILES[name].read_text("utf-8")).get("built_in", {})
    translations = {code: extras.pop(code) for code in LANGUAGES if code in extras}
    aliases = tuple(extras.pop("aliases", ()))
    return replace(_parse(built_in_text(name), name, None), translations=translations, aliases=aliases, **extras)


def _table(value: Any, allowed: tuple[str, ...], where: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise InputError(say("limit_table.not_table", where=where))
    for key in value:
        if key not in allowed:  # a mistyped curve would silently lift a limit
            raise InputError(say("limit_table.unknown_key", where=where, key=quoted(key), known=", ".join(allowed)))
    return value


def _parse(text: str, name: str, path: Path | None) -> LimitSet:
    document = tomllib.loads(text)
    if document.get("format", FORMAT_VERSION) != FORMAT_VERSION:
        raise InputError(say("limit_table.later_format", format=quoted(document["format"])))
    _table(document, ("format", "title", "source", "checked", "levels"), f"{name}.toml" if path is None else path.name)
    if not document.get("source"):
        raise InputError(say("limit_table.no_source"))
    if not isinstance(document.get("levels"), dict) or not document["levels"]:
        raise InputError(say("limit_table.no_levels"))
    levels = {level: _level(level, curves) for level, curves in document["levels"].items()}
    title, checked = str(document.get("title", name)), str(document.get("checked", ""))
    return LimitSet(name, title, str(document["source"]), checked, levels, path)


def _level(name: str, entry: Any) -> Level:
    curves = {}
    for curve in _CURVES:
        bands = _table(entry, _CURVES, f"levels.{name}").get(curve, [])
        if not isinstance(bands, list):
            raise InputError(say("limit_table.not_list", where=f"levels.{name}.{curve}"))
        units = ("h_a_m",) if curve.startswith("magnetic") else ("e_v_m", "s_w_m2")
        curves[curve] = Curve(
            tuple(_band(band, units, f"levels.{name}.{curve}[{n}]") for n, band in enumerate(bands, 1))
        )
    if not (curves["heating"].bands or curves["stimulation"].bands):
        raise InputError(say("limit_table.no_curve", where=f"levels.{name}"))
    return Level(name, **curves, is_threshold=False)


def _band(entry: Any, units: tuple[str, ...], where: str) -> Band:
    band = _table(entry, ("from_mhz", "to_mhz", *units, "exponent"), where)
    given = [unit for unit in units if unit in band]
    if len(given) != 1 or not {"from_mhz", "to_mhz"} <= band.keys():
        raise InputError(say("limit_table.band_keys", where=where, units=", ".join(units)))
    if not all(type(value) in (int, float) and abs(value) < 1e15 for value in band.values()):
        raise InputError(say("limit_table.band_numbers", where=where))
    low, high, factor, exponent = band["from_mhz"], band["to_mhz"], band[given[0]], band.get("exponent", 0)
    if not (0 <= low < high and factor > 0 and abs(exponent) <= 8) or (low == 0 and exponent != 0):
        raise InputError(say("limit_table.band_values", where=where))
    if given == ["s_w_m2"]:
        factor, exponent = math.sqrt(FREE_SPACE_IMPEDANCE_OHM * factor), exponent / 2
    return Band(float(low), float(high), float(factor), float(exponent))
