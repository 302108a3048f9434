"""The words and units in a column's name, and how to name a column in an option."""

import re
import shlex

from rnimap.common.quantities import UNITS, plain, unit_named

_UNIT_WORDS = re.compile(r"unit[aesy]{0,2}|uom|unidade?s?|einheit|eenheid|jednostka|jednotka|enhet|yksikko")


def squashed(text: str) -> str:
    """Its letters and digits alone, without accents."""
    return re.sub("[^A-Za-z0-9%]", "", plain(text))


def words_of(header: str) -> list[str]:
    """In lower case and without accents. The header "FreqTxMHz (2)" gives freq, tx and mhz."""
    units_apart = re.sub(r"(dB[imdW]|[kMG]Hz|kW)(?![a-z])", lambda unit: f" {unit[0].lower()} ", plain(header))
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", units_apart)
    return re.findall(r"[^\W\d_]+", spaced.lower())


def unit_in(header: str, dimension: str) -> str | None:
    """The unit that any later word of the name gives. Megawatts and milliwatts differ only by their case."""
    if dimension == "power" and (found := re.search(r"(?<![A-Z])(mW|MW)(?![A-Za-z])", header)) and not header.isupper():
        return unit_named(found[0])
    units = (unit_named(word) for word in reversed(words_of(header)[1:]) if word not in ("in", "o", "x"))
    return next((unit for unit in units if unit in UNITS.get(dimension, ())), None)


def without_unit_word(header: str) -> list[str] | None:
    """For a header such as "Unité de puissance" or "PowerUnit", its other words. None for any other."""
    words = [re.sub("(?<=.)s?einheit$", " einheit", word) for word in words_of(header)]
    words = " ".join(words).split()
    others = [word for word in words if not _UNIT_WORDS.fullmatch(word)]
    return [word for word in others if word not in ("de", "of", "la", "di")] if len(others) < len(words) else None


def column_option(name: str, header: str) -> str:
    """The option, quoted so that it can be pasted into a shell."""
    pair = f"{name}={header.strip()}"
    return f"--column '{pair}'" if "'" not in pair else f"--column {shlex.quote(pair)}"
