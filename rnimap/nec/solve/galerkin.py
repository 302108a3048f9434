"""A second solver, for drawn models of several conductors, over perfect ground or in free space.

NEC-2 shares the charge between the wires of a junction by a fixed rule, which fails where a thin guy meets a thick
mast. Here the current is linear along each segment, the charge is free, and the equations are tested with the
current's own shapes (Galerkin's method), so that power is conserved by construction.

With G = exp(−jkR)/R and η the impedance of free space, the impedance between two shapes of current f and g is

    Z = η/4π · ∬ (jk · f·g + f′·g′ / jk) · G

over the wires, where f′ is the slope of f along its wire, which gives the charge. A perfect ground adds the mirror
image of each wire, with the opposite sign.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from rnimap.common.arrays import Columns, Floats, Indices, Metres, batches
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.deck.loads import segment_index
from rnimap.nec.solve.near_fields import MIRROR, OHMS
from rnimap.nec.wire_model import WireModel
from rnimap.nec.wires import Wires
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ

Complex = NDArray[np.complex128]
MARGIN = 1.01
"""On models that both solve well, its fields are up to this much under NEC-2's."""
_PIECES_TO_SOLVE = 4
_PIECES_FOR_FIELDS = 1
"""Into how many pieces a segment is cut for the integrals. Fields are asked for further away, so they need fewer."""
_PAIRS_AT_ONCE_TO_SOLVE = 200_000
_PAIRS_AT_ONCE_FOR_FIELDS = 10_000
_SAME_PLACE_M = 1e-6


@dataclass(frozen=True)
class _Pieces(Columns):
    """Short parts of segments, each with an even current and charge."""

    centre_m: Metres
    direction: Floats
    length_m: Metres
    radius_m: Metres


def _nodes(segments: Wires) -> Indices:
    """For each end of a segment, the first of the ends that lie at the same place."""
    return np.array([min(near) for near in KDTree(segments.ends_m).query_ball_point(segments.ends_m, _SAME_PLACE_M)])


def _shapes(segments: Wires) -> tuple[csr_array, csr_array]:
    """Each unknown's current at the start of each segment, and at its end, as (segment, unknown).

    An unknown is a unit current through a node, which falls to 0 at the far ends of its segments. It comes in by the
    node's first segment and leaves by one of the others. Each segment on the ground has one that comes from it.
    """
    count = len(segments)
    node = _nodes(segments)
    leaving = np.repeat([1.0, -1.0], count)  # By end: the sign of a current that flows away from its node.
    on_the_ground = segments.ends_m[:, 2] < _SAME_PLACE_M
    grounded = np.flatnonzero(on_the_ground)
    outward = np.flatnonzero((node != np.arange(2 * count)) & ~on_the_ground)
    unknown = np.concatenate([np.arange(len(outward)), np.arange(len(outward) + len(grounded))])
    end = np.concatenate([node[outward], outward, grounded])
    sign = np.concatenate([-leaving[node[outward]], leaving[outward], leaving[grounded]])
    at_ends = csr_array((sign, (end, unknown)), shape=(2 * count, len(outward) + len(grounded)))
    return at_ends[:count], at_ends[count:]


def _in_pieces(segments: Wires, parts: int, has_ground: bool) -> tuple[_Pieces, csr_array, csr_array]:
    """The pieces followed by their images. Then each unknown's current, and its slope, as (piece, unknown)."""
    segment = np.repeat(np.arange(len(segments)), parts)
    along = np.tile((np.arange(parts) + 0.5) / parts, len(segments))
    step_m = (segments.end_m - segments.start_m)[segment]
    length_m = segments.length_m[segment]
    centre_m = segments.start_m[segment] + along[:, None] * step_m
    direction = step_m / length_m[:, None]
    real = _Pieces(centre_m, direction, length_m / parts, segments.radius_m[segment])
    image = _Pieces(centre_m * MIRROR, direction * MIRROR, real.length_m, real.radius_m)

    image_sign = -1 if has_ground else 0  # In free space the images carry nothing.
    sign = np.repeat([1, image_sign], len(segment))[:, None]
    along, length_m = np.tile(along, 2)[:, None], np.tile(length_m, 2)[:, None]
    at_start, at_end = (each[np.tile(segment, 2)] for each in _shapes(segments))
    current = at_start * (sign * (1 - along)) + at_end * (sign * along)
    slope = (at_end - at_start) * (sign / length_m)
    return _Pieces.join([real, image]), csr_array(current), csr_array(slope)


def _potentials(points_m: Metres, least_m: Metres, pieces: _Pieces, k: float) -> tuple[Complex, Floats, Complex]:
    """The integral of exp(-jkR)/R along each piece, as (point, piece), and its gradient in two parts.

    The gradient is the first part times the piece's direction, plus the second times the vector from its centre.
    `k` is 2π over the wavelength. No point counts as nearer to a piece's line than `least_m`, or than its radius.
    """
    along_m = points_m @ pieces.direction.T - (pieces.centre_m * pieces.direction).sum(axis=1)
    range_m2 = cdist(points_m, pieces.centre_m, "sqeuclidean")
    aside_m2 = np.maximum(range_m2 - along_m**2, np.maximum(least_m, pieces.radius_m) ** 2)
    from_start_m, from_end_m = along_m + pieces.length_m / 2, along_m - pieces.length_m / 2
    to_start_m, to_end_m = np.sqrt(from_start_m**2 + aside_m2), np.sqrt(from_end_m**2 + aside_m2)
    # 1/R is integrated exactly. What remains is smooth, and is taken at the centre.
    static = np.log((to_start_m + to_end_m + pieces.length_m) / (to_start_m + to_end_m - pieces.length_m))
    outward = (from_start_m / to_start_m - from_end_m / to_end_m) / aside_m2
    range_m = np.sqrt(np.maximum(range_m2, 1e-18))
    inverse_m = 1 / range_m
    phase = k * range_m
    wave = np.empty(phase.shape, dtype=complex)
    wave.real, wave.imag = np.cos(phase), -np.sin(phase)
    remainder = (wave - 1) * (pieces.length_m * inverse_m)
    slope = (wave * (-1j * k * pieces.length_m) - remainder) * inverse_m**2
    return static + remainder, 1 / to_start_m - 1 / to_end_m + along_m * outward, slope - outward


class GalerkinSolution:
    """Takes voltage sources in phase, and loads that are resistances on one segment, as drawn models have."""

    def __init__(self, model: WireModel, frequency_mhz: float) -> None:
        self.k = 2 * np.pi * frequency_mhz / LIGHT_SPEED_M_MHZ
        segments = model.wires.in_segments()
        at_start, at_end = _shapes(segments)

        def through(tag: float, number: float) -> Floats:
            """Each unknown's current through the middle of one segment."""
            return np.asarray(((at_start + at_end) / 2)[[segment_index(segments, tag, number)]].toarray()[0])

        impedance = self._impedances(segments, model.setup.has_ground)
        for _, tag, number, _, resistance_ohm, *_ in model.setup.loads:
            impedance += resistance_ohm * np.outer(through(tag, number), through(tag, number))
        feed = np.sum([volts * through(tag, number) for _, tag, number, _, volts, *_ in model.setup.sources], axis=0)
        unknowns = np.linalg.solve(impedance, feed)
        input_w = (feed @ unknowns).real
        if not 0 < input_w < np.inf:
            raise InputError(say("solver.no_power"))
        unknowns /= np.sqrt(input_w)
        self.pieces, current, slope = _in_pieces(segments, _PIECES_FOR_FIELDS, model.setup.has_ground)
        self.current, self.slope = current @ unknowns, slope @ unknowns

    def _impedances(self, segments: Wires, has_ground: bool) -> Complex:
        """The matrix Z of the module's formula, in ohms. Only the real pieces are tested, and not their images."""
        pieces, current, slope = _in_pieces(segments, _PIECES_TO_SOLVE, has_ground)
        impedance = np.zeros((current.shape[1],) * 2, dtype=complex)
        for rows in batches(np.full(len(pieces) // 2, len(pieces)), _PAIRS_AT_ONCE_TO_SOLVE):
            tested = pieces.take(rows)
            potential = _potentials(tested.centre_m, tested.radius_m[:, None], pieces, self.k)[0]
            potential *= OHMS * tested.length_m[:, None]
            aligned = potential * (tested.direction @ pieces.direction.T)
            here = np.union1d(current[rows].indices, slope[rows].indices)
            impedance[here] += 1j * self.k * (current[rows][:, here].T @ (aligned @ current))
            impedance[here] += slope[rows][:, here].T @ (potential @ slope) / (1j * self.k)
        return impedance

    def near_fields(self, points_m: Metres) -> Floats:
        """RMS E in V/m and H in A/m at each point, for one watt of input."""
        pieces = self.pieces
        slope = self.slope[:, None]
        fields = np.empty((len(points_m), 2))
        current = self.current[:, None] * pieces.direction
        moment = np.cross(pieces.centre_m, current)
        for rows in batches(np.full(len(points_m), len(pieces)), _PAIRS_AT_ONCE_FOR_FIELDS):
            at_m = points_m[rows]
            potential, lengthwise, radial = _potentials(at_m, np.zeros(1), pieces, self.k)
            from_charge = lengthwise @ (slope * pieces.direction) + at_m * (radial @ slope)
            from_charge -= radial @ (slope * pieces.centre_m)
            electric = OHMS * (from_charge / (1j * self.k) - 1j * self.k * (potential @ current))
            magnetic = (np.cross(at_m, radial @ current) - radial @ moment) / (4 * np.pi)
            fields[rows] = np.linalg.norm([electric, magnetic], axis=2).T
        return fields
