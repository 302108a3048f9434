"""A bound on the near field of small loops, short whips and shortened wires.

It comes from the exact fields of the elementary dipole and loop, so it needs no solver. A wire that is only a little
short stays far under it, and has a lower ceiling of its own.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from rnimap.common.arrays import Columns, Floats, Indices, Metres
from rnimap.common.quantities import Spectrum
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ, LOWEST_DUTY, field_at_one_metre_v_m
from rnimap.physics.limits import FREE_SPACE_IMPEDANCE_OHM, Curve, Level

DIRECTIVITY = 1.5
LEAST_K = 2.0
"""On the ground, a small antenna and its image fill half the space. A quoted gain may include that, but P cannot."""
_NEWTON_STEPS = 6
"""The first guess is within a third of the root, so six steps reach the precision of a float."""


def radiated_power_w(power_w: ArrayLike, eirp_w: ArrayLike) -> Floats:
    """The power for the bound: that at the antenna, or where it is NaN the most that the EIRP allows, EIRP / 1.5."""
    return np.where(np.isnan(power_w), np.divide(eirp_w, DIRECTIVITY), power_w)


def field_bound_v_m(power_w: ArrayLike, k: ArrayLike, frequency_mhz: ArrayLike, distance_m: ArrayLike) -> Floats:
    """What neither E nor 377·H exceeds round a lossless elementary dipole or loop, in rms V/m.

        √(45·k·P) · β · √(1 + u²) · max(u, 2·u²),    β = 2π/λ,  u = 1/(β·r)

    The first term is the dipole's H (the loop's E) broadside, and the second its radial field on the axis. P is the
    power at the antenna in watts, r the distance in metres, and k the reflection factor, which counts as at least 2.
    """
    beta = _wavenumber(frequency_mhz)
    u = 1 / (beta * np.asarray(distance_m))
    return np.asarray(_amplitude_v(power_w, k) * beta * np.sqrt(1 + u**2) * np.maximum(u, 2 * u**2))


def bound_distance_m(power_w: ArrayLike, k: ArrayLike, frequency_mhz: ArrayLike, limit_v_m: ArrayLike) -> Metres:
    """The distance at which `field_bound_v_m` falls to a finite limit."""
    beta = _wavenumber(frequency_mhz)
    amplitude_v = np.maximum(_amplitude_v(power_w, k), 1e-30)  # no power gives no distance, without dividing by 0
    squared = (np.asarray(limit_v_m) / (amplitude_v * beta)) ** 2
    # With v = u², the broadside term meets the limit at v² + v = squared, and the axial one at v³ + v² = squared / 4.
    broadside = 2 * squared / (1 + np.sqrt(1 + 4 * squared))
    axial = np.minimum(np.cbrt(squared / 4), np.sqrt(squared / 4))
    for _ in range(_NEWTON_STEPS):
        axial = axial - (axial**3 + axial**2 - squared / 4) / (3 * axial**2 + 2 * axial)
    return np.where(np.greater(power_w, 0), 1 / (beta * np.sqrt(np.minimum(broadside, axial))), 0.0)


@dataclass(frozen=True)
class Bound(Columns):
    """The bound of some antennas against the limits of one sum.

    The first two columns are (antenna, case): each frequency at which the bound can be worst, and the limit there.
    """

    frequency_mhz: Floats
    limit_v_m: Floats
    power_w: Floats
    k: Floats
    ceiling_m: Metres
    """A short wire's field over its limit never exceeds this over the distance. Infinite for any other antenna."""

    @classmethod
    def of(cls, frequency_mhz: Floats, limit_v_m: Floats, power_w: Floats, k: Floats, excess_per_m2: Floats) -> "Bound":
        has_ceiling = np.isfinite(excess_per_m2)
        excess = np.where(has_ceiling, excess_per_m2, 0)[:, None] * (LIGHT_SPEED_M_MHZ / frequency_mhz) ** 2
        ceiling_m = _amplitude_v(power_w, k) * (excess / limit_v_m).max(axis=1)
        return cls(frequency_mhz, limit_v_m, power_w, k, np.where(has_ceiling, ceiling_m, np.inf))

    def share_at(self, distance_m: Metres) -> Floats:
        """The field over its limit, at the worst frequency."""
        power_w, k = self.power_w[..., None], self.k[..., None]
        field_v_m = field_bound_v_m(power_w, k, self.frequency_mhz, distance_m[..., None])
        return np.asarray(np.minimum((field_v_m / self.limit_v_m).max(axis=-1), self.ceiling_m / distance_m))

    @property
    def distance_m(self) -> Metres:
        """Where that share falls to 1. It is 0 where the sum does not apply, or the frequency is unknown."""
        applies = np.isfinite(self.limit_v_m)
        power_w, limit_v_m = np.where(applies, self.power_w[:, None], 0), np.where(applies, self.limit_v_m, 1)
        each_m = bound_distance_m(power_w, self.k[:, None], self.frequency_mhz, limit_v_m)
        return np.asarray(np.minimum(each_m.max(axis=1), self.ceiling_m))


def bounds_at_level(
    level: Level,
    spectra: Sequence[Spectrum],
    spectrum: Indices,
    power_w: ArrayLike,
    k: ArrayLike,
    duty: ArrayLike,
    excess_per_m2: ArrayLike = np.inf,
) -> tuple[Bound, Bound]:
    """The bound of each antenna against a level's heating limits, and against its stimulation limits.

    `spectrum` indexes `spectra`, whose worst frequency governs. The limit is the lower of that for E and 377 times
    that for H. Duty scales heating alone. `excess_per_m2` is that of `nearfield.Builds`.
    """
    peak_w, each_k, excess, _ = np.broadcast_arrays(power_w, k, excess_per_m2, spectrum)
    mean_w = peak_w * np.maximum(duty, LOWEST_DUTY)
    heating_mhz, heating_v_m = _critical_table(level.heating, level.magnetic_heating, spectra)
    stimulation_mhz, stimulation_v_m = _critical_table(level.stimulation, level.magnetic_stimulation, spectra)
    return (
        Bound.of(heating_mhz[spectrum], heating_v_m[spectrum], mean_w, each_k, excess),
        Bound.of(stimulation_mhz[spectrum], stimulation_v_m[spectrum], peak_w, each_k, excess),
    )


def _critical_limits(electric: Curve, magnetic: Curve, spectrum: Spectrum) -> list[tuple[float, float]]:
    """The frequencies at which the bound can be worst, each with a limit in V/m.

    On logarithmic scales the bound is convex in frequency and a band's limit is straight, so they are the bands' ends.
    """
    return [
        (limit.frequency_mhz, limit.value * to_v_m)
        for curve, to_v_m in ((electric, 1.0), (magnetic, FREE_SPACE_IMPEDANCE_OHM))
        for limit in curve.at_ends(spectrum)
    ]


def _critical_table(electric: Curve, magnetic: Curve, spectra: Sequence[Spectrum]) -> tuple[Floats, Floats]:
    """Those frequencies and limits for many spectra, as (spectrum, case). Spare cases have an infinite limit."""
    cases = [sorted(set(_critical_limits(electric, magnetic, each))) for each in spectra]
    most = max(1, *map(len, cases))
    table = np.array([each + [(1.0, np.inf)] * (most - len(each)) for each in cases])
    return table[..., 0], table[..., 1]


def _wavenumber(frequency_mhz: ArrayLike) -> Floats:
    return np.asarray(np.multiply(frequency_mhz, 2 * np.pi / LIGHT_SPEED_M_MHZ))


def _amplitude_v(power_w: ArrayLike, k: ArrayLike) -> Floats:
    return np.asarray(field_at_one_metre_v_m(np.multiply(power_w, DIRECTIVITY), np.maximum(k, LEAST_K)))
