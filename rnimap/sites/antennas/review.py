"""A second look at the antennas once they are read, for signs that a file was misunderstood."""

from dataclasses import replace

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Floats, Mask, first_rows
from rnimap.common.notes import Concern, Figure, Flag, Note
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ
from rnimap.readers.properties import POWERS, RANGES
from rnimap.sites.antennas.antenna_table import assumed_bit
from rnimap.sites.antennas.doubtful_frequencies import DISH_GAIN_DBI, NO_DISH_BELOW_MHZ
from rnimap.sites.antennas.radio import spectrum_edges_mhz
from rnimap.sites.antennas.transmitters import listed_band_notes, transmitter_flags
from rnimap.sites.columns.candidates import candidate_notes, sister_power_notes
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.doubtful_heights import MOST_HEIGHT_M
from rnimap.sites.structure.elements import RADIATOR, SHAPE_PROPERTIES

_METRES_LONG_BELOW_MHZ = 30.0
"""Half a wave is then 5 m or more."""
_WIRES_BELOW_MHZ = 300.0
"""Above it, half a wave is under 50 cm, and nobody gives both its ends."""
_STEERED_BAND_MHZ = (3400.0, 3800.0)
"""The 5G band in which active panels are the rule."""
_NARROW_BEAM_DEG = 45.0
"""Narrower than any fixed sector's beam."""
_RESULT_COLUMNS = {"distance_m", "e_ref_v_m"}

# Each of these is a little beyond the largest real antennas of its kind.
_MOST_GAIN_DBI = 55.0
"""A dish of 3 m at 23 GHz."""
_MOST_GAIN_BELOW_1_GHZ_DBI = 32.0
"""A dish of 5 m at 1 GHz."""
_MOST_POWER_W = 2.5e6
"""Long-wave stations reach 2 MW."""
_MOST_EIRP_W = 1e8
"""A short-wave curtain of 23 dBi, fed with 500 kW."""


def reviewed(inventory: Inventory) -> Inventory:
    """The same inventory, with flags and notes on what the user should look at."""
    low_mhz, high_mhz = (edge[inventory.antennas.spectrum] for edge in spectrum_edges_mhz(inventory.spectra))
    flags = inventory.antennas.flags.copy()
    for flag, applies in (
        _shape_flags(inventory, low_mhz) | _beam_flags(inventory) | transmitter_flags(inventory)
    ).items():
        flags[applies] |= int(flag)
    notes = [
        *inventory.notes,
        *_typical_notes(inventory),
        *_read_back_notes(inventory),
        *_unused_column_notes(inventory),
        *_implausible_notes(inventory, high_mhz),
        *listed_band_notes(inventory),
        *sister_power_notes(inventory.records),
    ]
    return replace(inventory, antennas=replace(inventory.antennas, flags=flags), notes=notes)


def _any_element(inventory: Inventory, condition: Mask) -> Mask:
    """The antennas for which one of their elements meets the condition."""
    return np.isin(np.arange(len(inventory)), inventory.link_antenna[condition[inventory.link_element]])


def _shape_flags(inventory: Inventory, low_mhz: Floats) -> dict[Flag, Mask]:
    antennas, elements = inventory.antennas, inventory.elements
    is_point = shapely.get_dimensions(elements.geometry) == 0
    is_own = elements.radiating & (inventory.record_owner[elements.record] >= 0)
    is_described = inventory.records.has(*SHAPE_PROPERTIES)[elements.record]
    is_bare_point = ~_any_element(inventory, is_own & (is_described | ~is_point)) & np.isnan(antennas.size_m)
    should_be_long = (low_mhz < _METRES_LONG_BELOW_MHZ) & (antennas.antenna_kind != "small")
    loose_ends = _has_loose_ends(inventory, is_point, low_mhz)
    return {Flag.LOOSE_ENDS: loose_ends, Flag.NO_EXTENT: is_bare_point & should_be_long & ~loose_ends}


def _has_loose_ends(inventory: Inventory, is_point: Mask, low_mhz: Floats) -> Mask:
    """The antennas whose radiators are points in different places, with no line: perhaps the two ends of a wire."""
    elements, records = inventory.elements, inventory.records
    is_radiator = elements.radiating & (elements.role == RADIATOR)
    is_ours, _ = records.written_by_rnimap()
    is_typed_point = is_radiator & is_point & ~elements.generated & ~is_ours[elements.record]
    may_be_wire = np.isnan(low_mhz) | (low_mhz < _WIRES_BELOW_MHZ)
    has_power = records.has(*POWERS)[elements.record]
    element, antenna = inventory.link_element, inventory.link_antenna
    links = is_typed_point[element] & (has_power[element] | may_be_wire[antenna])
    element, antenna = element[links], antenna[links]

    first = element[first_rows(antenna, len(inventory))[antenna]]
    x, y = shapely.get_x(elements.geometry), shapely.get_y(elements.geometry)
    is_elsewhere = (x[element] != x[first]) | (y[element] != y[first])
    is_other_end = is_elsewhere & (elements.record[element] != elements.record[first])
    has_two_ends = np.isin(np.arange(len(inventory)), antenna[is_other_end])
    return has_two_ends & ~_any_element(inventory, is_radiator & ~is_point)


def _beam_flags(inventory: Inventory) -> dict[Flag, Mask]:
    antennas = inventory.antennas
    first, last = _STEERED_BAND_MHZ
    in_band = np.array([any(low <= last and high >= first for low, high in each) for each in inventory.spectra], bool)
    is_aimed = np.isfinite(antennas.azimuth_deg)
    is_narrow_panel = (antennas.beamwidth_deg < _NARROW_BEAM_DEG) & (antennas.antenna_kind != "dish")
    has_vertical_beam = (antennas.vertical_beamwidth_deg < 180) & pd.isna(antennas.pattern)
    has_no_tilt = np.isnan(antennas.tilt_deg) & np.isnan(antennas.electrical_tilt_deg)
    return {
        Flag.NO_STEERING: is_aimed & in_band[antennas.spectrum] & is_narrow_panel & np.isnan(antennas.steering_deg),
        Flag.NO_TILT: is_aimed & has_vertical_beam & has_no_tilt,
    }


def _typical_notes(inventory: Inventory) -> list[Note]:
    return [Note("typical_power", warning=True)] if inventory.antennas.has_typical_power.any() else []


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
    no_gain = ((antennas.assumed & assumed_bit("gain_ratio")) > 0) & lacking("gain_ratio", "eirp_w", "erp_w")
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
    # A round aperture of diameter D has a gain of (πD/λ)² at the most.
    size_explains = antennas.gain_ratio <= (np.pi * antennas.size_m * high_mhz / LIGHT_SPEED_M_MHZ) ** 2
    is_microwave = (antennas.antenna_kind == "dish") | (gain_dbi > DISH_GAIN_DBI)
    in_gigahertz = is_microwave & (high_mhz < NO_DISH_BELOW_MHZ) & (gain_dbi <= _MOST_GAIN_DBI)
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
