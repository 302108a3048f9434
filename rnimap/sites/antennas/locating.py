"""The one point that stands for each antenna on a map."""

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres, first_rows, group_max, group_sum, norm
from rnimap.common.geodesy import on_surface, to_earth, to_lon_lat
from rnimap.common.language import say
from rnimap.sites.records import Records
from rnimap.sites.structure.elements import Elements

MOST_ANTENNA_RADIUS_M = 500_000.0
"""No antenna is this large: its elements share an id by mistake, or one has a wrong position."""


def locate_antennas(
    records: Records,
    main_record: Indices,
    elements: Elements,
    link_element: Indices,
    link_antenna: Indices,
    deck_origins: tuple[Floats, Floats],
) -> tuple[Floats, Floats]:
    """The longitude and latitude of each antenna's deck, or else of the middle of its main element.

    An antenna that is spread too widely, or that has no radiating element, is refused.
    """
    count = len(main_record)
    centres, positions, radius_m = _middles(elements)
    main_element = first_rows(elements.record, len(records))[main_record]
    is_drawn = main_element >= 0  # the others were refused already, and get the last row's placeholder
    lon, lat = np.append(positions, [[0.0, 0.0]], axis=0)[main_element].T
    has_deck = np.isfinite(deck_origins[0])
    lon = np.where(has_deck, deck_origins[0], lon)
    lat = np.where(has_deck, deck_origins[1], lat)

    reach_m = norm(centres[link_element] - to_earth(lon, lat)[link_antenna]) + radius_m[link_element]
    too_wide = is_drawn & (group_max(link_antenna, reach_m, count) > MOST_ANTENNA_RADIUS_M)
    records.refuse(main_record[too_wide], "geometry", say("sites.too_wide", most=round(MOST_ANTENNA_RADIUS_M / 1000)))
    radiating_count = np.bincount(link_antenna[elements.radiating[link_element]], minlength=count)
    records.refuse(main_record[is_drawn & (radiating_count == 0)], "radiating", say("sites.all_passive"))
    return lon, lat


def _middles(elements: Elements) -> tuple[Floats, Floats, Metres]:
    """The mean of each element's vertices, from the Earth's centre and in degrees, and its farthest vertex from it."""
    lon_lat, _, _, element = elements.vertices()
    earth = to_earth(*lon_lat.T)
    vertex_counts = np.bincount(element, minlength=len(elements))
    centres = np.stack([group_sum(element, axis, len(elements)) for axis in earth.T], axis=1) / vertex_counts[:, None]
    positions = to_lon_lat(on_surface(centres))
    is_point = vertex_counts == 1
    positions[is_point] = lon_lat[is_point[element]]  # exactly as the file has it
    return centres, positions, group_max(element, norm(earth - centres[element]), len(elements))
