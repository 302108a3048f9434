"""How far each clear place is from a zone, which zone that is, and in which direction it lies."""

from dataclasses import dataclass

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Mask, Metres, norm
from rnimap.common.geodesy import to_earth, to_lon_lat
from rnimap.field.evaluate.neighbours import FRAME_RANGE_M
from rnimap.field.geometry.discs import Discs
from rnimap.field.search.nearest import Direction, NearestExcess, Targets
from rnimap.field.search.regions import Regions
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation
from rnimap.zones.drawing import Zones
from rnimap.zones.polygons import flatten_rings

SLANTING_SHARE = 0.5
"""A slanting distance is given only where it is under this share of the horizontal and the vertical one."""
MOST_SEARCHED_PARTS = 16
"""For each place. Its clearance is capped at the distance to the next part, so it stays a lower bound."""
SEARCH_RANGE_M = 50_000.0
"""Further away than this, heights make no difference worth a search, and the distance on the map is given."""


@dataclass(frozen=True)
class Clearances:
    """By region, filled in as nearer zones are found."""

    distance_m: Metres
    direction: list[Direction]
    sites: list[Indices]
    """Those of the zone that it is measured to."""

    def record(self, region: int, distance_m: float, direction: Direction, sites: Indices) -> None:
        self.distance_m[region] = distance_m
        self.direction[region] = direction
        self.sites[region] = sites


def clearances(calculation: Calculation, level: Level, regions: Regions, is_clear: Mask) -> Clearances:
    """Horizontal at each region's own heights, unless a zone is nearer above or below it. 0 where it is not clear."""
    count = len(regions)
    is_as_drawn = _has_the_zones_heights(regions)
    found = Clearances(np.where(is_clear, np.inf, 0), [Direction.HORIZONTAL] * count, [np.zeros(0, int)] * count)
    if (is_clear & is_as_drawn).any() and len((zones := calculation.zones(level)).geometry):
        edges = _ZoneEdges(zones)
        for region in np.flatnonzero(is_clear & is_as_drawn).tolist():
            distance_m, part = edges.nearest(regions, region)
            found.record(region, distance_m, Direction.HORIZONTAL, zones.sites_of(part))
    # A zone that holds at any height cannot be nearer above or below than it is on the map.
    searched = is_clear & ~(is_as_drawn & regions.people.at_any_height)
    if searched.any():
        _search(calculation, level, regions, np.flatnonzero(searched), is_as_drawn, found)
    return found


def _has_the_zones_heights(regions: Regions) -> Mask:
    """The regions whose clearance can be measured to the zones as they are drawn."""
    own, people = regions.stances, regions.people
    if people.at_any_height:
        return ~regions.has_own_heights
    is_same = (own.low_m == people.heights[0]) & (own.high_m == people.heights[1]) & (people.roofs is None)
    return np.asarray((~regions.has_own_heights | is_same) & np.isnan(regions.stated_ground_m))


def _search(
    calculation: Calculation, level: Level, regions: Regions, chosen: Indices, is_as_drawn: Mask, found: Clearances
) -> None:
    """Look for nearer zones in the footprints, which hold those of every height."""
    footprint = calculation.footprint(level)
    summed = calculation.settings.summed
    horizon_m = np.zeros(len(regions))  # how far the nearest part that is not searched may be
    pairs = []
    for region in chosen.tolist():
        parts, away_m = _nearest_parts(footprint.discs, regions, region)
        if away_m[0] > SEARCH_RANGE_M:
            found.record(region, away_m[0], Direction.HORIZONTAL, footprint.sites_of(parts[0]))
            continue
        count = min(int((away_m < 2 * SEARCH_RANGE_M).sum()), MOST_SEARCHED_PARTS)
        horizon_m[region] = np.append(away_m, np.inf)[count]
        pairs += [(region, part) for part in parts[:count]]
    if not pairs:
        return
    region_of, part_of = np.array(pairs).T
    scene = calculation.scene_in_space(level, summed)
    excess = NearestExcess(scene, summed, regions, Targets(region_of, footprint.discs.take(part_of)))
    for direction in Direction:
        within_m = {
            Direction.HORIZONTAL: np.where(is_as_drawn, 0, horizon_m),
            Direction.VERTICAL: found.distance_m,
            Direction.SLANTING: found.distance_m * SLANTING_SHARE,
        }
        distance_m, target = excess.search(direction, within_m[direction])
        for region in np.flatnonzero(np.isfinite(distance_m)).tolist():
            sites = footprint.sites_of(part_of[target[region]])
            found.record(region, min(distance_m[region], horizon_m[region]), direction, sites)


def _nearest_parts(discs: Discs, regions: Regions, region: int) -> tuple[Indices, Metres]:
    """The nearest of these discs, nearest first, and a lower bound on the distance to each."""
    away_m = norm(discs.centre - regions.discs.centre[region]) - discs.radius_m - regions.discs.radius_m[region]
    close = np.flatnonzero(away_m < SEARCH_RANGE_M)
    centres = shapely.points(regions.frames.take(region).flatten(discs.centre[close]))
    away_m[close] = shapely.distance(regions.flat[region], centres) - discs.radius_m[close]
    parts = np.argsort(away_m)[: MOST_SEARCHED_PARTS + 1]
    return parts, np.maximum(away_m[parts], 0)


class _ZoneEdges:
    """The edges of a level's zones as drawn."""

    def __init__(self, zones: Zones) -> None:
        polygons, part = shapely.get_parts(zones.geometry, return_index=True)
        lon_lat, ring, polygon = flatten_rings(polygons)
        vertices = to_earth(*lon_lat.T)
        start = np.flatnonzero(ring[1:] == ring[:-1])
        self._ends = np.stack([vertices[start], vertices[start + 1]], axis=1)
        self._part = part[polygon[ring[start]]]
        self._longest_m = norm(self._ends[:, 1] - self._ends[:, 0]).max()
        self._tree = shapely.STRtree(zones.geometry)

    def nearest(self, regions: Regions, region: int) -> tuple[float, int]:
        """The distance from one region to the nearest zone, and which part of the zones that is."""
        frame = regions.frames.take(np.array([region]))
        outline = regions.flat[region]
        radius_m = regions.discs.radius_m[region]
        range_m = norm(self._ends[:, 0] - frame.origin)
        if range_m.min() > FRAME_RANGE_M:
            return float(range_m.min() - radius_m - self._longest_m), self._part[range_m.argmin()]
        # A region that lies wholly within a zone's margin meets none of its edges.
        corner = shapely.Point(to_lon_lat(frame.lift(shapely.get_coordinates(outline)[:1]))[0])
        if len(covering := self._tree.query(corner, predicate="intersects")):
            return 0.0, covering[0]
        near = np.flatnonzero(range_m <= range_m.min() + 2 * radius_m + self._longest_m)
        distances_m = shapely.distance(outline, shapely.linestrings(frame.flatten(self._ends[near])))
        return float(distances_m.min()), self._part[near[distances_m.argmin()]]
