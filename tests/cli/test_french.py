"""With --lang fr, every command answers in French, help and refusals included."""

import re

import click
import pytest
from build import DATA, point, run, save
from click.testing import CliRunner

from rnimap.cli import commands
from rnimap.common.language import language, speaking

ENGLISH = re.compile(
    r"(?<!-)\b(the|is|and|of|for|not|No|Try|Usage|Error|Warning|Note|Missing|Invalid|Default|Show|file|FILE|required|Errno|Expecting|line|column)\b"
)


@pytest.mark.parametrize("name", ["", *commands.commands])
def test_help_in_one_language_and_then_the_other(name):
    french, english = run(*name.split(), "--help", "--lang=fr").stdout, run(*name.split(), "--help").stdout
    assert ENGLISH.findall(french) == []
    assert not re.search("FICHIER|NOM|Affiche", english)
    options = [each for each in commands.commands.get(name, commands).params if isinstance(each, click.Option)]
    assert [option.name for option in options if not option.help] == []


@pytest.mark.parametrize(
    "line",
    [
        "",
        "zone",
        "zones",
        "zones sites.geojson",
        "zones sites.geojson -o",
        "zones sites.geojson -o out --heigt 2",
        "zones sites.geojson -o out --format pdf",
        "zones sites.geojson -o out --directional=yes",
        "zones sites.geojson -o out --threshold high",
        "zones sites.geojson -o out --height 9:2",
        "zones sites.geojson -o out --bbox 1,2",
        "zones sites.geojson -o sites.geojson/out",
        "zones absent.geojson -o out",
        "zones broken.geojson -o out",
        "zones broken.kml -o out",
        "check sites.geojson",
        "inspect .",
        "distance --power 1 extra",
        "distance --power -1",
        "limits absent",
        "example .",
        "edit --buildings absent.geojson",
        "edit --port many",
        "edit --port 70000",
    ],
)
def test_refusals(tmp_path, monkeypatch, line):
    monkeypatch.chdir(tmp_path)
    save(tmp_path, point(power_w=1))
    (tmp_path / "broken.geojson").write_text('{"type": "Feature" "properties": {}}')
    (tmp_path / "broken.kml").write_text("<kml><Folder></kml>")
    told = run("--lang", "fr", *line.split(), status=2).stderr
    assert re.search("Erreur\u00a0: [^A-Z]", told)
    assert ENGLISH.findall(told) == []


def test_lang_works_wherever_it_stands(tmp_path):
    words = ["zones", DATA / "amateur_garden.geojson", "-o", tmp_path, "--format=html"]
    for position in (0, 1, 2, len(words)):
        (tmp_path / "map.html").unlink(missing_ok=True)
        assert "Remarque" in run(*words[:position], "--lang", "fr", *words[position:]).stderr
        assert 'lang="fr"' in (tmp_path / "map.html").read_text("utf-8")


def test_a_sentence_loses_its_capital_after_a_colon_and_a_name_does_not(tmp_path):
    told = run("inspect", save(tmp_path, point(site="La Poste", antenna="A", power_w=1)), "--lang", "fr").stdout
    assert "Remarque\u00a0: La Poste / A\u00a0: le gain" in told
    assert language("en").after_colon("No gain given") == "No gain given"


def test_click_is_left_as_it_was_for_other_programs():
    run("--lang", "fr", "zone", status=2)
    with speaking("fr"):
        assert "Error: No such option" in CliRunner().invoke(click.Command("other"), ["--absent"]).stderr
