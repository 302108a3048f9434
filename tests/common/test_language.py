"""Phrases in both languages, and numbers as people read them."""

import re
import string
import tomllib
from collections import Counter

import pytest
from build import ROOT

from rnimap.common.language import LANGUAGES, Language, language, say, speaking
from rnimap.common.notes import Flag
from rnimap.common.parallel import in_threads


def slots(phrase):
    text = " ".join(phrase.values()) if isinstance(phrase, dict) else str(phrase)
    return {field for _, field, _, _ in string.Formatter().parse(text) if field}


def test_both_languages_have_the_same_phrases_and_slots():
    english, french = (
        {(section, key): slots(text) for section, each in language(code).phrases.items() for key, text in each.items()}
        for code in ("en", "fr")
    )
    assert english.keys() == french.keys()
    assert [key for key in english if english[key] != french[key]] == []
    assert {key.removesuffix("_hint") for key in language().phrases["flag"]} == {flag.name.lower() for flag in Flag}


@pytest.mark.parametrize("code", LANGUAGES)
def test_no_phrase_is_defined_twice(code):
    files = [tomllib.loads(path.read_text("utf-8")) for path in (ROOT / "rnimap/locales" / code).glob("[!.]*.toml")]
    keys = Counter((section, key) for file in files for section, phrases in file.items() for key in phrases)
    assert [key for key, count in keys.items() if count > 1] == []


def test_every_phrase_that_the_code_says_exists():
    code = "".join(path.read_text("utf-8") for path in (ROOT / "rnimap").rglob("*.py"))
    said = re.findall(r'\bsay\(\s*"(\w+)\.(\w+)"', code)
    assert [(section, key) for section, key in said if key not in language().phrases.get(section, ())] == []


@pytest.mark.parametrize(("code", "forms"), [("en", "pl sg pl"), ("fr", "sg sg pl")])
def test_plurals_follow_the_language(code, forms):
    words = Language(code, language(code).phrases | {"test": {"thing": {"one": "sg", "other": "pl"}}})
    assert [words.say("test.thing", count=count) for count in (0, 1, 2)] == forms.split()


def test_the_spoken_language_reaches_threads_and_then_ends():
    with speaking("fr"):
        assert in_threads(say, ["role.guy", "role.mast"]) == ["Hauban", "Mât"]
    assert say("role.mast") == "Mast"


@pytest.mark.parametrize(
    ("value", "up", "down"),
    [(10.714, "10,8", "10,7"), (0.2672, "0,27", "0,26"), (106.07, "107", "106"), (4.8, "4,8", "4,8")],
)
def test_rounding_goes_to_the_safe_side(value, up, down):
    assert (language("fr").up(value), language("fr").down(value)) == (up, down)
