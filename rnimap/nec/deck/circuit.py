"""The control cards of a deck: its sources, loads, lines and ground, run by run."""

from dataclasses import dataclass, field

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.nec.deck.cards import CONTROL_FIELDS, Fields, Line
from rnimap.nec.deck.geometry_cards import DeckGeometry
from rnimap.nec.deck.loads import INSULATION, placed_loads, segment_index, under_symmetry
from rnimap.nec.wire_model import (
    CURRENT_SOURCE,
    FREE_SPACE,
    PERFECT_GROUND,
    VOLTAGE_SOURCE,
    Card,
    Setup,
    WireModel,
    card,
)

RUNS = ("XQ", "RP", "NE", "NH", "EN", "NX")
"""The cards at which NEC-2 solves what it has been given so far."""
_GROUPS = {"EX": "EX", "LD": "LD", "IS": "IS", "TL": "NT", "NT": "NT"}
"""NEC-2 gathers a group while its cards follow each other. After any other card, a new group replaces it."""
_KEEP_THE_GROUP = ("PT", "PQ", "PL", "Z0", "ZO", "IS")
"""These may stand within a group without ending it."""
_TRANSMITTING_SOURCES = (VOLTAGE_SOURCE, 5, CURRENT_SOURCE)
"""Kind 5 is NEC-2's other model of a voltage source."""
_PLANE_WAVES = (1, 2, 3)
"""With these the antenna receives, so they are passed over."""
_MININEC_GROUND = 3
_SWITCHED_OFF = -1
"""In an EK, LD, IS, TL or NT card, this cancels the earlier ones."""


@dataclass
class Circuit:
    """One structure, and the runs that its control cards describe. Give it the cards in order, through `read`."""

    structure: DeckGeometry
    runs: list[WireModel] = field(default_factory=list)
    ground_assumed: bool = False
    faults: list[str] = field(default_factory=list)
    """Why the solver must refuse the deck. Its geometry is still good."""
    doubts: list[Note] = field(default_factory=list)
    _ground_flag: int = 0
    """From the GE card: 0 for no ground, 1 for a ground that wires are joined to, and -1 for one that they are not."""
    _ground: Card | None = None
    _thick_wires: bool = False
    _groups: dict[str, list[tuple[Line, Card]]] = field(default_factory=dict)
    _open_group: str | None = None
    _not_yet_run: set[str] = field(default_factory=set)
    """The groups, and other cards, that have come since the last run."""

    def read(self, line: Line, fields: Fields) -> None:
        name = line.name
        values = card(*fields)
        kind = int(values[0])
        if name in RUNS:
            self.run()
        elif name == "GE":
            self._ground_flag = kind
        elif name == "EK":
            self._thick_wires = kind != _SWITCHED_OFF
        elif name == "GN":
            # MININEC ground is perfect ground as far as currents and near fields go.
            self._ground = card(PERFECT_GROUND) if kind == _MININEC_GROUND else values
            if not FREE_SPACE <= kind <= _MININEC_GROUND:
                self.faults.append(line.fault(say("deck.unknown_type", card=name, kind=kind)))
        elif name in _GROUPS:
            self._gather(line, values)
        if name in CONTROL_FIELDS:
            self._not_yet_run.add(_GROUPS.get(name, name))
        if name not in _KEEP_THE_GROUP:
            self._open_group = _GROUPS.get(name)

    def _gather(self, line: Line, values: Card) -> None:
        """Add the card to its group, or start the group afresh with it."""
        group = _GROUPS[line.name]
        switch = values[1] if group == "NT" else values[0]
        cancels = group != "EX" and switch == _SWITCHED_OFF
        # Insulation adds up until the next run, whatever other cards come between.
        starts_anew = group not in self._not_yet_run if group == "IS" else group != self._open_group
        if starts_anew and group in self._not_yet_run and self._groups[group] and not cancels:
            self.doubts.append(Note("nec_group_replaced", {"line": line.number, "card": line.name}))
        if starts_anew or cancels:
            self._groups[group] = []
        if not cancels:
            self._groups[group].append((line, values))

    def run(self) -> None:
        """Record the run that the cards so far describe."""
        if self.runs and not self._not_yet_run:
            return
        self._not_yet_run.clear()
        self.ground_assumed |= self._ground is None and bool(self._ground_flag)
        ground = self._ground or card(PERFECT_GROUND if self._ground_flag else FREE_SPACE)
        placed: dict[str, list[tuple[Line, Card]]] = {name: [] for name in _GROUPS}
        for line, values in (each for group in self._groups.values() for each in group):
            try:
                placed[line.name] += [(line, each) for each in self._placed(line.name, values)]
            except InputError as error:
                self.faults.append(line.fault(error))
        sources, lines, networks = (tuple(each for _, each in placed[name]) for name in ("EX", "TL", "NT"))
        if len(sources) > 1 and any(source[0] == CURRENT_SOURCE for source in sources):
            self.faults.append(placed["EX"][-1][0].fault(say("deck.current_source")))
        setup = Setup(sources, self._loads(placed["LD"] + placed["IS"]), lines, networks, ground, self._thick_wires)
        if setup not in [each.setup for each in self.runs]:
            self.runs.append(WireModel(self.structure.wires, setup, self._ground_flag == 1))

    def _placed(self, name: str, values: Card) -> list[Card]:
        """The card with tag 0, so that its segments are numbered through the whole structure."""
        wires = self.structure.wires
        kind = int(values[0])
        if name == "LD":
            return placed_loads(wires, values)
        if name == "IS":
            return placed_loads(wires, card(INSULATION, *values[1:5], values[6]))
        if name in ("TL", "NT"):
            one, other = segment_index(wires, *values[:2]), segment_index(wires, *values[2:4])
            return [(0, one + 1, 0, other + 1, *values[4:])]
        if kind not in (*_TRANSMITTING_SOURCES, *_PLANE_WAVES):
            raise InputError(say("deck.unknown_type", card=name, kind=kind))
        return [] if kind in _PLANE_WAVES else [(kind, 0, segment_index(wires, *values[1:3]) + 1, *values[3:])]

    def _loads(self, placed: list[tuple[Line, Card]]) -> tuple[Card, ...]:
        """The loads as NEC-2 applies them to a structure that may be symmetric."""
        structure = self.structure
        sections = structure.sections_over_ground if self._ground_flag else structure.sections
        loads, lost = under_symmetry([each for _, each in placed], structure.wires.segment_count, sections)
        self.doubts += [Note("nec_load_dropped", {"line": placed[index][0].number}) for index in lost[:1]]
        return loads
