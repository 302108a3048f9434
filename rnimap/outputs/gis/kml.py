"""Writing styled KML for Google Earth. GDAL's writer leaves polygons unfilled."""

import html
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
import shapely

from rnimap.outputs.gis.legend import Legend, LegendEntry, Legends
from rnimap.outputs.gis.store import StoredLayer
from rnimap.outputs.styles import TEMPLATES
from rnimap.readers.table import frame_columns

_LABELS = {"zones": "sites", "antenna_zones": "antenna", "full_wave": "antenna", "antennas": "antenna"}
_DESCRIBED_LAYERS = ("zones", "places", "buildings")
"""Their placemarks say in words what their colour means."""


def write_kml(path: Path, layers: list[StoredLayer], legends: Legends, skipped: list[str]) -> None:
    heading = [legends.words.say("key.skipped_heading")] * bool(skipped)
    page = TEMPLATES.get_template("zones.kml").stream(
        folders=[_folder(layer, legends.of(layer.name)) for layer in layers],
        skipped=_description(heading + skipped),
        colour=_colour,
        fill_opacity=_fill_opacity,
        positions=_positions,
    )
    page.dump(str(path), encoding="utf-8")


def _description(lines: list[str]) -> str:
    """Google Earth reads a description as HTML, so its text is escaped once more."""
    return "<br>".join(map(html.escape, lines))


def _folder(layer: StoredLayer, legend: Legend) -> dict[str, Any]:
    fields = {
        field.name: "double" if pa.types.is_floating(field.type) else "string"
        for field in layer.schema
        if field.name not in ("geometry", "name")
    }
    swatches = [f'<font color="{each.style.colour}">■</font> {html.escape(each.label)}' for each in legend.entries]
    placemarks: Iterable[dict[str, Any]] = _placemarks(layer, legend)
    if layer.name in ("places", "buildings"):  # their levels lie on one spot, where the last drawn hides the others
        placemarks = sorted(placemarks, key=lambda placemark: placemark["entry"])
    return {
        "name": layer.name,
        "description": "<br>".join([html.escape(legend.title), *swatches]) if legend.title else "",
        "entries": legend.entries,
        "fields": fields,
        "placemarks": placemarks,
    }


def _placemarks(layer: StoredLayer, legend: Legend) -> Iterator[dict[str, Any]]:
    descriptions = [_description([each.label, *filter(None, [legend.title])]) for each in legend.entries]
    for frame in layer.frames():
        columns, shapes = frame_columns(frame.drop(columns="geometry")), frame.geometry.to_numpy()
        rows = zip(shapely.orient_polygons(shapes), legend.topmost(frame), *columns.values(), strict=True)
        for geometry, entry, *values in rows:
            row = {key: value for key, value in zip(columns, values, strict=True) if value not in (None, "", np.inf)}
            yield {
                "name": row.pop("name", None) or row.get(_LABELS.get(layer.name, ""), ""),
                "description": descriptions[entry] if layer.name in _DESCRIBED_LAYERS else "",
                "entry": entry,
                "data": row,
                "parts": [part for part in shapely.get_parts(geometry) if not part.is_empty],
            }


def _fill_opacity(entry: LegendEntry) -> float:
    """Photographs need a stronger fill than maps do, and KML has no hatching."""
    return 1 if entry.fill == "opaque" else entry.style.opacity + (0.25 if entry.style.hatched else 0.12)


def _colour(colour: str, opacity: float = 1) -> str:
    """KML writes alpha, blue, green, red."""
    return f"{round(255 * opacity):02x}{colour[5:7]}{colour[3:5]}{colour[1:3]}"


def _positions(path: Any) -> str:
    return " ".join(",".join(map(repr, position)) for position in path.coords)
