"""Zones among buildings, whose walls are cut out instead of traced, against a brute-force field."""

import numpy as np
import pytest
import shapely
from build import GEOD, at, point, polygon, reaching, save
from landscape import box
from oracle import covered, edge_points, scattered_around, share_of_limit

AIM = {"gain_dbi": 15, "beamwidth_deg": 65, "vertical_beamwidth_deg": 12, "antenna_kind": "panel"}


def street(rng):
    """Terraced houses that share their walls, a block round a courtyard, and a tower that overlaps it, all askew."""
    turn = np.exp(1j * rng.uniform(0, 2 * np.pi))

    def ring(x, y, width, depth):
        corners = (x + 1j * y + np.array([0, width, width + 1j * depth, 1j * depth])) * turn
        return [(each.real, each.imag) for each in corners]

    houses = [polygon(ring(x, 9, 11, 14), height=rng.uniform(6, 26)) for x in range(-66, 66, 11)]
    block = polygon(ring(-50, -70, 80, 58), height=rng.uniform(14, 22))
    block["geometry"]["coordinates"] += polygon(ring(-20, -40, 25, 18))["geometry"]["coordinates"]
    return [*houses, block, polygon(ring(22, -30, 16, 25), height=35)]


def footprints(buildings):
    return [shapely.geometry.shape(each["geometry"]) for each in buildings]


def share_among(antennas, buildings, points, **options):
    top_m = np.full(len(points), 2.0)
    for building, footprint in zip(buildings, footprints(buildings), strict=True):
        within = shapely.intersects_xy(footprint, *points.T)
        top_m[within] = np.maximum(top_m[within], building["properties"]["height"] + 2)
    share = np.zeros(len(points))
    for each in np.unique(top_m):
        share[top_m == each] = share_of_limit(antennas, points[top_m == each], (0, each), **options)
    return share


def moved(points, azimuth_deg, metres):
    return np.column_stack(GEOD.fwd(*points.T, np.full(len(points), azimuth_deg), np.full(len(points), metres))[:2])


@pytest.mark.parametrize(("seed", "directional"), [(0, False), (1, False), (2, True)])
def test_a_zone_holds_every_roof_up_to_its_walls(written, tmp_path, seed, directional):
    rng = np.random.default_rng(seed)
    buildings = street(rng)
    antennas = [
        point(*rng.normal(0, 3, 2), **reaching(50, 390), height_m=rng.uniform(22, 34), **AIM, azimuth_deg=aim)
        for aim in (20, 140, 260)
    ]  # fmt: skip
    town = save(tmp_path, *buildings, name="town.geojson")
    zones = written(*antennas, buildings=town, height=2, directional=directional)

    def share(points):
        return share_among(antennas, buildings, points, directional=directional)

    on_walls = edge_points(footprints(buildings))
    by_walls = [moved(on_walls, azimuth_deg, 0.0001) for azimuth_deg in (45, 165, 285)]
    points = np.concatenate([scattered_around(antennas, 100, 1000, rng), *by_walls])
    is_exceeded = share(points) > 1
    assert is_exceeded[1000:].any()
    assert covered(zones, points)[is_exceeded].all()

    edge = edge_points(zones, 300)
    assert share(edge).max() <= 1  # so there is no crack between tiles or between houses
    assert np.max([share(moved(edge, turn, 0.05)) for turn in range(0, 360, 45)], axis=0).min() >= 0.97


def test_a_roof_within_reach_is_drawn_with_its_margin_and_no_more(written, tmp_path):
    town = save(tmp_path, box(5, 5, 10, height=60), name="town.geojson")
    (zone,) = written(point(**reaching(40), height_m=60), buildings=town, height=2)
    beside_walls = np.array([[at(5 - gap_m, 10), at(12, 15 + gap_m)] for gap_m in (0.001, 0.004)])
    assert covered([zone], beside_walls[0]).all()
    assert not covered([zone], beside_walls[1]).any()
