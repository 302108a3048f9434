"""The site data of ISED Canada. It states no units, so where its rows allow two readings the larger zone is taken."""

from collections.abc import Iterable, Sequence

import numpy as np

from rnimap.common.arrays import Floats, Mask
from rnimap.common.notes import Note
from rnimap.common.quantities import plain
from rnimap.readers.registers.published_table import PublishedTable, headers_by_key, numbers_in
from rnimap.readers.table import Table

_MARKS = {"record_id", "tx_power", "tx_frequency", "tx_ant_gain"}
_NAMES = {
    "record_id": "site", "location": "name", "tx_power": "power_dbm", "tx_ant_gain": "gain_dbi",
    "tx_frequency": "frequency_mhz", "tx_ant_height": "height_m", "tx_line_loss": "loss_db",
    "tx_ant_azimuth": "azimuth_deg", "tx_ant_horiz_beamwidth": "beamwidth_deg",
    "tx_ant_vert_beamwidth": "vertical_beamwidth_deg", "tx_ant_elevation_angle": "tilt_deg",
}  # fmt: skip
_SIGNS = "'+-"
_PLACEHOLDER_GAIN_DBI = 1.0
_PLACEHOLDER_BEAMWIDTH_DEG = 1.0
_HIGH_POWER_DBM = 37.0
"""5 W. Indoor cells, which do have gains near 0 dBi, stay below it."""
_MOST_RAILWAY_DBM = 53.0
"""200 W. A greater figure on a railway's row can only be watts."""


def is_header(headers: Sequence[str]) -> bool:
    return all(_header(headers, name) for name in _MARKS)


def translate(tables: list[PublishedTable]) -> list[PublishedTable]:
    for table in tables:
        _translate(table)
    return tables


def _header(headers: Iterable[str], published: str) -> str | None:
    """The file's own spelling, which may differ in case and spacing, or end in a star."""
    return headers_by_key(headers).get(published.replace("_", ""))


def _translate(table: PublishedTable) -> None:
    for published, name in _NAMES.items():
        if header := _header(table.own_columns, published):
            table.translate(header, **{name: table.columns[header].copy()})
    all_round = _rows_where(table, "tx_ant_omni_indicator", "N")
    railway = _rows_where(table, "licence_category", "RAC")
    is_low = numbers_in(table.columns["gain_dbi"]) <= _PLACEHOLDER_GAIN_DBI
    for name in {"beamwidth_deg", "vertical_beamwidth_deg"} & table.columns.keys():
        width_deg = numbers_in(table.columns[name])
        is_placeholder = (width_deg == 0) | (is_low & (width_deg <= _PLACEHOLDER_BEAMWIDTH_DEG))
        table.columns[name][all_round | is_placeholder] = None
    table.notes.append(Note("ised", {"file": table.file}))
    for published, key, rows in (
        ("tx_power", "ised_railway", _read_railways_in_watts(table, railway)),
        ("tx_ant_gain", "ised_gain", _drop_placeholder_gains(table, is_low & ~all_round & ~railway)),
        ("tx_ant_elevation_angle", "ised_tilt", _cover_both_tilts(table)),
    ):
        if rows.any() and (header := _header(table.own_columns, published)):
            table.inferences[header] = Note(key, {"file": table.file, "count": int(rows.sum())}, warning=True)
            table.notes.append(table.inferences[header])


def _rows_where(table: Table, published: str, code: str) -> Mask:
    header = _header(table.columns, published)
    column = table.columns[header] if header else [None] * len(table)
    return np.array([isinstance(cell, str) and cell.strip().upper() == code for cell in column], dtype=bool)


def _read_railways_in_watts(table: Table, railway: Mask) -> Mask:
    """Take whichever of W and dBm gives more power, as far as dBm is credible. Returns the rows read in W."""
    figure = np.where(railway, numbers_in(table.columns["power_dbm"]), np.nan)
    as_dbm_w: Floats = 10 ** (np.minimum(figure, _MOST_RAILWAY_DBM) / 10 - 3)
    in_watts: Mask = (figure > as_dbm_w) | (figure > _MOST_RAILWAY_DBM)
    table.columns["power_dbm"][in_watts] = [f"{cell} W" for cell in table.columns["power_dbm"][in_watts]]
    return in_watts


def _drop_placeholder_gains(table: Table, low_gain_sector: Mask) -> Mask:
    unknown: Mask = low_gain_sector & (numbers_in(table.columns["power_dbm"]) >= _HIGH_POWER_DBM)
    table.columns["gain_dbi"][unknown] = None
    return unknown


def _cover_both_tilts(table: Table) -> Mask:
    """Some licensees write a downtilt as negative, and others as positive."""
    if "tilt_deg" not in table.columns:
        return np.zeros(len(table), dtype=bool)
    tilted: Mask = np.abs(numbers_in(table.columns["tilt_deg"])) > 0
    table.columns["tilt_deg"][tilted] = [
        f"±{plain(str(cell)).strip(_SIGNS)}" for cell in table.columns["tilt_deg"][tilted]
    ]
    return tilted
