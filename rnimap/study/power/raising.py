"""How far to raise an antenna, at the power and bands that it has, to clear a place."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Mask
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import RADIAL, RADIATOR
from rnimap.study.power.set_ups import joined_with
from rnimap.study.power.trials import Bench, Trial

_STEPS_PER_METRE = 10
_FIRST_TRIED = (5, 10, 20, 40, 70, 100, 150, 200)
"""In steps. More than 20 m is another mast, and no advice."""


@dataclass(frozen=True)
class Rise:
    antenna: int
    place: int
    rise_m: float
    """Added to every height of the antenna, it clears the place, and no place that is clear ceases to be."""


def clearing_rises(bench: Bench, antennas: Indices) -> list[Rise]:
    inventory = bench.calculation.inventory
    is_barred = _barred_places(bench, inventory, None)
    if not is_barred.any():
        return []
    solved = bench.calculation.solved  # these would have to be solved again at a dozen heights
    movable = [each for each in antennas.tolist() if each not in solved and _can_be_raised(inventory, each)]
    return [rise for antenna in movable for rise in _of_antenna(bench, antenna, is_barred)]


def _of_antenna(bench: Bench, antenna: int, is_barred: Mask) -> list[Rise]:
    inventory = bench.calculation.inventory
    cleared_by: dict[int, Mask] = {}

    def clears(steps: int, place: int) -> bool:
        if steps not in cleared_by:
            still_barred = _barred_places(bench, _raised(inventory, antenna, steps / _STEPS_PER_METRE), antenna)
            does_harm = (still_barred & ~is_barred).any()
            cleared_by[steps] = ~still_barred & ~does_harm
        return bool(cleared_by[steps][place])

    rises = []
    by_others = bench.without(joined_with(inventory, antenna)).is_barred
    for place in np.flatnonzero(is_barred & ~by_others).tolist():
        enough = next((steps for steps in _FIRST_TRIED if clears(steps, place)), None)
        if enough is None:
            continue
        too_few = max(steps for steps in (0, *_FIRST_TRIED) if steps < enough)
        while enough - too_few > 1:
            middle = (enough + too_few) // 2
            too_few, enough = (too_few, middle) if clears(middle, place) else (middle, enough)
        rises.append(Rise(antenna, place, enough / _STEPS_PER_METRE))
    return rises


def _barred_places(bench: Bench, inventory: Inventory, changed: int | None) -> Mask:
    trial = Trial(bench, inventory, changed)
    is_doubted = np.array([doubt is not None for doubt in trial.doubts()])
    return np.asarray(trial.outcome(silent=np.zeros(len(inventory), dtype=bool)).is_barred | is_doubted)


def _own_elements(inventory: Inventory, antenna: int) -> Mask:
    elements = inventory.elements
    owners = np.flatnonzero(joined_with(inventory, antenna))
    return np.asarray(np.isin(inventory.record_owner[elements.record], owners) & elements.radiating)


def _can_be_raised(inventory: Inventory, antenna: int) -> bool:
    """Whether all that radiates is off the ground, at known heights. A mast or a guy would stay where it is."""
    elements = inventory.elements.take(inventory.link_element[inventory.link_antenna == antenna])
    elements = elements.take(elements.radiating)
    is_own = inventory.record_owner[elements.record] == antenna
    is_loose = is_own & np.isin(elements.role, (RADIATOR, RADIAL)) & ~elements.generated
    _, low_m, _, _ = elements.vertices()
    return bool(is_loose.all() and (low_m > 0).all())


def _raised(inventory: Inventory, antenna: int, rise_m: float) -> Inventory:
    elements, is_own = inventory.elements, _own_elements(inventory, antenna)
    geometry = elements.geometry.copy()
    has_z = is_own & shapely.has_z(geometry)
    geometry[has_z] = shapely.transform(geometry[has_z], lambda xyz: xyz + np.array([0, 0, rise_m]), include_z=True)
    rises_m = np.where(is_own, rise_m, 0)
    raised = replace(elements, geometry=geometry, base_m=elements.base_m + rises_m, top_m=elements.top_m + rises_m)
    return replace(inventory, elements=raised)
