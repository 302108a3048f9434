"""The zones of clusters that are known to meet no other: as buffers, as rings, or else as contours."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Mask, batches, first_rows, group_sum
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
_COMPACT = 0.45
"""A ring is tried where the structures lie within this share of the zone's radius."""
_TERMS_AT_ONCE = 8000


def draw_isolated(scene: Scene, people: People, survey: Survey) -> Parts:
    """By the quickest means that serves each cluster."""
    left = survey.is_isolated & _may_reach(scene, people, survey)
    buffers, is_buffer = _exact_buffers(scene, people, survey, left)
    rings, is_ring = _rings(scene, survey, left & ~is_buffer & people.at_any_height)
    traced = survey.traced(scene, people, left & ~is_buffer & ~is_ring)
    return Parts.join([buffers, *rings, Parts.of(traced, survey.squares.frames)])


def _may_reach(scene: Scene, people: People, survey: Survey) -> Mask:
    """False for a cluster that stays under the limit at the people's heights, even with all its antennas overhead."""
    count = len(survey.squares)
    if people.at_any_height:
        return np.ones(count, dtype=bool)
    emission = np.flatnonzero(survey.emitter_cluster[scene.emissions.emitter] >= 0)
    own = scene.emissions.take(emission)
    cluster = survey.emitter_cluster[own.emitter]
    band, bottom_m, top_m = (
        people.within(survey.squares.discs).take(cluster),
        scene.structure.bottom_m[own.shape],
        scene.structure.top_m[own.shape],
    )
    left_m = np.maximum(gap_m(bottom_m, top_m, band.low_m, band.high_m) - MARGIN_M, NEAREST_M)
    total = own.strengths.at(left_m).map(lambda added: group_sum(cluster, added, count)) + survey.others
    return (total.squared_share >= 1) | (np.bincount(cluster, own.strengths.floor_m >= left_m, count) > 0)


def _rings(scene: Scene, survey: Survey, chosen: Mask) -> tuple[list[Parts], Mask]:
    """The footprints of compact, plain clusters, and which clusters those are."""
    is_modelled = np.zeros(len(chosen) + 1, dtype=bool)
    is_modelled[survey.emitter_cluster[scene.emissions.emitter[scene.emissions.model != PLAIN]]] = True
    chosen = chosen & ~is_modelled[:-1] & (survey.core_m < _COMPACT * survey.squares.reach_m)
    chosen &= survey.is_even | scene.is_plain  # a neighbour with a model of its own can count only as background
    clusters, terms = np.flatnonzero(chosen), survey.terms(scene, chosen, with_neighbours=~survey.is_even)
    most, least = survey.backgrounds_without_even_neighbours()
    squares = replace(survey.squares, background=most)
    offsets, is_ring = np.searchsorted(terms.frame, np.append(clusters, len(chosen))), np.zeros(len(chosen), dtype=bool)

    def draw(rows: slice) -> Parts:
        own, own_terms = clusters[rows], terms.take(slice(offsets[rows.start], offsets[rows.stop]))
        fans = RayFans(
            scene, replace(own_terms, frame=np.searchsorted(own, own_terms.frame)), squares.take(own), least.take(own)
        )
        corners, is_ring[own] = fans.outlines(survey.core_m[own])
        closed = np.hstack([corners, corners[:, :1]])[is_ring[own]].astype(complex)
        ring = np.repeat(np.arange(len(closed)), closed.shape[1])
        return Parts.of_outlines(closed.view(float).reshape(-1, 2), ring, own[is_ring[own]], squares.frames)

    runs = list(batches(np.diff(offsets), _TERMS_AT_ONCE))
    return in_threads(draw, runs, sizes=[run.stop - run.start for run in runs]), is_ring


def _exact_buffers(scene: Scene, people: People, survey: Survey, chosen: Mask) -> tuple[Parts, Mask]:
    """Plain emitters on one shape, under a nearly even background, give a buffer. Returns it, and those clusters."""
    count, frames = len(survey.squares), survey.squares.frames
    emissions = scene.emissions.take(survey.emitter_cluster[scene.emissions.emitter] >= 0)
    cluster = survey.emitter_cluster[emissions.emitter]
    first = first_rows(cluster, count)
    reach_m = survey.own.reach_m(survey.others)
    is_alone = np.bincount(cluster, emissions.emitter != emissions.emitter[first][cluster], count) == 0
    is_alone &= survey.others.squared_share < _NEGLIGIBLE
    is_round = (emissions.model == PLAIN) | (reach_m == survey.own.floor_m)[cluster]
    is_round |= scene.has_outline(emissions.model, Outline.BUFFER) & is_alone[cluster]
    unlike = (emissions.shape != emissions.shape[first][cluster]) | ~is_round
    is_buffer = chosen & survey.is_even & (np.bincount(cluster, unlike, count) == 0)
    terms = lay_out(scene.envelope, frames, np.flatnonzero(is_buffer), emissions.emitter[first[is_buffer]])
    bands = people.within(survey.squares.discs)
    is_buffer &= np.bincount(terms.frame, ~terms.has_buffer(bands.take(terms.frame)), count) == 0
    terms = terms.take(is_buffer[terms.frame] & (terms.part == terms.part[first_rows(terms.frame, count)[terms.frame]]))
    radius_m = terms.buffer_radius_m(reach_m[terms.frame], bands.take(terms.frame))
    return buffered(terms, radius_m, terms.frame, frames), is_buffer
