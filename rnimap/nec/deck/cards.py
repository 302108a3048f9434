"""The fields of a deck's cards, in free format or punched-card columns, with 4nec2's symbols."""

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
_NUMBER = r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?"
_FILE_NAME = re.compile(r".*\.[a-z]{2}\w*$|.*\\", re.IGNORECASE)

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
        return bool(re.match(r"[^\W\d_](?:[^\W\d_]{2}|\s)[^=]*$", self.text))

    def fault(self, cause: object) -> str:
        return say("deck.at_line", file=self.file, line=self.number, card=quoted(self.text, 40), cause=cause)


class Symbols:
    """What the SY cards have defined so far, and the fields that follow from it."""

    def __init__(self) -> None:
        self.values: dict[str, float | InputError] = {}

    def define(self, line: Line) -> None:
        for assignment in _split_outside_brackets(line.text[2:], ","):
            name, _, expression = assignment.partition("=")
            try:
                self.values[name.strip().lower()] = evaluate(expression, self.values)
            except InputError as error:  # it stops only the cards that use it
                self.values[name.strip().lower()] = InputError(say("deck.from_line", cause=error, line=line.number))

    def control_fields(self, line: Line) -> Fields:
        words, cells = self._words(line), _with_blanks(line.text, 4)
        if cells and not (_counts_first(words, 4) and "" in cells[:4] and len(words) > 4):
            words = [cell or "0" for cell in cells]
        if line.name == "GN":  # NEC-4 may end it with the name of its table of ground fields
            words = [word for word in words if not _FILE_NAME.match(word)]
        return tuple(
            Percent(evaluate(word[:-1], self.values))
            if word.endswith("%") and 0 < place < 4
            else evaluate(word, self.values)
            for place, word in enumerate(words[: CONTROL_FIELDS[line.name]])
        )

    def geometry_fields(self, line: Line) -> tuple[list[Fields], bool]:
        """Each way of reading the card, and whether it holds more than any dialect can explain."""
        fewest, most = GEOMETRY_FIELDS[line.name]
        words, cells = self._words(line), _with_blanks(line.text, 2)
        readings = [words]
        if cells:
            fits = not any(float(cell or 0) for cell in cells[most:])
            spaced = _counts_first(words, 2) and len(words) >= fewest
            readings = [[cell or "0" for cell in cells]] * (fits or not spaced) + [words] * spaced
        found = [self._numbers(each, line.name) for each in readings]
        # xnec2c fills all nine fields, and keeps an arc's segment length, in percent of a wavelength, in the seventh.
        explained = most + (line.name == "GA" and len(words) == 9)
        surplus = any(remark or any(fields[explained:]) for fields, remark in found)
        if line.name == "GW" and any(len(fields) < fewest - 1 or any(fields[most:]) for fields, _ in found):
            raise InputError(say("deck.wire_fields"))
        return list(dict.fromkeys((*fields, *[0.0] * most)[:most] for fields, _ in found)), surplus

    def _numbers(self, words: list[str], name: str) -> tuple[Fields, bool]:
        """The fields, and whether words follow them. NEC-2 reads nine at most, so a remark may start there."""
        numbers: list[float] = []
        for word in words:
            try:
                numbers.append(evaluate(word, self.values))
            except InputError:
                if len(numbers) < min(GEOMETRY_FIELDS[name][1], 9) or word.lower() in self.values:
                    raise
                return tuple(numbers), True
        return tuple(numbers), False

    def _words(self, line: Line) -> list[str]:
        words: list[str] = []
        for word in _split_outside_brackets(line.text[2:], " \t,"):
            is_unit = word.lower() in UNITS and word.lower() not in self.values and line.name != "GS"
            if words and (is_unit or word[0] in "*/^%" or word in "+-" or words[-1][-1] in "+-*/^"):
                words[-1] += " " + word
            else:
                words.append(word)
        return words


def _counts_first(words: list[str], integers: int) -> bool:
    return len(words) >= integers and all(re.fullmatch(r"-?\d+", word) for word in words[:integers])


def _split_outside_brackets(text: str, separators: str) -> list[str]:
    words, depth = [""], 0
    for character in text:
        depth += (character == "(") - (character == ")")
        if depth == 0 and character in separators:
            words.append("")
        else:
            words[-1] += character
    return [word.strip() for word in words if word.strip()]


def _with_blanks(text: str, integers: int) -> list[str] | None:
    """The fields of a card whose layout can leave some blank, meaning 0: between commas, or in fixed columns."""
    cells = [cell.strip() for cell in re.sub(r"^,|^\s+,(?!\s*,)", "", text[2:]).rstrip(", ").split(",")]
    if "" in cells and all(re.fullmatch(f"(?:{_NUMBER})?", cell) for cell in cells):
        return cells
    edges = [2, *range(5, 5 * integers + 1, 5), *range(5 * integers + 10, 81, 10)]
    cells = [text[start:end] for start, end in pairwise(edges) if start < len(text)]
    numeric = all(re.fullmatch(rf" *(?:{_NUMBER})? *", cell) for cell in cells)
    aligned = all(re.fullmatch(r" *(?:-?\d+)?", cell) for cell in cells[:integers])
    cells = [cell.strip() for cell in cells]
    # A number cut in two by a column edge means that the card is in free format.
    whole = len(re.findall(_NUMBER, text[2:])) == sum(map(bool, cells))
    decimal = all("." in real or real in ("", "0") for real in cells[integers:])
    return cells if numeric and aligned and whole and decimal else None
