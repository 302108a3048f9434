"""Standard output and error that outlive their reader, and on which only rnimap's own words appear."""

import codecs
import errno
import io
import logging
import sys
import unicodedata
from typing import Any, TextIO

_READER_GONE = (errno.EPIPE, errno.EINVAL)  # Windows gives the second
_SPELLINGS = {
    "√f": "sqrt(f)",
    "√": "sqrt",
    "λ": "lambda",
    "π": "pi",
    "≤": "<=",
    "≥": ">=",
    "∞": "inf",
    "−": "-",
    "–": "-",
    "’": "'",
    "“": '"',
    "”": '"',
    "œ": "oe",
}
"""For rnimap's own symbols. Output that is redirected on Windows is in a code page that lacks some of them."""


class _Pipe(io.FileIO):
    """What a closed pipe refuses is dropped, so that `rnimap check … | head` still exits with its verdict."""

    def write(self, data: Any) -> int:
        try:
            return super().write(data)
        except OSError as error:
            if error.errno not in _READER_GONE:
                raise
            return len(data)


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    """What to write for the first symbol that an encoding lacks, and where to go on from."""
    assert isinstance(error, UnicodeEncodeError)
    for symbol, spelling in _SPELLINGS.items():
        if error.object.startswith(symbol, error.start):
            return spelling, error.start + len(symbol)
    plainer = unicodedata.normalize("NFKC", error.object[error.start])  # a narrow space becomes a space
    return plainer.encode("ascii", "backslashreplace").decode(), error.start + 1


def prepare_streams() -> None:
    codecs.register_error("rnimap.spell_out", _spell_out)
    sys.stdout, sys.stderr = _prepared(sys.stdout), _prepared(sys.stderr)
    if not sys.warnoptions:  # libraries' warnings are for developers, who ask for them with -W
        logging.captureWarnings(True)


def _prepared(stream: TextIO) -> TextIO:
    if not isinstance(stream, io.TextIOWrapper):
        return stream
    if stream in (sys.__stdout__, sys.__stderr__) and not stream.isatty():
        pipe = _Pipe(stream.fileno(), "w", closefd=False)
        stream = io.TextIOWrapper(io.BufferedWriter(pipe), stream.encoding, line_buffering=True)
    stream.reconfigure(errors="rnimap.spell_out")
    return stream
