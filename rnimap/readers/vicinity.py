"""The surroundings of the antennas, as discs: what is worth reading from a file that covers a region."""

from dataclasses import dataclass

import numpy as np
import pyproj
import shapely
from numpy.typing import ArrayLike

from rnimap.common.arrays import Columns, Floats, Geometries, Mask, Metres, group_max, group_min, number_rows
from rnimap.common.crs import parse_crs, transformer
from rnimap.common.geodesy import GEOD

_LEAST_RADIUS_M = 0.001
_MOST_RADIUS_M = 2e6
"""Between these two, a polygon round a disc neither collapses nor wraps round the Earth."""
_BOX_MARGIN_M = 100.0
"""Room for the error of a change of datum, and for the cover drawn round a broken footprint."""
_BOX_MARGIN_SHARE = 0.02
"""More room, as a share of the radius: the sides of an octagon bend when they are projected."""
_DISCS_AT_ONCE = 2000


@dataclass(frozen=True)
class Vicinity(Columns):
    lon: Floats
    lat: Floats
    radius_m: Metres

    @classmethod
    def of(cls, lon: ArrayLike, lat: ArrayLike, radius_m: ArrayLike) -> "Vicinity":
        """One disc for each position: the widest that stands there."""
        x, y, radius = (each.ravel().astype(float) for each in np.broadcast_arrays(lon, lat, radius_m))
        position, count = number_rows(x, y)
        first = np.unique(position, return_index=True)[1]
        return cls(x[first], y[first], group_max(position, radius, count))

    def _corners(self, sides: int, margin_m: float = 0.0) -> tuple[Floats, Floats]:
        """Longitudes and latitudes of a polygon round each disc, a row for each. Longitudes run on past 180°."""
        reach_m = np.clip(self.radius_m + margin_m, _LEAST_RADIUS_M, _MOST_RADIUS_M) / np.cos(np.pi / sides)
        azimuth = (np.arange(sides) + 0.5) * 360 / sides
        lon, lat, azimuth, reach_m = np.broadcast_arrays(
            self.lon[:, None], self.lat[:, None], azimuth, reach_m[:, None]
        )
        lon, lat, _ = GEOD.fwd(lon, lat, azimuth, reach_m)
        return lon - 360 * np.round((lon - self.lon[:, None]) / 360), lat

    def polygons(self, sides: int) -> Geometries:
        """Each holds its disc. Their longitudes run on past 180°."""
        return np.asarray(shapely.polygons(np.stack(self._corners(sides), axis=-1)))

    def boxes(self, crs: pyproj.CRS) -> Floats:
        """West, south, east and north of a box round each disc that this CRS can show.

        A disc across the antimeridian gets a box on each side of it.
        """
        lon, lat = self._corners(8, _BOX_MARGIN_M + _BOX_MARGIN_SHARE * self.radius_m.max())
        passes_east = lon.max(axis=1) > 180
        passes_west = lon.min(axis=1) < -180
        lon = np.concatenate([lon, lon[passes_east] - 360, lon[passes_west] + 360]).clip(-180, 180)
        lat = np.concatenate([lat, lat[passes_east], lat[passes_west]])
        x, y = transformer(parse_crs(4326), crs).transform(lon, lat)
        boxes = np.stack([x.min(axis=1), y.min(axis=1), x.max(axis=1), y.max(axis=1)], axis=1)
        return np.asarray(boxes[np.isfinite(boxes).all(axis=1)])

    def meets(self, shapes: Geometries) -> Mask:
        """Which shapes, in WGS 84, reach into a disc."""
        met = np.zeros(len(shapes), dtype=bool)
        tree = shapely.STRtree(shapes)
        for start in range(0, len(self) if len(shapes) else 0, _DISCS_AT_ONCE):
            discs = self.take(slice(start, start + _DISCS_AT_ONCE)).polygons(32)
            west, _, east, _ = shapely.bounds(discs).T
            wrapped = [_shifted(discs[west < -180], 360), _shifted(discs[east > 180], -360)]
            met[tree.query(np.concatenate([discs, *wrapped]), "intersects")[1]] = True
        return met


def _shifted(shapes: Geometries, east_deg: float) -> Geometries:
    return np.asarray(shapely.transform(shapes, lambda lon_lat: lon_lat + np.array([east_deg, 0])))


def merged_boxes(boxes: Floats, most: int) -> Floats:
    """At most so many boxes that cover all of these, neighbours together."""
    if not len(boxes):
        return boxes
    from_corner = boxes[:, :2] - boxes[:, :2].min(axis=0)
    step = 2 * np.median(boxes[:, 2:] - boxes[:, :2])  # of a grid that groups them, and is coarsened until it will do
    while True:
        group, count = number_rows(*np.floor(from_corner / step).T)
        if count <= most:
            lows = [group_min(group, side, count) for side in boxes.T[:2]]
            highs = [group_max(group, side, count, -np.inf) for side in boxes.T[2:]]
            return np.stack(lows + highs, axis=1)
        step *= 2


def overlapping(bounds: Floats, boxes: Floats) -> Mask:
    """Which of `bounds` overlap one of a few boxes. Unknown bounds do, so that the feature gets looked at."""
    west, south, east, north = bounds.T
    found = np.isnan(bounds).any(axis=1)
    for box in boxes:
        found |= (east >= box[0]) & (north >= box[1]) & (west <= box[2]) & (south <= box[3])
    return np.asarray(found)
