"""The heights that places state, and the buildings in a site file."""

import numpy as np
import pytest
from build import at, feature, point, polygon, reaching, run, save

import rnimap
from rnimap.sites.places import read_places
from rnimap.sites.reading_options import ReadingOptions

SQUARE = [(20, 0), (30, 0), (30, 10), (20, 10)]
UNKNOWN = np.nan


def with_z(z_m, **properties):
    return feature("Point", [*at(), z_m], **properties)


@pytest.mark.parametrize(
    ("place", "heights_m"),
    [
        (point(), (UNKNOWN, UNKNOWN)),
        (point(height_m=0), (0, 0)),
        (point(base_height_m=18), (18, UNKNOWN)),
        (point(base_height_m=18, levels=2), (18, UNKNOWN)),
        (with_z(71), (UNKNOWN, UNKNOWN)),
        (with_z(71, ground_elevation_m=60), (11, 11)),
        (with_z(71, ground_elevation_m=60, height_m=2), (0, 13)),
        (with_z(60, ground_elevation_m=60, height_m=8), (0, 8)),
        (with_z(0, ground_elevation_m=60), (UNKNOWN, UNKNOWN)),
        (polygon(SQUARE, height_m=0), (UNKNOWN, UNKNOWN)),
        (polygon(SQUARE, height="12 m"), (0, 12)),
        (polygon(SQUARE, **{"building:levels": "3;4"}), (0, 15)),
        (polygon(SQUARE, Étages="R+2", hauteur=7), (0, 12)),
        (polygon(SQUARE, levels="several", ground_elevation_m="?", height_m=5), (0, 5)),
    ],
)
def test_heights(tmp_path, place, heights_m):
    places = read_places(save(tmp_path, place), ReadingOptions())
    np.testing.assert_array_equal([places.low_m[0], places.high_m[0]], heights_m)


def test_column_option_serves_places(tmp_path):
    sites, places = save(tmp_path, point(**reaching(5), height_m=30)), tmp_path / "places.csv"
    places.write_text("Qui,N,E,Etg\nTour,{1},{0},9\n".format(*at(2, 0)))
    columns = [f"--column={each}" for each in ("name=Qui", "latitude=N", "longitude=E", "storeys=Etg")]
    assert "Tour (0 to 30 m" in run("check", sites, "--places", places, *columns, status=1).stdout
    assert "no such column" in run("check", sites, "--places", places, *columns, "--column=k=Z", status=2).stderr


def test_passive_polygons_need_no_antenna_and_read_back(tmp_path):
    roofs = [polygon(SQUARE, radiating=False, height_m=10 + n, site=site) for n, site in enumerate([None, "A", "B"])]
    sites = rnimap.read_sites(save(tmp_path, point(**reaching(5), site="A"), *roofs))
    for read in (sites, rnimap.read_sites(rnimap.compute_zones(sites).elements)):
        assert sorted(read._inventory.passive_areas.top_m) == [10, 11, 12]
        assert len(read._inventory.elements) == 2
    with pytest.raises(rnimap.InputError, match="no antennas"):
        rnimap.read_sites(save(tmp_path, *roofs))


def test_an_unused_height_is_named(tmp_path):
    places = read_places(save(tmp_path, point(Gebäudehöhe=21, Schüler=300)), ReadingOptions())
    assert [note.values["columns"] for note in places.notes if note.warning] == ["'Gebäudehöhe' (21)"]


def test_storeys_beside_an_unread_height_clear_nothing(tmp_path):
    sites = save(tmp_path, point(17, **reaching(5), height_m=30))
    places = save(tmp_path, polygon(SQUARE, levels=2, BLDG_HGT=40), name="places.geojson")
    result = run("check", sites, "--places", places, status=1)
    assert "at any height" in result.stdout
    assert "BLDG_HGT" in result.stderr
    for settled in ("height_ft=BLDG_HGT", "ignore=BLDG_HGT"):
        assert not run("check", sites, "--places", places, "--column", settled, "--quiet").stderr
    far = save(tmp_path, point(37, levels=2, BLDG_HGT=40), name="far.geojson")
    assert rnimap.check_places(sites, far, levels="public").clearance_m[0] == pytest.approx(15, abs=0.05)
