"""WGS 84 positions as Earth-centred vectors, and flat metric frames tangent to the ellipsoid.

An Earth-centred vector, called `earth` here, is x, y and z in metres: z runs through the north pole, and x through
longitude 0. Unlike longitude and latitude, it has no special case at the poles or the antimeridian.

A frame is an orthographic view: each point drops straight onto the tangent plane. That only ever shortens distances,
so a zone drawn in a frame errs outward. At a distance D from the origin the error is about (D / Earth's radius)² / 2,
which is 0.01 % at 100 km.
"""

from dataclasses import dataclass

import numpy as np
from pyproj import Geod

from rnimap.common.arrays import Array, Columns, Mask, norm

GEOD = Geod(ellps="WGS84")
"""`a` is the equatorial radius in metres, `b` the polar radius, and `es` the square of the eccentricity."""
_SEMI_AXES_M = np.array([GEOD.a, GEOD.a, GEOD.b])
METRES_PER_DEGREE = 111_700.0
"""An upper bound, anywhere on Earth. The longest degree is one of latitude at a pole, with 111,694 m."""


def to_earth(lon: Array, lat: Array) -> Array:
    """The Earth-centred vectors of points on the ellipsoid, given in degrees."""
    lon_rad, lat_rad = np.radians(lon), np.radians(lat)
    sin_lat = np.sin(lat_rad)
    normal_m = _normal_length_m(sin_lat)
    from_axis_m = normal_m * np.cos(lat_rad)
    above_equator_m = normal_m * (1 - GEOD.es) * sin_lat
    return np.stack([from_axis_m * np.cos(lon_rad), from_axis_m * np.sin(lon_rad), above_equator_m], -1)


def to_lon_lat(earth: Array) -> Array:
    """Longitude and latitude in degrees, along the last axis, of points on the ellipsoid."""
    x, y, z = np.moveaxis(earth, -1, 0)
    lon = np.degrees(np.arctan2(y, x))
    lat = np.degrees(np.arctan2(z, np.hypot(x, y) * (1 - GEOD.es)))
    return np.stack([lon, lat], -1)


def on_surface(earth: Array) -> Array:
    """Move each point onto the ellipsoid, along the line from the Earth's centre."""
    surface: Array = earth / norm(earth / _SEMI_AXES_M)[..., None]
    return surface


def dot(a: Array, b: Array) -> Array:
    """The scalar product along the last axis."""
    product: Array = np.einsum("...i,...i->...", a, b)
    return product


@dataclass(frozen=True)
class Frames(Columns):
    """Tangent planes with x east and y north, in metres. Methods pair each frame with one point, or broadcast."""

    origin: Array
    """The Earth-centred point at which the plane touches the ellipsoid."""
    east: Array
    north: Array
    """The plane's axes, as Earth-centred unit vectors."""

    @classmethod
    def at(cls, earth: Array) -> "Frames":
        """A frame under or over each of these Earth-centred points."""
        origin = on_surface(earth)
        lon, lat = np.radians(to_lon_lat(origin)).T
        east = np.stack([-np.sin(lon), np.cos(lon), np.zeros_like(lon)], -1)
        north = np.stack([-np.sin(lat) * np.cos(lon), -np.sin(lat) * np.sin(lon), np.cos(lat)], -1)
        return cls(origin, east, north)

    def flatten(self, earth: Array) -> Array:
        """The x and y in the frame of Earth-centred points."""
        return self.direction(earth - self.origin)

    def direction(self, vector: Array) -> Array:
        """The east and north components of Earth-centred vectors."""
        return np.stack([dot(vector, self.east), dot(vector, self.north)], -1)

    def lift(self, xy: Array) -> Array:
        """The reverse of `flatten`: the Earth-centred points of the ellipsoid that are seen at `xy`."""
        sin_lat, cos_lat = self._sin_and_cos_of_latitude()
        sag_m = _sag_m(xy[..., 0], xy[..., 1], sin_lat, cos_lat)[..., None]
        on_plane: Array = self.origin + xy[..., :1] * self.east + xy[..., 1:] * self.north
        up = np.cross(self.east, self.north)
        return np.asarray(on_plane - sag_m * up)

    def faces(self, earth: Array) -> Mask:
        """For a single frame: false for the points on the far side of the Earth, which it would show too."""
        return np.asarray(earth @ self.origin[0] > 0)

    def lon_lat(self, xy: Array, frame: Array) -> Array:
        """The longitude and latitude of each point, which lies in the frame whose index is `frame`.

        This is `to_lon_lat(self.take(frame).lift(xy))` without three vectors for each point, since every vertex of
        every zone comes through here. It works in the plane of the origin's meridian, to which x is perpendicular.
        """
        x, y = xy.T
        sin_lat, cos_lat = (each[frame] for each in self._sin_and_cos_of_latitude())
        sag_m = _sag_m(x, y, sin_lat, cos_lat)
        from_axis_m = np.hypot(self.origin[:, 0], self.origin[:, 1])[frame] - y * sin_lat - sag_m * cos_lat
        above_equator_m = self.origin[:, 2][frame] + y * cos_lat - sag_m * sin_lat
        origin_lon_rad = np.arctan2(-self.east[:, 0], self.east[:, 1])[frame]
        lon = np.degrees(origin_lon_rad + np.arctan2(x, from_axis_m))
        lat = np.degrees(np.arctan2(above_equator_m, np.sqrt(x * x + from_axis_m * from_axis_m) * (1 - GEOD.es)))
        wrapped_lon = lon - 360 * np.round(lon / 360)
        return np.stack([wrapped_lon, lat], axis=1)

    def _sin_and_cos_of_latitude(self) -> tuple[Array, Array]:
        """They are the z of the upward vector, east × north, and the z of the northward one."""
        sin_lat = self.north[..., 1] * self.east[..., 0] - self.north[..., 0] * self.east[..., 1]
        cos_lat = self.north[..., 2]
        return sin_lat, cos_lat


def _normal_length_m(sin_lat: Array) -> Array:
    """The length of the ellipsoid's normal, from the surface to the Earth's axis: a / √(1 − e²·sin² latitude)."""
    length_m: Array = GEOD.a / np.sqrt(1 - GEOD.es * sin_lat**2)
    return length_m


def _sag_m(x: Array, y: Array, sin_lat: Array, cos_lat: Array) -> Array:
    """How far the ellipsoid lies below the point (x, y) of the plane that touches it at this latitude.

    Putting the point, lowered by s, into the ellipsoid's equation gives a·s² − 2·b·s + c = 0. The smaller root is
    written as c / (b + √(b² − a·c)), because the usual form subtracts two nearly equal numbers and loses its digits.
    """
    second_eccentricity_squared = GEOD.es / (1 - GEOD.es)
    a = 1 + second_eccentricity_squared * sin_lat * sin_lat
    b = _normal_length_m(sin_lat) + second_eccentricity_squared * y * cos_lat * sin_lat
    c = x * x + y * y * (1 + second_eccentricity_squared * cos_lat * cos_lat)
    sag_m: Array = c / (b + np.sqrt(np.maximum(b * b - a * c, 0)))
    return sag_m
