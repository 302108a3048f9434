"""Reading windows of an elevation model: GeoTIFF, ESRI ASCII grid or SRTM .hgt.

GDAL gets one driver, chosen here, and may not look beside the file: a mask or an overview there could be a virtual
raster that opens a URL. The plain companions (.prj, .tfw, .aux.xml) are read here instead.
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
from defusedxml import ElementTree

from rnimap.common.arrays import Floats, Metres
from rnimap.common.crs import parse_crs
from rnimap.common.errors import InputError, quoted
from rnimap.common.files import read_side_file, read_start
from rnimap.common.language import say
from rnimap.common.notes import Note

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GDAL_SETTINGS = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GTIFF_REPORT_COMPD_CS": "YES",
    "AAIGRID_DATATYPE": "Float64",
}
_USUAL_NO_DATA = (-9999, -32767, -32768, -99999)
_LOWEST_GROUND_M, _HIGHEST_GROUND_M = -500, 9000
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
    driver: str
    crs: pyproj.CRS
    to_world: Floats
    """The 3 × 3 matrix from (column, row, 1) to (x, y, 1). Pixel corners are whole numbers."""
    columns: int
    rows: int
    no_data: tuple[float, ...]
    scale_m: float
    offset_m: float
    companions: list[Path] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def open(self) -> Any:
        with _gdal(self.path) as rasterio:
            return rasterio.open(self.path.resolve(), driver=self.driver)

    def read(self, dataset: Any, rows: slice, columns: slice) -> Metres:
        """Elevations from the opened file, NaN where there is no data."""
        with _gdal(self.path):
            stored = dataset.read(1, window=((rows.start, rows.stop), (columns.start, columns.stop)), masked=True)
        with np.errstate(all="ignore"):
            elevation_m = stored.data.astype(float) * self.scale_m + self.offset_m
        is_ground = (elevation_m > _LOWEST_GROUND_M) & (elevation_m < _HIGHEST_GROUND_M)
        is_marked = np.ma.getmaskarray(stored) | np.isin(stored.data, self.no_data)
        return np.where(is_ground & ~is_marked, elevation_m, np.nan)


@contextmanager
def _gdal(path: Path) -> Iterator[Any]:
    try:
        import rasterio
    except ImportError:
        raise InputError(say("raster.needs_extra")) from None
    try:
        with rasterio.Env(**_GDAL_SETTINGS):
            yield rasterio
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError) as error:
        raise InputError(say("raster.unreadable", file=path, reason=error.__cause__ or error)) from None


def describe_raster(path: Path, fallback_crs: pyproj.CRS | None) -> Raster:
    """Where a file lies and what its values mean. No pixel is read."""
    driver, companions = _driver(path), _Companions(path)
    with _gdal(path) as rasterio, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # a missing position is refused below
        with rasterio.open(path.resolve(), driver=driver) as dataset:
            if dataset.count > 2 or dataset.dtypes[0].startswith("complex"):
                raise InputError(say("raster.picture", file=path))
            own_crs = _from_wkt(dataset.crs.to_wkt()) if dataset.crs else None
            to_world = companions.to_world() if dataset.transform.is_identity else np.reshape(dataset.transform, (3, 3))
            size = dataset.width, dataset.height
            scale, offset, unit = dataset.scales[0], dataset.offsets[0], dataset.units[0]
    if to_world is None or not np.isfinite(to_world).all() or not np.linalg.det(to_world):
        raise InputError(say("raster.no_position", file=path))
    stated = companions.statements()
    candidates = [_from_wkt(stated.get("SRS", "")), own_crs, companions.crs()]
    full_crs = next((crs for crs in candidates if crs and not crs.is_engineering), None)
    notes: list[Note] = []
    if full_crs is None:
        full_crs = _assumed_crs(path, to_world, size, fallback_crs, notes)
    crs = parse_crs(full_crs)
    vertical_units = [axis.unit_name for axis in full_crs.axis_info if axis.direction == "up"]
    unit = stated.get("UnitType") or unit or next(iter(vertical_units), None) or companions.z_unit()
    if not unit and crs.is_projected and crs.axis_info[0].unit_conversion_factor != 1:
        notes.append(Note("raster_unit_assumed", {"file": str(path)}, warning=True))
    try:
        scale, offset = float(stated.get("Scale", scale)), float(stated.get("Offset", offset))
        no_data = (*_USUAL_NO_DATA, float(stated.get("NoDataValue", "nan")))
    except ValueError as error:
        raise InputError(say("raster.unreadable", file=companions.used[-1], reason=error)) from None
    unit_m = _metres_in(unit or "", path)
    return Raster(path, driver, crs, to_world, *size, no_data, scale * unit_m, offset * unit_m, companions.used, notes)


def _driver(path: Path) -> str:
    start = read_start(path)
    if start.startswith(_TIFF_SIGNATURES):
        return "GTiff"
    if re.match(rb"(?i)(ncols|nrows|[xy]llc\w+|cellsize)\s", start):
        return "AAIGrid"
    if path.suffix.lower() == ".asc":
        raise InputError(say("raster.asc_header", file=path))
    if path.suffix.lower() != ".hgt":
        raise InputError(say("raster.other_format", file=path))
    if not re.match(r"(?i)[NS]\d\d[EW]\d{3}", path.name):
        raise InputError(say("raster.hgt_name", file=path))
    return "SRTMHGT"


def _assumed_crs(
    path: Path, to_world: Floats, size: tuple[int, int], fallback: pyproj.CRS | None, notes: list[Note]
) -> pyproj.CRS:
    corners = to_world[:2] @ np.array([[0, size[0]], [0, size[1]], [1, 1]])
    is_degrees = (np.abs(corners) <= [[361], [91]]).all() and np.abs(to_world[:2, :2]).max() < 0.1
    if fallback and (fallback.is_geographic or not is_degrees):
        return fallback
    if not is_degrees:
        raise InputError(say("file.named", file=path, message=say("position.no_crs")))
    notes += [Note("degrees", {"file": str(path)}, warning=True)] * bool(fallback)
    return parse_crs(4326)


def _from_wkt(text: str) -> pyproj.CRS | None:
    try:
        return pyproj.CRS.from_wkt(text)
    except pyproj.exceptions.CRSError:
        return None  # absent, or in ArcInfo's old form, which GDAL reads


def _metres_in(unit: str, path: Path) -> float:
    for spellings, metres in _METRES_IN.items():
        if re.fullmatch(spellings, unit.strip().lower()):
            return metres
    raise InputError(say("raster.unknown_unit", file=path, unit=quoted(unit)))


class _Companions:
    """The small text files beside a raster."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self.used: list[Path] = []

    def _text(self, *endings: str) -> str:
        for ending in (*endings, *map(str.upper, endings)):
            if (path := self._path.with_suffix(ending)).is_file():
                self.used += [path] * (path not in self.used)
                return read_side_file(path)
        return ""

    def to_world(self) -> Floats | None:
        """From a world file, whose origin is the centre of the first pixel."""
        try:
            a, d, b, e, x, y = map(float, self._text(".tfw", ".tifw", ".wld").replace(",", ".").split())
        except ValueError:
            return None
        return np.array([[a, b, x - (a + b) / 2], [d, e, y - (d + e) / 2], [0, 0, 1]])

    def statements(self) -> dict[str, str]:
        """What a GIS has recorded about the raster, which overrides the file itself."""
        text = self._text(f"{self._path.suffix}.aux.xml")
        try:
            root = ElementTree.fromstring(text or "<none/>")
        except (ElementTree.ParseError, ValueError) as error:
            raise InputError(say("raster.unreadable", file=self.used[-1], reason=error)) from None
        return {each.tag: each.text for each in (*root, *root.findall("PAMRasterBand[@band='1']/*")) if each.text}

    def crs(self) -> pyproj.CRS | None:
        return _from_wkt(self._text(".prj"))

    def z_unit(self) -> str | None:
        found = re.search(r"(?im)^Zunits\s+(?!NO\b)(\w+)", self._text(".prj"))
        return found[1] if found else None
