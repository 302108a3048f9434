"""Reading KML and KMZ placemarks. A link is followed only to another document of the same KMZ."""

import posixpath
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element

import numpy as np
import shapely
from defusedxml import ElementTree

from rnimap.common.errors import InputError, quoted
from rnimap.common.files import decode
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.archives import Archive
from rnimap.readers.formats.kml_descriptions import Described, markup_of, with_described
from rnimap.readers.table import Table, cells, refuse_too_many_columns

_UNSUPPORTED = ("Model", "Track")
_DECLARED_ENCODING = re.compile(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.:-]+)""")


def read_kml(data: bytes, file: str, folder: Path, preferred: str) -> Table:
    root, notes = _parse(data, file)
    if links := _links(root):
        raise InputError(say("kml.link", target=quoted(links[0])))
    return _table(root, notes, file, folder, preferred)


def read_kmz(archive: Archive, file: str, folder: Path, preferred: str) -> list[Table]:
    tables = [_table(root, notes, file, folder, preferred) for root, notes in _documents(archive, file)]
    if not tables:
        raise InputError(say("archive.no_kml"))
    return tables


def _documents(archive: Archive, file: str) -> Iterator[tuple[Element, list[Note]]]:
    """Each KML file of the archive and each file that one links to, once."""
    by_lower_name = {name.replace("\\", "/").lower(): name for name in archive.names}
    # macOS adds a "._" twin of each file, which is not KML.
    wanted = [name for lower, name in by_lower_name.items() if lower.endswith(".kml") and "/._" not in f"/{lower}"]
    for name in wanted:  # which grows as links are found
        data = archive.read(name)
        if data.startswith(Archive.SIGNATURE):
            yield from _documents(archive.inner(data), file)
            continue
        root, notes = _parse(data, file)
        for link in _links(root):
            paths = [posixpath.join(start, link.replace("\\", "/")) for start in (posixpath.dirname(name), "")]
            spellings = [posixpath.normpath(each).lower() for path in paths for each in (path, unquote(path))]
            target = next(filter(None, map(by_lower_name.get, spellings)), None)
            if target is None:
                raise InputError(say("kml.link", target=quoted(link)))
            if target not in wanted:
                wanted.append(target)
        yield root, notes


def _parse(data: bytes, file: str) -> tuple[Element, list[Note]]:
    declared = _DECLARED_ENCODING.match(data)
    text, notes = decode(data, file, declared[1].decode() if declared else None)
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, ValueError) as error:
        is_web_page = re.search("(?i)<(html|table)", text[:4096]) and "<kml" not in text[:4096]
        raise InputError(say("kml.other_xml") if is_web_page else say("kml.broken", reason=error)) from None
    if root.tag.rpartition("}")[2] not in ("kml", "Document", "Folder"):
        raise InputError(say("kml.other_xml"))
    return root, notes


def _links(root: Element) -> list[str]:
    return [(link.findtext("*/{*}href") or "").strip() for link in root.iterfind(".//{*}NetworkLink")]


def _table(root: Element, notes: list[Note], file: str, folder: Path, preferred: str) -> Table:
    own = [each for each in root.iterfind(".//{*}Folder") if each.get("id") == f"rnimap-{preferred}"]
    placemarks = list((own[0] if own else root).iterfind(".//{*}Placemark"))
    table = Table(file, folder, {}, np.arange(1, len(placemarks) + 1), "placemark", crs="EPSG:4326", notes=notes)
    if own:
        table.notes.append(Note("one_layer", {"file": file, "layer": preferred}))
    described = list(map(_described, placemarks))
    table.notes += _description_notes(described, file)
    properties = [each.properties for each in described]
    names = dict.fromkeys(name for each in properties for name in each)
    refuse_too_many_columns(len(names))
    table.columns = {name: cells([each.get(name) for each in properties]) for name in names}
    geometries: list[Any] = [None] * len(placemarks)
    for row, placemark in enumerate(placemarks):
        try:
            geometries[row] = _geometry(placemark)
        except (ValueError, IndexError, shapely.errors.GEOSException):
            table.refuse([row], "geometry", say("kml.geometry"))
    table.set_geometries(cells(geometries))
    return table


def _description_notes(described: list[Described], file: str) -> list[Note]:
    """One for each doubtful name, at its first placemark."""
    notes: dict[str, Note] = {}
    for number, each in enumerate(described, 1):
        doubts = [("described_twice", name, each.properties[name]) for name in each.disputed]
        doubts += [("described_unread", name, spelling) for name, spelling in each.unread]
        for key, name, value in doubts:
            values = {"file": file, "number": number, "name": name, "value": value}
            notes.setdefault(name, Note(key, values, warning=True))
    return list(notes.values())


def _described(placemark: Element) -> Described:
    description = markup_of(placemark.find("{*}description"))
    stated = {"name": placemark.findtext("{*}name"), "description": description}
    for item in placemark.iterfind(".//{*}Data"):
        stated[item.get("name", "")] = item.findtext("{*}value")
    for item in placemark.iterfind(".//{*}SimpleData"):
        stated[item.get("name", "")] = item.text
    return with_described(stated, description) if description else Described(stated)


def _positions(holder: Element) -> list[tuple[float, ...]]:
    text = ",".join(word.strip() for word in (holder.findtext(".//{*}coordinates") or "").split(","))
    return [tuple(map(float, position.split(","))) for position in text.split()]


def _geometry(placemark: Element) -> Any:
    if any(placemark.find(f".//{{*}}{tag}") is not None for tag in _UNSUPPORTED):
        raise ValueError
    parts = [shapely.Point(*_positions(point)[:1]) for point in placemark.iterfind(".//{*}Point")]
    for path in (".//{*}LineString", "{*}LinearRing", ".//{*}MultiGeometry/{*}LinearRing"):
        parts += [shapely.LineString(_positions(line)) for line in placemark.iterfind(path)]
    for polygon in placemark.iterfind(".//{*}Polygon"):
        shell = [_positions(ring) for ring in polygon.iterfind("{*}outerBoundaryIs")]
        holes = [_positions(ring) for ring in polygon.iterfind("{*}innerBoundaryIs/{*}LinearRing")]
        parts.append(shapely.Polygon(shell[0], holes))
    return shapely.GeometryCollection(parts)
