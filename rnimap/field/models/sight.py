"""The angles and ranges under which an antenna with a pattern sees each cell."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Columns, Floats, Mask, Metres
from rnimap.field.evaluate.cells import Cells, ChosenCells, by_block
from rnimap.field.evaluate.terms import Axes
from rnimap.field.models.beams import Beams, Lobes
from rnimap.field.sums import NEAREST_M
from rnimap.physics import patterns
from rnimap.physics.msi import PatternFile

ELEVATION_SLICES, ELEVATION_SLICES_WITH_LOBES = 6, 18
"""Enough for rule 3 of "Accuracy" in docs/method.md. A grating lobe's flank is steep, and needs more."""
_SLICED_ABOVE = 1.004
"""Slicing is skipped where it could gain less than this on the square of the field."""
_DEGREES = 180 / np.pi
"""In a radian. Multiplying is ten times faster than `np.degrees`."""
BOUNCE_M = 2.0
"""A beam that strikes a roof comes back up. It meets a person if it was aimed within their height under their feet."""


@dataclass(frozen=True)
class VerticalForm:
    """What the vertical cuts of one model's beams have in common."""

    file: PatternFile | None
    lobes: Lobes

    def cut(self, upright_deg: Floats, lobes_deg: Floats) -> patterns.VerticalCut:
        if self.file:
            return self.file.vertical
        if self.lobes is Lobes.GRATING:
            return patterns.ParabolaWithGratingLobes(upright_deg, lobes_deg)
        if self.lobes is Lobes.SECOND_BEAM:
            return patterns.ParabolaWithSecondBeam(upright_deg, lobes_deg)
        return patterns.ParabolaWithSideLobes(upright_deg)


@dataclass(frozen=True)
class Bearings:
    """The angles off the axis, to the cell's own side, at which each cell is seen from any point of the aperture."""

    least_off_axis_deg: Floats
    most_off_axis_deg: Floats
    is_left: Mask
    range_m: Metres
    """On the map, between the two centres."""

    @classmethod
    def of(cls, axes: Axes, cells: Cells, beam: Beams) -> "Bearings":
        precision = cells.x.dtype
        x, y = cells.seen_from(axes.xy)
        bearing = by_block(np.radians(axes.bearing_deg), precision)
        ahead, aside = x * np.sin(bearing) + y * np.cos(bearing), x * np.cos(bearing) - y * np.sin(bearing)
        off_axis_deg = np.arctan2(np.abs(aside), ahead) * _DEGREES
        range_m = np.sqrt(x * x + y * y)
        half_width_m = np.maximum(by_block(axes.radius_m, precision), beam.half_width_m)
        blur_deg = angular_radius_deg(half_width_m + cells.radius_m, range_m)
        return cls(off_axis_deg - blur_deg, off_axis_deg + blur_deg, aside < 0, range_m)


@dataclass(frozen=True)
class Sight:
    """The same in the upright plane. `near_m` and `far_m` are on the map. Drops count downward, to the cell itself."""

    near_m: Metres
    far_m: Metres
    least_drop_m: Metres
    most_drop_m: Metres
    length_m: Metres
    """A drop from the aperture's far end exceeds the vertical gap to the structure by at most this."""
    clear_m: Metres
    """The vertical gap between the cell and the structure. It is negative where their heights overlap."""

    @classmethod
    def of(cls, axes: Axes, cells: Cells, range_m: Metres) -> "Sight":
        precision = cells.x.dtype
        blur_m = by_block(axes.radius_m, precision) + cells.radius_m
        bottom_m, top_m = by_block(axes.bottom_m), by_block(axes.top_m)
        least_drop_m, most_drop_m = (bottom_m - cells.high_m).astype(precision), (top_m - cells.low_m).astype(precision)
        beyond_m = by_block(axes.beyond_m, precision)
        length_m = top_m - bottom_m - beyond_m
        return cls(
            near_m=np.maximum(range_m - blur_m, 0),
            far_m=range_m + blur_m,
            least_drop_m=least_drop_m,
            most_drop_m=most_drop_m,
            # At any height the horizontal cut counts alone, so that the plan footprint holds the zone of every height.
            length_m=np.where(np.isinf(cells.high_m - cells.low_m), np.inf, length_m).astype(precision),
            clear_m=np.maximum(least_drop_m, -most_drop_m) + beyond_m,
        )

    @property
    def depressions_deg(self) -> tuple[Floats, Floats]:
        """The least, and the greatest with the bounce."""
        top = np.arctan2(self.least_drop_m, np.where(self.least_drop_m > 0, self.far_m, self.near_m))
        bottom = np.arctan2(with_bounce_m(self.most_drop_m), np.where(self.most_drop_m > 0, self.near_m, self.far_m))
        return top * _DEGREES, bottom * _DEGREES


@dataclass(frozen=True)
class Fans(Columns):
    """For each of some cells, the range of depressions in which the beam can reach it."""

    top_deg: Floats
    bottom_deg: Floats
    least_tilt_deg: Floats
    most_tilt_deg: Floats
    upright_deg: Floats
    lobes_deg: Floats
    near_m: Metres
    length_m: Metres
    least_m: Metres
    clear_m: Metres

    def only(self, chosen: ChosenCells) -> "Fans":
        return Fans(*map(chosen.of, self._columns()))

    def greatest_falloff(self, form: VerticalForm) -> Floats:
        """The most that the vertical cut's gain over r² reaches in each fan.

        The greatest gain over the least r² is a bound. It is loose for a wide fan, whose steep directions are also
        the long ones, so such a fan is bounded slice by slice. That gains nothing if its flattest direction is also
        its strongest, as it is anywhere below a beam.
        """
        gain = self._gain(form, self.top_deg, self.bottom_deg)
        nearest_m2 = self._slant_m2(form, self.top_deg, self.bottom_deg)
        falloff = gain / nearest_m2
        flattest_deg = np.minimum(np.maximum(self.top_deg, 0), self.bottom_deg)
        rows = np.flatnonzero(gain > _SLICED_ABOVE * self._gain(form, flattest_deg, flattest_deg))
        fans = self.take(rows)
        at_ends_m2 = [fans._slant_m2(form, end_deg, end_deg) for end_deg in (fans.top_deg, fans.bottom_deg)]
        wide = rows[np.maximum(*at_ends_m2) > _SLICED_ABOVE * nearest_m2[rows]]
        if form.lobes is Lobes.GRATING:
            falloff[wide] = self.take(wide)._sliced(form, ELEVATION_SLICES_WITH_LOBES, rounds=2)
        else:
            falloff[wide] = self.take(wide)._sliced(form, ELEVATION_SLICES, rounds=1)
        return falloff

    def _sliced(self, form: VerticalForm, slices: int, rounds: int) -> Floats:
        """The greatest bound over the slices of each fan. Each further round slices the worst of them again."""
        shares = np.linspace(0, 1, slices + 1, dtype=self.top_deg.dtype)[:, None]
        edges_deg = self.top_deg + shares * (self.bottom_deg - self.top_deg)
        ends_deg = edges_deg[:-1], edges_deg[1:]
        falloff = self._gain(form, *ends_deg) / self._slant_m2(form, *ends_deg)
        if rounds > 1:
            worst = falloff.argmax(axis=0), np.arange(len(self))
            narrowed = replace(self, top_deg=ends_deg[0][worst], bottom_deg=ends_deg[1][worst])
            falloff[worst] = narrowed._sliced(form, ELEVATION_SLICES, rounds - 1)
        return np.asarray(falloff.max(axis=0))

    def _gain(self, form: VerticalForm, top_deg: Floats, bottom_deg: Floats) -> Floats:
        vertical = form.cut(self.upright_deg, self.lobes_deg)
        loss_db = vertical.least_loss_db(top_deg - self.most_tilt_deg, bottom_deg - self.least_tilt_deg)
        return patterns.gain_ratio_of(loss_db)

    def _slant_m2(self, form: VerticalForm, top_deg: Floats, bottom_deg: Floats) -> Floats:
        """The least squared distance from the structure at these depressions."""
        flattest = np.clip(np.maximum(top_deg, -bottom_deg), 0, 89.9) / _DEGREES
        drop_m = self.near_m * np.tan(flattest)
        drop_m -= (top_deg > 0) * np.minimum(drop_m / 2, BOUNCE_M)  # the reverse of `with_bounce_m`
        gap_m = np.maximum(drop_m - self.length_m, 0)
        least_m2 = np.maximum(self.least_m, NEAREST_M) ** 2
        if form.lobes is Lobes.GRATING:
            # The worst height may then be the farthest, so count what each step away from the structure adds.
            least_m2 = least_m2 + np.where(self.clear_m > 0, np.maximum(gap_m**2 - self.clear_m**2, 0), 0)
        return np.asarray(np.maximum(self.near_m**2 + gap_m**2, least_m2))


def with_bounce_m(drop_m: Metres) -> Metres:
    """How far down a beam may be aimed, and reach a spot this far below. It fades out so that the zone has no step."""
    return np.asarray(np.minimum(np.maximum(drop_m, 2 * drop_m), drop_m + BOUNCE_M))


def angular_radius_deg(radius_m: Metres, range_m: Metres) -> Floats:
    """Half the angle that a disc fills, seen from this range. It is 180° from within the disc."""
    sine = radius_m / np.maximum(range_m, NEAREST_M)
    radius_deg: Floats = np.arcsin(np.minimum(sine, 1)) * _DEGREES
    radius_deg[sine >= 1] = 180
    return radius_deg
