"""rnimap distance"""

import math
from dataclasses import replace
from typing import Any

import click

from rnimap.cli import terminal
from rnimap.cli.bands import Duty, Frequencies, joined_band_remarks, read_bands, read_frequencies, read_modes
from rnimap.cli.calculator import Answer, Case
from rnimap.cli.calculator_text import show_answer
from rnimap.cli.shared_options import (
    floor_option,
    json_option,
    language_option,
    limits_option,
    quantity,
    verbose_option,
)
from rnimap.common.errors import InputError, quoted
from rnimap.common.language import say
from rnimap.physics.formula import DEFAULT_K, checked
from rnimap.physics.limits import Level, load_limits
from rnimap.physics.working import Working
from rnimap.readers.properties import ANTENNA_KINDS, antenna_kind


@click.command()
@click.option("--power", metavar="W", callback=quantity("power", "w"))
@click.option("--eirp", metavar="W", callback=quantity("power", "w"))
@click.option("--erp", metavar="W", callback=quantity("power", "w"))
@click.option("--frequency", multiple=True, metavar="MHZ")
@click.option("--band", multiple=True, metavar="NAME")
@click.option("--gain-dbi", "gain_ratio", metavar="DBI", callback=quantity("gain", "dbi"))
@click.option("--loss-db", default="0", metavar="DB", callback=quantity("loss", "db"))
@click.option("--k", metavar="K", callback=quantity("number", ""))
@click.option("--duty", multiple=True, metavar="SHARE")
@click.option("--mode", multiple=True, metavar="NAME")
@click.option("--kind", "--antenna-kind", metavar="panel|dish|small")
@click.option("--size", "size_m", metavar="M", callback=quantity("length", "m"))
@click.option("--feed", type=click.Choice(["center", "base", "end"]))
@limits_option
@click.option("--level", metavar="NAME")
@click.option("--e-ref", metavar="V", callback=quantity("number", ""))
@click.option("--at", "at_m", metavar="M", callback=quantity("length", "m"))
@floor_option
@json_option
@verbose_option
@language_option
def distance(**given: Any) -> None:
    limits = load_limits(given["limits"])
    level = limits.level(given["level"]) if given["level"] else limits.main_level
    level = level if given["e_ref"] is None else Level.threshold(given["e_ref"])
    antenna = _antenna(given, level)
    cases = [
        Case(band.name, duty.mode, _checked(replace(antenna, spectrum=band.spectrum, duty=duty.share)))
        for band in _frequencies(given, level)
        for duty in _duties(given)
    ]
    at_m = None if given["at_m"] is None else float(checked("--at", given["at_m"], 1e-6, 1e9))
    answer = Answer(cases, None if level.is_threshold else limits, at_m, k_is_default=given["k"] is None)
    if given["as_json"]:
        terminal.show_json(answer.as_json())
    else:
        show_answer(answer)
    remarks = answer.remarks() + joined_band_remarks([*given["frequency"], *given["band"]])
    terminal.show_remarks(remarks, verbose=given["verbose"])


def _antenna(given: dict[str, Any], level: Level) -> Working:
    """All that is the same for every band and mode."""
    stated = [name for name in ("power", "eirp", "erp") if given[name] is not None]
    if len(stated) != 1:
        raise InputError(say("distance.one_power"))
    power_is = stated[0]
    if power_is != "power" and (given["gain_ratio"] is not None or given["loss_db"]):
        raise InputError(say("distance.gain_included", option=f"--{power_is}"))
    kind = antenna_kind(given["kind"]) if given["kind"] else ""
    if kind and kind not in ANTENNA_KINDS:
        raise InputError(say("distance.unknown_kind", text=quoted(given["kind"]), known=", ".join(ANTENNA_KINDS)))
    return Working(
        level,
        stated_w=float(checked(f"--{power_is}", given[power_is], 0, 1e13)),
        power_is=power_is,
        stated_gain_ratio=math.nan if given["gain_ratio"] is None else given["gain_ratio"],
        loss_db=float(checked("--loss-db", given["loss_db"], 0, 100)),
        k=DEFAULT_K if given["k"] is None else float(checked("--k", given["k"], 1, 100)),
        kind=kind,
        size_m=float(checked("--size", given["size_m"], 1e-6, 1e9)) if given["size_m"] else math.nan,
        feed=given["feed"],
        floor=given["near_field_floor"],
    )


def _frequencies(given: dict[str, Any], level: Level) -> list[Frequencies]:
    found = []
    for option, read in (("frequency", read_frequencies), ("band", read_bands)):
        for text in given[option]:
            bands = read(text)
            if not all(level.covers_all(band.spectrum) for band in bands):
                raise InputError(say("bands.refused", option=f"--{option}", text=text, reason=level.outside_message()))
            found += bands
    return list(dict.fromkeys(found)) or [Frequencies("", ())]


def _duties(given: dict[str, Any]) -> list[Duty]:
    if given["duty"] and given["mode"]:
        raise InputError(say("distance.duty_or_mode"))
    texts = given["duty"] or given["mode"]
    found = [duty for text in texts for duty in read_modes(text, numbers_too=bool(given["duty"]))]
    return list(dict.fromkeys(found)) or [Duty("", 1.0)]


def _checked(working: Working) -> Working:
    if working.kind == "dish" and math.isnan(working.size_m):
        raise InputError(say("distance.dish_needs_size"))
    if working.feed and (math.isnan(working.size_m) or not working.spectrum):
        raise InputError(say("distance.feed_needs_size"))
    if working.kind in ("dish", "small") and not working.spectrum:
        raise InputError(say("distance.kind_needs_frequency", kind=working.kind))
    checked("P·G", working.eirp_w, 1e-15, 1e22)
    return working
