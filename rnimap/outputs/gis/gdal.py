"""Writing GeoPackage, Shapefile and FlatGeobuf."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyarrow as pa
import pyogrio
import shapely

from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.outputs.gis import wkb
from rnimap.outputs.gis.projection import ZONE_LAYERS
from rnimap.outputs.gis.store import StoredLayer
from rnimap.readers.properties import SHAPEFILE_NAMES

SHORT_NAMES = SHAPEFILE_NAMES | {
    "spectrum_mhz": "spectrum", "lowest_height_m": "lowest_m", "full_wave_m": "fullwave_m",
    "share_of_limit": "share", "clearance_m": "clear_m", "reduction_db": "reduce_db", "contributors": "from",
    "worst_height_m": "worst_h_m", "governed_by": "governs",
    "clearance_direction": "clear_dir", "clearance_to": "clear_to",
    "likely_low_v_m": "likely_lo", "likely_high_v_m": "likely_hi", "measured_v_m": "measured",
    "tolerance_percent": "toler_pct",
}  # fmt: skip
SHAPEFILE_KINDS = ("points", "lines", "polygons")
_AREA_LAYERS = (*ZONE_LAYERS, "buildings")
_SHAPEFILE_NAME_BYTES, _SHAPEFILE_TEXT_BYTES = 10, 254
_LARGE_GEOPACKAGE_BYTES = 20e6


def _write(path: Path, stream: Any, rows: int, name: str, driver: str, **options: Any) -> None:
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", RuntimeWarning)  # GDAL's remarks; the count below is the check
            pyogrio.write_arrow(stream, path, layer=name, driver=driver, **options)
            written = pyogrio.read_info(path, layer=name if driver == "GPKG" else None, force_feature_count=True)
    except (pyogrio.errors.DataSourceError, pyogrio.errors.DataLayerError, RuntimeError) as error:
        raise OSError(say("write.failed", file=path.name, reason=error)) from None
    if written["features"] != rows:
        raise OSError(say("write.cut_short", file=path.name))


def _write_layer(path: Path, layer: StoredLayer, driver: str, **options: Any) -> None:
    geometry_type = _geometry_type(layer)
    if layer.name in _AREA_LAYERS and (layer.has_blanks or len(layer.geometry_types) > 1):
        layer = layer.with_wkb(partial(wkb.uniform_areas, as_multi=geometry_type == "MultiPolygon"))
    code = layer.crs.to_epsg()
    crs = f"EPSG:{code}" if code else layer.crs.to_wkt("WKT1_GDAL")
    options |= {"geometry_name": "geometry", "geometry_type": geometry_type, "crs": crs}
    with layer.stream() as stream:
        _write(path, stream, layer.rows, layer.name, driver, **options)


def _geometry_type(layer: StoredLayer) -> str:
    flat_types = {name.removesuffix(" Z") for name in layer.geometry_types}
    if layer.name in _AREA_LAYERS:
        return "MultiPolygon" if "MultiPolygon" in flat_types else "Polygon"
    return flat_types.pop() + " Z" * layer.has_z if len(flat_types) == 1 else "Unknown"


@contextmanager
def _large_pages(wanted: bool) -> Iterator[None]:
    """SQLite fills large pages a third faster, but they would swell a small file. GDAL has only a global setting."""
    option = "OGR_SQLITE_PRAGMA"
    is_set = wanted and pyogrio.get_gdal_config_option(option) is None
    try:
        pyogrio.set_gdal_config_options({option: "page_size=32768"} if is_set else {})
        yield
    finally:
        pyogrio.set_gdal_config_options({option: None} if is_set else {})


def write_geopackage(path: Path, layers: list[StoredLayer], tables: dict[str, pd.DataFrame]) -> None:
    """`tables` have no geometry. Those with no rows are left out."""
    version = {"VERSION": "1.2"}  # 1.4 makes the GDAL of current Linux distributions print warnings
    with _large_pages(sum(layer.path.stat().st_size for layer in layers) > _LARGE_GEOPACKAGE_BYTES):
        for layer in layers:
            _write_layer(path, layer, "GPKG", dataset_options=version)
    for name, table in tables.items():
        if len(table):
            _write(path, pa.Table.from_pandas(table, preserve_index=False), len(table), name, "GPKG")


def write_flatgeobuf(path: Path, layer: StoredLayer) -> None:
    layer = layer.changed(_with_heights_listed) if layer.has_z else layer
    # The spatial index cannot hold a feature without geometry.
    _write_layer(path, layer, "FlatGeobuf", SPATIAL_INDEX="NO" if layer.has_blanks else "YES")


def _with_heights_listed(elements: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Mixed geometries lose their z in FlatGeobuf, so an element's heights become a list."""
    listed = elements.geometry[elements.has_z].map(_vertex_heights_text)
    heights = elements["height_m"].astype("str").mask(elements.has_z, listed)
    return elements.assign(height_m=heights, ground_elevation_m=np.nan).set_geometry(elements.force_2d())


def _vertex_heights_text(geometry: shapely.Geometry) -> str:
    return "; ".join(map(repr, shapely.get_coordinates(geometry, include_z=True)[:, 2].tolist()))


def write_shapefiles(folder: Path, layer: StoredLayer) -> list[Note]:
    """A Shapefile holds one kind of geometry, so a mixed layer becomes one file for each kind."""
    short_names = _short_names([name for name in layer.schema.names if name != "geometry"])
    cut_columns: dict[str, None] = {}

    def shortened(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
        frame = frame.rename(columns=short_names)
        for column in frame.select_dtypes("str").columns:
            long = [text for text in frame[column].dropna().unique() if len(text.encode()) > _SHAPEFILE_TEXT_BYTES]
            if long:
                cut = {text: _cut(text, _SHAPEFILE_TEXT_BYTES - 3) + "…" for text in long}
                frame[column], cut_columns[column] = frame[column].replace(cut), None
        return frame

    layer = layer.changed(shortened)
    if layer.name in (*_AREA_LAYERS, "antennas"):
        _write_layer(folder / f"{layer.name}.shp", layer, "ESRI Shapefile")
    else:
        for dimension in layer.dimensions:
            alike = layer.changed(partial(_parts_of_dimension, dimension=dimension))
            alike = alike.changed(lambda frame: frame.set_geometry(frame.force_3d())) if alike.has_z else alike
            if alike.rows:
                _write_layer(folder / f"{layer.name}_{SHAPEFILE_KINDS[dimension]}.shp", alike, "ESRI Shapefile")
    return [Note("shapefile_cut", {"layer": layer.name, "column": column}) for column in cut_columns]


def _parts_of_dimension(frame: gpd.GeoDataFrame, dimension: int) -> gpd.GeoDataFrame:
    parts = frame.explode(ignore_index=True)
    return parts[shapely.get_dimensions(parts.geometry.to_numpy()) == dimension]


def _cut(text: str, most_bytes: int) -> str:
    return text.encode()[:most_bytes].decode(errors="ignore")


def _short_names(columns: list[str]) -> dict[str, str]:
    names: dict[str, str] = {}
    for column in columns:
        short, number = _cut(SHORT_NAMES.get(column, column), _SHAPEFILE_NAME_BYTES), 1
        while short.lower() in map(str.lower, names.values()):
            number += 1
            short = f"{_cut(column, _SHAPEFILE_NAME_BYTES - 1 - len(str(number)))}_{number}"
        names[column] = short
    return names
