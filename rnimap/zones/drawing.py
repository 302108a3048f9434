"""Drawing the zones of a scene: summed, united, or one for each emitter."""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from rnimap.arrays import Array, first_rows, group_max, group_sum, number_rows
from rnimap.geodesy import Frames
from rnimap.zones.attribution import sites_of_parts
from rnimap.zones.buffers import capsules
from rnimap.zones.clusters import SPREAD_BUDGET, find_clusters, refuse_vast
from rnimap.zones.contour import contour
from rnimap.zones.emitters import Scene
from rnimap.zones.polygons import MARGIN_M, gather, polygon_parts, to_geographic, unite, without_pinholes
from rnimap.zones.terms import BOTH_SUMS, Terms, is_plain, lay_out


@dataclass(frozen=True)
class Zones:
    """The connected parts of one level's zone, in longitude and latitude, and the sites behind each."""

    geometry: Array
    area_m2: Array
    pair_part: Array
    pair_site: Array


def summed_zones(scene: Scene) -> Zones:
    clusters = find_clusters(scene)
    cluster, near, count = clusters.emitter_cluster, clusters.neighbours, len(clusters.discs)
    frames = Frames.at(clusters.discs.centre)
    # Emitters on one shape, under a nearly even background, still give an exact buffer.
    of_source = cluster[scene.sources.emitter]
    shape = scene.sources.shape
    mixed = np.bincount(of_source, shape != shape[first_rows(of_source, count)][of_source], count) > 0
    own = np.stack(
        [group_sum(cluster, each, count) for each in (scene.bounds.heating_m2, scene.bounds.stimulation_m)], 1
    )
    left = 1 - clusters.background
    for column, (which, budget) in enumerate(SPREAD_BUDGET.items()):
        pairs = near.take(near.which_sum == which)
        left[:, column] -= group_sum(pairs.cluster, pairs.upper, count)
        mixed |= clusters.spread[:, column] + group_sum(pairs.cluster, pairs.spread, count) > 2 * budget
    members = np.argsort(cluster, kind="stable")
    simple = members[~mixed[cluster[members]]]
    terms = lay_out(scene, frames, cluster[simple], simple)
    mixed |= np.bincount(terms.job, ~is_plain(terms), count) > 0
    floor_m = group_max(cluster, scene.bounds.floor_m, count)
    distance_m = np.maximum.reduce([np.sqrt(own[:, 0] / left[:, 0]), own[:, 1] / left[:, 1], floor_m])
    one_source = terms.source == first_rows(of_source, count)[terms.job]
    local = _buffered(terms.take(one_source & ~mixed[terms.job]), distance_m, np.arange(count), count)

    members, near = members[mixed[cluster[members]]], near.take(mixed[near.cluster])
    job, emitter = np.concatenate([cluster[members], near.cluster]), np.concatenate([members, near.emitter])
    sums, order = (
        np.concatenate([np.full(len(members), BOTH_SUMS), near.which_sum]),
        np.argsort(job, kind="stable"),
    )
    terms = lay_out(scene, frames, job[order], emitter[order], sums[order])
    local[mixed] = contour(scene, terms, np.zeros((count, 2)), clusters.discs.radius_m, clusters.background)[
        mixed
    ]
    return _as_zones(scene, local, frames, cluster)


def united_zones(scene: Scene) -> Zones:
    reaches = scene.discs.widened(scene.reach_m * 1.03 + 10 * MARGIN_M)
    group, count = reaches.overlapping_groups()
    discs = reaches.enclosing(group, count)
    refuse_vast(discs)
    frames = Frames.at(discs.centre)
    return _as_zones(scene, _each_alone(scene, frames, group), frames, group)


def separate_zones(scene: Scene, chosen: Array) -> Array:
    """The zone of each chosen source on its own, in longitude and latitude; None where it is empty."""
    sources = scene.sources.take(chosen)
    same, count = number_rows(sources.likeness(), sources.heating_m2, sources.stimulation_m, sources.floor_m)
    distinct = replace(
        scene, sources=replace(sources.take(first_rows(same, count)), emitter=np.arange(count))
    )
    frames = Frames.at(distinct.discs.centre)
    parts, owner = polygon_parts(_each_alone(distinct, frames, np.arange(count)))
    parts, index = polygon_parts(to_geographic(without_pinholes(parts), frames.take(owner)))
    zones: Array = gather(parts, owner[index], count)[same]
    return zones


def _buffered(terms: Terms, distance_m: Array, group: Array, groups: int) -> Array:
    """`distance_m` and `group` are by job."""
    polygons, term = capsules(terms, distance_m[terms.job])
    return unite(polygons, group[terms.job[term]], groups)


def _each_alone(scene: Scene, frames: Frames, group: Array) -> Array:
    """For each group, in its frame, the union of the zones that its emitters have on their own."""
    each, own_frames = np.arange(scene.count), frames.take(group)
    terms = lay_out(scene, own_frames, each, each)
    terms = terms.take(terms.gaps_m.min(axis=1) < scene.reach_m[terms.job])
    traced = np.bincount(terms.job, ~is_plain(terms), scene.count) > 0
    buffers = _buffered(terms.take(~traced[terms.job]), scene.reach_m, group, len(frames))
    if not traced.any():
        return buffers
    centre, reach_m = own_frames.flatten(scene.discs.centre), scene.discs.radius_m + scene.reach_m
    contours = contour(scene, terms.take(traced[terms.job]), centre, reach_m, np.zeros((scene.count, 2)))
    drawn, owner = np.concatenate([buffers, contours]), np.concatenate([np.arange(len(frames)), group])
    present = ~shapely.is_missing(drawn)
    return unite(drawn[present], owner[present], len(frames))


def _as_zones(scene: Scene, local: Array, frames: Frames, emitter_group: Array) -> Zones:
    parts, group = polygon_parts(local)
    parts = without_pinholes(parts)
    pair_part, pair_site = sites_of_parts(scene, parts, group, frames, emitter_group)
    return Zones(to_geographic(parts, frames.take(group)), shapely.area(parts), pair_part, pair_site)
