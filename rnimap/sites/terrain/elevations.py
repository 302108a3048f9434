"""The ground's elevation, from raster models: how low and how high it can be near any point."""

import threading
from collections.abc import Sequence
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from rnimap.common.arrays import Floats, Mask, Metres
from rnimap.common.crs import parse_crs
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.formats.rasters import Raster, describe_raster
from rnimap.readers.sources import InputFile, as_list
from rnimap.readers.vicinity import Vicinity
from rnimap.sites.terrain.box_bounds import summaries
from rnimap.sites.terrain.georeference import Georeference
from rnimap.sites.terrain.pixels import HOLE, KNOWN, LOWEST, MINUS_HIGHEST, STATE, Mosaic, Pixels

_POINTS_AT_ONCE = 20_000
_SEAM_DEG = 1e-6
"""Tiles abut if the gap between them is narrower than about twice this: 20 cm."""


class Terrain:
    """Pixels are read when they are first needed. Threads may share it."""

    def __init__(self, tiles: list[Raster], inputs: list[InputFile]) -> None:
        self.inputs = inputs
        self.notes = [note for tile in tiles for note in tile.notes]
        self._mosaics: list[Mosaic] = []
        for tile in tiles:
            if not any(mosaic.take_in(tile) for mosaic in self._mosaics):
                self._mosaics.append(Mosaic(tile))
        self._georeferences = [Georeference(mosaic) for mosaic in self._mosaics]
        self._pixels = Pixels()
        self._outline_lock = threading.Lock()

    def elevation_range_m(self, lon: ArrayLike, lat: ArrayLike, radius_m: ArrayLike) -> tuple[Metres, Metres]:
        """The lowest and highest ground within `radius_m` of each point; -inf and inf where some of it is unknown.

        The bounds hold both if each pixel is level and if the ground is bilinear between pixel centres. As the radius
        shrinks, they tend to those two values. Where tiles overlap, they cover all of them.
        """
        shaped = np.broadcast_arrays(lon, lat, radius_m)
        discs = Vicinity(*(each.astype(float).ravel() for each in shaped))
        lowest_m = np.full(len(discs), -np.inf)
        highest_m = np.full(len(discs), np.inf)
        for start in range(0, len(discs), _POINTS_AT_ONCE):
            batch = slice(start, start + _POINTS_AT_ONCE)
            summary, is_whole = self._survey(discs.take(batch))
            lowest_m[batch][is_whole] = summary[is_whole, LOWEST]
            highest_m[batch][is_whole] = -summary[is_whole, MINUS_HIGHEST]
        return lowest_m.reshape(shaped[0].shape), highest_m.reshape(shaped[0].shape)

    def _survey(self, discs: Vicinity) -> tuple[Floats, Mask]:
        """A summary of what is known of each disc, and whether all of it is known."""
        summary = np.full((len(discs), 3), np.nan)
        is_whole = np.zeros(len(discs), dtype=bool)
        for mosaic, georeference in zip(self._mosaics, self._georeferences, strict=True):
            with np.errstate(invalid="ignore"):  # a point that the projection cannot show falls outside
                rows = np.flatnonzero(georeference.may_reach(discs.lon, discs.lat, discs.radius_m))
                if not len(rows):
                    continue
                near = discs.take(rows)
                found = summaries(self._pixels, mosaic, *georeference.boxes(near.lon, near.lat, near.radius_m))
            summary[rows] = np.fmin(summary[rows], found)
            is_whole[rows] |= found[:, STATE] == KNOWN
        # A disc that leaves one grid, and meets no hole, may still lie within the grids taken together.
        at_edge = ~is_whole & (summary[:, STATE] != HOLE) & ~np.isnan(summary[:, LOWEST])
        if at_edge.any():
            is_whole[at_edge] = self._lie_within_tiles(discs.take(at_edge))
        return summary, is_whole

    def _lie_within_tiles(self, discs: Vicinity) -> Mask:
        """Whether the tiles together hold each disc, which may lie across two grids or close to the edge of one."""
        polygons = discs.polygons(16)
        with self._outline_lock:  # GEOS builds a prepared shape's index as it is used
            return np.asarray(shapely.covers(self._outline, polygons))

    @cached_property
    def _outline(self) -> shapely.Geometry:
        """What all the tiles cover. Widening and narrowing it again closes the seams between them."""
        widened = shapely.buffer([each.outline() for each in self._georeferences], _SEAM_DEG, join_style="mitre")
        outline = shapely.union_all(widened).buffer(-_SEAM_DEG, join_style="mitre")
        shapely.prepare(outline)
        return outline

    def note_gaps(self, vicinity: Vicinity) -> None:
        """Warn of the antennas round which the ground is not all known."""
        summary, is_whole = self._survey(vicinity)
        if np.isnan(summary[:, LOWEST]).all():
            self.notes.append(Note("raster_far", warning=True))
        elif not is_whole.all():
            first = vicinity.take(np.argmin(is_whole))
            values = {"count": int((~is_whole).sum()), "position": f"{first.lat:.5f}, {first.lon:.5f}"}
            self.notes.append(Note("raster_gaps", values, warning=True))


def read_terrain(
    paths: str | PathLike[str] | Sequence[str | PathLike[str]],
    input_crs: Any,
    lon: ArrayLike,
    lat: ArrayLike,
    radius_m: ArrayLike,
) -> Terrain:
    """The model in these tiles, checked over the discs. `input_crs` serves the files that name none."""
    fallback_crs = None if input_crs is None else parse_crs(input_crs)
    files = []
    for path in as_list(paths):
        if not isinstance(path, str | PathLike):
            raise InputError(say("raster.not_a_path", kind=type(path).__name__))
        files.append(Path(path))
    each_once = {path.resolve(): path for path in files}.values()
    tiles = [describe_raster(path, fallback_crs) for path in each_once]
    inputs = [InputFile.at(tile.path, is_named=True) for tile in tiles]
    terrain = Terrain(tiles, inputs + [InputFile.at(path) for tile in tiles for path in tile.companions])
    if len(vicinity := Vicinity.of(lon, lat, radius_m)):
        terrain.note_gaps(vicinity)
    return terrain
