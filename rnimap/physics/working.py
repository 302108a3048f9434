"""One antenna's safety distance with its whole working: the formula, the near-field bounds and a dish's cap."""

import math
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from rnimap.common.notes import Flag
from rnimap.common.quantities import Spectrum
from rnimap.physics import aperture, formula, nearfield, small
from rnimap.physics.limits import FREE_SPACE_IMPEDANCE_OHM, PEAK_FIELD, Level, Limit

_ONLY_SPECTRUM = np.zeros(1, dtype=int)


class Governing(NamedTuple):
    """The limit that gives the larger distance by the formula."""

    distance_m: float
    limit: Limit
    effect: str


class Cap(NamedTuple):
    """The most that a dish's beam reaches, at peak power."""

    density_w_m2: float
    field_v_m: float
    within_limit: bool


@dataclass(frozen=True)
class Working:
    """An antenna as stated, and what follows for one level. Powers are peak powers; an unknown gain or size is NaN."""

    level: Level
    stated_w: float
    power_is: str = "power"
    """What `stated_w` is: "power" at the transmitter, "eirp" or "erp"."""
    stated_gain_ratio: float = math.nan
    loss_db: float = 0.0
    k: float = formula.DEFAULT_K
    duty: float = 1.0
    spectrum: Spectrum = ()
    kind: str = ""
    size_m: float = math.nan
    feed: str | None = None
    """With "base", the antenna is a vertical, and `size_m` its height."""
    floor: bool = False

    @property
    def lowest_mhz(self) -> float:
        return min((low for low, _ in self.spectrum), default=math.nan)

    @property
    def highest_mhz(self) -> float:
        return max((high for _, high in self.spectrum), default=math.nan)

    @property
    def wavelength_m(self) -> float:
        """The longest."""
        return formula.LIGHT_SPEED_M_MHZ / self.lowest_mhz

    @property
    def gain_is_assumed(self) -> bool:
        return self.power_is == "power" and math.isnan(self.stated_gain_ratio)

    @property
    def gain_ratio(self) -> float:
        """NaN where only the radiated power is stated."""
        if not self.gain_is_assumed:
            return self.stated_gain_ratio
        if self.kind == "dish":
            return float(aperture.implied_gain_ratio(self.size_m, self.highest_mhz))
        return formula.UNKNOWN_GAIN_RATIO

    @property
    def fed_w(self) -> float:
        """The power that reaches the antenna; NaN where only the radiated power is stated."""
        return self.stated_w * 10 ** (-self.loss_db / 10) if self.power_is == "power" else math.nan

    @property
    def eirp_w(self) -> float:
        if self.power_is == "power":
            return self.stated_w * (self.gain_ratio * 10 ** (-self.loss_db / 10))
        return self.stated_w * (formula.EIRP_PER_ERP if self.power_is == "erp" else 1.0)

    @cached_property
    def governing(self) -> Governing:
        heating, stimulation = self.level.heating.worst(self.spectrum), self.level.stimulation.worst(self.spectrum)
        heating_m, stimulation_m = formula.limit_distances_m(
            self.eirp_w, self.k, self.duty, heating.value, stimulation.value
        )
        if heating_m >= stimulation_m:
            return Governing(float(heating_m), heating, "heating")
        return Governing(float(stimulation_m), stimulation, "stimulation")

    @property
    def formula_m(self) -> float:
        return self.governing.distance_m

    @property
    def floor_m(self) -> float:
        return float(nearfield.reactive_radius_m(np.array(self.wavelength_m))) if self.floor else 0.0

    @cached_property
    def bound_m(self) -> float:
        """The distance if this is a small or short antenna, whether or not it is taken for one."""
        return max(float(bound.distance_m[0]) for bound in self._bounds(self.level, self.duty))

    @property
    def takes_bound(self) -> bool:
        return bool(self._build.takes_bound)

    @property
    def distance_m(self) -> float:
        return max(self.formula_m, self.floor_m, self.bound_m if self.takes_bound else 0.0)

    @property
    def reactive(self) -> nearfield.ReactiveRemarks:
        return self._build.reactive_remarks(np.array(self.formula_m), np.array(self.bound_m))

    @property
    def if_a_wire_m(self) -> float | None:
        """The longer distance that it needs if it is a short wire, where its size would also suit a full vertical."""
        if self.feed or self.takes_bound or self.reactive.warned:
            return None
        as_wire = replace(self, feed="end")
        is_short = as_wire._build.is_short and self.formula_m < self.wavelength_m
        return self.bound_m if is_short and self.bound_m > self.distance_m else None

    @cached_property
    def cap(self) -> Cap | None:
        if self.kind != "dish":
            return None
        implied_w = aperture.implied_power_w(self.eirp_w, self.size_m, self.lowest_mhz)
        power_w = self.fed_w if self.power_is == "power" else implied_w
        diameter_m = aperture.lit_diameter_m(self.size_m, self.gain_ratio, self.highest_mhz)
        field_v_m = float(aperture.field_cap_v_m(power_w, self.k, diameter_m))
        within_limit = field_v_m <= self._formula_field_v_m(self.formula_m)  # the peak field that just meets the limit
        return Cap(field_v_m**2 / FREE_SPACE_IMPEDANCE_OHM, field_v_m, within_limit)

    @property
    def flags(self) -> Flag:
        """The notes on this antenna, apart from those that `reactive` decides."""
        near_field = nearfield.near_field_flags(
            [self.spectrum], _ONLY_SPECTRUM, self.formula_m, np.array(self.gain_ratio), self.size_m, self.k, False
        )
        is_directive = np.array(self.gain_ratio >= nearfield.DIRECTIVE_GAIN_RATIO and self.feed is None)
        cases = {
            Flag.GAIN_ASSUMED: self.gain_is_assumed and self.kind != "dish",
            Flag.FLOOR_APPLIED: self.distance_m == self.floor_m > self.formula_m,
            Flag.FREQUENCY_UNKNOWN: not self.spectrum and not self.level.is_threshold,
            Flag.PULSE_RULE: self.duty < formula.LOWEST_DUTY,
            Flag.SIZE_TOO_SMALL: bool(self._build.is_too_small_for_a_beam(is_directive)),
        }
        return Flag(int(near_field[0]) | sum(flag for flag, applies in cases.items() if applies))

    def field_v_m(self, at_m: float) -> float:
        """The peak field at a distance."""
        field_v_m = self._formula_field_v_m(at_m)
        return max(field_v_m, self._bound_share(PEAK_FIELD, 1.0, at_m)) if self.takes_bound else field_v_m

    def greatest_power_w(self, at_m: float) -> float:
        """The greatest value of `stated_w` whose safety distance is within `at_m`."""
        if at_m < self.floor_m:
            return 0.0
        return self._greatest_if_small_w(at_m) if self.takes_bound else self._greatest_by_formula_w(at_m)

    def doubted_power_w(self, at_m: float) -> float | None:
        """The greatest power for a small antenna, where running `greatest_power_w` would earn the reactive warning."""
        at_greatest = replace(self, stated_w=self._greatest_by_formula_w(at_m))
        return self._greatest_if_small_w(at_m) if at_greatest.reactive.warned else None

    def _formula_field_v_m(self, at_m: float) -> float:
        return float(formula.field_at_one_metre_v_m(self.eirp_w, self.k) / at_m)

    def _greatest_by_formula_w(self, at_m: float) -> float:
        return self.stated_w * (at_m / self.formula_m) ** 2

    def _greatest_if_small_w(self, at_m: float) -> float:
        share = self._bound_share(self.level, self.duty, at_m)
        return min(self._greatest_by_formula_w(at_m), self.stated_w / share**2)

    def _bound_share(self, level: Level, duty: float, at_m: float) -> float:
        return max(float(bound.share_at(np.array([at_m]))[0]) for bound in self._bounds(level, duty))

    def _bounds(self, level: Level, duty: float) -> tuple[small.Bound, small.Bound]:
        power_w, excess_per_m2 = small.radiated_power_w(self.fed_w, self.eirp_w), self._build.excess_per_m2
        return small.bounds_at_level(level, [self.spectrum], _ONLY_SPECTRUM, power_w, self.k, duty, excess_per_m2)

    @cached_property
    def _build(self) -> nearfield.Builds:
        """With no feed, the size may be that of a wire or of a vertical. `if_a_wire_m` covers the first."""
        is_monopole = self.feed == "base"
        wire_m = 2 * self.size_m if is_monopole else self.size_m
        return nearfield.Builds(
            kind=np.array(self.kind),
            size_m=np.array(self.size_m),
            wire_m=np.array(wire_m if self.feed else math.nan),
            feed=np.array(self.feed, dtype=object),
            is_monopole=np.array(is_monopole),
            longest_m=np.array(self.wavelength_m),
            longest_short_wave_m=np.array(nearfield.longest_short_wave_m(self.spectrum)),
            floor=self.floor,
        )
