"""Which sites each connected part of a zone comes from."""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.arrays import Array, first_rows, matches, number_rows, offsets_of, rows_of
from rnimap.geodesy import Frames
from rnimap.zones.emitters import Scene
from rnimap.zones.field import Points, Slack, evaluate, exposure
from rnimap.zones.terms import lay_out

NOTABLE_SHARE = 0.3
"""With heights, a site is named for a part where its own field reaches this share of the limit."""
_SAMPLES_ON_RIM = 24


def sites_of_parts(
    scene: Scene, parts: Array, part_group: Array, frames: Frames, emitter_group: Array
) -> tuple[Array, Array]:
    """Pairs of part and site, sorted. Each part is in the frame of its group."""
    site = scene.sources.site[scene.offsets[:-1]]
    same, count = number_rows(emitter_group, site)
    member = first_rows(same, count)
    several_sites = np.bincount(emitter_group[member], minlength=len(frames)) > 1
    several_parts = np.bincount(part_group, minlength=len(frames)) > 1
    # Without heights a zone always covers its structure, so one part belongs to all of its group.
    doubtful = several_sites & (several_parts | (scene.structure.heights is not None))
    clear = np.flatnonzero(~doubtful[part_group])
    position, index = matches(part_group[clear], emitter_group[member])
    pairs = [np.stack([clear[position], site[member[index]]])]

    order = np.argsort(emitter_group, kind="stable")
    emitter_offsets, part_offsets = (
        offsets_of(emitter_group[order], len(frames)),
        offsets_of(part_group, len(frames)),
    )
    for group in np.unique(part_group[doubtful[part_group]]):
        emitters = order[emitter_offsets[group] : emitter_offsets[group + 1]]
        own_parts = parts[part_offsets[group] : part_offsets[group + 1]]
        find = _covered_sites if scene.structure.heights is None else _contributing_sites
        part, own_site = find(scene, own_parts, frames.take(slice(group, group + 1)), emitters)
        pairs.append(np.stack([part + part_offsets[group], own_site]))
    part, own_site = np.concatenate(pairs, axis=1)
    sites = int(site.max()) + 1
    return np.divmod(np.unique(part * sites + own_site), sites)


def _covered_sites(scene: Scene, parts: Array, frame: Frames, emitters: Array) -> tuple[Array, Array]:
    _, source = rows_of(scene.offsets, emitters)
    owner, piece = rows_of(scene.structure.offsets, scene.sources.shape[source])
    points = shapely.points(frame.flatten(scene.structure.pieces.corners[piece, 0]))
    part, point = shapely.STRtree(points).query(parts, predicate="intersects")
    bare = np.setdiff1d(np.arange(len(parts)), part)  # a sliver of slack that holds no structure
    nearest, nearest_point = shapely.STRtree(points).query_nearest(parts[bare], all_matches=False)
    return np.append(part, bare[nearest]), scene.sources.site[source[owner[np.append(point, nearest_point)]]]


def _contributing_sites(scene: Scene, parts: Array, frame: Frames, emitters: Array) -> tuple[Array, Array]:
    site = scene.sources.site[scene.offsets[emitters]]
    emitters, site = emitters[np.argsort(site, kind="stable")], np.sort(site)
    centres = shapely.points(frame.flatten(scene.discs.centre[emitters]))
    range_m = scene.discs.radius_m[emitters] + 20 * scene.reach_m[emitters]
    found_part, found_site = [], []
    for index, part in enumerate(parts):
        away_m = shapely.distance(part, centres)
        near = np.flatnonzero((away_m <= range_m) | (away_m == away_m.min()))
        sites, patch = np.unique(site[near], return_inverse=True)
        rim = shapely.get_coordinates(part.exterior)
        samples = np.vstack([rim[:: 1 + len(rim) // _SAMPLES_ON_RIM], part.representative_point().coords])
        closest = shapely.get_coordinates(
            shapely.shortest_line(part, centres[near][first_rows(patch, len(sites))])
        )[::2]
        xy = np.concatenate(
            [np.broadcast_to(samples, (len(sites), *samples.shape)), closest[:, None]], axis=1
        )
        terms = lay_out(scene, frame, np.zeros(len(near), dtype=int), emitters[near])
        points = replace(Points.scattered(samples, len(sites)), x=xy[:, None, :, 0], y=xy[:, None, :, 1])
        share = exposure(evaluate(scene, terms, patch[terms.emitter], points, Slack.none(len(sites)))).max(
            axis=1
        )
        named = sites[(share >= NOTABLE_SHARE**2) | (share == share.max())]
        found_part.append(np.full(len(named), index))
        found_site.append(named)
    return np.concatenate(found_part), np.concatenate(found_site)
