"""What Cartoradio and ANFR's national tables share: both are views of one database."""

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Mask
from rnimap.common.notes import Note
from rnimap.readers.properties import antenna_kind
from rnimap.readers.registers.published_table import PublishedTable, numbers_in
from rnimap.readers.table import cells

_NO_DISH_BELOW_MHZ = 100.0


def translate_heights(
    table: PublishedTable, height_header: str | None, size_header: str | None, unknown_size_m: float = np.nan
) -> None:
    """The height given is that of the antenna's middle, or of its foot: cover both.

    An antenna below the street is put at its level, which is the nearest that anyone on the map comes to it.
    """
    size_m = np.full(len(table), np.nan)
    if size_header:
        size_m = numbers_in(table.columns[size_header])
        table.translate(size_header, size_m=table.columns[size_header])
    if height_header:
        given_m = numbers_in(table.columns[height_header])
        given = np.where(given_m < 0, 0.0, table.columns[height_header])
        given_m = np.maximum(given_m, 0)
        size_m = np.where(size_m > 0, size_m, unknown_size_m)
        known = np.isfinite(given_m) & (size_m > 0)
        table.translate(
            height_header,
            height_m=np.where(known, given_m + size_m, given),
            base_height_m=np.where(known, np.maximum(given_m - size_m / 2, 0), np.array(None)),
        )


def are_dishes(kinds: Array) -> Mask:
    code, labels = pd.factorize(kinds)
    return np.asarray(np.array([*(antenna_kind(str(label)) == "dish" for label in labels), False])[code])


def sheltered_kinds(kinds: Array, heights: Array, support_is_underground: Mask) -> Array:
    """The kinds, with "underground" for an antenna in a tunnel or below the street. A dish needs the open air."""
    is_underground = (support_is_underground | (numbers_in(heights) < 0)) & ~are_dishes(kinds)
    return np.where(is_underground, "underground", kinds)


def spectra_of(table: PublishedTable, bands: pd.DataFrame, is_dish: Mask) -> Array:
    """Each row's bands, as alternatives. `bands` has the `row` of the table, and a `start`, an `end` and a `unit`."""
    is_slip = (
        is_dish[bands["row"]] & (bands["unit"] == "MHz") & (numbers_in(bands["end"].to_numpy()) < _NO_DISH_BELOW_MHZ)
    )
    if is_slip.any():
        table.notes.append(Note("dish_in_gigahertz", {"file": table.file, "count": int(is_slip.sum())}))
    units = np.where(is_slip, "GHz", bands["unit"])
    spectra: dict[int, dict[str, None]] = {}
    for row, start, end, unit in zip(bands["row"], bands["start"], bands["end"], units, strict=True):
        spectra.setdefault(row, {})[f"{start}-{end} {unit}"] = None
    return cells([tuple(spectra[row]) if row in spectra else None for row in range(len(table))])
