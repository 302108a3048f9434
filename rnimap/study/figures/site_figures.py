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

_NOTICEABLE_GROWTH, _NOTICEABLE_WIDTH_M = 0.03, 0.01
"""As a share of the area, and as a strip along the edge."""


class SiteFigures:
    """One level. Each array has a value for every site, and nothing is worked out before it is asked for."""

    def __init__(self, calculation: Calculation, level: Level, zones: Zones, shown: Mask) -> None:
        self._calculation, self._level, self._zones, self._shown = calculation, level, zones, shown
        self._antenna_site, self._count = calculation.inventory.antennas.site_index, len(shown)
        self._reach_m, self._clearance_m = np.full(self._count, np.nan), np.full(self._count, np.nan)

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
        """Vertical, and a lower bound; NaN where the zone reaches the heights."""
        return self.clearances_m(np.arange(self._count))

    def reaches_m(self, sites: Indices) -> Metres:
        """`reach_m` for these sites alone."""
        if len(new := np.unique(sites[np.isnan(self._reach_m[sites])])):
            structure = self._calculation.structure(self._calculation.people.at_any_height)
            self._reach_m[new] = site_reaches_m(self._zones, structure, self._antenna_site, new)
        return self._reach_m[sites]

    def clearances_m(self, sites: Indices) -> Metres:
        """`clearance_m` for these sites alone."""
        new = np.unique(sites[np.isnan(self._clearance_m[sites]) & (self.area_m2[sites] == 0) & self._shown[sites]])
        if len(new) and self._calculation.settings.heights is not None:
            self._clearance_m[new] = site_clearances_m(self._calculation, self._level, new)
        return self._clearance_m[sites]

    def sharers(self, site: int) -> Indices:
        """The other sites that take part in its zone."""
        part, named = self._zones.pair_part, self._zones.pair_site
        return np.setdiff1d(named[np.isin(part, part[named == site])], [site])


_FIGURES: WeakKeyDictionary[Study, dict[str, SiteFigures]] = WeakKeyDictionary()


def site_figures(study: Study, level: Level) -> SiteFigures:
    """The same object for as long as the study lives."""
    figures = _FIGURES.setdefault(study, {})
    if level.name not in figures:
        figures[level.name] = SiteFigures(study.calculation, level, study.zones(level), study.shown_sites)
    return figures[level.name]


def summing_added_m2(study: Study, level: Level, sites: Indices) -> Floats:
    """How much of each of these sites' zones is due to summing; 0 where that may be the outlines' own tolerance."""
    if not study.settings.summed:
        return np.zeros(len(sites))
    area_m2 = site_figures(study, level).area_m2[sites]
    added_m2, round_edge_m = area_m2 - _unsummed_areas_m2(study, level, sites), 2 * np.sqrt(np.pi * area_m2)
    is_all = added_m2 == area_m2
    is_noticeable = added_m2 >= np.maximum(_NOTICEABLE_GROWTH * area_m2, _NOTICEABLE_WIDTH_M * round_edge_m)
    return np.where(is_all | is_noticeable, added_m2, 0)


def _unsummed_areas_m2(study: Study, level: Level, sites: Indices) -> Floats:
    """For each of these sites, how much of its zone would remain if antennas emitted one at a time."""
    zones, count = study.zones(level), len(study.inventory.site_ids)
    parts = np.unique(zones.pair_part[np.isin(zones.pair_site, sites)])
    if not len(parts):
        return np.zeros(len(sites))
    if len(study.inventory) == 1:
        return np.array([zones.area_m2.sum()])
    involved = np.isin(study.inventory.antennas.site_index, zones.pair_site[np.isin(zones.pair_part, parts)])
    alone, _ = polygon_parts(study.calculation.own_zones(level, np.flatnonzero(involved)))
    part, within = shapely.STRtree(shapely.point_on_surface(alone)).query(zones.geometry[parts], "intersects")
    part_m2 = np.zeros(len(zones.area_m2))
    part_m2[parts] = geodesic_areas_m2(unite(alone[within], part, len(parts)))
    return np.asarray(group_sum(zones.pair_site, part_m2[zones.pair_part], count)[sites])
