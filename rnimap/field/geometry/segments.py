"""The distance on the map from points to straight segments.

Every function takes the point as (x, y) and the segment's end as (dx, dy), both counted from the segment's start, in
metres. The four arrays broadcast together, and keep their precision.
"""

import numpy as np

from rnimap.common.arrays import Floats, Metres

SHORTEST_M2 = 1e-12
"""The least squared length that is divided by, so that a segment of no length counts as its start."""


def nearest_share_of_segment(x: Metres, y: Metres, dx: Metres, dy: Metres) -> Floats:
    """Where the segment comes nearest to the point, from 0 at its start to 1 at its end."""
    length_m2 = np.maximum(dx * dx + dy * dy, SHORTEST_M2)
    # There are usually far fewer segments than points, so the division is done on the segments' side.
    return np.clip(x * (dx / length_m2) + y * (dy / length_m2), 0, 1)


def squared_distance_to_segment_m2(x: Metres, y: Metres, dx: Metres, dy: Metres) -> Floats:
    along = nearest_share_of_segment(x, y, dx, dy)
    return (x - along * dx) ** 2 + (y - along * dy) ** 2
