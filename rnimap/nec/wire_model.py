"""What the solver needs to know about an antenna."""

from dataclasses import dataclass

from rnimap.nec.wires import Wires

Card = tuple[float, ...]
"""The fields of a control card: four integers, then six reals."""

FREE_SPACE, PERFECT_GROUND, SOMMERFELD_GROUND = -1, 1, 2
CURRENT_SOURCE = 6
TOUCHING_M = 1e-3


def card(*values: float) -> Card:
    return (*values, *[0.0] * (10 - len(values)))


@dataclass(frozen=True)
class Setup:
    """The electrical side of one run."""

    sources: tuple[Card, ...] = ()
    loads: tuple[Card, ...] = ()
    lines: tuple[Card, ...] = ()
    networks: tuple[Card, ...] = ()
    ground: Card = (FREE_SPACE, *[0.0] * 9)
    thick_wires: bool = False

    @property
    def has_ground(self) -> bool:
        return self.ground[0] != FREE_SPACE


@dataclass(frozen=True)
class WireModel:
    wires: Wires
    setup: Setup
    joined_to_ground: bool = True
    by_galerkin: bool = False
    """Solved by `galerkin`, since NEC-2 may get its junctions wrong."""

    @property
    def touches_ground(self) -> bool:
        return self.setup.has_ground and bool(self.wires.ends_m[:, 2].min() < TOUCHING_M)
