"""Emissions laid out in flat frames: one term for each piece of each emission."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, group_max, group_min, norm
from rnimap.field.geometry.heights import Bands, gap_m
from rnimap.field.sums import Strengths

PLAIN = 0
"""The first model of every scene: the formula, from every point of the structure."""


@dataclass(frozen=True)
class Axes(Columns):
    """An upright cylinder round each term's part, from which a model measures directions."""

    xy: Metres
    radius_m: Metres
    bottom_m: Metres
    top_m: Metres
    bearing_deg: Floats
    """The antenna's azimuth, clockwise from the frame's y."""
    beyond_m: Metres
    """How far the cylinder goes above the part, and below it."""

    @classmethod
    def unused(cls, count: int) -> "Axes":
        """Placeholders, for terms whose model measures no direction."""
        return cls(np.zeros((count, 2)), *np.zeros((5, count), dtype=np.float32))


@dataclass(frozen=True)
class Terms(Columns):
    """Sorted by `frame`, `emitter` and `part`. The terms of one emitter count by their greatest.

    The terms of one part differ only in their distance, so that only the nearest counts.
    """

    frame: Indices
    emitter: Indices
    """The position of its pair of a frame and an emitter among those given to `lay_out`. Not the scene's number."""
    part: Indices
    emission: Indices
    """Its row in the scene's emissions, from which the next three come."""
    strengths: Strengths
    model: Indices
    variant: Indices
    kind: Indices
    """This and the fields down to `ground_m` are those of its piece: see `Pieces`."""
    role: Indices
    corners: Metres
    """As x and y in the frame."""
    top_m: Metres
    depth_m: Metres
    girth_m: Metres
    ground_m: Metres
    axes: Axes
    spread_m: Metres
    """The radius of the disc round its whole emitter."""

    @property
    def bottom_m(self) -> Metres:
        """The lowest height of each term, leaving out the girth."""
        return np.asarray(self.top_m.min(axis=1) - self.depth_m)

    def gap_m(self, bands: Bands) -> Metres:
        """The least vertical distance from each term to its own band, leaving out the girth."""
        return gap_m(self.bottom_m, self.top_m.max(axis=1), bands.low_m, bands.high_m)

    def has_buffer(self, bands: Bands) -> Mask:
        """True for a term whose own zone is an exact buffer on the map.

        For that it must follow the formula, and have the same vertical gap to people everywhere.
        """
        first_m, last_m = (gap_m(top_m - self.depth_m, top_m, bands.low_m, bands.high_m) for top_m in self.top_m.T)
        has_one_gap = (first_m == last_m) & (first_m == self.gap_m(bands))
        has_unknown_height = np.isnan(self.depth_m)  # It is then level with people, however uneven the ground.
        return np.asarray((self.model == PLAIN) & has_one_gap & ((bands.rise_m == 0) | has_unknown_height))

    def buffer_radius_m(self, distance_m: Metres, bands: Bands) -> Metres:
        """How far on the map people are within `distance_m` of each term, by Pythagoras. NaN if they never are."""
        squared_m2 = (distance_m + self.girth_m) ** 2 - self.gap_m(bands) ** 2
        return np.sqrt(np.where(squared_m2 > 0, squared_m2, np.nan))

    def with_axes(self, bearing_deg: Floats) -> "Terms":
        """The terms with the cylinder round each part. It is endless where a height is unknown."""
        _, part = np.unique(self.part, return_inverse=True)
        parts = int(part[-1]) + 1
        corners = self.corners.reshape(-1, 2)
        corner_part = np.repeat(part, 3)
        low = np.stack([group_min(corner_part, axis, parts) for axis in corners.T], axis=1)
        high = np.stack([group_max(corner_part, axis, parts, -np.inf) for axis in corners.T], axis=1)
        xy = (low + high) / 2
        radius_m = group_max(corner_part, norm(corners - xy[corner_part]) + np.repeat(self.girth_m, 3), parts)
        # fmax and fmin turn NaN into the infinity that they are given.
        bottom_m = group_min(part, np.fmax(self.bottom_m - self.girth_m, -np.inf), parts)
        top_m = group_max(part, np.fmin(self.top_m.max(axis=1) + self.girth_m, np.inf), parts, -np.inf)
        axes = Axes(xy[part], radius_m[part], bottom_m[part], top_m[part], bearing_deg, np.zeros(len(part)))
        return replace(self, axes=axes)
