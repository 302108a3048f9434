"""The manual's examples run, and it names everything that users can give or get."""

import re
import shlex
import shutil

import pytest
from build import DATA, ROOT, run

import rnimap
from rnimap.cli import commands
from rnimap.outputs.gis.gdal import SHORT_NAMES
from rnimap.readers.properties import PROPERTIES

PAGES = {path: path.read_text("utf-8") for path in [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]}
MANUAL = "\n".join(PAGES.values())


@pytest.fixture
def checkout(tmp_path, monkeypatch):
    shutil.copytree(DATA, tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.mark.parametrize("code", re.findall(r"(?s)```python\n(.*?)```", MANUAL), ids=lambda code: code.split()[-1][:20])
def test_python_examples(checkout, code):
    exec(code, {})
    assert (checkout / "out/zones.gpkg").exists()


def test_readme_commands(checkout):
    for command in re.findall(r"(?m)^rnimap ((?:zones|check|power|distance|example) .*)", PAGES[ROOT / "README.md"]):
        run(*shlex.split(command), status=1 if command.startswith("check") else 0)
    assert (checkout / "out/sign.html").exists()


def test_limit_table_example(checkout):
    (checkout / "own.toml").write_text(re.search(r"(?s)```toml\n(.*?)```", MANUAL)[1])
    assert rnimap.safety_distance(1, 100, 0, limits="own.toml") == pytest.approx((60 / 754) ** 0.5)


def test_every_option_property_and_column_is_documented():
    options = [each.opts for command in commands.commands.values() for each in command.params if each.opts[0][0] == "-"]
    assert [names for names in options if not any(name in MANUAL for name in names)] == []
    result = rnimap.compute_zones(DATA / "rooftop.geojson", places=DATA / "places.geojson")
    columns = {
        name
        for layer in ("zones", "antenna_zones", "antennas", "elements", "places")
        for name in getattr(result, layer)
    }
    assert [
        name for name in {*PROPERTIES, *columns, *SHORT_NAMES.values()} - {"geometry"} if f"`{name}`" not in MANUAL
    ] == []


def test_links_lead_somewhere():
    links = [path.parent / link for path, text in PAGES.items() for link in re.findall(r"\]\((?!https:)([^)#]+)", text)]
    assert [link for link in links if not link.exists()] == []
