"""What the user must be told about the ground and the roofs that people stand on."""

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Mask, Metres, group_max, group_min
from rnimap.common.geodesy import to_earth
from rnimap.common.notes import Figure, Note
from rnimap.field.geometry.bodies import has_radiating
from rnimap.field.geometry.discs import Discs
from rnimap.field.ground.under_antennas import element_sites
from rnimap.sites.buildings.column_options import shared_column_notes
from rnimap.sites.inventory import Inventory
from rnimap.sites.places import Places
from rnimap.sites.structure.elements import HEIGHT_AGREEMENT_M, MAST, stated_ground_m
from rnimap.sites.terrain.elevations import Terrain
from rnimap.study.calculation import Calculation
from rnimap.study.figures.vertical_clearance import lowest_heights_m
from rnimap.study.surroundings import Surroundings

MOST_DISAGREEMENT_M = 5.0
"""Between a terrain model and the stated ground of a site or place. A rough position on a slope explains so much."""
_MOST_BUILDING_DISAGREEMENT_M = 20.0
"""Wider, since among thousands of buildings some stand where a coarse model is poor, and nobody can correct those."""
_NEAR_A_ROOF_M = 3.0
"""Antennas are also fixed to walls, and positions are rough."""


def ground_notes(calculation: Calculation, places: Places | None, shown_sites: Mask) -> list[Note]:
    inventory, settings, surroundings = calculation.inventory, calculation.settings, calculation.surroundings
    notes = [
        *surroundings.building_files.notes,
        *shared_column_notes(inventory, surroundings.building_files.headers),
        *_antennas_in_mid_air(calculation, shown_sites),
        *_antennas_indoors(inventory, surroundings, shown_sites),
        *_unlikely_building_grounds(surroundings),
    ]
    if settings.buildings:
        notes.append(Note("buildings_are_bounds"))
    if surroundings.terrain:
        return notes + surroundings.terrain.notes + _disagreements(inventory, places, surroundings.terrain)
    if places:
        notes += _unlikely_place_grounds(surroundings, places)
    places_have_heights = places is not None and not np.isnan(places.high_m).all()
    if settings.heights is not None or places_have_heights or settings.buildings:
        notes.append(Note("flat_but_stated_ground" if len(surroundings.site_grounds) else "flat_ground"))
    return notes


def _antennas_in_mid_air(calculation: Calculation, shown_sites: Mask) -> list[Note]:
    """An antenna in mid-air stands on something. If its zone misses the ground, that may be a roof with people."""
    inventory, settings = calculation.inventory, calculation.settings
    if settings.heights is None or settings.heights[0] > 0:
        return []
    antennas, elements = inventory.antennas, inventory.elements
    site = antennas.site_index
    _, base_m, _, element = elements.vertices()
    lowest_m = group_min(element, np.nan_to_num(base_m), len(elements))
    is_suspect = has_radiating(inventory, (elements.role == MAST) & (lowest_m > 0))
    if not settings.buildings:  # with them, a point over no building is on a tower
        site_lowest_m = group_min(site[inventory.link_antenna], lowest_m[inventory.link_element], len(shown_sites))
        is_a_point = ~has_radiating(inventory, shapely.get_dimensions(elements.geometry) > 0)
        is_suspect |= is_a_point & (site_lowest_m[site] != 0)
    is_suspect &= shown_sites[site] & (lowest_heights_m(calculation, settings.main_level) > settings.heights[1])
    if calculation.people.roofs:
        spots = Discs(to_earth(antennas.lon, antennas.lat), np.full(len(antennas), _NEAR_A_ROOF_M))
        is_suspect &= ~calculation.people.roofs.are_under(spots)
    sites = np.unique(site[is_suspect])
    if not len(sites):
        return []
    return [Note("no_roof", {"site": inventory.site_ids[sites[0]], "count": len(sites)}, warning=True)]


def _antennas_indoors(inventory: Inventory, surroundings: Surroundings, shown_sites: Mask) -> list[Note]:
    """An antenna that lies wholly under a roof has most likely had its height counted from that roof."""
    antennas, elements, buildings = inventory.antennas, inventory.elements, surroundings.buildings
    if not len(buildings):
        return []
    lon_lat, _, vertex_top_m, element = elements.vertices()
    vertex, roof = shapely.STRtree(buildings.footprint).query(shapely.points(lon_lat), "intersects")
    is_under = vertex_top_m[vertex] < buildings.least_height_m[roof] - HEIGHT_AGREEMENT_M
    roof_over = np.full(len(lon_lat), -1)
    roof_over[vertex[is_under]] = roof[is_under]

    # What the antennas of a site share, such as a mast, has no owner.
    owner = np.where(elements.radiating, inventory.record_owner[elements.record], -1)[element]
    owned = np.flatnonzero(owner >= 0)
    is_indoors = group_min(owner[owned], roof_over[owned], len(antennas)) >= 0
    is_indoors &= np.isin(np.arange(len(antennas)), owner) & shown_sites[antennas.site_index]
    if not is_indoors.any():
        return []
    first = int(is_indoors.argmax())
    own_vertices = np.flatnonzero(owner == first)
    first_roof = roof_over[own_vertices[0]]
    values = {
        "count": int(is_indoors.sum()),
        "antenna": " / ".join(inventory.label(first)),
        "height": Figure(vertex_top_m[own_vertices].max()),
        "building": surroundings.whole_buildings.name[surroundings.whole_building[first_roof]],
        "roof": Figure(buildings.height_m[first_roof]),
    }
    return [Note("antenna_indoors", values, warning=True)]


def _unlikely_building_grounds(surroundings: Surroundings) -> list[Note]:
    """Elevations in feet, or from another datum, put a building far above or below what is round it."""
    buildings = surroundings.buildings
    # A polygon's z may be a plain height, so a ground that only follows from it is never blamed for being low.
    is_stated = ~np.isnan(buildings.ground_elevation_m)
    ground_m = np.where(is_stated, buildings.ground_elevation_m, buildings.roof_elevation_m - buildings.height_m)
    if surroundings.terrain:
        rise_m = _above_the_model_m(buildings.footprint, ground_m, surroundings.terrain)
        rise_m[np.abs(rise_m) <= _MOST_BUILDING_DISAGREEMENT_M] = 0
    else:
        rise_m = surroundings.site_grounds.unlikely_rises_m(buildings.footprint, np.arange(len(buildings)), ground_m)
    off_m = np.where(is_stated, np.abs(rise_m), np.maximum(rise_m, 0))
    if not off_m.any():
        return []
    worst = off_m.argmax()
    values = {
        "count": np.count_nonzero(off_m),
        "name": buildings.name[worst],
        "columns": buildings.elevation_source[worst],
        "metres": Figure(off_m[worst], round_up=True),
    }
    return [Note("building_off_model" if surroundings.terrain else "building_off_ground", values, warning=True)]


def _unlikely_place_grounds(surroundings: Surroundings, places: Places) -> list[Note]:
    off_m = np.abs(
        surroundings.site_grounds.unlikely_rises_m(places.parts, places.part_place, places.ground_elevation_m)
    )
    if not off_m.any():
        return []
    values = {"name": places.name[off_m.argmax()], "metres": Figure(off_m.max(), round_up=True)}
    return [Note("place_off_ground", values, warning=True)]


def _disagreements(inventory: Inventory, places: Places | None, terrain: Terrain) -> list[Note]:
    """A warning on the sites and places whose stated ground is off the terrain model."""
    names = list(inventory.site_ids[element_sites(inventory)])
    shapes = inventory.elements.geometry
    stated_m = stated_ground_m(inventory.records, inventory.elements)
    if places:
        names += [places.name[place] for place in places.part_place]
        shapes = np.append(shapes, places.parts)
        stated_m = np.append(stated_m, places.ground_elevation_m[places.part_place])
    off_m = np.abs(_above_the_model_m(shapes, stated_m, terrain))
    wrong = {names[index] for index in np.flatnonzero(off_m > MOST_DISAGREEMENT_M)}
    if not wrong:
        return []
    values = {"count": len(wrong), "name": names[off_m.argmax()], "metres": Figure(off_m.max(), round_up=True)}
    return [Note("ground_disagrees", values, warning=True)]


def _above_the_model_m(shapes: Geometries, stated_m: Floats, terrain: Terrain) -> Metres:
    """How far each stated elevation is above all the ground at its shape's vertices, or below it if negative.

    It is 0 if either is unknown.
    """
    is_given = ~np.isnan(stated_m)
    count = int(is_given.sum())
    lon_lat, shape = shapely.get_coordinates(shapes[is_given], return_index=True)
    lowest_m, highest_m = terrain.elevation_range_m(lon_lat[:, 0], lon_lat[:, 1], 0.0)
    nearest_m = np.clip(
        stated_m[is_given], group_min(shape, lowest_m, count), group_max(shape, highest_m, count, -np.inf)
    )
    rise_m = np.zeros(len(shapes))
    rise_m[is_given] = stated_m[is_given] - nearest_m
    return rise_m
