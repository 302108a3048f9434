"""The main job as a newcomer runs it, and the names that programs rely on."""

import hashlib
import json
import re
import subprocess
import sys

import folium
import pyogrio
import pytest
from build import AWKWARD_NAMES, DATA, point, reaching, run, save

import rnimap

COLUMNS = {
    "zones": {"level", "sites", "area_m2"},
    "antenna_zones": {"site", "antenna", "level", "distance_m", "e_ref_v_m"},
    "antennas": {"site", "antenna", "eirp_w", "frequency_mhz", "distance_m", "notes"},
    "elements": {"site", "antenna", "role"},
}


def test_example_then_zones(tmp_path):
    site, out = tmp_path / "site.geojson", tmp_path / "out"
    run("example", site)
    result = run("zones", site, "-o", out)
    assert all(part in result.stdout for part in ("Home", "4.8 m", "map.html"))
    assert "No gain given" in result.stderr
    record = json.loads((out / "run.json").read_text("utf-8"))
    assert sorted(record["files"]) == sorted(path.name for path in out.iterdir())
    assert record["inputs"] == [{"path": str(site), "sha256": hashlib.sha256(site.read_bytes()).hexdigest()}]
    assert (record["version"], record["settings"]["combine"]) == (rnimap.__version__, "sum")
    for layer, columns in COLUMNS.items():
        assert columns <= set(pyogrio.read_info(out / "zones.gpkg", layer=layer)["fields"])
        assert columns <= set(pyogrio.read_info(out / f"{layer}.geojson")["fields"])


def test_summary_says_where_summing_enlarged_a_zone(tmp_path):
    path = save(tmp_path, *[point(site="Pair", **reaching(10))] * 2, point(9000, 0, site="Lone", **reaching(10)))
    lines = run("zones", path, "-o", tmp_path / "out", "--level", "public", "--format", "csv").stdout.splitlines()
    (remark,) = [line for line in lines if "add up" in line]
    assert (remark.startswith("Pair"), "(+100 %)" in remark) == (True, True)


def test_names_cannot_steer_the_terminal(tmp_path):
    path = save(
        tmp_path, *(point(50 * n, 0, site=name, power_w=1) for n, name in enumerate([*AWKWARD_NAMES, "\x1b[2J"]))
    )
    result = run("zones", path, "-o", tmp_path / "out", "--format", "csv")
    assert all(name in result.stdout for name in [*AWKWARD_NAMES, "\\x1b[2J"])
    assert "\x1b" not in result.output


@pytest.mark.parametrize(
    "options",
    [
        "--height 5:2",
        "--height nan",
        "--threshold 0",
        "--level x",
        "--crs x",
        "--site x",
        "--bbox 1,2",
        "--bbox 0,0,1,1",
        "--tiles x",
        "--default x",
        "--layer places",
        "--format x",
        "--pattern-cap -1",
        "--places none.geojson",
        "--limits x",
    ],
)
def test_bad_usage_exits_2_and_writes_nothing(tmp_path, options):
    assert "Error" in run("zones", DATA / "rooftop.geojson", "-o", tmp_path / "out", *options.split(), status=2).stderr
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize("arguments", [["--help"], ["zones", "--help"], ["distance", "--power", "1"], ["limits"]])
def test_light_commands_do_not_load_the_gis_stack(arguments):
    answer = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "rnimap", *arguments], capture_output=True, check=True
    )
    loaded = {line.split(b"|")[-1].strip().decode() for line in answer.stderr.splitlines()}
    assert "click" in loaded
    assert not loaded & {"shapely", "geopandas", "pandas", "pyproj", "folium", "pyogrio", "scipy"}


def test_public_names(compute):
    assert sorted(rnimap.__all__) == [
        "InputError",
        "Result",
        "Sites",
        "__version__",
        "check_places",
        "compute_zones",
        "read_sites",
        "safety_distance",
    ]
    assert all(getattr(rnimap, name) for name in rnimap.__all__)
    assert isinstance(compute(point(power_w=1)).to_map(), folium.Map)


def test_register_too_large_for_a_page_says_so(tmp_path, monkeypatch):
    monkeypatch.setattr("rnimap.outputs.pages.map.page_data.MOST_SITES", 2)
    told = run("zones", DATA / "sites.geojson", "-o", tmp_path, "--quiet").stderr
    assert all(part in told for part in ("No map", "--bbox", "--site"))
    assert {path.suffix for path in tmp_path.iterdir()} == {".gpkg", ".geojson", ".json"}


def test_the_headline_is_the_reach_of_the_summed_zone(tmp_path):
    path = save(tmp_path, *[point(site="Pair", **reaching(9.95))] * 4)
    heading, _, row, *_ = run("zones", path, "-o", tmp_path / "out", "--format", "csv").stdout.splitlines()
    assert heading.index("reach") < heading.index("antenna alone")
    reach_m, alone_m = map(float, re.findall(r"([\d.]+) m\b(?!²)", row))
    assert (19.9 <= reach_m <= 20.1, alone_m) == (True, 10)
