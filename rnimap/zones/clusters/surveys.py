"""Surveying clusters of emitters, before they are drawn.

A survey gives each cluster a square to draw in, and finds what all the other emitters add there. Those of them whose
field varies too much over the square are its *neighbours*, and will be evaluated point by point. The rest become one
upper bound, its *background*.
"""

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
from rnimap.field.scene import Emissions, Scene
from rnimap.field.sums import Effect, Strengths, Sums
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.contour.trace import contour

SPREAD_BUDGETS = {Effect.HEATING: 0.008, Effect.STIMULATION: 0.004}
"""By how much the background may overstate each sum. Either is 0.4 % of the field on a zone's edge."""
_FIRST_BRANCHES = 30
_TIGHTENING = 4
_LEAST_TOLERANCE = 1e-12
"""A search first shares the budget as if among `_FIRST_BRANCHES` branches of the tree. While their spreads add up to
too much, it is repeated with a tolerance that is `_TIGHTENING` times smaller. These only affect the speed."""
_ROUGH_TOLERANCE = 0.05
"""For a branch, where a rough answer will do."""
_LIKELY_OTHERS = Sums(np.array([0.3]), np.array([0.25]))
_SPRAWL_IN_REACHES = 16
_SPRAWL_IN_CORES = 0.25
"""These make the first guess at a zone's size: see `_guessed_reach_m`. A guess that is too small costs time, because
the cluster is then surveyed again, but cannot make a zone too small."""
_SQUARE_IN_REACHES = 1.44
_SQUARE_MARGIN_M = 0.01
"""They give the radius of a disc round a cluster's square: √2, and a little for the outline's own excess."""
_EVEN_SQUARED_SHARE = 0.956
"""The least that the true sums may be on the edge of an even cluster. It is 97.8 % of the field, which leaves room for
the outline's own excess above the 97 % of rule 3 of "Accuracy" in docs/method.md."""


@dataclass(frozen=True)
class Neighbours(Columns):
    """Pairs of a cluster and an emitter that counts there point by point.

    Each sum has its own search, so an emitter may be a neighbour in one sum and part of the background in the other.
    """

    cluster: Indices
    emitter: Indices
    in_heating: Mask
    in_stimulation: Mask


@dataclass(frozen=True)
class Survey:
    """Arrays are by cluster, unless they say otherwise."""

    emitter_cluster: Indices
    """By emitter of the scene; -1 for one that is in none of these clusters."""
    squares: Squares
    core_m: Metres
    """The radius that holds the cluster's structures."""
    is_isolated: Mask
    """True where the sums stay below 1 all round the cluster, so that its zone meets no other."""
    own: Strengths
    """The total of its members."""
    others: Sums
    least_others: Sums
    """The most and the least that all other emitters add over its square, neighbours included."""
    is_even: Mask
    """True where those two are so close that `others` may stand for the neighbours as well as the background."""
    neighbours: Neighbours

    @property
    def count(self) -> int:
        """The number of clusters."""
        return len(self.core_m)

    def members(self, chosen: Mask) -> Indices:
        """The emitters of the chosen clusters."""
        return np.flatnonzero((self.emitter_cluster >= 0) & chosen[self.emitter_cluster])

    def emissions(self, scene: Scene) -> tuple[Emissions, Indices]:
        """The emissions of all the clusters, and the cluster of each."""
        emissions = scene.emissions.take(self.emitter_cluster[scene.emissions.emitter] >= 0)
        return emissions, self.emitter_cluster[emissions.emitter]

    def backgrounds_with_even_neighbours(self) -> tuple[Sums, Sums]:
        """Upper and lower bounds on each background, if the neighbours of the even clusters become part of it."""
        background = self.squares.background

        def most(effect: Effect) -> Floats:
            return np.where(self.is_even, self.others.of(effect), background.of(effect))

        def least(effect: Effect) -> Floats:
            return np.where(self.is_even, self.least_others.of(effect), background.of(effect) - SPREAD_BUDGETS[effect])

        return Sums.by_effect(most), Sums.by_effect(least)

    def terms(self, scene: Scene, chosen: Mask, with_neighbours: Mask | bool = True) -> Terms:
        """The terms of the chosen clusters' members and neighbours. A term's `frame` is its cluster."""
        members = self.members(chosen)
        always = np.ones(len(members), dtype=bool)
        own = Neighbours(self.emitter_cluster[members], members, in_heating=always, in_stimulation=always)
        neighbours = self.neighbours.take((chosen & with_neighbours)[self.neighbours.cluster])
        pairs = Neighbours.join([own, neighbours])
        pairs = pairs.take(np.argsort(pairs.cluster, kind="stable"))
        terms = lay_out(scene, self.squares.frames, pairs.cluster, pairs.emitter)

        in_heating = pairs.in_heating[terms.emitter]
        in_stimulation = pairs.in_stimulation[terms.emitter]
        is_member = in_heating & in_stimulation  # A neighbour's floor is drawn with its own cluster.
        counted = Strengths(
            heating_m2=np.where(in_heating, terms.strengths.heating_m2, 0),
            stimulation_m=np.where(in_stimulation, terms.strengths.stimulation_m, 0),
            floor_m=np.where(is_member, terms.strengths.floor_m, 0),
        )
        return replace(terms, strengths=counted)

    def traced(self, scene: Scene, people: People, chosen: Mask) -> Geometries:
        """The contour of each chosen cluster, in its frame. None for the others."""
        return contour(scene, people, self.terms(scene, chosen), self.squares)


class _OneSum(NamedTuple):
    """What the other emitters add to one sum over each cluster's square."""

    background: Floats
    others: Floats
    """The same with the neighbours."""
    spread: Floats
    """By how much `others` may overstate."""
    neighbours: Neighbours


def refuse_vast(discs: Discs) -> None:
    """Raise an error if any of these discs is too large to be drawn in one flat frame."""
    if discs.radius_m.max() > FRAME_RANGE_M:
        raise InputError(say("error.zones_too_vast", km=f"{FRAME_RANGE_M / 1000:g}"))


class Surveyor:
    """Holds the scene's octrees, which serve every survey of it."""

    def __init__(self, scene: Scene, heights: Heights) -> None:
        self.scene = scene
        self.trees = {effect: StrengthTree(scene, effect, heights) for effect in Effect}

    def distant_heating(self, discs: Discs, emitter_cluster: Indices) -> Floats:
        """An estimate, and no bound, of what distant emitters add to the heating sum at each cluster's centre."""
        centres = Discs(discs.centre, np.zeros(len(discs)))
        tolerance = np.full(len(discs), _ROUGH_TOLERANCE / 2)
        found = self.trees[Effect.HEATING].around(centres, emitter_cluster, np.arange(len(discs)), tolerance)
        return found.upper - found.spread / 2

    def survey(self, emitter_cluster: Indices, stretch: Floats) -> Survey:
        """`stretch` multiplies the first guess at how far each cluster's zone goes."""
        count = len(stretch)
        members = np.flatnonzero(emitter_cluster >= 0)
        cluster = emitter_cluster[members]
        cores = self.scene.discs.take(members).enclosing(cluster, count)
        own = self.scene.strengths.take(members).added(cluster, count)
        longest_reach_m = group_max(cluster, self.scene.reach_m[members], count)
        guess_m = _guessed_reach_m(own, longest_reach_m, cores.radius_m) * stretch

        surveyed = Discs(cores.centre, (cores.radius_m + guess_m) * _SQUARE_IN_REACHES + _SQUARE_MARGIN_M)
        refuse_vast(surveyed)
        heating, stimulation = (
            self._around(effect, surveyed, emitter_cluster, own.of(effect) > 0) for effect in Effect
        )
        background = Sums(heating.background, stimulation.background)
        others = Sums(heating.others, stimulation.others)
        least_others = Sums(heating.others - heating.spread, stimulation.others - stimulation.spread)

        # Further than this from the core, the sums are below 1 even if the whole cluster emits from its nearest point.
        # That holds only within the surveyed disc, and so only if the guess was large enough.
        needed_m = own.reach_m(others)
        reach_m = cores.radius_m + np.minimum(needed_m, guess_m)
        least_on_edge = (own.at(needed_m) + least_others).squared_share
        return Survey(
            emitter_cluster=emitter_cluster,
            squares=Squares(Frames.at(cores.centre), np.zeros((count, 2)), reach_m, background),
            core_m=cores.radius_m,
            is_isolated=needed_m <= guess_m,
            own=own,
            others=others,
            least_others=least_others,
            is_even=(least_on_edge >= _EVEN_SQUARED_SHARE) | (needed_m == own.floor_m),
            neighbours=Neighbours.join([heating.neighbours, stimulation.neighbours]),
        )

    def _around(self, effect: Effect, discs: Discs, emitter_cluster: Indices, adds_to_sum: Mask) -> _OneSum:
        """Search one tree round each cluster, ever more finely, until the background's spread is within the budget.

        A cluster that adds nothing to this sum can ignore it, once a rough search shows that it stays below 1.
        """
        budget = SPREAD_BUDGETS[effect]
        tolerance = np.where(adds_to_sum, budget / _FIRST_BRANCHES, _ROUGH_TOLERANCE)
        background, others, spread = np.zeros((3, len(discs)))
        neighbours = []
        pending = np.arange(len(discs))
        while len(pending):
            found = self.trees[effect].around(discs.take(pending), emitter_cluster, pending, tolerance[pending])
            matters = adds_to_sum[pending] | (found.total_upper >= 1)
            is_settled = ~matters | (found.spread <= budget) | (tolerance[pending] < _LEAST_TOLERANCE)
            total_spread = found.spread + group_sum(found.target, found.pair_spread, len(pending))
            background[pending] = np.where(matters, found.upper, 0)
            others[pending] = np.where(matters, found.total_upper, 0)
            spread[pending] = np.where(matters, total_spread, 0)

            in_heating = np.full(len(found.target), effect is Effect.HEATING)
            pairs = Neighbours(pending[found.target], found.emitter, in_heating, ~in_heating)
            neighbours.append(pairs.take((is_settled & matters)[found.target]))
            tolerance[pending] /= _TIGHTENING
            pending = pending[~is_settled]
        return _OneSum(background, others, spread, Neighbours.join(neighbours))


def _guessed_reach_m(own: Strengths, longest_reach_m: Metres, core_m: Metres) -> Metres:
    """A generous guess at how far each cluster's zone goes beyond its core.

    A compact cluster acts as its whole strength on one spot, under the background of a town. A sprawling one reaches
    far less than that, so the guess is capped by its strongest member and by its own width.
    """
    if_compact_m = own.reach_m(_LIKELY_OTHERS)
    if_sprawling_m = _SPRAWL_IN_REACHES * longest_reach_m + _SPRAWL_IN_CORES * core_m
    return np.minimum(if_compact_m, if_sprawling_m)
