"""Clicks and keys that could turn a verdict to clear, hide it, or lose work."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import json
import re
from itertools import combinations

import pytest
from browser import browser, visit  # noqa: F401
from build import line, point, polygon, reaching, run
from editor_page import centre, choose, drag, edit, held, press, put, retype, saved, settled  # noqa: F401
from playwright.sync_api import expect
from services import services  # noqa: F401

from rnimap.sites.reading_options import ReadingOptions
from rnimap.study.settings import Options

ROOF = polygon([(-15, -10), (15, -10), (15, 10), (-15, 10)], name="Offices", radiating=False, height_m=30)


def test_band_and_mode_buttons_add_and_remove(edit, saved):
    page = edit()
    put(page, "End-fed wire")
    press(page, "80m", "15m", "FM", "CW", "SSB", "CW")
    properties = saved(page)[0]["properties"]
    assert (properties["frequency_mhz"], properties["duty"]) == ("40m; 20m; 10m; 80m", "FM; SSB")


def test_backspace_in_the_form_deletes_nothing(edit, saved):
    page = edit()
    put(page, "Dipole")
    press(page, "40m")
    for key in ("Backspace", "Delete"):
        page.keyboard.press(key)
    assert len(saved(page)) == 1
    choose(page, "Dipole")
    page.keyboard.press("Delete")
    assert saved(page) == []


def test_a_place_drawn_on_a_roof_stands_on_it(edit, saved):
    page = edit(ROOF, point(height_m=33, **reaching(8)))
    x, y = centre(page, ".dot")
    press(page, "Place")
    page.mouse.dblclick(x + 40, y)
    expect(page.get_by_role("button", name="On the roof: Offices")).to_have_attribute("aria-pressed", "true")
    place = page.locator("#verdicts li:not(.building)")
    expect(place).to_contain_text(re.compile("Place · Inside.*30 to 32 m above ground"))
    press(page, "On the ground")
    expect(place).to_contain_text(re.compile("Place · Clear.*0 to 2 m above ground"))
    press(page, "On the roof: Offices")
    expect(place).to_contain_text("Place · Inside")
    assert saved(page, "places.geojson")[0]["properties"] == {"name": "Place", "height_m": 2}


def test_workers_get_their_own_verdict_and_side_view(edit):
    page = edit(point(height_m=5, **reaching(10)), places=[point(7, 0, name="Hatch"), point(0, 3, name="Ladder")])
    # Workers may have 61 V/m in place of 28, which is 4.6 m away.
    rows = page.locator("#verdicts li")
    expect(rows).to_contain_text([re.compile("Hatch.*Occupational: Clear"), re.compile("Ladder.*Occupational: Inside")])
    expect(page.locator('#side path[fill^="url(#paper"]')).to_be_visible()  # the workers' hatching
    expect(page.locator("#side")).to_contain_text("Ladder")


def test_a_house_that_the_user_drew_is_judged(edit):
    house = polygon([(2, -4), (10, -4), (10, 4), (2, 4)], name="My house", radiating=False, height_m=7)
    page = edit(house, point(name="Whip", height_m=6, **reaching(4)), places=[point(-30, 0, name="Lane")])
    expect(page.locator("#verdicts li").first).to_contain_text("My house · The limit may be exceeded (Public")
    expect(page.locator("#headline")).to_contain_text("My house")
    choose(page, "Whip")
    retype(page, "EIRP", "1")
    expect(page.locator("#verdicts li")).to_have_count(1)
    expect(page.locator("#headline")).to_be_hidden()


def test_a_download_takes_the_field_that_is_being_typed(edit):
    page = edit(line([(0, 0), (20, 0)], name="Wire", power_w=100, height_m=5))
    choose(page, "Wire")
    with page.expect_request("**/download/*") as asked, held(page, "quantity"):
        page.get_by_label("Length in plan").fill("80")
        press(page, "Report")
        page.wait_for_timeout(300)
    (west, _), (east, _) = asked.value.post_data_json["sites"]["entries"][0]["feature"]["geometry"]["coordinates"]
    assert (east - west) * 73_380 == pytest.approx(80, rel=0.01)  # metres in a degree of longitude, in Paris
    page.get_by_label("Length in plan").fill("long")
    press(page, "Sign")
    expect(page.locator("#alert")).to_contain_text("could not be read")


@pytest.mark.parametrize(
    ("lang", "label", "text"),
    [("fr", "Puissance", "1.500"), ("fr", "Bandes ou", "7,1; 14.200"), ("en", "Power", "1,500 W")],
)
def test_thousands_or_decimals_are_asked_about(edit, saved, tmp_path, lang, label, text):
    page = edit(point(name="Mine", power_w=100, gain_dbi="2,5 dBi" if lang == "en" else 2), lang=lang)
    choose(page, "Mine")
    retype(page, label, text)
    expect(page.locator('#form [aria-invalid="true"] ~ .error')).to_contain_text("1500")
    expect(page.get_by_label(label).first).to_have_value(text)
    saved(page)
    run("zones", tmp_path / "sites.geojson", "-o", tmp_path / "out", status=2)


def test_a_french_frequency_with_three_decimals_is_one(edit, saved):
    page = edit(point(name="Mine", power_w="1.5 kW"), lang="fr")
    choose(page, "Mine")
    retype(page, "Bandes ou", "145,500")
    assert saved(page)[0]["properties"]["frequency_mhz"] == 145.5


def test_a_change_of_language_keeps_the_history(edit, saved):
    page = edit(point(name="Mine", power_w=100))
    choose(page, "Mine")
    retype(page, "Power", "5")
    retype(page, "Name", "Ours")
    page.keyboard.press("Control+z")
    press(page, "Français")
    page.get_by_role("button", name="Rétablir").click()
    expect(page.get_by_label("Nom", exact=True)).to_have_value("Ours")
    for _ in range(2):
        page.get_by_role("button", name="Annuler").click()
    expect(page.locator("#saved")).to_have_text("Enregistré")
    press(page, "Dupliquer")
    assert [each["properties"] for each in saved(page)] == [{"name": n, "power_w": 100} for n in ("Mine", "Mine 2")]


def test_an_eirp_takes_the_place_of_a_default_power(edit, saved):
    page = edit()
    put(page, "Vertical")
    page.get_by_text("More", exact=True).click()
    retype(page, "EIRP", "10")
    expect(page.locator(".reach b").first).to_have_text(re.compile(r"0\.8[89]\sm"))  # √(60 × 10) / 28
    properties = saved(page)[0]["properties"]
    assert "power_w" not in properties
    assert "power_w" not in properties["assumed"]


def test_patterns_that_change_nothing_say_so(edit):
    page = edit(point(name="Aimed", azimuth_deg=90, height_m=9, gain_dbi=9, power_w=9, frequency_mhz=435))
    page.get_by_label("Antenna patterns").check()
    expect(page.locator("#cautions")).to_contain_text("patterns change nothing")
    choose(page, "Aimed")
    page.get_by_text("More", exact=True).click()
    retype(page, "Beamwidth", "60")
    expect(settled(page).locator("#cautions")).not_to_contain_text("patterns")
    page.get_by_label("Pattern’s angles").select_option("Clockwise")
    expect(settled(page).locator("#faults")).to_be_empty()


def test_what_is_not_cleared_stays_in_view(edit):
    far = [point(400, 9 * n, name=f"Far {n}") for n in range(8)]
    near = [point(east_m, -2, name=f"Next door {east_m}", height_m=0.1, base_height_m=0) for east_m in (-0.5, 0, 0.5)]
    page = edit(point(height_m=12, **reaching(10)), places=[*far, *near, point(0, -2, name="Balcony")])
    assert page.locator(".leaflet-zones-pane path").first.bounding_box()["height"] > 250  # it opens on the antenna
    for selector in (".place-name .inside", "#verdicts .verdict.inside", "#headline"):
        expect(page.locator(selector)).to_be_in_viewport(ratio=0.99)
        expect(page.locator(selector)).to_be_visible()
    boxes = [each.bounding_box() for each in page.locator(".place-name span:visible", has_not_text="Far").all()]
    assert len(boxes) == 4
    assert all(abs(one["y"] - other["y"]) >= one["height"] for one, other in combinations(boxes, 2))


def test_on_a_phone_a_tool_brings_the_map_into_view(edit):
    page = edit(point(**reaching(3)), size=(375, 667), has_touch=True, is_mobile=True)
    page.get_by_role("button", name="Place", exact=True).scroll_into_view_if_needed()
    page.evaluate("scrollBy(0, 300)")
    page.get_by_role("button", name="Place", exact=True).tap()
    expect(page.locator("#view")).to_be_in_viewport(ratio=0.99)
    page.touchscreen.tap(*centre(page, "#map"))
    page.get_by_role("button", name="Finish").tap()
    expect(page.locator("#headline")).to_be_in_viewport()
    assert page.evaluate("document.documentElement.scrollWidth") == 375


def test_the_command_lines_options_set_the_switches_and_the_columns(edit, saved, tmp_path):
    options = Options(limits="fcc", thresholds=[3], height="2")
    setup = {"options": options, "reading": ReadingOptions(columns={"power_dbm": "TX"})}
    page = edit(point(40, 0, name="Theirs", TX=50, power_w=1, gain_dbi=0, frequency_mhz=100), setup=setup)
    expect(page.get_by_label("Limits")).to_have_value("fcc")
    expect(page.locator(".reach")).to_contain_text([re.compile(r"2\.9\sm"), "Occupational", "3 V/m"])  # √6000 / 27.5
    choose(page, "Theirs")
    expect(page.get_by_label("Power (dBm)")).to_have_value("50")
    put(page, "Dipole")
    assert saved(page)[1]["properties"]["TX"] == "100 W"
    expect(settled(page).locator("#command")).to_contain_text(re.compile("--threshold 3.*--column power_dbm=TX"))
    assert json.loads((tmp_path / "sites.geojson").read_text())["features"][0]["properties"]["power_w"] == 1
