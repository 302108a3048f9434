"""The small files beside a raster, which may say where it lies and what its values mean."""

import re
from functools import cached_property
from pathlib import Path

import numpy as np
import pyproj
from defusedxml import ElementTree

from rnimap.common.arrays import Floats
from rnimap.common.errors import InputError
from rnimap.common.files import read_side_file
from rnimap.common.language import say

_POSITIONS_BY_CONTROL_POINTS = ("GCPList", "SourceGCPs")
"""GDAL's and ArcGIS's ways of recording a raster that was fitted to the map by hand."""


def crs_in(text: str) -> pyproj.CRS | None:
    """None if there is no text, or if it is in ArcInfo's old form, which GDAL reads."""
    try:
        return pyproj.CRS.from_user_input(text) if re.match(r"(?i)\s*(\w+\[|epsg:|\+proj)", text) else None
    except pyproj.exceptions.CRSError:
        return None


class Companions:
    """Errors do not name the raster."""

    def __init__(self, raster: Path) -> None:
        self._raster = raster
        self.used: list[Path] = []

    @cached_property
    def recorded(self) -> dict[str, str]:
        """What a GIS has recorded in the .aux.xml, on the raster and its first band. It overrides the file itself."""
        text = self._text(f"{self._raster.suffix}.aux.xml")
        try:
            root = ElementTree.fromstring(text or "<none/>")
        except (ElementTree.ParseError, ValueError) as error:
            raise self._unreadable(error) from None
        found = {each.tag: each.text for each in (*root, *root.findall("PAMRasterBand[@band='1']/*")) if each.text}
        found |= {"NODATA_VALUES": root.findtext("Metadata/MDI[@key='NODATA_VALUES']", "")}
        has_control_points = any(root.find(f".//{{*}}{tag}") is not None for tag in _POSITIONS_BY_CONTROL_POINTS)
        if has_control_points and "GeoTransform" not in found:
            raise InputError(say("raster.control_points", companion=self.used[-1].name))
        return found

    def recorded_numbers(self, name: str) -> list[float]:
        try:
            return [float(each) for each in (self.recorded.get(name) or "").replace(",", " ").split()]
        except ValueError as error:
            raise self._unreadable(error) from None

    def recorded_number(self, name: str, otherwise: float) -> float:
        numbers = self.recorded_numbers(name)
        if len(numbers) > 1:
            raise self._unreadable(name)
        return numbers[0] if numbers else otherwise

    def recorded_to_world(self) -> Floats | None:
        if not (numbers := self.recorded_numbers("GeoTransform")):
            return None
        if len(numbers) != 6:
            raise self._unreadable("GeoTransform")
        x, x_per_column, x_per_row, y, y_per_column, y_per_row = numbers
        return np.array([[x_per_column, x_per_row, x], [y_per_column, y_per_row, y], [0, 0, 1]])

    def world_file_to_world(self) -> Floats | None:
        lines = self._text(".tfw", ".tifw", ".tiffw", ".wld").replace(",", ".").split()
        try:
            x_per_column, y_per_column, x_per_row, y_per_row, x, y = map(float, lines)
        except ValueError:
            return None
        from_centres = np.array([[x_per_column, x_per_row, x], [y_per_column, y_per_row, y], [0, 0, 1]])
        # A world file's origin is the centre of the first pixel, and not its corner.
        return np.asarray(from_centres @ np.array([[1, 0, -0.5], [0, 1, -0.5], [0, 0, 1]]))

    def crs(self) -> pyproj.CRS | None:
        return crs_in(self._text(".prj"))

    def z_unit(self) -> str | None:
        found = re.search(r"(?im)^Zunits\s+(?!NO\b)(\w+)", self._text(".prj"))
        return found[1] if found else None

    def mask(self) -> Path | None:
        return self._find(f"{self._raster.suffix}.msk")

    def _find(self, *endings: str) -> Path | None:
        for ending in (*endings, *map(str.upper, endings)):
            if (path := self._raster.with_suffix(ending)).is_file():
                if path not in self.used:
                    self.used.append(path)
                return path
        return None

    def _text(self, *endings: str) -> str:
        path = self._find(*endings)
        return read_side_file(path) if path else ""

    def _unreadable(self, reason: object) -> InputError:
        return InputError(say("raster.bad_companion", companion=f"{self._raster.name}.aux.xml", reason=reason))
