"""An export of Cartoradio, ANFR's map of French sites: a file of supports, one of antennas, and one of dates."""

import re
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Mask
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.properties import squashed
from rnimap.readers.registers.french import are_dishes, sheltered_kinds, spectra_of, translate_heights
from rnimap.readers.registers.published_table import PublishedTable, headers_by_key
from rnimap.readers.table import Table, cells, frame_columns

# Headers, as `headers_by_key` gives them.
_SUPPORT = "numerodusupport"
_SUPPORT_OF_ANTENNA = "numerodesupport"
_STATION = "numerocartoradio"
_BAND = ("debut", "fin", "unite")
_SUPPORT_COLUMNS = ("latitude", "longitude", "commune", "adresse")
_ANTENNA_MARKS = {_SUPPORT_OF_ANTENNA, "numerodantenne", "systeme", *_BAND}


def is_header(headers: Sequence[str]) -> bool:
    keys = headers_by_key(headers).keys()
    is_dates_file = _STATION in keys and any(key.startswith("datedaccordanfr") for key in keys)
    return _SUPPORT in keys or keys >= _ANTENNA_MARKS or is_dates_file


def translate(tables: list[PublishedTable]) -> list[PublishedTable]:
    """The file of dates holds nothing of use, and is dropped."""
    supports = [table for table in tables if _SUPPORT in headers_by_key(table.columns)]
    antennas = [table for table in tables if headers_by_key(table.columns).keys() >= _ANTENNA_MARKS]
    if bool(supports) != bool(antennas):
        raise InputError(say("registers.half_an_export", file=(supports or antennas)[0].file))
    return [_emitters(table, supports) for table in antennas]


def _emitters(antennas: Table, supports: list[PublishedTable]) -> PublishedTable:
    """One emitter for each antenna and system, with its bands as alternatives. The file has a row for each band."""
    rows = pd.DataFrame(antennas.columns, dtype=object).map(lambda cell: cell and str(cell).strip())
    column = headers_by_key(antennas.columns)
    support = column[_SUPPORT_OF_ANTENNA]
    labels = [column[key] for key in (_STATION, "numerodantenne", "systeme") if key in column]
    emitter = rows.groupby([support, *labels], sort=False, dropna=False).ngroup()
    first = np.flatnonzero(~emitter.duplicated())

    places = pd.concat([_support_places(table) for table in supports]).drop_duplicates("site")
    emitters = rows.iloc[first].astype({support: object})
    joined = emitters.merge(places, "left", left_on=support, right_on="site", suffixes=("", "_"))
    table = PublishedTable.of(
        Table(antennas.file, antennas.folder, frame_columns(joined), antennas.row_numbers[first], "row")
    )
    table.crs = "EPSG:4326"
    del table.own_columns["site"], table.own_columns["name"]

    table.columns["antenna"] = cells([" ".join(parts) for parts in emitters[labels].astype(str).fillna("").to_numpy()])
    table.ingredients = dict.fromkeys(labels, "antenna")
    table.translate(support, site=table.columns[support])
    table.notes = [Note("cartoradio", {"file": table.file}, warning=True)]
    is_dish = _translate_antennas(table, column)
    start, end, unit = (rows[column[key]] for key in _BAND)
    spectra = spectra_of(table, pd.DataFrame({"row": emitter, "start": start, "end": end, "unit": unit}), is_dish)
    table.unit_columns = {column[key]: column["unite"] for key in ("debut", "fin")}
    for key in _BAND:
        table.translate(column[key], frequency_mhz=spectra)
    for header in places.columns.difference(["site", "name", *_SUPPORT_COLUMNS]).intersection(joined.columns):
        table.translate(header)  # only for --column: the support's height is not the antenna's

    table.faults = [(int(emitter[row]), problem) for row, problem in antennas.faults]
    missing = np.flatnonzero(joined["latitude"].isna())
    table.refuse(missing, support, say("registers.no_support"), table.columns["site"])
    if count := sum("DVB" in str(system).upper() for system in table.columns[column["systeme"]]):
        table.notes.append(Note("cartoradio_dvb", {"file": table.file, "count": count}, warning=True))
    return table


def _translate_antennas(table: PublishedTable, column: dict[str, str]) -> Mask:
    """Returns the rows that are dishes."""
    nothing = np.full(len(table), None)
    given = {key: table.own_columns[header] for key, header in headers_by_key(table.own_columns).items()}
    is_underground = _says(given.get("naturedusupport", nothing), "tunnel|interieur")
    kinds = sheltered_kinds(given.get("typedantenne", nothing), given.get("hauteursol", nothing), is_underground)
    table.columns[column.get("typedantenne", "antenna_kind")] = kinds
    if header := column.get("azimut"):
        table.columns[header] = np.where(_says(given.get("directivite", nothing), "nondir"), nothing, given["azimut"])
    translate_heights(table, column.get("hauteursol"), column.get("dimensiondelantenne"))
    return are_dishes(kinds)


def _says(column: Array, start: str) -> Mask:
    return np.array([bool(re.match(start, squashed(cell).lower())) for cell in map(str, column)], dtype=bool)


def _support_places(supports: Table) -> pd.DataFrame:
    if supports.faults:
        raise InputError(str(supports.faults[0][1]))
    column = {key: supports.columns[header] for key, header in headers_by_key(supports.columns).items()}
    if not {"latitude", "longitude"} <= column.keys():
        raise InputError(say("registers.no_positions", file=supports.file))
    places: dict[str, Any] = {
        key if key in _SUPPORT_COLUMNS else header: column[key]
        for key, header in headers_by_key(supports.columns).items()
    }
    site = [str(number).strip() for number in column[_SUPPORT]]
    labels = zip(site, *(column[key] for key in ("lieudit", "adresse") if key in column), strict=True)
    places["name"] = [" ".join([number, *filter(None, parts)][:2]) for number, *parts in labels]
    return pd.DataFrame({"site": site, **places}, dtype=object)
