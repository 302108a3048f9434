"""Where to ask for the near field: in upright columns, closely near the wires and the limit, and sparsely elsewhere.

The constants here are tuned, not derived. The result is an estimate with a margin, and the tests hold it to within 5 %
of nec2c. See "Sampling and time" in docs/full-wave.md.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, group_any, group_max, group_min, run_starts
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.progress import counted
from rnimap.nec.solve.region import STANDING_M, Detail, Region, SharesAt

# Steps between samples are shares of their distance from the nearest wire, and so angles as seen from it.
FINE_STEP = 0.25
"""Between columns, where the field rivals the formula and comes near the limit."""
COARSE_STEP = 0.7
"""Between columns elsewhere."""
HEIGHT_STEP = 0.7
OUTER_HEIGHT_STEP = 2.0
"""Up a column, before any step is halved."""
OUTER_HEIGHTS = 2.5
"""The outer step applies above and below the structure, beyond this multiple of a column's distance from it."""
_FINEST_HEIGHT_STEP = FINE_STEP / 8
_WIDEST_STEP_AMONG_LOBES = 1.5 * HEIGHT_STEP
"""Wider steps are the outer ones, in which no lobes are looked for."""
UNASKED = 0.25
"""Nearer to a wire than this part of its floor (see `Detail`), the solver is not asked."""
# These three are shares of the limit.
FAR_UNDER_THE_LIMIT = 0.15
NEAR_THE_LIMIT = 0.3
DEEP_IN_THE_ZONE = 1.5
MAY_HIDE_A_RIVAL = 0.7
"""Next to a sample with this share of the formula's field, a peak between samples could pass the formula."""
SAMPLES_PER_LOBE = 4
MARGIN = 1.02
MARGIN_AMONG_LOBES = 1.06
"""Every result is raised by one of these, for the peaks that lie between samples."""
HALVINGS = 5
TOO_LOW = 0.04
TOO_HIGH = 0.07
"""A step up a column is halved again if its middle was misjudged by this much. The next error is a quarter of it."""
MOST_POSITIONS = 200_000
_CORNERS = np.array([(0, 0), (1, 0), (0, 1), (1, 1)])


@dataclass(frozen=True)
class Samples(Columns):
    """Points in the model's axes, in order of column and then of height."""

    column: Indices
    point_m: Metres
    distance_m: Metres
    """From the nearest wire. Where the solver was not asked, the least distance at which it would have been."""
    asked: Mask
    share: Floats
    """The field over its limit, as (point, level, sum, field). The fields are E and H."""

    def in_order(self) -> "Samples":
        return self.take(np.lexsort([self.point_m[:, 2], self.column]))


def sample(region: Region, shares_at: SharesAt) -> Samples:
    """Columns at the corners of a quadtree, whose cells are split until they are small beside what they hold."""
    sampler = _Sampler(region, shares_at)
    fine_step = np.clip(region.lobe_rad / 2, FINE_STEP / 2, FINE_STEP)
    column_at: dict[tuple[float, float], int] = {}
    parts: list[Samples] = []
    # These two hold the `summary` of every column so far.
    strongest: Floats = np.empty((0, len(region.formula_m)))
    detail_m: Metres = np.empty((0, len(region.formula_m)))
    # Cells are given by their lower left corner, in units of their size. The first four meet at the origin.
    size_m = region.extent_m
    cells = _CORNERS - 1.0
    while len(cells):
        corners = [tuple(corner) for corner in ((cells[:, None] + _CORNERS) * size_m).reshape(-1, 2).tolist()]
        fresh = [corner for corner in dict.fromkeys(corners) if corner not in column_at]
        if len(column_at) + len(fresh) > MOST_POSITIONS:
            raise InputError(say("solver.too_many_positions", most=MOST_POSITIONS))
        counted(len(column_at), len(column_at) + len(fresh))
        part = sampler.columns(np.array(fresh))
        parts.append(replace(part, column=part.column + len(column_at)))
        column_at.update({corner: index for index, corner in enumerate(fresh, len(column_at))})
        fresh_strongest, fresh_detail_m = sampler.summary(part)
        strongest = np.vstack([strongest, fresh_strongest])
        detail_m = np.vstack([detail_m, fresh_detail_m])

        at_corners = np.reshape([column_at[corner] for corner in corners], (-1, 4))
        nears_the_limit = strongest[at_corners].max(axis=1) > NEAR_THE_LIMIT
        finest_m = np.where(nears_the_limit, detail_m[at_corners].min(axis=1), np.inf).min(axis=1)
        scale_m = sampler.detail.scale_in_plan_m((cells + 0.5) * size_m)
        largest_m = np.minimum(COARSE_STEP * scale_m, fine_step * np.maximum(scale_m, finest_m))
        cells = (2 * cells[size_m > largest_m, None] + _CORNERS).reshape(-1, 2)
        size_m /= 2
    samples = _filled(Samples.join(parts))
    has_narrow_lobes = fine_step < FINE_STEP
    samples = replace(samples, share=samples.share * (MARGIN_AMONG_LOBES if has_narrow_lobes else MARGIN))
    return _without_ground_nulls(samples) if region.has_ground else samples


def _without_ground_nulls(samples: Samples) -> Samples:
    """On the ground itself E has lines of nulls, which would drag down what is interpolated beside them."""
    lowest = np.flatnonzero(run_starts(samples.column))
    share = samples.share.copy()
    share[lowest] = np.maximum(share[lowest], share[lowest + 1])
    return replace(samples, share=share)


def _filled(samples: Samples) -> Samples:
    """Points that lie against a wire take the field of the nearest point that was asked, as if it fell as 1/r."""
    asked = samples.take(samples.asked)
    _, nearest = KDTree(asked.point_m).query(samples.point_m[~samples.asked])
    growth = asked.distance_m[nearest] / samples.distance_m[~samples.asked]
    share = samples.share.copy()
    share[~samples.asked] = asked.share[nearest] * growth[:, None, None, None]
    return replace(samples, share=share)


class _Sampler:
    def __init__(self, region: Region, shares_at: SharesAt) -> None:
        self.region = region
        self.shares_at = shares_at
        self.detail = Detail(region, shares_at)
        self.bottom_m, self.top_m = region.wires.ends_m[:, 2].min(), region.wires.ends_m[:, 2].max()

    def columns(self, xy: Metres) -> Samples:
        """The samples of a column at each of these positions, refined where the field needs it."""
        samples = self._at(*self._first_points(xy)).in_order()
        doubtful = np.ones(len(samples), dtype=bool)
        for _ in range(HALVINGS):
            samples, doubtful = self._halved(samples, doubtful)
        return samples

    def summary(self, samples: Samples) -> tuple[Floats, Metres]:
        """For each column and level: the greatest share, and the scale of the detail that matters."""
        share = self.region.zone_shares(samples.share)
        count = samples.column[-1] + 1
        coarsening = np.where(share < DEEP_IN_THE_ZONE, 1, 2)  # No edge lies deep in the zone.
        detail_m = np.maximum(samples.distance_m, self.region.finest_m)[:, None] * coarsening
        detail_m[~self.region.rivals(samples.share, samples.distance_m)] = np.inf
        return (
            np.column_stack([group_max(samples.column, each, count) for each in share.T]),
            np.column_stack([group_min(samples.column, each, count) for each in detail_m.T]),
        )

    def _at(self, column: Indices, points_m: Metres) -> Samples:
        """Ask the solver about the points that are not against a wire. `_filled` gives the others their share."""
        distance_m = self.detail.scale_m(points_m, UNASKED)
        asked = distance_m <= self.detail.distance_m(points_m)
        found = self.shares_at(points_m[asked])
        share = np.zeros((len(points_m), *found.shape[1:]), dtype=np.float32)
        share[asked] = found
        return Samples(column, points_m, distance_m, asked, share)

    def _first_points(self, xy: Metres) -> tuple[Indices, Metres]:
        """Points up each column from the ground and, in free space, down from it. Returns their columns too."""
        on_the_ground = np.arange(len(xy)), np.column_stack([xy, np.zeros(len(xy))])
        found = [on_the_ground, *self._walk(xy, way=1)]
        if not self.region.has_ground:
            found += self._walk(xy, way=-1)
        columns, points = zip(*found, strict=True)
        return np.concatenate(columns), np.concatenate(points)

    def _walk(self, xy: Metres, way: int) -> Iterator[tuple[Indices, Metres]]:
        """Step along all the columns from z = 0 to the region's end: up if `way` is 1, and down if it is -1."""
        extent_m = self.region.extent_m
        outer_m = OUTER_HEIGHTS * self.detail.scale_in_plan_m(xy)
        structure_end_m = max(way * self.bottom_m, way * self.top_m)
        # No step passes over the people's heights, or over the structure's middle, where a level beam lies.
        middle_m = (self.bottom_m + self.top_m) / 2
        stops_m = np.unique(np.append(way * np.array([*STANDING_M, middle_m]), extent_m))
        column = np.arange(len(xy))
        points_m = np.column_stack([xy, np.zeros(len(xy))])
        while len(column):
            along_m = way * points_m[:, 2]
            away_m = self.detail.scale_m(points_m, 2 * UNASKED)
            is_outer = (along_m > structure_end_m) & (away_m > outer_m[column])
            next_stop_m = stops_m[np.searchsorted(stops_m, along_m, side="right")]
            along_m = np.minimum(along_m + np.where(is_outer, OUTER_HEIGHT_STEP, HEIGHT_STEP) * away_m, next_stop_m)
            points_m = np.column_stack([xy[column], way * along_m])
            yield column, points_m
            goes_on = along_m < extent_m
            column, points_m = column[goes_on], points_m[goes_on]

    def _halved(self, samples: Samples, doubtful: Mask) -> tuple[Samples, Mask]:
        """Add the middle of each step that needs it. Also returns the new doubtful samples: the misjudged middles."""
        lower = np.flatnonzero(self._needs_halving(samples, doubtful))
        middle = self._at(samples.column[lower], (samples.point_m[lower] + samples.point_m[lower + 1]) / 2)
        found = self.region.zone_shares(middle.share)
        share = self.region.zone_shares(samples.share)
        expected = np.sqrt(share[lower] * share[lower + 1])  # It is the logarithm that will be interpolated.
        too_high = (expected > found * (1 + TOO_HIGH)) & (expected > FAR_UNDER_THE_LIMIT)
        too_low = (found > expected * (1 + TOO_LOW)) & (expected > 0)
        misjudged = ((too_high | too_low) & (found < DEEP_IN_THE_ZONE)).any(axis=1) & middle.asked

        joined = Samples.join([samples, middle])
        order = np.lexsort([joined.point_m[:, 2], joined.column])
        doubtful = np.append(np.zeros(len(samples), dtype=bool), misjudged)
        return joined.take(order), doubtful[order]

    def _needs_halving(self, samples: Samples, doubtful: Mask) -> Mask:
        """For the step from each sample to the next: it matters and has a doubtful end, or it may hide a lobe."""
        region = self.region
        share = region.zone_shares(samples.share)
        # Far under the limit, only a field that beats the formula is ever reported.
        may_beat = region.rivals(samples.share, samples.distance_m, MAY_HIDE_A_RIVAL) & (share > FAR_UNDER_THE_LIMIT)
        matters = np.asarray((may_beat | region.rivals(samples.share, samples.distance_m, 1.0)).any(axis=1))

        below, above = samples.take(slice(-1)), samples.take(slice(1, None))
        step_m = above.point_m[:, 2] - below.point_m[:, 2]
        step_rad = step_m / np.maximum(np.minimum(below.distance_m, above.distance_m), region.finest_m / 2)
        in_doubt = (matters[:-1] | matters[1:]) & (doubtful[:-1] | doubtful[1:]) & (step_rad > _FINEST_HEIGHT_STEP)
        # Both ends of a step may lie in nulls, so the whole column decides whether lobes are looked for.
        column_matters = group_any(samples.column, matters, samples.column[-1] + 1)[below.column]
        may_hide_a_lobe = (step_rad > region.lobe_rad / SAMPLES_PER_LOBE) & (step_rad <= _WIDEST_STEP_AMONG_LOBES)
        return np.asarray((in_doubt | (column_matters & may_hide_a_lobe)) & (below.column == above.column))
