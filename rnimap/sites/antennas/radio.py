"""Each antenna's radio properties: gathered from its features, completed and checked."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Floats, Indices, Mask, Texts, first_rows, number_rows
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Flag
from rnimap.common.quantities import JoinedBands, Spectrum, spectrum_text
from rnimap.nec.deck.read import Deck, read_deck
from rnimap.physics.formula import DEFAULT_K, EIRP_PER_ERP, LOWEST_DUTY, UNKNOWN_GAIN_RATIO
from rnimap.physics.msi import PatternFile, read_pattern
from rnimap.readers.properties import ANTENNA_PROPERTIES, POWERS, RANGES
from rnimap.readers.table import cells
from rnimap.sites.antennas.antenna_table import ASSUMABLE, TYPICAL_ANTENNA, TYPICAL_EIRP, assumed_bit
from rnimap.sites.antennas.assumed_gains import implied_gains, outgrows_default_gain, outgrows_gain
from rnimap.sites.antennas.doubtful_frequencies import doubt_frequencies
from rnimap.sites.antennas.feeders import add_feeder_losses
from rnimap.sites.antennas.grouping import Grouping
from rnimap.sites.columns.candidates import refuse_powerless, suspects
from rnimap.sites.columns.cell_values import covering
from rnimap.sites.records import AGREEMENT, Records, empty_column
from rnimap.sites.typical.filling import offers, usual_values
from rnimap.sites.typical.table import TypicalTable

_SOURCES_OF_VALUES = ("pattern", "system")
"""Other values follow from these, so their defaults come first."""
SideFile = TypeVar("SideFile")


def assumed_names(bits: int) -> list[str]:
    return [name.replace("gain_ratio", "gain_dbi") for name in ASSUMABLE if bits & assumed_bit(name)]


def spectrum_edges_mhz(spectra: Iterable[Spectrum]) -> tuple[Floats, Floats]:
    """The lowest and the highest frequency of each spectrum; NaN for an empty one."""
    edges = [(min(each)[0], max(high for _, high in each)) if each else (np.nan, np.nan) for each in spectra]
    lowest, highest = np.array(edges).reshape(-1, 2).T
    return lowest, highest


@dataclass
class Radio:
    """The antennas while they are being completed. Each column will be a field of `Antennas`."""

    columns: dict[str, Array]
    flags: Indices
    assumed: Indices
    patterns: dict[str, PatternFile] = field(default_factory=dict)
    decks: dict[str, Deck] = field(default_factory=dict)
    frequency_in_doubt: Mask = field(default_factory=lambda: np.zeros(0, dtype=bool))

    def forget_frequencies(self, antennas: Mask) -> None:
        self.columns["frequency_mhz"][antennas] = cells([()])
        self.assume(antennas, "frequency_mhz")
        self.mark(antennas, Flag.FREQUENCY_UNKNOWN)

    def edges_mhz(self) -> tuple[Floats, Floats]:
        """The lowest and highest frequency of each antenna."""
        code, spectra = pd.factorize(self.columns["frequency_mhz"])
        lowest, highest = spectrum_edges_mhz(spectra)
        return lowest[code], highest[code]

    def mark(self, antennas: Array, flag: Flag) -> None:
        self.flags[antennas] |= int(flag)

    def is_assumed(self, name: str) -> Mask:
        return (self.assumed & assumed_bit(name)) > 0

    def assume(self, antennas: Array, name: str) -> None:
        self.assumed[antennas] |= assumed_bit(name)


def resolve_radio(records: Records, grouping: Grouping, defaults: dict[str, Any], typical: TypicalTable) -> Radio:
    """A value comes from the first that gives it: the file, a pattern or deck, --typical, --default, an assumption."""
    count = len(grouping.main_record)
    columns = {name: _gather(records, grouping, name) for name in (*ANTENNA_PROPERTIES, "nec_model")}
    radio = Radio(columns, flags=np.zeros(count, dtype=np.int64), assumed=np.zeros(count, dtype=np.int64))
    _refuse_mistyped_names(records, grouping)
    _mark_how_it_was_read(radio, records, grouping)

    np.copyto(columns["frequency_mhz"], columns.pop("band"), where=pd.isna(columns["frequency_mhz"]))
    _apply_defaults(radio, {name: defaults[name] for name in _SOURCES_OF_VALUES if name in defaults})
    _use_side_files(radio, records, grouping)
    is_joined = _take_own_bands(radio, records, grouping)
    if records.system_gives_power:
        _apply_typical(radio, typical, is_joined)
    _apply_defaults(radio, defaults)
    _take_own_bands(radio, records, grouping)  # the default may join bands too

    _split_ranges(columns)
    radio.forget_frequencies(pd.isna(columns["frequency_mhz"]))
    lowest_mhz, highest_mhz = radio.edges_mhz()
    radio.frequency_in_doubt = doubt_frequencies(columns, (lowest_mhz, highest_mhz), records, grouping)
    records.notes += add_feeder_losses(columns, lowest_mhz, radio.frequency_in_doubt)
    _settle_power(radio, records, grouping)
    _add_usual_values(radio, typical, is_joined)
    return radio


def _mark_how_it_was_read(radio: Radio, records: Records, grouping: Grouping) -> None:
    _restore_assumptions(radio, records["assumed"][grouping.main_record])
    for name in records.unit_guessed.keys() & set(POWERS):
        radio.assume(grouping.any_record(records.unit_guessed[name]), name)
    _flag_several_files(radio, records, grouping)
    radio.mark(grouping.any_record(grouping.repeats.separate), Flag.SEPARATE_EMITTERS)
    radio.mark(grouping.any_record(grouping.repeats.counted_once), Flag.COUNTED_ONCE)


def _split_ranges(columns: dict[str, Array]) -> None:
    """Turn each column of (low, high) pairs into two columns of numbers."""
    for low, high in RANGES.items():
        code, ranges = pd.factorize(columns[low])
        columns[low], columns[high] = np.array([*ranges, (np.nan, np.nan)], dtype=float)[code].T.copy()


def _gather(records: Records, grouping: Grouping, name: str) -> Array:
    """Each antenna's value of a property, from the first of its records that gives one. The others must agree."""
    gathered = empty_column(name, len(grouping.main_record))
    if name not in records.values:
        return gathered
    is_given = pd.notna(records[name])[grouping.link_record]
    record = grouping.link_record[is_given]
    antenna = grouping.link_antenna[is_given]
    values = records[name][record]
    first = first_rows(antenna, len(gathered))
    gathered[first >= 0] = values[first[first >= 0]]

    later = np.flatnonzero(first[antenna] != np.arange(len(antenna)))
    earlier_values = gathered[antenna[later]]
    if values.dtype == float:
        disagrees = ~np.isclose(values[later], earlier_values, rtol=1e-9, atol=0)
    else:
        disagrees = values[later] != earlier_values
    for index in later[disagrees]:
        if name in records.tolerated:
            gathered[antenna[index]] = covering(name, gathered[antenna[index]], values[index])
            continue
        other = records.problem(record[first[antenna[index]]], name, "").where
        shown = say("radio.but", value=_shown(values[index]), where=other, other=_shown(gathered[antenna[index]]))
        records.refuse([record[index]], name.removesuffix("_ratio"), say("radio.differs"), [shown])
    return gathered


def _shown(value: Any) -> str:
    if isinstance(value, tuple):
        return spectrum_text(value if isinstance(value[0], tuple) else (value,))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _refuse_mistyped_names(records: Records, grouping: Grouping) -> None:
    """Refuse a column such as `gian_dbi`, where nothing else gives the antenna what it seems to hold."""
    for suspect in suspects(records):
        alternatives: tuple[str, ...] = POWERS if suspect.resembles in POWERS else (suspect.resembles,)
        if suspect.resembles in ("gain_ratio", "loss_db"):
            alternatives += ("eirp_w", "erp_w")
        present = records.has(*alternatives)
        if suspect.resembles in ANTENNA_PROPERTIES:
            present[grouping.link_record[grouping.any_record(present)[grouping.link_antenna]]] = True
        records.refuse(suspect.records[~present[suspect.records]], suspect.header, suspect.message)


def _restore_assumptions(radio: Radio, listed: Texts) -> None:
    """What an earlier run assumed stays marked when its elements are read back."""
    code, texts = pd.factorize(listed)
    for index, text in enumerate(texts):
        for name in set(text.replace("gain_dbi", "gain_ratio").split(", ")) & set(ASSUMABLE):
            radio.assume(code == index, name)


def _flag_several_files(radio: Radio, records: Records, grouping: Grouping) -> None:
    powered = np.flatnonzero(records.has(*POWERS) & (grouping.owner >= 0))
    elsewhere = records.table_index[powered] != records.table_index[grouping.main_record[grouping.owner[powered]]]
    radio.mark(grouping.owner[powered[elsewhere]], Flag.SEVERAL_FILES)


def _load(
    radio: Radio, name: str, read: Callable[[Path], SideFile], records: Records, grouping: Grouping
) -> dict[str, SideFile]:
    loaded = {}
    for path in pd.unique(radio.columns[name][pd.notna(radio.columns[name])]):
        try:
            loaded[path] = read(Path(path))
        except InputError as error:
            records.refuse(grouping.main_record[radio.columns[name] == path], name, str(error))
    return loaded


def _use_side_files(radio: Radio, records: Records, grouping: Grouping) -> None:
    """Open the patterns and decks. A pattern gives a gain to an antenna that has none, and a deck a frequency."""
    gain = radio.columns["gain_ratio"]
    spectrum = radio.columns["frequency_mhz"]
    radio.patterns = _load(radio, "pattern", read_pattern, records, grouping)
    for path, pattern in radio.patterns.items():
        users = (radio.columns["pattern"] == path) & np.isfinite(pattern.gain_ratio)
        radio.mark(users & (gain < pattern.gain_ratio / (1 + AGREEMENT)), Flag.GAIN_BELOW_PATTERN)
        radio.mark(users & np.isnan(gain), Flag.GAIN_FROM_PATTERN)
        gain[users & np.isnan(gain)] = pattern.gain_ratio
    radio.decks = _load(radio, "nec_model", read_deck, records, grouping)
    for path, deck in radio.decks.items():
        lacking = (radio.columns["nec_model"] == path) & pd.isna(spectrum) & bool(deck.spectrum)
        spectrum[lacking] = cells([deck.spectrum])
        radio.mark(lacking, Flag.FREQUENCY_FROM_DECK)


def _apply_defaults(radio: Radio, defaults: dict[str, Any]) -> None:
    powerless = np.logical_and.reduce([np.isnan(radio.columns[name]) for name in POWERS])
    for name in defaults.keys() & set(ANTENNA_PROPERTIES):
        lacking = powerless if name in POWERS else pd.isna(radio.columns[name])
        radio.columns[name][lacking] = cells([defaults[name]])
        radio.assume(lacking, name)
        radio.mark(lacking, Flag.DEFAULT_USED)


def _apply_typical(radio: Radio, table: TypicalTable, is_joined: Mask) -> None:
    for antennas, values in offers(table, radio.columns, is_joined):
        for name, value in values.items():
            radio.columns[name][antennas] = cells([value])
            radio.assume(antennas, name)
            radio.assume(antennas, TYPICAL_EIRP if name in (*POWERS, "gain_ratio") else TYPICAL_ANTENNA)


def _add_usual_values(radio: Radio, table: TypicalTable, is_joined: Mask) -> None:
    """They follow from the marks, so an `elements` layer that is read back has them too."""
    usual = usual_values(table, radio.columns, is_joined)
    share = np.where(radio.is_assumed("eirp_w") | radio.is_assumed("power_w"), usual["median_share"], 1.0)
    has_typical_tilt = radio.is_assumed(TYPICAL_ANTENNA) & radio.is_assumed("tilt_deg")
    radio.mark(radio.is_assumed(TYPICAL_EIRP) | radio.is_assumed(TYPICAL_ANTENNA), Flag.TYPICAL_USED)
    radio.columns["service"] = usual["service"]
    radio.columns["usual_eirp_w"] = np.where(radio.is_assumed(TYPICAL_EIRP), radio.columns["eirp_w"] * share, np.nan)
    radio.columns["usual_tilt_deg"] = np.where(has_typical_tilt, usual["tilt_deg"], np.nan)


def _settle_power(radio: Radio, records: Records, grouping: Grouping) -> None:
    """Work out each EIRP. A file may give it in three ways, which must agree, and the greatest is taken."""
    columns = radio.columns
    for name, usual in (("k", DEFAULT_K), ("loss_db", 0.0), ("duty", 1.0)):
        columns[name] = np.nan_to_num(columns[name], nan=usual)
    fed_w = columns["power_w"] * 10 ** (-columns["loss_db"] / 10)
    ways_w = np.stack([columns["eirp_w"], columns.pop("erp_w") * EIRP_PER_ERP, fed_w * columns["gain_ratio"]])
    eirp_w = np.fmax.reduce(ways_w)
    rests_on_default = radio.is_assumed("gain_ratio") | radio.is_assumed("loss_db")
    most_ratio = 1 + 2 * AGREEMENT  # a power and a gain may each have been rounded
    conflict = (eirp_w > np.fmin.reduce(ways_w) * most_ratio) & ~rests_on_default
    shown = [say("radio.against").join(f"{w:.4g} W" for w in ways if np.isfinite(w)) for ways in ways_w.T[conflict]]
    records.refuse(grouping.main_record[conflict], "eirp_w", say("radio.powers_conflict"), shown)

    _assume_gain(radio, np.isnan(eirp_w))
    columns["eirp_w"] = np.where(np.isnan(eirp_w), fed_w * columns["gain_ratio"], eirp_w)
    powerless = np.isnan(columns["eirp_w"]) & ~grouping.any_record(records.has(*POWERS))
    refuse_powerless(records, grouping.main_record[powerless])
    radio.mark(columns["duty"] < LOWEST_DUTY, Flag.PULSE_RULE)


def _assume_gain(radio: Radio, lacking: Mask) -> None:
    columns = radio.columns
    _, highest_mhz = radio.edges_mhz()
    implied = implied_gains(columns, highest_mhz)
    bare = lacking & np.isnan(implied)
    from_option = radio.is_assumed("gain_ratio") & np.isfinite(columns["power_w"]) & ~lacking
    columns["gain_ratio"][lacking] = np.nan_to_num(implied[lacking], nan=UNKNOWN_GAIN_RATIO)
    radio.assume(lacking, "gain_ratio")
    radio.mark(lacking & ~bare, Flag.GAIN_IMPLIED)
    radio.mark(bare, Flag.GAIN_ASSUMED)
    radio.mark(bare & outgrows_default_gain(columns, highest_mhz), Flag.GAIN_TOO_LOW)
    radio.mark(from_option & outgrows_gain(columns, highest_mhz), Flag.GAIN_TOO_LOW)
    radio.mark(bare & pd.notna(columns["nec_model"]), Flag.DECK_WITHOUT_GAIN)


def _take_own_bands(radio: Radio, records: Records, grouping: Grouping) -> Mask:
    """Leave one band to each antenna that was made for joined bands, and return those antennas."""
    spectra = radio.columns["frequency_mhz"]
    is_joined = np.zeros(len(spectra), dtype=bool)
    if records.band_rank is None:
        return is_joined
    rank = records.band_rank[grouping.main_record]
    for antenna, spectrum in enumerate(spectra):
        if isinstance(spectrum, JoinedBands):
            spectra[antenna] = spectrum.bands[min(rank[antenna], len(spectrum.bands) - 1)]
            is_joined[antenna] = True
    # Under one transmitter they would count one at a time.
    radio.columns["transmitter"][rank > 0] = None
    return is_joined


def transmitter_groups(site_index: Indices, transmitter: Texts) -> Indices:
    """A number for each antenna, shared by those that never emit together."""
    named = np.flatnonzero(pd.notna(transmitter))
    group, count = number_rows(site_index[named], transmitter[named])
    leader = np.arange(len(transmitter))
    leader[named] = named[first_rows(group, count)[group]]
    is_leader = leader == np.arange(len(leader))
    return np.asarray(np.cumsum(is_leader)[leader] - 1)
