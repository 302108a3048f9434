"""The fields of a deck's cards.

A card is one line: a name of two letters, some integers, and then real numbers. Geometry cards have two integers, and
control cards four. The fields may be *words*, parted by spaces or commas, which may hold 4nec2's symbols. Or they may
be *cells*, of which some can be blank: the fixed columns of a punched card, or whatever stands between commas.
"""

import re
from dataclasses import dataclass
from itertools import pairwise

from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.nec.deck.expressions import UNITS, evaluate

GEOMETRY_FIELDS = {
    "GW": (9, 9), "GC": (5, 7), "GA": (6, 6), "GH": (7, 9),
    "GM": (3, 12), "GR": (2, 2), "GX": (2, 2), "GS": (3, 3),
}  # fmt: skip
"""The fewest fields with which each card makes sense, and the most that any dialect gives it."""
CONTROL_FIELDS = {"GE": 1, "EK": 1, "FR": 6, "EX": 6, "LD": 7, "IS": 7, "GN": 10, "TL": 10, "NT": 10}
"""How many fields matter. What follows them is often a remark."""
_GEOMETRY_INTEGERS = 2
_CONTROL_INTEGERS = 4
_NEC2_GEOMETRY_FIELDS = 9
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FILE_NAME = re.compile(r".*\.[a-z]{2}\w*$|.*\\", re.IGNORECASE)
"""A word with an extension or a backslash."""

Fields = tuple[float, ...]


class Percent(float):
    """A place along a tag, which 4nec2 allows instead of a segment's number."""


@dataclass(frozen=True)
class Line:
    file: str
    number: int
    text: str

    @property
    def name(self) -> str:
        return self.text[:2].upper()

    @property
    def is_prose(self) -> bool:
        """True if it starts with three letters, or one letter and a space, and has no "=". A card's name has two."""
        return bool(re.match(r"[^\W\d_](?:[^\W\d_]{2}|\s)[^=]*$", self.text))

    def fault(self, cause: object) -> str:
        """A message that says what is wrong, and quotes this line."""
        return say("deck.at_line", file=self.file, line=self.number, card=quoted(self.text, 40), cause=cause)


class Symbols:
    """What the SY cards have defined so far, and the fields that follow from it."""

    def __init__(self) -> None:
        self.values: dict[str, float | InputError] = {}

    def define(self, line: Line) -> None:
        """Read an SY card, which holds assignments parted by commas."""
        for assignment in _split_outside_brackets(line.text[2:], ","):
            name, _, expression = assignment.partition("=")
            try:
                self.values[name.strip().lower()] = evaluate(expression, self.values)
            except InputError as error:  # it stops only the cards that use it
                self.values[name.strip().lower()] = InputError(say("deck.from_line", cause=error, line=line.number))

    def control_fields(self, line: Line) -> Fields:
        words = self._words(line)
        cells = _cells(line.text, _CONTROL_INTEGERS)
        if cells:
            # If the words already make a whole card, a blank among the integers' cells is only wide spacing.
            is_whole = _starts_with_integers(words, _CONTROL_INTEGERS) and len(words) > _CONTROL_INTEGERS
            if not (is_whole and "" in cells[:_CONTROL_INTEGERS]):
                words = _zero_for_blank(cells)
        if line.name == "GN":  # NEC-4 may end it with the name of its table of ground fields.
            words = [word for word in words if not _FILE_NAME.match(word)]
        return tuple(
            Percent(evaluate(word[:-1], self.values))
            if word.endswith("%") and 0 < place < _CONTROL_INTEGERS
            else evaluate(word, self.values)
            for place, word in enumerate(words[: CONTROL_FIELDS[line.name]])
        )

    def geometry_fields(self, line: Line) -> tuple[list[Fields], bool]:
        """Each way of reading the card, and whether it holds more than any dialect can explain."""
        fewest, most = GEOMETRY_FIELDS[line.name]
        words = self._words(line)
        readings = _geometry_readings(words, _cells(line.text, _GEOMETRY_INTEGERS), fewest, most)
        found = [self._numbers(each, line.name) for each in readings]
        # xnec2c fills all nine fields, and keeps an arc's segment length, in percent of a wavelength, in the seventh.
        is_xnec2c_arc = line.name == "GA" and len(words) == _NEC2_GEOMETRY_FIELDS
        explained = most + 1 if is_xnec2c_arc else most
        has_surplus = any(has_remark or any(fields[explained:]) for fields, has_remark in found)
        # A wire may leave out its last field, the radius, when a GC card follows.
        if line.name == "GW" and any(len(fields) < fewest - 1 or any(fields[most:]) for fields, _ in found):
            raise InputError(say("deck.wire_fields"))
        padded = [(*fields, *[0.0] * most)[:most] for fields, _ in found]
        return list(dict.fromkeys(padded)), has_surplus

    def _numbers(self, words: list[str], name: str) -> tuple[Fields, bool]:
        """The fields, and whether words follow them. NEC-2 reads nine at most, so a remark may start there."""
        numbers: list[float] = []
        for word in words:
            try:
                numbers.append(evaluate(word, self.values))
            except InputError:
                _, most = GEOMETRY_FIELDS[name]
                if len(numbers) < min(most, _NEC2_GEOMETRY_FIELDS) or word.lower() in self.values:
                    raise
                return tuple(numbers), True
        return tuple(numbers), False

    def _words(self, line: Line) -> list[str]:
        """The card's fields as text. An expression with spaces in it, such as "2 * h" or "5 ft", stays one word."""
        words: list[str] = []
        for word in _split_outside_brackets(line.text[2:], " \t,"):
            is_unit = word.lower() in UNITS and word.lower() not in self.values and line.name != "GS"
            is_operator = word[0] in "*/^%" or word in "+-"
            if words and (is_unit or is_operator or words[-1][-1] in "+-*/^"):
                words[-1] += " " + word
            else:
                words.append(word)
        return words


def _geometry_readings(words: list[str], cells: list[str] | None, fewest: int, most: int) -> list[list[str]]:
    """The card as cells, as words, or as both where either makes sense."""
    if not cells:
        return [words]
    if not (_starts_with_integers(words, _GEOMETRY_INTEGERS) and len(words) >= fewest):
        return [_zero_for_blank(cells)]
    has_too_many_cells = any(float(cell or 0) for cell in cells[most:])
    return [words] if has_too_many_cells else [_zero_for_blank(cells), words]


def _zero_for_blank(cells: list[str]) -> list[str]:
    return [cell or "0" for cell in cells]


def _starts_with_integers(words: list[str], count: int) -> bool:
    return len(words) >= count and all(re.fullmatch(r"-?\d+", word) for word in words[:count])


def _split_outside_brackets(text: str, separators: str) -> list[str]:
    words = [""]
    depth = 0
    for character in text:
        if character == "(":
            depth += 1
        elif character == ")":
            depth -= 1
        if depth == 0 and character in separators:
            words.append("")
        else:
            words[-1] += character
    return [word.strip() for word in words if word.strip()]


def _cells(text: str, integers: int) -> list[str] | None:
    """The fields of a card whose layout can leave some blank, or None if it has no such layout."""
    return _cells_between_commas(text) or _cells_in_columns(text, integers)


def _cells_between_commas(text: str) -> list[str] | None:
    after_name = re.sub(r"^,|^\s+,(?!\s*,)", "", text[2:])  # A comma after the name opens no cell.
    cells = [cell.strip() for cell in after_name.rstrip(", ").split(",")]
    are_numbers = all(re.fullmatch(f"(?:{_NUMBER})?", cell) for cell in cells)
    return cells if "" in cells and are_numbers else None


def _cells_in_columns(text: str, integers: int) -> list[str] | None:
    """A punched card has 80 columns. The integers end at every fifth, and the reals then take ten each."""
    edges = [2, *range(5, 5 * integers + 1, 5), *range(5 * integers + 10, 81, 10)]
    cells = [text[start:end] for start, end in pairwise(edges) if start < len(text)]
    are_numbers = all(re.fullmatch(rf" *(?:{_NUMBER})? *", cell) for cell in cells)
    integers_are_flush_right = all(re.fullmatch(r" *(?:-?\d+)?", cell) for cell in cells[:integers])
    cells = [cell.strip() for cell in cells]
    # A number cut in two by a column edge means that the card is in free format.
    no_number_is_cut = len(re.findall(_NUMBER, text[2:])) == len([cell for cell in cells if cell])
    reals_have_points = all("." in real or real in ("", "0") for real in cells[integers:])
    return cells if are_numbers and integers_are_flush_right and no_number_is_cut and reals_have_points else None
