"""The two sums that decide whether a place is over a limit, and the strengths that feed them.

See "Antennas that emit together" in docs/method.md. By the formula, an antenna whose safety distance is d gives
E / limit = d / r at a distance r. So it adds d² / r² to the heating sum and d / r to the stimulation sum, with the d
that belongs to each limit.
"""

from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum
from typing import Any

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Metres, group_max, group_sum

NEAREST_M = 1e-10
"""No distance counts as less than this, which keeps the field finite on the structure itself."""
_LARGEST_STIMULATION = 1e15
"""A cap that is far over the limit, and whose square still fits in single precision."""
_LEAST_HEADROOM = 1e-9
"""Avoids a division by zero where other antennas have used up a whole limit."""


class Effect(Enum):
    """What a limit protects from. The value is the power p in the formula's strength / distance^p."""

    HEATING = 2
    STIMULATION = 1


@dataclass(frozen=True)
class Sums(Columns):
    """Σ (E / heating limit)² and Σ E / stimulation limit. The limit is reached where either is 1."""

    heating: Floats
    stimulation: Floats

    @classmethod
    def by_effect(cls, work: Callable[[Effect], Floats]) -> "Sums":
        """Call `work` once for each of the two sums."""
        return cls(work(Effect.HEATING), work(Effect.STIMULATION))

    @classmethod
    def zeros(cls, shape: int | tuple[int, ...], dtype: Any = float) -> "Sums":
        return cls(np.zeros(shape, dtype), np.zeros(shape, dtype))

    def of(self, effect: Effect) -> Floats:
        return self.heating if effect is Effect.HEATING else self.stimulation

    def map(self, change: Callable[[Floats], Floats]) -> "Sums":
        return Sums(change(self.heating), change(self.stimulation))

    def __add__(self, other: "Sums") -> "Sums":
        return Sums(self.heating + other.heating, self.stimulation + other.stimulation)

    @property
    def squared_share(self) -> Floats:
        """(E / limit)², for whichever effect is nearer to its limit. It is at least 1 inside the zone."""
        return np.asarray(np.maximum(self.heating, np.minimum(self.stimulation, _LARGEST_STIMULATION) ** 2))


@dataclass(frozen=True)
class Strengths(Columns):
    """At distance r, the formula adds heating_m2 / r² to one sum and stimulation_m / r to the other.

    Anyone within `floor_m` is inside the zone as well, but floors do not add up.
    """

    heating_m2: Floats
    """The square of the safety distance for heating."""
    stimulation_m: Metres
    """The safety distance for stimulation; 0 at frequencies that have no such limit."""
    floor_m: Metres
    """The near-field floor; 0 unless it was asked for."""

    def of(self, effect: Effect) -> Floats:
        return self.heating_m2 if effect is Effect.HEATING else self.stimulation_m

    def at(self, distance_m: Metres) -> Sums:
        """What the formula adds at this distance from the structure."""
        return Sums(self.heating_m2 / distance_m**2, self.stimulation_m / distance_m)

    def reach_m(self, others: Sums | None = None) -> Metres:
        """How far from the structure the zone goes, where other antennas already add `others`.

        That is the distance at which strength / distance^p fills the headroom, 1 − others, in either sum. It is
        infinite if the others reach the limit alone.
        """
        if others is None:
            return np.maximum(np.maximum(np.sqrt(self.heating_m2), self.stimulation_m), self.floor_m)
        headroom = others.map(lambda added: np.maximum(1 - added, _LEAST_HEADROOM))
        raised = Strengths(self.heating_m2 / headroom.heating, self.stimulation_m / headroom.stimulation, self.floor_m)
        return np.where(others.squared_share < 1, raised.reach_m(), np.inf)

    def with_power_times(self, ratio: Floats) -> "Strengths":
        return Strengths(self.heating_m2 * ratio, self.stimulation_m * np.sqrt(ratio), self.floor_m)

    def greatest(self, group: Indices, groups: int) -> "Strengths":
        """The strengths of each group if its members take turns to emit."""
        return Strengths(*(group_max(group, column, groups) for column in self._columns()))

    def added(self, group: Indices, groups: int) -> "Strengths":
        """The strengths of each group if its members emit together from one spot."""
        return Strengths(
            group_sum(group, self.heating_m2, groups),
            group_sum(group, self.stimulation_m, groups),
            group_max(group, self.floor_m, groups),
        )
