"""A model for the solver, from masts and wires that were drawn on the map. See "Drawn models" in docs/full-wave.md."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rnimap.common.arrays import Metres, norm
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.deck.loads import FIXED_IMPEDANCE
from rnimap.nec.wire_model import PERFECT_GROUND, SOMMERFELD_GROUND, TOUCHING_M, VOLTAGE_SOURCE, Setup, WireModel, card
from rnimap.nec.wires import Wires

SOILS = {"poor": (5.0, 0.001), "average": (13.0, 0.005), "good": (20.0, 0.03), "sea": (81.0, 5.0)}
"""Relative permittivity and conductivity in S/m."""
INSULATOR_SHARE = 0.05
"""The gap left for an insulator, as a share of the conductor's length."""
JUNCTION_M = 0.05
"""Vertices that are drawn this near to each other, or to a wire, are meant to be joined."""
SEGMENTS_PER_WAVELENGTH = 25
SEGMENTS_ON_FED_WIRE = 31
"""Segments are short enough for both of these. The second governs an antenna that is far shorter than a wavelength."""
SHORTEST_SEGMENT_RADII = 6
"""Whatever those two ask, a wire is divided into steps of about this many radii or more. See `solve.trust`."""
_FED_TAG = 1
_OTHER_TAG = 2


@dataclass(frozen=True)
class Conductor:
    """A polyline in metres east, north and up. A mast runs upward, and a guy downward."""

    points_m: Metres
    radius_m: float
    role: str
    feed: str | None

    @property
    def length_m(self) -> float:
        return float(norm(np.diff(self.points_m, axis=0)).sum())


def build_model(
    conductors: list[Conductor], wavelength_m: float, bonded: bool, loss_ohm: float, soil: str | None
) -> WireModel:
    """`bonded` joins the guys to the mast. `loss_ohm` is a resistance at the feed. `soil` is a key of `SOILS`, or else
    the ground is perfect."""
    fed = next(each for each in conductors if each.feed)
    wires = _wires(conductors, fed, wavelength_m, bonded)
    other_ends_m = wires.take(wires.tag == _OTHER_TAG).ends_m
    feed = _feed_segment(wires.take(wires.tag == _FED_TAG), fed, other_ends_m)
    one_volt = card(VOLTAGE_SOURCE, _FED_TAG, feed, 0, 1)
    loads = (card(FIXED_IMPEDANCE, _FED_TAG, feed, feed, loss_ohm),) if loss_ohm > 0 else ()
    ground = card(SOMMERFELD_GROUND, 0, 0, 0, *SOILS[soil]) if soil in SOILS else card(PERFECT_GROUND)
    model = WireModel(wires, Setup((one_volt,), loads, ground=ground, thick_wires=True))
    if soil in SOILS and model.touches_ground:
        raise InputError(say("drawn_model.real_soil"))
    return replace(model, by_galerkin=soil not in SOILS and len(conductors) > 1)


def _wires(conductors: list[Conductor], fed: Conductor, wavelength_m: float, bonded: bool) -> Wires:
    """The conductors as straight wires between junctions, divided into segments."""
    paths = [_with_insulators(each, bonded) for each in conductors]
    junctions = _junctions(np.vstack(paths))
    longest_m = min(wavelength_m / SEGMENTS_PER_WAVELENGTH, fed.length_m / SEGMENTS_ON_FED_WIRE)
    parts = []
    for conductor, path in zip(conductors, paths, strict=True):
        tag = _FED_TAG if conductor is fed else _OTHER_TAG
        segment_m = max(longest_m, SHORTEST_SEGMENT_RADII * conductor.radius_m)
        for start, end in pairwise(_through(junctions, path)):
            if max(start[2], end[2]) < TOUCHING_M:
                raise InputError(say("drawn_model.on_the_ground"))
            segments = _odd_segment_count(float(norm(end - start)), segment_m)
            parts.append(Wires.chain(tag, np.array([start, end]), conductor.radius_m, segments))
    return Wires.join(parts)


def _odd_segment_count(length_m: float, longest_m: float) -> int:
    """An odd count leaves a segment in the very middle, for a centre feed."""
    count = int(np.ceil(length_m / longest_m - 1e-6))  # Rounding must not add a segment.
    return count if count % 2 else count + 1


def _with_insulators(conductor: Conductor, bonded: bool) -> Metres:
    """Guys stop short of their anchor and, unless bonded, of the mast. A mere support stops short of its wire."""
    drawn = conductor.points_m
    points = drawn.copy()
    if conductor.role in ("guy", "mast") and not conductor.feed:
        points[-1] += (drawn[-2] - drawn[-1]) * INSULATOR_SHARE
        if conductor.role == "guy" and not bonded:
            points[0] += (drawn[1] - drawn[0]) * INSULATOR_SHARE
    points[points[:, 2] < TOUCHING_M, 2] = 0
    return points


def _junctions(points: Metres) -> Metres:
    """The vertices, with those that nearly coincide counted once: NEC joins only exact meetings."""
    kept = points[:1]
    for point in points[1:]:
        if norm(kept - point).min() > JUNCTION_M:
            kept = np.vstack([kept, point])
    return kept


def _through(junctions: Metres, path: Metres) -> list[Metres]:
    """The path as a sequence of junctions, those that lie along its straight parts included."""
    order = [int(norm(junctions - path[0]).argmin())]
    for start, end in pairwise(path):
        along = (junctions - start) @ (end - start) / max(norm(end - start) ** 2, 1e-12)
        aside_m = norm(junctions - start - along[:, None] * (end - start))
        between = np.flatnonzero((along > 0) & (along < 1) & (aside_m <= JUNCTION_M))
        for index in (*between[np.argsort(along[between])], norm(junctions - end).argmin()):
            if index != order[-1]:
                order.append(int(index))
    if len(order) < 2:
        raise InputError(say("drawn_model.too_short", least_cm=100 * JUNCTION_M))
    return [junctions[index] for index in order]


def _feed_segment(wires: Wires, fed: Conductor, other_ends_m: Metres) -> int:
    """The number, from 1 within the fed conductor's `wires`, of the segment that holds the source."""
    segment_ends_m = np.cumsum(np.repeat(wires.length_m / wires.segments, wires.segments))
    along_m = _feed_share(fed, other_ends_m) * segment_ends_m[-1]
    return min(int(np.searchsorted(segment_ends_m, along_m)), len(segment_ends_m) - 1) + 1


def _feed_share(fed: Conductor, other_ends_m: Metres) -> float:
    """Where the feed is, from 0 at the conductor's first vertex to 1 at its last."""
    if fed.feed == "center":
        return 0.5
    first, last = fed.points_m[0], fed.points_m[-1]
    is_at_last = last[2] < first[2] and (fed.feed == "base" or last[2] < TOUCHING_M)
    fed_end, far_end = (last, first) if is_at_last else (first, last)
    is_grounded = fed_end[2] < TOUCHING_M
    meets_metal = norm(np.vstack([other_ends_m, far_end]) - fed_end).min() <= JUNCTION_M
    # A source needs metal on both sides, so a free end keeps a short counterpoise.
    from_the_end = 0.0 if is_grounded or meets_metal else INSULATOR_SHARE
    return 1 - from_the_end if is_at_last else from_the_end
