"""The radiating structure of each antenna, as pieces.

All the pieces of one antenna make its shape. Many antennas have the same geometry, as the bands of one panel do. They
share one shape, which is found by hashing the pieces.
"""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import pandas as pd
import shapely
from shapely import GeometryType

from rnimap.common.arrays import (
    Array,
    Columns,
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
"""Rings that span more longitude lie near a pole or across the antimeridian, and cannot be united as flat shapes."""
_HASH_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)
"""2⁶⁴ over the golden ratio, the usual multiplier of Fibonacci hashing. It carries each bit into the higher ones."""
_HASH_SHIFT = np.uint64(29)
"""A shift by about half the word carries the higher bits back down."""


@dataclass(frozen=True)
class Structure:
    """The shapes of all the antennas."""

    antenna_shape: Indices
    """The shape of each antenna."""
    pieces: Pieces
    """Sorted by shape, which is their `owner`, and then by role."""
    offsets: Indices
    """Where each shape's run of pieces starts, and where the last one ends."""
    discs: Discs
    """A disc round each shape."""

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
    """With `in_plan`, shapes that differ only in height are one. Such a structure serves only for plan footprints."""
    elements = _with_sweeps_united(bodies.elements) if in_plan else bodies.elements
    pieces = element_pieces(elements)
    pieces = replace(pieces, girth_m=bodies.girth_m[pieces.owner], stated_m=ground_ranges_m(inventory)[pieces.owner])
    if terrain:
        pieces = on_terrain(pieces, elements, terrain)

    is_radiating = elements.radiating[inventory.link_element]
    links = _Links(inventory.link_antenna, inventory.link_element).take(is_radiating)
    antenna_shape, shapes = _number_shapes(inventory, pieces, links, in_plan)
    pieces = _pieces_by_shape(inventory, pieces, links, antenna_shape, shapes)
    corners = Discs(pieces.corners.reshape(-1, 3), np.repeat(pieces.girth_m, 3))
    discs = corners.enclosing(np.repeat(pieces.owner, 3), shapes)
    return Structure(antenna_shape, pieces, offsets_of(pieces.owner, shapes), discs)


@dataclass(frozen=True)
class _Links(Columns):
    """Pairs of an antenna and an element that it radiates from."""

    antenna: Indices
    element: Indices


def _number_shapes(inventory: Inventory, pieces: Pieces, links: _Links, in_plan: bool) -> tuple[Indices, int]:
    """Each antenna's shape, and the number of shapes. Hashes are added up, so the order of pieces does not matter."""
    element_hash = np.zeros(len(inventory.elements), np.uint64)
    np.add.at(element_hash, pieces.owner, _hashes(pieces, in_plan))
    antenna_hash = np.zeros(len(inventory), np.uint64)
    np.add.at(antenna_hash, links.antenna, element_hash[links.element])
    antenna_shape, distinct = pd.factorize(antenna_hash)
    return antenna_shape, len(distinct)


def _pieces_by_shape(
    inventory: Inventory, pieces: Pieces, links: _Links, antenna_shape: Indices, shapes: int
) -> Pieces:
    """From pieces owned by elements, those of the first antenna of each shape, now owned by that shape."""
    first_antenna = first_rows(antenna_shape, shapes)
    links = links.take(first_antenna[antenna_shape[links.antenna]] == links.antenna)
    links = links.take(np.lexsort((inventory.elements.role[links.element], antenna_shape[links.antenna])))
    link, rows = rows_of(offsets_of(pieces.owner, len(inventory.elements)), links.element)
    return replace(pieces.take(rows), owner=antenna_shape[links.antenna][link])


def _with_sweeps_united(elements: Elements) -> Elements:
    """Simplify, for a plan footprint, the antennas whose NEC deck has no azimuth.

    Such a deck is swept all round, which gives a ring at each of many heights. On the map these overlap, so their
    union is a few polygons. Those take the first of the record's rows, and the rows left over stop radiating.
    """
    swept = np.flatnonzero(elements.generated & (shapely.get_type_id(elements.geometry) == GeometryType.POLYGON))
    if len(swept) < 2:
        return elements
    geometry = elements.geometry.copy()
    radiating = elements.radiating.copy()
    for record in np.unique(elements.record[swept]):
        rows = swept[elements.record[swept] == record]
        west, _, east, _ = shapely.total_bounds(geometry[rows])
        if east - west < _FLAT_WITHIN_DEG and shapely.is_valid(geometry[rows]).all():
            rings = shapely.get_parts(shapely.union_all(geometry[rows]))
            geometry[rows[: len(rings)]] = rings
            radiating[rows[len(rings) :]] = False
    return replace(elements, geometry=geometry, radiating=radiating)


def _hashes(pieces: Pieces, in_plan: bool) -> Array:
    """A 64-bit hash of each piece's role and geometry."""
    columns = [pieces.corners.reshape(-1, 9), pieces.girth_m[:, None]]
    if not in_plan:
        columns += [pieces.top_m, pieces.depth_m[:, None], pieces.stated_m]
    hashed = pieces.role.astype(np.uint64)
    for bits in np.hstack(columns).view(np.uint64).T:
        hashed = (hashed ^ bits) * _HASH_MULTIPLIER
        hashed ^= hashed >> _HASH_SHIFT
    return hashed
