"""The library's problems with a draft, each tied to the feature and property that the page shows it beside."""

from dataclasses import dataclass
from pathlib import Path

from rnimap.common.errors import InputError
from rnimap.common.language import say


@dataclass(frozen=True)
class Fault:
    part: str
    """sites, places or choices."""
    index: int
    property: str
    message: str


class FaultyDraft(InputError):
    def __init__(self, faults: list[Fault]) -> None:
        super().__init__(say("editor.faults", count=len(faults)))
        self.faults = faults


def faults_of(error: InputError, places_file: Path) -> list[Fault]:
    """Empty if the refusal has another cause than a feature."""
    return [
        Fault(
            part="places" if problem.file == str(places_file) else "sites",
            index=problem.number - 1,
            property=problem.property,
            message=problem.for_pages().message,
        )
        for problem in error.problems
    ]
