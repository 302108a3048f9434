"""Antenna patterns as two cuts of loss.

Horizontal angles grow clockwise from the azimuth, and vertical ones downward.
"""

from dataclasses import dataclass
from functools import cache, cached_property

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask
from rnimap.physics.aperture import LOW_EFFICIENCY
from rnimap.physics.formula import UNKNOWN_GAIN_RATIO

STEP_DEG = 0.1
ANGLES_DEG = np.linspace(-180, 180, round(360 / STEP_DEG) + 1)
_STEP_WIDTHS = 0.002
ALL_ROUND_DEG = 300.0
"""Registers write 359° or 360° for an omnidirectional antenna, where the parabola would still take 3 dB."""
SPHERE_SQUARE_DEG = 41_253.0
"""A lossless antenna's gain is about this over the product of its two beamwidths."""
MOST_INEFFICIENCY_DB = 12.0
"""Real antennas fall 1 to 4 dB short of that gain. This much shows a wrong figure, such as radians for degrees."""
STEEP_TILT_DEG = 10.0
"""Up to this tilt the horizontal cut spreads by under half a degree, which is left out."""
SECOND_BEAM_DB = 5.0
"""Groups of three rows with a fixed tilt of 6°, steered from 5° up to 15° down, give a second beam about this low."""
STACK_SIDE_LOBES_DB = 10.0
"""The first side lobes of three bays are 9.5 dB down, and those of more bays are lower."""


@dataclass(frozen=True, eq=False)
class Cut:
    """Loss in dB at ANGLES_DEG, linear in between."""

    loss_db: Floats

    @cached_property
    def _window_minima(self) -> Floats:
        """Row n holds the least loss among the 2^n samples after each one. The last row, for none, is infinite."""
        rows = [np.append(self.loss_db[1:], np.inf).astype(np.float32)]
        while (width := 2 ** (len(rows) - 1)) * 2 <= len(self.loss_db):
            rows.append(np.minimum(rows[-1], np.concatenate([rows[-1][width:], rows[-1][-width:]])))
        return np.array([*rows, np.full_like(rows[0], np.inf)])

    @cached_property
    def _windows(self) -> tuple[Indices, Indices]:
        """For each count of samples, where two windows that cover them start in the flattened `_window_minima`."""
        count = np.arange(len(self.loss_db))
        row = np.where(count > 0, np.frexp(count)[1] - 1, len(self._window_minima) - 1)
        return row * len(count), row * len(count) + np.maximum(count - 2**row, 0)

    def _at(self, angle_deg: Floats) -> tuple[Floats, Indices]:
        """The loss, and the sample at or before the angle."""
        position = np.clip((angle_deg + 180) * (1 / STEP_DEG), 0, len(self.loss_db) - 1.001)
        whole = np.floor(position)
        loss_db = self.loss_db.astype(position.dtype)
        sample = whole.astype(np.intp)
        return loss_db.take(sample) + np.diff(loss_db).take(sample) * (position - whole), sample

    def least_loss_db(self, low_deg: Floats, high_deg: Floats) -> Floats:
        """The least loss between two angles, which are clipped to ±180°."""
        (low_db, first), (high_db, last) = self._at(low_deg), self._at(high_deg)
        count = np.maximum(last - first, 0)
        one, other = (self._window_minima.take(start.take(count) + first) for start in self._windows)
        return np.asarray(np.minimum(np.minimum(low_db, high_db), np.minimum(one, other)))

    def least_loss_round_db(self, low_deg: Floats, high_deg: Floats) -> Floats:
        """The same for a horizontal cut, where angles beyond ±180° go on round the circle."""
        loss_db = self.least_loss_db(low_deg, high_deg)
        for turn_deg, goes_round in ((360, low_deg < -180), (-360, high_deg > 180)):
            if goes_round.any():
                beyond_db = self.least_loss_db(low_deg + turn_deg, high_deg + turn_deg)
                loss_db = np.where(goes_round, np.minimum(loss_db, beyond_db), loss_db)
        return loss_db

    @cached_property
    def _envelope_integral(self) -> Floats:
        return _integral_of_envelope(gain_ratio_of(self.loss_db[np.abs(ANGLES_DEG) <= 90]), STEP_DEG)

    def mean_gain_below(self, top_deg: Floats, bottom_deg: Floats) -> Floats:
        """The mean between two depressions of a vertical cut's envelope: its greatest gain there or lower down."""
        return _mean_between(self._envelope_integral, STEP_DEG, top_deg + 90, bottom_deg + 90)

    def beamwidth_deg(self, within_deg: float) -> float:
        """The half-power width of the strongest lobe within this angle of 0°. It is 360° for one that has no edge."""
        loss_db = np.where(np.abs(ANGLES_DEG) <= within_deg, self.loss_db, np.inf)
        peak = int(loss_db.argmin())
        edges = np.flatnonzero(self.loss_db > loss_db.min() + 3)
        before, after = edges[edges < peak], edges[edges > peak]
        return float(after[0] - before[-1]) * STEP_DEG if len(before) and len(after) else 360.0

    def span_deg(self, most_loss_db: Floats) -> tuple[Floats, Floats]:
        """The range of elevations outside which the loss is above `most_loss_db`."""
        angles = ANGLES_DEG[(self.loss_db <= most_loss_db.max()) & (np.abs(ANGLES_DEG) <= 90)]
        low, high = angles.min(initial=0) - STEP_DEG, angles.max(initial=0) + STEP_DEG
        # A cut that is still strong at the zenith or the nadir is so whatever the tilt.
        top_deg = -360 if low < -90 else low
        bottom_deg = 360 if high > 90 else high
        return np.full_like(most_loss_db, top_deg), np.full_like(most_loss_db, bottom_deg)


@dataclass(frozen=True)
class Parabola:
    """The cut that a beamwidth gives: 12 · (angle / beamwidth)² dB, which is 3 dB at half of it to either side.

    An infinite beamwidth loses nothing.
    """

    beamwidth_deg: Floats

    def least_loss_db(self, low_deg: Floats, high_deg: Floats) -> Floats:
        return 12 * (np.maximum(np.maximum(low_deg, -high_deg), 0) / self.beamwidth_deg) ** 2


@dataclass(frozen=True)
class ParabolaWithSideLobes(Parabola):
    """A vertical cut. A column's first side lobes are only 11 to 13 dB down, at 1.6 beamwidths.

    So the loss stays at 12 dB from one to two beamwidths, and then grows by 3 dB a beamwidth.
    """

    def least_loss_db(self, low_deg: Floats, high_deg: Floats) -> Floats:
        widths = np.maximum(np.maximum(low_deg, -high_deg), 0) / self.beamwidth_deg
        return np.asarray(np.minimum(12 * widths**2, np.maximum(12, 6 + 3 * widths)))

    def span_deg(self, most_loss_db: Floats) -> tuple[Floats, Floats]:
        widths = np.where(most_loss_db <= 12, np.sqrt(most_loss_db / 12), (most_loss_db - 6) / 3)
        half_deg = np.minimum(self.beamwidth_deg, 1e6) * widths
        return -half_deg, half_deg

    def mean_gain_below(self, top_deg: Floats, bottom_deg: Floats) -> Floats:
        """As for `Cut`. The envelope is the cut itself below the axis, and the full gain above it."""
        top, bottom = top_deg / self.beamwidth_deg, bottom_deg / self.beamwidth_deg
        return _mean_between(_side_lobe_integral(), _STEP_WIDTHS, top, bottom)


@cache
def _side_lobe_integral() -> Floats:
    """From the axis down to 20 beamwidths, where the loss is over 60 dB."""
    widths = np.arange(0, 20, _STEP_WIDTHS)
    gain = gain_ratio_of(ParabolaWithSideLobes(np.ones(1)).least_loss_db(widths, widths))
    return _integral_of_envelope(gain, _STEP_WIDTHS)


def _integral_of_envelope(gain: Floats, step: float) -> Floats:
    """At each sample, the integral from the first of the greatest gain at or after it."""
    envelope = np.maximum.accumulate(gain[::-1])[::-1]
    return np.asarray(np.append(0, np.cumsum(envelope[:-1])) * step)


def _mean_between(integral: Floats, step: float, start: Floats, end: Floats) -> Floats:
    """From an integral sampled at steps from 0. Beyond the samples, the gain stays that of the first or last."""

    def integral_at(position: Floats) -> Floats:
        steps = position.astype(float) / step
        sample = np.clip(steps, 0, len(integral) - 2).astype(np.intp)
        before = integral.take(sample)
        return np.asarray(before + (integral.take(sample + 1) - before) * (steps - sample))

    end = np.maximum(end.astype(float), start.astype(float) + step / 100)
    return np.asarray((integral_at(end) - integral_at(start)) / (end - start))


@dataclass(frozen=True)
class ParabolaWithGratingLobes(Parabola):
    """The vertical cut of bays whose spacing is unknown. At a wavelength, a second beam points straight down.

    So the loss stops at the side lobes' level, and there is none from `lobes_from_deg` on. It fades over the last
    third of that angle, since a lobe has a width.
    """

    lobes_from_deg: Floats

    def least_loss_db(self, low_deg: Floats, high_deg: Floats) -> Floats:
        farthest_deg = np.maximum(-low_deg, high_deg)
        most_db = STACK_SIDE_LOBES_DB * np.clip(3 * (1 - farthest_deg / self.lobes_from_deg), 0, 1)
        return np.asarray(np.minimum(super().least_loss_db(low_deg, high_deg), most_db))

    def span_deg(self, most_loss_db: Floats) -> tuple[Floats, Floats]:
        return np.full_like(most_loss_db, -360), np.full_like(most_loss_db, 360)


@dataclass(frozen=True)
class ParabolaWithSecondBeam(Parabola):
    """The vertical cut of an active panel, measured from the ends of its range of tilts.

    Its rows are steered in groups, and that gives a second beam when it is steered far. The second beam lies within
    a group's own pattern, which is `group_deg` wide.
    """

    group_deg: Floats

    def least_loss_db(self, low_deg: Floats, high_deg: Floats) -> Floats:
        second_db = np.maximum(ParabolaWithSideLobes(self.group_deg).least_loss_db(low_deg, high_deg), SECOND_BEAM_DB)
        return np.asarray(np.minimum(super().least_loss_db(low_deg, high_deg), second_db))

    def span_deg(self, most_loss_db: Floats) -> tuple[Floats, Floats]:
        return ParabolaWithSideLobes(self.group_deg).span_deg(most_loss_db)


VerticalCut = Cut | ParabolaWithSideLobes | ParabolaWithGratingLobes | ParabolaWithSecondBeam


def implausible(beamwidth_deg: Floats, vertical_beamwidth_deg: Floats, gain_ratio: Floats) -> Mask:
    """True where a beam this narrow would have far more gain than is stated. Unknown values are NaN."""
    return _directivity(beamwidth_deg, vertical_beamwidth_deg) > gain_ratio * 10 ** (MOST_INEFFICIENCY_DB / 10)


def least_likely_gain_ratio(beamwidth_deg: Floats, vertical_beamwidth_deg: Floats) -> Floats:
    """A low estimate from whichever beamwidths are known, and never under the usual default."""
    return np.asarray(
        np.maximum(LOW_EFFICIENCY * _directivity(beamwidth_deg, vertical_beamwidth_deg), UNKNOWN_GAIN_RATIO)
    )


def _directivity(beamwidth_deg: Floats, vertical_beamwidth_deg: Floats) -> Floats:
    return SPHERE_SQUARE_DEG / (np.nan_to_num(beamwidth_deg, nan=360) * np.nan_to_num(vertical_beamwidth_deg, nan=180))


def aperture_m(beamwidth_deg: Floats, wavelength_m: Floats) -> Floats:
    """The size that it takes to form a beam this narrow: 70·λ / beamwidth, the usual rule for a tapered dish."""
    return 70 * wavelength_m / beamwidth_deg


def shortest_column_m(beamwidth_deg: Floats, wavelength_m: Floats) -> Floats:
    """The least height that forms a beam this narrow: that of an evenly fed line, 50.8·λ / beamwidth."""
    return 50.8 * wavelength_m / beamwidth_deg


def gain_ratio_of(loss_db: Floats) -> Floats:
    return np.asarray(np.exp(loss_db * -0.23025850929940456))  # ln(10) / 10: faster than a power


def tilt_spread_deg(tilt_deg: Floats) -> Floats:
    """By how much a steep mechanical tilt spreads the horizontal cut over the map's azimuths."""
    squeeze = np.sqrt(np.maximum(np.cos(np.radians(tilt_deg)), 0))
    return np.where(np.abs(tilt_deg) > STEEP_TILT_DEG, 90 - 2 * np.degrees(np.arctan(squeeze)), 0)
