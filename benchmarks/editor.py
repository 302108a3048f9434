"""Time the editor's answer to a change: zones, reach, verdicts and side view, over HTTP on loopback.

An antenna moves before each request, so nothing can be reused. CPU time tells more than the clock on a busy machine.
"""

import argparse
import http.client
import json
import statistics
import tempfile
import threading
import time
from pathlib import Path
from urllib.parse import urlsplit

from rnimap.editor.routes import EditorSetup
from rnimap.editor.server import open_server

DATA = Path(__file__).parent.parent / "data"
TARGETS_MS = {"amateur_garden": 300, "rooftop": 1000}
CHOICES = {
    "as opened": {},
    "people up to 2 m": {"height": "2"},
    "patterns": {"directional": True},
    "patterns, people up to 2 m": {"directional": True, "height": "2"},
}
STEP_DEG = 2e-6


def neighbours() -> dict:
    """A plot beside the antennas, and a balcony."""
    ring = [[1.6123, 46.9409], [1.6126, 46.9409], [1.6126, 46.9412], [1.6123, 46.9412], [1.6123, 46.9409]]
    places = [
        ({"name": "Plot"}, {"type": "Polygon", "coordinates": [ring]}),
        ({"name": "Balcony", "base_height_m": 6, "height_m": 8}, {"type": "Point", "coordinates": [1.6118, 46.9412]}),
    ]
    features = [{"type": "Feature", "properties": properties, "geometry": shape} for properties, shape in places]
    return {"type": "FeatureCollection", "features": features}


def ask(address: str, path: str, body: dict | None = None) -> dict:
    parts = urlsplit(address)
    connection = http.client.HTTPConnection(parts.netloc, timeout=120)
    headers = {"Content-Type": "application/json"}
    connection.request("POST" if body else "GET", parts.path + path, body and json.dumps(body), headers)
    response = connection.getresponse()
    if response.status != 200:
        raise SystemExit(response.read().decode())
    return json.load(response)


def time_changes(address: str, choices: dict, repeats: int) -> list[float]:
    """Median milliseconds until the zones, the verdicts and the side view, and of CPU in all."""
    draft, timings = ask(address, "files") | {"choices": choices}, []
    ask(address, "side", draft)  # loads what only the first answer needs
    for _ in range(repeats):
        draft["sites"]["entries"][-1]["feature"]["geometry"]["coordinates"][0] += STEP_DEG
        start, cpu_start = time.perf_counter(), time.process_time()
        elapsed_s = []
        for part in ("zones", "answer", "side"):  # as the page asks
            ask(address, part, draft)
            elapsed_s.append(time.perf_counter() - start)
        timings.append((*elapsed_s, time.process_time() - cpu_start))
    return [1000 * statistics.median(seconds) for seconds in zip(*timings, strict=True)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        places = Path(folder, "places.geojson")
        places.write_text(json.dumps(neighbours()))
        for name, target_ms in TARGETS_MS.items():
            server, address = open_server(EditorSetup(DATA / f"{name}.geojson", places), 0)
            threading.Thread(target=server.serve_forever, daemon=True).start()
            for label, choices in CHOICES.items():
                medians = "zones {:4.0f}, verdicts {:4.0f}, side view {:4.0f}, CPU {:4.0f} ms".format(
                    *time_changes(address, choices, repeats)
                )
                print(f"{f'editor, {name}, {label}':52} {medians}  (target {target_ms})", flush=True)
            server.shutdown()


if __name__ == "__main__":
    main()
