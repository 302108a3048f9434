"""What the user must be told about a calculation: flags on its antennas, and notes on the run."""

import numpy as np
import shapely

from rnimap.common.arrays import Indices
from rnimap.common.notes import Flag, Note
from rnimap.field.geometry.bodies import has_radiating
from rnimap.physics.formula import DEFAULT_K, LIGHT_SPEED_M_MHZ
from rnimap.physics.nearfield import near_field_flags, wavelengths_m
from rnimap.sites.structure.elements import GUY, MAST
from rnimap.study.calculation import Calculation
from rnimap.study.notes.short_antennas import short_antenna_notes

_REACTIVE = Flag.REACTIVE_FIELD | Flag.REACTIVE_LARGE


def antenna_flags(calculation: Calculation) -> Indices:
    inventory, settings = calculation.inventory, calculation.settings
    flags = inventory.antennas.flags | calculation.models.flags() | _near_field_flags(calculation)
    # What is assumed for an active panel answers the warning that asks for its steering.
    flags[flags & Flag.STEERING_ASSUMED > 0] &= ~int(Flag.NO_STEERING)
    if settings.heights is not None:
        lacks_height = np.isnan(inventory.elements.top_m) & ~shapely.has_z(inventory.elements.geometry)
        flags[has_radiating(inventory, lacks_height)] |= int(Flag.HEIGHT_UNKNOWN)
    return _with_full_wave_flags(calculation, flags) if settings.full_wave else flags


def _near_field_flags(calculation: Calculation) -> Indices:
    inventory, settings = calculation.inventory, calculation.settings
    antennas = inventory.antennas
    distances = calculation.distances(settings.main_level)
    flags = near_field_flags(
        inventory.spectra,
        antennas.spectrum,
        distances.formula_m,
        antennas.gain_ratio,
        calculation.bodies.size_m,
        antennas.k,
        has_radiating(inventory, np.isin(inventory.elements.role, (MAST, GUY))),
        patterned=calculation.models.patterns.are_usable if settings.directional else False,
    )
    is_bounded = calculation.closed_form_m(settings.main_level) > distances.distance_m
    flags[(distances.floor_m > distances.formula_m) & ~is_bounded] |= int(Flag.FLOOR_APPLIED)
    return flags


def _with_full_wave_flags(calculation: Calculation, flags: Indices) -> Indices:
    """A solution replaces the remarks on the reactive field. An antenna that needed one is told that it has none."""
    unsolved = ~np.isin(np.arange(len(flags)), list(calculation.solved))
    flags[unsolved & (flags & (_REACTIVE | Flag.WIRE_NEAR_FIELD) > 0)] |= int(Flag.FULL_WAVE_NO_MODEL)
    enlarged = np.logical_or.reduce([calculation.enlarged(level) for level in calculation.settings.needed_levels])
    for antenna, result in calculation.solved.items():
        verdict = Flag.FULL_WAVE_ENLARGED if enlarged[antenna] else Flag.FULL_WAVE_WITHIN
        flags[antenna] &= ~int(_REACTIVE)
        flags[antenna] |= result.flags | verdict
        if result.doubts:
            flags[antenna] |= int(Flag.DOUBTFUL_MODEL)
    return flags


def run_notes(calculation: Calculation) -> list[Note]:
    inventory, settings = calculation.inventory, calculation.settings
    notes = list(inventory.notes)
    if not settings.summed and len(inventory) > 1:
        notes.append(Note("union"))
    if any(level.is_threshold for level in settings.levels):
        notes.append(Note("threshold"))
    notes += _limit_notes(calculation) + short_antenna_notes(calculation)
    if settings.full_wave and not calculation.solved:
        notes.append(Note("no_models", warning=True))
    for antenna, result in calculation.solved.items():
        label = " / ".join(inventory.label(antenna))
        distinct = {doubt.key: doubt for doubt in result.doubts}.values()
        notes += [Note(doubt.key, doubt.values | {"antenna": label}, warning=True) for doubt in distinct]
    return notes


def _limit_notes(calculation: Calculation) -> list[Note]:
    inventory, settings = calculation.inventory, calculation.settings
    notes = []
    if "k" not in inventory.reading.defaults and not inventory.records.has("k").any():
        notes += settings.limits.notes_on_k(DEFAULT_K)
    if settings.summed and calculation.transmitters.max() > 0:
        longest_m = wavelengths_m(inventory.spectra)[1][inventory.antennas.spectrum]
        notes += settings.limits.notes_on_sums(float(np.nan_to_num(LIGHT_SPEED_M_MHZ / longest_m).min()))
    return notes
