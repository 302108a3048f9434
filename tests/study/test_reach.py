"""The reach of a zone, against closed forms and against distances taken from the written outline."""

import json
import math

import build
import geopandas as gpd
import numpy as np
import pytest
import shapely
from build import line, point, polygon, reaching

LOCAL = "+proj=aeqd +lon_0=2.35 +lat_0=48.85 +ellps=WGS84"


def rows(tmp_path, *features, options=()):
    build.run("zones", build.save(tmp_path, *features), "-o", tmp_path / "out", "--format", "geojson", *options)
    record = json.loads((tmp_path / "out/run.json").read_text("utf-8"))
    return {row["site"]: row for row in record["sites"] if row["level"] == "public"}


def test_antennas_on_one_spot_reach_the_root_of_their_sum(tmp_path):
    row = rows(tmp_path, *(point(site="a", antenna=str(each), **reaching(each)) for each in (3, 4)))["a"]
    assert 5 <= row["reach_m"] < 5.1
    assert row["distance_m"] == pytest.approx(4, rel=1e-3)
    assert row["summed_reach_m"] == row["reach_m"]


@pytest.mark.parametrize(
    "shape",
    [line([(0, 0), (40, 0), (40, 30)], **reaching(4)), polygon([(0, 0), (30, 0), (30, 30), (20, 5)], **reaching(4))],
)
def test_a_lone_antenna_reaches_its_own_distance(tmp_path, shape):
    (row,) = rows(tmp_path, shape).values()
    assert 4 <= row["reach_m"] < 4.1


def test_the_farthest_point_may_be_in_a_gap_that_the_zone_fills(tmp_path):
    turns = np.arange(16) * math.tau / 16
    ring = [point(10 * math.cos(t), 10 * math.sin(t), site="a", antenna=f"{t}", **reaching(2.6)) for t in turns]
    assert 10 <= rows(tmp_path, *ring)["a"]["reach_m"] < 10.05  # the centre is at 4 x 2.6 / 10 of the limit


@pytest.mark.parametrize("count", [2, 12])
def test_a_shared_zone_counts_whole_for_each_site(tmp_path, count):
    xy = np.random.default_rng(count).uniform(0, 15, (count, 2))
    found = rows(tmp_path, *(point(*at, site=f"s{i}", **reaching(8)) for i, at in enumerate(xy)))
    zones = gpd.read_file(tmp_path / "out/zones.geojson").query("level == 'public'").to_crs(LOCAL)
    corners = shapely.get_coordinates(zones.geometry.to_numpy())
    for i, at in enumerate(xy):
        assert found[f"s{i}"]["reach_m"] == pytest.approx(np.hypot(*(corners - at).T).max() + 0.005, abs=0.005)
        assert found[f"s{i}"]["shared_with"] == count - 1


def test_a_zone_that_misses_the_heights_has_no_reach(tmp_path):
    (row,) = rows(tmp_path, point(height_m=30, **reaching(5)), options=["--height", "2"]).values()
    assert row["reach_m"] == 0
    assert 20 < row["clearance_m"] <= 23


def test_tolerance_does_not_pass_for_summing_on_a_tiny_zone(tmp_path):
    strong, faint = point(site="a", antenna="1", **reaching(0.03)), point(0.01, site="a", antenna="2", **reaching(1e-3))
    assert rows(tmp_path, strong, faint)["a"]["summing_added_m2"] == 0


def test_a_wire_of_many_pieces_reaches_its_own_distance(tmp_path):
    zigzag = line([(3 * i, 5 * (i % 2)) for i in range(150)], **reaching(4))
    assert 4 <= rows(tmp_path, zigzag).popitem()[1]["reach_m"] < 4.1


@pytest.mark.parametrize("leg_m", [3e3, 90e3])
def test_a_very_long_bent_wire_reaches_its_own_distance(tmp_path, leg_m):
    wire = line([(-leg_m, 0), (0, leg_m), (leg_m, 0)], **reaching(2))
    assert 2 <= rows(tmp_path, wire).popitem()[1]["reach_m"] < 2.02


def test_a_gap_at_the_end_of_a_very_long_wire_is_still_measured(tmp_path):
    """Twelve antennas 10 m from a spot add 12 · 0.3² = 1.08 there, so their zone fills the ring."""
    turns = np.arange(12) * np.pi / 6
    ring = [point(10 * np.cos(a), 10 * np.sin(a), site="a", antenna=f"{a}", **reaching(3)) for a in turns]
    wire = line([(10, 0), (20e3, 0)], site="a", antenna="wire", **reaching(1))
    assert 9.99 <= rows(tmp_path, *ring, wire)["a"]["reach_m"] < 10.1


def test_three_wires_are_enough_to_surround_a_gap(tmp_path):
    """The middle of the triangle is 5 m from each side, and they add 3 · 0.6² = 1.08 there."""
    corners = [(10 * math.cos(turn), 10 * math.sin(turn)) for turn in np.arange(4) * math.tau / 3]
    sides = [line(corners[n : n + 2], site="a", antenna=str(n), **reaching(3)) for n in range(3)]
    assert 4.99 <= rows(tmp_path, *sides)["a"]["reach_m"] < 5.3


def test_a_guyed_mast_reaches_its_own_distance(tmp_path):
    guys = [line([(0, 0), anchor], antenna="m", role="guy") for anchor in ((60, 0), (-30, 52), (-30, -52))]
    (row,) = rows(tmp_path, point(antenna="m", role="mast", height_m=80, **reaching(7)), *guys).values()
    assert 7 <= row["reach_m"] < 7.1
