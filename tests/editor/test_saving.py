"""Saving loses nothing, and writes nothing but the files named."""

import json
import os

import geopandas as gpd
import pytest
from build import DATA, PARIS, at, feature, point, polygon, run, save
from editing import Client

import rnimap
from rnimap.common.errors import InputError
from rnimap.sites.reading_options import ReadingOptions

PLOT = polygon([(2, 0), (9, 0), (9, 9)], name="Plot")
ODD = """{"type": "FeatureCollection", "name": "mine", "survey": {"by": "GPS", "id": 9007199254740993},
  "crs": {"type": "name", "properties": {"name": "urn:ogc:def:crs:OGC:1.3:CRS84"}}, "features": [
  {"type": "Feature", "id": 18446744073709551617, "style": {"fill": [1.0, true]},
   "properties": {"Puissance": "100 W", "10": "b", "2": "a", "serial": 9007199254740993, "ratio": 1.0, "gone": null,
                  "unknown": NaN, "half": "\\ud83d", "__proto__": {"x": 1}},
   "geometry": {"type": "MultiPoint", "coordinates": [[2.35, 48.85, 31.0, 7]], "precision": 0.5}},
  {"type": "Feature", "properties": null, "geometry": null},
  {"type": "Feature", "properties": {}, "geometry": {"type": "CircularString", "coordinates": [[0, 0]]}},
  "not a feature"], "last": 2.0}"""


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_an_edit_changes_only_what_was_edited(tmp_path):
    path = tmp_path / "odd.geojson"
    path.write_text(ODD)
    editor = Client(path)
    editor.features()[0]["properties"]["Puissance"] = "5 W"
    editor.save()
    assert json.dumps(json.loads(path.read_text())) == json.dumps(json.loads(ODD.replace("100 W", "5 W")))


def test_a_file_with_no_edit_is_not_rewritten(tmp_path):
    (tmp_path / "odd.geojson").write_text(ODD)
    Client(tmp_path / "odd.geojson").save()
    assert (tmp_path / "odd.geojson").read_text() == ODD


def test_a_bbox_grows_to_hold_what_moved(tmp_path):
    path, box = tmp_path / "site.geojson", {"bbox": [*PARIS, *PARIS]}
    path.write_text(json.dumps({"type": "FeatureCollection", **box, "features": [point(power_w=1) | box]}))
    editor = Client(path)
    editor.features()[0]["geometry"]["coordinates"] = [2.36, 48.84]
    editor.save()
    saved = json.loads(path.read_text())
    assert saved["bbox"] == saved["features"][0]["bbox"] == [2.35, 48.84, 2.36, 48.85]


def test_files_are_created_on_the_first_save_that_needs_them(tmp_path):
    editor = Client(tmp_path / "site.geojson", places=tmp_path / "places.geojson")
    editor.add(point(power_w=100))
    editor.post("answer")
    editor.post("download/map.html")
    assert names(tmp_path) == []
    editor.save()
    assert names(tmp_path) == ["site.geojson"]
    editor.add(PLOT, part="places")
    editor.save()
    run("check", tmp_path / "site.geojson", "--places", tmp_path / "places.geojson", status=1)


def test_places_without_a_file_stay_in_the_site_file_until_they_get_one(tmp_path):
    path = tmp_path / "site.geojson"
    editor = Client(path)
    editor.add(point(power_w=100))
    editor.add(PLOT, part="places")
    editor.save()
    assert names(tmp_path) == ["site.geojson"]
    assert Client(path).features("places") == [PLOT]
    assert len(rnimap.compute_zones(path).elements) == 1
    Client(path, places=tmp_path / "places.geojson").save()
    assert json.loads((tmp_path / "places.geojson").read_text())["features"] == [PLOT]
    assert "places" not in json.loads(path.read_text())


def test_a_member_of_the_users_called_places_is_not_replaced(tmp_path):
    path = tmp_path / "site.geojson"
    path.write_text('{"type": "FeatureCollection", "features": [], "places": ["Lyon"]}')
    editor = Client(path)
    editor.add(PLOT, part="places")
    assert "--places" in editor.post("files", 422).json["error"]
    assert json.loads(path.read_text())["places"] == ["Lyon"]


@pytest.mark.parametrize("changed", ["site.geojson", "places.geojson"])
@pytest.mark.parametrize("existed", [True, False])
def test_a_file_that_changed_on_disk_is_replaced_only_when_asked(tmp_path, changed, existed):
    if existed:
        save(tmp_path, point(power_w=1), name=changed)
    editor = Client(tmp_path / "site.geojson", places=tmp_path / "places.geojson")
    editor.add(point(power_w=2))
    editor.add(PLOT, part="places")
    theirs = save(tmp_path, point(power_w=3), name=changed).read_bytes()
    assert editor.get("versions").json != editor.draft["versions"]
    assert changed in editor.post("files", 409).json["error"]
    assert (names(tmp_path), (tmp_path / changed).read_bytes()) == ([changed], theirs)
    editor.post("files", versions=None)
    assert (tmp_path / changed).read_bytes() != theirs


def test_a_full_disk_leaves_both_files_as_they_were(tmp_path, monkeypatch):
    paths = save(tmp_path, point(power_w=1)), save(tmp_path, PLOT, name="places.geojson")
    before, editor, room = [path.read_bytes() for path in paths], Client(paths[0], places=paths[1]), [True]

    def fsync(_descriptor):
        if not room:
            raise OSError(28, "No space left on device")
        room.clear()

    editor.add(point(power_w=2))
    editor.add(PLOT, part="places")
    monkeypatch.setattr(os, "fsync", fsync)
    assert "No space left" in editor.post("files", 422).json["error"]
    assert [path.read_bytes() for path in paths] == before
    assert len(names(tmp_path)) == 2


def test_a_link_and_its_permissions_survive(tmp_path):
    real, link = save(tmp_path, point(power_w=1)), tmp_path / "link.geojson"
    real.chmod(0o640)
    link.symlink_to(real)
    editor = Client(link)
    editor.add(point(power_w=2))
    editor.save()
    assert link.is_symlink()
    assert (real.stat().st_mode & 0o777, len(json.loads(real.read_text())["features"])) == (0o640, 2)


@pytest.mark.parametrize("name", ["roof.csv", "roof.gpkg", "roof.geojson"])
def test_other_formats_and_projections_save_as_a_new_file_with_the_same_zones(tmp_path, name):
    source, frame = tmp_path / name, gpd.read_file(DATA / "rooftop.geojson").assign(owner="Town hall")
    frame["radiating"] = frame.power_w.notna()
    if name.endswith(".csv"):
        frame.to_csv(source, index=False)
        (tmp_path / "roof.geojson").write_text("someone else's")
    else:
        frame.to_crs(2154).to_file(source)
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    editor = Client(source)
    editor.save()
    (saved,) = set(tmp_path.iterdir()) - set(before)
    assert saved.name == ("roof.geojson" if name == "roof.gpkg" else "roof-2.geojson")
    assert {path: path.read_bytes() for path in before} == before
    theirs, ours = (rnimap.compute_zones(path) for path in (source, saved))
    assert ours.zones.area_m2.tolist() == pytest.approx(theirs.zones.area_m2.tolist(), rel=1e-6)
    assert set(ours.antennas.owner) == {"Town hall"}


@pytest.mark.parametrize(
    ("name", "text", "message"),
    [
        ("broken.geojson", '{"type": "FeatureCollection", "features": [', "broken JSON"),
        ("twice.geojson", json.dumps(point(power_w=1)).replace('"power_w"', '"power_w": 2, "power_w"'), "twice"),
        ("lost.csv", "lat,lon,power_w\n48,2,1\n,,500\n", "position"),
        ("many.csv", "lat,lon,power_w\n" + "48,2,1\n" * 1001, r"1000 features.*QGIS.*--bbox"),
        ("many.geojson", json.dumps({"type": "FeatureCollection", "features": [point()] * 1001}), "1000 features"),
        ("long.geojson", json.dumps({"type": "FeatureCollection", "features": [at()], "x": "x" * 2**22}), "4 MB"),
        ("new.csv", None, r"new\.geojson"),
        ("nowhere/site.geojson", None, "does not exist"),
    ],
    ids=lambda value: str(value)[:14],
)
def test_what_cannot_be_opened_whole_is_refused(tmp_path, name, text, message):
    if text:
        (tmp_path / name).write_text(text)
    with pytest.raises(InputError, match=message):
        Client(tmp_path / name)


def test_work_saved_beside_a_table_is_found_again_until_the_table_changes(tmp_path):
    source = tmp_path / "roof.csv"
    source.write_text("lat,lon,power_w\n48,2,1\n")
    (tmp_path / "roof.geojson").write_text("someone else's")
    editor = Client(source)
    assert "roof.geojson, open that file" in editor.draft["warnings"][0]
    editor.add(point(power_w=2))
    editor.save()

    again = Client(source)
    assert len(again.features()) == 2
    assert "saved in roof-2.geojson" in again.draft["warnings"][0]
    again.add(point(power_w=3))
    again.save()
    assert names(tmp_path) == ["roof-2.geojson", "roof.csv", "roof.geojson"]

    source.write_text("lat,lon,power_w\n48,2,500\n")
    changed = Client(source)
    assert [each["properties"]["power_w"] for each in changed.features()] == ["500"]
    assert "roof-2.geojson, open that file" in changed.draft["warnings"][0]


@pytest.mark.parametrize("name", ["sites.csv", "sites.geojson"])
def test_an_input_crs_applies_once(tmp_path, name):
    source, reading = tmp_path / name, ReadingOptions(input_crs="EPSG:2154", columns={"power_w": "TX"})
    origin = feature("Point", [700_000, 6_600_000], TX=1)  # of Lambert-93, at 3° E and 46.5° N
    source.write_text("x,y,TX\n700000,6600000,1\n") if name.endswith("csv") else save(tmp_path, origin)
    Client(source, reading=reading).save()
    editor = Client(source, reading=reading)
    assert editor.features()[0]["geometry"]["coordinates"] == pytest.approx([3, 46.5])
    assert editor.post("answer").json["warnings"] == []


def test_a_column_that_no_file_has_is_refused_at_once(tmp_path):
    with pytest.raises(InputError, match="TXX"):
        Client(save(tmp_path, point(TX=1)), reading=ReadingOptions(columns={"power_w": "TXX"}))
