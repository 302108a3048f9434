"""The zone of one upright antenna with a model of its own. Each distinct one is drawn once, then turned and moved."""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Metres, first_rows, number_rows
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.bounds import each_term
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.terms import Terms
from rnimap.field.geometry.heights import Bands
from rnimap.field.ground.people import People
from rnimap.field.scene import Scene
from rnimap.field.sums import Sums
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.contour.trace import contour
from rnimap.zones.polygons import MARGIN_M, build_polygons

_FIRST_SECTORS = 45
_STEP_SHARE, _STEP_M = 0.008, 0.01
"""A sector is halved while its radius differs from a neighbour's by more than both of these."""
_NARROWEST = 2e-5
_BISECTIONS = 13


class _Arcs(Cells):
    """Arcs round the antenna. All of one is equally far from it, so only the gain needs bounding."""

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        return plan_m2


def lobes(scene: Scene, terms: Terms, bands: Bands, frames: Frames) -> Geometries:
    """The zone of each term on its own, or None. Each is its emitter's only term, an upright on level ground."""
    in_plan = bool(np.isinf(bands.high_m).all())
    terms = terms if in_plan else _from_the_feet(terms, bands.low_m)
    heights = () if in_plan else (terms.top_m[:, 0], terms.depth_m)
    same, count = number_rows(terms.model, terms.variant, terms.girth_m, *vars(terms.strengths).values(), *heights)
    first = first_rows(same, count)
    upright = _at_the_origin(terms.take(first))
    reach_m = upright.strengths.reach_m() + upright.girth_m
    if in_plan:
        drawn = _in_plan(scene, upright, reach_m)
    else:
        squares = Squares(frames.take(terms.frame[first]), np.zeros((count, 2)), reach_m, Sums.zeros(count))
        drawn = contour(scene, People((0, float((bands.high_m - bands.low_m).max()))), upright, squares)
    xy, term = shapely.get_coordinates(drawn[same], return_index=True)
    turned = (xy[:, 0] + 1j * xy[:, 1]) * np.exp(-1j * np.radians(terms.axes.bearing_deg))[term]
    return np.asarray(shapely.set_coordinates(drawn[same], turned.view(float).reshape(-1, 2) + terms.corners[term, 0]))


def _from_the_feet(terms: Terms, low_m: Metres) -> Terms:
    """With heights that count from the lowest of the people's."""
    axes = replace(terms.axes, bottom_m=terms.axes.bottom_m - low_m, top_m=terms.axes.top_m - low_m)
    return replace(terms, top_m=terms.top_m - low_m[:, None], axes=axes)


def _at_the_origin(terms: Terms) -> Terms:
    """Each in a frame of its own, facing north."""
    each, axes = np.arange(len(terms)), replace(terms.axes, xy=0 * terms.axes.xy, bearing_deg=np.zeros(len(terms)))
    return replace(terms, frame=each, emitter=each, corners=0 * terms.corners, axes=axes)


def _in_plan(scene: Scene, terms: Terms, reach_m: Metres) -> Geometries:
    """At any height the field is symmetric and falls along every ray: each sector of one side needs one radius."""
    term = np.repeat(np.arange(len(terms)), _FIRST_SECTORS)
    width = np.full(len(term), np.pi / _FIRST_SECTORS)
    start = np.tile(np.arange(_FIRST_SECTORS), len(terms)) * width
    radius_m = _sector_radii_m(scene, terms.take(term), start, width, reach_m[term] * 1.0001)
    while True:
        change_m = np.abs(np.diff(radius_m)) * (term[1:] == term[:-1])
        change_m = np.maximum(np.append(change_m, 0), np.append(0, change_m))
        halved = (change_m > np.maximum(_STEP_SHARE * radius_m, _STEP_M)) & (width > _NARROWEST)
        if not halved.any():
            return _outlines(term, start, width, radius_m)
        term, start, width, radius_m, fresh = (
            np.repeat(each, 1 + halved) for each in (term, start, width, radius_m, halved)
        )
        width[fresh] /= 2
        second = np.flatnonzero(fresh)[1::2]
        start[second] += width[second]
        radius_m[fresh] = _sector_radii_m(scene, terms.take(term[fresh]), start[fresh], width[fresh], radius_m[fresh])


def _sector_radii_m(scene: Scene, terms: Terms, start: Floats, width: Floats, outside_m: Metres) -> Metres:
    """A radius at which the whole arc of each sector is clear, given one that is. Angles are radians from north."""
    inside_m, middle = outside_m / 2**10, start + width / 2
    for _ in range(_BISECTIONS):
        trial_m = np.sqrt(inside_m * outside_m)
        x, y = by_block(trial_m * np.sin(middle)), by_block(trial_m * np.cos(middle))
        arcs = _Arcs.at_any_height(np.zeros((len(terms), 2)), x, y, trial_m * width / 2)
        is_clear = (each_term(scene, terms, arcs).squared_share.ravel() < 1) & (
            trial_m > terms.strengths.floor_m + terms.girth_m
        )
        inside_m, outside_m = np.where(is_clear, inside_m, trial_m), np.where(is_clear, trial_m, outside_m)
    return outside_m


def _outlines(term: Indices, start: Floats, width: Floats, radius_m: Metres) -> Geometries:
    """Each corner clears the sectors on both its sides."""
    outer_m, each = radius_m / np.cos(width / 2), np.arange(term[-1] + 1)
    first, last = first_rows(term, len(each)), np.searchsorted(term, each, side="right") - 1
    corner_m = np.maximum(outer_m, np.where(start == 0, 0, np.roll(outer_m, 1)))
    angle = np.concatenate(
        [start, np.full(len(each), np.pi), np.delete(2 * np.pi - start, first), np.full(len(each), 2 * np.pi)]
    )
    corner_m = np.concatenate([corner_m, outer_m[last], np.delete(corner_m, first), corner_m[first]])
    ring = np.concatenate([term, each, np.delete(term, first), each])
    order = np.lexsort((angle, ring))
    angle = angle[order] % (2 * np.pi)
    xy = corner_m[order, None] * np.stack([np.sin(angle), np.cos(angle)], axis=1)
    return np.asarray(shapely.buffer(build_polygons(xy, ring[order], each), MARGIN_M * 1.1, join_style="mitre"))
