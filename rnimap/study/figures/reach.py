"""How far the drawn zones reach from the structures of their sites, on the map.

The reach is the greatest distance from any point of a zone to the nearest piece of the site. It is found by branch and
bound over *patches* of the zone, which are runs of edges, single edges or triangles:

- The distance from any corner of a patch to its nearest piece is a lower bound.
- The distance to one piece is convex, so over a patch it is greatest at a corner. The least of those greatest
  distances, over the pieces, is an upper bound.

A patch whose upper bound is well above the best lower bound is halved. The result is an upper bound.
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
    spread,
)
from rnimap.common.geodesy import GEOD, Frames, to_earth
from rnimap.common.parallel import in_processes
from rnimap.field.geometry.pieces import SEGMENT, TRIANGLE
from rnimap.field.geometry.segments import squared_distance_to_segment_m2
from rnimap.field.geometry.structure import Structure
from rnimap.zones.drawing import Zones
from rnimap.zones.polygons import CONVERSION_ERROR_M, flatten_rings, polygon_parts, repaired

_TOLERANCE = 1.002
"""A reach is at most this many times the true one."""
_MOST_HALVINGS = 30
_EDGES_IN_A_RUN = 8
_MANY_PIECES = 64
"""A site with more pieces than this gets a spatial index, since trying every piece on every patch would be slow."""
_MANY_SITES = 8
"""A part with more sites than this is measured to its convex hull, which has few corners and holds it."""
_SLENDER = 1000
"""A structure that spans this many times its reach has a zone too thin to be cut into useful triangles."""
_HULL_VERTICES = 200
"""A rough figure for such a hull. It only balances the batches."""
_VERTICES_AT_ONCE = 60_000
_DISTANCES_AT_ONCE = 200_000


def site_reaches_m(zones: Zones, structure: Structure, antenna_site: Indices, sites: Indices) -> Metres:
    """For each of these sorted sites, the farthest point of any part that it takes part in; 0 if there is none."""
    piece, piece_offsets = _pieces_of_sites(structure, antenna_site, sites)
    is_wanted = np.isin(zones.pair_site, sites)
    pair_part = zones.pair_part[is_wanted]
    pair_site = np.searchsorted(sites, zones.pair_site[is_wanted])
    has_many_sites = np.bincount(zones.pair_part, minlength=len(zones.geometry)) > _MANY_SITES

    def measure(pairs: slice) -> Metres:
        parts, position = np.unique(pair_part[pairs], return_inverse=True)
        frames, flat = _in_own_frames(zones.geometry[parts])
        flat[has_many_sites[parts]] = shapely.convex_hull(flat[has_many_sites[parts]])
        pair, row = rows_of(piece_offsets, pair_site[pairs])
        pieces = structure.pieces.take(piece[row])
        corners = frames.take(position[pair][:, None]).flatten(pieces.corners)
        return _farthest_m(flat[position], _FlatPieces(corners, pieces.kind, offsets_of(pair, len(position))))

    vertices = shapely.get_num_coordinates(zones.geometry[pair_part])
    costs = np.where(has_many_sites[pair_part], np.minimum(vertices, _HULL_VERTICES), vertices)
    reach_m = np.concatenate([np.empty(0), *in_processes(measure, batches(costs, _VERTICES_AT_ONCE))])
    # At D from its origin, a frame shortens distances by (D / Earth's radius)² / 2. This covers D up to 2.8 reaches.
    stretch = 1 + (2 * reach_m / GEOD.a) ** 2
    return group_max(pair_site, reach_m * stretch + CONVERSION_ERROR_M, len(sites))


def _pieces_of_sites(structure: Structure, antenna_site: Indices, sites: Indices) -> tuple[Indices, Indices]:
    """The rows of the pieces of these sites, and the offsets of each site's run. A shared shape is listed once."""
    antennas = np.flatnonzero(np.isin(antenna_site, sites))
    antennas = antennas[first_rows(*number_rows(antenna_site[antennas], structure.antenna_shape[antennas]))]
    antennas = antennas[np.argsort(antenna_site[antennas], kind="stable")]
    position, piece = rows_of(structure.offsets, structure.antenna_shape[antennas])
    piece_site = np.searchsorted(sites, antenna_site[antennas])[position]
    return piece, offsets_of(piece_site, len(sites))


def _in_own_frames(geometry: Geometries) -> tuple[Frames, Geometries]:
    """A frame at the first vertex of each geometry, and the geometry as seen in it."""
    lon_lat, owner = shapely.get_coordinates(geometry, return_index=True)
    earth = to_earth(*lon_lat.T)
    frames = Frames.at(earth[first_rows(owner, len(geometry))])
    return frames, shapely.set_coordinates(geometry.copy(), frames.take(owner).flatten(earth))


@dataclass(frozen=True)
class _FlatPieces:
    """A run of pieces for each area that is measured, in that area's frame.

    In its methods, `patches` is (patch, corner, 2), and `area` says which area each patch is from.
    """

    corners: Metres
    kind: Indices
    offsets: Indices

    def farthest_on_rings_m(self, xy: Metres, ring: Indices, ring_area: Indices) -> Metres:
        """For each area, an upper bound on the distance of any point of its rings.

        Most runs of edges are settled whole, by the hull of their corners. The rest go on edge by edge.
        """
        count = len(self.offsets) - 1
        ends = offsets_of(ring, len(ring_area))
        run_ring, rank = spread(-(-(np.diff(ends) - 1) // _EDGES_IN_A_RUN))
        vertex = (ends[run_ring] + rank * _EDGES_IN_A_RUN)[:, None] + np.arange(_EDGES_IN_A_RUN + 1)
        runs = xy.take(np.minimum(vertex, ends[run_ring + 1, None] - 1), axis=0)
        area = ring_area[run_ring]
        low_m, high_m = self._bracket_m(runs, area)
        lower_m = group_max(area, low_m, count)
        is_loose = high_m > lower_m[area] * _TOLERANCE
        edges = np.stack([runs[is_loose, :-1], runs[is_loose, 1:]], axis=2).reshape(-1, 2, 2)
        of_edges_m = self.farthest_m(edges, area[is_loose].repeat(_EDGES_IN_A_RUN), lower_m)
        return np.maximum(of_edges_m, group_max(area[~is_loose], high_m[~is_loose], count))

    def farthest_m(self, patches: Metres, area: Indices, known_m: Metres) -> Metres:
        """For each area, an upper bound on the distance of any point of its patches, or `known_m` if that is more."""
        lower_m = upper_m = known_m
        for halvings in range(1, _MOST_HALVINGS + 1):
            low_m, high_m = self._bracket_m(patches, area)
            lower_m = np.maximum(lower_m, group_max(area, low_m, len(known_m)))
            is_loose = (high_m > lower_m[area] * _TOLERANCE) & (halvings < _MOST_HALVINGS)
            upper_m = np.maximum(upper_m, group_max(area[~is_loose], high_m[~is_loose], len(known_m)))
            if not is_loose.any():
                break
            patches = _halved(patches[is_loose])
            area = np.tile(area[is_loose], 2)
        return upper_m

    @property
    def span_m(self) -> Metres:
        """The diagonal of the box round each run."""
        starts = self.offsets[:-1]
        low, high = self.corners.min(axis=1), self.corners.max(axis=1)
        return norm(np.maximum.reduceat(high, starts) - np.minimum.reduceat(low, starts))

    @property
    def farthest_from_middle_m(self) -> Metres:
        """For each run, the distance from the mean of its corners to its farthest piece."""
        starts, counts = self.offsets[:-1], np.diff(self.offsets)
        middle = np.add.reduceat(self.corners.mean(axis=1), starts) / counts[:, None]
        distance_m = _distances_m(middle.repeat(counts, axis=0)[:, None], self.corners, self.kind)
        return np.asarray(np.maximum.reduceat(distance_m[:, 0], starts))

    def geometries(self, area: int) -> Geometries:
        """The pieces of one area. The hull of a piece's three corners is a point, a segment or a triangle."""
        corners = self.corners[self.offsets[area] : self.offsets[area + 1]]
        return np.asarray(shapely.convex_hull(shapely.linestrings(corners)))

    def _bracket_m(self, patches: Metres, area: Indices) -> tuple[Metres, Metres]:
        """A lower and an upper bound on the greatest distance over each patch."""
        low_m, high_m = np.zeros((2, len(area)))
        piece_count = np.diff(self.offsets)[area]
        with_few = np.flatnonzero(piece_count <= _MANY_PIECES)
        for batch in batches(piece_count[with_few] * patches.shape[1], _DISTANCES_AT_ONCE):
            rows = with_few[batch]
            patch, piece = rows_of(self.offsets, area[rows])
            low_m[rows], high_m[rows] = self._bracket_by_pairs_m(patches[rows], patch, piece)
        for indexed_area, tree in self._trees.items():
            rows = np.flatnonzero(area == indexed_area)
            if len(rows):
                patch, rank = _nearest_to_each_corner(tree, patches[rows])
                piece = self.offsets[indexed_area] + rank
                low_m[rows], high_m[rows] = self._bracket_by_pairs_m(patches[rows], patch, piece)
        return low_m, high_m

    def _bracket_by_pairs_m(self, patches: Metres, patch: Indices, piece: Indices) -> tuple[Metres, Metres]:
        """The same from pairs of a patch and a piece, which must include the nearest piece to each corner."""
        distance_m = _distances_m(patches[patch], self.corners[piece], self.kind[piece])
        starts = offsets_of(patch, len(patches))[:-1]
        low_m = np.minimum.reduceat(distance_m, starts).max(axis=1)
        high_m = np.minimum.reduceat(distance_m.max(axis=1), starts)
        return low_m, high_m

    @cached_property
    def _trees(self) -> dict[int, shapely.STRtree]:
        """A spatial index for each area that has many pieces."""
        with_many = np.flatnonzero(np.diff(self.offsets) > _MANY_PIECES).tolist()
        return {area: shapely.STRtree(self.geometries(area)) for area in with_many}


def _nearest_to_each_corner(tree: shapely.STRtree, patches: Metres) -> tuple[Indices, Indices]:
    """For each corner of each patch: the patch, and the nearest item of the tree."""
    corners = patches.reshape(-1, 2)
    distinct, count = number_rows(*corners.T)  # Neighbouring patches share their corners.
    _, nearest = tree.query_nearest(shapely.points(corners[first_rows(distinct, count)]), all_matches=False)
    return np.arange(len(corners)) // patches.shape[1], nearest[distinct]


def _farthest_m(areas: Geometries, pieces: _FlatPieces) -> Metres:
    """For each area, an upper bound on the distance from any of its points to the nearest of its pieces."""
    polygons, polygon_area = polygon_parts(areas)
    xy, ring, ring_polygon = flatten_rings(polygons)
    reach_m = pieces.farthest_on_rings_m(xy, ring, polygon_area[ring_polygon])
    # The farthest point may also lie within the zone, in a gap that the pieces surround. That takes three pieces, and
    # there is no such gap if one spot is within the reach of them all, as the foot of a mast is of its guys.
    wide = np.flatnonzero((np.diff(pieces.offsets) > 2) & (pieces.farthest_from_middle_m > reach_m))
    if not len(wide):
        return reach_m
    return pieces.farthest_m(*_triangles_among_pieces(areas, pieces, wide, reach_m), reach_m)


def _triangles_among_pieces(
    areas: Geometries, pieces: _FlatPieces, chosen: Indices, known_m: Metres
) -> tuple[Metres, Indices]:
    """Triangles that fill each chosen area within the convex hull of its pieces, and the area of each.

    Beyond that hull the distance only grows towards the zone's edge, which has been measured already.
    """
    hull, piece = rows_of(pieces.offsets, chosen)
    hulls = shapely.convex_hull(shapely.linestrings(pieces.corners[piece].reshape(-1, 2), indices=hull.repeat(3)))
    within = shapely.intersection(repaired(areas[chosen]), hulls)
    # Along a long wire the triangles would be slivers that span many pieces, and halving them would take without end.
    # So what is within the known reach of a piece is taken away first. GEOS's buffers err inward, which is safe.
    for position in np.flatnonzero(pieces.span_m[chosen] > _SLENDER * known_m[chosen]):
        area = chosen[position]
        near = shapely.buffer(pieces.geometries(area), known_m[area])
        within[position] = shapely.difference(within[position], shapely.union_all(near))
    gaps, gap_hull = polygon_parts(within)
    filled = shapely.constrained_delaunay_triangles(shapely.remove_repeated_points(gaps))
    triangles, gap = shapely.get_parts(filled, return_index=True)
    closed_rings = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    return closed_rings[:, :3], chosen[gap_hull[gap]]


def _halved(patches: Metres) -> Metres:
    """Each edge or triangle, cut at the middle of its longest side. All the first halves come first."""
    each = np.arange(len(patches))
    start = norm(np.roll(patches, -1, axis=1) - patches).argmax(axis=1)
    end = (start + 1) % patches.shape[1]
    first, second = patches.copy(), patches.copy()
    first[each, start] = second[each, end] = (patches[each, start] + patches[each, end]) / 2
    return np.concatenate([first, second])


def _distances_m(points: Metres, corners: Metres, kind: Indices) -> Metres:
    """From each row of points to the piece in the same row."""
    distance_m = norm(points - corners[:, :1])
    segments = np.flatnonzero(kind == SEGMENT)
    distance_m[segments] = _to_segments_m(points[segments], corners[segments, :1], corners[segments, 1:2])
    triangles = np.flatnonzero(kind == TRIANGLE)
    distance_m[triangles] = _to_triangles_m(points[triangles], corners[triangles])
    return distance_m


def _to_triangles_m(points: Metres, corners: Metres) -> Metres:
    # These arrays broadcast to (triangle, point, edge, 2).
    points = points[:, :, None]
    start = corners[:, None]
    end = np.roll(start, -1, axis=2)
    edge, offset = end - start, points - start
    side = edge[..., 0] * offset[..., 1] - edge[..., 1] * offset[..., 0]
    is_inside = (side > 0).all(axis=2) | (side < 0).all(axis=2)
    return np.where(is_inside, 0, _to_segments_m(points, start, end).min(axis=2))


def _to_segments_m(points: Metres, start: Metres, end: Metres) -> Metres:
    x, y = np.moveaxis(points - start, -1, 0)
    dx, dy = np.moveaxis(end - start, -1, 0)
    return np.sqrt(squared_distance_to_segment_m2(x, y, dx, dy))
