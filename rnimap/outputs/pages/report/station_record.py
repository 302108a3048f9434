"""What makes the report a record to keep: its date, an amateur's station, and the most power on each band."""

import datetime
import math
from typing import Any

import numpy as np
import shapely

from rnimap.common.amateur import MODE_DUTIES
from rnimap.common.arrays import Indices
from rnimap.common.language import Language
from rnimap.outputs.layers import Layers
from rnimap.outputs.pages.facts import SPACE
from rnimap.outputs.pages.power_facts import band_name, modes_text, power_facts
from rnimap.physics.formula import EIRP_PER_ERP
from rnimap.readers.properties import squashed
from rnimap.sites.columns.cell_values import as_text
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import ROLES, Elements
from rnimap.study.power.set_ups import SetUp, bands_of, is_amateur
from rnimap.study.study import Study

_RANGES_MHZ = {"HF": (0.0, 30.0), "VHF": (30.0, 300.0), "UHF": (300.0, 3000.0), "SHF": (3000.0, math.inf)}
"""France's declaration has only these four, so the first and the last take in what lies beyond them."""
_CALLSIGN_COLUMNS = ("callsign", "indicatif")
_MOST_WIRES, _MOST_POINTS = 6, 8
"""With more, as in a NEC deck, only the lowest and the highest height are given."""
_MOST_ANTENNAS_OF_AMATEURS, _MOST_ANTENNAS = 12, 6
"""For the table of powers, which searches the places again for every antenna and band."""


def dated(words: Language) -> str:
    return words.say("record.dated", date=datetime.datetime.now().astimezone().date().isoformat())


def station_record(layers: Layers, antennas: Indices, words: Language) -> dict[str, Any]:
    """For the site of these antennas. Only an amateur's has a `station`."""
    inventory, study = layers.inventory, layers.study
    callsigns = _callsigns(layers, antennas)
    is_amateurs = all(is_amateur(band) for antenna in antennas for band in bands_of(inventory, antenna))
    has_powers = _has_room_for_powers(study, _MOST_ANTENNAS_OF_AMATEURS if is_amateurs else _MOST_ANTENNAS)
    station = None
    if is_amateurs or (callsigns and any(is_amateur(band) for each in antennas for band in bands_of(inventory, each))):
        station = {
            "callsign": ", ".join(callsigns),
            "antennas": [_antenna(inventory, antenna, words) for antenna in antennas.tolist()],
            "erp": _greatest_erps(inventory, antennas, words),
        }
    return {
        "date": dated(words),
        "station": station,
        "powers": power_facts(study, words, antennas) if has_powers else None,
        "lacks_powers": bool(station and study.places and not has_powers),
    }


def _has_room_for_powers(study: Study, most_antennas: int) -> bool:
    """A full-wave model would be solved again for each figure, and a typical power is nobody's to turn down."""
    shown = study.shown_antennas
    is_typical = study.inventory.antennas.has_typical_power[shown].any()
    return len(shown) <= most_antennas and not study.calculation.solved and not is_typical


def _callsigns(layers: Layers, antennas: Indices) -> list[str]:
    columns = [values for name, values in layers.extras.items() if squashed(name).lower() in _CALLSIGN_COLUMNS]
    return list(dict.fromkeys(filter(None, (as_text(value) for values in columns for value in values[antennas]))))


def _antenna(inventory: Inventory, antenna: int, words: Language) -> dict[str, Any]:
    row = inventory.antennas.take(antenna)
    elements = inventory.elements.take(inventory.link_element[inventory.link_antenna == antenna])
    return {
        "name": row.id,
        "heights": _heights(elements.take(elements.radiating), words),
        "bands": ", ".join(band_name(band, words) for band in bands_of(inventory, antenna)),
        "modes": _modes(float(row.duty), words),
        "power": "" if np.isnan(row.power_w) else f"{words.number(float(row.power_w))}{SPACE}W",
    }


def _modes(duty: float, words: Language) -> str:
    """Those that the calculation covers, which is every mode whose duty is no greater."""
    if duty == 1:
        return words.say("record.all_modes")
    covered = sorted({each for each in MODE_DUTIES.values() if each <= duty} | {duty}, reverse=True)
    return ", ".join(modes_text(each, words) for each in covered)


def _heights(elements: Elements, words: Language) -> list[str]:
    """A line for each wire or mast. Those that read alike, such as guys, share one."""
    _, low_m, high_m, element = elements.vertices()
    lines = []
    for index, role in enumerate(elements.role):
        own = element == index
        has_heights_along = shapely.has_z(elements.geometry[index]) and own.sum() <= _MOST_POINTS
        if has_heights_along and (low_m[own] == high_m[own]).all():
            text = " → ".join(f"{words.number(height_m, 3)}{SPACE}m" for height_m in high_m[own])
        else:
            text = _span(low_m[own].min(), high_m[own].max(), words)
        lines.append(words.say("record.element", role=words.say(f"role.{ROLES[role]}"), heights=text))
    distinct = list(dict.fromkeys(lines))
    return distinct if len(distinct) <= _MOST_WIRES else [_span(low_m.min(), high_m.max(), words)]


def _span(low_m: float, high_m: float, words: Language) -> str:
    if np.isnan(high_m):
        return words.say("record.unknown")
    low, high = (words.number(each, 3) for each in (np.nan_to_num(low_m), high_m))
    return f"{high}{SPACE}m" if low == high else words.say("record.span", low=low, high=high)


def _greatest_erps(inventory: Inventory, antennas: Indices, words: Language) -> dict[str, str]:
    """At the peak, with the cable's loss on each band. An unknown frequency counts in every range."""
    set_ups = [SetUp.of(inventory, each, band) for each in antennas.tolist() for band in bands_of(inventory, each)]
    texts = {}
    for name, (first_mhz, last_mhz) in _RANGES_MHZ.items():
        within = [each for each in set_ups if all(low < last_mhz and high >= first_mhz for low, high in each.band)]
        erp_w = max((each.stated_w * each.eirp_per_w / EIRP_PER_ERP for each in within), default=0.0)
        texts[name] = f"{words.up(erp_w)}{SPACE}W" if within else words.say("record.unused")
    return texts
