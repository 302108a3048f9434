"""Antennas that never emit together, and signs that `transmitter` is misused or missing."""

import re

import numpy as np
import pandas as pd

from rnimap.common.amateur import BAND_EDGES_MHZ
from rnimap.common.arrays import Indices, Mask, first_rows, number_rows
from rnimap.common.notes import Flag, Note
from rnimap.common.quantities import Spectrum, plain
from rnimap.sites.antennas.antenna_table import assumed_bit
from rnimap.sites.antennas.radio import transmitter_groups
from rnimap.sites.columns.meanings import is_register
from rnimap.sites.inventory import Inventory

_EQUIPMENT = re.compile(
    r"(?i)(tx|trx|rig|radio|shack|poste|transmitter|transceiver|emetteur)?[\W_]*[a-z]?\d{0,2}[a-z]?"
)
"""Ids such as TX1, "rig B" or "poste 2", which name a piece of equipment and not a station."""
_MOST_AMATEUR_W = 2500.0
"""A little over the 2,250 W that Canada allows."""
_BAND_NAME_MARGIN = 0.03
"""People write 3.5, 18 or 24 MHz for a band, which may be just outside it."""
_MOBILE_BANDS_MHZ = {
    600: (600, 698), 700: (698, 790), 800: (790, 880), 900: (880, 961), 1400: (1400, 1518), 1800: (1695, 1880),
    2100: (1880, 2200), 2600: (2490, 2691), 3500: (3400, 4200), 26_000: (24_250, 28_350),
}  # fmt: skip
"""Each with its uplink and its downlink, so that a list of those two is one band."""
_LEAST_PANEL_EIRP_W = 50.0
"""A handset or an indoor repeater has less."""


def transmitter_flags(inventory: Inventory) -> dict[Flag, Mask]:
    antennas = inventory.antennas
    in_bands = np.array([_is_amateur(spectrum) for spectrum in inventory.spectra], dtype=bool)
    amateur = in_bands[antennas.spectrum] & ~(antennas.power_w > _MOST_AMATEUR_W)
    return {
        Flag.TRANSMITTER_IS_A_NAME: _named_like_a_station(inventory, amateur),
        Flag.BANDS_SUMMED: _look_like_bands(inventory, amateur),
    }


def listed_band_notes(inventory: Inventory) -> list[Note]:
    """A list counts one band at a time, which suits an amateur. A mobile panel sends on all its bands at once."""
    antennas = inventory.antennas
    several = np.array([len(_mobile_bands(spectrum)) > 1 for spectrum in inventory.spectra], dtype=bool)
    is_aimed = np.isfinite(antennas.azimuth_deg) | np.isfinite(antennas.beamwidth_deg)
    is_panel = (antennas.antenna_kind == "panel") | is_aimed | (antennas.eirp_w >= _LEAST_PANEL_EIRP_W)
    is_translated = np.array(list(map(is_register, inventory.records.tables)), dtype=bool)
    doubtful = several[antennas.spectrum] & is_panel & (antennas.antenna_kind != "dish") & pd.isna(antennas.transmitter)
    doubtful &= ~is_translated[inventory.records.table_index[antennas.record]]
    are_added = antennas.has_typical_power & np.isnan(antennas.power_w)  # the typical EIRPs of all its bands
    doubtful &= ~are_added
    if not doubtful.any():
        return []
    about = {"antenna": " / ".join(inventory.label(int(doubtful.argmax()))), "count": int(doubtful.sum())}
    return [Note("bands_listed", dict(about), warning=True)]


def _mobile_bands(spectrum: Spectrum) -> set[int]:
    """The mobile bands that hold the middle of one of its ranges."""
    middles_mhz = [(low + high) / 2 for low, high in spectrum]
    return {band for band, (low, high) in _MOBILE_BANDS_MHZ.items() if any(low <= mhz < high for mhz in middles_mhz)}


def _is_amateur(spectrum: Spectrum) -> bool:
    def in_a_band(frequency_mhz: float) -> bool:
        margin = _BAND_NAME_MARGIN if frequency_mhz < 30 else 0
        return any(low * (1 - margin) <= frequency_mhz <= high * (1 + margin) for low, high in BAND_EDGES_MHZ.values())

    return bool(spectrum) and all(in_a_band(low) for low, _ in spectrum)


def _in_groups_with(group: Indices, condition: Mask) -> Mask:
    return np.isin(group, group[condition])


def _named_like_a_station(inventory: Inventory, amateur: Mask) -> Mask:
    """Registers call a whole station a transmitter, and its services are on the air together."""
    antennas = inventory.antennas
    group = transmitter_groups(antennas.site_index, antennas.transmitter)
    is_from_file = (antennas.assumed & assumed_bit("transmitter")) == 0
    shared = np.flatnonzero((np.bincount(group)[group] > 1) & is_from_file)
    code, labels = pd.factorize(antennas.transmitter[shared])
    is_equipment = np.array([bool(_EQUIPMENT.fullmatch(plain(label))) for label in labels], dtype=bool)[code]
    site_ids = inventory.site_ids[antennas.site_index[shared]]
    is_a_name = (labels[code] == site_ids) | (labels[code] == antennas.name[shared])
    doubtful = np.zeros(len(inventory), dtype=bool)
    doubtful[shared] = is_a_name | ~(is_equipment | amateur[shared])
    return _in_groups_with(group, doubtful)


def _look_like_bands(inventory: Inventory, amateur: Mask) -> Mask:
    """An amateur's antenna, typed as one row for each of its bands."""
    antennas = inventory.antennas
    rank = inventory.records.band_rank
    is_own_row = np.ones(len(inventory), dtype=bool) if rank is None else rank[antennas.record] == 0  # + is meant
    rows = np.flatnonzero(amateur & pd.isna(antennas.transmitter) & is_own_row)
    spot, spots = number_rows(antennas.site_index[rows], antennas.lon[rows], antennas.lat[rows])
    spectrum = antennas.spectrum[rows]
    found = np.zeros(len(inventory), dtype=bool)
    found[rows] = _in_groups_with(spot, spectrum != spectrum[first_rows(spot, spots)][spot])
    return found
