"""The library's entry points, from sites to zones, verdicts and files."""

from collections.abc import Iterable, Sequence
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import geopandas as gpd

from rnimap.common.language import language
from rnimap.outputs.layers import Layers
from rnimap.outputs.output_options import OutputOptions, chosen_language, tile_urls
from rnimap.outputs.record import study_remarks
from rnimap.outputs.write import write_outputs
from rnimap.readers.sources import Source
from rnimap.sites.inventory import Sites
from rnimap.sites.reading_options import ReadingOptions
from rnimap.study.pipeline import start_study
from rnimap.study.settings import DEFAULT_PATTERN_CAP_DB, Options
from rnimap.study.study import Study

if TYPE_CHECKING:
    import folium


class Result:
    """The outcome of `compute_zones`. Its layers are GeoDataFrames in WGS 84."""

    def __init__(self, study: Study) -> None:
        # Two sets, so that what a user does to a layer never reaches the files.
        self._layers, self._for_outputs = Layers(study), Layers(study)

    def __repr__(self) -> str:
        return f"<Result: zones={len(self.zones)}, antennas={len(self._layers.study.shown_antennas)}>"

    @property
    def zones(self) -> gpd.GeoDataFrame:
        """One row for each connected part of each level's zone."""
        return self._layers.zones

    @property
    def antenna_zones(self) -> gpd.GeoDataFrame:
        """One row for each antenna alone, at each level."""
        return self._layers.antenna_zones

    @property
    def antennas(self) -> gpd.GeoDataFrame:
        """One point for each antenna, with its distance, notes and other properties."""
        return self._layers.antennas

    @property
    def elements(self) -> gpd.GeoDataFrame:
        """One row for each element, generated guys included. `read_sites` reads it back."""
        return self._layers.elements

    @property
    def places(self) -> gpd.GeoDataFrame | None:
        """One row for each place and level; None if no places were given."""
        return self._layers.places

    @property
    def buildings(self) -> gpd.GeoDataFrame | None:
        """One row for each building and level; None if there are no buildings."""
        return self._layers.buildings

    @property
    def full_wave(self) -> gpd.GeoDataFrame | None:
        """What the full-wave check added to each antenna's zone; None if it was not asked for."""
        return self._layers.full_wave if self._layers.study.settings.full_wave else None

    @property
    def notes(self) -> list[str]:
        """Everything assumed or doubtful, warnings first."""
        return [remark.text for remark in study_remarks(self._layers.study, language(), hints=True)]

    def to_map(self, *, lang: str = "en", tiles: str | Iterable[str] | None = None) -> "folium.Map":
        """The interactive map. `tiles` is "none", or tile URLs to use instead of the usual backgrounds."""
        from rnimap.outputs.pages.map.folium_map import build_map  # folium is slow to import

        return build_map(self._for_outputs, chosen_language(lang), tile_urls(tiles))

    def write(
        self,
        directory: str | PathLike[str],
        formats: str | Iterable[str] | None = None,
        *,
        layers: str | Iterable[str] | None = None,
        crs: Any = None,
        lang: str = "en",
        tiles: str | Iterable[str] | None = None,
        overwrite: bool = False,
    ) -> list[Path]:
        """Write the files, all or none, and return their paths. The options are those of `rnimap zones`."""
        options = OutputOptions.of(formats, layers, crs, lang, tiles, overwrite)
        return write_outputs(self._for_outputs, Path(directory), options).files


def compute_zones(
    sites: Sites | Source | Sequence[Source],
    *,
    limits: str | PathLike[str] = "eu",
    levels: str | Iterable[str] | None = None,
    thresholds: float | Iterable[float] = (),
    combine: str = "sum",
    height: float | str | Sequence[float] | None = None,
    directional: bool = False,
    pattern_cap_db: float = DEFAULT_PATTERN_CAP_DB,
    near_field_floor: bool = False,
    full_wave: bool = False,
    typical: bool = False,
    typical_table: str | PathLike[str] | None = None,
    likely: bool = False,
    places: Source | Sequence[Source] | None = None,
    site_ids: str | Iterable[str] | None = None,
    bbox: Sequence[float] | None = None,
    buildings: Source | Sequence[Source] | None = None,
    terrain: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
) -> Result:
    """Work out where the limits may be exceeded.

    Args:
        sites: from `read_sites`, or anything that it reads without options.
        limits: the name of a set that `rnimap limits` prints, such as "eu" or "fcc", or the path of a table.
        levels: names of levels; by default all those of the limit set.
        thresholds: fixed fields in V/m, each of which adds a level.
        combine: "sum" for antennas that emit together, "union" for one at a time.
        height: metres above ground, as H for 0 to H, or (low, high). By default, any height.
        directional: use antenna patterns.
        pattern_cap_db: the most that a pattern may take off the gain.
        near_field_floor: make no distance less than λ/2π.
        full_wave: enlarge zones by a NEC-2 solution. Needs the `nec` extra.
        typical, typical_table: fill what an antenna lacks from its system, as for `read_sites`.
        likely: add an estimate of the real field to places and buildings. It changes no zone and no verdict.
        places: points, lines and polygons to check against the zones.
        site_ids, bbox: show only these sites, or those that reach (west, south, east, north).
            The others still count in the sums.
        buildings: footprints with heights. People stand on their storeys and roofs, and each gets a verdict.
        terrain: elevation models, as GeoTIFF, .asc or .hgt. Needs the `terrain` extra.

    Raises:
        InputError: for a bad option, or an antenna that these options cannot serve.
    """
    options = Options(
        limits=limits,
        levels=levels,
        thresholds=thresholds,
        combine=combine,
        height=height,
        directional=directional,
        pattern_cap_db=pattern_cap_db,
        near_field_floor=near_field_floor,
        full_wave=full_wave,
        likely=likely,
        places=places,
        buildings=buildings,
        terrain=terrain,
        site_ids=site_ids,
        bbox=bbox,
    )
    reading = ReadingOptions(typical=typical, typical_table=typical_table)
    return Result(start_study(sites, options, reading).finish())


def check_places(
    sites: Sites | Source | Sequence[Source],
    places: Source | Sequence[Source],
    *,
    limits: str | PathLike[str] = "eu",
    levels: str | Iterable[str] | None = None,
    thresholds: float | Iterable[float] = (),
    combine: str = "sum",
    height: float | str | Sequence[float] | None = None,
    directional: bool = False,
    pattern_cap_db: float = DEFAULT_PATTERN_CAP_DB,
    near_field_floor: bool = False,
    full_wave: bool = False,
    typical: bool = False,
    typical_table: str | PathLike[str] | None = None,
    likely: bool = False,
    buildings: Source | Sequence[Source] | None = None,
    terrain: str | PathLike[str] | Sequence[str | PathLike[str]] | None = None,
) -> gpd.GeoDataFrame:
    """The `places` layer alone: for each place and level, its greatest field and whether it is inside.

    The options are those of `compute_zones`.
    """
    options = Options(
        limits=limits,
        levels=levels,
        thresholds=thresholds,
        combine=combine,
        height=height,
        directional=directional,
        pattern_cap_db=pattern_cap_db,
        near_field_floor=near_field_floor,
        full_wave=full_wave,
        likely=likely,
        places=places,
        buildings=buildings,
        terrain=terrain,
    )
    reading = ReadingOptions(typical=typical, typical_table=typical_table)
    return Layers(start_study(sites, options, reading, places_only=True)).places
