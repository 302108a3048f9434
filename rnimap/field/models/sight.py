"""The angles and ranges under which an antenna with a pattern sees each cell."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Mask, Metres
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import Axes
from rnimap.field.models.beams import Beams
from rnimap.field.sums import NEAREST_M
from rnimap.physics.msi import PatternFile
from rnimap.physics.patterns import ParabolaWithSideLobes, gain_ratio_of

ELEVATION_SLICES = 6
_DEGREES = 180 / np.pi
"""In a radian. Multiplying is ten times faster than `np.degrees`."""


@dataclass(frozen=True)
class Sight(Columns):
    """The ranges within which each cell is seen from the antenna. Drops count downward."""

    least_off_axis_deg: Floats
    most_off_axis_deg: Floats
    near_m: Metres
    far_m: Metres
    least_drop_m: Metres
    most_drop_m: Metres
    length_m: Metres
    """By how much a drop may exceed the vertical distance from the structure."""

    @classmethod
    def of(cls, axes: Axes, cells: Cells, beam: Beams) -> "Sight":
        (x, y), precision = cells.seen_from(axes.xy), cells.x.dtype
        bearing, radius_m = by_block(np.radians(axes.bearing_deg), precision), by_block(axes.radius_m, precision)
        ahead, aside = x * np.sin(bearing) + y * np.cos(bearing), x * np.cos(bearing) - y * np.sin(bearing)
        off_axis_deg, range_m = np.arctan2(np.abs(aside), ahead) * _DEGREES, np.sqrt(x * x + y * y)
        blur_deg = angular_radius_deg(np.maximum(radius_m, beam.half_width_m) + cells.radius_m, range_m)
        blur_m, bottom_m, top_m = radius_m + cells.radius_m, by_block(axes.bottom_m), by_block(axes.top_m)
        return cls(
            least_off_axis_deg=off_axis_deg - blur_deg,
            most_off_axis_deg=off_axis_deg + blur_deg,
            near_m=np.maximum(range_m - blur_m, 0),
            far_m=range_m + blur_m,
            least_drop_m=(bottom_m - cells.high_m).astype(precision),
            most_drop_m=(top_m - cells.low_m).astype(precision),
            # At any height the horizontal cut counts alone, so that the plan footprint holds the zone of every height.
            length_m=np.where(np.isinf(cells.high_m - cells.low_m), np.inf, top_m - bottom_m).astype(precision),
        )

    @property
    def depressions_deg(self) -> tuple[Floats, Floats]:
        """The least and the greatest."""
        top = np.arctan2(self.least_drop_m, np.where(self.least_drop_m > 0, self.far_m, self.near_m))
        bottom = np.arctan2(self.most_drop_m, np.where(self.most_drop_m > 0, self.near_m, self.far_m))
        return top * _DEGREES, bottom * _DEGREES


@dataclass(frozen=True)
class Fans(Columns):
    """For each of some cells, the range of depressions in which the beam can reach it."""

    top_deg: Floats
    bottom_deg: Floats
    least_tilt_deg: Floats
    most_tilt_deg: Floats
    upright_deg: Floats
    near_m: Metres
    length_m: Metres
    least_m: Metres

    def only(self, chosen: Mask) -> "Fans":
        """From columns that broadcast to the shape of `chosen`, flat ones."""
        return Fans(*(np.broadcast_to(column, chosen.shape)[chosen] for column in self._columns()))

    def greatest_falloff(self, file: PatternFile | None) -> Floats:
        """The vertical cut's gain over r². A steep direction is a long one, so where that tells, go slice by slice."""
        falloff = self._over(file, self.top_deg, self.bottom_deg)
        steepest_deg = np.maximum(-self.top_deg, self.bottom_deg)
        tells = np.flatnonzero(
            self._slant_m2(steepest_deg, steepest_deg) > 1.004 * self._slant_m2(self.top_deg, self.bottom_deg)
        )
        fans, shares = self.take(tells), np.linspace(0, 1, ELEVATION_SLICES + 1, dtype=falloff.dtype)[:, None]
        edges_deg = fans.top_deg + shares * (fans.bottom_deg - fans.top_deg)
        falloff[tells] = fans._over(file, edges_deg[:-1], edges_deg[1:]).max(axis=0)
        return falloff

    def _over(self, file: PatternFile | None, top_deg: Floats, bottom_deg: Floats) -> Floats:
        vertical = file.vertical if file else ParabolaWithSideLobes(self.upright_deg)
        loss_db = vertical.least_loss_db(top_deg - self.most_tilt_deg, bottom_deg - self.least_tilt_deg)
        return gain_ratio_of(loss_db) / self._slant_m2(top_deg, bottom_deg)

    def _slant_m2(self, top_deg: Floats, bottom_deg: Floats) -> Floats:
        """The least squared distance from the structure at these depressions."""
        flattest = np.clip(np.maximum(top_deg, -bottom_deg), 0, 89.9) / _DEGREES
        gap_m = np.maximum(self.near_m * np.tan(flattest) - self.length_m, 0)
        return np.asarray(np.maximum(self.near_m**2 + gap_m**2, np.maximum(self.least_m, NEAREST_M) ** 2))


def angular_radius_deg(radius_m: Metres, range_m: Metres) -> Floats:
    """Of a disc seen from this range: all round from within it."""
    sine = radius_m / np.maximum(range_m, NEAREST_M)
    return np.arcsin(np.minimum(sine, 1)) * _DEGREES + (sine >= 1) * np.float32(90)
