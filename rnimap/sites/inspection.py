"""Reading site files as far as they can be read, to show how they are understood."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from rnimap.common.arrays import Mask
from rnimap.common.errors import InputError, refusal
from rnimap.common.files import read_unpacked
from rnimap.readers.archives import Archive
from rnimap.readers.focus import Focus
from rnimap.readers.formats import sheets, workbooks
from rnimap.readers.table import Table
from rnimap.sites.columns.cell_values import looks_numeric
from rnimap.sites.columns.understanding import understand
from rnimap.sites.inventory import Inventory
from rnimap.sites.read import read_unchecked
from rnimap.sites.reading_options import ReadingOptions
from rnimap.sites.records import Records

_LEAST_HEADERS = 3


@dataclass(frozen=True)
class Inspection:
    records: Records
    inventory: Inventory | None
    """Faulty antennas included. None if the rows could not be made into antennas."""
    sound: Mask
    """The antennas that have no fault."""
    refusal: str | None


def inspect_files(files: Sequence[str], reading: ReadingOptions) -> Inspection:
    """Raises InputError only if there is not even a table to show."""
    try:
        inventory, faults = read_unchecked(list(files), reading, focus=Focus(may_sample=True))
    except InputError as error:
        tables = [table for file in files for table in _plain_tables(file)]
        if not tables:
            raise
        return Inspection(understand(tables, reading.columns), None, np.zeros(0, dtype=bool), str(error))
    problems = str(refusal(problem for _, problem in faults)) if faults else None
    sound = ~np.isin(np.arange(len(inventory)), [antenna for antenna, _ in faults])
    return Inspection(inventory.records, inventory, sound, problems)


def _plain_tables(file: str) -> list[Table]:
    """A spreadsheet's cells, even if no column gives a position."""
    path = Path(file)
    with suppress(InputError):
        data = read_unpacked(path)
        archive = Archive(data) if data.startswith(Archive.SIGNATURE) else None
        if workbooks.is_workbook(data, archive):
            return workbooks.read_workbook(data, archive, file, path.parent, _is_header)
        if {".csv", ".tsv", ".txt", ".zip"} & set(map(str.lower, path.suffixes)):
            return [sheets.read_csv(data, file, path.parent, _is_header)]
    return []


def _is_header(cells: list[str], _below: object) -> bool:
    """A row of several names, split at the right separator, that does not start with numbers."""
    names = [cell for cell in cells if cell]
    is_split = not any(separator in name for name in names for separator in ";\t|")
    return is_split and len(names) >= _LEAST_HEADERS and not any(map(looks_numeric, names[:_LEAST_HEADERS]))
