"""Time whole rnimap processes, and print each figure beside its target. With no NAME, run every comparison."""

import argparse
import compileall
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from timing import Command, Cost, RunFailed, compare, machine, measure

HERE = Path(__file__).parent
ZONES_ONLY = ("--level", "public", "--format", "gpkg", "--layer", "zones")
REFINED = ("--directional", "--height", "2")
MIXED_OPTIONS = (REFINED, ("--directional",), ("--height", "2"), (), (*REFINED, "--threshold", "6"))


@dataclass(frozen=True)
class Bench:
    """The inputs, which are written on demand, and the ways to run them."""

    folder: Path
    sites: int
    repeats: int
    scenes: int
    footprints: Path | None

    def scene(self, name: str, *arguments: object) -> Path:
        folder = Path(tempfile.mkdtemp(dir=self.folder))
        measure(HERE / "scenes.py", name, folder, *arguments)
        return folder / f"{name}.geojson"

    def register(self, sites: int) -> Path:
        path = self.folder / f"register_{sites}.geojson"
        if not path.exists():
            measure(HERE / "make_register.py", sites, path)
        return path

    def zones(self, source: Path, *options: object) -> Command:
        return "-m", "rnimap", "zones", source, "-o", self.folder / "out", *options

    def ratio(self, runs: dict[str, Command], target: float) -> Cost:
        """Reports the second run's time over the first's, and returns its cost."""
        base, cost = compare(runs, self.repeats)
        report("ratio", cost.seconds / base.seconds, target, "times")
        return cost

    def refined_over_plain(self, source: Path) -> None:
        self.ratio({"plain": self.zones(source), " ".join(REFINED): self.zones(source, *REFINED)}, 2)

    def over_the_recipe(self, sites: int, options: Command, target: float) -> Cost:
        source = self.register(sites)
        recipe = HERE / "recipe.py", "tuned", source, self.folder / "recipe.gpkg"
        return self.ratio({f"tuned recipe, {sites} sites": recipe, "rnimap": self.zones(source, *options)}, target)


def report(what: str, figure: float, target: float, unit: str) -> None:
    print(f"  {what}: {figure:.2f} {unit}, target {target:g}: {'met' if figure <= target else 'MISSED'}")


def guyed_sectors(bench: Bench) -> None:
    """Six panels on a guyed mast, with patterns and heights, over their plain run"""
    bench.refined_over_plain(bench.scene("guyed_sectors"))


def yagi(bench: Bench) -> None:
    """A Yagi from a NEC deck, with its pattern and heights, over its plain run"""
    bench.refined_over_plain(bench.scene("yagi"))


def register_directional(bench: Bench) -> None:
    """A fiftieth of the register, with patterns and heights, over its plain run"""
    bench.refined_over_plain(bench.register(bench.sites // 50))


def register_default(bench: Bench) -> None:
    """A tenth of the register with the default outputs, over the recipe"""
    bench.over_the_recipe(bench.sites // 10, (), 3)
    if (page := bench.folder / "out/map.html").exists():
        print(f"  map.html: {page.stat().st_size / 1e6:.1f} MB")


def summed(bench: Bench) -> None:
    """The register's summed public zones, over the recipe"""
    report("peak memory", bench.over_the_recipe(bench.sites, ZONES_ONLY, 1).gigabytes, 2, "GB")


def union(bench: Bench) -> None:
    """The register's public zones as a union, over the recipe"""
    bench.over_the_recipe(bench.sites, (*ZONES_ONLY, "--combine", "union"), 0.45)


def every_layer(bench: Bench) -> None:
    """The memory that the register takes with every layer and level"""
    (cost,) = compare({f"{bench.sites} sites": bench.zones(bench.register(bench.sites))}, 1)
    report("peak memory", cost.gigabytes, 3.5, "GB")


def full_wave(bench: Bench) -> None:
    """A mast with insulated guys under --full-wave, at 100 W over 50 kW"""
    runs = {f"{watts} W": bench.zones(bench.scene("insulated_mast", watts), "--full-wave") for watts in (50_000, 100)}
    bench.ratio(runs, 3)


def buildings(bench: Bench) -> None:
    """Six panels with patterns and heights, with a town's buildings over without"""
    plain = bench.zones(bench.scene("six_panels", bench.footprints or ""), *REFINED)
    footprints = bench.footprints or bench.scene("town")
    bench.ratio({"flat ground": plain, f"--buildings {footprints.name}": (*plain, "--buildings", footprints)}, 3)


def town(bench: Bench) -> None:
    """900 emitters with patterns and heights, among 9,000 buildings over without, and then with --likely"""
    bare = bench.zones(bench.scene("town_masts"), "--level", "public", *REFINED)
    built = (*bare, "--buildings", bench.scene("town_blocks"))
    runs = {"bare ground": bare, "--buildings": built, "--buildings --likely": (*built, "--likely")}
    without, with_buildings, with_likely = compare(runs, bench.repeats)
    report("buildings", with_buildings.seconds / without.seconds, 8, "times")
    report("peak memory", with_buildings.gigabytes, 2, "GB")
    report("--likely", with_likely.seconds / with_buildings.seconds, 1.3, "times")


def mixed(bench: Bench) -> None:
    """The slowest of many small scenes of wires, guys, panels, patterns and heights"""
    target_s, runs = 6, []
    for seed in range(bench.scenes):
        options = MIXED_OPTIONS[seed % len(MIXED_OPTIONS)]
        runs.append((measure(*bench.zones(bench.scene("mixed", seed), *options)).cpu_seconds, seed, options))
    runs.sort(reverse=True)
    for cpu_seconds, seed, options in runs[:5]:
        print(f"  seed {seed:<4} {' '.join(options):40} {cpu_seconds:6.1f} s of CPU")
    print(f"  over the target: {sum(cpu_seconds > target_s for cpu_seconds, *_ in runs)} of {len(runs)} scenes")
    report("slowest", runs[0][0], target_s, "s of CPU")


def scaling(bench: Bench) -> None:
    """The register's summed public zones, over those of a tenth of it"""
    sizes = bench.sites // 10, bench.sites
    bench.ratio({f"{sites} sites": bench.zones(bench.register(sites), *ZONES_ONLY) for sites in sizes}, 12)


def others(bench: Bench) -> None:
    """The demo, and scenes that each strain one part. They have no target"""
    small = {
        "demo": bench.zones(HERE.parent / "data/sites.geojson"),
        "rooftop of 200 antennas": bench.zones(bench.scene("rooftop")),
        "wire of 10,000 vertices": bench.zones(bench.scene("wire")),
    }
    compare(small, bench.repeats)
    large = {
        "city of 5,000 sites, --threshold 6": bench.zones(bench.scene("city"), "--threshold", 6),
        f"{bench.sites} irregular sites, public zones": bench.zones(bench.scene("country", bench.sites), *ZONES_ONLY),
    }
    compare(large, 1)


COMPARISONS: dict[str, Callable[[Bench], None]] = {
    each.__name__.replace("_", "-"): each
    for each in (
        guyed_sectors, yagi, register_directional, register_default, summed, union, every_layer, full_wave,
        buildings, town, mixed, scaling, others,
    )
}  # fmt: skip


def parsed_arguments() -> argparse.Namespace:
    listing = "\n".join(f"  {name:22}{each.__doc__}" for name, each in COMPARISONS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"comparisons:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("names", nargs="*", metavar="NAME")
    parser.add_argument("--sites", type=int, default=100_000, help="in the whole register (default: %(default)s)")
    parser.add_argument("--repeats", type=int, default=3, help="runs behind each median (default: %(default)s)")
    parser.add_argument("--scenes", type=int, default=100, help="for mixed (default: %(default)s)")
    parser.add_argument("--footprints", type=Path, metavar="FILE", help="real buildings, in place of the invented town")
    given = parser.parse_args()
    if unknown := [name for name in given.names if name not in COMPARISONS]:
        parser.error(f"no comparison is called {unknown[0]}: use {', '.join(COMPARISONS)}")
    if given.sites < 50 or min(given.repeats, given.scenes) < 1:
        parser.error("--sites is at least 50, and --repeats and --scenes at least 1")
    return given


def main() -> None:
    given, failed = parsed_arguments(), []
    print(machine())
    compileall.compile_dir(HERE.parent / "rnimap", quiet=1)  # as an install does, and as the recipe's libraries are
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), given.sites, given.repeats, given.scenes, given.footprints)
        for name in given.names or COMPARISONS:
            print(f"\n{name}: {COMPARISONS[name].__doc__}", flush=True)
            try:
                COMPARISONS[name](bench)
            except RunFailed as failure:
                print(failure, file=sys.stderr)
                failed.append(name)
    sys.exit(f"Could not run: {', '.join(failed)}" if failed else 0)


if __name__ == "__main__":
    main()
