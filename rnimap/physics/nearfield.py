"""The cases in which the far-field formula is doubtful."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres, Texts
from rnimap.common.notes import Flag
from rnimap.common.quantities import Spectrum
from rnimap.physics.formula import DEFAULT_K, LIGHT_SPEED_M_MHZ

DIRECTIVE_GAIN_RATIO = 3.98  # 6 dBi
GUYS_RADIATE_BELOW_MHZ = 0.1
STRONG_RERADIATION_MHZ = (1.0, 30.0)
RESONANT_SIZE_WAVELENGTHS = 0.225  # a quarter-wave antenna is cut up to a tenth short
SHORT_WIRE_WAVELENGTHS = 2 * RESONANT_SIZE_WAVELENGTHS
SHORT_WIRE_BANDS_MHZ = (1.6, 30.0)
"""Where amateurs shorten their antennas. Below, every mast is short, and the formula is the customary rule."""
CLEAR_EXCESS = 1.2
"""Beyond λ/π an elementary antenna is within 12 % of its far field, so a lesser excess is no reactive field."""
MONOPOLE_EXCESS, DIPOLE_EXCESS = 1.3, 2.6
"""A short wire's field is at most this many times (λ/2ℓ)² that of an elementary dipole far away.

The square is that of a lossless wire, whose current grows as λ/ℓ and its charge a metre as (λ/ℓ)². The factors cover
nec2c on loaded and unloaded wires over soil and roofs: see docs/margins.md.
"""
LOW_WIRE_WAVELENGTHS = 0.15
"""Below this height, a level wire and its image in the ground nearly cancel, so the same power takes more current."""
MOST_LOW_WIRE_EXCESS = 4.0
"""On power. A wire that is lower still loses as much in the soil as it gains."""
BEAM_SIZE_WAVELENGTHS = 0.3
"""The most compact beams, such as the Moxon and the hexagonal beam, are a little larger than this."""


def wavelengths_m(spectra: Sequence[Spectrum]) -> tuple[Metres, Metres]:
    """The shortest and longest wavelength of each spectrum; NaN for an empty one."""
    highest = [max((high for _, high in spectrum), default=np.nan) for spectrum in spectra]
    lowest = [min((low for low, _ in spectrum), default=np.nan) for spectrum in spectra]
    return LIGHT_SPEED_M_MHZ / np.array(highest), LIGHT_SPEED_M_MHZ / np.array(lowest)


def reactive_radius_m(wavelength_m: Metres) -> Metres:
    """λ/2π, or 0 where the wavelength is unknown."""
    return np.nan_to_num(wavelength_m / (2 * np.pi))


def longest_short_wave_m(spectrum: Spectrum) -> float:
    """The longest wavelength of the spectrum within SHORT_WIRE_BANDS_MHZ; NaN if it has none there."""
    first, last = SHORT_WIRE_BANDS_MHZ
    lowest_mhz = min((max(low, first) for low, high in spectrum if low <= last and high >= first), default=np.nan)
    return LIGHT_SPEED_M_MHZ / lowest_mhz


def low_wire_excess(lowest_m: Metres, wavelength_m: Metres) -> Floats:
    """How many times the formula's power density a full-size wire may give, by the height of its lowest end.

    λ/4h was fitted to nec2c over soil: see docs/margins.md.
    """
    excess = wavelength_m / np.maximum(4 * lowest_m, wavelength_m / MOST_LOW_WIRE_EXCESS)
    return np.where(lowest_m < LOW_WIRE_WAVELENGTHS * wavelength_m, excess, 1)


class ReactiveRemarks(NamedTuple):
    warned: Mask
    """The distance may be too small, by as much as the bound shows."""
    noted: Mask
    """The distance is under λ/2π, but the antenna is large or the distance already covers the bound."""


@dataclass(frozen=True)
class Builds:
    """What is known of how antennas are built, which decides whether they take the bound of `physics.small`."""

    kind: Texts
    size_m: Metres
    """NaN or 0 if unknown."""
    wire_m: Metres
    """The length from tip to tip, a monopole's image included. NaN if unknown."""
    feed: Texts
    """None if not stated. A stated one shows that the whole antenna is described."""
    is_monopole: Mask
    longest_m: Metres
    """The longest wavelength. Where it is NaN, nothing can be judged."""
    longest_short_wave_m: Metres
    floor: bool
    """The user asks for the bound wherever it may be needed."""

    @cached_property
    def may_be_small(self) -> Mask:
        """True for the kind `small`, and for whatever is not shown to be a panel, a dish, or about λ/4 or more."""
        is_large = self._is_aperture | (self.size_m >= RESONANT_SIZE_WAVELENGTHS * self.longest_m)
        is_large = is_large | (self.wire_m >= SHORT_WIRE_WAVELENGTHS * self.longest_m)
        return np.asarray((self._is_said_small | ~is_large) & ~np.isnan(self.longest_m))

    @cached_property
    def is_short(self) -> Mask:
        """True for a wire that is well under half a wavelength at some frequency up to 30 MHz."""
        is_low = self.longest_m >= LIGHT_SPEED_M_MHZ / SHORT_WIRE_BANDS_MHZ[1]
        is_wire = ~self._is_aperture & ~self._is_said_small
        return np.asarray(is_wire & is_low & (self.wire_m < SHORT_WIRE_WAVELENGTHS * self.longest_m))

    @cached_property
    def takes_bound(self) -> Mask:
        is_whole = np.not_equal(self.feed, np.array(None))
        is_short_on_short_waves = self.wire_m < SHORT_WIRE_WAVELENGTHS * self.longest_short_wave_m
        return np.asarray(self._counts_as_small | (self.is_short & (self.floor | (is_whole & is_short_on_short_waves))))

    @cached_property
    def excess_per_m2(self) -> Floats:
        """Times λ², the most by which a short wire exceeds an elementary dipole's far field. Else infinite.

        A wire that may be fed at its end has no such ceiling: its charge can crowd onto a short counterpoise.
        """
        factor = np.select([self.is_monopole, self.feed == "center"], [MONOPOLE_EXCESS, DIPOLE_EXCESS], np.inf)
        return np.where(self.is_short & ~self._counts_as_small, factor / (2 * self.wire_m) ** 2, np.inf)

    def reactive_remarks(self, formula_m: Metres, bound_m: Metres) -> ReactiveRemarks:
        """Given the distances by the formula and by the bound. An antenna that takes the bound gets neither remark."""
        is_reactive = formula_m < reactive_radius_m(self.longest_m)
        is_exceeded = bound_m > formula_m
        is_clearly_exceeded = (formula_m < 2 * reactive_radius_m(self.longest_m)) & (bound_m > CLEAR_EXCESS * formula_m)
        warned = self.may_be_small & ((is_reactive & is_exceeded) | is_clearly_exceeded)
        warned |= self.is_short & is_exceeded & (formula_m < self.longest_m)
        return ReactiveRemarks(warned & ~self.takes_bound, is_reactive & ~warned & ~self.takes_bound)

    def is_too_small_for_a_beam(self, is_directive: Mask) -> Mask:
        """True where the size is given, and no Yagi could be so small on the lowest band."""
        is_too_small = (self.size_m > 0) & (self.size_m < BEAM_SIZE_WAVELENGTHS * self.longest_m)
        return np.asarray(is_directive & is_too_small & ~self._is_aperture & ~self._is_said_small)

    @cached_property
    def _is_aperture(self) -> Mask:
        return np.asarray((self.kind == "panel") | (self.kind == "dish"))

    @cached_property
    def _is_said_small(self) -> Mask:
        return np.asarray(self.kind == "small")

    @property
    def _counts_as_small(self) -> Mask:
        return np.asarray(self.may_be_small & (self._is_said_small | self.floor))


def near_field_flags(
    spectra: Sequence[Spectrum],
    spectrum: Indices,
    distance_m: Any,
    gain_ratio: Any,
    size_m: Any,
    k: Any,
    has_supports: Any,
    patterned: Any = False,
) -> Indices:
    """The near-field notes of each antenna. `spectrum` indexes `spectra`; unknown gains and sizes are NaN.

    The formula overestimates a directive antenna's near field only at full gain, so not where a pattern is applied
    (`patterned`), and only outside the reactive field of its elements.
    """
    shortest_m, longest_m = (wavelength[spectrum] for wavelength in wavelengths_m(spectra))
    first, last = STRONG_RERADIATION_MHZ
    reradiated = np.array([any(low <= last and high >= first for low, high in each) for each in spectra])
    directive = (gain_ratio >= DIRECTIVE_GAIN_RATIO) | (np.isnan(gain_ratio) & (size_m > 2 * longest_m))
    is_reactive = distance_m < reactive_radius_m(longest_m)
    overestimated = directive & np.logical_not(patterned | is_reactive)
    cases = {
        Flag.DIRECTIVE_NEAR_FIELD: overestimated & (distance_m < 2 * size_m**2 / shortest_m),
        Flag.WIRE_NEAR_FIELD: ~directive & (distance_m < 3 * longest_m),
        Flag.NO_SUPPORTS: (longest_m > LIGHT_SPEED_M_MHZ / GUYS_RADIATE_BELOW_MHZ) & np.logical_not(has_supports),
        Flag.LOW_REFLECTION: reradiated[spectrum] & (k < DEFAULT_K),
    }
    return np.asarray(sum(np.where(applies, int(flag), 0) for flag, applies in cases.items()))
