"""Which areas to ask for, and of whom."""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np
import shapely

from rnimap.common.crs import parse_crs, transformer
from rnimap.common.errors import InputError
from rnimap.common.france import BORDER_DOUBT_M, Territory, territories
from rnimap.common.geodesy import GEOD
from rnimap.common.language import language, say
from rnimap.readers.vicinity import Vicinity
from rnimap.study.calculation import Calculation
from rnimap.study.provenance import reading_reach

SPARE_M = 100.0
"""Fetched beyond what a run reads, so that an antenna can be moved a little."""
MOST_AREAS = 25
MOST_KM2 = {"ign": 200, "osm": 100}
"""Our own limits. One site of the greatest reach takes about 40 km²."""
Box = tuple[float, float, float, float]
"""West, south, east and north."""


@dataclass(frozen=True)
class Area:
    """A box round sites whose surroundings meet."""

    discs: Vicinity
    sources: tuple[str, ...]
    """ign, osm or, near a border, both."""
    territory: Territory | None
    """None if it is surely not in France."""
    may_be_abroad: bool

    @classmethod
    def around(cls, discs: Vicinity, source: str | None) -> Self:
        doubtful = shapely.union_all(_widened(discs, BORDER_DOUBT_M).polygons(32))
        territory = next((each for each in territories() if each.outline.intersects(doubtful)), None)
        may_be_abroad = territory is None or not territory.outline.covers(doubtful)
        serving = {"ign": territory is not None, "osm": may_be_abroad}
        sources = (source,) if source else tuple(key for key, serves in serving.items() if serves)
        area = cls(discs, sources, territory, may_be_abroad)
        if source == "ign" and territory is None:
            raise InputError(say("fetch.not_france", position=area.position))
        return area

    def widened(self, margin_m: float) -> Self:
        return replace(self, discs=_widened(self.discs, margin_m))

    @property
    def position(self) -> str:
        return f"{self.discs.lat[0]:.5f}, {self.discs.lon[0]:.5f}"

    @property
    def box(self) -> Box:
        """In degrees. Its longitudes run on past 180°."""
        west, south, east, north = shapely.total_bounds(_widened(self.discs, SPARE_M).polygons(32)).tolist()
        return west, south, east, north

    @property
    def boxes(self) -> list[Box]:
        """The box, cut in two if it lies across the antimeridian."""
        west, south, east, north = self.box
        spans = [(max(west + turn, -180), min(east + turn, 180)) for turn in (-360, 0, 360)]
        return [(left, south, right, north) for left, right in spans if left < right]

    def box_in(self, epsg: int) -> Box:
        """A box on that grid that holds the one in degrees."""
        return transformer(parse_crs(4326), parse_crs(epsg)).transform_bounds(*self.box, 21)

    @property
    def size_km2(self) -> float:
        west, south, east, north = self.box
        if east - west > 90:  # round a pole
            return np.inf
        return float(abs(GEOD.geometry_area_perimeter(shapely.box(west, south, east, north))[0]) / 1e6)


def _widened(discs: Vicinity, margin_m: float) -> Vicinity:
    return replace(discs, radius_m=discs.radius_m + margin_m)


def areas_to_fetch(calculation: Calculation, source: str | None = None) -> list[Area]:
    """All that a run would read. Too much for a public service is refused here, before any request."""
    _areas(
        reading_reach(calculation, with_zones=False), source
    )  # a whole register is refused before its zones are drawn
    return _areas(reading_reach(calculation), source)


def _areas(reach: Vicinity, source: str | None) -> list[Area]:
    boxes = shapely.envelope(_widened(reach, SPARE_M).polygons(32))
    groups = shapely.get_parts(shapely.disjoint_subset_union_all(boxes))
    if len(groups) > MOST_AREAS:
        raise _too_large(say("fetch.too_many", count=len(groups), most=MOST_AREAS))
    areas = [Area.around(reach.take(shapely.intersects_xy(group, reach.lon, reach.lat)), source) for group in groups]
    for key, most_km2 in MOST_KM2.items():
        size_km2 = sum(area.size_km2 for area in areas if key in area.sources)
        if size_km2 > most_km2:
            raise _too_large(say("fetch.too_wide", size=language().up(size_km2), most=most_km2))
    if len({area.territory.name for area in areas if area.territory and "ign" in area.sources}) > 1:
        raise InputError(say("fetch.several_grids"))
    return areas


def _too_large(cause: str) -> InputError:
    return InputError(f"{cause} {say('fetch.in_bulk')}")
