"""The solids as view3d.html holds them, against the brute-force field."""

import base64
import json
import re
import sys
from collections import Counter

import numpy as np
import pytest
import shapely
from build import DATA, GEOD, PARIS, line, point, polygon, reaching, run, save
from oracle import share_of_limit
from pyproj import CRS

import rnimap

PANEL = {"eirp_w": 1500, "gain_dbi": 17, "frequency_mhz": 800, "size_m": 2, "beamwidth_deg": 65, "site": "a"}
PANEL |= {"vertical_beamwidth_deg": 8, "tilt_deg": 6}


@pytest.fixture
def view(tmp_path):
    """The page's text and data. Its origin is the first antenna, which each test puts at (0, 0)."""

    def view(*features, **options):
        result = rnimap.compute_zones(save(tmp_path, *features), **{"levels": "public"} | options)
        result.write(tmp_path / "out", "3d")
        page = (tmp_path / "out/view3d.html").read_text("utf-8")
        return page.partition("<script>")[0], json.loads(re.search(r'id="rnimap-data">(.*?)</script>', page)[1])

    return view


def columns(trace, names):
    return np.column_stack(
        [np.frombuffer(base64.b64decode(trace[name]["bdata"]), trace[name]["dtype"]) for name in names]
    )


def meshes(data, layer):
    traces = [each["trace"] for each in data["traces"] if each["layer"] == layer and each["trace"]["type"] == "mesh3d"]
    return [(columns(each, "xyz").astype(float), columns(each, "ijk"), each.get("flatshading")) for each in traces]


def solids(data, level="public"):
    return [(vertices, triangles) for vertices, triangles, is_flat in meshes(data, f"level {level}") if not is_flat]


def contains(solid, points):
    """A point is inside if the surface passes above it an odd number of times."""
    corners = solid[0][solid[1]]
    tree = shapely.STRtree(shapely.polygons(corners[..., :2]))
    row, triangle = tree.query(shapely.points(points[:, :2]), "within")
    a, b, c = corners[triangle].swapaxes(0, 1)
    normal = np.cross(b - a, c - a)
    is_above = ((a - points[row]) * normal).sum(axis=1) * normal[:, 2] > 0
    return np.bincount(row, is_above, len(points)) % 2 == 1


def assert_holds_the_zone(solid, features, most_volume, heights=30, count=500, **options):
    """Half the points fill the box round the solid, and half lie just beside its surface."""
    (vertices, triangles), rng = solid, np.random.default_rng(0)
    edges = Counter(map(tuple, triangles[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2).tolist()))
    assert all(edges[end, start] == count for (start, end), count in edges.items())  # it is closed

    size_m = np.ptp(vertices, axis=0)
    low, high = vertices.min(axis=0) - size_m / 5, vertices.max(axis=0) + size_m / 5
    slices = []
    for height_m in np.linspace(low[2], high[2], heights):
        nearest = np.argsort(np.abs(vertices[:, 2] - height_m))[:count]
        beside = vertices[nearest, :2] + rng.normal(0, size_m.min() / 100, (count, 2))
        xy = np.concatenate([rng.uniform(low[:2], high[:2], (count, 2)), beside])
        lon_lat = GEOD.fwd(*np.tile(PARIS, (len(xy), 1)).T, np.degrees(np.arctan2(*xy.T)), np.hypot(*xy.T))[:2]
        share = share_of_limit(features, np.column_stack(lon_lat), (height_m, height_m), **options)
        slices.append(np.column_stack([xy, np.full(len(xy), height_m), share]))
    points = np.concatenate(slices)
    is_over, is_inside = points[:, 3] >= 1, contains(solid, points[:, :3])
    is_even = np.arange(len(points)) // count % 2 == 0
    assert is_over[is_even].sum() > 60
    assert is_inside[is_over].all()
    assert is_inside[is_even].sum() <= most_volume * is_over[is_even].sum()


def test_a_lone_antenna_gives_a_ball_just_larger_than_its_distance(view):
    page, data = view(point(height_m=20, **reaching(4.9)))
    (solid,) = solids(data)
    ways = np.random.default_rng(0).normal(size=(20_000, 3))
    assert contains(solid, (0, 0, 20) + 4.9 * ways / np.linalg.norm(ways, axis=1, keepdims=True)).all()
    assert np.linalg.norm(solid[0] - (0, 0, 20), axis=1).max() < 1.035 * 4.9
    assert re.search(r"From (14\.9|15\.0) to 25\.[01]\sm above the ground", page)


@pytest.mark.parametrize("combine", ["sum", "union"])
def test_antennas_of_both_effects_add_up(view, combine):
    spots = [(0, 0, 12, 4, 100), (9, 2, 15, 3, 100), (3, -9, 9, 4, 0.7), (-5, -8, 16, 3, 0.7), (14, -9, 20, 0.3, 100)]
    features = [point(x, y, site="a", base_height_m=z, height_m=z, **reaching(d, mhz)) for x, y, z, d, mhz in spots]
    (solid,) = solids(view(*features, combine=combine)[1])
    assert_holds_the_zone(solid, features, 1.2, union=combine == "union")


def test_tilted_beams_are_held(view):
    aims = [(0, 0, 20, 30), (3, 1, 22, 75), (-2, -2, 20, 230)]
    features = [point(x, y, height_m=z, azimuth_deg=azimuth, **PANEL) for x, y, z, azimuth in aims]
    (solid,) = solids(view(*features, directional=True)[1])
    assert_holds_the_zone(solid, features, 1.3, directional=True)


def test_a_mast_its_guys_and_a_sloping_wire_are_held(view):
    radio = {"site": "a", "transmitter": "t", **reaching(5)}
    guying = {"guy_count": 3, "guy_radius_m": 30, "guy_height_m": 36, "guy_azimuth_deg": 10}
    mast, wire = point(role="mast", height_m=40, **radio), line([(15, 20), (-25, 12)], height_m=[25, 6], **radio)
    anchors = [(30 * np.sin(each), 30 * np.cos(each)) for each in np.radians([10, 130, 250])]
    guys = [line([(0, 0), anchor], height_m=[36, 0], **radio) for anchor in anchors]
    (solid,) = solids(view(point(role="mast", height_m=40, **guying, **radio), wire)[1])
    assert_holds_the_zone(solid, [mast, wire, *guys], 1.3, heights=10, count=300)  # the oracle is slow for wires


def test_a_wire_far_thinner_than_the_grid_is_not_lost(view):
    (solid,) = solids(view(point(site="a", height_m=30, **reaching(30)),
                           line([(90, 0), (160, 50)], site="a", height_m=[5, 18], **reaching(0.1)))[1])  # fmt: skip
    assert contains(solid, np.linspace((90, 0, 5), (160, 50, 18), 500)).all()


def test_a_neighbour_counts_though_it_is_not_chosen(view):
    features = [point(site="a", height_m=12, **reaching(4)), point(11, 3, site="b", height_m=17, **reaching(6))]
    page, data = view(*features, site_ids="a")
    assert_holds_the_zone(solids(data)[0], features, 1.15)
    assert "other sites are counted" in page


def test_antennas_and_buildings_stand_on_the_terrain(view, tmp_path):
    """The ground steps up by 9 m, 7 m east of the first antenna."""
    header = f"ncols 200\nnrows 200\nxllcorner {PARIS[0] - 0.002}\nyllcorner {PARIS[1] - 0.002}\ncellsize 0.00002\n"
    (tmp_path / "step.asc").write_text(header + ("500 " * 105 + "509 " * 95 + "\n") * 200)
    (tmp_path / "step.prj").write_text(CRS(4326).to_wkt("WKT1_ESRI"))
    lower, upper = ({"site": "a", **reaching(each)} for each in (6, 7))
    house = save(tmp_path, polygon([(30, 0), (40, 0), (40, 9), (30, 9)], height_m=6), name="house.geojson")
    _, data = view(
        point(height_m=10, **lower), point(14, height_m=10, **upper), terrain=tmp_path / "step.asc", buildings=house
    )
    assert_holds_the_zone(solids(data)[0], [point(height_m=10, **lower), point(14, height_m=19, **upper)], 1.15)
    ((corners, _, _),) = meshes(data, "buildings")
    assert corners.min(axis=0) == pytest.approx([30, 0, 9], abs=0.01)
    assert corners.max(axis=0) == pytest.approx([40, 9, 15], abs=0.01)


def test_each_building_has_its_own_colour_and_figures(view, tmp_path):
    """The tower reaches the antenna's height, 4 m from it. At the shed, 28 V/m × 5 m / 50 m is under 3 V/m."""
    shed = polygon([(-60, 0), (-50, 0), (-50, 5), (-60, 5)], name="Shed", height_m=3)
    tower = polygon([(4, -5), (14, -5), (14, 5), (4, 5)], name="Tower", height_m=25)
    _, data = view(point(height_m=20, **reaching(5)), buildings=save(tmp_path, shed, tower, name="town.geojson"))
    drawn = {
        data["details"][each["about"][0]]["title"]: (columns(each["trace"], "z").max(), each["trace"]["color"])
        for each in data["traces"]
        if each["layer"] == "buildings" and each["trace"]["type"] == "mesh3d"
    }
    assert drawn == {"Shed": (3, "#c9e6b8"), "Tower": (25, "#e9acb1")}  # the map's fills, as they show on white


def test_the_zone_of_a_site_nearby_is_outlined(view):
    features = point(site="a", height_m=30, **reaching(5)), point(-20, site="b", height_m=2, **reaching(1))
    _, data = view(*features, site_ids="a")
    (outline,) = (each["trace"] for each in data["traces"] if each["layer"] and each["trace"]["type"] == "scatter3d")
    assert np.nanmin(columns(outline, "x")) == pytest.approx(-21, abs=0.1)


def test_a_threshold_that_would_dwarf_the_zone_starts_switched_off(view):
    page, _ = view(point(height_m=10, **reaching(5)), thresholds=[14, 1])
    assert re.findall(r'data-layer="level (\w+)[^"]*"( checked)?', page) == [
        ("public", " checked"),
        ("14", " checked"),
        ("1", ""),
    ]


def test_a_place_is_drawn_at_its_own_heights_and_ground(view, tmp_path):
    terrace = line([(10, 0), (10, 8)], name="Terrace", base_height_m=3, height_m=5, ground_elevation_m=104)
    places = save(tmp_path, terrace, point(4000, name="Far"), name="places.geojson")
    page, data = view(point(height_m=8, ground_elevation_m=100, **reaching(12)), places=places)
    ((corners, _, _),) = meshes(data, "places")
    assert [corners[:, 2].min(), corners[:, 2].max()] == pytest.approx([7, 9], abs=0.1)
    assert [each["annotation"]["text"] for each in data["labels"] if each["layer"] == "places"] == ["✕ Terrace"]
    assert "One more place is shown only on the map" in page


def test_an_antenna_of_unknown_height_has_no_solid(tmp_path, view):
    page, data = view(point(name="Whip", **reaching(5)))
    assert solids(data) == []
    assert "The height of Whip is unknown" in page
    assert "no solid" in run("zones", tmp_path / "sites.geojson", "-o", tmp_path / "out", "--format", "3d").stderr


def test_an_antenna_of_unknown_height_still_enlarges_the_others(view):
    known, unknown = point(site="a", height_m=10, **reaching(4)), point(20, site="a", **reaching(8))
    (solid,) = solids(view(known, unknown)[1])
    # Level with the first, at x = 4.5 m: (4 / 4.5)² + (8 / 15.5)² = 1.06.
    assert contains(solid, np.array([(4.5, 0.01, 10)])).all()
    assert solid[0][:, 0].max() < 6


def test_many_sites_ask_for_one(tmp_path):
    refused = run("zones", DATA / "sites.geojson", "-o", tmp_path / "out", "--format", "3d", status=2)
    assert "--site" in refused.stderr
    assert "Toit de la mairie" in " ".join(refused.stderr.split())
    assert not (tmp_path / "out").exists()


def test_without_plotly_nothing_is_read_or_lost(tmp_path, monkeypatch, view):
    view(point(height_m=5, **reaching(2)))
    monkeypatch.setitem(sys.modules, "plotly", None)
    (tmp_path / "sites.geojson").write_text("not even JSON")
    arguments = "zones", tmp_path / "sites.geojson", "-o", tmp_path / "out"
    assert "rnimap[3d]" in run(*arguments, "--format", "3d", status=2).stderr
    assert (tmp_path / "out/view3d.html").exists()


def test_a_later_run_leaves_no_stale_view(tmp_path, view):
    view(point(height_m=5, **reaching(2)))
    run("zones", tmp_path / "sites.geojson", "-o", tmp_path / "out", "--format", "csv")
    assert not (tmp_path / "out/view3d.html").exists()
