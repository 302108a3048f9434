"""GeoJSON geometries as shapely points, lines and polygons, built many at a time."""

from contextlib import suppress
from itertools import chain
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Indices, spread
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.readers.table import MOST_NESTING, Table

REPEATED = "\0repeated"
"""The parser puts this key in an object where a name stands twice."""
_POINT, _LINE, _POLYGON = range(3)
_KINDS = {"point": _POINT, "linestring": _LINE, "polygon": _POLYGON}
_LEAST_POSITIONS = {_POINT: 1, _LINE: 2, _POLYGON: 3}


def type_of(member: Any) -> str:
    return str(member.get("type")).lower() if isinstance(member, dict) else ""


def _simple_parts(geometry: Any, depth: int = 0) -> list[tuple[int, list[list[Any]]]]:
    """Each point, line or polygon of a geometry, as its kind and its lists of positions."""
    name = type_of(geometry)
    if depth > MOST_NESTING:
        raise InputError(say("json.collections_too_deep", most=MOST_NESTING))
    if name == "geometrycollection" and isinstance(geometry.get("geometries"), list):
        return [part for member in geometry["geometries"] for part in _simple_parts(member, depth + 1)]
    kind = _KINDS.get(name.removeprefix("multi"))
    if kind is None or REPEATED in geometry or not isinstance(geometry.get("coordinates"), list):
        raise InputError(say("json.not_a_geometry"))
    parts = []
    for member in geometry["coordinates"] if name.startswith("multi") else [geometry["coordinates"]]:
        paths = [[member]] if kind == _POINT else [member] if kind == _LINE else member
        least = _LEAST_POSITIONS[kind]
        if not (paths and isinstance(paths, list) and all(type(p) is list and len(p) >= least for p in paths)):
            raise InputError(say("json.too_few_positions"))
        parts.append((kind, paths))
    return parts


def _coordinates(positions: list[Any]) -> Floats:
    """x, y and z of each position. x is NaN where it is not a position, and z where there is none."""
    xyz = np.full((len(positions), 3), np.nan)
    try:
        flat = list(chain.from_iterable(positions))
        if set(map(type, positions)) <= {list} and set(map(type, flat)) <= {int, float}:
            lengths, numbers = np.fromiter(map(len, positions), int, len(positions)), np.array(flat, dtype=float)
            starts = np.cumsum(lengths) - lengths
            for axis in range(3):
                xyz[lengths > axis, axis] = numbers[starts[lengths > axis] + axis]
            return xyz
    except (TypeError, OverflowError):
        pass
    for index, each in enumerate(positions):
        if type(each) is list and set(map(type, each)) <= {int, float, str}:  # converters often quote numbers
            with suppress(ValueError, OverflowError):
                xyz[index, : len(each[:3])] = list(map(float, each))[:3]
    return xyz


def set_shapes(table: Table, geometries: dict[int, Any], point_rows: list[int], positions: list[Any]) -> None:
    """Give the table its parts: from geometry objects by row, and from the positions of plain points."""
    part_row, positions = list(point_rows), list(positions)
    part_kind = [_POINT] * len(positions)
    part_paths = [1] * len(positions)
    path_length = [1] * len(positions)
    for row, geometry in geometries.items():
        try:
            parts = [] if geometry is None else _simple_parts(geometry)
        except InputError as error:
            table.refuse([row], "geometry", str(error))
            continue
        for kind, paths in parts:
            part_row.append(row)
            part_kind.append(kind)
            part_paths.append(len(paths))
            path_length += map(len, paths)
            positions += chain.from_iterable(paths)

    # A part has paths (a polygon's rings), and a path has vertices. `path_part` is the part of each path.
    rows = np.array(part_row, dtype=int)
    kinds = np.array(part_kind, dtype=int)
    xyz = _coordinates(positions)
    path_part, _ = spread(np.array(part_paths, dtype=int))
    vertex_path, _ = spread(np.array(path_length, dtype=int))
    vertex_part = path_part[vertex_path]
    broken = np.unique(rows[vertex_part[~np.isfinite(xyz[:, :2]).all(axis=1)]])
    table.refuse(broken, "coordinates", say("json.not_a_position"))
    usable = ~np.isin(rows, broken)
    lacks_z = np.bincount(vertex_part[~np.isfinite(xyz[:, 2])], minlength=len(rows)) > 0
    shapes = np.empty(len(rows), dtype=object)
    for kind in (_POINT, _LINE, _POLYGON):
        for axes, has_that_many in ((2, lacks_z), (3, ~lacks_z)):
            chosen = usable & (kinds == kind) & has_that_many
            if chosen.any():
                vertices = chosen[vertex_part]
                shapes[chosen] = _build(kind, xyz[vertices, :axes], vertex_path[vertices], path_part)
    order = np.argsort(rows[usable], kind="stable")
    table.parts, table.part_row = shapes[usable][order], rows[usable][order]


def _build(kind: int, coordinates: Floats, vertex_path: Indices, path_part: Indices) -> Any:
    if kind == _POINT:
        return shapely.points(coordinates)
    paths, path_index = np.unique(vertex_path, return_inverse=True)
    if kind == _LINE:
        return shapely.linestrings(coordinates, indices=path_index)
    rings = shapely.linearrings(coordinates, indices=path_index)
    return shapely.polygons(rings, indices=np.unique(path_part[paths], return_inverse=True)[1])
