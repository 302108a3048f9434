"""A large run on the command line is shared among processes, which changes no file."""

import json
import os
import sys

import numpy as np
import pyogrio
import pytest
from build import line, point, reaching, run, save
from landscape import box, raster

from rnimap.common.forking import forking

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
EVERYTHING_IS_LARGE = {
    "rnimap.outputs.write._ASIDE_FROM_ANTENNAS": 0,
    "rnimap.study.calculation._LEVELS_APART_FROM_ANTENNAS": 0,
    "rnimap.common.parallel._WORTH_A_FORK_S": 0,
    "rnimap.zones.contour.trace._TERMS_IN_A_JOB": (5, 5),
    "rnimap.zones.contour.trace._MOST_JOBS_FOR_THREADS": 0,
    "rnimap.zones.contour.quadtree._TERMS_AT_ONCE": 200,
    "rnimap.field.search.districts.REGIONS_AT_ONCE": 1,
}


def contents(folder):
    files = {path.name: path.read_bytes() for path in folder.iterdir() if path.suffix in (".geojson", ".kml", ".csv")}
    layers = {
        name: pyogrio.read_dataframe(folder / "zones.gpkg", name).to_json() for name in ("zones", "antenna_zones")
    }
    return files, layers, json.loads((folder / "run.json").read_text("utf-8"))


@pytest.mark.parametrize("levels", [(), ("--level", "public")])
def test_the_files_are_the_same_with_or_without_copies(tmp_path, monkeypatch, levels):
    spots = [(-600, -600), (600, -600), (0, 0), (-600, 600), (600, 600)]
    sites = [point(x, y, site=f"{x} {y}", height_m=6, **reaching(8)) for x, y in spots]
    sites += [line([(x, y), (x + 9, y)], site=f"{x} {y}", height_m=[3, 7], **reaching(4)) for x, y in spots]
    town = save(tmp_path, *(box(x + 5, y + 2, height=4) for x, y in spots), name="town.geojson")
    ground = raster(tmp_path, lambda east_m, north_m: 50 + np.sin(east_m / 40) + north_m / 50, pixel_m=2, half_m=700)
    options = [save(tmp_path, *sites), "--height", 2, "--buildings", town, "--terrain", ground, "--crs", 2154, *levels]
    options += [f"--format={name}" for name in ("geojson", "gpkg", "kml", "dxf", "csv", "html")]
    for name, value in EVERYTHING_IS_LARGE.items():
        monkeypatch.setattr(name, value)
    run("zones", *options, "-o", tmp_path / "alone")

    statuses, wait = [], os.waitpid
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    monkeypatch.setattr(os, "waitpid", lambda *copy: statuses.append(wait(*copy)[1]) or (copy[0], statuses[-1]))
    with forking():
        run("zones", *options, "-o", tmp_path / "shared")
    assert len(statuses) > 6
    assert not any(statuses)
    assert contents(tmp_path / "shared") == contents(tmp_path / "alone")
