"""GeoPackage, Shapefile, FlatGeobuf, GeoParquet and frames."""

import sqlite3

import geopandas as gpd
import pytest
from forms import CLEAN, assert_clean, notes_on

import rnimap


@pytest.mark.filterwarnings("ignore:Column names longer", "ignore:Normalized/laundered")
@pytest.mark.parametrize("suffix", ["gpkg", "shp", "fgb", "parquet", "geojson", "kml", None])
def test_gis_formats_in_a_projected_crs(tmp_path, suffix):
    frame, path = (
        gpd.GeoDataFrame.from_features([CLEAN], crs=4326).to_crs(2154).assign(radiating=None),
        tmp_path / f"sites.{suffix}",
    )
    if suffix:
        frame.to_parquet(path) if suffix == "parquet" else frame.to_file(
            path, driver="LIBKML" if suffix == "kml" else None
        )
    assert_clean(path if suffix else frame)


@pytest.mark.filterwarnings("error")
def test_gdal_warning_about_a_value_becomes_a_note(tmp_path):
    path = tmp_path / "a.gpkg"
    gpd.GeoDataFrame.from_features([CLEAN], crs=4326).to_file(path, SPATIAL_INDEX="NO")
    with sqlite3.connect(path) as database:
        database.executescript("ALTER TABLE a ADD since DATE")
        assert not notes_on(path)
        database.executescript("UPDATE a SET since = 'last year'")
    database.close()
    text, is_warning = notes_on(path)["damaged_gis_file"]
    assert ("since" in text, is_warning) == (True, True)
    assert_clean(path)


@pytest.mark.parametrize(("actual", "declared"), [("utf-8", None), ("cp1252", None), ("cp1252", "UTF-8")])
def test_shapefile_whose_encoding_is_missing_or_wrong(tmp_path, actual, declared):
    frame, path = gpd.GeoDataFrame.from_features([CLEAN], crs=4326), tmp_path / "a.shp"
    frame.rename(columns={"frequency_mhz": "Fréquence"}).to_file(path, encoding=actual)
    path.with_suffix(".cpg").write_text(declared) if declared else path.with_suffix(".cpg").unlink()
    assert_clean(path)
    assert list(notes_on(path)) == ["undecoded_attributes"] * bool(declared)
    path.with_suffix(".prj").write_bytes(path.with_suffix(".prj").read_bytes().replace(b"GCS_WGS", b"Syst\xe8me"))
    with pytest.raises(rnimap.InputError, match="--input-crs"):
        rnimap.read_sites(path)
