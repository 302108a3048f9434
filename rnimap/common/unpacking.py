"""Inputs that are compressed, or alone in a zip archive: a plain copy of them, in a temporary folder."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import tempfile
import weakref
import zipfile
import zlib
from collections.abc import Callable
from pathlib import Path, PurePosixPath
from typing import IO, Any

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say

MOST_UNPACKED_BYTES = 512 * 1024**2
ZIP_SIGNATURE = b"PK\x03\x04"
UNPACKING_ERRORS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, RuntimeError, ValueError, EOFError, OSError)

_MOST_WRAPPINGS = 3
_MOST_COMPANIONS = 20
_CHUNK_BYTES = 1024**2
_DECOMPRESSORS: dict[bytes, Callable[..., Any]] = {
    rb"\x1f\x8b\x08": gzip.open,
    rb"BZh\d1AY&SY": bz2.open,
    rb"\xfd7zXZ\0": lzma.open,
}
_DOCUMENT_PART = re.compile(r"(?i)xl/workbook\.(xml|bin)|content\.xml|.*\.kml")
"""A zip archive with such a member is a workbook or a KMZ, which have readers of their own."""
_COMPANION = re.compile(
    r"(?i).*\.(dbf|shx|prj|cpg|cst|qix|qpj|qmd|qml|sb[nx]|idx|fix|lyr|xsd|gfs"
    r"|ovr|msk|tfw|tiff?w|wld|(aux|shp|iso|tif)\.xml)"
)
"""A file that completes another of the same name, as a Shapefile's .dbf does."""
_LITTER = re.compile(r"(?i)(.*/)?(__MACOSX/.*|\.[^/]*|thumbs\.db|desktop\.ini|)")
"""Folders, hidden files, and what macOS and Windows leave in an archive."""
_PAPERWORK = re.compile(
    r"(?i).*\.(pdf|html?|md|md5|docx?|odt|rtf|xml)|(read_?me|lisez[-_ ]?moi|licen[cs]e|copying|wfsrequest)[^.]*(\.txt)?"
)


class Unpacked:
    """A file as its reader needs it. `path` is the file itself unless it is packed, and else its plain copy.

    The copy has the name that it has inside the archive, or the file's own without ".gz", and its companions lie
    beside it. It lasts as long as this object, or until the end of a `with` block. Errors do not name the file.
    """

    def __init__(self, path: Path, most_bytes: int = MOST_UNPACKED_BYTES, data: bytes | None = None) -> None:
        """`data` is the content, where it was read already. A pipe cannot be read twice."""
        self.path = path
        self.is_copy = False
        self._most_bytes = most_bytes
        self._bytes_written = 0
        self._folder: Path | None = None
        try:
            for _ in range(_MOST_WRAPPINGS):
                if not self._unwrap(None if self.is_copy else data):
                    break
        except BaseException:
            self.close()
            raise

    def __enter__(self) -> "Unpacked":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        if self._folder:
            shutil.rmtree(self._folder, ignore_errors=True)

    def _unwrap(self, data: bytes | None) -> bool:
        """Take off one wrapping, if there is one."""
        if data is None and not (self.path.is_file() and os.access(self.path, os.R_OK)):
            return False  # its reader says what is wrong
        try:
            with self.path.open("rb") if data is None else io.BytesIO(data) as file:
                start = file.read(16)
                file.seek(0)
                copy = self._unzip(file) if start.startswith(ZIP_SIGNATURE) else self._decompress(file, start)
        except InputError:
            raise
        except UNPACKING_ERRORS as error:
            raise InputError(say("archive.unreadable", reason=error)) from None
        if copy:
            self.path = copy
            self.is_copy = True
        return copy is not None

    def _decompress(self, file: IO[bytes], start: bytes) -> Path | None:
        opener = next((each for signature, each in _DECOMPRESSORS.items() if re.match(signature, start)), None)
        if opener is None:
            return None
        copy = self._new_folder() / (re.sub(r"(?i)(?<=.)\.(gz|gzip|bz2|xz)$", "", self.path.name) or "input")
        with opener(file) as plain:
            self._write(plain, copy)
        for beside in self.path.parent.iterdir():
            if _completes(beside.name, copy.name) and beside.is_file():
                with beside.open("rb") as companion:
                    self._write(companion, copy.with_name(beside.name))
        return copy

    def _unzip(self, file: IO[bytes]) -> Path | None:
        try:
            archive = zipfile.ZipFile(file)
        except UNPACKING_ERRORS:
            raise InputError(say("archive.damaged")) from None
        if any(map(_DOCUMENT_PART.fullmatch, archive.namelist())):
            return None
        members = [(PurePosixPath(each.filename.replace("\\", "/")), each) for each in archive.infolist()]
        members = [(name, each) for name, each in members if not (each.is_dir() or _LITTER.fullmatch(str(name)))]
        main = _only_data_file([name for name, _ in members])
        beside = [(name, each) for name, each in members if name.parent == main.parent]
        wanted = [(name, each) for name, each in beside if name == main or _completes(name.name, main.name)]
        self._refuse_beyond_limit(sum(each.file_size for _, each in wanted), len(wanted))
        folder = self._new_folder()
        for name, member in wanted:
            with archive.open(member) as plain:
                self._write(plain, folder / _harmless(name))
        return folder / _harmless(main)

    def _new_folder(self) -> Path:
        if self._folder is None:
            self._folder = Path(tempfile.mkdtemp(prefix="rnimap-"))
            weakref.finalize(self, _remove, self._folder, os.getpid())
        return Path(tempfile.mkdtemp(dir=self._folder))

    def _write(self, source: IO[bytes], path: Path) -> None:
        with path.open("wb") as target:
            while chunk := source.read(_CHUNK_BYTES):
                self._refuse_beyond_limit(len(chunk))
                self._bytes_written += target.write(chunk)

    def _refuse_beyond_limit(self, more_bytes: int, files: int = 1) -> None:
        if self._bytes_written + more_bytes > self._most_bytes or files > _MOST_COMPANIONS:
            raise InputError(say("archive.unpacks_too_large", most=self._most_bytes // 1024**2))


def _only_data_file(names: list[PurePosixPath]) -> PurePosixPath:
    """The member that is neither a companion nor a notice. Choosing among several could lose antennas or roofs."""
    principal = [name for name in names if not _COMPANION.fullmatch(name.name)]
    data_files = [name for name in principal if not _PAPERWORK.fullmatch(name.name)] or principal
    if not data_files:
        raise InputError(say("archive.no_data"))
    if len(data_files) > 1:
        raise InputError(say("archive.several", names=quoted([str(name) for name in data_files], 300)))
    return data_files[0]


def _completes(name: str, main_name: str) -> bool:
    stem = PurePosixPath(main_name).stem
    return name != main_name and name.lower().startswith(f"{stem.lower()}.") and bool(_COMPANION.fullmatch(name))


def _harmless(member: PurePosixPath) -> str:
    """A member's name without its folders or a Windows drive, so that it cannot be written elsewhere."""
    return member.name.replace(":", "_")


def _remove(folder: Path, owner_pid: int) -> None:
    if os.getpid() == owner_pid:  # a forked worker must not take the copy from its parent
        shutil.rmtree(folder, ignore_errors=True)
