"""Straight wires, as NEC-2 divides and numbers them."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Metres, norm, spread


@dataclass(frozen=True)
class Wires(Columns):
    """One row for each wire, in the order of the deck. Its ends are x, y and z in the model's axes."""

    tag: Indices
    """The number by which cards refer to it. Several wires may share one."""
    segments: Indices
    """How many equal segments it is divided into."""
    start_m: Metres
    end_m: Metres
    radius_m: Metres

    @classmethod
    def chain(cls, tag: int, points_m: Metres, radius_m: float | Metres, segments: int = 1) -> "Wires":
        """A wire from each point to the next."""
        count = max(len(points_m) - 1, 0)
        return cls(np.full(count, tag), np.full(count, segments), points_m[:-1], points_m[1:], np.full(count, radius_m))

    @property
    def length_m(self) -> Metres:
        return norm(self.end_m - self.start_m)

    @property
    def ends_m(self) -> Metres:
        """All the starts, and then all the ends."""
        return np.concatenate([self.start_m, self.end_m])

    @property
    def segment_count(self) -> int:
        return int(self.segments.sum())

    def segments_of(self, tag: int) -> Indices:
        """The indices of a tag's segments in the whole structure. As on NEC's cards, tag 0 means them all."""
        return np.flatnonzero((np.repeat(self.tag, self.segments) == tag) | (tag == 0))

    def in_segments(self) -> "Wires":
        """Each segment as a wire of its own."""
        return self.cut_before(np.arange(self.segment_count))

    def cut_before(self, segments: Indices) -> "Wires":
        """The same segments, with a wire starting at each of those given."""
        wire, rank = spread(self.segments)
        first = np.flatnonzero((rank == 0) | np.isin(np.arange(len(wire)), segments))
        count = np.diff(first, append=len(wire))
        wire, rank = wire[first], rank[first]
        step_m = ((self.end_m - self.start_m) / self.segments[:, None])[wire]
        start_m, end_m = (self.start_m[wire] + along[:, None] * step_m for along in (rank, rank + count))
        return Wires(self.tag[wire], count, start_m, end_m, self.radius_m[wire])

    def moved(self, matrix: Floats, shift_m: Metres | float = 0.0, tag_step: int = 0) -> "Wires":
        """Transformed by the matrix and then shifted. As in NEC-2, every tag but 0 grows by `tag_step`."""
        start_m, end_m = (points @ matrix.T + shift_m for points in (self.start_m, self.end_m))
        return replace(self, tag=np.where(self.tag == 0, 0, self.tag + tag_step), start_m=start_m, end_m=end_m)

    def same_as(self, other: "Wires") -> bool:
        return np.array_equal(self.segments, other.segments) and np.allclose(self.ends_m, other.ends_m, rtol=1e-9)


NO_WIRES = Wires.chain(0, np.empty((0, 3)), 0.0)


def rotation(x_deg: float, y_deg: float, z_deg: float) -> Floats:
    """The matrix that turns about x, then y, then z, as a GM card does."""
    angles = np.radians([x_deg, y_deg, z_deg])
    (cx, cy, cz), (sx, sy, sz) = np.cos(angles), np.sin(angles)
    about_x = np.array([[1, 0, 0], [0, cx, -sx], [0, sx, cx]])
    about_y = np.array([[cy, 0, sy], [0, 1, 0], [-sy, 0, cy]])
    about_z = np.array([[cz, -sz, 0], [sz, cz, 0], [0, 0, 1]])
    return np.asarray(about_z @ about_y @ about_x)
