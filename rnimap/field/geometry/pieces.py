"""Elements as short straight pieces on the ellipsoid."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import (
    Columns,
    Floats,
    Indices,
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
LONGEST_PIECE_M = 250.0
"""A chord this long stays within 0.2 mm of its geodesic, as seen in any frame within 1000 km."""


@dataclass(frozen=True)
class Pieces(Columns):
    """`corners` holds three Earth-centred points, repeated where the kind needs fewer.

    `top_m` is the height at each end, NaN if unknown. The piece hangs `depth_m` below that, and fills all that
    lies within `girth_m` of it.
    """

    owner: Indices
    kind: Indices
    corners: Metres
    top_m: Metres
    depth_m: Metres
    girth_m: Metres
    role: Indices
    ground_m: Metres
    """The lowest and highest ground that its heights include. 0 until it is `lifted`."""
    stated_m: Metres
    """The same as the input states them, or NaN."""

    def lifted(self, ground_m: Metres) -> "Pieces":
        """Standing on ground that lies between two levels. If those are infinite, the heights become unknown."""
        low_m, high_m = np.where(np.isfinite(ground_m), ground_m, np.nan).T
        top_m, depth_m = self.top_m + high_m[:, None], self.depth_m + high_m - low_m
        return replace(self, top_m=top_m, depth_m=depth_m, ground_m=self.ground_m + ground_m)

    def between(self, rows: Indices, start: Floats, end: Floats) -> "Pieces":
        """The part of each chosen piece between two shares of its length."""
        chosen, share = self.take(rows), np.stack([start, end, end], axis=1)
        first, second = chosen.corners[:, :1], chosen.corners[:, 1:2]
        corners = np.where(
            chosen.kind[:, None, None] == SEGMENT, first + share[..., None] * (second - first), chosen.corners
        )
        return replace(chosen, corners=corners, top_m=chosen.top_m[:, :1] + share[:, :2] * np.diff(chosen.top_m))


def element_pieces(elements: Elements) -> Pieces:
    """The pieces of every element, sorted by element."""
    lon_lat, base_m, top_m, element = elements.vertices()
    kind = shapely.get_type_id(elements.geometry)
    is_area = kind == shapely.GeometryType.POLYGON
    joined = np.append(element[1:] == element[:-1], False)
    if is_area.any():
        ring_ends = np.cumsum(shapely.get_num_coordinates(shapely.get_rings(elements.geometry[is_area]))) - 1
        joined[np.flatnonzero(is_area[element])[ring_ends]] = False
        # A surface may take any height between those of its rim.
        area_base_m = group_min(element, np.nan_to_num(base_m), len(elements))[element] + 0 * base_m
        area_top_m = group_max(element, np.nan_to_num(top_m), len(elements))[element] + 0 * top_m
        base_m, top_m = (np.where(is_area[element], area_base_m, base_m), np.where(is_area[element], area_top_m, top_m))

    start = np.flatnonzero(joined | (kind[element] == shapely.GeometryType.POINT))
    end = start + joined[start]
    earth = to_earth(*lon_lat.T)
    length_m = norm(earth[end] - earth[start])
    whole = Pieces(
        owner=element[start],
        kind=np.where(joined[start], SEGMENT, POINT),
        corners=earth[np.stack([start, end, end], axis=1)],
        top_m=np.stack([top_m[start], top_m[end]], axis=1),
        depth_m=(top_m - base_m)[start],
        girth_m=np.zeros(len(start)),
        role=elements.role[element[start]],
        ground_m=np.zeros((len(start), 2)),
        stated_m=np.full((len(start), 2), np.nan),
    )
    pieces = (
        whole if length_m.max() <= LONGEST_PIECE_M else _along_geodesics(whole, lon_lat[start], lon_lat[end], length_m)
    )
    if not is_area.any():
        return pieces
    pieces = Pieces.join([pieces, _fills(pieces.take(is_area[pieces.owner]))])
    return pieces.take(np.argsort(pieces.owner, kind="stable"))


def _along_geodesics(whole: Pieces, start: Floats, end: Floats, length_m: Metres) -> Pieces:
    count = np.maximum(np.ceil(length_m / LONGEST_PIECE_M), 1).astype(int)
    row, rank = spread(count)
    pieces = whole.between(row, rank / count[row], (rank + 1) / count[row])
    cut = np.flatnonzero(count[row] > 1)
    lon, lat = start[row[cut]].T
    azimuth_deg, _, span_m = GEOD.inv(lon, lat, *end[row[cut]].T)
    for corner, step in enumerate((0, 1, 1)):
        along_m = span_m * (rank[cut] + step) / count[row[cut]]
        pieces.corners[cut, corner] = to_earth(*GEOD.fwd(lon, lat, azimuth_deg, along_m)[:2])
    return pieces


def _fills(rims: Pieces) -> Pieces:
    """The triangles that fill polygons, given the pieces of their rings."""
    polygon, first = run_numbers(rims.owner), np.flatnonzero(run_starts(rims.owner))
    frames = Frames.at(np.add.reduceat(rims.corners[:, 0], first))
    start, end = (frames.take(polygon).flatten(rims.corners[:, corner]) for corner in (0, 1))
    new_ring = run_starts(polygon)
    new_ring[1:] |= norm(start[1:] - end[:-1]) > 1e-6
    rings = shapely.linearrings(
        np.repeat(start, 1 + 2 * new_ring, axis=0), indices=np.repeat(np.cumsum(new_ring) - 1, 1 + 2 * new_ring)
    )
    areas = shapely.polygons(rings, indices=polygon[new_ring])
    for index in np.flatnonzero(~shapely.is_valid(areas)):
        areas[index] = _mended(areas[index])
    triangles, owner = shapely.get_parts(
        shapely.constrained_delaunay_triangles(shapely.remove_repeated_points(areas)), return_index=True
    )
    flat = shapely.get_coordinates(triangles).reshape(-1, 4, 2)
    corners = np.stack([frames.take(owner).lift(flat[:, corner]) for corner in range(3)], axis=1)
    return replace(rims.take(first[owner]), kind=np.full(len(owner), TRIANGLE), corners=corners)


def _mended(area: Any) -> Any:
    shell, *holes = (_all_enclosed(shapely.get_coordinates(ring)) for ring in shapely.get_rings(area))
    # A "hole" that is not inside the shell is a badly written second part, and radiates too.
    real = [hole for hole in holes if shell.covers(hole)]
    whole = shapely.union_all([shell, *holes])
    return whole.difference(shapely.union_all(real)) if real else whole


def _all_enclosed(ring: Metres) -> Any:
    """Everything that a ring goes round, even if it crosses itself."""
    return shapely.union_all(shapely.get_parts(shapely.polygonize([shapely.node(shapely.LineString(ring))])))
