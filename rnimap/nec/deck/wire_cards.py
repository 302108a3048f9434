"""The cards that make wires. Each gives a list of readings, since dialects can differ on one card."""

import numpy as np

from rnimap.common.arrays import Floats, Metres
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.deck.cards import Fields
from rnimap.nec.wires import Wires

MOST_SEGMENTS = 20_000
# The last field of NEC-4's GH card.
_LOG_SPIRAL = 0
_ARCHIMEDES_SPIRAL = 1
# The first field of NEC-4's GC card.
_FROM_FIRST_LENGTH = 1
_FROM_BOTH_LENGTHS = 2


def check_size(segments: float) -> None:
    if not segments <= MOST_SEGMENTS:
        raise InputError(say("deck.too_many_segments", most=MOST_SEGMENTS))


def straight(tag: int, segments: int, reals: Fields) -> list[Wires]:
    """GW gives the two ends, and then the wire's radius."""
    return [Wires.chain(tag, np.reshape(reals[:6], (2, 3)), reals[6], segments)]


def arc(tag: int, segments: int, reals: Fields) -> list[Wires]:
    """GA gives an arc round the origin, in the plane of x and z."""
    arc_radius_m, from_deg, to_deg, radius_m = reals
    angle = np.radians(np.linspace(from_deg, to_deg, segments + 1))
    return [
        Wires.chain(tag, arc_radius_m * np.stack([np.cos(angle), np.zeros_like(angle), np.sin(angle)], 1), radius_m)
    ]


def helix(tag: int, segments: int, reals: Fields) -> list[Wires]:
    """NEC-2 and NEC-4 give GH other fields. A reading is ruled out by a wire that could not be wound."""
    if reals[0] == 0:  # It is NEC-2's spacing of the turns, and NEC-4's number of turns.
        raise InputError(say("deck.helix_fields"))
    nec2 = _nec2_helix(tag, segments, reals)
    turns, _, bottom_m, top_m, first_radius_m, last_radius_m, spiral = reals  # As NEC-4 reads them.
    names_a_spiral = spiral == _ARCHIMEDES_SPIRAL or (spiral == _LOG_SPIRAL and bottom_m > 0)
    if not names_a_spiral or first_radius_m <= 0 or min(bottom_m, top_m, last_radius_m) < 0:
        return [nec2]
    *_, nec2_wire_radius_m = reals
    nec2_helix_radii_m = np.abs(reals[2:6])
    could_be_nec2 = 0 < nec2_wire_radius_m < max(nec2_helix_radii_m)
    could_be_nec4 = max(first_radius_m, last_radius_m) < max(bottom_m, top_m) / 2 and segments > 2 * abs(turns)
    nec4 = _nec4_helix(tag, segments, reals)
    if could_be_nec2 == could_be_nec4:
        return [nec2, nec4]
    return [nec2] if could_be_nec2 else [nec4]


def _nec2_helix(tag: int, segments: int, reals: Fields) -> Wires:
    """It winds up the z axis, with an x and a y radius at each end. A negative length makes it left-handed."""
    pitch_m, length_m, x_bottom, y_bottom, x_top, y_top, radius_m = reals
    if x_top == x_bottom:
        y_top = y_bottom = y_bottom or x_bottom
    z = np.linspace(0, abs(length_m), segments + 1)
    # In xnec2c's flat spiral, the spacing counts the segments of one turn.
    angle = 2 * np.pi * (z if length_m else np.arange(segments + 1)) / pitch_m
    x = np.linspace(x_bottom, x_top, segments + 1) * np.cos(angle)
    y = np.linspace(y_bottom, y_top or x_top, segments + 1) * np.sin(angle)
    return Wires.chain(tag, np.stack([x, y, z] if length_m >= 0 else [y, x, z], 1), radius_m)


def _nec4_helix(tag: int, segments: int, reals: Fields) -> Wires:
    turns, length_m, bottom_m, top_m, first_radius_m, last_radius_m, spiral = reals
    along = rise = np.linspace(0, 1, segments + 1)
    if spiral == _LOG_SPIRAL:
        top_m = top_m or bottom_m
        if not np.isclose(top_m, bottom_m):  # it lies on a cone
            rise = (np.geomspace(bottom_m, top_m, segments + 1) - bottom_m) / (top_m - bottom_m)
    plan_m = (bottom_m + rise * (top_m - bottom_m)) * np.exp(2j * np.pi * turns * along)
    radii_m = np.geomspace(first_radius_m, last_radius_m or first_radius_m, segments)
    return Wires.chain(tag, np.stack([plan_m.real, plan_m.imag, rise * length_m], 1), radii_m)


def tapered(wire: Wires, form: int, reals: Fields) -> Wires:
    """One wire after its GC card. NEC-4 may give the first segment's length, or the last's too, for their ratio."""
    growth, first_radius_m, last_radius_m, first_m, last_m = reals
    segments = int(wire.segments[0])
    length_m = float(wire.length_m[0])
    if form == _FROM_BOTH_LENGTHS and 0 < min(first_m, last_m) <= max(first_m, last_m) < length_m:
        # The lengths are a geometric series, whose sum gives the ratio, and whose last term gives the count.
        growth = (length_m - first_m) / (length_m - last_m)
        count = length_m / first_m if np.isclose(growth, 1) else 1 + np.log(last_m / first_m) / np.log(growth)
        check_size(count)
        segments = round(count)
    elif form == _FROM_FIRST_LENGTH and 0 < first_m < length_m:
        growth = _growth_from(first_m / length_m, segments)
    if wire.radius_m[0] != 0 or min(growth, first_radius_m, last_radius_m) <= 0:
        raise InputError(say("deck.taper_fields"))
    points_m: Metres = wire.start_m + np.outer(_steps(growth, segments), wire.end_m - wire.start_m)
    return Wires.chain(int(wire.tag[0]), points_m, np.geomspace(first_radius_m, last_radius_m, segments))


def _steps(growth: float, segments: int) -> Floats:
    """From 0 to 1, each step being `growth` times the one before."""
    exponent = np.arange(segments) * np.log(growth)
    along = np.concatenate([[0], np.cumsum(np.exp(exponent - exponent.max()))])
    return np.asarray(along / along[-1])


def _growth_from(first_step: float, segments: int) -> float:
    """The growth for which the first of `_steps` is this long, by bisection."""
    low, high = 1e-6, 1e6
    while high > low * (1 + 1e-9):
        middle = (low * high) ** 0.5
        low, high = (middle, high) if _steps(middle, segments)[1] > first_step else (low, middle)
    return low
