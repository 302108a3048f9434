"""Loads: which segments they are on, and 4nec2's kinds in NEC-2's terms."""

import math

import numpy as np

from rnimap.common.arrays import Indices
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.deck.cards import Percent
from rnimap.nec.wire_model import Card, card
from rnimap.nec.wires import Wires

PARALLEL, SERIES_PER_METRE, CONDUCTIVITY, TRAP, INSULATION = 1, 2, 5, 6, 7
USUAL_TRAP_Q = 100.0
_MU_OVER_2_PI = 2e-7


def segment_index(wires: Wires, tag: float, number: float) -> int:
    """The index, in the whole structure, of a tag's segment."""
    own = wires.segments_of(round(tag))
    if isinstance(number, Percent) and 0 <= number <= 100 and len(own):
        ends_m = np.cumsum(np.repeat(wires.length_m / wires.segments, wires.segments)[own])
        return int(own[np.searchsorted(ends_m[:-1], ends_m[-1] * (number / 100 + 1e-9))])
    if isinstance(number, Percent) or not 1 <= round(number) <= len(own):
        raise InputError(say("deck.no_such_segment", tag=f"{tag:g}", segment=f"{number:g}"))
    return int(own[round(number) - 1])


def placed_loads(wires: Wires, load: Card) -> list[Card]:
    """An LD card as cards with tag 0, each on consecutive segments."""
    kind, tag, first, last = int(load[0]), *load[1:4]
    if not 0 <= kind <= INSULATION:
        raise InputError(say("deck.unknown_type", card="LD", kind=kind))
    own = wires.segments_of(round(tag))
    start = segment_index(wires, tag, first if first or isinstance(first, Percent) else 1)
    if first or isinstance(first, Percent):  # NEC-2 lets a range run past the tag's end
        end = segment_index(wires, tag, last if isinstance(last, Percent) else min(last, len(own))) if last else start
        own = own[(own >= start) & (own <= end)]
    if not len(own):
        raise InputError(say("deck.no_such_segment", tag=f"{tag:g}", segment=f"{last:g}"))
    if kind != INSULATION:
        return _on_segments(own, kind, load[4:7])
    radius_m = np.repeat(wires.radius_m, wires.segments)[own]
    return [
        each
        for wire_m in np.unique(radius_m[(radius_m > 0) & (radius_m < load[5]) & (load[4] > 1)])
        for each in _on_segments(own[radius_m == wire_m], SERIES_PER_METRE, (0, _sheath_h_m(wire_m, *load[4:6])))
    ]


def _sheath_h_m(wire_m: float, permittivity: float, outer_m: float) -> float:
    """The inductance per metre that slows a wave as much as a thin dielectric sheath does."""
    return _MU_OVER_2_PI * (1 - 1 / permittivity) * math.log(outer_m / wire_m)


def _on_segments(segments: Indices, kind: float, values: Card) -> list[Card]:
    stretches = np.split(segments + 1, np.flatnonzero(np.diff(segments) > 1) + 1)
    return [card(kind, 0, int(each[0]), int(each[-1]), *values) for each in stretches]


def under_symmetry(loads: list[Card], segments: int, sections: int) -> tuple[tuple[Card, ...], list[int]]:
    """NEC-2 gives every section the loads of the first. Also returns which of the loads given are thereby lost."""
    size = segments // sections
    repeated = tuple(
        (*load[:2], load[2] + start, min(load[3], size) + start, *load[4:])
        for start in range(0, segments, size)
        for load in loads
        if load[2] <= size
    )
    if sections == 1:
        return repeated, []
    applied = set().union(*map(_segment_by_segment, repeated))
    return repeated, [index for index, load in enumerate(loads) if not _segment_by_segment(load) <= applied]


def _segment_by_segment(load: Card) -> set[Card]:
    return {(number, load[0], *load[4:]) for number in range(int(load[2]), int(load[3]) + 1)}


def at_frequency(load: Card, frequency_mhz: float) -> Card:
    """A trap is given by its coil's Q, its inductance and its capacitance. Its loss is a parallel resistance."""
    if load[0] != TRAP:
        return load
    reactance_ohm = 2 * math.pi * frequency_mhz * 1e6 * load[5]
    return (PARALLEL, *load[1:4], (load[4] or USUAL_TRAP_Q) * reactance_ohm, *load[5:])
