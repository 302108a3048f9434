"""A NEC model from drawn masts and wires."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from rnimap.common.arrays import Metres, norm
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.wire_model import PERFECT_GROUND, SOMMERFELD_GROUND, TOUCHING_M, Setup, WireModel, card
from rnimap.nec.wires import Wires

SOILS = {"poor": (5.0, 0.001), "average": (13.0, 0.005), "good": (20.0, 0.03), "sea": (81.0, 5.0)}
"""Relative permittivity and conductivity in S/m."""
INSULATOR_SHARE = 0.05
"""The gap left for an insulator, as a share of the conductor's length."""
JUNCTION_M = 0.05
SEGMENTS_PER_WAVELENGTH = 25
SEGMENTS_ON_FED_WIRE = 31
SHORTEST_SEGMENT_RADII = 6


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
    fed = next(each for each in conductors if each.feed)
    paths = [_with_insulators(each, bonded) for each in conductors]
    junctions = _junctions(np.vstack(paths))
    longest_m = min(wavelength_m / SEGMENTS_PER_WAVELENGTH, fed.length_m / SEGMENTS_ON_FED_WIRE)
    parts = []
    for conductor, path in zip(conductors, paths, strict=True):
        tag = 1 if conductor is fed else 2
        segment_m = max(longest_m, SHORTEST_SEGMENT_RADII * conductor.radius_m)
        for start, end in pairwise(_through(junctions, path)):
            if max(start[2], end[2]) < TOUCHING_M:
                raise InputError(say("drawn_model.on_the_ground"))
            segments = int(np.ceil(norm(end - start) / segment_m - 1e-6)) | 1
            parts.append(Wires.chain(tag, np.array([start, end]), conductor.radius_m, segments))
    wires = Wires.join(parts)
    source = _feed_segment(wires.take(wires.tag == 1), fed, junctions_in_use=wires.take(wires.tag == 2).ends_m)
    ground = card(SOMMERFELD_GROUND, 0, 0, 0, *SOILS[soil]) if soil in SOILS else card(PERFECT_GROUND)
    loads = (card(4, 1, source, source, loss_ohm),) if loss_ohm > 0 else ()
    model = WireModel(wires, Setup((card(0, 1, source, 0, 1),), loads, ground=ground, thick_wires=True))
    if soil in SOILS and model.touches_ground:
        raise InputError(say("drawn_model.real_soil"))
    return replace(model, by_galerkin=soil not in SOILS and len(conductors) > 1)


def _with_insulators(conductor: Conductor, bonded: bool) -> Metres:
    """Guys stop short of their anchor and, unless bonded, of the mast. A mere support stops short of its wire."""
    points = conductor.points_m.copy()
    if conductor.role in ("guy", "mast") and not conductor.feed:
        for end, neighbour in [(-1, -2)] + [(0, 1)] * (conductor.role == "guy" and not bonded):
            points[end] += (conductor.points_m[neighbour] - conductor.points_m[end]) * INSULATOR_SHARE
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


def _feed_segment(wires: Wires, fed: Conductor, junctions_in_use: Metres) -> int:
    """The number, within the fed conductor, of the segment that holds the source."""
    share = 0.5
    if fed.feed != "center":
        first, last = fed.points_m[0], fed.points_m[-1]
        from_last = last[2] < first[2] and (fed.feed == "base" or last[2] < TOUCHING_M)
        end = last if from_last else first
        joined = (
            end[2] < TOUCHING_M
            or norm(np.vstack([junctions_in_use, last if end is first else first]) - end).min() <= JUNCTION_M
        )
        # A source needs metal on both sides, so a free end keeps a short counterpoise.
        share = abs(from_last - (0.0 if joined else INSULATOR_SHARE))
    ends_m = np.cumsum(np.repeat(wires.length_m / wires.segments, wires.segments))
    return min(int(np.searchsorted(ends_m, share * ends_m[-1])), len(ends_m) - 1) + 1
