"""Zones and verdicts give one answer to where people stand: on slopes, in buildings and on roofs."""

import json

import numpy as np
import pytest
import shapely
from build import at, line, point, polygon, reaching, run, save
from landscape import box, raster

import rnimap

LEAST_SHARE_ON_AN_EDGE = 0.97
"""The manual's stated accuracy of a zone."""


def save_town(folder, *buildings):
    return save(folder, *buildings, name="town.geojson")


def seeded_town(rng, ground_m, has_elevations):
    """Buildings that do not touch, some with elevations that are a few metres off the ground's."""
    buildings = []
    for east_m in (-22, -10, 2, 14):
        for north_m in (-22, -10, 2, 14):
            properties = {"height": rng.uniform(3, 14)}
            if has_elevations and rng.random() < 0.7:
                properties["ground_elevation_m"] = ground_m(east_m, north_m) + rng.uniform(-6, 6)
            buildings.append(box(east_m, north_m, rng.uniform(4, 9), **properties))
    return buildings


def assert_inside_where_the_zone_touches(verdicts, zones):
    zone = shapely.union_all(zones.geometry.to_numpy())
    shapes, share = verdicts.geometry.to_numpy(), verdicts.share_of_limit.to_numpy()
    # A building's share may be overstated by 1 %, and an edge may lie 5 cm (1e-6°) beyond a wall.
    assert shapely.intersects(zone, shapes)[share > 1.01].all()
    assert not shapely.intersects(zone, shapely.buffer(shapes, -1e-6))[share < LEAST_SHARE_ON_AN_EDGE].any()
    assert list(verdicts.inside) == list(share >= 1)


@pytest.mark.parametrize("seed", range(8))
def test_inside_if_and_only_if_the_zone_touches(compute, tmp_path, seed):
    rng = np.random.default_rng(seed)
    has_terrain, has_elevations, directional = seed % 2 == 1, seed % 4 != 0, seed >= 5
    slope = rng.normal(0, 0.15, 2)

    def ground_m(east_m, north_m):
        return 200 + slope[0] * east_m + slope[1] * north_m

    beam = {"gain_dbi": 12, "beamwidth_deg": 90, "vertical_beamwidth_deg": 30, "tilt_deg": 8}
    antennas = [
        point(*foot, **reaching(rng.uniform(10, 14), 390), **beam, site=f"S{number}", azimuth_deg=rng.uniform(0, 360),
              height_m=rng.uniform(14, 18), ground_elevation_m=ground_m(*foot))
        for number, foot in enumerate(rng.normal(0, 7, (2, 2)))
    ]  # fmt: skip
    spots = [box(*rng.uniform(-20, 20, 2), 2) for _ in range(12)]
    result = compute(
        *antennas,
        buildings=save_town(tmp_path, *seeded_town(rng, ground_m, has_elevations)),
        places=save(tmp_path, *spots, name="places.geojson"),
        terrain=raster(tmp_path, ground_m) if has_terrain else None,
        height=2,
        directional=directional,
    )
    assert 0 < result.buildings.inside.sum() < len(result.buildings)
    assert_inside_where_the_zone_touches(result.buildings, result.zones)
    assert_inside_where_the_zone_touches(result.places, result.zones)


@pytest.mark.parametrize("seed", range(4))
def test_a_place_with_its_own_heights_is_inside_if_and_only_if_the_zone_at_those_heights_touches(
    compute, tmp_path, seed
):
    rng = np.random.default_rng(seed)
    low_m = rng.uniform(1, 8)
    high_m = low_m + rng.uniform(0, 4)
    antennas = [point(*rng.normal(0, 5, 2), **reaching(12), height_m=rng.uniform(10, 14)) for _ in range(2)]
    balconies = [box(*rng.uniform(-20, 20, 2), 2, base_height_m=low_m, height_m=high_m) for _ in range(20)]
    result = compute(
        *antennas,
        places=save(tmp_path, *balconies, name="places.geojson"),
        terrain=raster(tmp_path, lambda east, north: 200 + 0.2 * east) if seed % 2 else None,
        height=(low_m, high_m),
    )
    assert 0 < result.places.inside.sum() < len(balconies)
    assert_inside_where_the_zone_touches(result.places, result.zones)


@pytest.mark.parametrize(
    ("properties", "z_m", "roof_m"),
    [
        ({"height": 8, "ground_elevation_m": 110}, None, 118),
        ({"height": 8}, 118, 118),
        ({"height": 8, "roof_alt": 118}, None, 118),
        ({"height": 8, "ground_elevation_m": 90}, None, 109.25),
    ],
)
def test_a_roof_counts_at_the_higher_of_its_elevation_and_the_terrains_reading(
    compute, tmp_path, properties, z_m, roof_m
):
    """The ground steps up from 100 m at the antenna to 101.25 m under the near wall, and on up from there."""
    terrain = raster(tmp_path, lambda east, north: 100 + 1.25 * (east > 2) + 3 * (east > 20))
    building = box(4, -10, 20, **properties)
    if z_m:
        building["geometry"]["coordinates"] = [[[*each, z_m] for each in building["geometry"]["coordinates"][0]]]
    result = compute(
        point(**reaching(6), height_m=23), buildings=save_town(tmp_path, building), terrain=terrain, height=2
    )
    distance_m = np.hypot(4, 123 - roof_m - 2)
    assert result.buildings.share_of_limit[0] == pytest.approx(6 / distance_m, rel=0.011)
    assert len(result.zones) == (distance_m < 6)


def test_without_a_terrain_model_the_zone_covers_a_building_on_higher_ground(compute, tmp_path):
    town = save_town(tmp_path, box(4, -5, height=8, ground_elevation_m=110))
    result = compute(point(**reaching(6), height_m=23, ground_elevation_m=100), buildings=town, height=2)
    assert result.buildings.share_of_limit[0] == pytest.approx(6 / 5, rel=0.011)
    assert result.buildings.worst_height_m[0] == pytest.approx(10, abs=0.01)
    assert list(shapely.intersects_xy(result.zones.geometry[0], *np.transpose([at(5.1), at(5.4)]))) == [True, False]


def test_a_far_building_stands_at_its_true_level(compute, tmp_path):
    town = save_town(tmp_path, box(60, -5, height=8, ground_elevation_m=150))
    layer = compute(point(**reaching(6), height_m=55, ground_elevation_m=100), buildings=town).buildings
    assert layer.share_of_limit[0] == pytest.approx(6 / 60, rel=0.011)


def test_the_lower_storeys_of_a_building_in_a_hollow_are_in_a_tilted_beam(compute, tmp_path):
    beam = {"gain_dbi": 15, "azimuth_deg": 90, "beamwidth_deg": 65, "vertical_beamwidth_deg": 6, "tilt_deg": 30}
    antenna = point(**reaching(25, 390), **beam, height_m=4, ground_elevation_m=100)
    town = save_town(tmp_path, box(19, -2, 4, height=12, ground_elevation_m=88))
    result = compute(antenna, buildings=town, height=2, directional=True)
    assert result.buildings.inside[0]
    assert shapely.intersects_xy(result.zones.union_all(), *at(20))


@pytest.mark.parametrize(("antenna_ground_m", "ground_m"), [(30.5, 100), (100, 30.5)])
def test_a_ground_in_feet_clears_nothing_and_is_named(compute, tmp_path, antenna_ground_m, ground_m):
    shape = {"height_m": 20, "ground_elevation_m": ground_m}
    result = compute(
        point(**reaching(6), height_m=15, ground_elevation_m=antenna_ground_m),
        buildings=save_town(tmp_path, box(4, -5, **shape)),
        places=save(tmp_path, point(-4, name="Flat", **shape), name="places.geojson"),
        height=2,
    )
    assert [result.buildings.share_of_limit[0], result.places.share_of_limit[0]] == pytest.approx([1.5, 1.5], rel=0.011)
    assert len(result.zones) == 1
    assert ["'ground_elevation_m'" in note or "Flat" in note for note in result.notes if "feet" in note] == [True, True]


ROOF = box(-15, -15, 30, name="Hall", radiating=False, height_m=18)


@pytest.mark.parametrize(
    ("antenna_m", "place", "distance_m", "heights_m", "on_roof_of"),
    [
        (23, point(4, height_m=2), 5, (18, 20), "Hall"),
        (23, line([(40, 0), (4, 0)], height_m=2), 5, (18, 20), "Hall"),
        (23, box(4, -2, 30, height_m=2), 5, (18, 20), "Hall"),
        (5, point(4, height_m=2), 5, (0, 2), None),
        (23, point(4, height_m=2, base_height_m=0), np.hypot(4, 21), (0, 2), None),
        (23, point(4, height_m=18), np.hypot(4, 5), (0, 18), None),
        (23, point(16, height_m=2), np.hypot(16, 21), (0, 2), None),
        (23, box(14.95, -2, 4, height_m=2), np.hypot(14.95, 21), (0, 2), None),
    ],
)
def test_a_place_under_a_roof_is_checked_on_it_too(check, antenna_m, place, distance_m, heights_m, on_roof_of):
    row = check([ROOF, point(**reaching(6), height_m=antenna_m)], place)
    assert row.share_of_limit == pytest.approx(6 / distance_m, rel=0.002)
    assert (row.base_height_m, row.height_m) == heights_m
    assert row.fillna("").on_roof_of == (on_roof_of or "")


def test_the_verdict_says_which_governs_and_its_hint_settles_it(tmp_path):
    def verdict(antenna_m, heights, status):
        sites = save(tmp_path, ROOF, point(**reaching(6), height_m=antenna_m))
        spot = "{1},{0},{2}".format(*at(4), heights)
        return " ".join(run("check", sites, "--at", spot, "--level=public", status=status).stdout.split())

    assert "This is on the roof of Hall" in verdict(23, "2", status=1)
    assert "This is on the ground" in verdict(5, "2", status=1)
    assert "Hall" not in verdict(23, "0:2", status=0)


def test_places_of_any_shape_are_checked_on_roofs(check):
    bow_tie = polygon([(4, -5), (30, 5), (30, -5), (4, 5)], height_m=2)
    mixed = point(4, height_m=2)
    mixed["geometry"] = {"type": "GeometryCollection", "geometries": [box(50, 0)["geometry"], mixed["geometry"]]}
    for place in (bow_tie, mixed):
        assert check([ROOF, point(**reaching(6), height_m=23)], place).share_of_limit == pytest.approx(1.2, rel=0.002)


def test_clearance_is_that_of_the_nearer_of_ground_and_roof(check):
    row = check([ROOF, point(**reaching(6), height_m=19)], point(10, height_m=2))
    assert row.cleared
    assert row.clearance_m == pytest.approx(4, abs=0.05)


@pytest.mark.parametrize(("properties", "inside"), [({"levels": 6}, True), ({}, True), ({"height": 30}, False)])
def test_a_place_on_a_roof_whose_height_is_estimated_or_unknown(check, tmp_path, properties, inside):
    """Six storeys are taken as 21 m, but may be 15 m."""
    town = save_town(tmp_path, box(2, -5, **properties))
    assert check([point(**reaching(5), height_m=16)], point(4, height_m=2), buildings=town).inside == inside


@pytest.mark.parametrize(
    ("antenna", "warned"),
    [
        (point(height_m=3), True),
        (line([(0, 0), (9, 0)], height_m=3), True),
        (point(height_m=18), False),
        (point(16, height_m=3), False),
        (line([(0, 0), (40, 0)], height_m=3), False),
        (point(), False),
    ],
)
def test_an_antenna_inside_a_building_gets_a_warning(compute, antenna, warned):
    antenna = antenna | {"properties": antenna["properties"] | reaching(2)}
    assert any("counted from the roof" in note for note in compute(ROOF, antenna, height=2).notes) == warned


def test_a_drawn_roof_and_its_footprint_are_one_building(compute, tmp_path):
    town = save_town(
        tmp_path, box(-15, -15, 30, name="Mairie", height=12), box(15, -15, height=5), box(60, 0, height=5)
    )
    penthouse = box(-10, -10, 5, name="Penthouse", radiating=False, height_m=18)
    annex = box(60.5, 0, name="Annex", radiating=False, height_m=4)
    result = compute(penthouse, annex, point(5, 5, **reaching(6), height_m=21), buildings=town, height=2)
    rows = result.buildings
    assert dict(zip(rows.name, rows.height_m, strict=True)) == {"Mairie": 18, "Annex": 5, "building 2": 5}
    # The penthouse does not raise the rest of the roof, which is 7 m under the antenna for a person.
    assert rows.share_of_limit[0] == pytest.approx(6 / 7, rel=0.011)
    assert result.zones.empty


def test_only_buildings_near_a_skipped_antenna_are_undecided_in_every_output(tmp_path):
    sites = save(tmp_path, point(site="A", **reaching(2), height_m=30), point(1200, site="B", power_w="lots"))
    town = save_town(tmp_path, box(300, 0, name="Near", height=5), box(-300, 0, name="Far", height=5))
    options = [sites, "--buildings", town, "--skip-invalid", "--level=public"]
    rows = json.loads(run("check", *options, "--json", status=1).stdout)
    layer = rnimap.compute_zones(rnimap.read_sites(sites, skip_invalid=True), buildings=town, levels="public").buildings
    for found in (rows, layer.fillna("").to_dict("records")):
        verdicts = {row["name"]: (row["cleared"], "B / " in (row["reason"] or "")) for row in found}
        assert verdicts == {"Near": (False, True), "Far": (True, False)}
    run("zones", *options, "--format=report", "-o", tmp_path / "out")
    assert (tmp_path / "out/report.html").read_text("utf-8").count("&nbsp;Undecided") == 1
