"""Recognising files that rnimap does not read, or not in that place, so that a refusal can name the way out."""

import re
from pathlib import PurePath

from rnimap.common.errors import InputError
from rnimap.common.language import say

_START_BYTES = 4096
_JSON = rb"(?s)\A(?:\xef\xbb\xbf)?\s*\{(?!.*\"Feature(?:Collection)?\").*"
"""The start of a JSON object that is not GeoJSON."""
_XML_ROOT = rb"\A[^<\w]*(?:<[?!][^>]*>\s*)*<"
_XYZ_LINE = rb"[ \t]*(?:[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?[ \t,;]+){2}[-+]?\d+(?:\.\d*)?(?:[eE][-+]?\d+)?[ \t]*\r?\n"
_UNREAD_FORMATS = {
    "cityjson": _JSON + rb"(?:\"type\"\s*:\s*\"CityJSON|\"CityObjects\"\s*:)",
    "overpass": _JSON + rb"(?:\"osm3s\"\s*:|\"elements\"\s*:\s*\[\s*\{[^{]*\"type\"\s*:\s*\"(?:node|way|relation)\")",
    "topojson": _JSON + rb"\"type\"\s*:\s*\"Topology\"",
    "esri_json": _JSON + rb"(?:\"esri(?:Geometry|FieldType)|\"features\"\s*:\s*\[\s*\{\s*\"attributes\")",
    "citygml": _XML_ROOT + rb"(?:\w+:)?CityModel[\s>]",
    "other_gml": _XML_ROOT + rb"(?![\w.:-]*(?:FeatureCollection|kml)\s)\w[^>]*opengis\.net/gml",
    "gpx": _XML_ROOT + rb"gpx[\s>]",
    "dxf": rb"\A(?:\s*999\r?\n.*\n)*\s*0\r?\nSECTION\r?\n|\AAC10\d\d\0",
    "xyz": rb"\A(?:%b){3}" % _XYZ_LINE,
    "point_cloud": rb"\ALASF[^\n]*\0",
    "archive": rb"(?s)\A(?:7z\xbc\xaf\x27\x1c|Rar!\x1a\x07|\x28\xb5\x2f\xfd|.{257}ustar[ \0])",
    "pdf": rb"\A%PDF-",
}
"""How each format starts. No reader of ours takes any of them."""

_MISPLACED_BY_SUFFIX = {".ez": "eznec", ".maa": "mmana", ".nec": "deck", ".msi": "pattern", ".hgt": "raster"}
_MISPLACED_BY_CONTENT = {
    "mmana": rb"(?im)^\s*\*{3}\s*Wires\s*\*{3}",
    "deck": rb"(?im)^C[ME]\b[^\0]*^G[WAH][\s,]+\d|^GW[\s,]+\d[^\0]*^GE\b",
    "pattern": rb"(?im)^HORIZONTAL\s+360",
    "osm": rb"<osm[\s>]|^\0\0..\n\tOSMHeader",
    "raster": rb"^II[*+]\0|^MM\0[*+]|^(?i:ncols)\s",
}


def refuse_unread_format(start: bytes) -> None:
    """Refuse a file that starts like a format which we know but do not read, and say how to convert it."""
    if name := _recognised(start, _UNREAD_FORMATS):
        raise InputError(say(f"unread_format.{name}"))


def what_to_do_with(data: bytes, file: str) -> str | None:
    """Advice on a file that could not be read as a table, if it belongs elsewhere in a run."""
    kind = _MISPLACED_BY_SUFFIX.get(PurePath(file).suffix.lower()) or _recognised(data, _MISPLACED_BY_CONTENT)
    return say(f"other_file.{kind}") if kind else None


def _recognised(data: bytes, patterns: dict[str, bytes]) -> str | None:
    return next((name for name, pattern in patterns.items() if re.search(pattern, data[:_START_BYTES])), None)
