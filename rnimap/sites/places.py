"""Reading the places to check against the zones."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Mask, Metres, group_max, group_min
from rnimap.common.errors import InputError, Problem, refusal
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.properties import place_meaning_of
from rnimap.readers.sources import InputFile, Source, read_tables
from rnimap.sites.buildings.heights import STOREY_M
from rnimap.sites.buildings.roles import Resemblance, resemblance
from rnimap.sites.columns.candidates import candidate_notes, unused_columns
from rnimap.sites.columns.meanings import headers_of
from rnimap.sites.columns.understanding import understand
from rnimap.sites.columns.unused import columns_of_numbers, with_samples
from rnimap.sites.reading_options import ReadingOptions
from rnimap.sites.records import Records
from rnimap.sites.structure.elements import HEIGHT_AGREEMENT_M


@dataclass(frozen=True)
class Places:
    """Heights are above the place's own ground, and NaN where unknown. A base alone gives only `low_m`.

    A top that is in doubt is infinite.
    """

    name: list[str]
    low_m: Metres
    high_m: Metres
    may_be_on_a_roof: Mask
    """It states a top, and nothing that says whether this counts from the street or from a roof."""
    ground_elevation_m: Metres
    measured_v_m: Floats
    parts: Geometries
    part_place: Indices
    inputs: list[InputFile]
    notes: list[Note]
    skipped: list[Problem] = field(default_factory=list)
    """Why --skip-invalid left places out. One place may have several problems."""
    skipped_count: int = 0
    headers: list[str] = field(default_factory=list)
    """The columns that --column may name."""

    def followed_by(self, typed: "Places") -> "Places":
        """These places, then those that were typed on the command line."""
        arrays = ("low_m", "high_m", "may_be_on_a_roof", "ground_elevation_m", "measured_v_m", "parts")
        return replace(
            self,
            name=self.name + typed.name,
            part_place=np.append(self.part_place, typed.part_place + len(self.name)),
            notes=self.notes + typed.notes,
            **{each: np.append(getattr(self, each), getattr(typed, each)) for each in arrays},  # type: ignore[arg-type]
        )


def read_places(source: Source | Sequence[Source], reading: ReadingOptions) -> Places:
    tables, inputs = read_tables(source, reading.columns, reading.input_crs, "places")
    if not sum(map(len, tables)):
        raise InputError(say("places.none", files=", ".join(each.name for each in inputs) or "GeoDataFrame"))
    headers = headers_of(tables)
    records = understand(tables, reading.columns, place_meaning_of)
    low_m, high_m, may_be_on_a_roof = _heights(records)
    is_in_doubt, doubt_notes = _storeys_in_doubt(records)
    high_m[is_in_doubt] = np.inf
    problems = [problem for _, problem in records.faults]
    kept = np.ones(len(records), dtype=bool)
    kept[[record for record, _ in records.faults]] = False
    if problems and not (reading.skip_invalid and kept.any()):
        raise refusal(problems)
    notes = records.notes + doubt_notes + candidate_notes(records, np.isnan(low_m), ("height_m",), by_values=False)
    names = [records["name"][row] or say("places.unnamed", number=row + 1) for row in np.flatnonzero(kept)]
    parts, record = records.parts()
    return Places(
        name=names,
        low_m=low_m[kept],
        high_m=high_m[kept],
        may_be_on_a_roof=may_be_on_a_roof[kept],
        ground_elevation_m=records["ground_elevation_m"][kept],
        measured_v_m=records["measured_v_m"][kept],
        parts=parts[kept[record]],
        part_place=(np.cumsum(kept) - 1)[record[kept[record]]],
        inputs=inputs,
        notes=notes + [Note("place_skipped", {"what": problem}, True) for problem in problems],
        skipped=problems,
        skipped_count=int((~kept).sum()),
        headers=headers,
    )


def _heights(records: Records) -> tuple[Metres, Metres, Mask]:
    """The lowest and highest of all the heights that each place states, and whether it may be on a roof."""
    parts, record = records.parts()
    is_area = np.isin(np.arange(len(records)), record[shapely.get_dimensions(parts) == 2])
    base_m = records["base_height_m"]
    storeys = records["storeys"]
    stated_m = records.greatest_heights_m()
    stated_m[is_area & (stated_m == 0)] = np.nan  # as building registers write "unknown"
    records.refuse(np.flatnonzero(base_m > stated_m), "base_height_m", say("places.base_above_top"))
    # A roof takes one more storey.
    stated_m = np.fmax(stated_m, np.where(storeys > 0, STOREY_M * (storeys + 1), np.nan))

    lowest_z_m, highest_z_m = _heights_from_z(records)
    # A height that falls short of z may be that of something which stands up there, so the two are added.
    may_stand_at_z = stated_m < highest_z_m - HEIGHT_AGREEMENT_M
    high_m = np.where(may_stand_at_z, highest_z_m + stated_m, np.fmax(stated_m, highest_z_m))
    # A polygon's z may be its roof, with people on every floor below.
    from_ground = np.isnan(base_m) & (np.isfinite(stated_m) | (is_area & np.isfinite(highest_z_m)))
    low_m = np.where(from_ground, 0.0, np.fmin(base_m, lowest_z_m))
    return low_m, np.where(high_m < base_m, np.nan, high_m), from_ground & np.isnan(highest_z_m)


def _storeys_in_doubt(records: Records) -> tuple[Mask, list[Note]]:
    """The places that have only storeys, beside an unread column that looks like a height, and the warnings on them."""
    has_only_storeys = (records["storeys"] > 0) & ~(records.greatest_heights_m() > 0)
    is_in_doubt = np.zeros(len(records), dtype=bool)
    notes = []
    for index, table in enumerate(records.tables):
        rows = np.flatnonzero(has_only_storeys & (records.table_index == index))
        unused = unused_columns(records, index, rows)
        alike = {header: cells for header, cells in unused.items() if resemblance(header) is Resemblance.HEIGHT}
        doubtful = columns_of_numbers(alike)
        for numbers in doubtful.values():
            is_in_doubt[rows[numbers > 0]] = True
        if count := int(is_in_doubt[rows].sum()):
            columns = with_samples({header: alike[header] for header in doubtful})
            notes.append(Note("place_doubtful_height", {"file": table.file, "count": count, "columns": columns}, True))
    return is_in_doubt, notes


def _heights_from_z(records: Records) -> tuple[Metres, Metres]:
    """The least and greatest z above the stated ground. A z on or under the ground says nothing about people."""
    parts, record = records.parts()
    xyz, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    place = record[part]
    above_m = np.nan_to_num(xyz[:, 2] - records["ground_elevation_m"][place], posinf=0).clip(0)
    lowest_m, highest_m = group_min(place, above_m, len(records)), group_max(place, above_m, len(records))
    raised = highest_m > HEIGHT_AGREEMENT_M
    return np.where(raised, lowest_m, np.nan), np.where(raised, highest_m, np.nan)
