"""The field at scattered cells within some discs, from only the terms that matter in each disc."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres, batches, norm, offsets_of, rows_of, spread
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.bounds import Exposure, exposure
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.neighbours import FRAME_RANGE_M, REMOTE_M, REMOTE_SHARE, REMOTE_TOTAL
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.discs import Discs
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Effect, Sums

BACKGROUND_TOLERANCE = 0.002
"""The share of a sum by which the bound on the emitters without terms may overstate it."""
_STRONGEST = 200
_ROWS_AT_ONCE = 100_000


@dataclass(frozen=True)
class Probe:
    """A term's `frame` is its disc. `background` bounds what all other emitters add over each disc."""

    scene: Scene
    terms: Terms
    background: Sums

    @classmethod
    def over(cls, scene: Scene, discs: Discs, frames: Frames, datum_m: Metres | None, summed: bool) -> "Probe":
        """Unless they are `summed`, all the emitters count by their greatest."""
        chosen, background = _emitters_that_matter(scene, discs)
        disc, emitter = np.nonzero(chosen)
        terms = lay_out(scene, frames, disc, emitter, datum_m)
        if summed:
            return cls(scene, terms, background)
        return cls(scene, replace(terms, emitter=terms.frame), Sums.zeros(len(discs)))

    def at(self, disc: Indices, cells: Cells) -> Exposure:
        """`cells` are blocks of one, sorted by their `disc`. The result is flat, and includes the background."""
        counts = np.bincount(disc, minlength=len(self.background))
        width = int(np.clip(len(disc) / max(int(np.count_nonzero(counts)), 1) / 2, 1, 256))
        block_disc, rank = spread(-(-counts // width))
        ends = np.cumsum(counts)[block_disc, None]
        slots = ends - counts[block_disc, None] + rank[:, None] * width + np.arange(width)
        blocks, offsets = _regrouped(cells, np.minimum(slots, ends - 1)), offsets_of(self.terms.frame, len(counts))
        heating, stimulation, floor = found = np.zeros((3, *blocks.shape))
        for rows in batches(np.diff(offsets)[block_disc], _ROWS_AT_ONCE):
            block, term = rows_of(offsets, block_disc[rows])
            own = exposure(self.scene, self.terms.take(term), block, blocks.take(rows))
            found[:, rows] = own.sums.heating, own.sums.stimulation, own.floor
        used = (slots < ends)[:, None]
        return Exposure(Sums(heating[used], stimulation[used]) + self.background.take(disc), floor[used])


def _regrouped(cells: Cells, slots: Indices) -> Cells:
    """Blocks of the cells with these numbers, as (block, slot)."""
    x, y = (cells.origin[slots[:, None], axis] for axis in (0, 1))
    radius_m, low_m, high_m = (each.ravel()[slots[:, None]] for each in (cells.radius_m, cells.low_m, cells.high_m))
    return Cells(np.zeros((len(slots), 2)), x, y, radius_m, low_m, high_m)


def _emitters_that_matter(scene: Scene, discs: Discs) -> tuple[Mask, Sums]:
    """Which emitters each disc needs one by one, as (disc, emitter), and a bound on the rest."""
    range_m: Metres = norm(scene.discs.centre - discs.centre[:, None])
    radii_m = scene.discs.radius_m + discs.radius_m[:, None]
    near_m = np.maximum(range_m - radii_m, NEAREST_M)
    upper, lower = scene.strengths.at(near_m), scene.least_strengths.at(range_m + radii_m + NEAREST_M)
    is_remote = {effect: (near_m > REMOTE_M) & (upper.of(effect) < REMOTE_SHARE) for effect in Effect}
    rank = np.argsort(np.argsort(-np.maximum(upper.heating, upper.stimulation), axis=1), axis=1)
    chosen = (scene.reach_m >= near_m) | ((rank < _STRONGEST) & ~np.logical_and(*is_remote.values()))
    for effect in Effect:
        doubt = (upper.of(effect) - lower.of(effect)) * ~is_remote[effect]
        chosen |= _running_totals(doubt) > BACKGROUND_TOLERANCE * lower.of(effect).sum(axis=1, keepdims=True)
    chosen &= range_m - radii_m < FRAME_RANGE_M

    def rest(effect: Effect) -> Floats:
        left, remote = upper.of(effect) * ~chosen, is_remote[effect]
        return np.asarray((left * ~remote).sum(axis=1) + np.minimum((left * remote).sum(axis=1), REMOTE_TOTAL))

    return chosen, Sums.by_effect(rest)


def _running_totals(values: Floats) -> Floats:
    """For each value, its sum with all the smaller ones of its row."""
    order, totals = np.argsort(values, axis=1), np.empty_like(values)
    np.put_along_axis(totals, order, np.cumsum(np.take_along_axis(values, order, axis=1), axis=1), axis=1)
    return totals
