"""The page for parents, and the map's colouring by the likely range."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import re

import pytest
from browser import browser, visit  # noqa: F401
from build import AWKWARD_NAMES, point, polygon, run, save
from playwright.sync_api import expect

from rnimap.outputs.styles import FIELD_CLASSES

FM = point(site="Relay", eirp_w=3000, frequency_mhz=100, height_m=20)
"""At its own height, the bound is 424 V/m over the distance in metres, and the high end 300. The limit is 28 V/m."""


def spot(east_m, north_m=0, **properties):
    return point(east_m, north_m, base_height_m=20, height_m=20, **properties)


@pytest.fixture
def report(visit, tmp_path):
    def report(antennas, places, *options):
        files = save(tmp_path, *antennas), "--places", save(tmp_path, *places, name="places.geojson")
        run("zones", *files, "--format=report", "-o", tmp_path / "out", *options)
        return visit(tmp_path / "out/report.html")

    return report


def test_range_bound_measurement_and_limit_share_one_scale(report):
    page = report([FM], [spot(30, name="School", measured_v_m=3)], "--likely", "--level=occupational")
    sheet = page.locator(".parents")
    expect(sheet).to_contain_text(
        re.compile(r"School.*Probably 2 to 10\sV/m\s*At most 14\.2\sV/m.*limit 28\.0\sV/m", re.S)
    )
    expect(sheet.locator(".conclusion")).to_contain_text("is under the limit for the public")
    expect(sheet.locator(".conclusion, .sentences li")).to_have_count(5)

    def middle(selector):
        box = sheet.locator(f"td {selector}").first.bounding_box()
        return box["x"] + box["width"] / 2

    zero, limit = middle(".grid"), middle(".limit")
    shown_v_m = [28 * (middle(each) - zero) / (limit - zero) for each in (".likely", ".ceiling", ".measured")]
    assert shown_v_m == pytest.approx([(2 + 10) / 2, 14.14, 3], abs=0.1)


@pytest.mark.parametrize(
    ("antennas", "place", "options", "said"),
    [
        ([FM], spot(10), [], "At place 1, .* under the limit .*; at place 2, the calculation cannot rule out"),
        ([FM], spot(0), [], "at place 2, the calculation cannot rule out"),
        ([FM], spot(60, measured_v_m=9), [], "^A measurement is higher .* should not be relied on"),
        ([FM, point(300, system="FM")], spot(60), ["--skip-invalid"], "^At places 1 and 2, .* cannot conclude"),
        ([point(system="5G NR 3500", height_m=20)], spot(10), ["--typical"], "at place 2, the operator's figures"),
    ],
)
def test_the_conclusion_reassures_only_where_it_may(report, antennas, place, options, said):
    page = report(antennas, [spot(0, 200), place], "--likely", "--level=public", *options)
    expect(page.locator(".conclusion")).to_contain_text(re.compile(said))
    is_warned = "--skip-invalid" in options or "measured_v_m" in place["properties"]
    expect(page.locator(".parents").get_by_text("carries a warning")).to_have_count(int(is_warned))
    assert not re.search(r"∞|\binf\b|\bnan\b", page.locator(".parents").inner_html())


@pytest.mark.parametrize("code", ["en", "fr"])
def test_each_sheet_fits_one_page(report, code):
    names = [*AWKWARD_NAMES, "A very long name " * 9, "Last on the sheet", "Seventh"]
    places = [spot(20 * index, 12 + 90 * (index % 2), name=name, measured_v_m=1.25) for index, name in enumerate(names)]
    antennas = [FM, point(system="5G NR 3500", azimuth_deg=0, height_m=20)]
    options = "--likely", "--typical", "--level=public", "--threshold=2", "--threshold=6", "--lang", code
    page = report(antennas, [*places, spot(3000, name="Another village")], *options)
    assert [sheet.locator("tbody tr").count() for sheet in page.locator(".parents").all()] == [6, 1, 1]
    page.add_style_tag(content="body > :not(.parents) { display: none; }")
    assert len(re.findall(rb"/Type /Page\b", page.pdf(prefer_css_page_size=True))) == 3


def test_there_is_no_sheet_without_the_range(report):
    expect(report([FM], [spot(30)]).locator(".parents")).to_have_count(0)


def test_the_map_colours_buildings_by_either(visit, tmp_path):
    """At 60 m the bound is 7.1 V/m, and the high end just under 5."""
    blocks = [polygon([(west, -4), (west + 8, -4), (west + 8, 4), (west, 4)], height=30) for west in (10, 60)]
    options = "--buildings", save(tmp_path, *blocks, name="b.geojson"), "--likely", "--threshold=6", "--tiles=none"
    run("zones", save(tmp_path, FM), *options, "--format=html", "-o", tmp_path / "out")
    page = visit(tmp_path / "out/map.html")

    def filled(field_class):
        return page.locator(f'.leaflet-zones-pane path[fill="{FIELD_CLASSES[field_class].style.colour}"]')

    expect(filled(3)).to_have_count(1)
    page.get_by_label("Likely range").check()
    expect(filled(3)).to_have_count(0)
    expect(page.get_by_text("a rough estimate, outside the walls")).to_be_visible()
    expect(page.get_by_text("an upper bound, with no shielding")).to_be_hidden()
    expect(page.locator('.leaflet-zones-pane path[stroke="#c1121f"]')).to_have_count(1)
    filled(2).click()
    expect(page.locator(".details")).to_contain_text(
        re.compile(r"Up to 7\.\d.*estimate\)(1 to 5|0\.9 to 4\.\d)\sV/m.*Probably below it")
    )
