"""Half a town is worse than none: each bad reply is told, and nothing is written."""

import json
import socket
import threading
import time
from email.utils import formatdate

import numpy as np
import pytest
from build import shared
from services import EXCEPTION_REPORT, LIDAR, OVERPASS, RGE_ALTI, WFS, WMS, Reply, geotiff, street

from rnimap.common.errors import InputError
from rnimap.fetch import client
from rnimap.fetch.client import Client, ServiceFailure
from rnimap.fetch.services import Service, Services

EMPTY = {"type": "FeatureCollection", "features": [], "numberMatched": 0, "numberReturned": 0, "crs": None}


def members(**changed):
    return lambda reply: reply.body.update(changed)


def first_feature(**changed):
    return lambda reply: reply.body["features"][0].update(changed)


def first_element(**changed):
    return lambda reply: reply.body["elements"][0].update(changed)


def cut_to(share, length_is_told=False):
    def cut(reply):
        headers = {"Content-Length": len(reply.data)} if length_is_told else {}
        return Reply(reply.data[: int(share * len(reply.data))], headers=headers)

    return cut


def all_in_lyon(reply):
    for feature in reply.body["features"]:
        feature["geometry"] = {"type": "Point", "coordinates": [842_000, 6_519_000]}


RELATION_OF_A_MISSING_WAY = {"type": "relation", "members": [{"type": "way", "ref": 999, "role": "outer"}]}
FAULTS = {
    "nothing at all": (WFS, lambda _: Reply(EMPTY), None, "no building"),
    "an empty second page": (WFS, lambda _: Reply(EMPTY), [1], "announced 7 buildings and sent 3"),
    "a total but no features": (WFS, members(features=[], numberReturned=0), None, "announced 7"),
    "a short page": (WFS, lambda reply: reply.body["features"].pop(), [1], "announced 3 buildings and sent 2"),
    "a total that is too great": (WFS, members(numberMatched=8), None, "announced 8 buildings and sent 7"),
    "a total that is too small": (WFS, members(numberMatched=2), None, "announced 2 buildings and sent 3"),
    "a total that changes": (WFS, members(numberMatched=6), [1], "disagree on the total"),
    "pages that overlap": (WFS, first_feature(properties={"cleabs": f"BATIMENT{0:016}"}), [1], "overlap"),
    "no geometry": (WFS, first_feature(geometry=None), [2], "without its whole outline"),
    "another place": (WFS, all_in_lyon, None, "another place"),
    "XML for JSON": (WFS, lambda _: Reply(EXCEPTION_REPORT), [1], "Layer is being updated"),
    "other JSON": (WFS, lambda _: Reply({"message": "Quota"}), None, "Quota"),
    "half the JSON": (WFS, cut_to(0.5), [2], "cut off"),
    "a broken connection": (WFS, cut_to(0.5, length_is_told=True), None, "cut off"),
    "a refusal": (WFS, lambda _: Reply(b"Forbidden", 403), None, "status 403"),
    "an hour's wait": (WFS, lambda _: Reply(b"", 429, {"Retry-After": 3600}), None, "60 min"),
    "XML for an image": (WMS, lambda _: Reply(EXCEPTION_REPORT), None, "Layer is being updated"),
    "half an image": (WMS, cut_to(0.5), None, "image of the ground"),
    "nearly all the image": (WMS, cut_to(0.9999), None, "image of the ground"),
    "no image": (WMS, cut_to(0), None, "image of the ground"),
    "a PNG": (WMS, lambda _: Reply(b"\x89PNG\r\n"), None, "image of the ground"),
    "another image": (WMS, lambda _: Reply(geotiff(np.ones((9, 9), "f4"), (0, 0, 9, 9), 2154)), None, "not the one"),
    "a timeout in a remark": (OVERPASS, members(remark="runtime error: Query timed out"), None, "timed out"),
    "no element": (OVERPASS, members(elements=[]), None, "no building"),
    "a way without nodes": (OVERPASS, first_element(geometry=None), None, "without its whole outline"),
    "a clipped way": (OVERPASS, first_element(geometry=[None] * 5), None, "without its whole outline"),
    "half a relation": (OVERPASS, first_element(**RELATION_OF_A_MISSING_WAY), None, "without its whole outline"),
    "nonsense": (OVERPASS, members(elements=[{"id": 1}]), None, "cannot be read"),
    "half the elements": (OVERPASS, cut_to(0.7), None, "cut off"),
    "overload": (OVERPASS, lambda _: Reply(b"<p>Too <b>busy</b>\x1b[2J</p>", 504), None, r"504: “Too busy \x1b[2J"),
}


@pytest.mark.parametrize(("path", "change", "only", "message"), FAULTS.values(), ids=FAULTS)
def test_it_is_told_and_nothing_is_written(fetch, services, tmp_path, path, change, only, message):
    services.most_per_page = 3
    services.spoil(path, change, only)
    told = fetch("--source", "osm" if path == OVERPASS else "ign", status=2).stderr
    assert message in told
    assert "Nothing was written" in told
    assert not (tmp_path / "here").exists()


@pytest.mark.parametrize(
    ("name", "status", "message"),
    [("overpass_timeout_remark.json", 200, "Query timed out"), ("overpass_400.html", 400, "“Error : line 2: parse")],
)
def test_real_failures_of_overpass(fetch, services, name, status, message):
    body = shared(f"samples/replies/{name}").read_bytes()
    services.spoil(OVERPASS, lambda _: Reply(body, status))
    assert message in fetch("--source", "osm", status=2).stderr


def test_ground_that_is_all_gaps_fails_and_leaves_the_earlier_files(fetch, services, tmp_path):
    fetch()
    before = {path: path.read_bytes() for path in (tmp_path / "here").iterdir()}
    services.houses = street(2)
    services.ground = dict.fromkeys((LIDAR, RGE_ALTI), lambda x, y: x * np.nan)
    assert "aucune altitude" in fetch("--lang", "fr", status=2).stderr
    assert {path: path.read_bytes() for path in (tmp_path / "here").iterdir()} == before


def test_at_a_border_the_other_side_may_not_be_missing(fetch, services):
    services.houses = street(3, (7.802, 48.574))
    services.spoil(OVERPASS, members(elements=[]))
    assert "OpenStreetMap" in fetch(origin=(7.802, 48.574), status=2).stderr


@pytest.mark.parametrize(
    ("path", "status", "retry_after", "wait_s"),
    [
        (WFS, 429, "7", 7),
        (WMS, 503, "12", 12),
        (WFS, 429, "date", 20),
        (WFS, 429, "soon", 1),
        (OVERPASS, 429, None, 30),
    ],
)
def test_it_waits_as_long_as_it_is_asked_to(fetch, services, waits, path, status, retry_after, wait_s):
    def busy(_):
        value = formatdate(time.time() + 20, usegmt=True) if retry_after == "date" else retry_after
        return Reply(b"", status, {"retry-after": value} if value else {})

    services.spoil(path, busy, only=[0])
    fetch("--source", "osm" if path == OVERPASS else "ign")
    assert waits == [pytest.approx(wait_s, abs=2 if retry_after == "date" else 0)]


def test_tries_are_bounded_and_ever_further_apart(fetch, services, waits):
    services.spoil(WFS, lambda _: Reply(b"", 502))
    assert "status 502" in fetch(status=2).stderr
    assert (len(services.requests), waits) == (4, [1, 2, 4])


def test_a_silent_server_is_given_up(services, waits):
    released = threading.Event()
    services.spoil("/api", lambda _: released.wait(5))
    with pytest.raises(ServiceFailure, match="did not answer in time"):
        Client(Service("Mock", services.url, silence_s=0.05)).content("/api")
    released.set()


def test_an_endless_reply_is_given_up(fetch, monkeypatch):
    monkeypatch.setattr(client, "MOST_REPLY_BYTES", 1000)
    assert "too long" in fetch(status=2).stderr


def test_a_server_that_is_down(services, waits):
    with socket.socket() as bound:  # ours, and not listening
        bound.bind(("127.0.0.1", 0))
        with pytest.raises(ServiceFailure, match="cannot be reached"):
            Client(Service("Mock", f"http://127.0.0.1:{bound.getsockname()[1]}")).content("/api")


def test_redirects_are_followed_only_within_the_server(services):
    asking = Client(Service("Mock", services.url))
    services.spoil("/old", lambda _: Reply(b"", 302, {"Location": "/api"}))
    assert json.loads(asking.content("/old"))["features"] == []
    by_another_name = services.url.replace("127.0.0.1", "localhost")
    services.spoil("/old", lambda _: Reply(b"", 302, {"Location": f"{by_another_name}/api"}))
    with pytest.raises(ServiceFailure, match="status 302"):
        asking.content("/old")
    assert len(services.asked("/api")) == 1


def test_the_systems_proxy_is_used_and_no_password_is_sent(services, monkeypatch, tmp_path):
    (tmp_path / "netrc").write_text("default login me password secret")
    for name, value in {
        "http_proxy": services.url,
        "no_proxy": "",
        "NO_PROXY": "",
        "NETRC": tmp_path / "netrc",
    }.items():
        monkeypatch.setenv(name, str(value))
    Client(Service("Mock", services.url)).content("/api")
    (request,) = services.requests
    assert (request.is_for_a_proxy, "Authorization" in request.headers) == (True, False)


@pytest.mark.parametrize(
    "server", ["localhost:8080", "file:///tmp", "http://", "http://me:pw@localhost", "http://[", ""]
)
def test_a_server_must_be_a_scheme_and_a_host(server):
    with pytest.raises(InputError, match="scheme and a host"):
        Services.at(server)
