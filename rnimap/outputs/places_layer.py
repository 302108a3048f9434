"""The verdicts on places as rows, and as a layer."""

import math
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from rnimap.common.arrays import Geometries
from rnimap.common.language import language
from rnimap.sites.places import Places
from rnimap.study.verdicts.verdict import Verdict

_MAY_BE_EMPTY = dict.fromkeys(("base_height_m", "height_m", "measured_v_m"), "float") | dict.fromkeys(
    ("reason", "on_roof_of", "clearance_direction", "clearance_to", "outlook"), "str"
)
"""The types of the columns whose values may not show them."""


def places_layer(places: Places, verdicts: list[Verdict]) -> gpd.GeoDataFrame:
    shapes = [_collected(places.parts[places.part_place == index]) for index in range(len(places.name))]
    rows = pd.DataFrame(verdict_rows(verdicts))
    rows = rows.astype({name: kind for name, kind in _MAY_BE_EMPTY.items() if name in rows})
    rows["contributors"] = [contributors_text(verdict) for verdict in verdicts]
    return gpd.GeoDataFrame(rows, geometry=[shapes[verdict.place] for verdict in verdicts], crs=4326)


def _collected(parts: Geometries) -> Any:
    parts = shapely.force_2d(parts)
    if len(parts) == 1:
        return parts[0]
    dimensions = set(shapely.get_dimensions(parts))
    collect = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)
    return collect[dimensions.pop()](parts) if len(dimensions) == 1 else shapely.geometrycollections(parts)


def contributors_text(verdict: Verdict) -> str:
    return ", ".join(f"{site} / {antenna} ({100 * part:.0f} %)" for site, antenna, part in verdict.contributors)


def verdict_rows(verdicts: list[Verdict]) -> list[dict[str, Any]]:
    """The columns of the likely range and of the measurement are there only in a run that has them."""
    rows = [_verdict_row(verdict) for verdict in verdicts]
    has_measurements = not all(math.isnan(verdict.measured_v_m) for verdict in verdicts)
    for row, verdict in zip(rows, verdicts, strict=True):
        if likely := verdict.likely:
            outlook = verdict.outlook and verdict.outlook.value
            row |= {"likely_low_v_m": likely.low_v_m, "likely_high_v_m": likely.high_v_m, "outlook": outlook}
        if has_measurements:
            row["measured_v_m"] = None if math.isnan(verdict.measured_v_m) else verdict.measured_v_m
    return rows


def _verdict_row(verdict: Verdict) -> dict[str, Any]:
    low_m, high_m = verdict.heights or (None, None)
    return {
        "name": verdict.name,
        "level": verdict.level,
        "inside": bool(verdict.inside),
        "cleared": verdict.cleared,
        "reason": verdict.doubt and verdict.doubt.text(language()),
        "field_v_m": verdict.field_v_m,
        "share_of_limit": verdict.share_of_limit,
        "governed_by": "H" if verdict.is_magnetic else "E",
        "clearance_m": verdict.clearance_m,
        "clearance_direction": str(verdict.clearance_direction) if verdict.clearance_to else None,
        "clearance_to": ", ".join(verdict.clearance_to) or None,
        "reduction_db": verdict.reduction_db,
        "contributors": [
            {"site": site, "antenna": antenna, "share": part} for site, antenna, part in verdict.contributors
        ],
        "base_height_m": low_m,
        "height_m": high_m,
        "on_roof_of": verdict.roof if verdict.roof_governs else None,
    }
