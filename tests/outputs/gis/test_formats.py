"""Every format is read back, and keeps accuracy rules 1 and 2."""

import csv
import json
import subprocess
from xml.etree import ElementTree

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import pytest
import shapely
from build import AWKWARD_NAMES, DATA, PARIS, line, point, polygon, reaching, run, save, tool
from oracle import assert_plain_buffer, edge_points, plan_distance_m
from pyproj import Transformer

import rnimap
from rnimap.common.language import speaking

GIS = ["geojson", "gpkg", "shp", "kml", "dxf", "fgb", "parquet"]


def read(path, layer="zones"):
    if path.suffix == ".parquet":
        return gpd.read_parquet(path)
    return gpd.read_file(path, layer=layer if path.suffix in (".gpkg", ".kml") else None)


@pytest.fixture(scope="module")
def everything(tmp_path_factory):
    folder = tmp_path_factory.mktemp("everything")
    result = rnimap.compute_zones(DATA / "sites.geojson", places=DATA / "places.geojson")
    result.write(folder, [*GIS, "csv"])
    return result, folder


@pytest.mark.parametrize(
    ("origin", "crs"),
    [
        (PARIS, None),
        (PARIS, 2154),
        ((18.95, 69.65), 3857),
        ((-74, 40.7), 2263),
        ((-1.5, 53), 27700),
        ((180, -17), 32760),
        ((0, -90), 3031),
    ],
)
@pytest.mark.parametrize("distance_m", [0.08, 4000])
def test_accuracy_in_every_format_and_crs(compute, tmp_path, origin, crs, distance_m):
    wire = line([(-900, 0), (900, 300)], origin, **reaching(distance_m))
    compute(wire).write(tmp_path / "out", GIS, layers="zones", crs=crs)
    for suffix in GIS:
        layer = read(tmp_path / "out" / f"zones.{suffix}")
        own_crs = layer.crs
        if suffix == "dxf":
            own_crs = layer.Text.dropna().item().split("(")[-1].rstrip(")")
            layer = layer[layer.Layer == "zones_public"].assign(
                geometry=lambda rows: shapely.polygons(shapely.get_coordinates(rows.geometry))
            )
        else:
            assert own_crs.to_epsg() == (4326 if suffix in ("geojson", "kml") else crs or 4326)
        assert layer.is_valid.all()
        edge = edge_points(layer.geometry.to_numpy(), lon_lat=suffix in ("geojson", "kml"))
        lon_lat = np.column_stack(Transformer.from_crs(own_crs, 4326, always_xy=True).transform(*edge.T))
        beyond_m = plan_distance_m([wire], lon_lat) - distance_m
        assert 0 <= beyond_m.min() <= beyond_m.max() <= 0.005 * distance_m + 0.002, suffix


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "kml", "fgb", "parquet"])
@pytest.mark.parametrize("name", ["zones", "antenna_zones", "antennas"])
def test_layers_keep_their_rows_and_values(everything, suffix, name):
    result, folder = everything
    expected, found = (
        getattr(result, name),
        read(folder / f"{'zones' if suffix in ('gpkg', 'kml') else name}.{suffix}", name),
    )
    text, number = ("sites", "area_m2") if name == "zones" else ("site", "distance_m")
    assert sorted(found[text]) == sorted(expected[text])
    assert sorted(found[number]) == pytest.approx(sorted(expected[number]))


def test_ogrinfo_opens_every_file(everything):
    files = [path for path in everything[1].iterdir() if path.suffix[1:] in {*GIS, "csv"} - {"parquet"}]
    assert {path.suffix[1:] for path in files} == {*GIS, "csv"} - {"parquet"}
    for path in files:
        answer = subprocess.run([tool("ogrinfo"), "-ro", "-al", path], capture_output=True, check=True)
        assert b"OGRFeature" in answer.stdout
        assert answer.stderr == b"", path.name


@pytest.mark.parametrize("crs", [None, 32760])
@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp", "kml", "fgb", "parquet"])
def test_elements_read_back_and_give_the_same_zones(compute, tmp_path, suffix, crs):
    at = {"origin": (179.9999, -17), "site": "S"}
    first = compute(
        point(
            **at,
            power_w=900,
            frequency_mhz=["1.8-2", 7.125],
            role="mast",
            height_m=30,
            guy_count=3,
            guy_radius_m=25,
            transmitter=1,
        ),
        line([(-30, 40), (30, 50)], **at, erp_w=700, duty=0.5, k=2.56, height_m=[2, 9], transmitter=1),
        point(
            0,
            -60,
            origin=at["origin"],
            power_w=90,
            gain_dbi=17,
            loss_db=1,
            height_m=4,
            azimuth_deg=100,
            beamwidth_deg=60,
        ),
        line([(0, 0), (-40, -9)], **at, role="guy", height_m=12),
        polygon([(0, 70), (40, 70), (9, 90)], **at, radiating=False),
        height=2,
        directional=True,
    )
    files = first.write(tmp_path / "out", suffix, layers=["zones", "elements"], crs=crs)
    inputs = [
        path for path in files if path.suffix == f".{suffix}" and (path.stem != "zones" or suffix in ("gpkg", "kml"))
    ]
    second = rnimap.compute_zones(inputs, levels="public", height=2, directional=True)
    assert sorted(second.antennas.distance_m) == pytest.approx(sorted(first.antennas.distance_m))
    assert sorted(second.antennas.assumed) == sorted(first.antennas.assumed)
    one, other = first.zones.union_all(), second.zones.union_all()
    assert one.symmetric_difference(other).area < 0.005 * one.area


def test_geojson_follows_rfc_7946(compute, tmp_path):
    loop = line([(-50, -50), (50, -50), (0, 50), (-50, -50)], (179.9998, 0), **reaching(2))
    compute(loop).write(tmp_path / "out", "geojson", crs=32660)
    for name in ("zones", "elements"):
        document = json.loads((tmp_path / f"out/{name}.geojson").read_text(), parse_constant=pytest.fail)
        parts = shapely.get_parts(shapely.geometry.shape(document["features"][0]["geometry"]))
        assert "crs" not in document
        assert all(part.bounds[2] - part.bounds[0] < 1 and abs(part.bounds[0]) <= 180 for part in parts)
        if name == "zones":
            assert all(part.exterior.is_ccw for part in parts)
            assert_plain_buffer(list(parts), [loop], 2)


def test_geojson_turns_every_outline_counter_clockwise_and_keeps_each_digit(compute, tmp_path):
    corners = [(0, 0), (0.01, 0), (0, 0.01)]
    shapes = [polygon(corners, power_w=1), polygon(corners[::-1], power_w=2), point(5, 5, power_w=3)]
    compute(*shapes).write(tmp_path / "out", "geojson", layers="elements")
    features = json.loads((tmp_path / "out/elements.geojson").read_text())["features"]
    found = [shapely.geometry.shape(each["geometry"]) for each in features]
    assert shapely.equals(found, [shapely.geometry.shape(each["geometry"]) for each in shapes]).all()
    assert [each.exterior.is_ccw for each in found[:2]] == [True, True]


def test_google_earth_fills_the_zones(everything):
    kml = ElementTree.parse(everything[1] / "zones.kml")
    style = kml.find(f".//{{*}}Style[@id='{kml.findtext('.//{*}styleUrl')[1:]}']")
    assert style.findtext("{*}PolyStyle/{*}fill") == "1"
    assert "00" < style.findtext("{*}PolyStyle/{*}color")[:2] < "ff"


def test_google_earth_words_and_colours_a_threshold_as_one(compute, tmp_path):
    places = save(tmp_path, point(20, 0), name="places.geojson")
    compute(point(**reaching(10)), thresholds=6, places=places).write(tmp_path / "out", "kml", layers="places")
    kml = ElementTree.parse(tmp_path / "out/zones.kml")
    under, over = kml.iterfind(".//{*}Placemark")
    assert under.findtext("{*}description") == "Under the limit (Public)"
    assert over.findtext("{*}description") == "May be above the 6 V/m threshold"
    style = kml.find(f".//{{*}}Style[@id='{over.findtext('{*}styleUrl')[1:]}']")
    _, blue, _, red = bytes.fromhex(style.findtext("{*}IconStyle/{*}color"))
    assert blue > 2 * red


def test_a_layer_in_many_batches_equals_one_written_whole(compute, tmp_path, monkeypatch):
    """Only the last rows have a z, two parts, no zone or a note, so the first batch tells a writer too little."""
    result = compute(
        *(point(50 * n, 0, site=f"S{n}", **reaching(3), height_m=1) for n in range(3)),
        line([(0, 90), (9, 90), (50, 90), (59, 90)], **reaching(3), height_m=[1, 20, 20, 1]),
        point(0, 200, **reaching(3), height_m=30, remark="high"),
        height=2,
    )
    result.write(tmp_path / "whole", GIS, crs=2154)
    monkeypatch.setattr("rnimap.outputs.gis.store.VERTICES_AT_ONCE", 1)
    for path in result.write(tmp_path / "batches", GIS, crs=2154):
        if path.suffix[1:] in set(GIS) - {"dxf"}:
            for name in ("antenna_zones", "antennas", "elements") if path.suffix in (".gpkg", ".kml") else [None]:
                pd.testing.assert_frame_equal(read(path, name), read(tmp_path / "whole" / path.name, name))
    kinds = read(tmp_path / "batches/zones.gpkg", "antenna_zones").geom_type
    assert list(kinds.fillna("none")) == [*["MultiPolygon"] * 4, "none"]


def test_shapefile_names_are_short_and_distinct(compute, tmp_path):
    compute(point(power_w=1, installation_date="a", installation_cost="b", fréquenté_par="é" * 200)).write(
        tmp_path / "out", "shp"
    )
    row = read(tmp_path / "out/antennas.shp").iloc[0]
    assert (row["installati"], row["installa_2"], row["fréquent"][-1]) == ("a", "b", "…")
    assert {"freq_mhz", "lowest_m", "e_ref_v_m"} <= set(row.index)


def test_csv_text_cannot_become_a_formula(compute, tmp_path):
    names = ["=1+1", "+1", "-1", "@A1", " =1", "a;=1"]
    compute(
        *(point(50 * n, 0, name=name, power_w=100, gain_dbi=-3, frequency_mhz=14) for n, name in enumerate(names))
    ).write(tmp_path / "out", "csv")
    rows = list(csv.DictReader((tmp_path / "out/distances.csv").read_text("utf-8-sig").splitlines()))
    assert [row["name"] for row in rows] == ["'=1+1", "'+1", "'-1", "'@A1", "' =1", "a;'=1"]
    assert (rows[0]["distance_m"], float(rows[0]["gain_dbi"])) == ("1.959", pytest.approx(-3))


def test_french_csv_has_semicolons_and_decimal_commas(compute, tmp_path):
    result = compute(point(name="Mât n° 1.2; nord", power_w=100, frequency_mhz=14))
    for lang in ("en", "fr"):
        result.write(tmp_path / lang, "csv", lang=lang)
    english = pd.read_csv(tmp_path / "en/distances.csv")
    french = pd.read_csv(tmp_path / "fr/distances.csv", sep=";", decimal=",")
    pd.testing.assert_frame_equal(french.drop(columns="notes"), english.drop(columns="notes"))
    assert french.notes[0] != english.notes[0]
    text = (tmp_path / "fr/distances.csv").read_text("utf-8")
    assert text.startswith("\ufeff")
    assert ";4,792;" in text  # √(60 × 100 W × 3) / 28 V/m


def test_run_file_keeps_its_notes_in_english(tmp_path):
    path, notes = save(tmp_path, point(power_w=1)), {}
    for lang in ("en", "fr"):
        with speaking(lang):
            rnimap.compute_zones(path).write(tmp_path / lang, "geojson", crs=2154, lang=lang)
        notes[lang] = json.loads((tmp_path / lang / "run.json").read_text("utf-8"))["notes"]
    assert notes["fr"] == notes["en"] != []


def test_names_stay_as_typed(compute, tmp_path):
    compute(*(point(50 * n, 0, name=name, power_w=1) for n, name in enumerate([*AWKWARD_NAMES, "bell\a"]))).write(
        tmp_path / "out", GIS
    )
    assert list(read(tmp_path / "out/zones.gpkg", "antennas").name) == [*AWKWARD_NAMES, "bell\a"]
    assert {each.text for each in ElementTree.parse(tmp_path / "out/zones.kml").iterfind(".//{*}name")} >= {
        *AWKWARD_NAMES,
        "bell\\x07",
    }


def test_empty_zones_are_a_valid_result_in_every_format(compute, tmp_path):
    compute(point(**reaching(3), height_m=30), height=2).write(
        tmp_path / "out", [*GIS, "csv", "html", "report", "sign"], crs=2154
    )
    for suffix in ("geojson", "gpkg", "shp", "fgb", "parquet"):
        assert read(tmp_path / f"out/zones.{suffix}").empty
    assert len(read(tmp_path / "out/antenna_zones.fgb")) == 1


def test_skipped_antennas_are_listed_in_every_output(tmp_path):
    path = save(tmp_path, point(site="Good", power_w=1), point(50, 0, site="Faulty", power_w=-1))
    formats = [word for name in [*GIS, "csv", "html", "report", "sign"] for word in ("--format", name)]
    assert "Faulty" in run("zones", path, "-o", tmp_path / "out", "--skip-invalid", "--quiet", *formats).stderr
    for name in (
        "zones.geojson",
        "zones.gpkg",
        "zones.dbf",
        "zones.kml",
        "zones.dxf",
        "zones.fgb",
        "distances.csv",
        "map.html",
        "report.html",
        "sign.html",
        "run.json",
    ):
        assert b"Faulty" in (tmp_path / "out" / name).read_bytes(), name
    assert pd.read_parquet(tmp_path / "out/zones.parquet").skipped[0].startswith("Faulty")


def test_layer_option_and_unfit_crs(compute, tmp_path):
    result = compute(point(power_w=1), point(origin=(100, 0), power_w=1))
    assert [path.name for path in result.write(tmp_path / "out", "gpkg", layers="antennas")] == [
        "zones.gpkg",
        "run.json",
    ]
    assert [name for name, kind in pyogrio.list_layers(tmp_path / "out/zones.gpkg") if kind] == ["antennas"]
    with pytest.raises(rnimap.InputError, match="cannot hold these zones"):
        result.write(tmp_path / "out", "gpkg", crs=32631)
