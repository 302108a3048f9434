"""One site and what stands round it, in a flat frame whose origin is its first antenna."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Columns, Geometries, Indices, Metres, Texts, norm
from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.geometry.discs import Discs
from rnimap.field.ground.stances import throughout
from rnimap.outputs import styles
from rnimap.physics.limits import Level
from rnimap.readers.vicinity import Vicinity
from rnimap.sites.structure.elements import ROLES
from rnimap.study.study import Study
from rnimap.zones.polygons import flattened, repaired

BUILDING_STYLE = styles.Style("#868e96", 1, opacity=0.2)
_ON_THE_ROOF_M = 1.0


@dataclass(frozen=True)
class FlatBuildings(Columns):
    footprint: Geometries
    height_m: Metres
    roof_level_m: Metres
    """The elevation at which the zones take its roof to lie at least, or NaN. See `Stances`."""
    name: Texts
    whole_building: Indices
    """Its row among the whole buildings, which get the verdicts."""


class SiteMap:
    def __init__(self, study: Study, site: int) -> None:
        inventory, bodies = study.inventory, study.calculation.bodies
        self.study, self.site, is_own = study, site, inventory.antennas.site_index == site
        self.antennas: Indices = np.flatnonzero(is_own)
        own = np.unique(inventory.link_element[is_own[inventory.link_antenna]])
        self.elements, self.girth_m = bodies.elements.take(own), bodies.girth_m[own]
        earth = to_earth(inventory.antennas.lon[is_own], inventory.antennas.lat[is_own])
        self.frame = Frames.at(earth[:1])
        self.antenna_xy: Metres = self.frame.flatten(earth)
        self.structure: Geometries = flattened(self.elements.geometry, self.frame)
        self.looks = styles.level_styles(study.settings.levels)

    @property
    def framed_levels(self) -> list[Level]:
        """Those that a drawing must hold. A threshold's zone can be fifty times the others, and make them a dot."""
        levels = self.study.settings.levels
        return [level for level in levels if not level.is_threshold] or list(levels)

    @cached_property
    def zones(self) -> dict[str, Any]:
        """By level name. One may be empty."""
        zones = {}
        for level in self.study.settings.levels:
            found = self.study.zones(level)
            parts = flattened(found.geometry[found.pair_part[found.pair_site == self.site]], self.frame)
            zones[level.name] = shapely.MultiPolygon(list(shapely.get_parts(parts)))
        return zones

    def measured(self, zones: dict[str, Any]) -> str | None:
        """The level to dimension: the public one where it has a zone."""
        present = [level.name for level in self.framed_levels if not zones[level.name].is_empty]
        main = self.study.settings.main_level.name
        return main if main in present else next(iter(present), None)

    def style_of(self, element: int) -> tuple[styles.Style, str]:
        role = ROLES[self.elements.role[element]]
        return (
            (styles.ROLE_STYLES[role], role) if self.elements.radiating[element] else (styles.PASSIVE_STYLE, "passive")
        )

    def buildings_in(self, area: Any) -> FlatBuildings:
        surroundings = self.study.calculation.surroundings
        buildings = surroundings.buildings
        corners = shapely.get_coordinates(area)
        near = np.arange(len(buildings))
        if len(near):
            disc = Discs(self.frame.origin, norm(corners).max(keepdims=True) + 1)
            near = near[Vicinity.of(*disc.as_circles()).meets(buildings.footprint)]
        footprint = repaired(flattened(buildings.footprint[near], self.frame))
        up_to_roof = throughout(buildings.take(near), surroundings.datums.take(near), above_roof_m=0.0)
        found = FlatBuildings(
            footprint,
            buildings.height_m[near],
            up_to_roof.ceiling_m,
            buildings.name[near],
            surroundings.whole_building[near],
        )
        return found.take(shapely.intersects(footprint, area))

    @cached_property
    def roof(self) -> FlatBuildings | None:
        """The building that most of the antennas stand on; of several, the highest and then the smallest."""
        spots = shapely.points(self.antenna_xy)
        near = self.buildings_in(shapely.union_all(shapely.buffer(spots, _ON_THE_ROOF_M)))
        _, _, top_m, element = self.elements.vertices()
        near = near.take(~(near.height_m > top_m[self.elements.radiating[element]].max()))  # not one that they hang on
        carried = shapely.dwithin(near.footprint[:, None], spots, _ON_THE_ROOF_M).sum(axis=1)
        if 2 * carried.max(initial=0) <= len(spots):
            return None
        return near.take(np.lexsort((-shapely.area(near.footprint), np.nan_to_num(near.height_m), carried))[-1:])
