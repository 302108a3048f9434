"""The ground under the antennas: what the input states, and standing the structure on a terrain model."""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Metres, first_rows, group_max, group_min, norm, spread
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.pieces import SEGMENT, Pieces, element_pieces
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import Elements, stated_ground_m
from rnimap.sites.terrain.elevations import Terrain

_STEP_M = 2.0
"""A wire is cut into stretches this long, each with its own ground. Any length is safe, and a shorter one tighter."""
_MOST_STEPS = 128
"""Enough for the longest piece, of 250 m."""


def element_sites(inventory: Inventory) -> Indices:
    antenna = inventory.link_antenna[first_rows(inventory.link_element, len(inventory.elements))]
    return np.asarray(inventory.antennas.site_index[antenna])


def ground_by_site_m(inventory: Inventory) -> Metres:
    """A row for each site: the least and greatest ground that its elements state. NaN if none does."""
    own_m = stated_ground_m(inventory.records, inventory.elements)
    is_given = ~np.isnan(own_m)
    site = element_sites(inventory)[is_given]
    count = len(inventory.site_ids)
    ends_m = np.stack([group_min(site, own_m[is_given], count), group_max(site, own_m[is_given], count, -np.inf)], 1)
    return np.where(np.isfinite(ends_m), ends_m, np.nan)


def ground_ranges_m(inventory: Inventory) -> Metres:
    """A row for each element: the least and greatest stated ground, its own or else its site's. NaN if none."""
    own_m = stated_ground_m(inventory.records, inventory.elements)[:, None]
    return np.where(np.isnan(own_m), ground_by_site_m(inventory)[element_sites(inventory)], own_m)


def on_terrain(pieces: Pieces, elements: Elements, terrain: Terrain) -> Pieces:
    """The pieces of these elements, cut short, with heights from sea level.

    A wire may be taut between its vertices or follow the ground, and a stated elevation may be right where the model
    is not. Each piece is drawn out in height to cover all three.
    """
    length_m = np.where(pieces.kind == SEGMENT, norm(pieces.corners[:, 1] - pieces.corners[:, 0]), 0)
    step_count = np.clip(np.ceil(length_m / _STEP_M), 1, _MOST_STEPS).astype(int)
    piece, step = spread(step_count)

    def cut(whole: Pieces) -> Pieces:
        return whole.between(piece, step / step_count[piece], (step + 1) / step_count[piece])

    short = cut(pieces)
    following_low_m, following_high_m = terrain.elevation_range_m(*_discs_round(short).as_circles())

    lon_lat, _, _, _ = elements.vertices()
    vertex_low_m, vertex_high_m = terrain.elevation_range_m(lon_lat[:, 0], lon_lat[:, 1], 0.0)
    low_chords = cut(_chords(elements, vertex_low_m))
    high_chords = cut(_chords(elements, vertex_high_m))
    taut_low_m = np.fmax(low_chords.top_m.min(axis=1) - low_chords.depth_m, -np.inf)  # NaN becomes -inf
    taut_high_m = np.fmin(high_chords.top_m.max(axis=1), np.inf)

    stated_low_m, stated_high_m = short.stated_m.T
    low_m = np.fmin.reduce([following_low_m, taut_low_m, stated_low_m])
    high_m = np.fmax.reduce([following_high_m, taut_high_m, stated_high_m])
    return short.lifted(np.stack([low_m, high_m], axis=1))


def _discs_round(pieces: Pieces) -> Discs:
    is_segment = pieces.kind[:, None] == SEGMENT
    centre = np.where(is_segment, pieces.corners[:, :2].mean(axis=1), pieces.corners.mean(axis=1))
    return Discs(centre, norm(pieces.corners - centre[:, None]).max(axis=1))


def _chords(elements: Elements, elevation_m: Metres) -> Pieces:
    """The pieces of the elements, laid straight from the ground at one vertex to the next. NaN for unknown ground."""
    z_m = np.where(np.isinf(elevation_m), np.nan, elevation_m)
    xyz = np.column_stack([shapely.get_coordinates(elements.geometry), z_m])
    geometry = shapely.set_coordinates(shapely.force_3d(elements.geometry), xyz)
    unknown_m = np.full(len(elements), np.nan)
    return element_pieces(replace(elements, geometry=geometry, base_m=unknown_m, top_m=unknown_m))
