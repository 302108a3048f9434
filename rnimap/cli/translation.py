"""Putting what click and the operating system say into the chosen language. The words are in `locales/*/help.toml`."""

import re
from collections.abc import Sequence
from importlib import import_module
from itertools import pairwise, takewhile

import click

from rnimap.common.language import LANGUAGES, language, say
from rnimap.physics.limits import BUILT_IN

HELP_OPTIONS = ["-h", "--help"]
_CLICK_MODULES = ("core", "exceptions", "formatting", "parser", "types")


def language_asked(arguments: Sequence[str]) -> str:
    """The last `--lang`, wherever it stands. It is needed before click parses the line, which may fail."""
    words = [part for each in takewhile("--".__ne__, arguments) for part in re.split("(?<=^--lang)=", each)]
    codes = [code for option, code in pairwise(words) if option == "--lang" and code in LANGUAGES]
    return codes[-1] if codes else "en"


def translate_click() -> None:
    """click's own gettext wants compiled catalogues and one language for the process, so it is given ours."""
    for name in _CLICK_MODULES:
        vars(import_module(f"click.{name}")).update(_=_click_phrase, ngettext=_click_plural)


def _click_phrase(english: str) -> str:
    keys = {phrase: key for key, phrase in language("en").phrases["click"].items()}
    return str(language().phrases["click"][keys[english]]) if english in keys else english


def _click_plural(one: str, other: str, count: int) -> str:
    return _click_phrase(one if count == 1 else other)


def describe(command: click.Command) -> None:
    """Give a command and its options their help, in the language being spoken."""
    phrases = language().phrases["help"]
    command.short_help, command.help = (say(f"help.{command.name}_{part}") for part in ("summary", "text"))
    for parameter in command.get_params(click.Context(command, help_option_names=HELP_OPTIONS)):
        if isinstance(parameter, click.Option):
            name = max(parameter.opts, key=len).lstrip("-").replace("-", "_")
            choices = ", ".join(getattr(parameter.type, "choices", ()))
            if keys := [key for key in (f"{command.name}_{name}", name) if key in phrases]:
                parameter.help = say(f"help.{keys[0]}", choices=choices, limit_sets=", ".join(BUILT_IN))
        elif not parameter.metavar:
            parameter.metavar = f"[{parameter.human_readable_name}]"
        parameter.metavar = parameter.metavar and _placeholders(parameter.metavar)


def _placeholders(metavar: str) -> str:
    """From whichever language it was last put in."""
    for code in LANGUAGES:
        for key, word in language(code).phrases["placeholder"].items():
            metavar = re.sub(rf"\b{word}\b", say(f"placeholder.{key}"), metavar)
    return metavar


def with_reasons_translated(message: str) -> str:
    """The operating system and the parsers give their reasons in English."""
    for key, english in language("en").phrases["reason"].items():
        message = message.replace(english, say(f"reason.{key}"))
    return message
