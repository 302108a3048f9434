"""A dish: its beam is never denser than its aperture allows, however near. The dish itself is always in the zone."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.models.beams import fed_power_w
from rnimap.field.models.model import Falloff, Model, Nearness, Outline
from rnimap.field.sums import NEAREST_M
from rnimap.physics import aperture
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ, field_at_one_metre_v_m
from rnimap.physics.nearfield import wavelengths_m
from rnimap.sites.inventory import Inventory


def cap_ranges_m(inventory: Inventory) -> Metres:
    """The range within which each dish's field grows no more. NaN for any other antenna, or if it cannot be known."""
    antennas = inventory.antennas
    diameter_m = np.where((antennas.antenna_kind == "dish") & (antennas.size_m > 0), antennas.size_m, np.nan)
    highest_mhz, lowest_mhz = (LIGHT_SPEED_M_MHZ / each[antennas.spectrum] for each in wavelengths_m(inventory.spectra))
    power_w = np.fmax(fed_power_w(antennas), antennas.eirp_w / antennas.gain_ratio)
    power_w = np.where(np.isnan(power_w), aperture.implied_power_w(antennas.eirp_w, diameter_m, lowest_mhz), power_w)
    lit_m = aperture.lit_diameter_m(diameter_m, antennas.eirp_w / power_w, highest_mhz)
    cap_v_m = aperture.field_cap_v_m(power_w, antennas.k, lit_m)
    return np.asarray(field_at_one_metre_v_m(antennas.eirp_w, antennas.k) / cap_v_m)


@dataclass(frozen=True)
class Dish(Model):
    beam: Model
    """What it radiates before the cap. Both models number their variants alike."""
    cap_range_m: Metres
    radius_m: Metres

    @property
    def outline(self) -> Outline:
        return Outline.LOBE

    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        uncapped = self.beam.value(term, points, distance_m).heating
        return self._capped(term.variant, uncapped, distance_m + term.girth_m)

    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        # The lesser of two bounds cannot be interpolated, so each must hold all over the cell.
        least_m = np.maximum(nearness.least_m, NEAREST_M)
        uncapped = self.beam.bound(terms, cells, Nearness(least_m**-2, least_m)).heating
        return self._capped(terms.variant[:, None, None], uncapped, least_m + by_block(terms.girth_m))

    def reach(self, variant: Indices, gap_m: Metres, downward: bool) -> Falloff:
        return self._capped(variant, self.beam.reach(variant, gap_m, downward).heating, gap_m)

    def place(self, terms: Terms, frames: Frames, bearing_deg: Floats) -> Terms:
        return self.beam.place(terms, frames, bearing_deg)

    def _capped(self, variant: Indices, uncapped: Floats, from_centre_m: Metres) -> Falloff:
        within = from_centre_m <= self.radius_m[variant] + 1e-6
        return Falloff.alike(np.where(within, NEAREST_M**-2, np.minimum(uncapped, self.cap_range_m[variant] ** -2)))
