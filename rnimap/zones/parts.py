"""The connected parts of a zone, on their way from flat frames to longitude and latitude."""

from dataclasses import dataclass

import numpy as np
import shapely

from rnimap.common.arrays import Columns, Floats, Geometries, Indices, Metres, batches, group_sum
from rnimap.common.geodesy import Frames
from rnimap.common.parallel import in_threads
from rnimap.zones.polygons import flatten_rings, polygon_parts, repaired, to_geographic, welded, without_pinholes

_VERTICES_AT_ONCE = 60_000


@dataclass(frozen=True)
class Parts(Columns):
    """One row for each connected part, sorted by `group`."""

    geometry: Geometries
    """In longitude and latitude."""
    area_m2: Floats
    group: Indices
    """The group of emitters that it was drawn for. Each group has one frame."""
    flat: Geometries
    """The part in that frame; None unless `keep_flat` asked for it."""

    @classmethod
    def of(cls, drawn: Geometries, frames: Frames, keep_flat: bool = False) -> "Parts":
        """The parts of one geometry, or None, in each frame."""
        flat, group = polygon_parts(welded(drawn))
        flat = without_pinholes(flat)

        def convert(rows: slice) -> Geometries:
            return repaired(to_geographic(*flatten_rings(flat[rows]), frames.take(group[rows])))

        converted = in_threads(convert, batches(shapely.get_num_coordinates(flat), _VERTICES_AT_ONCE))
        geometry = np.concatenate([np.empty(0, dtype=object), *converted])
        kept = flat if keep_flat else np.empty(len(flat), dtype=object)
        return cls(geometry, shapely.area(flat), group, kept)

    @classmethod
    def of_outlines(cls, xy: Metres, ring: Indices, group: Indices, frames: Frames) -> "Parts":
        """One part for each of these groups, from a closed, counter-clockwise ring that does not cross itself.

        This is quicker than `of`, since no flat polygon is built or checked. The area is by the shoelace formula.
        """
        is_edge = ring[1:] == ring[:-1]
        cross_m2 = np.where(is_edge, xy[:-1, 0] * xy[1:, 1] - xy[1:, 0] * xy[:-1, 1], 0)
        area_m2 = group_sum(ring[1:], cross_m2, len(group)) / 2
        geometry = to_geographic(xy, ring, np.arange(len(group)), frames.take(group))
        return cls(geometry, area_m2, group, np.empty(len(group), dtype=object))
