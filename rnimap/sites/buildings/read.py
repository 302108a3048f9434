"""Reading the buildings that stand near the antennas."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import shapely
from numpy.typing import ArrayLike

from rnimap.common.arrays import Array, Mask
from rnimap.common.crs import parse_crs
from rnimap.common.errors import quoted, refusal
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.buildings.nearby import RegionalReader
from rnimap.readers.sources import InputFile, Source, as_list
from rnimap.readers.table import Table, cells
from rnimap.readers.vicinity import Vicinity
from rnimap.sites.buildings.attributes import Attributes, Column
from rnimap.sites.buildings.building_table import Buildings
from rnimap.sites.buildings.footprints import POINT_RADIUS_M, footprints_of
from rnimap.sites.buildings.heights import building_heights
from rnimap.sites.buildings.roles import Resemblance, Role, marks_buildings, usual_reading
from rnimap.sites.columns.unused import columns_of_numbers, with_samples

_SUGGEST_A_HEIGHT = (Resemblance.HEIGHT, Resemblance.STOREYS, Resemblance.ROOF_ELEVATION)


@dataclass(frozen=True)
class BuildingFiles:
    """What some files of buildings gave."""

    buildings: Buildings = field(default_factory=Buildings.none)
    inputs: list[InputFile] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    headers: list[str] = field(default_factory=list)
    """The columns that --column may name."""
    skipped_count: int = 0
    """The buildings whose shape or row could not be read."""

    def __len__(self) -> int:
        return len(self.buildings)

    def __add__(self, other: "BuildingFiles") -> "BuildingFiles":
        return BuildingFiles(
            Buildings.join([self.buildings, other.buildings]),
            self.inputs + other.inputs,
            self.notes + other.notes,
            self.headers + other.headers,
            self.skipped_count + other.skipped_count,
        )


@np.errstate(all="ignore")  # coordinates that are not numbers are reported by row
def read_buildings(
    sources: Source | Sequence[Source],
    input_crs: Any,
    lon: ArrayLike,
    lat: ArrayLike,
    radius_m: ArrayLike,
    columns: Mapping[str, str] | None = None,
) -> BuildingFiles:
    """The buildings that meet one of the discs.

    `input_crs` serves the files that name no CRS, and `columns` are the pairs of --column.
    """
    vicinity = Vicinity.of(lon, lat, radius_m)
    found = BuildingFiles()
    if not len(vicinity):
        return found
    reader = RegionalReader(
        vicinity,
        input_crs=None if input_crs is None else parse_crs(input_crs),
        column_options=columns or {},
        is_read=lambda header: usual_reading(header) is not None,
        marks_buildings=marks_buildings,
    )
    for source in _each_once(as_list(sources)):
        tables, inputs = reader.read(source)
        own = sum((_read_table(table, vicinity, columns or {}) for table in tables), BuildingFiles(inputs=inputs))
        if not len(own):
            file = inputs[0].name if inputs else "GeoDataFrame"
            own.notes.append(Note("footprints_far", {"file": file}, warning=True))
        found += own
    if unknown_count := int(np.isnan(found.buildings.height_m).sum()):
        found.notes.append(Note("footprints_without_height", {"count": unknown_count, "total": len(found)}))
    return found


def _each_once(sources: list[Source]) -> list[Source]:
    by_identity = {Path(each).resolve() if isinstance(each, str | PathLike) else id(each): each for each in sources}
    return list(by_identity.values())


def _read_table(table: Table, vicinity: Vicinity, columns: Mapping[str, str]) -> BuildingFiles:
    if table.faults and not len(table.parts) and any(problem.value for _, problem in table.faults):
        raise refusal(problem for _, problem in table.faults)  # no position makes sense: a matter of the whole file
    attributes = Attributes(table, columns)
    footprints = footprints_of(table)
    heights = building_heights(attributes)
    is_near = vicinity.meets(footprints.shape)
    # An area with a height can be stood on, whatever it is called.
    is_doubted = np.logical_or.reduce([np.zeros(len(table), dtype=bool), *heights.doubts.values()])
    has_no_height = np.isnan(heights.height_m) & ~is_doubted
    is_other_thing = attributes.is_other_thing() & (has_no_height | footprints.covered)
    is_kept = is_near & ~is_other_thing
    is_faulty = shapely.is_missing(footprints.shape)
    is_faulty[[row for row, _ in table.faults]] = True
    is_faulty &= ~is_other_thing

    names = attributes.names()
    labels = cells([name or own_id for name, own_id in zip(names, attributes.ids(), strict=True)])
    for row in np.flatnonzero(is_near | is_faulty):
        labels[row] = labels[row] or say("footprints.unnamed", number=table.row_numbers[row])

    def note(key: str, rows: Mask, warning: bool, **values: object) -> list[Note]:
        if not rows.any():
            return []
        return [Note(key, {"file": table.file, "count": int(rows.sum()), "first": labels[rows][0]} | values, warning)]

    in_doubt = is_kept & is_doubted
    doubtful = _numbers_among([each for each in attributes.columns if each.header in heights.doubts], in_doubt)
    lacks_height = is_kept & has_no_height & ~heights.is_unreadable
    unused, suggests_a_height = _columns_to_offer(attributes, lacks_height)
    notes = [
        *table.notes,
        *note("footprints_faulty", is_faulty, warning=True),
        *note("footprints_covered", is_kept & footprints.covered, warning=True, radius=int(POINT_RADIUS_M)),
        *note("footprints_unreadable_height", is_kept & heights.is_unreadable, warning=True),
        *note("footprints_doubtful_height", in_doubt, warning=True, columns=with_samples(doubtful)),
        *note(
            "footprints_unread_columns", lacks_height & bool(unused), suggests_a_height, columns=with_samples(unused)
        ),
        *note("footprints_repaired", is_kept & footprints.repaired, warning=False),
        *note("footprints_other_things", is_near & is_other_thing, warning=False),
    ]
    buildings = Buildings(
        footprint=footprints.shape,
        name=labels,
        is_named=np.array([name is not None for name in names], dtype=bool),
        height_m=heights.height_m,
        least_height_m=heights.least_height_m,
        ground_elevation_m=heights.ground_elevation_m,
        roof_elevation_m=heights.roof_elevation_m,
        elevation_source=np.full(len(table), ", ".join(map(quoted, heights.elevation_headers)) or "z", dtype=object),
    )
    return BuildingFiles(buildings.take(is_kept), [], notes, attributes.headers, int(is_faulty.sum()))


def _columns_to_offer(attributes: Attributes, rows: Mask) -> tuple[dict[str, Array], bool]:
    """The unread columns that may give these rows a height, with their cells, and whether a name suggests so."""
    # In OSM and Overture, `level` says on which floor a feature lies.
    unread = [column for column in attributes.with_role(None) if column.header != "level"]
    promising = _numbers_among([column for column in unread if column.resemblance in _SUGGEST_A_HEIGHT], rows)
    if attributes.with_role(Role.HEIGHT):  # its heights were found, and these rows simply have none
        return promising, bool(promising)
    others = {column.header: column.cells[rows] for column in unread if column.header not in promising}
    return promising | {header: others[header] for header in columns_of_numbers(others)}, bool(promising)


def _numbers_among(columns: list[Column], rows: Mask) -> dict[str, Array]:
    """The cells of these rows that hold a positive number, for each of the columns that has any."""
    found = {column.header: column.cells[rows & (column.numbers > 0)] for column in columns}
    return {header: values for header, values in found.items() if len(values)}
