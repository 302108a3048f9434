"""The field at points in space, stated plainly, to be read beside docs/method.md.

Zones and verdicts use `evaluate.bounds`, which is fast and errs upward. The tests hold it to this module.
"""

import numpy as np

from rnimap.common.arrays import Metres
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import POINT, SEGMENT
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Sums

_STEPS = 200
"""The structure is sampled at this many points along each of its dimensions."""


def sums_at(scene: Scene, frame: Frames, points: Metres) -> Sums:
    """Σ (E / heating limit)² and Σ E / stimulation limit, at points given as east, north and height in the frame."""
    heating, stimulation = np.zeros((2, len(points)))
    for emitter in range(scene.count):
        terms = lay_out(scene, frame, np.array([0]), np.array([emitter]))
        shares = [_shares_of_limits(scene, terms.take(terms.part == part), points) for part in np.unique(terms.part)]
        # An antenna counts by its strongest part, and antennas that never emit together by the strongest of them.
        heating += np.max([of_heating for of_heating, _ in shares], axis=0) ** 2
        stimulation += np.max([of_stimulation for _, of_stimulation in shares], axis=0)
    return Sums(heating, stimulation)


def _shares_of_limits(scene: Scene, part: Terms, points: Metres) -> tuple[Metres, Metres]:
    """E over each limit. For the formula that is d / r: the safety distance over the distance to the structure."""
    distance_m = np.min([_distance_m(part.take(piece), points) for piece in range(len(part))], axis=0)
    term = part.take(slice(1))
    falloff = scene.models[term.model[0]].value(term, points, np.maximum(distance_m, NEAREST_M))
    heating_m, stimulation_m = np.sqrt(term.strengths.heating_m2), term.strengths.stimulation_m
    return heating_m * np.sqrt(falloff.heating), stimulation_m * np.sqrt(falloff.stimulation)


def _distance_m(piece: Terms, points: Metres) -> Metres:
    """To the nearest point of one piece: an upright or a ball, a wire or curtain, or a triangle of a surface."""
    along, across = np.meshgrid(*[np.linspace(0, 1, _STEPS)] * 2)
    if piece.kind in (POINT, SEGMENT):
        along, across = along[0], np.zeros(_STEPS)
    first, second, third = piece.corners
    # `along` runs from the first corner to the opposite side, and `across` along that side.
    x, y = (first + along.reshape(-1, 1) * (second - first + across.reshape(-1, 1) * (third - second))).T
    top = piece.top_m[0] + along.ravel() * (piece.top_m[1] - piece.top_m[0])
    east, north, height = points.T[..., None]
    # Where the piece's height is unknown, it is taken to be the point's own.
    above_or_below = np.nan_to_num(height - np.clip(height, top - piece.depth_m, top))
    return np.asarray(np.sqrt((east - x) ** 2 + (north - y) ** 2 + above_or_below**2).min(axis=1) - piece.girth_m)
