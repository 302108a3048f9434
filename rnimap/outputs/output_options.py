"""What to write. Light enough for the command line's help to import."""

from collections.abc import Iterable
from dataclasses import dataclass
from importlib.util import find_spec
from typing import Any

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import LANGUAGES, Language, language, say

FORMATS = ("geojson", "gpkg", "html", "shp", "kml", "dxf", "fgb", "parquet", "csv", "report", "sign", "3d")
DEFAULT_FORMATS = FORMATS[:3]
LAYERS = ("zones", "antenna_zones", "antennas", "elements", "places", "full_wave", "buildings")
NO_TILES = "none"


@dataclass(frozen=True)
class OutputOptions:
    formats: tuple[str, ...]
    layers: tuple[str, ...]
    """Empty for all that the run has."""
    crs: Any
    words: Language
    tiles: tuple[str, ...]
    overwrite: bool

    @classmethod
    def of(
        cls,
        formats: str | Iterable[str] | None,
        layers: str | Iterable[str] | None,
        crs: Any,
        lang: str,
        tiles: str | Iterable[str] | None,
        overwrite: bool,
    ) -> "OutputOptions":
        from rnimap.common.crs import parse_crs

        chosen = _among(formats, FORMATS, "format") or DEFAULT_FORMATS
        if "3d" in chosen:
            require_3d_viewer()
        target = None if crs is None else parse_crs(crs)
        return cls(chosen, _among(layers, LAYERS, "layer"), target, chosen_language(lang), tile_urls(tiles), overwrite)


def require_3d_viewer() -> None:
    if find_spec("plotly") is None:
        raise InputError(say("view3d.needs_extra"))


def _listed(names: str | Iterable[str] | None) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(names or ()))


def _among(names: str | Iterable[str] | None, known: tuple[str, ...], what: str) -> tuple[str, ...]:
    listed = _listed(names)
    for name in listed:
        if name not in known:
            raise InputError(say(f"write.unknown_{what}", name=quoted(name), known=", ".join(known)))
    return listed


def chosen_language(code: str) -> Language:
    if code not in LANGUAGES:
        raise InputError(f"unknown language {code!r}: use {' or '.join(LANGUAGES)}")
    return language(code)


def tile_urls(tiles: str | Iterable[str] | None) -> tuple[str, ...]:
    urls = _listed(tiles)
    for url in urls:
        rest = url
        for slot in ("{z}", "{x}", "{y}", "{-y}", "{s}", "{r}"):
            rest = rest.replace(slot, "")
        if url != NO_TILES and ("{z}" not in url or "{x}" not in url or "{" in rest):
            raise InputError(say("write.bad_tiles", url=quoted(url)))
    return urls
