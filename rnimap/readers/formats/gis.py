"""Reading GeoPackage, Shapefile, FlatGeobuf, GeoParquet and GeoDataFrames."""

import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pyarrow
import pyogrio
from pyproj.exceptions import CRSError
from shapely.errors import GEOSException

from rnimap.common.errors import InputError
from rnimap.common.files import decode
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.table import (
    Table,
    frame_columns,
    refuse_too_many_features,
    unique_headers,
)

SHAPEFILE_SIGNATURE = b"\x00\x00\x27\x0a"
# GDAL chooses a driver by content, and some drivers open URLs. It sees only files that start like these.
GDAL_SIGNATURES = (b"SQLite format 3\0", SHAPEFILE_SIGNATURE, b"fgb\x03fgb\0", b"fgb\x03fgb\1")
PARQUET_SIGNATURE = b"PAR1"
_GDAL_ERRORS = (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, ValueError, CRSError, GEOSException)
_HARMLESS = re.compile(
    "non conformant file extension|bad application_id|user_version|only be partially supported|Measured \\(M\\)"
    "|Non-conformant content|winding order|Non closed ring|parsing datetimes|as JSON|More than one layer"
)
"""Warnings after which every feature and value is still there."""
_MOST_WARNINGS = 3


def table_of_frame(frame: gpd.GeoDataFrame, file: str, folder: Path) -> Table:
    if frame.active_geometry_name is None:
        raise InputError(say("gis_file.no_geometry"))
    refuse_too_many_features(len(frame))
    columns = frame_columns(frame.drop(columns=frame.active_geometry_name))
    undefined = frame.crs is None or frame.crs.is_engineering
    table = Table(file, folder, columns, np.arange(1, len(frame) + 1), crs=None if undefined else frame.crs)
    table.set_geometries(frame.geometry.to_numpy())
    return table


def read_parquet(data: bytes, file: str, folder: Path) -> Table:
    try:
        frame = gpd.read_parquet(io.BytesIO(data))
    except (pyarrow.ArrowException, ValueError, OSError) as error:
        raise InputError(say("gis_file.not_parquet", reason=error)) from None
    return table_of_frame(frame, file, folder)


@contextmanager
def gdal_reading(file: str) -> Iterator[list[Note]]:
    """Turn GDAL's errors into refusals, and its warnings about the data into notes, which are listed on leaving."""
    notes: list[Note] = []
    try:
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            yield notes
    except InputError:
        raise
    except UnboundLocalError:  # how pyogrio fails on a CRS that is not UTF-8
        raise InputError(say("gis_file.undecoded_crs")) from None
    except _GDAL_ERRORS as error:
        raise InputError(say("gis_file.unreadable", reason=error)) from None
    about_data = (each for each in caught if issubclass(each.category, RuntimeWarning | UserWarning))
    reasons = dict.fromkeys(str(each.message) for each in about_data if not _HARMLESS.search(str(each.message)))
    for reason in list(reasons)[:_MOST_WARNINGS]:
        notes.append(Note("damaged_gis_file", {"file": file, "reason": _without_folders(reason)}, warning=True))


def _without_folders(message: str) -> str:
    return re.sub(r"(?<!\w)(?:[A-Z]:)?[/\\]\S*[/\\]", "", message)[:200].rstrip(". ")


def require_companions(path: Path | None) -> Path:
    """A Shapefile's full path. Without its .dbf, GDAL would give the shapes with no attributes."""
    if path is None or not any(path.with_suffix(end).exists() for end in (".dbf", ".DBF")):
        raise InputError(say("gis_file.shapefile_alone"))
    return path.resolve()


def read_layer(source: Path | bytes, file: str, notes: list[Note], **options: Any) -> gpd.GeoDataFrame:
    """For use within `gdal_reading`. A Shapefile's .cpg is often lost or wrong, so the text itself decides."""
    is_shapefile = isinstance(source, Path) and source.suffix.lower() == ".shp"
    try:
        frame = pyogrio.read_dataframe(source, on_invalid="fix", **options)
    except UnicodeDecodeError:
        if not is_shapefile:
            raise
        frame = pyogrio.read_dataframe(source, on_invalid="fix", encoding="ISO-8859-1", **options)
        note = Note("undecoded_attributes", {"file": file}, warning=True)
        if note not in notes:
            notes.append(note)
    if is_shapefile:
        for name in frame.select_dtypes("str"):
            frame[name] = frame[name].map(_redecoded, na_action="ignore")
        frame.columns = unique_headers(map(_redecoded, frame.columns))
    return frame


def _redecoded(text: str) -> str:
    """Text that may have been read as Latin-1 for want of better."""
    return text if text.isascii() or max(text) > "\xff" else decode(text.encode("latin-1"))[0]


def read_layers(data: bytes, path: Path | None, file: str, folder: Path, preferred: str) -> list[Table]:
    """The layer called `preferred` if there is one, or else every layer that has geometry."""
    source = require_companions(path) if data.startswith(SHAPEFILE_SIGNATURE) else data
    with gdal_reading(file) as notes:
        layers = [name for name, geometry_type in pyogrio.list_layers(source) if geometry_type]
        chosen = [preferred] if preferred in layers else layers
        frames = {name: read_layer(source, file, notes, layer=name) for name in chosen}
    if len(chosen) < len(layers):
        notes.append(Note("one_layer", {"file": file, "layer": preferred}))
    return tables_of_layers(frames, file, folder, notes)


def tables_of_layers(frames: dict[str, gpd.GeoDataFrame], file: str, folder: Path, notes: list[Note]) -> list[Table]:
    """A table for each layer of one file. The first carries the notes on the file."""
    tables = [
        table_of_frame(frame, file if len(frames) == 1 else say("file.layer", file=file, layer=name), folder)
        for name, frame in frames.items()
    ]
    if tables:
        tables[0].notes += notes
    return tables
