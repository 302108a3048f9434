"""Time one town, and one school, from tables of the size of ANFR's national ones. The target is 60 s and 2 GB.

Usage: anfr.py FOLDER [NAME...]

The tables are written into the folder unless they are there already. Names choose among the runs.
"""

import sys
import tempfile
import zipfile
from pathlib import Path

from make_anfr import HEADERS, town_centre
from timing import machine, measure

TOWNS = {"village": (1500, 0.015), "town": (50, 0.025), "city": (8, 0.03), "capital": (1, 0.045)}
"""The rank of each, and half the height of its box in degrees."""
READING = ("--typical", "--skip-invalid")
AT_STREET_LEVEL = ("--directional", "--height", "2")


def box(rank: int, half_deg: float) -> str:
    lon, lat = town_centre(rank)
    return f"--bbox={lon - 1.5 * half_deg},{lat - half_deg},{lon + 1.5 * half_deg},{lat + half_deg}"


def runs(folder: Path, out: str) -> dict[str, tuple[object, ...]]:
    lon, lat = town_centre(1)
    zones = ("zones", "-o", out, "--overwrite", *READING)
    commands: dict[str, tuple[object, ...]] = {
        "school": ("check", folder / "tables", f"--at={lat},{lon},2", "--directional", *READING),
        "town-zip": (*zones, folder / "tables.zip", box(*TOWNS["town"])),
    }
    for name, town in TOWNS.items():
        commands[name] = (*zones, folder / "tables", box(*town))
        commands[f"{name}-street"] = (*commands[name], *AT_STREET_LEVEL)
    return commands


def main(folder: Path, names: list[str]) -> None:
    if not (folder / "tables.zip").exists():
        measure(Path(__file__).with_name("make_anfr.py"), folder / "tables")
        with zipfile.ZipFile(folder / "tables.zip", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name in HEADERS:
                archive.write(folder / f"tables/SUP_{name}.txt", f"SUP_{name}.txt")
    print(machine())
    with tempfile.TemporaryDirectory() as out:
        for name, command in runs(folder, out).items():
            if not names or name in names:
                cost = measure("-m", "rnimap", *command, passing=(0, 1))  # 1 says that a place is not clear
                print(f"  {name:16} {cost.seconds:6.1f} s {cost.cpu_seconds:6.1f} s of CPU {cost.gigabytes:5.2f} GB")


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2:])
