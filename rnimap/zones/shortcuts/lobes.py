"""A lobe is the zone of one upright antenna on its own, when it has a model such as a pattern.

A register repeats the same few panels thousands of times. So each distinct lobe is drawn once, at the origin and
facing north, and is then turned and moved to each of its antennas.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from rnimap.common.arrays import (
    Columns,
    Floats,
    Geometries,
    Indices,
    Mask,
    Metres,
    as_xy,
    first_rows,
    number_rows,
    spread,
)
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
"""Half a turn starts as sectors of 4°."""
_STEP_SHARE = 0.008
_STEP_M = 0.01
"""A sector is halved while its radius differs from a neighbour's by more than both of these.

They are well within the 3 % and the 5 cm of rule 3 of "Accuracy" in docs/method.md."""
_NARROWEST_RAD = 2e-5
"""Ends the halving at a step in the pattern. It is 2 cm wide at a kilometre."""
_SEARCH_RATIO = 2**10
_BISECTIONS = 13
"""A radius is sought within `_SEARCH_RATIO` of the last one. Halving that ratio's logarithm 13 times leaves 0.08 %."""
_JUST_BEYOND = 1.0001
"""At this many safety distances, every direction is clear."""
_MARGIN_WITH_SPARE_M = 1.1 * MARGIN_M
"""GEOS simplifies an outline slightly before it buffers it."""


class _Arcs(Cells):
    """Arcs round the antenna. All of one is equally far from it, so only the gain needs bounding."""

    def least_plan_m2(self, plan_m2: Floats) -> Floats:
        return plan_m2


def lobes(scene: Scene, terms: Terms, bands: Bands, frames: Frames) -> Geometries:
    """The zone of each term on its own, or None. Each is its emitter's only term, an upright on level ground."""
    in_plan = bool(np.isinf(bands.high_m).all())
    likeness = [terms.model, terms.variant, terms.girth_m, *vars(terms.strengths).values()]
    if not in_plan:
        terms = _with_heights_from(terms, bands.low_m)
        likeness += [terms.top_m[:, 0], terms.depth_m]
    lobe, lobe_count = number_rows(*likeness)
    first = first_rows(lobe, lobe_count)

    distinct = _at_the_origin(terms.take(first))
    reach_m = distinct.strengths.reach_m() + distinct.girth_m
    if in_plan:
        drawn = _plan_footprints(scene, distinct, reach_m)
    else:
        squares = Squares(frames.take(terms.frame[first]), np.zeros((lobe_count, 2)), reach_m, Sums.zeros(lobe_count))
        people = People((0, float((bands.high_m - bands.low_m).max())))
        drawn = contour(scene, people, distinct, squares)
    return _turned_and_moved(drawn[lobe], terms)


def _with_heights_from(terms: Terms, low_m: Metres) -> Terms:
    """The terms with heights that count from the people's lowest, so that like antennas on unlike ground match."""
    axes = replace(terms.axes, bottom_m=terms.axes.bottom_m - low_m, top_m=terms.axes.top_m - low_m)
    return replace(terms, top_m=terms.top_m - low_m[:, None], axes=axes)


def _at_the_origin(terms: Terms) -> Terms:
    """Each term in a frame of its own, at its origin and facing north."""
    each = np.arange(len(terms))
    axes = replace(terms.axes, xy=np.zeros_like(terms.axes.xy), bearing_deg=np.zeros(len(terms)))
    return replace(terms, frame=each, emitter=each, corners=np.zeros_like(terms.corners), axes=axes)


def _turned_and_moved(drawn: Geometries, terms: Terms) -> Geometries:
    """The reverse of `_at_the_origin`, for one lobe for each term."""
    xy, term = shapely.get_coordinates(drawn, return_index=True)
    clockwise_turn = np.exp(-1j * np.radians(terms.axes.bearing_deg))
    turned = (xy[:, 0] + 1j * xy[:, 1]) * clockwise_turn[term]
    return np.asarray(shapely.set_coordinates(drawn, as_xy(turned) + terms.corners[term, 0]))


@dataclass(frozen=True)
class _Sectors(Columns):
    """The sectors from north through east to south of each lobe, sorted by lobe and then by angle."""

    lobe: Indices
    start_rad: Floats
    width_rad: Floats
    radius_m: Metres
    """At this radius the sector's whole arc is outside the zone."""


def _plan_footprints(scene: Scene, terms: Terms, reach_m: Metres) -> Geometries:
    """The lobes at any height. The field is the same to left and right, and falls along every ray.

    So it is enough to find one radius for each narrow sector of one side. Sectors are halved where that changes fast.
    """
    lobe, rank = spread(np.full(len(terms), _FIRST_SECTORS))
    width_rad = np.full(len(lobe), np.pi / _FIRST_SECTORS)
    sectors = _Sectors(lobe, rank * width_rad, width_rad, reach_m[lobe] * _JUST_BEYOND)
    is_new = np.ones(len(sectors), dtype=bool)
    while is_new.any():
        sectors.radius_m[is_new] = _least_clear_radii_m(scene, terms, sectors.take(is_new))
        sectors, is_new = _halved(sectors, _is_too_coarse(sectors))
    return _outlines(sectors)


def _is_too_coarse(sectors: _Sectors) -> Mask:
    step_m = np.where(sectors.lobe[1:] == sectors.lobe[:-1], np.abs(np.diff(sectors.radius_m)), 0)
    step_on_either_side_m = np.maximum(np.append(step_m, 0), np.append(0, step_m))
    allowed_m = np.maximum(_STEP_SHARE * sectors.radius_m, _STEP_M)
    return np.asarray((step_on_either_side_m > allowed_m) & (sectors.width_rad > _NARROWEST_RAD))


def _halved(sectors: _Sectors, chosen: Mask) -> tuple[_Sectors, Mask]:
    """The sectors with each chosen one cut in two, and which of them are those halves."""
    parent, rank = spread(np.where(chosen, 2, 1))
    sectors = sectors.take(parent)
    is_half = chosen[parent]
    width_rad = np.where(is_half, sectors.width_rad / 2, sectors.width_rad)
    return replace(sectors, start_rad=sectors.start_rad + rank * width_rad, width_rad=width_rad), is_half


def _least_clear_radii_m(scene: Scene, terms: Terms, sectors: _Sectors) -> Metres:
    """Shrink each sector's radius, by bisection, as far as its whole arc stays clear. `terms` are by lobe."""
    terms = terms.take(sectors.lobe)
    middle_rad = sectors.start_rad + sectors.width_rad / 2
    outside_m = sectors.radius_m
    inside_m = outside_m / _SEARCH_RATIO
    for _ in range(_BISECTIONS):
        trial_m = np.sqrt(inside_m * outside_m)
        x, y = by_block(trial_m * np.sin(middle_rad)), by_block(trial_m * np.cos(middle_rad))
        half_arc_m = trial_m * sectors.width_rad / 2
        arcs = _Arcs.at_any_height(np.zeros((len(terms), 2)), x, y, half_arc_m)
        is_under_limit = each_term(scene, terms, arcs).squared_share.ravel() < 1
        is_clear = is_under_limit & (trial_m > terms.strengths.floor_m + terms.girth_m)
        inside_m = np.where(is_clear, inside_m, trial_m)
        outside_m = np.where(is_clear, trial_m, outside_m)
    return outside_m


def _outlines(sectors: _Sectors) -> Geometries:
    """A polygon for each lobe, with a corner between each two sectors that is far enough out for both."""
    lobe = sectors.lobe
    start_rad = sectors.start_rad
    each = np.arange(lobe[-1] + 1)
    first = first_rows(lobe, len(each))
    last = np.searchsorted(lobe, each, side="right") - 1
    # A straight side between two corners at this radius just touches the sector's arc.
    outer_m = sectors.radius_m / np.cos(sectors.width_rad / 2)
    previous_outer_m = np.where(start_rad == 0, 0, np.roll(outer_m, 1))
    corner_m = np.maximum(outer_m, previous_outer_m)

    # Each of these is some corners' lobes, angles and radii.
    east_side = lobe, start_rad, corner_m
    due_south = each, np.full(len(each), np.pi), outer_m[last]
    west_side = np.delete(lobe, first), np.delete(2 * np.pi - start_rad, first), np.delete(corner_m, first)
    north_again = each, np.full(len(each), 2 * np.pi), corner_m[first]
    ring, angle_rad, radius_m = map(np.concatenate, zip(east_side, due_south, west_side, north_again, strict=True))

    order = np.lexsort((angle_rad, ring))
    angle_rad = angle_rad[order] % (2 * np.pi)  # So that the last corner is exactly the first.
    xy = radius_m[order, None] * np.stack([np.sin(angle_rad), np.cos(angle_rad)], axis=1)
    return np.asarray(shapely.buffer(build_polygons(xy, ring[order], each), _MARGIN_WITH_SPARE_M, join_style="mitre"))
