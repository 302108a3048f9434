"""Splitting a summed scene into jobs whose zones cannot meet.

Away from the structures both sums are subharmonic, so every connected part of a zone holds a structure.
If the sums stay below 1 on the rim of a disc round each cluster, no part of any zone lies outside the discs.
"""

from dataclasses import dataclass

import numpy as np

from rnimap.arrays import Array, Columns, first_rows, group_max, group_sum
from rnimap.errors import InputError
from rnimap.zones.discs import Discs
from rnimap.zones.emitters import Scene
from rnimap.zones.neighbours import FRAME_RANGE_M, StrengthTree
from rnimap.zones.terms import HEATING_ONLY, STIMULATION_ONLY

SPREAD_BUDGET = {HEATING_ONLY: 0.008, STIMULATION_ONLY: 0.004}
"""By how much the bound on distant emitters may overstate each sum: 0.4 % of the field."""
_FIRST_ALLOWANCE = 1.3
_SQUARE = 1.44
"""A disc this much larger holds the square that is contoured."""
_IDLE_TOLERANCE = 0.03


@dataclass(frozen=True)
class Neighbours(Columns):
    cluster: Array
    emitter: Array
    which_sum: Array
    upper: Array
    spread: Array


@dataclass(frozen=True)
class Clusters:
    """`background` and `spread` are (cluster, sum), and leave out the `neighbours`."""

    emitter_cluster: Array
    discs: Discs
    background: Array
    spread: Array
    neighbours: Neighbours


def refuse_vast(discs: Discs) -> None:
    if discs.radius_m.max() > FRAME_RANGE_M:
        raise InputError(
            f"zones merge over more than the limit of {FRAME_RANGE_M / 1000:g} km: raise the threshold"
        )


def find_clusters(scene: Scene) -> Clusters:
    trees = {which: StrengthTree(scene, which) for which in SPREAD_BUDGET}
    cluster, count = np.arange(scene.count), scene.count
    # These are kept at each cluster's first emitter, so that they outlive the renumbering of clusters.
    allowance, surveyed_in = np.full(count, _FIRST_ALLOWANCE), np.full(count, -1)
    background, spread, reach_m = np.zeros((count, 2)), np.zeros((count, 2)), np.zeros(count)
    surveys: list[Neighbours] = []
    grown = None
    while True:
        head, cores = first_rows(cluster, count), scene.discs.enclosing(cluster, count)
        own = np.stack(
            [
                group_sum(cluster, each, count)
                for each in (scene.bounds.heating_m2, scene.bounds.stimulation_m)
            ],
            1,
        )
        floor_m = group_max(cluster, scene.bounds.floor_m, count)
        margin_m = _margin_m(own, np.zeros_like(own), floor_m) * allowance[head]
        squares = Discs(cores.centre, (cores.radius_m + margin_m) * _SQUARE + 0.01)
        refuse_vast(squares)
        group, groups = squares.overlapping_groups(grown)
        if groups < count:
            grown = np.bincount(group) > 1
            merged = head[grown[group]]
            surveyed_in[merged], allowance[merged] = -1, _FIRST_ALLOWANCE
            cluster, count = group[cluster], groups
            continue
        fresh = np.flatnonzero(surveyed_in[head] < 0)
        total = np.zeros((len(fresh), 2))
        found = []
        for column, (which, tree) in enumerate(trees.items()):
            active = own[fresh, column] > 0
            bounds, near = _survey(tree, which, squares.take(fresh), head[cluster], head[fresh], active)
            background[head[fresh], column], spread[head[fresh], column], total[:, column] = bounds
            found.append(near)
        surveys.append(Neighbours.join(found))
        needed_m = _margin_m(own[fresh], total, floor_m[fresh])
        enough = needed_m <= margin_m[fresh]
        surveyed_in[head[fresh[enough]]] = len(surveys) - 1
        reach_m[head[fresh]] = cores.radius_m[fresh] + needed_m
        if enough.all():
            break
        allowance[head[fresh[~enough]]] *= np.clip(1.1 * needed_m / margin_m[fresh], 1.2, 2)[~enough]
        grown = surveyed_in[head] < 0

    current = [survey.take(surveyed_in[survey.cluster] == number) for number, survey in enumerate(surveys)]
    near = Neighbours.join(current)
    near = Neighbours(cluster[near.cluster], near.emitter, near.which_sum, near.upper, near.spread)
    return Clusters(cluster, Discs(cores.centre, reach_m[head]), background[head], spread[head], near)


def _margin_m(own: Array, others: Array, floor_m: Array) -> Array:
    """How far from its structures a cluster's zone can go, given what the others add at most."""
    left = np.maximum(1 - others, 1e-9)
    margin_m = np.maximum.reduce([np.sqrt(own[:, 0] / left[:, 0]), own[:, 1] / left[:, 1], floor_m])
    return np.where((others < 1).all(axis=1), margin_m, np.inf)


def _survey(
    tree: StrengthTree, which_sum: int, discs: Discs, owner: Array, label: Array, active: Array
) -> tuple[Array, Neighbours]:
    """The background, its spread, the total with the neighbours, and those neighbours.

    Where a cluster adds nothing to a sum (not `active`), it is enough to show that the sum stays below 1.
    """
    budget, bounds = SPREAD_BUDGET[which_sum], np.zeros((3, len(discs)))
    tolerance, pending, near = np.where(active, budget / 16, _IDLE_TOLERANCE), np.arange(len(discs)), []
    while len(pending):
        found = tree.around(discs.take(pending), owner, label[pending], tolerance[pending])
        tight = np.where(
            active[pending], found.spread <= budget, (found.total_upper < 1) | (found.spread <= budget)
        )
        tight |= tolerance[pending] < 1e-12
        bounds[:, pending] = found.upper * active[pending], found.spread * active[pending], found.total_upper
        pairs = Neighbours(
            label[pending][found.target],
            found.emitter,
            np.full(len(found.target), which_sum),
            found.pair_upper,
            found.pair_spread,
        )
        near.append(pairs.take((tight & active[pending])[found.target]))
        tolerance[pending] /= 6
        pending = pending[~tight]
    return bounds, Neighbours.join(near)
