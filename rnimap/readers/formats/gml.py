"""Reading GML, as a WFS or a GIS writes it."""

import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path

import geopandas as gpd
import pyogrio
from defusedxml import DefusedXmlException, ElementTree

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.formats import gis
from rnimap.readers.table import Table

_COLLECTION = re.compile(rb"[^<\w]*(?:<[?!][^>]*>\s*)*<(?:[\w.-]+:)?\w*FeatureCollection\s[^>]*opengis\.net/gml")
_OTHER_DRIVERS = re.compile(rb"(?i)OGR\w+DataSource|_Capabilities|gdal_streamed_alg")
"""GDAL chooses its driver by such words, and those drivers open URLs."""
_OFFLINE = {"DOWNLOAD_SCHEMA": "NO", "REGISTRY": "/vsimem/none", "SKIP_RESOLVE_ELEMS": "ALL", "WRITE_GFS": "NO"}
"""Left to itself, GDAL fetches the schema that a WFS reply names, or one from its registry of national schemas."""


def is_gml(data: bytes) -> bool:
    start = data[:65536]
    return bool(_COLLECTION.match(start)) and not _OTHER_DRIVERS.search(start)


def read_gml(data: bytes, file: str, folder: Path) -> list[Table]:
    """Every feature type that has geometry. GDAL gets the bytes alone, so it opens no file beside this one."""
    _refuse_broken_xml(data)
    with gis.gdal_reading(file) as notes:
        frames = dict(_layers(data, file, notes))
    if not frames:
        raise InputError(say("gis_file.no_geometry"))
    return gis.tables_of_layers(frames, file, folder, notes)


def _refuse_broken_xml(data: bytes) -> None:
    """GDAL would give the features that come before a fault, and no more."""
    try:
        for _, element in ElementTree.iterparse(io.BytesIO(data), forbid_dtd=True):
            element.clear()
    except (ElementTree.ParseError, DefusedXmlException, ValueError, LookupError) as error:
        raise InputError(say("gis_file.broken_gml", reason=error)) from None


def _layers(data: bytes, file: str, notes: list[Note]) -> Iterator[tuple[str, gpd.GeoDataFrame]]:
    for index in itertools.count():  # pyogrio.list_layers takes no options, so it would go online
        try:
            info = pyogrio.read_info(data, layer=index, **_OFFLINE)
        except pyogrio.errors.DataLayerError:
            return
        if info["geometry_type"]:
            yield info["layer_name"], gis.read_layer(data, file, notes, layer=index, **_OFFLINE)
