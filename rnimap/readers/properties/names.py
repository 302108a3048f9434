"""The many ways in which a column may name a property."""

import difflib
import re
from dataclasses import dataclass, replace
from functools import cache

from rnimap.common.quantities import UNITS, plain, unit_named
from rnimap.readers.properties.declarations import ANTENNA_KINDS, PLACE_PROPERTIES, POSITIONS, PROPERTIES, Property
from rnimap.readers.properties.words import squashed, unit_in, words_of

_TELLING_WORDS = {
    "gain_ratio": {"gain", "dbi", "dbd"},
    "power_w": {"power", "puissance"},
    "eirp_w": {"eirp", "pire"},
    "erp_w": {"erp"},
}
_SIMILARITY = 0.84
"""By difflib's measure, this lets one letter in seven be wrong."""
_HARMLESS_WORDS = {
    "max",
    "maxi",
    "maximum",
    "maximal",
    "maximale",
    "peak",
    "crete",
    "total",
    "totale",
    "tx",
    "in",
    "use",
}
"""They leave a power or a gain what rnimap takes it to be."""
_POLARISATION = re.compile("h|hp|hpol|hor|horiz|horizontale?|v|vp|vpol|ver|vert|verti[ck]ale?")
_ERP_NAMES = ("erp", "par", "pra", "effective radiated power", "puissance apparente rayonnee")
_GLUED_POLARISATION = re.compile("^([hv]?)(erp|eirp)([hv]?)(?:pk)?$")
"""As in ERPH, VERP or ERPVPK, where PK stands for "peak"."""


@dataclass(frozen=True)
class Meaning:
    property: Property
    unit: str | None
    """None when the name gives none."""
    rank: int = 0
    """Among several names for one text property, the lowest rank is used."""
    tolerant: bool = False
    """The column may be the user's own. It is kept in the outputs, and what it holds never refuses the file."""
    is_chosen: bool = False
    """The user named it with --column, which settles any doubt about what it holds."""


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
            dimension = "frequency" if each.kind == "band" else each.kind
            if dimension in UNITS and key.lower().startswith(alias):
                unit = _unit_in(key[len(alias) :], dimension, header)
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
    found = _foreign_meaning(header, PROPERTIES) or _broadcast_meaning(header)
    is_label = found and found.property.kind == "band" and not found.unit
    return None if is_label else found


def place_meaning_of(header: str) -> Meaning | None:
    """As `meaning_of`, in a file of places."""
    found = meaning_of(header)
    if found and found.property.name in PLACE_PROPERTIES and not found.tolerant:
        return replace(found, tolerant=found.property.name == "ground_elevation_m")
    return _foreign_meaning(header, PLACE_PROPERTIES)


def _foreign_meaning(header: str, properties: dict[str, Property]) -> Meaning | None:
    found = _match(header, {name: replace(each, aliases=each.foreign_aliases) for name, each in properties.items()})
    return found and Meaning(properties[found.property.name], found.unit, found.rank + 1, tolerant=True)


def polarisation_of(header: str) -> tuple[str | None, str]:
    """The "h" or "v" that a name such as "In-Use ERP/HP (kW)" holds, and what else it says but for its unit."""
    words = [word for word in words_of(header) if word not in _HARMLESS_WORDS and not _is_power_unit(word)]
    words = [part for word in words for part in _GLUED_POLARISATION.sub(r"\1 \2 \3", word).split()]
    sides = [word[0] for word in words if _POLARISATION.fullmatch(word)]
    rest = [word for word in words if not _POLARISATION.fullmatch(word) and not word.startswith("pol")]
    return sides[0] if len(sides) == 1 else None, " ".join(rest)


def _is_power_unit(word: str) -> bool:
    return unit_named(word) in (*UNITS["power"], "mw")


def _broadcast_meaning(header: str) -> Meaning | None:
    side, rest = polarisation_of(header)
    if side and rest in (*_ERP_NAMES, "eirp", "pire"):
        name = f"{'eirp' if rest in ('eirp', 'pire') else 'erp'}_{side}_w"
    elif rest in ("emrp", "parv"):
        name = "emrp_w"
    else:
        return None
    return Meaning(PROPERTIES[name], unit_in(header, "power"), tolerant=True)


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
    axes = "_".join(word[:3] for word in words_of(header) if word in ("lat", "latitude", "lon", "long", "longitude"))
    if axes in ("lat_lon", "lon_lat"):  # as in "Coordinates (lat, lon)"
        return Meaning(POSITIONS[axes], None)
    return _match(re.sub(r"(?i)[ _(\[]*(wgs ?_?84|dd|dms|decimal|\(m\))[)\]]?\s*$", "", header), POSITIONS)


def unit_ending(header: str, dimension: str) -> str | None:
    """The unit in the last word of any column's name."""
    words = re.findall("[A-Za-z]+", plain(header))
    return _unit_in(words[-1], dimension, header) if len(words) > 1 and dimension in UNITS else None


@cache
def known_spelling(header: str) -> str | None:
    """The name to give to --column, for a header that is a known name but for a slip or a harmless word.

    It has a unit only if the header states one, or if the property has a single usual unit.
    """
    key = "".join(word for word in words_of(header) if word not in _HARMLESS_WORDS)
    meaning = _match(key, PROPERTIES)
    slips = (each for spelling, each in _spellings() if _is_slip(key, spelling.replace("_", "")))
    each = meaning.property if meaning else next(slips, None)
    if each is None or not each.is_quantity or each.name == "size_m":
        return None
    stem = each.aliases.split()[0]
    unit = unit_in(header, each.kind) or (meaning.unit if meaning else None)
    if unit and unit.isalpha() and unit != "mw":
        return f"{stem}_{unit}"
    return stem if each.kind in ("power", "gain", "frequency") else each.name


def _is_slip(typed: str, meant: str) -> bool:
    """Two letters swapped, or one left out of a long name. A changed letter may change the sense: ASL is not AGL."""
    swaps = (meant[:at] + meant[at + 1] + meant[at] + meant[at + 2 :] for at in range(1, len(meant) - 1))
    omissions = (meant[:at] + meant[at + 1 :] for at in range(1, len(meant)))
    return typed in swaps or (len(meant) > 6 and typed in omissions)


@cache
def likely_meant(header: str) -> tuple[Property, str] | None:
    """For an unknown column that resembles a numeric property: that property, and the nearest spelling of it."""
    key = squashed(header).lower()
    words = set(re.findall("[a-z]+", plain(header).lower()))
    scored = [(_similarity(key, spelling.replace("_", "")), spelling, each) for spelling, each in _spellings()]
    score, spelling, closest = max(scored, key=lambda entry: entry[0])
    if score >= _SIMILARITY and "weight" not in words:  # one letter from "height"
        return closest, "gain_dbi" if spelling == "gain" else spelling
    for name, telling in _TELLING_WORDS.items():
        if words & telling and "rx" not in words:
            return PROPERTIES[name], name.replace("ratio", "dbd" if "dbd" in words else "dbi")
    return None


@cache
def _spellings() -> list[tuple[str, Property]]:
    """The names, with and without each unit, that are distinctive enough for a near miss to be a slip."""
    spellings = []
    for each in PROPERTIES.values():
        if each.is_quantity and not each.is_common_word and each.name != "size_m":
            endings = ["", *(f"_{unit}" for unit in UNITS[each.kind] if unit.isalpha())]
            spellings += [(alias + end, each) for alias in each.aliases.split() if len(alias) > 2 for end in endings]
    return spellings


def _similarity(key: str, target: str) -> float:
    if len(key) <= 3 or abs(len(key) - len(target)) > 2:
        return 0.0
    is_shuffled = key[0] == target[0] and sorted(key) == sorted(target)
    return 0.99 if is_shuffled else difflib.SequenceMatcher(None, key, target).ratio()
