"""Putting the help, and what click and the operating system say, into the chosen language.

The words are in `locales/*/help.toml`. click's own gettext wants compiled catalogues and one language for the whole
process, so its finished English messages are translated instead. One that we do not know stays in English.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise, takewhile
from string import Formatter
from typing import IO, Any

import click

from rnimap.common.language import LANGUAGES, language, say
from rnimap.physics.limits import BUILT_IN

HELP_OPTIONS = ["-h", "--help"]


def language_asked(arguments: Sequence[str]) -> str:
    """The last `--lang`, wherever it stands. It is needed before click parses the line, which may fail."""
    words = [part for each in takewhile("--".__ne__, arguments) for part in re.split("(?<=^--lang)=", each)]
    codes = [code for option, code in pairwise(words) if option == "--lang" and code in LANGUAGES]
    return codes[-1] if codes else "en"


class _HelpFormatter(click.HelpFormatter):
    def write_usage(self, prog: str, args: str = "", prefix: str | None = None) -> None:
        super().write_usage(prog, args, say("help.usage") + " ")

    def write_heading(self, heading: str) -> None:
        super().write_heading(say(f"help.heading_{heading.lower()}"))

    def write_dl(self, rows: Iterable[tuple[str, str]], col_max: int = 30, col_spacing: int = 2) -> None:
        translated = [(term, text.replace("[required]", say("help.required"))) for term, text in rows]
        super().write_dl(translated, col_max, col_spacing)


class _Context(click.Context):
    formatter_class = _HelpFormatter


class _TranslatedUsageError(click.UsageError):
    def show(self, file: IO[Any] | None = None) -> None:
        if self.ctx:
            hint = say("help.try_help", command=self.ctx.command_path)
            click.echo(f"{self.ctx.get_usage()}\n{hint}\n", file, err=True)
        click.echo(say("terminal.error") + self.message, file, err=True)


@contextmanager
def usage_errors_translated() -> Iterator[None]:
    try:
        yield
    except click.exceptions.NoArgsIsHelpError:  # its message is the help page
        raise
    except click.UsageError as error:
        raise _TranslatedUsageError(_with_click_translated(error.format_message()), error.ctx) from None


def _with_click_translated(message: str) -> str:
    for key, english in language("en").phrases["click"].items():
        if found := re.search(_pattern_of(english), message):
            message = message.replace(found[0], say(f"click.{key}", **found.groupdict()))
    return message


def _pattern_of(phrase: str) -> str:
    """A regular expression for a phrase, with a named group for each of its slots."""
    parts = Formatter().parse(phrase)
    return "".join(re.escape(text) + (f"(?P<{slot}>.+?)" if slot else "") for text, slot, _, _ in parts)


def describe(command: click.Command) -> None:
    """Give a command and its options their help, in the language being spoken."""
    phrases = language().phrases["help"]
    command.context_class = _Context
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
