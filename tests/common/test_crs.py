"""rnimap keeps PROJ off the network, without changing that setting for the program that calls it."""

import os
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

# The best transformation from the British grid needs OSTN15, which pyproj does not ship.
SCRIPT = """
import geopandas, pyproj, rnimap, shapely
sites = geopandas.GeoDataFrame({"power_w": [10]}, geometry=[shapely.Point(530_000, 180_000)], crs=27700)
rnimap.compute_zones(sites).write("out", "gpkg", crs=27700)
print(pyproj.network.is_network_enabled())
"""


def test_no_grid_is_fetched_and_the_callers_setting_stays(tmp_path):
    asked = []

    class Grids(BaseHTTPRequestHandler):
        def do_GET(self):
            asked.append(self.path)
            self.send_error(404)

    with ThreadingHTTPServer(("127.0.0.1", 0), Grids) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        online = {"PROJ_NETWORK": "ON", "PROJ_NETWORK_ENDPOINT": f"http://127.0.0.1:{server.server_port}"}
        environment = os.environ | online | {"PROJ_USER_WRITABLE_DIRECTORY": str(tmp_path), "no_proxy": "127.0.0.1"}
        answer = subprocess.run([sys.executable, "-c", SCRIPT], env=environment, cwd=tmp_path, capture_output=True)
        server.shutdown()
    assert (answer.stdout.strip(), asked) == (b"True", []), answer.stderr
