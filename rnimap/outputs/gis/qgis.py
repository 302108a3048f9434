"""The `layer_styles` table, from which QGIS styles a GeoPackage's layers as it opens them."""

import math

import pandas as pd

from rnimap.outputs.gis.legend import LegendEntry, Legends
from rnimap.outputs.gis.store import StoredLayer
from rnimap.outputs.styles import BUILDING_OUTLINE, TEMPLATES

_SYMBOL_TYPES = ("marker", "line", "fill")


def layer_styles(layers: list[StoredLayer], legends: Legends) -> pd.DataFrame:
    """QGIS asks for these columns by name, and loads no style if one is missing."""
    names = [layer.name for layer in layers]
    return pd.DataFrame(
        {
            "f_table_catalog": "",
            "f_table_schema": "",
            "f_table_name": names,
            "f_geometry_column": "geom",
            "styleName": names,
            "styleQML": [_qml(layer, legends) for layer in layers],
            "styleSLD": "",
            "useAsDefault": True,
            "description": "rnimap",
            "owner": "",
            "ui": "",
            "update_time": pd.Timestamp.now("UTC").floor("s").as_unit("ms"),
        }
    )


def _qml(layer: StoredLayer, legends: Legends) -> str:
    """QGIS splits a mixed layer by geometry, and gives every part this one style. So it has symbols for each."""
    legend, kinds = legends.of(layer.name), [_SYMBOL_TYPES[dimension] for dimension in layer.dimensions or [2]]
    headings = [legends.words.say(f"key.{kind}") for kind in kinds] if len(kinds) > 1 else [legend.title]
    return TEMPLATES.get_template("style.qml").render(
        groups=list(zip(kinds, headings, strict=True)),
        entries=legend.entries,
        expression=_expression,
        rgba=_rgba,
        building_outline=BUILDING_OUTLINE,
    )


def _expression(entry: LegendEntry) -> str:
    tests = [_test(column, value) for column, value in entry.where.items()]
    if fields := entry.field_class:
        # QGIS fails to compare an infinite field. Like an unknown one, it belongs to the last class alone.
        is_last = fields.to_v_m == math.inf
        below = "" if is_last else f' AND "field_v_m" < {fields.to_v_m}'
        tests.append(f'coalesce(try("field_v_m" >= {fields.from_v_m}{below}), {int(is_last)})')
    return " AND ".join(tests)


def _test(column: str, value: str | bool | None) -> str:
    if value is None:
        return f'"{column}" IS NULL'
    if isinstance(value, bool):
        return "NOT " * (not value) + f'"{column}"'
    escaped = value.replace("\\", "\\\\").replace("'", "''")
    return f"\"{column}\" = '{escaped}'"


def _rgba(colour: str, opacity: float = 1) -> str:
    return ",".join(map(str, [*bytes.fromhex(colour[1:]), round(255 * opacity)]))
