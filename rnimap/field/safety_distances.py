"""Each antenna's own safety distances at one level."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Metres
from rnimap.common.errors import Problem
from rnimap.common.language import say
from rnimap.field.sums import Strengths
from rnimap.physics.formula import limit_distances_m
from rnimap.physics.limits import PEAK_FIELD, Curve, Level
from rnimap.physics.nearfield import reactive_radius_m, wavelengths_m
from rnimap.sites.inventory import Inventory

MOST_RADIUS_M = 200_000.0
"""No real antenna needs this much, so a longer distance shows a wrong unit."""


@dataclass(frozen=True)
class Distances(Columns):
    heating_m: Metres
    stimulation_m: Metres
    floor_m: Metres
    e_ref_v_m: Floats
    frequency_mhz: Floats
    """The limit that gives the larger distance, and where in the antenna's spectrum it holds."""

    @property
    def formula_m(self) -> Metres:
        return np.maximum(self.heating_m, self.stimulation_m)

    @property
    def strengths(self) -> Strengths:
        return Strengths(self.heating_m**2, self.stimulation_m, self.floor_m)

    @property
    def distance_m(self) -> Metres:
        return np.maximum(self.formula_m, self.floor_m)


def antenna_distances(inventory: Inventory, level: Level, near_field_floor: bool) -> Distances:
    antennas = inventory.antennas
    heating_v_m, heating_mhz = _worst_limits(inventory, level.heating)
    stimulation_v_m, stimulation_mhz = _worst_limits(inventory, level.stimulation)
    is_limit = level is not PEAK_FIELD  # the peak field is not averaged over time, and has no floor
    duty = antennas.duty if is_limit else 1.0
    heating_m, stimulation_m = limit_distances_m(antennas.eirp_w, antennas.k, duty, heating_v_m, stimulation_v_m)
    floor_m: Metres = np.zeros(len(antennas))
    if near_field_floor and is_limit:
        floor_m = reactive_radius_m(wavelengths_m(inventory.spectra)[1])[antennas.spectrum]
    heating_governs = heating_m >= stimulation_m
    return Distances(
        heating_m=heating_m,
        stimulation_m=stimulation_m,
        floor_m=floor_m,
        e_ref_v_m=np.where(heating_governs, heating_v_m, stimulation_v_m),
        frequency_mhz=np.where(heating_governs, heating_mhz, stimulation_mhz),
    )


def _worst_limits(inventory: Inventory, curve: Curve) -> tuple[Floats, Floats]:
    """The lowest limit in each antenna's spectrum, and the frequency at which it holds."""
    limits = [curve.worst(each) for each in inventory.spectra]
    limit_v_m, frequency_mhz = np.array([(limit.value, limit.frequency_mhz) for limit in limits]).T
    return limit_v_m[inventory.antennas.spectrum], frequency_mhz[inventory.antennas.spectrum]


def radius_faults(inventory: Inventory, distances: Distances) -> list[tuple[int, Problem]]:
    message = say("error.zone_too_far", km=f"{MOST_RADIUS_M / 1000:g}")
    too_far = np.flatnonzero(~(distances.distance_m <= MOST_RADIUS_M))
    return [inventory.problem(antenna, "eirp_w", message, inventory.antennas.eirp_w[antenna]) for antenna in too_far]
