"""Joining the national tables into one, with a row for each emitter."""

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Mask
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.focus import Focus
from rnimap.readers.registers.anfr.files import TableFile, by_table
from rnimap.readers.registers.anfr.supports import choose_supports, read_supports
from rnimap.readers.registers.french import are_dishes, sheltered_kinds, spectra_of, translate_heights
from rnimap.readers.registers.published_table import PublishedTable
from rnimap.readers.table import Table, cells, frame_columns

_STATION = "STA_NM_ANFR"
_KINDS = {
    "16": "panel", "47": "panel", "48": "panel", "74": "panel", "79": "panel", "80": "panel", "17": "dish",
    "51": "indoor", "59": "indoor", "60": "indoor",
}  # fmt: skip
"""By TAE_ID. 79 and 80 are steered panels, 51 is a ceiling antenna, and 60 a leaky cable."""
_UNDERGROUND_SUPPORTS = ("8", "9", "10")
_UNKNOWN_SIZE_M = 3.0
"""For the heights that an antenna may fill. It is a little more than the longest usual panel."""
_UNITS = {"K": "kHz", "M": "MHz", "G": "GHz"}
_COLUMNS = (
    "EMR_ID", "EMR_LB_SYSTEME", "EMR_DT_SERVICE", _STATION, "ADM_LB_NOM", "AER_ID", "TAE_ID", "AER_NB_DIMENSION",
    "AER_FG_RAYON", "AER_NB_AZIMUT", "AER_NB_ALT_BAS", "SUP_ID", "NAT_ID", "NAT_LB_NOM", "SUP_NM_HAUT", "ADR_LB_LIEU",
    "ADR_LB_ADD1", "COM_CD_INSEE", "latitude", "longitude",
)  # fmt: skip


def read_emitters(files: list[TableFile], focus: Focus) -> PublishedTable:
    """Its rows have the numbers that they have in the table of emitters."""
    tables = by_table(files)
    rows, notes = _joined_rows(tables, focus)
    source = tables["SUP_EMETTEUR"]
    columns = frame_columns(rows.reindex(columns=_COLUMNS).replace("", None))
    table = PublishedTable.of(Table(str(source), source.path.parent, columns, rows["number"].to_numpy(int), "row"))
    table.crs = "EPSG:4326"
    table.notes = [Note("anfr", warning=True), *notes]
    table.distant_rows = frozenset(rows["number"]) - frozenset(rows["number"][rows["is_near"]])
    _refuse_unplaced(table)
    _translate_names(table)
    _translate_antennas(table, _labels(tables.get("SUP_TYPE_ANTENNE"), "TAE_ID", "TAE_LB"))
    if "SUP_BANDE" in tables:
        _translate_bands(table, tables["SUP_BANDE"])
    return table


def _joined_rows(tables: dict[str, TableFile], focus: Focus) -> tuple[pd.DataFrame, list[Note]]:
    """The emitters of the supports that are needed, each with its antenna and support."""
    supports = read_supports(tables["SUP_SUPPORT"])
    is_read, is_near, notes = choose_supports(supports, focus, tables["SUP_SUPPORT"])
    stations = set(supports[_STATION][is_read])
    # An antenna that names a support of these is read even if the table of supports does not list its station there.
    antennas = tables["SUP_ANTENNE"].rows("SUP_ID", set(supports["SUP_ID"][is_read]))
    stations |= set(antennas[_STATION])
    antennas = tables["SUP_ANTENNE"].rows(_STATION, stations).drop_duplicates()
    is_whole = is_near.all() and not focus
    emitters = tables["SUP_EMETTEUR"].rows(None if is_whole else _STATION, stations).drop_duplicates()
    if focus and (count := tables["SUP_EMETTEUR"].count_without(_STATION, {*supports[_STATION], *stations})):
        notes.append(Note("anfr_orphans", {"count": count}, warning=True))

    rows = emitters.assign(number=emitters.index).merge(antennas, "left", [_STATION, "AER_ID"], suffixes=("", "_"))
    supports = supports.assign(is_read=is_read, is_near=is_near)
    rows = _with_supports(rows, supports)
    # An emitter whose antenna or support is missing is near if its station has a support that is.
    is_lost = rows["is_read"].isna()
    rows["is_near"] = np.where(is_lost, rows[_STATION].isin(supports[_STATION][is_near]) | is_whole, rows["is_near"])
    rows = rows[is_lost | rows["is_read"].astype(bool)].astype({"is_near": bool})

    _add_labels(rows, tables)
    return rows, notes


def _add_labels(rows: pd.DataFrame, tables: dict[str, TableFile]) -> None:
    """The names of the operator and of the sort of support, where their tables are given."""
    operators = _labels(tables.get("SUP_STATION"), _STATION, "ADM_ID", set(rows[_STATION]))
    rows["ADM_LB_NOM"] = (
        rows[_STATION].map(operators).map(_labels(tables.get("SUP_EXPLOITANT"), "ADM_ID", "ADM_LB_NOM"))
    )
    if "NAT_ID" in rows:
        rows["NAT_LB_NOM"] = rows["NAT_ID"].map(_labels(tables.get("SUP_NATURE"), "NAT_ID", "NAT_LB_NOM"))


def _with_supports(rows: pd.DataFrame, supports: pd.DataFrame) -> pd.DataFrame:
    """A support has a row for each of its stations. Any of them stands in where the station's own is missing."""
    keys = ["SUP_ID", _STATION]
    supports = supports[supports["SUP_ID"].isin(rows["SUP_ID"])]
    stand_ins = rows[keys].drop_duplicates().merge(supports.drop(columns=_STATION), on="SUP_ID")
    return rows.merge(pd.concat([supports, stand_ins]).drop_duplicates(keys), "left", keys, suffixes=("", "_"))


def _labels(file: TableFile | None, key: str, label: str, among: set[str] | None = None) -> dict[str, str]:
    """From a table of codes, which may be absent."""
    if file is None:
        return {}
    rows = file.rows() if among is None else file.rows(key, among)
    return dict(zip(rows[key], rows[label], strict=True))


def _refuse_unplaced(table: PublishedTable) -> None:
    columns = table.columns
    has_no_antenna = pd.isna(columns["SUP_ID"])
    has_no_position = pd.isna(columns["latitude"]) | pd.isna(columns["longitude"])
    table.refuse(np.flatnonzero(has_no_antenna), "AER_ID", say("registers.no_antenna"), columns["AER_ID"])
    unplaced = np.flatnonzero(has_no_position & ~has_no_antenna)
    table.refuse(unplaced, "SUP_ID", say("registers.no_position"), columns["SUP_ID"])


def _translate_names(table: PublishedTable) -> None:
    columns = table.columns
    parts = (_STATION, "AER_ID", "EMR_LB_SYSTEME")
    ids = pd.Series([" ".join(filter(None, each)) for each in zip(*map(columns.get, parts), strict=True)], dtype=object)
    is_repeated = ids.duplicated(keep=False).to_numpy()
    columns["antenna"] = cells(
        [f"{id_} {own}" if twice else id_ for id_, own, twice in zip(ids, columns["EMR_ID"], is_repeated, strict=True)]
    )
    table.ingredients = dict.fromkeys(parts[:2], "antenna")
    places = zip(columns["SUP_ID"], columns["ADR_LB_LIEU"], columns["ADR_LB_ADD1"], strict=True)
    columns["name"] = cells([" ".join([*filter(None, each)][:2]) or None for each in places])
    table.translate("SUP_ID", site=columns["SUP_ID"])
    for header in ("SUP_NM_HAUT", "ADR_LB_LIEU", "ADR_LB_ADD1"):
        table.translate(header)  # only for --column: the support's height is not the antenna's


def _translate_antennas(table: PublishedTable, type_names: dict[str, str]) -> None:
    columns = table.columns
    kinds = cells([code and _KINDS.get(code, type_names.get(code, f"TAE_ID {code}")) for code in columns["TAE_ID"]])
    is_underground = _among(columns["NAT_ID"], _UNDERGROUND_SUPPORTS)
    table.translate("TAE_ID", antenna_kind=sheltered_kinds(kinds, columns["AER_NB_ALT_BAS"], is_underground))
    table.translate("NAT_ID")
    is_all_round = _among(columns["AER_FG_RAYON"], ("N", "n"))
    table.translate("AER_NB_AZIMUT", azimuth_deg=np.where(is_all_round, np.array(None), columns["AER_NB_AZIMUT"]))
    table.translate("AER_FG_RAYON")
    table.ingredients |= {"NAT_ID": "antenna_kind", "AER_FG_RAYON": "azimuth_deg"}
    table.position_texts = ["0,5"]  # the tables have decimal commas, so that 1,250 is no thousand
    translate_heights(table, "AER_NB_ALT_BAS", "AER_NB_DIMENSION", _UNKNOWN_SIZE_M)


def _among(column: Array, codes: tuple[str, ...]) -> Mask:
    return np.asarray(pd.Series(column).isin(codes))


def _translate_bands(table: PublishedTable, file: TableFile) -> None:
    emitters = pd.DataFrame({"EMR_ID": table.columns["EMR_ID"], "row": np.arange(len(table))}, dtype=object)
    listed = file.rows("EMR_ID", set(emitters["EMR_ID"].dropna()))
    listed = listed[(listed["BAN_NB_F_DEB"] != "") | (listed["BAN_NB_F_FIN"] != "")].merge(emitters, on="EMR_ID")
    bands = pd.DataFrame(
        {
            "row": listed["row"].astype(int),
            "start": listed["BAN_NB_F_DEB"],
            "end": listed["BAN_NB_F_FIN"],
            "unit": [_UNITS.get(unit[:1].upper(), unit or "?") for unit in listed["BAN_FG_UNITE"]],
        }
    )
    spectra = spectra_of(table, bands, are_dishes(table.columns["antenna_kind"]))
    table.own_columns["SUP_BANDE"] = spectra
    table.translate("SUP_BANDE", frequency_mhz=spectra)
