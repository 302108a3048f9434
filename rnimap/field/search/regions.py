"""Places and buildings as the field sees them: flat patches, each region in a frame of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from rnimap.common.arrays import Columns, Geometries, Indices, Mask, Metres, norm
from rnimap.common.errors import InputError
from rnimap.common.geodesy import Frames
from rnimap.common.language import say
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.pieces import TRIANGLE, element_pieces
from rnimap.field.ground.people import People
from rnimap.sites.structure.elements import Elements

MOST_RADIUS_M = 500_000.0


@dataclass(frozen=True)
class Patches(Columns):
    """Triangles, segments and points, sorted by region. Corners repeat where fewer than three are needed."""

    region: Indices
    corners: Metres
    is_triangle: Mask

    @property
    def centre(self) -> Metres:
        """A point of the patch."""
        return np.asarray(
            np.where(self.is_triangle[:, None], self.corners.mean(axis=1), self.corners[:, :2].mean(axis=1))
        )

    @property
    def radius_m(self) -> Metres:
        return np.asarray(norm(self.corners - self.centre[:, None]).max(axis=1))

    def halved(self) -> "Patches":
        """Cut across the longest side."""
        longest = norm(np.roll(self.corners, -1, axis=1) - self.corners).argmax(axis=1) * self.is_triangle
        turned = np.take_along_axis(self.corners, ((longest[:, None] + np.arange(3)) % 3)[..., None], axis=1)
        start, end, apex = turned.swapaxes(0, 1)
        middle = (start + end) / 2
        apex = np.where(self.is_triangle[:, None], apex, middle)
        halves = np.stack([start, middle, apex, end, middle, apex], axis=1).reshape(-1, 3, 2)
        return Patches(np.repeat(self.region, 2), halves, np.repeat(self.is_triangle, 2))


@dataclass(frozen=True)
class Storeys(Columns):
    """The heights that each region states."""

    low_m: Metres
    high_m: Metres
    """Above its ground. NaN for a region that takes the heights of the people round it."""
    ground_m: Metres
    """The elevation of its ground, or NaN."""


@dataclass(frozen=True)
class Regions:
    discs: Discs
    frames: Frames
    patches: Patches
    storeys: Storeys
    people: People

    @classmethod
    def of(cls, parts: Geometries, region: Indices, storeys: Storeys, people: People) -> "Regions":
        """From points, lines and polygons in longitude and latitude, sorted by region."""
        nothing = np.full(len(parts), np.nan)
        pieces = element_pieces(
            Elements(shapely.force_2d(parts), region, 0 * region, nothing, nothing, nothing, nothing)
        )
        owner = region[pieces.owner]
        discs = Discs(pieces.corners.reshape(-1, 3), np.zeros(3 * len(pieces))).enclosing(owner.repeat(3), len(storeys))
        if not (discs.radius_m <= MOST_RADIUS_M).all():
            raise InputError(say("error.place_too_vast", km=f"{MOST_RADIUS_M / 1000:g}"))
        frames = Frames.at(discs.centre)
        corners = np.stack([frames.take(owner).flatten(pieces.corners[:, corner]) for corner in range(3)], axis=1)
        return cls(discs, frames, Patches(owner, corners, pieces.kind == TRIANGLE), storeys, people)

    @classmethod
    def at_any_height(cls, parts: Geometries) -> "Regions":
        """One region, made of all these parts."""
        return cls.of(parts, np.zeros(len(parts), dtype=int), Storeys(*np.full((3, 1), np.nan)), People())

    def __len__(self) -> int:
        return len(self.discs)

    def between(self, rows: slice) -> "Regions":
        patches = self.patches.take(slice(*np.searchsorted(self.patches.region, (rows.start, rows.stop))))
        patches = replace(patches, region=patches.region - rows.start)
        return Regions(self.discs.take(rows), self.frames.take(rows), patches, self.storeys.take(rows), self.people)

    @property
    def datum_m(self) -> Metres | None:
        """The ground from which each region's heights count, for `lay_out`. A terrain model needs none."""
        return None if self.people.terrain or np.isnan(self.storeys.ground_m).all() else self.storeys.ground_m

    def cells(self, region: Indices, xy: Metres, radius_m: Metres | float = 0.0) -> Cells:
        """One at each position, with the heights of its region."""
        cells, frames, own = Cells.one_each(xy, radius_m), self.frames.take(region), self.storeys.take(region)
        low_m, high_m, usual = by_block(own.low_m), by_block(own.high_m), np.isnan(own.high_m)
        low_m[usual], high_m[usual] = self.people.above_ground(cells.take(usual), frames.take(usual))
        lowest_m, highest_m = self.people.ground_m(cells, frames)
        if self.people.terrain:
            lowest_m, highest_m = np.fmin(lowest_m, by_block(own.ground_m)), np.fmax(highest_m, by_block(own.ground_m))
        return replace(cells, low_m=low_m + lowest_m, high_m=high_m + highest_m)

    def whole(self) -> Cells:
        """One disc round each region."""
        return self.cells(np.arange(len(self)), np.zeros((len(self), 2)), self.discs.radius_m)

    @cached_property
    def flat(self) -> Geometries:
        """Each region as one geometry in its frame."""
        corners, is_short = self.patches.corners, self.patches.radius_m == 0
        shapes = np.where(is_short, shapely.points(corners[:, 0]), shapely.linestrings(corners[:, :2]))
        shapes[self.patches.is_triangle] = shapely.polygons(corners[self.patches.is_triangle])
        return np.asarray(shapely.geometrycollections(shapes, indices=self.patches.region))
