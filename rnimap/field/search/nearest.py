"""How far a region is from the nearest point over the limit, by a best-first search that draws no zone.

Space is cut into boxes. A box whose bound is under the limit is dropped, and the nearest of the others are cut again.
What is left always holds the zone, so the distance to the nearest box is never more than the true one.
"""

from dataclasses import dataclass, replace
from enum import StrEnum

import numpy as np
import shapely

from rnimap.common.arrays import Columns, Indices, Mask, Metres, group_max, group_min, spread
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.probes import Probe
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import gap_m
from rnimap.field.scene import Scene
from rnimap.field.search.regions import Regions

_FINEST_M = 0.01
"""Boxes are cut no finer than this, which is how closely the result is shown."""
_FEW_BOXES = 60
"""So few are cut again at once. A round then costs about the same however many it has, so fewer rounds win."""
_QUARTERS = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)])


class Direction(StrEnum):
    HORIZONTAL = "horizontal"
    VERTICAL = "vertical"
    SLANTING = "slanting"


_FINEST_SHARE = {Direction.HORIZONTAL: 0.0005, Direction.VERTICAL: 0.004, Direction.SLANTING: 0.004}
"""Or than this share of their distance. Boxes cut in height too are far more numerous, so they stay coarser."""


@dataclass(frozen=True)
class Targets(Columns):
    """Pairs of a region and a disc to search, sorted by region."""

    region: Indices
    discs: Discs


@dataclass(frozen=True)
class Boxes(Columns):
    """Each is a square of the map, in the frame of its target's region, with a range of heights."""

    target: Indices
    centre: Metres
    half_m: Metres
    """Half its side."""
    low_m: Metres
    high_m: Metres
    away_m: Metres
    """A lower bound on its distance from the region."""

    @property
    def radius_m(self) -> Metres:
        """That of the disc round its square."""
        return np.asarray(np.sqrt(2) * self.half_m)

    def quartered(self, chosen: Mask) -> "Boxes":
        """With the chosen boxes cut in four on the map."""
        row, quarter = spread(np.where(chosen, 4, 1))
        half_m = np.where(chosen, self.half_m / 2, self.half_m)[row]
        shift_m = np.where(chosen[row], half_m, 0)
        return replace(self.take(row), centre=self.centre[row] + _QUARTERS[quarter] * shift_m[:, None], half_m=half_m)

    def halved(self, chosen: Mask) -> "Boxes":
        """With the chosen boxes cut in two in height."""
        whole = self.take(chosen)
        middle_m = (whole.low_m + whole.high_m) / 2
        return Boxes.join([self.take(~chosen), replace(whole, high_m=middle_m), replace(whole, low_m=middle_m)])


class NearestExcess:
    def __init__(self, scene: Scene, summed: bool, regions: Regions, targets: Targets) -> None:
        self._regions = regions
        self._targets = targets
        frames = regions.frames.take(targets.region)
        datum_m = None if regions.datum_m is None else regions.datum_m[targets.region]
        # The square round a disc reaches √2 times as far as the disc.
        round_squares = targets.discs.widened(targets.discs.radius_m / 2)
        self._probe = Probe.over([scene], round_squares, frames, datum_m, summed)
        self._centre = frames.flatten(targets.discs.centre)
        own_heights = regions.whole().take(targets.region)
        self._low_m = own_heights.low_m.ravel()
        self._high_m = own_heights.high_m.ravel()

    def search(self, direction: Direction, within_m: Metres) -> tuple[Metres, Indices]:
        """For each region, a lower bound on the distance and the target that gives it. Infinite beyond `within_m`."""
        distance_m = np.full(len(self._regions), np.inf)
        target = np.zeros(len(self._regions), dtype=int)
        boxes = self._measured(self._first_boxes(direction), direction, within_m)
        while len(boxes):
            region = self._targets.region[boxes.target]
            size_m = np.maximum(2 * boxes.half_m, self._height_to_cut_m(boxes))
            nearest_m = group_min(region, boxes.away_m, len(distance_m))[region]
            is_fine = size_m <= np.maximum(_FINEST_M, _FINEST_SHARE[direction] * nearest_m)
            is_answer = is_fine & (boxes.away_m == nearest_m)
            distance_m[region[is_answer]] = nearest_m[is_answer]
            target[region[is_answer]] = boxes.target[is_answer]

            is_open = np.isinf(distance_m[region])
            is_next = is_open & ~is_fine & (boxes.away_m <= nearest_m + size_m)
            parts = self._cut(boxes.take(is_next))
            parts = self._measured(self._cut(parts) if len(parts) <= _FEW_BOXES else parts, direction, within_m)
            boxes = Boxes.join([boxes.take(is_open & ~is_next), parts])
        return distance_m, target

    def _first_boxes(self, direction: Direction) -> Boxes:
        """One round each target."""
        count = len(self._targets)
        each = np.arange(count)
        radius_m = self._targets.discs.radius_m
        if direction is Direction.HORIZONTAL:
            return Boxes(each, self._centre, radius_m, self._low_m, self._high_m, np.zeros(count))
        # A zone goes no further above or below its structures than it is wide. Those of unknown height are left out.
        terms = self._probe.terms
        low_m = group_min(terms.frame, np.fmin(terms.bottom_m, np.inf), count) - 2 * radius_m
        high_m = group_max(terms.frame, np.fmax(terms.top_m.max(axis=1), -np.inf), count, -np.inf) + 2 * radius_m
        return Boxes(each, self._centre, radius_m, low_m, high_m, np.zeros(count)).take(low_m < high_m)

    def _cut(self, boxes: Boxes) -> Boxes:
        """On the map unless a box is over twice as tall as wide, then in height if it is still taller than wide."""
        parts = boxes.quartered(self._height_to_cut_m(boxes) <= 4 * boxes.half_m)
        return parts.halved(self._height_to_cut_m(parts) > 2 * parts.half_m)

    def _height_to_cut_m(self, boxes: Boxes) -> Metres:
        """A box within the region's own heights gains nothing from being cut in height, so there it is 0."""
        is_within = (boxes.low_m >= self._low_m[boxes.target]) & (boxes.high_m <= self._high_m[boxes.target])
        return np.where(is_within, 0, boxes.high_m - boxes.low_m)

    def _measured(self, boxes: Boxes, direction: Direction, within_m: Metres) -> Boxes:
        """Those that may hold a point over the limit, with their distances."""
        boxes = boxes.take(np.argsort(boxes.target, kind="stable"))
        region = self._targets.region[boxes.target]
        to_centre_m = shapely.distance(self._regions.flat[region], shapely.points(boxes.centre))
        aside_m = np.maximum(to_centre_m - boxes.radius_m, 0)
        if direction is Direction.VERTICAL:
            aside_m[aside_m > 0] = np.inf
        above_or_below_m = gap_m(boxes.low_m, boxes.high_m, self._low_m[boxes.target], self._high_m[boxes.target])
        away_m = np.hypot(aside_m, above_or_below_m)
        boxes = replace(boxes, away_m=away_m).take(away_m < within_m[region])
        cells = Cells.one_each(boxes.centre, boxes.radius_m)
        cells = replace(cells, low_m=by_block(boxes.low_m), high_m=by_block(boxes.high_m))
        return boxes.take(self._probe.at(boxes.target, cells).of_scene(0).squared_share() >= 1)
