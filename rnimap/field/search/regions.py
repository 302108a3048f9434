"""Places and buildings as the field sees them: flat patches, each region in a frame of its own."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from rnimap.common.arrays import Columns, Geometries, Indices, Mask, Metres, norm, offsets_of, rows_of
from rnimap.common.errors import InputError
from rnimap.common.geodesy import Frames
from rnimap.common.language import say
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.pieces import TRIANGLE, element_pieces
from rnimap.field.ground.people import People
from rnimap.field.ground.stances import Stances
from rnimap.sites.structure.elements import Elements

MOST_RADIUS_M = 500_000.0
"""A flat frame serves no further: at this range it shortens distances by 0.3 %."""
PAIRS_AT_ONCE = 300_000
"""Of a frame and a piece of structure."""
REGIONS_AT_ONCE = 500
"""These two only limit the memory that a search uses."""


@dataclass(frozen=True)
class Patches(Columns):
    """Triangles, segments and points, sorted by region. Corners repeat where fewer than three are needed."""

    region: Indices
    corners: Metres
    is_triangle: Mask

    @property
    def centre(self) -> Metres:
        """The centroid, which always lies on the patch."""
        return np.asarray(
            np.where(self.is_triangle[:, None], self.corners.mean(axis=1), self.corners[:, :2].mean(axis=1))
        )

    @property
    def radius_m(self) -> Metres:
        return np.asarray(norm(self.corners - self.centre[:, None]).max(axis=1))

    def halved(self) -> "Patches":
        """Each patch as two, cut at the middle of its longest side."""
        side_m = norm(np.roll(self.corners, -1, axis=1) - self.corners)
        longest = np.where(self.is_triangle, side_m.argmax(axis=1), 0)
        longest_first = (longest[:, None] + np.arange(3)) % 3
        start, end, apex = np.take_along_axis(self.corners, longest_first[..., None], axis=1).swapaxes(0, 1)
        middle = (start + end) / 2
        apex = np.where(self.is_triangle[:, None], apex, middle)
        halves = np.stack([start, middle, apex, end, middle, apex], axis=1).reshape(-1, 3, 2)
        return Patches(np.repeat(self.region, 2), halves, np.repeat(self.is_triangle, 2))


@dataclass(frozen=True)
class Regions:
    discs: Discs
    frames: Frames
    patches: Patches
    stances: Stances
    """All NaN for a region that has no heights of its own, and takes those of `people`."""
    stated_ground_m: Metres
    """The elevation of each region's own ground, or NaN."""
    people: People

    @classmethod
    def of(
        cls, parts: Geometries, region: Indices, stances: Stances, stated_ground_m: Metres, people: People
    ) -> "Regions":
        """From points, lines and polygons in longitude and latitude, sorted by region."""
        unused = np.full(len(parts), np.nan)
        outlines = Elements(shapely.force_2d(parts), region, np.zeros_like(region), unused, unused, unused, unused)
        pieces = element_pieces(outlines)
        owner = region[pieces.owner]
        discs = Discs(pieces.corners.reshape(-1, 3), np.zeros(3 * len(pieces))).enclosing(owner.repeat(3), len(stances))
        if not (discs.radius_m <= MOST_RADIUS_M).all():
            raise InputError(say("error.place_too_vast", km=f"{MOST_RADIUS_M / 1000:g}"))
        frames = Frames.at(discs.centre)
        corners = np.stack([frames.take(owner).flatten(pieces.corners[:, corner]) for corner in range(3)], axis=1)
        return cls(discs, frames, Patches(owner, corners, pieces.kind == TRIANGLE), stances, stated_ground_m, people)

    @classmethod
    def at_any_height(cls, parts: Geometries) -> "Regions":
        """One region, made of all these parts."""
        unknown = np.full(1, np.nan)
        return cls.of(parts, np.zeros(len(parts), dtype=int), Stances.above_ground(unknown, unknown), unknown, People())

    def __len__(self) -> int:
        return len(self.discs)

    def take(self, rows: Indices) -> "Regions":
        region, patch = rows_of(offsets_of(self.patches.region, len(self)), rows)
        return Regions(
            discs=self.discs.take(rows),
            frames=self.frames.take(rows),
            patches=replace(self.patches.take(patch), region=region),
            stances=self.stances.take(rows),
            stated_ground_m=self.stated_ground_m[rows],
            people=self.people,
        )

    @property
    def has_own_heights(self) -> Mask:
        return ~np.isnan(self.stances.high_m)

    @property
    def datum_m(self) -> Metres | None:
        """The ground from which each region's heights count, for `lay_out`. A terrain model needs none."""
        return None if self.people.terrain or np.isnan(self.stated_ground_m).all() else self.stated_ground_m

    def cells(self, region: Indices, xy: Metres, radius_m: Metres | float = 0.0) -> Cells:
        """One at each position, with the heights of its region."""
        cells = Cells.one_each(xy, radius_m)
        frames = self.frames.take(region)
        ends_m = [by_block(each[region]) for each in vars(self.stances).values()]
        takes_peoples = ~self.has_own_heights[region]
        peoples = self.people.stances_in(cells.take(takes_peoples), frames.take(takes_peoples))
        for own_m, peoples_m in zip(ends_m, vars(peoples).values(), strict=True):
            own_m[takes_peoples] = peoples_m
        lowest_ground_m, highest_ground_m = self.people.ground_m(cells, frames)
        if self.people.terrain:  # either the model or the region's own figure may be the right one
            lowest_ground_m = np.fmin(lowest_ground_m, by_block(self.stated_ground_m[region]))
            highest_ground_m = np.fmax(highest_ground_m, by_block(self.stated_ground_m[region]))
        low_m, high_m = Stances(*ends_m).elevations_m(lowest_ground_m, highest_ground_m)
        return replace(cells, low_m=low_m, high_m=high_m)

    def whole(self) -> Cells:
        """One disc round each region."""
        return self.cells(np.arange(len(self)), np.zeros((len(self), 2)), self.discs.radius_m)

    @cached_property
    def flat(self) -> Geometries:
        """Each region as one geometry in its frame."""
        corners = self.patches.corners
        is_point = self.patches.radius_m == 0
        shapes = np.where(is_point, shapely.points(corners[:, 0]), shapely.linestrings(corners[:, :2]))
        shapes[self.patches.is_triangle] = shapely.polygons(corners[self.patches.is_triangle])
        return np.asarray(shapely.geometrycollections(shapes, indices=self.patches.region))
