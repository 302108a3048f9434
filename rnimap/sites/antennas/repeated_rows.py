"""Rows that share an antenna id and a geometry, and each give a power."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Array, Indices, Mask, number_rows
from rnimap.readers.properties import ANTENNA_PROPERTIES, POWERS
from rnimap.sites.records import Records


@dataclass(frozen=True)
class Twins:
    """Both by record."""

    separate: Mask
    """Emitters of their own: the id names a model or a position, and not one emitter."""
    counted_once: Mask
    """Taken as parts of one structure, though they might not be."""


def find_twins(records: Records, antenna: Indices) -> Twins:
    """`antenna` is the number that its ids give to each record, or -1."""
    separate, counted_once = np.zeros((2, len(records)), dtype=bool)
    powered = (antenna >= 0) & records.has(*POWERS) & (records["radiating"] != "false")
    rows = np.flatnonzero(powered)[_repeated(antenna[powered])]
    if not len(rows):
        return Twins(separate, counted_once)
    role = np.where(records.has("role"), records["role"], "radiator")
    spot, _ = number_rows(antenna[rows], role[rows], _outlines(records, rows, dimensions=2))
    rows, spot = rows[_repeated(spot)], spot[_repeated(spot)]
    heights = (records["height_m"][rows], records["base_height_m"][rows], _outlines(records, rows, dimensions=3))
    identical = _repeated(number_rows(spot, *heights)[0])

    # rnimap's own `elements` layer repeats the power on every element, and its ids are known to be right.
    ours, generated = (each[rows] for each in records.written_by_rnimap())
    radio = [records[name][rows] for name in ANTENNA_PROPERTIES if name in records.values]
    apart = (identical & ~ours) | _differ(spot, radio)
    stacked = ~apart & ~ours
    apart[stacked] = _differ(spot[stacked], [_texts(column[rows[stacked]]) for column in records.extras.values()])

    # An id that covers two emitters says nothing of its other rows either.
    separate = powered & (role == "radiator") & np.isin(antenna, antenna[rows[apart]])
    separate[rows[apart]] = True
    counted_once[rows[(identical | ~ours) & ~generated]] = True
    return Twins(separate, counted_once & ~separate)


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
