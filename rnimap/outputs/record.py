"""What a run says about itself: its notes, settings, and the command that repeats it."""

import html
import shlex
from pathlib import Path
from typing import Any

import numpy as np

from rnimap.common.arrays import Indices, Metres
from rnimap.common.language import Language
from rnimap.common.notes import Flag, Note, flag_remark, flag_texts, in_order
from rnimap.common.notes import Remark as Remark
from rnimap.readers.sources import InputFile
from rnimap.sites.inventory import Inventory
from rnimap.study.provenance import provenances
from rnimap.study.settings import DEFAULT_PATTERN_CAP_DB
from rnimap.study.study import Study
from rnimap.study.verdicts.verdict import threshold_v_m

NAMED_ANTENNAS = 3
NAMED_SKIPPED = 200


def skipped_remarks(inventory: Inventory, words: Language, hints: bool) -> list[Remark]:
    skipped = inventory.skipped[:NAMED_SKIPPED]
    skipped = skipped if hints else [each.for_pages() for each in skipped]
    found = [Remark(words.say("note.skipped", what=str(each)), True) for each in skipped]
    if len(inventory.skipped) > NAMED_SKIPPED:
        found.append(Remark(words.say("note.more_skipped", count=len(inventory.skipped) - NAMED_SKIPPED), True))
    return found


def remarks(
    inventory: Inventory,
    flags: Indices,
    notes: list[Note],
    words: Language,
    hints: bool,
    small_bounds_m: Metres | None = None,
) -> list[Remark]:
    """Everything to tell the user, warnings first. Antennas with the same note are named together."""
    found = skipped_remarks(inventory, words, hints)
    found += [Remark(note.text(words, hints), note.warning) for note in notes]
    for flag in Flag(int(np.bitwise_or.reduce(flags))):
        antennas = np.flatnonzero(flags & flag)
        named = ", ".join(" / ".join(inventory.label(antenna)) for antenna in antennas[:NAMED_ANTENNAS])
        if len(antennas) > NAMED_ANTENNAS:
            named = words.say("note.and_more", named=named, count=len(antennas) - NAMED_ANTENNAS)
        (text,) = flag_texts(flag, words, hints, None if small_bounds_m is None else small_bounds_m[antennas].max())
        found.append(flag_remark(flag, words.say("note.on", antennas=named, text=words.after_colon(text))))
    return in_order(found)


def study_remarks(study: Study, words: Language, more: list[Note] | None = None, hints: bool = False) -> list[Remark]:
    calculation, notes = study.calculation, study.notes + (more or [])
    flags = study.flags * study.shown_sites[study.inventory.antennas.site_index]
    return remarks(study.inventory, flags, notes, words, hints, calculation.reactive_bounds_m)


def assumptions(study: Study, words: Language) -> list[str]:
    """The options that shape the zones, in plain words, then the credit for any fetched data."""
    settings = study.settings
    low, high = (words.number(end) for end in settings.heights or (0, 0))
    keys = [
        "summed" if settings.summed else "union",
        ("heights_on_terrain" if settings.terrain else "heights") if settings.heights else "any_height",
        *["roofs"] * bool(study.calculation.people.roofs),
        "directional" if settings.directional else "all_round",
        *["floor"] * settings.near_field_floor,
        *["full_wave"] * settings.full_wave,
    ]
    cap = words.number(settings.pattern_cap_db)
    return [words.say(f"assumption.{key}", low=low, high=high, cap=cap) for key in keys] + credits(study, words)


def credits(study: Study, words: Language) -> list[str]:
    """For any fetched data."""
    return [
        words.say("fetch.credit", attribution=each.attribution, date=each.fetched.date().isoformat())
        for each in provenances(study.calculation.surroundings.inputs)
    ]


def attributions(study: Study) -> list[str]:
    """Whom a map must credit for the fetched data that it shows. As HTML, which is how Leaflet takes it."""
    fetched = provenances(study.calculation.surroundings.inputs)
    return list(dict.fromkeys(html.escape(each.attribution) for each in fetched))


def limits_title(study: Study, words: Language) -> str:
    return study.settings.limits.title_in(words)


def input_files(study: Study) -> list[InputFile]:
    table = study.settings.limits.path
    return (
        study.inventory.inputs
        + (study.places.inputs if study.places else [])
        + study.calculation.surroundings.inputs
        + ([InputFile.at(table)] if table else [])
    )


def input_paths(study: Study) -> list[Path]:
    return [each.path for each in input_files(study) if each.path]


def settings_record(study: Study) -> dict[str, Any]:
    settings, surroundings = study.settings, study.calculation.surroundings
    return {
        "limits": str(settings.limits.path or settings.limits.name),
        "levels": [level.name for level in settings.levels if not level.is_threshold],
        "thresholds": [threshold_v_m(level) for level in settings.levels if level.is_threshold],
        "combine": "sum" if settings.summed else "union",
        "height": settings.heights,
        "directional": settings.directional,
        "pattern_cap_db": settings.pattern_cap_db,
        "near_field_floor": settings.near_field_floor,
        "full_wave": settings.full_wave,
        "likely": settings.likely,
        "buildings": [each.name for each in surroundings.building_inputs if each.is_named],
        "terrain": list(map(str, settings.terrain)),
        "site_ids": study.selection.site_ids,
        "bbox": study.selection.bbox,
        **study.inventory.reading.as_recorded(),
    }


def command_line(study: Study) -> str:
    record = settings_record(study)
    words = ["rnimap", "zones", *(each.name for each in study.inventory.inputs if each.is_named), "-o", "out"]
    values = {
        "limits": [record["limits"]],
        "level": record["levels"],
        "threshold": record["thresholds"],
        "combine": [record["combine"]],
        "height": [record["height"] and "{:g}:{:g}".format(*record["height"])],
        "pattern-cap": [f"{record['pattern_cap_db']:g}"] * (record["pattern_cap_db"] != DEFAULT_PATTERN_CAP_DB),
        "default": [f"{name}={value}" for name, value in record["defaults"].items()],
        "column": [f"{name}={value}" for name, value in record["columns"].items()],
        "input-crs": [record["input_crs"]],
        "typical-table": [record["typical_table"]],
        "places": [each.name for each in (study.places.inputs if study.places else []) if each.is_named],
        "buildings": record["buildings"],
        "terrain": record["terrain"],
        "site": record["site_ids"],
        "bbox": [record["bbox"] and ",".join(map(str, record["bbox"]))],
    }
    words += [
        word for option, given in values.items() for value in given if value for word in (f"--{option}", str(value))
    ]
    switches = ("directional", "near_field_floor", "full_wave", "typical", "likely", "skip_invalid")
    return shlex.join(words + [f"--{name.replace('_', '-')}" for name in switches if record[name]])
