"""Frequencies that name no unit, and that may well be in kHz or GHz and not in MHz.

Such a frequency counts as unknown. Until the antenna is built it stands as a range over both readings, so that a
medium-wave mast still reaches the ground and a dish still gets the gain that its size implies.
"""

import numpy as np

from rnimap.common.arrays import Array, Floats, Mask
from rnimap.common.notes import Figure, Note
from rnimap.common.quantities import HIGHEST_FREQUENCY_MHZ
from rnimap.physics.formula import EIRP_PER_ERP, UNKNOWN_GAIN_RATIO
from rnimap.readers.properties.words import column_option
from rnimap.readers.table import cells
from rnimap.sites.antennas.grouping import Grouping
from rnimap.sites.records import Records

_LONG_WAVE_KHZ = (148.5, 283.5)
_MEDIUM_WAVE_KHZ = (526.5, 1705.0)
_SHORT_WAVE_FROM_KHZ = 1705.0
_SHORT_WAVE_TO_MHZ = 30.0
_MOBILE_BAND_NAMES_MHZ = (600, 700, 800, 850, 900, 1400, 1500, 1700)
_MOBILE_AND_WIFI_MHZ = (1705.0, 6000.0)
_BEAM_GAIN_RATIO = 10.0
"""10 dBi: more than a mast or a wire has."""
DISH_GAIN_DBI = 26.0
"""More than the largest short-wave curtain has. Only a dish has more."""
NO_DISH_BELOW_MHZ = 100.0
_NO_BEAM_BELOW_MHZ = 7.0
_BROADCAST_POWER_W = 1000.0
_BROADCAST_EIRP_W = 50_000.0
"""Both are more than one band of a mobile panel has, unless it states its gain."""
_AMATEUR_POWER_W = 100.0
"""That of an ordinary short-wave transceiver."""
_LOW_POWER_EIRP_W = 10.0
"""Below this a sender is Wi-Fi or a handset, and no broadcaster."""


def doubt_frequencies(
    columns: dict[str, Array], edges_mhz: tuple[Floats, Floats], records: Records, grouping: Grouping
) -> Mask:
    """Widen each doubtful frequency in `columns`, warn, and return the antennas that have one."""
    low, high = edges_mhz
    if "frequency_mhz" not in records.unit_guessed:
        return np.zeros(len(low), dtype=bool)
    is_bare = grouping.any_record(records.unit_guessed["frequency_mhz"])
    has_emrp = grouping.any_record(records.has("emrp_w"))
    table = records.table_index[grouping.main_record]
    in_khz = is_bare & _may_be_kilohertz(columns, low, has_emrp)
    in_ghz = is_bare & _may_be_gigahertz(columns, high)
    # One row in kHz shows that the others of its file may be, though 900 is also the name of a mobile band.
    in_khz |= is_bare & np.isin(table, table[in_khz]) & _on_am_channel(low) & ~_is_beam(columns)

    readings = {"kHz": (in_khz, low / 1000, high), "GHz": (in_ghz, low, np.minimum(high * 1000, HIGHEST_FREQUENCY_MHZ))}
    for unit, (doubtful, lowest_mhz, highest_mhz) in readings.items():
        ranges = zip(lowest_mhz[doubtful].tolist(), highest_mhz[doubtful].tolist(), strict=True)
        columns["frequency_mhz"][doubtful] = cells([(each,) for each in ranges])
        for index in np.unique(table[doubtful]):
            _warn(records, index, unit, low[doubtful & (table == index)])
    return in_khz | in_ghz


def _within(values: Floats, span: tuple[float, float]) -> Mask:
    return (values >= span[0]) & (values <= span[1])


def _is_beam(columns: dict[str, Array]) -> Mask:
    has_beam = (columns["gain_ratio"] >= _BEAM_GAIN_RATIO) | (columns["beamwidth_deg"] < 180)
    return np.asarray(has_beam | (columns["antenna_kind"] == "panel") | (columns["antenna_kind"] == "dish"))


def _on_am_channel(figure: Floats) -> Mask:
    """Medium-wave channels are 9 kHz apart, or 10 in the Americas. Long-wave ones stand on multiples of 3 kHz."""
    is_medium_wave = _within(figure, _MEDIUM_WAVE_KHZ) & ((figure % 9 == 0) | (figure % 10 == 0))
    return np.asarray(is_medium_wave | (_within(figure, _LONG_WAVE_KHZ) & (figure % 3 == 0)))


def _is_broadcaster(columns: dict[str, Array]) -> Mask:
    is_strong = _rough_eirp_w(columns) >= _BROADCAST_EIRP_W
    return np.asarray((columns["power_w"] >= _BROADCAST_POWER_W) | (is_strong & ~_is_beam(columns)))


def _rough_eirp_w(columns: dict[str, Array]) -> Floats:
    from_power_w = columns["power_w"] * np.nan_to_num(columns["gain_ratio"], nan=UNKNOWN_GAIN_RATIO)
    return np.asarray(np.fmax.reduce([columns["eirp_w"], columns["erp_w"] * EIRP_PER_ERP, from_power_w]))


def _may_be_kilohertz(columns: dict[str, Array], figure: Floats, has_emrp: Mask) -> Mask:
    """The figure is a usual one in kHz, and nothing about the antenna speaks for MHz."""
    is_usual_in_khz = _on_am_channel(figure) | (figure >= _SHORT_WAVE_FROM_KHZ)
    is_like_amateur = (columns["power_w"] >= _AMATEUR_POWER_W) & (figure % 100 != 0)  # 100 W on 3650 is 80 m
    is_usual_in_mhz = np.isin(figure, _MOBILE_BAND_NAMES_MHZ) | (
        _within(figure, _MOBILE_AND_WIFI_MHZ) & ~is_like_amateur
    )
    speaks_for_mhz = is_usual_in_mhz | _is_beam(columns) | (_rough_eirp_w(columns) < _LOW_POWER_EIRP_W)
    # An EMRP is stated only for long and medium waves.
    by_emrp = has_emrp & (figure > _SHORT_WAVE_TO_MHZ)
    return np.asarray(by_emrp | (is_usual_in_khz & (_is_broadcaster(columns) | ~speaks_for_mhz)))


def _may_be_gigahertz(columns: dict[str, Array], figure: Floats) -> Mask:
    """No dish works below 100 MHz, no panel or Yagi below 7 MHz, and only broadcasters from 0.5 to 1.7 MHz."""
    is_dish = (columns["antenna_kind"] == "dish") | (columns["gain_ratio"] > 10 ** (DISH_GAIN_DBI / 10))
    is_medium_wave = _within(figure * 1000, _MEDIUM_WAVE_KHZ) & ~_is_broadcaster(columns)
    return np.asarray(
        (is_dish & (figure < NO_DISH_BELOW_MHZ)) | (_is_beam(columns) & (figure < _NO_BEAM_BELOW_MHZ)) | is_medium_wave
    )


def _warn(records: Records, table: int, unit: str, figures: Floats) -> None:
    file = records.tables[table].file
    header = records.header_of(table, "frequency_mhz")
    about = {"file": file, "column": header, "unit": unit, "value": Figure(figures[0]), "count": len(figures)}
    about["as_mhz"] = column_option("frequency_mhz", header)
    about["as_other"] = column_option(f"frequency_{unit.lower()}", header)
    assumed = Note("unit_assumed", {"file": file, "column": header, "unit": "MHz"})
    records.notes = [note for note in records.notes if note != assumed]
    records.notes.append(Note("frequency_in_doubt", dict(about), warning=True))
