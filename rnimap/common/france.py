"""Where France is, well enough to choose between IGN's services and those for the rest of the world."""

import tomllib
from dataclasses import dataclass
from functools import cache

import shapely

from rnimap.common.resources import data_files

BORDER_DOUBT_M = 3000.0
"""How far the true border may be from an outline. At 16 border crossings and corners, the worst gap was 2.6 km."""
_METRES_PER_DEGREE = 111_000


@dataclass(frozen=True)
class Territory:
    name: str
    epsg: int
    outline: shapely.Geometry
    """In WGS 84."""


@cache
def territories() -> tuple[Territory, ...]:
    entries = tomllib.loads(data_files("common")["france"].read_text("utf-8"))
    return tuple(Territory(name, each["epsg"], shapely.from_wkt(each["outline"])) for name, each in entries.items())


@cache
def rough_outline() -> shapely.Geometry:
    """All the territories, in few vertices, with about as much around them as may be French."""
    doubt_deg = BORDER_DOUBT_M / _METRES_PER_DEGREE
    return shapely.union_all([each.outline for each in territories()]).buffer(doubt_deg).simplify(doubt_deg / 4)
