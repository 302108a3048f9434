"""The plain structure: the formula, at full gain in every direction, from every point of it."""

from rnimap.common.arrays import Indices, Metres
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.terms import Terms
from rnimap.field.models.model import Falloff, Model, Nearness


class Plain(Model):
    @property
    def is_all_round(self) -> bool:
        return True

    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        return Falloff.alike(1 / distance_m**2)

    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        return Falloff.alike(nearness.inverse_m2)

    def reach(self, variant: Indices, gap_m: Metres, downward: bool) -> Falloff:
        return Falloff.alike(1 / gap_m**2)
