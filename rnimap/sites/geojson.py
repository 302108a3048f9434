"""Reading GeoJSON. GDAL is not used here: it changes the types of mixed or missing values."""

import json
import re
from itertools import chain
from pathlib import Path
from typing import Any

import msgspec
import numpy as np
import shapely

from rnimap.arrays import Array, spread
from rnimap.errors import InputError, quoted
from rnimap.files import decode
from rnimap.notes import Note
from rnimap.sites.table import MOST_COLUMNS, MOST_FEATURES, MOST_NESTING, Table, cells

_POINT, _LINE, _POLYGON = range(3)
_KINDS = {"point": _POINT, "linestring": _LINE, "polygon": _POLYGON}
_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e,]*")
_REPEATED = "\0repeated"


def read_geojson(data: bytes, file: str, folder: Path) -> Table:
    notes: list[Note] = []
    documents = _parse_quickly(data)
    if documents is None:
        text, guessed = decode(data)
        notes += [Note("windows_1252", {"file": file})] * guessed
        documents = _parse_carefully(text)
    features, crs = _features(documents)
    if len(features) > MOST_FEATURES:
        raise InputError(f"more than the limit of {MOST_FEATURES} features")
    table = Table(file, folder, {}, np.arange(1, len(features) + 1), crs=crs, notes=notes)
    properties, geometries = _members(features, table)
    names = dict.fromkeys(chain.from_iterable(dict.fromkeys(map(tuple, properties))))
    if len(names) > MOST_COLUMNS:
        raise InputError(f"more than the limit of {MOST_COLUMNS} different properties")
    table.columns = {name: cells([each.get(name) for each in properties]) for name in names}
    if (repeated := table.columns.pop(_REPEATED, None)) is not None:
        table.refuse(np.flatnonzero(repeated), "properties", "one name stands twice: keep one", repeated)
    _read_geometries(geometries, table)
    return table


def _parse_quickly(data: bytes) -> list[Any] | None:
    """Plain UTF-8 JSON, or None when the file needs a closer look."""
    try:
        document = msgspec.json.decode(data)
        # A repeated name loses a colon on the way back, and must not silently keep its last value.
        return [document] if msgspec.json.encode(document).count(b":") == data.count(b":") else None
    except (ValueError, RecursionError):
        return None


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        members.update((_REPEATED, name) for name, value in pairs if members[name] != value)
    return members


def _parse_carefully(text: str) -> list[Any]:
    """One document or a sequence of them. NaN stays text, so that it is refused and not taken for empty."""
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_constant=str)
    text = re.sub(
        r"(?i)(?<!\\)(\\ud[89ab]\w\w\\ud[c-f]\w\w)|(?<!\\)\\ud[89a-f]\w\w", _whole_or_replaced, text
    )
    documents, position = [], 0
    try:
        while (gap := _BETWEEN_DOCUMENTS.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(f"broken JSON at line {error.lineno}, column {error.colno}: {error.msg}") from None
    except RecursionError:
        raise InputError(f"nested deeper than the limit of {MOST_NESTING} levels") from None
    except ValueError:
        raise InputError("broken JSON: a number has thousands of digits") from None
    return documents


def _whole_or_replaced(escape: re.Match[str]) -> str:
    """Half of a surrogate pair cannot be written to any output."""
    return escape[1] or r"\ufffd"


def _type_of(member: Any) -> str:
    return str(member.get("type")).lower() if isinstance(member, dict) else ""


def _features(documents: list[Any]) -> tuple[list[Any], str | None]:
    features: list[Any] = []
    systems = set()
    for document in documents:
        if isinstance(document, list):
            features += document
            continue
        if not isinstance(document, dict) or "type" not in document:
            raise InputError('not GeoJSON: it needs a "type", such as "FeatureCollection"')
        if _REPEATED in document:
            raise InputError(f"the member {quoted(document[_REPEATED])} stands twice: keep one")
        systems.add(_crs_name(document.get("crs")))
        if _type_of(document) != "featurecollection":
            features.append(document)
        elif isinstance(document.get("features"), list):
            features += document["features"]
        else:
            raise InputError('a FeatureCollection needs a list called "features"')
    if len(systems) > 1:
        raise InputError("its parts name different coordinate systems: split the file")
    return features, next(iter(systems), None)


def _crs_name(member: Any) -> str | None:
    """Only registry codes are accepted: a link or a PROJ string could point anywhere."""
    if member is None:
        return None
    details = member.get("properties") if isinstance(member, dict) else {"name": member}
    name = str(details.get("name") or f"{member['type']}:{details.get('code')}") if _has_name(details) else ""
    if re.search(r"(?i)CRS:?84$", name):
        return "EPSG:4326"
    if found := re.search(r"(?i)(EPSG|ESRI|IGNF)[:/](?:[\d.]*[:/])?(\w+)$", name):
        return f"{found[1].upper()}:{found[2]}"
    raise InputError(f'"crs" {quoted(member)} is not an EPSG code: remove it and use --input-crs')


def _has_name(details: Any) -> bool:
    return isinstance(details, dict) and bool(details.get("name") or details.get("code"))


def _members(features: list[Any], table: Table) -> tuple[list[dict[str, Any]], list[Any]]:
    properties, geometries = [], []
    for row, feature in enumerate(features):
        own, geometry = None, feature
        if isinstance(feature, dict) and ("geometry" in feature or "properties" in feature):
            own, geometry = feature.get("properties"), feature.get("geometry", feature)
            if _REPEATED in feature:
                table.refuse([row], str(feature[_REPEATED]), "this member stands twice: keep one")
        if not isinstance(own, dict):
            if own:
                table.refuse([row], "properties", "must be an object of names and values")
            own = {}
        properties.append(own)
        geometries.append(geometry)
    return properties, geometries


def _simple_parts(geometry: Any, depth: int = 0) -> list[tuple[int, list[list[Any]]]]:
    """Each point, line or polygon of a geometry, as its kind and its lists of positions."""
    name = _type_of(geometry)
    if depth > MOST_NESTING:
        raise InputError(f"collections nest deeper than the limit of {MOST_NESTING}")
    if name == "geometrycollection" and isinstance(geometry.get("geometries"), list):
        return [part for member in geometry["geometries"] for part in _simple_parts(member, depth + 1)]
    kind = _KINDS.get(name.removeprefix("multi"))
    if kind is None or _REPEATED in geometry or not isinstance(geometry.get("coordinates"), list):
        raise InputError("not a GeoJSON geometry: it needs a known type and one list of coordinates")
    parts = []
    for member in geometry["coordinates"] if name.startswith("multi") else [geometry["coordinates"]]:
        paths = [[member]] if kind == _POINT else [member] if kind == _LINE else member
        if not (paths and isinstance(paths, list) and all(type(p) is list and len(p) > kind for p in paths)):
            raise InputError("too few positions: a line needs two, and a ring three")
        parts.append((kind, paths))
    return parts


def _coordinates(positions: list[Any]) -> Array:
    """x, y and z of each position. x is NaN where it is not a position, and z where there is none."""
    xyz = np.full((len(positions), 3), np.nan)
    try:
        flat = list(chain.from_iterable(positions))
        if set(map(type, positions)) <= {list} and set(map(type, flat)) <= {int, float}:
            position, axis = spread(np.fromiter(map(len, positions), int, len(positions)))
            xyz[position[axis < 3], axis[axis < 3]] = np.array(flat, dtype=float)[axis < 3]
            return xyz
    except (TypeError, OverflowError):
        pass
    for index, each in enumerate(positions):
        if type(each) is list and all(type(value) in (int, float) and abs(value) < 1e300 for value in each):
            xyz[index, : len(each[:3])] = each[:3]
    return xyz


def _read_geometries(geometries: list[Any], table: Table) -> None:
    positions: list[Any] = []
    part_row, part_kind, part_paths, path_length = [], [], [], []
    for row, geometry in enumerate(geometries):
        if type(geometry) is dict and geometry.get("type") == "Point" and len(geometry) == 2:
            parts = [(_POINT, [[geometry.get("coordinates")]])]  # by far the commonest case
        else:
            try:
                parts = [] if geometry is None else _simple_parts(geometry)
            except InputError as error:
                table.refuse([row], "geometry", str(error))
                continue
        for kind, paths in parts:
            part_row.append(row)
            part_kind.append(kind)
            part_paths.append(len(paths))
            for path in paths:
                path_length.append(len(path))
                positions += path
    rows, kinds, xyz = np.array(part_row, dtype=int), np.array(part_kind, dtype=int), _coordinates(positions)
    path_part, vertex_path = (
        spread(np.array(part_paths, dtype=int))[0],
        spread(np.array(path_length, dtype=int))[0],
    )
    vertex_part = path_part[vertex_path]
    broken = np.unique(rows[vertex_part[~np.isfinite(xyz[:, :2]).all(axis=1)]])
    table.refuse(broken, "coordinates", "a position is two or three finite numbers, longitude first")
    usable = ~np.isin(rows, broken)
    flat = np.bincount(vertex_part, ~np.isfinite(xyz[:, 2]), len(rows)) > 0
    shapes = np.empty(len(rows), dtype=object)
    for kind in (_POINT, _LINE, _POLYGON):
        for axes in (2, 3):
            chosen = usable & (kinds == kind) & (flat == (axes == 2))
            if chosen.any():
                vertices = chosen[vertex_part]
                shapes[chosen] = _build(kind, xyz[vertices, :axes], vertex_path[vertices], path_part)
    table.parts, table.part_row = shapes[usable], rows[usable]


def _build(kind: int, coordinates: Array, vertex_path: Array, path_part: Array) -> Any:
    if kind == _POINT:
        return shapely.points(coordinates)
    paths, path_index = np.unique(vertex_path, return_inverse=True)
    if kind == _LINE:
        return shapely.linestrings(coordinates, indices=path_index)
    rings = shapely.linearrings(coordinates, indices=path_index)
    return shapely.polygons(rings, indices=np.unique(path_part[paths], return_inverse=True)[1])
