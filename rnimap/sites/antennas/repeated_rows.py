"""Rows that share an antenna id and a geometry, and each give a power."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Array, Indices, Mask, number_rows
from rnimap.readers.properties import ANTENNA_PROPERTIES
from rnimap.sites.records import Records


@dataclass(frozen=True)
class RepeatedRows:
    """Both are masks of records."""

    separate: Mask
    """Emitters of their own: the id names a model or a position, and not one emitter."""
    counted_once: Mask
    """Taken as parts of one structure, though they might not be."""


def find_repeated_rows(records: Records, antenna: Indices) -> RepeatedRows:
    """`antenna` is the number that its ids give to each record, or -1."""
    counted_once = np.zeros(len(records), dtype=bool)
    is_powered = (antenna >= 0) & records.are_powered() & (records["radiating"] != "false")
    rows = np.flatnonzero(is_powered)[_repeated(antenna[is_powered])]
    if not len(rows):
        return RepeatedRows(counted_once.copy(), counted_once)

    # Only the rows that also share a role and an outline on the map are in doubt.
    role = np.where(records.has("role"), records["role"], "radiator")
    spot, _ = number_rows(antenna[rows], role[rows], _outlines(records, rows, dimensions=2))
    shares_spot = _repeated(spot)
    rows = rows[shares_spot]
    spot = spot[shares_spot]
    heights = (records["height_m"][rows], records["base_height_m"][rows], _outlines(records, rows, dimensions=3))
    shares_heights = _repeated(number_rows(spot, *heights)[0])

    # rnimap's own `elements` layer repeats the power on every element, and its ids are known to be right.
    is_ours, is_generated = (each[rows] for each in records.written_by_rnimap())
    radio = [records[name][rows] for name in ANTENNA_PROPERTIES if name in records.values]
    is_apart = (shares_heights & ~is_ours) | _differ(spot, radio)
    # Rows that differ in nothing but their heights are stacked bays. Any other column may tell them apart.
    is_stacked = ~is_apart & ~is_ours
    other_columns = [_texts(column[rows[is_stacked]]) for column in records.extras.values()]
    is_apart[is_stacked] = _differ(spot[is_stacked], other_columns)

    # Once an id is seen to cover two emitters, each of its radiators that has a power is one.
    separate = is_powered & (role == "radiator") & np.isin(antenna, antenna[rows[is_apart]])
    separate[rows[is_apart]] = True
    counted_once[rows[(shares_heights | ~is_ours) & ~is_generated]] = True
    return RepeatedRows(separate, counted_once & ~separate)


def _repeated(number: Indices) -> Mask:
    return np.asarray(np.bincount(number)[number] > 1)


def _outlines(records: Records, rows: Indices, dimensions: int) -> Array:
    """Equal for rows with the same geometry, whichever way a line was drawn. Without one, a row equals no other."""
    parts, record = records.parts()
    wanted = np.isin(record, rows)
    outlines: dict[int, bytes] = {}
    shapes = shapely.to_wkb(shapely.normalize(parts[wanted]), output_dimension=dimensions)
    for row, shape in zip(record[wanted].tolist(), shapes, strict=True):
        outlines[row] = outlines.get(row, b"") + shape
    return np.array([outlines.get(row, row) for row in rows.tolist()], dtype=object)


def _texts(column: Array) -> Array:
    return np.array([None if cell is None else str(cell) for cell in column], dtype=object)


def _differ(group: Indices, columns: list[Array]) -> Mask:
    """The rows of the groups within which any column has two values."""
    differ = np.zeros(len(group), dtype=bool)
    for column in columns:
        differ |= pd.Series(pd.factorize(column)[0]).where(pd.notna(column)).groupby(group).transform("nunique") > 1
    return np.asarray(differ)
