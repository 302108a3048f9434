"""Where a mosaic lies on Earth, and where discs on the ground fall among its pixels."""

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Mask, Metres, first_rows, number_rows
from rnimap.common.crs import parse_crs, transformer
from rnimap.common.geodesy import GEOD
from rnimap.sites.terrain.pixels import Mosaic

_SCALE_STEP_DEG = 0.01
"""The scale of the projection is measured once for each such square."""
_SCALE_STEP_M = 1000.0
"""No point of such a square is further than this from its middle, where the scale was measured."""
_ROUNDING_PIXELS = 1e-7
"""A point on the edge between two pixels counts in both, however the change of coordinates rounds it."""
_OUTLINE_STEP_M = 200.0
"""An edge this long bends by a few millimetres at most when it is converted to degrees."""
_MOST_OUTLINE_STEPS = 100_000
_LEAST_METRES_PER_DEGREE = 110_000.0
"""A degree of latitude is 110.6 km long at the equator, and longer elsewhere."""
_BOUNDS_SLACK = 0.01
"""The bounds come from sampled edges, so they are widened by this many degrees, and this share of their height."""


class Georeference:
    def __init__(self, mosaic: Mosaic) -> None:
        self._mosaic = mosaic
        self._from_wgs84 = transformer(parse_crs(4326), mosaic.crs)
        self._unit = mosaic.crs.axis_info[0].unit_conversion_factor  # in metres, or in radians
        box = (*mosaic.spans[:, :2].min(axis=0), *mosaic.spans[:, 2:].max(axis=0))
        extent = self._in_world(shapely.box(*box))
        left, bottom, right, top = extent.bounds
        self._middle_x = (left + right) / 2
        self._bounds_deg = self._from_wgs84.transform_bounds(left, bottom, right, top, 100, direction="INVERSE")

    def _in_world(self, shape: shapely.Geometry) -> shapely.Geometry:
        matrix = self._mosaic.to_world
        return shapely.transform(shape, lambda pixels: pixels @ matrix[:2, :2].T + matrix[:2, 2])

    def outline(self) -> shapely.Geometry:
        """What the tiles span, in WGS 84. Empty if that cannot be drawn."""
        spanned = self._in_world(shapely.union_all(shapely.box(*self._mosaic.spans.T)))
        unit_m = self._unit * (GEOD.a if self._mosaic.crs.is_geographic else 1)
        dense = shapely.segmentize(spanned, max(_OUTLINE_STEP_M / unit_m, spanned.length / _MOST_OUTLINE_STEPS))
        outline = shapely.transform(
            dense, lambda xy: np.stack(self._from_wgs84.transform(xy[:, 0], xy[:, 1], direction="INVERSE"), axis=1)
        )
        return outline if outline.is_valid else shapely.Polygon()

    def may_reach(self, lon: Floats, lat: Floats, radius_m: Metres) -> Mask:
        """Whether each disc may meet the mosaic. This rough test spares far tiles a change of coordinates."""
        if not np.isfinite(self._bounds_deg).all():
            return np.ones(len(lon), dtype=bool)
        west, south, east, north = self._bounds_deg
        width_deg = east - west + (360 if east < west else 0)
        reach_deg = radius_m / _LEAST_METRES_PER_DEGREE + _BOUNDS_SLACK * (1 + north - south)
        from_middle_deg = np.abs((lon - west - width_deg / 2 + 180) % 360 - 180)
        narrowing = np.cos(np.radians(np.minimum(np.abs(lat) + reach_deg, 90)))
        is_abreast = (from_middle_deg - width_deg / 2) * narrowing <= reach_deg
        return np.asarray(is_abreast & (lat >= south - reach_deg) & (lat <= north + reach_deg))

    def boxes(self, lon: Floats, lat: Floats, radius_m: Metres) -> tuple[Floats, Floats]:
        """The centre and the half width of a box round each disc, in pixels, with a row for each axis."""
        square_lon = np.floor(lon / _SCALE_STEP_DEG)
        square_lat = np.floor(np.minimum(lat, 89.999) / _SCALE_STEP_DEG)  # the pole belongs to the last row
        square, count = number_rows(square_lon, square_lat)
        first = first_rows(square, count)
        middle_lon, middle_lat = (_SCALE_STEP_DEG * (each[first] + 0.5) for each in (square_lon, square_lat))
        middle = self._pixels(middle_lon, middle_lat)
        ones = np.ones(count)
        east, north = (self._pixels(*GEOD.fwd(middle_lon, middle_lat, way * ones, ones)[:2]) for way in (90, 0))
        pixels_per_m = np.hypot(east - middle, north - middle)
        # A map's scale changes with distance. In degrees or Mercator it goes as 1 / cos(latitude), so it changes by
        # tan(latitude) / R a metre. Adding 1 / R covers the other projections, and the factor 2 the second order.
        change_per_m = 2 * (1 + np.abs(np.tan(np.radians(middle_lat)))) / GEOD.b
        reach_m = radius_m * (1 + (radius_m + _SCALE_STEP_M) * change_per_m[square])
        return self._pixels(lon, lat), reach_m * pixels_per_m[:, square] + _ROUNDING_PIXELS

    def _pixels(self, lon: Floats, lat: Floats) -> Floats:
        x, y = self._from_wgs84.transform(lon, lat)
        if self._mosaic.crs.is_geographic:  # its longitudes may run from 0° to 360°
            turn = 2 * np.pi / self._unit
            x = x - turn * np.round((x - self._middle_x) / turn)
        across, down, shift = self._mosaic.to_pixels[:2].T[..., None]
        return np.asarray(across * x + down * y + shift)
