"""What the server says of a draft is what the library says of the saved file."""

import hashlib
import io
import json
import shutil
import zipfile

import pytest
import shapely
from build import DATA, at, feature, point, reaching, run, save
from editing import Client

from rnimap.common.errors import InputError
from rnimap.common.language import language
from rnimap.editor.page import presets
from rnimap.outputs.pages.map.backgrounds import aerial_backgrounds
from rnimap.sites.typical.table import read_typical_table


@pytest.fixture
def editor(tmp_path):
    return Client(tmp_path / "site.geojson", places=tmp_path / "places.geojson", tiles=("none",))


def test_the_printed_command_gives_the_same_zones(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    editor = Client(tmp_path / shutil.copy(DATA / "rooftop.geojson", "."))
    editor.features()[1]["properties"]["power_w"] = "0,2 kW"
    editor.draft["choices"] = {"limits": "fcc", "height": "19", "directional": True}
    drawn, answer = editor.post("zones").json, editor.post("answer").json
    editor.save()
    run(*answer["command"].split()[1:])
    written = json.loads((tmp_path / "out/zones.geojson").read_text())["features"]
    shown = [shape for layer in drawn for shape in layer["shapes"]]
    assert len(shown) == len(written) > 1
    for ours, theirs in zip(shown, written, strict=True):
        assert shapely.geometry.shape(ours).hausdorff_distance(shapely.geometry.shape(theirs["geometry"])) < 1e-8


def test_reach_verdicts_and_field_follow_the_formula(editor):
    editor.add(*[point(site="Twins", height_m=5, **reaching(10))] * 2, point(900, 0, site="Far", **reaching(2.95)))
    editor.add(point(14, 0, name="Near"), point(0, 28.3, name="Beyond"), part="places")
    answer = editor.post("answer").json
    public = answer["site"]["levels"][0]
    assert public["alone"] == "10.0\u00a0m"
    assert 10 * 2**0.5 <= float(public["reach"].split()[0]) <= 10 * 2**0.5 / 0.97
    assert [place["standing"] for place in answer["places"]] == ["inside", "clear"]
    assert editor.post("side").json["drawing"].count("<svg") == 1
    assert editor.post("answer", feature=2).json["site"]["levels"][0]["reach"] == "3.0\u00a0m"
    lon, lat = at(0, -40)
    assert editor.post("field", lon=lon, lat=lat).json["verdicts"][0]["field"] == "9.9\u00a0V/m"  # 28 × √200 / 40


def test_zones_begun_for_one_draft_never_answer_for_another(editor):
    editor.add(point(**reaching(10)))
    editor.post("zones")
    editor.features()[0]["properties"] |= reaching(20)
    assert editor.post("answer").json["site"]["levels"][0]["alone"] == "20.0\u00a0m"


def test_each_fault_names_its_feature_and_property(editor):
    editor.add(point(Puissance="lots"), point(9, 0, power_w=1, height_m=-3), point(20, 0, frequency_mhz=14))
    editor.add(point(name="Fine"), point(height_m="high"), part="places")
    reply = editor.post("answer", 422).json
    assert [(each["part"], each["index"], each["property"]) for each in reply["faults"]] == [
        ("sites", 0, "Puissance"), ("sites", 1, "height_m"), ("sites", 2, "power_w"), ("places", 1, "height_m"),
    ]  # fmt: skip
    assert "--" not in json.dumps(reply)
    assert "power" in reply["faults"][2]["message"]
    assert editor.post("answer", 422, choices={"height": "tall"}).json["faults"][0]["part"] == "choices"


def test_a_sound_antenna_gets_no_zone_beside_a_faulty_one(editor):
    editor.add(point(power_w=1), point(power_w="a lot"))
    for path in ("zones", "answer", "download/map.html"):
        assert editor.post(path, 422).json.keys() == {"error", "faults"}


def test_refusals_are_in_the_pages_language_and_name_no_scratch_file(editor):
    editor.add(point(power_w=1))
    editor.draft["sites"]["members"] = '{"type": "FeatureCollection", "crs": "mine"}'
    assert editor.post("answer", 422).json["error"].startswith("site.geojson")
    assert "Écrivez" in editor.post("spot?lang=fr", 422, text="48,39,4").json["error"]
    assert "Write" in editor.post("spot", 422, text="48,39,4").json["error"]


PRESETS = presets(read_typical_table())


@pytest.mark.parametrize("name", [name for name, tool in PRESETS.items() if "rows" in tool])
def test_each_mobile_preset_has_a_beam_and_is_marked_as_typical(editor, name):
    editor.add(*(point(site="S", azimuth_deg=0, height_m=20, **row) for row in PRESETS[name]["rows"]))
    (warning,) = editor.post("answer", choices={"directional": True}).json["warnings"]
    assert "typical values" in warning


@pytest.mark.parametrize("name", [name for name, tool in PRESETS.items() if "elements" in tool and "draws" not in tool])
def test_each_preset_is_sound_and_is_marked_as_assumed(editor, name):
    for element in PRESETS[name]["elements"]:
        positions = [at(*offset_m) for offset_m in element["offsets_m"]]
        shape = ("LineString", positions) if len(positions) > 1 else ("Point", positions[0])
        marks = {"site": "S", "assumed": ", ".join(element["assumed"])}
        editor.add(feature(*shape, **element.get("fixed", {}), **element["assumed"], **marks))
    assert editor.post("zones", choices={"directional": True}).json[0]["shapes"]
    assert "W (assumed)" in editor.post("download/map.html").text


def test_downloads_cite_the_file_as_it_is_then_saved(editor, tmp_path):
    editor.add(point(name="Mine", power_w=100))
    report, sign = (editor.post(f"download/{name}.html?lang=fr").text for name in ("report", "sign"))
    archive = zipfile.ZipFile(io.BytesIO(editor.post("download/zones.zip").data))
    editor.save()
    assert hashlib.sha256((tmp_path / "site.geojson").read_bytes()).hexdigest() in report
    assert f"rnimap zones {tmp_path / 'site.geojson'} " in report
    assert 'lang="fr"' in sign
    assert {"zones.gpkg", "zones.geojson", "zones.kml", "zones.dxf", "zones.shp"} <= set(archive.namelist())
    assert b"rnimap-" not in archive.read("run.json")


def test_the_form_learns_the_files_own_spellings(tmp_path):
    headers = dict(Client(save(tmp_path, point(**{"Puissance (kW)": 1, "owner": "me"}))).draft["headers"])
    assert headers["Puissance (kW)"]["property"] == "power_w"
    assert "owner" not in headers


@pytest.mark.parametrize(("text", "metres"), [("20,5", 20.5), ("66 ft", 20.1168), ("150 cm", 1.5)])
def test_lengths_are_read_with_their_units(editor, text, metres):
    assert editor.post("quantity", text=text).json == pytest.approx(metres)


def test_photos_come_first_in_france_and_own_tiles_replace_them_all():
    usual = aerial_backgrounds((), language())
    assert ["openstreetmap" in each["url"] for each in usual["world"] if not each["onRequest"]] == [True]
    esri = [each for each in usual["world"] + usual["france"] if "arcgis" in each["url"]]
    assert {(each["onRequest"], "Master Agreement" in each["credit"]) for each in esri} == {(True, True)}
    assert ("ORTHOPHOTOS" in usual["france"][0]["url"], "CADASTRAL" in usual["france"][0]["overlay"]) == (True, True)
    assert aerial_backgrounds(("none",), language()) == {"world": []}


def test_a_french_length_in_doubt_is_refused(editor):
    editor.post("quantity?lang=fr", 422, text="1.500")
    assert [editor.post("quantity?lang=fr", text=text).json for text in ("1,500", "1.5")] == [1.5, 1.5]


def test_the_command_passes_on_the_options_of_zones(tmp_path, monkeypatch):
    table, started = tmp_path / "own.toml", []
    table.write_text(run("limits", "eu", "--toml").stdout)

    def open_server(setup, _port):
        started.append(Client(setup.file, options=setup.options, reading=setup.reading))
        raise InputError("seen")

    monkeypatch.setattr("rnimap.editor.server.open_server", open_server)
    options = ["--limits", table, "--threshold", "2,5", "--column", "eirp_w=P", "--default", "height_m=9"]
    run("edit", save(tmp_path, point(P=60)), *options, "--input-crs", "EPSG:2154", "--no-browser", status=2)
    answer = started[0].post("answer").json
    assert answer["site"]["levels"][-1]["alone"] == "24.0\u00a0m"  # √(60 × 60) / 2.5
    assert f"--limits {table}" in answer["command"]
    assert "--default height_m=9" in answer["command"]
