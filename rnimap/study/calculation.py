"""An inventory under one set of options: its distances, scenes and zones, each worked out when first needed."""

from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, Mask, Metres
from rnimap.common.forking import may_fork
from rnimap.common.language import language, say
from rnimap.common.parallel import in_processes
from rnimap.field.antenna_scene import AntennaModels
from rnimap.field.geometry.bodies import Bodies, bodies_of
from rnimap.field.geometry.heights import ANY_HEIGHT
from rnimap.field.geometry.structure import Structure, build_structure
from rnimap.field.ground.people import People
from rnimap.field.models.chooser import Run
from rnimap.field.safety_distances import Distances, antenna_distances, radius_faults
from rnimap.field.scene import Scene
from rnimap.physics.limits import Level
from rnimap.sites.antennas.radio import transmitter_groups
from rnimap.sites.inventory import Inventory
from rnimap.sites.read import frequency_faults
from rnimap.study.settings import Settings
from rnimap.study.surroundings import Surroundings
from rnimap.zones.drawing import Zones, separate_zones, summed_zones, united_zones

if TYPE_CHECKING:
    from rnimap.field.fullwave.solve import Solved

Progress = Callable[[str], None]

_MOST_OWN_ZONES_KEPT = 1000
"""Those of a larger run would fill the memory, so they are drawn again when needed."""
_LEVELS_APART_FROM_ANTENNAS = 100
"""With so many, it pays to draw each level in a process of its own."""


def silent(_step: str) -> None:
    """The progress of a run that nobody watches."""


def vetted(inventory: Inventory, settings: Settings) -> Inventory:
    """Refuse, or skip, the antennas for which these settings give no zone."""
    inventory = inventory.without(frequency_faults(inventory, settings.needed_levels))
    for level in settings.needed_levels:
        distances = antenna_distances(inventory, level, settings.near_field_floor)
        inventory = inventory.without(radius_faults(inventory, distances))
    return inventory


class Calculation:
    def __init__(self, inventory: Inventory, settings: Settings, progress: Progress = silent) -> None:
        self.inventory, self.settings, self.progress = inventory, settings, progress
        self._structures: dict[bool, Structure] = {}
        self._distances: dict[str, Distances] = {}
        self._zones: dict[str, Zones] = {}
        self._footprints: dict[str, Zones] = {}
        self._own_zones: dict[tuple[str, bool], Geometries] = {}

    # Where people stand.

    @cached_property
    def surroundings(self) -> Surroundings:
        levels = self.settings.levels
        if self.settings.buildings:
            self.progress(say("progress.reading_buildings"))
        needs_roofs = self.settings.buildings and self.settings.heights is not None
        zones = [self.footprint(level).discs for level in levels] if needs_roofs else []
        distance_m = np.max([self.distances(level).distance_m for level in levels], axis=0)
        return Surroundings.read(self.inventory, self.settings, zones, distance_m)

    @cached_property
    def people(self) -> People:
        return self.surroundings.people(self.settings.heights)

    # Each antenna on its own.

    def distances(self, level: Level) -> Distances:
        if level.name not in self._distances:
            self._distances[level.name] = antenna_distances(self.inventory, level, self.settings.near_field_floor)
        return self._distances[level.name]

    @cached_property
    def solved(self) -> dict[int, "Solved"]:
        if not self.settings.full_wave:
            return {}
        from rnimap.field.fullwave.solve import solve_antennas  # slow to import

        self.progress(say("progress.solving"))
        return solve_antennas(self.inventory, self.settings.needed_levels)

    def full_wave_m(self, level: Level) -> Metres:
        """How far from its wires the solver finds each antenna over the limit; NaN without a model.

        It is never less than the formula's distance, because the field is hardly sampled within that.
        """
        reach_m = np.full(len(self.inventory), np.nan)
        heights = ANY_HEIGHT if self.people.terrain or self.people.roofs else self.people.heights
        reach_m[list(self.solved)] = [each.waves[level.name].reach_between_m(*heights) for each in self.solved.values()]
        return np.asarray(np.maximum(reach_m, self.distances(level).formula_m))

    @cached_property
    def bodies(self) -> Bodies:
        return bodies_of(self.inventory)

    @cached_property
    def models(self) -> AntennaModels:
        settings = self.settings
        run = Run(
            inventory=self.inventory,
            bodies=self.bodies,
            levels=settings.needed_levels,
            main_level=settings.main_level,
            distances=self.distances,
            directional=settings.directional,
            pattern_cap_db=settings.pattern_cap_db,
            near_field_floor=settings.near_field_floor,
            waves={antenna: each.waves for antenna, each in self.solved.items()},
        )
        return AntennaModels(run)

    @property
    def reactive_bounds_m(self) -> Metres:
        """The distance that the warning on the reactive field gives for each antenna."""
        return self.models.near_field.bound_m

    def closed_form_m(self, level: Level) -> Metres:
        """The greatest of the formula, the floor, and what the models ask for without a solver."""
        by_models_m = self.models.distances_m(level).values()
        return np.asarray(np.max([self.distances(level).distance_m, *by_models_m], axis=0))

    def distance_m(self, level: Level) -> Metres:
        return np.asarray(np.fmax(self.closed_form_m(level), self.full_wave_m(level)))

    def enlarged(self, level: Level) -> Mask:
        """True for each antenna whose full-wave result goes beyond the closed forms."""
        return self.full_wave_m(level) > self.closed_form_m(level)

    # Scenes. One that is `in_plan` leaves out the heights, so it is smaller, and serves only for "any height".

    def structure(self, in_plan: bool) -> Structure:
        if in_plan not in self._structures:
            terrain = None if in_plan else self.surroundings.terrain
            self._structures[in_plan] = build_structure(self.inventory, self.bodies, in_plan, terrain)
        return self._structures[in_plan]

    def antenna_scene(self, level: Level, in_plan: bool, patterns: bool = True, full_wave: bool = True) -> Scene:
        """Each antenna is an emitter, in the inventory's order."""
        return self.models.scene(level, self.structure(in_plan), patterns, full_wave)

    @cached_property
    def transmitters(self) -> Indices:
        return transmitter_groups(self.inventory.antennas.site_index, self.inventory.antennas.transmitter)

    def by_transmitter(self, scene: Scene) -> Scene:
        """The antennas of an `antenna_scene` that never emit together become one emitter."""
        return scene.with_emissions(scene.emissions.emitting_as(self.transmitters[scene.emissions.antenna]))

    def _merged(self, scene: Scene, summed: bool) -> Scene:
        """An `antenna_scene` with as few emitters as the way of combining them allows."""
        emissions = self.by_transmitter(scene).emissions.together() if summed else scene.emissions.one_at_a_time()
        return scene.with_emissions(emissions)

    def scene(self, level: Level) -> Scene:
        """The scene whose zones the run draws."""
        return self._merged(self.antenna_scene(level, self.people.at_any_height), self.settings.summed)

    def scene_in_space(self, level: Level, summed: bool) -> Scene:
        """A scene with every height in it, for buildings and side views, whatever heights the zones are drawn at."""
        return self._merged(self.antenna_scene(level, in_plan=False), summed)

    def footprint_scene(self, level: Level) -> Scene:
        """The scene whose zones are the `footprint`."""
        return self._merged(self.antenna_scene(level, in_plan=True, patterns=False), summed=True)

    # Zones.

    def zones(self, level: Level) -> Zones:
        if level.name not in self._zones:
            scene = self.scene(level)
            self.progress(say("progress.zones", level=language().level(level.name)))
            self._zones[level.name] = (summed_zones if self.settings.summed else united_zones)(scene, self.people)
        return self._zones[level.name]

    def zones_by_level(self) -> dict[str, Zones]:
        levels = self.settings.levels
        undrawn = [level for level in levels if level.name not in self._zones]
        if may_fork() and len(self.inventory) >= _LEVELS_APART_FROM_ANTENNAS:
            _ = self.models, self.structure(self.people.at_any_height)  # once, for all the processes
            for level, zones in zip(undrawn, in_processes(self.zones, undrawn, are_long=True), strict=True):
                self._zones[level.name] = zones
        return {level.name: self.zones(level) for level in levels}

    def footprint(self, level: Level) -> Zones:
        """The summed zones at full gain all round and at any height, which hold those of any other options."""
        if self.settings.summed and self.settings.heights is None and not self.settings.directional:
            return self.zones(level)
        if level.name not in self._footprints:
            self._footprints[level.name] = summed_zones(self.footprint_scene(level), People())
        return self._footprints[level.name]

    def own_zones(self, level: Level, antennas: Indices, full_wave: bool = True) -> Geometries:
        """The zone that each of these antennas has alone, which is empty if it misses the heights. They are sorted."""
        zones = np.full(len(self.inventory), None, dtype=object)
        if len(zones) <= _MOST_OWN_ZONES_KEPT:
            zones = self._own_zones.setdefault((level.name, full_wave), zones)
        if len(new := antennas[shapely.is_missing(zones[antennas])]):
            self.progress(say("progress.own_zones", level=language().level(level.name)))
            scene = self.antenna_scene(level, self.people.at_any_height, full_wave=full_wave)
            drawn = separate_zones(scene.of_emitters(new), self.people)
            drawn[shapely.is_missing(drawn)] = shapely.Polygon()
            zones[new] = drawn
        return zones[antennas]
