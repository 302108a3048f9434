"""How a model finds the antennas that it serves, and puts them in a scene.

To add a model, write one module with a `Model` and its `Chooser`, and list the chooser in `field.antenna_scene`.
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres
from rnimap.common.language import Language
from rnimap.common.notes import Flag
from rnimap.field.fullwave.wavefield import WaveField
from rnimap.field.geometry.bodies import Bodies
from rnimap.field.models.model import Model
from rnimap.field.safety_distances import Distances
from rnimap.field.scene import Emissions, Scene
from rnimap.field.sums import Strengths
from rnimap.physics.limits import Level
from rnimap.sites.inventory import Inventory


@dataclass(frozen=True)
class Run:
    """The antennas of one run, and the options that bear on their models."""

    inventory: Inventory
    bodies: Bodies
    levels: tuple[Level, ...]
    main_level: Level
    distances: Callable[[Level], Distances]
    directional: bool
    pattern_cap_db: float
    near_field_floor: bool
    waves: dict[int, dict[str, WaveField]]
    """The full-wave results, by antenna and by the name of the level."""

    @property
    def is_solved(self) -> Mask:
        return np.isin(np.arange(len(self.inventory)), list(self.waves))


@dataclass(frozen=True)
class Formula:
    """The formula's emission of each antenna, in the inventory's order. It has no strengths, so it serves any level."""

    emissions: Emissions
    models: list[Model]

    def with_model(self, antennas: Indices, model: Model, variant: Indices, least_gain: Floats | float) -> "Formula":
        """The same, with these antennas under another model."""
        changes = {"model": len(self.models), "variant": variant, "least_gain": least_gain}
        columns = {name: getattr(self.emissions, name).copy() for name in changes}
        for name, values in changes.items():
            columns[name][antennas] = values
        return Formula(replace(self.emissions, **columns), [*self.models, model])


class Chooser:
    """A model either narrows the formula, as a pattern does, or stands beside it and can only enlarge a zone."""

    name: ClassVar[str]
    """The report gives this model's `distance_m` with the phrase `working.<name>`."""

    def __init__(self, run: Run) -> None:
        self.run = run

    def narrowed(self, formula: Formula) -> Formula:
        """Asked only with `directional`."""
        return formula

    def supplemented(self, scene: Scene, level: Level) -> Scene:
        """Use `with_emissions_beside`."""
        return scene

    def distance_m(self, level: Level) -> Metres:
        """The safety distance that the model asks for each antenna, or 0."""
        return np.zeros(len(self.run.inventory))

    def flags(self) -> dict[Flag, Mask]:
        """What the user is told, and about which antennas."""
        return {}

    def explanation(self, antenna: int, words: Language) -> str:
        """A sentence for the report's working, if the model has one for this antenna."""
        return ""


def with_emissions_beside(
    scene: Scene, antennas: Indices, strengths: Strengths, models: list[Model], model: Indices
) -> Scene:
    """Give these antennas one more emission each. An antenna counts by its greatest, so no zone can shrink.

    `model` indexes `models`, and the variants number the antennas in order.
    """
    added = replace(
        scene.emissions.take(scene.offsets[antennas]),
        strengths=strengths,
        model=len(scene.models) + model,
        variant=np.arange(len(antennas)),
        azimuth_deg=np.zeros(len(antennas)),
        least_gain=np.zeros(len(antennas)),
    )
    emissions = Emissions.join([scene.emissions, added])
    return Scene(emissions.take(np.argsort(emissions.emitter, kind="stable")), scene.structure, scene.models + models)
