"""Reading antenna sites: from sources to a checked inventory, with every problem found in one pass."""

import gc
import shlex
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import (
    Indices,
    Texts,
    matches,
)
from rnimap.common.errors import InputError, Problem
from rnimap.common.language import say
from rnimap.common.notes import Flag, Note
from rnimap.common.quantities import Spectrum, spectrum_text
from rnimap.physics.limits import Level
from rnimap.readers.focus import Focus
from rnimap.readers.properties import meaning_of
from rnimap.readers.sources import InputFile, Source, as_list, read_tables
from rnimap.sites.antennas.antenna_table import Antennas
from rnimap.sites.antennas.grouping import Grouping
from rnimap.sites.antennas.joined_bands import group_by_band
from rnimap.sites.antennas.locating import locate_antennas
from rnimap.sites.antennas.naming import name_antennas
from rnimap.sites.antennas.radio import Radio, resolve_radio
from rnimap.sites.antennas.review import reviewed
from rnimap.sites.columns.meanings import check_chosen, headers_of
from rnimap.sites.columns.understanding import mode_notes, parse_defaults, understand
from rnimap.sites.inventory import Inventory, Sites
from rnimap.sites.reading_options import ReadingOptions
from rnimap.sites.records import Records
from rnimap.sites.structure.deck_placement import place_decks
from rnimap.sites.structure.doubtful_heights import without_doubtful_heights
from rnimap.sites.structure.elements import GROUNDED_BELOW_MHZ, Elements, drawn_elements
from rnimap.sites.structure.guys import generated_guys
from rnimap.sites.typical.table import read_typical_table


def read_sites(
    source: Source | Sequence[Source],
    *,
    defaults: Mapping[str, object] | None = None,
    columns: Mapping[str, str] | None = None,
    input_crs: Any = None,
    skip_invalid: bool = False,
    typical: bool = False,
    typical_table: str | PathLike[str] | None = None,
) -> Sites:
    """Read and check antenna sites.

    Args:
        source: a path, "-" for standard input, a GeoDataFrame, or a list of these.
        defaults: values for antennas that lack them, such as {"power_w": 40}.
        columns: which of the file's columns holds a property, such as {"power_dbm": "TX"}.
        input_crs: the CRS of an input that names none.
        skip_invalid: leave out faulty antennas, and list them in every output.
        typical: fill what an antenna lacks with high values for its `system`, such as "LTE 800".
        typical_table: a file of your own values by system, over the built-in ones. It implies `typical`.

    Raises:
        InputError: with every problem found, and how to mend it.
    """
    reading = ReadingOptions(
        defaults=defaults or {},
        columns=columns or {},
        input_crs=input_crs,
        skip_invalid=skip_invalid,
        typical=typical,
        typical_table=typical_table,
    )
    return Sites(read_inventory(source, reading))


def read_inventory(
    source: Source | Sequence[Source],
    reading: ReadingOptions,
    levels: Sequence[Level] = (),
    place_headers: Sequence[str] = (),
    checked_later: Collection[str] = (),
    focus: Focus | None = None,
) -> Inventory:
    """`levels`, when known already, lets a frequency outside their tables be reported with the other problems.

    A `--column` must name a header of the sites or one of `place_headers`, unless its property is in `checked_later`.
    `focus` says which part of a national register to read.
    """
    try:
        inventory, faults = read_unchecked(source, reading, place_headers, checked_later, focus)
        return inventory.without(faults + frequency_faults(inventory, levels))
    except InputError as error:
        if not reading.skip_invalid and any(problem.property == "system" for problem in error.problems):
            error.add_note(say("typical.go_on"))
        sources = as_list(source)
        paths = [Path(each) for each in sources if isinstance(each, str | PathLike)]
        if files := [str(path) for path in paths if path.exists()]:
            error.add_note(
                say("inspect.see", command=shlex.join(["rnimap", "inspect", *files, *_typical_options(reading)]))
            )
        raise


def _typical_options(reading: ReadingOptions) -> list[str]:
    if reading.typical_table is not None:
        return ["--typical-table", str(reading.typical_table)]
    return ["--typical"] if reading.typical else []


def read_unchecked(
    source: Source | Sequence[Source],
    reading: ReadingOptions,
    place_headers: Sequence[str] = (),
    checked_later: Collection[str] = (),
    focus: Focus | None = None,
) -> tuple[Inventory, list[tuple[int, Problem]]]:
    """Every antenna, faulty or not, and the faults with the antenna that each condemns."""
    default_values = parse_defaults(reading.defaults)
    typical = read_typical_table(reading.typical_table)
    with _collector_paused():
        tables, inputs = read_tables(
            source, reading.columns, reading.input_crs, "elements", Focus() if focus is None else focus
        )
        nothing = InputError(say("sites.none", files=", ".join(each.name for each in inputs) or "GeoDataFrame"))
        if not sum(map(len, tables)):
            raise nothing
        checked_now = {name: theirs for name, theirs in reading.columns.items() if name not in checked_later}
        check_chosen(checked_now, [*headers_of(tables), *place_headers])
        records = understand(tables, reading.columns)
    records.system_gives_power = reading.typical
    records, grouping = group_by_band(records, default_values)
    if not len(grouping.main_record) and not records.faults:
        raise nothing
    radio = resolve_radio(records, grouping, default_values, typical)
    elements = _structure(records, grouping, radio, default_values.get("height_m"))
    radio.forget_frequencies(radio.frequency_in_doubt)
    elements, passive_areas = _set_buildings_apart(records, grouping, elements)
    link_element, link = matches(elements.record, grouping.link_record)
    link_antenna = grouping.link_antenna[link]
    antennas, site_ids, spectra = _antenna_table(records, grouping, radio, elements, link_element, link_antenna)
    inventory = Inventory(
        antennas=antennas,
        site_ids=site_ids,
        spectra=spectra,
        elements=elements,
        passive_areas=passive_areas,
        link_element=link_element,
        link_antenna=link_antenna,
        record_owner=grouping.owner,
        records=records,
        patterns=radio.patterns,
        decks=radio.decks,
        inputs=inputs
        + [InputFile.at(Path(path)) for path in (*radio.patterns, *radio.decks, reading.typical_table) if path],
        reading=reading,
        notes=records.notes + _default_notes(reading, radio),
        skipped=[],
    )
    return reviewed(inventory), _faults_by_antenna(records, grouping)


def _structure(records: Records, grouping: Grouping, radio: Radio, default_height_m: float | None) -> Elements:
    """What was drawn, with generated guys and the wires of decks. Marks the antennas with what was assumed."""
    works_low = radio.edges_mhz()[0] < GROUNDED_BELOW_MHZ
    low_records = np.isin(np.arange(len(records)), grouping.link_record[works_low[grouping.link_antenna]])
    drawn = drawn_elements(records, default_height_m, low_records)
    guys = generated_guys(records, drawn.elements)
    anchors_unknown = np.isin(np.arange(len(records)), guys.record[np.isfinite(guys.base_m)])
    radio.assume(grouping.any_record(drawn.height_assumed), "height_m")
    radio.mark(grouping.any_record(drawn.height_assumed), Flag.DEFAULT_USED)
    radio.mark(grouping.any_record(drawn.below_ground), Flag.BELOW_GROUND)
    radio.mark(grouping.any_record(drawn.grounded), Flag.ON_THE_GROUND)
    radio.mark(grouping.any_record(anchors_unknown), Flag.ANCHORS_UNKNOWN)
    elements = place_decks(records, grouping, radio, Elements.join([drawn.elements, guys]))
    return without_doubtful_heights(records, elements)


def _set_buildings_apart(records: Records, grouping: Grouping, elements: Elements) -> tuple[Elements, Elements]:
    """The antennas' elements, and the passive polygons. A roof that belongs to an antenna's site is in both."""
    is_passive_area = ~elements.radiating & (shapely.get_dimensions(elements.geometry) == 2)
    is_faulty = np.isin(elements.record, [record for record, _ in records.faults])
    is_linked = np.isin(elements.record, grouping.link_record)
    return elements.take(~is_passive_area | is_linked), elements.take(is_passive_area & ~is_faulty)


def _default_notes(reading: ReadingOptions, radio: Radio) -> list[Note]:
    if not (radio.flags & Flag.DEFAULT_USED).any():
        return []
    given = ", ".join(f"{name} = {value}" for name, value in reading.defaults.items())
    duties = [value for name, value in reading.defaults.items() if meaning_of(name) == meaning_of("duty")]
    return [Note("defaults", {"values": given}), *mode_notes(duties)]


def frequency_faults(inventory: Inventory, levels: Sequence[Level]) -> list[tuple[int, Problem]]:
    """A fault for each antenna with a frequency that one of the levels' tables does not cover."""
    causes: dict[int, str] = {}
    for level in levels:
        for index, spectrum in enumerate(inventory.spectra):
            if not level.covers_all(spectrum):
                causes.setdefault(index, level.outside_message())
    faulty = np.flatnonzero(np.isin(inventory.antennas.spectrum, list(causes)))
    return [
        inventory.problem(antenna, "frequency_mhz", causes[index], spectrum_text(inventory.spectra[index]))
        for antenna, index in zip(faulty, inventory.antennas.spectrum[faulty], strict=True)
    ]


@contextmanager
def _collector_paused() -> Iterator[None]:
    """Parsing makes millions of containers and no cycles: collecting them again and again doubles its time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def _faults_by_antenna(records: Records, grouping: Grouping) -> list[tuple[int, Problem]]:
    """A faulty element condemns its whole antenna: a zone drawn round the rest would look complete."""
    faults = sorted(records.faults, key=lambda fault: fault[0])
    faulty = np.array([record for record, _ in faults], dtype=int)
    fault, link = matches(faulty, grouping.link_record)
    unlinked = np.setdiff1d(np.arange(len(faults)), fault)
    pairs = [*zip(fault, grouping.link_antenna[link], strict=True), *((index, -1) for index in unlinked)]
    return [(int(antenna), faults[index][1]) for index, antenna in sorted(pairs)]


def _antenna_table(
    records: Records, grouping: Grouping, radio: Radio, elements: Elements, link_element: Indices, link_antenna: Indices
) -> tuple[Antennas, Texts, list[Spectrum]]:
    """The antennas, with the site ids and the spectra that their `site_index` and `spectrum` point to."""
    columns = dict(radio.columns)
    deck_origins = columns.pop("deck_lon"), columns.pop("deck_lat")
    lon, lat = locate_antennas(records, grouping.main_record, elements, link_element, link_antenna, deck_origins)
    site, antenna = name_antennas(records, grouping, lon, lat)
    site_index, site_ids = pd.factorize(site)
    spectrum, spectra = pd.factorize(columns.pop("frequency_mhz"))
    antennas = Antennas(
        id=antenna,
        name=records["name"][grouping.main_record],
        site_index=site_index,
        record=grouping.main_record,
        lon=lon,
        lat=lat,
        flags=radio.flags,
        assumed=radio.assumed,
        spectrum=spectrum,
        **columns,
    )
    return antennas, site_ids, list(spectra)
