"""The buildings and the terrain round the antennas."""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Metres
from rnimap.common.geodesy import to_earth
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import ANY_HEIGHT, Heights
from rnimap.field.ground.people import People
from rnimap.field.ground.roofs import Roofs
from rnimap.physics.formula import field_at_one_metre_v_m
from rnimap.readers.sources import InputFile
from rnimap.sites.buildings.building_table import Buildings
from rnimap.sites.buildings.column_options import options_for_buildings
from rnimap.sites.buildings.drawn_roofs import drawn_roofs
from rnimap.sites.buildings.read import BuildingFiles, read_buildings
from rnimap.sites.inventory import Inventory
from rnimap.sites.terrain.elevations import Terrain, read_terrain
from rnimap.study.settings import Settings

FAINTEST_V_M = 0.5
NEAR_M = (500.0, 3000.0)
"""Buildings are read as far as a site's field can reach FAINTEST_V_M, within these bounds, and under all its zones."""


@dataclass(frozen=True)
class Surroundings:
    buildings: Buildings
    building_files: BuildingFiles
    terrain: Terrain | None

    @classmethod
    def read(cls, inventory: Inventory, settings: Settings, zones: list[Discs], distance_m: Metres) -> "Surroundings":
        """Buildings near the sites and under the `zones`. Gaps in the terrain matter within the antennas' distances."""
        files, terrain, input_crs = BuildingFiles(), None, inventory.reading.input_crs
        if settings.buildings:
            near = Discs.join([neighbourhoods(inventory), *zones])
            files = read_buildings(settings.buildings, input_crs, *near.as_circles(), options_for_buildings(inventory))
        if settings.terrain:
            near = _site_discs(inventory).widened(np.sqrt(np.bincount(inventory.antennas.site_index, distance_m**2)))
            terrain = read_terrain(settings.terrain, input_crs, *near.as_circles())
        return cls(Buildings.join([drawn_roofs(inventory), files.buildings]), files, terrain)

    @property
    def inputs(self) -> list[InputFile]:
        return self.building_files.inputs + (self.terrain.inputs if self.terrain else [])

    @property
    def building_inputs(self) -> list[InputFile]:
        return self.building_files.inputs

    def people(self, heights: Heights | None) -> People:
        """Heights that start at the ground also cover every storey and roof."""
        buildings, roofs = self.buildings, None
        if heights is not None and heights[0] == 0 and len(buildings):
            roofs = Roofs(buildings.footprint, np.fmin(buildings.height_m, np.inf))
        return People(heights or ANY_HEIGHT, self.terrain, roofs)


def _site_discs(inventory: Inventory) -> Discs:
    """Round the antennas of each site."""
    antennas = inventory.antennas
    points = Discs(to_earth(antennas.lon, antennas.lat), np.zeros(len(antennas)))
    return points.enclosing(antennas.site_index, len(inventory.site_ids))


def neighbourhoods(inventory: Inventory) -> Discs:
    """Where the field of each site is worth knowing."""
    antennas = inventory.antennas
    squared = np.bincount(antennas.site_index, field_at_one_metre_v_m(antennas.eirp_w, antennas.k) ** 2)
    return _site_discs(inventory).widened(np.clip(np.sqrt(squared) / FAINTEST_V_M, *NEAR_M))
