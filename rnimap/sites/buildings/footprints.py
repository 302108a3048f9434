"""From whatever shapes a file gives a building, to one valid area that covers them."""

from dataclasses import dataclass

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, Mask, group_max, group_min
from rnimap.readers.table import Table
from rnimap.readers.vicinity import Vicinity

POINT_RADIUS_M = 10.0
"""The footprint given to a building that is only a point."""
_LINE_MARGIN_M = 0.5
_WALL_THICKNESS_DEG = 1e-6
"""About 10 cm. A face that is no wider than this on the map stands upright, but for the rounding of its corners."""
_LEAST_WALL_HEIGHT_M = 0.1


@dataclass(frozen=True)
class Footprints:
    """One entry for each row of a table."""

    shape: Geometries
    """None for a row with no position."""
    repaired: Mask
    covered: Mask
    """It had a point, or an outline that encloses nothing."""


def footprints_of(table: Table) -> Footprints:
    is_wall = _are_walls(table.parts)
    parts = _with_rings_as_areas(shapely.force_2d(table.parts[~is_wall]))
    rows = table.part_row[~is_wall]
    is_area = shapely.get_dimensions(parts) == 2
    is_broken = is_area & ~shapely.is_valid(parts)
    areas = np.full(len(parts), None, dtype=object)
    areas[is_area] = parts[is_area]
    areas[is_broken] = _valid(parts[is_broken])
    needs_cover = ~(shapely.area(areas) > 0)
    areas[needs_cover] = [_cover(part) for part in parts[needs_cover]]

    shapes = _united(areas, rows, len(table))
    if is_wall.any():
        _cover_walls(shapes, table.parts[is_wall], table.part_row[is_wall])
    is_single = shapely.get_num_geometries(shapes) == 1
    shapes[is_single] = shapely.get_geometry(shapes[is_single], 0)
    repaired, covered = (np.bincount(rows[mask], minlength=len(table)) > 0 for mask in (is_broken, needs_cover))
    return Footprints(shapes, repaired & ~covered, covered)


def _are_walls(parts: Geometries) -> Mask:
    """The upright faces of buildings in three dimensions. They enclose nothing on the map, and that is no fault."""
    is_wall = (shapely.get_dimensions(parts) == 2) & shapely.has_z(parts)
    faces = parts[is_wall]
    xyz, face = shapely.get_coordinates(faces, include_z=True, return_index=True)
    rise_m = group_max(face, xyz[:, 2], len(faces), -np.inf) - group_min(face, xyz[:, 2], len(faces))
    hulls = shapely.convex_hull(faces)
    is_thin = shapely.area(hulls) <= _WALL_THICKNESS_DEG * shapely.length(hulls) / 2
    is_wall[is_wall] = is_thin & (rise_m >= _LEAST_WALL_HEIGHT_M)
    return np.asarray(is_wall)


def _cover_walls(shapes: Geometries, walls: Geometries, wall_row: Indices) -> None:
    """Widen, in place, each shape that does not hold all the walls of its row, as when the floor is left out."""
    lon_lat, wall = shapely.get_coordinates(walls, return_index=True)
    row = wall_row[wall]
    is_held = shapely.dwithin(shapes[row], shapely.points(lon_lat), _WALL_THICKNESS_DEG)
    for each in np.unique(row[~is_held]):
        shapes[each] = shapely.union_all([shapes[each], _cover(shapely.multipoints(lon_lat[row == each]))])


def _with_rings_as_areas(parts: Geometries) -> Geometries:
    is_line = shapely.get_type_id(parts) == shapely.GeometryType.LINESTRING
    for index in np.flatnonzero(is_line & shapely.is_closed(parts) & (shapely.get_num_points(parts) > 3)):
        parts[index] = shapely.Polygon(parts[index])
    return parts


def _united(areas: Geometries, rows: Indices, row_count: int) -> Geometries:
    shapes = np.full(row_count, None, dtype=object)
    polygons, part = shapely.get_parts(areas, return_index=True)
    if len(polygons):
        shapely.multipolygons(polygons, indices=rows[part], out=shapes)
    overlaps = ~shapely.is_valid(shapes) & ~shapely.is_missing(shapes)
    shapes[overlaps] = _valid(shapes[overlaps])
    return shapes


def _valid(areas: Geometries) -> Geometries:
    # The default method would make a hole of whatever a ring encloses twice.
    return np.asarray(shapely.make_valid(areas, method="structure", keep_collapsed=False))


def _cover(part: shapely.Geometry) -> shapely.Geometry:
    """The convex hull of a shape's vertices, with a margin; or a disc round a single point."""
    lon, lat = shapely.get_coordinates(part).T
    vertices = Vicinity.of(lon, lat, _LINE_MARGIN_M)
    discs = vertices if len(vertices) > 1 else Vicinity.of(lon, lat, POINT_RADIUS_M)
    return shapely.GeometryCollection(list(discs.polygons(16))).convex_hull
