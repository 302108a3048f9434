"""Antennas in words, for the map and the report."""

import numpy as np
import pandas as pd

from rnimap.common.arrays import Array, Floats, Texts, group_max
from rnimap.common.language import Language
from rnimap.common.quantities import Spectrum
from rnimap.outputs.frames import per_range, per_value
from rnimap.outputs.layers import Layers
from rnimap.readers.properties import ANTENNA_KINDS, ANTENNA_PROPERTIES, PROPERTIES, RANGES, Property
from rnimap.readers.table import Distinct
from rnimap.sites.antennas.antenna_table import assumed_bit
from rnimap.sites.columns.cell_values import as_text
from rnimap.sites.inventory import Inventory

SPACE = "\u00a0"
_UNIT_SYMBOLS = {"angle": "°", "length": f"{SPACE}m", "loss": f"{SPACE}dB"}


def metres(value_m: float, words: Language) -> str:
    return f"{words.up(value_m)}{SPACE}m"


def frequencies(spectrum: Spectrum, words: Language) -> str:
    ranges = ("–".join(words.number(end, 7) for end in dict.fromkeys(ends)) for ends in spectrum)
    return f"{' ; '.join(ranges)}{SPACE}MHz" if spectrum else words.say("antenna.any_frequency")


def antenna_facts(layers: Layers, words: Language) -> dict[str, Texts]:
    """For each label, its text for every antenna: empty where there is nothing to say."""
    inventory, radio = layers.inventory, layers.radio

    def quantity(values: Floats, unit: str, usual: float | None = None) -> Texts:
        return per_value(
            values, lambda value: "" if np.isnan(value) or value == usual else f"{words.number(value)}{unit}"
        )

    def angles(name: str) -> Texts:
        def describe(low: float, high: float) -> str:
            if low < high:
                return words.say("antenna.angles", low=words.number(low), high=words.number(high))
            return "" if np.isnan(low) else f"{words.number(low)}°"

        return per_range(radio[name], radio[RANGES[name]], describe)

    def kind(text: object) -> str:
        return words.say(f"antenna.{text}") if text in ANTENNA_KINDS else text if isinstance(text, str) else ""

    def stated(each: Property) -> Texts:
        if each.high_column:
            return angles(each.name)
        if each.is_quantity:
            return quantity(radio[each.name], _UNIT_SYMBOLS.get(each.kind, ""))
        return np.where(pd.isna(radio[each.name]), "", radio[each.name])

    def marked(texts: Texts, *names: str) -> Texts:
        assumed = (inventory.antennas.assumed & sum(map(assumed_bit, names)) > 0) & (texts != "")
        texts[assumed] = per_value(texts[assumed], lambda text: words.say("antenna.assumed", value=text))
        return texts

    spectra = np.array([frequencies(each, words) for each in inventory.spectra], dtype=object)
    facts = {
        "power": marked(quantity(radio["power_w"], f"{SPACE}W"), "power_w"),
        "gain": marked(quantity(np.round(radio["gain_dbi"], 2), f"{SPACE}dBi"), "gain_ratio"),
        "loss": marked(quantity(radio["loss_db"], f"{SPACE}dB", usual=0), "loss_db"),
        "eirp": marked(quantity(radio["eirp_w"], f"{SPACE}W"), "eirp_w", "erp_w"),
        "frequency": marked(spectra[inventory.antennas.spectrum], "frequency_mhz"),
        "k": marked(quantity(radio["k"], ""), "k"),
        "duty": marked(quantity(radio["duty"], "", usual=1), "duty"),
        "height": marked(quantity(_top_heights_m(inventory), f"{SPACE}m", usual=-1), "height_m"),
        "kind": marked(per_value(radio["antenna_kind"], kind), "antenna_kind"),
    }
    facts |= {key: marked(stated(each), each.name) for key, each in _phrased_properties(words) if key not in facts}
    return {words.say(f"antenna.{key}"): texts for key, texts in facts.items() if (texts != "").any()}


def _top_heights_m(inventory: Inventory) -> Floats:
    """The top of each antenna's own elements, without those that its whole site shares. -1 where it is unknown."""
    _, _, top_m, element = inventory.elements.vertices()
    element_m = group_max(element, np.nan_to_num(top_m, nan=-1), len(inventory.elements), -1)
    owner = inventory.record_owner[inventory.elements.record]
    height_m = group_max(owner[owner >= 0], element_m[owner >= 0], len(inventory), -1)
    return height_m[inventory.record_owner[inventory.antennas.record]]  # bands joined by + share their elements


def _phrased_properties(words: Language) -> list[tuple[str, Property]]:
    """The antenna properties that have a label, in the order of the phrases. Its key is the name, less `_deg`."""
    keys = {name.removesuffix("_deg"): name for name in ANTENNA_PROPERTIES}
    return [(key, PROPERTIES[keys[key]]) for key in words.phrases["antenna"] if key in keys]


def extra_facts(layers: Layers) -> dict[str, Texts]:
    def texts(values: Array) -> Texts:
        distinct = Distinct.of(values)
        return np.array([*(as_text(value) or "" for value in distinct.values), ""], dtype=object)[distinct.code]

    return {name: texts(values) for name, values in layers.extras.items() if name != "antenna_kind"}
