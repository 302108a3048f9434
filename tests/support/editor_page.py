"""Fixtures and gestures for the editor in headless Chromium."""

import json
import re
import threading
from contextlib import contextmanager

import pytest
from build import GEOD, save
from playwright.sync_api import expect

from rnimap.editor.routes import EditorSetup
from rnimap.editor.server import open_server
from rnimap.fetch.services import Services

ZONE = '.leaflet-zones-pane path[stroke="#d9480f"]'
expect.set_options(timeout=20_000)


@pytest.fixture
def edit(visit, services, tmp_path):
    """Opens the editor on sites.geojson and places.geojson, with these features or in an empty folder."""
    servers = []

    def edit(*features, places=(), buildings=(), tiles=("none",), lang="en", size=(1366, 768), setup=None, **device):
        for name, given in (("sites.geojson", features), ("places.geojson", places)):
            if given:
                save(tmp_path, *given, name=name)
        started = EditorSetup(
            tmp_path / "sites.geojson",
            tmp_path / "places.geojson",
            buildings,
            tiles,
            lang,
            services=Services.at(services.url),
            **setup or {},
        )
        server, url = open_server(started, 0)
        servers.append(server)
        threading.Thread(target=server.serve_forever, args=(0.05,), daemon=True).start()
        page = visit(url, size, online=True, **device)
        page.wait_for_selector("body[data-ready]")
        page.stop_server = server.shutdown
        return settled(page)

    yield edit
    for server in servers:
        server.shutdown()


@pytest.fixture
def saved(tmp_path):
    def saved(page, name="sites.geojson"):
        page.keyboard.press("Control+s")
        expect(page.locator("#saved")).to_have_text(re.compile("^(Saved|Enregistré)$"))
        return json.loads((tmp_path / name).read_text("utf-8"))["features"]

    return saved


def settled(page):
    page.wait_for_selector('body:not([data-result="stale"], [data-result="partial"])')
    return page


@contextmanager
def held(page, path):
    """Keeps back the request to this path until the block ends, and then lets the page take in the reply."""
    routes = []
    page.route(f"**/{path}?*", lambda route: routes.append(route))
    with page.expect_request(f"**/{path}?*"):
        yield
    while not routes:
        page.wait_for_timeout(10)
    with page.expect_request_finished(lambda request: request == routes[0].request):
        routes[0].continue_()
    page.unroute(f"**/{path}?*")
    page.wait_for_timeout(300)  # a reply that is rightly ignored leaves no sign to wait for


def centre(page, selector):
    box = page.locator(selector).first.bounding_box()
    return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2


def drag(page, start, right, down):
    page.mouse.move(*start)
    page.mouse.down()
    page.mouse.move(start[0] + right, start[1] + down, steps=5)
    page.mouse.up()


def retype(page, label, text):
    page.get_by_label(label).first.click()
    page.keyboard.press("Control+a")
    page.keyboard.type(text)
    page.keyboard.press("Enter")


def choose(page, name):
    page.locator("#items").get_by_role("button", name=name).first.click()


def measured(one, other):
    """Bearing and length."""
    azimuth_deg, _, length_m = GEOD.inv(*one[:2], *other[:2])
    return azimuth_deg % 360, length_m


def paste(page, text):
    """Through the real clipboard, into whatever has the focus."""
    page.context.grant_permissions(["clipboard-read", "clipboard-write"])
    page.evaluate("(text) => navigator.clipboard.writeText(text)", text)
    page.keyboard.press("Control+v")


def press(page, *names):
    for name in names:
        page.get_by_role("button", name=name, exact=True).click()


def wait_for_tool(page):
    """A pasted table is ready to be put down only once the server has read it."""
    page.wait_for_selector("#map.drawing")


def put(page, tool):
    press(page, tool)
    wait_for_tool(page)
    page.mouse.click(*centre(page, "#map"))
