"""Properties typed into a KML description, as text or HTML.

Google Earth has no table editor, so people type "power: 100 W" there. GIS exports put a table there.
"""

import re
from dataclasses import dataclass, field
from html import escape
from html.parser import HTMLParser
from xml.etree.ElementTree import Element

from rnimap.common.errors import InputError
from rnimap.common.quantities import Notation, parse_quantity
from rnimap.readers.properties import POWERS, likely_meant, meaning_of

Pair = tuple[str, str]
"""A name and its value."""
_LONGEST_NAME = 40
_NO_VALUE = ("", "<null>", "null")
_ROUNDING = 0.005
"""A description that repeats the data often rounds it."""
_BLOCKS = re.compile("br|p|div|li|ul|ol|dl|dt|h[1-6r]|tr|table|pre|blockquote|center")
_QUALIFIERS = re.compile(r"(?i)\b(max(i|imum|imale?)?|peak|transmit(ter)?|(de )?cr[eê]te)\b\.?")
"""Words that leave a power or a gain what rnimap takes it to be."""
_CELLS = ("td", "th", "dd")
_CELL_MARK = "\x1f"
_STARTS_WITH_NUMBER = re.compile(r"[-+−~≈]?\s*[.,]?\d")
_SPACES = re.compile(r"[^\S\n\x1f]+")


class _PlainText(HTMLParser):
    """Lines as a reader sees them, with a mark before each cell of a table."""

    def __init__(self, markup: str) -> None:
        super().__init__()
        self.pieces: list[str] = []
        self._is_hidden = self._is_in_row = self._is_cell_empty = False
        self.feed(markup)
        self.close()

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self._is_hidden = tag in ("script", "style", "title")
        self._is_in_row |= tag in ("tr", "dt")
        if tag in _CELLS:
            self.pieces.append(_CELL_MARK)
            self._is_cell_empty = True
        elif _BLOCKS.fullmatch(tag) and (tag in ("tr", "dt") or not self._is_cell_empty):
            self.pieces.append("\n")

    def handle_endtag(self, tag: str) -> None:
        self._is_hidden = False
        self._is_in_row &= tag not in ("tr", "dd", "table")
        if tag in ("tr", "dd", "table") or (_BLOCKS.fullmatch(tag) and not self._is_in_row):
            self.pieces.append("\n")

    def handle_data(self, data: str) -> None:
        if not self._is_hidden:
            # Between tags in a row, a new line is only the layout of the markup.
            self.pieces.append(f" {data.strip()} " if self._is_in_row and "\n" in data else data)
            self._is_cell_empty &= not data.strip()


def markup_of(description: Element | None) -> str | None:
    """Its text, with the tags that were written as XML, and not escaped."""
    if description is None:
        return None
    pieces = [description.text or ""]
    pending = list[Element | str](reversed(description))
    while pending:
        if isinstance(item := pending.pop(), str):
            pieces.append(item)
        else:
            tag = item.tag.rpartition("}")[2]
            pieces.append(f"<{tag}>{escape(item.text or '')}")
            pending += [f"</{tag}>{escape(item.tail or '')}", *reversed(item)]
    return "".join(pieces)


@dataclass(frozen=True)
class Described:
    properties: dict[str, str | None]
    disputed: list[str] = field(default_factory=list)
    """Properties that were given several values."""
    unread: list[Pair] = field(default_factory=list)
    """Names that only resemble a property, each with the spelling to suggest."""


def with_described(stated: dict[str, str | None], markup: str) -> Described:
    """A placemark's own data, with what its description adds.

    An unknown name is kept when its value is a number. One that resembles a property is reported instead, because such
    a column would refuse the file, and a description is free text.
    """
    found = dict(stated)
    disputed, unread = [], []
    by_property: dict[str, list[Pair]] = {}
    pairs = [(_unqualified(name), value) for name, value in _pairs(markup)]
    has_power = any(value and _property_name(name) in POWERS for name, value in (*pairs, *stated.items()))
    for name, value in pairs:
        if meaning := meaning_of(name):
            by_property.setdefault(meaning.property.name, []).append((name, value))
        elif name[0].isalpha() and _STARTS_WITH_NUMBER.match(value) and not found.get(name):
            guess = likely_meant(name)
            if guess and (has_power or guess[0].name not in POWERS):
                unread.append((name, guess[1]))
            else:
                found[name] = value
    for wanted, described in by_property.items():
        own = [(name, value) for name, value in stated.items() if value and _property_name(name) == wanted]
        if wanted == "name" and own:
            continue
        (name, value), is_disputed = _safest(described + own)
        if (name, value) not in own:
            found |= {replaced: None for replaced, _ in own} | {name: value}
        if is_disputed:
            disputed.append(name)
    return Described(found, disputed, unread)


def _unqualified(name: str) -> str:
    bare = _QUALIFIERS.sub("", name).strip()
    meaning = None if meaning_of(name) else meaning_of(bare)
    return bare if meaning and meaning.property.kind in ("power", "gain") else name


def _property_name(name: str) -> str | None:
    return meaning.property.name if (meaning := meaning_of(name)) else None


def _pairs(markup: str) -> list[Pair]:
    lines = _SPACES.sub(" ", "".join(_PlainText(markup).pieces)).split("\n")
    rows = [line.removeprefix(" ").removeprefix(_CELL_MARK).split(_CELL_MARK) for line in lines]
    rows = [[cell.strip() for cell in row] for row in rows]
    pairs = _tabled(rows) + [pair for row in rows for cell in row for pair in _typed(cell)]
    return [(name, value) for name, value in pairs if 0 < len(name) < _LONGEST_NAME and value.lower() not in _NO_VALUE]


def _tabled(rows: list[list[str]]) -> list[Pair]:
    """Names in a row above their values, or else each beside its value."""
    pairs: list[Pair] = []
    header: list[str] = []
    for row in (row for row in rows if len(row) > 1):
        has_number = any(map(_STARTS_WITH_NUMBER.match, row))
        if not has_number and sum(map(bool, map(meaning_of, row))) > 1:
            header = row
        elif len(row) == len(header) and not meaning_of(row[0]):
            pairs += zip(header, row, strict=True)
        elif len(row) == 3:  # the unit has a cell of its own
            pairs.append((row[0], f"{row[1]} {row[2]}".strip()))
        else:
            pairs += zip(row[::2], row[1::2], strict=False)
    return [(name.rstrip(" :="), value) for name, value in pairs]


def _typed(line: str) -> list[Pair]:
    """Each "name: value" of a line, which may hold several."""
    pairs = []
    for piece in re.split(r"(?:[;|]|,\s)(?=\s*[^\W\d][^:=;|,]{0,40}[:=])", line):
        if found := re.fullmatch(r"[-•*\s]*([^:=]+?)\s*[:=]\s*(.*?)[;\s]*", piece[:1000]):
            pairs.append((found[1], found[2]))
    return pairs


def _safest(pairs: list[Pair]) -> tuple[Pair, bool]:
    """Of the values given to one property, the one to use, and whether they disagree.

    That is the greatest power, gain or size, the least loss, and every frequency. Otherwise, it is the last.
    """
    meaning = meaning_of(pairs[-1][0])
    values = list(dict.fromkeys(value.strip() for _, value in pairs))
    if meaning is None or len(pairs) == 1:
        return pairs[-1], False
    try:
        numbers = list(map(_number, pairs))
    except InputError:
        numbers = []
    if numbers and max(numbers) - min(numbers) <= _ROUNDING * abs(numbers[-1]):
        return pairs[-1], False
    kind = meaning.property.kind
    if kind == "frequency" and len({name for name, _ in pairs}) == 1:
        return (pairs[-1][0], "; ".join(values)), len(values) > 1
    if numbers and (kind in ("power", "gain", "share", "loss") or meaning.property.name in ("size_m", "k")):
        return pairs[numbers.index(min(numbers) if kind == "loss" else max(numbers))], True
    return pairs[-1], bool(numbers) or len(values) > 1


def _number(pair: Pair) -> float:
    meaning = meaning_of(pair[0])
    if meaning is None or not meaning.property.is_quantity:
        raise InputError
    return parse_quantity(pair[1], meaning.property.kind, meaning.unit or meaning.property.bare_unit, Notation())
