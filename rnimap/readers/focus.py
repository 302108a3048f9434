"""The part of a national register that a run is about, and how far round it antennas still count."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Self

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Metres
from rnimap.physics.limits import Level
from rnimap.readers.vicinity import merged_boxes

LEAST_MARGIN_M = 3000.0
_STRONGEST_SITE_V = 11_000.0
"""Field times distance for 2 MW of EIRP at k = 2: twelve sectors in all bands at high typical values, all aimed one
way. At the least margin that is 3.7 V/m, which uses under 1 % of the public limit in those bands."""
_MARGIN_OVER_REACH = 2.0
_MOBILE_MHZ = ((700.0, 3800.0),)
_METRES_PER_DEGREE = 110_500.0
"""A degree of latitude is never shorter, so distances err low and more is read."""
_MOST_BOXES = 300
_POINT_DEG = 1e-5


@dataclass(frozen=True)
class Focus:
    """With no box and no site, the whole register is wanted."""

    boxes: Floats = field(default_factory=lambda: np.empty((0, 4)))
    """West, south, east and north. An east beyond 180° crosses the antimeridian."""
    site_ids: tuple[str, ...] = ()
    margin_m: float = LEAST_MARGIN_M
    may_sample: bool = False
    """A register that is too large to read whole may be shown by its first sites."""

    @classmethod
    def of(
        cls,
        bbox: tuple[float, ...] | None = None,
        site_ids: tuple[str, ...] = (),
        places: Geometries | None = None,
        levels: Iterable[Level] = (),
    ) -> Self:
        """`bbox` is --bbox. A low limit is reached from farther away, so it widens the margin."""
        boxes: Floats = np.empty((0, 4))
        if places is not None:
            boxes = merged_boxes(shapely.bounds(places) + _POINT_DEG * np.array([-1, -1, 1, 1]), _MOST_BOXES)
        if bbox:
            site_ids = ()  # only those of them that reach the box are shown
            west, south, east, north = bbox
            boxes = np.append(boxes, [[west, south, east if west <= east else east + 360, north]], axis=0)
        margins_m = [
            _MARGIN_OVER_REACH * _STRONGEST_SITE_V / level.heating.worst(_MOBILE_MHZ).value for level in levels
        ]
        return cls(boxes, site_ids, max([LEAST_MARGIN_M, *margins_m]))

    def __bool__(self) -> bool:
        return bool(len(self.boxes) or self.site_ids)

    def distances_m(self, lon: Floats, lat: Floats, site_ids: Iterable[str]) -> Metres:
        """From each of a register's sites to the nearest box or named site. NaN where its position is unknown."""
        wanted = set(self.site_ids)
        is_named = np.array([site in wanted for site in site_ids], dtype=bool)
        named = np.stack([lon, lat, lon, lat], axis=1)[is_named & np.isfinite(lon + lat)]
        shrinking = np.cos(np.radians(lat))
        nearest_deg = np.full(len(lon), np.inf)
        for west, south, east, north in np.concatenate([self.boxes, np.unique(named, axis=0)]):
            across_deg = np.abs((lon - (west + east) / 2 + 180) % 360 - 180) - (east - west) / 2
            up_deg = np.maximum(south - lat, lat - north)
            nearest_deg = np.minimum(nearest_deg, np.hypot(across_deg.clip(0) * shrinking, up_deg.clip(0)))
        return np.where(is_named, 0, nearest_deg * _METRES_PER_DEGREE)
