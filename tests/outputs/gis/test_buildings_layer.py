"""Every format holds a layer of buildings, and styles it by field."""

from xml.etree import ElementTree

import ezdxf
import geopandas as gpd
import numpy as np
import pytest
import shapely
from build import at, point, save
from desktop_gis import colours_near, open_in_qgis

import rnimap
from rnimap.outputs.layers import Layers
from rnimap.outputs.output_options import OutputOptions
from rnimap.outputs.styles import FIELD_CLASSES
from rnimap.outputs.write import write_outputs
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options

FIELDS_V_M = np.array([0.4, 1, 4, 9, 20, 30, 50, np.inf])
LIMITS_V_M = {"public": 41, "occupational": 90, "6 V/m": 6}


def block(east_m, north_m=0, side_m=20):
    return shapely.box(*at(east_m, north_m), *at(east_m + side_m, north_m + side_m))


def invented_buildings():
    shapes = [block(30 * number) for number in range(len(FIELDS_V_M))]
    shapes[0] = shapely.MultiPolygon([shapes[0], block(0, 30)])
    shapes[1] = shapes[1].difference(block(32, 2, 4))
    rows = [
        {
            "name": f"Block {number}",
            "level": level,
            "inside": field_v_m >= limit_v_m,
            "reason": None,
            "field_v_m": field_v_m,
            "share_of_limit": field_v_m / limit_v_m,
            "worst_height_m": 11.5,
            "height_m": np.nan if number == 2 else 10.0,
            "assumed": "height_m" if number == 2 else "",
            "geometry": shapes[number],
        }
        for number, field_v_m in enumerate(FIELDS_V_M)
        for level, limit_v_m in LIMITS_V_M.items()
    ]
    return gpd.GeoDataFrame(rows, crs=4326)


def write(folder, buildings, crs=None):
    class WithBuildings(Layers):
        available = ("buildings",)

    layers = WithBuildings(start_study(save(folder, point(power_w=1)), Options(thresholds=6)))
    layers.buildings = buildings
    formats = ["geojson", "gpkg", "shp", "kml", "dxf", "fgb", "parquet"]
    write_outputs(layers, folder / "out", OutputOptions.of(formats, None, crs, "en", None, False))
    return folder / "out"


@pytest.fixture(scope="module")
def out(tmp_path_factory):
    return write(tmp_path_factory.mktemp("buildings"), invented_buildings())


@pytest.mark.parametrize(
    "file", ["buildings.geojson", "zones.gpkg", "buildings.shp", "zones.kml", "buildings.fgb", "buildings.parquet"]
)
def test_rows_read_back(out, file):
    found = gpd.read_parquet(out / file) if "parquet" in file else gpd.read_file(out / file, layer="buildings")
    found = found.rename(columns={"Name": "name", "worst_h_m": "worst_height_m"})
    found, expected = (each.sort_values(["name", "level"], ignore_index=True) for each in (found, invented_buildings()))
    if file in ("buildings.geojson", "zones.kml"):  # neither has a number for infinity
        expected = expected.replace(np.inf, np.nan)
    for column in ("field_v_m", "worst_height_m", "height_m"):
        np.testing.assert_allclose(found[column], expected[column])
    assert list(found.inside.astype(str)) == list(expected.inside.astype(str))
    assert shapely.equals(found.geometry.to_numpy(), expected.geometry.to_numpy()).all()


def test_qgis_fills_by_class_and_hatches_what_is_over_a_limit(out):
    (layer,) = open_in_qgis(out / "zones.gpkg")
    assert "upper bound" in layer["legend"][0]
    for number, each in enumerate(FIELD_CLASSES):  # the fourth to sixth pass the threshold, and no limit
        colours = colours_near(layer, at(30 * number + 12, 12), 4)
        assert np.abs(colours - list(bytes.fromhex(each.style.colour[1:]))).max() < 2
    for number in (6, 7):
        assert np.ptp(colours_near(layer, at(30 * number + 10, 10), 4).mean(axis=1)) > 100
    assert layer["labels"][-3] == ["28 V/m or more", "Limit may be exceeded (Public)"]


def test_kml_and_dxf_say_that_fields_are_upper_bounds(out):
    placemarks = ElementTree.parse(out / "zones.kml").findall(".//{*}Placemark")
    described = [each.findtext("{*}description").split("<br>") for each in placemarks]
    last_drawn = [verdict for verdict, _ in described[-4:]]
    assert last_drawn == [
        "28 V/m or more",
        *["Limit may be exceeded (Public)"] * 2,
        "Limit may be exceeded (Occupational)",
    ]
    assert all("upper bound" in caveat for _, caveat in described)
    drawing = ezdxf.readfile(out / "zones.dxf").modelspace()
    assert len(drawing.query("LWPOLYLINE[layer=='buildings_public']")) == len(FIELDS_V_M) + 1
    texts = [each.dxf.text for each in drawing.query("TEXT")]
    assert (texts[0], texts[7]) == ("≤ 0.40 V/m", "Touches a structure")
    assert "upper bound" in texts[-1]


def test_no_building_near_is_a_valid_result(tmp_path):
    assert gpd.read_file(write(tmp_path, invented_buildings()[:0], 2154) / "buildings.shp").empty


def test_the_layer_needs_buildings(compute, tmp_path):
    with pytest.raises(rnimap.InputError, match="needs --buildings"):
        compute(point(power_w=1)).write(tmp_path / "out", layers="buildings")
