"""Sorting the terms of a tile: those to evaluate one by one, those to inherit, and those to forget.

- A term is *forgotten* if another term of its emitter is stronger all over the tile. This must be exact, or the zone
  could be too small.
- An emitter is *inherited* if it is so far away that interpolating it from this tile's nodes will do for all the
  tile's descendants. Interpolation errs upward, so a wrong choice makes the zone a little too large, never too small.
  Estimates are therefore enough for this choice.
"""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, group_any, group_max, run_numbers, run_starts
from rnimap.field.evaluate.bounds import each_term
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.term_distances import may_be_nearest, squared_distances_m2
from rnimap.field.evaluate.terms import PLAIN, Terms
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Sums
from rnimap.zones.contour.grids import Grids
from rnimap.zones.shortcuts.buffers import OVERSHOOT

INHERITED_ERROR = 0.008
"""An emitter is inherited if that overstates it by less than this share of itself.

On a zone's edge the emitters add up to 1, so all such errors together are less than this: 0.4 % of the field."""
NEGLIGIBLE = 0.0008
"""Other emitters are inherited too, while their errors in the squared share add up to less than this.

It applies afresh at each depth, so it is a tenth of `INHERITED_ERROR`."""
_COARSEST = 0.25
"""Nothing is inherited from a grid whose squares are more than this share of the distance to the term."""
_ERROR_PER_COARSENESS_SQUARED = 2.7
"""With squares of side c at a distance r, interpolation overstates 1/r² by about this times (c/r)², as a share.

The nodes' allowance takes c²/2 off r², which gives 0.5. Interpolating a curve errs by c²/8 times its second derivative,
here 6/r⁴, which gives 0.75. That makes 1.25 to first order. The constant is a choice of a little over twice as much."""
_ERROR_PER_VARIATION = 0.25
"""A model is bounded over each node's disc, whose radius is an eighth of the tile's. So it overstates by about an
eighth of what it varies by across the tile. This allows for twice that."""
_TINY = 1e-30


class Triage:
    """Arrays have one row for each pair of a tile and a term, sorted by tile."""

    def __init__(self, scene: Scene, terms: Terms, tile: Indices, grids: Grids) -> None:
        self.scene = scene
        self.terms = terms
        self.tile = tile
        self.grids = grids
        self.emitter = run_numbers(tile, terms.emitter)
        """Numbers the pairs of a tile and an emitter."""
        self.whole_tile = grids.whole().take(tile)
        self.rise_m = np.where(np.isnan(terms.depth_m), 0, grids.bands.rise_m[tile])
        """How much the people's heights vary over the tile. To a term of unknown height, that makes no difference."""

        radius_m = self.whole_tile.radius_m.ravel()
        centres = replace(self.whole_tile, radius_m=np.zeros_like(self.whole_tile.radius_m))
        to_centre_m = np.sqrt(squared_distances_m2(terms, centres)).ravel()
        self.near_m = np.maximum(to_centre_m - radius_m, NEAREST_M)
        self.far_m = to_centre_m + radius_m + self.rise_m
        """Anywhere in the tile, the distance from people to the term is between these two."""

    def sort(self) -> tuple[Mask, Mask]:
        """Which terms to evaluate one by one, and which to inherit. The rest are forgotten."""
        is_needed = self._may_be_greatest()
        coarseness = self.grids.cell_m[self.tile] / self.near_m
        # Only sums are inherited, so a term stays for as long as its near-field floor can reach the tile.
        is_far = (coarseness < _COARSEST) & (self.terms.strengths.floor_m * OVERSHOOT < self.near_m)
        error = self._inheriting_error(is_needed, is_far, coarseness)
        # The cap changes no choice. It keeps a huge error from swamping the digits of the running totals.
        error = np.where(is_needed, np.minimum(error, 2 * NEGLIGIBLE), 0)
        is_far &= _running_total(self.tile, error) <= NEGLIGIBLE
        # An emitter counts by its greatest term, so it is inherited whole or not at all.
        stays = group_any(self.emitter, is_needed & ~is_far, len(self.terms))[self.emitter]
        return is_needed & stays, is_needed & ~stays

    def _may_be_greatest(self) -> Mask:
        """False for a term that other terms of its emitter beat all over the tile, in both sums and in the floor."""
        terms = self.terms
        if run_starts(self.emitter).all():  # Every emitter has a single term.
            return np.ones(len(terms), dtype=bool)
        # A model's field is not known from the distance alone. So it neither beats a term of another part nor loses.
        is_plain = terms.model == PLAIN
        may_win = ~is_plain
        for reach_m in (np.sqrt(terms.strengths.heating_m2), terms.strengths.stimulation_m, terms.strengths.floor_m):
            least_share = np.where(is_plain, reach_m / self.far_m, 0)
            assured_share = group_max(self.emitter, least_share, len(terms))
            may_win |= reach_m / self.near_m > assured_share[self.emitter]
        return np.asarray(may_win & may_be_nearest(terms, self.tile, self.near_m, self.far_m))

    def _inheriting_error(self, is_needed: Mask, is_far: Mask, coarseness: Floats) -> Floats:
        """An estimate of what inheriting each term would add to the squared share; 0 if within `INHERITED_ERROR`."""
        contribution = _in_squared_share(self.terms.strengths.at(self.near_m))
        relative_error = _ERROR_PER_COARSENESS_SQUARED * coarseness**2 + self._ridge_error(is_needed, coarseness)
        relative_error += self._uneven_ground_error()
        modelled = np.flatnonzero(is_needed & is_far & (self.terms.model != PLAIN))
        if len(modelled):
            contribution[modelled], variation = self._variation(modelled)
            relative_error[modelled] += _ERROR_PER_VARIATION * variation
        return np.where(relative_error > INHERITED_ERROR, contribution * relative_error, 0)

    def _ridge_error(self, is_needed: Mask, coarseness: Floats) -> Floats:
        """The field has a crease where one term of an emitter takes over from another, and interpolation bridges it.

        Across one square, 1/r² changes by 2·coarseness of itself. At the crease its slope turns by no more than the
        angle that the emitter subtends. The estimate is their product.
        """
        has_several_terms = np.bincount(self.emitter, is_needed)[self.emitter] > 1
        subtended_rad = np.minimum(2 * self.terms.spread_m / self.near_m, 1)
        return np.where(has_several_terms, 2 * coarseness * subtended_rad, 0)

    def _uneven_ground_error(self) -> Floats:
        """A node takes the worst height of any person near it, so it may overstate by all that the heights vary.

        When a vertical gap g grows by the rise, r² grows by rise·(2·g + rise). This is that as a share of r².
        """
        gap_m = self.terms.gap_m(self.grids.bands.take(self.tile))
        steepness = np.minimum((2 * gap_m + self.rise_m) / self.near_m, 2)
        return np.minimum(self.rise_m / self.near_m * steepness, 1)

    def _variation(self, rows: Indices) -> tuple[Floats, Floats]:
        """The most that each of these terms adds in its tile, and the share of that which the weakest spot lacks."""
        terms = self.terms.take(rows)

        def least_over(cells: Cells) -> Floats:
            return np.asarray(_in_squared_share(each_term(self.scene, terms, cells)).min(axis=(1, 2)))

        most = least_over(self.whole_tile.take(rows))  # One cell, whose value bounds the whole tile.
        least = least_over(self.grids.nine_spots().take(self.tile[rows]))
        return most, 1 - least / np.maximum(most, _TINY)


def _in_squared_share(added: Sums) -> Floats:
    """What small additions to the sums can add to the squared share on a zone's edge. (1 + s)² is about 1 + 2s."""
    return np.maximum(added.heating, 2 * added.stimulation)


def _running_total(tile: Indices, values: Floats) -> Floats:
    """For each value, its sum with all the smaller ones of its tile. `tile` is sorted, and no value is negative."""
    order = np.lexsort((values, tile))
    running = np.cumsum(values[order])
    of_earlier_tiles = np.maximum.accumulate(np.where(run_starts(tile), running - values[order], 0))
    totals = np.empty(len(values))
    totals[order] = running - of_earlier_tiles
    return totals
