"""A small loop, a short whip or a shortened wire, whose near field can be far above the formula's."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd

from rnimap.common.arrays import Floats, Indices, Mask, Metres
from rnimap.common.notes import Flag
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.terms import Terms
from rnimap.field.models.beams import fed_power_w
from rnimap.field.models.chooser import Chooser, with_emissions_beside
from rnimap.field.models.model import Falloff, Model, Nearness, Outline
from rnimap.field.models.wires import Wires, wires_of
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Strengths
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ
from rnimap.physics.limits import PEAK_FIELD, Level
from rnimap.physics.nearfield import (
    DIRECTIVE_GAIN_RATIO,
    SHORT_WIRE_BANDS_MHZ,
    Builds,
    ReactiveRemarks,
    longest_short_wave_m,
    low_wire_excess,
    wavelengths_m,
)
from rnimap.physics.small import Bound, bounds_at_level, radiated_power_w

_CLOSEST_M = 1e-4
"""Keeps the sixth power of the distance within range."""
_BEAM_BELOW_DEG = 120.0
"""A horizontal beamwidth under this shows a beam, even where the gain is not given."""


@dataclass(frozen=True)
class Small(Model):
    heating: Bound
    stimulation: Bound

    @cached_property
    def strengths(self) -> Strengths:
        """The bound falls at least as fast as 1/r, so beyond its own distances these cover it."""
        return Strengths(self.heating.distance_m**2, self.stimulation.distance_m, np.zeros(len(self.heating)))

    @property
    def outline(self) -> Outline:
        return Outline.BUFFER

    @property
    def is_all_round(self) -> bool:
        return True

    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        return self.reach(term.variant, distance_m)

    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        return self.reach(terms.variant[:, None, None], nearness.least_m)

    def reach(self, variant: Indices, gap_m: Metres, downward: bool = True) -> Falloff:
        own = self.strengths.take(variant)
        return Falloff(
            _falloff(self.heating.take(variant), np.sqrt(own.heating_m2), gap_m),
            _falloff(self.stimulation.take(variant), own.stimulation_m, gap_m),
        )


def _falloff(bound: Bound, safety_distance_m: Metres, distance_m: Metres) -> Floats:
    share = bound.share_at(np.maximum(distance_m, _CLOSEST_M).astype(float))
    return np.asarray(np.minimum(share / np.maximum(safety_distance_m, NEAREST_M), 1 / NEAREST_M) ** 2)


class SmallAntennas(Chooser):
    name = "small_bound"

    def supplemented(self, scene: Scene, level: Level) -> Scene:
        return self._with_bound_on(self._bounded, scene, level)

    def with_doubts(self, scene: Scene, level: Level, short: Indices) -> Scene:
        """What a place must withstand to be cleared: the bound on the `short` antennas, and the excess of low wires."""
        strengths = scene.emissions.strengths.with_power_times(self._low_wire_excess[scene.emissions.antenna])
        return self._with_bound_on(short, scene.with_emissions(replace(scene.emissions, strengths=strengths)), level)

    def _with_bound_on(self, antennas: Indices, scene: Scene, level: Level) -> Scene:
        if not len(antennas):
            return scene
        model = self._model(antennas, level)
        return with_emissions_beside(scene, antennas, model.strengths, [model], np.zeros_like(antennas))

    def distance_m(self, level: Level) -> Metres:
        return self._bounds_m(self._bounded, level)

    def flags(self) -> dict[Flag, Mask]:
        antennas, distances = self.run.inventory.antennas, self.run.distances(self.run.main_level)
        is_beam = (antennas.gain_ratio >= DIRECTIVE_GAIN_RATIO) | (antennas.beamwidth_deg < _BEAM_BELOW_DEG)
        is_sized_point = (antennas.size_m > 0) & np.isnan(self._wires.length_m)
        return {
            Flag.REACTIVE_FIELD: self._reactive.warned,
            Flag.REACTIVE_LARGE: self._reactive.noted & (distances.floor_m == 0),
            Flag.SMALL_BOUND: self.distance_m(self.run.main_level) > distances.distance_m,
            Flag.NO_RADIALS: self._wires.lacks_radials & self._may_need_radials,
            Flag.LOW_WIRE: self._low_wire_excess > 1,
            Flag.SIZE_TOO_SMALL: self.builds.is_too_small_for_a_beam(is_beam & is_sized_point),
        }

    @cached_property
    def builds(self) -> Builds:
        inventory, wires = self.run.inventory, self._wires
        antennas = inventory.antennas
        short_waves_m = np.array([longest_short_wave_m(each) for each in inventory.spectra])
        return Builds(
            kind=antennas.antenna_kind,
            size_m=self.run.bodies.size_m,
            wire_m=np.where(np.isnan(wires.length_m) & (antennas.size_m > 0), antennas.size_m, wires.length_m),
            feed=wires.feed,
            is_monopole=wires.is_monopole,
            longest_m=self._longest_m,
            longest_short_wave_m=short_waves_m[antennas.spectrum],
            floor=self.run.near_field_floor,
        )

    @cached_property
    def bound_m(self) -> Metres:
        """The distance by the bound at the main level, taken or not. It is 0 where the formula's is over λ."""
        level = self.run.main_level
        return self._bounds_m(np.flatnonzero(self.run.distances(level).formula_m < self._longest_m), level)

    @cached_property
    def in_doubt(self) -> Indices:
        """The antennas that keep the formula's zone, though they are shown to be short and nothing has solved them."""
        return np.flatnonzero(self._reactive.warned & (self.builds.size_m > 0) & ~self.run.is_solved)

    @property
    def hanging_low(self) -> Indices:
        """The full-size wires that keep the formula's zone, though they may exceed it."""
        return np.flatnonzero(self._low_wire_excess > 1)

    @cached_property
    def without_radials(self) -> Indices:
        """The raised verticals that are known to need radials. Below 1.6 MHz, a raised foot is a mast's insulator."""
        is_fed_at_foot = (self._wires.feed == "base") & self._wires.lacks_radials & self._may_need_radials
        return np.flatnonzero(is_fed_at_foot & (self._longest_m <= LIGHT_SPEED_M_MHZ / SHORT_WIRE_BANDS_MHZ[0]))

    @cached_property
    def _longest_m(self) -> Metres:
        inventory = self.run.inventory
        return wavelengths_m(inventory.spectra)[1][inventory.antennas.spectrum]

    @cached_property
    def _wires(self) -> Wires:
        return wires_of(self.run.inventory, self._longest_m >= LIGHT_SPEED_M_MHZ / SHORT_WIRE_BANDS_MHZ[1])

    @cached_property
    def _low_wire_excess(self) -> Floats:
        """It is 1 but for a full-size wire that is near the ground for its band, and that nothing has solved."""
        is_covered = self.builds.is_short | self.builds.takes_bound | self.run.is_solved
        excess = low_wire_excess(self._wires.lowest_m, self.builds.longest_short_wave_m)
        return np.where(self._wires.is_monopole | is_covered, 1, excess)

    @property
    def _may_need_radials(self) -> Mask:
        """A deck holds all its wires, and an antenna of a stated kind is no wire."""
        antennas = self.run.inventory.antennas
        has_kind = np.logical_or.reduce([antennas.antenna_kind == kind for kind in ("panel", "dish", "small")])
        return np.asarray(pd.isna(antennas.nec_model) & ~has_kind)

    @cached_property
    def _reactive(self) -> ReactiveRemarks:
        return self.builds.reactive_remarks(self.run.distances(self.run.main_level).formula_m, self.bound_m)

    @cached_property
    def _bounded(self) -> Indices:
        """The antennas that take the bound. To save time, a small one is left out if the formula reaches further."""
        run, takes_bound = self.run, self.builds.takes_bound
        if not run.near_field_floor:
            # The bound only stands in for a short wire's field, so a computed one replaces it.
            takes_bound = takes_bound & ~(self.builds.is_short & run.is_solved)
        candidates = np.flatnonzero(takes_bound)
        beyond = [self._bounds_m(candidates, level) > run.distances(level).formula_m for level in run.levels]
        return np.flatnonzero(np.logical_or.reduce(beyond) | (takes_bound & self.builds.is_short))

    def _model(self, chosen: Indices, level: Level) -> Small:
        """Its variants are the chosen antennas, in order."""
        inventory, antennas = self.run.inventory, self.run.inventory.antennas.take(chosen)
        power_w = radiated_power_w(fed_power_w(antennas), antennas.eirp_w)
        duty = 1.0 if level is PEAK_FIELD else antennas.duty
        excess_per_m2 = self.builds.excess_per_m2[chosen]
        return Small(
            *bounds_at_level(level, inventory.spectra, antennas.spectrum, power_w, antennas.k, duty, excess_per_m2)
        )

    def _bounds_m(self, antennas: Indices, level: Level) -> Metres:
        """The distance that the bound gives each of these antennas, and 0 for the others."""
        bound_m = np.zeros(len(self.run.inventory))
        if len(antennas):
            bound_m[antennas] = self._model(antennas, level).strengths.reach_m()
        return bound_m
