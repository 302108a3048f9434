"""National registers as they are published, turned into tables with rnimap's own names."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.registers.ised import is_ised, translate_ised
from rnimap.readers.registers.published_table import PublishedTable, headers_by_key, numbers_in
from rnimap.readers.table import Table, cells, frame_columns

_SUPPORT, _SUPPORT_OF_ANTENNA, _STATION = "numerodusupport", "numerodesupport", "numerocartoradio"
_SUPPORT_COLUMNS = ("latitude", "longitude", "commune", "adresse")
_ANTENNA_MARKS = {_SUPPORT_OF_ANTENNA, "numerodantenne", "systeme", "debut", "fin", "unite"}


def is_cartoradio_without_positions(headers: Sequence[str]) -> bool:
    keys = headers_by_key(headers).keys()
    return keys >= _ANTENNA_MARKS or _is_dates_file(headers)


def _is_dates_file(headers: Sequence[str] | dict[str, Any]) -> bool:
    keys = headers_by_key(headers)
    return _STATION in keys and any(key.startswith("datedaccordanfr") for key in keys)


def translate_registers(tables: list[Table]) -> list[Table]:
    supports = [table for table in tables if _SUPPORT in headers_by_key(table.columns)]
    antennas = [table for table in tables if headers_by_key(table.columns).keys() >= _ANTENNA_MARKS]
    if bool(supports) != bool(antennas):
        raise InputError(say("registers.half_an_export", file=(supports or antennas)[0].file))
    used = {id(table) for table in supports + antennas}
    others = [PublishedTable.of(each) for each in tables if id(each) not in used and not _is_dates_file(each.columns)]
    for table in filter(is_ised, others):
        translate_ised(table)
    return [*others, *(_join_cartoradio(table, supports) for table in antennas)]


def _join_cartoradio(antennas: Table, supports: list[Table]) -> Table:
    """One emitter for each antenna and system, with its bands as alternatives."""
    rows = pd.DataFrame(antennas.columns, dtype=object).map(lambda cell: cell and str(cell).strip())
    column = headers_by_key(antennas.columns)
    rows["band"] = [
        f"{start}-{end} {unit}"
        for start, end, unit in zip(*(rows[column[key]] for key in ("debut", "fin", "unite")), strict=True)
    ]
    identity: list[str] = [
        column[key] for key in (_SUPPORT_OF_ANTENNA, _STATION, "numerodantenne", "systeme") if key in column
    ]
    emitter = rows.groupby(identity, sort=False, dropna=False).ngroup()
    bands = rows["band"].groupby(emitter).agg(tuple).to_numpy()
    first = np.flatnonzero(~emitter.duplicated())
    places = pd.concat([_support_places(table) for table in supports]).drop_duplicates("site")
    emitters = rows.iloc[first].drop(columns="band").astype({column[_SUPPORT_OF_ANTENNA]: object})
    joined = emitters.merge(places, "left", left_on=column[_SUPPORT_OF_ANTENNA], right_on="site", suffixes=("", "_"))
    table = PublishedTable.of(
        Table(antennas.file, antennas.folder, frame_columns(joined), antennas.row_numbers[first], "row")
    )
    labels = emitters[identity[1:]].astype(str).fillna("").to_numpy()
    table.columns["antenna"] = cells([" ".join(parts) for parts in labels])
    table.translate(column[_SUPPORT_OF_ANTENNA], site=table.columns[column[_SUPPORT_OF_ANTENNA]])
    del table.own_columns["site"], table.own_columns["name"]
    table.ingredients = dict.fromkeys(identity[1:], "antenna")
    table.unit_columns = {column[key]: column["unite"] for key in ("debut", "fin")}
    for key in ("debut", "fin", "unite"):
        table.translate(column[key], frequency_mhz=cells(list(bands)))
    for header in places.columns.difference(["site", "name", *_SUPPORT_COLUMNS]).intersection(joined.columns):
        table.translate(header)  # only for --column: the support's height is not the antenna's
    _translate_heights(table, column)

    table.faults = [(int(emitter[row]), problem) for row, problem in antennas.faults]
    missing = np.flatnonzero(joined["latitude"].isna())
    table.refuse(missing, column[_SUPPORT_OF_ANTENNA], say("registers.no_support"), table.columns["site"])
    table.notes = [Note("cartoradio", {"file": table.file}, warning=True)]
    if count := sum("DVB" in str(system).upper() for system in table.columns[column["systeme"]]):
        table.notes.append(Note("cartoradio_dvb", {"file": table.file, "count": count}, warning=True))
    table.crs = "EPSG:4326"
    return table


def _translate_heights(table: PublishedTable, column: dict[str, str]) -> None:
    """The height given is that of the antenna's middle, or of its foot: cover both."""
    size_m = np.full(len(table), np.nan)
    if header := column.get("dimensiondelantenne"):
        size_m = numbers_in(table.columns[header])
        table.translate(header, size_m=table.columns[header])
    if header := column.get("hauteursol"):
        given, given_m = table.columns[header], numbers_in(table.columns[header])
        known = (given_m >= 0) & (size_m > 0)
        table.translate(
            header,
            height_m=np.where(known, given_m + size_m, given),
            base_height_m=np.where(known, np.maximum(given_m - size_m / 2, 0), np.array(None)),
        )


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
