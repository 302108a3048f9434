"""What the table offers to one antenna, given what its row states. Whatever is in doubt goes to the larger zone."""

import re
from typing import Any

import numpy as np

from rnimap.common.quantities import Spectrum, plain, range_text, spectrum_text
from rnimap.physics.aperture import implied_gain_ratio
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ, UNKNOWN_GAIN_RATIO
from rnimap.physics.patterns import SPHERE_SQUARE_DEG, aperture_m
from rnimap.readers.properties import POWERS
from rnimap.sites.antennas.doubtful_frequencies import NO_DISH_BELOW_MHZ
from rnimap.sites.typical.systems import BANDS_MHZ, System, systems_on_air
from rnimap.sites.typical.table import TypicalTable, Values, read_typical_table

_SHELTERED_KINDS = {
    "underground": re.compile("underground|tunnel|sou[s -]*terrain"),
    "indoor": re.compile("indoor|interieur|plafon|ceiling|leaky|cable rayonnant|radiating cable"),
}
_KINDS_LIKE = {"panel": re.compile("panel|panneau|faisceaux? orientable"), "dish": re.compile("dish|parabol")}
"""Labels such as ANFR's "Panneau tri-bandes", whose antennas have the beam of that kind."""
_BEAMWIDTHS = ("beamwidth_deg", "vertical_beamwidth_deg")
_LEAST_LIKE_GAIN = 0.5
_MOST_LIKE_WIDTH = 1.5
"""With under half the typical gain, or a beam wider than this, an antenna is of another sort than the table's."""
_SMALLEST_DISH_M = 0.2


def table_values(table: TypicalTable, stated: Values, is_one_of_joined: bool = False) -> Values:
    """The table's values for the antenna's systems together. Empty if one of them has none."""
    systems = systems_on_air(stated["system"], stated.get("frequency_mhz", ()), is_one_of_joined)
    shelter = _shelter(stated.get("antenna_kind", ""))
    rows = []
    for system in systems:
        values = table.values_of(system)
        if shelter and values.get("service") == "mobile":
            values = table.values_of(System(shelter.upper()))
        if not values:
            return {}
        band = {"frequency_mhz": (BANDS_MHZ[system.band],)} if system.band else {}
        rows.append(band | values if system.is_mobile else values | band)
    return rows[0] if len(rows) == 1 else _together(rows)


def _shelter(kind: str) -> str | None:
    """The row of the table for an antenna of this kind, if it is surely not in the open."""
    text = plain(kind).lower()
    if re.search("outdoor|exterieur", text):
        return None
    return next((name for name, words in _SHELTERED_KINDS.items() if words.search(text)), None)


def _together(rows: list[Values]) -> Values:
    """Several systems on one row are on the air at once: their powers add, and the beam covers each of theirs."""

    def each(name: str) -> list[Any]:
        return [row[name] for row in rows if name in row]

    values: Values = {name: each(name)[0] for name in ("service", "antenna_kind") if len(set(each(name))) == 1}
    values |= {name: max(each(name)) for name in ("gain_ratio", "size_m", "steering_deg") if each(name)}
    values |= {name: max(each(name)) for name in _BEAMWIDTHS if len(each(name)) == len(rows)}
    if all("frequency_mhz" in row for row in rows):
        values["frequency_mhz"] = tuple(sorted({part for row in rows for part in row["frequency_mhz"]}))
    for name in ("tilt_deg", "usual_tilt_deg"):
        if each(name):
            values[name] = (float(np.min(each(name))), float(np.max(each(name))))
    eirps_w = [table_eirp_w(row) for row in rows]
    if np.isfinite(eirps_w).all():
        values["eirp_w"] = sum(eirps_w)
        values["median_eirp_w"] = sum(row.get("median_eirp_w", high) for row, high in zip(rows, eirps_w, strict=True))
    return values


def table_eirp_w(typical: Values) -> float:
    """NaN if the values give no power."""
    return float(typical.get("eirp_w", typical.get("power_w", np.nan) * typical.get("gain_ratio", UNKNOWN_GAIN_RATIO)))


def lacking_values(typical: Values, stated: Values) -> Values:
    """Those of the `typical` values that the antenna lacks, fitted to what it states."""
    if not typical:
        return {}
    offered: Values = {name: typical[name] for name in ("frequency_mhz", "size_m", "steering_deg") if name in typical}
    if "electrical_tilt_deg" not in stated and "tilt_deg" in typical:  # many files have one column for both tilts
        offered["tilt_deg"] = typical["tilt_deg"]
    offered |= _power(typical, stated) | _beam(typical, stated)
    return {name: value for name, value in offered.items() if name not in stated}


def _power(typical: Values, stated: Values) -> Values:
    if "eirp_w" in stated or "erp_w" in stated:
        return {}
    gain_ratio = stated.get("gain_ratio") or _gain_ratio(typical, stated)
    offered = {"gain_ratio": gain_ratio} if gain_ratio else {}
    if stated.keys() & set(POWERS):
        return offered
    if "eirp_w" in typical:
        # A higher gain raises the EIRP. A lower one may be that of another beam or band, so it does not lower it.
        excess = gain_ratio / typical["gain_ratio"] if gain_ratio and "gain_ratio" in typical else 1.0
        return offered | {"eirp_w": typical["eirp_w"] * max(excess, 1.0)}
    return offered | ({"power_w": typical["power_w"]} if "power_w" in typical else {})


def _gain_ratio(typical: Values, stated: Values) -> float | None:
    """The greatest of the typical gain and of what the stated beam or dish implies."""
    if "gain_ratio" not in typical:
        return None
    gains = [typical["gain_ratio"]]
    spectrum = _believable_spectrum(stated) or typical.get("frequency_mhz")
    if "size_m" in stated and spectrum:
        of_dish = float(implied_gain_ratio(stated["size_m"], max(high for _, high in spectrum)))
        if typical.get("antenna_kind") == "dish":  # the table's gain is then only the most to assume on a guess
            gains = [of_dish if _believable_spectrum(stated) else min(of_dish, typical["gain_ratio"])]
        elif stated.get("antenna_kind") == "dish":
            gains.append(of_dish)
    if stated.keys() >= set(_BEAMWIDTHS):
        gains.append(SPHERE_SQUARE_DEG / (stated["beamwidth_deg"] * stated["vertical_beamwidth_deg"]))
    return float(max(gains))


def _believable_spectrum(stated: Values) -> Spectrum | None:
    """A figure too low for a panel or a dish was meant in GHz, and says nothing of the gain or the beam."""
    spectrum: Spectrum | None = stated.get("frequency_mhz")
    return spectrum if spectrum and max(high for _, high in spectrum) >= NO_DISH_BELOW_MHZ else None


def _beam(typical: Values, stated: Values) -> Values:
    """A beam shrinks a zone, so it goes only to an antenna that nothing shows to be of another sort."""
    if "pattern" in stated or "nec_model" in stated or not _is_like(typical, stated):
        return {}
    widths_deg = {name: typical[name] for name in _BEAMWIDTHS if name in typical}
    is_dish = typical.get("antenna_kind") == "dish"
    size_m = stated.get("size_m", _SMALLEST_DISH_M if is_dish else None)
    spectrum = _believable_spectrum(stated) or typical.get("frequency_mhz")
    if size_m and spectrum:
        # An antenna of this size can form no narrower a beam. The rule that links the two works both ways.
        narrowest_deg = aperture_m(np.array(size_m), np.array(LIGHT_SPEED_M_MHZ / min(spectrum)[0])).item()
        for name in widths_deg.keys() & (_BEAMWIDTHS if is_dish else {"vertical_beamwidth_deg"}):
            widths_deg[name] = min(max(widths_deg[name], round(narrowest_deg, 1)), 360.0)
    # A kind vouches for a beam's side lobes, which the table cannot do for a stated beam.
    gives_kind = "antenna_kind" in typical and "vertical_beamwidth_deg" not in stated
    return widths_deg | ({"antenna_kind": typical["antenna_kind"]} if gives_kind else {})


def _is_like(typical: Values, stated: Values) -> bool:
    kind = typical.get("antenna_kind")
    if kind and stated.get("antenna_kind", kind) != kind:
        words = _KINDS_LIKE.get(kind)
        if not (words and words.search(plain(stated["antenna_kind"]).lower())):
            return False
    has_low_gain = stated.get("gain_ratio", np.inf) < _LEAST_LIKE_GAIN * (_gain_ratio(typical, stated) or 0)
    has_wide_beam = any(stated.get(name, 0) > _MOST_LIKE_WIDTH * typical.get(name, np.inf) for name in _BEAMWIDTHS)
    is_less_steered = stated.get("steering_deg", np.inf) < typical.get("steering_deg", 0)
    return not (has_low_gain or has_wide_beam or is_less_steered)


def typical_properties(
    system: str, table: TypicalTable | None = None, stated: Values | None = None
) -> dict[str, float | str]:
    """The values for a system, or for a mobile band such as "800", as a site file would hold them. Empty if none.

    With `stated`, only those that such an antenna lacks, fitted to it.
    """
    stated = {**(stated or {}), "system": system}
    values = lacking_values(table_values(table or read_typical_table(), stated), stated)
    written: dict[str, float | str] = {}
    for name, value in values.items():
        if name == "gain_ratio":
            written["gain_dbi"] = round(float(10 * np.log10(value)), 2)
        elif name in ("frequency_mhz", "tilt_deg"):
            written[name] = spectrum_text(value) if name == "frequency_mhz" else range_text(*value)
        else:
            written[name] = value if isinstance(value, str) else round(float(value), 1)
    return written
