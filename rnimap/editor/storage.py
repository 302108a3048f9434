"""The files that the editor was started on: loading them, and saving them whole or not at all."""

import hashlib
import json
import os
import secrets
import shutil
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path
from typing import Any

from rnimap.common.errors import InputError
from rnimap.common.files import read_bytes
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.editor.collection import Collection, encoded, is_collection
from rnimap.editor.opening import MOST_MEGABYTES, Opened, open_features, refuse_too_large
from rnimap.readers.geojson.features import PLACES_MEMBER
from rnimap.sites.reading_options import ReadingOptions

_MOST_SOURCE_BYTES = 16 * MOST_MEGABYTES * 1024**2
"""Other formats may hold layers that are not opened."""
_ABSENT = "absent"
_ORIGIN_MEMBER = "converted_from"
WGS84_MEMBER = {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}


class ChangedOnDisk(InputError):
    """Saving would replace something that the page has not seen."""


def _content(path: Path) -> bytes | None:
    if not path.exists():
        return None
    if not path.is_file():
        raise InputError(say("editor.not_a_file", file=path))
    if path.stat().st_size > _MOST_SOURCE_BYTES:
        refuse_too_large(path.name, size_bytes=path.stat().st_size)
    return read_bytes(path)


def _version(data: bytes | None) -> str:
    return _ABSENT if data is None else hashlib.sha256(data).hexdigest()


@dataclass
class EditedFile:
    source: Path
    layer: str
    reading: ReadingOptions
    target: Path = field(init=False)
    """Where it is saved: the source itself, unless that is in another format."""
    origin: dict[str, str] | None = field(init=False, default=None)
    """Of a source in another format. It is saved with the work, which is thus found again."""
    passed_over: Path | None = field(init=False, default=None)
    """A file beside the source that may hold earlier work, but was not made from the source as it is now."""

    def __post_init__(self) -> None:
        self.target, data = self.source, _content(self.source)
        if not self.source.parent.is_dir():
            raise InputError(say("editor.no_folder", folder=self.source.parent))
        if data is None and self.source.suffix.lower() not in (".geojson", ".json"):
            raise InputError(say("editor.new_is_geojson", file=self.source, name=self.source.stem))
        if data and open_features(self.source, data, self.layer, self.reading).converted:
            self.origin = {"file": self.source.name, "sha256": _version(data)}
            if self.reading.input_crs is not None:  # read in another CRS, it is other work
                self.origin["crs"] = str(self.reading.input_crs)
            self._find_target()

    def _find_target(self) -> None:
        endings = (f"-{number}" if number > 1 else "" for number in count(1))
        for path in (self.source.with_name(f"{self.source.stem}{ending}.geojson") for ending in endings):
            if not os.path.lexists(path):
                self.target = path
                return
            if _origin_of(path) == self.origin:
                self.target, self.passed_over = path, None
                return
            if path != self.source:
                self.passed_over = path

    def load(self) -> tuple[Opened, str]:
        """What the file holds now, and the version of the target that this is."""
        saved = _content(self.target)
        if saved is None and self.source != self.target:
            return open_features(self.source, _content(self.source) or b"", self.layer, self.reading), _ABSENT
        return open_features(self.target, saved or b"", self.layer, self.reading), _version(saved)

    def marked(self, document: dict[str, Any]) -> dict[str, Any]:
        """With its origin and, so that --input-crs never applies to it a second time, its CRS."""
        marks: dict[str, Any] = {_ORIGIN_MEMBER: self.origin} if self.origin else {}
        if self.reading.input_crs is not None:
            marks["crs"] = WGS84_MEMBER
        return document | marks

    def notices(self) -> list[str]:
        """What the user must know as the file opens."""
        names = {"source": self.source.name, "target": self.target.name}
        if self.source != self.target and self.target.exists():
            return [say("editor.resumed", **names)]
        return [say("editor.passed_over", **names, other=self.passed_over.name)] if self.passed_over else []


def _origin_of(path: Path) -> Any:
    try:
        document = json.loads(_content(path) or b"")
    except (InputError, ValueError, RecursionError):
        return None
    return document.get(_ORIGIN_MEMBER) if is_collection(document) else None


@dataclass(frozen=True)
class Loaded:
    sites: Collection
    places: Collection
    versions: dict[str, str]
    notes: list[Note]


class Storage:
    def __init__(self, site_path: Path, places_path: Path | None, reading: ReadingOptions) -> None:
        self.sites = EditedFile(site_path, "elements", reading)
        self.places = None if places_path is None else EditedFile(places_path, "places", reading)
        self.files = {"sites": self.sites} | ({"places": self.places} if self.places else {})
        if self.places and self.places.target.resolve() == self.sites.target.resolve():
            raise InputError(say("editor.same_file", file=self.sites.target))

    def versions(self) -> dict[str, str]:
        return {name: _version(_content(file.target)) for name, file in self.files.items()}

    def load(self) -> Loaded:
        opened, versions = {}, {}
        for name, file in self.files.items():
            opened[name], versions[name] = file.load()
        sites = opened["sites"].document
        places = opened["places"].document if self.places else {"type": "FeatureCollection", "features": []}
        if not places["features"] and is_collection(sites.get(PLACES_MEMBER)):
            places = sites.pop(PLACES_MEMBER)  # a new --places file takes them over
        notes = [note for each in opened.values() for note in each.notes]
        return Loaded(Collection.of(sites), Collection.of(places), versions, notes)

    def documents(self, sites: Collection, places: Collection) -> dict[str, dict[str, Any]]:
        """What each file is to hold."""
        documents = {"places": places.document(), "sites": sites.document()}
        if self.places is None:
            drawn = documents.pop("places")
            if drawn["features"]:
                if PLACES_MEMBER in documents["sites"]:
                    raise InputError(say("editor.member_taken", file=self.sites.target.name))
                documents["sites"][PLACES_MEMBER] = drawn
        return {name: self.files[name].marked(document) for name, document in documents.items()}

    def save(self, sites: Collection, places: Collection, seen: dict[str, str] | None) -> dict[str, str]:
        """`seen` are the versions that the page loaded; None replaces whatever is there. Returns the new versions."""
        contents, versions = {}, {}
        for name, document in self.documents(sites, places).items():
            target, data = self.files[name].target, encoded(document)
            present = _content(target)
            if seen is not None and seen.get(name) != _version(present):
                raise ChangedOnDisk(say("editor.changed_on_disk", file=target.name))
            nothing_to_create = name == "places" and present is None and not document["features"]
            if nothing_to_create or (present and _holds(target, present, data)):
                versions[name] = _version(present)
            else:
                contents[target], versions[name] = data, _version(data)
        _replace_all(contents)
        return versions


def _holds(path: Path, present: bytes, data: bytes) -> bool:
    """A file that would only be laid out anew is left alone."""
    try:
        return encoded(open_features(path, present, "", ReadingOptions()).document) == data
    except InputError:
        return False


def _replace_all(contents: dict[Path, bytes]) -> None:
    """Every new file is whole on disk before any takes the place of an old one."""
    staged = {}
    with ExitStack() as leftovers:
        try:
            for named, data in contents.items():
                path = named.resolve()  # a link stays a link
                if path.exists() and not os.access(path, os.W_OK):
                    raise InputError(say("editor.read_only", file=named.name))
                staged[path] = path.with_name(f".rnimap-{secrets.token_hex(8)}.tmp")
                with staged[path].open("xb") as file:
                    leftovers.callback(staged[path].unlink, missing_ok=True)
                    if path.exists():
                        shutil.copymode(path, staged[path])
                    file.write(data)
                    file.flush()
                    os.fsync(file.fileno())
            for path, scratch in staged.items():
                scratch.replace(path)
        except OSError as error:
            raise InputError(say("editor.cannot_save", file=path.name, reason=error.strerror)) from None
