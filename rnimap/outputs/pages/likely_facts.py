"""The likely range in words. It has one or two digits, since it knows no more."""

import math

from rnimap.common.language import Language, round_down
from rnimap.study.likely.outlook import Estimate

FAINTEST_V_M = 0.1
"""A range that ends under this is not spelt out. Meters hardly read so low."""


def range_text(estimate: Estimate, bound_v_m: float, words: Language) -> str:
    """As "0.5 to 2.5 V/m". It is empty where there is nothing to estimate from, or the place touches a structure."""
    if not estimate.high_v_m or math.isinf(bound_v_m):
        return ""
    if estimate.high_v_m < FAINTEST_V_M <= bound_v_m:
        return words.say("likely.faint", high=words.number(FAINTEST_V_M))
    low, high = (words.number(_rounded(end, bound_v_m)) for end in (estimate.low_v_m, estimate.high_v_m))
    return words.say("likely.range", low=low, high=high)


def likely_sentence(estimate: Estimate, bound_v_m: float, words: Language) -> str:
    """The range with the bound beside it, so that neither is ever read alone."""
    if math.isinf(bound_v_m):
        return ""
    if not estimate.high_v_m:
        return words.say("likely.too_far", bound=words.up(bound_v_m))
    key = "likely.sentence_incomplete" if estimate.lacks_antennas else "likely.sentence"
    return words.say(key, range=range_text(estimate, bound_v_m, words), bound=words.up(bound_v_m))


def _rounded(field_v_m: float, bound_v_m: float) -> float:
    """To one digit under 1 V/m and to two from there, but never up past the bound."""
    digits = 1 if field_v_m < 1 else 2
    decimals = digits - 1 - math.floor(math.log10(field_v_m))
    nearest = round(field_v_m, decimals)
    return nearest if nearest <= bound_v_m else round_down(field_v_m, decimals)
