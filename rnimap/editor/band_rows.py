"""The row of one band of a sector: what the user states, completed with typical values that are marked as such."""

import re
from typing import Any

from rnimap.common.errors import InputError
from rnimap.readers.properties import POWERS
from rnimap.sites.antennas.antenna_table import TYPICAL_ANTENNA, TYPICAL_EIRP
from rnimap.sites.columns.understanding import parse_defaults
from rnimap.sites.typical.antenna_values import typical_properties
from rnimap.sites.typical.systems import BANDS_MHZ, System, systems_named
from rnimap.sites.typical.table import TypicalTable

MOBILE_BANDS = ("700", "800", "900", "1800", "2100", "2600", "3500")
"""Those that get a button."""
_ACTIVE_BAND = 3500
_FIGURES = re.compile(r"(?i)[\d\s.,;/+-]+([kmg]hz)?")


def band_row(band: str, stated: dict[str, Any], table: TypicalTable) -> dict[str, Any]:
    """`band` is a system such as "LTE 800", a band's name such as "800", or else a frequency."""
    band = band.strip()
    is_band_name = band.lower().removesuffix("mhz").strip() in map(str, BANDS_MHZ)
    if _FIGURES.fullmatch(band) and not is_band_name:
        stated = stated | {"frequency_mhz": band}
    # Only 5G is common in that band, and its steered beam gives the larger zone.
    system = f"5G {band}" if systems_named(band) == (System("", _ACTIVE_BAND),) else band
    if not (band and typical_properties(system, table)):
        return stated | ({"frequency_mhz": band} if band else {})  # for the library to read, or to refuse
    typical = typical_properties(system, table, _understood(stated))
    typical = {name: value for name, value in typical.items() if name not in stated}
    rests_on_typical = typical.keys() & {*POWERS, "gain_dbi"}
    marks = [TYPICAL_EIRP] if rests_on_typical else []
    if typical.keys() - rests_on_typical:
        marks.append(TYPICAL_ANTENNA)
    assumed = {"assumed": ", ".join([*typical, *marks])} if typical else {}
    return {"system": system} | typical | stated | assumed


def _understood(stated: dict[str, Any]) -> dict[str, Any]:
    """A value that cannot be read is left out here. It stays in the row, where it shows as a fault."""
    values: dict[str, Any] = {}
    for name, value in stated.items():
        try:
            values |= parse_defaults({name: value})
        except InputError:
            continue
    return values
