"""Writing DXF for surveyors: closed polylines in metres, one CAD layer for each level and role."""

import math
import re
from pathlib import Path
from typing import Any

import pyproj
import shapely

from rnimap.common.language import printable
from rnimap.outputs.gis.legend import LegendEntry, Legends
from rnimap.outputs.gis.store import StoredLayer
from rnimap.outputs.styles import ROLE_STYLES, Style

TEXT_HEIGHT_M = 0.5


def write_dxf(path: Path, layers: list[StoredLayer], crs: pyproj.CRS, legends: Legends, skipped: list[str]) -> None:
    drawing, say = _Drawing(legends), legends.words.say
    for layer in layers:
        drawing.add_layer(layer)
    titles = [legends.of(layer.name).title for layer in layers]
    lines = [f"CRS: {crs.name} ({crs.to_string()[:40]})", *filter(None, titles)]
    drawing.save(path, lines + [say("key.skipped", what=each) for each in skipped])


def _true_colour(style: Style) -> int:
    return int(style.colour[1:], 16)


class _Drawing:
    def __init__(self, legends: Legends) -> None:
        from ezdxf.filemanagement import new  # slow to import

        self.legends, self.document = legends, new("R2010", units=6)
        self.space = self.document.modelspace()
        self.corner: tuple[float, ...] | None = None

    def add_layer(self, layer: StoredLayer) -> None:
        legend, labelled = self.legends.of(layer.name), set[bytes]()
        for frame in layer.frames():
            frame = frame[~frame.is_empty]
            for row, entry in zip(frame.to_dict("records"), legend.topmost(frame), strict=True):
                geometry = row["geometry"]
                if layer.name == "antennas":
                    self.add_shape(geometry, layer.name, None)
                    self.add_text(f"{row['site']} / {row['antenna']}", geometry.coords[0], "labels")
                elif layer.name == "elements":
                    self.add_shape(geometry, f"elements_{row['role']}", ROLE_STYLES[row["role"]])
                else:
                    own_look = legend.entries[entry] if layer.name in ("places", "buildings") else None
                    level = row["level"]
                    self.add_shape(geometry, f"{layer.name}_{level}", self.legends.level_styles[level], own_look)
                if layer.name == "buildings" and geometry.wkb not in labelled:  # its levels share one field
                    labelled.add(geometry.wkb)
                    words, field_v_m = self.legends.words, row["field_v_m"]
                    text = words.say("place.touches") if math.isinf(field_v_m) else f"≤ {words.up(field_v_m)} V/m"
                    self.add_text(text, geometry.representative_point().coords[0], "buildings_labels")

    def add_shape(
        self, geometry: Any, layer: str, layer_style: Style | None, own_look: LegendEntry | None = None
    ) -> None:
        def attributes(name: str) -> dict[str, Any]:
            return self.on_layer(name, layer_style) | ({"true_color": _true_colour(own_look.style)} if own_look else {})

        for part in shapely.get_parts(shapely.force_2d(geometry)):
            self.corner = tuple(map(min, self.corner or part.bounds[:2], part.bounds[:2]))
            if part.geom_type == "Point":
                self.space.add_point(part.coords[0], dxfattribs=attributes(layer))
            elif part.geom_type == "LineString":
                self.space.add_lwpolyline(part.coords, dxfattribs=attributes(layer))
            for index, ring in enumerate(shapely.get_rings(part)):
                name = layer + "_holes" * (index > 0)
                self.space.add_lwpolyline(ring.coords[:-1], close=True, dxfattribs=attributes(name))

    def on_layer(self, name: str, style: Style | None = None) -> dict[str, Any]:
        name = re.sub(r"[^\w.-]+", "_", name)
        if name not in self.document.layers:
            self.document.layers.add(name, true_color=_true_colour(style) if style else None)
        return {"layer": name}

    def add_text(self, text: str, position: Any, layer: str) -> None:
        # %% and ^ start control codes in DXF text.
        literal = re.sub("%{2,}", lambda run: "%%%" * len(run[0]), printable(" ".join(text.split()))).replace("^", "^ ")
        self.space.add_text(literal, height=TEXT_HEIGHT_M, dxfattribs=self.on_layer(layer) | {"insert": position})

    def save(self, path: Path, notes: list[str]) -> None:
        x, y = self.corner or (0, 0)
        for line, text in enumerate(notes, 1):
            self.add_text(text, (x, y - 2 * line * TEXT_HEIGHT_M), "notes")
        self.document.set_modelspace_vport(height=200, center=(x + 50, y + 50))
        self.document.saveas(path)
