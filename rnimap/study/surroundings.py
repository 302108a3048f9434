"""The buildings and the terrain round the antennas."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from rnimap.common.arrays import Indices, Metres
from rnimap.common.geodesy import to_earth
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import ANY_HEIGHT, Heights
from rnimap.field.ground.people import People
from rnimap.field.ground.roofs import Roofs
from rnimap.field.ground.site_grounds import SiteGrounds
from rnimap.field.ground.stances import Datums, Stances, throughout
from rnimap.physics.formula import field_at_one_metre_v_m
from rnimap.readers.sources import InputFile
from rnimap.sites.buildings.building_table import Buildings
from rnimap.sites.buildings.column_options import options_for_buildings
from rnimap.sites.buildings.drawn_roofs import as_whole_buildings, drawn_roofs
from rnimap.sites.buildings.read import BuildingFiles, read_buildings
from rnimap.sites.inventory import Inventory
from rnimap.sites.terrain.elevations import Terrain, read_terrain
from rnimap.study.settings import Settings

FAINTEST_V_M = 0.5
"""Half the first class of the map's legend, so that its palest buildings are shown too."""
NEAR_M = (500.0, 3000.0)
"""Buildings are read as far as a site's field can reach FAINTEST_V_M, within these bounds, and under all its zones."""


@dataclass(frozen=True)
class Surroundings:
    buildings: Buildings
    """Each roof that the site files draw, then each footprint of the building files. People stand on all of them."""
    whole_buildings: Buildings
    """What gets a verdict: the same, with each drawn roof joined to the footprint under it."""
    whole_building: Indices
    """For each of `buildings`, its row in `whole_buildings`."""
    building_files: BuildingFiles
    terrain: Terrain | None
    site_grounds: SiteGrounds

    @classmethod
    def read(cls, inventory: Inventory, settings: Settings, zones: list[Discs], distance_m: Metres) -> "Surroundings":
        """Buildings near the sites and under the `zones`. Gaps in the terrain matter within the antennas' distances."""
        input_crs = inventory.reading.input_crs
        files = BuildingFiles()
        if settings.buildings:
            near = Discs.join([neighbourhoods(inventory), *zones])
            columns = options_for_buildings(inventory)
            files = read_buildings(settings.buildings, input_crs, *near.as_circles(), columns)
        sites = _site_discs(inventory)
        site_distance_m = np.sqrt(np.bincount(inventory.antennas.site_index, distance_m**2))
        terrain = None
        if settings.terrain:
            terrain = read_terrain(settings.terrain, input_crs, *sites.widened(site_distance_m).as_circles())
        drawn = drawn_roofs(inventory)
        return cls(
            Buildings.join([drawn, files.buildings]),
            *as_whole_buildings(drawn, files.buildings),
            building_files=files,
            terrain=terrain,
            site_grounds=SiteGrounds.of(inventory, sites, site_distance_m),
        )

    @property
    def inputs(self) -> list[InputFile]:
        return self.building_inputs + (self.terrain.inputs if self.terrain else [])

    @property
    def building_inputs(self) -> list[InputFile]:
        return self.building_files.inputs

    @cached_property
    def datums(self) -> Datums:
        if self.terrain:
            return Datums(*np.zeros((2, len(self.buildings))))
        return self.site_grounds.datums(self.buildings.footprint)

    def building_stances(self, people: People) -> Stances:
        """Where people are in each of `buildings`. The zones and the verdicts on buildings both use this."""
        return throughout(self.buildings, self.datums, people.on_roofs_m)

    def people(self, heights: Heights | None) -> People:
        """Heights that start at the ground also cover every storey and roof."""
        people = People(heights or ANY_HEIGHT, self.terrain)
        if people.heights[0] != 0 or not len(self.buildings):
            return people
        return replace(people, roofs=Roofs(self.buildings.footprint, self.building_stances(people)))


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
