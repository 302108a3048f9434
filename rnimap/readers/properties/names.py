"""The many ways in which a column may name a property."""

import difflib
import re
from dataclasses import dataclass, replace
from functools import cache

from rnimap.common.quantities import UNITS, plain, unit_named
from rnimap.readers.properties.declarations import ANTENNA_KINDS, PLACE_PROPERTIES, POSITIONS, PROPERTIES, Property

_TELLING_WORDS = {
    "gain_ratio": {"gain", "dbi", "dbd"},
    "power_w": {"power", "puissance"},
    "eirp_w": {"eirp", "pire"},
    "erp_w": {"erp"},
}
_SIMILARITY = 0.84


@dataclass(frozen=True)
class Meaning:
    property: Property
    unit: str | None
    """None when the name gives none."""
    rank: int = 0
    """Among several names for one text property, the lowest rank is used."""
    tolerant: bool = False
    """The column may be the user's own. It is kept in the outputs, and what it holds never refuses the file."""


def squashed(text: str) -> str:
    return re.sub("[^A-Za-z0-9%]", "", plain(text))


def _unit_in(ending: str, dimension: str, whole_name: str) -> str | None:
    for word in (ending, re.sub("(?i)^(en|in)", "", ending)):
        # In a database name such as POWER_MW, the MW may have been mW.
        unit = unit_named(word.lower() if re.fullmatch("[A-Z0-9_]+", whole_name.strip()) else word)
        if word and (unit in UNITS[dimension] or (unit, dimension) == ("mw", "power")):
            return unit
    return None


def _match(header: str, candidates: dict[str, Property]) -> Meaning | None:
    key = squashed(header)
    for each in candidates.values():
        for rank, alias in enumerate(each.aliases.replace("_", "").split()):
            if key.lower() == alias:
                return Meaning(each, None, rank)
            if each.is_quantity and key.lower().startswith(alias):
                unit = _unit_in(key[len(alias) :], each.kind, header)
                if unit:
                    return Meaning(each, unit, rank)
    return None


@cache
def meaning_of(header: str) -> Meaning | None:
    """The property that a column holds, or None for any other column."""
    lower = header.strip().lower()
    if lower in ("size", "dimension", "taille"):  # too common to claim without a unit
        return None
    if found := _match(header, PROPERTIES) or _shortened(lower):
        # The documented name of a quantity carries its unit, so nobody chooses it by chance.
        is_surely_ours = lower == found.property.name and found.property.is_quantity
        return replace(found, tolerant=found.property.is_common_word and not is_surely_ours)
    return _foreign_meaning(header, PROPERTIES)


def place_meaning_of(header: str) -> Meaning | None:
    """As `meaning_of`, in a file of places."""
    found = meaning_of(header)
    if found and found.property.name in PLACE_PROPERTIES and not found.tolerant:
        return replace(found, tolerant=found.property.name == "ground_elevation_m")
    return _foreign_meaning(header, PLACE_PROPERTIES)


def _foreign_meaning(header: str, properties: dict[str, Property]) -> Meaning | None:
    found = _match(header, {name: replace(each, aliases=each.foreign_aliases) for name, each in properties.items()})
    return found and Meaning(properties[found.property.name], found.unit, found.rank + 1, tolerant=True)


def _shortened(header: str) -> Meaning | None:
    """A Shapefile's name for a property: the one that rnimap writes, or the first ten characters."""
    for name, each in PROPERTIES.items():
        if header == each.short_name or (len(header) == 10 and name.startswith(header)):
            return _match(name, PROPERTIES)
    return None


def antenna_kind(text: str) -> str:
    """One of ANTENNA_KINDS if the text names it, and else the text itself."""
    word = re.sub("^antenn[ae]|antenn[ae]$", "", squashed(text).lower())
    named = (kind for kind, synonyms in ANTENNA_KINDS.items() if word in (kind, *synonyms.replace("_", "").split()))
    return next(named, text)


def position_of(header: str) -> Meaning | None:
    return _match(re.sub(r"(?i)[ _(\[]*(wgs ?_?84|dd|dms|decimal|\(m\))[)\]]?\s*$", "", header), POSITIONS)


def unit_ending(header: str, dimension: str) -> str | None:
    """The unit in the last word of any column's name."""
    words = re.findall("[A-Za-z]+", plain(header))
    return _unit_in(words[-1], dimension, header) if len(words) > 1 and dimension in UNITS else None


@cache
def likely_meant(header: str) -> tuple[Property, str] | None:
    """For an unknown column that resembles a numeric property: that property, and a spelling to suggest."""
    key, words = squashed(header).lower(), set(re.findall("[a-z]+", plain(header).lower()))
    scored = []
    for each in (each for each in PROPERTIES.values() if not each.is_common_word):
        units = [unit for unit in UNITS.get(each.kind, ()) if unit.isalpha()]
        for alias in each.aliases.split() if each.is_quantity and each.name != "size_m" else ():
            for spelling in (alias, *(f"{alias}_{unit}" for unit in units)) if len(alias) > 2 else ():
                target = spelling.replace("_", "")
                swapped = len(key) > 3 and key[0] == target[0] and sorted(key) == sorted(target)
                if abs(len(key) - len(target)) <= 2 and len(key) > 3:
                    score = 0.99 if swapped else difflib.SequenceMatcher(None, key, target).ratio()
                    scored.append((score, spelling, each))
    score, spelling, closest = max(scored, key=lambda entry: entry[0], default=(0.0, "", None))
    if closest and score >= _SIMILARITY and "weight" not in words:
        return closest, "gain_dbi" if spelling == "gain" else spelling
    for name, telling in _TELLING_WORDS.items():
        if words & telling and "rx" not in words:
            return PROPERTIES[name], name.replace("ratio", "dbd" if "dbd" in words else "dbi")
    return None
