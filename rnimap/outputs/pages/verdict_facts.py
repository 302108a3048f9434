"""The verdict on a place in words, for the terminal, the map and the report."""

import math

import numpy as np

from rnimap.common.language import Language, round_down
from rnimap.outputs.pages.facts import SPACE
from rnimap.outputs.pages.likely_facts import likely_sentence
from rnimap.outputs.places_layer import contributors_text
from rnimap.study.verdicts.verdict import Standing, Verdict

_NAMED_SITES = 3
_POWER_DIGITS = 3


def verdict_facts(verdict: Verdict, words: Language, hints: bool = False) -> dict[str, str]:
    """`hints` adds the advice that quotes options, for the terminal. What does not apply is empty."""
    touches = verdict.touches_structure
    remarks = [words.say("place.magnetic")] if verdict.is_magnetic else []
    if verdict.roof is not None:
        phrase = words.advise if hints else words.say
        remarks.append(
            phrase("place.roof_governs" if verdict.roof_governs else "place.ground_governs", roof=verdict.roof)
        )
    return {
        "name": verdict.name,
        "level": words.level(verdict.level),
        "verdict": words.say(f"outlook.{verdict.outlook}" if verdict.outlook else f"place.{verdict.standing}"),
        "heights": _heights(verdict, words),
        "headline": field_headline(verdict.field_v_m, words),
        "likely": likely_sentence(verdict.likely, verdict.field_v_m, words) if verdict.likely else "",
        "measured": _measured(verdict, words),
        "field": "" if touches else f"{words.up(verdict.field_v_m)}{SPACE}V/m",
        "share": "" if touches else f"{words.up(100 * verdict.share_of_limit)}{SPACE}%",
        "meaning": words.say("place.may_be_exceeded") if verdict.standing is Standing.INSIDE and not touches else "",
        "advice": " ".join(remarks + _advice(verdict, words, hints)),
        "contributors": contributors_text(verdict),
    }


def field_headline(field_v_m: float, words: Language) -> str:
    """The bound on the field of a place or building. One that touches a structure has none."""
    if math.isinf(field_v_m):
        return words.say("place.touches")
    return words.say("map.field_up_to", field=f"{words.up(field_v_m)}{SPACE}V/m")


def _measured(verdict: Verdict, words: Language) -> str:
    if math.isnan(verdict.measured_v_m):
        return ""
    key = "place.measured_above_bound" if verdict.contradicts_bound else "place.measured"
    return words.say(key, measured=words.number(verdict.measured_v_m))


def _heights(verdict: Verdict, words: Language) -> str:
    if verdict.heights is None:
        return words.say("place.any_height")
    low, high = (words.number(end) for end in verdict.heights)
    return words.say("place.heights", low=low, high=high)


def _advice(verdict: Verdict, words: Language, hints: bool) -> list[str]:
    """The sentences on how to clear a place, or on how far it is from a zone."""
    if verdict.standing is Standing.UNCLEARED:
        return [(words.advise if hints else words.say)("place.ask_operator")]
    if verdict.inside:
        if verdict.touches_structure:
            return [words.say("place.touching")]
        if not np.isfinite(verdict.reduction_db):
            return [words.say("place.no_reduction")]
        if verdict.outlook:
            return []  # less power would only lower the bound, which the outlook has just put in its place
        key = "place.reduce_to_threshold" if verdict.is_threshold else "place.reduce"
        return [words.say(key, db=words.up(verdict.reduction_db)), *_in_watts(verdict, words)]
    if verdict.doubt:
        return [verdict.doubt.text(words, hints)]
    if not np.isfinite(verdict.clearance_m):
        return [words.say("place.never_above" if verdict.is_threshold else "place.no_zone")]
    if verdict.is_threshold:
        return [words.say("place.to_threshold", distance=words.down(verdict.clearance_m))]
    sites = ", ".join(verdict.clearance_to[:_NAMED_SITES])
    if len(verdict.clearance_to) > _NAMED_SITES:
        sites += "…"
    return [words.say(f"place.{verdict.clearance_direction}", distance=words.down(verdict.clearance_m), sites=sites)]


def _in_watts(verdict: Verdict, words: Language) -> list[str]:
    if (power := verdict.power) is None:
        return []
    clearing_w = round_down(power.clearing_w, _POWER_DIGITS - 1 - math.floor(math.log10(power.clearing_w)))
    clearing, present = (
        words.say(f"place.as_{power.quantity}", watts=words.number(watts)) for watts in (clearing_w, power.present_w)
    )
    key = "place.power_alone" if power.is_alone else "place.power_shared"
    return [words.say(key, antenna=" / ".join(verdict.contributors[0][:2]), clearing=clearing, present=present)]
