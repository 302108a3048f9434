"""The field below a column, which the greatest of its pattern over the aperture overstates.

Only the column's lowest elements see a person below it near their beam. So the pattern counts by its mean over the
column's height, with an allowance for the ripple of the near field.
"""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres
from rnimap.field.evaluate.cells import Cells, ChosenCells, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.models.beams import Beams
from rnimap.field.models.sight import Fans, Sight
from rnimap.physics.msi import PatternFile
from rnimap.physics.patterns import ParabolaWithSideLobes

RIPPLE = 1.5
"""On power. It covers phased columns over concrete, and FEKO on the panel of IEC 62232: see docs/margins.md."""


def far_field_m(beam: Beams) -> Metres:
    """The range at which the mean stops counting: twice the usual 2·L²/λ, so that it can fade out."""
    return 4 * beam.column_m**2 / beam.wavelength_m


def column_foot_m(terms: Terms, beam: Beams) -> Metres:
    """The lowest that a column's foot may be: it is centred in its aperture, and no higher than what is drawn."""
    in_aperture_m = terms.axes.bottom_m + np.ravel(beam.half_height_m - beam.column_m / 2)
    return np.asarray(np.fmin(in_aperture_m, terms.bottom_m))


def is_averaged(beam: Beams, drop_m: Metres, far_m: Metres) -> Mask:
    """True where the mean counts: short of the far field, and lower than the column's top."""
    return (far_m < far_field_m(beam)) & (drop_m + beam.column_m > 0)


@dataclass(frozen=True)
class Undersides(Columns):
    """How each of some spots sees a column. Each figure is the one that gives the spot the most gain."""

    drop_m: Metres
    """From the column's foot down to the spot."""
    near_m: Metres
    far_m: Metres
    """The least and greatest range on the map."""
    column_m: Metres
    far_field_m: Metres
    tilt_deg: Floats
    upright_deg: Floats

    def gain(self, file: PatternFile | None) -> Floats:
        """It only grows as a spot rises, so the top of a range of heights bounds all of it.

        Since dz/r² is dθ over the range, the mean over the angles weighs each element by its 1/r².
        """
        vertical = file.vertical if file else ParabolaWithSideLobes(self.upright_deg)
        from_foot_deg = self._least_depression_deg(self.drop_m) - self.tilt_deg
        from_top_deg = self._least_depression_deg(self.drop_m + self.column_m) - self.tilt_deg
        # The allowance grows without end towards the far field, so that the zone has no step there.
        fading = np.maximum(1 - np.square(np.square(self.far_m / self.far_field_m)), 1e-9)
        return np.asarray(RIPPLE / fading * vertical.mean_gain_below(from_foot_deg, from_top_deg))

    def _least_depression_deg(self, drop_m: Metres) -> Floats:
        return np.asarray(np.arctan2(drop_m, np.where(drop_m > 0, self.far_m, self.near_m)) * (180 / np.pi))


def undersides_of_lit(
    terms: Terms, cells: Cells, beam: Beams, sight: Sight, lit_fans: Fans, lit: ChosenCells
) -> tuple[Indices, Undersides]:
    """The rows of `lit_fans` for which the mean counts, and how they see their column. The others cost nothing."""
    drop_m = (by_block(column_foot_m(terms, beam)) - cells.high_m).astype(sight.far_m.dtype)
    rows = np.flatnonzero(lit.of(is_averaged(beam, drop_m, sight.far_m)))

    def chosen(values: Floats) -> Floats:
        return lit.of(values).take(rows)

    return rows, Undersides(
        drop_m=chosen(drop_m),
        near_m=chosen(sight.near_m),
        far_m=chosen(sight.far_m),
        column_m=chosen(beam.column_m),
        far_field_m=chosen(far_field_m(beam)),
        tilt_deg=lit_fans.most_tilt_deg[rows],
        upright_deg=lit_fans.upright_deg[rows],
    )
