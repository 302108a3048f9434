"""The upright plane of a side view, and the box of space that is seen through it."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Floats, Metres
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.bounds import exposure
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.pieces import TRIANGLE, Pieces
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums

ALONG, ACROSS, UPWARD = range(3)
"""The axes of a side view: to the viewer's right, away from the viewer, and up."""
IN_PLANE = [ALONG, UPWARD]
ON_MAP = [ALONG, ACROSS]
_SPOT_M = 0.01
"""Points that span less than this have no direction of their own."""
_VALUES_AT_ONCE = 400_000
_FEWEST_CELLS_AT_ONCE = 1000
_MOST_CELLS_AT_ONCE = 20_000
"""`exposure` never splits an emitter. So with many terms it is given fewer cells, to keep its arrays in the cache."""


@dataclass(frozen=True)
class Plane:
    """An upright plane through a frame's origin, which runs along the frame's unit vector `along`."""

    frame: Frames
    along: Floats

    @classmethod
    def through(cls, frame: Frames, xy: Metres, azimuth_deg: float) -> "Plane":
        """Along the longest extent of the points or, if they are one spot, along the azimuth. It runs eastward."""
        if np.ptp(xy, axis=0).max() > _SPOT_M:
            centred = xy - xy.mean(axis=0)
            _, principal_axes = np.linalg.eigh(centred.T @ centred)
            along = principal_axes[:, -1]  # They come in order of growing extent.
        else:
            along = np.array([np.sin(np.radians(azimuth_deg)), np.cos(np.radians(azimuth_deg))])
        return cls(frame, -along if along[0] < 0 else along)

    @property
    def view_azimuth_deg(self) -> float:
        """The direction in which the viewer looks, clockwise from north."""
        return float((np.degrees(np.arctan2(*self.along)) - 90) % 360)

    def turned(self, xy: Metres) -> Metres:
        """Positions in the frame, as along and across."""
        return np.asarray(xy @ self._axes.T)

    def on_the_map(self, along_and_across: Metres) -> Metres:
        """The reverse of `turned`."""
        return np.asarray(along_and_across @ self._axes)

    @property
    def _axes(self) -> Floats:
        return np.array([self.along, (-self.along[1], self.along[0])])


def outlines(along_m: Metres, pieces: Pieces | Terms) -> Metres:
    """Each piece as seen in a plane, given how far along the plane each of its three corners lies.

    The result is (piece, 4, 2): the top at its first and second ends, then the base at its second and first ends, each
    as along and upward. The ends of a triangle are those of its whole span.
    """
    spans_m = np.stack([along_m.min(axis=1), along_m.max(axis=1)], axis=1)
    ends_m = np.where(pieces.kind[:, None] == TRIANGLE, spans_m, along_m[:, :2])
    base_m = pieces.top_m - pieces.depth_m[:, None]
    corner_along_m = np.hstack([ends_m, ends_m[:, ::-1]])
    corner_height_m = np.hstack([pieces.top_m, base_m[:, ::-1]])
    return np.stack([corner_along_m, corner_height_m], axis=-1)


@dataclass(frozen=True)
class Space:
    """A box, and all that emits into it. Its corners `low` and `high` are given as along, across and upward."""

    scene: Scene
    terms: Terms
    background: Sums
    plane: Plane
    low: Metres
    high: Metres

    def squared_share(self, offset_m: Metres, half_m: Metres) -> Floats:
        """An upper bound on (E / limit)² in each of some smaller boxes.

        `offset_m` holds their centres as (box, 3), counted from `low`. `half_m` is half their size, and 0 for points.
        """
        found = np.zeros(len(offset_m))
        at_once = int(np.clip(_VALUES_AT_ONCE // len(self.terms), _FEWEST_CELLS_AT_ONCE, _MOST_CELLS_AT_ONCE))
        for start in range(0, len(offset_m), at_once):
            rows = slice(start, start + at_once)
            exposed = exposure(self.scene, self.terms, self.terms.frame, self._cells(offset_m[rows], half_m))
            found[rows] = exposed.squared_share(self.background).ravel()
        return found

    def _cells(self, offset_m: Metres, half_m: Metres) -> Cells:
        """One block, with an upright cylinder round each box."""
        origin = self.plane.on_the_map(self.low[None, ON_MAP])
        x, y = self.plane.on_the_map(offset_m[:, ON_MAP]).T.astype(np.float32)[:, None, None]
        radius_m = np.full((1, 1, 1), np.hypot(*half_m[ON_MAP], dtype=np.float32))
        height_m = self.low[UPWARD] + offset_m[None, None, :, UPWARD]
        return Cells(origin, x, y, radius_m, height_m - half_m[UPWARD], height_m + half_m[UPWARD])
