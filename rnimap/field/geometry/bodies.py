"""How large each antenna is. One that is drawn as a point fills its `size_m`."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Indices, Mask, Metres, group_any, group_max, group_min
from rnimap.common.geodesy import to_earth
from rnimap.field.geometry.discs import Discs
from rnimap.physics.formula import LIGHT_SPEED_M_MHZ
from rnimap.physics.nearfield import wavelengths_m
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import GROUNDED_BELOW_MHZ, MAST, RADIATOR, Elements

COLUMN_BEAM_RATIO = 2.0
"""A beam at least this many times wider than it is tall comes from an upright column."""
_SIZE_ROUNDING = 1.05
"""A mast's stated size may exceed its height by this much, through rounding alone."""


@dataclass(frozen=True)
class Bodies:
    elements: Elements
    """The inventory's elements. A point that stands for a column is stretched up and down to its size."""
    girth_m: Metres
    """By element: the radius of the ball round it. All the arrays below are by antenna."""
    is_column: Mask
    across_m: Metres
    tall_m: Metres
    """The extents of its radiators, on the map and upright. Its masts stand in where it has none."""

    @property
    def size_m(self) -> Metres:
        return np.maximum(self.across_m, self.tall_m)


def has_radiating(inventory: Inventory, elements: Mask) -> Mask:
    """True for each antenna in which one of these elements radiates."""
    is_chosen = (elements & inventory.elements.radiating)[inventory.link_element]
    return group_any(inventory.link_antenna, is_chosen, len(inventory))


def beamwidths_deg(inventory: Inventory) -> tuple[Floats, Floats]:
    """Horizontal and vertical, from the pattern file where there is one. NaN if unknown."""
    antennas = inventory.antennas
    across_deg, upright_deg = antennas.beamwidth_deg.copy(), antennas.vertical_beamwidth_deg.copy()
    for path, file in inventory.patterns.items():
        users = antennas.pattern == path
        across_deg[users] = file.horizontal.beamwidth_deg(within_deg=180)
        upright_deg[users] = file.vertical.beamwidth_deg(within_deg=90)
    return across_deg, upright_deg


def bodies_of(inventory: Inventory) -> Bodies:
    antennas, elements = inventory.antennas, inventory.elements
    across_deg, upright_deg = beamwidths_deg(inventory)
    is_column = (antennas.antenna_kind == "panel") | (across_deg >= COLUMN_BEAM_RATIO * upright_deg)
    is_column &= antennas.antenna_kind != "dish"

    owner = inventory.record_owner[elements.record]
    half_m = np.where(_stands_for_a_body(inventory, owner), antennas.size_m[owner] / 2, 0)
    rise_m = np.where(is_column[owner], half_m, 0)
    girth_m = np.where(is_column[owner], 0, half_m)
    filled = replace(elements, base_m=elements.base_m - rise_m, top_m=elements.top_m + rise_m)
    across_m, tall_m = _drawn_extents_m(inventory, owner)
    stated_m = np.nan_to_num(antennas.size_m)
    return Bodies(
        elements=filled,
        girth_m=girth_m,
        is_column=is_column,
        across_m=np.where(is_column, across_m, np.maximum(across_m, stated_m)),
        tall_m=np.maximum(tall_m, stated_m),
    )


def _is_speck(elements: Elements) -> Mask:
    """True for a point that fills no range of heights."""
    return np.asarray((shapely.get_dimensions(elements.geometry) == 0) & ~(elements.top_m > elements.base_m))


def _stands_for_a_body(inventory: Inventory, owner: Indices) -> Mask:
    """True for a radiator that is a mere point, in an antenna that has a size and no radiator with an extent."""
    elements, antennas = inventory.elements, inventory.antennas
    is_radiator = (elements.role == RADIATOR) & elements.radiating & (owner >= 0) & (antennas.size_m[owner] > 0)
    if not is_radiator.any():
        return np.asarray(is_radiator)
    # A low-frequency point was taken for a mast, down to the ground. If its size is more than its height, it is
    # rather a level wire at that height, and needs its ball too.
    is_low = wavelengths_m(inventory.spectra)[1][antennas.spectrum] > LIGHT_SPEED_M_MHZ / GROUNDED_BELOW_MHZ
    outgrows = is_low[owner] & (elements.base_m == 0) & (antennas.size_m[owner] > _SIZE_ROUNDING * elements.top_m)
    is_point = _is_speck(elements) | (outgrows & (shapely.get_dimensions(elements.geometry) == 0))
    is_drawn = group_any(owner, is_radiator & ~is_point, len(inventory))
    return np.asarray(is_radiator & ~is_drawn[owner])


def _drawn_extents_m(inventory: Inventory, owner: Indices) -> tuple[Metres, Metres]:
    elements, count = inventory.elements, len(inventory)
    is_own = elements.radiating & (owner >= 0)
    radiators = np.bincount(owner[is_own & (elements.role == RADIATOR)], minlength=count)[owner]
    counted = is_own & np.where(radiators > 0, elements.role == RADIATOR, elements.role == MAST)
    # A lone speck has no extent, and leaving it out keeps a large register quick.
    counted &= ~_is_speck(elements) | (radiators > 1)
    return extents_m(elements.take(counted), owner[counted], count)


def extents_m(elements: Elements, owner: Indices, count: int) -> tuple[Metres, Metres]:
    """The size of each of `count` antennas' elements, on the map and upright. It is 0 for one that has none."""
    lon_lat, base_m, top_m, element = elements.vertices()
    sized, antenna = np.unique(owner[element], return_inverse=True)
    across_m, tall_m = np.zeros((2, count))
    across_m[sized] = 2 * Discs(to_earth(*lon_lat.T), np.zeros(len(antenna))).enclosing(antenna, len(sized)).radius_m
    highest_m = group_max(antenna, np.nan_to_num(top_m), len(sized))
    lowest_m = group_min(antenna, np.nan_to_num(base_m, nan=np.inf), len(sized))
    tall_m[sized] = np.maximum(highest_m - lowest_m, 0)
    return across_m, tall_m
