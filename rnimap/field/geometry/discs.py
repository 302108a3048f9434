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
    """Discs on the ground. They stand in for larger shapes wherever a rough distance will do."""

    centre: Metres
    """Earth-centred."""
    radius_m: Metres

    def enclosing(self, group: Indices, groups: int) -> "Discs":
        """One disc round the members of each group, centred on their bounding box. It need not be the smallest."""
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
        """One frame in the midst of the discs, in which a spatial index can hold them all."""
        # The added metre keeps the median of discs on opposite sides of the Earth off its centre, which has no frame.
        return Frames.at(np.median(self.centre, axis=0)[None] + 1.0)

    def diagonals(self, view: Frames) -> Geometries:
        """The diagonal of the square round each disc: the cheapest geometry that gives an STRtree that square.

        A flat view only shortens distances, so the squares of discs that overlap on the Earth overlap too.
        """
        centre = view.flatten(self.centre)[:, None]
        to_corners = self.radius_m[:, None, None] * np.array([[-1], [1]])
        return np.asarray(shapely.linestrings(centre + to_corners))

    def overlapping_groups(self) -> tuple[Indices, int]:
        """Group the discs that are connected by overlaps. Returns each disc's group, and the number of groups."""
        diagonals = self.diagonals(self.flat_view())
        tree = shapely.STRtree(diagonals)
        links = []
        for rows in batches(np.ones(len(self)), _QUERIES_AT_ONCE):
            position, other = tree.query(diagonals[rows])
            links.append(self._overlaps_among(position + rows.start, other))
        one, other = np.concatenate(links, axis=1)
        return connected_groups(one, other, len(self))

    def _overlaps_among(self, one: Indices, other: Indices) -> tuple[Indices, Indices]:
        """From candidate pairs of discs, each given both ways round, links that connect those that truly overlap."""
        is_first_way = one > other
        one, other = one[is_first_way], other[is_first_way]
        overlap = norm(self.centre[one] - self.centre[other]) <= self.radius_m[one] + self.radius_m[other]
        one, other = one[overlap], other[overlap]
        if len(one) <= len(self):
            return one, other
        # In a crowd the pairs grow with the square of the discs. Linking each to the first of its group is enough.
        group, groups = connected_groups(one, other, len(self))
        return np.arange(len(self)), first_rows(group, groups)[group]


def connected_groups(one: Indices, other: Indices, count: int) -> tuple[Indices, int]:
    """Group `count` items, given links from `one` to `other`. Returns each item's group, and the number of groups."""
    links = coo_array((np.ones(len(one), dtype=bool), (one, other)), shape=(count, count))
    groups, group = connected_components(links, directed=False)
    return group.astype(np.int64), int(groups)
