"""Recognising files that belong elsewhere in a run, when one is given as a site file."""

import re
from pathlib import PurePath

from rnimap.common.language import say

_KINDS_BY_SUFFIX = {".ez": "eznec", ".maa": "mmana", ".nec": "deck", ".msi": "pattern", ".hgt": "raster"}
_KINDS_BY_CONTENT = {
    rb"(?im)^\s*\*{3}\s*Wires\s*\*{3}": "mmana",
    rb"(?im)^C[ME]\b[^\0]*^G[WAH][\s,]+\d|^GW[\s,]+\d[^\0]*^GE\b": "deck",
    rb"(?im)^HORIZONTAL\s+360": "pattern",
    rb"<osm[\s>]|^\0\0..\n\tOSMHeader": "osm",
    rb"^II[*+]\0|^MM\0[*+]|^(?i:ncols)\s": "raster",
}


def what_to_do_with(data: bytes, file: str) -> str | None:
    """Advice on a file that could not be read, if it is of a kind that we know."""
    by_content = (kind for pattern, kind in _KINDS_BY_CONTENT.items() if re.search(pattern, data[:4096]))
    kind = _KINDS_BY_SUFFIX.get(PurePath(file).suffix.lower()) or next(by_content, None)
    return say(f"other_file.{kind}") if kind else None
