"""Time whole rnimap processes, and compare them with a tuned geopandas script. Linux and macOS.

The reference folder holds `benchmark/make_register.py`, `benchmark/recipe.py` and `samples/`.
The comparisons that need it are left out when it is absent.
"""

import argparse
import os
import statistics
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from multiprocessing import get_context
from pathlib import Path

ROOT = Path(__file__).parent.parent
ZONES_ONLY = ("--level", "public", "--format", "gpkg", "--layer", "zones")


@dataclass(frozen=True)
class Cost:
    seconds: float
    gigabytes: float


def measure(*arguments: object) -> Cost:
    start = time.perf_counter()
    with tempfile.TemporaryFile() as messages:
        process = subprocess.Popen([sys.executable, *map(str, arguments)], stdout=messages, stderr=messages)
        _, status, usage = os.wait4(process.pid, 0)
        if status:
            messages.seek(0)
            sys.exit(messages.read().decode())
    return Cost(time.perf_counter() - start, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e9)


def compare(runs: dict[str, tuple[object, ...]], repeats: int) -> dict[str, Cost]:
    """Medians of interleaved runs, so that a slow spell of the machine falls on all alike."""
    rounds = [{name: measure(*arguments) for name, arguments in runs.items()} for _ in range(repeats)]
    costs = {}
    for name in runs:
        seconds = [each[name].seconds for each in rounds]
        costs[name] = Cost(statistics.median(seconds), max(each[name].gigabytes for each in rounds))
        spread = f"({min(seconds):.1f} to {max(seconds):.1f})"
        print(f"{name:52} {costs[name].seconds:6.1f} s {spread:18} {costs[name].gigabytes:4.1f} GB", flush=True)
    return costs


def zones(source: Path, folder: Path, *options: object) -> tuple[object, ...]:
    return "-m", "rnimap", "zones", source, "-o", folder / "out", *options


def against_the_recipe(scripts: Path, folder: Path, sites: int, repeats: int) -> None:
    large, small = folder / "large.geojson", folder / "small.geojson"
    measure(scripts / "make_register.py", sites, large)
    measure(scripts / "make_register.py", sites // 10, small)
    runs = {
        f"tuned recipe, {sites} sites": (scripts / "recipe.py", "tuned", large, folder / "recipe.gpkg"),
        f"union, {sites} sites": zones(large, folder, *ZONES_ONLY, "--combine", "union"),
        f"summed, {sites} sites": zones(large, folder, *ZONES_ONLY),
        f"union, {sites // 10} sites": zones(small, folder, *ZONES_ONLY, "--combine", "union"),
        f"summed, {sites // 10} sites": zones(small, folder, *ZONES_ONLY),
    }
    recipe, union, summed, small_union, small_summed = (cost.seconds for cost in compare(runs, repeats).values())
    print(f"  over the recipe: union {union / recipe:.2f} (target 0.5), summed {summed / recipe:.2f} (target 1.5)")
    print(f"  ten times the sites: union {union / small_union:.1f}, summed {summed / small_summed:.1f} (target 12)")
    compare({f"every layer, level and the map, {sites // 10} sites": zones(small, folder)}, 1)
    print(f"  map.html: {(folder / 'out/map.html').stat().st_size / 1e6:.1f} MB")
    compare({f"every layer and level, {sites} sites": zones(large, folder)}, 1)


def write_scenes(folder: Path, sites: int) -> None:
    import scenes

    for name in ("city", "rooftop", "wire"):
        scenes.write(getattr(scenes, name)(), folder / f"{name}.geojson")
    scenes.write(scenes.country(sites), folder / "country.geojson")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sites", type=int, default=100_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--reference", type=Path, default=ROOT.parent / "shared")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        # In a process of its own: a child's peak memory starts from its parent's.
        writer = get_context("spawn").Process(target=write_scenes, args=(folder, options.sites))
        writer.start()
        writer.join()
        runs = {
            "demo": zones(ROOT / "data/sites.geojson", folder),
            "rooftop of 200 antennas": zones(folder / "rooftop.geojson", folder),
            "wire of 10,000 vertices": zones(folder / "wire.geojson", folder),
        }
        compare(runs, options.repeats)
        runs = {
            "city of 5,000 sites, --threshold 6": zones(folder / "city.geojson", folder, "--threshold", 6),
            f"irregular country, summed, {options.sites} sites": zones(folder / "country.geojson", folder, *ZONES_ONLY),
        }
        if (ised := options.reference / "samples/registers/ised_yukon.csv").exists():
            runs["ISED sample, --height 2 --directional"] = zones(ised, folder, "--height", 2, "--directional")
        compare(runs, 1)
        if (options.reference / "benchmark").exists():
            against_the_recipe(options.reference / "benchmark", folder, options.sites, options.repeats)
        else:
            print(f"No comparison with the recipe: {options.reference / 'benchmark'} is absent.")


if __name__ == "__main__":
    main()
