"""Cutting elements into pieces: short, straight shapes whose distance from a point has a closed form.

A point becomes one piece. A line becomes segments. A polygon becomes the segments of its rim, and triangles that fill
it.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import (
    Columns,
    Floats,
    Geometries,
    Indices,
    Mask,
    Metres,
    group_max,
    group_min,
    norm,
    run_numbers,
    run_starts,
    spread,
)
from rnimap.common.geodesy import GEOD, Frames, to_earth
from rnimap.sites.structure.elements import Elements

POINT, SEGMENT, TRIANGLE = range(3)
"""The kinds of piece, as seen on the map. With a depth, a point is an upright and a segment is a curtain."""
LONGEST_PIECE_M = 250.0
"""A chord of length L runs L² / 8R under the surface of the Earth, whose radius is R. For this length that is 1.2 mm.

Seen from a frame up to 1000 km away, and so tilted by up to 9°, the chord is within 0.2 mm of its geodesic."""
_SAME_VERTEX_M = 1e-6


@dataclass(frozen=True)
class Pieces(Columns):
    """One row for each piece."""

    owner: Indices
    """The element that it was cut from. In a `Structure`, the shape that it belongs to."""
    kind: Indices
    corners: Metres
    """Three Earth-centred points. A point or a segment repeats its last one."""
    top_m: Metres
    """The height of its top at the first corner and at the second; NaN if unknown."""
    depth_m: Metres
    """How far it extends below its top."""
    girth_m: Metres
    """It also fills everything within this distance, which makes a ball of a point."""
    role: Indices
    ground_m: Metres
    """The lowest and highest level of the ground that has been added to its heights. 0 until it is `lifted`."""
    stated_m: Metres
    """The lowest and highest level of the ground under it as the input states them, or NaN."""

    def lifted(self, ground_m: Metres) -> "Pieces":
        """The pieces standing on ground that lies somewhere between two levels, given as (piece, 2).

        The top rises by the higher level and the bottom by the lower one, so the piece covers every case. Where the
        levels are infinite, its heights become unknown.
        """
        low_m, high_m = np.where(np.isfinite(ground_m), ground_m, np.nan).T
        return replace(
            self,
            top_m=self.top_m + high_m[:, None],
            depth_m=self.depth_m + high_m - low_m,
            ground_m=self.ground_m + ground_m,
        )

    def between(self, rows: Indices, start: Floats, end: Floats) -> "Pieces":
        """The stretch of each chosen segment between two shares of its length. Other kinds keep their corners."""
        chosen = self.take(rows)
        share = np.stack([start, end, end], axis=1)
        first, second = chosen.corners[:, :1], chosen.corners[:, 1:2]
        is_segment = chosen.kind[:, None, None] == SEGMENT
        corners = np.where(is_segment, first + share[..., None] * (second - first), chosen.corners)
        top_m = chosen.top_m[:, :1] + share[:, :2] * np.diff(chosen.top_m)
        return replace(chosen, corners=corners, top_m=top_m)


def element_pieces(elements: Elements) -> Pieces:
    """The pieces of every element, sorted by element."""
    lon_lat, base_m, top_m, element = elements.vertices()
    geometry_type = shapely.get_type_id(elements.geometry)
    is_area = geometry_type == shapely.GeometryType.POLYGON
    has_next = _is_joined_to_next_vertex(elements, element, is_area)
    if is_area.any():
        base_m, top_m = _with_areas_levelled(base_m, top_m, element, is_area)

    start = np.flatnonzero(has_next | (geometry_type[element] == shapely.GeometryType.POINT))
    end = np.where(has_next[start], start + 1, start)
    pieces = Pieces(
        owner=element[start],
        kind=np.where(has_next[start], SEGMENT, POINT),
        corners=to_earth(*lon_lat.T)[np.stack([start, end, end], axis=1)],
        top_m=np.stack([top_m[start], top_m[end]], axis=1),
        depth_m=(top_m - base_m)[start],
        girth_m=np.zeros(len(start)),
        role=elements.role[element[start]],
        ground_m=np.zeros((len(start), 2)),
        stated_m=np.full((len(start), 2), np.nan),
    )
    length_m = norm(pieces.corners[:, 1] - pieces.corners[:, 0])
    if length_m.max() > LONGEST_PIECE_M:
        pieces = _cut_along_geodesics(pieces, lon_lat[start], lon_lat[end], length_m)
    if not is_area.any():
        return pieces
    pieces = Pieces.join([pieces, _triangles_within(pieces.take(is_area[pieces.owner]))])
    return pieces.take(np.argsort(pieces.owner, kind="stable"))


def _is_joined_to_next_vertex(elements: Elements, element: Indices, is_area: Mask) -> Mask:
    """For each vertex, whose element is given: false at the end of an element, and of each ring of a polygon."""
    has_next = np.append(element[1:] == element[:-1], False)
    if is_area.any():
        rings = shapely.get_rings(elements.geometry[is_area])
        ring_ends = np.cumsum(shapely.get_num_coordinates(rings)) - 1
        has_next[np.flatnonzero(is_area[element])[ring_ends]] = False
    return has_next


def _with_areas_levelled(base_m: Metres, top_m: Metres, element: Indices, is_area: Mask) -> tuple[Metres, Metres]:
    """The vertices' heights, with those of each polygon set to its lowest base and its highest top.

    A rim does not say what shape the surface has within, so the surface counts as filling all the heights of its rim.
    Unknown heights stay unknown.
    """
    lowest_m = group_min(element, np.nan_to_num(base_m), len(is_area))[element]
    highest_m = group_max(element, np.nan_to_num(top_m), len(is_area))[element]
    return (
        np.where(is_area[element] & ~np.isnan(base_m), lowest_m, base_m),
        np.where(is_area[element] & ~np.isnan(top_m), highest_m, top_m),
    )


def _cut_along_geodesics(whole: Pieces, start_lon_lat: Floats, end_lon_lat: Floats, length_m: Metres) -> Pieces:
    """Cut each long segment into equal pieces of at most `LONGEST_PIECE_M`, whose ends lie on its geodesic."""
    count = np.maximum(np.ceil(length_m / LONGEST_PIECE_M), 1).astype(int)
    row, rank = spread(count)
    pieces = whole.between(row, rank / count[row], (rank + 1) / count[row])

    cut = np.flatnonzero(count[row] > 1)
    lon, lat = start_lon_lat[row[cut]].T
    azimuth_deg, _, span_m = GEOD.inv(lon, lat, *end_lon_lat[row[cut]].T)

    def on_the_geodesic(pieces_from_start: Indices) -> Metres:
        point_lon, point_lat, _ = GEOD.fwd(lon, lat, azimuth_deg, span_m * pieces_from_start / count[row[cut]])
        return to_earth(point_lon, point_lat)

    pieces.corners[cut, 0] = on_the_geodesic(rank[cut])
    pieces.corners[cut, 1:] = on_the_geodesic(rank[cut] + 1)[:, None]
    return pieces


def _triangles_within(rims: Pieces) -> Pieces:
    """The triangles that fill polygons, given the segments of their rings in order."""
    first_segment = np.flatnonzero(run_starts(rims.owner))
    frames = Frames.at(np.add.reduceat(rims.corners[:, 0], first_segment))  # One amid the vertices of each polygon.
    areas = shapely.remove_repeated_points(_flat_polygons(rims, frames))
    triangles, polygon = shapely.get_parts(shapely.constrained_delaunay_triangles(areas), return_index=True)
    closed_rings = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    corners = np.stack([frames.take(polygon).lift(closed_rings[:, corner]) for corner in range(3)], axis=1)
    return replace(rims.take(first_segment[polygon]), kind=np.full(len(polygon), TRIANGLE), corners=corners)


def _flat_polygons(rims: Pieces, frames: Frames) -> Geometries:
    """The valid polygon that each element's rim encloses, in that element's frame."""
    polygon = run_numbers(rims.owner)
    start, end = (frames.take(polygon).flatten(rims.corners[:, corner]) for corner in (0, 1))
    starts_ring = run_starts(polygon)
    starts_ring[1:] |= norm(start[1:] - end[:-1]) > _SAME_VERTEX_M
    ring = np.cumsum(starts_ring) - 1
    # Each ring's first vertex is given three times, so that even a collapsed ring has the four that GEOS asks for.
    copies = np.where(starts_ring, 3, 1)
    rings = shapely.linearrings(np.repeat(start, copies, axis=0), indices=np.repeat(ring, copies))
    areas: Geometries = shapely.polygons(rings, indices=polygon[starts_ring])
    for index in np.flatnonzero(~shapely.is_valid(areas)):
        areas[index] = _mended(areas[index])
    return areas


def _mended(area: Any) -> Any:
    """A valid shape for an invalid polygon. Where the drawing is in doubt, the shape is the larger one."""
    shell, *holes = (_all_enclosed(shapely.get_coordinates(ring)) for ring in shapely.get_rings(area))
    # A "hole" that is not inside the shell is a badly written second part, and radiates too.
    true_holes = [hole for hole in holes if shell.covers(hole)]
    whole = shapely.union_all([shell, *holes])
    return whole.difference(shapely.union_all(true_holes)) if true_holes else whole


def _all_enclosed(ring: Metres) -> Any:
    """Everything that a ring goes round, even if it crosses itself."""
    return shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.node(shapely.LineString(ring))])))
