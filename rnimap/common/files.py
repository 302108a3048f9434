"""Opening local files within a size limit, and decoding their text."""

import codecs
import hashlib
import json
from collections.abc import Iterator
from contextlib import contextmanager
from io import BufferedReader
from pathlib import Path

from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.common.notes import Note
from rnimap.common.unpacking import MOST_UNPACKED_BYTES, Unpacked

MOST_INPUT_BYTES = 2 * 1024**3
MOST_SIDE_FILE_BYTES = 8 * 1024**2
_UNDECODED = "\ufffd"


@contextmanager
def opened(path: Path) -> Iterator[BufferedReader]:
    try:
        if path.is_dir():
            raise InputError(say("file.is_folder", path=path))
        with path.open("rb") as file:
            yield file
    except OSError as error:
        raise InputError(say("file.unreadable", path=path, reason=error.strerror)) from None


def read_bytes(path: Path, most_bytes: int = MOST_INPUT_BYTES) -> bytes:
    with opened(path) as file:
        if path.stat().st_size <= most_bytes:
            data = file.read() if path.is_file() else file.read(most_bytes + 1)
            if len(data) <= most_bytes:
                return data
    raise InputError(say("file.too_large", path=path, most=most_bytes // 1024**2))


def read_unpacked(path: Path, most_bytes: int = MOST_UNPACKED_BYTES) -> bytes:
    """The content of a file that may be compressed, or alone in a zip archive."""
    data = read_bytes(path, most_bytes)
    try:
        with Unpacked(path, most_bytes, data) as plain:
            return read_bytes(plain.path) if plain.is_copy else data
    except InputError as error:
        raise InputError(say("file.named", file=path, message=error)) from None


def read_start(path: Path) -> bytes:
    """Enough of a file to tell its format."""
    with opened(path) as file:
        return file.read(4096)


def sha256_of(path: Path) -> str:
    with opened(path) as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def decode(data: bytes, file: str = "", declared: str | None = None) -> tuple[str, list[Note]]:
    """The text, and notes on what had to be guessed or was lost. `declared` is the encoding that the file names."""
    encoding = json.detect_encoding(data)  # knows byte-order marks, and UTF-16 without one
    legacy = _legacy_encoding(declared) if encoding == "utf-8" else None
    try:
        # Editors save as UTF-8 and leave the declaration as it was, while other text is seldom valid UTF-8 by chance.
        return data.decode(legacy if legacy and data.isascii() else encoding), []
    except UnicodeError:
        if not encoding.startswith("utf-8"):
            raise InputError(say("file.damaged_text", encoding=encoding)) from None
    data, notes = data.removeprefix(codecs.BOM_UTF8), []
    text = data.decode(legacy or "utf-8", errors="replace")
    has_only_stray_bytes = len(text) - len(text.encode("ascii", errors="ignore")) > 2 * text.count(_UNDECODED)
    if not legacy and not has_only_stray_bytes:
        text = data.decode("cp1252", errors="replace")
        notes.append(Note("windows_1252", {"file": file}))
    if lost := text.count(_UNDECODED):
        line = text.count("\n", 0, text.index(_UNDECODED)) + 1
        notes.append(Note("undecoded", {"file": file, "count": lost, "line": line}, warning=True))
    return text, notes


def _legacy_encoding(declared: str | None) -> str | None:
    """None for Unicode, which shows in the bytes themselves, and for a name that is no character set."""
    try:
        name = codecs.lookup(declared or "utf-8").name
        if name.startswith("utf") or name == "ascii" or b"<?xml".decode(name, errors="replace") != "<?xml":
            return None
    except (LookupError, UnicodeError):
        return None
    return "cp1252" if name == "iso8859-1" else name  # as browsers do: such files hold curly quotes


def read_side_file(path: Path) -> str:
    """The text of a limit table, pattern or deck."""
    if path.exists() and not path.is_file():
        raise InputError(say("file.not_ordinary", path=path))
    return decode(read_unpacked(path, MOST_SIDE_FILE_BYTES))[0]
