"""The summed zone, drawn cluster by cluster.

Drawing only round the antennas is enough, because every connected part of a plan footprint holds a structure. Away
from the structures, both sums are subharmonic: each value is at most the mean of those round it. So neither can have
a peak there, and a part with no structure would need one.

A cluster is therefore done once the parts that hold its structures close within its square, and hold no other
cluster's. For most clusters the survey shows this beforehand: they are *isolated*. The others are *crowded*. They are
drawn, and then given a larger square or merged, until it is so.

With heights, patterns or full-wave results, a part may hold no structure. But such a zone lies within the plan
footprint of the scene's envelope, so that footprint decides the clusters.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from rnimap.common.arrays import Indices, Mask, first_rows, group_any, group_max
from rnimap.field.geometry.discs import connected_groups
from rnimap.field.ground.people import People
from rnimap.field.scene import Scene
from rnimap.zones.attribution import covered_emitters
from rnimap.zones.clusters.isolated import draw_isolated
from rnimap.zones.clusters.surveys import Survey, Surveyor
from rnimap.zones.parts import Parts
from rnimap.zones.polygons import gather

_LINKED_WITHIN = 2.0
"""Emitters start in one cluster if discs of this many times their own reach overlap.

The zones of two equal emitters join from √2 reaches each for heating, and from 2 for stimulation."""
_URBAN_HEATING = 0.2
_URBAN_LINKED_WITHIN = 10.0
"""Clusters under a distant heating sum above `_URBAN_HEATING` are linked from this many times their reach.

Each of them would otherwise need thousands of neighbours, and together they share that work. Both are choices for
speed alone."""
_AT_THE_EDGE = 1.002
"""A part that goes this many times its square's reach may have been cut off. The square itself ends at 1.0045."""


class _Crowded(NamedTuple):
    """What came of drawing the crowded clusters of a survey."""

    parts: Parts
    is_cut_off: Mask
    """By cluster: its zone runs into the edge of its square."""
    meeting_cluster: Indices
    met_emitter: Indices
    """Pairs of a cluster and an emitter of another cluster that stands in its zone."""


def summed_parts(scene: Scene, people: People) -> tuple[Parts, Indices]:
    """The parts of the zone, and the cluster of each emitter. A part's `group` is its cluster."""
    surveyor = Surveyor(scene, people.heights)
    cluster, count = _first_clusters(scene, surveyor)
    stretch = np.ones(scene.count)  # By emitter, so that it outlives the merging of clusters.
    is_pending = np.ones(count, dtype=bool)
    done: list[Parts] = []
    while is_pending.any():
        # A survey numbers the pending clusters from 0. `pending` leads back from those numbers.
        pending = np.flatnonzero(is_pending)
        number_in_survey = np.where(is_pending, np.cumsum(is_pending) - 1, -1)
        survey = surveyor.survey(number_in_survey[cluster], group_max(cluster, stretch, count)[pending])
        crowded = _draw_crowded(scene, people, survey)
        drawn = Parts.join([draw_isolated(scene, people, survey), crowded.parts])
        done.append(replace(drawn, group=pending[drawn.group]))

        # Clusters that were cut off or have met are drawn again, and what they have drawn so far is dropped.
        stretch[survey.members(crowded.is_cut_off)] *= 2
        merged, count = connected_groups(pending[crowded.meeting_cluster], cluster[crowded.met_emitter], count)
        is_pending = np.bincount(merged, minlength=count) > 1
        is_pending[merged[pending[crowded.is_cut_off]]] = True
        done = [replace(parts, group=merged[parts.group]).take(~is_pending[merged[parts.group]]) for parts in done]
        cluster = merged[cluster]
    parts = Parts.join(done)
    return parts.take(np.argsort(parts.group, kind="stable")), cluster


def _first_clusters(scene: Scene, surveyor: Surveyor) -> tuple[Indices, int]:
    """Each emitter's cluster, and their number. Any grouping leads to the right zone. This one keeps the work small."""
    reaches = scene.discs.widened(_LINKED_WITHIN * scene.reach_m)
    cluster, count = reaches.overlapping_groups()
    discs = reaches.enclosing(cluster, count)

    urban = np.flatnonzero(surveyor.distant_heating(discs, cluster) > _URBAN_HEATING)
    if len(urban):
        margin_m = _URBAN_LINKED_WITHIN * group_max(cluster, scene.reach_m, count)[urban]
        city, cities = discs.take(urban).widened(margin_m).overlapping_groups()
        first_of_city = urban[first_rows(city, cities)[city]]
        merged, count = connected_groups(urban, first_of_city, count)
        cluster = merged[cluster]
        discs = discs.enclosing(merged, count)

    # A cluster takes in those that its square would draw anyway. Repeating this would swallow a whole country.
    merged, count = discs.overlapping_groups()
    return merged[cluster], count


def _draw_crowded(scene: Scene, people: People, survey: Survey) -> _Crowded:
    is_crowded = ~survey.is_isolated
    frames = survey.squares.frames
    footprints = Parts.of(survey.traced(scene.envelope, People(), is_crowded), frames, keep_flat=True)

    # A square also shows parts that belong to neighbours alone. Those are drawn with their own cluster.
    neighbours = survey.neighbours.emitter[is_crowded[survey.neighbours.cluster]]
    part, emitter = covered_emitters(scene, footprints.geometry, np.union1d(survey.members(is_crowded), neighbours))
    is_member = survey.emitter_cluster[emitter] == footprints.group[part]
    holds_a_member = group_any(part, is_member, len(footprints))
    is_met = holds_a_member[part] & ~is_member
    meeting_cluster = footprints.group[part[is_met]]
    footprints = footprints.take(holds_a_member)

    extent_m = np.abs(shapely.bounds(footprints.flat)).max(axis=1)
    is_at_edge = extent_m > survey.squares.reach_m[footprints.group] * _AT_THE_EDGE
    is_cut_off = group_any(footprints.group, is_at_edge, survey.count)
    if scene.is_plain and people.at_any_height:
        return _Crowded(footprints, is_cut_off, meeting_cluster, emitter[is_met])

    # The zone itself is worth drawing only for the clusters that will not be drawn again.
    is_final = is_crowded & ~is_cut_off
    is_final[meeting_cluster] = False
    own_footprints = gather(footprints.flat, footprints.group, survey.count)
    zones = shapely.intersection(survey.traced(scene, people, is_final), own_footprints)
    return _Crowded(Parts.of(zones, frames), is_cut_off, meeting_cluster, emitter[is_met])
