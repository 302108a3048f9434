"""What emits at one level, merged before any geometry exists.

An emission is a shape with a strength and a model. An emitter is a set of emissions that count by their greatest:
those of one antenna, or of all the antennas of one transmitter. Emitters add up.
"""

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
    emitter: Indices
    antenna: Indices
    site: Indices
    shape: Indices
    strengths: Strengths
    model: Indices
    variant: Indices
    """Which of its model's antennas or beams it is."""
    azimuth_deg: Floats
    least_gain: Floats
    """The share of the formula's power density that it sends in every direction at least."""

    def likeness(self) -> Indices:
        """Equal for emissions that differ in strength alone."""
        return number_rows(self.site, self.shape, self.model, self.variant, self.azimuth_deg)[0]

    def emitting_as(self, emitter: Indices) -> "Emissions":
        if (np.diff(emitter) >= 0).all():
            return replace(self, emitter=run_numbers(emitter))
        numbered, _ = number_rows(emitter)
        return replace(self, emitter=numbered).take(np.argsort(numbered, kind="stable"))

    def one_at_a_time(self) -> "Emissions":
        """For a plain union: of like emissions only the strongest shows."""
        strongest = self._strongest(*number_rows(self.likeness()))
        return replace(strongest, emitter=np.arange(len(strongest)))

    def together(self) -> "Emissions":
        """For a sum: like emissions count by their greatest within an emitter, and add up between emitters."""
        own = self
        if self.emitter.max() + 1 < len(self):
            own = self._strongest(*number_rows(self.emitter, self.likeness()))
        is_alone = np.bincount(own.emitter)[own.emitter] == 1
        group, groups = number_rows(own.likeness(), np.where(is_alone, -1, own.emitter))
        merged = replace(own.take(first_rows(group, groups)), strengths=own.strengths.added(group, groups))
        return merged.emitting_as(merged.emitter)

    def _strongest(self, group: Indices, groups: int) -> "Emissions":
        return replace(self.take(first_rows(group, groups)), strengths=self.strengths.greatest(group, groups))


@dataclass(frozen=True)
class Scene:
    """Emissions, sorted by emitter, and what their indexes point to."""

    emissions: Emissions
    structure: Structure
    models: list[Model]

    def with_emissions(self, emissions: Emissions) -> "Scene":
        return replace(self, emissions=emissions)

    def of_emitters(self, emitters: Indices) -> "Scene":
        position, emission = rows_of(self.offsets, emitters)
        return self.with_emissions(replace(self.emissions.take(emission), emitter=position))

    def has_outline(self, model: Indices, outline: Outline) -> Mask:
        return np.array([each.outline is outline for each in self.models])[model]

    def at_gap(self, emission: Indices, gap_m: Metres, downward: Mask | bool) -> Sums:
        """The most that each of these emissions adds anywhere that far below its structure, or above it."""
        chosen, (heating, stimulation) = self.emissions.take(emission), np.zeros((2, len(emission)))
        for model in np.unique(chosen.model):
            for below in (False, True):
                rows = np.flatnonzero((chosen.model == model) & (downward == below))
                if len(rows):
                    heating[rows], stimulation[rows] = self.models[model].reach(
                        chosen.variant[rows], gap_m[rows], below
                    )
        return Sums(chosen.strengths.heating_m2 * heating, chosen.strengths.stimulation_m * np.sqrt(stimulation))

    @cached_property
    def count(self) -> int:
        """Of emitters. The properties below have a value for each."""
        return int(self.emissions.emitter[-1]) + 1

    @cached_property
    def offsets(self) -> Indices:
        return offsets_of(self.emissions.emitter, self.count)

    @cached_property
    def site(self) -> Indices:
        return self.emissions.site[self.offsets[:-1]]

    @cached_property
    def discs(self) -> Discs:
        discs = self.structure.discs.take(self.emissions.shape)
        return discs if len(discs) == self.count else discs.enclosing(self.emissions.emitter, self.count)

    @cached_property
    def strengths(self) -> Strengths:
        """Those for which the formula is nowhere too low."""
        return self.emissions.strengths.greatest(self.emissions.emitter, self.count)

    @cached_property
    def least_strengths(self) -> Strengths:
        """Those for which the formula is nowhere too high."""
        gain, strengths = self.emissions.least_gain, self.emissions.strengths
        least = Strengths(strengths.heating_m2 * gain, strengths.stimulation_m * np.sqrt(gain), strengths.floor_m)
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
        return bool((self.emissions.model == PLAIN).all())

    @cached_property
    def envelope(self) -> "Scene":
        """The same emitters under the formula alone, whose zone is nowhere smaller."""
        return self if self.is_plain else self.with_emissions(replace(self.emissions, model=0 * self.emissions.model))
