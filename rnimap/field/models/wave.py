"""An antenna that NEC-2 has solved. Its emission stands beside the formula's, so it can only enlarge a zone."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres, group_max, group_min, run_numbers
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import PLAIN, Axes, Terms
from rnimap.field.fullwave.wavefield import WaveField
from rnimap.field.models.chooser import Chooser, with_emissions_beside
from rnimap.field.models.model import Falloff, Model, Nearness
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Strengths
from rnimap.physics.limits import Level


@dataclass(frozen=True)
class FullWave(Model):
    """One solution. Its axis is the model's origin, and spans the levels of the ground under its wires."""

    wave: WaveField

    @property
    def outer_strengths(self) -> Strengths:
        heating_m, stimulation_m = self.wave.outer_envelope_m
        return Strengths(np.array([heating_m**2]), np.array([stimulation_m]), np.array([self.wave.reach_m]))

    def value(self, term: Terms, points: Metres, distance_m: Metres) -> Falloff:
        (x, y, height_m), axis = (points - [*term.axes.xy[0], 0]).T, term.axes
        above_ground_m = height_m - axis.top_m, height_m - axis.bottom_m
        return Falloff(*self.wave.over_box(x, y, axis.bearing_deg, np.zeros(1), *above_ground_m))

    def bound(self, terms: Terms, cells: Cells, nearness: Nearness) -> Falloff:
        x, y, north_deg, low_m, high_m = _in_its_frame(terms, cells)
        bounds = self.wave.over_box(x, y, north_deg, cells.radius_m, low_m, high_m)
        return Falloff(*(np.minimum(each, NEAREST_M**-2) for each in bounds))

    def reach(self, variant: Indices, gap_m: Metres, downward: bool) -> Falloff:
        """Its greatest reach, all round the structure."""
        share = min(self.wave.reach_m / max(*self.wave.envelope_m, NEAREST_M), 1)
        return Falloff.alike((share / gap_m) ** 2)

    def place(self, terms: Terms, frames: Frames, bearing_deg: Floats) -> Terms:
        part, origin = run_numbers(terms.part), frames.flatten(self.wave.origin)
        lowest_m = group_min(part, terms.ground_m[:, 0], len(terms))[part]
        highest_m = group_max(part, terms.ground_m[:, 1], len(terms), -np.inf)[part]
        radius_m = np.full(len(terms), self.wave.structure_radius_m)
        return replace(terms, axes=Axes(origin, radius_m, lowest_m, highest_m, bearing_deg, np.zeros(len(terms))))

    def is_magnetic(self, term: Terms, cell: Cells) -> bool:
        return bool(self.wave.governed_by_h(*_in_its_frame(term, cell)).all())


def _in_its_frame(terms: Terms, cells: Cells) -> tuple[Metres, Metres, Floats, Metres, Metres]:
    """The cells' x and y from the origin, where north lies, and their heights above the model's ground."""
    axes = terms.axes
    x, y = np.broadcast_arrays(*cells.seen_from(axes.xy))
    return x, y, by_block(axes.bearing_deg), cells.low_m - by_block(axes.top_m), cells.high_m - by_block(axes.bottom_m)


class SolvedAntennas(Chooser):
    name = "full_wave"

    def supplemented(self, scene: Scene, level: Level) -> Scene:
        """A solution that the plain formula covers everywhere is left out, since it would only cost time."""
        if not self.run.waves:
            return scene
        own = scene.emissions.take(scene.offsets[:-1])
        formula_m = np.column_stack([np.sqrt(own.strengths.heating_m2), own.strengths.stimulation_m])
        formula_m[own.model != PLAIN] = 0
        waves = {antenna: by_level[level.name] for antenna, by_level in self.run.waves.items()}
        waves = {antenna: wave for antenna, wave in waves.items() if (wave.envelope_m > formula_m[antenna]).any()}
        if not waves:
            return scene
        heating_m, stimulation_m = np.array([wave.envelope_m for wave in waves.values()]).T
        strengths = Strengths(heating_m**2, stimulation_m, np.zeros(len(waves)))
        models: list[Model] = [FullWave(wave) for wave in waves.values()]
        return with_emissions_beside(scene, np.array(list(waves)), strengths, models, np.arange(len(waves)))
