"""Turning the position columns of a sheet into geometry."""

import re
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import Array, Floats, Mask
from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.common.quantities import plain
from rnimap.readers.formats.coordinates import (
    hemispheres_of,
    parse_coordinate,
    rough_coordinate,
    side_on,
    split_pair,
)
from rnimap.readers.formats.position_columns import (
    HEMISPHERES,
    PAIRS,
    SAMPLED_ROWS,
    AxisColumns,
    axis_columns,
    chosen_positions,
    main_columns,
)
from rnimap.readers.formats.position_doubts import refuse_doubtful_positions
from rnimap.readers.properties.words import column_option, words_of
from rnimap.readers.table import MOST_NESTING, Table, cells

_PART_UNIT = re.compile(r"""(?i)\s*(['"′]+|min|mn|sec|s)$""")
_GERMANIC_WORDS = {"ow", "wo", "ostwest", "breite", "lange", "laenge", "richtung"}
_EUROPE = (-11, 35, 32, 72)
"""West, south, east and north. Read the wrong way round, it lands in East Africa or the Indian Ocean."""


def locate_rows(table: Table, columns: Mapping[str, str]) -> None:
    """`columns` is the user's --column. WKT wins where a row has both it and coordinates."""
    chosen = chosen_positions(columns)
    first_rows = list(zip(*(column[:SAMPLED_ROWS] for column in table.columns.values()), strict=True))
    main = main_columns(list(table.columns), chosen, first_rows)
    geometries = _from_wkt_column(table, main["wkt"]) if "wkt" in main else np.full(len(table), None, dtype=object)
    wanted = shapely.is_missing(geometries)
    lon = lat = np.full(len(table), np.nan)
    if HEMISPHERES.keys() <= main.keys():
        claimed = {name.strip().casefold() for theirs in columns.values() for name in (theirs, *theirs.split(","))}
        spare = [each for each in table.columns if each not in main.values() and each.strip().casefold() not in claimed]
        axes = axis_columns(table, main, chosen, spare)
        refuse_doubtful_positions(table, axes, spare)
        lon, lat = (_axis(table, axes[axis], HEMISPHERES[axis], wanted) for axis in ("longitude", "latitude"))
        for each in axes.values():
            del table.columns[each.degrees]
    elif order := next((name for name in PAIRS if name in main), None):
        lon, lat = _pairs(table, main[order], order)
    known = ~(np.isnan(lon) | np.isnan(lat))
    geometries[known] = shapely.points(lon[known], lat[known])
    table.set_geometries(geometries)


def _from_wkt_column(table: Table, header: str) -> Array:
    texts = table.columns.pop(header)
    geometries = np.full(len(table), None, dtype=object)
    for row in np.flatnonzero(pd.notna(texts)):
        text = str(texts[row])
        if text.upper().count("COLLECTION") <= MOST_NESTING:
            geometries[row] = _from_wkt(text)
        if geometries[row] is None and text.strip():
            table.refuse([row], header, say("position.not_wkt"), texts)
    return geometries


def _from_wkt(text: str) -> Any:
    try:
        return shapely.from_wkt(text if text.isascii() else plain(text), on_invalid="ignore")
    except (NotImplementedError, shapely.errors.GEOSException):  # curves
        return None


def _axis(table: Table, columns: AxisColumns, hemispheres: str, wanted: Mask) -> Floats:
    angles = _coordinates(table, columns.degrees, table.columns[columns.degrees], hemispheres, wanted)
    for header, per_degree in ((columns.minutes, 60), (columns.seconds, 3600)):
        if header:
            angles = _with_part(table, header, angles, per_degree)
    if columns.side:
        angles = _with_side(table, columns.side, angles, hemispheres)
    table.position_headers += columns.headers
    return angles


def _coordinates(table: Table, header: str, values: Array, hemispheres: str, wanted: Mask) -> Floats:
    numbers = np.full(len(table), np.nan)
    table.position_texts += [value for value in values[:SAMPLED_ROWS] if isinstance(value, str)]
    for row in np.flatnonzero(wanted & pd.notna(values)):
        try:
            numbers[row] = parse_coordinate(values[row], hemispheres)
        except InputError as error:
            table.refuse([row], header, str(error), values)
    return numbers


def _with_part(table: Table, header: str, angles: Floats, per_degree: int) -> Floats:
    """Add minutes or seconds to the angles. A sign on any part is the whole angle's."""
    values = table.columns[header]
    parts = np.array([rough_coordinate(_PART_UNIT.sub("", plain(str(cell))), "EW") for cell in values], dtype=float)
    previous_parts = angles * (per_degree / 60)
    follows_decimals = np.abs(previous_parts - np.round(previous_parts)) > 1e-9
    parts[follows_decimals & pd.isna(values)] = 0
    is_sound = np.where(follows_decimals, parts == 0, np.abs(parts) <= 60)
    shown = np.where(pd.isna(values), "", values)
    table.refuse(np.flatnonzero(~is_sound & np.isfinite(angles)), header, say("position.not_sixtieths"), shown)
    is_negative = np.signbit(angles) | np.signbit(parts)  # -0 degrees lies just west of Greenwich
    completed = np.abs(angles) + np.abs(parts) / per_degree
    return np.where(is_sound, np.where(is_negative, -completed, completed), np.nan)


def _with_side(table: Table, header: str, angles: Floats, hemispheres: str) -> Floats:
    positive, negative = hemispheres[0], hemispheres[1]
    values = table.columns[header]
    texts = ["" if cell is None else plain(str(cell)).upper() for cell in values]
    marks = {"+": positive, "1": positive, "+1": positive, "-": negative, "-1": negative}
    if _o_is_east(table, set(texts)):
        marks["O"] = "E"
    sides = cells([marks.get(text) or side_on(hemispheres, text) or text for text in texts])
    is_negative = sides == negative
    # A blank is taken as it stands only where no row lies on the other side.
    is_plain = (sides == positive) | ((sides == "") & ~is_negative.any())
    is_sound = is_negative | (is_plain & ~(angles < 0)) | ((sides == "") & (angles < 0))
    faulty = ~is_sound & np.isfinite(angles)
    table.refuse(np.flatnonzero(faulty), header, say("position.not_a_side", one=positive, other=negative), values)
    return np.where(faulty, np.nan, np.where(is_negative, -np.abs(angles), angles))


def _o_is_east(table: Table, letters: set[str]) -> bool:
    """O is west in French, Spanish and Italian, but east in German and Dutch."""
    words = {word for header in table.columns for word in (*words_of(header), "".join(words_of(header)))}
    return "E" not in letters and ("W" in letters or bool(words & _GERMANIC_WORDS))


def _pairs(table: Table, header: str, order: str) -> tuple[Floats, Floats]:
    """Longitudes and latitudes from a column that holds both."""
    values = table.columns.pop(header)
    pairs = [split_pair(cell) for cell in values]
    has_pair = np.array([pair is not None for pair in pairs], dtype=bool)
    table.refuse(np.flatnonzero(~has_pair & pd.notna(values)), header, say("position.not_a_pair"), values)
    unlettered = [pair for pair in pairs if pair and not any(map(hemispheres_of, pair))]
    if order == "coordinates" and unlettered:
        order = _order_of(table, header, values[has_pair], unlettered)

    def lon_first(pair: tuple[str, str]) -> tuple[str, str]:
        first, second = map(hemispheres_of, pair)
        is_lon_first = first == "EW" or second == "NS" if first or second else order == "lon_lat"
        return pair if is_lon_first else (pair[1], pair[0])

    ordered = [lon_first(pair) if pair else (None, None) for pair in pairs]
    lon = _coordinates(table, header, cells([pair[0] for pair in ordered]), "EW", has_pair)
    lat = _coordinates(table, header, cells([pair[1] for pair in ordered]), "NS", has_pair)
    return lon, lat


def _order_of(table: Table, header: str, values: Array, pairs: list[tuple[str, str]]) -> str:
    """Which coordinate comes first, where neither the name nor a letter says. Maps and GPS put the latitude first."""
    first, second = np.array([[rough_coordinate(half, "EW") for half in pair] for pair in pairs]).T
    first_is_longitude, second_is_longitude = np.abs(first) > 90, np.abs(second) > 90
    if first_is_longitude.any():  # which also holds for projected coordinates, written x first
        if first_is_longitude.mean() >= second_is_longitude.mean():
            return "lon_lat"
    elif second_is_longitude.any():
        return "lat_lon"
    west, south, east, north = _EUROPE
    fits_europe_swapped = ((first > west) & (first < east) & (second > south) & (second < north)).any()
    is_like_geojson = any(cell.lstrip().startswith("[") for cell in values)
    if fits_europe_swapped or is_like_geojson:
        options = {name: column_option(name, header) for name in ("lat_lon", "lon_lat")}
        raise InputError(say("position.which_order", column=quoted(header), sample=quoted(values[0]), **options))
    about = {"file": table.file, "column": header, "lon_lat": column_option("lon_lat", header)}
    table.notes.append(Note("latitude_first", dict(about)))
    return "lat_lon"
