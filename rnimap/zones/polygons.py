"""Array operations on polygons: uniting by group, and carrying them between coordinate systems."""

from collections.abc import Callable
from functools import reduce
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import (
    Floats,
    Geometries,
    Indices,
    Mask,
    Metres,
    batches,
    norm,
    offsets_of,
    spread,
)
from rnimap.common.geodesy import GEOD, Frames, dot, to_earth
from rnimap.common.parallel import in_threads, stop_if_abandoned

MARGIN_M = 0.001
"""Every zone is this much wider than it needs to be, to absorb the errors of later conversions."""
CONVERSION_ERROR_M = MARGIN_M / 4
"""How far one conversion may move an edge. A zone goes through at most three, which leaves a quarter of the margin."""
SMALLEST_HOLE_M2 = 1e-6
"""A hole under a square millimetre is rounding between two edges."""
LARGEST_CRUMB_M2 = 0.1
_WELD_M = MARGIN_M / 50
"""Far above rounding, and far below anything that the accuracy rules would notice."""
_NEAR_A_POLE_M = GEOD.a / 100
"""Within this distance of the Earth's axis, each edge's own distance is worked out."""
_POLYGONS_AT_ONCE = 4000
_ONE_BY_ONE_UP_TO = 8
"""So few polygons, such as those round a mast and its guys, are united twice as fast one after another."""
_MOST_HALVINGS = 40
"""Ends the halving of an edge that passes through a pole, which may never be short enough."""


def drawn_reach_m(reach_m: Metres) -> Metres:
    """A radius that holds the drawn outline of a zone which goes no further than `reach_m`.

    An outline overshoots by under 0.5 % and a few margins. Both are rounded up, to 1 % and 1 cm.
    """
    return reach_m * 1.01 + 0.01


def unite(polygons: Geometries, group: Indices, groups: int) -> Geometries:
    """The union of each group's polygons; None for a group with none."""
    order = np.argsort(group, kind="stable")
    polygons = polygons[order]
    offsets = offsets_of(group[order], groups)
    counts = np.diff(offsets)
    united = np.full(groups, None, dtype=object)
    united[counts == 1] = polygons[offsets[:-1][counts == 1]]

    # Groups with the same count make a rectangular array, which one call unites. The largest go first, as the slowest.
    jobs = []
    for count in np.unique(counts[counts > 1])[::-1]:
        same_count = np.flatnonzero(counts == count)
        jobs += [same_count[rows] for rows in batches(counts[same_count], _POLYGONS_AT_ONCE)]

    def unite_groups(same_count: Indices) -> None:
        members = polygons[offsets[same_count, None] + np.arange(counts[same_count[0]])]
        are_few = members.shape[1] <= _ONE_BY_ONE_UP_TO
        united[same_count] = reduce(shapely.union, members.T) if are_few else shapely.union_all(members, axis=1)

    in_threads(unite_groups, jobs)
    return united


def geodesic_areas_m2(geometries: Geometries) -> Floats:
    """The true area of each shape, which is given in longitude and latitude; 0 for None."""
    oriented = shapely.orient_polygons(geometries)
    return np.array([GEOD.geometry_area_perimeter(each)[0] if each else 0.0 for each in oriented])


def polygon_parts(geometries: Geometries) -> tuple[Geometries, Indices]:
    """The single polygons in the geometries, and the index of the geometry that each came from."""
    kind = shapely.get_type_id(geometries)
    owner = np.flatnonzero(kind == shapely.GeometryType.POLYGON)
    parts = geometries[owner]
    several = np.flatnonzero(kind >= shapely.GeometryType.MULTIPOINT)  # All the kinds that have members.
    if len(several):
        members, index = shapely.get_parts(geometries[several], return_index=True)
        members, member = polygon_parts(members)
        parts = np.concatenate([parts, members])
        owner = np.concatenate([owner, several[index[member]]])
    order = np.argsort(owner, kind="stable")
    order = order[~shapely.is_empty(parts[order])]
    return parts[order], owner[order]


def gather(parts: Geometries, owner: Indices, owners: int) -> Geometries:
    """The reverse of `polygon_parts`: a polygon, a multipolygon or None for each owner."""
    gathered = np.full(owners, None, dtype=object)
    lone = np.bincount(owner, minlength=owners)[owner] == 1
    gathered[owner[lone]] = parts[lone]
    if not lone.all():
        shapely.multipolygons(parts[~lone], indices=owner[~lone], out=gathered)
    return gathered


def welded(geometries: Geometries) -> Geometries:
    """Join tiny polygons to the rest of their geometry, by growing them very slightly.

    Where tiles of different sizes meet, a contour can leave a crumb that touches the zone at a single point. It would
    otherwise be listed as a zone of its own.
    """
    several = np.flatnonzero(shapely.get_num_geometries(geometries) > 1)
    parts, owner = polygon_parts(geometries[several])
    crumbs = shapely.area(parts) < LARGEST_CRUMB_M2
    joined = geometries.copy()
    for index in np.unique(owner[crumbs]):
        grown = shapely.buffer(parts[crumbs & (owner == index)], _WELD_M, join_style="bevel")
        joined[several[index]] = shapely.union_all([*parts[owner == index], *grown])
    return joined


def without_pinholes(polygons: Geometries) -> Geometries:
    """Fill, in place, the holes that are only rounding between two edges."""
    for index in np.flatnonzero(shapely.get_num_interior_rings(polygons)):
        holes = [ring for ring in polygons[index].interiors if shapely.Polygon(ring).area > SMALLEST_HOLE_M2]
        polygons[index] = shapely.Polygon(polygons[index].exterior, holes)
    return polygons


def repaired(polygons: Geometries) -> Geometries:
    """Make invalid polygons valid, in place. Rounding can make two edges cross that should only come near."""
    broken = ~shapely.is_valid(polygons) & ~shapely.is_missing(polygons)
    polygons[broken] = shapely.make_valid(polygons[broken], method="structure", keep_collapsed=False)
    return polygons


def flatten_rings(polygons: Geometries) -> tuple[Floats, Indices, Indices]:
    """Polygons as arrays: all their coordinates, the ring of each coordinate, and the polygon of each ring."""
    if shapely.get_num_interior_rings(polygons).any():
        rings, ring_polygon = shapely.get_rings(polygons, return_index=True)
    else:  # Each polygon can stand for its one ring, which saves building the rings.
        rings = polygons
        ring_polygon = np.arange(len(polygons))
    ring, _ = spread(shapely.get_num_coordinates(rings))
    return shapely.get_coordinates(rings), ring, ring_polygon


def build_polygons(xy: Metres, ring: Indices, ring_polygon: Indices) -> Geometries:
    """The reverse of `flatten_rings`."""
    offsets = offsets_of(ring, len(ring_polygon)), offsets_of(ring_polygon, 0)
    polygons: Geometries = shapely.from_ragged_array(shapely.GeometryType.POLYGON, xy, offsets)
    return polygons


def halve_edges(
    xy: Metres, ring: Indices, too_long: Callable[[Floats, Floats, Indices], Mask]
) -> tuple[Floats, Indices]:
    """Halve edges until `too_long(start, end, ring)` is false for all. Returns the new coordinates and rings."""
    edge = np.flatnonzero(ring[1:] == ring[:-1])
    start, end = xy.take(edge, axis=0), xy.take(edge + 1, axis=0)
    # A vertex's position is its row in `xy`. Added vertices get fractions, by which they are sorted in at the end.
    position = edge.astype(float)
    added_xy, added_position = [], []
    for halvings in range(1, _MOST_HALVINGS):
        long = too_long(start, end, ring[edge])
        if not long.any():
            break
        start, end, edge, position = start[long], end[long], edge[long], position[long]
        middle = (start + end) / 2
        middle_position = position + 0.5**halvings
        added_xy.append(middle)
        added_position.append(middle_position)
        start, end = np.concatenate([start, middle]), np.concatenate([middle, end])
        edge = np.tile(edge, 2)
        position = np.concatenate([position, middle_position])
    if not added_xy:
        return xy, ring
    positions = np.concatenate([np.arange(len(xy)), *added_position])
    order = np.argsort(positions, kind="stable")
    return np.concatenate([xy, *added_xy])[order], ring[positions[order].astype(int)]


def flattened(geometry: Any, frame: Frames) -> Any:
    """Geometries in longitude and latitude, as seen in one frame."""
    return shapely.transform(geometry, lambda lon_lat: frame.flatten(to_earth(*lon_lat.T)))


def to_geographic(xy: Metres, ring: Indices, ring_polygon: Indices, frames: Frames) -> Geometries:
    """Polygons in longitude and latitude, from their rings (see `flatten_rings`) and a frame for each polygon."""
    stop_if_abandoned()
    xy, ring = _with_edges_short_enough(xy, ring, ring_polygon, frames)
    lon_lat = frames.lon_lat(xy, ring_polygon[ring])
    converted = build_polygons(lon_lat, ring, ring_polygon)
    crosses_antimeridian = (np.abs(np.diff(lon_lat[:, 0])) > 180) & (ring[1:] == ring[:-1])
    for index in np.unique(ring_polygon[ring[1:][crosses_antimeridian]]):
        shell, *holes = (enclosed_by_ring(lon_lat[ring == each]) for each in np.flatnonzero(ring_polygon == index))
        converted[index] = shell.difference(shapely.union_all(holes)) if holes else shell
    return converted


def _with_edges_short_enough(
    xy: Metres, ring: Indices, ring_polygon: Indices, frames: Frames
) -> tuple[Floats, Indices]:
    """Halve edges until drawing them straight in longitude and latitude moves them by at most `CONVERSION_ERROR_M`.

    On the ground such a line is a curve, whose radius is at least half its distance ρ from the Earth's axis. So an
    edge of length L strays from its chord by at most L² / (8·ρ/2) = L² / 4ρ.
    """
    farthest_vertex_m = 2 * np.abs(xy).max(initial=0)  # No less than |x| + |y|.
    least_from_axis_m = np.hypot(frames.origin[:, 0], frames.origin[:, 1]) - farthest_vertex_m

    def too_long(start: Metres, end: Metres, edge_ring: Indices) -> Mask:
        from_axis_m = least_from_axis_m[ring_polygon][edge_ring]
        polar = np.flatnonzero(from_axis_m < _NEAR_A_POLE_M)
        from_axis_m[polar] = norm(frames.take(ring_polygon[edge_ring[polar]]).lift(start[polar])[:, :2])
        # Even at a pole, an edge that is shorter than the error is short enough.
        longest_m2 = CONVERSION_ERROR_M * np.maximum(4 * from_axis_m, CONVERSION_ERROR_M)
        step = end - start
        return np.asarray(dot(step, step) > longest_m2)

    return halve_edges(xy, ring, too_long)


def enclosed_by_ring(lon_lat: Floats) -> Any:
    """What a ring encloses when it crosses the antimeridian or goes round a pole, cut at ±180°."""
    lon = np.unwrap(lon_lat[:, 0], period=360)
    lat = lon_lat[:, 1]
    turn_deg = 360 * round((lon[-1] - lon[0]) / 360)
    if turn_deg:  # It goes round a pole. Repeat it until it spans the map, and close it along the pole's edge.
        laps = range(-2, 3)
        lon = np.concatenate([lon[:-1] + lap * turn_deg for lap in laps])
        lat = np.tile(lat[:-1], len(laps))
        pole = 90 * np.sign(lat[0])
        copies = [shapely.Polygon([*zip(lon, lat, strict=True), (lon[-1], pole), (lon[0], pole)])]
    else:  # It sticks out of one side of the map, and a copy brings that part in at the other.
        copies = [shapely.Polygon(np.stack([lon + shift, lat], axis=1)) for shift in (-360, 0, 360)]
    parts, _ = polygon_parts(shapely.intersection(repaired(np.array(copies)), shapely.box(-180, -90, 180, 90)))
    return shapely.union_all(parts)
