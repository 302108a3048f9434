"""The elevation of the bare ground, tile by tile, from IGN's Web Map Service."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.ndimage import binary_dilation

from rnimap.common.arrays import Metres
from rnimap.common.crs import parse_crs
from rnimap.common.errors import InputError
from rnimap.common.france import Territory
from rnimap.common.progress import counted
from rnimap.fetch.areas import Area, Box
from rnimap.fetch.client import Client, ServiceFailure
from rnimap.readers.formats.rasters import describe_raster

PATH = "/wms-r"
_LIDAR = "IGNF_LIDAR-HD_MNT_ELEVATION.ELEVATIONGRIDCOVERAGE.LAMB93"
"""The more exact model. It is for the mainland only, and has gaps there."""
_RGE_ALTI = "ELEVATION.ELEVATIONGRIDCOVERAGE.HIGHRES"
_PRODUCTS = {_LIDAR: "LiDAR HD", _RGE_ALTI: "RGE ALTI"}
_PIXEL_SIZES_M = (1, 2, 5)
_MOST_PIXELS = 6_000_000
_MOST_PIXELS_ACROSS = 100_000
"""Sites that are far apart share one grid, most of which is not stored."""
_TILE_PIXELS = 1500
_TIFF_SIGNATURES = (b"II", b"MM")


@dataclass(frozen=True)
class GroundTile:
    west_m: int
    north_m: int
    elevation_m: Metres
    """Rows from north to south. NaN where it is unknown."""


class Ground:
    """Tiles on one grid, whose pixels' edges are whole multiples of their size."""

    def __init__(self, client: Client, areas: list[Area], territory: Territory, scratch: Path) -> None:
        self.epsg = territory.epsg
        self.tiles: list[GroundTile] = []
        self._client, self._scratch = client, scratch
        self._has_lidar = territory.name == "mainland"
        self._layers_used: set[str] = set()
        self._areas = areas
        self.pixel_m = _pixel_size_m([area.box_in(self.epsg) for area in areas])

    def download(self) -> None:
        wanted = [self._tile_boxes(area.box_in(self.epsg)) for area in self._areas]
        for area, tile_boxes in zip(self._areas, wanted, strict=True):
            for box in tile_boxes:
                counted(len(self.tiles), sum(map(len, wanted)))
                self.tiles.append(GroundTile(int(box[0]), int(box[3]), self._best_elevations_m(box)))
            if all(np.isnan(tile.elevation_m).all() for tile in self.tiles[-len(tile_boxes) :]):
                raise ServiceFailure(self._client.service, "no_ground", position=area.position)

    @property
    def attribution(self) -> str:
        products = ", ".join(name for layer, name in _PRODUCTS.items() if layer in self._layers_used)
        return f"© IGN, {products} (Licence Ouverte)"

    @property
    def unknown_share(self) -> float:
        unknown = sum(np.isnan(tile.elevation_m).sum() for tile in self.tiles)
        return float(unknown / sum(tile.elevation_m.size for tile in self.tiles))

    def _tile_boxes(self, box: Box) -> list[Box]:
        west, south = (math.floor(edge / self.pixel_m) * self.pixel_m for edge in box[:2])
        east, north = (math.ceil(edge / self.pixel_m) * self.pixel_m for edge in box[2:])
        side_m = _TILE_PIXELS * self.pixel_m
        return [
            (left, bottom, min(left + side_m, east), min(bottom + side_m, north))
            for left in range(west, east, side_m)
            for bottom in range(south, north, side_m)
        ]

    def _best_elevations_m(self, box: Box) -> Metres:
        if not self._has_lidar:
            return self._elevations_m(_RGE_ALTI, box)
        lidar_m = self._elevations_m(_LIDAR, box)
        if not np.isnan(lidar_m).any():
            return lidar_m
        older_m = self._elevations_m(_RGE_ALTI, box)
        # A server that resamples may blend its mark for no data into the pixels beside a gap.
        is_doubtful = binary_dilation(np.isnan(lidar_m), np.ones((3, 3), dtype=bool))
        return np.where(is_doubtful & ~np.isnan(older_m), older_m, lidar_m)

    def _elevations_m(self, layer: str, box: Box) -> Metres:
        west, south, east, north = box
        columns, rows = round((east - west) / self.pixel_m), round((north - south) / self.pixel_m)
        query = {
            "SERVICE": "WMS",
            "VERSION": "1.3.0",
            "REQUEST": "GetMap",
            "LAYERS": layer,
            "STYLES": "",
            "CRS": f"EPSG:{self.epsg}",
            "BBOX": ",".join(map(str, box)),
            "WIDTH": columns,
            "HEIGHT": rows,
            "FORMAT": "image/geotiff",
        }
        image = self._client.content(PATH, query)
        if not image.startswith(_TIFF_SIGNATURES):
            raise ServiceFailure(self._client.service, "bad_image")
        path = self._scratch / "reply.tif"
        path.write_bytes(image)
        try:
            raster = describe_raster(path, parse_crs(self.epsg))
            corners_m = raster.to_world[:2] @ [[0, columns], [0, rows], [1, 1]]
            is_in_place = np.allclose(corners_m, [[west, east], [north, south]], rtol=0, atol=self.pixel_m)
            with raster.open() as dataset:
                is_picture = dataset.dtypes[0] == "uint8"
                if is_picture or not is_in_place or (raster.columns, raster.rows) != (columns, rows):
                    raise InputError
                elevation_m = raster.read(dataset, slice(0, rows), slice(0, columns))
        except InputError:
            raise ServiceFailure(self._client.service, "bad_image") from None
        if not np.isnan(elevation_m).all():
            self._layers_used.add(layer)
        return elevation_m


def _pixel_size_m(boxes: list[Box]) -> int:
    """The finest that keeps the download and the file small."""
    west, south, east, north = np.transpose(boxes)
    size_m2 = np.sum((east - west) * (north - south))
    across_m = max(east.max() - west.min(), north.max() - south.min())
    least_m = max(math.sqrt(size_m2 / _MOST_PIXELS), across_m / _MOST_PIXELS_ACROSS)
    return next((size_m for size_m in _PIXEL_SIZES_M if size_m >= least_m), _PIXEL_SIZES_M[-1])
