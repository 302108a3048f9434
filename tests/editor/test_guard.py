"""Only the editor's own page gets in, and it reads only what stands beside the site file."""

import http.client
import socket
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from build import point, run, save
from editing import Client
from services import standby_url

from rnimap.editor.guard import MOST_REQUEST_BYTES
from rnimap.editor.routes import EditorSetup
from rnimap.editor.server import open_server
from rnimap.fetch.services import Services

PATTERN = "NAME Test\nGAIN 20 dBi\n" + "".join(
    f"{cut} 360\n" + "".join(f"{angle} 0\n" for angle in range(360)) for cut in ("HORIZONTAL", "VERTICAL")
)


@pytest.fixture
def editor(tmp_path):
    (tmp_path / "site").mkdir()
    return Client(save(tmp_path / "site", point(power_w=1, name="Private")))


@pytest.mark.parametrize("path", ["", "files", "versions", "editor/static/main.js"])
def test_every_path_needs_this_runs_token(editor, tmp_path, path):
    assert editor.get(path).status_code == 200
    for prefix in ("", f"/{Client(tmp_path / 'other.geojson').token}", f"/{editor.token[:-1]}", "/é"):
        refused = editor.http.get(f"{prefix}/{path}")
        assert refused.status_code == 403
        assert editor.token not in refused.text


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "elsewhere.invalid"},
        {"Host": "localhost.elsewhere.invalid"},
        {"Host": "localhost:81"},
        {"Origin": "http://elsewhere.invalid"},
        {"Origin": "http://localhost:81"},
        {"Origin": "null"},
    ],
    ids=str,
)
def test_other_hosts_and_origins_are_refused_even_with_the_token(editor, tmp_path, headers):
    editor.add(point(power_w=2))
    how = {"headers": headers, "environ_overrides": {"SERVER_PORT": "80"}}
    assert editor.get("files", **how).status_code == 403
    assert editor.http.post(f"/{editor.token}/files", json=editor.draft, **how).status_code == 403
    assert len(Client(tmp_path / "site/sites.geojson").features()) == 1


def test_requests_are_json_of_a_known_shape_and_size(editor):
    editor.post("files", 413, padding="x" * MOST_REQUEST_BYTES)
    editor.post("files", 400, sites=[])
    editor.post("files", 400, sites={"members": "[1"})
    editor.post("answer", 400, sites={"entries": [{"feature": {}, "original": "{"}]})
    assert editor.http.post(f"/{editor.token}/files", data="{}", mimetype="text/plain").status_code == 415


@pytest.mark.parametrize("path", ["editor/server.py", "editor/static/../presets.toml", "leaflet/..", "download/x"])
def test_only_scripts_and_styles_are_served(editor, path):
    assert editor.get(path).status_code == 404


def test_the_page_loads_nothing_from_elsewhere_and_keeps_its_address_from_tile_servers(editor):
    headers = editor.get("").headers
    assert headers["Content-Security-Policy"].startswith("default-src 'self';")
    assert headers["Referrer-Policy"] == "strict-origin"


@pytest.mark.parametrize(
    ("typed", "is_read"),
    [
        ("panel.msi", True),
        ("patterns\\panel.msi", True),
        ("../outside.msi", False),
        ("{tmp}/outside.msi", False),
        ("link.msi", False),
        ("notes.txt", False),
    ],
)
@pytest.mark.parametrize("header", ["pattern", "Diagramme"])
def test_only_patterns_beside_the_file_are_read(editor, tmp_path, header, typed, is_read):
    (tmp_path / "site/patterns").mkdir()
    for name in ("site/panel.msi", "site/patterns/panel.msi", "site/notes.txt", "outside.msi"):
        (tmp_path / name).write_text(PATTERN)
    (tmp_path / "site/link.msi").symlink_to(tmp_path / "outside.msi")
    editor.features()[0]["properties"][header] = typed.format(tmp=tmp_path)
    reply = editor.post("answer", 200 if is_read else 422).json
    if is_read:  # √(30 × 2 × 100 W) / 27.5 V/m, with the pattern's gain
        assert reply["site"]["levels"][0]["alone"] == "2.9\u00a0m"
    else:
        assert [(each["property"], "folder" in each["message"]) for each in reply["faults"]] == [(header, True)]


def test_a_pattern_that_the_file_already_names_may_have_any_suffix(tmp_path):
    (tmp_path / "panel.txt").write_text(PATTERN)
    Client(save(tmp_path, point(power_w=1, pattern="panel.txt"))).post("answer")


def test_a_page_cannot_name_a_limit_table(editor, tmp_path):
    (tmp_path / "own.toml").write_text("private")
    assert "unknown limits" in editor.post("answer", 422, choices={"limits": str(tmp_path / "own.toml")}).text


def test_it_listens_on_loopback_and_says_when_the_port_is_taken(tmp_path):
    server, _ = open_server(EditorSetup(tmp_path / "site.geojson", services=Services.at(standby_url())), 0)
    with server:
        assert (server.socket.family, server.socket.getsockname()[0]) == (socket.AF_INET, "127.0.0.1")
        taken = run("edit", tmp_path / "site.geojson", "--port", server.port, "--no-browser", status=2)
    assert "--port" in taken.output


def test_the_command_prints_its_address_first_and_stops_cleanly(tmp_path):
    command = [sys.executable, "-m", "rnimap", "edit", "--port", "0", "--no-browser", "--lang", "fr"]
    command += ["--server", standby_url()]
    with subprocess.Popen(
        command, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
    ) as process:
        try:
            address = urlsplit(process.stdout.readline().strip())
            assert address.hostname == "127.0.0.1"
            connection = http.client.HTTPConnection(address.netloc, timeout=30)
            connection.request("GET", address.path)
            assert "Enregistrer" in connection.getresponse().read().decode()
        finally:
            process.terminate()
        assert address.path not in process.stdout.read()
    assert (process.returncode, list(tmp_path.iterdir())) == (0, [])
