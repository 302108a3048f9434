"""A closed surface round every point that is over the limit.

1. Space is carved into cubes, and those in which the field's upper bound is under the limit are thrown away.
2. Each corner of a cube gets a depth, 1 − 1 / share, which is positive in the zone. Each cube is cut into six
   tetrahedra, in which the depth is taken to be linear. The solid is where it is at least 0.
3. That alone would cut inside the zone. So the cubes on the surface are carved into small ones, and the depths are
   raised until every small cube that may be over the limit has all its corners in the solid.

Step 3 is enough because the six tetrahedra of a small cube each lie within one tetrahedron of the large cube. The
depth is then linear in them, and nowhere less than at their corners.
"""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import permutations

import numpy as np

from rnimap.common.arrays import Floats, Indices, Mask, Metres

SquaredShare = Callable[[Metres, Metres], Floats]
"""An upper bound on (E / limit)² in boxes, given their centres and the three half sides that they share."""

_CORNERS = np.argwhere(np.ones((2, 2, 2)))
_CORNER_NUMBER = np.array([4, 2, 1])
"""What a step along each axis adds to a corner's row in `_CORNERS`."""
_TETRAHEDRA = np.array([np.cumsum([0, *steps]) for steps in permutations(_CORNER_NUMBER)])
"""Each is a walk along three edges, from a cube's first corner to its last."""
_CUT_EDGES = {
    1: [[(0, 1), (0, 2), (0, 3)]],
    2: [[(0, 2), (0, 3), (1, 3)], [(0, 2), (1, 3), (1, 2)]],
    3: [[(0, 3), (1, 3), (2, 3)]],
}
"""The edges that each triangle joins, in a tetrahedron whose first one, two or three corners are in the solid."""
_SMALL_CUBES_ACROSS = 4
_MOST_CUTS = 18
_KEY_STEPS = 2 ** np.array([40, 20, 0])
"""Pack a position on the grid into one integer, to which steps can be added."""
_MARGIN = 0.001
"""Added to the depths, to cover single precision in the field and in the page."""


@dataclass(frozen=True)
class Mesh:
    vertices_m: Metres
    triangles: Indices
    """Anticlockwise, seen from outside."""
    cube_m: float
    """The side of the cubes. No triangle is longer than their diagonal."""


def enclosure(squared_share: SquaredShare, extent_m: Metres, faces: int) -> Mesh:
    """The solid in the box from the origin to `extent_m`, from cubes that show about this many `faces` in all."""
    cube_m = _cube_for(squared_share, extent_m, faces)
    cuts = int(np.ceil(np.log2(extent_m.max() / cube_m)))
    kept: Indices = np.zeros((1, 3), dtype=np.int64)
    for remaining in reversed(range(cuts)):
        kept = _carved_eighths(squared_share, extent_m, kept, cube_m * 2**remaining)
    kept = kept + 1  # leaves room for the cubes next to them, in which the surface closes

    cubes = kept @ _KEY_STEPS
    for step in _KEY_STEPS:
        cubes = np.unique([cubes - step, cubes, cubes + step])
    nodes, corners = np.unique(cubes[:, None] + _CORNERS @ _KEY_STEPS, return_inverse=True)
    nodes_m = (nodes[:, None] // _KEY_STEPS % _KEY_STEPS[1] - 1) * cube_m
    kept_corners = corners[np.searchsorted(cubes, kept @ _KEY_STEPS)]

    depth = 1 - 1 / np.sqrt(np.maximum(squared_share(nodes_m, np.zeros(3)), 1e-12))
    is_beyond = np.bincount(kept_corners.ravel(), minlength=len(nodes)) == 0
    depth[is_beyond] = np.minimum(depth[is_beyond], -2 * _MARGIN)  # closes a neighbour's zone that leaves the box
    on_surface = kept_corners[(depth[kept_corners] < 0).any(axis=1)]
    rise = np.zeros(len(nodes))
    np.maximum.at(rise, on_surface, _rises(squared_share, nodes_m[on_surface[:, 0]], cube_m, depth[on_surface]))
    return Mesh(*_surface(nodes_m, depth + rise + _MARGIN, corners), cube_m)


def _carved_eighths(squared_share: SquaredShare, extent_m: Metres, cubes: Indices, eighth_m: float) -> Indices:
    """The eighths of these cubes that are in the box, and may be over the limit."""
    eighths = (2 * cubes[:, None] + _CORNERS).reshape(-1, 3)
    eighths = eighths[(eighths * eighth_m < extent_m).all(axis=1)]
    return np.asarray(eighths[squared_share((eighths + 0.5) * eighth_m, np.full(3, eighth_m / 2)) >= 1])


def _cube_for(squared_share: SquaredShare, extent_m: Metres, faces: int) -> float:
    """Found by a rough carving, since the number of faces goes as 1 / side²."""
    cubes: Indices = np.zeros((1, 3), dtype=np.int64)
    cube_m = float(extent_m.max())
    for _ in range(_MOST_CUTS):
        cube_m /= 2
        cubes = _carved_eighths(squared_share, extent_m, cubes, cube_m)
        keys = cubes @ _KEY_STEPS
        shown = 2 * np.count_nonzero(~np.isin(keys[:, None] + _KEY_STEPS, keys))
        if shown >= faces / 4:
            return cube_m * float(np.sqrt(shown / faces))
    return cube_m


def _rises(squared_share: SquaredShare, origins_m: Metres, cube_m: float, depths: Floats) -> Floats:
    """How far to raise the `depths` at the corners of each cube, so that the solid holds all that may be over."""
    across = 1
    left_out = np.ones((len(depths), 1, 1, 1), dtype=bool)  # the small cubes that may be over, and stick out
    while across < _SMALL_CUBES_ACROSS:
        across *= 2
        weights = _weights(across)
        small_depths = (depths @ weights.T).reshape(-1, across + 1, across + 1, across + 1)
        left_out = left_out.repeat(2, axis=1).repeat(2, axis=2).repeat(2, axis=3) & _any_of_eight(small_depths < 0)
        found, small_m = np.argwhere(left_out), cube_m / across
        centres_m = origins_m[found[:, 0]] + (found[:, 1:] + 0.5) * small_m
        left_out[left_out] = squared_share(centres_m, np.full(3, small_m / 2)) >= 1
    must_be_in = _any_of_eight(np.pad(left_out, [(0, 0), (1, 1), (1, 1), (1, 1)]))
    lack = (np.maximum(-small_depths, 0) * must_be_in).reshape(len(depths), len(weights))
    # A point's weights add up to 1, so it rises by its lack if every corner that it depends on does.
    return np.stack([lack[:, depends].max(axis=1) for depends in weights.T > 0], axis=1)


def _any_of_eight(grids: Mask) -> Mask:
    """For each block of 2 × 2 × 2 neighbours along the last three axes."""
    size = grids.shape[-1] - 1
    return np.asarray(np.any([grids[:, x : x + size, y : y + size, z : z + size] for x, y, z in _CORNERS], axis=0))


def _weights(across: int) -> Floats:
    """What each corner of a cube counts for at each corner of its small cubes, as (point, corner)."""
    points = np.argwhere(np.ones((across + 1,) * 3)) / across
    furthest_first = np.argsort(-points, axis=1)  # the order of the axes in the walk of the point's tetrahedron
    walk = np.cumsum(np.pad(_CORNER_NUMBER[furthest_first], [(0, 0), (1, 0)]), axis=1)
    shares = -np.diff(np.take_along_axis(points, furthest_first, axis=1), prepend=1, append=0)
    weights = np.zeros((len(points), 8))
    np.put_along_axis(weights, walk, shares, axis=1)
    return weights


def _surface(nodes_m: Metres, depth: Floats, corners: Indices) -> tuple[Metres, Indices]:
    """The vertices and triangles where the depth is 0, in cubes whose corners are these nodes."""
    is_in = depth >= 0
    tetrahedra = corners[is_in[corners].any(axis=1) & ~is_in[corners].all(axis=1)][:, _TETRAHEDRA].reshape(-1, 4)
    tetrahedra = np.take_along_axis(tetrahedra, np.argsort(-depth[tetrahedra], axis=1), axis=1)
    count_in = is_in[tetrahedra].sum(axis=1)
    edges = np.concatenate(
        [tetrahedra[count_in == count][:, cut].reshape(-1, 3, 2) for count, cut in _CUT_EDGES.items()]
    )  # as (triangle, vertex, the node inside and the node outside)

    middles_m = nodes_m[edges].mean(axis=2)
    normals = np.cross(middles_m[:, 1] - middles_m[:, 0], middles_m[:, 2] - middles_m[:, 0])
    faces_inward = (normals * (nodes_m[edges[:, 0, 1]] - nodes_m[edges[:, 0, 0]])).sum(axis=1) < 0
    edges[faces_inward] = edges[faces_inward, ::-1]

    distinct, triangles = np.unique(edges[..., 0] * len(depth) + edges[..., 1], return_inverse=True)
    inside, outside = np.divmod(distinct, len(depth))
    along = depth[inside] / (depth[inside] - depth[outside])
    return nodes_m[inside] + along[:, None] * (nodes_m[outside] - nodes_m[inside]), triangles
