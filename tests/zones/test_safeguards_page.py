"""docs/safeguards.md stays true as tests and modules are renamed."""

import re
from importlib.util import find_spec

from build import ROOT

PAGE = (ROOT / "docs/safeguards.md").read_text("utf-8")


def test_every_named_test_exists():
    sources = "\n".join(path.read_text("utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    named = set(re.findall(r"`(test_\w+)`", PAGE))
    assert named
    assert named - set(re.findall(r"(?m)^def (test_\w+)", sources)) == set()


def test_every_named_module_exists():
    named = set(re.findall(r"`([a-z]+(?:\.[a-z_]+)+)`", PAGE))
    assert named
    assert [name for name in named if not find_spec(f"rnimap.{name}")] == []
