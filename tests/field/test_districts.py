"""Many buildings among many antennas, which are searched by districts, against a brute-force field."""

import numpy as np
import pytest
import shapely
from build import point, reaching, save
from landscape import box
from oracle import share_of_limit

AIM = {"gain_dbi": 16, "beamwidth_deg": 65, "vertical_beamwidth_deg": 9, "antenna_kind": "panel", "tilt_deg": 4}


def masts(rng, distant_m):
    """One mast among the buildings, and stronger ones further off, which give much of the field."""
    spots = [
        (0, 0, 6),
        *((*rng.normal(0, 30, 2) + distant_m * np.array(way), 40) for way in ((1, 0), (0, -1), (-1, 1))),
    ]
    return [
        point(x, y, site=f"S{n}", **reaching(reach_m, 390), height_m=rng.uniform(15, 35), azimuth_deg=aim, **AIM)
        for n, (x, y, reach_m) in enumerate(spots)
        for aim in rng.uniform(0, 360, 9)
    ]  # fmt: skip


def over(footprint, steps):
    west, south, east, north = footprint.bounds
    return np.stack(np.meshgrid(np.linspace(west, east, steps), np.linspace(south, north, steps)), -1).reshape(-1, 2)


@pytest.mark.parametrize(
    ("seed", "directional", "combine", "distant_m"),
    [(0, False, "sum", 900), (1, True, "sum", 1500), (2, False, "union", 900)],
)
def test_a_building_is_bounded_to_a_percent_among_far_antennas(
    compute, tmp_path, seed, directional, combine, distant_m
):
    rng = np.random.default_rng(seed)
    antennas = masts(rng, distant_m)
    buildings = [box(*rng.uniform(40, 300, 2), rng.uniform(8, 30), height=rng.uniform(5, 30)) for _ in range(30)]
    town = save(tmp_path, *buildings, name="town.geojson")
    layer = compute(*antennas, buildings=town, directional=directional, combine=combine).buildings
    options = {"directional": directional, "union": combine == "union"}
    for row in layer[: 3 if directional else 12].itertuples():
        points = over(row.geometry, 4)
        truth = share_of_limit(antennas, points, (0, row.height_m + 2), **options)
        assert truth.max() <= row.share_of_limit <= 1.012 * truth.max()
        if not directional:
            worst = points[[truth.argmax()]]
            by_height = [
                share_of_limit(antennas, worst, (z, z), **options) for z in np.linspace(0, row.height_m + 2, 6)
            ]
            assert share_of_limit(antennas, worst, (row.worst_height_m,) * 2, **options) >= 0.999 * max(by_height)


def test_buildings_of_one_district_each_stand_on_their_own_ground(compute, tmp_path):
    antenna = point(**reaching(10), height_m=30, ground_elevation_m=100)
    grounds_m = [100, 108, 115]
    buildings = [box(20, -5, height=6, ground_elevation_m=ground_m, name=str(ground_m)) for ground_m in grounds_m]
    layer = compute(antenna, buildings=save(tmp_path, *buildings, name="town.geojson")).buildings
    expected = np.array([10 / np.hypot(20, 130 - (ground_m + 6 + 2)) for ground_m in grounds_m])
    assert (expected <= layer.share_of_limit).all()
    assert (layer.share_of_limit <= 1.011 * expected).all()


@pytest.mark.parametrize("with_a_loop", [False, True])
def test_each_level_and_the_field_have_their_own_peak(compute, tmp_path, with_a_loop):
    """The stronger field is at one end of the building, and the lower limit at the other.

    A small loop, however faint, has a model for each level, so that they cannot be searched together.
    """
    reaching_4_m = {"eirp_w": (4 * 61) ** 2 / 60, "frequency_mhz": 2600}
    antennas = [point(-10, 0, site="A", **reaching(6)), point(110, 0, site="B", **reaching_4_m)]
    loop = [point(50, 400, site="C", antenna_kind="small", power_w=0.001, frequency_mhz=7)] * with_a_loop
    town = save(tmp_path, box(0, -50, 100, height=9), name="town.geojson")
    layer = compute(*antennas, *loop, buildings=town, levels=["public", "occupational"]).buildings.set_index("level")
    expected = {
        "public": np.hypot(6 / 10, 4 / 110),
        "occupational": np.hypot(6 / 10 * 28 / 61, 4 / 110 * 61 / 140),
    }
    for level, share in expected.items():
        assert 0.999 * share <= layer.share_of_limit[level] <= 1.011 * share
    field_v_m = np.hypot(61 * 4 / 10, 28 * 6 / 110)
    assert layer.field_v_m.between(0.999 * field_v_m, 1.011 * field_v_m).all()


def test_single_precision_does_not_lower_a_bound(compute, tmp_path):
    """The nearest point of each building is 5 mm from an antenna, and hundreds of metres from the district's middle."""
    spots = np.random.default_rng(3).uniform(0, 450, (12, 2))
    antennas = [point(*xy, site=f"S{n}", **reaching(1), height_m=5) for n, xy in enumerate(spots)]
    town = save(tmp_path, *(box(*xy + 0.005 / np.sqrt(2), 3, height=6) for xy in spots), name="town.geojson")
    for row in compute(*antennas, buildings=town).buildings.itertuples():
        corners = shapely.get_coordinates(row.geometry)
        assert share_of_limit(antennas, corners).max() <= row.share_of_limit


def test_a_large_town_is_searched_closely_wherever_a_verdict_depends_on_it(compute, tmp_path, monkeypatch):
    monkeypatch.setattr("rnimap.study.verdicts.buildings.ALWAYS_CLOSE", 3)
    gaps_m = np.random.default_rng(4).permutation(np.geomspace(12, 450, 160))
    town = save(tmp_path, *(box(gap_m, -20, 40, height=30) for gap_m in gaps_m), name="town.geojson")
    layer = compute(point(**reaching(20), height_m=10), buildings=town, levels="public", thresholds=6).buildings
    field_v_m = 28 * 20 / gaps_m
    for rows, limit_v_m in ((layer[layer.level == "public"], 28), (layer[layer.level != "public"], 6)):
        share, most = field_v_m / limit_v_m, 1 + rows.tolerance_percent / 100
        assert (rows.share_of_limit / share).between(0.99999, most).all()
        assert (rows.field_v_m / field_v_m).between(0.99999, most).all()
        assert rows.inside[share >= 1].all()
        assert not rows.inside[share < 0.99].any()
        assert set(rows.tolerance_percent[(field_v_m > 14) | (np.abs(field_v_m / 6 - 1) < 0.04)]) == {1}
        assert set(rows.tolerance_percent[field_v_m < 5]) == {5}
