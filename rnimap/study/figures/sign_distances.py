"""The distance on each site's sign. Whoever keeps every sign's distance, in three dimensions, is under the limit.

The footprint holds the zone of every height, so a point over the limit lies above or below one of its parts. Take
that part. The emitters outside it add no more than their greatest over it, which leaves some room under the limit.
The emitters inside it are at worst all at the sign's distance from the point. So the sign gives the distance at which
they would together fill that room. No height enters this, so it holds where heights are unknown or the ground slopes.
"""

from dataclasses import dataclass, replace

import numpy as np

from rnimap.common.arrays import Floats, Geometries, Indices, Metres, group_max, norm
from rnimap.field.evaluate.probes import Probe
from rnimap.field.scene import Scene
from rnimap.field.search.peaks import peaks
from rnimap.field.search.regions import Regions
from rnimap.field.sums import Effect, Strengths, Sums
from rnimap.physics.limits import Level
from rnimap.study.calculation import Calculation
from rnimap.study.figures.reach import site_reaches_m
from rnimap.zones.attribution import covered_emitters
from rnimap.zones.polygons import polygon_parts

_TOLERANCE = 0.004
"""On the square of the neighbours' field, which is overstated by at most this share."""
_NEGLIGIBLE = 0.001
"""Neighbours that add less than this to a sum are not searched: a rough bound serves."""


@dataclass(frozen=True)
class SignDistances:
    """From the site's structure as drawn, for each site asked about."""

    in_plan_m: Metres
    """The reach of the summed zone at any height and at full gain all round."""
    in_space_m: Metres
    """What the spots above, below and between the antennas need, which no plan shows."""

    @property
    def distance_m(self) -> Metres:
        return np.maximum(self.in_plan_m, self.in_space_m)


def sign_distances(calculation: Calculation, level: Level, sites: Indices) -> SignDistances:
    """`sites` are sorted. A site's distance does not depend on which others are asked about."""
    footprint = calculation.footprint(level)
    count = len(calculation.inventory.site_ids)
    scene = calculation.footprint_scene(level)
    parts = np.unique(footprint.pair_part[np.isin(footprint.pair_site, sites)])
    position, emitter = covered_emitters(scene, footprint.geometry[parts], np.arange(scene.count))
    in_space_m = np.zeros(count)
    for index, part in enumerate(parts):
        own = np.unique(emitter[position == index])
        owners = np.unique(scene.site[own])
        in_space_m[owners] = np.maximum(in_space_m[owners], _needed_m(scene, own, footprint.geometry[part, None]))
    # A body is drawn as a point, and that is what people will measure from.
    structure = scene.structure
    antenna_site = calculation.inventory.antennas.site_index
    shape_girth_m = group_max(structure.pieces.owner, structure.pieces.girth_m, len(structure.discs))
    in_space_m += group_max(antenna_site, shape_girth_m[structure.antenna_shape], count)
    return SignDistances(site_reaches_m(footprint, structure, antenna_site, sites), in_space_m[sites])


def _needed_m(scene: Scene, own: Indices, part: Geometries) -> float:
    """How far to keep from each of the emitters that stand in one part."""
    polygons, _ = polygon_parts(part)
    region = Regions.at_any_height(polygons)
    inside = scene.of_emitters(own)
    probe = Probe.over([scene], region.discs, region.frames, None, True)
    near = np.setdiff1d(scene.emissions.emitter[probe.terms.emission], own)
    added = probe.background
    if len(near):
        added += _greatest_over(scene.of_emitters(near), region)
    # The outside emitters are greatest on the part's edge, where the whole sum is within the limit. So they leave
    # room for at least what the inside ones add there, even from the far side of the part.
    far_m = norm(inside.discs.centre - region.discs.centre) + inside.discs.radius_m + region.discs.radius_m
    least = inside.least_strengths.at(far_m)
    added = Sums.by_effect(lambda effect: np.minimum(added.of(effect), 1 - max(least.of(effect).sum(), 1e-9)))
    return float(_outer_strengths(inside).added(np.zeros_like(own), 1).reach_m(added)[0])


def _greatest_over(scene: Scene, region: Regions) -> Sums:
    probe = Probe.over([scene], region.discs, region.frames, None, True)
    roughly = probe.at(np.zeros(1, dtype=int), region.whole()).of_scene(0).sums

    def of(effect: Effect) -> Floats:
        if roughly.of(effect)[0] < _NEGLIGIBLE:
            return roughly.of(effect)
        strengths = scene.emissions.strengths
        nothing = np.zeros(len(strengths))
        heating_m2, stimulation_m = (strengths.of(each) if each is effect else nothing for each in Effect)
        alone = Strengths(heating_m2, stimulation_m, floor_m=nothing)
        found = peaks(scene.with_emissions(replace(scene.emissions, strengths=alone)), region, True, _TOLERANCE)
        return np.asarray(found.share**effect.value)

    return Sums.by_effect(of)


def _outer_strengths(scene: Scene) -> Strengths:
    """For each emitter, strengths that cover it beyond its own reach."""
    emissions = scene.emissions
    columns = np.array(list(vars(emissions.strengths).values()))
    for model in np.unique(emissions.model):
        if outer := scene.models[model].outer_strengths:
            columns[:, emissions.model == model] = list(vars(outer).values())
    return Strengths(*columns).greatest(emissions.emitter, scene.count)
