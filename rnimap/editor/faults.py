"""The library's problems with a draft, each tied to the feature and property that the page shows it beside.

A refusal is one text. The problems behind it are only listed when faulty features are skipped and one is left, so a
draft that was refused is read again with a sound antenna and a sound place added.
"""

import re
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from rnimap.common.errors import InputError, Problem
from rnimap.common.language import say
from rnimap.editor.collection import encoded
from rnimap.sites.reading_options import ReadingOptions
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options

_SOUND_FEATURE = {
    "type": "Feature",
    "properties": {"site": "\u2060", "eirp_w": 1, "frequency_mhz": 100},
    "geometry": {"type": "Point", "coordinates": [0, 0]},
}


@dataclass(frozen=True)
class Fault:
    part: str
    """sites, places or choices."""
    index: int
    property: str
    message: str


class FaultyDraft(InputError):
    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(say("editor.faults", count=len(faults)))
        self.faults = faults


def find_faults(scratch: Path, sites: list[Any], places: list[Any], options: Options) -> list[Fault]:
    """Empty if the refusal has another cause than a feature."""
    site_file, places_file = scratch / "sites.json", scratch / "places.json"
    for path, features in ((site_file, sites), (places_file, places)):
        path.write_bytes(encoded({"type": "FeatureCollection", "features": [*features, _SOUND_FEATURE]}))
    try:
        study = start_study(site_file, replace(options, places=places_file), ReadingOptions(skip_invalid=True))
    except InputError:
        return []
    faults = [_fault("sites", each.problem) for each in study.inventory.skipped]
    faults += [_fault("places", problem) for problem in study.places.skipped] if study.places else []
    return list(dict.fromkeys(faults))


def _fault(part: str, problem: Problem) -> Fault:
    feature_number = int(re.sub(r"\D", "", problem.where) or 0)
    return Fault(part, feature_number - 1, problem.property, problem.for_pages().message)
