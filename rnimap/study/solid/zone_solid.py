"""One site's zone as a solid, in the same space and from the same bounds as its side view."""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Floats, Mask, Metres
from rnimap.common.geodesy import Frames
from rnimap.common.parallel import in_threads
from rnimap.field.sums import Sums
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation
from rnimap.study.sideview.planes import Plane, Space
from rnimap.study.sideview.view import space_around
from rnimap.study.solid.enclosure import Mesh, SquaredShare, enclosure

_FACES_TIMES_TERMS, _FEWEST_FACES, _MOST_FACES = 400_000, 4_000, 8_000
"""A site of many terms gets a coarser solid, since the work goes as their product."""
_MOST_FROM_UNKNOWN_HEIGHTS = 0.5


@dataclass(frozen=True)
class Solid:
    mesh: Mesh
    """East and north in the frame, and heights as the engine counts them. It may be empty."""
    has_unknown_heights: bool


def zone_solids(calculation: Calculation, site: int, frame: Frames, unknown_m: Metres) -> dict[Level, Solid]:
    """An element of unknown height has no solid. It adds to those of the others, as if it filled `unknown_m`."""
    settings, facing_north = calculation.settings, Plane(frame, along=np.array([1.0, 0.0]))
    spaces = [space_around(calculation, level, site, facing_north, unknown_m) for level in settings.levels]
    solids = in_threads(lambda found: _solid(*found, settings.summed), spaces)
    return dict(zip(settings.levels, solids, strict=True))


def _solid(space: Space, is_unknown: Mask, summed: bool) -> Solid:
    squared_share = _without_solids_for(is_unknown, space, summed) if is_unknown.any() else space.squared_share
    faces = int(np.clip(_FACES_TIMES_TERMS / len(space.terms), _FEWEST_FACES, _MOST_FACES))
    mesh = enclosure(squared_share, space.high - space.low, faces)
    return Solid(replace(mesh, vertices_m=mesh.vertices_m + space.low), bool(is_unknown.any()))


def _without_solids_for(is_unknown: Mask, space: Space, summed: bool) -> SquaredShare:
    """What these terms add to each sum is capped under the limit, so that they make no solid on their own."""
    cap = np.full(1, _MOST_FROM_UNKNOWN_HEIGHTS if summed else 0.0)
    capped = replace(space, terms=space.terms.take(~is_unknown), background=space.background + Sums(cap, cap))

    def squared_share(centres_m: Metres, half_m: Metres) -> Floats:
        return np.minimum(space.squared_share(centres_m, half_m), capped.squared_share(centres_m, half_m))

    return squared_share
