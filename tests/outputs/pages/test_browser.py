"""The pages in headless Chromium, opened from disk."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import re

import folium
import pytest
from browser import PUBLIC_ZONE, browser, tile_server, visit  # noqa: F401
from build import AWKWARD_NAMES, DATA, PARIS, at, point, polygon, reaching, run, save
from playwright.sync_api import expect

from rnimap.outputs.styles import FIELD_CLASSES


@pytest.fixture
def show(visit, tmp_path):
    def show(source, *options, **how):
        path = save(tmp_path, *source) if isinstance(source, list) else source
        run("zones", path, "-o", tmp_path / "out", "--format", "html", *options)
        page = visit(tmp_path / "out/map.html", **how)
        page.wait_for_selector("body[data-ready]")
        return page

    return show


def outline(page):
    """The box round the public zone's own path, without its stroke."""
    return page.evaluate(
        """(selector) => {
            const boxes = [...document.querySelectorAll(selector)].map((path) => path.getBoundingClientRect());
            const left = Math.min(...boxes.map((box) => box.left)), right = Math.max(...boxes.map((box) => box.right));
            return { left, right, middle: (boxes[0].top + boxes[0].bottom) / 2 };
        }""",
        PUBLIC_ZONE,
    )


def test_village_offline_with_switches_search_and_popups(show):
    page = show(DATA / "sites.geojson", "--places", DATA / "places.geojson")
    expect(page.locator("#tile-notice")).to_contain_text("metric grid")
    expect(page.locator(".place-name .inside")).to_have_count(2)
    expect(page.locator(PUBLIC_ZONE)).to_have_count(5)
    page.get_by_label("Public").uncheck()
    expect(page.locator(PUBLIC_ZONE)).to_have_count(0)
    page.get_by_label("Public").check()
    page.get_by_label("Guy wire").uncheck()
    expect(page.locator('.folium-map path[stroke="#343a40"]')).to_have_count(0)
    page.fill("#search", "chateau")
    page.locator("#site-list button").click()
    for text in ("FM 94.3", "1640", "28", "11.3"):
        expect(page.locator(".details")).to_contain_text(text)


@pytest.mark.parametrize(
    ("origin", "distance_m"), [(PARIS, 0.08), ((18.95, 69.65), 400), ((180, -17), 20), ((0, -90), 20)]
)
def test_map_opens_on_the_zone_and_the_ruler_measures_it(show, origin, distance_m):
    page = show([point(origin=origin, **reaching(distance_m))], "--tiles", "none")
    box = outline(page)
    assert 300 < box["right"] - box["left"] < 850
    page.click("#ruler")
    page.mouse.click(box["left"], box["middle"])
    page.mouse.click(box["right"], box["middle"])
    number, unit = page.inner_text("#ruler-reading").split()
    assert float(number) * {"cm": 0.01, "m": 1}[unit] == pytest.approx(2 * distance_m, rel=0.025)
    page.keyboard.press("Escape")
    page.mouse.click(box["left"] + 30, box["middle"] + 5)
    expect(page.locator(".details")).to_contain_text("Public zone")


def test_names_appear_exactly_as_typed(show):
    page = show(
        [point(90 * n, 0, site=name, name=name, power_w=1, **{name: name}) for n, name in enumerate(AWKWARD_NAMES)]
    )
    assert page.locator("#site-list .as-typed").all_text_contents() == AWKWARD_NAMES
    for number, name in enumerate(AWKWARD_NAMES):
        page.locator("#site-list button").nth(number).click()
        expect(page.locator(".details h3")).to_have_text([name])
        expect(page.locator(".details details dd")).to_have_text([name])
    assert page.locator("img[src=x]").count() == 0


def test_phone_in_french_keeps_a_site_whose_zone_is_overhead(show):
    page = show([point(site="Pylône", **reaching(10.75), height_m=30)], "--lang", "fr", "--height", 2, size=(390, 780))
    assert page.evaluate("document.documentElement.scrollWidth") == 390
    expect(page.locator(".folium-map .site-pin")).to_be_in_viewport()
    page.get_by_role("button", name="Sites et légende").click()
    page.locator("#site-list button").click()
    expect(page.locator(".details")).to_contain_text(re.compile(r"17,2\sm.*10,8\sm"))


def test_places_are_found_and_popups_follow_the_keyboard(show):
    page = show(DATA / "sites.geojson", "--places", DATA / "places.geojson")
    page.fill("#search", "ecole")
    page.keyboard.press("Enter")
    expect(page.locator(".details h3")).to_have_text("École")
    page.keyboard.press("Escape")
    expect(page.locator(".details")).to_have_count(0)
    expect(page.locator("#search")).to_be_focused()
    for name in ("Château d'eau", "Balcon"):
        page.get_by_title(name).focus()
        page.keyboard.press("Enter")
        expect(page.locator(".details h3")).to_have_text(name)
        page.keyboard.press("Escape")
        expect(page.locator(".details")).to_have_count(0)
        expect(page.get_by_title(name)).to_be_focused()


@pytest.mark.parametrize("east_m", [-5, -11])
def test_a_click_in_or_outside_a_zone_gives_coordinates_to_copy(show, east_m):
    page = show([point(**reaching(10))], "--tiles", "none", permissions=["clipboard-read", "clipboard-write"])
    box = outline(page)
    page.mouse.click(box["left"] + (box["right"] - box["left"]) * (10 + east_m) / 20, box["middle"])
    page.get_by_role("button", name="Copy").click()
    expect(page.get_by_role("button", name="Copied")).to_be_visible()
    lat, lon = map(float, page.evaluate("navigator.clipboard.readText()").split(","))
    assert [lon, lat] == pytest.approx(at(east_m, 0), abs=3e-6)


def test_a_threshold_or_a_doubt_is_neither_inside_nor_clear(show, tmp_path):
    places = [
        point(5, 0, name="In"),
        point(0, 30, name="Over"),
        point(0, -90, name="Out"),
        point(3000, 0, name="Who knows"),
    ]
    sites = [point(**reaching(10)), point(3100, 0, power_w="lots")]
    page = show(sites, "--places", save(tmp_path, *places, name="p.geojson"), "--threshold", 6, "--skip-invalid")
    expect(page.locator("#warnings")).to_be_in_viewport()
    labels = page.locator(".place-name span").all()
    assert [label.get_attribute("class").split()[0] for label in labels] == ["inside", "above", "clear", "unsure"]
    expect(page.locator('.leaflet-zones-pane path[fill="#c1121f"]')).to_have_count(1)
    page.locator("#site-list").get_by_text("▲ Over").click()
    expect(page.locator(".details h4")).to_have_text(
        ["Public: Clear", "Occupational: Clear", "6 V/m: May be above the threshold"]
    )
    expect(page.locator(".details .inside")).to_have_count(0)
    page.locator("#site-list").get_by_text("? Who knows").click()
    expect(page.locator(".details h4.unsure")).to_have_count(3)


def house(west_m, name, **properties):
    return polygon([(west_m, -4), (west_m + 8, -4), (west_m + 8, 4), (west_m, 4)], name=name, **properties)


def test_buildings_are_coloured_by_field_found_and_described(show, tmp_path):
    """At the antenna's height, the nearest wall has 280 V/m divided by its distance in metres."""
    houses = [house(140, "Far", height=30), house(8, "Near", height=30), house(25, AWKWARD_NAMES[2])]
    page = show(
        [point(height_m=20, **reaching(10))], "--buildings", save(tmp_path, *houses, name="b.geojson"), "--threshold", 1
    )
    expect(page.locator("#building-key")).to_contain_text("an upper bound, with no shielding")
    fills = [FIELD_CLASSES[1].style.colour, FIELD_CLASSES[3].style.colour, "url(#hatch-c1121f)"]
    far, unknown, near = (page.locator(f'.leaflet-zones-pane path[fill="{fill}"]') for fill in fills)
    assert page.locator("#site-list .as-typed").all_text_contents()[1:] == ["Near", AWKWARD_NAMES[2], "Far"]
    far.click()  # through the threshold's zone
    expect(page.locator(".details")).to_contain_text(
        re.compile(r"FarUp to 2\.[01]\sV/m.*Public: Under the limit.*May be above the threshold")
    )
    expect(page.locator(".details .inside")).to_have_count(0)
    for query, text in (("near", r"Up to 35\.\d\sV/m.*Public: Limit may be exceeded"), ("onerror", "unknown")):
        page.fill("#search", query)
        page.keyboard.press("Enter")
        expect(page.locator(".details").last).to_contain_text(re.compile(text))
    expect(far.or_(unknown).or_(near)).to_have_count(3)
    page.get_by_label("Buildings").uncheck()
    expect(far.or_(unknown).or_(near)).to_have_count(0)


def test_the_map_quotes_no_option(show):
    page = show(DATA / "sites.geojson", "--places", DATA / "places.geojson", "--buildings", DATA / "buildings.geojson")
    texts = [page.text_content("#panel")]
    for row in page.locator("#site-list button").all()[:10]:
        row.click()
        texts.append(page.locator(".details").last.text_content())
    assert re.findall(r"--[a-z-]+", " ".join(texts)) == []


def test_a_popup_starts_with_the_reach_of_the_summed_zone(show):
    page = show([point(site="Four", **reaching(10))] * 4, "--threshold", 7, "--tiles", "none")
    page.locator("#site-list button").click()
    lines = page.locator(".details > p")
    expect(lines.first).to_have_text(re.compile(r"Public: reaches 20\.[0-6]\sm from the structure"))
    expect(lines.nth(2)).to_have_text(re.compile(r"7 V/m: threshold may be passed up to 8[0-2]\.\d\sm away"))
    expect(page.locator(".details table").first).to_contain_text(re.compile(r"This antenna alone.*10\.0\sm"))


def test_labels_fit_a_phone(show, tmp_path):
    name = "A name that is far longer than a phone is wide"
    places = save(tmp_path, point(-40, -150, name=name), point(440, -300, name=name), name="places.geojson")
    sites = [point(400 * n, -60 * n, site=f"{name} {n}", power_w=100) for n in range(2)]
    page = show(sites, "--places", places, "--tiles", "none", size=(360, 740))
    boxes = [label.bounding_box() for label in page.locator(".site-name:visible, .place-name span:visible").all()]
    assert [0 <= box["x"] <= 360 - box["width"] for box in boxes] == [True] * 4


def test_tiles_fall_back_to_the_next_source_then_to_the_grid(show, tile_server):
    page = show([point(power_w=100)], "--tiles", tile_server("refusing"), "--tiles", tile_server("good"), online=True)
    expect(page.locator('img.leaflet-tile-loaded[src*="/good/"]').first).to_be_attached()
    expect(page.locator("#tile-notice")).to_contain_text("is unavailable")
    page = show([point(power_w=100)], "--tiles", tile_server("refusing"), online=True)
    expect(page.locator("#tile-notice")).to_contain_text("metric grid")


def test_usual_backgrounds_all_blocked_end_on_the_grid(show):
    page = show([point(power_w=100)], online=True)
    expect(page.locator("#tile-notice")).to_contain_text("metric grid")
    expect(page.locator("#background")).to_contain_text("IGN aerial")


def test_large_register_is_clustered_and_every_site_can_be_found(show):
    page = show([point(700 * (n % 40), 700 * (n // 40), site=f"N{n}", power_w=100) for n in range(1600)])
    expect(page.locator(".cluster").first).to_be_visible()
    page.fill("#search", "N1599")
    page.keyboard.press("Enter")
    expect(page.locator(".details h3")).to_have_text("N1599")
    page.locator(".leaflet-popup-close-button").click()
    page.mouse.click(840, 620)
    expect(page.locator(".details").last).to_contain_text("zone:")


def test_users_can_add_their_own_folium_layers(visit, compute, tmp_path):
    page_map = compute(point(power_w=100)).to_map(tiles="none")
    folium.CircleMarker(PARIS[::-1], radius=40, color="#00f", fill=True, popup="My note").add_to(page_map)
    page_map.save(tmp_path / "own.html")
    page = visit(tmp_path / "own.html")
    page.wait_for_selector("body[data-ready]")
    own = page.locator('path[stroke="#00f"]')
    own.click(position={"x": 20, "y": 60})  # over the zone, which must not cover it
    expect(page.locator(".leaflet-popup")).to_contain_text("My note")


def test_ordinary_folium_markers_and_controls_work_without_a_network(visit, compute, tmp_path):
    page_map = compute(point(**reaching(30))).to_map(tiles="none")
    group = folium.FeatureGroup("Mine").add_to(page_map)
    folium.Marker(at(10, 10)[::-1], popup="Plain").add_to(group)
    for east_m, colour, font in ((-20, "lightred", "glyphicon"), (-10, "#0a0", "fa")):
        folium.Marker(at(east_m)[::-1], popup=font, icon=folium.Icon(colour, icon="home", prefix=font)).add_to(group)
    folium.GeoJson(point(0, -15, label="Gate"), tooltip=folium.GeoJsonTooltip(["label"])).add_to(page_map)
    folium.LayerControl().add_to(page_map)
    page_map.save(tmp_path / "own.html")
    page = visit(tmp_path / "own.html", online=True)  # the pins' fonts are asked for, and blocked
    page.wait_for_selector("body[data-ready]")

    images = page.locator("img.leaflet-marker-icon, img.leaflet-marker-shadow")
    assert images.evaluate_all("images => images.map(image => image.naturalHeight)") == [41] * 4
    assert page.locator(".folium-pin path").evaluate_all("pins => pins.map(pin => pin.getAttribute('fill'))") == [
        "salmon",
        "#0a0",
    ]
    page.locator(".folium-pin").last.click()
    expect(page.locator(".leaflet-popup")).to_contain_text("fa")
    control = page.locator(".leaflet-control-layers-toggle")
    expect(control).to_have_css("background-image", re.compile("data:image/png"))
    control.hover(force=True)  # it gives way to the list at once
    page.get_by_label("Mine").uncheck()
    expect(page.locator(".folium-pin")).to_have_count(0)


def test_users_can_choose_the_view(visit, compute, tmp_path):
    page_map = compute(point(**reaching(10))).to_map(tiles="none")
    page_map.fit_bounds([at(-200, -200)[::-1], at(200, 200)[::-1]])
    page_map.save(tmp_path / "own.html")
    page = visit(tmp_path / "own.html")
    page.wait_for_selector("body[data-ready]")
    box = outline(page)
    assert box["right"] - box["left"] == pytest.approx(800 * 20 / 400, rel=0.2)


def test_two_maps_show_in_one_notebook(visit, compute, tmp_path):
    cells = [compute(point(site=name, power_w=100)).to_map(tiles="none")._repr_html_() for name in ("One", "Two")]
    (tmp_path / "notebook.html").write_text('<meta charset="utf-8">' + "".join(cells), "utf-8")
    page = visit(tmp_path / "notebook.html")
    for index, name in enumerate(("One", "Two")):
        cell = page.frame_locator("iframe").nth(index)
        expect(cell.locator(PUBLIC_ZONE)).to_have_count(1)
        expect(cell.locator(".site-name")).to_have_text(name)


def test_each_sign_prints_on_one_a4_page(visit, tmp_path):
    path = save(tmp_path, point(name="Long " * 40, power_w=100, frequency_mhz=1.8), point(900, 0, power_w=1))
    run("zones", path, "-o", tmp_path / "out", "--format", "sign", "--format", "report", "--lang", "fr")
    printed = visit(tmp_path / "out/sign.html").pdf(prefer_css_page_size=True)
    assert len(re.findall(rb"/MediaBox \[0 0 59[45]\.\d+ 84[12]\.\d+\]", printed)) == 4  # two sites, two levels
    report = visit(tmp_path / "out/report.html", size=(720, 1000))
    assert report.evaluate("document.documentElement.scrollWidth") == 720
