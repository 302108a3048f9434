"""How far drawn zones reach from the structures of their sites, in plan.

The distance to one piece is convex, so over an edge or a triangle it is greatest at a corner. The least of those
greatest distances bounds the distance to the whole structure. Halving whatever has a loose bound tightens it.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely

from rnimap.common.arrays import (
    Geometries,
    Indices,
    Metres,
    batches,
    first_rows,
    group_max,
    norm,
    number_rows,
    offsets_of,
    rows_of,
)
from rnimap.common.geodesy import GEOD, Frames, to_earth
from rnimap.common.parallel import in_threads
from rnimap.field.geometry.pieces import POINT, TRIANGLE
from rnimap.field.geometry.segments import squared_distance_to_segment_m2
from rnimap.field.geometry.structure import Structure
from rnimap.zones.drawing import Zones
from rnimap.zones.polygons import CONVERSION_ERROR_M, flatten_rings, polygon_parts, repaired

_TOLERANCE = 1.002
_MOST_HALVINGS = 30
_LONG_RUN = 64
_CROWD = 8
"""A part with more sites than this is measured to its convex hull, which has few corners and holds it."""
_VERTICES_AT_ONCE, _DISTANCES_AT_ONCE = 60_000, 200_000


def site_reaches_m(zones: Zones, structure: Structure, antenna_site: Indices, sites: Indices) -> Metres:
    """For each of these sorted sites, the farthest point of any part that it takes part in; 0 if there is none."""
    own = np.flatnonzero(np.isin(antenna_site, sites))
    own = own[first_rows(*number_rows(antenna_site[own], structure.antenna_shape[own]))]
    own = own[np.argsort(antenna_site[own], kind="stable")]
    antenna, piece = rows_of(structure.offsets, structure.antenna_shape[own])
    offsets = offsets_of(np.searchsorted(sites, antenna_site[own])[antenna], len(sites))

    wanted = np.isin(zones.pair_site, sites)
    part, site = zones.pair_part[wanted], np.searchsorted(sites, zones.pair_site[wanted])
    is_crowded = np.bincount(zones.pair_part, minlength=len(zones.geometry)) > _CROWD
    vertices = shapely.get_num_coordinates(zones.geometry[part])

    def measure(rows: slice) -> Metres:
        parts, position = np.unique(part[rows], return_inverse=True)
        frames, flat = _in_own_frames(zones.geometry[parts])
        flat[is_crowded[parts]] = shapely.convex_hull(flat[is_crowded[parts]])
        pair, row = rows_of(offsets, site[rows])
        pieces = structure.pieces.take(piece[row])
        corners = frames.take(position[pair][:, None]).flatten(pieces.corners)
        return _farthest_m(flat[position], _Metal(corners, pieces.kind, offsets_of(pair, len(position))))

    costs = np.where(is_crowded[part], np.minimum(vertices, 200), vertices)
    reach_m = np.concatenate([np.empty(0), *in_threads(measure, batches(costs, _VERTICES_AT_ONCE))])
    # A flat frame shortens distances a little.
    return group_max(site, reach_m * (1 + (2 * reach_m / GEOD.a) ** 2) + CONVERSION_ERROR_M, len(sites))


def _in_own_frames(geometry: Geometries) -> tuple[Frames, Geometries]:
    lon_lat, owner = shapely.get_coordinates(geometry, return_index=True)
    earth = to_earth(*lon_lat.T)
    frames = Frames.at(earth[first_rows(owner, len(geometry))])
    return frames, shapely.set_coordinates(geometry.copy(), frames.take(owner).flatten(earth))


@dataclass(frozen=True)
class _Metal:
    """A run of flat pieces for each area that is measured."""

    corners: Metres
    kind: Indices
    offsets: Indices

    def bracket_m(self, shapes: Metres, area: Indices) -> tuple[Metres, Metres]:
        """Bounds on the greatest distance over each shape, which is given by its corners."""
        low_m, high_m, counts = np.zeros(len(area)), np.zeros(len(area)), np.diff(self.offsets)[area]
        short = np.flatnonzero(counts <= _LONG_RUN)
        for rows in (short[each] for each in batches(counts[short], _DISTANCES_AT_ONCE)):
            low_m[rows], high_m[rows] = self._bracket_by_m(shapes[rows], *rows_of(self.offsets, area[rows]))
        for each, tree in self._trees.items():
            if not len(rows := np.flatnonzero(area == each)):
                continue
            spots = shapes[rows].reshape(-1, 2)
            spot, count = number_rows(*spots.T)  # neighbours share their corners
            _, piece = tree.query_nearest(shapely.points(spots[first_rows(spot, count)]), all_matches=False)
            shape = np.arange(len(spots)) // shapes.shape[1]
            low_m[rows], high_m[rows] = self._bracket_by_m(shapes[rows], shape, self.offsets[each] + piece[spot])
        return low_m, high_m

    def _bracket_by_m(self, shapes: Metres, shape: Indices, piece: Indices) -> tuple[Metres, Metres]:
        """From pairs of a shape and a piece, which must include the nearest piece to each corner."""
        distance_m, starts = (
            _distances_m(shapes[shape], self.corners[piece], self.kind[piece]),
            offsets_of(shape, len(shapes))[:-1],
        )
        return np.minimum.reduceat(distance_m, starts).max(axis=1), np.minimum.reduceat(distance_m.max(axis=1), starts)

    @cached_property
    def _trees(self) -> dict[int, shapely.STRtree]:
        """Of the pieces of each long run, where trying them all would take the square of its length."""
        long = np.flatnonzero(np.diff(self.offsets) > _LONG_RUN).tolist()
        runs = {each: self.corners[self.offsets[each] : self.offsets[each + 1]] for each in long}
        return {each: shapely.STRtree(shapely.convex_hull(shapely.linestrings(run))) for each, run in runs.items()}

    def farthest_m(self, shapes: Metres, area: Indices, known_m: Metres) -> Metres:
        """An upper bound for each area, which is no less than `known_m`."""
        found_m = bound_m = known_m
        for halvings_left in reversed(range(_MOST_HALVINGS)):
            low_m, high_m = self.bracket_m(shapes, area)
            found_m = np.maximum(found_m, group_max(area, low_m, len(known_m)))
            is_loose = (high_m > found_m[area] * _TOLERANCE) & bool(halvings_left)
            bound_m = np.maximum(bound_m, group_max(area[~is_loose], high_m[~is_loose], len(known_m)))
            if not is_loose.any():
                break
            shapes, area = _halved(shapes[is_loose]), np.tile(area[is_loose], 2)
        return bound_m

    @property
    def span_m(self) -> Metres:
        """The diagonal of the box round each run."""
        starts = self.offsets[:-1]
        low, high = self.corners.min(axis=1), self.corners.max(axis=1)
        return norm(np.maximum.reduceat(high, starts) - np.minimum.reduceat(low, starts))


def _farthest_m(areas: Geometries, metal: _Metal) -> Metres:
    polygons, polygon_area = polygon_parts(areas)
    xy, ring, ring_polygon = flatten_rings(polygons)
    area, is_several = polygon_area[ring_polygon[ring]], np.diff(metal.offsets) > 1
    corner = np.flatnonzero(~is_several[area])
    reach_m = metal.farthest_m(xy[corner, None], area[corner], np.zeros(len(areas)))
    edge = np.flatnonzero(is_several[area[1:]] & (ring[1:] == ring[:-1]))
    reach_m = metal.farthest_m(xy[edge[:, None] + (0, 1)], area[edge], reach_m)
    # Among antennas that stand far apart, the farthest point may be in a gap that the zone fills.
    wide = np.flatnonzero(is_several & (metal.span_m / 2 > reach_m))
    if not len(wide):
        return reach_m
    # Beyond the structure's hull, the distance only grows towards the edge.
    hull, piece = rows_of(metal.offsets, wide)
    hulls = shapely.convex_hull(shapely.linestrings(metal.corners[piece].reshape(-1, 2), indices=hull.repeat(3)))
    gaps, gap_area = polygon_parts(shapely.intersection(repaired(areas[wide]), hulls))
    filled = shapely.constrained_delaunay_triangles(shapely.remove_repeated_points(gaps))
    triangles, owner = shapely.get_parts(filled, return_index=True)
    return metal.farthest_m(shapely.get_coordinates(triangles).reshape(-1, 4, 2)[:, :3], wide[gap_area[owner]], reach_m)


def _halved(shapes: Metres) -> Metres:
    """Each edge or triangle, cut across its longest side."""
    each, start = np.arange(len(shapes)), norm(np.roll(shapes, -1, axis=1) - shapes).argmax(axis=1)
    end = (start + 1) % shapes.shape[1]
    first, second = shapes.copy(), shapes.copy()
    first[each, start] = second[each, end] = (shapes[each, start] + shapes[each, end]) / 2
    return np.concatenate([first, second])


def _distances_m(points: Metres, corners: Metres, kind: Indices) -> Metres:
    """From each row of points to the piece in the same row."""
    distance_m = norm(points - corners[:, :1])
    long, filled = np.flatnonzero(kind != POINT), np.flatnonzero(kind == TRIANGLE)
    distance_m[long] = _to_segments_m(points[long], corners[long, :1], corners[long, 1:2])
    start, within = corners[filled, None], points[filled, :, None]
    end = np.roll(start, -1, axis=2)
    turn = (end - start)[..., 0] * (within - start)[..., 1] - (end - start)[..., 1] * (within - start)[..., 0]
    is_inside = (turn > 0).all(axis=2) | (turn < 0).all(axis=2)
    distance_m[filled] = np.where(is_inside, 0, _to_segments_m(within, start, end).min(axis=2))
    return distance_m


def _to_segments_m(points: Metres, start: Metres, end: Metres) -> Metres:
    x, y = np.moveaxis(points - start, -1, 0)
    dx, dy = np.moveaxis(end - start, -1, 0)
    return np.sqrt(squared_distance_to_segment_m2(x, y, dx, dy))
