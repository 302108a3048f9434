"""Reading windows of an elevation model: GeoTIFF, ESRI ASCII grid or SRTM .hgt.

GDAL gets one driver, chosen here, and may not look beside the file: a mask or an overview there could be a virtual
raster that opens a URL. The companions (.prj, .tfw, .aux.xml, .msk) are found and read here instead.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pyproj

from rnimap.common.arrays import Floats, Mask, Metres
from rnimap.common.crs import parse_crs
from rnimap.common.errors import InputError, quoted
from rnimap.common.files import MOST_INPUT_BYTES, read_start
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.common.unpacking import Unpacked
from rnimap.readers.formats.ascii_grids import is_ascii_grid, refuse_incomplete_grid
from rnimap.readers.formats.raster_companions import Companions, crs_in
from rnimap.readers.other_formats import refuse_unread_format

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GDAL_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "AAIGRID_DATATYPE": "Float64",
}
_USUAL_NO_DATA = (-9999, -32767, -32768, -99999)
_POSSIBLE_NO_DATA = (0, -1, -9, -99, -100, 255, 32767, 65535)
"""These also stand for no data in files that do not declare it, but they can be true values too."""
_HIGHEST_SHORE_M = 50.0
"""Such a value is true if some ground near it comes within this of it, as a shore does to the sea at 0."""
_SHORE_WITHIN_PIXELS = 256
_LOWEST_GROUND_M = -500
_HIGHEST_GROUND_M = 9000
"""Beyond the Dead Sea's shore and Everest."""
_COARSEST_PIXEL_DEG = 0.1
"""A file with no CRS and larger pixels is not in degrees: they would be over 10 km wide."""
_METRES_IN = {
    r"|m|met(er|re)s?|unknown|unspecified": 1.0,
    r"ft|f(oo|ee)t|international f(oo|ee)t": 0.3048,
    r"us.?(survey.)?(ft|f(oo|ee)t)|(ft|foot).?us": 1200 / 3937,
    r"dm|decimet(er|re)s?": 0.1,
    r"cm|centimet(er|re)s?": 0.01,
    r"mm|millimet(er|re)s?": 0.001,
}


@dataclass(frozen=True)
class Raster:
    path: Path
    """As the user named it."""
    plain: Unpacked
    """The file to open. If it is a copy out of an archive, it lasts as long as this object."""
    driver: str
    crs: pyproj.CRS
    to_world: Floats
    """The 3 × 3 matrix from (column, row, 1) to (x, y, 1). Pixel corners are whole numbers."""
    columns: int
    rows: int
    no_data: tuple[float, ...]
    scale_m: float
    offset_m: float
    mask: Path | None
    """A GeoTIFF beside it, which is 0 where there is no data."""
    companions: list[Path] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def open(self) -> Any:
        with _named(self.path), _gdal() as rasterio:
            return rasterio.open(self.plain.path.resolve(), driver=self.driver)

    def read(self, dataset: Any, rows: slice, columns: slice) -> Metres:
        """Elevations from the opened file, NaN where there is no data."""
        stored, elevation_m = self._read_window(dataset, rows, columns)
        for mark in _POSSIBLE_NO_DATA:
            is_mark = (stored == mark) & ~np.isnan(elevation_m)
            if is_mark.any() and self._stands_apart(dataset, rows, columns, mark):
                elevation_m[is_mark] = np.nan
        return elevation_m

    def _stands_apart(self, dataset: Any, rows: slice, columns: slice, mark: int) -> bool:
        """Whether a value is far from all the other ground in and round a window, as the 0 round a clipped model is."""
        margin = _SHORE_WITHIN_PIXELS
        wider_rows = slice(max(rows.start - margin, 0), min(rows.stop + margin, self.rows))
        wider_columns = slice(max(columns.start - margin, 0), min(columns.stop + margin, self.columns))
        stored, elevation_m = self._read_window(dataset, wider_rows, wider_columns)
        others_m = elevation_m[(stored != mark) & ~np.isnan(elevation_m)]
        mark_m = mark * self.scale_m + self.offset_m
        return len(others_m) > 0 and bool(np.abs(others_m - mark_m).min() > _HIGHEST_SHORE_M)

    def _read_window(self, dataset: Any, rows: slice, columns: slice) -> tuple[Floats, Metres]:
        """The values as stored, and as elevations with NaN wherever the file shows that there is no data."""
        window = ((rows.start, rows.stop), (columns.start, columns.stop))
        with _named(self.path), _gdal() as rasterio:
            band = dataset.read(1, window=window, masked=True)
            is_marked = np.ma.getmaskarray(band) | _is_transparent(dataset, window, band.data)
            if self.mask:
                with rasterio.open(self.mask.resolve(), driver="GTiff") as mask:
                    is_marked |= mask.read(1, window=window) == 0
        with np.errstate(all="ignore"):
            elevation_m = band.data.astype(float) * self.scale_m + self.offset_m
            # A declared value such as -99.9 matches only once it is rounded as the pixels are.
            is_marked |= np.isin(band.data.astype(np.float32), np.array(self.no_data, dtype=np.float32))
        is_ground = (elevation_m > _LOWEST_GROUND_M) & (elevation_m < _HIGHEST_GROUND_M)
        return band.data, np.where(is_ground & ~is_marked, elevation_m, np.nan)


def _is_transparent(dataset: Any, window: Any, stored: Floats) -> Mask:
    """By the second band. GDAL itself heeds one only if it is marked as alpha, and holds bytes or 16-bit integers."""
    if dataset.count < 2:
        return np.zeros(stored.shape, dtype=bool)
    is_blank = ~(dataset.read(2, window=window) > 0)
    return np.asarray(is_blank if dataset.colorinterp[1].name == "alpha" else is_blank & (stored == 0))


@contextmanager
def _named(path: Path) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(say("file.named", file=path, message=error)) from None


@contextmanager
def _gdal() -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise InputError(say("raster.needs_extra")) from None
    try:
        with rasterio.Env(**_GDAL_SETTINGS), warnings.catch_warnings():
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)  # a companion may say where
            yield rasterio
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
        raise InputError(say("raster.unreadable", reason=error.__cause__ or error)) from None


def describe_raster(path: Path, fallback_crs: pyproj.CRS | None) -> Raster:
    """Where a file lies and what its values mean. No pixel is read."""
    read_start(path)  # its errors name the file already
    with _named(path):
        plain = Unpacked(path, MOST_INPUT_BYTES)
        driver = _driver(plain.path)
        if driver == "AAIGrid":
            refuse_incomplete_grid(plain.path)
        with _gdal() as rasterio, rasterio.open(plain.path.resolve(), driver=driver) as dataset:
            return _described(dataset, path, plain, fallback_crs)


def _described(dataset: Any, path: Path, plain: Unpacked, fallback_crs: pyproj.CRS | None) -> Raster:
    if dataset.count > 2 or dataset.dtypes[0].startswith("complex"):
        raise InputError(say("raster.picture"))
    companions = Companions(plain.path)
    notes: list[Note] = []
    to_world = _to_world(dataset, companions)
    full_crs = _stated_crs(dataset, companions)
    if full_crs is None:
        full_crs = _assumed_crs(to_world, dataset.width, dataset.height, fallback_crs)
        if fallback_crs and full_crs is not fallback_crs:
            notes.append(Note("degrees", {"file": str(path)}, warning=True))
    crs = parse_crs(full_crs)

    vertical_unit = next((axis.unit_name for axis in full_crs.axis_info if axis.direction == "up"), None)
    unit = companions.recorded.get("UnitType") or dataset.units[0] or vertical_unit or companions.z_unit()
    if not unit and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        notes.append(Note("raster_unit_assumed", {"file": str(path)}, warning=True))
    unit_m = _metres_in(unit or "")

    mask = companions.mask()
    if mask and not _fits_as_mask(mask, dataset):
        notes.append(Note("raster_mask_unread", {"file": str(mask)}, warning=True))
        mask = None
    declared = [companions.recorded_number("NoDataValue", np.nan), *companions.recorded_numbers("NODATA_VALUES")[:1]]
    return Raster(
        path=path,
        plain=plain,
        driver=dataset.driver,
        crs=crs,
        to_world=to_world,
        columns=dataset.width,
        rows=dataset.height,
        no_data=(*_USUAL_NO_DATA, *declared),
        scale_m=unit_m * companions.recorded_number("Scale", dataset.scales[0]),
        offset_m=unit_m * companions.recorded_number("Offset", dataset.offsets[0]),
        mask=mask,
        companions=_as_the_user_has_them(companions.used, path, plain),
        notes=notes,
    )


def _as_the_user_has_them(companions: list[Path], path: Path, plain: Unpacked) -> list[Path]:
    """Those of a packed raster are copies, of files that lie either beside the archive or in it."""
    if not plain.is_copy:
        return companions
    return [beside for each in companions if (beside := path.with_name(each.name)).is_file()]


def _driver(path: Path) -> str:
    start = read_start(path)
    if start.startswith(_TIFF_SIGNATURES):
        return "GTiff"
    if is_ascii_grid(start):
        return "AAIGrid"
    if path.suffix.lower() != ".hgt":
        refuse_unread_format(start)
        raise InputError(say("raster.asc_header" if path.suffix.lower() == ".asc" else "raster.other_format"))
    if not re.match(r"(?i)[NS]\d\d[EW]\d{3}", path.name):
        raise InputError(say("raster.hgt_name"))
    return "SRTMHGT"


def _to_world(dataset: Any, companions: Companions) -> Floats:
    """In GDAL's order: a GeoTIFF's .aux.xml, then the file itself, then a world file."""
    to_world = companions.recorded_to_world() if dataset.driver == "GTiff" else None
    if to_world is None and not dataset.transform.is_identity:
        to_world = np.reshape(dataset.transform, (3, 3))
    if to_world is None:
        to_world = companions.world_file_to_world()
    if to_world is None or not np.isfinite(to_world).all() or not np.linalg.det(to_world):
        raise InputError(say("raster.no_position"))
    return to_world


def _stated_crs(dataset: Any, companions: Companions) -> pyproj.CRS | None:
    """In GDAL's order: the .aux.xml comes first for a GeoTIFF, and last for other formats."""
    recorded = crs_in(companions.recorded.get("SRS", ""))
    own = [crs_in(dataset.crs.to_wkt()) if dataset.crs else None, companions.crs()]
    candidates = [recorded, *own] if dataset.driver == "GTiff" else [*own, recorded]
    return next((crs for crs in candidates if crs and not crs.is_engineering), None)


def _assumed_crs(to_world: Floats, columns: int, rows: int, fallback: pyproj.CRS | None) -> pyproj.CRS:
    """--input-crs may be meant for another file of the run, so a projected one yields to an extent in degrees."""
    x, y = to_world[:2] @ np.array([[0, columns], [0, rows], [1, 1]])
    # Longitudes may run to 360°, and the edge of a tile lies a little beyond its last pixel's centre.
    fits_degrees = (np.abs(x) <= 361).all() and (np.abs(y) <= 91).all()
    is_degrees = fits_degrees and np.abs(to_world[:2, :2]).max() < _COARSEST_PIXEL_DEG
    if fallback and (fallback.is_geographic or not is_degrees):
        return fallback
    if not is_degrees:
        raise InputError(say("position.no_crs"))
    return parse_crs(4326)


def _fits_as_mask(path: Path, dataset: Any) -> bool:
    if not read_start(path).startswith(_TIFF_SIGNATURES):
        return False
    with _gdal() as rasterio, rasterio.open(path.resolve(), driver="GTiff") as mask:
        return bool(mask.shape == dataset.shape)


def _metres_in(unit: str) -> float:
    for spellings, metres in _METRES_IN.items():
        if re.fullmatch(spellings, unit.strip().lower()):
            return metres
    raise InputError(say("raster.unknown_unit", unit=quoted(unit)))
