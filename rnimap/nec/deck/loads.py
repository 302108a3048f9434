"""Loads: which segments they are on, and 4nec2's kinds in NEC-2's terms.

An LD card holds its kind, a tag, a first and a last segment, and then up to three values. For a lumped load those are
the resistance, the inductance and the capacitance.
"""

import math

import numpy as np

from rnimap.common.arrays import Indices
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.deck.cards import Percent
from rnimap.nec.wire_model import Card, card
from rnimap.nec.wires import Wires

# The kinds of load that need naming here. The last two are 4nec2's own.
PARALLEL = 1
SERIES_PER_METRE = 2
FIXED_IMPEDANCE = 4
CONDUCTIVITY = 5
TRAP = 6
INSULATION = 7
USUAL_TRAP_Q = 100.0
_MU_OVER_2_PI = 2e-7
"""The permeability of free space over 2π, in H/m."""


def segment_index(wires: Wires, tag: float, number: float) -> int:
    """The index, in the whole structure, of a tag's segment."""
    own = wires.segments_of(round(tag))
    if isinstance(number, Percent) and 0 <= number <= 100 and len(own):
        ends_m = np.cumsum(np.repeat(wires.length_m / wires.segments, wires.segments)[own])
        along_m = ends_m[-1] * (number / 100 + 1e-9)  # A place between two segments counts as the later one.
        return int(own[np.searchsorted(ends_m[:-1], along_m)])
    if isinstance(number, Percent) or not 1 <= round(number) <= len(own):
        raise InputError(say("deck.no_such_segment", tag=f"{tag:g}", segment=f"{number:g}"))
    return int(own[round(number) - 1])


def placed_loads(wires: Wires, load: Card) -> list[Card]:
    """An LD card as cards with tag 0, each on consecutive segments."""
    kind = int(load[0])
    if not 0 <= kind <= INSULATION:
        raise InputError(say("deck.unknown_type", card="LD", kind=kind))
    segments = _loaded_segments(wires, *load[1:4])
    if kind != INSULATION:
        return _on_segments(segments, kind, load[4:7])

    permittivity, outer_m = load[4:6]
    radius_m = np.repeat(wires.radius_m, wires.segments)[segments]
    has_sheath = (radius_m > 0) & (radius_m < outer_m) & (permittivity > 1)
    cards = []
    for wire_m in np.unique(radius_m[has_sheath]):
        inductance_h_m = _sheath_h_m(wire_m, permittivity, outer_m)
        cards += _on_segments(segments[radius_m == wire_m], SERIES_PER_METRE, (0, inductance_h_m))
    return cards


def _loaded_segments(wires: Wires, tag: float, first: float, last: float) -> Indices:
    """The indices of a range of a tag's segments. A `first` of 0 means them all, and a `last` of 0 only the first."""
    own = wires.segments_of(round(tag))
    has_range = bool(first) or isinstance(first, Percent)
    start = segment_index(wires, tag, first if has_range else 1)  # This also refuses a tag that no wire has.
    if has_range:
        # NEC-2 lets a range run past the tag's end.
        last_in_tag = last if isinstance(last, Percent) else min(last, len(own))
        end = segment_index(wires, tag, last_in_tag) if last else start
        own = own[(own >= start) & (own <= end)]
    if not len(own):
        raise InputError(say("deck.no_such_segment", tag=f"{tag:g}", segment=f"{last:g}"))
    return own


def _sheath_h_m(wire_m: float, permittivity: float, outer_m: float) -> float:
    """The inductance in H/m that slows a wave as much as a thin dielectric sheath does: μ₀/2π · (1 − 1/ε) · ln(b/a)."""
    return _MU_OVER_2_PI * (1 - 1 / permittivity) * math.log(outer_m / wire_m)


def _on_segments(segments: Indices, kind: float, values: Card) -> list[Card]:
    """One LD card for each stretch of consecutive segments. Cards number them from 1."""
    stretches = np.split(segments + 1, np.flatnonzero(np.diff(segments) > 1) + 1)
    return [card(kind, 0, int(each[0]), int(each[-1]), *values) for each in stretches]


def under_symmetry(loads: list[Card], segments: int, sections: int) -> tuple[tuple[Card, ...], list[int]]:
    """NEC-2 gives every section the loads of the first. Also returns which of the loads given are thereby lost."""
    size = segments // sections
    repeated = tuple(
        (kind, tag, first + start, min(last, size) + start, *values)
        for start in range(0, segments, size)
        for kind, tag, first, last, *values in loads
        if first <= size
    )
    if sections == 1:
        return repeated, []
    applied = set().union(*map(_segment_by_segment, repeated))
    return repeated, [index for index, load in enumerate(loads) if not _segment_by_segment(load) <= applied]


def _segment_by_segment(load: Card) -> set[Card]:
    kind, _, first, last, *values = load
    return {(number, kind, *values) for number in range(int(first), int(last) + 1)}


def at_frequency(load: Card, frequency_mhz: float) -> Card:
    """The load as NEC-2 can take it. A trap becomes a parallel load, whose resistance is Q times its reactance."""
    kind, tag, first, last, q, inductance_h, *rest = load
    if kind != TRAP:
        return load
    reactance_ohm = 2 * math.pi * frequency_mhz * 1e6 * inductance_h
    return (PARALLEL, tag, first, last, (q or USUAL_TRAP_Q) * reactance_ohm, inductance_h, *rest)
