"""Fixtures for headless Chromium. Only servers of the tests' own, on loopback, can be reached."""

import base64
import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from build import tool
from playwright.sync_api import sync_playwright

PUBLIC_ZONE = 'path.leaflet-interactive[stroke="#d9480f"]'
PIXEL = base64.b64decode("R0lGODlhAQABAIAAAP///wAAACH5BAAAAAAALAAAAAABAAEAAAICRAEAOw==")


@pytest.fixture(scope="module")
def browser():
    executable = tool("chromium", "chromium-browser", "google-chrome")
    with sync_playwright() as playwright:
        no_network = ["--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"]
        software_webgl = ["--enable-unsafe-swiftshader"]
        yield playwright.chromium.launch(executable_path=executable, args=no_network + software_webgl)


@pytest.fixture
def visit(browser):
    """Opens a file or an address. Any script error, or console error but a failed request's, fails the test."""
    errors, contexts = [], []

    def visit(target, size=(1200, 800), online=False, **device):
        viewport = {"width": size[0], "height": size[1]}
        contexts.append(browser.new_context(viewport=viewport, offline=not online, **device))
        contexts[-1].route(re.compile(r"^https?://(?!127\.0\.0\.1)"), lambda route: route.abort())
        page = contexts[-1].new_page()
        page.on("pageerror", errors.append)
        page.on(
            "console",
            lambda message: (
                message.type == "error"
                and not (online and "Failed to load" in message.text)
                and errors.append(message.text)
            ),
        )
        page.goto(target if isinstance(target, str) else target.as_uri())
        return page

    yield visit
    for context in contexts:
        context.close()
    assert errors == []


@pytest.fixture
def tile_server():
    class Tiles(BaseHTTPRequestHandler):
        def do_GET(self):
            works = self.path.startswith("/good/")
            self.send_response(200 if works else 403)
            self.end_headers()
            self.wfile.write(PIXEL * works)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Tiles) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield lambda name: f"http://127.0.0.1:{server.server_port}/{name}/{{z}}/{{x}}/{{y}}.png"
        server.shutdown()
