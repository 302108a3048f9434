"""Powers as broadcasters give them: one for each polarisation, which add, or an EMRP."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from rnimap.common.notes import Note
from rnimap.physics.formula import EIRP_PER_ERP, UNKNOWN_GAIN_RATIO
from rnimap.readers.properties import BROADCAST_POWERS, POWERS, PROPERTIES, Meaning, meaning_of
from rnimap.readers.properties.names import polarisation_of
from rnimap.readers.table import Table
from rnimap.sites.records import AGREEMENT, Records

EIRP_PER_EMRP = 3.0
"""An EMRP is counted against a short vertical monopole on perfect ground, whose gain is 3."""


def with_broadcast_powers(table: Table, meanings: dict[str, Meaning], ignored: Collection[str]) -> dict[str, Meaning]:
    """The same meanings, where one polarisation or an EMRP does not pass for a whole ERP, even if --column says so."""
    meanings = dict(meanings)
    free = [header for header in table.columns if header in meanings or header not in ignored]
    for header, meaning in list(meanings.items()):
        if meaning.property.name not in ("erp_w", "eirp_w", *BROADCAST_POWERS):
            continue
        own = meaning_of(header)
        if own and own.property.name == "emrp_w":
            meanings[header] = replace(meaning, property=own.property)
        elif pair := _both_polarisations(header, free):
            family = meaning.property.name.split("_")[0]
            for side, each in pair.items():
                stated = meanings.get(each)
                unit = (stated and stated.unit) or meaning.unit
                meanings[each] = Meaning(PROPERTIES[f"{family}_{side}_w"], unit)
    # Beside an ordinary power they are a second opinion, which refuses no file.
    is_second = any(meaning.property.name in POWERS for meaning in meanings.values())
    return {
        header: replace(meaning, tolerant=is_second) if meaning.property.name in BROADCAST_POWERS else meaning
        for header, meaning in meanings.items()
    }


def _both_polarisations(header: str, headers: list[str]) -> dict[str, str]:
    """Under "h" and "v", this header and the one that differs from it by its polarisation alone. Else nothing."""
    side, rest = polarisation_of(header)
    for other in headers:
        other_side, other_rest = polarisation_of(other)
        if side and other_side and other_side != side and other_rest == rest:
            return {side: header, other_side: other}
    return {}


def fold_into_eirp(records: Records, table: Table, rows: slice) -> None:
    """Give these records the EIRP that their broadcast powers come to, unless they state a greater one."""
    if not any(name in records.values for name in BROADCAST_POWERS):
        return
    watts = {name: np.nan_to_num(records[name][rows]) for name in (*BROADCAST_POWERS, *POWERS)}
    from_erp_w = EIRP_PER_ERP * (watts["erp_h_w"] + watts["erp_v_w"])
    eirp_w = np.max([from_erp_w, watts["eirp_h_w"] + watts["eirp_v_w"], EIRP_PER_EMRP * watts["emrp_w"]], axis=0)

    fed_w = watts["power_w"] * 10 ** (-np.nan_to_num(records["loss_db"][rows]) / 10)
    gain_ratio = np.nan_to_num(records["gain_ratio"][rows], nan=UNKNOWN_GAIN_RATIO)
    stated_w = np.max([watts["eirp_w"], EIRP_PER_ERP * watts["erp_w"], fed_w * gain_ratio], axis=0)
    is_greater = eirp_w > stated_w * (1 + AGREEMENT)
    if (is_greater & records.has("eirp_w", "erp_w", "gain_ratio")[rows] & (stated_w > 0)).any():
        table.notes.append(Note("broadcast_power_greater", {"file": table.file}, warning=True))

    for name in POWERS:
        records.add_property(name)
        records.values[name][rows][is_greater] = eirp_w[is_greater] if name == "eirp_w" else np.nan
    for name in set(BROADCAST_POWERS) & records.refused.keys():  # so that the row is not also said to have no power
        records.refused["eirp_w"][rows] |= records.refused[name][rows]
