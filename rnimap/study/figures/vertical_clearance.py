"""How far down each antenna's zone comes, and by how much a site's zone misses the heights asked for.

Both are lower bounds, so the true zone is at least as far from people as they say.
"""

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
"""They find a length to a millionth of its range."""
_BRANCH_TOLERANCE = 0.002
"""By how much each branch of the octree of other sites may overstate a sum."""


def _bisect(is_beyond: Callable[[Metres], Mask], most_m: Metres) -> tuple[Metres, Metres]:
    """Lengths just under and just over that at which a condition starts to hold, between 0 and `most_m`."""
    low_m = np.zeros(len(most_m))
    high_m = most_m
    for _ in range(_BISECTIONS):
        trial_m = (low_m + high_m) / 2
        beyond = is_beyond(trial_m)
        low_m = np.where(beyond, low_m, trial_m)
        high_m = np.where(beyond, trial_m, high_m)
    return low_m, high_m


def lowest_heights_m(calculation: Calculation, level: Level) -> Metres:
    """The lowest height that each antenna's own zone reaches: 0 if it meets the ground, or has no height."""
    scene = calculation.antenna_scene(level, calculation.people.at_any_height)
    down_m = group_max(scene.emissions.antenna, _downward_reaches_m(scene), len(calculation.inventory))
    return np.asarray(np.maximum(_lowest_radiating_heights_m(calculation) - down_m, 0))


def _lowest_radiating_heights_m(calculation: Calculation) -> Metres:
    """The height of the lowest radiating point of each antenna's body. An unknown height counts as 0."""
    inventory = calculation.inventory
    elements = calculation.bodies.elements
    _, base_m, _, element = elements.vertices()
    bottom_m = group_min(element, np.nan_to_num(base_m), len(elements)) - calculation.bodies.girth_m
    bottom_m = np.where(elements.radiating, bottom_m, np.inf)
    return group_min(inventory.link_antenna, bottom_m[inventory.link_element], len(inventory))


def _downward_reaches_m(scene: Scene) -> Metres:
    """How far below its structure each emission's own zone can go. A pattern may make that far less than its reach."""
    emissions = scene.emissions
    down_m = emissions.strengths.reach_m()
    modelled = np.flatnonzero(emissions.model != PLAIN)

    def is_clear(below_m: Metres) -> Mask:
        return scene.at_gap(modelled, below_m, downward=True).squared_share < 1

    _, clear_m = _bisect(is_clear, down_m[modelled])
    down_m[modelled] = np.maximum(clear_m, emissions.strengths.floor_m[modelled])
    return down_m


@dataclass(frozen=True)
class _SumOverSites:
    """One of the two sums over a disc round each of some sites, the targets."""

    scene: Scene
    effect: Effect
    bands: Bands
    summed: bool
    target: Indices
    emitter: Indices
    apart_m: Metres
    """These three list the emitters that count one by one for each target, and how near they come to its disc."""
    background: Floats
    """By target: an upper bound on what the other emitters add."""

    @classmethod
    def around(
        cls, scene: Scene, effect: Effect, bands: Bands, summed: bool, sites: Indices, discs: Discs
    ) -> "_SumOverSites":
        emitter = np.flatnonzero(np.isin(scene.site, sites))
        target = np.searchsorted(sites, scene.site[emitter])
        background: Floats = np.zeros(len(sites))
        if summed:
            tolerance = np.full(len(sites), _BRANCH_TOLERANCE)
            others = StrengthTree(scene, effect, ANY_HEIGHT).around(discs, scene.site, sites, tolerance)
            target = np.append(target, others.target)
            emitter = np.append(emitter, others.emitter)
            background = others.upper
        range_m = norm(scene.discs.centre[emitter] - discs.centre[target])
        apart_m = np.maximum(range_m - scene.discs.radius_m[emitter] - discs.radius_m[target], 0)
        return cls(scene, effect, bands, summed, target, emitter, apart_m, background)

    def total(self, widening_m: Metres) -> Floats:
        """An upper bound on the sum over each target, if the people's heights are widened by this much each way."""
        scene = self.scene
        pair, emission = rows_of(scene.offsets, self.emitter)
        target = self.target[pair]
        band = self.bands.take(target)
        shape = scene.emissions.shape[emission]
        bottom_m, top_m = scene.structure.bottom_m[shape], scene.structure.top_m[shape]
        vertical_m = np.maximum(gap_m(bottom_m, top_m, band.low_m, band.high_m) - widening_m[target], NEAREST_M)

        # Two upper bounds, of which the lesser counts. The first knows the pattern, and the second the whole distance.
        by_model = scene.at_gap(emission, vertical_m, downward=bottom_m > band.high_m)
        by_formula = scene.emissions.strengths.take(emission).at(np.hypot(self.apart_m[pair], vertical_m))
        by_emission = np.minimum(by_model.of(self.effect), by_formula.of(self.effect))
        by_emitter = group_max(pair, by_emission, len(self.emitter))
        combine = group_sum if self.summed else group_max
        return combine(self.target, by_emitter, len(widening_m)) + self.background


def site_clearances_m(calculation: Calculation, level: Level, sites: Indices) -> Metres:
    """A lower bound on the vertical gap between each site's zone and the heights asked for. `sites` are sorted.

    It is how far the heights can be widened before a limit may be exceeded, or a near-field floor is reached.
    """
    scene = calculation.scene(level)
    site_count = len(calculation.inventory.site_ids)
    discs = scene.discs.widened(scene.reach_m).enclosing(scene.site, site_count).take(sites)
    bands = calculation.people.within(discs)
    summed = calculation.settings.summed
    sums = {effect: _SumOverSites.around(scene, effect, bands, summed, sites, discs) for effect in Effect}

    def is_exceeded(widening_m: Metres) -> Mask:
        return Sums.by_effect(lambda effect: sums[effect].total(widening_m)).squared_share > 1

    clearance_m, _ = _bisect(is_exceeded, _gaps_to_floors_m(scene, sites, bands))
    return clearance_m


def _gaps_to_floors_m(scene: Scene, sites: Indices, bands: Bands) -> Metres:
    """The vertical gap from each site's band to its structures, less their near-field floors."""
    emissions = scene.emissions.take(np.isin(scene.emissions.site, sites))
    target = np.searchsorted(sites, emissions.site)
    bottom_m, top_m = scene.structure.bottom_m[emissions.shape], scene.structure.top_m[emissions.shape]
    to_structure_m = gap_m(bottom_m, top_m, bands.low_m[target], bands.high_m[target])
    return np.asarray(np.maximum(group_min(target, to_structure_m - emissions.strengths.floor_m, len(sites)), 0))
