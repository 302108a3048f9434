"""A sector's table of bands, in the browser. Its rows are ordinary features."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import re

from browser import browser, visit  # noqa: F401
from build import AWKWARD_NAMES, point, polygon
from editor_page import centre, choose, drag, edit, held, paste, press, put, retype, saved, settled  # noqa: F401
from playwright.sync_api import expect
from services import services  # noqa: F401


def column(features, name):
    return [each["properties"].get(name) for each in features]


def test_sectors_share_their_bands_until_told_not_to(edit, saved):
    page = edit(polygon([(-9, -9), (9, -9), (9, 9), (-9, 9)], radiating=False, height_m=30))
    put(page, "Three sectors")
    expect(page.get_by_role("button", name="40m")).to_have_count(0)
    press(page, "3500", "1800", "800")
    retype(page, "1800, Power", "50")
    rows = saved(page)[1:]
    assert column(rows, "name") == [f"Sector {n} · {band}" for n in (1, 2, 3) for band in ("5G 3500", "1800")]
    assert column(rows, "power_w") == [None, 50] * 3
    assert [bool(each) for each in column(rows, "eirp_w")] == [True, False] * 3
    assert set(column(rows, "height_m")) == {33}
    assert "typical_eirp" in rows[1]["properties"]["assumed"]  # until its gain is given too
    retype(page, "1800, Gain", "17")
    assert "typical_eirp" not in saved(page)[-1]["properties"]["assumed"]

    page.get_by_label("Same bands on every sector").uncheck()
    retype(page, "1800, Power", "5")
    retype(page, "Azimuth", "120")
    retype(page, "Name", "North")
    page.get_by_role("button", name="Remove this band").first.click()
    rows = saved(page)[1:]
    assert column(rows, "power_w") == [5, None, 50, None, 50]
    expect(page.locator("#items li")).to_contain_text(["North · 120°", "Sector 2 · 120°", "Sector 3 · 240°"])
    page.get_by_label("Same bands on every sector").check()
    assert column(saved(page)[1:], "name") == ["North · 1800", "Sector 2 · 1800", "Sector 3 · 1800"]
    page.keyboard.press("Control+z")
    assert saved(page)[1:] == rows


def test_a_files_rows_are_found_as_sectors_and_each_counts(edit, saved):
    rows = [
        point(
            site="S",
            antenna=f"{azimuth_deg}/{band}",
            azimuth_deg=azimuth_deg,
            height_m=20,
            frequency_mhz=band,
            PIRE="620 W",
        )
        for azimuth_deg in (0, 180)
        for band in (2100, 2600)
    ]
    page = edit(*rows)
    expect(page.locator("#items li")).to_have_count(2)
    expect(page.locator(".reach b").first).to_have_text(re.compile(r"6\.[45]\sm"))  # √(60 × 4 × 620) / 61
    page.locator("#items button").last.click()
    expect(page.get_by_label("Same bands on every sector")).not_to_be_checked()
    retype(page, "Height", "25")
    assert column(saved(page), "height_m") == [20, 20, 25, 25]
    press(page, "Duplicate")
    expect(page.locator(".reach small").first).to_contain_text("3.2")
    assert len(set(column(saved(page), "antenna"))) == 6
    press(page, "Delete")
    page.locator("#items button").last.click()
    page.keyboard.down("Shift")
    drag(page, centre(page, ".dot.selected"), 80, 0)
    page.keyboard.up("Shift")
    spots = [tuple(each["geometry"]["coordinates"]) for each in saved(page)]
    assert spots[0] == spots[1] != spots[2] == spots[3]


def test_a_typed_band_brings_its_own_typical_values_and_faults_show_in_their_cell(edit, saved):
    page = edit()
    put(page, "Active 5G panel")
    retype(page, "EIRP", "900")
    retype(page, "Band 1", "LTE 800")
    (row,) = (each["properties"] for each in saved(page))
    assert (row["name"], row["eirp_w"], row["beamwidth_deg"]) == ("Sector 1 · LTE 800", 900, 65)
    assert "steering_deg" not in row
    retype(page, "LTE 800, Gain", "big")
    expect(page.get_by_label("LTE 800, Gain")).to_have_attribute("aria-invalid", "true")
    expect(page.locator(".bands .error")).to_contain_text("LTE 800")


def test_a_pasted_table_waits_for_its_units_and_follows_merged_cells(edit, saved):
    page = edit()
    press(page, "Paste a table")
    name = AWKWARD_NAMES[2].replace('"', "")
    paste(
        page,
        f"Operator\tAzimuth\tHeight\tSystem\tBand\tEIRP\n{name}\t10\t25\t4G\t800\t33\n\t\t\t4G\t1800\t35\nB\t\t12\t3G\t900\t20",
    )
    expect(page.locator("#paste-error")).to_contain_text("in which unit")
    expect(page.locator("#paste-accept")).to_be_disabled()
    page.locator("#pasted").get_by_label("EIRP").select_option(label="EIRP (dBW)")
    put(page, "Put it on the map")
    rows = saved(page)
    assert column(rows, "name") == [f"{name} · 4G 800", f"{name} · 4G 1800", "B · 3G 900"]
    assert column(rows, "eirp_w") == ["33 dBW", "35 dBW", "20 dBW"]
    assert column(rows, "azimuth_deg") == [10, 10, None]  # the last has a height of its own, so it is all round
    expect(settled(page).locator("#faults li, img[src=x]")).to_have_count(0)


def test_a_table_that_is_cancelled_while_the_server_reads_it_is_dropped(edit, saved):
    page = edit()
    put(page, "Multi-band site")
    before = saved(page)
    press(page, "Paste rows…")
    paste(page, "Azimuth\tBand\tEIRP (W)\n30\t800\t2000\n")
    with held(page, "bands"):
        press(page, "Replace the rows")
        page.locator("#paste-cancel").click()
    assert saved(page) == before


def test_a_table_with_azimuths_takes_the_place_of_a_preset(edit, saved):
    page = edit()
    put(page, "Multi-band site")
    retype(page, "Height", "31")
    press(page, "Paste rows…")
    paste(page, "Azimuth\tBand\tEIRP (W)\n30\t800\t2000\n210\t800\t1500\n")
    press(page, "Replace the rows")
    expect(page.locator("#items li")).to_have_text(["Sector 1 · 30°", "Sector 2 · 210°"])
    rows = saved(page)
    assert (column(rows, "height_m"), column(rows, "eirp_w")) == ([31, 31], [2000, 1500])


def test_typical_values_are_offered_to_a_register_with_no_powers(edit):
    page = edit(point(system="LTE 800", azimuth_deg=0, height_m=30))
    expect(page.locator("#faults")).to_contain_text("no power")
    page.get_by_label("Typical values").check()
    expect(page.locator("#cautions")).to_contain_text("typical values")
    expect(page.locator("#command")).to_contain_text("--typical")
