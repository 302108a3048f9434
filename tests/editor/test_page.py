"""The editor in headless Chromium, with real mouse, touch and keyboard events."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import json
import re

import pytest
from browser import browser, tile_server, visit  # noqa: F401
from build import AWKWARD_NAMES, PARIS, line, point, polygon, reaching, run, save
from editor_page import ZONE, centre, choose, drag, edit, held, measured, retype, saved, settled  # noqa: F401
from playwright.sync_api import expect
from services import GEOCODER, PHOTON, WFS, WMS, Reply, address, house, services  # noqa: F401


def test_from_an_empty_folder_to_a_verdict_that_the_command_line_shares(edit, saved, tmp_path):
    page, check = edit(), ("check", tmp_path / "sites.geojson", "--places", tmp_path / "places.geojson", "--json")
    retype(page, "Address, coordinates, map link or locator", "48.85, 2.35")
    expect(page.locator("#map")).to_be_focused()
    x, y = centre(page, "#map")
    page.get_by_role("button", name="Dipole").click()
    page.mouse.click(x, y)
    page.get_by_role("button", name="Place", exact=True).click()
    for right, down in ((10, 15), (200, 15), (200, 150)):
        page.mouse.click(x + right, y + down)
    page.mouse.dblclick(x + 10, y + 150)
    retype(page, "Name", "Neighbour")
    expect(page.locator("#verdicts")).to_contain_text("Neighbour · Inside")
    assert list(tmp_path.iterdir()) == []
    saved(page)
    run(*check, status=1)

    drag(page, (x, y), -150, -100)
    expect(page.locator("#verdicts")).to_contain_text("Neighbour · Clear")
    expect(page.locator(".place-name .clear")).to_have_text("✓ Neighbour")
    (wire,) = saved(page)
    assert measured(*wire["geometry"]["coordinates"]) == pytest.approx((90, 10.1), abs=0.002)
    assert measured(PARIS, wire["geometry"]["coordinates"][1])[1] < 30
    verdict = json.loads(run(*check).stdout)[0]
    shown_v_m = float(re.search(r"([\d.]+)\sV/m", settled(page).inner_text("#verdicts"))[1])
    assert (verdict["name"], verdict["inside"]) == ("Neighbour", False)
    assert 0 <= shown_v_m - verdict["field_v_m"] < 0.1


def test_defaults_are_marked_until_typed_or_confirmed(edit, saved):
    page = edit()
    page.get_by_role("button", name="Vertical").click()
    page.mouse.click(*centre(page, "#map"))
    expect(page.locator("#cautions")).to_contain_text("default values")
    retype(page, "Power", "0,5 kW")
    for chip in ("40m", "10m", "CW"):
        page.get_by_role("button", name=chip, exact=True).click()
    expect(page.locator(".field.default label")).to_have_text(["Height (m)", "Gain (dBi)", "From a height of (m)"])
    properties = saved(page)[0]["properties"]
    assert [properties[name] for name in ("power_w", "frequency_mhz", "duty")] == ["0,5 kW", "20m; 40m; 10m", "CW"]
    assert properties["assumed"] == "gain_dbi, base_height_m, height_m"
    page.get_by_role("button", name="Confirm").click()
    expect(settled(page).locator("#cautions")).not_to_contain_text("default values")
    assert "assumed" not in saved(page)[0]["properties"]


def test_a_stale_or_failed_result_never_looks_current(edit):
    page, held = edit(point(name="Mine", height_m=5, **reaching(10)), places=[point(20, 0, name="Yard")]), []
    choose(page, "Mine")
    expect(page.locator("#verdicts .mark")).to_be_visible()
    expect(page.locator('figure[aria-busy="false"] svg')).to_be_visible()
    page.route("**/zones?*", lambda route: held.append(route))
    page.get_by_label("EIRP (W)").press("End")
    page.keyboard.type("x")
    expect(page.locator("#working")).to_be_visible()
    expect(page.locator("#profile")).to_have_css("filter", "grayscale(1)")
    expect(page.locator(".mark:visible")).to_have_count(0)
    expect(page.locator(".leaflet-zones-pane")).to_have_css("filter", "grayscale(1)")
    held[0].continue_()
    expect(page.locator("#field-eirp_w-error")).not_to_be_empty()
    expect(page.locator(f"{ZONE}, .clear, #side svg:visible")).to_have_count(0)
    expect(page.get_by_role("button", name="Report")).to_be_disabled()
    page.unroute("**/zones?*")
    page.keyboard.press("Backspace")
    expect(page.locator("#verdicts")).to_contain_text("Clear")


def test_exact_shapes_vertices_and_history(edit, saved):
    page = edit(line([(0, 0), (20, 0)], name="Wire", power_w=100, height_m=[4, 10]))
    choose(page, "Wire")
    retype(page, "Length in plan", "100 ft")
    expect(page.get_by_label("Length in plan")).to_have_value("30.48")
    page.get_by_label("Bearing").fill("45°")  # saving takes it, without Enter
    straight = saved(page)
    assert measured(*straight[0]["geometry"]["coordinates"]) == pytest.approx((45, 30.48), abs=0.001)
    page.get_by_role("button", name="Show all").click()
    drag(page, centre(page, ".handle.split"), 60, 40)
    expect(page.get_by_label("Height (m)", exact=True)).to_have_value("4; 7; 10")
    retype(page, "Height here", "12")
    expect(page.get_by_label("Height (m)", exact=True)).to_have_value("4; 12; 10")
    bent = saved(page)
    assert len(bent[0]["geometry"]["coordinates"]) == 3
    page.mouse.click(*centre(page, '[data-handle="vertex-0-1"]'))
    page.keyboard.press("Delete")
    assert saved(page) == straight
    page.keyboard.press("Control+z")
    assert saved(page) == bent
    for key in ("Control+z", "Control+z", "Control+y", "Control+Shift+z"):
        page.keyboard.press(key)
    expect(page.locator("#saved")).to_have_text("Saved")


def test_anchors_and_azimuths_are_dragged(edit, saved):
    guys = {"guy_count": 3, "guy_radius_m": "30 ft"}
    page = edit(point(name="Mast", power_w=100, height_m=20, azimuth_deg=180, **guys))
    choose(page, "Mast")
    (x, y), (_, anchor_y) = centre(page, ".dot"), centre(page, '[data-handle="anchor-0"]')
    drag(page, (x, anchor_y), (y - anchor_y) / 2, y - anchor_y)
    drag(page, centre(page, ".handle.turn"), -56, -56)
    properties = saved(page)[0]["properties"]
    assert properties["guy_radius_m"] == pytest.approx(30 * 0.3048 / 2, abs=0.15)
    assert (properties["guy_azimuth_deg"], properties["azimuth_deg"]) == pytest.approx((90, 270), abs=2)


def test_an_antenna_of_several_elements_is_edited_in_its_own_spelling(edit, saved):
    radio = {"site": "S", "antenne": "A", "Puissance (kW)": 1, "frequency_mhz": 100, "gain_dbi": 0}
    page = edit(line([(0, 0), (5, 0)], nom="Left", **radio), line([(0, 0), (-5, 0)], nom="Right", **radio))
    choose(page, "Left")
    retype(page, "Power (kW)", "2")
    expect(page.locator(".reach b").first).to_have_text(re.compile(r"12\.[45]\sm"))  # √(60 × 2000) / 28
    page.get_by_role("button", name="Duplicate").click()
    properties = [each["properties"] for each in saved(page)]
    assert [(each["antenne"], each["Puissance (kW)"]) for each in properties] == [("A", 2)] * 2 + [("A 2", 2)] * 2
    page.get_by_label("emit one at a time").check()
    assert {each["properties"]["transmitter"] for each in saved(page)} == {"TX"}
    page.get_by_role("button", name="Delete").click()
    assert len(saved(page)) == 3


def test_a_band_is_edited_where_it_counts_and_kept_where_it_is_a_label(edit, saved):
    page = edit(
        point(name="Ham", power_w=9, bande="40m"), point(9, name="Cell", power_w=9, frequency_mhz=800, band="B20")
    )
    choose(page, "Ham")
    page.get_by_role("button", name="20m").first.click()
    choose(page, "Cell")
    retype(page, "Bands or frequencies", "806")
    assert [each["properties"] for each in saved(page)] == [
        {"name": "Ham", "power_w": 9, "bande": "40m; 20m"},
        {"name": "Cell", "power_w": 9, "frequency_mhz": 806, "band": "B20"},
    ]


def test_switches_and_the_field_at_a_click(edit):
    page = edit(point(height_m=30, **reaching(10)), places=[polygon([(-30, -30), (30, -30), (0, 30)], name="Park")])
    zone = page.locator(ZONE).bounding_box()
    page.mouse.click(zone["x"] + zone["width"] * 0.7, zone["y"] + zone["height"] / 2)  # in the place, 4 m from the mast
    expect(page.locator(".details h3")).to_have_text(re.compile(r"Up to (6[6-9]|7[0-4])\.\d\sV/m"))
    page.get_by_label("Limits").select_option("fcc")
    expect(page.locator(".details")).to_have_count(0)
    expect(page.locator(".reach b").first).to_have_text(re.compile(r"10\.[23]\sm"))  # 27.5 V/m in place of 28
    page.locator("#choices").get_by_label("People up to").fill("2")
    expect(page.locator("#verdicts")).to_contain_text("Park · Clear")
    expect(page.locator(".reach").first).to_contain_text(re.compile(r"17\.[78]\sm"))


def test_buildings_are_switched_and_put_people_on_their_roofs(edit, tmp_path):
    flats = save(tmp_path, polygon([(4, -9), (20, -9), (20, 9), (4, 9)], name="Flats", height=28), name="b.geojson")
    page = edit(point(height_m=30, **reaching(10)), buildings=(flats,))
    page.locator("#choices").get_by_label("People up to").fill("2")
    expect(page.locator('#building-key[aria-busy="false"]')).to_contain_text(re.compile(r"Flats · Up to 7[01]\.\d"))
    expect(page.locator(f".leaflet-buildings-pane path, {ZONE}")).to_have_count(2)
    page.get_by_label("Buildings").uncheck()
    expect(page.locator(".reach").first).to_contain_text("clearance")
    expect(page.locator(f".leaflet-buildings-pane path, {ZONE}, #building-key:visible")).to_have_count(0)


def test_by_keyboard_alone(edit, saved):
    page = edit()

    def tab_to(selector, key="Tab"):
        for _ in range(80):
            page.keyboard.press(key)
            if page.evaluate("(selector) => document.activeElement.matches(selector)", selector):
                return
        pytest.fail(f"Tab never reaches {selector}")

    tab_to("[data-tool=wire]")
    for key in ("Enter", "Enter", "ArrowRight"):
        page.keyboard.press(key)
    expect(page.locator("#hint b")).not_to_be_empty()
    page.wait_for_selector(".leaflet-map-pane:not(.leaflet-pan-anim)", state="attached")
    page.keyboard.press("Enter")
    page.keyboard.press("Enter")
    before = saved(page)[0]["geometry"]["coordinates"]
    assert measured(*before)[0] == pytest.approx(90, abs=1)
    tab_to('[data-handle="vertex-0-1"]')
    for key in ("Shift+ArrowUp", "ArrowUp"):
        page.keyboard.press(key)
    after = saved(page)[0]["geometry"]["coordinates"]
    assert after[0] == before[0]
    assert measured(before[1], after[1])[1] == pytest.approx(measured(*before)[1] * 36 / 40, rel=0.03)
    settled(page)
    tab_to("#map", "Shift+Tab")
    page.keyboard.press("Enter")
    expect(page.locator(".details h3")).to_contain_text("Up to")
    page.keyboard.press("Escape")
    expect(page.locator(".details")).to_have_count(0)


def test_a_tablet_in_french_by_touch(edit, saved, tile_server):
    page = edit(lang="fr", tiles=(tile_server("good"),), size=(768, 1024), has_touch=True)
    x, y = centre(page, "#map")
    page.get_by_role("button", name="Trois secteurs").tap()
    page.touchscreen.tap(x, y)
    expect(page.locator(".reach b").first).to_have_text(re.compile(r"\d+,\d\sm"))
    expect(page.locator("img.leaflet-tile-loaded").first).to_be_attached()
    before, touch = saved(page), page.context.new_cdp_session(page)
    for kind, points in (("touchStart", [x]), ("touchMove", [x + 40]), ("touchMove", [x + 100]), ("touchEnd", [])):
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": [{"x": at, "y": y} for at in points]})
    expect(page.locator("#saved")).to_have_text("Non enregistré")
    assert centre(page, ".dot") == pytest.approx((x + 100, y), abs=2)
    assert page.evaluate("[document.documentElement.scrollWidth, document.documentElement.scrollHeight]") == [768, 1024]
    page.get_by_role("button", name="English").tap()
    expect(page.locator("#saved")).to_have_text("Unsaved changes")
    positions = {tuple(each["geometry"]["coordinates"]) for each in saved(page)}
    assert len(positions) == 1
    assert measured(before[0]["geometry"]["coordinates"], positions.pop())[0] == pytest.approx(90, abs=1)


def test_work_survives_a_change_on_disk_a_closing_tab_and_a_stopped_server(edit, saved, tmp_path):
    page = edit(point(name="Mine", power_w=100))
    choose(page, "Mine")
    retype(page, "Power", "5")
    theirs = save(tmp_path, point(name="Theirs", power_w=1)).read_bytes()
    expect(page.locator("#alert")).to_contain_text("changed on disk")
    page.get_by_role("button", name="Save").click()
    expect(page.locator("#alert")).to_contain_text("Not saved")
    assert (tmp_path / "sites.geojson").read_bytes() == theirs
    page.get_by_role("button", name="Load the file again").click()
    expect(page.locator("#items")).to_have_text("Theirs")
    page.get_by_role("button", name="Undo").click()
    with page.expect_download() as download:
        page.get_by_role("button", name="Sign").click()
    assert "Mine" in download.value.path().read_text("utf-8")
    page.stop_server()
    with page.expect_download() as download:
        page.get_by_role("button", name="Download my version").click()
    assert json.loads(download.value.path().read_text())["features"][0]["properties"] == {"name": "Mine", "power_w": 5}
    with page.expect_event("dialog") as asked:
        page.close(run_before_unload=True)
    assert asked.value.type == "beforeunload"
    asked.value.dismiss()


def test_names_stay_text_and_odd_features_stay_in_the_file(edit, saved):
    sites = [
        point(9 * n, 0, site=name, name=name, power_w=1, height_m=3, **{name: 1})
        for n, name in enumerate(AWKWARD_NAMES)
    ]
    page = edit(*sites, places=[point(9 * n, 9, name=name) for n, name in enumerate(AWKWARD_NAMES)])
    for number, name in enumerate(AWKWARD_NAMES):
        page.locator("#items button").nth(number).click()
        expect(page.get_by_label("Name", exact=True)).to_have_value(name)
        expect(page.locator("#site-name")).to_have_value(name)
    assert page.locator("#verdicts .as-typed").all_text_contents() == AWKWARD_NAMES
    assert page.locator("img[src=x]").count() == 0

    odd = [None, "text", {"type": "Feature", "properties": None, "geometry": {"type": "Polygon", "coordinates": [7]}}]
    page = edit(point(name="Sound", power_w=1), *odd)
    expect(page.locator("#items .faulty")).to_have_count(3)
    choose(page, "Sound")
    retype(page, "Power", "2")
    assert saved(page)[1:] == odd


def test_an_address_is_sent_only_on_enter_and_to_the_service_that_is_named(edit, services, saved):
    services.addresses[PHOTON] = [address(PARIS, type="house", housenumber="5", street="Rue Haute", city="Paris")]
    services.addresses[GEOCODER] = [address([2.36, 48.86], label=name) for name in AWKWARD_NAMES]
    page = edit()
    expect(page.locator("#locate-notice")).to_contain_text("Photon (127.0.0.1")
    retype(page, "Address", "10, 10")
    page.get_by_label("Address").fill("")
    page.get_by_label("Address").press_sequentially("5 rue Haute", delay=30)
    assert services.requests == []
    page.keyboard.press("Enter")
    page.get_by_role("button", name="5 Rue Haute, Paris").click()
    page.get_by_role("button", name="Vertical").click()
    page.mouse.click(*centre(page, "#map"))
    assert measured(PARIS, saved(page)[0]["geometry"]["coordinates"])[1] < 1

    expect(page.locator("#locate-notice")).to_contain_text("IGN (127.0.0.1")
    retype(page, "Address", "mairie")
    expect(page.locator("#matches .as-typed")).to_have_text(AWKWARD_NAMES)
    page.get_by_role("button", name="Search the whole world").click()
    expect(page.locator("#matches")).to_contain_text("© OpenStreetMap")
    asked = [(request.path, request.values["q"]) for request in services.requests]
    assert asked == [(PHOTON, "5 rue Haute"), (GEOCODER, "mairie"), (PHOTON, "mairie")]


def test_a_late_position_does_not_interrupt_the_next_search(edit):
    page = edit()
    with held(page, "spot"):
        retype(page, "Address", "10, 10")
        page.get_by_label("Address").fill("5 rue")
    expect(page.get_by_label("Address")).to_be_focused()


def test_one_button_gets_the_buildings_and_the_ground(edit, services):
    services.houses = [house(0, 12, height_m=20)]
    services.spoil(WMS, lambda _: Reply(b"II*"), only=[0])
    page = edit(point(height_m=20, **reaching(10)))
    page.locator('[data-choice="height"]').fill("2")
    expect(page.locator("#fetch-notice")).to_contain_text("position to IGN (127.0.0.1")
    expect(settled(page).locator(ZONE)).to_have_count(0)
    assert services.requests == []
    page.get_by_role("button", name="Get buildings and ground").click()
    expect(page.locator("#fetch-outcome")).to_contain_text("Nothing was written")
    page.get_by_role("button", name="Get buildings and ground").click()
    expect(page.locator("#fetch-outcome")).to_contain_text("Saved 1 building in sites-buildings.gpkg")
    expect(page.locator(ZONE)).to_have_count(1)  # on the neighbour's roof
    expect(page.locator(".leaflet-control-attribution")).to_contain_text("© IGN, BD TOPO")
    expect(page.locator("#building-key")).to_be_visible()
    expect(page.locator("#command")).to_contain_text("sites-terrain.tif")
    page.get_by_label("Ground", exact=True).uncheck()
    expect(page.locator("#command")).not_to_contain_text("--terrain")
    assert len(services.asked(WFS)) == 2


def test_the_3d_view_opens_for_the_drawing_as_it_stands(edit):
    page = edit(point(**reaching(3), height_m=10, name="Whip"))
    page.select_option('[data-choice="limits"]', "fcc")
    with settled(page).context.expect_page() as opened:
        page.click("#open-3d")
    opened.value.wait_for_selector("body[data-ready]", timeout=90_000)
    expect(opened.value.locator("#view").get_by_text("Whip")).to_be_visible()
    expect(opened.value.locator("#panel header")).to_contain_text("United States")
