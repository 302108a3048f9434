"""What every kind of outline keeps in hand: its margin, its circumscribed corners, and its frame."""

from itertools import pairwise

import geopandas as gpd
import numpy as np
import pytest
import shapely
from build import GEOD, PARIS, at, line, point, polygon, reaching
from flat_scenes import FRAME
from oracle import assert_never_too_small, assert_plain_buffer, covered, edge_points, plan_distance_m, share_of_limit
from pyproj import Transformer

from rnimap.common.geodesy import to_earth

BEAM = {"azimuth_deg": 70, "beamwidth_deg": 60, "gain_dbi": 15}
SMALL_ZONES = {
    "rosette": ([point(**reaching(0.05))], {}),
    "capsule": ([line([(0, 0), (1, 0)], **reaching(0.05))], {}),
    "ring": ([point(**reaching(0.2)), point(0.01, 0, **reaching(0.1))], {}),
    "lobe": ([point(eirp_w=0.2, frequency_mhz=60_000, **BEAM)], {"directional": True, "combine": "union"}),
}


@pytest.mark.parametrize("name", SMALL_ZONES)
def test_an_outline_keeps_a_millimetre_for_conversions(written, name):
    """One conversion has been made, so three quarters of it must be left. Small zones have no other slack to show."""
    features, options = SMALL_ZONES[name]
    edge = edge_points(written(*features, **options), most=400)
    for azimuth_deg in range(0, 360, 30):
        lon, lat, _ = GEOD.fwd(*edge.T, np.full(len(edge), azimuth_deg), np.full(len(edge), 0.00075))
        assert share_of_limit(features, np.column_stack([lon, lat]), directional="directional" in options).max() < 1


def test_a_small_disc_does_not_stick_out_through_the_side_of_a_large_one(written):
    """It passes the large circle by 5 cm, half way between two corners of the polygon round that circle."""
    zones = written(point(**reaching(100)), point(50.05, 0, **reaching(50)), combine="union")
    assert covered(zones, np.array([at(100.05, 0)]))[0]


def test_a_traced_zone_holds_the_buffer_of_each_of_its_antennas(compute):
    result = compute(line([(0, 0), (200, 30)], site="A", **reaching(20)), point(100, 25, site="B", **reaching(0.1)))
    assert shapely.covers(shapely.union_all(result.zones.geometry), result.antenna_zones.geometry).all()


@pytest.mark.parametrize("beamwidth_deg", [4, 60, 250])
def test_a_lobe_is_clear_between_its_corners(written, beamwidth_deg):
    features = [point(eirp_w=1e7, frequency_mhz=3000, **BEAM | {"beamwidth_deg": beamwidth_deg})]
    zones = written(*features, directional=True, combine="union")
    assert_never_too_small(zones, features, 400, most=3000, directional=True)


def test_a_frame_never_lengthens_a_distance():
    rng, count = np.random.default_rng(0), 500
    lon, lat, _ = GEOD.fwd(*np.tile(PARIS, (count, 1)).T, rng.uniform(0, 360, count), rng.uniform(0, 2e6, count))
    end_lon, end_lat, _ = GEOD.fwd(lon, lat, rng.uniform(0, 360, count), np.full(count, 100.0))
    seen_m = np.hypot(*(FRAME.flatten(to_earth(lon, lat)) - FRAME.flatten(to_earth(end_lon, end_lat))).T)
    assert seen_m.max() <= 100 + 1e-6


def test_a_long_span_follows_its_geodesic_far_from_the_origin_of_its_frame(written):
    """In the frame, which lies between the two legs, each geodesic bends by more than the buffer has to spare."""
    wire = line([(-90e3, 0), (0, 90e3), (90e3, 0)], **reaching(2))
    zones = written(wire)
    for start, end in pairwise(wire["geometry"]["coordinates"]):
        azimuth_deg, _, length_m = GEOD.inv(*start, *end)
        *middle, back_deg = GEOD.fwd(*start, azimuth_deg, length_m / 2)
        beside = [GEOD.fwd(*middle, back_deg + side_deg, 2)[:2] for side_deg in (90, -90)]
        assert covered(zones, np.array(beside)).all()


def test_a_beam_is_aimed_from_its_own_north(written):
    """This near the pole, north differs by 37° between the two antennas, which share one frame."""
    origin = (0, 89.9995)
    features = [point(east_m, 0, origin, **reaching(30, 390), **BEAM) for east_m in (-19, 19)]
    assert_never_too_small(written(*features, directional=True), features, 40, directional=True)


def test_a_sloping_surface_fills_all_the_heights_of_its_rim(written):
    corners = [(0, 0), (30, 0), (30, 30), (0, 30)]
    surface = polygon(corners, height_m=[20, 20, 2, 20, 20], **reaching(3))
    assert_plain_buffer(written(surface, height=2), [surface], 3)


def test_edges_are_split_where_a_crs_bends_them(compute, tmp_path):
    """Europe's equal-area CRS bends straight lines sharply this near to the antipode of its centre."""
    wire = line([(-100, 0), (100, 0)], (-170, -50), **reaching(0.2))
    compute(wire).write(tmp_path / "out", "gpkg", layers="zones", crs=3035)
    edge = edge_points(gpd.read_file(tmp_path / "out/zones.gpkg", layer="zones").geometry.to_numpy(), lon_lat=False)
    lon_lat = np.column_stack(Transformer.from_crs(3035, 4326, always_xy=True).transform(*edge.T))
    distance_m = plan_distance_m([wire], lon_lat)
    assert 0.2 <= distance_m.min() <= distance_m.max() <= 0.2 * 1.005 + 0.002
