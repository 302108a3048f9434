"""Giving each antenna its models. This is the one place that knows them all."""

from dataclasses import replace
from functools import cached_property

import numpy as np

from rnimap.common.arrays import Indices, Metres
from rnimap.common.language import Language
from rnimap.field.evaluate.terms import PLAIN
from rnimap.field.geometry.structure import Structure
from rnimap.field.models import dish, pattern, plain, small, wave
from rnimap.field.models.chooser import Chooser, Formula, Run
from rnimap.field.scene import Emissions, Scene
from rnimap.field.sums import Strengths
from rnimap.physics.limits import Level


class AntennaModels:
    """What the models make of the antennas of one run."""

    def __init__(self, run: Run) -> None:
        self._run = run
        self.patterns = pattern.AimedAntennas(run)
        self.near_field = small.SmallAntennas(run)
        self._full_wave = wave.SolvedAntennas(run)
        # In this order, because a dish's cap applies to what its pattern leaves.
        self._choosers: list[Chooser] = [
            self.patterns,
            dish.Dishes(run),
            self.near_field,
            self._full_wave,
        ]

    def scene(self, level: Level, structure: Structure, patterns: bool, full_wave: bool) -> Scene:
        """Each antenna is an emitter, in the inventory's order."""
        formula = self._narrowed if patterns and self._run.directional else self._all_round
        strengths = self._run.distances(level).strengths
        emissions = replace(formula.emissions, shape=structure.antenna_shape, strengths=strengths)
        scene = Scene(emissions, structure, formula.models)
        for chooser in self._choosers:
            if full_wave or chooser is not self._full_wave:
                scene = chooser.supplemented(scene, level)
        return scene

    def distances_m(self, level: Level) -> dict[str, Metres]:
        """By the name of each model, the safety distance that it asks for each antenna, or 0."""
        return {chooser.name: chooser.distance_m(level) for chooser in self._choosers}

    def flags(self) -> Indices:
        flags = np.zeros(len(self._run.inventory), dtype=np.int64)
        for chooser in self._choosers:
            for flag, applies in chooser.flags().items():
                flags[applies] |= int(flag)
        return flags

    def explanation(self, antenna: int, words: Language) -> str:
        return " ".join(filter(None, (chooser.explanation(antenna, words) for chooser in self._choosers)))

    @cached_property
    def _all_round(self) -> Formula:
        inventory = self._run.inventory
        each, zeros = np.arange(len(inventory)), np.zeros(len(inventory))
        emissions = Emissions(
            emitter=each,
            antenna=each,
            site=inventory.antennas.site_index,
            shape=each,
            strengths=Strengths(zeros, zeros, zeros),
            model=np.full(len(each), PLAIN),
            variant=np.zeros_like(each),
            azimuth_deg=zeros,
            least_gain=np.ones(len(each)),
        )
        return Formula(emissions, [plain.Plain()])

    @cached_property
    def _narrowed(self) -> Formula:
        formula = self._all_round
        for chooser in self._choosers:
            formula = chooser.narrowed(formula)
        return formula
