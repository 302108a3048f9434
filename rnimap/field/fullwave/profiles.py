"""The solver samples its field in upright columns, scattered over the map.

This module finds the greatest value of a column over any range of heights, and interpolates between the columns.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres, offsets_of


@dataclass(frozen=True, eq=False)
class Profiles:
    """`values` is (point, channel), in order of column and then of height. They are linear between heights."""

    column: Indices
    height_m: Metres
    values: Floats

    @cached_property
    def offsets(self) -> Indices:
        return offsets_of(self.column, int(self.column[-1]) + 1)

    @cached_property
    def at_any_height(self) -> Floats:
        return np.maximum.reduceat(self.values, self.offsets[:-1])

    def between(self, low_m: float, high_m: float) -> Floats:
        """The greatest values of every column."""
        if low_m == -np.inf and high_m == np.inf:
            return self.at_any_height
        return self.greatest(np.arange(len(self.offsets) - 1), np.array(low_m), np.array(high_m))

    def greatest(self, column: Indices, low_m: Metres, high_m: Metres) -> Floats:
        """The arguments broadcast. Beyond its ends, a column keeps the values that it has there."""
        below_low, at_low = self._at(column, low_m)
        below_high, at_high = self._at(column, high_m)
        greatest: Floats = np.maximum(at_low, at_high)
        spanning = below_high > below_low
        first, last = below_low[spanning] + 1, below_high[spanning]
        size = np.log2(last - first + 1).astype(int)
        within = np.maximum(self._runs[size, first], self._runs[size, last + 1 - 2**size])
        greatest[spanning] = np.maximum(greatest[spanning], within)
        return greatest

    def _at(self, column: Indices, height_m: Metres) -> tuple[Indices, Floats]:
        """The point below each height, and the values at that height."""
        first, last = self.offsets[column], self.offsets[column + 1] - 1
        height_m = np.clip(height_m, self.height_m[first], self.height_m[last])
        below = np.clip(np.searchsorted(self._keys, column * self._span_m + height_m) - 1, first, last - 1)
        along = (height_m - self.height_m[below]) / (self.height_m[below + 1] - self.height_m[below])
        lower = self.values[below]
        return below, lower + along[..., None].astype(lower.dtype) * (self.values[below + 1] - lower)

    @cached_property
    def _span_m(self) -> float:
        return float(np.ptp(self.height_m)) + 1

    @cached_property
    def _keys(self) -> Floats:
        """The columns laid end to end, so that one search serves them all."""
        return self.column * self._span_m + self.height_m

    @cached_property
    def _runs(self) -> Floats:
        """[n, i] is the greatest of the 2ⁿ values from i on. Any range is two such runs."""
        runs = [self.values]
        while 2 ** len(runs) <= np.diff(self.offsets).max():
            half = 2 ** (len(runs) - 1)
            longer = runs[-1].copy()
            longer[:-half] = np.maximum(runs[-1][:-half], runs[-1][half:])
            runs.append(longer)
        return np.stack(runs)


class Triangles:
    """Columns that are scattered over a square around the origin."""

    def __init__(self, xy: Metres) -> None:
        from scipy.spatial import Delaunay  # slow to import, and only full-wave runs need it

        self.xy = xy
        self.extent_m = float(np.abs(xy).max())
        self._mesh = Delaunay(xy)
        self.around(np.zeros(1, dtype=complex))  # builds its tables before threads share it

    @property
    def edges(self) -> tuple[Indices, Indices]:
        return self._mesh.simplices.ravel(), np.roll(self._mesh.simplices, 1, axis=1).ravel()

    def around(self, position_m: Floats) -> tuple[Indices, Floats, Floats]:
        """For each position x + iy, the columns round it and their weights.

        A position beyond the samples is drawn in to their rim. The third result says by what ratio, and is else 1.
        """
        xy = np.column_stack([position_m.real, position_m.imag])
        beyond = np.maximum(np.maximum(np.abs(xy[:, 0]), np.abs(xy[:, 1])) / (self.extent_m * (1 - 1e-9)), 1)
        xy /= beyond[:, None]
        triangle = self._mesh.find_simplex(xy)
        transform = self._mesh.transform[triangle]
        weights = np.einsum("nij,nj->ni", transform[:, :2], xy - transform[:, 2])
        return self._mesh.simplices[triangle], np.column_stack([weights, 1 - weights[:, 0] - weights[:, 1]]), beyond


@dataclass(frozen=True, eq=False)
class Rings:
    """Columns that each stand for a circle around the origin."""

    radii_m: Metres

    @property
    def edges(self) -> tuple[Indices, Indices]:
        return np.arange(len(self.radii_m) - 1), np.arange(1, len(self.radii_m))

    def around(self, position_m: Floats) -> tuple[Indices, Floats, Floats]:
        radius_m = np.abs(position_m)
        count = len(self.radii_m)
        rank = np.interp(radius_m, self.radii_m, np.arange(count))
        inner = np.minimum(rank.astype(int), count - 2)
        weights = np.column_stack([inner + 1 - rank, rank - inner])
        return np.column_stack([inner, inner + 1]), weights, np.maximum(radius_m / self.radii_m[-1], 1)
