"""Reading the sheets of a workbook: xlsx, ods, xls or xlsb.

A cell that holds an error, or a formula that was never calculated, must not pass for an empty one. Calamine reads it as
empty, so xlsx goes through openpyxl, and ods gets a second look.
"""

import io
import re
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from defusedxml import ElementTree

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.readers.archives import Archive
from rnimap.readers.formats.sheets import IsHeader, header_index, table_of_rows
from rnimap.readers.table import MOST_COLUMNS, MOST_FEATURES, Table

Rows = list[list[Any]]
_MOST_CELLS = 10 * MOST_FEATURES
_XLS_SIGNATURE = b"\xd0\xcf\x11\xe0"
_XLSX_PART, _XLSB_PART, _ODS_PART = "xl/workbook.xml", "xl/workbook.bin", "content.xml"
_ODS_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_XLS_ERROR_CELL = re.compile(
    rb"(?s)\x05\x02\x08\0...\0..[\0\x07\x0f\x17\x1d\x24\x2a]\x01|\x06\0.....\0..\x02\0[\0\x07\x0f\x17\x1d\x24\x2a]\0\0\0\xff\xff"
)
"""A BOOLERR record or a FORMULA record whose value is an error code."""


def is_workbook(data: bytes, archive: Archive | None) -> bool:
    parts = {_XLSX_PART, _XLSB_PART, _ODS_PART}
    return bool(parts.intersection(archive.names)) if archive else data.startswith(_XLS_SIGNATURE)


def read_workbook(data: bytes, archive: Archive | None, file: str, folder: Path, is_header: IsHeader) -> list[Table]:
    try:
        if archive and _XLSX_PART in archive.names:
            sheets = _xlsx_sheets(data)
        elif archive and _ODS_PART in archive.names:
            sheets = _ods_sheets(data, archive)
        else:
            sheets = _calamine_sheets(data)
    except (InputError, KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # openpyxl lets through whatever its parsers raise, and a Rust panic is no Exception
        is_locked = type(error).__name__ == "PasswordError"
        raise InputError(say("sheet.password") if is_locked else say("sheet.unreadable", reason=error)) from None
    tables, passed_over = [], []
    for title, rows in sheets.items():
        if header_index(rows, is_header) is None:
            if any(map(any, rows)):
                passed_over.append(title)
        else:
            name = file if len(sheets) == 1 else say("file.sheet", file=file, sheet=title)
            tables.append(table_of_rows(rows, name, folder, is_header))
    if not tables:
        raise InputError(say("sheet.no_header"))
    tables[0].notes += [Note("sheet_unread", {"file": file, "sheet": title}, True) for title in passed_over]
    if not archive and _XLS_ERROR_CELL.search(data):
        tables[0].notes.append(Note("error_cells", {"file": file}, warning=True))
    return tables


def _refuse_too_many_cells(title: str, rows: int, columns: int) -> None:
    if rows * columns > _MOST_CELLS:
        raise InputError(say("sheet.too_many_cells", sheet=title, most=_MOST_CELLS))


def _fill_down(rows: Rows, column: int, first: int, last: int) -> None:
    """A merged cell holds for every row that it spans."""
    for row in rows[first + 1 : last + 1]:
        if column < len(row):
            row[column] = rows[first][column]


def _xlsx_sheets(data: bytes) -> dict[str, Rows]:
    import openpyxl

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about styles and extensions, which are not used
        values, formulas = (openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False))
    sheets = {}
    for sheet in values.worksheets:
        _refuse_too_many_cells(sheet.title, sheet.max_row, min(sheet.max_column, MOST_COLUMNS + 1))
        rows = []
        for computed, typed in zip(sheet.iter_rows(), formulas[sheet.title].iter_rows(values_only=True), strict=True):
            # A formula that was never calculated has no value. Its text takes its place, and will be refused.
            pairs = zip(computed, typed, strict=True)
            rows.append([text if cell.value is None and cell.data_type == "n" else cell.value for cell, text in pairs])
        for merged in sheet.merged_cells.ranges:
            _fill_down(rows, merged.min_col - 1, merged.min_row - 1, merged.max_row - 1)
        sheets[sheet.title] = rows
    return sheets


def _calamine_sheets(data: bytes) -> dict[str, Rows]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    sheets = {}
    for title in (each.name for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet):
        sheet = book.get_sheet_by_name(title)
        _refuse_too_many_cells(title, *(sheet.end or (0, 0)))
        rows = [list(map(_as_shown, row)) for row in sheet.to_python(skip_empty_area=False)]
        for (first, column), (last, _) in sheet.merged_cell_ranges or ():
            _fill_down(rows, column, first, last)
        sheets[title] = rows
    return sheets


def _as_shown(cell: Any) -> Any:
    if isinstance(cell, str):
        return cell.strip()  # calamine keeps the layout of an ods file's XML
    # These formats store every number as a float, and site 12 must not become site 12.0.
    return int(cell) if isinstance(cell, float) and cell.is_integer() and abs(cell) < 2**53 else cell


def _ods_sheets(data: bytes, archive: Archive) -> dict[str, Rows]:
    if "META-INF/manifest.xml" in archive.names and b"encryption-data" in archive.read("META-INF/manifest.xml"):
        raise InputError(say("sheet.password"))
    special = list(_ods_special_cells(archive.read(_ODS_PART)))
    sheets = _calamine_sheets(data)
    for title, row_numbers, column_numbers, fault, rows_spanned in special:
        rows = sheets[title]
        for row in range(row_numbers.start, min(row_numbers.stop, len(rows))):
            for column in range(column_numbers.start, min(column_numbers.stop, len(rows[row]))):
                rows[row][column] = fault or rows[row][column]
                _fill_down(rows, column, row, row + rows_spanned - 1)
    return sheets


def _ods_special_cells(content: bytes) -> Iterator[tuple[str, range, range, str | None, int]]:
    """Merged and faulty cells: their sheet, rows and columns, the fault's text, and how many rows each spans."""
    title, rows, width = "", range(0), 0
    for event, element in ElementTree.iterparse(io.BytesIO(content), events=("start", "end")):
        if event == "start" and element.tag == f"{_ODS_TABLE}table":
            title, rows, width = element.get(f"{_ODS_TABLE}name"), range(0), 0
        elif event == "end" and element.tag == f"{_ODS_TABLE}table-row":
            rows = range(rows.stop, rows.stop + _ods_count(element, "rows-repeated"))
            columns = range(0)
            for cell in element:
                columns = range(columns.stop, columns.stop + _ods_count(cell, "columns-repeated"))
                fault = _ods_fault(cell)
                rows_spanned = _ods_count(cell, "rows-spanned")
                if fault or any(name.endswith("}value-type") for name in cell.attrib):
                    width = max(width, columns.stop)
                    _refuse_too_many_cells(title, rows.stop, width)  # before calamine makes every repeat
                if fault or rows_spanned > 1:
                    yield title, rows, columns, fault, rows_spanned
            element.clear()


def _ods_count(element: Any, what: str) -> int:
    return int(element.get(f"{_ODS_TABLE}number-{what}", 1))


def _ods_fault(cell: Any) -> str | None:
    """What an error shows, or a formula that has no result."""
    formula = cell.get(f"{_ODS_TABLE}formula")
    if not formula:
        return None
    shown = "".join(text for paragraph in cell.iterfind("{*}p") for text in paragraph.itertext())
    if shown.startswith(("#", "Err:", "Err :")):
        return shown
    has_result = cell.find("{*}p") is not None or any(name.endswith("}value-type") for name in cell.attrib)
    return None if has_result else str(formula).removeprefix("of:")
