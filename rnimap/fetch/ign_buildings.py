"""The buildings of BD TOPO, page by page, from IGN's Web Feature Service."""

import json
from pathlib import Path
from typing import Any

import geopandas as gpd

from rnimap.common.errors import InputError
from rnimap.common.france import Territory
from rnimap.common.progress import counted
from rnimap.fetch.areas import Area
from rnimap.fetch.client import Client, ServiceFailure
from rnimap.fetch.frames import frame_of
from rnimap.readers.sources import read_tables

ATTRIBUTION = "© IGN, BD TOPO (Licence Ouverte)"
PATH = "/wfs/ows"
PAGE_SIZE = 1000
MOST_BUILDINGS = 1_000_000
"""Several times those of Paris. It ends the paging of a server that never runs out."""
_LAMBERT_93 = 2154
_LONGITUDE_FIRST = "urn:ogc:def:crs:OGC:1.3:CRS84"
Feature = dict[str, Any]


def ign_buildings(client: Client, area: Area, territory: Territory, scratch: Path) -> gpd.GeoDataFrame:
    # The CRS of a box is given as a URN, whose axis order is defined. The wrong order gives an empty reply.
    if territory.epsg == _LAMBERT_93:
        crs, box_crs = f"EPSG:{_LAMBERT_93}", f"urn:ogc:def:crs:EPSG::{_LAMBERT_93}"
        box = area.box_in(_LAMBERT_93)
    else:
        crs = box_crs = _LONGITUDE_FIRST
        box = area.box
    query = {
        "SERVICE": "WFS",
        "VERSION": "2.0.0",
        "REQUEST": "GetFeature",
        "TYPENAMES": "BDTOPO_V3:batiment",
        "SRSNAME": crs,
        "BBOX": ",".join([*(f"{edge:.6f}" for edge in box), box_crs]),
        "OUTPUTFORMAT": "application/json",
        "SORTBY": "cleabs",  # unsorted pages may overlap
        "COUNT": PAGE_SIZE,
    }
    collection = _all_pages(client, query)
    if not collection["features"]:
        return gpd.GeoDataFrame()
    path = scratch / "reply.geojson"
    path.write_text(json.dumps(collection), "utf-8")
    try:
        (table,), _ = read_tables(path, {}, crs, "buildings")
    except InputError:
        raise ServiceFailure(client.service, "garbled") from None
    return frame_of(table, area, client.service)


def _all_pages(client: Client, query: dict[str, Any]) -> dict[str, Any]:
    """One collection. A server may send pages of another size than was asked, and may not know the total."""
    features: dict[str, Feature] = {}
    total, crs = None, None
    while total is None or len(features) < total:
        page = client.document(PATH, "features", query=query | {"STARTINDEX": len(features)})
        received = page["features"]
        if (promised := _count(page, "numberReturned")) not in (None, len(received)):
            raise ServiceFailure(client.service, "wrong_total", received=len(received), total=promised)
        stated = _count(page, "numberMatched", "totalFeatures")
        if not received:
            total = total or stated or len(features)
            break
        if total is not None and stated not in (None, total):
            raise ServiceFailure(client.service, "unsteady_pages")
        total = total if stated is None else stated
        crs = crs or page.get("crs")
        expected = len(features) + len(received)
        features |= {_identity(feature): feature for feature in received}
        if len(features) < expected:  # for each building that came twice, another has not come
            raise ServiceFailure(client.service, "unsteady_pages")
        if len(features) > MOST_BUILDINGS:
            raise ServiceFailure(client.service, "endless")
        counted(len(features), total or len(features))
    if total != len(features):
        raise ServiceFailure(client.service, "wrong_total", received=len(features), total=total)
    return {"type": "FeatureCollection", "features": list(features.values())} | ({"crs": crs} if crs else {})


def _count(page: dict[str, Any], *members: str) -> int | None:
    """The first of these members that is a number. WFS allows "unknown" in its place."""
    stated = [str(page.get(member)) for member in members]
    return next((int(text) for text in stated if text.isdecimal()), None)


def _identity(feature: Feature) -> str:
    properties = feature.get("properties")
    cleabs = properties.get("cleabs") if isinstance(properties, dict) else None
    return str(cleabs or feature.get("id") or feature)
