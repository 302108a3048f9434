"""What all the other emitters add over a disc, from an octree of their strengths.

Distant crowds are bounded as a whole, above and below. An emitter whose bounds are too far apart is handed
back, to be evaluated point by point.
"""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from rnimap.common.arrays import (
    Array,
    Columns,
    Floats,
    Indices,
    Mask,
    Metres,
    batches,
    group_sum,
    norm,
    rows_of,
    run_starts,
)
from rnimap.common.parallel import in_threads, stop_if_abandoned
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import Heights
from rnimap.field.scene import Scene
from rnimap.field.sums import Effect

FRAME_RANGE_M = 2_000_000.0
"""An emitter further away than this is always bounded: a flat frame could not place it."""
REMOTE_M, REMOTE_SHARE, REMOTE_TOTAL = 50_000.0, 0.001, 0.005
"""Emitters beyond this range that each add less than this share count for at most this total.

The method would let them be left out. Free-space sums over a whole continent grow without end."""
_DEPTH = 20
_TARGETS_AT_ONCE = 4000


@dataclass(frozen=True)
class Branches(Columns):
    centre: Metres
    """Weighted by strength, which cancels the first-order error."""
    strength: Floats
    inertia: Floats
    radius_m: Metres
    structure_m: Metres
    gap_m: Metres
    strongest: Floats
    least: Floats
    first: Indices
    is_single: Mask


@dataclass(frozen=True)
class NeighbourSums:
    """By target: bounds on the distant emitters. By pair: the near ones, with bounds of their own."""

    upper: Floats
    spread: Floats
    target: Indices
    emitter: Indices
    pair_upper: Floats
    pair_spread: Floats

    @property
    def total_upper(self) -> Floats:
        total: Floats = self.upper + group_sum(self.target, self.pair_upper, len(self.upper))
        return total


class StrengthTree:
    """For one of the two sums, in which an emitter adds strength / distance^power."""

    def __init__(self, scene: Scene, effect: Effect, heights: Heights) -> None:
        self.power, strength, gap_m = effect.value, scene.strengths.of(effect), scene.gap_m(heights)
        members = np.flatnonzero(strength)
        self.levels: list[Branches] = []
        if not len(members):
            return
        code = _morton_codes(scene.discs.centre[members])
        self.members = members = members[np.argsort(code, kind="stable")]
        code, discs, strength = np.sort(code), scene.discs.take(members), strength[members]
        least = scene.least_strengths.of(effect)[members] / strength
        for depth in range(_DEPTH + 2):
            new = run_starts(code >> 3 * (_DEPTH - depth)) if depth <= _DEPTH else np.ones(len(code), dtype=bool)
            first, branch = np.flatnonzero(new), np.cumsum(new) - 1
            total = np.add.reduceat(strength, first)
            centre = np.stack([np.add.reduceat(axis * strength, first) / total for axis in discs.centre.T], axis=1)
            offset_m = norm(discs.centre - centre[branch])
            branches = Branches(
                centre=centre,
                strength=total,
                inertia=np.add.reduceat(strength * offset_m**2, first),
                radius_m=np.maximum.reduceat(offset_m, first),
                structure_m=np.maximum.reduceat(discs.radius_m, first),
                gap_m=np.maximum.reduceat(gap_m[members], first),
                strongest=np.maximum.reduceat(strength, first),
                least=np.minimum.reduceat(least, first),
                first=first,
                is_single=np.diff(first, append=len(code)) == 1,
            )
            self.levels.append(branches)
            if new.all():
                break
        self.children = [
            np.searchsorted(below.first, np.append(above.first, len(members))) for above, below in pairwise(self.levels)
        ]

    def around(self, targets: Discs, owner: Indices, label: Indices, tolerance: Floats) -> NeighbourSums:
        """Bound each branch to within the target's `tolerance`, passing over emitters whose `owner` is its `label`."""

        def search(rows: slice) -> tuple[Array, ...]:
            upper, spread, target, *pairs = self._search(targets.take(rows), owner, label[rows], tolerance[rows])
            return upper, spread, target + rows.start, *pairs

        found = in_threads(search, batches(np.ones(len(targets)), _TARGETS_AT_ONCE))
        return NeighbourSums(*map(np.concatenate, zip(*found, strict=True)))

    def _search(self, targets: Discs, owner: Indices, label: Indices, tolerance: Floats) -> tuple[Array, ...]:
        upper, spread, remote = np.zeros((3, len(targets)))
        target, branch = np.arange(len(targets)), np.zeros(len(targets), dtype=int)
        pairs = [(target[:0], target[:0], upper[:0], upper[:0])]
        for depth, branches in enumerate(self.levels):
            stop_if_abandoned()
            high, low, nearest_m = self._bounds(
                branches, branch, targets.centre.take(target, axis=0), targets.radius_m[target]
            )
            single, emitter = branches.is_single[branch], self.members[branches.first[branch]]
            foreign = ~single | (owner[emitter] != label[target])
            is_remote = (nearest_m > REMOTE_M) & (branches.strongest[branch] < REMOTE_SHARE * nearest_m**self.power)
            bounded = (high - low <= tolerance[target]) | (single & (nearest_m > FRAME_RANGE_M)) | is_remote
            counted = bounded & foreign & ~is_remote
            remote += group_sum(target[is_remote], high[is_remote], len(targets))
            upper += group_sum(target[counted], high[counted], len(targets))
            spread += group_sum(target[counted], (high - low)[counted], len(targets))
            near = single & foreign & ~bounded
            pairs.append((target[near], emitter[near], high[near], (high - low)[near]))
            opened = ~single & ~bounded
            if not opened.any():
                break
            position, branch = rows_of(self.children[depth], branch[opened])
            target = target[opened][position]
        return (upper + np.minimum(remote, REMOTE_TOTAL), spread, *map(np.concatenate, zip(*pairs, strict=True)))

    def _bounds(
        self, branches: Branches, branch: Indices, centre: Metres, radius_m: Metres
    ) -> tuple[Floats, Floats, Metres]:
        power, strength = self.power, branches.strength[branch]
        range_m, blur_m = norm(centre - branches.centre.take(branch, axis=0)), radius_m + branches.structure_m[branch]
        near_m = np.maximum(range_m - blur_m, 1e-6)
        nearest_m = np.maximum(near_m - branches.radius_m[branch], 1e-6)
        # Taylor's remainder about the weighted centre.
        remainder = branches.inertia[branch] / nearest_m**2 / nearest_m**power * (power / 2)
        high = np.minimum(strength / near_m**power + (power + 1) * remainder, strength / nearest_m**power)
        far_m2 = (range_m + blur_m + 1e-6) ** 2 + branches.gap_m[branch] ** 2
        low = np.maximum(strength / far_m2 ** (power / 2) - remainder, 0) * branches.least[branch]
        return np.where(nearest_m > 1e-6, high, 1e30), low, nearest_m


def _morton_codes(points: Metres) -> Indices:
    cell = ((points - points.min(axis=0)) / (np.ptp(points, axis=0).max() + 1) * 2**_DEPTH).astype(np.int64)
    code = np.zeros(len(points), dtype=np.int64)
    for axis, along in enumerate(cell.T):
        for bit in range(_DEPTH):
            code |= (along >> bit & 1) << (3 * bit + axis)
    return code
