"""How far a region is from the nearest point over the limit, by a best-first search that draws no zone."""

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
_QUARTERS = np.array([(-1, -1), (1, -1), (-1, 1), (1, 1)])


class Direction(StrEnum):
    HORIZONTAL = "horizontal"
    VERTICAL = "vertical"
    SLANTING = "slanting"


_FINEST_SHARE = {Direction.HORIZONTAL: 0.0005, Direction.VERTICAL: 0.004, Direction.SLANTING: 0.004}


@dataclass(frozen=True)
class Targets(Columns):
    """Pairs of a region and a disc to search, sorted by region."""

    region: Indices
    discs: Discs


@dataclass(frozen=True)
class Boxes(Columns):
    target: Indices
    centre: Metres
    half_m: Metres
    low_m: Metres
    high_m: Metres
    away_m: Metres
    """A lower bound on its distance from the region."""

    def quartered(self, chosen: Mask) -> "Boxes":
        row, rank = spread(np.where(chosen, 4, 1))
        parts, half_m = self.take(row), np.where(chosen, self.half_m / 2, self.half_m)[row]
        return replace(parts, centre=parts.centre + _QUARTERS[rank] * (half_m * chosen[row])[:, None], half_m=half_m)

    def halved(self, chosen: Mask) -> "Boxes":
        lower, upper = self.take(chosen), self.take(chosen)
        middle_m = (lower.low_m + lower.high_m) / 2
        return Boxes.join([self.take(~chosen), replace(lower, high_m=middle_m), replace(upper, low_m=middle_m)])


class NearestExcess:
    def __init__(self, scene: Scene, summed: bool, regions: Regions, targets: Targets) -> None:
        self.regions, self.targets, frames = regions, targets, regions.frames.take(targets.region)
        datum_m = None if regions.datum_m is None else regions.datum_m[targets.region]
        self.probe = Probe.over(scene, targets.discs.widened(targets.discs.radius_m / 2), frames, datum_m, summed)
        self.centre, whole = frames.flatten(targets.discs.centre), regions.whole().take(targets.region)
        self.low_m, self.high_m = whole.low_m.ravel(), whole.high_m.ravel()

    def search(self, direction: Direction, within_m: Metres) -> tuple[Metres, Indices]:
        """For each region, a lower bound on the distance and the target that gives it. Infinite beyond `within_m`."""
        answer_m, target = np.full(len(self.regions), np.inf), np.zeros(len(self.regions), dtype=int)
        boxes = self._measured(self._roots(direction), direction, within_m)
        while len(boxes):
            region, tall_m = self.targets.region[boxes.target], self._height_to_split_m(boxes)
            size_m, nearest_m = (
                np.maximum(2 * boxes.half_m, tall_m),
                group_min(region, boxes.away_m, len(answer_m))[region],
            )
            is_fine = size_m <= np.maximum(_FINEST_M, _FINEST_SHARE[direction] * nearest_m)
            final = is_fine & (boxes.away_m == nearest_m)
            answer_m[region[final]], target[region[final]] = nearest_m[final], boxes.target[final]
            is_open = np.isinf(answer_m[region])
            ahead = is_open & ~is_fine & (boxes.away_m <= nearest_m + size_m)
            parts = boxes.take(ahead).quartered((4 * boxes.half_m >= tall_m)[ahead])
            parts = parts.halved(self._height_to_split_m(parts) > 2 * parts.half_m)
            boxes = Boxes.join([boxes.take(is_open & ~ahead), self._measured(parts, direction, within_m)])
        return answer_m, target

    def _roots(self, direction: Direction) -> Boxes:
        each, radius_m, terms = np.arange(len(self.targets)), self.targets.discs.radius_m, self.probe.terms
        if direction is Direction.HORIZONTAL:
            return Boxes(each, self.centre, radius_m, self.low_m, self.high_m, np.zeros(len(each)))
        # A zone goes no further above or below its structures than it is wide.
        low_m = group_min(terms.frame, np.fmin(terms.bottom_m, np.inf), len(each)) - 2 * radius_m
        high_m = group_max(terms.frame, np.fmax(terms.top_m.max(axis=1), -np.inf), len(each), -np.inf) + 2 * radius_m
        return Boxes(each, self.centre, radius_m, low_m, high_m, np.zeros(len(each))).take(low_m < high_m)

    def _height_to_split_m(self, boxes: Boxes) -> Metres:
        """A box within the region's own heights gains nothing from being split in height."""
        is_within = (boxes.low_m >= self.low_m[boxes.target]) & (boxes.high_m <= self.high_m[boxes.target])
        return np.where(is_within, 0, boxes.high_m - boxes.low_m)

    def _measured(self, boxes: Boxes, direction: Direction, within_m: Metres) -> Boxes:
        """Those that may hold a point over the limit, with their distances."""
        boxes = boxes.take(np.argsort(boxes.target, kind="stable"))
        region, radius_m = self.targets.region[boxes.target], np.sqrt(2) * boxes.half_m
        aside_m = np.maximum(shapely.distance(self.regions.flat[region], shapely.points(boxes.centre)) - radius_m, 0)
        if direction is Direction.VERTICAL:
            aside_m[aside_m > 0] = np.inf
        away_m = np.hypot(
            aside_m, gap_m(boxes.low_m, boxes.high_m, self.low_m[boxes.target], self.high_m[boxes.target])
        )
        boxes = replace(boxes, away_m=away_m).take(away_m < within_m[region])
        cells = Cells.one_each(boxes.centre, np.sqrt(2) * boxes.half_m)
        cells = replace(cells, low_m=by_block(boxes.low_m), high_m=by_block(boxes.high_m))
        return boxes.take(self.probe.at(boxes.target, cells).squared_share() >= 1)
