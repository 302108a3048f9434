"""Numbers, texts and shapes packed small for the map's page. static/data.js unpacks them."""

from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Texts, spread
from rnimap.common.geodesy import GEOD
from rnimap.zones.polygons import flatten_rings, halve_edges, polygon_parts

DEGREES_PER_STEP = 4e-9
"""Rounding to this moves a vertex by a third of the margin that every zone carries."""
_DIGITS = np.frombuffer(b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789-_", dtype=np.uint8)
_LONGEST_DRAWN_WIRE_M = 200.0


def packed(integers: Any) -> str:
    """Signed integers, five bits to a character; the sixth bit says that more follow."""
    values = np.asarray(integers, dtype=np.int64).ravel()
    unsigned = (values << 1) ^ (values >> 63)
    lengths = np.maximum((np.frexp(unsigned)[1] + 4) // 5, 1)
    digits = np.empty(lengths.sum(), dtype=np.uint8)
    position = np.cumsum(lengths) - lengths
    while len(unsigned):  # one digit of every number that has any left
        goes_on = unsigned > 31
        digits[position] = (unsigned & 31) + 32 * goes_on
        unsigned, position = unsigned[goes_on] >> 5, position[goes_on] + 1
    return _DIGITS.take(digits).tobytes().decode()


def coded(texts: Texts) -> dict[str, Any]:
    code, distinct = pd.factorize(texts)
    return {"texts": distinct.tolist(), "codes": packed(code)}


def _paths(lon_lat: Floats, path: Indices, path_shape: Indices, shapes: int) -> dict[str, str]:
    steps = np.diff(np.round(lon_lat / DEGREES_PER_STEP).astype(np.int64), axis=0, prepend=0)
    vertices, paths = np.bincount(path, minlength=len(path_shape)), np.bincount(path_shape, minlength=shapes)
    return {"steps": packed(steps), "vertices": packed(vertices), "paths": packed(paths)}


def packed_shapes(parts: Geometries) -> dict[str, str]:
    """Points, lines and polygons as lists of paths. Long edges follow the geodesic."""
    is_area = shapely.get_dimensions(parts) == 2
    rings, ring_part = shapely.get_rings(parts, return_index=True)
    path_shape = np.append(np.flatnonzero(~is_area), ring_part)
    order = np.argsort(path_shape, kind="stable")
    lon_lat, path = shapely.get_coordinates(np.append(parts[~is_area], rings)[order], return_index=True)
    azimuth_deg, _, length_m = GEOD.inv(*lon_lat.T, *np.roll(lon_lat, -1, axis=0).T)
    count = np.where(np.append(path[1:] == path[:-1], False), 1 + length_m // _LONGEST_DRAWN_WIRE_M, 1).astype(int)
    vertex, rank = spread(count)
    lon, lat, _ = GEOD.fwd(
        lon_lat[vertex, 0], lon_lat[vertex, 1], azimuth_deg[vertex], (length_m / count)[vertex] * rank
    )
    dimensions = packed(shapely.get_dimensions(parts))
    return _paths(np.stack([lon, lat], axis=1), path[vertex], path_shape[order], len(parts)) | {
        "dimensions": dimensions
    }


def packed_areas(geometry: Geometries) -> dict[str, str]:
    parts, owner = polygon_parts(geometry)
    lon_lat, ring, ring_part = flatten_rings(parts)
    # The cut through a polar cap has edges that a polar view would otherwise draw across it.
    lon_lat, ring = halve_edges(lon_lat, ring, lambda start, end, _: np.abs(end[:, 0] - start[:, 0]) > 90)
    return _paths(lon_lat, ring, ring_part, len(parts)) | {"owners": packed(owner)}
