"""Antennas that are short for their band: what was done about them, and the places that they leave undecided."""

import numpy as np

from rnimap.common.geodesy import to_earth
from rnimap.common.notes import Figure, Note
from rnimap.field.search.peaks import peaks
from rnimap.field.search.regions import Regions
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation

NAMED_ANTENNAS = 5
_TOLERANCE = 0.002
"""On the square of the field. What it leaves open stays undecided."""


def short_antenna_notes(calculation: Calculation) -> list[Note]:
    """Both distances of the first few short antennas whose zone was enlarged."""
    level, near_field = calculation.settings.main_level, calculation.models.near_field
    formula_m, bound_m = calculation.distances(level).formula_m, near_field.distance_m(level)
    enlarged = np.flatnonzero(near_field.builds.is_short & (bound_m > formula_m))
    notes = []
    for antenna in enlarged[:NAMED_ANTENNAS]:
        values: dict[str, object] = {
            "antenna": " / ".join(calculation.inventory.label(antenna)),
            "distance": Figure(bound_m[antenna], round_up=True),
            "formula": Figure(formula_m[antenna], round_up=True),
        }
        notes.append(Note("short_wire", values))
    return notes


def short_antenna_doubts(calculation: Calculation, level: Level, regions: Regions) -> list[Note | None]:
    """For each region, a note if it would be over the limit were the bound applied to the antennas in doubt."""
    near_field, antennas = calculation.models.near_field, calculation.inventory.antennas
    doubts: list[Note | None] = [None] * len(regions)
    if not (len(near_field.in_doubt) and len(regions)):
        return doubts
    scene = near_field.with_bound_on(near_field.in_doubt, calculation.antenna_scene(level, in_plan=False), level)
    found = peaks(calculation.by_transmitter(scene), regions, calculation.settings.summed, _TOLERANCE)
    positions = to_earth(antennas.lon[near_field.in_doubt], antennas.lat[near_field.in_doubt])
    for region in np.flatnonzero(found.share >= 1):
        nearest = near_field.in_doubt[np.linalg.norm(positions - regions.discs.centre[region], axis=1).argmin()]
        doubts[region] = Note("may_be_short", {"antenna": " / ".join(calculation.inventory.label(nearest))})
    return doubts
