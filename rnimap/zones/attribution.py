"""Which sites each connected part of a zone comes from.

This only labels the parts, and never changes their outline. The cheapest test that settles a part is used:

1. The part was drawn for a group of emitters that has only one site, or it is that group's whole plan footprint.
2. In a plan footprint, the sites that stand in the part.
3. Otherwise, the sites whose field on the part's rim is notable.
"""

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, Metres, first_rows, matches, number_rows, offsets_of, rows_of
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
_FARTHEST_IN_REACHES = 20
"""An emitter further from a part than this many times its own reach gives under 5 % of the limit, and is left out."""
_SAMPLES_ON_RIM = 24


def covered_emitters(scene: Scene, geometry: Geometries, emitters: Indices) -> tuple[Indices, Indices]:
    """Pairs of a geometry and one of `emitters` that has the first corner of some piece in it."""
    emitter, emission = rows_of(scene.offsets, emitters)
    owner, piece = rows_of(scene.structure.offsets, scene.emissions.shape[emission])
    points = shapely.points(to_lon_lat(scene.structure.pieces.corners[piece, 0]))
    part, point = shapely.STRtree(points).query(geometry, predicate="intersects")
    return part, emitters[emitter[owner[point]]]


def sites_of_parts(scene: Scene, people: People, parts: Parts, emitter_group: Indices) -> tuple[Indices, Indices]:
    """Pairs of a part and a site that it comes from, sorted. `emitter_group` is numbered as the parts' `group` is."""
    groups = int(emitter_group.max()) + 1
    one_of_each_site = first_rows(*number_rows(emitter_group, scene.site))
    pair_group, pair_site = emitter_group[one_of_each_site], scene.site[one_of_each_site]
    is_in_doubt = np.bincount(pair_group, minlength=groups) > 1
    if people.at_any_height:  # A plan footprint covers every structure, so an only part belongs to all of its group.
        is_in_doubt &= np.bincount(parts.group, minlength=groups) > 1

    settled = np.flatnonzero(~is_in_doubt[parts.group])
    position, pair = matches(parts.group[settled], pair_group)
    found = [(settled[position], pair_site[pair])]

    doubtful = np.flatnonzero(is_in_doubt[parts.group])
    if people.at_any_height:
        candidates = np.flatnonzero(is_in_doubt[emitter_group])
        position, emitter = covered_emitters(scene, parts.geometry[doubtful], candidates)
        found.append((doubtful[position], scene.site[emitter]))
        doubtful = np.delete(doubtful, position)

    by_group_and_site = np.lexsort((scene.site, emitter_group))
    offsets = offsets_of(emitter_group[by_group_and_site], groups)
    for part, group in zip(doubtful, parts.group[doubtful], strict=True):
        emitters = by_group_and_site[offsets[group] : offsets[group + 1]]
        sites = _notable_sites(scene, people, parts.geometry[part], emitters)
        found.append((np.full(len(sites), part), sites))
    found_part, found_site = np.concatenate(found, axis=1)
    return _distinct_pairs(found_part, found_site, site_count=int(scene.site.max()) + 1)


def _distinct_pairs(part: Indices, site: Indices, site_count: int) -> tuple[Indices, Indices]:
    """Sorted, and without repeats. Each pair is packed into one number, which sorts far faster than rows do."""
    return np.divmod(np.unique(part * site_count + site), site_count)


def _notable_sites(scene: Scene, people: People, geometry: shapely.Geometry, emitters: Indices) -> Indices:
    """Of these emitters' sites, the strongest at one part and any other that is notable. They are sorted by site."""
    frame = Frames.at(to_earth(*shapely.get_coordinates(geometry)[:1].T))
    part = flattened(geometry, frame)
    centres = frame.flatten(scene.discs.centre[emitters])
    away_m = _distances_to_box_m(centres, shapely.get_coordinates(part))
    farthest_m = scene.discs.radius_m[emitters] + _FARTHEST_IN_REACHES * scene.reach_m[emitters]
    is_near = (away_m <= farthest_m) | (away_m == away_m.min())
    emitters, centres = emitters[is_near], centres[is_near]

    # Each site gets a block of cells, in which only its own emitters count.
    sites, block = np.unique(scene.site[emitters], return_inverse=True)
    xy = _samples(part, centres[first_rows(block, len(sites))])
    cells = Cells.at_any_height(np.zeros((len(sites), 2)), xy[:, None, :, 0], xy[:, None, :, 1])
    cells = people.standing_in(cells, frame.take(np.zeros(len(sites), dtype=int)))
    terms = lay_out(scene, frame, np.zeros(len(emitters), dtype=int), emitters)
    squared_share = exposure(scene, terms, block[terms.emitter], cells).squared_share().max(axis=(1, 2))
    return np.asarray(sites[(squared_share >= NOTABLE_SHARE**2) | (squared_share == squared_share.max())])


def _distances_to_box_m(points: Metres, corners: Metres) -> Metres:
    """From each point to the bounding box of the corners."""
    outside_m = np.maximum(np.maximum(corners.min(axis=0) - points, points - corners.max(axis=0)), 0)
    return np.asarray(np.hypot(*outside_m.T))


def _samples(part: shapely.Geometry, site_xy: Metres) -> Metres:
    """As (site, sample, 2): some of the part's corners, and its nearest point to that site."""
    corners = shapely.get_coordinates(part)
    rim = corners[:: 1 + len(corners) // _SAMPLES_ON_RIM]
    nearest = shapely.get_coordinates(shapely.shortest_line(part, shapely.points(site_xy)))[::2]
    return np.concatenate([np.broadcast_to(rim, (len(site_xy), *rim.shape)), nearest[:, None]], axis=1)
