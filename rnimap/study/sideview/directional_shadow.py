"""The side view of antennas whose field depends on direction, carved out of a box of space.

The box is cut into ever smaller ones, and those in which the field's upper bound is under the limit are thrown away.
The shadow of the rest holds that of the zone. A pixel of the plane that is seen to be in the shadow is cut no further.
"""

from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import shapely

from rnimap.common.arrays import Floats, Indices, Mask, Metres, run_starts
from rnimap.field.evaluate.bounds import exposure
from rnimap.field.evaluate.cells import Cells
from rnimap.study.sideview.planes import Space

_FIRST_CUTS, _LEAST_CUTS, _MOST_CUTS = 3, 7, 9
_VALUES_FOR_A_FINER_CUT = 600_000
_CELLS_AT_ONCE = 20_000
_EIGHTHS = np.argwhere(np.ones((2, 2, 2)))
_CORNERS = np.array([(0, 0.5, 0), (1, 0.5, 0), (0, 0.5, 1), (1, 0.5, 1)])


def carved(space: Space) -> Any:
    boxes = np.argwhere(np.ones((2**_FIRST_CUTS,) * 3))
    shadow, cuts = np.zeros((2**_FIRST_CUTS,) * 2, dtype=bool), _FIRST_CUTS
    while True:  # a box is numbered along, across and upward; a pixel along and upward
        grid = _Grid(space, (space.high - space.low) / 2**cuts)
        upper = grid.squared_share(boxes + 0.5, filling=1)
        boxes, upper = boxes[upper >= 1], upper[upper >= 1]
        is_costly = 8 * len(boxes) * len(space.terms) > _VALUES_FOR_A_FINER_CUT
        if cuts == _MOST_CUTS or (cuts >= _LEAST_CUTS and is_costly):
            break
        lit = grid.wholly_in_shadow(boxes, upper)
        shadow[lit[:, 0], lit[:, 2]] = True
        boxes = (2 * boxes[~shadow[boxes[:, 0], boxes[:, 2]], None] + _EIGHTHS).reshape(-1, 3)
        shadow, cuts = shadow.repeat(2, axis=0).repeat(2, axis=1), cuts + 1
    shadow[boxes[:, 0], boxes[:, 2]] = True
    return shapely.transform(_outline(shadow), lambda pixels: space.low[::2] + pixels * grid.size_m[::2])


@dataclass(frozen=True)
class _Grid:
    """Positions count boxes of this size from the space's low corner."""

    space: Space
    size_m: Metres

    def squared_share(self, positions: Floats, filling: float) -> Floats:
        """An upper bound round each position, over this share of a box's size."""
        space, half_m, found = self.space, filling * self.size_m / 2, np.zeros(len(positions))
        origin = space.plane.on_the_map(space.low[None, :2])
        for start in range(0, len(positions), _CELLS_AT_ONCE):
            offset_m = positions[start : start + _CELLS_AT_ONCE] * self.size_m
            x, y = space.plane.on_the_map(offset_m[:, :2]).T.astype(np.float32)[:, None, None]
            height_m, radius_m = space.low[2] + offset_m[None, None, :, 2], np.hypot(*half_m[:2], dtype=np.float32)
            cells = Cells(origin, x, y, np.full((1, 1, 1), radius_m), height_m - half_m[2], height_m + half_m[2])
            exposed = exposure(space.scene, space.terms, space.terms.frame, cells)
            found[start : start + _CELLS_AT_ONCE] = exposed.squared_share(space.background).ravel()
        return found

    def wholly_in_shadow(self, boxes: Indices, upper: Floats) -> Indices:
        """Of the most exposed box behind each pixel, those that are over the limit at the pixel's four corners."""
        boxes = boxes[np.lexsort((-upper, boxes[:, 2], boxes[:, 0]))]
        best = boxes[run_starts(boxes[:, 0], boxes[:, 2])]
        at_corners = self.squared_share((best[:, None] + _CORNERS).reshape(-1, 3), filling=0)
        return np.asarray(best[(at_corners.reshape(-1, 4) >= 1).all(axis=1)])


def _outline(shadow: Mask) -> Any:
    """The pixels as one shape. Their steps are filled in, never cut off."""
    padded = np.pad(shadow, 2)
    corners = padded[1:, 1:] | padded[1:, :-1] | padded[:-1, 1:] | padded[:-1, :-1]
    filled: Any = contourpy.contour_generator(z=corners.T * 1.0, fill_type="OuterOffset").filled(0.99, 2)
    polygons = [np.split(xy - 1, each[1:-1]) for xy, each in zip(*filled, strict=True)]
    stepped = shapely.MultiPolygon([shapely.Polygon(shell, holes) for shell, *holes in polygons])
    return shapely.union(stepped, stepped.buffer(8, quad_segs=4).buffer(-7.9, quad_segs=4))
