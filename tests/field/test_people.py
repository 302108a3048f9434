"""People stand on roofs and slopes: zones and verdicts against a brute-force field."""

import csv
from itertools import groupby

import numpy as np
import pytest
import shapely
from build import GEOD, PARIS, at, line, point, reaching, save, shared
from landscape import box, raster
from oracle import assert_plain_buffer, covered, edge_points, scattered_around, share_of_limit

import rnimap

AIM = {"gain_dbi": 15, "beamwidth_deg": 65, "vertical_beamwidth_deg": 12}


def metres(points):
    azimuth, _, range_m = GEOD.inv(*np.broadcast_to(PARIS, points.shape).T, *points.T)
    return range_m * np.sin(np.radians(azimuth)), range_m * np.cos(np.radians(azimuth))


@pytest.fixture
def town(tmp_path):
    return lambda *buildings: save(tmp_path, *buildings, name="town.geojson")


def share_over_roofs(antennas, buildings, points, **options):
    top_m = np.full(len(points), 2.0)
    for building in buildings:
        within = shapely.intersects_xy(shapely.geometry.shape(building["geometry"]), *points.T)
        top_m[within] = np.maximum(top_m[within], building["properties"]["height"] + 2)
    share = np.zeros(len(points))
    for each in np.unique(top_m):
        share[top_m == each] = share_of_limit(antennas, points[top_m == each], (0, each), **options)
    return share


def seeded_roofs(seed):
    rng = np.random.default_rng(seed)
    antennas = [
        point(*rng.normal(0, 6, 2), **reaching(rng.uniform(12, 25), 390), height_m=rng.uniform(12, 18), **AIM,
              azimuth_deg=rng.uniform(0, 360), tilt_deg=rng.uniform(0, 10))
        for _ in range(3)
    ]  # fmt: skip
    return antennas, [box(*rng.normal(-4, 12, 2), rng.uniform(4, 12), height=rng.uniform(4, 15)) for _ in range(7)]


@pytest.mark.parametrize(
    ("seed", "directional", "combine"), [(0, False, "sum"), (1, True, "sum"), (2, False, "union"), (3, True, "union")]
)
def test_zones_over_seeded_roofs(written, town, seed, directional, combine):
    antennas, buildings = seeded_roofs(seed)
    zones = written(*antennas, buildings=town(*buildings), height=2, directional=directional, combine=combine)

    def share(points):
        return share_over_roofs(antennas, buildings, points, directional=directional, union=combine == "union")

    points = scattered_around(antennas, 40, 1500, np.random.default_rng(seed))
    exceeded = share(points) > 1
    assert exceeded.any()
    assert covered(zones, points)[exceeded].all()
    edge = edge_points(zones, 200)
    nearby = [
        np.column_stack(GEOD.fwd(*edge.T, np.full(len(edge), turn), np.full(len(edge), 0.05))[:2])
        for turn in range(0, 360, 30)
    ]
    assert np.max([share(each) for each in (edge, *nearby)], axis=0).min() >= 0.97


@pytest.mark.parametrize(("seed", "directional"), [(4, False), (5, True)])
def test_buildings_layer_against_brute_force(compute, town, seed, directional):
    antennas, buildings = seeded_roofs(seed)
    layer = compute(*antennas, buildings=town(*buildings), directional=directional).buildings
    for building, row in zip(buildings, layer.itertuples(), strict=True):
        west, south, east, north = row.geometry.bounds
        grid = np.stack(np.meshgrid(np.linspace(west, east, 31), np.linspace(south, north, 31)), -1).reshape(-1, 2)
        top_m = building["properties"]["height"] + 2
        truth = share_of_limit(antennas, grid, (0, top_m), directional=directional).max()
        assert row.inside == (row.share_of_limit >= 1)
        assert truth * 0.999 <= row.share_of_limit
        if truth < 3:
            assert row.share_of_limit <= 1.04 * truth
            assert row.field_v_m == pytest.approx(28 * row.share_of_limit, rel=0.01)
        assert 0 <= row.worst_height_m <= top_m + 1e-6


def test_worst_height_is_the_antennas_own_or_the_roofs(compute, town):
    buildings = town(box(30, -5, height=40), box(-40, -5, height=9), box(-5, 30))
    layer = compute(point(**reaching(15), height_m=20), buildings=buildings).buildings
    assert layer.worst_height_m.tolist() == pytest.approx([20, 11, 20], abs=0.05)
    assert layer.share_of_limit.tolist() == pytest.approx([0.5, 15 / np.hypot(30, 9), 0.5], rel=0.011)
    assert layer.assumed.tolist() == ["", "", "height_m"]


def test_passive_polygon_is_a_roof_with_no_option(written):
    antenna, roof = point(**reaching(5), height_m=20), box(-20, -20, 40, radiating=False, height_m=15)
    assert_plain_buffer(written(antenna, roof, height=(17, 17)), [antenna], 4)
    assert np.sqrt(
        shapely.area(written(antenna, roof, height=2)[0]) / shapely.area(written(antenna, height=(17, 17))[0])
    ) == pytest.approx(1, abs=0.02)
    assert written(antenna, roof, height=(1, 2)) == []


def test_unknown_height_counts_at_any_height_and_a_courtyard_does_not(written, town):
    block = box(-9, -9, 18)
    block["geometry"]["coordinates"] += box(-2, -2, 4)["geometry"]["coordinates"]
    zones = written(point(**reaching(6), height_m=50), buildings=town(block), height=2)
    assert list(covered(zones, np.array([at(5.9, 0), at(0, 1.9), at(6.3, 0)]))) == [True, False, False]


@pytest.mark.parametrize(("seed", "directional"), [(0, False), (1, False), (2, True)])
def test_zones_over_seeded_hills(written, tmp_path, seed, directional):
    rng = np.random.default_rng(seed)
    slope, hill = rng.normal(0, 0.2, 2), rng.normal(0, 10, 2)

    def ground_m(east, north):
        return (
            400
            + slope[0] * east
            + slope[1] * north
            + 7 * np.exp(-((east - hill[0]) ** 2 + (north - hill[1]) ** 2) / 150)
        )

    feet = rng.normal(0, 4, (2, 2))
    radio = reaching(18, 390) | AIM | {"tilt_deg": 8}
    antennas = [point(*foot, **radio, height_m=9, azimuth_deg=rng.uniform(0, 360)) for foot in feet]
    zones = written(*antennas, terrain=raster(tmp_path, ground_m), height=2, directional=directional)
    raised = [
        each | {"properties": each["properties"] | {"height_m": 9 + ground_m(*foot)}}
        for each, foot in zip(antennas, feet, strict=True)
    ]

    def share(points, doubt_m=0.0):
        bands = [(low - doubt_m, low + 2 + doubt_m) for low in ground_m(*metres(points))]
        return np.array(
            [share_of_limit(raised, xy[None], band, directional)[0] for xy, band in zip(points, bands, strict=True)]
        )

    points, edge = scattered_around(antennas, 30, 150, rng), edge_points(zones, 80)
    assert covered(zones, points)[share(points) > 1].all()
    assert share(edge).max() <= 1
    assert np.median(share(edge, doubt_m=0.3)) >= 0.97


def test_no_data_counts_at_any_height_with_a_warning(compute, tmp_path):
    terrain = raster(tmp_path, lambda east, north: np.where(east > 3, -9999, 100))
    result = compute(point(**reaching(8), height_m=40), terrain=terrain, height=2)
    assert list(covered(list(result.zones.geometry), np.array([at(7.9, 0), at(1, 0)]))) == [True, False]
    assert any("any height" in note for note in result.notes)


def test_wire_over_a_ridge_may_be_taut_or_follow_the_ground(check, tmp_path):
    wire, place = [line([(-40, 0), (40, 0)], **reaching(4), height_m=12)], point(0, 0, height_m=2)
    ridge = check(wire, place, terrain=raster(tmp_path, lambda east, north: 100 + 5 * (np.abs(east) < 9)))
    valley = check(wire, place, terrain=raster(tmp_path, lambda east, north: 100 - 5 * (np.abs(east) < 9)))
    assert (ridge.share_of_limit, valley.share_of_limit) == pytest.approx((4 / 5, 4 / 10), rel=0.005)


def test_stated_ground_counts_where_both_give_it(check):
    mast = [point(**reaching(30), height_m=40, ground_elevation_m=200)]
    for stated, drop_m in (({"ground_elevation_m": 225}, 13), ({"ground_elevation_m": 180}, 58), ({}, 38)):
        share = check(mast, point(30, 0, height_m=2, **stated)).share_of_limit
        assert share == pytest.approx(30 / np.hypot(30, drop_m), rel=0.002)


def test_stated_ground_survives_the_elements_layer(check, compute, tmp_path):
    wire = line([(0, 0), (0, 10)], **reaching(30), height_m=[40, 30], ground_elevation_m=200)
    place, layer = point(30, 10, height_m=2, ground_elevation_m=228), compute(wire).elements
    row = rnimap.check_places(layer, save(tmp_path, place, name="path.geojson"), levels="public").iloc[0]
    assert row.share_of_limit == pytest.approx(1, rel=0.002)


def test_stated_ground_that_the_model_contradicts_gets_a_warning(compute, tmp_path):
    terrain = raster(tmp_path, lambda east, north: 100)
    for stated_m, warned in ((104, False), (107, True)):
        notes = compute(point(**reaching(8), height_m=9, ground_elevation_m=stated_m), terrain=terrain).notes
        assert any("ground_elevation_m" in note for note in notes) == warned


@pytest.mark.parametrize(
    ("others", "warned"),
    [
        ([], True),
        ([box(-5, -5, radiating=False, height_m=8)], False),
        ([point(site="S", role="mast", height_m=20)], False),
    ],
)
def test_warning_when_no_roof_is_known_under_an_antenna(compute, others, warned):
    notes = compute(point(site="S", **reaching(5), height_m=20), *others, height=2).notes
    assert any("--buildings" in note for note in notes) == warned


def test_base_alone_is_a_floor_to_stand_on(check):
    row = check([point(**reaching(6), height_m=25)], point(4, 0, base_height_m=20), height=2)
    assert row.share_of_limit == pytest.approx(6 / 5, rel=0.002)


@pytest.mark.parametrize(
    ("east_m", "top_m", "clearance_m", "direction", "zone"),
    [(0, 2, 0.5, "vertical", "A"), (6, 2, 2.5, "vertical", "A"), (20, 30, 10, "horizontal", "A"),
     (14, 2, 7.5, "slanting", "A"), (290, 2, 7, "horizontal", "B")],
)  # fmt: skip
def test_clearance_names_its_zone_and_direction(check, east_m, top_m, clearance_m, direction, zone):
    antennas = [point(site="A", **reaching(10), height_m=12.5), point(300, 0, site="B", **reaching(3), height_m=2)]
    row = check(antennas, point(east_m, 0, height_m=top_m))
    assert clearance_m - 0.08 <= row.clearance_m <= clearance_m
    assert (row.clearance_direction, row.clearance_to) == (direction, zone)


def test_swiss_site_sheets(check):
    """Their geometry and sums: each antenna's printed loss comes off its ERP."""
    rows = csv.DictReader(shared("samples/fields/swiss_site_sheets.csv").read_text().splitlines())
    for _, same_point in groupby(rows, key=lambda row: (row["site"], row["point"])):
        sheet = [
            {name: float(text) for name, text in row.items() if name.endswith(("_m", "_w", "_db"))}
            for row in same_point
        ]
        antennas = [
            point(each["ant_east_m"], each["ant_north_m"], k=1, frequency_mhz=900, ground_elevation_m=900,
                  height_m=each["ant_up_m"],
                  erp_w=each["erp_w"] / 10 ** ((each["loss_total_db"] + each["building_db"]) / 10))
            for each in sheet
        ]  # fmt: skip
        place = point(
            sheet[0]["east_m"],
            sheet[0]["north_m"],
            ground_elevation_m=899 + sheet[0]["up_m"],
            base_height_m=1,
            height_m=1,
        )
        assert check(antennas, place).field_v_m == pytest.approx(sheet[0]["pub_total_v_m"], rel=0.015)
