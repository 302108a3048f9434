"""Being in a zone that rests on typical values is no finding: the operator's own figures may clear the place."""

import numpy as np

from rnimap.common.arrays import Indices, Mask, group_any
from rnimap.common.notes import Note
from rnimap.field.search.peaks import peaks_over_limit
from rnimap.field.search.regions import Regions
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation

NEEDS_FIGURES = Note("needs_figures")
_TOLERANCE = 0.002
"""On the square of the field."""


def need_figures(calculation: Calculation, level: Level, regions: Regions, owner: Indices, is_inside: Mask) -> Mask:
    """True for each owner of regions that is inside a limit's zone, but not by the fully described antennas alone."""
    is_typical = calculation.inventory.antennas.has_typical_values
    if level.is_threshold or not (is_typical.any() and is_inside.any()):
        return np.zeros(len(is_inside), dtype=bool)
    if is_typical.all():
        return is_inside
    scene = calculation.antenna_scene(level, in_plan=False).of_emitters(np.flatnonzero(~is_typical))
    found = peaks_over_limit(calculation.by_transmitter(scene), regions, calculation.settings.summed, _TOLERANCE)
    return np.asarray(is_inside & ~group_any(owner, found.inside, len(is_inside)))
