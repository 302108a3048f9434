"""Rules of writing that hold for every phrase."""

import re

import pytest
from build import feature, point, save

from rnimap.common.language import LANGUAGES, language, speaking
from rnimap.outputs.record import study_remarks
from rnimap.sites.reading_options import ReadingOptions
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options

OPTION = r"(?<!\w)--[a-z]"
ON_PAGES = ("note", "flag", "place", "antenna", "assumption", "site", "key", "map", "sign")


def phrases(code, sections=None):
    for section, entries in language(code).phrases.items():
        for key, phrase in entries.items() if section in (sections or [section]) else ():
            texts = phrase.values() if isinstance(phrase, dict) else phrase if isinstance(phrase, list) else [phrase]
            yield from ((f"{section}.{key}", str(text)) for text in texts)


@pytest.mark.parametrize("code", LANGUAGES)
def test_only_hints_quote_options(code):
    assert [key for key, text in phrases(code, ON_PAGES) if re.search(OPTION, text) and not key.endswith("_hint")] == []


@pytest.mark.parametrize("code", LANGUAGES)
def test_what_was_skipped_reaches_pages_without_options(tmp_path, code):
    projected = feature("Point", [650_000, 6_860_000], power_w=1)
    sites = save(tmp_path, point(power_w=1), point(50, site="B", gain_dbi=3), point(90, role="mast"), projected)
    options = Options(places=save(tmp_path, point(9), projected, name="places.geojson"))
    with speaking(code):
        study = start_study(sites, options, ReadingOptions(skip_invalid=True))
        on_pages, on_terminal = (study_remarks(study, language(), hints=hints) for hints in (False, True))
    assert len(on_pages) == len(on_terminal)
    assert [each.text for each in on_pages if re.search(OPTION, each.text)] == []
    assert sum(each.warning and "--" in each.text for each in on_terminal) >= 4


@pytest.mark.parametrize(
    "fault",
    [
        r"\w\(s\)",
        r"[a-zé]'[a-zéèà]",
        r"[\w}] [:;?%»](\s|$)",
        r"« ",
        r"[a-zé}][:;?](\s|$)",
        r"\u00a0: (L[ea’]|Les|Une?|Il|Elle)\b",
    ],
    ids=["plural", "apostrophe", "breaking space", "opening quote", "no space", "capital after a colon"],
)
def test_french_typography(fault):
    assert [key for key, text in phrases("fr") if re.search(fault, text)] == []
