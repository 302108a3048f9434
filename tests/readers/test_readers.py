"""Files as people have them: each ordinary form gives the clean file's result."""

import json
import socket

import geopandas as gpd
import pandas as pd
import pytest
from build import DATA, line, point, reaching, run, save, shared
from forms import CLEAN, COLLECTION, KML, LAT, TEXTS, assert_clean, refusal

import rnimap
from rnimap.sites.buildings.read import read_buildings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("name", TEXTS)
def test_text_formats_in_every_encoding(tmp_path, name, encoding):
    (tmp_path / name).write_bytes(TEXTS[name].encode(encoding))
    assert_clean(tmp_path / name)


def test_several_files_and_standard_input(tmp_path):
    guys = save(tmp_path, line([(0, 0), (50, 0)], site="S", role="guy"))
    mast = json.dumps(point(site="S", power_w=100))
    run("zones", guys, "-", "-o", tmp_path / "out", "--format", "geojson", stdin=mast)
    assert sorted(gpd.read_file(tmp_path / "out/elements.geojson").role) == ["guy", "radiator"]


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("a.geojson", '{"type": "Feature",\n "x": }', "line 2, column 7"),
        ("a.geojson", "", "the file is empty"),
        ("a.geojson", '{"type": "FeatureCollection", "features": []}', "no antennas"),
        ("a.geojson", "[" * 100_000, "nested deeper"),
        ("a.geojson", COLLECTION.replace('"gain_dbi": 10', '"gain_dbi": 10, "gain_dbi": 1'), "stands twice"),
        ("a.geojson", COLLECTION.replace(str(LAT), "NaN"), "finite numbers"),
        ("a.geojson", json.dumps(CLEAN | {"geometry": None}), "needs a position"),
        ("a.csv", "lat,lon,power_w\n47,1,1,5\n", "more cells than the header"),
        ("a.csv", 'lat,lon,power_w,name\n47,1,1,"a\n48,1,1,b\n', "not closed"),
        ("a.csv", 'lat,lon,power_w,location\n47,1,1,"a\n48,1,1,b\n', "not closed"),
        ("a.csv", "lat,lon,power_w,power_w\n47,1,1,5\n", "conflicts"),
        ("a.csv", "lat,lon,power_w\n47°E,1,5\n", "not a coordinate"),
        ("a.csv", "lat,lon,power_w\nN 47° 23 S,1,5\n", "not a coordinate"),
        ("a.csv", "lat,lon,power_w\n,,5\n", "row 2"),
        ("a.csv", "wkt,power_w\nCIRCULARSTRING EMPTY,5\n", "not WKT"),
        ("a.kml", '<!DOCTYPE a [<!ENTITY b "c">]><kml>&b;</kml>', "broken KML"),
        ("a.gpkg", b"SQLite format 3\0 and no more", "not readable"),
        ("a.xlsx", b"PK\x03\x04", "damaged"),
        ("a.xls", "<html><table><tr><td>lat<br></table>", "save it as xlsx"),
        ("a.EZ", b"\0\0\x80?Dipole", "EZNEC"),
        ("a.maa", "Dipole\n*\n14.05\n", "MMANA"),
        ("a.txt", "Dipole\n*\n14.05\n***Wires***\n1\n", "MMANA"),
        ("a.nec", "SY h=10\n", "nec_model"),
        ("a.txt", "CM Dipole\nCE\nGW 1 9 0 0 5 10 0 5 .001\nGE 0\n", "nec_model"),
        ("a.osm", '<?xml version="1.0"?><osm version="0.6"/>', "--buildings"),
        ("a.asc", "ncols 2\nnrows 2\n", "--terrain"),
        ("a.bin", bytes(range(256)), ""),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(tmp_path, name, content, words):
    assert words in refusal(tmp_path / name, content)


def test_no_input_opens_a_connection(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as listener:
        url = f"http://127.0.0.1:{listener.getsockname()[1]}/a.geojson"
        layer = f'<OGRVRTLayer name="a"><SrcDataSource>/vsicurl/{url}</SrcDataSource></OGRVRTLayer>'
        virtual = f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"
        for name, content in {
            "a.gpkg": virtual,
            "a.shp": virtual,
            "a.kml": f"<kml><NetworkLink><Link><href>{url}</href></Link></NetworkLink></kml>",
            "a.geojson": json.dumps(CLEAN | {"crs": {"type": "link", "properties": {"href": url}}}),
        }.items():
            refusal(tmp_path / name, content)
        listener.setblocking(False)
        with pytest.raises(BlockingIOError):
            listener.accept()


@pytest.mark.parametrize("path", sorted(DATA.rglob("*.geojson")), ids=lambda path: path.stem)
def test_example_data_is_read_whole(path):
    count = len(json.loads(path.read_text("utf-8"))["features"])
    if path.stem == "places":
        assert len(rnimap.check_places(DATA / "sites.geojson", path, levels="public")) == count
    elif path.stem == "buildings":
        assert len(read_buildings(path, None, 1.612, 46.941, 500)) == count
    else:
        assert (~rnimap.compute_zones(path, levels="public").elements.generated).sum() == count


def test_cartoradio_register():
    files = sorted(shared("samples/registers/cartoradio").iterdir())
    result = rnimap.compute_zones(rnimap.read_sites(files, defaults={"power_w": 40}), levels="public")
    rows = pd.read_csv(files[0], sep=";", encoding="latin-1")
    assert len(result.antennas) == len(
        rows.drop_duplicates(["Numéro de support", "Numéro Cartoradio", "Numéro d'antenne", "Système"])
    )
    assert list(result.antennas.spectrum_mhz[:2]) == ["18600-18800", "811-821; 852-862"]
    assert result.antennas.geometry[0].coords[0] == (-63.05, 18.07722)
    assert any("coarse" in note for note in result.notes)
    with pytest.raises(rnimap.InputError, match="give both"):
        rnimap.read_sites(files[0])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.csv", 'wkt,power_w\n"LINESTRING (nan 1, 1e999 2)",5\n'),
        ("a.kml", KML.replace("Point", "LineString").replace(",120", ",120 nan,nan,1")),
    ],
)
def test_senseless_coordinates_raise_no_python_warning(tmp_path, name, content):
    assert "coordinates" in refusal(tmp_path / name, content)


def test_places_are_read_from_the_member_that_the_editor_keeps_them_in(tmp_path):
    places = {"type": "FeatureCollection", "features": [point(50, name="Bench")]}
    site = {"type": "FeatureCollection", "features": [point(**reaching(5))], "places": places}
    (path := tmp_path / "site.geojson").write_text(json.dumps(site))
    result = rnimap.compute_zones(path, places=path)
    assert len(result.antennas) == 1
    assert set(result.places["name"]) == {"Bench"}
    assert not result.places["inside"].any()
