"""The full-wave check: solving each antenna that has a model, and laying the result on the map."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from rnimap.common.arrays import Floats, Metres, group_any, run_starts
from rnimap.common.errors import InputError, Problem, refusal
from rnimap.common.geodesy import Frames, to_earth
from rnimap.common.language import say
from rnimap.common.notes import Flag, Note
from rnimap.common.parallel import in_threads
from rnimap.common.quantities import Spectrum
from rnimap.field.fullwave.conductors import drawn_conductors
from rnimap.field.fullwave.profiles import Profiles, Triangles
from rnimap.field.fullwave.sweep import swept
from rnimap.field.fullwave.wavefield import WaveField, channels
from rnimap.field.safety_distances import antenna_distances
from rnimap.nec.deck.circuit import Circuit
from rnimap.nec.drawn import build_model
from rnimap.nec.solve import trust
from rnimap.nec.solve.region import Region
from rnimap.nec.solve.sampling import Samples
from rnimap.nec.solve.task import SolverCase, Task, require_solver, run_task
from rnimap.nec.wire_model import WireModel
from rnimap.nec.wires import Wires
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ, LOWEST_DUTY
from rnimap.physics.limits import FREE_SPACE_IMPEDANCE_OHM, PEAK_FIELD, Level
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.deck_placement import heights_known

FREQUENCY_STEP = 1.15
"""A range is solved at frequencies this far apart. No amateur band is wider, so each needs only its two ends."""
_EAST_DEG = 90.0
"""Where the x axis of a drawn model points."""


@dataclass
class Solved:
    waves: dict[str, WaveField] = field(default_factory=dict)
    """By level name."""
    flags: Flag = field(default_factory=lambda: Flag(0))
    doubts: list[Note] = field(default_factory=list)


def solve_antennas(inventory: Inventory, levels: tuple[Level, ...]) -> dict[int, Solved]:
    require_solver()
    is_fed = inventory.records.has("feed")[inventory.elements.record[inventory.link_element]]
    has_model = pd.notna(inventory.antennas.nec_model) | group_any(inventory.link_antenna, is_fed, len(inventory))
    distances_m = np.array([antenna_distances(inventory, level, near_field_floor=False).formula_m for level in levels])

    def attempt(antenna: int) -> Solved | Problem:
        try:
            return _solve(inventory, antenna, (*levels, PEAK_FIELD), distances_m[:, antenna])
        except InputError as error:
            name = "nec_model" if inventory.antennas.nec_model[antenna] else "feed"
            message = say("solver.no_result", cause=error)
            _, problem = inventory.problem(antenna, name, message, inventory.antennas.id[antenna])
            return problem

    antennas = np.flatnonzero(has_model).tolist()
    outcomes = dict(zip(antennas, in_threads(attempt, antennas), strict=True))
    # Even --skip-invalid does not apply: dropping the antenna would shrink the zone.
    if problems := [each for each in outcomes.values() if isinstance(each, Problem)]:
        raise refusal(problems)
    return {antenna: each for antenna, each in outcomes.items() if isinstance(each, Solved)}


def _frequencies(spectrum: Spectrum) -> list[tuple[float, Spectrum]]:
    """The frequencies to solve at, each with the part of its range for whose limits it answers."""
    if not spectrum:
        raise InputError(say("solver.no_frequency"))
    found: list[tuple[float, Spectrum]] = []
    for low, high in spectrum:
        steps = np.geomspace(low, high, int(np.ceil(np.log(high / low) / np.log(FREQUENCY_STEP))) + 1)
        edges = [low, *np.sqrt(steps[1:] * steps[:-1]), high]
        found += [(float(each), ((edges[n], edges[n + 1]),)) for n, each in enumerate(steps)]
    return found


def _solve(inventory: Inventory, antenna: int, levels: tuple[Level, ...], distances_m: Metres) -> Solved:
    solved = Solved()
    row = inventory.antennas.take(antenna)
    power_w = np.fmax(row.power_w * 10 ** (-row.loss_db / 10), row.eirp_w / row.gain_ratio)
    if np.isnan(power_w):
        raise InputError(say("solver.no_input"))
    frame = Frames.at(to_earth(row.lon, row.lat)[None])
    cases = []
    ground_m = 0.0
    for frequency_mhz, answers_for in _frequencies(inventory.spectra[row.spectrum]):
        wavelength_m = LIGHT_SPEED_M_MHZ / frequency_mhz
        if row.nec_model:
            models, ground_m = _deck_models(inventory, antenna, wavelength_m, solved)
        else:
            models = _drawn_models(inventory, antenna, frame, wavelength_m, solved)
        weights = np.array([_weights(level, answers_for, float(row.duty), solved) for level in levels])
        for model in models:
            reflection = 1.0 if model.setup.has_ground else row.k
            cases.append(SolverCase(model, frequency_mhz, weights * np.sqrt(power_w * reflection)))

    # Every frequency has the same wires, so those of the last one serve.
    wires = Wires.join([case.model.wires for case in cases[-len(models) :]])
    has_ground = any(case.model.setup.has_ground for case in cases)
    region = Region(wires, has_ground, distances_m, min(case.lobe_rad for case in cases))
    samples, doubts = run_task(Task(cases, region))
    solved.doubts += doubts
    azimuth_deg = float(row.azimuth_deg) if row.nec_model else _EAST_DEG
    waves = _on_the_map(samples, region, frame.origin[0], azimuth_deg, ground_m)
    solved.waves = {level.name: wave for level, wave in zip(levels, waves, strict=True)}
    return solved


def _deck_models(
    inventory: Inventory, antenna: int, wavelength_m: float, solved: Solved
) -> tuple[list[WireModel], float]:
    """The deck's transmitting runs, and the height above ground of their z = 0 (NaN if unknown)."""
    deck = inventory.decks[inventory.antennas.nec_model[antenna]]
    raised_m = inventory.antennas.deck_height_m[antenna]
    lift_m = float(np.nan_to_num(raised_m))
    # Lifting a model off its own ground would change it. So that ground is lifted too, and stands for a roof.
    on_a_roof = any(model.touches_ground for model in deck.runs)
    models, refusals = [], []
    for circuit in deck.circuits:
        try:
            models += _transmitting_runs(circuit, 0.0 if on_a_roof else lift_m, wavelength_m, solved)
        except InputError as error:
            refusals.append(error)
    if not models:
        raise refusals[0]
    if refusals:
        solved.doubts.append(Note("nec_reading_unsolved"))
    if on_a_roof:
        return models, lift_m
    return models, 0.0 if heights_known(deck, raised_m) else np.nan


def _transmitting_runs(circuit: Circuit, lift_m: float, wavelength_m: float, solved: Solved) -> list[WireModel]:
    if circuit.faults:
        raise InputError(circuit.faults[0])
    lifted = circuit.structure.wires.moved(np.eye(3), np.array([0, 0, lift_m]))
    # If no run has a source, they are all kept, so that the solver's refusal says what is missing.
    runs = [run for run in circuit.runs if run.setup.sources] or circuit.runs
    models = [replace(run, wires=lifted) for run in runs]
    solved.doubts += [doubt for model in models for doubt in trust.geometry_doubts(model, wavelength_m)]
    solved.doubts += circuit.doubts
    if circuit.ground_assumed:
        solved.flags |= Flag.GROUND_ASSUMED
    return models


def _drawn_models(
    inventory: Inventory, antenna: int, frame: Frames, wavelength_m: float, solved: Solved
) -> list[WireModel]:
    conductors, diameter_assumed = drawn_conductors(inventory, antenna, frame)
    bonding, soil = inventory.antennas.guy_bonding[antenna], inventory.antennas.soil[antenna]
    unstated = bonding is None and any(each.role == "guy" for each in conductors)
    for flag, applies in (
        (Flag.DIAMETER_ASSUMED, diameter_assumed),
        (Flag.GUYS_WORSE_CASE, unstated),
        (Flag.GROUND_ASSUMED, not soil),
    ):
        if applies:
            solved.flags |= flag
    loss_ohm = float(np.nan_to_num(inventory.antennas.loss_ohm[antenna]))
    variants = (False, True) if unstated else (bonding == "bonded",)
    models = [build_model(conductors, wavelength_m, bonded, loss_ohm, soil) for bonded in variants]
    solved.doubts += [doubt for model in models for doubt in trust.geometry_doubts(model, wavelength_m)]
    return models


def _weights(level: Level, spectrum: Spectrum, duty: float, solved: Solved) -> Floats:
    """What turns a peak field into a share of its limit. The rows are heating and stimulation, the columns E and H."""
    electric = np.array([curve.worst(spectrum).value for curve in (level.heating, level.stimulation)])
    magnetic = np.array([curve.worst(spectrum).value for curve in (level.magnetic_heating, level.magnetic_stimulation)])
    if np.isinf(magnetic).all() and not level.is_threshold:
        magnetic = electric / FREE_SPACE_IMPEDANCE_OHM
        solved.flags |= Flag.MAGNETIC_ASSUMED
    averaged = 1.0 if level is PEAK_FIELD else np.sqrt(max(duty, LOWEST_DUTY))
    return np.asarray(np.array([[averaged], [1.0]]) / np.stack([electric, magnetic], axis=1))


def _on_the_map(samples: Samples, region: Region, origin: Metres, azimuth_deg: float, base_m: float) -> list[WaveField]:
    """For each level, the result with its x axis on the azimuth or, with none, the worst of every orientation."""
    triangles = Triangles(samples.point_m[run_starts(samples.column), :2])
    waves = []
    for share in np.moveaxis(samples.share, 1, 0):
        profiles = Profiles(samples.column, samples.point_m[:, 2], channels(share, samples.distance_m))
        plan, profiles = swept(triangles, profiles, region) if np.isnan(azimuth_deg) else (triangles, profiles)
        waves.append(
            WaveField(origin, region.radius_m, plan, profiles, np.nan_to_num(azimuth_deg), base_m, region.has_ground)
        )
    return waves
