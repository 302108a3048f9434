"""Where the field is asked for. A cell is a spot of the map with its own range of heights.

Cells come in blocks that share their terms. Arrays broadcast to (block, row, column).
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from rnimap.common.arrays import Columns, Floats, Metres


def by_block(values: ArrayLike, dtype: np.dtype | type = float) -> Floats:
    """One value for each block, shaped to broadcast over its cells."""
    return np.asarray(values, dtype=dtype).reshape(-1, 1, 1)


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
        blocks = np.zeros((len(origin), 1, 1), dtype=x.dtype)
        return cls(origin, x, y, blocks + by_block(radius_m, x.dtype), blocks - np.inf, blocks + np.inf, *more)

    @classmethod
    def one_each(cls, xy: Metres, radius_m: ArrayLike = 0.0) -> Self:
        """A block of one cell at each position."""
        return cls.at_any_height(xy, np.zeros((len(xy), 1, 1)), np.zeros((len(xy), 1, 1)), radius_m)

    @property
    def shape(self) -> tuple[int, ...]:
        return np.broadcast_shapes(self.x.shape, self.y.shape)

    @property
    def has_heights(self) -> bool:
        return bool(np.isfinite(self.low_m).any() or np.isfinite(self.high_m).any())

    def seen_from(self, xy: Metres) -> tuple[Metres, Metres]:
        """The cells' positions from one point in each block."""
        offset = (xy - self.origin).astype(self.x.dtype)
        return self.x - offset[:, 0, None, None], self.y - offset[:, 1, None, None]

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        """The squared distance on the map to use, given that of the cell's centre."""
        return np.maximum(np.sqrt(plan_m2) - self.radius_m, 0) ** 2 if self.radius_m.any() else plan_m2

    def allow_for_interpolation(self, squared_m2: Floats) -> None:
        """Lower squared distances in place by what the space between the cells could hide."""

    def least_distance_m(self, squared_m2: Floats) -> Metres:
        """A lower bound all over the cell, given the squared distance that `least_plan_m2` led to."""
        return np.sqrt(squared_m2)


@dataclass(frozen=True)
class Nodes(Cells):
    """The nodes of a grid. Values interpolated between them bound the field, far more tightly than discs would.

    The squared distance u to any set, less |x|², is concave. So u is at least the interpolation of its values at a
    square's corners, less the square's half-diagonal squared. And 1/heating and 1/stimulation² are concave and
    increasing in the u of every term. All else, gains and heights, is bounded within `radius_m` of each node.
    """

    shrink: Floats
    less_m2: Floats
    """u becomes u·`shrink` − `less_m2`."""

    @classmethod
    def with_allowance(cls, cells: Cells, hidden_m2: Floats, margin_m: float, range_m: Metres) -> Self:
        """For squares whose half-diagonal squared is `hidden_m2`, widened by a margin.

        For any ε, (r − margin)² ≥ r²·(1 − ε) − margin²/ε. This ε is the best one where r is about `range_m`.
        """
        epsilon = np.minimum(margin_m / range_m, 0.5)
        shrink, less_m2 = (
            by_block(1 - epsilon, cells.x.dtype),
            by_block(hidden_m2 + margin_m**2 / epsilon, cells.x.dtype),
        )
        return cls(**vars(cells), shrink=shrink, less_m2=less_m2)

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        return plan_m2

    def allow_for_interpolation(self, squared_m2: Floats) -> None:
        squared_m2 *= self.shrink
        squared_m2 -= self.less_m2

    def least_distance_m(self, squared_m2: Floats) -> Metres:
        return np.maximum(np.sqrt(squared_m2) - self.radius_m, 0)


@dataclass(frozen=True)
class Middles(Cells):
    """The middles of a grid's squares, for measuring how loose `Nodes` are. These values are no bounds.

    There, interpolation cancels the nodes' allowance, so `added_m2` puts it back.
    """

    added_m2: Floats

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        # Within a surface the distance does not grow across a square.
        return np.where(plan_m2 > 0, plan_m2 + self.added_m2, plan_m2)
