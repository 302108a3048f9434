"""GeoJSON, small and large, clean and odd."""

import json

import pandas as pd
import pytest
from build import SHARED, line, point, run, save, shared
from forms import CLEAN, COLLECTION, refusal

import rnimap
from rnimap.readers.geojson import features as geojson


def test_bare_geometry_with_a_default(tmp_path):
    (tmp_path / "a.geojson").write_text(json.dumps(CLEAN["geometry"]))
    assert (
        rnimap.compute_zones(rnimap.read_sites(tmp_path / "a.geojson", defaults={"eirp_w": 5})).antennas.eirp_w[0] == 5
    )


@pytest.mark.parametrize("odd", [{}, {"frequency_mhz": [7, 14]}, {"power_w": "2 kW"}, {"since": "2020-01-01"}])
def test_reader_for_large_files_agrees_with_the_general_one(tmp_path, monkeypatch, odd):
    features = [point(50 * n, 0, site=n, power_w=n + 1, note="a: b", frequency_mhz=900, flag=n > 1) for n in range(4)]
    features += [line([(0, 90), (9, 99)], **{"site": 9, "power_w": 2.5, "gain_dbi": 3} | odd)]
    path = save(tmp_path, *features)
    path.write_text(json.dumps(json.loads(path.read_text()), indent=1))
    general = rnimap.compute_zones(path).antennas
    monkeypatch.setattr(geojson, "LARGE_BYTES", 0)
    monkeypatch.delattr(geojson, "_features")
    pd.testing.assert_frame_equal(rnimap.compute_zones(path).antennas, general)


@pytest.mark.parametrize("twice", ['"gain_dbi": 1, "gain_dbi"', '"gain_dbi": NaN, "a"'])
def test_reader_for_large_files_keeps_every_check(tmp_path, monkeypatch, twice):
    monkeypatch.setattr(geojson, "LARGE_BYTES", 0)
    assert "feature 1" in refusal(tmp_path / "a.geojson", COLLECTION.replace('"gain_dbi"', twice))


def test_public_geojson_test_files():
    shared("samples/geojson")
    unusable = ("nullgeometry", "valid_featurecollection_empty_features", "problematic_outside_lat_lon_boundaries")
    harmless = ("badfeatureid", "bbox-string", "featurecollection-type-case", "nofeaturetype", "point-toomany")
    for path in sorted((SHARED / "samples/geojson").rglob("*.geojson")):
        if path.stem in unusable or (path.parent.name == "bad" and path.stem not in harmless):
            with pytest.raises(rnimap.InputError):
                rnimap.read_sites(path, defaults={"power_w": 1})
        else:
            assert len(
                rnimap.compute_zones(
                    rnimap.read_sites(path, defaults={"power_w": 1}), levels="public", combine="union"
                ).zones
            )


@pytest.mark.parametrize(
    "name", ["ca_cbc_transmitters.json", "ca_nfld_towers_epsg4269.geojson", "us_fcc_cell_oregon_multipoint.geojson"]
)
def test_public_site_files_give_a_map(tmp_path, name):
    path = shared(f"samples/sites/{name}")
    assert "--default" in run("zones", path, "-o", tmp_path, status=2).stderr
    record = json.loads(
        run("zones", path, "-o", tmp_path, "--default", "power_w=100", "--format", "html", "--json").stdout
    )
    assert record["antenna_count"] == len(json.loads(path.read_text("utf-8"))["features"])
    assert "(assumed)" in (tmp_path / "map.html").read_text("utf-8")
