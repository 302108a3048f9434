"""Bounding discs on the Earth, and the groups that overlapping ones form."""

from dataclasses import dataclass

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from rnimap.arrays import Array, Columns, batches, group_max, group_min, norm
from rnimap.geodesy import Frames, on_surface

_QUERIES_AT_ONCE = 1000


@dataclass(frozen=True)
class Discs(Columns):
    centre: Array
    radius_m: Array

    def enclosing(self, group: Array, groups: int) -> "Discs":
        """One disc round the members of each group."""
        low = np.stack([group_min(group, axis - self.radius_m, groups) for axis in self.centre.T], axis=1)
        high = np.stack(
            [group_max(group, axis + self.radius_m, groups, -np.inf) for axis in self.centre.T], axis=1
        )
        centre = on_surface((low + high) / 2)
        return Discs(centre, group_max(group, norm(self.centre - centre[group]) + self.radius_m, groups))

    def widened(self, margin_m: Array) -> "Discs":
        return Discs(self.centre, self.radius_m + margin_m)

    def overlapping_groups(self, changed: Array | None = None) -> tuple[Array, int]:
        """Number the connected groups. If given, only overlaps with a `changed` disc are looked for."""
        # Any flat view shortens distances, so its boxes find every true overlap.
        x, y = Frames.at(np.median(self.centre, axis=0)[None] + 1.0).flatten(self.centre).T
        boxes = shapely.box(x - self.radius_m, y - self.radius_m, x + self.radius_m, y + self.radius_m)
        tree = shapely.STRtree(boxes)
        asking = np.arange(len(self)) if changed is None else np.flatnonzero(changed)
        ones, others = [asking[:0]], [asking[:0]]
        for rows in batches(np.ones(len(asking)), _QUERIES_AT_ONCE):
            one, other = tree.query(boxes[asking[rows]])
            one = asking[rows][one]
            touch = norm(self.centre[one] - self.centre[other]) <= self.radius_m[one] + self.radius_m[other]
            one, other = one[touch], other[touch]
            if len(one) > len(self):  # in a crowd, keep one link a disc: memory would grow with the square
                group, _ = self._connected(one, other)
                one, other = np.arange(len(self)), np.unique(group, return_index=True)[1][group]
            ones.append(one)
            others.append(other)
        return self._connected(np.concatenate(ones), np.concatenate(others))

    def _connected(self, one: Array, other: Array) -> tuple[Array, int]:
        links = coo_array((np.ones(len(one), dtype=bool), (one, other)), shape=(len(self), len(self)))
        groups, group = connected_components(links, directed=False)
        return group.astype(np.int64), int(groups)
