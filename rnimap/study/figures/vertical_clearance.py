"""How zones stand to the ground, and to the heights asked for."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres, group_max, group_min, group_sum, norm, rows_of
from rnimap.field.evaluate.neighbours import StrengthTree
from rnimap.field.evaluate.terms import PLAIN
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import ANY_HEIGHT, Bands, gap_m
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Effect, Sums
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation

_BISECTIONS = 20
_TOLERANCE = 0.002


def _bisect(is_beyond: Callable[[Metres], Mask], most_m: Metres) -> tuple[Metres, Metres]:
    """Bracket the length, from 0 to `most_m`, at which a condition starts to hold."""
    low_m, high_m = np.zeros(len(most_m)), most_m
    for _ in range(_BISECTIONS):
        trial_m = (low_m + high_m) / 2
        beyond = is_beyond(trial_m)
        low_m, high_m = np.where(beyond, low_m, trial_m), np.where(beyond, trial_m, high_m)
    return low_m, high_m


def lowest_heights_m(calculation: Calculation, level: Level) -> Metres:
    """The lowest height that each antenna's own zone reaches: 0 if it meets the ground, or has no height."""
    inventory, scene = calculation.inventory, calculation.antenna_scene(level, calculation.people.at_any_height)
    elements, emissions = calculation.bodies.elements, scene.emissions
    _, base_m, _, element = elements.vertices()
    element_m = np.where(elements.radiating, group_min(element, np.nan_to_num(base_m), len(elements)), np.inf)
    element_m -= calculation.bodies.girth_m
    lowest_m = group_min(inventory.link_antenna, element_m[inventory.link_element], len(inventory))

    down_m, modelled = emissions.strengths.reach_m(), np.flatnonzero(emissions.model != PLAIN)
    _, reach_m = _bisect(lambda below_m: scene.at_gap(modelled, below_m, True).squared_share < 1, down_m[modelled])
    down_m[modelled] = np.maximum(reach_m, emissions.strengths.floor_m[modelled])
    return np.asarray(np.maximum(lowest_m - group_max(emissions.antenna, down_m, len(inventory)), 0))


@dataclass(frozen=True)
class _OverSites:
    """The emitters that count in one sum over some sites, as pairs of a site (the target) and an emitter."""

    scene: Scene
    effect: Effect
    bands: Bands
    summed: bool
    target: Indices
    emitter: Indices
    apart_m: Metres
    background: Floats

    @classmethod
    def around(
        cls, scene: Scene, effect: Effect, bands: Bands, summed: bool, sites: Indices, discs: Discs
    ) -> "_OverSites":
        emitter = np.flatnonzero(np.isin(scene.site, sites))
        target = np.searchsorted(sites, scene.site[emitter])
        background: Floats = np.zeros(len(sites))
        if summed:
            found = StrengthTree(scene, effect, ANY_HEIGHT).around(
                discs, scene.site, sites, np.full(len(sites), _TOLERANCE)
            )
            target, emitter, background = (
                np.append(target, found.target),
                np.append(emitter, found.emitter),
                found.upper,
            )
        range_m = norm(scene.discs.centre[emitter] - discs.centre[target])
        apart_m = np.maximum(range_m - scene.discs.radius_m[emitter] - discs.radius_m[target], 0)
        return cls(scene, effect, bands, summed, target, emitter, apart_m, background)

    def total(self, widening_m: Metres) -> Floats:
        """An upper bound on the sum over each site, within `widening_m` of the heights."""
        scene, (pair, emission) = self.scene, rows_of(self.scene.offsets, self.emitter)
        bottom_m, top_m = (
            ends[scene.emissions.shape[emission]] for ends in (scene.structure.bottom_m, scene.structure.top_m)
        )
        band = self.bands.take(self.target[pair])
        left_m = np.maximum(gap_m(bottom_m, top_m, band.low_m, band.high_m) - widening_m[self.target[pair]], NEAREST_M)
        vertical = scene.at_gap(emission, left_m, bottom_m > band.high_m)
        slanting = scene.emissions.strengths.take(emission).at(np.hypot(self.apart_m[pair], left_m))
        added = group_max(pair, np.minimum(vertical.of(self.effect), slanting.of(self.effect)), len(self.emitter))
        return (group_sum if self.summed else group_max)(self.target, added, len(widening_m)) + self.background


def site_clearances_m(calculation: Calculation, level: Level, sites: Indices) -> Metres:
    """A lower bound on the vertical gap between each site's zone and the heights asked for. `sites` are sorted."""
    scene, count = calculation.scene(level), len(calculation.inventory.site_ids)
    discs = scene.discs.widened(scene.reach_m).enclosing(scene.site, count).take(sites)
    bands = calculation.people.within(discs)
    over = {
        effect: _OverSites.around(scene, effect, bands, calculation.settings.summed, sites, discs) for effect in Effect
    }
    own = scene.emissions.take(np.isin(scene.emissions.site, sites))
    site, structure = np.searchsorted(sites, own.site), scene.structure
    own_gap_m = gap_m(structure.bottom_m[own.shape], structure.top_m[own.shape], bands.low_m[site], bands.high_m[site])
    most_m = np.maximum(group_min(site, own_gap_m - own.strengths.floor_m, len(sites)), 0)

    def is_exceeded(widening_m: Metres) -> Mask:
        return Sums.by_effect(lambda effect: over[effect].total(widening_m)).squared_share > 1

    return _bisect(is_exceeded, most_m)[0]
