"""Where to ask for the near field: in upright columns, closely near the wires and the limit, sparsely elsewhere."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, group_max, group_min, run_starts
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.solve.region import STANDING_M, Detail, Region, SharesAt

FINE_STEP, COARSE_STEP = 0.25, 0.7
HEIGHT_STEP, OUTER_HEIGHT_STEP = 0.7, 2.0
"""The spacing of samples, as a share of their distance from the nearest wire."""
OUTER_HEIGHTS = 2.5
"""The outer step applies above and below the structure, beyond this multiple of a column's distance from it."""
UNASKED = 0.25
"""Nearer to a wire than this part of its floor, the solver is not asked."""
FAR_UNDER_THE_LIMIT, NEAR_THE_LIMIT, DEEP_IN_THE_ZONE = 0.15, 0.3, 1.5
MAY_HIDE_A_RIVAL = 0.7
SAMPLES_PER_LOBE = 4
MARGIN, MARGIN_AMONG_LOBES = 1.02, 1.06
"""Every result is raised by this much, for the peaks that lie between samples."""
HALVINGS = 5
TOO_LOW, TOO_HIGH = 0.04, 0.07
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
    known: dict[tuple[float, float], int] = {}
    parts: list[Samples] = []
    strongest: Floats = np.empty((0, len(region.formula_m)))
    detail_m = strongest
    fine_step = np.clip(region.lobe_rad / 2, FINE_STEP / 2, FINE_STEP)
    size_m, cells = region.extent_m, _CORNERS - 1.0
    while len(cells):
        corners = [tuple(corner) for corner in ((cells[:, None] + _CORNERS) * size_m).reshape(-1, 2).tolist()]
        fresh = [corner for corner in dict.fromkeys(corners) if corner not in known]
        if len(known) + len(fresh) > MOST_POSITIONS:
            raise InputError(say("solver.too_many_positions", most=MOST_POSITIONS))
        part = sampler.columns(np.array(fresh))
        parts.append(replace(part, column=part.column + len(known)))
        known.update({corner: index for index, corner in enumerate(fresh, len(known))})
        strongest, detail_m = map(np.vstack, zip((strongest, detail_m), sampler.summary(part), strict=True))

        at_corners = np.reshape([known[corner] for corner in corners], (-1, 4))
        reaches_the_limit = strongest[at_corners].max(axis=1) > NEAR_THE_LIMIT
        finest_m = np.where(reaches_the_limit, detail_m[at_corners].min(axis=1), np.inf).min(axis=1)
        scale_m = sampler.detail.scale_in_plan_m((cells + 0.5) * size_m)
        split = cells[size_m > np.minimum(COARSE_STEP * scale_m, fine_step * np.maximum(scale_m, finest_m))]
        size_m, cells = size_m / 2, (2 * split[:, None] + _CORNERS).reshape(-1, 2)
    samples = _filled(Samples.join(parts))
    samples = replace(samples, share=samples.share * (MARGIN if fine_step == FINE_STEP else MARGIN_AMONG_LOBES))
    return _without_ground_nulls(samples) if region.has_ground else samples


def _without_ground_nulls(samples: Samples) -> Samples:
    """On the ground itself E has lines of nulls, which would drag down what is interpolated beside them."""
    lowest, share = np.flatnonzero(run_starts(samples.column)), samples.share.copy()
    share[lowest] = np.maximum(share[lowest], share[lowest + 1])
    return replace(samples, share=share)


def _filled(samples: Samples) -> Samples:
    """Points that lie against a wire take the field of the nearest point that was asked, as if it fell as 1/r."""
    asked, share = samples.take(samples.asked), samples.share.copy()
    nearest = asked.take(KDTree(asked.point_m).query(samples.point_m[~samples.asked])[1])
    share[~samples.asked] = (
        nearest.share * (nearest.distance_m / samples.distance_m[~samples.asked])[:, None, None, None]
    )
    return replace(samples, share=share)


class _Sampler:
    def __init__(self, region: Region, shares_at: SharesAt) -> None:
        self.region, self.shares_at, self.detail = region, shares_at, Detail(region, shares_at)
        self.bottom_m, self.top_m = region.wires.ends_m[:, 2].min(), region.wires.ends_m[:, 2].max()

    def columns(self, xy: Metres) -> Samples:
        samples = self._at(*self._first_points(xy)).in_order()
        doubtful = np.ones(len(samples), dtype=bool)
        for _ in range(HALVINGS):
            samples, doubtful = self._halved(samples, doubtful)
        return samples

    def summary(self, samples: Samples) -> tuple[Floats, Metres]:
        """For each column and level: the greatest share, and the scale of the detail that matters."""
        share, count = self.region.zone_shares(samples.share), samples.column[-1] + 1
        detail_m = np.maximum(samples.distance_m, self.region.finest_m)[:, None] * np.where(
            share < DEEP_IN_THE_ZONE, 1, 2
        )
        detail_m[~self.region.rivals(samples.share, samples.distance_m)] = np.inf
        return (
            np.column_stack([group_max(samples.column, each, count) for each in share.T]),
            np.column_stack([group_min(samples.column, each, count) for each in detail_m.T]),
        )

    def _at(self, column: Indices, points_m: Metres) -> Samples:
        distance_m = self.detail.scale_m(points_m, UNASKED)
        asked = distance_m <= self.detail.distance_m(points_m)
        found = self.shares_at(points_m[asked])
        share = np.zeros((len(points_m), *found.shape[1:]), dtype=np.float32)
        share[asked] = found
        return Samples(column, points_m, distance_m, asked, share)

    def _first_points(self, xy: Metres) -> tuple[Indices, Metres]:
        """Points up each column from the ground and, in free space, down from it."""
        region, outer_m = self.region, OUTER_HEIGHTS * self.detail.scale_in_plan_m(xy)
        found = [(np.arange(len(xy)), np.column_stack([xy, np.zeros(len(xy))]))]
        for way in (1,) if region.has_ground else (1, -1):
            # A beam at the horizon is at the structure's own height.
            stops_m = np.unique(
                np.append(way * np.array([*STANDING_M, (self.bottom_m + self.top_m) / 2]), region.extent_m)
            )
            column, points_m = found[0]
            while len(column):
                away_m, along_m = self.detail.scale_m(points_m, 2 * UNASKED), way * points_m[:, 2]
                outer = (along_m > max(way * self.bottom_m, way * self.top_m)) & (away_m > outer_m[column])
                next_stop_m = stops_m[np.searchsorted(stops_m, along_m, side="right")]
                along_m = np.minimum(along_m + np.where(outer, OUTER_HEIGHT_STEP, HEIGHT_STEP) * away_m, next_stop_m)
                points_m = np.column_stack([xy[column], way * along_m])
                found.append((column, points_m))
                column, points_m = column[along_m < region.extent_m], points_m[along_m < region.extent_m]
        columns, points = zip(*found, strict=True)
        return np.concatenate(columns), np.concatenate(points)

    def _halved(self, samples: Samples, doubtful: Mask) -> tuple[Samples, Mask]:
        """Add the middle of each step that matters and has a doubtful end. It is doubtful if it is a surprise."""
        below, above = samples.take(slice(-1)), samples.take(slice(1, None))
        share = self.region.zone_shares(samples.share)
        # Far under the limit, only a field that beats the formula is ever reported.
        hides = self.region.rivals(samples.share, samples.distance_m, MAY_HIDE_A_RIVAL) & (share > FAR_UNDER_THE_LIMIT)
        rivals = np.asarray((hides | self.region.rivals(samples.share, samples.distance_m, 1.0)).any(axis=1))
        step_m = above.point_m[:, 2] - below.point_m[:, 2]
        step_rad = step_m / np.maximum(np.minimum(below.distance_m, above.distance_m), self.region.finest_m / 2)
        in_doubt = (rivals[:-1] | rivals[1:]) & (doubtful[:-1] | doubtful[1:]) & (step_rad > FINE_STEP / 8)
        # Both ends of a step may lie in nulls, so the whole column decides whether lobes are looked for.
        has_lobes = (np.bincount(samples.column, rivals) > 0)[below.column] & (step_rad <= HEIGHT_STEP * 1.5)
        wanted = in_doubt | (has_lobes & (step_rad > self.region.lobe_rad / SAMPLES_PER_LOBE))
        halve = np.flatnonzero(wanted & (below.column == above.column))
        middle = self._at(below.column[halve], (below.point_m[halve] + above.point_m[halve]) / 2)
        found, expected = self.region.zone_shares(middle.share), np.sqrt(share[halve] * share[halve + 1])
        too_high = (expected > found * (1 + TOO_HIGH)) & (expected > FAR_UNDER_THE_LIMIT)
        too_low = (found > expected * (1 + TOO_LOW)) & (expected > 0)
        misjudged = ((too_high | too_low) & (found < DEEP_IN_THE_ZONE)).any(axis=1) & middle.asked
        joined = Samples.join([samples, middle])
        order = np.lexsort([joined.point_m[:, 2], joined.column])
        surprise = np.append(np.zeros(len(samples), dtype=bool), misjudged)
        return joined.take(order), surprise[order]
