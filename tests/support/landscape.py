"""Buildings and terrain models round the origin of `build`."""

import numpy as np
import pytest
from build import PARIS, polygon

LOCAL_CRS = f"+proj=aeqd +lon_0={PARIS[0]} +lat_0={PARIS[1]} +datum=WGS84"


def box(east_m, north_m, side_m=10, **properties):
    return polygon(
        [(east_m + side_m * dx, north_m + side_m * dy) for dx, dy in ((0, 0), (1, 0), (1, 1), (0, 1))], **properties
    )


def raster(folder, elevation_m, pixel_m=0.5, half_m=60):
    """A GeoTIFF of a function of east and north."""
    rasterio = pytest.importorskip("rasterio")
    along = np.arange(-half_m, half_m, pixel_m) + pixel_m / 2
    values = np.broadcast_to(elevation_m(along[None], along[::-1, None]), (len(along),) * 2).astype("float32")
    grid = {
        "width": len(along),
        "height": len(along),
        "transform": rasterio.Affine(pixel_m, 0, -half_m, 0, -pixel_m, half_m),
    }
    with rasterio.open(
        folder / "ground.tif", "w", count=1, dtype="float32", crs=LOCAL_CRS, nodata=-9999, **grid
    ) as file:
        file.write(values, 1)
    return folder / "ground.tif"
