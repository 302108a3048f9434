"""A second look at the antennas once they are read, for signs that a file was misunderstood."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Floats, Mask, first_rows
from rnimap.common.notes import Concern, Figure, Flag, Note
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ
from rnimap.readers.properties import POWERS, RANGES
from rnimap.sites.antennas.radio import assumed_bit, spectrum_edges_mhz
from rnimap.sites.antennas.transmitters import listed_band_notes, transmitter_flags
from rnimap.sites.columns.candidates import candidate_notes, sister_power_notes
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.doubtful_heights import MOST_HEIGHT_M
from rnimap.sites.structure.elements import RADIATOR

METRES_LONG_BELOW_MHZ = 30.0
WIRES_BELOW_MHZ = 300.0
STEERED_BAND_MHZ = (3400.0, 3800.0)
NARROW_BEAM_DEG = 45.0
"""Narrower than any fixed sector's beam."""
_RESULT_COLUMNS = {"distance_m", "e_ref_v_m"}
_MOST_GAIN_DBI, _MOST_GAIN_BELOW_1_GHZ_DBI, _MOST_GAIN_BELOW_30_MHZ_DBI = 55.0, 32.0, 26.0
_MOST_POWER_W, _MOST_EIRP_W = 2.5e6, 1e8


def reviewed(inventory: Inventory) -> Inventory:
    """The same inventory, with flags and notes on what the user should look at."""
    low_mhz, high_mhz = (edge[inventory.antennas.spectrum] for edge in spectrum_edges_mhz(inventory.spectra))
    found = _shape_flags(inventory, low_mhz) | _beam_flags(inventory) | transmitter_flags(inventory)
    flags = inventory.antennas.flags | sum(applies * int(flag) for flag, applies in found.items())
    notes = _read_back_notes(inventory) + _unused_column_notes(inventory) + _implausible_notes(inventory, high_mhz)
    notes += listed_band_notes(inventory) + sister_power_notes(inventory.records)
    return replace(inventory, antennas=replace(inventory.antennas, flags=flags), notes=inventory.notes + notes)


def _any_element(inventory: Inventory, condition: Mask) -> Mask:
    return np.isin(np.arange(len(inventory)), inventory.link_antenna[condition[inventory.link_element]])


def _shape_flags(inventory: Inventory, low_mhz: Floats) -> dict[Flag, Mask]:
    antennas, elements, records = inventory.antennas, inventory.elements, inventory.records
    is_point = shapely.get_dimensions(elements.geometry) == 0
    is_own = elements.radiating & (inventory.record_owner[elements.record] >= 0)
    described = records.has("role", "base_height_m", "guy_count", "nec_model")[elements.record]
    is_bare = ~_any_element(inventory, is_own & (described | ~is_point)) & np.isnan(antennas.size_m)

    radiator = elements.radiating & (elements.role == RADIATOR)
    typed = radiator & is_point & ~elements.generated & ~records.written_by_rnimap()[0][elements.record]
    may_be_wire = ~(low_mhz >= WIRES_BELOW_MHZ)
    end, antenna = inventory.link_element, inventory.link_antenna
    links = typed[end] & (records.has(*POWERS)[elements.record[end]] | may_be_wire[antenna])
    end, antenna = end[links], antenna[links]
    first = end[first_rows(antenna, len(inventory))[antenna]]
    x, y = shapely.get_x(elements.geometry), shapely.get_y(elements.geometry)
    elsewhere = (elements.record[end] != elements.record[first]) & ((x[end] != x[first]) | (y[end] != y[first]))
    has_two_ends = np.isin(np.arange(len(inventory)), antenna[elsewhere])
    loose_ends = has_two_ends & ~_any_element(inventory, radiator & ~is_point)
    return {
        Flag.LOOSE_ENDS: loose_ends,
        Flag.NO_EXTENT: is_bare & ~loose_ends & (low_mhz < METRES_LONG_BELOW_MHZ) & (antennas.antenna_kind != "small"),
    }


def _beam_flags(inventory: Inventory) -> dict[Flag, Mask]:
    antennas, (first, last) = inventory.antennas, STEERED_BAND_MHZ
    in_band = np.array([any(low <= last and high >= first for low, high in each) for each in inventory.spectra], bool)
    is_aimed = np.isfinite(antennas.azimuth_deg)
    may_steer = (
        in_band[antennas.spectrum] & (antennas.beamwidth_deg < NARROW_BEAM_DEG) & (antennas.antenna_kind != "dish")
    )
    has_vertical_beam = (antennas.vertical_beamwidth_deg < 180) & pd.isna(antennas.pattern)
    return {
        Flag.NO_STEERING: is_aimed & may_steer & np.isnan(antennas.steering_deg),
        Flag.NO_TILT: is_aimed & has_vertical_beam & np.isnan(np.fmax(antennas.tilt_deg, antennas.electrical_tilt_deg)),
    }


def _read_back_notes(inventory: Inventory) -> list[Note]:
    records = inventory.records
    return [
        Note("results_read_back", {"file": table.file}, warning=True)
        for table, uses in zip(records.tables, records.uses, strict=True)
        if {use.header.strip().lower() for use in uses} >= _RESULT_COLUMNS
    ]


def _unused_column_notes(inventory: Inventory) -> list[Note]:
    antennas, elements, records = inventory.antennas, inventory.elements, inventory.records

    def lacking(*names: str) -> Mask:
        return ~_any_element(inventory, records.has(*names)[elements.record])

    def seek(where: Mask, *names: str, concern: Concern | None = None, by_values: bool = True) -> list[Note]:
        main_records = np.isin(np.arange(len(records)), antennas.record[where])
        return candidate_notes(records, main_records, names, concern, by_values=by_values)

    no_power = lacking(*POWERS) & np.isfinite(antennas.eirp_w)
    no_gain = (antennas.assumed & assumed_bit("gain_ratio") > 0) & lacking("gain_ratio", "eirp_w", "erp_w")
    no_height = lacking("height_m", "nec_model") & ~_any_element(inventory, shapely.has_z(elements.geometry))
    no_height &= lacking("ground_elevation_m") | ~_any_element(inventory, np.isfinite(elements.top_m))
    has_beam = np.isfinite(antennas.vertical_beamwidth_deg) | pd.notna(antennas.pattern)
    no_mechanical, no_electrical = (has_beam & lacking(name) for name in RANGES)
    return [
        *seek(no_power, *POWERS),
        *seek(no_gain & np.isfinite(antennas.power_w), "gain_ratio", "eirp_w", "erp_w"),
        *seek(no_height, "height_m", concern=Concern.HEIGHTS),
        *seek(no_mechanical & no_electrical, *RANGES, concern=Concern.PATTERNS),
        # Beside one tilt, the other is so often left out that only a telling name is worth a warning.
        *seek(no_mechanical & ~no_electrical, "tilt_deg", concern=Concern.PATTERNS, by_values=False),
        *seek(no_electrical & ~no_mechanical, "electrical_tilt_deg", concern=Concern.PATTERNS, by_values=False),
    ]


def _implausible_notes(inventory: Inventory, high_mhz: Floats) -> list[Note]:
    antennas = inventory.antennas
    gain_dbi = np.where(antennas.flags & Flag.GAIN_IMPLIED, np.nan, 10 * np.log10(antennas.gain_ratio))
    size_explains = antennas.gain_ratio <= (np.pi * antennas.size_m * high_mhz / LIGHT_SPEED_M_MHZ) ** 2
    is_microwave = (antennas.antenna_kind == "dish") | (gain_dbi > _MOST_GAIN_BELOW_30_MHZ_DBI)
    in_gigahertz = is_microwave & (high_mhz < 100) & (gain_dbi <= _MOST_GAIN_DBI)
    most_dbi = np.where(high_mhz < 1000, _MOST_GAIN_BELOW_1_GHZ_DBI, _MOST_GAIN_DBI)
    height_m = np.zeros(len(inventory))
    np.fmax.at(height_m, inventory.link_antenna, inventory.elements.top_m[inventory.link_element])
    doubts = {
        "gain": ((gain_dbi > most_dbi) & ~size_explains & ~in_gigahertz, gain_dbi),
        "power": (antennas.power_w > _MOST_POWER_W, antennas.power_w / 1e6),
        "eirp": (np.isnan(antennas.power_w) & (antennas.eirp_w > _MOST_EIRP_W), antennas.eirp_w / 1e6),
        "frequency": (in_gigahertz, high_mhz),
        "height": (height_m > MOST_HEIGHT_M, height_m),
    }
    notes = []
    for name, (doubtful, values) in doubts.items():
        if doubtful.any():
            first = int(doubtful.argmax())
            about = {"antenna": " / ".join(inventory.label(first)), "value": Figure(values[first])}
            notes.append(Note(f"implausible_{name}", {**about, "count": int(doubtful.sum())}, warning=True))
    return notes
