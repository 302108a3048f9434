"""What a fetched file says about itself: where it came from, when, whom to credit, and the area that it covers."""

from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Self

import pyogrio
import shapely

from rnimap.common.errors import InputError
from rnimap.common.files import read_start
from rnimap.common.notes import Note
from rnimap.field.geometry.discs import Discs
from rnimap.readers.formats.gis import gdal_reading
from rnimap.readers.formats.rasters import describe_raster
from rnimap.readers.sources import InputFile
from rnimap.readers.vicinity import Vicinity
from rnimap.study.calculation import Calculation
from rnimap.study.surroundings import neighbourhoods

_GEOPACKAGE_SIGNATURE = b"SQLite format 3"
_TIFF_SIGNATURE = b"II"


@dataclass(frozen=True)
class Provenance:
    source: str
    """The address of each service that was asked."""
    attribution: str
    fetched: datetime
    area: shapely.Geometry
    """In WGS 84, with longitudes that run on past 180°."""

    def as_metadata(self) -> dict[str, str]:
        return {
            "SOURCE": self.source,
            "ATTRIBUTION": self.attribution,
            "DATE": self.fetched.isoformat(),
            "RNIMAP_AREA": shapely.to_wkt(self.area),
        }

    @classmethod
    def of_file(cls, path: Path) -> Self | None:
        """None for a file that was not fetched, or cannot be read."""
        try:
            said = _metadata(path)
            fetched = datetime.fromisoformat(said["DATE"])
            area = shapely.make_valid(shapely.from_wkt(said["RNIMAP_AREA"]))
            return cls(said["SOURCE"], said["ATTRIBUTION"], fetched, area)
        except (KeyError, ValueError, RuntimeError, InputError, shapely.errors.ShapelyError):
            return None


def _metadata(path: Path) -> dict[str, str]:
    start = read_start(path) if path.is_file() else b""
    if start.startswith(_GEOPACKAGE_SIGNATURE):
        with gdal_reading(str(path)):
            return dict(pyogrio.read_info(path.resolve(), layer=0)["layer_metadata"] or {})
    if start.startswith(_TIFF_SIGNATURE):
        with describe_raster(path, None).open() as dataset:
            return dict(dataset.tags())
    return {}


@lru_cache(maxsize=64)  # the editor asks again at each change; a file that changes has another checksum
def _of_input(file: InputFile) -> Provenance | None:
    return Provenance.of_file(file.path) if file.path else None


def provenances(files: list[InputFile]) -> list[Provenance]:
    """Of those among the files that were fetched."""
    return [found for file in files if (found := _of_input(file))]


def reading_reach(calculation: Calculation, with_zones: bool = True) -> Vicinity:
    """Where a run reads buildings: round each site and, when it is given heights, under all its zones."""
    zones = [calculation.footprint(level).discs for level in calculation.settings.levels if with_zones]
    return Vicinity.of(*Discs.join([neighbourhoods(calculation.inventory), *zones]).as_circles())


def coverage_notes(calculation: Calculation) -> list[Note]:
    """An antenna that was moved or strengthened since the fetch may now reach roofs that no file holds."""
    fetched = provenances(calculation.surroundings.building_inputs)
    if not fetched:
        return []
    reach = reading_reach(calculation, with_zones=calculation.settings.heights is not None)
    is_covered = shapely.covers(shapely.union_all([each.area for each in fetched]), reach.polygons(32))
    if is_covered.all():
        return []
    first = reach.take(is_covered.argmin())
    return [Note("beyond_fetched", {"position": f"{first.lat:.5f}, {first.lon:.5f}"}, warning=True)]
