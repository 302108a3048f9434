"""Buildings as they are published: the right ones, at no less than their height."""

import gzip
import json
import shutil
from itertools import pairwise

import geopandas as gpd
import numpy as np
import pyogrio
import pytest
import shapely
from build import DATA, PARIS, at, feature, line, point, polygon, reaching, run, save, shared
from pbf import write_pbf

import rnimap
from rnimap.common.language import LANGUAGES, language
from rnimap.readers.geojson import features as geojson
from rnimap.sites.buildings.read import read_buildings

SQUARE = [(0, 0), (10, 0), (10, 10), (0, 10)]


def near_paris(source, crs=None, radius_m=200, **columns):
    found = read_buildings(source, crs, *PARIS, radius_m, columns)
    assert all(note.text(language(code), hints=True) for note in found.notes for code in LANGUAGES)
    assert shapely.is_valid(found.buildings.footprint).all()
    assert not shapely.has_z(found.buildings.footprint).any()
    return found


def keys(found):
    return {note.key.removeprefix("footprints_"): note.warning for note in found.notes}


def areas_m2(found):
    return list(gpd.GeoSeries(found.buildings.footprint, crs=4326).to_crs("+proj=laea +lon_0=2.35 +lat_0=48.85").area)


@pytest.mark.parametrize(
    ("attributes", "height_m"),
    [
        ({"height": 12}, 12),
        ({"Hauteur (m)": "12,5"}, 12.5),
        ({"height_ft": 100}, 30.48),
        ({"height": "12 m"}, 12),
        ({"height": "40 ft"}, 12.192),
        ({"height": "30-40 ft"}, 12.192),
        ({"height": "11'4\""}, 3.4544),
        ({"height": "9;14"}, 14),
        ({"building:levels": "4"}, 15),
        ({"building:levels": "4", "roof:levels": "2"}, 18),
        ({"building:levels": "4", "roof:height": "7 m"}, 19),
        ({"building:levels": 6, "height": 5}, 21),
        ({"building:levels": 2, "height": 20, "roof:height": 4, "min_height": 8}, 20),
        ({"other_tags": '"building:levels"=>"3","name"=>"A \\"B\\""'}, 12),
        ({"num_floors": None, "height": 10, "min_height": 20}, 30),
        ({"num_floors": 3}, 12),
        ({"height": 10, "min_height": 20}, 30),
        ({"height": 25, "min_height": 20, "subtype": "civic"}, 45),
        ({"height": 8, "roof_height": 20}, 28),
        ({"height": 10, "min_floor": 5}, 25),
        ({"num_floors": 2, "min_height": 20}, 29),
        ({"building:part": "yes", "height": 25, "min_height": 20}, 25),
        ({"building:part": "yes", "height": 10, "min_height": 20}, 30),
        ({"batiment_groupe_id": "bdnb-bg-1", "hauteur": 10}, 13),
        ({"hauteur": 10, "altitude_sol": 100}, 13),
        ({"hauteur": 10, "ref": "BATIMENT0000000000000007"}, 13),
        ({"hauteur": 10, "nombre_d_e": 2}, 13),
        ({"HAUTEUR": 6, "Z_MIN_SOL": 100, "Z_MAX_TOIT": None}, 9),
        ({"HAUTEUR": 6, "Z_MIN_SOL": 100, "Z_MAX_SOL": 102, "Z_MAX_TOIT": 111}, 11),
        ({"hauteur": 6, "altitude_minimale_sol": 100, "altitude_maximale_toit": 107.5}, 7.5),
        ({"hauteur": 0, "altitude_minimale_sol": 100, "altitude_minimale_toit": 108}, 11),
        ({"cleabs": "B1", "hauteur": 4, "nombre_d_etages": 3}, 12),
        ({"HAUTEUR": 6, "Z_MIN_SOL": -1000, "Z_MAX_TOIT": 111}, 9),
        *[({"height": none}, np.nan) for none in (None, 0, -1, -9999, 9999, "", "NULL")],
        ({"antenna_height": 3}, np.nan),
        ({"building:part": "yes", "level": 2}, np.nan),
        ({"roof:height": 3, "building:levels": 0}, np.nan),
        ({"height": "very tall", "building:levels": 1}, np.nan),
    ],
    ids=str,
)
def test_height_is_the_greatest_that_the_attributes_show(tmp_path, attributes, height_m):
    found = near_paris(save(tmp_path, polygon(SQUARE, **attributes)))
    assert list(found.buildings.height_m) == pytest.approx([height_m], nan_ok=True)
    assert ("without_height" in keys(found)) == np.isnan(height_m)
    assert any(keys(found).values()) == ("very tall" in attributes.values())


@pytest.mark.parametrize(
    ("z", "attributes", "height_m"),
    [
        (108, {"Z_MIN_SOL": 100, "HAUTEUR": 0}, 11),
        (-1000, {"Z_MIN_SOL": 100, "HAUTEUR": 0}, np.nan),
        (108, {"ground_elevation_m": 100}, 8),
        (100.4, {"ground_elevation_m": 100}, np.nan),
        (108, {}, np.nan),
    ],
)
def test_z_counts_only_above_a_stated_ground(tmp_path, z, attributes, height_m):
    ring = [[*at(*corner), z] for corner in [*SQUARE, SQUARE[0]]]
    found = near_paris(save(tmp_path, feature("Polygon", [ring], **attributes)))
    assert list(found.buildings.height_m) == pytest.approx([height_m], nan_ok=True)
    assert list(found.buildings.ground_elevation_m) == pytest.approx([100 if attributes else np.nan], nan_ok=True)


@pytest.mark.parametrize(
    "attributes",
    [
        {"levels": 2, "BLDG_HGT": 40},
        {"levels": 9, "GebäudeHöhe": "12,5"},
        {"levels": 2, "RelHMax": 31},
        {"levels": 2, "roof_elev": 131},
        {"height": 9, "ridge": 15},
        {"height": 9, "h_max": 15},
        {"height": 9, "numberOfFloorsAboveGround": 8},
        {"hauteur": 8, "alttd_mnml_s": 100, "alttd_mxml_t": 118},
        {"height": 8, "ground_elevation_m": 100, "Z_TOP": 118},
    ],
    ids=str,
)
def test_an_unread_column_puts_a_height_in_doubt_until_it_is_settled(tmp_path, attributes):
    *_, doubtful = attributes
    path = save(tmp_path, polygon(SQUARE, **attributes), polygon(SQUARE, height=5))
    found = near_paris(path)
    assert list(np.isnan(found.buildings.height_m)) == [True, False]
    assert [doubtful in note.text(language()) for note in found.notes if note.warning] == [True]
    settled = near_paris(path, ignore=doubtful)
    assert not np.isnan(settled.buildings.height_m).any()
    assert not settled.notes


@pytest.mark.parametrize(
    "others",
    [
        {"eaves": 7, "Storey": 3},
        {"elevation": 250},
        {"z_min": 250, "z_max": 259},
        {"floor_area": 400, "z_order": 40, "height_source": 30, "nb_eleves": 300, "altitude": 80, "history": 99},
        {"hgt": 9999, "worst_height_m": 11},
    ],
    ids=str,
)
def test_columns_that_agree_or_mean_something_else_leave_no_doubt(tmp_path, others):
    found = near_paris(save(tmp_path, polygon(SQUARE, height=9, **others)))
    assert list(found.buildings.height_m) == [9]
    assert not found.notes


@pytest.mark.parametrize("name", ["town.geojson", "town.gpkg", "town.parquet", "town.csv"])
def test_unread_columns_are_named_and_column_reads_them_with_a_unit(tmp_path, name):
    attributes = {"max_hgt": 100, "Plantas": 4, "top": 160.5, "base": 150.5}
    WRITERS[name](gpd.GeoDataFrame.from_features([polygon(SQUARE, **attributes)], crs=4326), tmp_path / name)
    (warning,) = [note.text(language()) for note in near_paris(tmp_path / name).notes if note.warning]
    assert all(f"'{header}' ({value})" in warning for header, value in attributes.items())
    for columns, height_m in [
        ({"height_ft": "MAX_HGT"}, 30.48),
        ({"height": "max_hgt"}, 100),
        ({"storeys": "Plantas", "ignore": "max_hgt"}, 15),
        ({"roof_elevation_m": "top", "ground_elevation_m": "base"}, 10),
        ({"roof_elevation_m": "top"}, np.nan),
    ]:
        assert near_paris(tmp_path / name, **columns).buildings.height_m == pytest.approx([height_m], nan_ok=True)


def test_a_roof_elevation_alone_settles_nothing(tmp_path):
    path = save(tmp_path, polygon(SQUARE, hauteur=8, altitude_m=100, altitude_2=118))
    assert np.isnan(near_paris(path, roof_elevation_m="altitude_2").buildings.height_m).all()
    assert near_paris(path, roof_elevation_m="altitude_2", ground_elevation_m="altitude_m").buildings.height_m == [18]


def test_column_option_on_the_command_line(tmp_path):
    sites = save(tmp_path, point(-5, **reaching(8), H=30))
    town = save(tmp_path, polygon(SQUARE, hgt=40, H=3), name="town.geojson")

    def check(*options, status):
        return run("check", sites, "--buildings", town, "--column=height_m=H", "--json", *options, status=status)

    unknown = check(status=1)
    assert json.loads(unknown.stdout)[0]["height_m"] is None
    assert "applied to the sites alone" in " ".join(unknown.stderr.split())
    assert json.loads(check("--column=height_ft=hgt", status=0).stdout)[0]["height_m"] == pytest.approx(12.192)
    assert "no such column" in check("--column=height_ft=hgth", status=2).stderr


@pytest.mark.parametrize("has_floor", [True, False])
def test_a_building_made_of_faces(tmp_path, has_floor):
    corners = [at(*each) for each in [*SQUARE, SQUARE[0]]]
    faces = [[[[*a, 50], [*b, 50], [*b, 60], [*a, 60], [*a, 50]]] for a, b in pairwise(corners)]
    if has_floor:
        faces += [[[[*corner, z] for corner in corners]] for z in (50, 60)]
    found = near_paris(save(tmp_path, feature("MultiPolygon", faces, levels=1)))
    assert list(found.buildings.height_m) == [10]
    assert areas_m2(found) == pytest.approx([100 if has_floor else 121], rel=0.01)
    assert not found.notes


def test_building_parts_among_the_lines_of_an_osm_export(tmp_path):
    ring = [*SQUARE, SQUARE[0]]
    layers = {
        "multipolygons": [polygon(SQUARE, building="yes", other_tags='"height"=>"6"')],
        "lines": [
            line(ring, other_tags='"building:part"=>"yes","height"=>"28"'),
            line(ring, other_tags='"man_made"=>"pier","height"=>"2"'),
            line(ring, other_tags='"building:part"=>"no"'),
            line(ring, other_tags=None),
        ],
        "points": [point(other_tags='"natural"=>"tree"')],
    }
    for layer, features in layers.items():
        gpd.GeoDataFrame.from_features(features, crs=4326).to_file(tmp_path / "town.gpkg", layer=layer)
    found = near_paris(tmp_path / "town.gpkg")
    assert list(found.buildings.height_m) == [6, 28]
    assert not any(keys(found).values())


@pytest.mark.parametrize("name", ["town.shp", "town.gpkg", "town.parquet", "town.geojson"])
def test_zipped_and_gzipped_files_keep_their_own_name(tmp_path, town, name):
    (folder := tmp_path / "plain").mkdir()
    WRITERS[name](town, folder / name)
    (tmp_path / "town.gz").write_bytes(gzip.compress((folder / name).read_bytes()))
    packed = [shutil.make_archive(tmp_path / "town", "zip", folder)] + ([] if "shp" in name else [tmp_path / "town.gz"])
    plain = near_paris(folder / name, radius_m=500)
    for path in packed:
        found = near_paris(path, radius_m=500)
        assert list(found.buildings.height_m) == list(plain.buildings.height_m) != []
        assert [each.name for each in found.inputs] == [str(path)]


def test_label_is_the_name_or_the_id_or_the_number(tmp_path):
    labels = [{"name": "Mairie", "id": 7}, {"names": {"primary": "École"}}, {"id": 7.0}, {}]
    found = near_paris(save(tmp_path, *(polygon(SQUARE, **each) for each in labels), polygon(SQUARE) | {"id": "w5"}))
    assert list(found.buildings.name) == ["Mairie", "École", "7", "building 4", "w5"]


@pytest.fixture(scope="module")
def town():
    random = np.random.default_rng(3)
    x, y = random.uniform(0, 6000, (2, 1500)) + np.array([[650_000], [6_860_000]])
    shapes = shapely.box(x, y, x + random.uniform(5, 300, len(x)), y + random.uniform(5, 30, len(x)))
    return gpd.GeoDataFrame({"height": np.arange(1, len(x) + 1) / 4}, geometry=shapes, crs=2154)


WRITERS = {
    "town.gpkg": lambda town, path: town.to_file(path),
    "town.shp": lambda town, path: town.to_file(path),
    "town.fgb": lambda town, path: town.to_file(path, SPATIAL_INDEX="NO"),
    "town.geojson": lambda town, path: town.to_file(path),
    "large.geojson": lambda town, path: town.set_geometry(town.force_3d(5)).to_file(path),
    "town.parquet": lambda town, path: town.to_parquet(path),
    "boxed.parquet": lambda town, path: town.to_parquet(path, write_covering_bbox=True, row_group_size=7),
    "arrow.parquet": lambda town, path: town.to_parquet(path, geometry_encoding="geoarrow"),
    "town.csv": lambda town, path: town.to_csv(path, index=False),
    "town.kml": lambda town, path: town.to_file(path, driver="LIBKML"),
    "frame": None,
}


@pytest.mark.parametrize("name", WRITERS)
def test_every_format_gives_the_buildings_that_meet_a_disc(tmp_path, monkeypatch, town, name):
    monkeypatch.setattr(geojson, "LARGE_BYTES", 0 if name == "large.geojson" else 10**9)
    if WRITERS[name]:
        WRITERS[name](town, tmp_path / name)
    random = np.random.default_rng(4)
    centres = gpd.GeoSeries.from_xy(*random.uniform(0, 3000, (2, 90)) + np.array([[650_000], [6_860_000]]), crs=2154)
    radius_m, degrees = random.uniform(0, 150, len(centres)), centres.to_crs(4326)
    # One antenna stands on the far side of the Earth.
    lon, lat, radii_m = [*degrees.x, -177], [*degrees.y, -48], [*radius_m, 50]
    found = read_buildings(tmp_path / name if WRITERS[name] else town, "EPSG:2154", lon, lat, radii_m)
    gap_m = (shapely.distance(town.geometry.to_numpy()[:, None], centres.to_numpy()) - radius_m).min(axis=1)
    assert set(town.height[gap_m < -0.05]) <= set(found.buildings.height_m) <= set(town.height[gap_m < 1])
    assert len(set(found.buildings.height_m)) == len(found) > 100
    assert list(found.buildings.name) == [
        f"building {4 * each + (name == 'town.csv'):.0f}" for each in found.buildings.height_m
    ]
    assert not found.notes
    assert bool(found.inputs) == (name != "frame")


@pytest.mark.filterwarnings("ignore:'crs' was not provided")
@pytest.mark.parametrize("name", ["town.shp", "town.gpkg", "town.parquet", "town.csv"])
def test_missing_or_wrong_crs_is_named(tmp_path, town, name):
    WRITERS[name](town.set_crs(None, allow_override=True), tmp_path / name)
    with pytest.raises(rnimap.InputError, match="--input-crs"):
        near_paris(tmp_path / name)
    assert keys(near_paris(tmp_path / name, "EPSG:3857")) == {"far": True}
    assert len(near_paris(tmp_path / name, "EPSG:2154", radius_m=500))


def test_buildings_across_the_antimeridian(tmp_path):
    path = save(tmp_path, polygon(SQUARE, origin=(-179.9995, -16.8), height=5))
    assert [len(read_buildings(path, None, 179.9995, -16.8, radius_m)) for radius_m in (100, 115)] == [0, 1]


@pytest.mark.parametrize("crs", [4326, 3857, 3460])
@pytest.mark.parametrize("lon", [179.9999, -179.9999])
def test_an_indexed_file_gives_the_buildings_on_both_sides_of_the_antimeridian(tmp_path, crs, lon):
    houses = [polygon(SQUARE, origin=(each, -16.8), height=5) for each in (179.999, -179.999)]
    gpd.GeoDataFrame.from_features(houses, crs=4326).to_crs(crs).to_file(tmp_path / "town.gpkg")
    assert len(read_buildings(tmp_path / "town.gpkg", None, lon, -16.8, 500)) == 2


def test_only_the_layer_of_buildings_is_read(tmp_path):
    def write(path, layer, **attributes):
        gpd.GeoDataFrame.from_features([polygon(SQUARE, **attributes)], crs=4326).to_file(tmp_path / path, layer=layer)

    for path in ("named.gpkg", "marked.gpkg", "neither.gpkg"):
        write(path, "parcels", owner="A")
    write("named.gpkg", "zone_de_vegetation", hauteur=20)
    write("named.gpkg", "batiment", hauteur=7)
    write("marked.gpkg", "export", height=7)
    write("neither.gpkg", "export", owner="B")
    assert [list(near_paris(tmp_path / path).buildings.height_m) for path in ("named.gpkg", "marked.gpkg")] == [
        [7],
        [7],
    ]
    with pytest.raises(rnimap.InputError, match="parcels, export"):
        near_paris(tmp_path / "neither.gpkg")


def test_roads_and_land_use_are_left_out_of_a_mixed_export(tmp_path):
    features = [
        polygon(SQUARE, name="A", building="school", amenity="school", height=4),
        polygon(SQUARE, name="B", amenity="parking", height=4),
        point(natural="tree", height=9),
        polygon(SQUARE, landuse="grass"),
        line(SQUARE, highway="path"),
    ]
    found = near_paris(save(tmp_path, *features))
    assert (list(found.buildings.name), keys(found)) == (["A", "B"], {"other_things": False})


def test_broken_footprints_are_repaired_covered_or_reported(tmp_path):
    shifted = [(x + 5, y) for x, y in SQUARE]
    features = [
        polygon([(0, 0), (10, 10), (10, 0), (0, 10)], height=5),
        polygon(SQUARE * 2, height=5),
        feature("MultiPolygon", [polygon(each)["geometry"]["coordinates"] for each in (SQUARE, shifted)], height=5),
        line([*SQUARE, SQUARE[0]], height=5),
        line(SQUARE, height=5),
        point(height=5),
        polygon([(0, 0), (0, 10), (0, 0)], height=5),
        feature("Polygon", [[at()]], name="Lost", height=5),
    ]
    found = near_paris(save(tmp_path, *features))
    assert areas_m2(found) == pytest.approx([50, 100, 150, 100, 121, 314, 10.8], rel=0.02)
    assert keys(found) == {"faulty": True, "covered": True, "repaired": False}
    assert "Lost" in found.notes[0].text(language())


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_osm_xml_in_any_order(tmp_path, encoding):
    corners = [*SQUARE, (2, 2), (4, 2), (4, 4), (2, 4)]
    nodes = "".join('<node id="{}" lon="{}" lat="{}"/>'.format(-n, *at(*xy)) for n, xy in enumerate(corners, 1))

    def way(number, references, tags=""):
        return f'<way id="{number}">{"".join(f"<nd ref={json.dumps(str(-n))}/>" for n in references)}{tags}</way>'

    def tag(key, value):
        return f'<tag k="{key}" v="{value}"/>'

    members = "".join(f'<member type="way" ref="{n}" role="{"inner" if n == 7 else "outer"}"/>' for n in (5, 6, 7))
    elements = [
        way(1, [1, 2, 3, 4, 1], tag("building", "yes") + tag("height", "33'") + tag("name", "Tour")),
        way(2, [5, 6, 7, 8, 5], tag("building:part", "yes") + tag("building:levels", 9)),
        way(3, [1, 2, 3, 4, 1], tag("landuse", "grass") + tag("building", "no")),
        way(4, [98, 99, 97, 98], tag("building", "yes")),
        *(way(5, [1, 2, 3]), way(6, [1, 4, 3]), way(7, [5, 6, 7, 8, 5])),
        f'<relation id="8">{members}{tag("building", "yes")}</relation>',
    ]
    (tmp_path / "map.osm").write_text(
        f'<?xml version="1.0"?>\n<osm version="0.6">{"".join(elements)}{nodes}</osm>', encoding
    )
    found = near_paris(tmp_path / "map.osm")
    assert list(found.buildings.name) == ["Tour", "way/2", "relation/8"]
    assert list(found.buildings.height_m) == pytest.approx([10.0584, 30, np.nan], nan_ok=True)
    assert areas_m2(found) == pytest.approx([100, 4, 96], rel=1e-3)
    assert keys(found) == {"faulty": True, "without_height": False}


def test_osm_pbf_with_parts_relations_and_open_outlines(tmp_path):
    building = {"building": "yes"}
    ways = [
        ([1, 2, 3, 4, 1], building | {"height": "12 m", "name": "Tour"}),
        ([1, 2, 3, 1], {"building:part": "yes", "building:levels": "9"}),
        ([1, 2, 3, 4], building | {"height": "5"}),
        ([1, 2, 3], {}),
        ([3, 4, 1], {}),
        ([1, 2, 3, 1], {"landuse": "grass"}),
    ]
    relations = [([4, 5], building | {"type": "multipolygon", "height": "7"})]
    found = near_paris(write_pbf(tmp_path / "map.osm.pbf", [at(*each) for each in SQUARE], ways, relations))
    assert dict(zip(found.buildings.name, found.buildings.height_m, strict=True)) == {
        "Tour": 12,
        "way/2": 30,
        "way/3": 5,
        "relation/1": 7,
    }
    assert sorted(areas_m2(found)) == pytest.approx([50, 100, 100, 121], rel=0.01)
    assert keys(found) == {"covered": True}


@pytest.mark.parametrize(
    "content", [b"<osm><way>", b"\0\0\0\x0d\n\tOSMHeader", b"SQLite format 3\0", b"PAR1 PAR1", b"", b"a,b\n1,2"]
)
def test_damaged_file_is_refused_by_name(tmp_path, content):
    (tmp_path / "town.dat").write_bytes(content)
    with pytest.raises(rnimap.InputError, match=r"town\.dat"):
        near_paris(tmp_path / "town.dat")


def test_bd_topo_sample():
    path = shared("samples/buildings/olemps_bdtopo3_batiment.gpkg")
    rows, found = gpd.read_file(path), read_buildings(path, None, 2.553, 44.341, 2000)
    assert list(found.buildings.name) == list(rows.ID)
    roof_edge_m = np.array([shapely.get_coordinates(each, include_z=True)[:, 2].max() for each in rows.geometry])
    for least_m in (rows.HAUTEUR.replace(0, np.nan) + 3, 3 * rows.NB_ETAGES + 3, roof_edge_m - rows.Z_MIN_SOL):
        assert (found.buildings.height_m >= least_m - 1e-6)[least_m > 2].all()
    assert np.nanmax(found.buildings.height_m) < 20
    assert 0 < np.isnan(found.buildings.height_m).sum() <= 36 + 5
    assert keys(found) == {"without_height": False}


def test_plain_height_sample():
    path = shared("samples/buildings/lorient_buildings.gpkg")
    found = read_buildings([path, path], None, -3.355, 47.75, 3000)
    assert list(found.buildings.height_m) == pytest.approx(list(gpd.read_file(path).HEIGHT))
    assert not any(keys(found).values())


def test_osm_sample():
    path = shared("samples/buildings/lemans.osm.pbf")
    rows = pyogrio.read_dataframe(path, layer="multipolygons", where="building IS NOT NULL")
    found = read_buildings(path, None, 0.202, 48.01, 2000)
    assert len(found) >= len(rows) == 489
    assert shapely.union_all(found.buildings.footprint).buffer(1e-9).covers(rows.make_valid().union_all())
    assert np.isnan(found.buildings.height_m).sum() > 450
    assert 0 < len(read_buildings(path, None, 0.202, 48.01, 100)) < 200


def test_demo_buildings_agree_with_the_demo_sites_and_places():
    found = read_buildings(DATA / "buildings.geojson", None, 1.612, 46.941, 500)
    assert (keys(found), np.isnan(found.buildings.height_m).sum()) == ({"without_height": False}, 1)
    for file in ("sites", "rooftop", "places"):
        roof = gpd.read_file(DATA / f"{file}.geojson", max_features=2).query("name in ('Roof', 'École')").iloc[0]
        assert list(
            found.buildings.height_m[shapely.covers(shapely.buffer(found.buildings.footprint, 1e-7), roof.geometry)]
        ) == [roof.height_m]
