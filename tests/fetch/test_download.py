"""What `rnimap fetch` asks for and writes, when the services behave."""

import json
import re
import shlex
from datetime import UTC, datetime

import geopandas as gpd
import numpy as np
import pyogrio
import pyproj
import pytest
import rasterio
from build import AWKWARD_NAMES, PARIS, at, point, reaching, run, save, shared
from services import LIDAR, OVERPASS, RGE_ALTI, WFS, WMS, Reply, house, street

import rnimap
from rnimap.fetch import download

BERLIN, STRASBOURG_BRIDGE, BREST = (13.40, 52.52), (7.802, 48.574), (-4.49, 48.39)


@pytest.fixture
def here(tmp_path):
    return tmp_path / "here"


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def heights_m(tmp_path):
    """Of the fetched buildings, as a run reads them."""
    result = rnimap.compute_zones(tmp_path / "sites.geojson", buildings=tmp_path / "here/buildings.gpkg")
    return sorted(result.buildings.drop_duplicates("geometry")["height_m"])


def ground_m(here, lon, lat):
    with rasterio.open(here / "terrain.tif") as file:
        spot = pyproj.Transformer.from_crs(4326, file.crs, always_xy=True).transform(lon, lat)
        return next(file.sample([spot], masked=True)).filled(np.nan)[0]


def test_the_printed_command_runs_and_credits_the_data(fetch, services, tmp_path, here, monkeypatch):
    result = fetch()
    assert (result.stderr, services.asked(OVERPASS)) == ("", [])
    assert all(request.headers["User-Agent"].startswith("rnimap/") for request in services.requests)
    assert heights_m(tmp_path) == [11] * 7  # to the ridge
    monkeypatch.chdir(tmp_path)
    used = run(*shlex.split(result.stdout.splitlines()[-1])[1:], "--format", "html", "--format", "report")
    assert "Warning" not in used.stderr
    assert names(here) == ["buildings.gpkg", "terrain.tif"]
    today = datetime.now(UTC).date().isoformat()
    for page in ("map.html", "report.html"):
        text = (tmp_path / "out" / page).read_text("utf-8")
        assert f"© IGN, BD TOPO (Licence Ouverte), fetched on {today}" in text
        assert "© IGN, LiDAR HD (Licence Ouverte)" in text
    assert pyogrio.read_info(here / "buildings.gpkg")["layer_metadata"]["SOURCE"] == services.url + WFS


@pytest.mark.parametrize(("eirp_w", "reach_m"), [(1, 500), (6000, 1200), (1e6, 3000)])
@pytest.mark.parametrize("source", ["ign", "osm"])
def test_it_reaches_as_far_as_the_field_is_half_a_volt_a_metre(fetch, services, here, eirp_w, reach_m, source):
    """That is √(60 × EIRP) / 0.5, from 500 m to 3 km."""
    around = [(np.sin(angle), np.cos(angle)) for angle in np.radians(range(0, 360, 45))]
    services.houses = [house(share * reach_m * x, share * reach_m * y) for share in (1, 2) for x, y in around]
    fetch("--source", source, sites=[point(eirp_w=eirp_w, frequency_mhz=100)])
    assert len(gpd.read_file(here / "buildings.gpkg")) == 8


def test_it_reaches_under_a_zone_that_goes_further(fetch, services, here):
    services.houses = [house(0, 30), house(0, 990)]
    fetch("--threshold", 0.28, sites=[point(**reaching(10))])
    assert len(gpd.read_file(here / "buildings.gpkg")) == 2


@pytest.mark.parametrize("knows_total", [True, False])
@pytest.mark.parametrize("most_per_page", [1, 3, 7, 5000])
def test_pages_of_any_size_are_all_read(fetch, services, here, most_per_page, knows_total):
    services.most_per_page, services.knows_total = most_per_page, knows_total
    fetch()
    assert gpd.read_file(here / "buildings.gpkg")["cleabs"].nunique() == 7


def test_a_real_feature_in_degrees_keeps_its_height(fetch, services, tmp_path):
    real = json.loads(shared("samples/replies/ign_wfs_batiment_feature.json").read_text("utf-8"))
    services.spoil(WFS, lambda _: Reply({"type": "FeatureCollection", "features": [real], "numberMatched": 1}))
    fetch(origin=(4.836, 45.7735))
    assert heights_m(tmp_path) == [pytest.approx(239.5 - 213.1)]


def test_the_ground_is_in_place_across_tiles_and_lidar_gaps_are_filled(fetch, services, here):
    x0, y0 = pyproj.Transformer.from_crs(4326, 2154, always_xy=True).transform(*PARIS)
    services.ground[LIDAR] = lambda x, y: np.where(x < x0, 300 + 0.1 * (y - y0), np.nan)
    services.ground[RGE_ALTI] = lambda x, y: np.where(y > y0, 50.0, np.nan)
    result = fetch(sites=[point(eirp_w=3400, frequency_mhz=100)])  # 900 m
    assert len({request.values["BBOX"] for request in services.asked(WMS)}) == 4
    found_m = [ground_m(here, *at(east_m, north_m)) for east_m in (-800, 800) for north_m in (-800, 800)]
    assert found_m == pytest.approx([220, 380, np.nan, 50], abs=1, nan_ok=True)
    assert "LiDAR HD, RGE ALTI" in result.stdout
    assert "no elevation for 25" in result.stderr


def test_distant_sites_share_a_small_file(fetch, services, here):
    services.houses += street(3, BREST)
    fetch(sites=[point(origin=origin, site=str(origin), power_w=1) for origin in (PARIS, BREST)])
    assert len(gpd.read_file(here / "buildings.gpkg")) == 10
    assert [ground_m(here, *spot) for spot in (PARIS, BREST, (-1, 48.6))] == pytest.approx(
        [35, 35, np.nan], nan_ok=True
    )
    assert (here / "terrain.tif").stat().st_size < 1e6


@pytest.mark.parametrize(
    ("origin", "epsg"),
    [
        ((55.45, -20.89), 2975), ((-61.53, 16.24), 5490), ((-61.06, 14.61), 5490), ((-52.32, 4.93), 2972),
        ((45.23, -12.78), 4471), ((8.74, 41.93), 2154), ((-5.09, 48.46), 2154),
    ],
    ids=["Réunion", "Guadeloupe", "Martinique", "Guiana", "Mayotte", "Corsica", "Ushant"],
)  # fmt: skip
def test_each_territory_is_fetched_on_its_own_grid(fetch, services, tmp_path, here, origin, epsg):
    services.houses = street(3, origin)
    fetch(origin=origin)
    assert (heights_m(tmp_path), services.asked(OVERPASS)) == ([11] * 3, [])
    assert {request.values["CRS"] for request in services.asked(WMS)} == {f"EPSG:{epsg}"}
    assert ground_m(here, *origin) == (35 if epsg == 2154 else 36)


@pytest.mark.parametrize(
    "origin",
    [BERLIN, (4.35, 50.85), (7.45, 46.95), (7.69, 45.07), (-2.11, 49.19), (-0.14, 50.82), (179.9999, -16.8)],
    ids=["Berlin", "Brussels", "Bern", "Turin", "Jersey", "Brighton", "antimeridian"],
)
def test_abroad_only_openstreetmap_is_asked(fetch, services, tmp_path, here, origin):
    services.houses = [house(east_m, 30, origin=origin, in_france=False) for east_m in (-100, 100)]
    result = fetch(origin=origin)
    assert {request.path for request in services.requests} == {OVERPASS}
    assert (names(here), heights_m(tmp_path)) == (["buildings.gpkg"], [9, 9])
    assert "© OpenStreetMap contributors (ODbL)" in result.stdout
    assert "--terrain" not in result.stdout


def test_at_a_border_both_sides_come_and_each_building_once(fetch, services, tmp_path, here):
    services.houses = street(3, STRASBOURG_BRIDGE) + street(2, STRASBOURG_BRIDGE, -200, in_france=False)
    result = fetch(origin=STRASBOURG_BRIDGE)
    found = gpd.read_file(here / "buildings.gpkg")
    assert (len(found), found["cleabs"].count(), ground_m(here, *STRASBOURG_BRIDGE)) == (5, 3, 35)
    assert [9 <= height_m <= 12 for height_m in heights_m(tmp_path)] == [True] * 5
    assert "BD TOPO (Licence Ouverte); © OpenStreetMap" in result.stdout
    assert "near a border" in fetch("--source", "ign", origin=STRASBOURG_BRIDGE).stderr


def test_just_beyond_a_border_ign_may_have_nothing(fetch, services, here):
    services.houses = street(2, (7.815, 48.572), in_france=False)
    assert "IGN," not in fetch(origin=(7.815, 48.572)).stdout
    assert names(here) == ["buildings.gpkg"]


def test_open_land_is_told_from_an_empty_reply_by_looking_further(fetch, services, here):
    services.houses = [house(0, 1500)]
    fetch()
    assert (len(services.asked(WFS)), ground_m(here, *PARIS)) == (2, 35)


def test_relations_parts_and_ways_of_nodes_are_whole(fetch, services, tmp_path, here):
    def path(*offsets_m):
        return [dict(zip(("lon", "lat"), at(*each, BERLIN), strict=True)) for each in offsets_m]

    halves = [path((0, 0), (40, 0), (40, 40)), path((40, 40), (0, 40), (0, 0))]
    members = [{"type": "way", "ref": 50 + n, "role": "outer", "geometry": half} for n, half in enumerate(halves)]
    members += [{"type": "way", "ref": 52, "role": "inner", "geometry": path((10, 10), (30, 10), (30, 30), (10, 10))}]
    tags = {"building:part": "yes", "building:levels": "4", "roof:height": "5", "note": 'a "b" \\ \x01'}
    elements = [
        {"type": "relation", "id": 1, "members": members, "tags": {"building": "yes", "height": "100 ft"}},
        {"type": "way", "id": 2, "nodes": [1, 2, 3, 1], "tags": tags | {"name": AWKWARD_NAMES[2]}},
        *({"type": "node", "id": n + 1} | spot for n, spot in enumerate(path((-50, 0), (-30, 0), (-30, 10)))),
    ]
    services.spoil(OVERPASS, lambda _: Reply({"elements": elements}))
    fetch(origin=BERLIN)
    found = gpd.read_file(here / "buildings.gpkg").to_crs(25833)
    assert list(found.area) == pytest.approx([1600 - 200, 100], rel=0.01)
    assert (found["name"][1], heights_m(tmp_path)) == (AWKWARD_NAMES[2], pytest.approx([4 * 3 + 5, 30.48]))


@pytest.mark.parametrize(
    ("sites", "options", "message"),
    [
        ([point(3000 * n, site=str(n), power_w=1) for n in range(26)], (), "26 separate areas.*geofabrik"),
        ([point(5000 * n, site=str(n), eirp_w=1e5) for n in range(8)], (), "at most 200 km².*cartes.gouv.fr"),
        ([point(5000 * n, 0, BERLIN, site=str(n), eirp_w=1e5) for n in range(4)], (), "at most 100 km²"),
        ([point(site="A", power_w=1), point(origin=(55.45, -20.89), site="B", power_w=1)], (), "different grids"),
        ([point(origin=BERLIN, power_w=1)], ("--source", "ign"), "only France"),
        ([point(power_w="many")], (), "power_w"),
    ],
)
def test_refusals_come_before_the_first_request(fetch, services, here, sites, options, message):
    assert re.search(message, fetch(*options, sites=sites, status=2).stderr)
    assert (services.requests, here.exists()) == ([], False)


def test_only_its_own_unchanged_files_are_replaced(fetch, services, here):
    fetch()
    services.houses = street(2)
    fetch()
    edited = gpd.read_file(here / "buildings.gpkg")
    assert len(edited) == 2
    edited.to_file(here / "buildings.gpkg", layer="buildings", mode="a")
    assert "has changed since" in fetch(status=2).stderr
    assert len(gpd.read_file(here / "buildings.gpkg")) == 4
    (here / "buildings.gpkg").unlink()
    (here / "terrain.tif").write_text("my survey")
    services.requests.clear()
    assert "terrain.tif was not written by rnimap" in fetch(status=2).stderr
    assert (services.requests, (here / "terrain.tif").read_text()) == ([], "my survey")


@pytest.mark.parametrize(("east_m", "eirp_w", "is_covered"), [(60, 1, True), (300, 1, False), (0, 6000, False)])
def test_a_run_warns_when_the_site_has_outgrown_its_buildings(fetch, tmp_path, here, east_m, eirp_w, is_covered):
    fetch()
    sites = save(tmp_path, point(east_m, eirp_w=eirp_w, frequency_mhz=100))
    result = run("zones", sites, "-o", tmp_path / "out", "--format", "csv", "--buildings", here / "buildings.gpkg")
    assert ("Fetch them again" not in result.stderr) == is_covered


def test_without_rasterio_the_buildings_still_come(fetch, here, monkeypatch):
    monkeypatch.setattr(download, "find_spec", lambda _: None)
    assert "rnimap[terrain]" in fetch().stderr
    assert names(here) == ["buildings.gpkg"]


def test_an_attribution_stays_text_on_the_pages(fetch, tmp_path, here):
    fetch()
    metadata = pyogrio.read_info(here / "buildings.gpkg")["layer_metadata"] | {"ATTRIBUTION": "<img src=x>"}
    pyogrio.write_dataframe(gpd.read_file(here / "buildings.gpkg"), tmp_path / "sent.gpkg", layer_metadata=metadata)
    result = rnimap.compute_zones(tmp_path / "sites.geojson", buildings=tmp_path / "sent.gpkg")
    page = result.to_map(tiles="none").get_root().render()
    assert ('"attributions":["&lt;img src=x&gt;"]' in page, "<img src=x" in page) == (True, False)


def test_oddly_mapped_buildings_do_not_fail_a_town(fetch, services, tmp_path):
    ring = [{"lon": lon, "lat": lat} for lon, lat in house(0, 30, origin=BERLIN).outline.exterior.coords]
    odd = [
        {"type": "node"} | ring[0],
        {"type": "way", "geometry": ring[:3]},
        {"type": "relation", "members": [{"type": "way", "ref": 9, "role": "inner", "geometry": ring}]},
        {"type": "relation", "members": [{"type": "relation", "ref": 2, "role": "outline"}]},
    ]
    elements = [each | {"id": n, "tags": {"building": "yes", "height": str(5 + n)}} for n, each in enumerate(odd)]
    services.spoil(OVERPASS, lambda _: Reply({"elements": elements}))
    fetch(origin=BERLIN)
    assert heights_m(tmp_path) == [5, 6, 7]
