"""What the solver needs to know about an antenna."""

from dataclasses import dataclass

from rnimap.nec.wires import Wires

Card = tuple[float, ...]
"""The fields of a control card: four integers, then six reals."""

# The first field of a GN card.
FREE_SPACE = -1
PERFECT_GROUND = 1
SOMMERFELD_GROUND = 2
# The first field of an EX card.
VOLTAGE_SOURCE = 0
CURRENT_SOURCE = 6
"""4nec2 adds this kind to NEC-2's."""
TOUCHING_M = 1e-3
"""A wire that comes this near to the ground touches it."""
_CARD_FIELDS = 10


def card(*values: float) -> Card:
    """A card with these first fields, and zeros in the rest."""
    return (*values, *[0.0] * (_CARD_FIELDS - len(values)))


_NO_GROUND = card(FREE_SPACE)


@dataclass(frozen=True)
class Setup:
    """The electrical side of one run: its EX, LD, TL, NT and GN cards."""

    sources: tuple[Card, ...] = ()
    loads: tuple[Card, ...] = ()
    lines: tuple[Card, ...] = ()
    networks: tuple[Card, ...] = ()
    ground: Card = _NO_GROUND
    thick_wires: bool = False
    """Use NEC-2's extended thin-wire kernel, as an EK card asks."""

    @property
    def has_ground(self) -> bool:
        return self.ground[0] != FREE_SPACE


@dataclass(frozen=True)
class WireModel:
    wires: Wires
    setup: Setup
    joined_to_ground: bool = True
    """Current can flow into the ground from a wire that touches it, as a GE card of 1 asks."""
    by_galerkin: bool = False
    """Solved by `galerkin`, since NEC-2 may get its junctions wrong."""

    @property
    def touches_ground(self) -> bool:
        return self.setup.has_ground and bool(self.wires.ends_m[:, 2].min() < TOUCHING_M)
