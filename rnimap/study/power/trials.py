"""Trying one antenna at another power, band or height, to see what `check` would then say of the places."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, group_max
from rnimap.common.notes import Note
from rnimap.field.scene import Scene
from rnimap.field.search.peaks import peaks
from rnimap.field.sums import Strengths
from rnimap.physics.limits import Level
from rnimap.readers.vicinity import Vicinity
from rnimap.sites.inventory import Inventory
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.power.set_ups import joined_with
from rnimap.study.surroundings import Surroundings, neighbourhoods
from rnimap.study.verdicts.doubts import Doubts
from rnimap.study.verdicts.places import TOLERANCE
from rnimap.study.verdicts.standpoints import Standpoints

if TYPE_CHECKING:
    from rnimap.field.fullwave.solve import Solved

FULL_LOAD = 1 / (1 + TOLERANCE)
"""A place counts as clear under this load. `check` searches afresh, and may overstate a load by its tolerance."""


@dataclass(frozen=True)
class Outcome:
    """How each place fares, at the worst of the levels."""

    load: Floats
    """The square of its share of the limit. A wire that may be short, or hangs low, counts with its near field."""
    within_floor: Mask

    @property
    def is_barred(self) -> Mask:
        return (self.load >= FULL_LOAD) | self.within_floor


class Bench:
    """A calculation's places and surroundings, against which changed antennas are tried."""

    def __init__(self, calculation: Calculation, places: Places, surroundings: Surroundings | None = None) -> None:
        self.calculation = calculation
        self.places = places
        self.surroundings = surroundings or _with_roofs_under(places, calculation)
        self.standpoints = Standpoints.of(places, self.surroundings, calculation.people)

    def of_antennas(self, kept: Mask) -> "Bench":
        calculation = Calculation(self.calculation.inventory.subset(kept), self.calculation.settings)
        calculation.surroundings = self.surroundings
        return Bench(calculation, self.places, self.surroundings)

    def without(self, silent: Mask) -> Outcome:
        """The antennas as they are, less the silent ones."""
        return Trial(self, self.calculation.inventory, changed=None).outcome(silent)

    def taking_turns_with(self, antenna: int) -> Mask:
        """The other antennas whose fields never add to its own. Joined bands add to every other."""
        transmitters = self.calculation.transmitters
        is_itself = joined_with(self.calculation.inventory, antenna)
        takes_turns = (transmitters == transmitters[antenna]) | (not self.calculation.settings.summed)
        return np.asarray(takes_turns & ~is_itself & (is_itself.sum() == 1))


def _with_roofs_under(places: Places, calculation: Calculation) -> Surroundings:
    """Buildings are read further out as the power grows, so those under distant places must be read now."""
    inventory, settings = calculation.inventory, calculation.settings
    if not settings.buildings or Vicinity.of(*neighbourhoods(inventory).as_circles()).meets(places.parts).all():
        return calculation.surroundings
    regions = Standpoints.of(places, calculation.surroundings, calculation.people).regions
    distance_m = calculation.distances(settings.main_level).distance_m
    return Surroundings.read(inventory, settings, [regions.discs], distance_m)


class Trial(Calculation):
    """The bench's calculation with one antenna changed. It reads no file again, and solves only that antenna."""

    def __init__(self, bench: Bench, inventory: Inventory, changed: int | None) -> None:
        super().__init__(inventory, bench.calculation.settings)
        self._bench = bench
        self._changed = changed

    @cached_property
    def surroundings(self) -> Surroundings:
        """A stronger antenna reaches more buildings, whose roofs are then compared with its own ground."""
        known = self._bench.surroundings
        if not (len(known.site_grounds) and len(known.buildings)):
            return known
        distance_m = np.max([self.distances(level).distance_m for level in self.settings.levels], axis=0)
        bare = Surroundings.read(self.inventory, replace(self.settings, buildings=(), terrain=()), [], distance_m)
        return replace(known, site_grounds=bare.site_grounds)

    @cached_property
    def solved(self) -> dict[int, "Solved"]:
        known = self._bench.calculation.solved
        if self._changed is None or self._changed not in known:
            return known
        is_changed = joined_with(self.inventory, self._changed)
        solved = Calculation(self.inventory.subset(is_changed), self.settings).solved
        return known | {int(np.flatnonzero(is_changed)[row]): each for row, each in solved.items()}

    def outcome(self, silent: Mask, as_if_short: bool = False) -> Outcome:
        """`as_if_short` gives the changed antenna its near field, even if this power leaves no doubt about it."""
        place, count = self._standpoints.place, len(self._bench.places.name)
        load, within_floor = np.zeros(count), np.zeros(count, dtype=bool)
        short = self.models.near_field.in_doubt
        if as_if_short and self._changed is not None:
            short = np.union1d(short, [self._changed])
        for level in () if silent.all() else self._binding_levels:
            scene = self.by_transmitter(self._scene(level, short).of_emitters(np.flatnonzero(~silent)))
            found = peaks(scene, self._standpoints.regions, self.settings.summed, TOLERANCE)
            load = np.maximum(load, group_max(place, found.share**2, count))
            within_floor[place[found.within_floor]] = True
        return Outcome(load, within_floor)

    def doubts(self) -> list[Note | None]:
        """Why each place would be undecided, with no antenna silent."""
        doubts = Doubts(self, self._standpoints.regions, self._standpoints.place)
        by_level = [doubts.at(level) for level in self._binding_levels]
        return [next(filter(None, of_place), None) for of_place in zip(*by_level, strict=True)]

    @cached_property
    def _binding_levels(self) -> list[Level]:
        """A level under which every emission is weaker than under another, as for workers, needs no search."""
        kept: dict[Level, Strengths] = {}
        for level in self.settings.levels:
            strengths = self._scene(level, self.models.near_field.in_doubt).emissions.strengths
            if not any(_is_within(strengths, stronger) for stronger in kept.values()):
                kept[level] = strengths
        return list(kept)

    @cached_property
    def _standpoints(self) -> Standpoints:
        if self.surroundings is self._bench.surroundings:
            return self._bench.standpoints
        return Standpoints.of(self._bench.places, self.surroundings, self.people)

    def _scene(self, level: Level, short: Indices) -> Scene:
        regions = self._standpoints.regions
        in_plan = regions.people.at_any_height and not regions.has_own_heights.any()
        return self.models.near_field.with_doubts(self.antenna_scene(level, in_plan), level, short)


def _is_within(one: Strengths, other: Strengths) -> bool:
    pairs = zip(vars(one).values(), vars(other).values(), strict=True)
    return len(one) == len(other) and all((mine <= theirs).all() for mine, theirs in pairs)
