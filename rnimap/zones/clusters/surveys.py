"""Clusters of emitters, each with a square to draw in and a survey of what the others add there."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from rnimap.common.arrays import Columns, Floats, Geometries, Indices, Mask, Metres, group_max, group_sum
from rnimap.common.errors import InputError
from rnimap.common.geodesy import Frames
from rnimap.common.language import say
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.neighbours import FRAME_RANGE_M, StrengthTree
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import Heights
from rnimap.field.ground.people import People
from rnimap.field.scene import Scene
from rnimap.field.sums import Effect, Strengths, Sums
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.contour.trace import contour

SPREAD_BUDGETS = {Effect.HEATING: 0.008, Effect.STIMULATION: 0.004}
"""By how much the bound on distant emitters may overstate each sum: 0.4 % of the field."""
_LIKELY_OTHERS = Sums(np.array([0.3]), np.array([0.25]))
_SQUARE = 1.44
"""A disc this much larger than a cluster's reach holds its square."""
_EVEN_SQUARED_SHARE = 0.956
"""The least that the true sums may be on an edge. With the outline's own excess, the field stays above 97 %."""
_IDLE_TOLERANCE = 0.05


@dataclass(frozen=True)
class Neighbours(Columns):
    """Emitters that count one by one in a cluster, and the sums that they count in."""

    cluster: Indices
    emitter: Indices
    in_heating: Mask
    in_stimulation: Mask


@dataclass(frozen=True)
class Survey:
    """Arrays are by cluster. The squares' background leaves out the `neighbours`; `others` does not."""

    emitter_cluster: Indices
    """-1 for an emitter in none of these clusters."""
    squares: Squares
    core_m: Metres
    """The radius that holds its structures."""
    is_isolated: Mask
    """True where the sums stay below 1 all round the cluster, so that its zone meets no other."""
    own: Strengths
    others: Sums
    least_others: Sums
    is_even: Mask
    """True where `others` overstates so little that it may stand for the neighbours too."""
    neighbours: Neighbours

    def backgrounds_without_even_neighbours(self) -> tuple[Sums, Sums]:
        """The most and the least that is added, if only the clusters that are not even take terms for neighbours."""
        distant = self.squares.background
        most = Sums.by_effect(lambda effect: np.where(self.is_even, self.others.of(effect), distant.of(effect)))
        least = Sums.by_effect(
            lambda effect: np.where(
                self.is_even, self.least_others.of(effect), distant.of(effect) - SPREAD_BUDGETS[effect]
            )
        )
        return most, least

    def members(self, chosen: Mask) -> Indices:
        return np.flatnonzero(np.append(chosen, False)[self.emitter_cluster])

    def terms(self, scene: Scene, chosen: Mask, with_neighbours: Mask | bool = True) -> Terms:
        """Everything that counts one by one in the chosen clusters."""
        members = self.members(chosen)
        own = Neighbours(self.emitter_cluster[members], members, members >= 0, members >= 0)
        pairs = Neighbours.join([own, self.neighbours.take((chosen & with_neighbours)[self.neighbours.cluster])])
        pairs = pairs.take(np.argsort(pairs.cluster, kind="stable"))
        terms = lay_out(scene, self.squares.frames, pairs.cluster, pairs.emitter)
        heats, stimulates, whole = pairs.in_heating[terms.emitter], pairs.in_stimulation[terms.emitter], terms.strengths
        counted = Strengths(
            whole.heating_m2 * heats, whole.stimulation_m * stimulates, whole.floor_m * (heats & stimulates)
        )
        return replace(terms, strengths=counted)

    def traced(self, scene: Scene, people: People, chosen: Mask) -> Geometries:
        """The contour of each chosen cluster, in its frame. None for the others."""
        return contour(scene, people, self.terms(scene, chosen), self.squares)


class _OneSum(NamedTuple):
    background: Floats
    others: Floats
    spread: Floats
    neighbours: Neighbours


def refuse_vast(discs: Discs) -> None:
    if discs.radius_m.max() > FRAME_RANGE_M:
        raise InputError(say("error.zones_too_vast", km=f"{FRAME_RANGE_M / 1000:g}"))


class Surveyor:
    def __init__(self, scene: Scene, heights: Heights) -> None:
        self.scene, self.trees = scene, {effect: StrengthTree(scene, effect, heights) for effect in Effect}

    def distant_heating(self, discs: Discs, emitter_cluster: Indices) -> Floats:
        """Roughly what the distant emitters add at the centre of each cluster."""
        centres, each = Discs(discs.centre, 0 * discs.radius_m), np.arange(len(discs))
        found = self.trees[Effect.HEATING].around(
            centres, emitter_cluster, each, np.full(len(each), _IDLE_TOLERANCE / 2)
        )
        return found.upper - found.spread / 2

    def survey(self, emitter_cluster: Indices, stretch: Floats) -> Survey:
        """`stretch` widens each cluster's first guess at how far its zone goes."""
        members, count = np.flatnonzero(emitter_cluster >= 0), len(stretch)
        cluster = emitter_cluster[members]
        cores = self.scene.discs.take(members).enclosing(cluster, count)
        own = self.scene.strengths.take(members).added(cluster, count)
        # A sprawling cluster reaches far less than its whole strength on one spot would.
        sprawl_m = 16 * group_max(cluster, self.scene.reach_m[members], count) + cores.radius_m / 4
        guess_m: Metres = np.minimum(own.reach_m(_LIKELY_OTHERS), sprawl_m) * stretch
        surveyed = Discs(cores.centre, (cores.radius_m + guess_m) * _SQUARE + 0.01)
        refuse_vast(surveyed)
        heating, stimulation = (
            self._around(effect, surveyed, emitter_cluster, own.of(effect) > 0) for effect in Effect
        )
        others, background = Sums(heating.others, stimulation.others), Sums(heating.background, stimulation.background)
        needed_m = own.reach_m(others)
        least = Sums(heating.others - heating.spread, stimulation.others - stimulation.spread)
        reach_m = cores.radius_m + np.minimum(needed_m, guess_m)
        return Survey(
            emitter_cluster=emitter_cluster,
            squares=Squares(Frames.at(cores.centre), np.zeros((count, 2)), reach_m, background),
            core_m=cores.radius_m,
            is_isolated=needed_m <= guess_m,
            own=own,
            others=others,
            least_others=least,
            is_even=((own.at(needed_m) + least).squared_share >= _EVEN_SQUARED_SHARE) | (needed_m == own.floor_m),
            neighbours=Neighbours.join([heating.neighbours, stimulation.neighbours]),
        )

    def _around(self, effect: Effect, discs: Discs, owner: Indices, active: Mask) -> _OneSum:
        """Where a cluster adds nothing to the sum (not `active`), it is enough to show that the sum stays below 1."""
        tree, budget = self.trees[effect], SPREAD_BUDGETS[effect]
        tolerance, pending = np.where(active, budget / 30, _IDLE_TOLERANCE), np.arange(len(discs))
        (background, others, spread), near = np.zeros((3, len(discs))), []
        while len(pending):
            found = tree.around(discs.take(pending), owner, pending, tolerance[pending])
            counts = active[pending] | (found.total_upper >= 1)
            settled = ~counts | (found.spread <= budget) | (tolerance[pending] < 1e-12)
            background[pending], others[pending] = found.upper * counts, found.total_upper * counts
            spread[pending] = (found.spread + group_sum(found.target, found.pair_spread, len(pending))) * counts
            heats = np.full(len(found.target), effect is Effect.HEATING)
            pairs = Neighbours(pending[found.target], found.emitter, heats, ~heats)
            near.append(pairs.take((settled & counts)[found.target]))
            tolerance[pending] /= 4
            pending = pending[~settled]
        return _OneSum(background, others, spread, Neighbours.join(near))
