"""From paths, standard input or frames to tables in WGS 84, whatever the format."""

import hashlib
import sys
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any, TypeAlias

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from rnimap.common.crs import parse_crs, transformer
from rnimap.common.errors import InputError, quoted
from rnimap.common.files import MOST_INPUT_BYTES, read_bytes, sha256_of
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.common.unpacking import Unpacked
from rnimap.readers.archives import Archive
from rnimap.readers.focus import Focus
from rnimap.readers.formats import gis, gml, kml, sheets, workbooks
from rnimap.readers.formats.position_columns import chosen_positions, main_columns
from rnimap.readers.formats.positions import locate_rows
from rnimap.readers.geojson import features as geojson
from rnimap.readers.other_formats import refuse_unread_format, what_to_do_with
from rnimap.readers.registers import is_register_header, translate_registers
from rnimap.readers.registers.anfr.emitters import read_emitters
from rnimap.readers.registers.anfr.files import TableFile, tables_at
from rnimap.readers.table import Table

Source: TypeAlias = str | PathLike[str] | gpd.GeoDataFrame
STANDARD_INPUT = "-"
MOST_VERTICES = 20_000_000
_SHAPEFILE_COMPANIONS = (".dbf", ".shx", ".prj", ".cpg")


@dataclass(frozen=True)
class InputFile:
    name: str
    sha256: str
    path: Path | None
    is_named: bool = False
    """By the user, and not by another file."""

    @classmethod
    def at(cls, path: Path, is_named: bool = False) -> "InputFile":
        return cls(str(path), sha256_of(path), path.resolve(), is_named)


def as_list(one_or_several: Any) -> list[Any]:
    """Only a list or a tuple is several: a path and a GeoDataFrame can be iterated too."""
    return list(one_or_several) if isinstance(one_or_several, list | tuple) else [one_or_several]


@np.errstate(all="ignore")  # coordinates that are not numbers are refused by row
def read_tables(
    sources: Source | Sequence[Source],
    columns: Mapping[str, str],
    input_crs: Any,
    preferred_layer: str,
    focus: Focus | None = None,
) -> tuple[list[Table], list[InputFile]]:
    """`columns` is the user's --column. A file that has a layer called `preferred_layer` gives that one alone.

    `focus` is given for site files, and says which part of ANFR's national tables to read.
    """
    positions = chosen_positions(columns)
    fallback_crs = None if input_crs is None else parse_crs(input_crs)
    tables: list[Table] = []
    inputs: list[InputFile] = []
    failures = []
    others, national = (as_list(sources), []) if focus is None else _set_national_apart(as_list(sources))
    for source in others:
        try:
            found, files = _read_source(source, positions, preferred_layer, inputs)
            tables += found
            inputs += files
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(failures))
    tables = translate_registers(tables)
    if national and focus is not None:
        tables.append(read_emitters(national, focus))
        inputs += [InputFile.at(path, is_named=True) for path in dict.fromkeys(file.path for file in national)]
    for table in tables:
        if table.row_noun == "row":
            try:
                locate_rows(table, columns)
            except InputError as error:
                raise InputError(say("file.named", file=table.file, message=error)) from None
        move_to_wgs84(table, fallback_crs)
    return tables, inputs


def _set_national_apart(sources: list[Any]) -> tuple[list[Any], list[TableFile]]:
    """The other sources, and ANFR's national tables. The table of supports alone is an ordinary sheet of positions."""
    found = [tables_at(Path(each)) if isinstance(each, str | PathLike) else [] for each in sources]
    national = [file for files in found for file in files]
    if all(file.table == "SUP_SUPPORT" for file in national):
        return sources, []
    return [source for source, files in zip(sources, found, strict=True) if not files], national


def _read_source(
    source: Any, positions: dict[str, str], preferred_layer: str, seen: list[InputFile]
) -> tuple[list[Table], list[InputFile]]:
    if isinstance(source, gpd.GeoDataFrame):
        return [gis.table_of_frame(source, "GeoDataFrame", Path.cwd())], []
    if not isinstance(source, str | PathLike):
        raise InputError(say("file.not_a_source", kind=type(source).__name__))
    path = None if source == STANDARD_INPUT else Path(source)
    if path and any(path.resolve() == each.path for each in seen):
        return [], []
    data = read_bytes(path) if path else sys.stdin.buffer.read(MOST_INPUT_BYTES + 1)
    file = str(path) if path else say("file.standard_input")
    try:
        if len(data) > MOST_INPUT_BYTES:
            raise InputError(say("file.stream_too_large", most=MOST_INPUT_BYTES // 1024**2))
        tables = _read_file(data, path, file, positions, preferred_layer)
    except InputError as error:
        raise InputError(say("file.named", file=file, message=error)) from None
    files = [InputFile(file, hashlib.sha256(data).hexdigest(), path.resolve() if path else None, True)]
    return tables, files + (shapefile_companions(path) if path else [])


def shapefile_companions(path: Path) -> list[InputFile]:
    endings = _SHAPEFILE_COMPANIONS if path.suffix.lower() == ".shp" else ()
    return [InputFile.at(each) for end in endings if (each := path.with_suffix(end)).is_file()]


def _read_file(data: bytes, path: Path | None, file: str, positions: dict[str, str], layer: str) -> list[Table]:
    folder = path.parent if path else Path.cwd()
    with Unpacked(path or Path(STANDARD_INPUT), data=data) as plain:
        if plain.is_copy:
            path = plain.path
            data = read_bytes(path)
        refuse_unread_format(data)
        try:
            return _read_format(data, path, file, folder, positions, layer)
        except InputError as error:
            raise InputError(what_to_do_with(data, str(path)) or str(error)) from None


def _read_format(
    data: bytes, path: Path | None, file: str, folder: Path, positions: dict[str, str], layer: str
) -> list[Table]:
    """The content decides the format: file names often mislead, and standard input has none."""

    def is_header(headers: list[str], below: list[list[Any]]) -> bool:
        return bool(main_columns(headers, positions, below)) or is_register_header(headers)

    if data.startswith(gis.GDAL_SIGNATURES):
        return gis.read_layers(data, path, file, folder, layer)
    if data.startswith(gis.PARQUET_SIGNATURE) and data.endswith(gis.PARQUET_SIGNATURE):
        return [gis.read_parquet(data, file, folder)]
    archive = Archive(data) if data.startswith(Archive.SIGNATURE) else None
    if workbooks.is_workbook(data, archive):
        return workbooks.read_workbook(data, archive, file, folder, is_header)
    if archive:
        return kml.read_kmz(archive, file, folder, layer)
    start = data[:4096].lstrip(b"\xef\xbb\xbf\xff\xfe\x00\x1e \t\r\n")[:1]
    if not start and len(data) <= 4096:
        raise InputError(say("file.empty"))
    if start == b"<":
        return gml.read_gml(data, file, folder) if gml.is_gml(data) else [kml.read_kml(data, file, folder, layer)]
    suffix = path.suffix.lower() if path else ""
    if "json" in suffix or (start in (b"{", b"[") and suffix != ".csv"):
        return [geojson.read_geojson(data, file, folder, layer)]
    return [sheets.read_csv(data, file, folder, is_header)]


def move_to_wgs84(table: Table, fallback_crs: pyproj.CRS | None) -> None:
    """Also refuses the rows that are then left without a position."""
    try:
        crs = fallback_crs if table.crs is None else parse_crs(table.crs)
        if table.crs is None and crs and crs.is_projected and _holds_degrees(table):
            table.notes.append(Note("degrees", {"file": table.file}, warning=True))
        elif crs is not None and not crs.equals("EPSG:4326", ignore_axis_order=True):
            table.parts = _transformed(table.parts, crs)
    except InputError as error:
        raise InputError(say("file.named", file=table.file, message=error)) from None
    lon_lat, part = shapely.get_coordinates(table.parts, return_index=True)
    if len(lon_lat) > MOST_VERTICES:
        raise InputError(say("file.too_many_vertices", file=table.file, most=MOST_VERTICES))
    outside = ~((np.abs(lon_lat[:, 0]) <= 180) & (np.abs(lon_lat[:, 1]) <= 90))
    rows, first = np.unique(table.part_row[part[outside]], return_index=True)
    message = say("position.not_degrees") if crs is None else say("position.outside_crs", crs=quoted(crs.name))
    for row, position in zip(rows, lon_lat[outside][first], strict=True):
        table.faults.append((row, table.problem(row, "coordinates", message, position.tolist())))
    kept = ~np.isin(table.part_row, rows)
    table.parts, table.part_row = table.parts[kept], table.part_row[kept]
    without = np.bincount(table.part_row, minlength=len(table)) == 0
    without[[row for row, _ in table.faults]] = False
    table.refuse(np.flatnonzero(without), "geometry", say("position.missing"))


def _holds_degrees(table: Table) -> bool:
    """--input-crs may be meant for another file of the run. Metres this close to an origin are surely degrees."""
    extent = np.abs(shapely.get_coordinates(table.parts))
    return bool(len(extent) and (extent <= (180, 90)).all())


def _transformed(parts: Any, crs: pyproj.CRS) -> Any:
    to_wgs84 = transformer(crs, parse_crs(4326))

    def move(coordinates: Any) -> Any:
        # A position that cannot be moved is sent far outside, where its row is refused.
        coordinates[:, :2] = np.nan_to_num(np.stack(to_wgs84.transform(*coordinates[:, :2].T), axis=1), nan=1e9)
        return coordinates

    return shapely.transform(parts, move, include_z=None)
