"""view3d.html in headless Chromium, which draws WebGL in software."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import math

import pytest
from browser import browser, visit  # noqa: F401
from build import AWKWARD_NAMES, point, polygon, reaching, save
from playwright.sync_api import expect

import rnimap

expect.set_options(timeout=30_000)
NAME = '<b>x</b> &amp; <a href="a">'


@pytest.fixture(scope="module")
def page_file(tmp_path_factory):
    """A ball over a house, among places with awkward names. It is in French."""
    folder = tmp_path_factory.mktemp("view3d")
    house = polygon([(-6, -6), (6, -6), (6, 6), (-6, 6)], name=AWKWARD_NAMES[2], height_m=8, radiating=False, site="a")
    sites = save(folder, point(site="a", name=NAME, height_m=14, **reaching(5)), house)
    spots = [point(12 - 8 * row, 12, name=name, height_m=20) for row, name in enumerate(AWKWARD_NAMES)]
    result = rnimap.compute_zones(sites, levels="public", places=save(folder, *spots, name="places.geojson"))
    result.write(folder, "3d", lang="fr")
    return folder / "view3d.html"


def ready(page):
    page.wait_for_selector("body[data-ready]", timeout=90_000)
    return page


def camera(page):
    """How far it is from what it looks at, and in which direction."""
    found = page.evaluate("document.getElementById('view').layout.scene.camera")
    east, north, up = (found["eye"][axis] - found["center"][axis] for axis in "xyz")
    return math.hypot(east, north, up), math.atan2(east, north)


def test_pointing_names_things_as_text_and_a_level_can_be_switched_off(visit, page_file):
    page = ready(visit(page_file, (900, 500)))
    pointed, box = page.locator("#pointed"), page.locator("#view").bounding_box()
    page.locator("#view").get_by_text(NAME[:20]).hover(force=True)
    expect(pointed.locator("h3")).to_have_text(NAME)
    expect(pointed).to_contain_text("100\u00a0MHz")
    page.locator("#view").get_by_text(AWKWARD_NAMES[0]).hover(force=True)
    expect(pointed).to_contain_text("hors zone")

    page.get_by_role("button", name="Dessus").click()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    page.mouse.move(x + 20, y + 20, steps=2)
    expect(pointed).to_contain_text("au-dessus du sol")
    page.get_by_role("checkbox", name="Public").uncheck()
    page.mouse.move(x - 20, y + 20, steps=2)
    expect(pointed.locator("h3")).to_have_text(AWKWARD_NAMES[2])
    expect(pointed).to_contain_text("V/m")


def test_fingers_turn_zoom_and_point(visit, page_file):
    page = ready(visit(page_file, (390, 700), has_touch=True))
    screen = page.context.new_cdp_session(page)

    def touch(*steps):
        for kind, fingers in zip(["Start"] + ["Move"] * (len(steps) - 1) + ["End"], [*steps, []], strict=True):
            points = [{"x": x, "y": y, "id": number} for number, (x, y) in enumerate(fingers)]
            screen.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        page.evaluate("new Promise((resolve) => requestAnimationFrame(() => requestAnimationFrame(resolve)))")

    touch([(195, page.locator("#view").bounding_box()["height"] / 2 + 45)])
    expect(page.locator("#pointed h3")).to_have_text(AWKWARD_NAMES[2])
    first_distance, first_bearing = camera(page)
    touch([(100, 400)], [(130, 400)], [(180, 400)])
    _, bearing = camera(page)
    assert abs(bearing - first_bearing) > 0.1
    touch([(150, 400), (250, 400)], [(125, 400), (275, 400)], [(100, 400), (300, 400)])
    assert camera(page) == pytest.approx((first_distance / 2, bearing), abs=0.05)


def test_a_browser_without_webgl_is_told(visit, page_file):
    page = visit("about:blank")
    page.add_init_script("HTMLCanvasElement.prototype.getContext = () => null")
    page.goto(page_file.as_uri())
    expect(page.get_by_role("alert")).to_contain_text("WebGL est absent")
    expect(page.locator("#levels")).to_contain_text("au-dessus du sol")
