"""Finding the tables among files, folders and zip archives, and picking rows from them without holding them whole."""

import csv
import gzip
import io
import re
import zipfile
from collections.abc import Collection, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from itertools import compress, repeat
from pathlib import Path
from typing import Any

import pandas as pd

from rnimap.common.errors import InputError
from rnimap.common.files import MOST_INPUT_BYTES, decode
from rnimap.common.language import say
from rnimap.common.unpacking import UNPACKING_ERRORS, ZIP_SIGNATURE

# fmt: off
KEY_COLUMNS = {
    "SUP_SUPPORT": {"SUP_ID", "STA_NM_ANFR", "COR_NB_DG_LAT", "COR_NB_MN_LAT", "COR_NB_SC_LAT", "COR_CD_NS_LAT",
                    "COR_NB_DG_LON", "COR_NB_MN_LON", "COR_NB_SC_LON", "COR_CD_EW_LON"},
    "SUP_ANTENNE": {"STA_NM_ANFR", "AER_ID", "SUP_ID"},
    "SUP_EMETTEUR": {"EMR_ID", "EMR_LB_SYSTEME", "STA_NM_ANFR", "AER_ID"},
    "SUP_BANDE": {"EMR_ID", "BAN_NB_F_DEB", "BAN_NB_F_FIN", "BAN_FG_UNITE"},
    "SUP_STATION": {"STA_NM_ANFR", "ADM_ID"},
    "SUP_EXPLOITANT": {"ADM_ID", "ADM_LB_NOM"},
    "SUP_TYPE_ANTENNE": {"TAE_ID", "TAE_LB"},
    "SUP_NATURE": {"NAT_ID", "NAT_LB_NOM"},
    "SUP_PROPRIETAIRE": {"TPO_ID", "TPO_LB"},
}
"""Each table is known by these columns, whatever its file is called."""
# fmt: on
_COLUMN = re.compile(r"(SUP|STA|NAT|COR|TPO|ADR|COM|AER|TAE|EMR|BAN|ADM|DEM|DTE)_\w+")
_GZIP_SIGNATURE = b"\x1f\x8b"
_BLOCK_BYTES = 256 * 1024
_MOST_LINE_BYTES = 64 * 1024
_MOST_MEMBERS = 100


@dataclass(frozen=True)
class TableFile:
    path: Path
    member: str | None
    """Its name in the zip archive at `path`."""
    size_bytes: int
    headers: tuple[str, ...]
    """In capitals."""

    def __str__(self) -> str:
        return f"{self.path}/{self.member}" if self.member else str(self.path)

    @property
    def table(self) -> str | None:
        """None for any other file, such as one that the user has joined from several tables."""
        fitting = [name for name, keys in KEY_COLUMNS.items() if keys <= set(self.headers)]
        return fitting[0] if len(fitting) == 1 and all(map(_COLUMN.fullmatch, self.headers)) else None

    def rows(self, key: str | None = None, among: Collection[str] = ()) -> pd.DataFrame:
        """Its rows as text, by their numbers. With a `key` column, only those that hold one of `among` there."""
        wanted = {each.encode() for each in among}
        numbers = []
        lines = []
        first_number = 2
        for block in self._blocks():
            is_wanted = map(wanted.__contains__, self._fields(block, key)) if key else repeat(True)
            for index in compress(range(len(block)), is_wanted):
                if block[index].strip(b"; "):
                    numbers.append(first_number + index)
                    lines.append(block[index])
            first_number += len(block)
        width = len(self.headers)
        # Line by line, so that a stray quote in an address cannot swallow the supports after it.
        texts = decode(b"\n".join([b"header", *lines]))[0].split("\n")[1:]
        rows = [(_cells(text) + [""] * width)[:width] for text in texts]
        return pd.DataFrame(rows, numbers, list(self.headers), dtype=object)

    def count_without(self, key: str, among: Collection[str]) -> int:
        """How many rows hold none of `among` in the `key` column."""
        known = {each.encode() for each in among}
        known.add(b"")  # a blank line
        return sum(field not in known for block in self._blocks() for field in self._fields(block, key))

    def _fields(self, lines: list[bytes], key: str) -> list[bytes]:
        """Each line's cell in this column. Ids come before any text that could hold a semicolon."""
        position = self.headers.index(key)
        padding = b";" * position
        return [(line + padding).split(b";", position + 1)[position].strip(b'" ') for line in lines]

    def _blocks(self) -> Iterator[list[bytes]]:
        """The lines below the header, a great many at a time."""
        try:
            with _opened(self.path, self.member) as stream:
                stream.readline(_MOST_LINE_BYTES)
                while block := stream.read(_BLOCK_BYTES):
                    yield (block + stream.readline(_MOST_LINE_BYTES)).splitlines()
                    if stream.tell() > MOST_INPUT_BYTES:
                        raise InputError(say("file.too_large", path=self, most=MOST_INPUT_BYTES // 1024**2))
        except InputError:
            raise
        except UNPACKING_ERRORS as error:
            raise InputError(say("file.unreadable", path=self, reason=error)) from None


def _cells(line: str) -> list[str]:
    fields = next(csv.reader([line], delimiter=";")) if '"' in line else line.split(";")
    return [field.strip() for field in fields]


@contextmanager
def _opened(path: Path, member: str | None) -> Iterator[io.BufferedReader]:
    with ExitStack() as stack:
        stream: Any = stack.enter_context(path.open("rb"))
        if member:
            stream = stack.enter_context(zipfile.ZipFile(stream).open(member))
        elif stream.peek(2).startswith(_GZIP_SIGNATURE):
            stream = stack.enter_context(gzip.open(stream))
        yield io.BufferedReader(stream)


def tables_at(path: Path) -> list[TableFile]:
    """The national tables that a file is, or that a zip archive or a folder holds. Other readers report any fault."""
    with suppress(*UNPACKING_ERRORS):
        if path.is_dir():
            return [table for file in sorted(path.iterdir()) if file.is_file() for table in tables_at(file)]
        if path.is_file():
            return [file for file in _files_in(path) if file.table]
    return []


def _files_in(path: Path) -> Iterator[TableFile]:
    with path.open("rb") as file:
        is_zip = file.read(len(ZIP_SIGNATURE)) == ZIP_SIGNATURE
    sizes_bytes: dict[str | None, int] = {None: path.stat().st_size}
    if is_zip:
        with zipfile.ZipFile(path) as archive:
            sizes_bytes = {each.filename: each.file_size for each in archive.infolist()[:_MOST_MEMBERS]}
    for member, size_bytes in sizes_bytes.items():
        with _opened(path, member) as stream:
            header = stream.readline(4096).decode("utf-8-sig", errors="replace").upper()
        headers = [name.strip('" \r\n') for name in header.rstrip(";\r\n").split(";")]
        if len(set(headers)) == len(headers):
            yield TableFile(path, member, size_bytes, tuple(headers))


def by_table(files: list[TableFile]) -> dict[str, TableFile]:
    """One file for each table. An archive may lie beside what was unpacked from it, but two editions are refused."""
    found: dict[str, TableFile] = {}
    for file in files:
        first = found.setdefault(str(file.table), file)
        if first.size_bytes != file.size_bytes:
            raise InputError(say("registers.two_editions", one=first, other=file))
    if missing := [f"{name}.txt" for name in ("SUP_SUPPORT", "SUP_ANTENNE", "SUP_EMETTEUR") if name not in found]:
        raise InputError(say("registers.missing_tables", file=files[0], missing=", ".join(missing)))
    return found
