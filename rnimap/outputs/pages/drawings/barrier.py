"""Setting out a barrier: rectangles round a zone, measured from the roof's edges or from one point of the site."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Metres
from rnimap.common.geodesy import dot
from rnimap.common.language import Language, round_up
from rnimap.outputs.pages.drawings.flat_site import SiteMap
from rnimap.outputs.pages.drawings.paper import shortened
from rnimap.outputs.pages.facts import SPACE, metres
from rnimap.physics.limits import Level
from rnimap.sites.structure.elements import MAST

_MOST_PARTS = 6
_NARROWEST_WAY_M = 2.5
"""Parts of a zone that are closer than this get one barrier."""
_VAST_ROOF = 30
"""On a roof this many times wider than the zone, its edges are too far away to measure from."""
_WORTH_TURNING = 0.75
_COMPASS = ("north", "north_east", "east", "south_east", "south", "south_west", "west", "north_west")


@dataclass(frozen=True)
class Datum:
    """A roof or a point to measure from, and four directions to measure in, clockwise."""

    kind: str
    """One of "roof", "mast" and "antenna"."""
    shape: Any
    azimuth_deg: float

    @property
    def directions(self) -> Floats:
        angles = np.radians(self.azimuth_deg + 90 * np.arange(4))
        return np.stack([np.sin(angles), np.cos(angles)], axis=1)

    def extents_m(self, geometry: Any) -> Metres:
        """How far the geometry goes in each direction, from the frame's origin."""
        return np.asarray((shapely.get_coordinates(geometry) @ self.directions.T).max(axis=0))

    def beyond_m(self, zone: Any) -> Metres:
        """How far the zone goes past the datum in each direction. Negative where it stops short."""
        start, end = self.dimensions(zone).swapaxes(0, 1)
        return dot(end - start, self.directions)

    def rectangle(self, geometry: Any) -> Any:
        sides = self.extents_m(geometry)[:, None] * self.directions
        return shapely.LinearRing(sides + np.roll(sides, 1, axis=0))

    def dimensions(self, zone: Any) -> Metres:
        """For each direction, a line from the datum's edge to that side of the zone's rectangle."""
        edges_m, outer_m = self.extents_m(self.shape), self.extents_m(zone)
        overlap_m = np.minimum(edges_m, outer_m) if self.kind == "roof" else edges_m
        middle = (overlap_m[:2] - overlap_m[2:]) / 2 @ self.directions[:2]
        # A roof need not be a rectangle: its edge is where the tape crosses it.
        for side, direction in enumerate(self.directions if self.kind == "roof" else []):
            tape = shapely.LineString(middle + np.array([[-1], [1]]) * direction * self.shape.length)
            crossed = shapely.get_parts(tape & self.shape)
            if not shapely.is_empty(crossed).all():
                edges_m[side] = self.extents_m(min(crossed, key=shapely.Point(middle).distance))[side]
        along_m = np.stack([edges_m, outer_m], axis=1) - (self.directions @ middle)[:, None]
        return np.asarray(middle + along_m[..., None] * self.directions[:, None])

    def figure(self, beyond_m: float, words: Language) -> str:
        """Rounded away from the zone, and on a roof to no less than a decimetre."""
        beyond_m = round_up(beyond_m, 1) if self.kind == "roof" else beyond_m
        return metres(beyond_m, words) if beyond_m > 0 else f"{words.down(abs(beyond_m))}{SPACE}m"


class Barrier:
    def __init__(self, site: SiteMap, level_name: str) -> None:
        self.site, self.level_name = site, level_name
        self.datum = _datum(site, site.zones[level_name])

    @cached_property
    def parts(self) -> list[Any]:
        """What each rectangle goes round, the largest first. Only a roof has several."""
        zone = self.site.zones[self.level_name]
        if self.datum.kind != "roof":
            return [zone]
        pieces = shapely.get_parts(zone)
        groups = shapely.get_parts(shapely.union_all(shapely.buffer(pieces, _NARROWEST_WAY_M / 2)))
        parts = [shapely.multipolygons(pieces[shapely.intersects(pieces, group)]) for group in groups]
        return sorted(parts, key=lambda part: -part.area) if len(parts) <= _MOST_PARTS else [zone]

    def _parts_at(self, level: Level) -> dict[str, Any]:
        """By letter. Another level's zone goes by the rectangles that it lies in, if it lies in them."""
        zone = self.site.zones[level.name]
        pieces = shapely.get_parts(zone)
        is_within = shapely.intersects(pieces[:, None], np.array(self.parts))
        if len(self.parts) == 1 or not (is_within.sum(axis=1) == 1).all():
            return {"": zone}
        return {
            part_letter(number): shapely.multipolygons(pieces[own])
            for number, own in enumerate(is_within.T)
            if own.any()
        }

    def table(self, words: Language) -> dict[str, Any]:
        datum, roof = self.datum, self.site.roof
        rows = [
            {
                "label": f"{words.level(level.name)} {letter}",
                "cells": [self._cell(beyond_m, words) for beyond_m in datum.beyond_m(part)],
            }
            for level in self.site.framed_levels
            for letter, part in self._parts_at(level).items()
            if not part.is_empty
        ]
        azimuths_deg = [round(datum.azimuth_deg + 90 * side, 1) % 360 for side in range(4)]
        return {
            "intro": words.say(f"barrier.from_{datum.kind}", name=shortened(roof.name[0], 60) if roof else ""),
            "sides": [f"{compass_point(each, words)} ({words.number(each)}°)" for each in azimuths_deg],
            "rows": rows,
        }

    def _cell(self, beyond_m: float, words: Language) -> str:
        figure = self.datum.figure(beyond_m, words)
        if self.datum.kind != "roof":
            return figure if beyond_m >= 0 else words.say("barrier.other_way", distance=figure)
        return words.say("barrier.beyond" if beyond_m >= 0 else "barrier.within", distance=figure)


def compass_point(azimuth_deg: float, words: Language) -> str:
    return words.say(f"compass.{_COMPASS[round(azimuth_deg / 45) % 8]}")


def part_letter(number: int) -> str:
    return chr(ord("A") + number)


def _datum(site: SiteMap, zone: Any) -> Datum:
    if site.roof and site.roof.footprint[0].envelope.length < _VAST_ROOF * zone.envelope.length:
        return Datum("roof", site.roof.footprint[0], _bearing_deg(site.roof.footprint[0]))
    is_mast = (site.elements.role == MAST) & (shapely.get_dimensions(site.structure) == 0)
    # The end of a wire is easier to find than its middle.
    element = np.argmax(is_mast if is_mast.any() else site.elements.radiating)
    foot = shapely.Point(shapely.get_coordinates(site.structure[element])[0])
    is_oblique = shapely.oriented_envelope(zone).area < _WORTH_TURNING * zone.envelope.area
    return Datum("mast" if is_mast.any() else "antenna", foot, round(_bearing_deg(zone)) if is_oblique else 0)


def _bearing_deg(geometry: Any) -> float:
    """Of the smallest rectangle round it, within 45° of north."""
    first, second = shapely.get_coordinates(shapely.oriented_envelope(geometry))[:2]
    return float((np.degrees(np.arctan2(*(second - first))) + 45) % 90 - 45)
