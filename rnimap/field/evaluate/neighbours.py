"""What all the other emitters add over a disc, from an octree of their strengths.

Every antenna of the input counts at every site, which would take N² steps. So, as in the Barnes-Hut method for
gravity, emitters are gathered into the branches of a tree, and a distant branch counts as a whole. Unlike that method,
this one gives bounds, above and below. A branch whose bounds are too far apart is opened. A single emitter whose
bounds are too far apart is handed back, to be evaluated point by point.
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
from rnimap.common.parallel import in_processes, stop_if_abandoned
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import Heights
from rnimap.field.scene import Scene
from rnimap.field.sums import Effect

FRAME_RANGE_M = 2_000_000.0
"""An emitter further away than this is always bounded: a flat frame could not place it."""
REMOTE_M = 50_000.0
REMOTE_SHARE = 0.001
REMOTE_TOTAL = 0.005
"""Emitters beyond `REMOTE_M` that each add less than `REMOTE_SHARE` to a sum count together for at most this.

Free-space sums over a continent grow without end, though the horizon hides such antennas. See "Antennas that emit
together" in docs/method.md."""
_DEPTH = 20
"""Levels of the octree. Three bits for each fit in a 64-bit code, and a country is divided down to about a metre."""
_TOUCHING_M = 1e-6
"""The least distance that is divided by. A branch this near to a target has no useful upper bound."""
_UNBOUNDED = 1e30
"""Stands for infinity, and unlike it can be multiplied by 0."""
_TARGETS_AT_ONCE = 4000


@dataclass(frozen=True)
class Branches(Columns):
    """One level of the tree. Each branch is a run of the tree's `members`."""

    centre: Metres
    """The mean of the members' Earth-centred positions, weighted by their strength."""
    strength: Floats
    """The members' total."""
    inertia: Floats
    """Σ strength × (the member's distance from `centre`)²."""
    radius_m: Metres
    """From `centre` to the centre of the farthest member."""
    structure_m: Metres
    """The radius of the widest member."""
    gap_m: Metres
    """The greatest vertical gap between a member and the heights asked for."""
    strongest: Floats
    """The strength of the strongest member."""
    least_gain: Floats
    """The least share of its strength that any member sends in its weakest direction."""
    first: Indices
    """Where its run of members starts."""
    is_single: Mask


@dataclass(frozen=True)
class NeighbourSums:
    """What the other emitters add over each of some discs, the targets.

    A spread is by how much an upper bound may overstate: the upper bound less the lower one.
    """

    upper: Floats
    spread: Floats
    """By target, for all the emitters that were not handed back."""
    target: Indices
    emitter: Indices
    pair_upper: Floats
    pair_spread: Floats
    """By pair of a target and an emitter that was handed back."""

    @property
    def total_upper(self) -> Floats:
        """By target, with the emitters that were handed back."""
        total: Floats = self.upper + group_sum(self.target, self.pair_upper, len(self.upper))
        return total


class StrengthTree:
    """The octree for one of the two sums, to which an emitter adds strength / distance^power."""

    def __init__(self, scene: Scene, effect: Effect, heights: Heights) -> None:
        self.power = effect.value
        self.levels: list[Branches] = []
        members = np.flatnonzero(scene.strengths.of(effect))
        if not len(members):
            return
        code = _morton_codes(scene.discs.centre[members])
        order = np.argsort(code, kind="stable")
        self.members = members[order]
        """The emitters that add to this sum, in an order that makes every branch a run."""
        self.levels = _levels(scene, effect, heights, self.members, code[order])
        self.child_offsets = [
            np.searchsorted(below.first, np.append(above.first, len(members))) for above, below in pairwise(self.levels)
        ]
        """For each level, where each branch's run of children starts in the next level."""

    def around(self, targets: Discs, owner: Indices, label: Indices, tolerance: Floats) -> NeighbourSums:
        """What the emitters add over each target, with no branch's spread above that target's `tolerance`.

        A target's own emitters are left out: those whose `owner` equals its `label`.
        """

        def search(rows: slice) -> tuple[Array, ...]:
            upper, spread, target, *pairs = self._search(targets.take(rows), owner, label[rows], tolerance[rows])
            return upper, spread, target + rows.start, *pairs

        found = in_processes(search, batches(np.ones(len(targets)), _TARGETS_AT_ONCE))
        return NeighbourSums(*map(np.concatenate, zip(*found, strict=True)))

    def _search(self, targets: Discs, owner: Indices, label: Indices, tolerance: Floats) -> tuple[Array, ...]:
        """Go down the tree for all the targets together. Returns the fields of `NeighbourSums`, in order."""
        upper, spread, remote = np.zeros((3, len(targets)))
        # These are the pairs of a target and a branch that are still to be judged. All start at the root.
        target = np.arange(len(targets))
        branch = np.zeros(len(targets), dtype=int)
        handed_back = [(target[:0], target[:0], upper[:0], upper[:0])]
        for depth, branches in enumerate(self.levels):
            stop_if_abandoned()
            high, low, nearest_m = self._bounds(branches, branch, targets.take(target))
            is_single = branches.is_single[branch]
            emitter = self.members[branches.first[branch]]
            is_own = is_single & (owner[emitter] == label[target])
            is_remote = (nearest_m > REMOTE_M) & (branches.strongest[branch] < REMOTE_SHARE * nearest_m**self.power)
            is_out_of_frame = is_single & (nearest_m > FRAME_RANGE_M)
            is_settled = (high - low <= tolerance[target]) | is_out_of_frame | is_remote

            remote += group_sum(target[is_remote], high[is_remote], len(targets))
            counted = is_settled & ~is_own & ~is_remote
            upper += group_sum(target[counted], high[counted], len(targets))
            spread += group_sum(target[counted], (high - low)[counted], len(targets))
            near = is_single & ~is_own & ~is_settled
            handed_back.append((target[near], emitter[near], high[near], (high - low)[near]))

            opened = ~is_single & ~is_settled
            if not opened.any():
                break
            parent, branch = rows_of(self.child_offsets[depth], branch[opened])
            target = target[opened][parent]
        upper += np.minimum(remote, REMOTE_TOTAL)
        return upper, spread, *map(np.concatenate, zip(*handed_back, strict=True))

    def _bounds(self, branches: Branches, branch: Indices, targets: Discs) -> tuple[Floats, Floats, Metres]:
        """The most and the least that each branch adds anywhere in its target, and how near any member may come.

        Expand each member's 1/r^p about the branch's centre, by Taylor's theorem. The first-order terms cancel,
        because the centre is weighted by strength. The second derivative in any direction lies between −p/r^(p+2) and
        p·(p+1)/r^(p+2). So, with remainder = inertia·(p/2) / nearest^(p+2), the branch adds what its whole strength
        would from the centre, plus at most (p+1)·remainder, or less at most one remainder.
        """
        power = self.power
        strength = branches.strength[branch]
        range_m = norm(targets.centre - branches.centre.take(branch, axis=0))
        extents_m = targets.radius_m + branches.structure_m[branch]
        near_m = np.maximum(range_m - extents_m, _TOUCHING_M)
        nearest_m = np.maximum(near_m - branches.radius_m[branch], _TOUCHING_M)
        remainder = branches.inertia[branch] / nearest_m**2 / nearest_m**power * (power / 2)

        by_taylor = strength / near_m**power + (power + 1) * remainder
        with_all_at_nearest = strength / nearest_m**power
        high = np.where(nearest_m > _TOUCHING_M, np.minimum(by_taylor, with_all_at_nearest), _UNBOUNDED)

        far_m2 = (range_m + extents_m + _TOUCHING_M) ** 2 + branches.gap_m[branch] ** 2
        low = np.maximum(strength / far_m2 ** (power / 2) - remainder, 0) * branches.least_gain[branch]
        return high, low, nearest_m


def _levels(scene: Scene, effect: Effect, heights: Heights, members: Indices, code: Indices) -> list[Branches]:
    """From the root down to single emitters. `code` holds the members' Morton codes, and is sorted."""
    discs = scene.discs.take(members)
    strength = scene.strengths.of(effect)[members]
    least_gain = scene.least_strengths.of(effect)[members] / strength
    gap_m = scene.gap_m(heights)[members]

    def branches(starts_branch: Mask) -> Branches:
        first = np.flatnonzero(starts_branch)
        branch = np.cumsum(starts_branch) - 1
        total = np.add.reduceat(strength, first)
        centre = np.stack([np.add.reduceat(axis * strength, first) / total for axis in discs.centre.T], axis=1)
        offset_m = norm(discs.centre - centre[branch])
        return Branches(
            centre=centre,
            strength=total,
            inertia=np.add.reduceat(strength * offset_m**2, first),
            radius_m=np.maximum.reduceat(offset_m, first),
            structure_m=np.maximum.reduceat(discs.radius_m, first),
            gap_m=np.maximum.reduceat(gap_m, first),
            strongest=np.maximum.reduceat(strength, first),
            least_gain=np.minimum.reduceat(least_gain, first),
            first=first,
            is_single=np.diff(first, append=len(members)) == 1,
        )

    levels = []
    for depth in range(_DEPTH + 1):
        levels.append(branches(run_starts(code >> 3 * (_DEPTH - depth))))
        if levels[-1].is_single.all():
            return levels
    # Some emitters share even the smallest cube, so a last level gives each its own branch.
    return [*levels, branches(np.ones(len(members), dtype=bool))]


def _morton_codes(points: Metres) -> Indices:
    """Interleave the bits of each point's x, y and z. Points in one cube of the octree then share the leading bits."""
    side_m = np.ptp(points, axis=0).max() + 1
    cube = ((points - points.min(axis=0)) / side_m * 2**_DEPTH).astype(np.int64)
    code = np.zeros(len(points), dtype=np.int64)
    for axis, along in enumerate(cube.T):
        for bit in range(_DEPTH):
            code |= (along >> bit & 1) << (3 * bit + axis)
    return code
