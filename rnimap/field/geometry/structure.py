"""The radiating structure of each antenna."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely import GeometryType

from rnimap.common.arrays import (
    Array,
    Indices,
    Metres,
    first_rows,
    group_max,
    group_min,
    offsets_of,
    rows_of,
)
from rnimap.field.geometry.bodies import Bodies
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import Heights, gap_m
from rnimap.field.geometry.pieces import Pieces, element_pieces
from rnimap.field.ground.under_antennas import ground_ranges_m, on_terrain
from rnimap.sites.inventory import Inventory
from rnimap.sites.structure.elements import Elements
from rnimap.sites.terrain.elevations import Terrain

_FLAT_WITHIN_DEG = 1.0
"""Wider in longitude, rings lie near a pole or across the antimeridian, and cannot be united as flat shapes."""


@dataclass(frozen=True)
class Structure:
    """Antennas with the same geometry share a shape. Pieces are sorted by shape, which is their `owner`, and role."""

    antenna_shape: Indices
    pieces: Pieces
    offsets: Indices
    discs: Discs

    @cached_property
    def bottom_m(self) -> Metres:
        """The lowest height of each shape; -inf if any is unknown."""
        lowest_m = np.fmax(self.pieces.top_m.min(axis=1) - self.pieces.depth_m - self.pieces.girth_m, -np.inf)
        return group_min(self.pieces.owner, lowest_m, len(self.discs))

    @cached_property
    def top_m(self) -> Metres:
        """The greatest height of each shape; inf if any is unknown."""
        highest_m = np.fmin(self.pieces.top_m.max(axis=1) + self.pieces.girth_m, np.inf)
        return group_max(self.pieces.owner, highest_m, len(self.discs), -np.inf)

    def gap_m(self, heights: Heights) -> Metres:
        """A lower bound on the vertical distance from each shape to these heights."""
        return gap_m(self.bottom_m, self.top_m, *heights)


def build_structure(inventory: Inventory, bodies: Bodies, in_plan: bool, terrain: Terrain | None) -> Structure:
    """`in_plan` lets shapes that differ only in height merge, for questions about any height."""
    elements = _with_sweeps_united(bodies.elements) if in_plan else bodies.elements
    pieces = element_pieces(elements)
    pieces = replace(pieces, girth_m=bodies.girth_m[pieces.owner], stated_m=ground_ranges_m(inventory)[pieces.owner])
    if terrain:
        pieces = on_terrain(pieces, elements, terrain)
    active = elements.radiating[inventory.link_element]
    element, antenna = inventory.link_element[active], inventory.link_antenna[active]
    element_key, antenna_key = np.zeros(len(inventory.elements), np.uint64), np.zeros(len(inventory), np.uint64)
    np.add.at(element_key, pieces.owner, _fingerprints(pieces, in_plan))
    np.add.at(antenna_key, antenna, element_key[element])
    shape, distinct = pd.factorize(antenna_key)

    links = np.flatnonzero(first_rows(shape, len(distinct))[shape[antenna]] == antenna)
    links = links[np.lexsort((inventory.elements.role[element[links]], shape[antenna[links]]))]
    link, rows = rows_of(offsets_of(pieces.owner, len(inventory.elements)), element[links])
    pieces = replace(pieces.take(rows), owner=shape[antenna[links]][link])
    corners = Discs(pieces.corners.reshape(-1, 3), np.repeat(pieces.girth_m, 3))
    discs = corners.enclosing(np.repeat(pieces.owner, 3), len(distinct))
    return Structure(shape, pieces, offsets_of(pieces.owner, len(distinct)), discs)


def _with_sweeps_united(elements: Elements) -> Elements:
    """In plan, the many layers of rings that a deck sweeps are a few rings. Those left over stop radiating."""
    swept = np.flatnonzero(elements.generated & (shapely.get_type_id(elements.geometry) == GeometryType.POLYGON))
    if len(swept) < 2:
        return elements
    geometry, radiating = elements.geometry.copy(), elements.radiating.copy()
    for record in np.unique(elements.record[swept]):
        rows = swept[elements.record[swept] == record]
        west, _, east, _ = shapely.total_bounds(geometry[rows])
        if east - west < _FLAT_WITHIN_DEG and shapely.is_valid(geometry[rows]).all():
            rings = shapely.get_parts(shapely.union_all(geometry[rows]))
            geometry[rows[: len(rings)]], radiating[rows[len(rings) :]] = rings, False
    return replace(elements, geometry=geometry, radiating=radiating)


def _fingerprints(pieces: Pieces, in_plan: bool) -> Array:
    columns = [pieces.corners.reshape(-1, 9), pieces.girth_m[:, None]] + [
        pieces.top_m,
        pieces.depth_m[:, None],
        pieces.stated_m,
    ] * (not in_plan)
    key = pieces.role.astype(np.uint64)
    for column in np.hstack(columns).view(np.uint64).T:
        key = (key ^ column) * np.uint64(0x9E3779B97F4A7C15)
        key ^= key >> np.uint64(29)
    return key
