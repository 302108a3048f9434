"""The options that `zones`, `check` and `inspect` share, and the study that they describe.

The help of every command and option is in `locales/*/help.toml`.
"""

from collections.abc import Callable
from dataclasses import fields
from typing import TYPE_CHECKING, Any, TypeVar

import click

from rnimap.common.errors import InputError
from rnimap.common.language import LANGUAGES, say
from rnimap.common.quantities import Notation, parse_quantity

if TYPE_CHECKING:
    from rnimap.sites.reading_options import ReadingOptions
    from rnimap.study.settings import Options
    from rnimap.study.study import Study

Command = Callable[..., None]
Chosen = TypeVar("Chosen", "Options", "ReadingOptions")


def quantity(dimension: str, unit: str) -> Callable[[click.Context, click.Parameter, Any], Any]:
    """A callback that reads a number as files may give it: with a unit, or a decimal comma."""

    def read(_context: click.Context, _parameter: click.Parameter, text: Any) -> Any:
        try:
            if isinstance(text, tuple):
                return [parse_quantity(each, dimension, unit, Notation()) for each in text]
            return None if text is None else parse_quantity(text, dimension, unit, Notation())
        except InputError as error:
            raise click.BadParameter(say("options.refused", text=repr(text), cause=error)) from None

    return read


def _pairs(_context: click.Context, _parameter: click.Parameter, texts: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or (name in pairs and name != "ignore"):
            raise click.BadParameter(say("options.pair", text=repr(text)))
        pairs[name] = f"{pairs[name]},{value}" if name in pairs else value
    return pairs


limits_option = click.option("--limits", default="eu", metavar="NAME|FILE")
floor_option = click.option("--near-field-floor", is_flag=True)
typical_option = click.option("--typical", is_flag=True)
typical_table_option = click.option("--typical-table", metavar="FILE")
json_option = click.option("--json", "as_json", is_flag=True)
verbose_option = click.option("--verbose", is_flag=True)
language_option = click.option("--lang", type=click.Choice(LANGUAGES), expose_value=False)
"""It only admits the option: the group has read it already."""

_FILES = click.argument("files", nargs=-1, required=True, metavar="FILE...")
_READING = (
    click.option("--default", "defaults", multiple=True, metavar="NAME=VALUE", callback=_pairs),
    click.option("--column", "columns", multiple=True, metavar="NAME=THEIRS", callback=_pairs),
    click.option("--input-crs", metavar="CRS"),
    typical_option,
    typical_table_option,
)
_SHARED = (
    _FILES,
    limits_option,
    click.option("--level", "levels", multiple=True, metavar="NAME"),
    click.option("--threshold", "thresholds", multiple=True, metavar="V", callback=quantity("number", "")),
    click.option("--combine", type=click.Choice(["sum", "union"]), default="sum"),
    click.option("--height", metavar="H|LOW:HIGH"),
    click.option("--directional", is_flag=True),
    click.option("--pattern-cap", "pattern_cap_db", default="15", metavar="DB", callback=quantity("loss", "db")),
    floor_option,
    click.option("--full-wave", is_flag=True),
    click.option("--likely", is_flag=True),
    click.option("--buildings", multiple=True, metavar="FILE"),
    click.option("--terrain", multiple=True, metavar="FILE"),
    *_READING,
    click.option("--skip-invalid", is_flag=True),
    language_option,
    json_option,
    verbose_option,
    click.option("-q", "--quiet", is_flag=True),
)


def calculation_options(command: Command) -> Command:
    for option in reversed(_SHARED):
        command = option(command)
    return command


def reading_options(command: Command) -> Command:
    for option in reversed((_FILES, *_READING, language_option, verbose_option)):
        command = option(command)
    return command


def _filled(options_type: type[Chosen], given: dict[str, Any]) -> Chosen:
    """Command-line options are named as the fields that they fill. A repeatable one that is absent is empty."""
    names = {field.name for field in fields(options_type)}
    return options_type(**{name: value for name, value in given.items() if name in names and value != ()})


def is_chatty(given: dict[str, Any]) -> bool:
    """Whether the answer is to be printed for a person."""
    return not (given["quiet"] or given["as_json"])


def reading_of(given: dict[str, Any]) -> "ReadingOptions":
    from rnimap.sites.reading_options import ReadingOptions

    return _filled(ReadingOptions, given)


def study_of(given: dict[str, Any], progress: Callable[[str], None], places_only: bool = False) -> "Study":
    from rnimap.cli.spots import read_spots
    from rnimap.study.pipeline import start_study
    from rnimap.study.settings import Options

    spots = read_spots(given["at"]) if given.get("at") else None
    return start_study(given["files"], _filled(Options, given), reading_of(given), progress, spots, places_only)
