"""The two requests that make the editor's server call a service, which is always a mock here."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import json
import threading

import numpy as np
import pyproj
import pytest
from build import PARIS, point, reaching, save, shared
from editing import Client
from services import GEOCODER, LIDAR, PHOTON, WFS, Reply, address, house, services, street  # noqa: F401

BERLIN = (13.40, 52.52)


@pytest.fixture
def editor(services, tmp_path):
    return Client(save(tmp_path, point(height_m=20, **reaching(10))), services.url)


def names(folder):
    return sorted(path.name for path in folder.iterdir())


def test_nothing_is_sent_by_drawing_and_a_page_can_name_no_server(editor, services):
    for path in ("zones", "answer", "side", "buildings", "fetch/notice", "download/map.html"):
        editor.post(path)
    assert editor.post("spot", text="5 rue Haute, Paris").json is None
    editor.post("addresses", 400, text="Paris", geocoder=services.url)
    assert services.requests == []
    editor.post("addresses", text="Paris", geocoder="ign", server=f"{services.url}/other")
    assert [request.path for request in services.requests] == [GEOCODER]


def test_a_real_answer_of_the_french_geocoder(editor, services):
    services.addresses[GEOCODER] = [json.loads(shared("samples/replies/ban_geocoder_feature.json").read_text("utf-8"))]
    (found,) = editor.post("addresses", text=" « saint  gervais", geocoder="ign").json
    assert (found["lat"], found["lon"], found["extent"]) == (45.872554, 6.717797, "town")
    assert found["label"].startswith("Saint-Gervais-les-Bains (74, Haute-Savoie")
    assert services.requests[0].values == {"q": "saint gervais", "limit": "5"}


@pytest.mark.parametrize(
    ("text", "reply", "message"),
    [
        ("ab", None, "from 3 to 200"),
        ("a" * 201, None, "from 3 to 200"),
        ("Berlin", Reply(b"", 429, {"Retry-After": 60}), "1 min"),
        ("Berlin", Reply(b"<html>Down for repair</html>"), "Down for repair"),
        ("Berlin", Reply({"features": [address([13, 520])]}), "cannot be read"),
    ],
)
def test_a_failed_search_says_why(editor, services, text, reply, message):
    services.spoil(PHOTON, lambda _: reply)
    assert message in editor.post("addresses", 422, text=text, geocoder="photon").json["error"]


def test_the_fetched_slope_is_used_from_then_on_and_offline(editor, services, tmp_path):
    """An antenna 20 m up, with a distance of 10 m, misses flat ground but reaches a cliff that rises 5 m from it."""
    x0, _ = pyproj.Transformer.from_crs(4326, 2154, always_xy=True).transform(*PARIS)
    services.ground[LIDAR] = lambda x, y: np.where(x > x0 + 5, 55.0, 35.0)
    services.houses = [house(-200, 0)]

    def has_zone(client, **choices):
        return bool(client.post("zones", choices={"height": "2"} | choices).json[0]["shapes"])

    assert not has_zone(editor)
    assert editor.post("fetch").json["present"] == {"buildings": True, "terrain": True}
    assert names(tmp_path) == ["sites-buildings.gpkg", "sites-terrain.tif", "sites.geojson"]
    services.requests.clear()
    reopened = Client(tmp_path / "sites.geojson", services.url)
    assert (has_zone(editor), has_zone(reopened), has_zone(reopened, terrain=False)) == (True, True, False)
    assert "© IGN, BD TOPO" in reopened.post("download/report.html").text
    assert services.requests == []


def test_a_file_of_the_users_is_neither_used_nor_replaced(editor, services, tmp_path):
    (tmp_path / "sites-buildings.gpkg").write_text("mine")
    assert "--buildings" not in editor.post("answer").json["command"]
    assert "not written by rnimap" in editor.post("fetch", 422).json["error"]
    assert ((tmp_path / "sites-buildings.gpkg").read_text(), services.requests) == ("mine", [])


def test_a_site_that_moves_abroad_is_told_and_loses_its_french_ground(editor, services, tmp_path):
    editor.post("fetch")
    services.houses = street(2, BERLIN, in_france=False)
    editor.features()[0]["geometry"]["coordinates"] = BERLIN
    assert "Fetch them again" in " ".join(editor.post("answer").json["warnings"])
    assert "OpenStreetMap (127.0.0.1" in editor.post("fetch/notice").json["notice"]
    assert "taken as flat" in editor.post("fetch").json["message"]
    assert names(tmp_path) == ["sites-buildings.gpkg", "sites.geojson"]


def test_while_it_fetches_the_editor_answers_and_starts_no_second_fetch(editor, services):
    is_asked, may_answer = threading.Event(), threading.Event()
    services.spoil(WFS, lambda _: (is_asked.set(), may_answer.wait(20)))
    first = threading.Thread(target=editor.post, args=("fetch",))
    first.start()
    assert is_asked.wait(20)
    assert editor.get("fetch/progress").json["step"].startswith("Buildings from IGN")
    assert editor.post("zones").json[0]["shapes"]
    assert "already" in editor.post("fetch", 422).json["error"]
    may_answer.set()
    first.join()
    assert len(services.asked(WFS)) == 1
