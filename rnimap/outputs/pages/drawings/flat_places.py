"""The places round one site, as its drawings show them."""

from dataclasses import dataclass
from itertools import groupby
from typing import Any

import shapely

from rnimap.common.geodesy import to_earth
from rnimap.field.geometry.heights import Heights
from rnimap.outputs.pages import verdict_styles
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.styles import Style
from rnimap.study.verdicts.verdict import Standing
from rnimap.zones.polygons import flattened

MOST_NAMED = 20
"""On one drawing. More labels would hide the zones."""
_ALWAYS_NEAR_M = 40.0
"""The size of a garden and its neighbours."""
_DEPTH_SHOWN_M = 5.0
_NEAR_WITHIN = 2.0
"""Times the size of the site with its zones. A drawing that held a place further off would make them a dot."""


@dataclass(frozen=True)
class FlatPlace:
    place: int
    name: str
    standing: Standing
    """The gravest of its verdicts, whose `heights` follow."""
    heights: Heights | None
    shape: Any
    nearest: Any
    """Its point nearest to the site's structure."""
    distance_m: float
    is_near: bool
    """The drawings are widened to show it."""

    @property
    def framed(self) -> Any:
        """What a drawing must hold of it: enough of a large place to see which side of its edge it is on."""
        return self.shape.intersection(self.nearest.buffer(_DEPTH_SHOWN_M))

    @property
    def style(self) -> Style:
        return verdict_styles.STYLES[self.standing]

    @property
    def label(self) -> str:
        return f"{verdict_styles.MARKS[self.standing]} {self.name}"

    @property
    def role(self) -> str:
        return f"place_{self.standing}"


def flat_places(site: SiteMap) -> list[FlatPlace]:
    """The gravest come first, and of those the nearest."""
    places = site.study.places
    if places is None:
        return []
    is_facing = site.frame.faces(to_earth(*shapely.bounds(places.parts)[:, :2].T))
    parts = shapely.make_valid(flattened(places.parts[is_facing], site.frame))
    structure = shapely.GeometryCollection(list(site.structure))
    zones = [site.zones[level.name] for level in site.framed_levels]
    west, south, east, north = shapely.total_bounds([structure, *zones])
    near_m = max(_ALWAYS_NEAR_M, _NEAR_WITHIN * max(east - west, north - south))
    order = list(Standing)
    found = []
    for place, verdicts in groupby(site.study.verdicts, lambda verdict: verdict.place):
        own = parts[places.part_place[is_facing] == place]
        if not len(own):
            continue
        worst = min(verdicts, key=lambda verdict: order.index(verdict.standing))
        shape = shapely.union_all(own)
        gap = shapely.shortest_line(shape, structure)
        nearest = shapely.get_point(gap, 0)
        is_near = gap.length <= near_m
        found.append(FlatPlace(place, worst.name, worst.standing, worst.heights, shape, nearest, gap.length, is_near))
    return sorted(found, key=lambda each: (order.index(each.standing), each.distance_m))
