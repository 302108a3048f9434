"""The near field of known currents on wires, in free space or over a perfect ground.

With G = exp(−jkR)/R, η the impedance of free space, and I′ the slope of the current along its wire,

    E = η/4π · (∇∫ I′·G / jk − jk · ∫ I·G)        H = 1/4π · ∇ × ∫ I·G

Each short piece of wire is integrated from its two Gauss points. For most pairs of a point and a piece that is accurate
to a thousandth, and single precision serves. For a near pair, the part 1/R of G is integrated exactly.
"""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Columns, Complex, Floats, Indices, Metres, batches, norm

OHMS = 29.98
"""The impedance of free space over 4π."""
GAUSS_POINTS = np.array([-0.5, 0.5]) / np.sqrt(3)
"""From a piece's centre, as shares of its length."""
MIRROR = np.array([1.0, 1.0, -1.0])
_NEAR_IN_LENGTHS = 2.5
_NEAR_IN_SIZES = 0.001
"""A point is near a piece within so many of its lengths, or within this share of the whole structure's size."""
_PAIRS_AT_ONCE = 32_000
_POINTS_AT_ONCE = 2000


@dataclass(frozen=True)
class Filaments(Columns):
    """Straight pieces of wire, along each of which both the current and its slope are nearly linear."""

    centre_m: Metres
    direction: Floats
    length_m: Metres
    radius_m: Metres
    current: Complex
    slope: Complex
    """In A and A/m, as (piece, Gauss point)."""

    @property
    def gauss_points_m(self) -> Metres:
        """As (piece, Gauss point, axis)."""
        along_m = self.length_m[:, None] * GAUSS_POINTS
        return np.asarray(self.centre_m[:, None] + along_m[..., None] * self.direction[:, None])

    def with_images(self) -> "Filaments":
        """A perfect ground adds the mirror image of each wire, with the opposite sign."""
        mirrored = replace(self, centre_m=self.centre_m * MIRROR, direction=self.direction * MIRROR)
        return Filaments.join([self, replace(mirrored, current=-self.current, slope=-self.slope)])


class NearFields:
    def __init__(self, filaments: Filaments, k: float) -> None:
        """`k` is 2π over the wavelength."""
        self._filaments, self._k = filaments, k
        nodes_m = filaments.gauss_points_m.reshape(-1, 3)
        self._origin_m = nodes_m.mean(axis=0)
        nodes_m = nodes_m - self._origin_m
        self._nodes_m = np.ascontiguousarray(nodes_m.T, dtype=np.float32)
        near_m = np.maximum(_NEAR_IN_LENGTHS * filaments.length_m, _NEAR_IN_SIZES * np.abs(nodes_m).max())
        self._near_m = near_m.astype(np.float32)

        weight_m = filaments.length_m[:, None] / 2
        current = ((weight_m * filaments.current)[..., None] * filaments.direction[:, None]).reshape(-1, 3)
        slope = (weight_m * filaments.slope).reshape(-1, 1)
        # The gradient of G lies along point − node. Its sums are split in two, so that each is a product of matrices.
        self._currents = _as_reals(current)
        self._moments = _as_reals(np.hstack([slope, slope * nodes_m, current, np.cross(nodes_m, current)]))

    def at(self, points_m: Metres) -> Floats:
        """The magnitudes of E in V/m and of H in A/m, as (point, field)."""
        fields = np.empty((len(points_m), 2))
        for rows in batches(np.ones(len(points_m)), _POINTS_AT_ONCE):
            integrals, point, piece = self._of_far_pieces(points_m[rows])
            np.add.at(integrals, point, _of_near_pieces(points_m[rows][point], self._filaments.take(piece), self._k))
            potential, gradient, curl = integrals.swapaxes(0, 1)
            electric = OHMS * (gradient / (1j * self._k) - 1j * self._k * potential)
            fields[rows] = np.linalg.norm([electric, curl / (4 * np.pi)], axis=2).T
        return fields

    def _of_far_pieces(self, points_m: Metres) -> tuple[Complex, Indices, Indices]:
        """∫I·G, ∇∫I′·G and ∇×∫I·G as (point, integral, axis), and the near pairs that these leave out."""
        points_m = points_m - self._origin_m
        potential = np.empty((len(points_m), 3), dtype=complex)
        moments = np.empty((len(points_m), 10), dtype=complex)
        near_pairs = []
        for rows in batches(np.full(len(points_m), len(self._currents)), _PAIRS_AT_ONCE):
            x, y, z = points_m[rows].astype(np.float32).T[..., None] - self._nodes_m[:, None]
            range_m = np.sqrt(x * x + y * y + z * z)
            pair = np.flatnonzero(range_m[:, ::2] < self._near_m)
            near_pairs.append(pair + rows.start * len(self._near_m))
            inverse = 1 / np.maximum(range_m, self._near_m.min() / 2)
            inverse.reshape(-1, 2)[pair] = 0
            phase = range_m * np.float32(self._k)
            real, lagging = np.cos(phase) * inverse, np.sin(phase) * inverse
            potential[rows] = _product(real, lagging, self._currents)
            inverse *= inverse
            moments[rows] = -_product(
                (real + phase * lagging) * inverse, (lagging - phase * real) * inverse, self._moments
            )

        gradient = points_m * moments[:, :1] - moments[:, 1:4]
        curl = np.cross(points_m, moments[:, 4:7]) - moments[:, 7:]
        point, piece = np.divmod(np.concatenate(near_pairs), len(self._near_m))
        return np.stack([potential, gradient, curl], axis=1), point, piece


def _as_reals(values: Complex) -> Floats:
    return np.ascontiguousarray(values, dtype=np.complex64).view(np.float32)


def _product(real: Floats, lagging: Floats, sources: Floats) -> Complex:
    """(real − j·lagging) @ sources, which are given `_as_reals`."""
    return np.asarray((real @ sources).view(np.complex64) - 1j * (lagging @ sources).view(np.complex64))


def _of_near_pieces(points_m: Metres, pieces: Filaments, k: float) -> Complex:
    """The same three integrals, for pairs of a point and a piece. No point counts as within its wire."""
    direction, length_m = pieces.direction, pieces.length_m
    offset_m = points_m - pieces.centre_m
    along_m = (offset_m * direction).sum(axis=1)
    aside_m = offset_m - along_m[:, None] * direction
    aside_m2 = np.maximum(norm(aside_m), pieces.radius_m * (np.abs(along_m) < length_m / 2) + 1e-6 * length_m) ** 2

    # The exact integrals of uⁿ/R and uⁿ/R³, where u runs along the piece from the point's foot.
    first_m, last_m = -length_m / 2 - along_m, length_m / 2 - along_m
    to_first_m, to_last_m = np.sqrt(first_m**2 + aside_m2), np.sqrt(last_m**2 + aside_m2)
    over_r = np.arcsinh(last_m / np.sqrt(aside_m2)) - np.arcsinh(first_m / np.sqrt(aside_m2)), to_last_m - to_first_m
    spanned = last_m / to_last_m - first_m / to_first_m
    over_r3 = spanned / aside_m2, 1 / to_first_m - 1 / to_last_m, over_r[0] - spanned

    # What remains of G is smooth, and is taken at the Gauss points.
    from_nodes_m = points_m[:, None] - pieces.gauss_points_m
    range_m = np.maximum(norm(from_nodes_m), pieces.radius_m[:, None])
    wave = np.exp(-1j * k * range_m)
    rest = (wave - 1) / range_m * (length_m[:, None] / 2)
    rest_gradient = (1 - wave * (1 + 1j * k * range_m)) / range_m**3 * (length_m[:, None] / 2)

    def integral_and_gradient(at_nodes: Complex) -> tuple[Complex, Complex]:
        rise = (at_nodes[:, 1] - at_nodes[:, 0]) / (np.ptp(GAUSS_POINTS) * length_m)
        at_foot = at_nodes.mean(axis=1) + rise * along_m
        integral = at_foot * over_r[0] + rise * over_r[1] + (at_nodes * rest).sum(axis=1)
        gradient = direction * (at_foot * over_r3[1] + rise * over_r3[2])[:, None]
        gradient -= aside_m * (at_foot * over_r3[0] + rise * over_r3[1])[:, None]
        return integral, gradient + ((at_nodes * rest_gradient)[..., None] * from_nodes_m).sum(axis=1)

    of_current, gradient_of_current = integral_and_gradient(pieces.current)
    _, gradient_of_slope = integral_and_gradient(pieces.slope)
    return np.stack([of_current[:, None] * direction, gradient_of_slope, np.cross(gradient_of_current, direction)], 1)
