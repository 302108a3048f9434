"""From the buildings that a reader found in a reply, to rows that a GeoPackage can hold."""

import json
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from rnimap.common.language import printable
from rnimap.fetch.areas import Area
from rnimap.fetch.client import ServiceFailure
from rnimap.fetch.services import Service
from rnimap.readers.table import Table

_SAME_PLACE_DEG = 0.01
"""A server may send a little more than the box: this is about a kilometre."""
_RESERVED_COLUMNS = ("fid", "geom", "geometry")


def frame_of(table: Table, area: Area, service: Service) -> gpd.GeoDataFrame:
    """In WGS 84, with the attributes as the service gave them, so that a run reads them as it would a download."""
    if table.faults or len(np.unique(table.part_row)) < len(table):
        raise ServiceFailure(service, "no_outline")
    asked = shapely.MultiPolygon([shapely.box(*box) for box in area.boxes]).buffer(_SAME_PLACE_DEG)
    if not shapely.intersects(asked, shapely.envelope(table.parts)).any():
        raise ServiceFailure(service, "elsewhere")
    shapes = [_joined(parts) for parts in np.split(table.parts, np.flatnonzero(np.diff(table.part_row)) + 1)]
    columns = {name: cells for name, cells in table.columns.items() if name.lower() not in _RESERVED_COLUMNS}
    plain = pd.DataFrame({name: list(map(_plain, cells)) for name, cells in columns.items()}, index=range(len(table)))
    return gpd.GeoDataFrame(plain, geometry=shapes, crs=4326)


def _joined(parts: Any) -> shapely.Geometry:
    """OpenStreetMap also has buildings that are a point, or a line that does not close."""
    if all(isinstance(part, shapely.Polygon) for part in parts):
        return shapely.MultiPolygon(list(parts))
    return parts[0] if len(parts) == 1 else shapely.GeometryCollection(list(parts))


def _plain(cell: Any) -> Any:
    if isinstance(cell, list | dict):
        return json.dumps(cell)
    return printable(cell) if isinstance(cell, str) else cell
