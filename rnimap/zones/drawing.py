"""Drawing the zones of a scene: summed, united, or one for each emitter."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Mask, first_rows, number_rows
from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.terms import PLAIN
from rnimap.field.geometry.discs import Discs, connected_groups
from rnimap.field.geometry.pieces import POINT
from rnimap.field.ground.people import People
from rnimap.field.models.model import Outline
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums
from rnimap.zones.attribution import sites_of_parts
from rnimap.zones.clusters.summing import summed_parts
from rnimap.zones.clusters.surveys import refuse_vast
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.contour.trace import contour
from rnimap.zones.parts import Parts
from rnimap.zones.polygons import MARGIN_M, gather, geodesic_areas_m2, polygon_parts, unite
from rnimap.zones.shortcuts.buffers import buffered
from rnimap.zones.shortcuts.lobes import lobes


@dataclass(frozen=True)
class Zones:
    """The connected parts of one level's zone, in longitude and latitude, and the sites behind each."""

    geometry: Geometries
    area_m2: Floats
    pair_part: Indices
    pair_site: Indices

    @cached_property
    def discs(self) -> Discs:
        lon_lat, part = shapely.get_coordinates(self.geometry, return_index=True)
        return Discs(to_earth(*lon_lat.T), np.zeros(len(part))).enclosing(part, len(self.geometry))

    def sites_of(self, part: int) -> Indices:
        return np.asarray(self.pair_site[self.pair_part == part])

    def of_sites(self, chosen: Mask) -> "Zones":
        """Only the parts that one of the chosen sites takes part in."""
        kept = np.unique(self.pair_part[chosen[self.pair_site]])
        pairs = np.isin(self.pair_part, kept)
        pair_part = np.searchsorted(kept, self.pair_part[pairs])
        return Zones(self.geometry[kept], self.area_m2[kept], pair_part, self.pair_site[pairs])


def summed_zones(scene: Scene, people: People) -> Zones:
    parts, group = summed_parts(scene, people)
    zones = Zones(parts.geometry, parts.area_m2, *sites_of_parts(scene, people, parts, group))
    return _with_overlaps_joined(zones) if scene.strengths.floor_m.any() else zones


def united_zones(scene: Scene, people: People) -> Zones:
    reaches = scene.discs.widened(scene.reach_m * 1.03 + 10 * MARGIN_M)
    group, count = reaches.overlapping_groups()
    discs = reaches.enclosing(group, count)
    refuse_vast(discs)
    parts = _each_alone(scene, people, Frames.at(discs.centre), group)
    return Zones(parts.geometry, parts.area_m2, *sites_of_parts(scene, people, parts, group))


def separate_zones(scene: Scene, people: People) -> Geometries:
    """The zone of each emitter on its own, in longitude and latitude; None where it is empty."""
    emissions = scene.emissions
    same, count = number_rows(emissions.likeness(), *vars(emissions.strengths).values())
    distinct = scene.with_emissions(replace(emissions.take(first_rows(same, count)), emitter=np.arange(count)))
    parts = _each_alone(distinct, people, Frames.at(distinct.discs.centre), np.arange(count))
    polygons, part = polygon_parts(parts.geometry)
    zones = gather(polygons, parts.group[part], count)[same]
    drawn = ~shapely.is_missing(zones)
    return unite(zones[drawn], emissions.emitter[drawn], scene.count)


def _each_alone(scene: Scene, people: People, frames: Frames, group: Indices) -> Parts:
    """For each group, the union of the zones that its emitters have on their own."""
    each, own_frames = np.arange(scene.count), frames.take(group)
    centre, reach_m = own_frames.flatten(scene.discs.centre), scene.discs.radius_m + scene.reach_m
    squares, terms = (
        Squares(own_frames, centre, reach_m, Sums.zeros(scene.count)),
        lay_out(scene, own_frames, each, each),
    )
    terms = replace(terms, model=np.where(scene.has_outline(terms.model, Outline.BUFFER), PLAIN, terms.model))
    is_only = np.bincount(terms.frame)[terms.frame] == 1
    bands = people.within(scene.discs.widened(scene.reach_m * 1.01 + 0.01)).take(terms.frame)
    is_near = terms.gap_m(bands) < scene.reach_m[terms.frame] + terms.girth_m
    if not is_near.all():
        terms, bands, is_only = terms.take(is_near), bands.take(is_near), is_only[is_near]

    is_traced = (np.bincount(terms.frame, ~terms.has_buffer(bands), scene.count) > 0)[terms.frame]
    is_lobe = scene.has_outline(terms.model, Outline.LOBE) & is_only & (terms.kind == POINT) & (bands.rise_m == 0)
    traced = contour(scene, people, terms.take(is_traced & ~is_lobe), squares)
    if is_lobe.any():
        traced[terms.frame[is_lobe]] = lobes(scene, terms.take(is_lobe), bands.take(is_lobe), own_frames)
    present, radius_m = ~shapely.is_missing(traced), terms.buffer_radius_m(scene.reach_m[terms.frame], bands)
    radius_m[is_traced] = np.nan
    return buffered(terms, radius_m, group[terms.frame], frames, (traced[present], group[present]))


def _with_overlaps_joined(zones: Zones) -> Zones:
    """A near-field floor adds to no sum, so it can run into the zone of another cluster."""
    one, other = shapely.STRtree(zones.geometry).query(zones.geometry, predicate="intersects")
    joined, count = connected_groups(one, other, len(zones.geometry))
    geometry, area_m2 = unite(zones.geometry, joined, count), zones.area_m2[first_rows(joined, count)]
    is_joined = np.bincount(joined, minlength=count) > 1
    area_m2[is_joined] = geodesic_areas_m2(geometry[is_joined])
    return Zones(geometry, area_m2, *np.unique([joined[zones.pair_part], zones.pair_site], axis=1))
