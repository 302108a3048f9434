"""Reading the buildings that stand near the antennas."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from rnimap.common.arrays import Geometries, Mask, Metres, Texts
from rnimap.common.crs import parse_crs
from rnimap.common.errors import refusal
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.buildings.nearby import RegionalReader
from rnimap.readers.sources import InputFile, Source, as_list
from rnimap.readers.table import Table, cells
from rnimap.readers.vicinity import Vicinity
from rnimap.sites.buildings.attributes import Attributes, marks_buildings, role_of
from rnimap.sites.buildings.footprints import POINT_RADIUS_M, footprints_of


@dataclass(frozen=True)
class Buildings:
    footprint: Geometries
    """Valid polygons or multipolygons in WGS 84, without z."""
    height_m: Metres
    """The greatest that the attributes show. NaN if unknown."""
    name: Texts
    ground_elevation_m: Metres
    """The lowest that is stated. NaN if none is."""
    inputs: list[InputFile] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)

    def __len__(self) -> int:
        return len(self.footprint)

    @classmethod
    def join(cls, groups: Sequence["Buildings"]) -> "Buildings":
        """All of them, in order. No groups give no buildings."""
        return cls(
            np.concatenate([cells([]), *(each.footprint for each in groups)]),
            np.concatenate([np.empty(0), *(each.height_m for each in groups)]),
            np.concatenate([cells([]), *(each.name for each in groups)]),
            np.concatenate([np.empty(0), *(each.ground_elevation_m for each in groups)]),
            [file for each in groups for file in each.inputs],
            [note for each in groups for note in each.notes],
        )


@np.errstate(all="ignore")  # coordinates that are not numbers are reported by row
def read_buildings(
    sources: Source | Sequence[Source], input_crs: Any, lon: ArrayLike, lat: ArrayLike, radius_m: ArrayLike
) -> Buildings:
    """The buildings that meet one of the discs. `input_crs` serves the files that name none."""
    vicinity = Vicinity.of(lon, lat, radius_m)
    fallback_crs = None if input_crs is None else parse_crs(input_crs)
    reader = RegionalReader(vicinity, fallback_crs, lambda header: role_of(header) is not None, marks_buildings)
    distinct = {
        Path(each).resolve() if isinstance(each, str | PathLike) else id(each): each for each in as_list(sources)
    }
    groups = []
    for source in distinct.values() if len(vicinity) else ():
        tables, inputs = reader.read(source)
        found = Buildings.join([_buildings_of(table, vicinity) for table in tables])
        found.inputs.extend(inputs)
        if not len(found):
            file = inputs[0].name if inputs else "GeoDataFrame"
            found.notes.append(Note("footprints_far", {"file": file}, warning=True))
        groups.append(found)
    buildings = Buildings.join(groups)
    if unknown := int(np.isnan(buildings.height_m).sum()):
        buildings.notes.append(Note("footprints_without_height", {"count": unknown, "total": len(buildings)}))
    return buildings


def _buildings_of(table: Table, vicinity: Vicinity) -> Buildings:
    if table.faults and not len(table.parts) and any(problem.value for _, problem in table.faults):
        raise refusal(problem for _, problem in table.faults)  # no position makes sense: a matter of the whole file
    attributes, footprints = Attributes(table), footprints_of(table)
    heights, is_near = attributes.heights(), vicinity.meets(footprints.shape)
    # An area with a height can be stood on, whatever it is called.
    is_other_thing = attributes.is_other_thing() & (np.isnan(heights.height_m) | footprints.covered)
    kept = is_near & ~is_other_thing
    names = cells(attributes.labels())
    is_faulty = shapely.is_missing(footprints.shape)
    is_faulty[[row for row, _ in table.faults]] = True
    for row in np.flatnonzero(is_near | is_faulty):
        names[row] = names[row] or say("footprints.unnamed", number=table.row_numbers[row])

    def note(key: str, rows: Mask, warning: bool, **values: object) -> list[Note]:
        if not rows.any():
            return []
        return [Note(key, {"file": table.file, "count": int(rows.sum()), "first": names[rows][0]} | values, warning)]

    notes = [
        *table.notes,
        *note("footprints_faulty", is_faulty & ~is_other_thing, warning=True),
        *note("footprints_covered", kept & footprints.covered, warning=True, radius=int(POINT_RADIUS_M)),
        *note("footprints_unreadable_height", kept & heights.unreadable, warning=True),
        *note("footprints_repaired", kept & footprints.repaired, warning=False),
        *note("footprints_other_things", is_near & is_other_thing, warning=False),
    ]
    return Buildings(
        footprints.shape[kept], heights.height_m[kept], names[kept], heights.ground_elevation_m[kept], notes=notes
    )
