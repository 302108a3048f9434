"""Wires that are short, low or not drawn whole: what was done about them, and the places that they leave undecided."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import norm
from rnimap.common.geodesy import to_earth
from rnimap.common.notes import Figure, Note
from rnimap.field.scene import Scene
from rnimap.field.search.peaks import peaks_over_limit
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
    """For each region, a note if a wire's near field, or a radial that nobody drew, may put it in a zone."""
    near_field = calculation.models.near_field
    may_be_stronger = dict.fromkeys(near_field.hanging_low.tolist(), "may_hang_low")
    may_be_stronger |= dict.fromkeys(near_field.in_doubt.tolist(), "may_be_short")
    may_be_wider = dict.fromkeys(near_field.without_radials.tolist(), "may_have_radials")
    doubts: list[Note | None] = [None] * len(regions)
    if not (len(regions) and (may_be_stronger or may_be_wider)):
        return doubts
    scene = near_field.with_doubts(calculation.antenna_scene(level, in_plan=False), level, near_field.in_doubt)
    scene = _with_room_for_radials(calculation, scene)
    found = peaks_over_limit(calculation.by_transmitter(scene), regions, calculation.settings.summed, _TOLERANCE)
    antennas = calculation.inventory.antennas
    for reasons, is_doubted in ((may_be_wider, found.within_floor), (may_be_stronger, found.share >= 1)):
        suspects = list(reasons)
        positions = to_earth(antennas.lon[suspects], antennas.lat[suspects])
        for region in np.flatnonzero(is_doubted) if suspects else ():
            nearest = suspects[norm(positions - regions.discs.centre[region]).argmin()]
            doubts[region] = Note(reasons[nearest], {"antenna": " / ".join(calculation.inventory.label(nearest))})
    return doubts


def _with_room_for_radials(calculation: Calculation, scene: Scene) -> Scene:
    """The floors become the distance within which the zone of a missing quarter-wave radial could lie."""
    near_field, strengths = calculation.models.near_field, scene.emissions.strengths
    antenna = scene.emissions.antenna
    radial_m = near_field.builds.longest_m[antenna] / 4
    floor_m = np.where(np.isin(antenna, near_field.without_radials), radial_m + strengths.reach_m(), 0)
    return scene.with_emissions(replace(scene.emissions, strengths=replace(strengths, floor_m=floor_m)))
