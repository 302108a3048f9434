"""The summed zone, drawn cluster by cluster.

Away from the structures both sums are subharmonic, so every connected part of a plan footprint holds a
structure. A cluster is therefore done once the parts that hold its structures close within its square. Most
are isolated enough for that to be known beforehand. The others are drawn, and grow or merge until it is so.
Zones with heights, patterns or full-wave results lie within the footprint of their envelope.
"""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Mask, first_rows, group_max
from rnimap.field.geometry.discs import connected_groups
from rnimap.field.ground.people import People
from rnimap.field.scene import Scene
from rnimap.zones.attribution import covered_emitters
from rnimap.zones.clusters.isolated import draw_isolated
from rnimap.zones.clusters.surveys import Survey, Surveyor
from rnimap.zones.parts import Parts
from rnimap.zones.polygons import gather

_COMMON_FIELD, _URBAN_WITHIN = 0.2, 10.0
_LINKED_WITHIN = 2.0
"""Emitters start in one cluster when they are within this many times their own distances."""


def summed_parts(scene: Scene, people: People) -> tuple[Parts, Indices]:
    """The parts of the zone, and the cluster of each emitter."""
    surveyor, stretch = Surveyor(scene, people.heights), np.ones(scene.count)
    group, count = _first_clusters(scene, surveyor)
    pending, done = np.ones(count, dtype=bool), []
    while pending.any():
        chosen = np.flatnonzero(pending)
        cluster = np.where(pending, np.cumsum(pending) - 1, -1)[group]
        survey = surveyor.survey(cluster, group_max(group, stretch, len(pending))[chosen])
        crowded, is_open, met = _draw_crowded(scene, people, survey)
        drawn = Parts.join([draw_isolated(scene, people, survey), crowded])
        done.append(replace(drawn, group=chosen[drawn.group]))

        stretch[np.append(is_open, False)[cluster]] *= 2
        merged, count = connected_groups(chosen[met[0]], group[met[1]], len(pending))
        pending = np.bincount(merged, minlength=count) > 1
        pending[merged[chosen[is_open]]] = True
        done = [replace(parts, group=merged[parts.group]).take(~pending[merged[parts.group]]) for parts in done]
        group = merged[group]
    parts = Parts.join(done)
    return parts.take(np.argsort(parts.group, kind="stable")), group


def _first_clusters(scene: Scene, surveyor: Surveyor) -> tuple[Indices, int]:
    """Any grouping gives the right zone. This one keeps the work small."""
    reaches = scene.discs.widened(_LINKED_WITHIN * scene.reach_m)
    group, count = reaches.overlapping_groups()
    discs = reaches.enclosing(group, count)
    # In a city's common field each cluster would need thousands of neighbours. Together they share that work.
    urban = np.flatnonzero(surveyor.distant_heating(discs, group) > _COMMON_FIELD)
    if len(urban):
        margin_m = _URBAN_WITHIN * group_max(group, scene.reach_m, count)[urban]
        city, cities = discs.take(urban).widened(margin_m).overlapping_groups()
        joined, count = connected_groups(urban, urban[first_rows(city, cities)[city]], count)
        group, discs = joined[group], discs.enclosing(joined, count)
    # A cluster takes in those that its square would draw anyway. Repeating this would swallow a whole country.
    joined, count = discs.overlapping_groups()
    return joined[group], count


def _draw_crowded(scene: Scene, people: People, survey: Survey) -> tuple[Parts, Mask, tuple[Indices, Indices]]:
    """Their parts; which clusters are still open at their square's edge; and (cluster, foreign emitter) that meet."""
    crowded, count, frames = ~survey.is_isolated, len(survey.squares), survey.squares.frames
    parts = Parts.of(survey.traced(scene.envelope, People(), crowded), frames, keep_flat=True)
    near = np.union1d(survey.members(crowded), survey.neighbours.emitter[crowded[survey.neighbours.cluster]])
    part, emitter = covered_emitters(scene, parts.geometry, near)
    is_own = survey.emitter_cluster[emitter] == parts.group[part]
    wanted = np.bincount(part, is_own, len(parts)) > 0
    meeting = wanted[part] & ~is_own
    met = parts.group[part[meeting]], emitter[meeting]
    parts = parts.take(wanted)
    at_edge = np.abs(shapely.bounds(parts.flat)).max(axis=1) > survey.squares.reach_m[parts.group] * 1.002
    is_open = np.bincount(parts.group, at_edge, count) > 0
    if not (scene.is_plain and people.at_any_height):
        crowded[is_open], crowded[met[0]] = False, False
        within = shapely.intersection(survey.traced(scene, people, crowded), gather(parts.flat, parts.group, count))
        parts = Parts.of(within, frames)
    return parts, is_open, met
