"""What the user must be told about the ground and the roofs that people stand on."""

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Mask, Metres, first_rows, group_min
from rnimap.common.geodesy import to_earth
from rnimap.common.notes import Figure, Note
from rnimap.field.geometry.bodies import has_radiating
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import gap_m
from rnimap.sites.buildings.column_options import shared_column_notes
from rnimap.sites.places import Places
from rnimap.sites.structure.elements import MAST, stated_ground_m
from rnimap.sites.terrain.elevations import Terrain
from rnimap.study.calculation import Calculation
from rnimap.study.figures.vertical_clearance import lowest_heights_m

MOST_DISAGREEMENT_M = 5.0
_NEAR_A_ROOF_M = 3.0
"""Antennas are also fixed to walls, and positions are rough."""


def ground_notes(calculation: Calculation, places: Places | None, shown_sites: Mask) -> list[Note]:
    buildings, terrain = calculation.surroundings.building_files, calculation.surroundings.terrain
    notes = [
        *buildings.notes,
        *shared_column_notes(calculation.inventory, buildings.headers),
        *_missing_roofs(calculation, shown_sites),
    ]
    if calculation.settings.buildings:
        notes.append(Note("buildings_are_bounds"))
    if terrain:
        return notes + terrain.notes + _disagreements(calculation, places, terrain)
    places_have_heights = places is not None and not np.isnan(places.high_m).all()
    if calculation.settings.heights is not None or places_have_heights or calculation.settings.buildings:
        stated = not np.isnan(stated_ground_m(calculation.inventory.records, calculation.inventory.elements)).all()
        notes.append(Note("stated_ground" if stated else "flat_ground"))
    return notes


def _missing_roofs(calculation: Calculation, shown_sites: Mask) -> list[Note]:
    """An antenna in mid-air stands on something. If its zone misses the ground, that may be a roof with people."""
    inventory, settings, antennas = calculation.inventory, calculation.settings, calculation.inventory.antennas
    if settings.heights is None or settings.heights[0] > 0:
        return []
    elements, site = inventory.elements, antennas.site_index
    _, base_m, _, element = elements.vertices()
    lowest_m = group_min(element, np.nan_to_num(base_m), len(elements))
    is_grounded = group_min(site[inventory.link_antenna], lowest_m[inventory.link_element], len(shown_sites)) == 0
    suspect = has_radiating(inventory, (elements.role == MAST) & (lowest_m > 0))
    if not settings.buildings:  # with them, a point over no building is on a tower
        suspect |= ~is_grounded[site] & ~has_radiating(inventory, shapely.get_dimensions(elements.geometry) > 0)
    suspect &= shown_sites[site] & (lowest_heights_m(calculation, settings.main_level) > settings.heights[1])
    if calculation.people.roofs:
        spots = Discs(to_earth(antennas.lon, antennas.lat), np.full(len(antennas), _NEAR_A_ROOF_M))
        suspect &= ~calculation.people.roofs.are_under(spots)
    sites = np.unique(site[suspect])
    if not len(sites):
        return []
    return [Note("no_roof", {"site": inventory.site_ids[sites[0]], "count": len(sites)}, warning=True)]


def _disagreements(calculation: Calculation, places: Places | None, terrain: Terrain) -> list[Note]:
    inventory, elements = calculation.inventory, calculation.inventory.elements
    antenna = inventory.link_antenna[first_rows(inventory.link_element, len(elements))]
    names = list(inventory.site_ids[inventory.antennas.site_index[antenna]])
    apart_m = _off_the_model_m(elements.geometry, stated_ground_m(inventory.records, elements), terrain)
    if places:
        names += [places.name[place] for place in places.part_place]
        stated_m = places.ground_elevation_m[places.part_place]
        apart_m = np.append(apart_m, _off_the_model_m(places.parts, stated_m, terrain))
    wrong = {names[index] for index in np.flatnonzero(apart_m > MOST_DISAGREEMENT_M)}
    if not wrong:
        return []
    values = {"count": len(wrong), "name": names[apart_m.argmax()], "metres": Figure(apart_m.max(), round_up=True)}
    return [Note("ground_disagrees", values, warning=True)]


def _off_the_model_m(geometry: Geometries, stated_m: Floats, terrain: Terrain) -> Metres:
    """How far each stated elevation is from the model at the vertex that agrees best. 0 if either is unknown."""
    given, apart_m = ~np.isnan(stated_m), np.zeros(len(geometry))
    lon_lat, owner = shapely.get_coordinates(geometry[given], return_index=True)
    lowest_m, highest_m = terrain.elevation_range_m(lon_lat[:, 0], lon_lat[:, 1], 0.0)
    each_m = gap_m(lowest_m, highest_m, stated_m[given][owner], stated_m[given][owner])
    apart_m[given] = group_min(owner, each_m, int(given.sum()))
    return apart_m
