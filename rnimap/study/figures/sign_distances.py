"""The distance on each site's sign. Whoever keeps every sign's distance, in three dimensions, is under the limit.

A point over the limit lies above or below some part of the footprint, which holds at any height. There the emitters
that stand outside the part add no more than their greatest over it. Each of the others is at least its sign's
distance away, and at worst all are just that far. So a sign gives the distance at which they would, together, take
up what is left. No height enters this, so it holds where heights are unknown or the ground is not flat.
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
_NEGLIGIBLE = 0.001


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
    footprint, count = calculation.footprint(level), len(calculation.inventory.site_ids)
    scene = calculation.footprint_scene(level)
    parts = np.unique(footprint.pair_part[np.isin(footprint.pair_site, sites)])
    position, emitter = covered_emitters(scene, footprint.geometry[parts], np.arange(scene.count))
    in_space_m = np.zeros(count)
    for index, part in enumerate(parts):
        own = np.unique(emitter[position == index])
        owners = np.unique(scene.site[own])
        in_space_m[owners] = np.maximum(in_space_m[owners], _needed_m(scene, own, footprint.geometry[part, None]))
    # A body is drawn as a point, and that is what people will measure from.
    structure, antenna_site = scene.structure, calculation.inventory.antennas.site_index
    shape_girth_m = group_max(structure.pieces.owner, structure.pieces.girth_m, len(structure.discs))
    in_space_m += group_max(antenna_site, shape_girth_m[structure.antenna_shape], count)
    return SignDistances(site_reaches_m(footprint, structure, antenna_site, sites), in_space_m[sites])


def _needed_m(scene: Scene, own: Indices, part: Geometries) -> float:
    """How far to keep from each of the emitters that stand in one part."""
    polygons, _ = polygon_parts(part)
    region = Regions.at_any_height(polygons)
    inside, probe = scene.of_emitters(own), Probe.over(scene, region.discs, region.frames, None, True)
    near, added = np.setdiff1d(scene.emissions.emitter[probe.terms.emission], own), probe.background
    if len(near):
        added += _greatest_over(scene.of_emitters(near), region)
    # The others are greatest on the part's edge, where the sum is within the limit. They leave room for this at least.
    far_m = norm(inside.discs.centre - region.discs.centre) + inside.discs.radius_m + region.discs.radius_m
    least = inside.least_strengths.at(far_m)
    added = Sums.by_effect(lambda effect: np.minimum(added.of(effect), 1 - max(least.of(effect).sum(), 1e-9)))
    return float(_outer_strengths(inside).added(0 * own, 1).reach_m(added)[0])


def _greatest_over(scene: Scene, region: Regions) -> Sums:
    roughly = Probe.over(scene, region.discs, region.frames, None, True).at(np.zeros(1, dtype=int), region.whole()).sums

    def of(effect: Effect) -> Floats:
        if roughly.of(effect)[0] < _NEGLIGIBLE:
            return roughly.of(effect)
        strengths = scene.emissions.strengths
        heating_m2, stimulation_m = (strengths.of(each) * (each is effect) for each in Effect)
        alone = Strengths(heating_m2, stimulation_m, 0 * strengths.floor_m)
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
