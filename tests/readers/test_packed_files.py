"""Files that are compressed or zipped, GML, and the formats that are only named."""

import bz2
import gzip
import http.server
import json
import lzma
import tempfile
import threading
import zipfile

import geopandas as gpd
import pytest
import shapely
from build import point, run, save

import rnimap
from rnimap.common.files import read_side_file
from rnimap.common.unpacking import Unpacked

TABLE = b"latitude,longitude,eirp_w\n48.5,2.5,120\n"
FRAME = gpd.GeoDataFrame({"eirp_w": [120]}, geometry=[shapely.Point(2.5, 48.5)], crs=4326)


def zipped(path, members):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return path


def assert_is_the_antenna(path):
    antennas = rnimap.read_sites(path)._inventory.antennas
    assert [*antennas.lon, *antennas.lat, *antennas.eirp_w] == pytest.approx([2.5, 48.5, 120])


@pytest.mark.parametrize("packer", [gzip, bz2, lzma])
def test_a_compressed_table_is_read_whatever_its_name(tmp_path, packer):
    (tmp_path / "download").write_bytes(packer.compress(TABLE))
    assert_is_the_antenna(tmp_path / "download")


def test_standard_input_may_be_compressed():
    assert "120 W" in run("inspect", "-", stdin=gzip.compress(TABLE)).stdout


def test_a_file_alone_in_a_zip_is_read_beside_its_paperwork(tmp_path):
    litter = {
        "export/": "",
        "__MACOSX/export/._a.csv": "x",
        "export/.DS_Store": "x",
        "LISEZ-MOI.txt": "x",
        "a.pdf": "x",
    }
    assert_is_the_antenna(zipped(tmp_path / "a.zip", {"export/a.csv.gz": gzip.compress(TABLE)} | litter))


def test_a_zipped_shapefile_keeps_its_attributes_and_its_crs(tmp_path):
    FRAME.to_crs(2154).to_file(tmp_path / "masts.shp")
    members = {f"layer/{each.name}": each.read_bytes() for each in tmp_path.glob("masts.*")}
    assert_is_the_antenna(zipped(tmp_path / "a.zip", members))


def test_no_choice_is_made_among_several_files(tmp_path):
    with pytest.raises(rnimap.InputError, match=r"north\.csv.*south\.csv"):
        rnimap.read_sites(zipped(tmp_path / "a.zip", {"north.csv": TABLE, "south.csv": TABLE}))


def test_a_download_that_stopped_early_is_refused(tmp_path):
    (tmp_path / "a.csv.gz").write_bytes(gzip.compress(TABLE * 50)[:-12])
    with pytest.raises(rnimap.InputError, match=r"a\.csv\.gz: it cannot be unpacked"):
        rnimap.read_sites(tmp_path / "a.csv.gz")


def test_a_side_file_is_unpacked_within_its_own_limit(tmp_path):
    assert read_side_file(zipped(tmp_path / "deck.zip", {"a.nec": "CM wire"})) == "CM wire"
    (tmp_path / "large.gz").write_bytes(gzip.compress(bytes(9 * 1024**2)))
    with pytest.raises(rnimap.InputError, match="limit of 8 MB"):
        read_side_file(tmp_path / "large.gz")


def test_a_copy_stays_in_its_folder_with_its_companions_and_then_goes(tmp_path, monkeypatch):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    monkeypatch.setattr(tempfile, "tempdir", str(scratch))
    (tmp_path / "ground.asc.gz").write_bytes(gzip.compress(b"ncols 1"))
    (tmp_path / "ground.prj").write_text("a CRS")
    with Unpacked(tmp_path / "ground.asc.gz") as plain:
        assert sorted(each.name for each in plain.path.parent.iterdir()) == ["ground.asc", "ground.prj"]
    climber = Unpacked(zipped(tmp_path / "a.zip", {"../../a.csv": TABLE}))
    assert scratch in climber.path.resolve().parents
    del climber
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize(("crs", "version"), [(4326, "GML2"), (4326, "GML3.2"), (2154, "GML3")])
def test_gml_is_read_in_either_axis_order(tmp_path, crs, version):
    FRAME.to_crs(crs).to_file(tmp_path / "a.gml", FORMAT=version)
    assert_is_the_antenna(tmp_path / "a.gml")


def test_gml_that_stops_early_is_refused(tmp_path):
    FRAME.to_file(tmp_path / "a.gml")
    (tmp_path / "a.gml").write_bytes((tmp_path / "a.gml").read_bytes()[:-30])
    with pytest.raises(rnimap.InputError, match="broken GML"):
        rnimap.read_sites(tmp_path / "a.gml")


def test_the_schema_of_a_wfs_reply_is_not_fetched(tmp_path):
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def log_message(self, *details):
            requests.append(details)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        url = f"http://127.0.0.1:{server.server_port}/?SERVICE=WFS&amp;REQUEST=DescribeFeatureType&amp;TYPENAME=m:mast"
        (tmp_path / "a.xml").write_text(
            f"""<wfs:FeatureCollection xmlns:wfs="http://www.opengis.net/wfs" xmlns:gml="http://www.opengis.net/gml"
            xmlns:m="urn:m" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance" xsi:schemaLocation="urn:m {url}">
            <gml:featureMember><m:mast><m:eirp_w>120</m:eirp_w><m:at><gml:Point srsName="EPSG:4326">
            <gml:coordinates>2.5,48.5</gml:coordinates></gml:Point></m:at></m:mast></gml:featureMember>
            </wfs:FeatureCollection>"""
        )
        assert_is_the_antenna(tmp_path / "a.xml")
        server.shutdown()
    assert requests == []


@pytest.mark.parametrize(
    ("content", "name"),
    [
        (json.dumps({"CityObjects": {}, "type": "CityJSON", "version": "2.0"}), "CityJSON"),
        (json.dumps({"version": 0.6, "elements": [{"type": "way", "id": 1}]}, indent=1), "Overpass"),
        (json.dumps({"type": "Topology", "objects": {}}), "TopoJSON"),
        (json.dumps({"geometryType": "esriGeometryPoint", "features": []}), "Esri"),
        ('<?xml version="1.0"?>\n<core:CityModel xmlns:core="urn:c"/>', "CityGML"),
        ('<?xml version="1.0"?>\n<gpx version="1.1"/>', "GPX"),
        ("650000.5 6860000.5 35.2\n650001.5 6860000.5 35.3\n650002.5 6860000.5 35\n", "XYZ.*gdal_translate"),
        ('<base:SpatialDataSet xmlns:base="urn:b" xmlns:gml="http://www.opengis.net/gml/3.2"/>', "GML.*ogr2ogr"),
        ("%PDF-1.7", "PDF"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, content, name):
    (tmp_path / "a.gz").write_bytes(gzip.compress(content.encode()))
    with pytest.raises(rnimap.InputError, match=name):
        rnimap.read_sites(tmp_path / "a.gz")


def test_geojson_that_mentions_another_format_is_still_read(tmp_path):
    assert len(rnimap.read_sites(save(tmp_path, point(eirp_w=1, type="CityJSON")))._inventory) == 1
