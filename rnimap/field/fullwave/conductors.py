"""An antenna's drawn elements as conductors for a NEC model."""

import numpy as np
import shapely

from rnimap.common.arrays import Metres, norm
from rnimap.common.errors import InputError
from rnimap.common.geodesy import Frames, to_earth
from rnimap.common.language import say
from rnimap.nec.drawn import JUNCTION_M, Conductor
from rnimap.nec.wire_model import TOUCHING_M
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import GUY, ROLES

# Thin conductors have the stronger near field, so these are the doubtful end of what is built.
WIRE_DIAMETER_M = 0.002
MAST_DIAMETER_PER_HEIGHT = 0.001
MOST_VERTICES = 2000
"""Each makes a segment at least, and the solver takes 3,000."""
_GUY_MEETS_MAST_M = 1.0
"""A guy that is drawn to end this near a mast is attached to it."""


def drawn_conductors(inventory: Inventory, antenna: int, frame: Frames) -> tuple[list[Conductor], bool]:
    """The conductors in the frame, and whether a diameter had to be assumed."""
    elements = inventory.elements.take(inventory.link_element[inventory.link_antenna == antenna])
    elements = elements.take(elements.radiating)
    lon_lat, base_m, top_m, owner = elements.vertices()
    if len(owner) > MOST_VERTICES:
        raise InputError(say("drawn_model.too_many_vertices", most=MOST_VERTICES))
    xy = frame.flatten(to_earth(*lon_lat.T))
    is_point = np.bincount(owner)[owner] == 1
    masts = np.column_stack([xy, top_m])[is_point]
    feeds, diameters_m = (inventory.records[name][elements.record] for name in ("feed", "diameter_m"))
    conductors = []
    assumed = False
    for index, geometry in enumerate(elements.geometry):
        own = owner == index
        is_upright = own.sum() == 1
        role = ROLES[elements.role[index]]
        is_made_guy = elements.generated[index] and elements.role[index] == GUY
        feed, diameter_m = (None, np.nan) if is_made_guy else (feeds[index], diameters_m[index])
        if role == "radial" and not feed and not top_m[own].max() > TOUCHING_M:
            continue  # the modelled ground stands for radials that lie on it
        points = np.column_stack([xy[own], top_m[own]])
        if is_upright:
            points = np.vstack([[*xy[own][0], base_m[own][0]], points])
        elif role == "guy":
            points = _guy(points, masts, has_slope=geometry.has_z)
        elif (base_m[own] < top_m[own]).any() or shapely.get_num_interior_rings(geometry):
            raise InputError(say("drawn_model.no_wire"))
        if np.isnan(points).any():
            raise InputError(say("drawn_model.no_height"))
        mast_diameter_m = MAST_DIAMETER_PER_HEIGHT * np.ptp(points[:, 2]) if is_upright else 0.0
        usual_m = max(WIRE_DIAMETER_M, mast_diameter_m)
        assumed |= bool(feed and np.isnan(diameter_m))
        conductors.append(Conductor(points, float(np.nan_to_num(diameter_m, nan=usual_m)) / 2, role, feed))
    if len([each for each in conductors if each.feed]) != 1:
        raise InputError(say("drawn_model.one_feed"))
    return conductors, assumed


def _guy(points: Metres, masts: Metres, has_slope: bool) -> Metres:
    """The guy from its mast downward. With no slope given, it runs from its height, or the top, to the ground."""
    apart_m = norm(points[[0, -1], None, :2] - masts[:, :2])
    if not apart_m.size or apart_m.min() > _GUY_MEETS_MAST_M:
        if not has_slope:
            raise InputError(say("drawn_model.loose_guy"))
        return points if points[0, 2] >= points[-1, 2] else points[::-1]
    end, mast = np.unravel_index(apart_m.argmin(), apart_m.shape)
    starts_at_mast = end == 0
    points = (points if starts_at_mast else points[::-1]).copy()
    points[0, :2] = masts[mast, :2]
    if not has_slope:
        along_m = np.append(0, np.cumsum(norm(np.diff(points[:, :2], axis=0))))
        points[:, 2] = np.fmin(points[0, 2], masts[mast, 2]) * (1 - along_m / max(along_m[-1], JUNCTION_M))
    return points
