"""Large GeoJSON is written by a second process, which changes no file and loses none."""

import os
import time
from functools import partial

import pytest
from build import point, reaching

from rnimap.outputs.aside import done_aside


@pytest.fixture
def result(compute, monkeypatch):
    monkeypatch.setattr(os, "cpu_count", lambda: 2)
    return compute(point(**reaching(5), name="Pylône"), point(40, 0, site="B", **reaching(9)))


def geojson_files(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.geojson")}


@pytest.mark.parametrize("python", [None, "/nowhere/python", "qgis.exe"])
def test_the_files_are_the_same_with_or_without_a_second_process(result, tmp_path, monkeypatch, python):
    result.write(tmp_path / "here", formats=["geojson", "csv"])
    monkeypatch.setattr("rnimap.outputs.write._ASIDE_FROM_BYTES", 0)
    if python:
        monkeypatch.setattr("sys.executable", python)
    else:  # so that only the second process can have written them
        monkeypatch.setattr("rnimap.outputs.gis.geojson.write_geojson", None)
    result.write(tmp_path / "aside", formats=["geojson", "csv"])
    assert len(geojson_files(tmp_path / "here")) == 4
    assert geojson_files(tmp_path / "aside") == geojson_files(tmp_path / "here")


def test_a_failure_aside_is_raised_here(tmp_path):
    with pytest.raises(FileNotFoundError), done_aside(partial(os.rmdir, tmp_path / "absent"), tmp_path):
        pass


def test_an_interruption_does_not_wait_for_the_work(tmp_path):
    with pytest.raises(KeyboardInterrupt), done_aside(partial(time.sleep, 600), tmp_path):
        raise KeyboardInterrupt
