"""The table of the most power in words, for the terminal, the report and the editor."""

from collections.abc import Iterator
from itertools import groupby
from typing import Any, TypedDict

from rnimap.common.amateur import BAND_EDGES_MHZ, MODE_DUTIES
from rnimap.common.arrays import Indices
from rnimap.common.language import Language
from rnimap.common.quantities import Spectrum
from rnimap.outputs.pages.facts import SPACE, frequencies
from rnimap.study.power.advice import Advice
from rnimap.study.power.most_power import MostPower
from rnimap.study.power.set_ups import band_label, is_amateur
from rnimap.study.study import Study


class PowerTable(TypedDict):
    """Of one antenna. It has a row for each band: the band, a power for each duty, and the limiting place."""

    title: str
    headings: list[str]
    rows: list[list[str]]
    remarks: list[str]


def power_facts(study: Study, words: Language, antennas: Indices | None = None) -> list[PowerTable] | None:
    """A table for each of these antennas, or else for each that is shown. None if there is no place to clear."""
    if not study.places:
        return None
    advice = Advice.of(study.calculation, study.places, study.shown_antennas if antennas is None else antennas)
    return power_tables(advice, words)


def power_tables(advice: Advice, words: Language, hints: bool = False) -> list[PowerTable]:
    """`hints` adds the advice that quotes options, for the terminal."""
    by_antenna = groupby(advice.powers, key=lambda most: most.set_up.antenna)
    return [_table(advice, list(powers), words, hints) for _, powers in by_antenna]


def power_rows(advice: Advice) -> list[dict[str, Any]]:
    """For `power --json`."""
    rises_m = {(rise.antenna, rise.place): rise.rise_m for rise in advice.rises}
    rows = []
    for most in advice.powers:
        set_up = most.set_up
        site, antenna = set_up.inventory.label(set_up.antenna)
        is_known = set_up.quantity == "power"
        rows.append(
            {
                "site": site,
                "antenna": antenna,
                "band": band_label(set_up.band),
                "duty": most.duty,
                "most_power_w": most.watts if is_known else None,
                "most_eirp_w": most.watts * set_up.eirp_per_w,
                "place": advice.place_names[most.place],
                "alone_power_w": most.alone_w if is_known else None,
                "raise_m": rises_m.get((set_up.antenna, most.place)),
            }
        )
    return rows


def band_name(band: Spectrum, words: Language) -> str:
    """As "40 m", or else the frequency."""
    label = band_label(band)
    if label not in BAND_EDGES_MHZ:
        return frequencies(band, words)
    length = label.rstrip("cm")
    return f"{words.number(float(length))}{SPACE}{label.removeprefix(length)}"


def modes_text(duty: float, words: Language) -> str:
    """The modes that have this duty, or else the duty itself."""
    modes = [mode for mode, of_mode in MODE_DUTIES.items() if of_mode == duty]
    if not modes:
        return _duty_text(duty, words)
    return words.say("power.full_carrier" if duty == 1 else f"power.{modes[0].lower()}")


def _duty_text(duty: float, words: Language) -> str:
    return words.say("power.duty", percent=words.number(100 * duty))


def _table(advice: Advice, powers: list[MostPower], words: Language, hints: bool) -> PowerTable:
    set_up = powers[0].set_up
    by_band = [list(same) for _, same in groupby(powers, key=lambda most: most.set_up.band)]
    has_modes = any(is_amateur(most.set_up.band) for most in powers)
    duties = [(modes_text if has_modes else _duty_text)(most.duty, words) for most in by_band[0]]
    rows = [
        [
            band_name(same[0].set_up.band, words),
            *(_cell(most, words) for most in same),
            ", ".join(dict.fromkeys(advice.place_names[most.place] for most in same)),
        ]
        for same in by_band
    ]
    return PowerTable(
        title=" / ".join(set_up.inventory.label(set_up.antenna)),
        headings=[words.say("power.band"), *duties, words.say("power.limited_by")],
        rows=rows,
        remarks=list(dict.fromkeys(_remarks(advice, powers, words, hints))),
    )


def _cell(most: MostPower, words: Language) -> str:
    def text(watts: float) -> str:
        return words.say(f"place.as_{most.set_up.quantity}", watts=words.number(watts, 3)).replace(" ", SPACE)

    return f"{text(most.alone_w)}*" if most.alone_w else text(most.watts)


def _remarks(advice: Advice, powers: list[MostPower], words: Language, hints: bool) -> Iterator[str]:
    for most in powers:
        place = advice.place_names[most.place]
        if most.is_barred_by_others:
            yield words.say("power.barred_by_others", place=place)
        elif most.doubt:
            key = "power.then_undecided" if most.watts else "power.undecided"
            yield f"{words.say(key, place=place)} {most.doubt.text(words, hints)}"
        elif not most.watts:
            yield words.say("power.too_near", place=place)
    if any(most.alone_w for most in powers):
        yield words.say("power.alone_means")
    if powers[0].set_up.quantity != "power":
        yield words.say("power.radiated_only")
    for rise in advice.rises:
        if rise.antenna == powers[0].set_up.antenna:
            yield words.say("power.raise", rise=words.number(rise.rise_m), place=advice.place_names[rise.place])
