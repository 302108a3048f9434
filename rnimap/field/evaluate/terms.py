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

    @classmethod
    def unused(cls, count: int) -> "Axes":
        return cls(np.zeros((count, 2)), *np.zeros((4, count), dtype=np.float32))


@dataclass(frozen=True)
class Terms(Columns):
    """Sorted by `frame`, `emitter` and `part`. The terms of one emitter count by their greatest.

    The terms of one part differ only in their distance, so that only the nearest counts.
    """

    frame: Indices
    emitter: Indices
    """Numbers the pairs of frame and emitter that were laid out."""
    part: Indices
    emission: Indices
    strengths: Strengths
    model: Indices
    variant: Indices
    kind: Indices
    role: Indices
    corners: Metres
    top_m: Metres
    depth_m: Metres
    girth_m: Metres
    ground_m: Metres
    """As in `Pieces`."""
    axes: Axes
    spread_m: Metres
    """The radius of its emitter."""

    @property
    def bottom_m(self) -> Metres:
        return np.asarray(self.top_m.min(axis=1) - self.depth_m)

    def gap_m(self, bands: Bands) -> Metres:
        """The least vertical distance from each term to its own band, leaving out the girth."""
        return gap_m(self.bottom_m, self.top_m.max(axis=1), bands.low_m, bands.high_m)

    def has_buffer(self, bands: Bands) -> Mask:
        """True for a term whose own zone is an exact buffer: it is plain, and equally far from people all along."""
        first_m, last_m = (gap_m(top_m - self.depth_m, top_m, bands.low_m, bands.high_m) for top_m in self.top_m.T)
        is_level = (first_m == last_m) & (first_m == self.gap_m(bands)) & ((bands.rise_m == 0) | np.isnan(self.depth_m))
        return np.asarray((self.model == PLAIN) & is_level)

    def buffer_radius_m(self, distance_m: Metres, bands: Bands) -> Metres:
        """How far on the map its band lies within `distance_m` of each term. NaN if nowhere."""
        squared_m2 = (distance_m + self.girth_m) ** 2 - self.gap_m(bands) ** 2
        return np.sqrt(np.where(squared_m2 > 0, squared_m2, np.nan))

    def with_axes(self, bearing_deg: Floats) -> "Terms":
        """Find the cylinder round each part."""
        part = np.unique(self.part, return_inverse=True)[1]
        count, corner_part, corners = int(part[-1]) + 1, np.repeat(part, 3), self.corners.reshape(-1, 2)
        middles = [
            group_min(corner_part, each, count) + group_max(corner_part, each, count, -np.inf) for each in corners.T
        ]
        xy = np.stack(middles, axis=1) / 2
        radius_m = group_max(corner_part, norm(corners - xy[corner_part]) + np.repeat(self.girth_m, 3), count)
        bottom_m = group_min(part, np.fmax(self.bottom_m - self.girth_m, -np.inf), count)
        top_m = group_max(part, np.fmin(self.top_m.max(axis=1) + self.girth_m, np.inf), count, -np.inf)
        return replace(self, axes=Axes(xy[part], radius_m[part], bottom_m[part], top_m[part], bearing_deg))
