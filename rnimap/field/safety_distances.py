"""Each antenna's own safety distances at one level."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Metres
from rnimap.common.errors import Problem
from rnimap.common.language import say
from rnimap.field.sums import Strengths
from rnimap.physics.formula import limit_distances_m
from rnimap.physics.limits import PEAK_FIELD, Level
from rnimap.physics.nearfield import reactive_radius_m, wavelengths_m
from rnimap.sites.inventory import Inventory

MOST_RADIUS_M = 200_000.0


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
    spectrum = inventory.antennas.spectrum
    heating, stimulation = (
        np.array([curve.worst(each)[:2] for each in inventory.spectra])[spectrum].T
        for curve in (level.heating, level.stimulation)
    )
    is_limit = level is not PEAK_FIELD  # the peak field itself knows no duty and no floor
    duty = inventory.antennas.duty if is_limit else 1.0
    heating_m, stimulation_m = limit_distances_m(
        inventory.antennas.eirp_w, inventory.antennas.k, duty, heating[0], stimulation[0]
    )
    floor_m = reactive_radius_m(wavelengths_m(inventory.spectra)[1])[spectrum] * (near_field_floor and is_limit)
    return Distances(heating_m, stimulation_m, floor_m, *np.where(heating_m >= stimulation_m, heating, stimulation))


def radius_faults(inventory: Inventory, distances: Distances) -> list[tuple[int, Problem]]:
    message = say("error.zone_too_far", km=f"{MOST_RADIUS_M / 1000:g}")
    too_far = np.flatnonzero(~(distances.distance_m <= MOST_RADIUS_M))
    return [inventory.problem(antenna, "eirp_w", message, inventory.antennas.eirp_w[antenna]) for antenna in too_far]
