"""Columns of arrays, made into the GeoDataFrames of the layers."""

from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from rnimap.common.arrays import (
    Array,
    Geometries,
    Texts,
    first_rows,
    number_rows,
)
from rnimap.readers.table import Distinct
from rnimap.sites.columns.cell_values import as_text


def per_value(values: Array, describe: Callable[[Any], Any]) -> Array:
    """Apply a slow function once to each distinct value."""
    code, distinct = pd.factorize(values, use_na_sentinel=False)
    described: Array = np.array([describe(value) for value in distinct.tolist()], dtype=object)[code]
    return described


def per_range(low: Array, high: Array, describe: Callable[[float, float], str | None]) -> Texts:
    code, count = number_rows(low, high)
    texts: Texts = np.array([describe(low[row], high[row]) for row in first_rows(code, count)], dtype=object)[code]
    return texts


def frame(columns: dict[str, Any], geometry: Geometries) -> gpd.GeoDataFrame:
    typed = {
        name: pd.array(values, dtype="str") if values.dtype == object else values for name, values in columns.items()
    }
    return gpd.GeoDataFrame(typed, geometry=gpd.array.from_shapely(geometry), crs=4326)


def stacked(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    return pd.concat(frames, ignore_index=True)


def repeated(text: str, times: int) -> Texts:
    return np.full(times, text, dtype=object)


def typed_extra(values: Array) -> Any:
    """Numbers stay numbers, and anything mixed becomes text."""
    distinct = Distinct.of(values)
    kinds = set(map(type, distinct.values))
    if kinds == {bool}:
        return pd.array(values, dtype="boolean")
    if kinds <= {int, float} and all(abs(value) < 2**53 for value in distinct.values):
        return pd.array(values, dtype="Int64") if set(map(type, values)) <= {int, type(None)} else values.astype(float)
    return np.array([*map(as_text, distinct.values), None], dtype=object)[distinct.code]
