"""Reading GeoJSON. GDAL is not used here: it changes the types of mixed or missing values."""

import codecs
import json
import re
from concurrent.futures import ThreadPoolExecutor
from itertools import chain, repeat
from pathlib import Path
from typing import Any

import msgspec
import numpy as np

from rnimap.common.errors import InputError, quoted
from rnimap.common.files import decode
from rnimap.common.language import say
from rnimap.readers.geojson.geometries import REPEATED, set_shapes, type_of
from rnimap.readers.table import (
    MOST_COLUMNS,
    MOST_NESTING,
    Table,
    refuse_too_many_columns,
    refuse_too_many_features,
)

LARGE_BYTES = 1_000_000
PLACES_MEMBER = "places"
"""The editor keeps places that have no file of their own under this member of the site file."""
_BETWEEN_DOCUMENTS = re.compile(r"[\s\x1e,]*")


class _Geometry(msgspec.Struct, gc=False, forbid_unknown_fields=True):
    type: str
    coordinates: msgspec.Raw


class _Feature(msgspec.Struct, gc=False, forbid_unknown_fields=True, omit_defaults=True):
    type: str
    properties: msgspec.Raw
    geometry: _Geometry
    id: str | int | float | msgspec.UnsetType = msgspec.UNSET
    bbox: list[float] | msgspec.UnsetType = msgspec.UNSET


def read_geojson(data: bytes, file: str, folder: Path, layer: str = "") -> Table:
    may_hold_places = layer == PLACES_MEMBER and f'"{PLACES_MEMBER}"'.encode() in data
    try:
        if len(data) > LARGE_BYTES and not may_hold_places and (table := _read_regular(data, file, folder)):
            return table
    except (msgspec.DecodeError, UnicodeError, RecursionError):
        pass  # the general parser either reads it, or says what is wrong and where
    text, notes = decode(data, file)
    documents = _parse(text)
    features, crs = _features(list(map(_places_in, documents)) if may_hold_places else documents)
    table = _empty_table(len(features), crs, file, folder)
    table.notes += notes
    table.feature_ids = [feature.get("id") if isinstance(feature, dict) else None for feature in features]
    properties, geometries = [], {}
    for row, feature in enumerate(features):
        is_feature = isinstance(feature, dict) and ("geometry" in feature or "properties" in feature)
        properties.append(feature.get("properties") if is_feature else None)
        geometries[row] = feature.get("geometry", feature) if is_feature else feature
        if is_feature and REPEATED in feature:
            table.refuse([row], str(feature[REPEATED]), say("json.member_twice"))
    _set_columns(table, properties)
    set_shapes(table, geometries, [], [])
    return table


def _places_in(document: Any) -> Any:
    member = document.get(PLACES_MEMBER) if isinstance(document, dict) else None
    return member if isinstance(member, dict) and type_of(member) == "featurecollection" else document


def _empty_table(count: int, crs: str | None, file: str, folder: Path) -> Table:
    refuse_too_many_features(count)
    return Table(file, folder, {}, np.arange(1, count + 1), crs=crs)


def _read_regular(data: bytes, file: str, folder: Path) -> Table | None:
    """A plain UTF-8 collection, without a Python object for each value. None if it is anything else."""
    from rnimap.readers.geojson.property_columns import plain_columns

    members = msgspec.json.decode(data.removeprefix(codecs.BOM_UTF8), type=dict[str, msgspec.Raw])
    features = msgspec.json.decode(members.pop("features", b"null"), type=list[_Feature])
    head = {name: msgspec.json.decode(text) for name, text in members.items()}
    if type_of(head) != "featurecollection":
        return None
    table = _empty_table(len(features), crs_name(head.get("crs")), file, folder)
    properties = [feature.properties for feature in features]
    with ThreadPoolExecutor(1) as beside:  # Arrow needs no lock, so it reads the properties meanwhile.
        columns = beside.submit(plain_columns, properties)
        # A repeated name loses a colon on the way back, and must not silently keep its last value.
        pieces = [head | {"features": []}, *(features[start : start + 5000] for start in range(0, len(features), 5000))]
        if sum(msgspec.json.encode(piece).count(b":") for piece in pieces) != data.count(b":"):
            return None
        table.feature_ids = [None if feature.id is msgspec.UNSET else feature.id for feature in features]
        _set_regular_shapes(table, [feature.geometry for feature in features])
    if (coded := columns.result()) is not None and len(coded) <= MOST_COLUMNS:
        table.coded, table.columns = coded, {name: each.column() for name, each in coded.items()}
        return table
    text = b"[%b]" % b",".join(properties)
    objects = msgspec.json.decode(text)
    if msgspec.json.encode(objects).count(b":") != text.count(b":"):
        return None
    _set_columns(table, objects)
    return table


def _set_regular_shapes(table: Table, geometries: list[_Geometry]) -> None:
    point_rows = [row for row, each in enumerate(geometries) if each.type == "Point"]
    positions = msgspec.json.decode(b"[%b]" % b",".join([geometries[row].coordinates for row in point_rows]))
    others = {
        row: {"type": each.type, "coordinates": msgspec.json.decode(each.coordinates)}
        for row, each in enumerate(geometries)
        if each.type != "Point"
    }
    set_shapes(table, others, point_rows, positions)


def _set_columns(table: Table, properties: list[Any]) -> None:
    for row, each in enumerate(properties):
        if not isinstance(each, dict):
            if each:  # null, and the [] that PHP writes for an empty object, are no fault
                table.refuse([row], "properties", say("json.not_an_object"))
            properties[row] = {}
    # Most features have the same names, so each different list of them is looked at once.
    names = dict.fromkeys(chain.from_iterable(dict.fromkeys(map(tuple, properties))))
    refuse_too_many_columns(len(names))
    table.columns = {name: np.fromiter(map(dict.get, properties, repeat(name)), object, len(table)) for name in names}
    if (repeated := table.columns.pop(REPEATED, None)) is not None:
        table.refuse(np.flatnonzero(repeated), "properties", say("json.name_twice"), repeated)


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    members = dict(pairs)
    if len(members) < len(pairs):
        members.update((REPEATED, name) for name, value in pairs if members[name] != value)
    return members


def _parse(text: str) -> list[Any]:
    """One document or a sequence of them. NaN stays text, so that it is refused and not taken for empty."""
    decoder = json.JSONDecoder(object_pairs_hook=_object, parse_constant=str)
    text = re.sub(r"(?i)(?<!\\)(\\ud[89ab]\w\w\\ud[c-f]\w\w)|(?<!\\)\\ud[89a-f]\w\w", _whole_or_replaced, text)
    documents, position = [], 0
    try:
        while (gap := _BETWEEN_DOCUMENTS.match(text, position)) and gap.end() < len(text):
            document, position = decoder.raw_decode(text, gap.end())
            documents.append(document)
    except json.JSONDecodeError as error:
        raise InputError(say("json.broken", line=error.lineno, column=error.colno, reason=error.msg)) from None
    except RecursionError:
        raise InputError(say("json.too_deep", most=MOST_NESTING)) from None
    except ValueError:
        raise InputError(say("json.long_number")) from None
    return documents


def _whole_or_replaced(escape: re.Match[str]) -> str:
    """Half of a surrogate pair cannot be written to any output."""
    return escape[1] or r"\ufffd"


def _features(documents: list[Any]) -> tuple[list[Any], str | None]:
    features: list[Any] = []
    systems = set()
    for document in documents:
        if isinstance(document, list):
            features += document
            continue
        if not isinstance(document, dict) or "type" not in document:
            raise InputError(say("json.no_type"))
        if REPEATED in document:
            raise InputError(say("json.named_member_twice", name=quoted(document[REPEATED])))
        systems.add(crs_name(document.get("crs")))
        if type_of(document) != "featurecollection":
            features.append(document)
        elif isinstance(document.get("features"), list):
            features += document["features"]
        else:
            raise InputError(say("json.no_features"))
    if len(systems) > 1:
        raise InputError(say("json.several_systems"))
    return features, next(iter(systems), None)


def crs_name(member: Any) -> str | None:
    """Only registry codes are accepted: a link or a PROJ string could point anywhere."""
    if member is None:
        return None
    details = member.get("properties") if isinstance(member, dict) else {"name": member}
    details = details if isinstance(details, dict) else {}
    name = str(details.get("name") or f"{type_of(member)}:{details.get('code', '')}")
    if re.search(r"(?i)CRS:?84$", name):
        return "EPSG:4326"
    if found := re.search(r"(?i)(EPSG|ESRI|IGNF)[:/](?:[\d.]*[:/])?(\w+)$", name):
        return f"{found[1].upper()}:{found[2]}"
    raise InputError(say("json.crs_not_a_code", value=quoted(member)))
