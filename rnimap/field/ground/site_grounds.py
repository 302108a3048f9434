"""The ground that the sites state. Without a terrain model, it is all that other elevations can be compared with."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Columns, Geometries, Indices, Metres, group_max, group_min, norm, spread
from rnimap.common.geodesy import to_earth
from rnimap.field.geometry.discs import Discs
from rnimap.field.ground.stances import Datums
from rnimap.field.ground.under_antennas import ground_by_site_m
from rnimap.sites.inventory import Inventory

_NEAR_WITHIN = 3.0
"""A site is near a building within this many times its own distance. Beyond, it adds under a ninth to the sum."""
_HIGHEST_STEP_M = 10.0
_STEEPEST_SLOPE = 1.0
"""Ground that differs from a site's by more than a step and a slope of 45° is more likely a mistake than a cliff."""


@dataclass(frozen=True)
class SiteGrounds(Columns):
    """The sites that state the elevation of their ground."""

    discs: Discs
    distance_m: Metres
    """How far the site's own zone can reach."""
    lowest_m: Metres
    highest_m: Metres

    @classmethod
    def of(cls, inventory: Inventory, discs: Discs, distance_m: Metres) -> "SiteGrounds":
        """`discs` and `distance_m` are given for every site."""
        lowest_m, highest_m = ground_by_site_m(inventory).T
        return cls(discs, distance_m, lowest_m, highest_m).take(~np.isnan(lowest_m))

    def datums(self, footprints: Geometries) -> Datums:
        """The lowest and highest ground among the sites near each footprint."""
        count = len(footprints)
        if not (count and len(self)):
            return Datums(*np.full((2, count), np.nan))
        discs = _discs_round(footprints, np.arange(count), count)
        near_m = self.discs.radius_m + _NEAR_WITHIN * self.distance_m
        found = _tree(discs.centre).query_ball_point(self.discs.centre, near_m + discs.radius_m.max())
        site, _ = spread(np.array([len(each) for each in found]))
        building = np.concatenate(found).astype(int)
        is_near = norm(discs.centre[building] - self.discs.centre[site]) <= near_m[site] + discs.radius_m[building]
        site, building = site[is_near], building[is_near]
        ends_m = [
            group_min(building, self.lowest_m[site], count),
            group_max(building, self.highest_m[site], count, -np.inf),
        ]
        return Datums(*np.where(np.isfinite(ends_m), ends_m, np.nan))

    def unlikely_rises_m(self, parts: Geometries, owner: Indices, ground_m: Metres) -> Metres:
        """How far each ground lies above that of the nearest site, where it is too far to be believed. Elsewhere 0.

        A ground below the site's gives a negative rise. `owner` says which ground each of the `parts` stands on.
        """
        if not len(self) or np.isnan(ground_m).all():
            return np.zeros(len(ground_m))
        discs = _discs_round(parts, owner, len(ground_m))
        range_m, nearest = _tree(self.discs.centre).query(discs.centre)
        site = self.take(np.asarray(nearest))
        rise_m = ground_m - np.clip(ground_m, site.lowest_m, site.highest_m)
        return np.where(np.abs(rise_m) > _HIGHEST_STEP_M + _STEEPEST_SLOPE * range_m, rise_m, 0)


def _discs_round(parts: Geometries, owner: Indices, count: int) -> Discs:
    lon_lat, part = shapely.get_coordinates(parts, return_index=True)
    return Discs(to_earth(*lon_lat.T), np.zeros(len(part))).enclosing(owner[part], count)


def _tree(points: Metres) -> Any:
    from scipy.spatial import KDTree  # slow to import, and most runs state no ground

    return KDTree(points)
