"""Reading only the buildings near the antennas, from files that may cover a whole region."""

import json
import mmap
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow
import pyarrow.parquet
import pyogrio
import pyproj
import shapely

from rnimap.common.arrays import Floats
from rnimap.common.crs import fits_degrees, parse_crs
from rnimap.common.errors import InputError
from rnimap.common.files import MOST_INPUT_BYTES, opened, read_start
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.common.unpacking import Unpacked
from rnimap.readers.buildings import osm
from rnimap.readers.formats import gis
from rnimap.readers.geojson import feature_bounds
from rnimap.readers.geojson import features as geojson
from rnimap.readers.other_formats import refuse_unread_format
from rnimap.readers.sources import InputFile, Source, move_to_wgs84, read_tables, shapefile_companions
from rnimap.readers.table import Table
from rnimap.readers.vicinity import Vicinity, merged_boxes, overlapping

LAYER = "buildings"
_BUILDING_LAYER = re.compile("(?i)building|b[aâ]ti|geb(ä|ae?)ude|edifici|(^|[ _])parts?$")
_MOST_BOXES = 64
"""Each box is one query. Merging them keeps the queries few, at the price of some buildings that are not near."""
_MOST_BOXES_UNINDEXED = 2
"""Without a spatial index, each box costs a pass over the file."""
_EVERYWHERE = np.array([[-1e30, -1e30, 1e30, 1e30]])


@dataclass(frozen=True)
class RegionalReader:
    """Its tables hold every feature that meets the vicinity, and may hold others."""

    vicinity: Vicinity
    input_crs: pyproj.CRS | None
    column_options: Mapping[str, str]
    """The pairs of --column, which may name the positions in a table."""
    is_read: Callable[[str], bool]
    """Whether a column is worth reading even if it is nested, which is slow."""
    marks_buildings: Callable[[str], bool]
    """Whether a column shows that its layer holds buildings."""

    def read(self, source: Source) -> tuple[list[Table], list[InputFile]]:
        tables = None
        inputs = []
        if isinstance(source, gpd.GeoDataFrame):
            tables = [self._frame(source)]
        elif isinstance(source, str | PathLike) and (path := Path(source)).is_file():
            try:
                with Unpacked(path, MOST_INPUT_BYTES) as plain:
                    tables = self._file(plain.path, str(path))
            except InputError as error:
                raise InputError(say("file.named", file=path, message=error)) from None
            inputs = [] if tables is None else [InputFile.at(path, is_named=True), *shapefile_companions(path)]
        if tables is None:
            return read_tables(source, self.column_options, self.input_crs, LAYER)
        for table in tables:
            move_to_wgs84(table, self.input_crs)
        return tables, inputs

    def _file(self, path: Path, file: str) -> list[Table] | None:
        """None for a file that can only be read whole. `file` is its name in messages: `path` may be a copy."""
        start = read_start(path)
        refuse_unread_format(start)
        if start.startswith(gis.GDAL_SIGNATURES):
            return self._layers(path, file, start)
        if start.startswith(gis.PARQUET_SIGNATURE):
            return self._parquet(path, file)
        if osm.is_extract(start):
            return [osm.read_buildings(path, file, self._boxes("EPSG:4326", None, 1))]
        if path.stat().st_size > geojson.LARGE_BYTES and start.lstrip().startswith(b"{"):
            return self._geojson(path, file)
        return None

    def _boxes(self, crs: Any, bounds: Any, most: int = _MOST_BOXES) -> Floats:
        """The vicinity in a file's coordinates. `bounds` is the file's extent, where that is known."""
        if crs is None or pyproj.CRS.from_user_input(crs).is_engineering:
            if bounds is None or np.isnan(bounds).any():
                return _EVERYWHERE
            is_degrees = fits_degrees(bounds) and not (self.input_crs and self.input_crs.is_geographic)
            crs = "EPSG:4326" if is_degrees else self.input_crs
            if crs is None:
                raise InputError(say("position.no_crs"))
        return merged_boxes(self.vicinity.boxes(parse_crs(crs)), most)

    def _frame(self, frame: gpd.GeoDataFrame) -> Table:
        if frame.active_geometry_name is None or frame.empty:
            return gis.table_of_frame(frame, "GeoDataFrame", Path.cwd())
        boxes = self._boxes(frame.crs, frame.total_bounds)
        rows = np.flatnonzero(overlapping(frame.bounds.to_numpy(), boxes))
        table = gis.table_of_frame(frame.iloc[rows], "GeoDataFrame", Path.cwd())
        table.row_numbers = rows + 1
        return table

    def _layers(self, path: Path, file: str, start: bytes) -> list[Table]:
        source = gis.require_companions(path) if start.startswith(gis.SHAPEFILE_SIGNATURE) else path.resolve()
        with gis.gdal_reading(file) as notes:
            kinds = {name: kind for name, kind in pyogrio.list_layers(source) if kind}
            frames = {name: self._layer(source, file, name, notes) for name in self._building_layers(source, kinds)}
            # GDAL sorts OSM's features by their shape, and puts the parts of buildings among the lines.
            for name in [name for name in kinds if name not in frames]:
                if osm.tag_columns(pyogrio.read_info(source, layer=name)["fields"]):
                    tagged = osm.tagged_as_buildings(self._layer(source, file, name, notes))
                    frames |= {name: tagged} if len(tagged) else {}
        if len(frames) < len(kinds):
            notes.append(Note("footprint_layers", {"file": file, "layers": ", ".join(frames), "count": len(frames)}))
        tables = [_numbered_table(frame, path, file) for frame in frames.values()]
        tables[0].notes += notes
        return tables

    def _building_layers(self, source: Path, kinds: dict[str, str]) -> list[str]:
        areas = [name for name, kind in kinds.items() if not re.search("Point|Line|Curve$", kind)] or list(kinds)
        if len(areas) == 1:
            return areas
        chosen = [name for name in areas if _BUILDING_LAYER.search(name)] or [
            name for name in areas if any(map(self.marks_buildings, pyogrio.read_info(source, layer=name)["fields"]))
        ]
        if not chosen:
            raise InputError(say("footprints.which_layer", layers=", ".join(kinds) or "-"))
        return chosen

    def _layer(self, source: Path, file: str, name: str, notes: list[Note]) -> gpd.GeoDataFrame:
        info = pyogrio.read_info(source, layer=name, force_total_bounds=True)
        most = _MOST_BOXES if info["capabilities"]["fast_spatial_filter"] else _MOST_BOXES_UNINDEXED
        read = partial(gis.read_layer, source, file, notes, layer=name, fid_as_index=True)
        boxes = self._boxes(info["crs"], info["total_bounds"], most)
        pieces = [read(bbox=tuple(box)) for box in boxes]
        frame = pd.concat(pieces) if pieces else read(max_features=1)
        if info["driver"] != "GPKG":
            frame.index += 1  # the other formats count their features from 0
        return frame[~frame.index.duplicated()].sort_index()

    def _parquet(self, path: Path, file: str) -> list[Table] | None:
        try:
            with opened(path) as handle:
                parquet = pyarrow.parquet.ParquetFile(handle)
                geo = json.loads(parquet.metadata.metadata[b"geo"])
                name = geo["primary_column"]
                details = geo["columns"][name]
                if details["encoding"] != "WKB":
                    return None
                crs = details.get("crs", "EPSG:4326")
                crs = None if crs is None else parse_crs(crs)
                extent = details.get("bbox") if len(details.get("bbox", ())) == 4 else None
                pieces = list(self._row_groups(parquet, name, details, self._boxes(crs, extent)))
        except (pyarrow.ArrowException, KeyError, TypeError, json.JSONDecodeError, NotImplementedError):
            return None  # the general reader says what is wrong
        frame = pd.concat(pieces) if pieces else pd.DataFrame({name: []})
        return [_numbered_table(gpd.GeoDataFrame(frame, geometry=name, crs=crs), path, file)]

    def _row_groups(self, file: Any, geometry: str, details: dict[str, Any], boxes: Floats) -> Iterator[pd.DataFrame]:
        columns = [
            each.name
            for each in file.schema_arrow
            if each.name != geometry and (self.is_read(each.name) or not pyarrow.types.is_nested(each.type))
        ]
        next_row = 1
        for group in range(file.num_row_groups):
            metadata = file.metadata.row_group(group)
            row = next_row
            next_row += metadata.num_rows
            if not overlapping(_row_group_bounds(metadata, details), boxes)[0]:
                continue
            for batch in file.iter_batches(row_groups=[group], columns=[geometry, *columns]):
                shapes = shapely.from_wkb(batch[geometry].to_numpy(zero_copy_only=False), on_invalid="fix")
                near = np.flatnonzero(overlapping(shapely.bounds(shapes), boxes))
                values = {name: batch[name].take(near).to_pylist() for name in columns}
                yield pd.DataFrame(values | {geometry: shapes[near]}, index=row + near, dtype=object)
                row += len(batch)

    def _geojson(self, path: Path, file: str) -> list[Table] | None:
        with opened(path) as handle:
            collection = feature_bounds.index_collection(mmap.mmap(handle.fileno(), 0, access=mmap.ACCESS_READ))
        if collection is None:
            return None
        rows = np.flatnonzero(overlapping(collection.bounds, self._boxes(collection.crs, collection.extent())))
        table = geojson.read_geojson(collection.excerpt(rows), file, path.parent)
        table.row_numbers = rows + 1
        return [table]


def _numbered_table(frame: gpd.GeoDataFrame, path: Path, file: str) -> Table:
    """The frame's index holds the features' numbers in the file."""
    table = gis.table_of_frame(frame, file, path.parent)
    table.row_numbers = frame.index.to_numpy()
    return table


def _row_group_bounds(metadata: Any, details: dict[str, Any]) -> Floats:
    """From the statistics of GeoParquet's bbox columns. NaN where there are none."""
    covering = details.get("covering", {}).get("bbox", {})
    statistics = {each.path_in_schema: each.statistics for each in map(metadata.column, range(metadata.num_columns))}
    bounds = []
    for side in ("xmin", "ymin", "xmax", "ymax"):
        found = statistics.get(".".join(covering.get(side, ())))
        bounds.append(getattr(found, side[1:]) if found is not None and found.has_min_max else np.nan)
    return np.array([bounds], dtype=float)
