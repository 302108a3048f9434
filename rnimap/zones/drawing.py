"""Drawing the zones of a scene: summed, united, or one for each emitter."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Mask, first_rows, group_all, number_rows
from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.evaluate.terms import PLAIN, Terms
from rnimap.field.geometry.discs import Discs, connected_groups
from rnimap.field.geometry.heights import Bands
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
from rnimap.zones.polygons import MARGIN_M, drawn_reach_m, gather, geodesic_areas_m2, polygon_parts, unite
from rnimap.zones.shortcuts.buffers import buffered
from rnimap.zones.shortcuts.lobes import lobes

_MOST_OVERSHOOT = 1.03
_MOST_OVERSHOOT_M = 10 * MARGIN_M
"""How far an outline may lie beyond an emitter's reach, by rule 3 of "Accuracy" in docs/method.md and the margins."""


@dataclass(frozen=True)
class Zones:
    """The connected parts of one level's zone, in longitude and latitude, and the sites behind each."""

    geometry: Geometries
    area_m2: Floats
    pair_part: Indices
    pair_site: Indices
    """Pairs of a part and a site that it comes from, sorted by part."""

    @cached_property
    def discs(self) -> Discs:
        """A disc round each part."""
        lon_lat, part = shapely.get_coordinates(self.geometry, return_index=True)
        return Discs(to_earth(*lon_lat.T), np.zeros(len(part))).enclosing(part, len(self.geometry))

    def sites_of(self, part: int) -> Indices:
        return np.asarray(self.pair_site[self.pair_part == part])

    def of_sites(self, chosen: Mask) -> "Zones":
        """Only the parts that one of the chosen sites takes part in."""
        kept = np.unique(self.pair_part[chosen[self.pair_site]])
        is_kept = np.isin(self.pair_part, kept)
        pair_part = np.searchsorted(kept, self.pair_part[is_kept])
        return Zones(self.geometry[kept], self.area_m2[kept], pair_part, self.pair_site[is_kept])


def summed_zones(scene: Scene, people: People) -> Zones:
    """Where a limit is exceeded when all the emitters emit together."""
    parts, cluster = summed_parts(scene, people)
    zones = Zones(parts.geometry, parts.area_m2, *sites_of_parts(scene, people, parts, cluster))
    # A near-field floor adds to no sum, so it can run into the zone of another cluster unnoticed.
    return _with_overlaps_joined(zones) if scene.strengths.floor_m.any() else zones


def united_zones(scene: Scene, people: People) -> Zones:
    """The union of the zones that the emitters have on their own. Those that may overlap share a frame."""
    reaches = scene.discs.widened(scene.reach_m * _MOST_OVERSHOOT + _MOST_OVERSHOOT_M)
    group, count = reaches.overlapping_groups()
    discs = reaches.enclosing(group, count)
    refuse_vast(discs)
    parts = _united_by_group(scene, people, Frames.at(discs.centre), group)
    return Zones(parts.geometry, parts.area_m2, *sites_of_parts(scene, people, parts, group))


def separate_zones(scene: Scene, people: People) -> Geometries:
    """The zone of each emitter on its own, in longitude and latitude; None where it is empty."""
    emissions = scene.emissions
    # Equal emissions are drawn once.
    distinct, count = number_rows(emissions.likeness(), *vars(emissions.strengths).values())
    each = np.arange(count)
    distinct_scene = scene.with_emissions(replace(emissions.take(first_rows(distinct, count)), emitter=each))
    parts = _united_by_group(distinct_scene, people, Frames.at(distinct_scene.discs.centre), each)
    polygons, part = polygon_parts(parts.geometry)
    emission_zones = gather(polygons, parts.group[part], count)[distinct]
    has_zone = ~shapely.is_missing(emission_zones)
    return unite(emission_zones[has_zone], emissions.emitter[has_zone], scene.count)


def _united_by_group(scene: Scene, people: People, frames: Frames, group: Indices) -> Parts:
    """For each group of emitters, in its frame, the union of the zones that they have on their own.

    An emitter is drawn as a buffer if all its terms allow that, or else as a lobe, or else by the contour tracer.
    """
    emitter_frames = frames.take(group)
    each = np.arange(scene.count)
    terms = lay_out(scene, emitter_frames, each, each)
    # On its own, a model with this outline has the formula's zone.
    terms = replace(terms, model=np.where(scene.has_outline(terms.model, Outline.BUFFER), PLAIN, terms.model))
    is_only_term = np.bincount(terms.emitter)[terms.emitter] == 1
    bands = people.within(scene.discs.widened(drawn_reach_m(scene.reach_m))).take(terms.emitter)
    may_reach_people = terms.gap_m(bands) < scene.reach_m[terms.emitter] + terms.girth_m
    if not may_reach_people.all():
        terms = terms.take(may_reach_people)
        bands = bands.take(may_reach_people)
        is_only_term = is_only_term[may_reach_people]

    is_buffer = group_all(terms.emitter, terms.has_buffer(bands), scene.count)[terms.emitter]
    is_lobe = is_only_term & _may_be_lobe(scene, terms, bands)
    outlines = contour(scene, people, terms.take(~is_buffer & ~is_lobe), _own_squares(scene, emitter_frames))
    if is_lobe.any():
        outlines[terms.emitter[is_lobe]] = lobes(scene, terms.take(is_lobe), bands.take(is_lobe), emitter_frames)
    has_outline = ~shapely.is_missing(outlines)
    radius_m = np.where(is_buffer, terms.buffer_radius_m(scene.reach_m[terms.emitter], bands), np.nan)
    return buffered(terms, radius_m, group[terms.emitter], frames, (outlines[has_outline], group[has_outline]))


def _may_be_lobe(scene: Scene, terms: Terms, bands: Bands) -> Mask:
    """True for an upright on level ground whose model is symmetric."""
    return np.asarray(scene.has_outline(terms.model, Outline.LOBE) & (terms.kind == POINT) & (bands.rise_m == 0))


def _own_squares(scene: Scene, emitter_frames: Frames) -> Squares:
    """A square round each emitter's own zone, with no background."""
    centre = emitter_frames.flatten(scene.discs.centre)
    return Squares(emitter_frames, centre, scene.discs.radius_m + scene.reach_m, Sums.zeros(scene.count))


def _with_overlaps_joined(zones: Zones) -> Zones:
    """Unite the parts that overlap."""
    one, other = shapely.STRtree(zones.geometry).query(zones.geometry, predicate="intersects")
    joined, count = connected_groups(one, other, len(zones.geometry))
    geometry = unite(zones.geometry, joined, count)
    area_m2 = zones.area_m2[first_rows(joined, count)]
    is_joined = np.bincount(joined, minlength=count) > 1
    area_m2[is_joined] = geodesic_areas_m2(geometry[is_joined])
    pair_part, pair_site = np.unique([joined[zones.pair_part], zones.pair_site], axis=1)
    return Zones(geometry, area_m2, pair_part, pair_site)
