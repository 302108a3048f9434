"""NEC-2's current all along its wires, from the values that it gives at the segments' centres.

On each segment the current is a constant, a sine and a cosine. The centre gives one of the three, and NEC-2's own rules
for each end give the other two:

- At a junction the currents add up to 0, and each wire's charge goes as 1 / (ln(2 / ka) − γ), where a is its radius.
- At a free end, a little current flows on to charge the wire's cap: as much as would charge half a radius more of it.
- An end that is joined to the ground has no charge.
"""

import numpy as np
from scipy.sparse import csr_array, diags_array, hstack
from scipy.sparse.linalg import spsolve
from scipy.spatial import KDTree

from rnimap.common.arrays import Complex, Floats, Mask, Metres, spread
from rnimap.nec.solve.near_fields import GAUSS_POINTS, Filaments
from rnimap.nec.wire_model import WireModel
from rnimap.nec.wires import Wires

_JOINED_IN_LENGTHS = 1e-3
"""NEC-2 joins ends that are within this share of a segment's length."""
_LONGEST_PIECE_RAD = 0.2
"""Over so short a part of a wave, a sine is linear to half a percent."""
_CAP_IN_RADII = 0.01
"""The length of the piece that stands for the charge on a cap."""


def filaments_of(model: WireModel, at_centres: Complex, k: float) -> Filaments:
    """`k` is 2π over the wavelength. Images in the ground are left out."""
    segments = model.wires.in_segments()
    ends = _Ends(segments, k, is_joined_to_ground=model.setup.has_ground and model.joined_to_ground)
    odd, even = ends.coefficients(at_centres).reshape(2, -1)
    direction = (segments.end_m - segments.start_m) / segments.length_m[:, None]

    parts = np.ceil(k * segments.length_m / _LONGEST_PIECE_RAD).astype(int)
    segment, rank = spread(parts)
    length_m = (segments.length_m / parts)[segment]
    from_centre_m = (rank + 0.5 - parts[segment] / 2) * length_m
    sine, cosine, versine = _waves(from_centre_m[:, None] + length_m[:, None] * GAUSS_POINTS, k)
    centre_m = (segments.start_m + segments.end_m)[segment] / 2 + from_centre_m[:, None] * direction[segment]
    current = at_centres[segment, None] + odd[segment, None] * sine + even[segment, None] * versine
    slope = odd[segment, None] * cosine + even[segment, None] * sine
    wires = Filaments(centre_m, direction[segment], length_m, segments.radius_m[segment], current, slope)

    capped = np.flatnonzero(ends.is_free) % len(segments)
    end_slope = (ends.slope @ np.concatenate([odd, even]))[ends.is_free]
    cap_slope = np.repeat(end_slope[:, None] / 2 / _CAP_IN_RADII, 2, axis=1)
    radius_m = segments.radius_m[capped]
    cap_m = segments.ends_m[ends.is_free]
    caps = Filaments(cap_m, direction[capped], _CAP_IN_RADII * radius_m, radius_m, 0 * cap_slope, cap_slope)
    return Filaments.join([wires, caps])


def _waves(along_m: Metres, k: float) -> tuple[Floats, Floats, Floats]:
    """sin(ks) / k, cos(ks) and (1 − cos(ks)) / k². The last keeps its digits on a segment of a millionth of a wave."""
    return np.sin(k * along_m) / k, np.cos(k * along_m), 2 * (np.sin(k * along_m / 2) / k) ** 2


class _Ends:
    """All the starts of the segments, and then all their ends. Matrices act on the `coefficients`."""

    def __init__(self, segments: Wires, k: float, is_joined_to_ground: bool) -> None:
        count = len(segments)
        self._outward = np.repeat([-1.0, 1.0], count)
        length_m, self._radius_m = np.tile(segments.length_m, 2), np.tile(segments.radius_m, 2)
        together = KDTree(segments.ends_m).query_ball_point(segments.ends_m, _JOINED_IN_LENGTHS * length_m)
        self._leader = np.array([min(ends) for ends in together])
        self._is_grounded: Mask = is_joined_to_ground & (segments.ends_m[:, 2] < _JOINED_IN_LENGTHS * length_m)
        self.is_free: Mask = (np.bincount(self._leader)[self._leader] == 1) & ~self._is_grounded
        self._share_of_charge = 1 / (np.log(2 / (k * self._radius_m)) - np.euler_gamma)

        of_segment = csr_array((np.ones(2 * count), (np.arange(2 * count), np.tile(np.arange(count), 2))))
        sine, cosine, versine = (diags_array(each) @ of_segment for each in _waves(self._outward * length_m / 2, k))
        self._beyond_centre = hstack([sine, versine], format="csr")
        self.slope = hstack([cosine, sine], format="csr")

    def coefficients(self, at_centres: Complex) -> Complex:
        """Those of the sine on each segment, and then those of the versine. Each end gives one equation."""
        end = np.arange(len(self._leader))
        leads = (self._leader == end) & ~self._is_grounded
        follows = ~leads & ~self._is_grounded
        into_node = csr_array((self._outward * leads[self._leader], (self._leader, end)), shape=(len(end),) * 2)
        charge = diags_array(1 / self._share_of_charge) @ self.slope
        equations = into_node @ self._beyond_centre
        equations += diags_array(self.is_free * self._radius_m / 2 + self._is_grounded) @ self.slope
        equations += diags_array(follows.astype(float)) @ (charge - charge[self._leader])
        return np.asarray(spsolve(equations.astype(complex).tocsc(), -(into_node @ np.tile(at_centres, 2))))
