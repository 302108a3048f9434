"""One model at one frequency, solved by PyNEC. Only the worker process imports this module."""

from dataclasses import replace
from typing import Any

import numpy as np
import PyNEC

from rnimap.common.arrays import Floats, Metres, norm
from rnimap.common.errors import InputError
from rnimap.common.language import say
from rnimap.nec.deck.loads import CONDUCTIVITY, at_frequency
from rnimap.nec.solve.currents import filaments_of
from rnimap.nec.solve.near_fields import NearFields
from rnimap.nec.wire_model import CURRENT_SOURCE, FREE_SPACE, PERFECT_GROUND, VOLTAGE_SOURCE, Card, WireModel, card
from rnimap.nec.wires import Wires

_LIGHT_SPEED_M_MHZ = 299.8
"""NEC-2's own value."""
_RESULTS_PER_SEGMENT = 60
_LEAST_RESULTS = 2000
"""PyNEC keeps every result, and scans them all to find one. So after this many, solving afresh is quicker."""
_ASIDE = np.array([0.83, 0.47, 0.3])
"""An arbitrary direction of about unit length. It points up, and lies along no wire that is likely to be drawn."""
_FROM_CURRENTS_FROM_SEGMENTS = 50
"""For a smaller model PyNEC is quick enough."""
_FROM_CURRENTS_MARGIN = 1.003
_CHECKS = 40
"""Fields that are worked out from the currents are raised by this margin, and must be within it at so many points."""
_STEPS_PER_WAVELENGTH = 16
_FEWEST_STEPS = 18
_MOST_STEPS = 90
"""The far field is averaged in so many steps from the zenith to the horizon: finer for a larger structure."""


def _fields(values: Card) -> list[float]:
    """A card's fields as PyNEC wants them, with the first four as integers."""
    return [*(round(value) for value in values[:4]), *values[4:]]


def _solved(model: WireModel, frequency_mhz: float) -> Any:
    """A PyNEC context that has been given the model's cards, and has found its currents."""
    context = PyNEC.nec_context()
    setup = model.setup
    # Segment by segment, because PyNEC refuses a junction part of the way along a wire.
    wires = model.wires.in_segments()
    geometry = context.get_geometry()
    for tag, start, end, radius in zip(wires.tag, wires.start_m, wires.end_m, wires.radius_m, strict=True):
        geometry.wire(int(tag), 1, *start.tolist(), *end.tolist(), float(radius), 1.0, 1.0)
    ground_flag = 1 if model.joined_to_ground else -1  # As on a GE card.
    context.geometry_complete(ground_flag if setup.has_ground else 0)
    context.set_extended_thin_wire_kernel(setup.thick_wires)
    ground = _fields(setup.ground)
    context.gn_card(*ground[:2], *ground[4:])
    for load in (_fields(at_frequency(each, frequency_mhz)) for each in setup.loads):
        context.ld_card(*load[:3], load[3] or load[2], *load[4:7])
    for line in setup.lines:
        context.tl_card(*_fields(line))
    for network in setup.networks:
        context.nt_card(*_fields(network))
    for kind, tag, segment, _, *values in map(_fields, setup.sources):
        # Alone, a current source gives the same fields as a voltage source once scaled to the power.
        context.ex_card(VOLTAGE_SOURCE if kind == CURRENT_SOURCE else kind, tag, segment, 0, *values)
    context.fr_card(0, 1, frequency_mhz, 0)
    context.xq_card(0)
    return context


def power_balance(model: WireModel, frequency_mhz: float) -> float:
    """Radiated over input power once every loss is removed. It should be 1, and shows how far NEC-2 has erred.

    This is the average gain test: a lossless antenna's gain averages 1 over the sphere, or 2 over a perfect ground.
    """
    setup = model.setup
    if setup.networks or any(any(line[6:]) for line in setup.lines):  # their losses cannot be taken out
        return 1.0
    # Each load keeps its reactance and loses its resistance. One that has no reactance is left out.
    loads = tuple(
        (*load[:4], 0.0, *load[5:])
        for load in (at_frequency(each, frequency_mhz) for each in setup.loads)
        if load[0] != CONDUCTIVITY and any(load[5:7])
    )
    ground = card(PERFECT_GROUND if setup.has_ground else FREE_SPACE)
    context = _solved(replace(model, setup=replace(setup, loads=loads, ground=ground)), frequency_mhz)
    wavelengths = np.abs(model.wires.ends_m).max() * frequency_mhz / _LIGHT_SPEED_M_MHZ
    steps = int(np.clip(_STEPS_PER_WAVELENGTH * wavelengths, _FEWEST_STEPS, _MOST_STEPS))
    elevations = (steps if setup.has_ground else 2 * steps) + 1
    azimuths = 2 * steps + 1
    asks_for_the_average = 1
    context.rp_card(0, elevations, azimuths, 0, 0, 0, asks_for_the_average, 0, 0, 90 / steps, 180 / steps, 0, 0)
    return float(context.get_radiation_pattern(0).get_average_power_gain()) / (2 if setup.has_ground else 1)


def _off_axis(points_m: Metres, wires: Wires) -> Metres:
    """Nudge the points that are in line with a wire or its image: there the solver's fields are wild."""
    both = Wires.join([wires, wires.moved(np.diag([1.0, 1.0, -1.0]))])
    points_m = points_m.copy()
    for _ in range(2):  # A nudge away from one wire may bring a point into line with another.
        for start, end, radius_m in zip(both.start_m, both.end_m, both.radius_m, strict=True):
            offset = points_m - start
            range_m = norm(offset)
            aside_m2 = range_m**2 - (offset @ (end - start) / norm(end - start)) ** 2
            # Two radii, but between a 2000th and about a 260th of the range, so that the field hardly changes.
            least_m = np.minimum(2 * radius_m, range_m / 300) + range_m / 2000
            in_line = aside_m2 < least_m**2
            points_m[in_line] += 3 * least_m[in_line, None] * _ASIDE
    return points_m


def _beside_segments(wires: Wires) -> Metres:
    """Points at which to check the fields: one length from each of some segments, spread over the whole model."""
    segments = wires.in_segments()
    chosen = segments.take(np.unique(np.linspace(0, len(segments) - 1, _CHECKS).round().astype(int)))
    across = np.cross(chosen.end_m - chosen.start_m, _ASIDE)
    across *= np.where(across[:, 2:] < 0, -1, 1) / norm(across)[:, None]
    return (chosen.start_m + chosen.end_m) / 2 + across * (chosen.length_m + 5 * chosen.radius_m)[:, None]


class Solution:
    def __init__(self, model: WireModel, frequency_mhz: float) -> None:
        self.model = model
        self.frequency_mhz = frequency_mhz
        self._solve_afresh()
        self.input_w = float(np.sum(self.context.get_input_parameters(0).get_power()))
        if not 0 < self.input_w < np.inf:
            raise InputError(say("solver.no_power"))
        is_large = model.wires.segment_count >= _FROM_CURRENTS_FROM_SEGMENTS
        self.from_currents = self._checked_fields_of_currents() if is_large else None

    def _solve_afresh(self) -> None:
        self.context = _solved(self.model, self.frequency_mhz)
        self.results = 0

    def near_fields(self, points_m: Metres) -> Floats:
        """RMS E in V/m and H in A/m at each point, for one watt of input."""
        if self.from_currents is None:
            return self._asked_of_pynec(_off_axis(points_m, self.model.wires))
        return self.from_currents.at(points_m) * _FROM_CURRENTS_MARGIN

    def _checked_fields_of_currents(self) -> NearFields | None:
        """PyNEC is slow to ask, so the fields are worked out here if that agrees with it. Real ground is left to it."""
        model, setup = self.model, self.model.setup
        has_plain_sources = all(kind in (VOLTAGE_SOURCE, CURRENT_SOURCE) for kind, *_ in setup.sources)
        if setup.ground[0] not in (FREE_SPACE, PERFECT_GROUND) or setup.thick_wires or not has_plain_sources:
            return None
        k = 2 * np.pi * self.frequency_mhz / _LIGHT_SPEED_M_MHZ
        rms_at_centres = np.array(self.context.get_structure_currents(0).get_current()) / np.sqrt(2 * self.input_w)
        filaments = filaments_of(model, rms_at_centres, k)
        fields = NearFields(filaments.with_images() if setup.has_ground else filaments, k)
        checks_m = _off_axis(_beside_segments(model.wires), model.wires)
        electric_error, magnetic_error = np.abs(fields.at(checks_m) / self._asked_of_pynec(checks_m) - 1).T
        # NEC-2's own integral for H is off by a few percent at odd points, so H is judged by the median.
        return fields if max(electric_error.max(), np.median(magnetic_error)) < _FROM_CURRENTS_MARGIN - 1 else None

    def _asked_of_pynec(self, points_m: Metres) -> Floats:
        peak = np.empty((len(points_m), 2, 3), dtype=complex)
        most_results = max(_LEAST_RESULTS, _RESULTS_PER_SEGMENT * self.model.wires.segment_count)
        for index, (x, y, z) in enumerate(points_m.tolist()):
            if self.results > most_results:
                self._solve_afresh()
            for which, ask in enumerate((self.context.ne_card, self.context.nh_card)):
                ask(0, 1, 1, 1, x, y, z, 0, 0, 0)
                found = self.context.get_near_field_pattern(self.results)
                peak[index, which] = found.get_field_x()[0], found.get_field_y()[0], found.get_field_z()[0]
                self.results += 1
        if not np.isfinite(peak).all():
            raise InputError(say("solver.not_finite"))
        return np.asarray(np.sqrt((np.abs(peak) ** 2).sum(axis=2) / 2 / self.input_w))
