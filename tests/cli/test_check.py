"""rnimap check, and what zones says of places and buildings. Fields are E = sqrt(60·EIRP) / r."""

import json
import math
import re

import pytest
from build import PARIS, at, point, polygon, reaching, run, save

SANTIAGO = (-70.6, -33.4)


def check(folder, antennas, *options, status):
    return run("check", save(folder, *antennas), "--level=public", *options, status=status)


def spot(east_m, *height, origin=PARIS):
    lon, lat = at(east_m, origin=origin)
    return ",".join(map(str, [lat, lon, *height]))


def house(east_m, **properties):
    return polygon([(east_m, -4), (east_m + 8, -4), (east_m + 8, 4), (east_m, 4)], **properties)


@pytest.mark.parametrize(
    ("text", "name", "height_m"),
    [
        ("-33.4,-70.6", "-33.4, -70.6", None),
        ("48.85, 2.35", "48.85, 2.35", None),
        ("48.85 2.35,10", "48.85, 2.35", 10),
        ("48,2,10", "48, 2", 10),
        ("48,85;2,35;1,5", "48.85, 2.35", 1.5),
        ("48,85 -2,35", "48.85, -2.35", None),
        ("48,85, 2,35, 10 m", "48.85, 2.35", 10),
        ("48,85,2,35", "48.85, 2.35", None),
        ("-48,85,-2,35,10", "-48.85, -2.35", 10),
        ("48°51'0\"N 2°21'0\"W", "48.85, -2.35", None),
        ("48.85,2.35,0", "48.85, 2.35", 2),
        ("48.85,2.35,9:11", "48.85, 2.35", 11),
    ],
)
def test_at_as_people_type_it(tmp_path, text, name, height_m):
    (row,) = json.loads(check(tmp_path, [point(500, power_w=1)], "--at", text, "--json", status=0).stdout)
    assert (row["name"], row["height_m"]) == (name, height_m)


@pytest.mark.parametrize(
    "text", ["", "48.85", "95,2", "48,200", "48.85,2.35,1,5", "48.85,2.35,-1", "48.85,2.35,", "nan,2", "x,y"]
)
def test_at_refuses(tmp_path, text):
    assert "--at" in check(tmp_path, [point(power_w=1)], "--at", text, status=2).stderr


def test_at_covers_every_height_up_to_its_own_beside_other_places(tmp_path):
    antenna = point(origin=SANTIAGO, height_m=20, **reaching(10))
    spots = [f"--at={spot(6, *height, origin=SANTIAGO)}" for height in ([], [2], [40])]
    places = save(tmp_path, point(30, origin=SANTIAGO), name="places.geojson")
    rows = json.loads(check(tmp_path, [antenna], *spots, "--places", places, "--json", status=1).stdout)
    assert [row["field_v_m"] for row in rows] == pytest.approx(
        [280 / r for r in (30, 6, math.hypot(6, 18), 6)], rel=0.003
    )


@pytest.mark.parametrize(
    ("antennas", "words"),
    [
        ([{"frequency_mhz": 900}], "up to 24.5 V/m against a limit of 41.25 V/m"),
        ([{"frequency_mhz": 100, "duty": 0.25}], "24.5 V/m peak, or 12.3 V/m on average, against a limit of 28 V/m"),
        # Two equal fields: sqrt(2 / (1 / 28² + 1 / 61²)) = 35.99.
        ([{"frequency_mhz": 100}, {"frequency_mhz": 2600}], "up to 34.7 V/m against an equivalent limit of 35.9 V/m"),
    ],
)
def test_the_limit_stands_beside_the_field(tmp_path, antennas, words):
    points = [point(eirp_w=1000, **each) for each in antennas]
    assert words in check(tmp_path, points, "--at", spot(10), status=0).stdout


@pytest.mark.parametrize("lang", ["en", "fr"])
@pytest.mark.parametrize(("name", "to_eirp"), [("power_w", 3), ("eirp_w", 1), ("erp_w", 1.64)])
def test_the_power_in_watts_does_clear_the_place(tmp_path, name, to_eirp, lang):
    def text(watts, status):
        antenna = point(frequency_mhz=100, **{name: watts})
        return check(tmp_path, [antenna], "--at", spot(3), "--lang", lang, status=status).stdout

    watts = float(re.search(r"(?:at most|au plus) ([\d.,]+) W", text(500, 1))[1].replace(",", "."))
    assert watts == pytest.approx((3 * 28) ** 2 / 60 / to_eirp, rel=0.02)
    text(watts, 0)


def test_the_power_in_watts_beside_other_antennas(tmp_path):
    antennas = [
        point(site="S", antenna=name, eirp_w=watts, frequency_mhz=100) for name, watts in (("A", 100), ("B", 300))
    ]
    text = check(tmp_path, antennas, "--at", spot(3), status=1).stdout
    watts = float(re.search(r"every antenna .* S / B may have ([\d.]+) W EIRP instead of 300 W", text)[1])
    assert watts == pytest.approx(0.75 * (3 * 28) ** 2 / 60, rel=0.01)


def test_a_threshold_is_no_limit_and_the_count_comes_last(tmp_path, monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("COLUMNS", "200")
    options = [point(**reaching(10))], "--threshold=6", "--at", spot(20), "--at", spot(100)
    result = check(tmp_path, *options, status=1)
    assert not re.search(r"INSIDE|\x1b\[(1;)?31m", result.stdout)
    assert "threshold 6 V/m: may be above it" in result.stdout
    assert (
        "2 places: 0 inside a zone, 1 within the limits but possibly above a threshold, 1 clear."
        in result.output.splitlines()[-1]
    )
    assert re.search(r"\x1b\[31m.*INSIDE", check(tmp_path, *options, "--at", spot(5), status=1).stdout)


def test_buildings_are_judged_when_no_place_is_given(tmp_path):
    antenna = point(height_m=12, **reaching(10))
    houses = house(5, name="Shed", height=2), house(9, name="Flats", height=30), house(60, name="Far", height=6)
    buildings = "--buildings", save(tmp_path, *houses, name="buildings.geojson")
    lines = check(tmp_path, [antenna], *buildings, status=1).stdout.splitlines()
    assert [line.split()[0] for line in lines[2:5]] == ["Flats", "Shed", "Far"]
    assert re.match(r"Flats +30 m +12.0 m +31.\d V/m +28 V/m +11\d % +INSIDE", lines[2])
    assert lines[-1] == "3 buildings: 2 inside a zone, 1 clear."
    rows = json.loads(check(tmp_path, [antenna], *buildings, "--json", status=1).stdout)
    assert [row["field_v_m"] for row in rows] == pytest.approx(
        [280 / 9, 280 / math.hypot(5, 8), 280 / math.hypot(60, 4)], rel=0.011
    )
    check(tmp_path, [antenna], *buildings, "--at", spot(200), status=0)
    text = run("zones", tmp_path / "sites.geojson", *buildings, "-o", tmp_path / "out", "--format=csv").stdout
    assert "3 buildings: 2 inside a zone, 1 clear.\nThe most exposed is Flats" in text


def test_a_building_near_a_skipped_antenna_is_not_cleared(tmp_path):
    options = "--buildings", save(tmp_path, house(60, height=6), name="buildings.geojson"), "--skip-invalid"
    check(tmp_path, [point(**reaching(10))], *options, status=0)
    assert (
        "1 undecided" in check(tmp_path, [point(**reaching(10)), point(90, power_w="lots")], *options, status=1).stdout
    )


def test_a_building_that_cannot_be_read_is_not_cleared(tmp_path):
    broken = house(90, height=6) | {"geometry": {"type": "Polygon", "coordinates": "lost"}}
    buildings = save(tmp_path, house(60, height=6), broken, name="buildings.geojson")
    text = check(tmp_path, [point(**reaching(10))], "--buildings", buildings, status=1).stdout
    assert "2 buildings: 0 inside a zone, 1 clear, 1 skipped." in text


def test_no_building_nearby(tmp_path):
    result = check(
        tmp_path, [point(**reaching(10))], "--buildings", save(tmp_path, house(9000), name="b.geojson"), status=0
    )
    assert ("no building near" in result.stderr, result.stdout) == (True, "0 buildings: 0 inside a zone.\n")


@pytest.mark.parametrize(
    ("properties", "options", "suggested"),
    [
        ({}, [], []),
        ({"height_m": 9, "beamwidth_deg": 65}, [], ["--height"]),
        ({"height_m": 9, "beamwidth_deg": 65, "azimuth_deg": 0}, [], ["--height", "--directional"]),
        ({"height_m": 9, "beamwidth_deg": 65, "azimuth_deg": 0}, ["--height=9", "--directional"], []),
    ],
)
def test_refinements_are_suggested_where_the_file_allows_them(tmp_path, properties, options, suggested):
    path = save(tmp_path, point(power_w=40, gain_dbi=15, frequency_mhz=900, **properties))
    for command in (["check", "--at", spot(90)], ["zones", "-o", tmp_path / "out", "--format=csv"]):
        told = run(*command, path, *options).stderr
        assert [option for option in ("--height", "--directional") if option in told] == suggested


def test_warnings_then_assumptions_then_one_line_on_method(tmp_path):
    antennas = [point(power_w=100, frequency_mhz=14), point(900, power_w=5, frequency_mhz=1800, gain_dbi=17, size_m=2)]
    lines = check(tmp_path, antennas, "--at", spot(90), status=0).stderr.splitlines()
    assert [line.split(":")[0] for line in lines] == sorted((line.split(":")[0] for line in lines), reverse=True)
    assert (lines[0].startswith("Warning"), "No gain" in lines[-2], "--verbose" in lines[-1]) == (True, True, True)
    told = check(tmp_path, antennas, "--at", spot(90), "--verbose", status=0).stderr
    assert ("three wavelengths" in told, "2D²/λ" in told, "--verbose" in told) == (True, True, False)


def test_a_narrow_terminal_cuts_no_word_and_no_figure(tmp_path, monkeypatch):
    buildings = save(tmp_path, house(5, name="Mairie", height=20), name="buildings.geojson")
    options = [point(height_m=12, **reaching(10))], "--buildings", buildings, "--threshold=6", "--lang=fr"
    piped = check(tmp_path, *options, status=1).output
    for name, value in {"TERM": "xterm", "FORCE_COLOR": "1", "COLUMNS": "80"}.items():
        monkeypatch.setenv(name, value)
    shown = re.sub(r"\x1b\[[\d;?]*\w", "", check(tmp_path, *options, status=1).output)
    assert max(map(len, shown.splitlines())) <= 80
    assert {word for word in piped.split() if "─" not in word} <= set(shown.split())
