"""Reading decks in the dialects of NEC-2, NEC-4, 4nec2 and xnec2c. docs/full-wave.md lists the cards.

A deck does not say which program it was written for. Where the dialects give a card different meanings, each *reading*
is kept as a structure of its own, and the zone covers them all.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import numpy as np

from rnimap.common.errors import InputError
from rnimap.common.files import read_side_file
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.common.quantities import HIGHEST_FREQUENCY_MHZ, Spectrum
from rnimap.nec.deck.cards import CONTROL_FIELDS, GEOMETRY_FIELDS, Fields, Line, Symbols
from rnimap.nec.deck.circuit import RUNS, Circuit
from rnimap.nec.deck.geometry_cards import BadTaper, DeckGeometry, NoSuchRange, apply_card
from rnimap.nec.wire_model import WireModel, card
from rnimap.nec.wires import Wires

Item = TypeVar("Item")

MOST_EXTENT_M = 100_000.0
MOST_CARDS = 50_000
MOST_STRUCTURES = 50
_OUTPUT_ONLY = ("PT", "PQ", "PL", "PS", "CP", "GD", "KH", "WG", "Z0", "ZO", "LE", "LH", "MP", "JN", "VC")
_UNREAD_GEOMETRY = ("SP", "SM", "SC", "GF", "CW", "NL")
_DOS_END_OF_FILE = "\x1a"
_MULTIPLYING_STEPS = 1
"""As the kind of an FR card. Otherwise each step is added."""
_OTHER_PROGRAMS = {".ez": "deck.eznec", ".maa": "deck.mmana", ".mma": "deck.mmana"}


@dataclass
class Deck:
    """Most decks have one circuit. There is another for each further structure, or way of reading a card."""

    circuits: list[Circuit] = field(default_factory=list)
    spectrum: Spectrum = ()
    notes: list[Note] = field(default_factory=list)

    @property
    def wires(self) -> Wires:
        """Every place where there may be a wire."""
        wires = Wires.join([each.structure.wires for each in self.circuits])
        if len(self.circuits) == 1:
            return wires
        _, first_of_each = np.unique(np.hstack([wires.start_m, wires.end_m]), axis=0, return_index=True)
        return wires.take(np.sort(first_of_each))

    @property
    def runs(self) -> list[WireModel]:
        return [run for each in self.circuits for run in each.runs]

    @property
    def has_ground(self) -> bool:
        return all(any(run.setup.has_ground for run in each.runs) for each in self.circuits)


def read_deck(path: Path) -> Deck:
    try:
        return _Reader(path).read()
    except InputError:
        if path.suffix.lower() in _OTHER_PROGRAMS and path.is_file():
            raise InputError(say(_OTHER_PROGRAMS[path.suffix.lower()], file=path.name)) from None
        raise


def _cards(path: Path) -> Iterator[Line]:
    """The lines up to the EN card, without comments. A ' or a ! starts a comment within a line."""
    lines = read_side_file(path).replace(_DOS_END_OF_FILE, "").splitlines()
    if len(lines) > MOST_CARDS:
        raise InputError(say("deck.too_many_lines", file=path.name, most=MOST_CARDS))
    cards = [Line(path.name, n, re.split("['!]", text.strip())[0].rstrip()) for n, text in enumerate(lines, 1)]
    comments_end = next((line.number for line in cards if line.name == "CE" and not line.is_prose), 0)
    for line in cards:
        is_comment = line.name in ("CM", "CE", "") or line.text.startswith(("#", "*", ";", "//"))
        if not is_comment and not (line.is_prose and line.number < comments_end):
            yield line
            if line.name == "EN":
                return


def _band(fields: Fields) -> tuple[float, float]:
    """The lowest and highest frequency of an FR card, in MHz."""
    kind, count, _, _, first_mhz, step = card(*fields)[:6]
    steps = max(int(count), 1) - 1
    with np.errstate(all="ignore"):
        last_mhz = first_mhz * np.float64(step) ** steps if kind == _MULTIPLYING_STEPS else first_mhz + steps * step
    low, high = sorted([first_mhz, round(float(last_mhz), 12)])
    if not 0 < low <= high <= HIGHEST_FREQUENCY_MHZ:
        raise InputError(say("deck.frequency_range"))
    return low, high


class _Reader:
    """Geometry cards are applied as they come. Control cards wait for the structure's end, and serve every reading."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.deck = Deck()
        self.symbols = Symbols()
        self.bands: set[tuple[float, float]] = set()
        self.start_structure()

    def start_structure(self) -> None:
        self.readings = [DeckGeometry()]
        self.geometry_ended = False
        self.controls: list[tuple[Line, Fields]] = []
        self.faults: list[str] = []

    def read(self) -> Deck:
        for line in _cards(self.path):
            try:
                self.read_card(line)
            except InputError as error:
                raise InputError(line.fault(error)) from None
        self.end_structure()
        if not self.deck.circuits or not np.abs(self.deck.wires.ends_m).max() <= MOST_EXTENT_M:
            raise InputError(say("deck.no_wires", file=self.path.name, most=f"{MOST_EXTENT_M:g}"))
        # If an FR card was unreadable, none is used: the others alone could give too mild a limit.
        if not any(note.key == "deck_frequency" for note in self.deck.notes):
            self.deck.spectrum = tuple(sorted(self.bands))
        return self.deck

    def warn(self, key: str, line: Line) -> None:
        """Each kind of warning is given once, for its first line."""
        if not any(note.key == key for note in self.deck.notes):
            self.deck.notes.append(Note(key, {"file": line.file, "line": line.number, "card": line.name}, True))

    def read_card(self, line: Line) -> None:
        if line.name == "SY":
            self.symbols.define(line)
        elif self.geometry_ended and line.is_prose and line.name in (*GEOMETRY_FIELDS, *_UNREAD_GEOMETRY):
            self.faults.append(line.fault(say("deck.unknown_card")))
        elif line.name in GEOMETRY_FIELDS:
            self.geometry(line)
        elif line.name in CONTROL_FIELDS:
            self.control(line)
        elif line.name == "NX":
            self.end_structure()
            self.start_structure()
        elif line.name in (*RUNS, *_OUTPUT_ONLY):
            self.controls.append((line, ()))
        elif line.name in _UNREAD_GEOMETRY or not (self.geometry_ended or line.name == "UM"):
            raise InputError(say("deck.unknown_card"))
        else:
            self.faults.append(line.fault(say("deck.unknown_card")))

    def control(self, line: Line) -> None:
        self.geometry_ended |= line.name == "GE"
        fields: Fields = ()
        try:
            fields = self.symbols.control_fields(line)
            if line.name == "FR":
                self.bands.add(_band(fields))
        except InputError as error:
            if line.name != "FR":
                self.faults.append(line.fault(error))
                return
            self.warn("deck_frequency", line)
        self.controls.append((line, fields))

    def geometry(self, line: Line) -> None:
        """Apply the card to each reading so far. The n-th reading takes the n-th outcome, or the last there is.

        A deck is taken to keep to one dialect, so the readings do not multiply with each doubtful card.
        """
        if self.geometry_ended:
            raise InputError(say("deck.after_geometry"))
        ways, surplus = self.symbols.geometry_fields(line)
        if surplus:
            self.warn("deck_surplus", line)
        outcomes, refusals = [], []
        for structure in self.readings:
            own: list[DeckGeometry] = []
            for fields in ways:
                try:
                    own += self.outcomes(structure, line, fields)
                except InputError as error:
                    refusals.append(error)
            if own:
                outcomes.append(_distinct(own))
        if not outcomes:
            raise refusals[0]
        if max(map(len, outcomes)) > 1:
            self.warn("deck_readings", line)
        count = max(len(outcomes), *map(len, outcomes))
        self.readings = [_nth_or_last(_nth_or_last(outcomes, n), n) for n in range(count)]

    def outcomes(self, structure: DeckGeometry, line: Line, fields: Fields) -> list[DeckGeometry]:
        try:
            return apply_card(structure, line.name, fields)
        except BadTaper as error:
            self.faults.append(line.fault(error))
            return [structure]
        except NoSuchRange:  # Read it as NEC-2 would, without NEC-4's last three fields.
            self.warn("deck_surplus", line)
            return apply_card(structure, line.name, (*fields[:9], 0, 0, 0))

    def end_structure(self) -> None:
        for structure in _distinct([each for each in self.readings if len(each.wires)]):
            circuit = Circuit(structure, faults=list(self.faults))
            for line, fields in self.controls:
                circuit.read(line, fields)
            circuit.run()
            self.deck.circuits.append(circuit)
        if len(self.deck.circuits) > MOST_STRUCTURES:
            raise InputError(say("deck.too_many_structures", most=MOST_STRUCTURES))


def _nth_or_last(items: list[Item], n: int) -> Item:
    return items[min(n, len(items) - 1)]


def _distinct(structures: list[DeckGeometry]) -> list[DeckGeometry]:
    return [one for n, one in enumerate(structures) if not any(one.wires.same_as(o.wires) for o in structures[:n])]
