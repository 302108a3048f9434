"""Whether NEC-2 can be trusted on a model. Faults raise an error, and doubts are returned.

See "Models that NEC-2 cannot be trusted on" in docs/full-wave.md.
"""

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.nec.wire_model import PERFECT_GROUND, TOUCHING_M, WireModel

MOST_SOLVED_SEGMENTS = 3000
# Outside what is usable, a model is refused. Outside what is good, it is flagged.
_USABLE_SEGMENT_WAVELENGTHS = (1e-6, 0.25)
_GOOD_SEGMENT_WAVELENGTHS = (1e-4, 0.1)
_LEAST_USABLE_SEGMENT_RADII = 0.5
_LEAST_GOOD_SEGMENT_RADII = 2.0
_USABLE_BALANCE = (0.5, 2.0)
_GOOD_BALANCE = (0.8, 1.25)


def geometry_doubts(model: WireModel, wavelength_m: float) -> list[Note]:
    wires = model.wires
    doubts = []
    if not model.setup.sources:
        raise InputError(say("solver.no_source"))
    if wires.segments.sum() > MOST_SOLVED_SEGMENTS:
        raise InputError(say("solver.too_many_segments", count=wires.segment_count, most=MOST_SOLVED_SEGMENTS))
    if model.setup.has_ground and wires.ends_m[:, 2].min() < -TOUCHING_M:
        raise InputError(say("solver.underground"))
    segment_m = wires.length_m / wires.segments
    if wires.radius_m.min() <= 0 or (segment_m / wires.radius_m).min() < _LEAST_USABLE_SEGMENT_RADII:
        raise InputError(say("solver.too_thick"))
    shortest, longest = segment_m.min() / wavelength_m, segment_m.max() / wavelength_m
    usable, good = _USABLE_SEGMENT_WAVELENGTHS, _GOOD_SEGMENT_WAVELENGTHS
    if shortest < usable[0] or longest > usable[1]:
        raise InputError(say("solver.segment_length", shortest=shortest, longest=longest, least=good[0], most=good[1]))
    if shortest < good[0] or longest > good[1]:
        doubts.append(Note("nec_segment_length"))
    if (segment_m / wires.radius_m).min() < _LEAST_GOOD_SEGMENT_RADII:
        doubts.append(Note("nec_segment_radius"))
    if model.touches_ground and model.setup.ground[0] != PERFECT_GROUND:
        doubts.append(Note("nec_real_ground"))
    return doubts


def balance_doubts(balance: float) -> list[Note]:
    """`balance` is radiated over input power, with every loss removed: 1 for a sound model."""
    usable, good = _USABLE_BALANCE, _GOOD_BALANCE
    if not usable[0] <= balance <= usable[1]:
        raise InputError(say("solver.balance", percent=f"{100 * balance:.0f}"))
    return [] if good[0] <= balance <= good[1] else [Note("nec_balance", {"percent": round(100 * balance)})]
