"""What a reader must know about the likely range, and about measurements that contradict the bound."""

import numpy as np
import shapely

from rnimap.common.france import rough_outline
from rnimap.common.notes import Figure, Note
from rnimap.sites.inventory import Inventory
from rnimap.study.likely.point_sources import are_mobile, have_beams
from rnimap.study.verdicts.verdict import Verdict


def likely_notes(inventory: Inventory) -> list[Note]:
    is_mobile = are_mobile(inventory)
    notes = [Note("likely_checked")] if is_mobile.any() else []
    if not is_mobile.all():
        notes.append(Note("likely_unchecked"))
    if count := int((is_mobile & ~have_beams(inventory)).sum()):
        notes.append(Note("likely_without_beams", {"count": count}))
    if is_in_france(inventory):
        notes.append(Note("free_measurement"))
    return notes


def is_in_france(inventory: Inventory) -> bool:
    """Whether any antenna is in France or on its border."""
    outline = rough_outline()
    shapely.prepare(outline)
    return bool(np.any(shapely.contains_xy(outline, inventory.antennas.lon, inventory.antennas.lat)))


def measurement_notes(verdicts: list[Verdict]) -> list[Note]:
    """A warning on each place where more was measured than the antennas in the files can give."""
    return [
        Note(
            "measured_above_bound",
            {"place": each.name, "measured": Figure(each.measured_v_m), "bound": Figure(each.field_v_m, round_up=True)},
            warning=True,
        )
        for each in {verdict.place: verdict for verdict in verdicts}.values()
        if each.contradicts_bound
    ]
