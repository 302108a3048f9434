"""Working on whole columns of little-endian WKB as bytes, without building a geometry for each row.

Most of a large layer is polygons of one ring. Reading their coordinates straight from the bytes takes nearly a third
off the time to write GeoJSON: see "Short cuts" in docs/performance.md.
"""

import struct

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from rnimap.common.arrays import Array, Floats, Geometries, Indices, Mask

# A geometry starts with its byte order (1 for little-endian), its type, and its count of rings or parts.
_POLYGON = struct.pack("<BI", 1, 3)
_POLYGON_OF_ONE_RING = struct.pack("<BII", 1, 3, 1)
_MULTIPOLYGON_OF_ONE = struct.pack("<BII", 1, 6, 1)
_COUNT_BYTES = 4
_XY_BYTES = 16


def encoded(geometry: Geometries) -> pa.Array:
    """ISO WKB. GEOS writes it a number at a time, so polygons with no hole and no z are put together here."""
    is_plain = (shapely.get_type_id(geometry) == shapely.GeometryType.POLYGON) & ~shapely.has_z(geometry)
    is_plain &= (shapely.get_num_interior_rings(geometry) == 0) & ~shapely.is_empty(geometry)
    counts = shapely.get_num_coordinates(geometry[is_plain]).astype("<u4")
    xy = shapely.get_coordinates(geometry[is_plain]).astype("<f8", copy=False)
    count_bytes = _cut_up(counts, np.full(len(counts), _COUNT_BYTES))
    plain = pc.binary_join_element_wise(_POLYGON_OF_ONE_RING, count_bytes, _cut_up(xy, counts * _XY_BYTES), b"")
    if is_plain.all():
        return plain
    others = pa.array(shapely.to_wkb(geometry[~is_plain], byte_order=1, flavor="iso"), pa.binary())
    return pa.concat_arrays([plain, others]).take(np.argsort(np.argsort(~is_plain, kind="stable")))


def _cut_up(values: Array, lengths: Array) -> pa.Array:
    """The bytes of an array, as rows of these lengths."""
    offsets = np.append(0, np.cumsum(lengths)).astype(np.int32)
    return pa.Array.from_buffers(pa.binary(), len(lengths), [None, pa.py_buffer(offsets), pa.py_buffer(values)])


def plain_polygons(wkb: pa.ChunkedArray) -> tuple[Mask, Floats, Indices]:
    """Which rows are polygons with no hole and no z, their coordinates, and where each starts and the last ends."""
    is_plain = pc.starts_with(wkb, _POLYGON_OF_ONE_RING).fill_null(False)
    # With the headers and the counts of points cut off, Arrow's buffer of values is one array of x and y.
    header_bytes = len(_POLYGON_OF_ONE_RING) + _COUNT_BYTES
    rings = pc.binary_replace_slice(wkb.filter(is_plain).combine_chunks(), 0, header_bytes, b"")
    offsets = np.append(0, np.cumsum(pc.binary_length(rings).to_numpy() // _XY_BYTES))
    _, _, values = rings.buffers()
    xy = np.frombuffer(values or b"", "<f8", 2 * offsets[-1]).reshape(-1, 2)
    return is_plain.to_numpy(), xy, offsets


def uniform_areas(wkb: pa.ChunkedArray, as_multi: bool) -> pa.ChunkedArray:
    """The areas with null for each empty one, which QGIS would call invalid. `as_multi` makes all multipolygons."""
    has_content = pc.greater(pc.binary_length(wkb), len(_POLYGON) + _COUNT_BYTES)
    wkb = pc.if_else(has_content, wkb, None)
    if not as_multi:
        return wkb
    wrapped = pc.binary_join_element_wise(_MULTIPOLYGON_OF_ONE, wkb, b"")
    return pc.if_else(pc.starts_with(wkb, _POLYGON), wrapped, wkb)
