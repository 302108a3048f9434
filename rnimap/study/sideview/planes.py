"""The upright plane of a side view, and the box of space that is seen through it."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Floats, Metres
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import TRIANGLE, Pieces
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums

_SPOT_M = 0.01


@dataclass(frozen=True)
class Plane:
    """Upright, through a frame's origin, along the unit vector `along`. "Across" runs away from the viewer."""

    frame: Frames
    along: Floats

    @classmethod
    def through(cls, frame: Frames, xy: Metres, azimuth_deg: float) -> "Plane":
        """Along the longest extent of the points or, if they are one spot, along the azimuth. It runs eastward."""
        _, axes = np.linalg.eigh((xy - xy.mean(axis=0)).T @ (xy - xy.mean(axis=0)))
        aimed = np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
        along = axes[:, 1] if np.ptp(xy, axis=0).max() > _SPOT_M else aimed
        return cls(frame, -along if along[0] < 0 else along)

    @property
    def view_azimuth_deg(self) -> float:
        return float((np.degrees(np.arctan2(*self.along)) - 90) % 360)

    def turned(self, xy: Metres) -> Metres:
        """Positions in the frame, as along and across."""
        return np.asarray(xy @ self._axes.T)

    def on_the_map(self, along_and_across: Metres) -> Metres:
        return np.asarray(along_and_across @ self._axes)

    @property
    def _axes(self) -> Floats:
        return np.array([self.along, (-self.along[1], self.along[0])])


def outlines(along_m: Metres, pieces: Pieces | Terms) -> Metres:
    """The four corners of each piece in a plane, given how far along it each of its own corners lies."""
    spans_m = np.stack([along_m.min(axis=1), along_m.max(axis=1)], axis=1)
    ends_m = np.where(pieces.kind[:, None] == TRIANGLE, spans_m, along_m[:, :2])
    base_m = pieces.top_m - pieces.depth_m[:, None]
    return np.stack([np.hstack([ends_m, ends_m[:, ::-1]]), np.hstack([pieces.top_m, base_m[:, ::-1]])], axis=-1)


@dataclass(frozen=True)
class Space:
    """A box, and all that emits into it. Its corners are given as along, across and height."""

    scene: Scene
    terms: Terms
    background: Sums
    plane: Plane
    low: Metres
    high: Metres
