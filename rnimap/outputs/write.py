"""Writing the chosen formats of a study into a folder."""

import json
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import asdict, dataclass
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import geopandas as gpd

from rnimap.common.errors import InputError, quoted
from rnimap.common.forking import aside
from rnimap.common.language import language, say
from rnimap.common.notes import Note
from rnimap.outputs import record
from rnimap.outputs.gis import gdal, spreadsheet
from rnimap.outputs.gis.dxf import write_dxf
from rnimap.outputs.gis.geojson import write_geojson
from rnimap.outputs.gis.kml import write_kml
from rnimap.outputs.gis.legend import Legends
from rnimap.outputs.gis.parquet import write_parquet
from rnimap.outputs.gis.projection import ZONE_LAYERS, metric_crs, reprojected
from rnimap.outputs.gis.qgis import layer_styles
from rnimap.outputs.gis.store import StoredLayer, in_batches
from rnimap.outputs.gis.vertices import without_short_edges
from rnimap.outputs.layers import Layers
from rnimap.outputs.output_options import OutputOptions
from rnimap.outputs.overview import SiteRow, site_rows
from rnimap.outputs.pages.map.page_data import TooLargeForMap
from rnimap.outputs.staging import RUN_FILE, hand_over, plan_handover, staging_folder
from rnimap.outputs.styles import level_styles
from rnimap.study.study import Study
from rnimap.version import __version__

_LAYER_NEEDS = {"places": "--places", "full_wave": "--full-wave", "buildings": "--buildings"}
_NEED_NO_ZONES = ("antenna_zones", "antennas", "elements")
_GIS_FORMATS = ("geojson", "gpkg", "shp", "fgb", "parquet", "kml", "dxf")
"""These are written from the stored layers."""
_ASIDE_FROM_ANTENNAS = 2000
"""With fewer, a second process would save less than it costs."""


@dataclass(frozen=True)
class Written:
    files: list[Path]
    rows: list[SiteRow]
    remarks: list[record.Remark]
    run: dict[str, Any]


def refuse_too_many_sites(study: Study, options: OutputOptions) -> None:
    """For the formats that draw each site. It needs no zones, so a command can ask before it works them out."""
    if {"report", "sign"} & set(options.formats):
        from rnimap.outputs.pages.report.document import refuse_too_many

        refuse_too_many(int(study.shown_sites.sum()))
    if "3d" in options.formats and len(ids := study.inventory.site_ids[study.shown_sites]) > 1:
        raise InputError(say("view3d.one_site", count=len(ids), ids=quoted(list(ids[:40]), 400)))


def write_outputs(layers: Layers, directory: Path, options: OutputOptions) -> Written:
    study = layers.study
    for name in set(options.layers) - set(layers.available):
        raise InputError(say("write.layer_needs", layer=name, option=_LAYER_NEEDS[name]))
    refuse_too_many_sites(study, options)
    if directory.exists() and not directory.is_dir():
        raise InputError(say("write.not_a_folder", path=directory))
    with staging_folder(directory) as stage:
        with tempfile.TemporaryDirectory(dir=stage) as scratch:
            writer = _Writer(layers, options, stage, Path(scratch))
            notes = writer.write_all()
        if skipped := study.inventory.skipped:
            spreadsheet.write_csv(stage / "skipped.csv", spreadsheet.skipped_table(skipped), options.words)
        names = [*sorted(path.name for path in stage.iterdir()), RUN_FILE]
        handover = plan_handover(directory, names, record.input_paths(study), options.overwrite)
        notes += [Note("removed", {"files": ", ".join(handover.removed)})] * bool(handover.removed)
        notes += [Note("stale", {"files": ", ".join(handover.left)}, warning=True)] * bool(handover.left)
        rows = [row for _, row in site_rows(study)]
        run = _run_record(study, options, writer.names, rows, notes) | {"files": names}
        (stage / RUN_FILE).write_text(json.dumps(run, indent=2, ensure_ascii=False) + "\n", "utf-8", "backslashreplace")
        hand_over(stage, directory, names, handover)
    remarks = record.study_remarks(study, language(), notes, hints=True)
    return Written([directory / name for name in names], rows, remarks, run)


def _run_record(
    study: Study, options: OutputOptions, layer_names: list[str], rows: list[SiteRow], notes: list[Note]
) -> dict[str, Any]:
    """Programs read it, so its notes are in English whatever the language spoken."""
    outputs = {"formats": options.formats, "layers": layer_names, "lang": options.words.code}
    return {
        "program": "rnimap",
        "version": __version__,
        "settings": record.settings_record(study) | outputs | {"crs": options.crs and options.crs.to_string()},
        "inputs": [{"path": each.name, "sha256": each.sha256} for each in record.input_files(study)],
        "site_count": int(study.shown_sites.sum()),
        "antenna_count": len(study.shown_antennas),
        "sites": [asdict(row) for row in rows],
        "notes": [asdict(remark) for remark in record.study_remarks(study, language("en"), notes, hints=True)],
        "skipped": [
            {"site": each.site, "antenna": each.antenna, "problem": str(each.problem)}
            for each in study.inventory.skipped
        ],
    }


class _Writer:
    def __init__(self, layers: Layers, options: OutputOptions, stage: Path, scratch: Path) -> None:
        self.layers, self.study, self.options, self.stage, self.scratch = layers, layers.study, options, stage, scratch
        self.names = list(options.layers or layers.available)
        self.skipped = [str(each.for_pages()) for each in self.study.inventory.skipped]
        self.is_large = len(self.study.shown_antennas) >= _ASIDE_FROM_ANTENNAS
        self.geographic: list[StoredLayer] = []

    def write_all(self) -> list[Note]:
        """In a large run, the GIS formats are written aside while this process makes the pages."""
        formats = self.options.formats
        gis_formats = [name for name in formats if name in _GIS_FORMATS]
        self.geographic = self.draw_and_store(self.names if gis_formats else [])
        pays = self.is_large and len(formats) > 1
        with ExitStack() as copies:
            writing = {name: copies.enter_context(aside(partial(self.write, name), pays)) for name in gis_formats}
            notes = {name: self.write(name) for name in formats if name not in writing}
            notes |= {name: written() for name, written in writing.items()}
        return [note for name in formats for note in notes[name]]

    def draw_and_store(self, names: list[str]) -> list[StoredLayer]:
        """In a large run, the layers that need no zones are built aside while this process draws the zones."""
        early = [name for name in names if name in _NEED_NO_ZONES]
        _ = self.study.calculation.people, self.study.calculation.models  # once, for both processes
        with aside(partial(self.stored, early), pays=self.is_large and bool(early)) as stored_early:
            self.study.finish()
            stored = self.stored([name for name in names if name not in early]) | stored_early()
        return [stored[name] for name in names]

    def stored(self, names: list[str]) -> dict[str, StoredLayer]:
        return {name: StoredLayer.of(name, self.frames(name), self.scratch) for name in names}

    def frames(self, name: str) -> Iterator[gpd.GeoDataFrame]:
        for frame in in_batches(self.layers.in_parts(name)):
            if name in ZONE_LAYERS:
                frame = frame.set_geometry(without_short_edges(frame.geometry.to_numpy()), crs=frame.crs)
            yield frame

    @cached_property
    def projected(self) -> list[StoredLayer]:
        return [reprojected(layer, self.options.crs) for layer in self.geographic]

    @cached_property
    def legends(self) -> Legends:
        levels, distances = self.study.settings.levels, self.study.calculation.distances
        widest_first = sorted(levels, key=lambda level: -distances(level).distance_m.sum())
        has_typical_values = bool(self.study.inventory.antennas.has_typical_values.any())
        return Legends(widest_first, level_styles(levels), self.options.words, has_typical_values)

    def write(self, format_name: str) -> list[Note]:
        stage, words, notes = self.stage, self.options.words, []
        if format_name in ("geojson", "kml") and self.options.crs and self.options.crs.to_epsg() != 4326:
            notes.append(Note("always_wgs84"))
        self.study.calculation.progress(say("write.progress", format=format_name))
        match format_name:
            case "geojson":
                for layer in self.geographic:
                    write_geojson(stage / f"{layer.name}.geojson", layer, self.skipped)
            case "gpkg":
                tables = {
                    "layer_styles": layer_styles(self.projected, self.legends),
                    "skipped": spreadsheet.skipped_table(self.study.inventory.skipped),
                }
                gdal.write_geopackage(stage / "zones.gpkg", self.projected, tables)
            case "shp":
                for layer in self.projected:
                    notes += gdal.write_shapefiles(stage, layer)
            case "fgb":
                for layer in self.projected:
                    gdal.write_flatgeobuf(stage / f"{layer.name}.fgb", layer)
            case "parquet":
                for layer in self.projected:
                    write_parquet(stage / f"{layer.name}.parquet", layer)
            case "kml":
                write_kml(stage / "zones.kml", self.geographic, self.legends, self.skipped)
            case "dxf":
                notes += self.write_drawing()
            case "csv":
                spreadsheet.write_csv(stage / "distances.csv", spreadsheet.distances_table(self.layers, words), words)
            case "html":
                notes += self.write_map()
            case "report":  # The pages are slow to import, and most runs write none of these three.
                from rnimap.outputs.pages.report.document import report_html

                (stage / "report.html").write_text(report_html(self.layers, words), "utf-8")
            case "sign":
                from rnimap.outputs.pages.report.signs import sign_html

                (stage / "sign.html").write_text(sign_html(self.study, words), "utf-8")
            case "3d":
                from rnimap.outputs.pages.view3d.page import View3d

                view = View3d(self.layers, int(self.study.shown_sites.argmax()), words)
                (stage / "view3d.html").write_text(view.html(), "utf-8")
                notes += view.notes
        return notes

    def write_drawing(self) -> list[Note]:
        inventory, shown = self.study.inventory, self.study.shown_antennas
        crs = metric_crs(self.options.crs, inventory.antennas.lon[shown], inventory.antennas.lat[shown])
        layers = [reprojected(layer, crs) for layer in self.geographic]
        write_dxf(self.stage / "zones.dxf", layers, crs, self.legends, self.skipped)
        return [Note("dxf_crs", {"name": crs.name, "code": crs.to_string()})]

    def write_map(self) -> list[Note]:
        from rnimap.outputs.pages.map.folium_map import build_map  # folium is slow to import

        try:
            page = build_map(self.layers, self.options.words, self.options.tiles)
        except TooLargeForMap as error:
            if self.options.formats == ("html",):
                raise
            return [Note("no_map", {"reason": str(error)}, warning=True)]
        (self.stage / "map.html").write_text(page.get_root().render(), "utf-8")
        return []
