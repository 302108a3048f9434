"""Each guide's commands run, from an empty folder, and print what the guide shows."""

import re
import shlex

import pytest
from build import ROOT
from click.testing import CliRunner

from rnimap.cli import commands

NUMBER = r"\d+(?:[.,]\d+)?"
NOT_CLEARED = "INSIDE|UNDECIDED|NOT CLEARED|above it|probably below|worth measuring|cannot be cleared|DANS LA ZONE"


def words_and_numbers(line):
    return re.sub(NUMBER, "#", line).split(), [float(each.replace(",", ".")) for each in re.findall(NUMBER, line)]


def is_printed(line, output):
    """Figures may drift by the outlines' tolerance before a guide is out of date."""
    words, numbers = words_and_numbers(line)
    printed = map(words_and_numbers, output.splitlines())
    return (words, pytest.approx(numbers, rel=0.04)) in printed


@pytest.mark.parametrize("guide", sorted((ROOT / "docs/guides").glob("*.md")), ids=lambda path: path.stem)
def test_guide(guide, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks, output = re.findall(r"(?s)```(sh|text)\n(.*?)```", guide.read_text("utf-8")), ""
    assert {kind for kind, _ in blocks} == {"sh", "text"}
    for kind, block in blocks:
        if kind == "text":
            assert [line for line in block.splitlines() if not is_printed(line, output)] == [], output
            continue
        for _, *arguments in map(shlex.split, block.splitlines()):
            result = CliRunner().invoke(commands, arguments)
            output = result.stdout
            is_inside = arguments[0] == "check" and bool(re.search(NOT_CLEARED, output))
            assert result.exit_code == is_inside, result.output
            # Typical values always get their warning.
            assert len(re.findall("Warning|Attention", result.stderr)) == ("--typical" in arguments)
