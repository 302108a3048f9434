"""Writing the fetched files, and telling them from any that the user made or changed."""

import os
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

import geopandas as gpd
import numpy as np
import pyogrio

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.fetch.ign_ground import Ground
from rnimap.study.provenance import Provenance

_NO_DATA = -9999.0


@dataclass(frozen=True)
class Targets:
    """Where to write, in one folder."""

    buildings: Path
    terrain: Path


def now() -> datetime:
    """To an even second, which every file system can keep as a file's time."""
    moment = datetime.now(UTC)
    return moment.replace(second=moment.second // 2 * 2, microsecond=0)


def is_as_fetched(path: Path) -> bool:
    """A fetched file is given the time that is written in it, so any later change shows."""
    provenance = None if path.is_symlink() else Provenance.of_file(path)
    return provenance is not None and path.stat().st_mtime == provenance.fetched.timestamp()


def refuse_to_replace(paths: list[Path]) -> None:
    for path in paths:
        if os.path.lexists(path) and not is_as_fetched(path):
            raise InputError(say("fetch.not_ours", file=path))


def write_buildings(path: Path, buildings: gpd.GeoDataFrame, provenance: Provenance) -> None:
    # On the layer: given metadata of the whole file, GDAL leaves an .aux.xml beside it at each reading.
    pyogrio.write_dataframe(buildings, path, layer="buildings", driver="GPKG", layer_metadata=provenance.as_metadata())
    _stamp(path, provenance)


def write_terrain(path: Path, ground: Ground, provenance: Provenance) -> None:
    import rasterio  # an optional extra

    pixel_m = ground.pixel_m
    west_m = min(tile.west_m for tile in ground.tiles)
    north_m = max(tile.north_m for tile in ground.tiles)
    windows = [
        rasterio.windows.Window(
            (tile.west_m - west_m) // pixel_m, (north_m - tile.north_m) // pixel_m, *tile.elevation_m.shape[::-1]
        )
        for tile in ground.tiles
    ]
    whole = rasterio.windows.union(*windows)
    grid = {
        "width": whole.width,
        "height": whole.height,
        "crs": f"EPSG:{ground.epsg}",
        "transform": rasterio.Affine(pixel_m, 0, west_m, 0, -pixel_m, north_m),
    }
    # Sparse, so that the land between distant sites takes no room.
    storage = {"tiled": True, "blockxsize": 512, "blockysize": 512, "compress": "deflate", "sparse_ok": True}
    with rasterio.open(path, "w", driver="GTiff", count=1, dtype="float32", nodata=_NO_DATA, **grid, **storage) as file:
        file.update_tags(TIFFTAG_COPYRIGHT=provenance.attribution, **provenance.as_metadata())
        for tile, window in zip(ground.tiles, windows, strict=True):
            file.write(np.nan_to_num(tile.elevation_m, nan=_NO_DATA).astype("float32"), 1, window=window)
    _stamp(path, provenance)


def _stamp(path: Path, provenance: Provenance) -> None:
    moment = provenance.fetched.timestamp()
    os.utime(path, (moment, moment))
