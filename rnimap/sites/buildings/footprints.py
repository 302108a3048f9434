"""From whatever shapes a file gives a building, to one valid area that covers them."""

from dataclasses import dataclass

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Mask
from rnimap.readers.table import Table
from rnimap.readers.vicinity import Vicinity

POINT_RADIUS_M = 10.0
"""The footprint given to a building that is only a point."""
_LINE_MARGIN_M = 0.5


@dataclass(frozen=True)
class Footprints:
    """One entry for each row of a table."""

    shape: Geometries
    """None for a row with no position."""
    repaired: Mask
    covered: Mask
    """It had a point, or an outline that encloses nothing."""


def footprints_of(table: Table) -> Footprints:
    parts, rows = shapely.force_2d(table.parts), table.part_row
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    for index in np.flatnonzero(is_line & shapely.is_closed(parts) & (shapely.get_num_points(parts) > 3)):
        parts[index] = shapely.Polygon(parts[index])
    is_area = shapely.get_dimensions(parts) == 2
    is_broken = is_area & ~shapely.is_valid(parts)
    areas = np.full(len(parts), None, dtype=object)
    areas[is_area] = parts[is_area]
    areas[is_broken] = _valid(parts[is_broken])
    needs_cover = ~(shapely.area(areas) > 0)
    areas[needs_cover] = [_cover(part) for part in parts[needs_cover]]

    shapes = np.full(len(table), None, dtype=object)
    polygons, part = shapely.get_parts(areas, return_index=True)
    if len(polygons):
        shapely.multipolygons(polygons, indices=rows[part], out=shapes)
    overlap = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[overlap] = _valid(shapes[overlap])
    single = shapely.get_num_geometries(shapes) == 1
    shapes[single] = shapely.get_geometry(shapes[single], 0)
    repaired, covered = (np.bincount(rows[mask], minlength=len(table)) > 0 for mask in (is_broken, needs_cover))
    return Footprints(shapes, repaired & ~covered, covered)


def _valid(areas: Geometries) -> Geometries:
    # The default method would make a hole of whatever a ring encloses twice.
    return np.asarray(shapely.make_valid(areas, method="structure", keep_collapsed=False))


def _cover(part: shapely.Geometry) -> shapely.Geometry:
    lon, lat = shapely.get_coordinates(part).T
    vertices = Vicinity.of(lon, lat, _LINE_MARGIN_M)
    discs = vertices if len(vertices) > 1 else Vicinity.of(lon, lat, POINT_RADIUS_M)
    return shapely.GeometryCollection(list(discs.polygons(16))).convex_hull
