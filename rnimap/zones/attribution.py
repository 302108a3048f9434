"""Which sites each connected part of a zone comes from."""

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, first_rows, matches, number_rows, offsets_of, rows_of
from rnimap.common.geodesy import Frames, to_earth, to_lon_lat
from rnimap.field.evaluate.bounds import exposure
from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.ground.people import People
from rnimap.field.scene import Scene
from rnimap.zones.parts import Parts
from rnimap.zones.polygons import flattened

NOTABLE_SHARE = 0.3
"""A site is named for a part that it does not stand in if its field there reaches this share of the limit."""
_SAMPLES_ON_RIM = 24


def covered_emitters(scene: Scene, geometry: Geometries, emitters: Indices) -> tuple[Indices, Indices]:
    """Pairs of a geometry and one of `emitters` with some structure in it."""
    emitter, emission = rows_of(scene.offsets, emitters)
    owner, piece = rows_of(scene.structure.offsets, scene.emissions.shape[emission])
    points = shapely.points(to_lon_lat(scene.structure.pieces.corners[piece, 0]))
    part, point = shapely.STRtree(points).query(geometry, predicate="intersects")
    return part, emitters[emitter[owner[point]]]


def sites_of_parts(scene: Scene, people: People, parts: Parts, emitter_group: Indices) -> tuple[Indices, Indices]:
    """Pairs of part and site, sorted."""
    site, groups = scene.site, int(emitter_group.max()) + 1
    member = first_rows(*number_rows(emitter_group, site))
    is_plan, part_count = people.at_any_height, np.bincount(parts.group, minlength=groups)
    # In plan a zone always covers its structure, so an only part belongs to all of its group.
    doubtful = (np.bincount(emitter_group[member], minlength=groups) > 1) & (part_count > is_plan)
    clear, unsure = np.flatnonzero(~doubtful[parts.group]), np.flatnonzero(doubtful[parts.group])
    position, index = matches(parts.group[clear], emitter_group[member])
    pairs = [np.stack([clear[position], site[member[index]]])]
    if is_plan:
        position, emitter = covered_emitters(scene, parts.geometry[unsure], np.flatnonzero(doubtful[emitter_group]))
        pairs.append(np.stack([unsure[position], site[emitter]]))
        unsure = np.delete(unsure, position)
    order = np.lexsort((site, emitter_group))
    offsets = offsets_of(emitter_group[order], groups)
    for part, group in zip(unsure, parts.group[unsure], strict=True):
        named = _contributing_sites(scene, people, parts.geometry[part], order[offsets[group] : offsets[group + 1]])
        pairs.append(np.stack([np.full(len(named), part), named]))
    pair_part, pair_site = np.concatenate(pairs, axis=1)
    return np.divmod(np.unique(pair_part * (site.max() + 1) + pair_site), site.max() + 1)


def _contributing_sites(scene: Scene, people: People, geometry: shapely.Geometry, emitters: Indices) -> Indices:
    """`emitters` are sorted by site."""
    frame = Frames.at(to_earth(*shapely.get_coordinates(geometry)[:1].T))
    part, centres = flattened(geometry, frame), frame.flatten(scene.discs.centre[emitters])
    corners = shapely.get_coordinates(part)
    away_m = np.hypot(*np.maximum(np.maximum(corners.min(axis=0) - centres, centres - corners.max(axis=0)), 0).T)
    near = (away_m <= scene.discs.radius_m[emitters] + 20 * scene.reach_m[emitters]) | (away_m == away_m.min())
    sites, block = np.unique(scene.site[emitters[near]], return_inverse=True)
    anchors = shapely.points(centres[near][first_rows(block, len(sites))])
    closest = shapely.get_coordinates(shapely.shortest_line(part, anchors))[::2]
    rim = corners[:: 1 + len(corners) // _SAMPLES_ON_RIM]
    xy = np.concatenate([np.broadcast_to(rim, (len(sites), *rim.shape)), closest[:, None]], axis=1)
    terms = lay_out(scene, frame, np.zeros(near.sum(), dtype=int), emitters[near])
    cells = Cells.at_any_height(np.zeros((len(sites), 2)), xy[:, None, :, 0], xy[:, None, :, 1])
    cells = people.standing_in(cells, frame.take(np.zeros(len(sites), dtype=int)))
    squared_share = exposure(scene, terms, block[terms.emitter], cells).squared_share().max(axis=(1, 2))
    return np.asarray(sites[(squared_share >= NOTABLE_SHARE**2) | (squared_share == squared_share.max())])
