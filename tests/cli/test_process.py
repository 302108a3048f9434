"""What only a real process shows: closed pipes, libraries' warnings, and progress on a terminal."""

import os
import shutil
import subprocess
import sys

import pytest
from build import ROOT, point, reaching, save


def python(*arguments, **streams):
    return subprocess.run([sys.executable, *map(str, arguments)], check=False, **streams)


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("--help", 0),
        ("limits", 0),
        ("limits absent", 2),
        ("check sites.geojson --places far.geojson", 0),
        ("check sites.geojson --places near.geojson --json", 1),
    ],
)
def test_a_closed_pipe_leaves_the_exit_status_alone(tmp_path, line, status):
    save(tmp_path, point(**reaching(10)))
    save(tmp_path, point(5), name="near.geojson")
    save(tmp_path, point(50), name="far.geojson")
    reader, writer = os.pipe()
    os.close(reader)
    with os.fdopen(writer) as closed:
        assert python("-m", "rnimap", *line.split(), stdout=closed, stderr=closed, cwd=tmp_path).returncode == status


@pytest.mark.parametrize(("flags", "is_shown"), [([], False), (["-Wdefault"], True)])
def test_python_warnings_are_only_for_those_who_ask(flags, is_shown):
    script = (
        "import warnings, rnimap.cli as cli\n"
        "cli.commands.commands['limits'].callback = lambda **_: warnings.warn('from a library')\n"
        "cli.main()"
    )
    answer = python(*flags, "-c", script, "limits", capture_output=True, text=True)
    assert (answer.returncode, "from a library" in answer.stderr) == (0, is_shown)


def test_a_terminal_gets_steps_and_counts_and_a_log_does_not(capsys, monkeypatch):
    from rnimap.cli.progress_line import showing_progress
    from rnimap.common.progress import counted

    def shown():
        with showing_progress() as progress:
            progress("Drawing")
            counted(2000, 30_000)
        return capsys.readouterr().err

    assert shown().strip() == ""
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.setenv("FORCE_COLOR", "1")
    text = shown()
    assert all(part in text for part in ("Starting", "Drawing", "2000 of 30\u202f000"))


def test_files_that_a_file_manager_leaves_in_the_package_do_no_harm(tmp_path):
    shutil.copytree(ROOT / "rnimap", tmp_path / "rnimap")
    for folder in [each for each in (tmp_path / "rnimap").rglob("*") if each.is_dir()]:
        for name in (".DS_Store", "Thumbs.db", "._help.toml", "._main.js", "._zones.py", "help.toml~"):
            (folder / name).write_bytes(b"\x00\x05\x16\x07\xff\xfe")
    save(tmp_path, point(**reaching(10)))
    for line in ("limits", "zones sites.geojson -o out --format html"):
        answer = python("-m", "rnimap", *line.split(), cwd=tmp_path, capture_output=True, text=True)
        assert answer.returncode == 0, answer.stderr


@pytest.mark.parametrize(
    ("line", "spelt"),
    [("distance --power 100 --frequency 1.8 --verbose", "sqrt(30"), ("limits eu --lang fr", "87/sqrt(f)")],
)
def test_output_redirected_on_windows_has_no_escapes(line, spelt):
    windows = os.environ | {"PYTHONIOENCODING": "cp1252"}
    answer = python("-m", "rnimap", *line.split(), env=windows, capture_output=True, encoding="cp1252")
    assert spelt in answer.stdout
    assert "\\u" not in answer.stdout + answer.stderr
