"""Opening a file in any format that rnimap reads, as a GeoJSON collection."""

import json
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from rnimap.common.crs import parse_crs
from rnimap.common.errors import InputError, refusal
from rnimap.common.files import decode
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.editor.collection import encoded, is_collection, positions_in
from rnimap.readers.properties import meaning_of
from rnimap.readers.sources import read_tables
from rnimap.readers.table import Table
from rnimap.sites.columns.meanings import chosen_columns, headers_of, use_own_headers
from rnimap.sites.reading_options import ReadingOptions

MOST_FEATURES = 1000
MOST_MEGABYTES = 4
_WGS84_ENDINGS = ("CRS84", ":4326", "/4326")


@dataclass(frozen=True)
class Opened:
    document: dict[str, Any]
    converted: bool = False
    """Then it cannot be written back as it was, and is saved under a new name."""
    notes: list[Note] = field(default_factory=list)


def open_features(path: Path, data: bytes, layer: str, reading: ReadingOptions) -> Opened:
    """`data` is the file's content. `layer` is the one to take from a file that has several."""
    if not data.strip():
        return Opened({"type": "FeatureCollection", "features": []})
    document = _plain_geojson(data)
    if document is None or _needs_input_crs(document, reading.input_crs):
        opened = _converted(path, layer, reading)
    else:
        opened = Opened(document)
    refuse_too_large(path.name, len(opened.document["features"]), len(encoded(opened.document)))
    return opened


def refuse_too_large(name: str, features: int = 0, size_bytes: int = 0) -> None:
    if features > MOST_FEATURES or size_bytes > MOST_MEGABYTES * 1024**2:
        raise InputError(say("editor.too_large", file=name, features=MOST_FEATURES, megabytes=MOST_MEGABYTES))


def _plain_geojson(data: bytes) -> dict[str, Any] | None:
    """The document, if it is one collection in WGS 84 in which no name stands twice."""

    def unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            raise ValueError
        return members

    try:
        text = decode(data)[0]
        document = json.loads(text, object_pairs_hook=unique)
    except (ValueError, RecursionError):
        return None
    if "\ufffd" in text and "\ufffd".encode() not in data:  # bytes that no encoding explains would be lost
        return None
    return document if is_collection(document) and _is_wgs84(document.get("crs")) else None


def _is_wgs84(crs: Any) -> bool:
    details = crs.get("properties") if isinstance(crs, dict) else None
    return crs is None or (isinstance(details, dict) and str(details.get("name")).upper().endswith(_WGS84_ENDINGS))


def _needs_input_crs(document: dict[str, Any], input_crs: Any) -> bool:
    """As for the library, a projected CRS does not apply to a file that holds degrees."""
    if input_crs is None or document.get("crs"):
        return False
    crs = parse_crs(input_crs)
    if crs.is_projected:
        return any(abs(each) > 180 for position in positions_in(document) for each in position[:2])
    return bool(document["features"]) and not crs.equals("EPSG:4326", ignore_axis_order=True)


def _converted(path: Path, layer: str, reading: ReadingOptions) -> Opened:
    tables, _ = read_tables(path, reading.columns, reading.input_crs, layer)
    chosen = chosen_columns(reading.columns, headers_of(tables), meaning_of)
    for table in tables:
        use_own_headers(table, chosen)
    refuse_too_large(path.name, sum(map(len, tables)))
    if faults := [problem for table in tables for _, problem in table.faults]:
        raise refusal(faults)  # a row without a position could not be drawn, and its antenna would be missed
    features = [_feature(table, row) for table in tables for row in range(len(table))]
    document = json.loads(json.dumps({"type": "FeatureCollection", "features": features}, default=_plain))
    return Opened(document, True, [note for table in tables for note in table.notes])


def _feature(table: Table, row: int) -> dict[str, Any]:
    parts = table.parts[table.part_row == row]
    geometry = parts[0] if len(parts) == 1 else shapely.geometrycollections(parts)
    cells = {name: column[row] for name, column in table.columns.items()}
    properties = {name: cell for name, cell in cells.items() if cell is not None and str(cell) != ""}
    return {"type": "Feature", "properties": properties, "geometry": shapely.geometry.mapping(geometry)}


def _plain(cell: Any) -> Any:
    return cell.tolist() if isinstance(cell, np.ndarray | np.generic) else str(cell)
