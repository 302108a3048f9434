"""The space around a model, and how much detail each part of it needs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from rnimap.common.arrays import Floats, Mask, Metres, norm, spread
from rnimap.nec.wires import Wires

STANDING_M = (0.0, 2.0)
"""Every column has samples at these heights above the model's ground."""
SAMPLED_RANGE = 100
"""Samples reach this many safety distances from the structure."""
RIVALS_THE_FORMULA = 0.8
"""A field is *loud* where it is more than this share of the formula's. Elsewhere it is *quiet*, and adds no zone."""
QUIET_PER_WIRE_LENGTH = 1 / 200
QUIET_PER_SIZE = 1 / 10
"""The scale of detail kept round quiet wires: the lesser of these shares of their total length and of their extent."""
PROBE_RATIO = 3
"""Each layer of probes is this many times further from the wires than the one before."""
_MOST_PROBE_LAYERS = 20
_METAL_POINTS_PER_FINEST = 6
_MOST_METAL_POINTS = 1e5
"""Distances to the wires are measured to points along them, which are this dense but about this many at most."""
_PROBE_NEIGHBOURS = 2
_GOLDEN_ANGLE = np.pi * (3 - 5**0.5)
"""Turning by this from one probe to the next spreads any run of them evenly round the wire."""

SharesAt = Callable[[Metres], Floats]
"""Gives the field over its limit at points in space, as (point, level, sum, field)."""


@dataclass(frozen=True)
class Region:
    wires: Wires
    has_ground: bool
    formula_m: Metres
    """The formula's distance at each level that draws a zone. The result matters only where it goes further."""
    lobe_rad: float
    """The angle between the lobes that the structure's height, and its image, can make."""

    @property
    def radius_m(self) -> float:
        """How far the wires go from the origin, on the map."""
        return float(norm(self.wires.ends_m[:, :2]).max())

    @cached_property
    def extent_m(self) -> float:
        """How far from the origin the samples go, along each axis. A power of 2 keeps their positions exact."""
        beyond_m = max(SAMPLED_RANGE * self.formula_m.max(), 4 * np.abs(self.wires.ends_m).max(), 2 * max(STANDING_M))
        return float(2 ** np.ceil(np.log2(2 * self.radius_m + beyond_m)))

    @property
    def finest_m(self) -> float:
        """Samples get no denser nearer to a wire than this, since every zone reaches that far."""
        return float(self.formula_m.min())

    def zone_shares(self, share: Floats) -> Floats:
        """As (point, level), for the levels that draw a zone."""
        return np.asarray(share[:, : len(self.formula_m)].max(axis=(2, 3)))

    def rivals(self, share: Floats, distance_m: Metres, part_of_formula: float = RIVALS_THE_FORMULA) -> Mask:
        """As (point, level): true where the field is above this part of the formula's share, which is d / r."""
        return self.zone_shares(share) * distance_m[:, None] > part_of_formula * self.formula_m


class Detail:
    """The scale of what must be resolved at a point: its distance from the wires, down to a floor for each wire.

    A large structure at low power has a thin zone along a great length of wire. Probes at several distances find the
    wires whose field rivals the formula. Only those keep a low floor: the formula covers the others.
    """

    def __init__(self, region: Region, shares_at: SharesAt) -> None:
        wires = region.wires
        metal_m, _ = _along(
            wires, max(region.finest_m / _METAL_POINTS_PER_FINEST, wires.length_m.sum() / _MOST_METAL_POINTS)
        )
        self.region = region
        self._metal = KDTree(metal_m)
        quiet_m = min(wires.length_m.sum() * QUIET_PER_WIRE_LENGTH, np.ptp(metal_m, axis=0).max() * QUIET_PER_SIZE)
        radii_m = region.finest_m * PROBE_RATIO ** np.arange(_MOST_PROBE_LAYERS, dtype=float)
        radii_m = radii_m[radii_m < quiet_m / 2]
        floor_m = np.full(len(metal_m), quiet_m if len(radii_m) else region.finest_m)
        for radius_m in radii_m:
            loud = self._loud_at(radius_m, shares_at)
            floor_m[loud] = np.minimum(floor_m[loud], max(radius_m / PROBE_RATIO, region.finest_m))
        # For each floor, the metal that has it, indexed in space and on the map.
        groups = [(float(each), metal_m[floor_m == each]) for each in np.unique(floor_m)]
        self._groups = [(each, KDTree(points_m), KDTree(points_m[:, :2])) for each, points_m in groups]

    def distance_m(self, points_m: Metres) -> Metres:
        """From the nearest wire."""
        return np.asarray(self._metal.query(points_m)[0])

    def scale_m(self, points_m: Metres, part_of_floor: float) -> Metres:
        """The distance from the wires, but no less than a part of their floor."""
        scales_m = [np.maximum(tree.query(points_m)[0], part_of_floor * floor_m) for floor_m, tree, _ in self._groups]
        return np.asarray(np.min(scales_m, axis=0))

    def scale_in_plan_m(self, xy: Metres) -> Metres:
        """The distance from the wires on the map, but no less than their floor."""
        return np.asarray(np.min([np.maximum(plan.query(xy)[0], floor_m) for floor_m, _, plan in self._groups], axis=0))

    def _loud_at(self, radius_m: float, shares_at: SharesAt) -> Mask:
        """The metal near each probe that rivals the formula. The probes wind around every wire at this radius."""
        wires = self.region.wires
        # Within a segment, the charge and the current are smooth.
        on_wire_m, direction = _along(wires, np.maximum(radius_m, wires.length_m / wires.segments / 2))
        least_aligned_axis = np.eye(3)[np.abs(direction).argmin(axis=1)]
        across = np.cross(direction, least_aligned_axis)
        across /= norm(across)[:, None]
        angle = _GOLDEN_ANGLE * np.arange(len(on_wire_m))[:, None]
        probes_m = on_wire_m + radius_m * (np.cos(angle) * across + np.sin(angle) * np.cross(direction, across))
        if self.region.has_ground:
            probes_m[:, 2] = np.abs(probes_m[:, 2])
        distance_m = self.distance_m(probes_m)
        clear = np.flatnonzero(distance_m > radius_m / 4)  # The others have landed against another wire.
        loud = np.zeros(len(probes_m), dtype=bool)
        loud[clear] = self.region.rivals(shares_at(probes_m[clear]), distance_m[clear]).any(axis=1)
        # A probe sees one side only, so it speaks for its neighbours too.
        loud = np.convolve(loud, np.ones(2 * _PROBE_NEIGHBOURS + 1))[_PROBE_NEIGHBOURS:-_PROBE_NEIGHBOURS] > 0
        _, nearest_probe = KDTree(on_wire_m).query(self._metal.data)
        return np.asarray(loud[nearest_probe])


def _along(wires: Wires, spacing_m: float | Metres) -> tuple[Metres, Floats]:
    """Points along every wire, its ends included, and the wire's direction there."""
    steps = np.ceil(wires.length_m / spacing_m - 1e-9).astype(int).clip(1)
    wire, rank = spread(steps + 1)
    step_m = (wires.end_m - wires.start_m)[wire]
    return wires.start_m[wire] + (rank / steps[wire])[:, None] * step_m, step_m / wires.length_m[wire, None]
