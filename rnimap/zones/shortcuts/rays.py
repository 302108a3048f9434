"""The plan footprint of a compact cluster of plain emitters, as one corner on each of a fan of rays.

Most summed zones are this, and it is many times quicker than a contour. The corners are `Nodes`, so a ring whose
corners are clear has clear edges. Every part of a footprint holds a structure, so a clear ring round all the
structures holds the whole zone.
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
LEAST_SQUARED_SHARE = 0.948
"""Anywhere on the ring, with the least that the other emitters add: 97.3 % of the field."""
_AIM = 0.9985
_SECANT_STEPS = 2
_DIRECTIONS = np.exp(2j * np.pi * np.arange(RAYS) / RAYS).astype(np.complex64)


@dataclass(frozen=True)
class RayFans:
    """A term's `frame` is its square, whose centre is the frame's origin. Radii are (square, ray)."""

    scene: Scene
    terms: Terms
    squares: Squares
    least_background: Sums

    def outlines(self, core_m: Metres) -> tuple[Complex, Mask]:
        """Corners as complex numbers, and which rings are sound. The structures lie within `core_m` of the centre."""
        outer_m = np.repeat(self.squares.reach_m[:, None], RAYS, axis=1).astype(np.float32)
        outer = self._share_at_corners(outer_m)
        radius_m = np.maximum(outer_m * outer, core_m[:, None].astype(np.float32) * 1.05)
        for _ in range(_SECANT_STEPS):  # along a ray, 1 / share is nearly straight
            share = self._share_at_corners(radius_m)
            with np.errstate(divide="ignore", invalid="ignore"):
                slope = np.clip(
                    np.nan_to_num((outer_m - radius_m) / (1 / outer - 1 / share), nan=np.inf), 0, 2 * radius_m
                )
            outer_m, outer, radius_m = radius_m, share, radius_m + slope * (1 / _AIM - 1 / share)
        corners = radius_m * _DIRECTIONS
        is_sound = (radius_m.min(axis=1) * np.cos(np.pi / RAYS) > core_m) & (
            self._share_at_corners(radius_m).max(axis=1) < 1
        )
        return corners, is_sound & self._is_tight(corners)

    def _squared_share(self, cells: Cells, background: Sums) -> Floats:
        background = background.map(lambda added: by_block(added, np.float32))
        return exposure(self.scene, self.terms, self.terms.frame, cells).squared_share(background)[:, 0]

    def _share_at_corners(self, radius_m: Metres) -> Floats:
        """Raised by what the edges and the margin can hide."""
        corners = radius_m * _DIRECTIONS
        half_edge_m = np.abs(corners - np.roll(corners, 1, axis=1)).max(axis=1) / 2
        cells = Cells.at_any_height(self.squares.centre, corners.real[:, None], corners.imag[:, None])
        nodes = Nodes.with_allowance(cells, half_edge_m**2, MARGIN_M, self.squares.reach_m)
        return np.sqrt(self._squared_share(nodes, self.squares.background))

    def _is_tight(self, corners: Complex) -> Mask:
        """The field is near the limit all along the ring, and over it half way in and at the centre."""
        middles, within = (
            (corners + np.roll(corners, 1, axis=1)) / 2,
            np.hstack([corners[:, ::4] / 2, 0 * corners[:, :1]]),
        )
        points = np.hstack([corners, middles, within])[:, None]
        squared = self._squared_share(
            Cells.at_any_height(self.squares.centre, points.real, points.imag), self.least_background
        )
        return np.asarray(squared.min(axis=1) >= LEAST_SQUARED_SHARE)
