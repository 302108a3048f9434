"""The systems that a label such as "5G NR 3500" or "GSM 900/1800" names."""

import re
from functools import cache
from typing import NamedTuple

from rnimap.common.quantities import MOST_CHARACTERS, Spectrum, plain

BANDS_MHZ = {
    700: (698.0, 791.0), 800: (791.0, 862.0), 900: (876.0, 960.0), 1400: (1400.0, 1518.0), 1800: (1710.0, 1880.0),
    2100: (1900.0, 2170.0), 2600: (2500.0, 2690.0), 3500: (3400.0, 3800.0), 26_000: (24_250.0, 27_500.0),
    80_000: (57_000.0, 86_000.0),
}  # fmt: skip
"""Europe's bands by their usual names. Each holds its uplink too, where the limit may be lower."""
ANY_MOBILE = ""
"""The name of a system that is known by its band alone."""
FRENCH_BANDS = {
    "GSM": (900, 1800), "UMTS": (900, 2100), "LTE": (700, 800, 900, 1800, 2100, 2600), "NR": (700, 2100, 3500),
}  # fmt: skip
"""The mobile systems, and the bands in which each may be on the air."""
_SYNONYMS = {
    "GSM": "2G DCS EGSM GPRS EDGE", "UMTS": "3G WCDMA HSPA HSDPA", "LTE": "4G LTEA", "NR": "5G",
    "FH": "MICROWAVE", "PMR": "TETRA TETRAPOL DMR",
}  # fmt: skip
_NAMES = {word: name for name, words in _SYNONYMS.items() for word in (name, *words.split())}
_INITIALS = {"G": "GSM", "U": "UMTS", "L": "LTE", "N": "NR"}
"""As engineers write L800 or U900."""
_BAND_NUMBERS = {1: 2100, 3: 1800, 7: 2600, 8: 900, 20: 800, 28: 700, 38: 2600, 42: 3500, 77: 3500, 78: 3500}
"""Those of 3GPP, as in B20 or n78."""
_IDLE_WORDS = {"MHZ", "GHZ", "FDD", "TDD", "DSS", "SA", "NSA", "BAND", "BANDE", "ET", "AND", "EXPE", "ABI"}
_TOKEN = re.compile(r"[2-5]G(?!HZ)|(?<![A-Z])[BN]\d\d?(?!\d)|\d\d?[.,]\d(?!\d)|\d+|[A-Z]+")
_GIGAHERTZ_BELOW = 100


class System(NamedTuple):
    name: str
    """A key of `_SYNONYMS`, `ANY_MOBILE`, or else the whole label in capitals."""
    band: int | None = None

    @property
    def is_mobile(self) -> bool:
        return self.name == ANY_MOBILE or self.name in FRENCH_BANDS


@cache
def systems_named(label: str) -> tuple[System, ...]:
    """One for each name and band. A label with any word that we do not know is one system, under its own name.

    So "GSM R", the railways' network, is not taken for GSM.
    """
    text = re.sub("FAISCEAUX? HERTZIENS?", "FH", plain(label[:MOST_CHARACTERS]).upper())
    text = re.sub(r"\b(W|E|LTE)-(CDMA|GSM|A)\b", r"\1\2", text)
    tokens = [token for token in _TOKEN.findall(text) if token not in _IDLE_WORDS]
    groups: list[tuple[list[str], list[int]]] = [([], [])]  # some names, and the bands that follow them
    for token, following in zip(tokens, [*tokens[1:], ""], strict=False):
        if name := _NAMES.get(token) or (following.isdigit() and _INITIALS.get(token)):
            if groups[-1][0] and groups[-1][1]:
                groups.append(([], []))
            groups[-1][0].append(name)
        elif band := _band_named(token):
            groups[-1][1].append(band)
            if token.startswith("N") and not groups[-1][0]:
                groups[-1][0].append("NR")
        elif not (token[0].isdigit() and groups[-1][0][-1:] in (["FH"], ["PMR"])):  # they work in many bands
            return (System("".join(tokens)),)
    found: list[System] = []
    for names, bands in groups:
        for name in names or [ANY_MOBILE]:
            found += [System(name, band) for band in bands] or [System(name)]
    with_band = {each.name for each in found if each.band}
    found = [each for each in found if each.band or each.name not in with_band]  # as in "LTE 800 (4G)"
    return tuple(dict.fromkeys(found)) if tokens else (System(text),)


def _band_named(token: str) -> int | None:
    if re.fullmatch(r"[BN]\d+", token):
        return _BAND_NUMBERS.get(int(token[1:]))
    if not token[0].isdigit():
        return None
    figure = float(token.replace(",", "."))
    frequency_mhz = figure * 1000 if figure < _GIGAHERTZ_BELOW else figure
    return next(iter(bands_of(((frequency_mhz, frequency_mhz),))), None)


def bands_of(spectrum: Spectrum) -> list[int]:
    """The bands that it overlaps. An uplink and its downlink are one band."""
    return [
        band
        for band, (first, last) in BANDS_MHZ.items()
        if any((low < last and high > first) or low == band for low, high in spectrum)
    ]


def systems_on_air(label: str, spectrum: Spectrum, is_one_of_joined: bool) -> list[System]:
    """The systems of an antenna, each with its band. Where the label and the frequency disagree, both count.

    A mobile system with neither may be on the air in all its bands. An antenna that stands for one of several joined
    bands has only that band's systems.
    """
    named = systems_named(label)
    stated_bands = bands_of(spectrum)
    systems = [each for each in named if each.band]
    unnamed_bands = [band for band in stated_bands if band not in {each.band for each in systems}]
    for each in named:
        if not each.is_mobile:
            is_within_one = len(stated_bands) == 1 and min(spectrum)[0] >= BANDS_MHZ[stated_bands[0]][0]
            systems += [] if each.band else [System(each.name, stated_bands[0] if is_within_one else None)]
        elif each.band:
            systems += [System(each.name, band) for band in unnamed_bands]
        else:
            bands = stated_bands if spectrum else FRENCH_BANDS[each.name]
            systems += [System(each.name, band) for band in bands] or [each]
    own = [each for each in systems if each.band in stated_bands] if is_one_of_joined else []
    return list(dict.fromkeys(own or systems))
