"""The output layers, as GeoDataFrames in WGS 84."""

from collections.abc import Iterator
from functools import cached_property
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import (
    Array,
    Geometries,
    Indices,
    Texts,
    first_rows,
    offsets_of,
    run_starts,
)
from rnimap.common.language import Language, language
from rnimap.common.notes import Flag, flag_texts
from rnimap.common.progress import counted
from rnimap.common.quantities import spectrum_text
from rnimap.outputs.buildings_layer import building_columns
from rnimap.outputs.elements_layer import elements_layer
from rnimap.outputs.frames import frame, per_range, per_value, repeated, stacked, typed_extra
from rnimap.outputs.places_layer import places_layer
from rnimap.physics.limits import Level
from rnimap.sites.antennas.radio import assumed_names
from rnimap.study.figures.vertical_clearance import lowest_heights_m
from rnimap.study.study import Study
from rnimap.zones.polygons import gather, polygon_parts

MOST_SKIPPED_IN_A_CELL = 20
_SITES_AT_ONCE = 3000
_RESERVED_BY_FORMATS = ("fid", "geom", "geometry")


class Layers:
    """Each layer is built when first asked for: some cost far more than the zones."""

    def __init__(self, study: Study) -> None:
        self.study, self.inventory, self.calculation = study, study.inventory, study.calculation

    @property
    def available(self) -> list[str]:
        study = self.study
        optional = {"places": study.places, "full_wave": study.settings.full_wave, "buildings": study.has_buildings}
        return ["zones", "antenna_zones", "antennas", "elements", *(name for name in optional if optional[name])]

    @cached_property
    def zones(self) -> gpd.GeoDataFrame:
        frames = []
        for level in self.study.settings.levels:
            zones = self.study.zones(level)
            ids, offsets = (self.inventory.site_ids[zones.pair_site], offsets_of(zones.pair_part, len(zones.geometry)))
            sites = ids[offsets[:-1]]
            for part in np.flatnonzero(np.diff(offsets) > 1):
                sites[part] = ", ".join(ids[offsets[part] : offsets[part + 1]])
            assumed = np.zeros(len(self.inventory.site_ids), dtype=np.int64)
            np.bitwise_or.at(assumed, self.inventory.antennas.site_index, self.inventory.antennas.assumed)
            bits = np.zeros(len(sites), dtype=np.int64)
            np.bitwise_or.at(bits, zones.pair_part, assumed[zones.pair_site])
            columns = {"level": repeated(level.name, len(sites)), "sites": sites, "area_m2": zones.area_m2}
            frames.append(self._marked(columns | {"assumed": _assumed_texts(bits)}, zones.geometry))
        return stacked(frames)

    def _marked(self, columns: dict[str, Any], geometry: Geometries) -> gpd.GeoDataFrame:
        """A layer that is copied on alone must still say that antennas are missing from it."""
        labels = list(dict.fromkeys(each.label for each in self.inventory.skipped))
        if labels:
            more = f"; … ({len(labels)}, skipped.csv)" if len(labels) > MOST_SKIPPED_IN_A_CELL else ""
            columns["skipped"] = repeated("; ".join(labels[:MOST_SKIPPED_IN_A_CELL]) + more, len(geometry))
        return frame(columns, geometry)

    @cached_property
    def _ids(self) -> dict[str, Array]:
        return {
            "site": self.inventory.site_ids[self.inventory.antennas.site_index],
            "antenna": self.inventory.antennas.id,
        }

    def distance_columns(self, level: Level) -> dict[str, Array]:
        distances = self.calculation.distances(level)
        columns = {"distance_m": self.calculation.distance_m(level), "e_ref_v_m": distances.e_ref_v_m}
        if self.study.settings.full_wave:
            columns |= {"formula_m": distances.formula_m, "full_wave_m": self.calculation.full_wave_m(level)}
        return columns

    def _shown(self, columns: dict[str, Array]) -> dict[str, Array]:
        return {name: values[self.study.shown_antennas] for name, values in columns.items()}

    @cached_property
    def antenna_zones(self) -> gpd.GeoDataFrame:
        return stacked(list(self.in_parts("antenna_zones")))

    def in_parts(self, name: str) -> Iterator[gpd.GeoDataFrame]:
        """A layer's rows in order. `antenna_zones`, by far the largest, is drawn a few sites at a time and not kept."""
        if name != "antenna_zones":
            yield getattr(self, name)
            return
        shown = self.study.shown_antennas
        site_starts = np.flatnonzero(run_starts(self.inventory.antennas.site_index[shown]))
        parts = np.split(shown, site_starts[_SITES_AT_ONCE::_SITES_AT_ONCE])
        for level in self.study.settings.levels:
            columns = self._ids | {"level": repeated(level.name, len(self.inventory))} | self.distance_columns(level)
            columns["assumed"] = self.radio["assumed"]
            for antennas in parts:
                rows = {column: values[antennas] for column, values in columns.items()}
                zones = self.calculation.own_zones(level, antennas)
                counted(int(np.searchsorted(shown, antennas[-1])) + 1, len(shown))
                yield self._marked(rows, zones)

    @cached_property
    def full_wave(self) -> gpd.GeoDataFrame:
        """Where the full-wave result adds to each antenna's zone."""
        frames = []
        for level in self.study.settings.levels:
            antennas = np.intersect1d(np.flatnonzero(self.calculation.enlarged(level)), self.study.shown_antennas)
            added = np.empty(0, dtype=object)
            if len(antennas):
                added = shapely.difference(
                    self.calculation.own_zones(level, antennas),
                    self.calculation.own_zones(level, antennas, full_wave=False),
                )
                added = gather(*polygon_parts(added), len(antennas))
            columns = self._ids | {"level": repeated(level.name, len(self.inventory))} | self.distance_columns(level)
            frames.append(frame({name: values[antennas] for name, values in columns.items()}, added))
        return stacked(frames).dropna(subset="geometry")

    @property
    def full_wave_shown(self) -> gpd.GeoDataFrame:
        """For drawings, one level's additions: two on top of each other cannot be read."""
        return self.full_wave[self.full_wave["level"].isin(self.full_wave["level"][:1])]

    @cached_property
    def radio(self) -> dict[str, Array]:
        """The antennas' columns, under the names of the input."""
        inventory = self.inventory
        return vars(inventory.antennas) | {
            "gain_dbi": 10 * np.log10(inventory.antennas.gain_ratio),
            "frequency_mhz": np.array([spectrum_text(each) or None for each in inventory.spectra], dtype=object)[
                inventory.antennas.spectrum
            ],
            "assumed": _assumed_texts(inventory.antennas.assumed),
        }

    @cached_property
    def antenna_columns(self) -> dict[str, Array]:
        inventory, level, radio = self.inventory, self.study.settings.main_level, self.radio
        governing_mhz = self.calculation.distances(level).frequency_mhz
        columns = self._ids | {"name": inventory.antennas.name} | self.distance_columns(level)
        columns |= {name: radio[name] for name in ("eirp_w", "power_w", "gain_dbi", "loss_db", "k", "duty")}
        return columns | {
            "frequency_mhz": np.where(pd.isna(radio["frequency_mhz"]), np.nan, governing_mhz),
            "spectrum_mhz": radio["frequency_mhz"],
            "azimuth_deg": radio["azimuth_deg"],
            "transmitter": radio["transmitter"],
            "lowest_height_m": lowest_heights_m(self.calculation, level),
            "assumed": radio["assumed"],
            "notes": self.antenna_notes(language("en")),
        }

    def antenna_notes(self, words: Language) -> Texts:
        flags = self.study.flags
        bound_m = np.where(flags & Flag.REACTIVE_FIELD, self.calculation.reactive_bounds_m, 0)
        return per_range(flags, bound_m, lambda each, each_m: " ".join(flag_texts(int(each), words, False, each_m)))

    @cached_property
    def extras(self) -> dict[str, Array]:
        """The user's other properties: for each antenna, the first value among its features."""
        inventory, extras = self.inventory, {}
        for name, values in inventory.records.extras.items():
            given = np.flatnonzero(pd.notna(values) & (inventory.record_owner >= 0))
            record = np.append(given, -1)[first_rows(inventory.record_owner[given], len(inventory))]
            record = np.where(pd.notna(values[inventory.antennas.record]), inventory.antennas.record, record)
            if (record >= 0).any():
                extras[name] = np.append(values, np.array([None]))[record]
        return extras

    @cached_property
    def antennas(self) -> gpd.GeoDataFrame:
        shown = self.study.shown_antennas
        columns = self._shown(self.antenna_columns)
        taken = {name.lower() for name in (*columns, *_RESERVED_BY_FORMATS, "skipped")}
        for name, values in self.extras.items():
            unique = name.replace("\0", "") or "column"
            while unique.lower() in taken:  # GeoPackage ignores case
                unique += "_input"
            taken.add(unique.lower())
            columns[unique] = typed_extra(values[shown])
        return self._marked(
            columns, shapely.points(self.inventory.antennas.lon[shown], self.inventory.antennas.lat[shown])
        )

    @cached_property
    def elements(self) -> gpd.GeoDataFrame:
        return elements_layer(self.inventory, self.radio, self.study.shown_sites)

    @cached_property
    def places(self) -> gpd.GeoDataFrame | None:
        return places_layer(self.study.places, self.study.verdicts) if self.study.places else None

    @cached_property
    def buildings(self) -> gpd.GeoDataFrame | None:
        if not self.study.has_buildings:
            return None
        buildings = self.calculation.surroundings.whole_buildings
        shown = self.study.shown_buildings
        frames = [
            self._marked(building_columns(self.study, level, shown), buildings.footprint[shown])
            for level in self.study.settings.levels
        ]
        return stacked(frames)


def _assumed_texts(bits: Indices) -> Texts:
    return per_value(bits, lambda each: ", ".join(assumed_names(each)))
