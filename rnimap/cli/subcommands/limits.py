"""rnimap limits"""

import math

import click

from rnimap.cli import terminal
from rnimap.cli.bands import band_text, read_frequencies
from rnimap.cli.shared_options import language_option
from rnimap.common.errors import InputError
from rnimap.common.language import language, say
from rnimap.common.quantities import Spectrum
from rnimap.physics.limits import BUILT_IN, Level, LimitSet, built_in_text, load_limits

_CURVES = {"heating": "V/m", "stimulation": "V/m", "magnetic_heating": "A/m", "magnetic_stimulation": "A/m"}


@click.command()
@click.argument("name", required=False)
@click.option("--frequency", metavar="MHZ")
@click.option("--toml", is_flag=True)
@language_option
def limits(name: str | None, frequency: str | None, toml: bool) -> None:
    chosen = [load_limits(each) for each in ([name] if name else BUILT_IN)]
    if toml:
        if chosen[0].path:
            raise InputError(say("limit_table.toml_built_in", known=", ".join(BUILT_IN)))
        click.echo(built_in_text(chosen[0].name), nl=False)
    elif frequency is None:
        for limit_set in chosen:
            _show_tables(limit_set)
        terminal.show(say("limit_table.use"))
    else:
        _show_values(chosen, frequency)


def _headings(*keys: str) -> list[str]:
    return [say(f"limit_heading.{key}") for key in keys]


def _show_values(chosen: list[LimitSet], frequency: str) -> None:
    spectrum = tuple(ends for each in read_frequencies(frequency) for ends in each.spectrum)
    levels = [(each.name, level) for each in chosen for level in each.levels.values()]
    if not any(level.covers_all(spectrum) for _, level in levels):
        reason = levels[0][1].outside_message()
        raise InputError(say("bands.refused", option="--frequency", text=frequency, reason=reason))
    rows = [[set_name, terminal.level_text(level.name), *_values(level, spectrum)] for set_name, level in levels]
    headings = _headings("set", "level", "e_ref", "heating", "stimulation", "magnetic")
    terminal.show_table(headings, rows, numeric=(2, 3, 4, 5))


def _values(level: Level, spectrum: Spectrum) -> list[str]:
    if not level.covers_all(spectrum):
        return [say("limit_table.not_covered"), "", "", ""]
    heating, stimulation, *magnetic = (getattr(level, curve).worst(spectrum).value for curve in _CURVES)
    values = (min(heating, stimulation), "V/m"), (heating, "V/m"), (stimulation, "V/m"), (min(magnetic), "A/m")
    return [
        f"{language().number(value)} {unit}" if math.isfinite(value) else say("limit_table.none")
        for value, unit in values
    ]


def _show_tables(limit_set: LimitSet) -> None:
    terminal.show(say("limit_table.title", name=limit_set.name, title=limit_set.title_in(language())), "bold")
    terminal.show(limit_set.source_in(language()))
    rows = [
        [terminal.level_text(level.name), say(f"curve.{curve}"), *band_text(band, unit)]
        for level in limit_set.levels.values()
        for curve, unit in _CURVES.items()
        for band in getattr(level, curve).bands
    ]
    terminal.show_table(_headings("level", "curve", "band", "limit"), rows)
    terminal.show("")
