"""A loop or whip under a quarter wavelength, whose near field can be far above the formula's."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres
from rnimap.common.notes import Flag
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.terms import Terms
from rnimap.field.models.beams import fed_power_w
from rnimap.field.models.chooser import Chooser, with_emissions_beside
from rnimap.field.models.model import Falloff, Model, Nearness, Outline
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Strengths
from rnimap.physics.formula import LOWEST_DUTY
from rnimap.physics.limits import PEAK_FIELD, Level
from rnimap.physics.nearfield import reactive_remarks, takes_small_bound, wavelengths_m
from rnimap.physics.small import critical_limits, field_bound_v_m, radiated_power_w, worst_distance_m
from rnimap.sites.inventory import Inventory

_CLOSEST_M = 1e-4
"""Keeps the sixth power of the distance within range."""


@dataclass(frozen=True)
class Cases(Columns):
    """For one sum, as (antenna, case): the frequencies at which the bound can be worst, and the limit there."""

    frequency_mhz: Floats
    limit_v_m: Floats
    power_w: Floats
    k: Floats
    distance_m: Metres
    """Where the worst case meets its limit; 0 if the sum does not apply."""

    @classmethod
    def of(cls, frequency_mhz: Floats, limit_v_m: Floats, power_w: Floats, k: Floats) -> "Cases":
        distance_m = worst_distance_m(frequency_mhz, limit_v_m, power_w, k)
        return cls(frequency_mhz, limit_v_m, power_w[:, None], k[:, None], distance_m)

    def falloff(self, variant: Indices, distance_m: Metres) -> Floats:
        own, distance_m = self.take(variant), np.maximum(distance_m, _CLOSEST_M).astype(float)
        share = field_bound_v_m(own.power_w, own.k, own.frequency_mhz, distance_m[..., None]) / own.limit_v_m
        return np.asarray(np.minimum(share.max(axis=-1) / np.maximum(own.distance_m, NEAREST_M), 1 / NEAREST_M) ** 2)


@dataclass(frozen=True)
class Small(Model):
    heating: Cases
    stimulation: Cases

    @classmethod
    def of(cls, inventory: Inventory, chosen: Indices, level: Level) -> "Small":
        """Its variants are the chosen antennas, in order."""
        antennas = inventory.antennas.take(chosen)
        peak_w = radiated_power_w(fed_power_w(antennas), antennas.eirp_w)
        mean_w = peak_w if level is PEAK_FIELD else peak_w * np.maximum(antennas.duty, LOWEST_DUTY)
        heating = critical_limits(level.heating, level.magnetic_heating, inventory.spectra)
        stimulation = critical_limits(level.stimulation, level.magnetic_stimulation, inventory.spectra)
        return cls(
            Cases.of(heating[0][antennas.spectrum], heating[1][antennas.spectrum], mean_w, antennas.k),
            Cases.of(stimulation[0][antennas.spectrum], stimulation[1][antennas.spectrum], peak_w, antennas.k),
        )

    @property
    def strengths(self) -> Strengths:
        """The bound falls faster than 1/r, so beyond its own distances these cover it."""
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
        return Falloff(self.heating.falloff(variant, gap_m), self.stimulation.falloff(variant, gap_m))


class SmallAntennas(Chooser):
    name = "small_bound"

    def supplemented(self, scene: Scene, level: Level) -> Scene:
        if not len(self._bounded):
            return scene
        model = Small.of(self.run.inventory, self._bounded, level)
        return with_emissions_beside(scene, self._bounded, model.strengths, [model], np.zeros_like(self._bounded))

    def distance_m(self, level: Level) -> Metres:
        return self._bounds_m(level, self._bounded)

    def flags(self) -> dict[Flag, Mask]:
        run, distances = self.run, self.run.distances(self.run.main_level)
        kind, floor = run.inventory.antennas.antenna_kind, run.near_field_floor
        reactive = reactive_remarks(kind, run.bodies.size_m, self._longest_m, distances.formula_m, self.bound_m, floor)
        return {
            Flag.REACTIVE_FIELD: reactive.warned,
            Flag.REACTIVE_LARGE: reactive.noted & (distances.floor_m == 0),
            Flag.SMALL_BOUND: self.distance_m(run.main_level) > distances.distance_m,
        }

    @cached_property
    def bound_m(self) -> Metres:
        """The distance at the main level if the antenna is small. It is 0 where the formula's is over a wavelength."""
        level = self.run.main_level
        return self._bounds_m(level, np.flatnonzero(self.run.distances(level).formula_m < self._longest_m))

    @cached_property
    def _longest_m(self) -> Metres:
        inventory = self.run.inventory
        return wavelengths_m(inventory.spectra)[1][inventory.antennas.spectrum]

    @cached_property
    def _bounded(self) -> Indices:
        """The antennas that take the bound, and for which it goes beyond the formula."""
        run, kind = self.run, self.run.inventory.antennas.antenna_kind
        small = np.flatnonzero(takes_small_bound(kind, run.bodies.size_m, self._longest_m, run.near_field_floor))
        beyond = [self._bounds_m(level, small) > run.distances(level).formula_m for level in run.levels]
        return np.flatnonzero(np.logical_or.reduce(beyond))

    def _bounds_m(self, level: Level, antennas: Indices) -> Metres:
        """The distance that the bound gives each of these antennas, and 0 for the others."""
        bound_m = np.zeros(len(self.run.inventory))
        if len(antennas):
            bound_m[antennas] = Small.of(self.run.inventory, antennas, level).strengths.reach_m()
        return bound_m
