"""How long each antenna's wire is, and how it is fed: what tells whether it is short for its band."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.sparse import coo_array

from rnimap.common.arrays import (
    Columns,
    Indices,
    Mask,
    Metres,
    Texts,
    group_any,
    group_max,
    group_min,
    group_sum,
    norm,
    offsets_of,
)
from rnimap.common.geodesy import to_earth
from rnimap.field.geometry.bodies import extents_m
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import MAST, RADIAL, RADIATOR, Elements

ON_THE_GROUND_M = 0.3
"""A foot this low stands on its insulator, over earth or buried radials."""
JOINED_M = 0.5
"""Ends this close are joined, or face each other across the feed."""
MOST_LENGTH_PER_SPAN = np.sqrt(2)
"""That of a wire bent at a right angle. One that is folded further radiates like a shorter one."""


@dataclass(frozen=True)
class Wires(Columns):
    """By antenna."""

    length_m: Metres
    """From tip to tip, with the image in the ground or the radial that completes a monopole. NaN if none is drawn."""
    lowest_m: Metres
    """The height of its lowest end. Infinite if that is unknown."""
    feed: Texts
    is_monopole: Mask
    """It is fed at its foot, against the ground or against radials."""
    lacks_radials: Mask
    """It is a vertical that is fed above the ground, and has none drawn."""


@dataclass(frozen=True)
class _Conductors(Columns):
    """Elements as wires. Positions are three coordinates on the Earth, and the height."""

    antenna: Indices
    length_m: Metres
    first_m: Metres
    last_m: Metres
    foot_m: Metres
    """The height of the lower end; NaN if unknown."""
    is_upright: Mask


def wires_of(inventory: Inventory, may_be_wire: Mask) -> Wires:
    """The wires of the antennas that have a feed, or that may be wires. The others get none."""
    count, elements = len(inventory), inventory.elements
    owner = inventory.record_owner[elements.record]
    is_own = elements.radiating & (owner >= 0)
    feeds = inventory.records["feed"][elements.record]
    is_fed = is_own & ~elements.generated & pd.notna(feeds)
    feed = np.full(count, None, dtype=object)
    feed[owner[is_fed]] = feeds[is_fed]
    is_own &= (may_be_wire | pd.notna(feed))[owner]

    # A mast that holds up a radiator is no part of the wire, unless it is fed.
    is_radiator = is_own & (elements.role == RADIATOR)
    is_lone_mast = is_own & (elements.role == MAST) & ~group_any(owner, is_radiator, count)[owner]
    is_wire = is_radiator | is_lone_mast | is_fed
    if not is_wire.any():
        return Wires(np.full(count, np.nan), np.full(count, np.inf), feed, np.zeros(count, bool), np.zeros(count, bool))
    wires = _conductors(elements.take(is_wire), owner[is_wire])
    across_m, tall_m = extents_m(elements.take(is_wire), owner[is_wire], count)
    own_m = np.minimum(_longest_paths_m(wires, count), MOST_LENGTH_PER_SPAN * np.hypot(across_m, tall_m))

    is_vertical = (tall_m > 0) & (across_m <= JOINED_M)
    may_be_fed_at_foot = (feed == "base") | (pd.isna(feed) & is_vertical)
    lowest_m = group_min(wires.antenna, np.nan_to_num(wires.foot_m, nan=np.inf), count)
    is_grounded = lowest_m <= ON_THE_GROUND_M
    is_radial = is_own & (elements.role == RADIAL) & ~is_fed
    radials = _conductors(elements.take(is_radial), owner[is_radial])
    radial_m = group_max(radials.antenna, radials.length_m, count)
    # The image of a level stretch cancels it, so the ground adds only the wire's height.
    has_image = is_grounded & (may_be_fed_at_foot | (feed == "end"))
    lacks_radials = is_vertical & may_be_fed_at_foot & ~is_grounded & (radial_m == 0)
    other_half_m = np.select([has_image, lacks_radials], [tall_m, own_m], np.minimum(radial_m, own_m))
    return Wires(
        length_m=np.where(own_m > 0, own_m + other_half_m, np.nan),
        lowest_m=lowest_m,
        feed=feed,
        is_monopole=may_be_fed_at_foot & (is_grounded | is_vertical),
        lacks_radials=lacks_radials,
    )


def _conductors(elements: Elements, antenna: Indices) -> _Conductors:
    """A point runs from its base to its top. A line of unknown height counts by its length on the map."""
    lon_lat, base_m, top_m, element = elements.vertices()
    position_m = np.column_stack([to_earth(*lon_lat.T), np.nan_to_num(top_m)])
    step_m = np.where(element[1:] == element[:-1], norm(np.diff(position_m, axis=0)), 0)
    offsets = offsets_of(element, len(elements))
    first, last = offsets[:-1], offsets[1:] - 1
    first_m, last_m = position_m[first], position_m[last]
    is_upright = first == last
    first_m[is_upright, 3] = np.nan_to_num(base_m[first[is_upright]])
    length_m = np.where(is_upright, norm(last_m - first_m), group_sum(element[1:], step_m, len(elements)))
    return _Conductors(antenna, length_m, first_m, last_m, np.minimum(base_m[first], base_m[last]), is_upright)


def _longest_paths_m(wires: _Conductors, count: int) -> Metres:
    """For each antenna, the longest way from tip to tip along conductors that join end to end.

    So the arms of a dipole add up, but those of a fan of dipoles or the elements of a Yagi do not. The farthest end
    from any end is a tip, and the farthest from that one is the other tip.
    """
    from scipy.sparse.csgraph import connected_components, dijkstra  # slow to import, and most runs have no wire
    from scipy.spatial import KDTree

    ends_m = np.concatenate([wires.first_m, wires.last_m])
    end_antenna = np.tile(wires.antenna, 2)
    apart_by_antenna_m = np.column_stack([ends_m, end_antenna * 2 * JOINED_M])
    joints = KDTree(apart_by_antenna_m).query_pairs(JOINED_M, output_type="ndarray")
    joints = joints[joints[:, 1] - joints[:, 0] != len(wires)]  # a conductor's own two ends have their edge already
    first = np.arange(len(wires))
    pairs = np.concatenate([np.column_stack([first, first + len(wires)]), joints])
    lengths_m = np.append(wires.length_m, norm(ends_m[joints[:, 0]] - ends_m[joints[:, 1]]))
    # The tiny addition keeps an edge of no length in the sparse graph.
    graph = coo_array((lengths_m + 1e-9, pairs.T.astype(np.int32)), shape=(len(ends_m), len(ends_m))).tocsr()
    networks, network = connected_components(graph, directed=False)
    path_m = np.zeros(len(ends_m))
    for _ in range(2):
        farthest = np.lexsort((path_m, network))[offsets_of(network, networks)[1:] - 1]
        path_m = dijkstra(graph, directed=False, indices=farthest, min_only=True)
    # A loop was measured all the way round, but no two of its points are more than half of that apart.
    is_loop = ~wires.is_upright & (norm(wires.last_m - wires.first_m) <= JOINED_M) & (wires.length_m > 2 * JOINED_M)
    half_loop_m = np.where(is_loop, wires.length_m / 2, 0)
    paths_m = group_max(end_antenna, path_m, count) - group_max(wires.antenna, half_loop_m, count)
    return np.asarray(np.round(paths_m, 6))
