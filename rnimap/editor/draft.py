"""From what the page holds to a study.

The draft is written to a scratch folder and read as any file is, so the saved file can give no other zones.
"""

import copy
import hashlib
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

import msgspec

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.editor.choices import Choices, Switches
from rnimap.editor.collection import Collection, encoded
from rnimap.editor.faults import Fault, FaultyDraft, faults_of
from rnimap.editor.fetching import SurroundingFiles
from rnimap.editor.headers import ChosenColumns, headers_in
from rnimap.editor.opening import refuse_too_large
from rnimap.editor.sidefiles import SideFiles
from rnimap.editor.storage import WGS84_MEMBER, Storage
from rnimap.readers.sources import InputFile
from rnimap.sites.columns.understanding import parse_defaults
from rnimap.sites.reading_options import ReadingOptions
from rnimap.sites.typical.table import read_typical_table
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options
from rnimap.study.study import Study

PLACES_FILE = "places.geojson"


class Draft(msgspec.Struct):
    sites: Collection
    places: Collection = msgspec.field(default_factory=Collection)
    choices: Choices = msgspec.field(default_factory=Choices)

    @property
    def identity(self) -> str:
        return repr((self.sites, self.places, self.choices))


class Drafts:
    def __init__(self, storage: Storage, surroundings: SurroundingFiles, given: Options) -> None:
        self.storage = storage
        self.surroundings = surroundings
        opened, reading = storage.load(), storage.sites.reading
        self.switches = Switches(given, reading)
        self.typical = read_typical_table(reading.typical_table)
        parse_defaults(reading.defaults)  # a wrong one is refused now, since the page could not mend it
        has_buildings = bool(surroundings.named_buildings)
        self.columns = ChosenColumns(reading.columns, headers_in(opened.sites, opened.places), has_buildings)
        self.side_files = SideFiles(storage.sites.target.parent, opened.sites.document()["features"], reading.columns)
        self._begun: dict[str, Study] = {}

    def begin(self, draft: Draft) -> Study:
        """A study that `resume` may take up, with the zones that it has by then."""
        self._begun = {draft.identity: (study := self.study(draft))}
        return study

    def resume(self, draft: Draft) -> Study:
        """The page begins anew at each change, so a pattern that changed on disk is read again then."""
        return self._begun.get(draft.identity) or self.study(draft)

    def study(self, draft: Draft) -> Study:
        """Raises FaultyDraft where each fault has a field to stand beside, and InputError otherwise."""
        site_path = self.storage.sites.target
        places_path = self.storage.places.target if self.storage.places else Path(PLACES_FILE)
        site_name, places_name = site_path.name, places_path.name
        refuse_too_large(site_name, max(len(draft.sites.entries), len(draft.places.entries)))
        options, sites = self._options(draft.choices), self._with_whole_paths(draft.sites.document())
        places = draft.places.document()
        reading = self._reading(headers_in(draft.sites, draft.places), options, draft.choices)
        if reading.input_crs is not None:  # it is then for the buildings alone
            sites["crs"] = places["crs"] = WGS84_MEMBER
        with tempfile.TemporaryDirectory(prefix="rnimap-") as scratch:
            site_file = _write(Path(scratch, "sites", site_name), sites)
            places_file = _write(Path(scratch, "places", places_name), places)
            with_places = replace(options, places=places_file if draft.places.entries else None)
            try:
                study = start_study(site_file, with_places, reading)
            except InputError as error:
                of_sites = self._reading(headers_in(draft.sites), options, draft.choices)
                if faults := _all_faults(error, site_file, places_file, options, of_sites):
                    raise FaultyDraft(faults) from None
                message = str(error).replace(str(site_file), site_name).replace(str(places_file), places_name)
                raise InputError(message) from None
        # The report names its inputs, and the command that repeats it: give the files as they would be saved.
        saved = self.storage.documents(draft.sites, draft.places)
        study.inventory.inputs[0] = _input_file(site_path, saved["sites"])
        if study.places:
            study.places.inputs[0] = _input_file(places_path, saved.get("places", places))
        return study

    def _options(self, choices: Choices) -> Options:
        return replace(
            self.switches.options(choices),
            buildings=self.surroundings.buildings if choices.buildings else None,
            terrain=self.surroundings.terrain if choices.terrain else None,
        )

    def _reading(self, headers: list[str], options: Options, choices: Choices) -> ReadingOptions:
        columns = self.columns.among(headers) | (self.columns.of_buildings if options.buildings else {})
        return replace(self.switches.reading(choices), columns=columns)

    def _with_whole_paths(self, sites: dict[str, Any]) -> dict[str, Any]:
        """Patterns and decks stay beside the real file, not the scratch one."""
        sites, faults = copy.deepcopy(sites), []
        for index, header, typed in self.side_files.named_by(sites["features"]):
            if path := self.side_files.allowed(typed):
                sites["features"][index]["properties"][header] = str(path)
            else:
                faults.append(Fault("sites", index, header, say("editor.not_beside")))
        if faults:
            raise FaultyDraft(faults)
        return sites


def _all_faults(
    error: InputError, site_file: Path, places_file: Path, options: Options, reading: ReadingOptions
) -> list[Fault]:
    """Faulty places stop a study before its sites are read, and the page shows the faults of both at once."""
    faults = faults_of(error, places_file)
    if any(fault.part == "places" for fault in faults):
        try:
            start_study(site_file, options, reading)
        except InputError as site_error:
            faults = faults_of(site_error, places_file) + faults
    return list(dict.fromkeys(faults))


def _write(path: Path, document: dict[str, Any]) -> Path:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(encoded(document))
    return path


def _input_file(path: Path, document: dict[str, Any]) -> InputFile:
    return InputFile(str(path), hashlib.sha256(encoded(document)).hexdigest(), None, is_named=True)
