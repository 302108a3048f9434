"""A layer kept on disk in batches, so that it is built once and no writer holds it whole."""

import os
import tempfile
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyarrow as pa
import pyproj
import shapely

from rnimap.common.arrays import batches
from rnimap.outputs.gis import wkb

VERTICES_AT_ONCE = 200_000
_VERTICES_LIKE_A_ROW = 10
_GEOMETRY_TYPES = (
    "Point", "LineString", "LineString", "Polygon",
    "MultiPoint", "MultiLineString", "MultiPolygon", "GeometryCollection",
)  # fmt: skip
"""By shapely's type id, under GDAL's names."""


@dataclass(frozen=True)
class StoredLayer:
    """An Arrow stream whose `geometry` column is WKB, and what a format must know before the first row."""

    name: str
    path: Path
    crs: pyproj.CRS
    rows: int
    geometry_types: frozenset[str]
    """Such as "Polygon" or "LineString Z"."""
    has_blanks: bool
    """Whether any row's geometry is empty or missing."""

    @classmethod
    def of(cls, name: str, frames: Iterable[gpd.GeoDataFrame], folder: Path) -> "StoredLayer":
        """From at least one frame. All have the same columns."""
        path, rows, types, has_blanks = _new_file(folder), 0, set[str](), False
        with ExitStack() as files:
            writer = None
            for frame in in_batches(frames):
                table, geometry = _arrow_table(frame), frame.geometry.to_numpy()
                if writer is None:
                    schema, crs = table.schema, frame.crs
                    writer = files.enter_context(_writing(path, schema))
                writer.write_table(table.cast(schema))
                is_blank = shapely.is_empty(geometry) | shapely.is_missing(geometry)
                kinds = np.unique((2 * shapely.get_type_id(geometry) + shapely.has_z(geometry))[~is_blank])
                types |= {_GEOMETRY_TYPES[kind // 2] + " Z" * (kind % 2) for kind in kinds.tolist()}
                rows, has_blanks = rows + len(frame), has_blanks or bool(is_blank.any())
        return cls(name, path, crs, rows, frozenset(types), has_blanks)

    @property
    def has_z(self) -> bool:
        return any(name.endswith(" Z") for name in self.geometry_types)

    @property
    def dimensions(self) -> list[int]:
        """0 if it has points, 1 if it has lines, 2 if it has areas. A collection may hold any."""
        names = " ".join(self.geometry_types)
        return [
            rank for rank, word in enumerate(("Point", "Line", "Polygon")) if word in names or "Collection" in names
        ]

    @property
    def schema(self) -> pa.Schema:
        with self.stream() as reader:
            return reader.schema

    @contextmanager
    def stream(self) -> Iterator[pa.RecordBatchReader]:
        with pa.OSFile(os.fsencode(self.path)) as file:
            yield pa.ipc.open_stream(file)

    def tables(self) -> Iterator[pa.Table]:
        """The batches in order, or one with no rows."""
        with self.stream() as reader:
            if not self.rows:
                yield reader.read_all()
            for batch in reader:
                yield pa.table(batch)

    def frames(self) -> Iterator[gpd.GeoDataFrame]:
        for table in self.tables():
            geometry = gpd.array.from_wkb(table["geometry"].to_numpy(), crs=self.crs)
            yield gpd.GeoDataFrame(table.drop_columns("geometry").to_pandas(), geometry=geometry)

    def changed(self, change: Callable[[gpd.GeoDataFrame], gpd.GeoDataFrame]) -> "StoredLayer":
        return self.of(self.name, map(change, self.frames()), self.path.parent)

    def with_wkb(self, change: Callable[[pa.ChunkedArray], pa.ChunkedArray]) -> "StoredLayer":
        """A copy with the bytes of its geometries changed, which is far quicker than building them."""
        path, schema = _new_file(self.path.parent), self.schema
        with _writing(path, schema) as writer:
            for table in self.tables():
                writer.write_table(table.drop_columns("geometry").append_column("geometry", change(table["geometry"])))
        return replace(self, path=path)


def in_batches(frames: Iterable[gpd.GeoDataFrame]) -> Iterator[gpd.GeoDataFrame]:
    """The same rows, in frames of a size that is cheap to copy."""
    for frame in frames:
        costs = shapely.get_num_coordinates(frame.geometry.to_numpy()) + _VERTICES_LIKE_A_ROW
        for rows in list(batches(costs, VERTICES_AT_ONCE)) or [slice(0)]:
            yield frame.iloc[rows]


def _new_file(folder: Path) -> Path:
    with tempfile.NamedTemporaryFile(dir=folder, suffix=".arrow", delete=False) as file:
        return Path(file.name)


@contextmanager
def _writing(path: Path, schema: pa.Schema) -> Iterator[pa.ipc.RecordBatchStreamWriter]:
    with path.open("wb") as file, pa.ipc.new_stream(file, schema) as writer:
        yield writer


def _arrow_table(frame: gpd.GeoDataFrame) -> pa.Table:
    table = pa.Table.from_pandas(frame.drop(columns="geometry"), preserve_index=False, nthreads=1)
    # A column with no value at all has no type, which GIS formats cannot store.
    fields = [field.with_type(pa.string()) if pa.types.is_null(field.type) else field for field in table.schema]
    geometry = wkb.encoded(frame.geometry.to_numpy())
    return table.cast(pa.schema(fields, table.schema.metadata)).append_column("geometry", geometry)
