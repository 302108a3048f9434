"""A place or building that only typical values put in a zone is no finding."""

import json

import pytest
from build import point, polygon, reaching, run, save

REGISTER_ROW = point(site="Mast", system="5G NR 3500", azimuth_deg=90, height_m=20)
AMATEUR = point(500, site="Amateur", height_m=20, **reaching(10))
NEEDS_FIGURES = "cannot be cleared without the operator's figures"


def block(west_m, name):
    return polygon([(west_m, -2), (west_m + 4, -2), (west_m + 4, 2), (west_m, 2)], name=name, height_m=25)


@pytest.mark.parametrize("kind", ["--places", "--buildings"])
def test_only_stated_powers_make_a_finding(tmp_path, kind):
    blocks = save(tmp_path, block(10, "By the mast"), block(505, "By the amateur"), block(250, "Far"), name="b.geojson")
    options = "check", save(tmp_path, REGISTER_ROW, AMATEUR), kind, blocks, "--typical", "--level=public"
    rows = {row["name"]: row for row in json.loads(run(*options, "--json", status=1).stdout)}
    assert {name: (row["inside"], row["cleared"], row["reason"]) for name, row in rows.items()} == {
        "By the mast": (True, False, NEEDS_FIGURES.capitalize() + "."),
        "By the amateur": (True, False, None),
        "Far": (False, True, None),
    }
    text = run(*options, status=1).stdout
    assert text.count("INSIDE") == 1
    assert f"1 inside a zone, 1 that {NEEDS_FIGURES}, 1 clear." in text


def test_the_report_says_the_same(tmp_path):
    blocks = save(tmp_path, block(10, "By the mast"), name="b.geojson")
    options = "--places", blocks, "--buildings", blocks, "--typical", "--level=public", "--format=report"
    run("zones", save(tmp_path, REGISTER_ROW), *options, "-o", tmp_path / "out")
    page = (tmp_path / "out/report.html").read_text("utf-8")
    assert page.count('<span class="uncleared">') == 2
    assert 'class="inside"' not in page
    assert "less power" not in page
