"""Everything that emits, with its strength against the limits of one level.

An emission is a shape with strengths and a model. An emitter is a set of emissions of which only the greatest counts
at any point: those of one antenna, or of all the antennas of one transmitter. Emitters add up.

Emissions that differ only in strength, such as the bands of one panel, are merged here. The field is then evaluated
once for all of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rnimap.common.arrays import (
    Columns,
    Floats,
    Indices,
    Mask,
    Metres,
    first_rows,
    group_min,
    number_rows,
    offsets_of,
    rows_of,
    run_numbers,
)
from rnimap.field.evaluate.terms import PLAIN
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import Heights
from rnimap.field.geometry.structure import Structure
from rnimap.field.models.model import Model, Outline
from rnimap.field.sums import Strengths, Sums


@dataclass(frozen=True)
class Emissions(Columns):
    """One row for each emission."""

    emitter: Indices
    antenna: Indices
    """After a merge, the first of the antennas that it stands for."""
    site: Indices
    shape: Indices
    """An index into the scene's `structure`."""
    strengths: Strengths
    model: Indices
    """An index into the scene's `models`."""
    variant: Indices
    """Which of its model's antennas or beams it is."""
    azimuth_deg: Floats
    least_gain: Floats
    """The share of the formula's power density that it sends even in its weakest direction."""

    def likeness(self) -> Indices:
        """A number for each emission, which is the same for those that differ only in strength."""
        likeness, _ = number_rows(self.site, self.shape, self.model, self.variant, self.azimuth_deg)
        return likeness

    def emitting_as(self, emitter: Indices) -> "Emissions":
        """The emissions with these emitters, which are renumbered from 0 without gaps, and sorted by them."""
        is_sorted = (np.diff(emitter) >= 0).all()
        if is_sorted:
            return replace(self, emitter=run_numbers(emitter))
        numbered, _ = number_rows(emitter)
        return replace(self, emitter=numbered).take(np.argsort(numbered, kind="stable"))

    def one_at_a_time(self) -> "Emissions":
        """Merge for a union of zones: the strongest of like emissions hides the others, and is an emitter alone."""
        strongest = self._strongest(*number_rows(self.likeness()))
        return replace(strongest, emitter=np.arange(len(strongest)))

    def together(self) -> "Emissions":
        """Merge for a sum: like emissions count by their greatest within an emitter, and add up between emitters."""
        emissions = self
        emitter_count = self.emitter.max() + 1
        if emitter_count < len(self):
            emissions = self._strongest(*number_rows(self.emitter, self.likeness()))
        # Only emitters of one emission can be added to each other. The others keep their own number as a key.
        is_alone = np.bincount(emissions.emitter)[emissions.emitter] == 1
        kept_apart_by = np.where(is_alone, -1, emissions.emitter)
        group, groups = number_rows(emissions.likeness(), kept_apart_by)
        merged = replace(emissions.take(first_rows(group, groups)), strengths=emissions.strengths.added(group, groups))
        return merged.emitting_as(merged.emitter)

    def _strongest(self, group: Indices, groups: int) -> "Emissions":
        """One emission for each group, with the greatest of its strengths."""
        return replace(self.take(first_rows(group, groups)), strengths=self.strengths.greatest(group, groups))


@dataclass(frozen=True)
class Scene:
    """Emissions, sorted by emitter, with the shapes and models that they refer to."""

    emissions: Emissions
    structure: Structure
    models: list[Model]

    def with_emissions(self, emissions: Emissions) -> "Scene":
        return replace(self, emissions=emissions)

    def of_emitters(self, emitters: Indices) -> "Scene":
        """The scene of these emitters alone, numbered by their position in `emitters`."""
        position, emission = rows_of(self.offsets, emitters)
        return self.with_emissions(replace(self.emissions.take(emission), emitter=position))

    def has_outline(self, model: Indices, outline: Outline) -> Mask:
        """For each index into `models`, whether that model's zone has this kind of outline."""
        return np.array([each.outline is outline for each in self.models])[model]

    def at_gap(self, emission: Indices, gap_m: Metres, downward: Mask | bool) -> Sums:
        """The most that each of these emissions adds anywhere at least `gap_m` below its structure.

        Where `downward` is false, the gap is above the structure.
        """
        chosen = self.emissions.take(emission)
        heating, stimulation = np.zeros((2, len(emission)))
        for model in np.unique(chosen.model):
            for is_below in (False, True):
                rows = np.flatnonzero((chosen.model == model) & (downward == is_below))
                if len(rows):
                    falloff = self.models[model].reach(chosen.variant[rows], gap_m[rows], is_below)
                    heating[rows], stimulation[rows] = falloff
        return Sums(chosen.strengths.heating_m2 * heating, chosen.strengths.stimulation_m * np.sqrt(stimulation))

    @cached_property
    def count(self) -> int:
        """The number of emitters."""
        return int(self.emissions.emitter[-1]) + 1

    @cached_property
    def offsets(self) -> Indices:
        """Where each emitter's run of emissions starts, and where the last one ends."""
        return offsets_of(self.emissions.emitter, self.count)

    @cached_property
    def site(self) -> Indices:
        """The site of each emitter."""
        return self.emissions.site[self.offsets[:-1]]

    @cached_property
    def discs(self) -> Discs:
        """A disc round the structure of each emitter."""
        discs = self.structure.discs.take(self.emissions.shape)
        return discs if len(discs) == self.count else discs.enclosing(self.emissions.emitter, self.count)

    @cached_property
    def strengths(self) -> Strengths:
        """For each emitter, strengths with which the formula is an upper bound beyond the emitter's own zone."""
        return self.emissions.strengths.greatest(self.emissions.emitter, self.count)

    @cached_property
    def least_strengths(self) -> Strengths:
        """For each emitter, strengths with which the formula is a lower bound: those of its weakest direction."""
        least = self.emissions.strengths.with_power_times(self.emissions.least_gain)
        return least.greatest(self.emissions.emitter, self.count)

    @cached_property
    def reach_m(self) -> Metres:
        """How far from its structure each emitter's own zone can go."""
        return self.strengths.reach_m()

    def gap_m(self, heights: Heights) -> Metres:
        """The least vertical distance from each emitter to these heights."""
        return group_min(self.emissions.emitter, self.structure.gap_m(heights)[self.emissions.shape], self.count)

    @cached_property
    def is_plain(self) -> bool:
        """True if every emission follows the formula, with no pattern or other model."""
        return bool((self.emissions.model == PLAIN).all())

    @cached_property
    def envelope(self) -> "Scene":
        """The same emitters under the formula alone, whose zone is nowhere smaller."""
        if self.is_plain:
            return self
        return self.with_emissions(replace(self.emissions, model=np.full_like(self.emissions.model, PLAIN)))


def are_alike(scenes: Sequence[Scene]) -> bool:
    """True if they differ only in their strengths, as the scenes of several levels mostly do."""
    first, *others = scenes
    names = "emitter", "shape", "model", "variant", "azimuth_deg"
    return all(
        other.structure is first.structure
        and list(map(id, other.models)) == list(map(id, first.models))
        and all(np.array_equal(getattr(other.emissions, name), getattr(first.emissions, name)) for name in names)
        for other in others
    )
