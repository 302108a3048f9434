"""Which terms a tile must evaluate one by one, which its children may inherit, and which it can forget."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, group_max, run_numbers, run_starts
from rnimap.field.evaluate.bounds import each_term
from rnimap.field.evaluate.term_distances import may_be_nearest, squared_distances_m2
from rnimap.field.evaluate.terms import PLAIN, Terms
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M
from rnimap.zones.contour.grids import Grids
from rnimap.zones.shortcuts.buffers import OVERSHOOT

INHERITED_ERROR = 0.008
"""The share of its own contribution by which interpolation may overstate an inherited emitter."""
NEGLIGIBLE = 0.0008
"""What all the other emitters inherited at one step may overstate together."""
_COARSEST = 0.25
"""Nothing is inherited from a grid whose cells are more than this share of the distance."""
_ERROR_PER_VARIATION = 0.25
"""A model is bounded over a node's disc, whose radius is an eighth of the tile's. Allow for twice that."""


class Triage:
    """For pairs of a term and a tile. Forgetting is exact. Inheriting errs upward, so estimates may decide it."""

    def __init__(self, scene: Scene, terms: Terms, tile: Indices, grids: Grids) -> None:
        self.scene, self.terms, self.tile, self.grids = scene, terms, tile, grids
        self.whole = whole = grids.whole().take(tile)
        middle_m = np.sqrt(squared_distances_m2(terms, replace(whole, radius_m=0 * whole.radius_m))).ravel()
        self.near_m = np.maximum(middle_m - whole.radius_m.ravel(), NEAREST_M)
        self.rise_m = np.where(np.isnan(terms.depth_m), 0, grids.bands.rise_m[tile])
        self.far_m = middle_m + whole.radius_m.ravel() + self.rise_m
        self.emitter = run_numbers(tile, terms.emitter)

    def sort(self) -> tuple[Mask, Mask]:
        """The terms to evaluate, and those to inherit."""
        needed, coarseness = self._may_be_greatest(), self.grids.cell_m[self.tile] / self.near_m
        is_far = (coarseness < _COARSEST) & (self.terms.strengths.floor_m * OVERSHOOT < self.near_m)
        doubt = np.minimum(self._inheriting_error(needed, is_far, coarseness), 2 * NEGLIGIBLE)
        is_far &= _running_total(self.tile, doubt * needed) <= NEGLIGIBLE
        stays = np.bincount(self.emitter, needed & ~is_far)[self.emitter] > 0
        return needed & stays, needed & ~stays

    def _may_be_greatest(self) -> Mask:
        """False for a term that another of its emitter beats all over the tile."""
        terms, is_plain = self.terms, self.terms.model == PLAIN
        if run_starts(self.emitter).all():
            return np.ones(len(terms), dtype=bool)
        rivals = ~is_plain
        for reach_m in (np.sqrt(terms.strengths.heating_m2), terms.strengths.stimulation_m, terms.strengths.floor_m):
            assured = group_max(self.emitter, is_plain * reach_m / self.far_m, len(terms))
            rivals |= reach_m / self.near_m > assured[self.emitter]
        return np.asarray(rivals & may_be_nearest(terms, self.tile, self.near_m, self.far_m))

    def _inheriting_error(self, needed: Mask, is_far: Mask, coarseness: Floats) -> Floats:
        """What interpolation would add to the squared share; 0 where that is a small part of the term's own."""
        most = self.terms.strengths.at(self.near_m)
        size = np.maximum(most.heating, 2 * most.stimulation)
        is_ridged = np.bincount(self.emitter, needed)[self.emitter] > 1
        error = 2.7 * coarseness**2 + is_ridged * 2 * coarseness * np.minimum(2 * self.terms.spread_m / self.near_m, 1)
        error += np.minimum(self.rise_m / self.near_m * self._steepness(), 1)
        modelled = np.flatnonzero(needed & is_far & (self.terms.model != PLAIN))
        if len(modelled):
            size[modelled], variation = self._variation(modelled)
            error[modelled] += _ERROR_PER_VARIATION * variation
        return np.where(error > INHERITED_ERROR, size * error, 0)

    def _steepness(self) -> Floats:
        """By how much the squared distance changes, as a share of itself, when people rise by the distance."""
        gap_m = self.terms.gap_m(self.grids.bands.take(self.tile))
        return np.minimum((2 * gap_m + self.rise_m) / self.near_m, 2)

    def _variation(self, rows: Indices) -> tuple[Floats, Floats]:
        """The most that each of these terms adds in its tile, and the share of it that is lost at the worst spot."""
        terms = self.terms.take(rows)
        most, least = (
            np.maximum(sums.heating, 2 * sums.stimulation).min(axis=(1, 2))
            for sums in (
                each_term(self.scene, terms, cells)
                for cells in (self.whole.take(rows), self.grids.spots().take(self.tile[rows]))
            )
        )
        return most, 1 - least / np.maximum(most, 1e-30)


def _running_total(tile: Indices, values: Floats) -> Floats:
    """For each value, its sum with all the smaller ones of its tile."""
    order, totals = np.lexsort((values, tile)), np.empty(len(values))
    running = np.cumsum(values[order])
    totals[order] = running - np.maximum.accumulate(np.where(run_starts(tile), running - values[order], 0))
    return totals
