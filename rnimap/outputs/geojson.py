"""Writing RFC 7946 GeoJSON. Coordinates keep all their digits: a centimetre is much of a small zone."""

from pathlib import Path

import geopandas as gpd
import msgspec
import numpy as np
import shapely

from rnimap.arrays import batches
from rnimap.parallel import in_threads
from rnimap.sites.table import frame_columns

_VERTICES_AT_ONCE = 400_000


def write_geojson(path: Path, layer: gpd.GeoDataFrame, skipped: list[str]) -> None:
    geometry, head = layer.geometry.to_numpy(), {"type": "FeatureCollection", "name": path.stem}
    opening = msgspec.json.encode(head | ({"skipped": skipped} if skipped else {}))[:-1]
    with path.open("wb") as file:
        file.write(opening + b',"features":[\n')
        for rows in batches(shapely.get_num_coordinates(geometry) + 20, _VERTICES_AT_ONCE):
            shapes = np.where(shapely.is_empty(geometry[rows]), None, geometry[rows])
            texts = in_threads(
                lambda half: shapely.to_geojson(shapely.orient_polygons(half)), np.array_split(shapes, 2)
            )
            columns = frame_columns(layer.iloc[rows].drop(columns="geometry"))
            features = (
                {
                    "type": "Feature",
                    "properties": dict(zip(columns, values, strict=True)),
                    "geometry": text and msgspec.Raw(text),
                }
                for text, *values in zip(np.concatenate(texts), *columns.values(), strict=True)
            )
            file.write(b",\n" * (rows.start > 0) + b",\n".join(map(msgspec.json.encode, features)))
        file.write(b"\n]}\n")
