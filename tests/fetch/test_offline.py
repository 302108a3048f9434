"""Nothing but `fetch` and the editor's two requests for data ever opens a connection."""

import os
import subprocess
import sys

from build import point, save

WATCHED_RUN = """
import sys

def refuse(event, arguments):
    if event in ("socket.connect", "socket.getaddrinfo", "socket.gethostbyname", "socket.sendto"):
        print("CONNECTION", event, arguments)
        raise OSError("no network")

sys.addaudithook(refuse)
import rnimap
from rnimap.cli import commands

files = {"buildings": "here/buildings.gpkg", "terrain": "here/terrain.tif", "places": "places.geojson"}
options = [word for name, path in files.items() for word in (f"--{name}", path)] + ["--height", "2"]
pages = ["--format", "html", "--format", "report"]
commands(["zones", "sites.geojson", "-o", "out", *pages, *options], standalone_mode=False)
commands(["check", "sites.geojson", *options], standalone_mode=False)
result = rnimap.compute_zones("sites.geojson", height=2, **files)
result.write("again")
result.to_map()
rnimap.check_places("sites.geojson", **files)
print("fetch is loaded:", "rnimap.fetch" in sys.modules)
"""


def test_zones_check_and_the_api_open_no_connection(fetch, services, tmp_path):
    """Python's sockets are watched. GDAL and PROJ have their own, which the mock would see as their proxy."""
    fetch()
    services.requests.clear()
    save(tmp_path, point(0, 30, height_m=2), name="places.geojson")
    proxies = dict.fromkeys(("http_proxy", "https_proxy"), services.url) | {"no_proxy": ""}
    done = subprocess.run(
        [sys.executable, "-c", WATCHED_RUN], cwd=tmp_path, env=os.environ | proxies, capture_output=True, text=True
    )
    assert done.stdout.endswith("fetch is loaded: False\n"), done.stderr
    assert ("CONNECTION" in done.stdout, services.requests) == (False, [])
    assert (tmp_path / "out/report.html").exists()
