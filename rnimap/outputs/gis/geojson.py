"""Writing RFC 7946 GeoJSON. Coordinates keep all their digits: a centimetre is much of a small zone."""

from collections.abc import Iterator
from itertools import chain
from pathlib import Path

import numpy as np
import orjson
import pyarrow as pa
import pyarrow.compute as pc
import shapely

from rnimap.common.arrays import Floats, Indices, Texts
from rnimap.outputs.gis import wkb
from rnimap.outputs.gis.store import StoredLayer

_BUFFER_BYTES = 2**20


def write_geojson(path: Path, layer: StoredLayer, skipped: list[str]) -> None:
    """Write the layer a table at a time, with one feature on each line."""
    head = {"type": "FeatureCollection", "name": path.stem} | ({"skipped": skipped} if skipped else {})
    with path.open("wb", _BUFFER_BYTES) as file:
        file.write(orjson.dumps(head).removesuffix(b"}") + b',"features":[')
        for number, table in enumerate(layer.tables()):
            openings = _openings(table.drop_columns("geometry"))
            if number == 0 and openings:
                openings[0] = openings[0].removeprefix(b",")
            endings = _endings(table["geometry"])
            file.writelines(chain.from_iterable(zip(openings, endings, strict=True)))
        file.write(b"\n]}\n")


def _openings(properties: pa.Table) -> list[bytes]:
    """Each feature's text up to its geometry. A register repeats its values, so each is encoded only once."""
    members = []
    for position, name in enumerate(properties.column_names):
        coded = properties[name].combine_chunks().dictionary_encode(null_encoding="encode")
        separator = b"," if position > 0 else b""
        key = separator + orjson.dumps(name) + b":"
        texts = [key + orjson.dumps(value) for value in coded.dictionary.to_pylist()]
        members.append(pa.array(texts, pa.binary()).take(coded.indices))
    joined = pc.binary_join_element_wise(b',\n{"type":"Feature","properties":{', *members, b'},"geometry":', b"")
    return list(joined.to_pylist())


def _endings(geometry: pa.ChunkedArray) -> list[bytes]:
    """The rest of each feature's text. Plain polygons, the bulk of a file, skip GEOS's slower writer."""
    endings = np.empty(len(geometry), dtype=object)
    is_plain, xy, offsets = wkb.plain_polygons(geometry)
    rings = (orjson.dumps(ring, option=orjson.OPT_SERIALIZE_NUMPY) for ring in _counter_clockwise(xy, offsets))
    endings[is_plain] = _objects([b'{"type":"Polygon","coordinates":[%b]}}' % ring for ring in rings])
    others = shapely.orient_polygons(shapely.from_wkb(geometry.filter(~is_plain).to_numpy()))
    others[shapely.is_empty(others)] = None
    endings[~is_plain] = _objects([(text or "null").encode() + b"}" for text in shapely.to_geojson(others)])
    return list(endings)


def _counter_clockwise(xy: Floats, offsets: Indices) -> Iterator[Floats]:
    """Each ring, reversed if its area by the shoelace formula is negative. RFC 7946 asks that of outer rings."""
    # Measured from each ring's first vertex, a small area is not lost in rounding, and no ring adds to the next.
    x, y = (xy - np.repeat(xy[offsets[:-1]], np.diff(offsets), axis=0)).T
    areas = np.add.reduceat(x[:-1] * y[1:] - x[1:] * y[:-1], offsets[:-1])
    for start, end, area in zip(offsets[:-1].tolist(), offsets[1:].tolist(), areas.tolist(), strict=True):
        yield xy[start:end] if area >= 0 else xy[start:end][::-1].copy()


def _objects(texts: list[bytes]) -> Texts:
    """The texts as an array of objects. Left to itself, numpy would pad every text to the longest."""
    return np.array(texts, dtype=object)
