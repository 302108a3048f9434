"""Checking that an ESRI ASCII grid holds the values that its header promises.

GDAL does not. It reads any word as 0, and on a file that stops early it searches again for every row, without end.
"""

import re
from collections.abc import Iterator
from io import BufferedReader
from pathlib import Path

import numpy as np

from rnimap.common.errors import InputError, quoted
from rnimap.common.files import opened, read_start
from rnimap.common.language import say

_HEADER_LINE = re.compile(rb"(?i)\s*(ncols|nrows|[xy]llc\w+|cellsize|d[xy]|nodata_value)[ \t]+(\S+)")
_BLOCK_BYTES = 4 * 1024**2
_LONGEST_VALUE_BYTES = 500
_BLANKS = bytes(range(33))
"""Spaces and control characters. A download that was given its full size beforehand ends in zero bytes."""
_OF_NUMBERS = b"0123456789.,+-eE"
_WORDS_FOR_NO_DATA = (b"nan", b"-nan", b"null", b"inf", b"-inf")
"""GDAL understands these, and also whichever word the header declares."""


def is_ascii_grid(start: bytes) -> bool:
    return bool(_HEADER_LINE.match(start)) and not start[:1].isspace()


def refuse_incomplete_grid(path: Path) -> None:
    """The error does not name the file."""
    header, values_start = _header(read_start(path))
    try:
        columns, rows = int(header[b"ncols"]), int(header[b"nrows"])
    except (KeyError, ValueError):
        raise InputError(say("raster.asc_header")) from None
    allowed_words = {*_WORDS_FOR_NO_DATA, header.get(b"nodata_value", b"").lower()}
    count = 0
    with opened(path) as file:
        file.seek(values_start)
        for block in _blocks_of_whole_values(file):
            is_blank = np.frombuffer(b" " + block, dtype=np.uint8) <= ord(" ")
            count += int(np.count_nonzero(is_blank[:-1] & ~is_blank[1:]))
            _refuse_other_words(block, allowed_words)
    if count != columns * rows:
        raise InputError(say("raster.asc_count", columns=columns, rows=rows, promised=columns * rows, found=count))


def _header(start: bytes) -> tuple[dict[bytes, bytes], int]:
    """Its values under their keys in lower case, and where it ends."""
    header = {}
    position = 0
    while line := _HEADER_LINE.match(start, position):
        header[line[1].lower()] = line[2]
        position = line.end()
    return header, position


def _blocks_of_whole_values(file: BufferedReader) -> Iterator[bytes]:
    while block := file.read(_BLOCK_BYTES):
        for _ in range(_LONGEST_VALUE_BYTES):
            if block[-1] in _BLANKS or not (following := file.read(1)):
                break
            block += following
        yield block


def _refuse_other_words(block: bytes, allowed: set[bytes]) -> None:
    if not block.translate(None, _OF_NUMBERS + _BLANKS):
        return  # nearly always, and far quicker than looking at each value
    for word in sorted(set(block.lower().split()) - allowed):
        if word.translate(None, _OF_NUMBERS + _BLANKS):
            raise InputError(say("raster.asc_word", word=quoted(word.decode(errors="replace"), 20)))
