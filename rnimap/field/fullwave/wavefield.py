"""A full-wave result on the map: shares of the limits at any heights, and bounds on them over a cell."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from rnimap.common.arrays import Floats, Mask, Metres
from rnimap.field.fullwave.profiles import Profiles, Rings, Triangles

STEEPEST_DECAY = 4.0
"""Near fields fall as 1/r³ at worst. With one power to spare, this bounds how fast a share grows across a cell."""
_MOST_NEARER = 1e3
"""Keeps that growth finite in a cell that touches a wire. The envelope's own bound has long taken over by then."""
_SAME_LOGARITHM = 1e-3
"""Shares within 0.1 % count as equal, since they are stored in single precision."""
HEATING, STIMULATION, NEARNESS, MAGNETIC = range(4)
"""The channels of the profiles. HEATING and STIMULATION hold the logarithm of each sum's share, and MAGNETIC that of
the greater share for H alone. NEARNESS is the distance from the wires, negated so that its greatest is the worst."""
_TINY = 1e-12
_BETWEEN_SAMPLES = 1.05
"""An allowance for peaks that fall between the solver's samples."""


def channels(share: Floats, distance_m: Metres) -> Floats:
    """What `WaveField.profiles` holds, from shares given as (point, sum, field)."""
    logarithm = np.log(share + _TINY)
    return np.column_stack([logarithm.max(axis=2), -distance_m, logarithm[:, :, 1].max(axis=1)]).astype(np.float32)


@dataclass(frozen=True, eq=False)
class WaveField:
    """`plan` and `profiles` are in the model's axes, whose x lies on `azimuth_deg`.

    Questions give x and y from `origin`, in a frame where true north lies on `north_deg`, and heights above the
    ground at the antenna's foot.
    """

    origin: Metres
    structure_radius_m: float
    plan: Triangles | Rings
    profiles: Profiles
    azimuth_deg: float
    base_m: float
    """The height of the model's z = 0. If that is NaN, every question is answered for any height."""
    has_ground: bool

    @cached_property
    def envelope_m(self) -> tuple[float, float]:
        """For each sum, a distance d such that the share is nowhere above d / r, at r from the wires in plan."""
        heating_m, stimulation_m = self._envelope_beyond_m(0.0)
        return float(heating_m), float(stimulation_m)

    @cached_property
    def outer_envelope_m(self) -> tuple[float, float]:
        """The same, but only beyond `reach_m`. It leaves out the strong field at the wires, so it is far smaller.

        The zone's own edge lies between samples, and needs `reach_m`. A sum that stays well under its limit from
        half that distance on keeps its own, lower figure.
        """
        to_the_edge_m = np.maximum(self._envelope_beyond_m(self.reach_m), self.reach_m)
        heating_m, stimulation_m = np.minimum(to_the_edge_m, self._envelope_beyond_m(self.reach_m / 2))
        return float(heating_m), float(stimulation_m)

    def _envelope_beyond_m(self, least_m: float) -> Metres:
        """For each sum, the greatest share times distance among the samples at least this far from the wires."""
        shares, distance_m = np.exp(self.profiles.values[:, :NEARNESS]), -self.profiles.values[:, NEARNESS]
        products_m = (shares * distance_m[:, None])[distance_m >= least_m]
        return np.asarray(products_m.max(axis=0, initial=0) * _BETWEEN_SAMPLES)

    def over_box(
        self, x: Metres, y: Metres, north_deg: Floats, radius_m: Metres, low_m: Metres | float, high_m: Metres | float
    ) -> tuple[Floats, Floats]:
        """Upper bounds, within `radius_m` and the heights, on the squared shares as parts of the squared envelope."""
        values, beyond = self._at(x, y, north_deg, low_m, high_m)
        distance_m = np.maximum(-values[..., NEARNESS] * beyond, 1e-9)
        nearest_m = np.maximum(distance_m - radius_m, 1e-9)
        growth = np.minimum(distance_m / nearest_m, _MOST_NEARER) ** STEEPEST_DECAY / beyond
        heating, stimulation = (
            np.minimum(np.exp(values[..., channel]) * growth / max(envelope_m, _TINY), 1 / nearest_m) ** 2
            for channel, envelope_m in zip((HEATING, STIMULATION), self.envelope_m, strict=True)
        )
        return heating, stimulation

    def governed_by_h(
        self, x: Metres, y: Metres, north_deg: Floats, low_m: Metres | float, high_m: Metres | float
    ) -> Mask:
        """Where the magnetic field comes nearer to its limit than the electric field does."""
        values, _ = self._at(x, y, north_deg, low_m, high_m)
        return np.asarray(values[..., MAGNETIC] > values[..., :NEARNESS].max(axis=-1) - _SAME_LOGARITHM)

    @cached_property
    def reach_m(self) -> float:
        """The greatest distance from the wires at which a limit is exceeded; 0 if none was found."""
        return self.reach_between_m(-np.inf, np.inf)

    def reach_between_m(self, low_m: float, high_m: float) -> float:
        """The same, for people between two heights."""
        values = self.profiles.between(*map(float, self._in_the_model(np.array(low_m), np.array(high_m))))
        excess = values[:, :NEARNESS].max(axis=1)  # a logarithm, so the limit is at 0
        distance_m = -values[:, NEARNESS]
        # The zone's edge crosses the links that join a column over the limit to one under it.
        one, other = self.plan.edges
        one, other = np.append(one, other), np.append(other, one)
        crossing = (excess[one] > 0) & (excess[other] <= 0)
        one, other = one[crossing], other[crossing]
        along = excess[one] / (excess[one] - excess[other])
        on_edge_m = distance_m[one] + along * (distance_m[other] - distance_m[one])
        return float(np.append(on_edge_m, distance_m[excess > 0]).max(initial=0))

    def _in_the_model(self, low_m: Metres, high_m: Metres) -> tuple[Metres, Metres]:
        """Heights as the model's z. The model has no field under its ground, so people there are raised onto it."""
        low_m, high_m = low_m - self.base_m, high_m - self.base_m
        low_m, high_m = np.where(np.isnan(low_m), -np.inf, low_m), np.where(np.isnan(high_m), np.inf, high_m)
        return (low_m, high_m - np.minimum(low_m, 0)) if self.has_ground else (low_m, high_m)

    def _at(
        self, x: Metres, y: Metres, north_deg: Floats, low_m: Metres | float, high_m: Metres | float
    ) -> tuple[Floats, Floats]:
        """The channels, and the ratio by which a position is beyond the samples. There the field falls as 1/r."""
        turned = (x + 1j * np.asarray(y, float)) * np.exp(1j * np.radians(north_deg + self.azimuth_deg - 90))
        low_m, high_m = self._in_the_model(np.asarray(low_m, float), np.asarray(high_m, float))
        shape = np.broadcast_shapes(turned.shape, low_m.shape, high_m.shape)
        columns, weights, beyond = self.plan.around(np.broadcast_to(turned, shape).ravel())
        # Where many cells share their heights, it is quicker to reduce every column once.
        one_range = low_m.size and (low_m == low_m.flat[0]).all() and (high_m == high_m.flat[0]).all()
        if one_range and (np.isinf(low_m.flat[0]) or columns.size > len(self.profiles.offsets)):
            at_columns = self.profiles.between(float(low_m.flat[0]), float(high_m.flat[0]))[columns]
        else:
            low_m, high_m = (np.broadcast_to(each, shape).reshape(-1, 1) for each in (low_m, high_m))
            at_columns = self.profiles.greatest(columns, low_m, high_m)
        values = np.einsum("nc,ncv->nv", weights, at_columns)
        return values.reshape(*shape, values.shape[1]), beyond.reshape(shape)
