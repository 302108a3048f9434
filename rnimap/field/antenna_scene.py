"""Giving each antenna its model. This is the one place that knows them all."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Indices, Mask, first_rows, number_rows
from rnimap.field.evaluate.terms import PLAIN
from rnimap.field.fullwave.wavefield import WaveField
from rnimap.field.geometry.bodies import Bodies
from rnimap.field.geometry.structure import Structure
from rnimap.field.models.beams import beams_of
from rnimap.field.models.dish import Dish, cap_ranges_m
from rnimap.field.models.model import Model
from rnimap.field.models.pattern import Pattern
from rnimap.field.models.plain import Plain
from rnimap.field.models.small import Small
from rnimap.field.models.wave import FullWave
from rnimap.field.scene import Emissions, Scene
from rnimap.field.sums import Strengths
from rnimap.physics.limits import Level
from rnimap.physics.patterns import gain_ratio_of
from rnimap.sites.inventory import Inventory


@dataclass(frozen=True)
class Formula:
    """The formula's emission of each antenna, under its model. It serves every level."""

    emissions: Emissions
    models: list[Model]

    @classmethod
    def all_round(cls, inventory: Inventory) -> "Formula":
        each, zeros = np.arange(len(inventory)), np.zeros(len(inventory))
        emissions = Emissions(
            emitter=each,
            antenna=each,
            site=inventory.antennas.site_index,
            shape=each,
            strengths=Strengths(zeros, zeros, zeros),
            model=np.full(len(each), PLAIN),
            variant=0 * each,
            azimuth_deg=zeros,
            least_gain=zeros + 1,
        )
        return cls(emissions, [Plain()])

    @classmethod
    def directional(cls, inventory: Inventory, bodies: Bodies, aimed: Mask, cap_db: float) -> "Formula":
        """With the patterns of the `aimed` antennas, and the cap on every dish."""
        antennas, plain = inventory.antennas, cls.all_round(inventory)
        beams, cap_range_m = beams_of(inventory, bodies, cap_db), cap_ranges_m(inventory)
        is_dish, models, emissions = ~np.isnan(cap_range_m), plain.models, plain.emissions
        modelled = np.flatnonzero(aimed | is_dish)
        kind, kinds = number_rows(aimed[modelled], is_dish[modelled], np.where(aimed, antennas.pattern, "")[modelled])
        for users in (modelled[kind == index] for index in range(kinds)):
            emissions.variant[users], count = number_rows(*vars(beams.take(users)).values(), cap_range_m[users])
            first = users[first_rows(emissions.variant[users], count)]
            model: Model = Plain()
            if aimed[first[0]]:
                model = Pattern(beams.take(first), inventory.patterns.get(antennas.pattern[first[0]]))
            if is_dish[first[0]]:
                model = Dish(model, cap_range_m[first], antennas.size_m[first] / 2)
            emissions.model[users] = len(models)
            models.append(model)
        least_gain = np.where(is_dish, 0, np.where(aimed, gain_ratio_of(beams.most_loss_db), 1))
        azimuth_deg = np.where(aimed, antennas.azimuth_deg, 0) % 360
        return cls(replace(emissions, azimuth_deg=azimuth_deg, least_gain=least_gain), models)

    def scene(self, structure: Structure, strengths: Strengths) -> Scene:
        """Each antenna is an emitter, in the inventory's order."""
        return Scene(
            replace(self.emissions, shape=structure.antenna_shape, strengths=strengths), structure, self.models
        )


def with_small_bound(scene: Scene, inventory: Inventory, antennas: Indices, level: Level) -> Scene:
    if not len(antennas):
        return scene
    model = Small.of(inventory, antennas, level)
    return _supplemented(scene, antennas, model.strengths, [model], 0 * antennas)


def with_full_wave(scene: Scene, waves: dict[int, WaveField]) -> Scene:
    """`waves` are by antenna. One that the plain formula covers everywhere would only cost time."""
    own = scene.emissions.take(scene.offsets[:-1])
    formula_m = np.column_stack([np.sqrt(own.strengths.heating_m2), own.strengths.stimulation_m])
    formula_m[own.model != PLAIN] = 0
    waves = {antenna: wave for antenna, wave in waves.items() if (wave.envelope_m > formula_m[antenna]).any()}
    if not waves:
        return scene
    heating_m, stimulation_m = np.array([wave.envelope_m for wave in waves.values()]).T
    strengths = Strengths(heating_m**2, stimulation_m, np.zeros(len(waves)))
    models: list[Model] = [FullWave(wave) for wave in waves.values()]
    return _supplemented(scene, np.array(list(waves)), strengths, models, np.arange(len(waves)))


def _supplemented(scene: Scene, antennas: Indices, strengths: Strengths, models: list[Model], model: Indices) -> Scene:
    """Give these antennas one more emission each. An antenna counts by its greatest, so no zone can shrink."""
    nothing = np.zeros(len(antennas))
    added = replace(
        scene.emissions.take(scene.offsets[antennas]),
        strengths=strengths,
        model=len(scene.models) + model,
        variant=np.arange(len(antennas)),
        azimuth_deg=nothing,
        least_gain=nothing,
    )
    emissions = Emissions.join([scene.emissions, added])
    return Scene(emissions.take(np.argsort(emissions.emitter, kind="stable")), scene.structure, scene.models + models)
