"""The zones of isolated clusters: those that are known to meet no other zone.

Each is drawn by the quickest means that serves it: a buffer, or else a ring, or else the contour tracer.
"""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Mask, as_xy, batches, first_rows, group_all, group_any, group_sum
from rnimap.common.parallel import in_threads
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.terms import PLAIN
from rnimap.field.geometry.heights import gap_m
from rnimap.field.ground.people import People
from rnimap.field.models.model import Outline
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M
from rnimap.zones.clusters.surveys import Survey
from rnimap.zones.parts import Parts
from rnimap.zones.polygons import MARGIN_M
from rnimap.zones.shortcuts.buffers import buffered
from rnimap.zones.shortcuts.rays import RayFans

_NEGLIGIBLE = 1e-4
"""If the other emitters add less than this squared share, an emitter counts as being on its own."""
_COMPACT = 0.45
"""A ring is tried where the structures lie within this share of the zone's radius.

It is a choice for speed alone. Wider clusters tend to have waists, which fail the ring's checks."""
_TERMS_AT_ONCE = 8000


def draw_isolated(scene: Scene, people: People, survey: Survey) -> Parts:
    """The parts of all the survey's isolated clusters. A part's `group` is its cluster."""
    to_draw = survey.is_isolated & _may_reach_people(scene, people, survey)
    buffers, is_buffer = _buffers(scene, people, survey, to_draw)
    to_draw &= ~is_buffer
    rings, is_ring = _rings(scene, survey, to_draw & people.at_any_height)
    to_draw &= ~is_ring
    traced = Parts.of(survey.traced(scene, people, to_draw), survey.squares.frames)
    return Parts.join([buffers, *rings, traced])


def _may_reach_people(scene: Scene, people: People, survey: Survey) -> Mask:
    """False for a cluster that stays under the limit at the people's heights, even with all its antennas overhead."""
    if people.at_any_height:
        return np.ones(survey.count, dtype=bool)
    emissions, cluster = survey.emissions(scene)
    band = people.within(survey.squares.discs).take(cluster)
    bottom_m, top_m = scene.structure.bottom_m[emissions.shape], scene.structure.top_m[emissions.shape]
    nearest_m = np.maximum(gap_m(bottom_m, top_m, band.low_m, band.high_m) - MARGIN_M, NEAREST_M)
    own = emissions.strengths.at(nearest_m).map(lambda added: group_sum(cluster, added, survey.count))
    floor_reaches = group_any(cluster, emissions.strengths.floor_m >= nearest_m, survey.count)
    return ((own + survey.others).squared_share >= 1) | floor_reaches


def _buffers(scene: Scene, people: People, survey: Survey, chosen: Mask) -> tuple[Parts, Mask]:
    """Draw those of the chosen clusters whose zone is a buffer. Returns their parts, and which clusters they are.

    That takes one shape for all the emissions, a field that depends on the distance alone, a nearly even background,
    and one vertical gap between each piece and the people.
    """
    frames = survey.squares.frames
    emissions, cluster = survey.emissions(scene)
    first = first_rows(cluster, survey.count)
    reach_m = survey.own.reach_m(survey.others)

    has_one_shape = group_all(cluster, emissions.shape == emissions.shape[first][cluster], survey.count)
    has_one_emitter = group_all(cluster, emissions.emitter == emissions.emitter[first][cluster], survey.count)
    is_alone = has_one_emitter & (survey.others.squared_share < _NEGLIGIBLE)
    is_within_floor = reach_m == survey.own.floor_m
    is_all_round = (emissions.model == PLAIN) | is_within_floor[cluster]
    is_all_round |= scene.has_outline(emissions.model, Outline.BUFFER) & is_alone[cluster]
    is_buffer = chosen & survey.is_even & has_one_shape & group_all(cluster, is_all_round, survey.count)

    # The first emission of a cluster has the same pieces as all the others, so it stands for them.
    terms = lay_out(scene.envelope, frames, np.flatnonzero(is_buffer), emissions.emitter[first[is_buffer]])
    bands = people.within(survey.squares.discs)
    is_buffer &= group_all(terms.frame, terms.has_buffer(bands.take(terms.frame)), survey.count)
    first_term = first_rows(terms.frame, survey.count)[terms.frame]
    terms = terms.take(is_buffer[terms.frame] & (terms.part == terms.part[first_term]))
    radius_m = terms.buffer_radius_m(reach_m[terms.frame], bands.take(terms.frame))
    return buffered(terms, radius_m, terms.frame, frames), is_buffer


def _rings(scene: Scene, survey: Survey, chosen: Mask) -> tuple[list[Parts], Mask]:
    """Draw those of the chosen clusters whose footprint is a ring. Returns their parts, and which clusters they are."""
    tried = chosen & _may_be_ring(scene, survey)
    terms = survey.terms(scene, tried, with_neighbours=~survey.is_even)
    most, least = survey.backgrounds_with_even_neighbours()
    squares = replace(survey.squares, background=most)
    tried_clusters = np.flatnonzero(tried)
    term_offsets = np.searchsorted(terms.frame, np.append(tried_clusters, survey.count))
    is_ring = np.zeros(survey.count, dtype=bool)

    def draw(rows: slice) -> Parts:
        clusters = tried_clusters[rows]
        own_terms = terms.take(slice(term_offsets[rows.start], term_offsets[rows.stop]))
        own_terms = replace(own_terms, frame=np.searchsorted(clusters, own_terms.frame))
        fans = RayFans(scene, own_terms, squares.take(clusters), least.take(clusters))
        corners, is_usable = fans.outlines(survey.core_m[clusters])
        is_ring[clusters] = is_usable
        closed = np.hstack([corners, corners[:, :1]])[is_usable]
        ring = np.repeat(np.arange(len(closed)), closed.shape[1])
        return Parts.of_outlines(as_xy(closed), ring, clusters[is_usable], squares.frames)

    jobs = list(batches(np.diff(term_offsets), _TERMS_AT_ONCE))
    return in_threads(draw, jobs, sizes=[job.stop - job.start for job in jobs]), is_ring


def _may_be_ring(scene: Scene, survey: Survey) -> Mask:
    """True for a compact cluster in which every term will follow the formula."""
    is_compact = survey.core_m < _COMPACT * survey.squares.reach_m
    if scene.is_plain:
        return is_compact
    # A neighbour may have a model too. Only the neighbours of an even cluster can do without terms.
    emissions, cluster = survey.emissions(scene)
    return is_compact & group_all(cluster, emissions.model == PLAIN, survey.count) & survey.is_even
