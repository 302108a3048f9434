"""Bounding discs on the Earth, and the groups that overlapping ones form."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rnimap.common.arrays import (
    Columns,
    Floats,
    Geometries,
    Indices,
    Metres,
    batches,
    first_rows,
    group_max,
    group_min,
    norm,
)
from rnimap.common.geodesy import Frames, on_surface, to_lon_lat

_QUERIES_AT_ONCE = 1000


@dataclass(frozen=True)
class Discs(Columns):
    centre: Metres
    radius_m: Metres

    def enclosing(self, group: Indices, groups: int) -> "Discs":
        """One disc round the members of each group."""
        low = np.stack([group_min(group, axis - self.radius_m, groups) for axis in self.centre.T], axis=1)
        high = np.stack([group_max(group, axis + self.radius_m, groups, -np.inf) for axis in self.centre.T], axis=1)
        centre = on_surface((low + high) / 2)
        return Discs(centre, group_max(group, norm(self.centre - centre[group]) + self.radius_m, groups))

    def widened(self, margin_m: Metres | float) -> "Discs":
        return Discs(self.centre, self.radius_m + margin_m)

    def as_circles(self) -> tuple[Floats, Floats, Metres]:
        """Longitude, latitude and radius, as the readers take them."""
        lon, lat = to_lon_lat(self.centre).T
        return lon, lat, self.radius_m

    def flat_view(self) -> Frames:
        return Frames.at(np.median(self.centre, axis=0)[None] + 1.0)

    def diagonals(self, view: Frames) -> Geometries:
        """Of the square round each disc. Any flat view shortens distances, so these boxes find every true overlap."""
        xy = view.flatten(self.centre)
        return np.asarray(shapely.linestrings(xy[:, None] + self.radius_m[:, None, None] * np.array([[-1], [1]])))

    def overlapping_groups(self) -> tuple[Indices, int]:
        """Number the groups of discs that are connected by overlaps."""
        diagonals = self.diagonals(self.flat_view())
        tree, ones, others = shapely.STRtree(diagonals), [], []
        for rows in batches(np.ones(len(self)), _QUERIES_AT_ONCE):
            one, other = tree.query(diagonals[rows])
            one += rows.start
            one, other = one[one > other], other[one > other]
            touch = norm(self.centre[one] - self.centre[other]) <= self.radius_m[one] + self.radius_m[other]
            one, other = one[touch], other[touch]
            if len(one) > len(self):  # in a crowd, keep one link a disc: memory would grow with the square
                group, count = connected_groups(one, other, len(self))
                one, other = np.arange(len(self)), first_rows(group, count)[group]
            ones.append(one)
            others.append(other)
        return connected_groups(np.concatenate(ones), np.concatenate(others), len(self))


def connected_groups(one: Indices, other: Indices, count: int) -> tuple[Indices, int]:
    """Number the groups that links between `count` items form."""
    links = coo_array((np.ones(len(one), dtype=bool), (one, other)), shape=(count, count))
    groups, group = connected_components(links, directed=False)
    return group.astype(np.int64), int(groups)
