"""A GeoJSON collection on its way to the page and back, with nothing lost that the user did not change.

JavaScript reads 1.0 as 1, rounds long ids and reorders some keys. So each feature travels beside its original
text, and whatever comes back unchanged is written from that text.
"""

import json
from collections.abc import Iterator
from typing import Any, Self

import msgspec


class FeatureEntry(msgspec.Struct):
    feature: Any
    original: str | None = None
    """The feature as its file held it, in JSON. None for a new one."""

    def __post_init__(self) -> None:
        if self.original is not None:
            json.loads(self.original)  # msgspec refuses the request if this fails

    def restored(self) -> Any:
        if self.original is None:
            return self.feature
        original = json.loads(self.original)
        feature = _restored(self.feature, _as_the_page_reads(self.original), original)
        return feature if feature is original else _with_true_bbox(feature)


class Collection(msgspec.Struct):
    entries: list[FeatureEntry] = []
    members: str = '{"type": "FeatureCollection"}'
    """The rest of the file, in JSON. The page only hands it back."""

    def __post_init__(self) -> None:
        if not isinstance(json.loads(self.members), dict):
            raise ValueError("members is not an object")

    @classmethod
    def of(cls, document: dict[str, Any]) -> Self:
        texts = [json.dumps(feature) for feature in document["features"]]
        entries = [FeatureEntry(_as_the_page_reads(text), text) for text in texts]
        return cls(entries, json.dumps(document | {"features": []}))

    def document(self) -> dict[str, Any]:
        return {**json.loads(self.members), "features": [entry.restored() for entry in self.entries]}


def is_collection(document: Any) -> bool:
    return (
        isinstance(document, dict)
        and str(document.get("type")).lower() == "featurecollection"
        and isinstance(document.get("features"), list)
    )


def properties_of(feature: Any) -> dict[str, Any]:
    """Empty for a faulty feature, which the library's reader reports."""
    properties = feature.get("properties") if isinstance(feature, dict) else None
    return properties if isinstance(properties, dict) else {}


def encoded(document: dict[str, Any]) -> bytes:
    """One feature a line, so that the file can be read and its versions compared."""

    def text(value: Any) -> str:
        return json.dumps(value, ensure_ascii=False)

    features = "[" + ",".join(f"\n  {text(feature)}" for feature in document["features"]) + "\n]"
    members = _with_true_bbox(document).items()
    body = ", ".join(f"{text(name)}: {features if name == 'features' else text(value)}" for name, value in members)
    return f"{{{body}}}\n".encode("utf-8", "backslashreplace")  # half a surrogate pair stays a JSON escape


def _as_the_page_reads(text: str) -> Any:
    def double(digits: str) -> float | str:
        return float(digits) if len(digits) < 300 else digits

    return json.loads(text, parse_int=double, parse_constant=str)


def _restored(edited: Any, seen: Any, original: Any) -> Any:
    """`edited`, with the original of each part that is still as the page first saw it."""
    if _same(edited, seen):
        return original
    if isinstance(edited, dict) and isinstance(original, dict):
        kept = {name: _restored(edited[name], seen[name], original[name]) for name in original if name in edited}
        return kept | {name: value for name, value in edited.items() if name not in original}
    return edited


def _same(edited: Any, seen: Any) -> bool:
    if isinstance(edited, dict) and isinstance(seen, dict):
        return edited.keys() == seen.keys() and all(_same(edited[name], seen[name]) for name in seen)
    if isinstance(edited, list) and isinstance(seen, list):
        return len(edited) == len(seen) and all(map(_same, edited, seen))
    if type(edited) is int:  # and not a bool, which Python would also take for 1.0
        return type(seen) is float and float(edited) == seen
    return type(edited) is type(seen) and bool(edited == seen)


def _with_true_bbox(member: Any) -> Any:
    """A `bbox` grows to hold what was moved out of it: a GIS may leave out whatever lies beyond."""
    box = member.get("bbox") if isinstance(member, dict) else None
    if not (isinstance(box, list) and len(box) in (4, 6) and all(type(edge) in (int, float) for edge in box)):
        return member
    low, high = box[: len(box) // 2], box[len(box) // 2 :]
    if low[0] > high[0]:  # across the antimeridian
        return member
    for position in positions_in(member):
        for axis, value in enumerate(position[: len(low)]):
            low[axis], high[axis] = min(low[axis], value), max(high[axis], value)
    grown = member | {"bbox": low + high}
    return grown | {"geometry": _with_true_bbox(member["geometry"])} if "geometry" in member else grown


def positions_in(member: Any) -> Iterator[list[float]]:
    if isinstance(member, dict):
        for name in ("features", "geometry", "geometries", "coordinates"):
            yield from positions_in(member.get(name))
    elif isinstance(member, list) and member and all(type(value) in (int, float) for value in member):
        yield member
    elif isinstance(member, list):
        for each in member:
            yield from positions_in(each)
