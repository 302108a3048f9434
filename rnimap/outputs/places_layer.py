"""The verdicts on places as rows, and as a layer."""

from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from rnimap.common.arrays import Geometries
from rnimap.common.language import language
from rnimap.sites.places import Places
from rnimap.study.verdicts.verdict import Verdict


def places_layer(places: Places, verdicts: list[Verdict]) -> gpd.GeoDataFrame:
    shapes = [_collected(places.parts[places.part_place == index]) for index in range(len(places.name))]
    rows = pd.DataFrame([verdict_row(verdict) for verdict in verdicts]).astype(
        {
            "base_height_m": float,
            "height_m": float,
            "reason": "str",
            "on_roof_of": "str",
            "clearance_direction": "str",
            "clearance_to": "str",
        }
    )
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


def verdict_row(verdict: Verdict) -> dict[str, Any]:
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
