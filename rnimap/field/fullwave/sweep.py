"""The worst of every orientation, for a solved antenna whose azimuth is unknown."""

import numpy as np
from scipy.sparse import csr_array

from rnimap.common.arrays import Floats, Metres, batches
from rnimap.field.fullwave.profiles import Profiles, Rings, Triangles
from rnimap.nec.solve.region import STANDING_M, Region

_ANGLES = 180
"""Round each ring: one every 2°."""
_MOST_STEPS = 100
"""Across the structure, in radius and in height."""
_RADIUS_GROWTH, _HEIGHT_GROWTH = 1.04, 1.15
"""From one ring or height to the next. Heights may be coarser, because the peaks between them are kept."""
_BATCH_VALUES = 4e6
"""Keeps each batch to some tens of megabytes."""


def swept(plan: Triangles, profiles: Profiles, region: Region) -> tuple[Rings, Profiles]:
    """Rings round the origin, each of which holds the greatest value on its circle at every height."""
    radii_m = _ladder(0.0, region.radius_m, region, _RADIUS_GROWTH)
    z_m = region.wires.ends_m[:, 2]
    heights_m = np.union1d(_ladder(z_m.min(), z_m.max(), region, _HEIGHT_GROWTH), STANDING_M)
    radii_m = radii_m[radii_m >= 0]
    heights_m = heights_m[heights_m >= profiles.height_m.min()]
    table = _at_common_heights(profiles, heights_m)
    turns = np.exp(2j * np.pi * np.arange(_ANGLES) / _ANGLES)
    rings = []
    for batch in batches(np.full(len(radii_m), _ANGLES * table[0].size), _BATCH_VALUES):
        columns, weights, _ = plan.around(np.outer(radii_m[batch], turns).ravel())
        starts = np.arange(0, columns.size + 1, columns.shape[1])
        mixing = csr_array((weights.ravel().astype(table.dtype), columns.ravel(), starts), (len(columns), len(table)))
        rings.append((mixing @ table.reshape(len(table), -1)).reshape(-1, _ANGLES, *table.shape[1:]).max(axis=1))
    ring = np.repeat(np.arange(len(radii_m)), len(heights_m))
    return Rings(radii_m), Profiles(ring, np.tile(heights_m, len(radii_m)), np.vstack(rings).reshape(len(ring), -1))


def _ladder(first_m: float, last_m: float, region: Region, growth: float) -> Metres:
    """Even steps from first to last, and growing steps beyond both, as far as the samples go."""
    step_m = region.finest_m * (growth - 1)
    room_m = region.extent_m - max(abs(first_m), abs(last_m))
    across_m = np.linspace(first_m, last_m, min(int((last_m - first_m) / step_m), _MOST_STEPS) + 2)
    start_m = region.finest_m
    steps = int(np.log(1 + room_m / start_m) / np.log(growth)) + 2
    outward_m = np.geomspace(start_m, start_m + room_m, steps)[1:] - start_m
    return np.unique(np.concatenate([first_m - outward_m, across_m, last_m + outward_m]).round(6))


def _at_common_heights(profiles: Profiles, heights_m: Metres) -> Floats:
    """(column, height, channel). A peak between two heights replaces the greater of their two values."""
    column = np.arange(len(profiles.offsets) - 1)[:, None]
    table = profiles.greatest(column, heights_m, heights_m)
    peak = profiles.greatest(column, heights_m[:-1], heights_m[1:])
    rising = table[:, 1:] > table[:, :-1]
    np.maximum(table[:, 1:], peak, out=table[:, 1:], where=rising)
    np.maximum(table[:, :-1], peak, out=table[:, :-1], where=~rising)
    return table
