"""A dish, whose field is capped: its beam cannot be denser than its power spread over its aperture.

The dish itself is always in the zone, because the field between its feed and its reflector is stronger.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres, first_rows, number_rows
from rnimap.common.geodesy import Frames
from rnimap.common.language import Language
from rnimap.common.notes import Flag
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.models.beams import fed_power_w
from rnimap.field.models.chooser import Chooser, Formula
from rnimap.field.models.model import Falloff, Model, Nearness, Outline
from rnimap.field.sums import NEAREST_M
from rnimap.physics import aperture
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ, field_at_one_metre_v_m
from rnimap.physics.nearfield import wavelengths_m
from rnimap.sites.inventory import Inventory

_ROUNDING_M = 1e-6


def cap_ranges_m(inventory: Inventory) -> Metres:
    """The range at which the formula reaches each dish's cap, so that nearer than this the field grows no more.

    It is NaN for any other antenna, and for a dish whose size or frequency is unknown.
    """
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
    """What it radiates before the cap."""
    beam_variant: Indices
    cap_range_m: Metres
    radius_m: Metres

    @property
    def outline(self) -> Outline:
        return Outline.LOBE if self.beam.is_all_round else self.beam.outline

    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        uncapped = self.beam.value(self._for_beam(term), points, distance_m).heating
        return self._capped(term.variant, uncapped, distance_m + term.girth_m)

    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        # The lesser of two bounds cannot be interpolated, so each must hold all over the cell.
        least_m = np.maximum(nearness.least_m, NEAREST_M)
        uncapped = self.beam.bound(self._for_beam(terms), cells, Nearness(least_m**-2, least_m)).heating
        return self._capped(terms.variant[:, None, None], uncapped, least_m + by_block(terms.girth_m))

    def reach(self, variant: Indices, gap_m: Metres, downward: bool) -> Falloff:
        uncapped = self.beam.reach(self.beam_variant[variant], gap_m, downward).heating
        return self._capped(variant, uncapped, gap_m)

    def place(self, terms: Terms, frames: Frames, bearing_deg: Floats) -> Terms:
        return replace(self.beam.place(self._for_beam(terms), frames, bearing_deg), variant=terms.variant)

    def _for_beam(self, terms: Terms) -> Terms:
        return replace(terms, variant=self.beam_variant[terms.variant])

    def _capped(self, variant: Indices, uncapped: Floats, from_centre_m: Metres) -> Falloff:
        is_on_the_dish = from_centre_m <= self.radius_m[variant] + _ROUNDING_M
        capped = np.minimum(uncapped, self.cap_range_m[variant] ** -2)
        return Falloff.alike(np.where(is_on_the_dish, NEAREST_M**-2, capped))


class Dishes(Chooser):
    name = "dish"

    @cached_property
    def _cap_range_m(self) -> Metres:
        return cap_ranges_m(self.run.inventory)

    def narrowed(self, formula: Formula) -> Formula:
        dishes, beams = np.flatnonzero(~np.isnan(self._cap_range_m)), formula.emissions
        radius_m = self.run.inventory.antennas.size_m / 2
        for beam in np.unique(beams.model[dishes]):
            users = dishes[beams.model[dishes] == beam]
            variant, variants = number_rows(beams.variant[users], self._cap_range_m[users], radius_m[users])
            first = users[first_rows(variant, variants)]
            model = Dish(formula.models[beam], beams.variant[first], self._cap_range_m[first], radius_m[first])
            formula = formula.with_model(users, model, variant, least_gain=0.0)
        return formula

    def flags(self) -> dict[Flag, Mask]:
        return {Flag.DISH_CAPPED: ~np.isnan(self._cap_range_m)} if self.run.directional else {}

    def explanation(self, antenna: int, words: Language) -> str:
        antennas, range_m = self.run.inventory.antennas, self._cap_range_m[antenna]
        if not self.run.directional or np.isnan(range_m):
            return ""
        field_v_m = field_at_one_metre_v_m(antennas.eirp_w[antenna], antennas.k[antenna]) / range_m
        return words.say("working.dish_cap", field=words.up(float(field_v_m)), range=words.number(range_m, 3))
