"""Figures for each site: reaches, distances, areas, clearances, and what summing added."""

from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Indices, Mask, Metres, group_max, group_sum
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation
from rnimap.study.figures.reach import site_reaches_m
from rnimap.study.figures.vertical_clearance import site_clearances_m
from rnimap.study.study import Study
from rnimap.zones.drawing import Zones
from rnimap.zones.polygons import geodesic_areas_m2, polygon_parts, unite

_NOTICEABLE_GROWTH = 0.03
_NOTICEABLE_WIDTH_M = 0.01
"""Summing is said to add to a zone only from this share of its area, and from a strip this wide along its edge.

Less may be only the difference between a traced outline and a buffer."""


class SiteFigures:
    """The figures at one level. Each property has a value for every site, and is worked out when first asked for.

    Reaches and clearances are costly, so they can also be had for a few sites alone.
    """

    def __init__(self, calculation: Calculation, level: Level, zones: Zones, shown: Mask) -> None:
        self._calculation = calculation
        self._level = level
        self._zones = zones
        self._shown = shown
        self._antenna_site = calculation.inventory.antennas.site_index
        self._count = len(shown)
        # These hold NaN until a site's value has been worked out.
        self._reach_m = np.full(self._count, np.nan)
        self._clearance_m = np.full(self._count, np.nan)

    @cached_property
    def distance_m(self) -> Metres:
        """The greatest of its antennas' own distances."""
        return group_max(self._antenna_site, self._calculation.distance_m(self._level), self._count)

    @cached_property
    def area_m2(self) -> Floats:
        """Of the zone parts that it takes part in; 0 when its zone does not reach the heights asked for."""
        return group_sum(self._zones.pair_site, self._zones.area_m2[self._zones.pair_part], self._count)

    @cached_property
    def reach_m(self) -> Metres:
        """From its structure to the farthest point of those parts, in plan; 0 where there are none.

        A part that several sites share counts whole for each: beyond its reach, nobody is in a site's zone.
        """
        return self.reaches_m(np.arange(self._count))

    @cached_property
    def clearance_m(self) -> Metres:
        """A lower bound on the vertical gap between its zone and the heights asked for; NaN if it reaches them."""
        return self.clearances_m(np.arange(self._count))

    def reaches_m(self, sites: Indices) -> Metres:
        """`reach_m` for these sites alone."""
        new = np.unique(sites[np.isnan(self._reach_m[sites])])
        if len(new):
            structure = self._calculation.structure(self._calculation.people.at_any_height)
            self._reach_m[new] = site_reaches_m(self._zones, structure, self._antenna_site, new)
        return self._reach_m[sites]

    def clearances_m(self, sites: Indices) -> Metres:
        """`clearance_m` for these sites alone."""
        has_clearance = (self.area_m2[sites] == 0) & self._shown[sites]
        new = np.unique(sites[has_clearance & np.isnan(self._clearance_m[sites])])
        if len(new) and self._calculation.settings.heights is not None:
            self._clearance_m[new] = site_clearances_m(self._calculation, self._level, new)
        return self._clearance_m[sites]

    def sharers(self, site: int) -> Indices:
        """The other sites that take part in its zone."""
        pair_part, pair_site = self._zones.pair_part, self._zones.pair_site
        own_parts = pair_part[pair_site == site]
        return np.setdiff1d(pair_site[np.isin(pair_part, own_parts)], [site])


_FIGURES: WeakKeyDictionary[Study, dict[str, SiteFigures]] = WeakKeyDictionary()


def site_figures(study: Study, level: Level) -> SiteFigures:
    """The figures of a study. Every caller gets the same object, so that nothing is worked out twice."""
    figures = _FIGURES.setdefault(study, {})
    if level.name not in figures:
        figures[level.name] = SiteFigures(study.calculation, level, study.zones(level), study.shown_sites)
    return figures[level.name]


def summing_added_m2(study: Study, level: Level, sites: Indices) -> Floats:
    """How much of each of these sites' zones is due to summing; 0 where that may be the outlines' own tolerance."""
    if not study.settings.summed:
        return np.zeros(len(sites))
    area_m2 = site_figures(study, level).area_m2[sites]
    added_m2 = area_m2 - _unsummed_areas_m2(study, level, sites)
    exists_only_by_summing = added_m2 == area_m2
    perimeter_m = 2 * np.sqrt(np.pi * area_m2)  # That of a disc with this area.
    is_noticeable = added_m2 >= np.maximum(_NOTICEABLE_GROWTH * area_m2, _NOTICEABLE_WIDTH_M * perimeter_m)
    return np.where(exists_only_by_summing | is_noticeable, added_m2, 0)


def _unsummed_areas_m2(study: Study, level: Level, sites: Indices) -> Floats:
    """For each of these sites, how much of its zone would remain if antennas emitted one at a time."""
    zones = study.zones(level)
    parts = np.unique(zones.pair_part[np.isin(zones.pair_site, sites)])
    if not len(parts):
        return np.zeros(len(sites))
    if len(study.inventory) == 1:
        return np.array([zones.area_m2.sum()])
    involved_sites = zones.pair_site[np.isin(zones.pair_part, parts)]
    antennas = np.flatnonzero(np.isin(study.inventory.antennas.site_index, involved_sites))
    own_zones, _ = polygon_parts(study.calculation.own_zones(level, antennas))
    # An antenna's own zone lies within one summed part, so any point of it tells which.
    part, own_zone = shapely.STRtree(shapely.point_on_surface(own_zones)).query(zones.geometry[parts], "intersects")
    part_m2 = np.zeros(len(zones.area_m2))
    part_m2[parts] = geodesic_areas_m2(unite(own_zones[own_zone], part, len(parts)))
    site_m2 = group_sum(zones.pair_site, part_m2[zones.pair_part], len(study.inventory.site_ids))
    return np.asarray(site_m2[sites])
