"""Translated phrases, and numbers as people read them."""

import math
import re
import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

from rnimap.common.resources import data_files

LANGUAGES = ("en", "fr")
FLOAT_NOISE = 1e-9


def round_up(value: float, decimals: int) -> float:
    return float(math.ceil(value * 10**decimals - FLOAT_NOISE) / 10**decimals)


def round_down(value: float, decimals: int) -> float:
    return -round_up(-value, decimals) + 0.0


def _decimals_for(value: float) -> int:
    return 0 if value >= 100 or value == 0 else 1 if value >= 1 else 2 if value >= 0.1 else 3


@dataclass(frozen=True)
class Language:
    code: str
    phrases: dict[str, Any]

    def say(self, key: str, /, **values: object) -> str:
        """The phrase `section.name`. One written as { one = …, other = … } agrees with `count`."""
        section, name = key.split(".")
        phrase = self.phrases[section][name]
        if isinstance(phrase, dict):
            phrase = phrase["one" if values["count"] in self.phrases["numbers"]["singular"] else "other"]
        return str(phrase).format(**values)

    def advise(self, key: str, /, **values: object) -> str:
        """The phrase, followed by its `_hint` if it has one. Hints quote options, so only terminals show them."""
        section, name = key.split(".")
        keys = [key, f"{key}_hint"] if f"{name}_hint" in self.phrases[section] else [key]
        return " ".join(self.say(each, **values) for each in keys)

    def after_colon(self, text: str) -> str:
        """French takes no capital there. Only a phrase's own first word loses it, and never a user's name."""
        is_lowered = not self.phrases["grammar"]["capital_after_colon"] and text.startswith(self._openings)
        return text[0].lower() + text[1:] if is_lowered else text

    @cached_property
    def _openings(self) -> tuple[str, ...]:
        """Of the sentences that start with an ordinary word, up to their first value."""
        phrases = [phrase for section in self.phrases.values() for phrase in section.values()]
        texts = [str(text) for each in phrases for text in (each.values() if isinstance(each, dict) else [each])]
        sentences = [text for text in texts if text.endswith(".") and re.match(r"[A-ZÀ-Ý][^A-Z\s]*\s", text)]
        return tuple(sentence.partition("{")[0] for sentence in sentences)

    def level(self, name: str) -> str:
        return str(self.phrases["level"].get(name, name))

    def fixed(self, value: float, decimals: int) -> str:
        marks = self.phrases["numbers"]
        text = f"{value:,.{decimals}f}" if abs(value) >= 10_000 else f"{value:.{decimals}f}"
        return text.translate({ord(","): marks["thousands"], ord("."): marks["decimal"]})

    def number(self, value: float, digits: int = 4) -> str:
        """To so many significant digits, with no exponent and no trailing zeros."""
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(value)))) if value else 0
        text = self.fixed(value, decimals)
        return text.rstrip("0").rstrip(self.phrases["numbers"]["decimal"]) if decimals else text

    def up(self, value: float) -> str:
        """Rounded up: for distances to keep, areas and fields."""
        if not math.isfinite(value):
            return "∞"
        decimals = _decimals_for(value)
        return self.fixed(round_up(value, decimals), decimals)

    def down(self, value: float) -> str:
        """Rounded down: for clearances and allowed powers."""
        decimals = _decimals_for(value)
        return self.fixed(round_down(value, decimals), decimals)


_spoken: ContextVar[str] = ContextVar("language", default="en")


@contextmanager
def speaking(code: str) -> Iterator[None]:
    """Word errors and messages in this language, for one command or one request."""
    token = _spoken.set(_load(code).code)
    try:
        yield
    finally:
        _spoken.reset(token)


def language(code: str | None = None) -> Language:
    """The language with this code, or else the one being spoken."""
    return _load(_spoken.get() if code is None else code)


def say(key: str, /, **values: object) -> str:
    """A phrase in the language being spoken."""
    return language().say(key, **values)


@cache
def _load(code: str) -> Language:
    phrases: dict[str, Any] = {}
    for file in data_files("locales", code).values():  # one for each area; a section may span several
        for section, entries in tomllib.loads(file.read_text("utf-8")).items():
            phrases.setdefault(section, {}).update(entries)
    return Language(code, phrases)


def printable(text: str) -> str:
    """The text with control characters spelt out, so that it cannot steer a terminal or break XML."""

    def is_control(character: str) -> bool:
        code = ord(character)
        return code < 32 or 127 <= code < 160 or 0xD800 <= code < 0xE000 or code in (0xFFFE, 0xFFFF)

    return "".join(ascii(c)[1:-1] if is_control(c) and c not in "\n\t" else c for c in text)
