"""The one error that users see, and the gathering of a file's problems into it."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace

from rnimap.common.language import say

EXAMPLES_PER_GROUP = 8
_ADVICE_ON_OPTIONS = re.compile(r"\s*(?:[,;(]|(?<=[.?]) )[^,;(.?]*--[a-z].*", re.DOTALL)
"""From the clause that first quotes a command-line option."""


class InputError(ValueError):
    """A file, value or option that rnimap refuses. The message says what to mend."""

    def __init__(self, message: object = "", problems: Iterable["Problem"] = ()) -> None:
        super().__init__(message)
        self.problems = tuple(problems)
        """Every faulty feature or row behind the message. Empty if the fault is that of a whole file or an option."""


@dataclass(frozen=True)
class Problem:
    """One fault, at one feature or row of one file."""

    file: str
    where: str
    """Such as "row 12", in the language that was being spoken."""
    property: str
    value: str
    message: str
    number: int = 0
    """That of the row or feature, as in `where`."""

    def __str__(self) -> str:
        return say("problems.one", **vars(self), what=f"{self.property} {self.value}".rstrip())

    def for_pages(self) -> "Problem":
        """Without the advice that is of use only on the command line."""
        return replace(self, message=_ADVICE_ON_OPTIONS.sub("", self.message))


def quoted(value: object, most: int = 60) -> str:
    """A user's value as it should appear in a message: short, with control characters made visible."""
    text = repr(value)
    return text if len(text) <= most else text[: most - 1] + "…"


def refusal(problems: Iterable[Problem]) -> InputError:
    """All problems in one error, grouped by file, property and cause."""
    distinct = list(dict.fromkeys(problems))
    groups: dict[tuple[str, str, str], list[Problem]] = {}
    for problem in distinct:
        groups.setdefault((problem.file, problem.property, problem.message), []).append(problem)
    lines = [say("problems.count", count=len(distinct))]
    for (file, name, message), members in groups.items():
        lines.append(say("problems.group", file=file, name=name, message=message))
        for problem in members[:EXAMPLES_PER_GROUP]:
            lines.append("    " + (say("problems.member", **vars(problem)) if problem.value else problem.where))
        if len(members) > EXAMPLES_PER_GROUP:
            lines.append("    " + say("problems.more", count=len(members) - EXAMPLES_PER_GROUP))
    return InputError("\n".join(lines), distinct)
