"""`rnimap example`: every kind in every format runs cleanly, and means the same."""

import json
import shlex

import pytest
import shapely
from build import run

import rnimap
from rnimap.sites.places import read_places
from rnimap.sites.reading_options import ReadingOptions

SITES = ("garden", "roof", "mast")
INSIDE = {"garden": {"Patio"}, "roof": {"Roof terrace"}, "mast": {"Silo gangway"}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def written(kind, extension=".geojson", lang="en"):
    path = f"{kind}_{lang}{extension}"
    run("example", path, "--kind", kind, "--lang", lang)
    return path


def meaning(extension, lang):
    """The figures read from all four files."""
    sites = [written(kind, extension, lang) for kind in SITES]
    places = read_places(written("places", extension, lang), ReadingOptions())
    result = rnimap.compute_zones(sites)
    assert not [note for note in places.notes if note.warning]
    antennas = result.antennas[["eirp_w", "distance_m"]]
    beams = result.elements[["size_m", "azimuth_deg", "electrical_tilt_deg", "beamwidth_deg"]]
    shapes = shapely.get_coordinates([*result.elements.geometry, *places.parts], include_z=True)
    return [*antennas.to_numpy(float).flat, *beams.to_numpy(float).flat, *shapes.flat, *places.low_m, *places.high_m]


@pytest.mark.parametrize(
    ("extension", "lang"), [(".csv", "en"), (".csv", "fr"), (".xlsx", "en"), (".gpkg", "en"), (".kml", "fr")]
)
def test_every_format_means_the_same(extension, lang):
    assert meaning(extension, lang) == pytest.approx(meaning(".geojson", "en"), rel=1e-9, nan_ok=True)


@pytest.mark.parametrize("kind", SITES)
def test_each_site_runs_with_no_warning_and_reaches_some_places(kind):
    site = written(kind)
    assert "Warning" not in run("zones", site, "-o", "out", "--format", "geojson").stderr
    verdicts = json.loads(run("check", site, "--places", written("places"), "--json", status=1).stdout)
    assert {row["name"] for row in verdicts if row["inside"]} == INSIDE[kind]


def test_the_suggested_commands_work():
    for arguments, status in (([], 0), (["--kind", "places"], 1)):
        run(*shlex.split(run("example", *arguments).stdout.split("run: rnimap")[1]), status=status)
    assert set(rnimap.compute_zones("site.geojson").antennas.site) == {"Home"}


def test_nothing_is_overwritten_or_misnamed(folder):
    (folder / "site.gpkg").write_text("mine")
    assert "--overwrite" in run("example", "site.gpkg", status=2).stderr
    assert (folder / "site.gpkg").read_text() == "mine"
    assert ".gpkg" in run("example", "site.shp", status=2).stderr
    run("example", "site.json")
    assert (folder / "site.json").read_text() == run("example", "-").stdout


@pytest.mark.parametrize("kind", SITES)
def test_each_site_comes_with_its_own_places(kind):
    advice = run("example", "my site.geojson", "--kind", kind, "--places", "round.csv").stdout
    run(*shlex.split(advice.split("run: rnimap")[1]), "--format", "geojson")
    verdicts = json.loads(run("check", "my site.geojson", "--places", "round.csv", "--json", status=1).stdout)
    assert {row["name"] for row in verdicts if row["inside"]} == INSIDE[kind]
    assert max(row["clearance_m"] or 0 for row in verdicts) < 50


def test_neither_file_is_written_if_one_cannot_be(folder):
    (folder / "mine.csv").write_text("mine")
    for places in ("mine.csv", "site.geojson", "places.shp", "-"):
        run("example", "--places", places, status=2)
    assert [path.name for path in folder.iterdir()] == ["mine.csv"]


def test_the_register_runs_as_advised():
    advice = run("example", "--kind", "register", "--places", "places.geojson").stdout
    assert "Probably" in run(*shlex.split(advice.split("run: rnimap")[1]), "--format", "geojson").stdout
