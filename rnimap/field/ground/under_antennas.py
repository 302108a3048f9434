"""The ground under the antennas: what the input states, and standing the structure on a terrain model."""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Metres, first_rows, group_max, group_min, norm, spread
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.pieces import SEGMENT, Pieces, element_pieces
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import Elements, stated_ground_m
from rnimap.sites.terrain.elevations import Terrain

_STEP_M, _MOST_STEPS = 2.0, 128


def ground_ranges_m(inventory: Inventory) -> Metres:
    """The least and greatest stated ground under each element: its own, or else its site's. NaN if none."""
    elements, sites = inventory.elements, len(inventory.site_ids)
    own_m = stated_ground_m(inventory.records, elements)
    site = inventory.antennas.site_index[inventory.link_antenna[first_rows(inventory.link_element, len(elements))]]
    given = ~np.isnan(own_m)
    on_site_m = np.stack(
        [group_min(site[given], own_m[given], sites), group_max(site[given], own_m[given], sites, -np.inf)], 1
    )
    return np.where(given[:, None], own_m[:, None], np.where(np.isfinite(on_site_m), on_site_m, np.nan)[site])


def on_terrain(pieces: Pieces, elements: Elements, terrain: Terrain) -> Pieces:
    """The pieces of these elements, with heights from sea level.

    A wire may be taut between its vertices or follow the ground, and a stated elevation may be right where the model
    is not. Each piece is drawn out to cover all of these.
    """
    lon_lat, _, _, _ = elements.vertices()
    taut = [_between_vertices(elements, each) for each in terrain.elevation_range_m(lon_lat[:, 0], lon_lat[:, 1], 0.0)]
    length_m = norm(pieces.corners[:, 1] - pieces.corners[:, 0]) * (pieces.kind == SEGMENT)
    count = np.clip(np.ceil(length_m / _STEP_M), 1, _MOST_STEPS).astype(int)
    row, rank = spread(count)
    short, lowest, highest = (each.between(row, rank / count[row], (rank + 1) / count[row]) for each in (pieces, *taut))

    centre = np.where(short.kind[:, None] == SEGMENT, short.corners[:, :2].mean(axis=1), short.corners.mean(axis=1))
    radius_m = norm(short.corners - centre[:, None]).max(axis=1)
    low_m, high_m = terrain.elevation_range_m(*Discs(centre, radius_m).as_circles())
    low_m = np.fmin(
        np.minimum(low_m, np.fmax(lowest.top_m.min(axis=1) - lowest.depth_m, -np.inf)), short.stated_m[:, 0]
    )
    high_m = np.fmax(np.maximum(high_m, np.fmin(highest.top_m.max(axis=1), np.inf)), short.stated_m[:, 1])
    return short.lifted(np.stack([low_m, high_m], axis=1))


def _between_vertices(elements: Elements, elevation_m: Metres) -> Pieces:
    """The same pieces, with these elevations of the vertices as their heights. NaN where there is no data."""
    xyz = np.column_stack(
        [shapely.get_coordinates(elements.geometry), np.where(np.isinf(elevation_m), np.nan, elevation_m)]
    )
    geometry, unknown = (
        shapely.set_coordinates(shapely.force_3d(elements.geometry), xyz),
        np.full(len(elements), np.nan),
    )
    return element_pieces(replace(elements, geometry=geometry, base_m=unknown, top_m=unknown))
