"""Buildings, held as columns."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Geometries, Mask, Metres, Texts


@dataclass(frozen=True)
class Buildings(Columns):
    """NaN stands for an unknown height or elevation."""

    footprint: Geometries
    """Valid polygons or multipolygons in WGS 84, without z."""
    name: Texts
    is_named: Mask
    """False where `name` is only an id or a number."""
    height_m: Metres
    """The greatest that the attributes show."""
    least_height_m: Metres
    """How low the roof may be."""
    ground_elevation_m: Metres
    """The lowest that is stated."""
    roof_elevation_m: Metres
    """The highest that is stated, or that follows from the ground and the height."""
    elevation_source: Texts
    """The columns that the elevations come from, for warnings."""

    @classmethod
    def none(cls) -> "Buildings":
        no_objects = np.empty(0, dtype=object)
        no_m = np.empty(0)
        return cls(no_objects, no_objects, np.empty(0, dtype=bool), no_m, no_m, no_m, no_m, no_objects)

    @classmethod
    def join(cls, tables: Sequence["Buildings"]) -> "Buildings":
        return super().join([cls.none(), *tables])
