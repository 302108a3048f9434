"""Refusing a sheet whose unread columns could complete its positions. No reading of such a position is safe."""

import re
from functools import partial
from itertools import pairwise

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.common.quantities import plain
from rnimap.readers.formats.coordinates import side_named
from rnimap.readers.formats.position_columns import (
    AXIS_NAME,
    HEMISPHERES,
    AxisColumns,
    all_cells,
    filled_cells,
    has_digit,
)
from rnimap.readers.properties import meaning_of
from rnimap.readers.properties.words import column_option, without_unit_word, words_of
from rnimap.readers.table import Table

_NOT_A_SIDE = re.compile("sect|region|zone|face|facade")
"""A sector or a region may be called West too."""
_SIXTIETHS = re.compile(r"""[0-5]?\d([.,]\d+)?(\s*['′]\s*([0-5]?\d([.,]\d+)?)?)?\s*("|''|′′)?""")
_WHOLE = re.compile(r"[-+]?\d{1,3}([.,]0)?\s*[°'′]?")
"""A spreadsheet may add ".0". More zeros than that are a stated precision."""


def refuse_doubtful_positions(table: Table, axes: dict[str, AxisColumns], spare: list[str]) -> None:
    """`spare` are the headers that neither --column nor the main position columns have taken."""
    used = {header for columns in axes.values() for header in columns.headers}
    unused = [each for each in spare if each not in used and not meaning_of(each) and without_unit_word(each) is None]
    if doubtful := _unread_sixtieths(table, axes, unused) + _unread_sides(table, axes, unused):
        read = ", ".join(quoted(header) for columns in axes.values() for header in columns.headers)
        samples = ", ".join(
            f"{quoted(header)} ({str(next(filled_cells(table, header))).strip()})" for header in doubtful
        )
        ignore = column_option("ignore", ",".join(doubtful))
        raise InputError(say("position.in_doubt", read=read, columns=samples, ignore=ignore))


def _unread_sixtieths(table: Table, axes: dict[str, AxisColumns], unused: list[str]) -> list[str]:
    """The columns that could be the minutes of whole degrees, or the seconds of whole minutes."""
    last_parts = [each.minutes or each.degrees for each in axes.values()]
    if any(each.seconds for each in axes.values()) or not all(all_cells(table, end, _is_whole) for end in last_parts):
        return []
    named_for_an_axis = [header for header in unused if any(re.fullmatch(AXIS_NAME, word) for word in words_of(header))]
    candidates = [
        header
        for header in unused
        if all_cells(table, header, has_digit if header in named_for_an_axis else _is_sixtieths)
    ]
    if any(each.minutes for each in axes.values()):
        candidates = [right for left, right in pairwise(table.columns) if left in last_parts and right in candidates]
    return candidates if len(candidates) >= len(axes) else []


def _unread_sides(table: Table, axes: dict[str, AxisColumns], unused: list[str]) -> list[str]:
    """The columns that could move unsigned coordinates to the south or the west."""
    following = dict(pairwise(table.columns))
    unused = [
        header
        for header in unused
        if not (_NOT_A_SIDE.search("".join(words_of(header))) or _gives_watts(table, header))
    ]
    letters = {axis: [each for each in unused if all_cells(table, each, partial(_is_side_of, axis))] for axis in axes}
    both_axes_have_some = all(letters[axis] or columns.side for axis, columns in axes.items())
    doubtful = []
    for axis, columns in axes.items():
        for header in letters[axis] if columns.side is None else ():
            cells = set(filled_cells(table, header))
            sides = set(map(side_named, cells))
            # Far from the coordinates, a column that holds only O may mean "oui", and one of S a size.
            is_vague = {str(cell).strip().upper() for cell in cells} in ({"O"}, {"S"})
            is_telling = not is_vague or both_axes_have_some or following.get(columns.headers[-1]) == header
            if HEMISPHERES[axis][1] in sides and is_telling and _is_unsigned(table, columns.degrees):
                doubtful.append(header)
    return doubtful


def _gives_watts(table: Table, header: str) -> bool:
    """Whether it is a column of W that comes straight after a power."""
    preceding = {right: left for left, right in pairwise(table.columns)}.get(header, "")
    meaning = meaning_of(preceding)
    follows_power = meaning is not None and meaning.property.kind == "power" and meaning.unit is None
    return follows_power and all_cells(table, header, lambda cell: cell == "W")


def _is_whole(cell: object) -> bool:
    return bool(_WHOLE.fullmatch(plain(str(cell))))


def _is_unsigned(table: Table, header: str) -> bool:
    return not any(re.search(r"[-A-Za-z]", plain(str(cell))) for cell in filled_cells(table, header))


def _is_sixtieths(cell: object) -> bool:
    return bool(_SIXTIETHS.fullmatch(plain(str(cell))))


def _is_side_of(axis: str, cell: object) -> bool:
    return side_named(cell) in tuple(HEMISPHERES[axis])
