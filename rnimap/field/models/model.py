"""What an antenna model must answer."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from rnimap.common.arrays import Floats, Indices, Metres
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.terms import Terms
from rnimap.field.sums import Strengths


class Falloff(NamedTuple):
    """What a model puts in the place of the formula's 1/r², for each sum, in 1/m².

    Multiplied by the square of the emission's safety distance, it gives (E / limit)².
    """

    heating: Floats
    stimulation: Floats

    @classmethod
    def alike(cls, falloff: Floats) -> "Falloff":
        return cls(falloff, falloff)


@dataclass(frozen=True)
class Nearness:
    """How near each cell comes to a part of the structure."""

    inverse_m2: Floats
    """1/r², which may be meant for interpolation between cells. That stays a bound only if every factor that it is
    multiplied by holds all over the cell."""
    least_m: Metres
    """A lower bound on r all over the cell, for any other use."""


class Outline(Enum):
    """What is known of a model's zone when it is alone. Drawing takes the short cuts that this allows."""

    ANY = auto()
    """Nothing is known, so it is traced as a contour."""
    BUFFER = auto()
    """The zone is the plain buffer that the formula gives for the emission's strengths."""
    LOBE = auto()
    """Round an upright, the field is the same to left and right, and falls along every ray."""


class Model(ABC):
    """A model serves many antennas. A term's `variant` says which one it belongs to.

    Beyond an emission's own safety distance, its falloff never exceeds 1/r². That is what lets distant antennas be
    bounded without asking their models.
    """

    @property
    def outline(self) -> Outline:
        return Outline.ANY

    @property
    def is_all_round(self) -> bool:
        """True if the field depends on nothing but the distance from the structure."""
        return False

    @property
    def outer_strengths(self) -> Strengths | None:
        """One row of strengths that cover the field outside the model's own zone, if its emission's are too large."""
        return None

    @abstractmethod
    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        """At points in space, `distance_m` from the part that this one term stands for. Plain rather than fast."""

    @abstractmethod
    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        """An upper bound on `value` over each cell. It tends to the greatest value as the cell's radius shrinks."""

    @abstractmethod
    def reach(self, variant: Indices, gap_m: Metres, downward: bool) -> Falloff:
        """An upper bound on `value` anywhere at least `gap_m` below the whole structure, or above it."""

    def place(self, terms: Terms, frames: Frames, bearing_deg: Floats) -> Terms:
        """The terms with their parts and axes, for a model that measures directions."""
        return terms

    def is_magnetic(self, term: Terms, cell: Cells) -> bool:
        """True if at this one cell it is the magnetic field that comes nearer to its limit."""
        return False
