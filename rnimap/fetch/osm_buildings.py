"""The buildings of OpenStreetMap, and their parts, from an Overpass server."""

from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ElementTree, SubElement

import geopandas as gpd
import numpy as np

from rnimap.common.errors import InputError
from rnimap.common.language import printable
from rnimap.fetch.areas import Area, Box
from rnimap.fetch.client import Client, ServiceFailure
from rnimap.fetch.frames import frame_of
from rnimap.fetch.services import OVERPASS_QUERY_S
from rnimap.readers.buildings import osm
from rnimap.readers.table import cells

ATTRIBUTION = "© OpenStreetMap contributors (ODbL)"
PATH = "/api/interpreter"
_OWN_COLUMNS = ("name", "building", "height", "building:levels")
"""The other tags share one column, as GDAL writes them."""
_WORLD = np.array([[-180.0, -90.0, 180.0, 90.0]])
OsmElement = dict[str, Any]


def osm_buildings(client: Client, area: Area, scratch: Path) -> gpd.GeoDataFrame:
    boxes = area.boxes
    reply = client.document(PATH, "elements", form={"data": _query(boxes)})
    if reply.get("remark"):  # a query that ran out of time or memory has status 200, and lacks elements
        raise ServiceFailure(client.service, "error", text=str(reply["remark"])[:300])
    path = scratch / "reply.osm"
    try:
        if not _is_whole(reply["elements"]):
            raise ServiceFailure(client.service, "no_outline")
        ElementTree(_as_xml(reply["elements"])).write(path, "utf-8")
        table = osm.read_buildings(path, path.name, _WORLD)
    except ServiceFailure:
        raise
    except (LookupError, TypeError, AttributeError, InputError):
        raise ServiceFailure(client.service, "garbled") from None
    if not len(table):
        return gpd.GeoDataFrame()
    tags = table.columns.pop("tags")
    table.columns |= {key: cells([each.pop(key, None) for each in tags]) for key in _OWN_COLUMNS}
    table.columns["other_tags"] = cells([_tag_list(each) for each in tags])
    return frame_of(table, area, client.service)


def _query(boxes: list[Box]) -> str:
    """`out geom` gives the whole outline of each way, and of each member of a relation, even outside the box."""
    selections = [
        f'nwr["{key}"]({south:.6f},{west:.6f},{north:.6f},{east:.6f});'
        for west, south, east, north in boxes
        for key in osm.BUILDING_KEYS
    ]
    return f"[out:json][timeout:{OVERPASS_QUERY_S}];({''.join(selections)});out geom;"


def _is_whole(elements: list[OsmElement]) -> bool:
    """Whether each way has all its vertices, and each relation all its ways: within it, or as other elements."""
    nodes = {each["id"] for each in elements if each["type"] == "node" and "lon" in each}
    ways = {each["id"]: each for each in elements if each["type"] == "way"}

    def has_vertices(way: OsmElement) -> bool:
        if vertices := way.get("geometry"):
            return all(vertices) and len(vertices) >= len(way.get("nodes", ()))
        return bool(way.get("nodes")) and nodes.issuperset(way["nodes"])

    members = [
        member if "geometry" in member else ways.get(member["ref"], {})
        for each in elements
        for member in each.get("members", ())
        if member["type"] == "way"
    ]
    return all(map(has_vertices, [*ways.values(), *members]))


def _as_xml(elements: list[OsmElement]) -> Element:
    """In the form that the reader of extracts takes."""
    ways = {each["id"]: each for each in elements if each["type"] == "way"}

    def add(parent: Element, name: str, source: OsmElement, *keys: str) -> Element:
        return SubElement(parent, name, {key: printable(str(source[key])) for key in keys if key in source})

    def add_vertices(parent: Element, way: OsmElement) -> None:
        for vertex in way.get("geometry") or [{"ref": node} for node in way.get("nodes", ())]:
            add(parent, "nd", vertex, "ref", "lon", "lat")

    root = Element("osm")
    for each in elements:
        members = [member for member in each.get("members", ()) if member["type"] == "way"]
        if each.get("members") and not members:  # it only groups other relations, which come by their own tags
            continue
        element = add(root, each["type"], each, "id", "lon", "lat")
        add_vertices(element, each)
        has_outer = any(member.get("role") != "inner" for member in members)  # or else the roles are mistaken
        for member in members:
            way = member if "geometry" in member else ways[member["ref"]]
            described = member if has_outer else member | {"role": "outer"}
            add_vertices(add(element, "member", described, "type", "ref", "role"), way)
        for key, value in each.get("tags", {}).items():
            add(element, "tag", {"k": key, "v": value}, "k", "v")
    return root


def _tag_list(tags: dict[str, str]) -> str | None:
    def in_quotes(text: str) -> str:
        return '"' + text.replace("\\", "\\\\").replace('"', '\\"') + '"'

    return ",".join(f"{in_quotes(key)}=>{in_quotes(value)}" for key, value in tags.items()) or None
