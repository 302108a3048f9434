"""A ring is the plan footprint of a compact cluster of plain emitters, drawn as one corner on each of a fan of rays.

Most summed zones of a register are such rings. The contour tracer could draw them too, so this module is only for
speed. It takes about a sixth off the time to draw a large register, which keeps that run within its target: see "Short
cuts" in docs/performance.md.

A ring is safe for two reasons. Its corners are `Nodes`, so if they are clear of the zone, its edges are too. And every
part of a footprint holds a structure (see `clusters.summing`), so a clear ring round all the structures holds it all.
Each ring is checked once it is found, and one that fails is left to the tracer.
"""

from dataclasses import dataclass

import numpy as np

from rnimap.common.arrays import Complex, Floats, Mask, Metres
from rnimap.field.evaluate.bounds import exposure
from rnimap.field.evaluate.cells import Cells, Nodes, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.polygons import MARGIN_M

RAYS = 56
"""Round a circle, the corners of so many sides lie 0.16 % too far out."""
LEAST_SQUARED_SHARE = 0.948
"""The least that is accepted anywhere on a ring. It is 97.4 % of the field, and rule 3 of "Accuracy" in docs/method.md
asks for 97 %."""
_AIM = 0.9985
"""The share of the limit that the search aims at. It is just under 1, so that a small miss is still clear."""
_SECANT_STEPS = 2
_OUTSIDE_THE_CORE = 1.05
"""The search starts no nearer than this many times the radius that holds the structures."""
_INNER_CHECK_EVERY = 4
"""The inside of a ring is checked on one ray in so many."""
_DIRECTIONS = np.exp(2j * np.pi * np.arange(RAYS) / RAYS).astype(np.complex64)


@dataclass(frozen=True)
class RayFans:
    """One fan for each square, centred on its frame's origin. A term's `frame` is its square.

    Radii and corners are (square, ray), and corners are complex numbers.
    """

    scene: Scene
    terms: Terms
    squares: Squares
    least_background: Sums
    """A lower bound on what the squares' `background` bounds from above."""

    def outlines(self, core_m: Metres) -> tuple[Complex, Mask]:
        """The corners of each ring, and whether it may be used. The structures lie within `core_m` of the centre."""
        radius_m = self._radii_m(core_m)
        corners = radius_m * _DIRECTIONS
        holds_the_structures = radius_m.min(axis=1) * np.cos(np.pi / RAYS) > core_m
        is_clear = self._share_at_corners(radius_m).max(axis=1) < 1
        return corners, holds_the_structures & is_clear & self._is_tight(corners)

    def _radii_m(self, core_m: Metres) -> Metres:
        """Seek the edge on each ray by the secant method. 1 / share is nearly linear: for one emitter it is r / d."""
        last_m = np.repeat(self.squares.reach_m[:, None], RAYS, axis=1).astype(np.float32)
        last_share = self._share_at_corners(last_m)
        radius_m = np.maximum(last_m * last_share, core_m[:, None].astype(np.float32) * _OUTSIDE_THE_CORE)
        for _ in range(_SECANT_STEPS):
            share = self._share_at_corners(radius_m)
            with np.errstate(divide="ignore", invalid="ignore"):
                slope_m = (last_m - radius_m) / (1 / last_share - 1 / share)
            # The slope should be about the radius. It is wild, or NaN, when the last two trials nearly coincide.
            slope_m = np.clip(np.nan_to_num(slope_m, nan=np.inf), 0, 2 * radius_m)
            last_m, last_share = radius_m, share
            radius_m = radius_m + slope_m * (1 / _AIM - 1 / share)
        return np.asarray(radius_m)

    def _squared_share(self, cells: Cells, background: Sums) -> Floats:
        background = background.map(lambda added: by_block(added, np.float32))
        return exposure(self.scene, self.terms, self.terms.frame, cells).squared_share(background)[:, 0]

    def _share_at_corners(self, radius_m: Metres) -> Floats:
        """E / limit, raised to allow for the edges between the corners and for the margin."""
        corners = radius_m * _DIRECTIONS
        half_edge_m = np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1) / 2
        cells = Cells.at_any_height(self.squares.centre, corners.real[:, None], corners.imag[:, None])
        nodes = Nodes.with_allowance(cells, half_edge_m**2, MARGIN_M, self.squares.reach_m)
        return np.sqrt(self._squared_share(nodes, self.squares.background))

    def _is_tight(self, corners: Complex) -> Mask:
        """True if the field is near the limit all along the ring, and if there is no sign of a hole within it."""
        mid_edges = (corners + np.roll(corners, 1, axis=1)) / 2
        half_way_in = corners[:, ::_INNER_CHECK_EVERY] / 2
        centre = np.zeros_like(corners[:, :1])
        points = np.hstack([corners, mid_edges, half_way_in, centre])[:, None]
        cells = Cells.at_any_height(self.squares.centre, points.real, points.imag)
        return np.asarray(self._squared_share(cells, self.least_background).min(axis=1) >= LEAST_SQUARED_SHARE)
