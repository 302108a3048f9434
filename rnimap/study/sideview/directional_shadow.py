"""The side view of antennas whose field depends on direction, carved out of a box of space.

The box is cut into ever smaller ones, and those in which the field's upper bound is under the limit are thrown away.
The shadow of the rest holds that of the zone. Each row of boxes across the plane lies behind one *pixel* of it. Once a
pixel is seen to be wholly in the shadow, the boxes behind it are cut no further.

A box is numbered along, across and upward. A pixel is numbered along and upward.
"""

from dataclasses import dataclass
from typing import Any

import contourpy
import numpy as np
import shapely

from rnimap.common.arrays import Floats, Indices, Mask, Metres, run_starts
from rnimap.study.sideview.planes import ALONG, IN_PLANE, UPWARD, Space

_FIRST_CUTS = 3
_LEAST_CUTS = 7
_MOST_CUTS = 9
"""After n cuts, each side has 2ⁿ boxes. So the view is between 128 and 512 pixels wide."""
_VALUES_FOR_A_FINER_CUT = 600_000
"""Past `_LEAST_CUTS`, a cut is made only if it takes fewer boxes × terms than this, so that the editor stays quick."""
_EIGHTHS = np.argwhere(np.ones((2, 2, 2)))
_PIXEL_CORNERS = np.array([(0, 0.5, 0), (1, 0.5, 0), (0, 0.5, 1), (1, 0.5, 1)])
"""Within a box, the four points half way across it that lie behind its pixel's corners."""
_SMOOTHING_PIXELS = 8
_SMOOTHING_SPARE_PIXELS = 0.1


def carved(space: Space) -> Any:
    """The shadow of the zone, as a geometry in metres along the plane and upward."""
    cuts = _FIRST_CUTS
    boxes = np.argwhere(np.ones((2**cuts,) * 3))
    in_shadow = np.zeros((2**cuts,) * 2, dtype=bool)
    while True:
        grid = _Grid(space, (space.high - space.low) / 2**cuts)
        upper = grid.over_boxes(boxes)
        may_be_over = upper >= 1
        boxes, upper = boxes[may_be_over], upper[may_be_over]
        is_costly = len(_EIGHTHS) * len(boxes) * len(space.terms) > _VALUES_FOR_A_FINER_CUT
        if cuts == _MOST_CUTS or (cuts >= _LEAST_CUTS and is_costly):
            break
        in_shadow[_pixels(grid.wholly_in_shadow(boxes, upper))] = True
        undecided = boxes[~in_shadow[_pixels(boxes)]]
        boxes = (2 * undecided[:, None] + _EIGHTHS).reshape(-1, 3)
        in_shadow = in_shadow.repeat(2, axis=0).repeat(2, axis=1)
        cuts += 1
    in_shadow[_pixels(boxes)] = True
    return shapely.transform(_outline(in_shadow), lambda pixels: space.low[IN_PLANE] + pixels * grid.size_m[IN_PLANE])


def _pixels(boxes: Indices) -> tuple[Indices, Indices]:
    """The pixel that each box lies behind, as an index into an image."""
    return boxes[:, ALONG], boxes[:, UPWARD]


@dataclass(frozen=True)
class _Grid:
    """Boxes of one size. Positions count these boxes from the space's low corner."""

    space: Space
    size_m: Metres

    def over_boxes(self, boxes: Indices) -> Floats:
        """An upper bound on the squared share in each box."""
        return self.space.squared_share((boxes + 0.5) * self.size_m, half_m=self.size_m / 2)

    def wholly_in_shadow(self, boxes: Indices, upper: Floats) -> Indices:
        """Of the most exposed box behind each pixel, those that are over the limit at the pixel's four corners.

        A wrong guess here only adds to the shadow.
        """
        boxes = boxes[np.lexsort((-upper, boxes[:, UPWARD], boxes[:, ALONG]))]
        most_exposed = boxes[run_starts(*_pixels(boxes))]
        corners = (most_exposed[:, None] + _PIXEL_CORNERS).reshape(-1, 3)
        at_corners = self.space.squared_share(corners * self.size_m, half_m=np.zeros(3))
        return np.asarray(most_exposed[(at_corners.reshape(-1, len(_PIXEL_CORNERS)) >= 1).all(axis=1)])


def _outline(in_shadow: Mask) -> Any:
    """The pixels as one shape. Their steps are smoothed by filling them in, never by cutting them off."""
    padded = np.pad(in_shadow, 2)
    is_corner_of_shadow = padded[1:, 1:] | padded[1:, :-1] | padded[:-1, 1:] | padded[:-1, :-1]
    # A contour just under 1 runs just outside those corners. Their grid starts one step before the first pixel.
    generator = contourpy.contour_generator(z=is_corner_of_shadow.T.astype(float), fill_type="OuterOffset")
    filled: Any = generator.filled(0.99, 2)
    polygons = [np.split(xy - 1, ring_offsets[1:-1]) for xy, ring_offsets in zip(*filled, strict=True)]
    stepped = shapely.MultiPolygon([shapely.Polygon(shell, holes) for shell, *holes in polygons])
    # Growing a shape and shrinking it back fills its notches.
    grown = stepped.buffer(_SMOOTHING_PIXELS, quad_segs=4)
    return shapely.union(stepped, grown.buffer(_SMOOTHING_SPARE_PIXELS - _SMOOTHING_PIXELS, quad_segs=4))
