"""Reading the buildings of an OpenStreetMap extract. Their tags stand in one column, `tags`."""

import re
from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pyogrio
import shapely
from defusedxml import ElementTree

from rnimap.common.arrays import Floats
from rnimap.common.errors import InputError
from rnimap.common.files import opened, read_start
from rnimap.common.language import say
from rnimap.readers.formats.gis import gdal_reading
from rnimap.readers.table import Table, cells, frame_columns
from rnimap.readers.vicinity import overlapping

BUILDING_KEYS = ("building", "building:part")
_IS_BUILDING = " OR ".join(f'("{key}" IS NOT NULL AND "{key}" <> \'no\')' for key in BUILDING_KEYS)
_TAG_LISTS = ("other_tags", "all_tags")
_BUILDING_TAG = r'"building(?::part)?"=>"(?!no")'
_QUOTED = r'"((?:[^"\\]|\\.)*)"'

Building = tuple[str, dict[str, str], Any]
"""Its id, such as "way/42", its tags and its geometry."""


def is_extract(start: bytes) -> bool:
    ascii_only = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")  # whichever Unicode encoding it has
    return _is_pbf(start) or bool(re.match(rb"\s*(<[?!][^<]*)*<osm[\s>]", ascii_only))


def _is_pbf(start: bytes) -> bool:
    return start.startswith(b"\0\0") and start[6:15] == b"OSMHeader"


def parse_tags(text: str) -> dict[str, str]:
    """Tags as GDAL writes them in `other_tags`: "height"=>"12","name"=>"Mairie"."""
    return {key: re.sub(r"\\(.)", r"\1", value) for key, value in re.findall(f"{_QUOTED}=>{_QUOTED}", text)}


def tag_columns(headers: Iterable[str]) -> list[str]:
    """Those columns of a layer made from OSM that can tag a feature as a building."""
    return [header for header in headers if header in (*_TAG_LISTS, *BUILDING_KEYS, "building_part")]


def tagged_as_buildings(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    is_building = np.zeros(len(frame), dtype=bool)
    for header in tag_columns(frame.columns):
        values = frame[header].fillna("").astype(str)
        is_building |= values.str.contains(_BUILDING_TAG) if header in _TAG_LISTS else ~values.isin(["", "no"])
    return frame[is_building]


def read_buildings(path: Path, file: str, boxes: Floats) -> Table:
    """Those that overlap `boxes`, which is one box in degrees. `file` is the name to give in messages."""
    with gdal_reading(file) as notes:
        buildings = list(_from_pbf(path, boxes[0]) if _is_pbf(read_start(path)) else _from_xml(path))
    shapes = cells([shape for _, _, shape in buildings])
    near = np.flatnonzero(overlapping(shapely.bounds(shapes), boxes))
    columns = {"id": cells([buildings[row][0] for row in near]), "tags": cells([buildings[row][1] for row in near])}
    table = Table(file, path.parent, columns, near + 1, crs="EPSG:4326", notes=notes)
    table.set_geometries(shapes[near])
    return table


def _from_pbf(path: Path, box: Floats) -> Iterator[Building]:
    # GDAL's faster index needs the nodes in order, which editors do not keep.
    options = {"CONFIG_FILE": str(Path(__file__).with_name("osmconf.ini")), "USE_CUSTOM_INDEXING": "NO"}
    for layer, kind in (("multipolygons", "relation"), ("lines", "way"), ("points", "node")):
        frame = pyogrio.read_dataframe(
            path.resolve(), layer=layer, where=_IS_BUILDING, bbox=tuple(box), on_invalid="fix", **options
        )
        columns = frame_columns(frame)
        way_ids = columns.get("osm_way_id", [None] * len(frame))
        for way_id, own_id, tags, shape in zip(
            way_ids, columns["osm_id"], columns["other_tags"], columns["geometry"], strict=True
        ):
            yield f"way/{way_id}" if way_id else f"{kind}/{own_id}", parse_tags(tags or ""), shape


@dataclass
class _Document:
    """GDAL is not used for XML: it finds nothing where ways come before their nodes, as Overpass writes them."""

    node_ids: "array[int]" = field(default_factory=lambda: array("q"))
    node_positions: "array[float]" = field(default_factory=lambda: array("d"))
    way_nodes: "dict[str, array[int]]" = field(default_factory=dict)
    buildings: list[Element] = field(default_factory=list)

    def add(self, element: Element) -> None:
        if element.tag == "node" and "lon" in element.attrib:
            self.node_ids.append(int(element.attrib["id"]))
            self.node_positions.extend(_position(element))
        elif element.tag == "way":
            references = (int(each.attrib["ref"]) for each in element.iter("nd") if "ref" in each.attrib)
            self.way_nodes[element.attrib["id"]] = array("q", references)
        if any(tag.get("k") in BUILDING_KEYS and tag.get("v") != "no" for tag in element.iter("tag")):
            self.buildings.append(element)

    def resolved(self) -> Iterator[Building]:
        order = np.argsort(self.node_ids)
        ids = np.array(self.node_ids)[order]
        positions = np.array(self.node_positions).reshape(-1, 2)[order]

        def path_of(way: Element) -> Any:
            """The positions that the file holds: written in the way itself, or in its nodes."""
            if own := [_position(each) for each in way.iter("nd") if "lon" in each.attrib]:
                return own
            wanted = np.array(self.way_nodes.get(way.get("ref") or way.attrib["id"], []), dtype=np.int64)
            first, last = (np.searchsorted(ids, wanted, side) for side in ("left", "right"))
            return positions[first[last > first]]

        for element in self.buildings:
            if element.tag == "node":
                shape = shapely.Point(_position(element)) if "lon" in element.attrib else None
            else:
                ways = [element] if element.tag == "way" else element.findall("member[@type='way']")
                outer = [path_of(way) for way in ways if way.get("role") != "inner"]
                inner = [path_of(way) for way in ways if way.get("role") == "inner"]
                shape = _area(outer, inner)
            tags = {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}
            yield f"{element.tag}/{element.get('id')}", tags, shape


def _position(element: Element) -> tuple[float, float]:
    return float(element.attrib["lon"]), float(element.attrib["lat"])


def _area(outer: list[Any], inner: list[Any]) -> Any:
    """The area that the ways enclose. An outline that does not close is left as one line, to be covered."""
    shells, holes = (
        shapely.get_parts(shapely.line_merge(shapely.MultiLineString([path for path in paths if len(path) > 1])))
        for paths in (outer, inner)
    )
    if not len(shells) or not all(map(_is_ring, shells)):
        points = [position for path in outer for position in path]
        return shapely.LineString(points) if len(points) > 1 else shapely.MultiPoint(points)
    courtyards = [hole for hole in holes if _is_ring(hole)]
    return shapely.MultiPolygon(
        [shapely.Polygon(shell, list(filter(shapely.Polygon(shell).covers, courtyards))) for shell in shells]
    )


def _is_ring(line: Any) -> bool:
    return bool(line.is_closed) and len(line.coords) > 3


def _from_xml(path: Path) -> Iterator[Building]:
    document = _Document()
    try:
        with opened(path) as file:
            events = ElementTree.iterparse(file, events=("start", "end"))
            _, root = next(events)
            for event, element in events:
                if event == "end" and element.tag in ("node", "way", "relation"):
                    if element.get("action") != "delete":
                        document.add(element)
                    root.clear()
        yield from document.resolved()
    except (ElementTree.ParseError, ValueError, LookupError, OverflowError) as error:
        raise InputError(say("footprints.broken_osm", reason=error)) from None
