"""One site's zone seen from the side: the shadow that all its points over the limit cast on an upright plane.

It takes in every antenna that adds to the site's zone, so it holds whatever the plan shows at any heights.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Mask, Metres, group_max, norm
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.bounds import each_term
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.probes import Probe
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.discs import Discs
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation
from rnimap.study.sideview.all_round_shadow import projected
from rnimap.study.sideview.directional_shadow import carved
from rnimap.study.sideview.planes import ACROSS, Plane, Space
from rnimap.zones.polygons import flattened

_FAINT = 0.002
"""A neighbour that adds less than this counts as adding its most everywhere."""
_FAR = 0.3
"""One that adds less than this is left out when the heights of the box are found."""
_ROOM = 1.02


@dataclass(frozen=True)
class SideView:
    zone: Any
    """As metres along the plane, and heights as the engine counts them. It may be empty."""
    across_m: tuple[float, float]
    """The slab, across the page, that the zone lies in."""
    has_unknown_heights: bool


def _footprint(calculation: Calculation, level: Level, site: int, frame: Frames) -> Metres:
    """Points of the frame whose convex hull holds the site's zone at every height."""
    if len(calculation.inventory.site_ids) > 1:
        # At some heights a site may also be named for a part that it only adds to.
        both = calculation.footprint(level), calculation.zones(level)
        parts = np.concatenate([zones.geometry[zones.pair_part[zones.pair_site == site]] for zones in both])
        return np.asarray(shapely.get_coordinates(flattened(parts, frame)))
    # A lone site's needs no drawing, which keeps the editor quick.
    scene = calculation.scene_in_space(level, summed=True)
    pieces, turns = scene.structure.pieces, np.arange(32) * np.pi / 16
    reach_m = scene.strengths.added(np.zeros(scene.count, dtype=int), 1).reach_m() + pieces.girth_m.max()
    hull = shapely.get_coordinates(shapely.multipoints(frame.flatten(pieces.corners.reshape(-1, 3))).convex_hull)
    return np.asarray(hull[:, None] + _ROOM * reach_m * np.stack([np.cos(turns), np.sin(turns)], axis=1)).reshape(-1, 2)


def side_view(calculation: Calculation, level: Level, site: int, plane: Plane, unknown_m: Metres) -> SideView:
    """An element of unknown height fills the two heights of `unknown_m`, and all between."""
    space, is_unknown = space_around(calculation, level, site, plane, unknown_m)
    is_all_round = all(space.scene.models[model].is_all_round for model in np.unique(space.terms.model))
    zone = projected(space) if is_all_round else carved(space)
    return SideView(zone, (space.low[ACROSS], space.high[ACROSS]), bool(is_unknown.any()))


def space_around(
    calculation: Calculation, level: Level, site: int, plane: Plane, unknown_m: Metres
) -> tuple[Space, Mask]:
    """A box that holds the site's zone, and which of its terms have no known height. Those fill `unknown_m`."""
    summed = calculation.settings.summed
    scene = calculation.scene_in_space(level, summed)
    corners = plane.turned(_footprint(calculation, level, site, plane.frame))
    low, high = corners.min(axis=0), corners.max(axis=0)
    sources = _Sources.over(scene, site, plane, low, high)
    terms = lay_out(scene, plane.frame, 0 * sources.emitters, sources.emitters)
    is_unknown = np.isnan(terms.depth_m) | np.isnan(terms.top_m).any(axis=1)
    terms = replace(
        terms,
        top_m=np.where(is_unknown[:, None], unknown_m[1], terms.top_m),
        depth_m=np.where(is_unknown, unknown_m[1] - unknown_m[0], terms.depth_m),
    )
    bottom_m, top_m = sources.heights_reached_m(scene, terms, float(norm(high - low)))
    terms, background = (terms, sources.rest) if summed else (replace(terms, emitter=terms.frame), Sums.zeros(1))
    return Space(scene, terms, background, plane, np.append(low, bottom_m), np.append(high, top_m)), is_unknown


@dataclass(frozen=True)
class _Sources:
    """The emitters that matter over a rectangle, the most that each adds there, and a bound on all the rest."""

    emitters: Indices
    most: Sums
    may_have_zone: Mask
    """It is the site's own, or its near-field floor may reach the rectangle."""
    rest: Sums

    @classmethod
    def over(cls, scene: Scene, site: int, plane: Plane, low: Metres, high: Metres) -> "_Sources":
        centre, radius_m = plane.on_the_map((low + high)[None] / 2), norm(high - low)[None] / 2
        disc = Discs(plane.frame.lift(centre), radius_m)
        probe = Probe.over([scene], disc, plane.frame, None, True)
        emitters, emitter = np.unique(scene.emissions.emitter[probe.terms.emission], return_inverse=True)
        by_term = each_term(scene, probe.terms, Cells.one_each(centre.repeat(len(emitter), axis=0), radius_m))
        most = by_term.map(lambda each: group_max(emitter, each.ravel(), len(emitters)))
        near_m = norm(scene.discs.centre[emitters] - disc.centre) - scene.discs.radius_m[emitters] - radius_m
        may_have_zone = (scene.site[emitters] == site) | (scene.strengths.floor_m[emitters] > near_m)
        kept = may_have_zone | (np.maximum(most.heating, most.stimulation) >= _FAINT)
        return cls(emitters[kept], most.take(kept), may_have_zone[kept], probe.background + _total(most, ~kept))

    def heights_reached_m(self, scene: Scene, terms: Terms, widest_m: float) -> tuple[float, float]:
        """No point over the limit is further above or below the near emitters than their summed distance."""
        is_far = (self.most.squared_share < _FAR) & ~self.may_have_zone
        is_far &= (self.rest + _total(self.most, is_far)).squared_share < 2 * _FAR
        near = self.emitters[~is_far]
        together, terms = scene.strengths.take(near).added(0 * near, 1), terms.take(~is_far[terms.emitter])
        reach_m = together.reach_m(self.rest + _total(self.most, is_far))[0]
        reach_m = reach_m if np.isfinite(reach_m) else max(widest_m, together.reach_m()[0])
        reach_m = _ROOM * reach_m + terms.girth_m.max()
        return float(terms.bottom_m.min() - reach_m), float(terms.top_m.max() + reach_m)


def _total(sums: Sums, chosen: Mask) -> Sums:
    return sums.map(lambda each: each[chosen].sum(keepdims=True))
