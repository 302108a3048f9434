"""Where each feature of a very large GeoJSON collection lies, found without building its geometry."""

from dataclasses import dataclass
from mmap import mmap

import msgspec
import numpy as np

from rnimap.common.arrays import Floats, Indices, group_max, group_min
from rnimap.readers.geojson.features import crs_name

_FEATURES_AT_ONCE = 20_000
_ONLY_NUMBERS = bytes.maketrans(b"[],;", b"    ")


class _Geometry(msgspec.Struct, gc=False):
    coordinates: msgspec.Raw = msgspec.Raw(b"[]")


class _Feature(msgspec.Struct, gc=False):
    geometry: _Geometry | None = None


class _Collection(msgspec.Struct):
    features: list[msgspec.Raw]
    crs: object = None


@dataclass(frozen=True)
class IndexedCollection:
    features: list[msgspec.Raw]
    crs: str | None
    bounds: Floats
    """West, south, east and north of each feature. NaN where it shows no position."""

    def extent(self) -> Floats:
        return np.concatenate([np.fmin.reduce(self.bounds[:, :2]), np.fmax.reduce(self.bounds[:, 2:])])

    def excerpt(self, rows: Indices) -> bytes:
        """A collection of these features alone."""
        features = [self.features[row] for row in rows]
        return msgspec.json.encode({"type": "FeatureCollection", "crs": self.crs, "features": features})


def index_collection(data: mmap) -> IndexedCollection | None:
    """None if this is not one plain collection."""
    decoder = msgspec.json.Decoder(_Feature)
    try:
        collection = msgspec.json.decode(data, type=_Collection)
        features = collection.features
        bounds = np.concatenate(
            [
                _bounds([decoder.decode(each).geometry for each in features[start : start + _FEATURES_AT_ONCE]])
                for start in range(0, len(features), _FEATURES_AT_ONCE)
            ]
        )
    except (msgspec.DecodeError, ValueError, IndexError, RecursionError):
        return None
    return IndexedCollection(features, crs_name(collection.crs), bounds)


def _bounds(geometries: list[_Geometry | None]) -> Floats:
    """From the text of the coordinates, joined by semicolons: parsing it into lists would take many times as long."""
    text = b";".join(each.coordinates if each else b"[]" for each in geometries).translate(None, b" \t\r\n")
    spaced = text.translate(_ONLY_NUMBERS)
    numbers = np.array(spaced.split(), dtype=float)
    characters = np.frombuffer(text, np.uint8)
    is_gap = np.frombuffer(spaced, np.uint8) == ord(" ")
    before_number = np.flatnonzero(is_gap[:-1] & ~is_gap[1:])
    # A number that follows a bracket is an x, and the next one is its y.
    first = np.flatnonzero(characters[before_number] == ord("["))
    feature = np.searchsorted(np.flatnonzero(characters == ord(";")), before_number[first])
    x_and_y = numbers[first], numbers[first + 1]
    lows = [group_min(feature, axis, len(geometries)) for axis in x_and_y]
    highs = [group_max(feature, axis, len(geometries), -np.inf) for axis in x_and_y]
    bounds = np.stack(lows + highs, axis=1)
    return np.where(np.isfinite(bounds), bounds, np.nan)
