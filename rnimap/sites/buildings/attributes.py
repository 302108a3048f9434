"""A building's height, ground and name, from the attributes that BD TOPO, OSM, Overture and plain files give it."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Mask, Metres, Texts, group_max
from rnimap.common.errors import InputError
from rnimap.common.quantities import MOST_CHARACTERS, Notation, parse_quantity, plain
from rnimap.readers.buildings.osm import parse_tags
from rnimap.readers.properties import meaning_of
from rnimap.readers.table import Distinct, Table, cells

STOREY_M = 3.0
"""Also what a roof adds above its gutter, where the file does not say."""
_LEAST_HEIGHT_FROM_Z_M = 2.0
"""A polygon closer to its ground than this was drawn on the ground, and not at the roof."""

# Names are compared in lower case, without accents or punctuation. Some are cut to a Shapefile's ten characters.
_SPELLINGS = {
    "height": "height heightm hauteur hauteurm buildingheight buildingh estheight measuredheight",
    "storeys": "buildinglevels buildingl levels storeys stories floors numfloors nbetages nombredetages niveaux",
    "roof_height": "roofheight roofheigh",
    "roof_storeys": "rooflevels rooflevel",
    "raised_by": "minheight",
    "storeys_below": "minfloor",
    "ground": "zminsol altitudeminimalesol zmaxsol altitudemaximalesol",
    "gutter": "zmintoit altitudeminimaletoit",
    "ridge": "zmaxtoit altitudemaximaletoit",
    "name": "name nom names namesprimary label libelle",
    "id": "id cleabs osmid osmwayid idway fullid",
    "building": "building buildingpart buildingp",
    "other_thing": "highway railway waterway landuse natural leisure amenity boundary barrier place entrance power",
    "tags": "tags othertags alltags",
    "bd_topo": "precalti precisionaltimetrique originbat originedubatiment",
}
_ROLES = {spelling: role for role, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_ROLES_OF_PROPERTIES = {"height_m": "height", "ground_elevation_m": "ground"}
_NO_VALUE = ("", "-", "null", "none", "nan", "na", "n/a", "nc", "unknown", "inconnu", "inconnue")
_FEET_AND_INCHES = re.compile(r"(\d+)\s*(?:'|′|ft|feet)\s*(\d+(?:\.\d+)?)\s*(?:\"|''|′′|in|inches)?")


def _key(header: str) -> str:
    return re.sub("[^a-z0-9]", "", plain(header).lower())


def role_of(header: str) -> str | None:
    """What a column tells about a building, if anything."""
    if role := _ROLES.get(_key(header)):
        return role
    meaning = meaning_of(header)
    # The tolerant spellings are those of an antenna's height.
    return _ROLES_OF_PROPERTIES.get(meaning.property.name) if meaning and not meaning.tolerant else None


def marks_buildings(header: str) -> bool:
    return role_of(header) in ("building", "height", "storeys")


@dataclass(frozen=True)
class Heights:
    height_m: Metres
    ground_elevation_m: Metres
    unreadable: Mask
    """A value could not be understood. It may have been the greatest, so the height is unknown."""


class Attributes:
    """The columns of a table of buildings, by what they tell."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._columns = [(role, name, column) for name, column in table.columns.items() if (role := role_of(name))]
        for column in self._with_role("tags"):
            tags = [_tags(cell) for cell in column]
            for name in dict.fromkeys(name for each in tags for name in each):
                if role := role_of(name):
                    self._columns.append((role, name, cells([each.get(name) for each in tags])))
        self._unreadable = np.zeros(len(table), dtype=bool)

    def _with_role(self, wanted: str) -> list[Texts]:
        return [column for role, _, column in self._columns if role == wanted]

    def _has_column(self, *keys: str) -> bool:
        return any(_key(name) in keys for _, name, _ in self._columns)

    def _is_set(self, role: str) -> Mask:
        found = np.zeros(len(self._table), dtype=bool)
        for column in self._with_role(role):
            found |= np.array([cell is not None and str(cell) not in ("", "no") for cell in column], dtype=bool)
        return found

    def is_other_thing(self) -> Mask:
        """Roads and land use, in an export from OSM that holds more than buildings."""
        if not self._with_role("building"):
            return np.zeros(len(self._table), dtype=bool)
        return self._is_set("other_thing") & ~self._is_set("building")

    def labels(self) -> list[str | None]:
        """Each row's name, or else its id."""
        labels: list[str | None] = [None] * len(self._table)
        own_ids = [cells(self._table.feature_ids)] if self._table.feature_ids else []
        for column in self._with_role("name") + self._with_role("id") + own_ids:
            labels = [label or _label(cell) for label, cell in zip(labels, column, strict=True)]
        return labels

    def heights(self) -> Heights:
        ground_m = self._numbers("ground", -500, 9000, np.fmin)
        stated_m = self._numbers("height", 0, 999)
        storeys = self._numbers("storeys", 0, 200)
        if self._has_column("numfloors"):  # Overture measures a raised part from its own underside
            stated_m += np.nan_to_num(self._numbers("raised_by", 0, 999))
            storeys += np.nan_to_num(self._numbers("storeys_below", 0, 200))
        roof_m = np.fmax(self._numbers("roof_height", 0, 999), STOREY_M * self._numbers("roof_storeys", 0, 200))
        by_storeys_m = STOREY_M * storeys + np.fmax(roof_m, STOREY_M)
        outline_m = np.fmax(self._numbers("gutter", -500, 9000), self._outline_elevation_m()) - ground_m
        stated_m = np.fmax(stated_m, np.where(outline_m >= _LEAST_HEIGHT_FROM_Z_M, outline_m, np.nan))
        ridge_m = self._numbers("ridge", -500, 9000) - ground_m
        ridge_m[ridge_m <= 0] = np.nan
        if self._is_bd_topo():  # its heights and outlines stop at the gutter
            stated_m += np.where(ridge_m >= stated_m - 0.5, 0, STOREY_M)
        height_m = np.fmax.reduce([stated_m, ridge_m, by_storeys_m])
        return Heights(np.where(self._unreadable, np.nan, height_m.round(6)), ground_m, self._unreadable)

    def _is_bd_topo(self) -> bool:
        has_own_role = any(map(self._with_role, ("bd_topo", "gutter", "ridge")))
        has_own_id = any(str(column[0]).startswith("BATIMENT") for column in self._with_role("id") if len(column))
        own_names = ("cleabs", "zminsol", "altitudeminimalesol", "nbetages", "nombredetages")
        return has_own_role or has_own_id or self._has_column(*own_names)

    def _outline_elevation_m(self) -> Metres:
        """The highest z of each row. 0 and -1000 stand for none."""
        xyz, part = shapely.get_coordinates(self._table.parts, include_z=True, return_index=True)
        known = (xyz[:, 2] > -500) & (xyz[:, 2] < 9000) & (xyz[:, 2] != 0)
        highest_m = group_max(self._table.part_row[part[known]], xyz[known, 2], len(self._table), -np.inf)
        return np.where(np.isfinite(highest_m), highest_m, np.nan)

    def _numbers(self, wanted: str, above: float, below: float, choose: np.ufunc = np.fmax) -> Floats:
        """The greatest value of each row. Those out of range are marks for no data."""
        chosen = np.full(len(self._table), np.nan)
        for name, column in ((name, column) for role, name, column in self._columns if role == wanted):
            meaning, distinct = meaning_of(name), Distinct.of(column)
            unit = meaning.unit if meaning and meaning.unit else "m"
            parsed = [_number(value, unit) for value in distinct.values] + [np.nan]
            self._unreadable |= np.array([each is None for each in parsed])[distinct.code]
            numbers = np.array(parsed, dtype=float)[distinct.code]
            chosen = choose(chosen, np.where((numbers > above) & (numbers < below), numbers, np.nan))
        return chosen


def _tags(cell: Any) -> dict[str, Any]:
    if isinstance(cell, list):  # a Parquet map
        return dict(pair for pair in cell if isinstance(pair, tuple))
    return cell if isinstance(cell, dict) else parse_tags(cell) if isinstance(cell, str) else {}


def _label(cell: Any) -> str | None:
    if isinstance(cell, dict):  # Overture's names
        cell = cell.get("primary")
    if isinstance(cell, float) and cell.is_integer():
        cell = int(cell)
    return None if cell is None else str(cell).strip() or None


def _number(value: Any, unit: str) -> float | None:
    """A length in metres or a count; the greatest of a range or list. NaN if empty, and None if not understood."""
    if isinstance(value, int | float) and not isinstance(value, bool) and unit == "m" and abs(value) < 1e300:
        return float(value)
    text = plain(str(value)[:MOST_CHARACTERS]).lower().strip("[]~ ")
    if text in _NO_VALUE:
        return np.nan
    if found := _FEET_AND_INCHES.fullmatch(text):
        return (12 * float(found[1]) + float(found[2])) * 0.0254
    last_unit = re.search(r"(?:ft|feet|')$", text)  # in "30-40 ft" it serves both ends
    text = text.removesuffix("'")
    try:
        items = re.split(r"\s*;\s*|,\s+|(?<=[\dm])\s*-\s*", text)
        return max(parse_quantity(item, "length", "ft" if last_unit else unit, Notation()) for item in items)
    except InputError:
        return None
