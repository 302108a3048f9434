"""The field at scattered cells within some discs, such as the discs round a few places or buildings.

A probe sorts the emitters once for each disc. Those that matter there are laid out as terms, and the rest become one
upper bound, the background. A search can then ask it about many cells.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import (
    Floats,
    Indices,
    Mask,
    Metres,
    batches,
    norm,
    offsets_of,
    rows_of,
    running_totals,
    spread,
)
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.bounds import Exposure, exposures
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.neighbours import FRAME_RANGE_M, REMOTE_M, REMOTE_SHARE, REMOTE_TOTAL
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.discs import Discs
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Effect, Sums

BACKGROUND_TOLERANCE = 0.002
"""The share of a sum by which the bound on the emitters without terms may overstate it."""
_ALWAYS_CHOSEN = 200
"""So many of the strongest emitters get terms in any case, so that a modest input has no background at all."""
_WIDEST_BLOCK = 256
_ROWS_AT_ONCE = 100_000
_SINGLE_ROUNDING = 3e-7
"""In single precision a position is off by less than this share of its distance from the frame's origin."""
_SINGLE_ALLOWANCE = 1.0002
"""Covers the rest of its rounding. The worst is on the flank of a beam, where an angle is off by 0.00002°."""


@dataclass(frozen=True)
class Probe:
    """For one scene, or several that are alike. A term's `frame` is its disc, and its strengths are the first's."""

    scenes: Sequence[Scene]
    terms: Terms
    backgrounds: Sums
    """Bounds what all other emitters add, as (disc, scene)."""
    in_single_precision: bool = False
    """This is twice as fast, and overstates the field by a hundredth of a percent."""

    @classmethod
    def over(
        cls, scenes: Sequence[Scene], discs: Discs, frames: Frames, datum_m: Metres | None, summed: bool
    ) -> "Probe":
        """Each disc has one of the `frames`, and may have a level of the ground, `datum_m` (see `lay_out`).

        Unless they are `summed`, all the emitters of a disc count as one, and so by their greatest.
        """
        by_formula = [_FormulaBounds(scene, discs) for scene in scenes]
        chosen = np.any([each.emitters_that_matter() for each in by_formula], axis=0)
        disc, emitter = np.nonzero(chosen)
        terms = lay_out(scenes[0], frames, disc, emitter, datum_m)
        if not summed:
            return cls(scenes, replace(terms, emitter=terms.frame), Sums.zeros((len(discs), len(scenes))))

        def backgrounds(effect: Effect) -> Floats:
            return np.stack([each.added_by(~chosen, effect) for each in by_formula], axis=1)

        return cls(scenes, terms, Sums.by_effect(backgrounds))

    @property
    def background(self) -> Sums:
        """That of the first scene."""
        return self.backgrounds.map(lambda added: added[:, 0])

    def at(self, disc: Indices, cells: Cells) -> Exposure:
        """The exposure as (cell, scene), background included. `cells` are blocks of one, sorted by their `disc`."""
        discs = len(self.backgrounds)
        block_disc, slots, is_used = _pack_into_blocks(disc, discs)
        blocks = _regrouped(cells, slots)
        if self.in_single_precision:
            blocks = _in_single_precision(blocks)
        term_offsets = offsets_of(self.terms.frame, discs)
        heating, stimulation, floor = values = np.zeros((3, *blocks.shape, len(self.scenes)))
        for rows in batches(np.diff(term_offsets)[block_disc], _ROWS_AT_ONCE):
            block, term = rows_of(term_offsets, block_disc[rows])
            terms = self.terms.take(term)
            levels = [scene.emissions.strengths.take(terms.emission) for scene in self.scenes]
            for column, found in enumerate(exposures(self.scenes[0], terms, block, blocks.take(rows), levels)):
                values[:, rows, ..., column] = found.sums.heating, found.sums.stimulation, found.floor
        if self.in_single_precision:
            values *= _SINGLE_ALLOWANCE
        used = is_used[:, None]
        return Exposure(Sums(heating[used], stimulation[used]) + self.backgrounds.take(disc), floor[used])


def _pack_into_blocks(disc: Indices, discs: int) -> tuple[Indices, Indices, Mask]:
    """Share the cells of each disc among blocks of one width, since `exposure` is much faster on wide blocks.

    Returns each block's disc, the cell in each (block, slot), and which slots are used. The spare slots of a disc's
    last block repeat its last cell. Blocks are half as wide as the mean disc has cells, so that few slots are spare.
    """
    counts = np.bincount(disc, minlength=discs)
    mean_count = len(disc) / max(int(np.count_nonzero(counts)), 1)
    width = int(np.clip(mean_count / 2, 1, _WIDEST_BLOCK))
    block_disc, rank = spread(np.ceil(counts / width).astype(int))
    stop = np.cumsum(counts)[block_disc, None]
    start = stop - counts[block_disc, None]
    slots = start + rank[:, None] * width + np.arange(width)
    return block_disc, np.minimum(slots, stop - 1), slots < stop


def _regrouped(cells: Cells, slots: Indices) -> Cells:
    """Blocks of one row each, made of the single cells whose numbers `slots` gives as (block, slot)."""
    columns = *cells.origin.T, cells.radius_m, cells.low_m, cells.high_m
    return Cells(np.zeros((len(slots), 2)), *(each.ravel()[slots[:, None]] for each in columns))


def _in_single_precision(cells: Cells) -> Cells:
    """Each cell is widened by as much as rounding can move it. Heights may be large, and stay as they are."""
    radius_m = cells.radius_m + _SINGLE_ROUNDING * np.hypot(cells.x, cells.y)
    return replace(cells, x=cells.x.astype("f4"), y=cells.y.astype("f4"), radius_m=radius_m.astype("f4"))


class _FormulaBounds:
    """What the formula says of each emitter over each disc. Arrays are (disc, emitter)."""

    def __init__(self, scene: Scene, discs: Discs) -> None:
        range_m: Metres = norm(scene.discs.centre - discs.centre[:, None])
        radii_m = scene.discs.radius_m + discs.radius_m[:, None]
        self._near_m = np.maximum(range_m - radii_m, NEAREST_M)
        self._reach_m = scene.reach_m
        self._upper = scene.strengths.at(self._near_m)
        self._lower = scene.least_strengths.at(range_m + radii_m + NEAREST_M)
        self._is_remote = {
            effect: (self._near_m > REMOTE_M) & (self._upper.of(effect) < REMOTE_SHARE) for effect in Effect
        }

    def emitters_that_matter(self) -> Mask:
        """Those that each disc needs one by one."""
        upper, lower, is_remote = self._upper, self._lower, self._is_remote
        # Within an emitter's own zone the formula is no bound on its model, and its floor is in no sum.
        chosen = self._reach_m >= self._near_m
        rank = np.argsort(np.argsort(-np.maximum(upper.heating, upper.stimulation), axis=1), axis=1)
        chosen |= (rank < _ALWAYS_CHOSEN) & ~(is_remote[Effect.HEATING] & is_remote[Effect.STIMULATION])
        for effect in Effect:  # Leave out the emitters with the tightest bounds, until the tolerance is used up.
            overstated = np.where(is_remote[effect], 0, upper.of(effect) - lower.of(effect))
            chosen |= running_totals(overstated) > BACKGROUND_TOLERANCE * lower.of(effect).sum(axis=1, keepdims=True)
        return np.asarray(chosen & (self._near_m < FRAME_RANGE_M))

    def added_by(self, emitters: Mask, effect: Effect) -> Floats:
        """An upper bound for each disc."""
        upper, is_remote = self._upper.of(effect), self._is_remote[effect]
        nearer = np.where(emitters & ~is_remote, upper, 0).sum(axis=1)
        remote = np.where(emitters & is_remote, upper, 0).sum(axis=1)
        return np.asarray(nearer + np.minimum(remote, REMOTE_TOTAL))
