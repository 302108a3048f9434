"""What each column of a building file tells: by its name, or because --column says so."""

import re
from collections.abc import Collection, Mapping
from enum import Enum, auto
from itertools import chain
from typing import NamedTuple

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.quantities import UNITS, plain
from rnimap.readers.properties import meaning_of, place_meaning_of, unit_ending
from rnimap.sites.columns.meanings import IGNORED, headers_named_by


class Role(Enum):
    HEIGHT = auto()
    STOREYS = auto()
    ROOF_HEIGHT = auto()
    """That of the roof alone, from the gutter to the ridge."""
    ROOF_STOREYS = auto()
    UNDERSIDE_HEIGHT = auto()
    STOREYS_BELOW = auto()
    GROUND_ELEVATION = auto()
    GUTTER_ELEVATION = auto()
    RIDGE_ELEVATION = auto()
    NAME = auto()
    ID = auto()
    BUILDING_TAG = auto()
    OTHER_TAG = auto()
    """An OSM key for something else, such as a road."""
    TAGS = auto()
    IGNORED = auto()


class Reading(NamedTuple):
    role: Role
    unit: str = "m"


class Resemblance(Enum):
    """What the name of an unread column suggests. It can put a height in doubt, and never gives one."""

    HEIGHT = auto()
    STOREYS = auto()
    ROOF_ELEVATION = auto()
    ELEVATION = auto()


# As `key_of` gives them. Some are cut to a Shapefile's ten characters.
_SPELLINGS = {
    Role.HEIGHT: "height heightm hauteur hauteurm buildingheight buildingh estheight measuredheight",
    Role.STOREYS: "buildinglevels buildingl levels storeys stories floors numfloors nbetages nombredetages niveaux",
    Role.ROOF_HEIGHT: "roofheight roofheigh",
    Role.ROOF_STOREYS: "rooflevels rooflevel",
    Role.UNDERSIDE_HEIGHT: "minheight",
    Role.STOREYS_BELOW: "minfloor",
    Role.GROUND_ELEVATION: "zminsol altitudeminimalesol zmaxsol altitudemaximalesol",
    Role.GUTTER_ELEVATION: "zmintoit altitudeminimaletoit",
    Role.RIDGE_ELEVATION: "zmaxtoit altitudemaximaletoit",
    Role.NAME: "name nom names namesprimary label libelle",
    Role.ID: "id cleabs osmid osmwayid idway fullid",
    Role.BUILDING_TAG: "building buildingpart buildingp",
    Role.OTHER_TAG: "highway railway waterway landuse natural leisure amenity boundary barrier place entrance power",
    Role.TAGS: "tags othertags alltags",
}
_ROLES = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_ROLES_OF_PROPERTIES = {
    "height_m": Role.HEIGHT,
    "storeys": Role.STOREYS,
    "ground_elevation_m": Role.GROUND_ELEVATION,
    "name": Role.NAME,
}

# These are searched for in a name's words, which are in lower case and set apart by spaces.
_HEIGHT_WORDS = re.compile(
    r"heig|hgt|hght|haut|hoe?he|hoogte|altura|altezz|alcada|korkeus|wysok|vyska|hoe?jd|hoyde|magassag|высот|高"
    r"|\b(ridge|eaves?|gutter|faitage|gouttiere|egout|nok|agl|(bldg?|max|min|rel)?ht?(max|min|mean|moy|tot)?)\b"
)
_STOREY_WORDS = re.compile(
    r"(?<!hi)stor(e?y|ies)|floor|level|lvl|flr|etage|niveau|geschoss|stockwerk|bouwlag|verdiep|plantas|pisos|piani"
    r"|andares|kondygn|podlazi|kerros|этаж|階|层|^nombre d e$"
)
_ELEVATION_WORDS = re.compile(r"\b(alti|altt|elev(?!e|ator)|absh|(alt|ele|ngf|am?sl|z|z(max|min|top|sol|toit|roof))\b)")
_ROOF_WORDS = re.compile(r"roof|toit|dach|dak|top")
_OTHER_QUANTITY_WORDS = re.compile(
    r"area|surf|space|volume|prec|accura|error|source|method|underground|below|basement|worst|maxheight|antenn"
    r"|\b(id|code|year|date|order|index|std|rmse|conf\w*|qual\w*|sq\w*|sous)\b"
)
"""They make a name such as `floor_area`, `z_order` or `height_source` that of something else."""


def key_of(header: str) -> str:
    """A name in lower case, without accents or punctuation."""
    return re.sub("[^a-z0-9]", "", plain(header).lower())


def usual_reading(header: str) -> Reading | None:
    """How a column of this name is read when --column says nothing about it."""
    meaning = meaning_of(header)
    unit = meaning.unit if meaning and meaning.unit else "m"
    if role := _ROLES.get(key_of(header)):
        return Reading(role, unit)
    # The tolerant spellings are those of an antenna's height.
    if meaning and not meaning.tolerant and (role := _ROLES_OF_PROPERTIES.get(meaning.property.name)):
        return Reading(role, unit)
    return None


def marks_buildings(header: str) -> bool:
    """Whether a column shows that its layer holds buildings."""
    reading = usual_reading(header)
    return reading is not None and reading.role in (Role.BUILDING_TAG, Role.HEIGHT, Role.STOREYS)


def resemblance(header: str) -> Resemblance | None:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", plain(header))
    words = " ".join(re.findall(r"[^\W\d_]+", spaced.lower()))
    if _OTHER_QUANTITY_WORDS.search(words):
        return None
    if _HEIGHT_WORDS.search(words):
        return Resemblance.HEIGHT
    if _ELEVATION_WORDS.search(words):
        return Resemblance.ROOF_ELEVATION if _ROOF_WORDS.search(words) else Resemblance.ELEVATION
    return Resemblance.STOREYS if _STOREY_WORDS.search(words) else None


def building_options(columns: Mapping[str, str]) -> dict[str, str]:
    """Those pairs of --column that a building file can serve."""
    return {name: theirs for name, theirs in columns.items() if _role_and_unit(name)}


def chosen_readings(columns: Mapping[str, str], headers: Collection[str]) -> dict[str, Reading]:
    """How --column says that some of these columns are read."""
    chosen = {}
    for name, theirs in columns.items():
        if not (found := _role_and_unit(name)):
            continue
        role, unit = found
        for header in chain.from_iterable(headers_named_by(theirs, headers).values()):
            own_unit = unit_ending(header, "length")
            if unit and own_unit and unit != own_unit:
                raise InputError(say("columns.two_units", name=name, theirs=header))
            chosen[header] = Reading(role, unit or own_unit or "m")
    return chosen


def _role_and_unit(name: str) -> tuple[Role, str | None] | None:
    """What precedes the = of a --column. The unit is None if the name gives none."""
    if name == IGNORED:
        return Role.IGNORED, None
    found = re.fullmatch(r"roof_elevation(?:_(\w+))?", name.lower())
    if found and found[1] in (None, *UNITS["length"]):
        return Role.RIDGE_ELEVATION, found[1]
    meaning = place_meaning_of(name)
    if meaning and (role := _ROLES_OF_PROPERTIES.get(meaning.property.name)):
        return role, meaning.unit
    return None
