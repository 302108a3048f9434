"""Time the editor on three sectors of six bands among 500 buildings, with patterns and people up to 2 m.

Each part is timed from the change, in the order in which the page asks for them.
"""

import argparse
import statistics
import tempfile
import threading
import time
from pathlib import Path

import scenes
from editor import STEP_DEG, ask

from rnimap.editor.routes import EditorSetup
from rnimap.editor.server import open_server

TARGETS_MS = {"zones": 500, "answer": 1000, "buildings": 1000}


def time_change(address: str, draft: dict) -> list[tuple[float, float]]:
    """Seconds on the clock and of CPU until each part, after an antenna has moved."""
    draft["sites"]["entries"][-1]["feature"]["geometry"]["coordinates"][0] += STEP_DEG
    start, cpu_start, elapsed_s = time.perf_counter(), time.process_time(), []
    for part in TARGETS_MS:
        ask(address, part, draft)
        elapsed_s.append((time.perf_counter() - start, time.process_time() - cpu_start))
    return elapsed_s


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeats", type=int, default=9)
    repeats = parser.parse_args().repeats
    with tempfile.TemporaryDirectory() as folder:
        scenes.main("six_bands", folder)
        scenes.main("town", folder, "500")
        setup = EditorSetup(Path(folder, "six_bands.geojson"), buildings=(Path(folder, "town.geojson"),))
        server, address = open_server(setup, 0)
        threading.Thread(target=server.serve_forever, daemon=True).start()
        draft = ask(address, "files") | {"choices": {"directional": True, "height": "2"}}
        time_change(address, draft)  # loads what only the first answer needs
        timings = [time_change(address, draft) for _ in range(repeats)]
        server.shutdown()
    for (part, target_ms), tries in zip(TARGETS_MS.items(), zip(*timings, strict=True), strict=True):
        clock_ms, cpu_ms = (1000 * statistics.median(each) for each in zip(*tries, strict=True))
        print(f"editor among buildings, {part:10} {clock_ms:5.0f} ms, CPU {cpu_ms:5.0f} ms  (target {target_ms})")


if __name__ == "__main__":
    main()
