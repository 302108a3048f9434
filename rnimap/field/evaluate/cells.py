"""Where the field is asked for. A cell is a spot of the map with its own range of heights.

Cells come in blocks, and all the cells of a block are reached by the same terms. Arrays broadcast to
(block, row, column). The three kinds of cell differ in what their values promise:

| Kind | Its value |
|---|---|
| `Cells` | bounds the field all over a disc |
| `Nodes` | bounds the field between the nodes of a grid, once interpolated |
| `Middles` | is no bound, and only measures how far `Nodes` overstate |
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rnimap.common.arrays import Array, Columns, Floats, Mask, Metres

_LARGEST_EPSILON = 0.5
"""Keeps `Nodes.shrink` positive on a grid that is finer than the margin."""


def by_block(values: ArrayLike, dtype: np.dtype | type = float) -> Floats:
    """One value for each block, shaped to broadcast over its cells."""
    return np.asarray(values, dtype=dtype).reshape(-1, 1, 1)


class ChosenCells:
    """Some of the cells of some blocks, as one flat column. Picking by number is many times faster than by a mask."""

    def __init__(self, is_chosen: Mask) -> None:
        self._shape = is_chosen.shape
        self.position = np.flatnonzero(is_chosen)
        self._block = np.repeat(np.arange(len(is_chosen)), np.count_nonzero(is_chosen, axis=(1, 2)))

    def of(self, values: Array) -> Array:
        """Their values, from an array that broadcasts to (block, row, column)."""
        if values.shape == (self._shape[0], 1, 1):
            return values.take(self._block)
        return np.broadcast_to(values, self._shape).take(self.position)


@dataclass(frozen=True)
class Cells(Columns):
    """Discs. A value bounds the field within `radius_m` of (x, y), at every height from `low_m` to `high_m`.

    `x` and `y` count from each block's `origin`, so that single precision serves. Heights may be infinite.
    """

    origin: Metres
    x: Metres
    y: Metres
    radius_m: Metres
    low_m: Metres
    high_m: Metres

    @classmethod
    def at_any_height(cls, origin: Metres, x: Metres, y: Metres, radius_m: ArrayLike = 0.0, *more: Floats) -> Self:
        """Cells that span all heights. `radius_m` is by block, and `more` are the further fields of a subclass."""
        zeros = np.zeros((len(origin), 1, 1), dtype=x.dtype)
        return cls(origin, x, y, zeros + by_block(radius_m, x.dtype), zeros - np.inf, zeros + np.inf, *more)

    @classmethod
    def one_each(cls, xy: Metres, radius_m: ArrayLike = 0.0) -> Self:
        """A block of one cell at each position, at any height."""
        return cls.at_any_height(xy, np.zeros((len(xy), 1, 1)), np.zeros((len(xy), 1, 1)), radius_m)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.x.shape, self.y.shape)

    @property
    def has_heights(self) -> bool:
        """False if every cell spans all heights."""
        return bool(np.isfinite(self.low_m).any() or np.isfinite(self.high_m).any())

    def seen_from(self, xy: Metres) -> tuple[Metres, Metres]:
        """The x and y of the cells, counted from one point for each block."""
        offset = (xy - self.origin).astype(self.x.dtype)
        return self.x - offset[:, 0, None, None], self.y - offset[:, 1, None, None]

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        """The squared distance on the map from a term to the disc, given that to its centre."""
        if not self.radius_m.any():
            return plan_m2
        return np.maximum(np.sqrt(plan_m2) - self.radius_m, 0) ** 2

    def allow_for_interpolation(self, squared_m2: Floats) -> None:
        """Lower squared distances in place, to allow for the space between cells. Discs need no allowance."""

    def least_distance_m(self, squared_m2: Floats) -> Metres:
        """A lower bound on the distance all over the cell, given its square before `allow_for_interpolation`."""
        return np.sqrt(squared_m2)


@dataclass(frozen=True)
class Nodes(Cells):
    """The nodes of a grid. Interpolated between them, 1 / share² is a lower bound, and so the field an upper one.

    This is far tighter than discs: the error falls with the square of the cell's size, not with its size. The argument:

    1. Let u(p) be the squared distance from a point p to any shape. u(p) − |p|² is the least of functions that are
       linear in p, so it is concave. Hence within a square, u is at least the interpolation of its values at the
       corners, less h², where h is half the diagonal. So each node uses u − h² in place of u.
    2. 1 / heating = 1 / Σ(strength / u) is concave, and grows with the u of every term. So does 1 / stimulation².
       A concave function of interpolated values is at least the interpolation of the function's own values.

    The argument covers only the distance. Gains and heights are bounded over a disc of `radius_m` round each node,
    which must hold all the squares that meet there.
    """

    shrink: Floats
    less_m2: Floats
    """Each squared distance u becomes u·`shrink` − `less_m2`."""

    @classmethod
    def with_allowance(cls, cells: Cells, half_diagonal_m2: Floats, margin_m: float, range_m: Metres) -> Self:
        """Nodes whose contour also keeps `margin_m` clear of the zone. Arrays are by block.

        The margin calls for (r − margin)² in place of r², which would spoil step 1 above. But for any ε > 0,
        (r − margin)² ≥ r²·(1 − ε) − margin²/ε, which is linear in r². The two sides are equal where r = margin/ε, so ε
        is chosen to make that the typical distance, `range_m`.
        """
        epsilon = np.minimum(margin_m / range_m, _LARGEST_EPSILON)
        shrink = by_block(1 - epsilon, cells.x.dtype)
        less_m2 = by_block(half_diagonal_m2 + margin_m**2 / epsilon, cells.x.dtype)
        return cls(**vars(cells), shrink=shrink, less_m2=less_m2)

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        """That of the node itself: the allowance takes the place of the radius."""
        return plan_m2

    def allow_for_interpolation(self, squared_m2: Floats) -> None:
        squared_m2 *= self.shrink
        squared_m2 -= self.less_m2

    def least_distance_m(self, squared_m2: Floats) -> Metres:
        return np.maximum(np.sqrt(squared_m2) - self.radius_m, 0)


@dataclass(frozen=True)
class Middles(Cells):
    """Points between the nodes of a grid, for measuring how far `Nodes` overstate. Their values are not bounds.

    The nodes' allowance shifts a contour most along the sides of a square. In the middle, interpolation may cancel it.
    Adding `added_m2` to the squared distances there makes the comparison show the allowance all the same.
    """

    added_m2: Floats

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        # Over a surface the distance on the map is 0 throughout, so interpolation cancels nothing.
        return np.where(plan_m2 > 0, plan_m2 + self.added_m2, plan_m2)
