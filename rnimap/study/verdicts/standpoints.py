"""The ways in which each place may stand: on the ground, or on a roof over it. Each is searched as a region."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, Mask, number_rows
from rnimap.field.geometry.heights import Heights
from rnimap.field.ground.people import PERSON_M, People
from rnimap.field.ground.stances import Stances, on_roofs
from rnimap.field.search.regions import Regions
from rnimap.sites.buildings.building_table import Buildings
from rnimap.sites.buildings.heights import STOREY_M
from rnimap.sites.places import Places
from rnimap.study.surroundings import Surroundings

NO_ROOF = -1
_SLIVER_DEG = 2e-6
"""About 20 cm. A plot that overlaps a building by no more than this only shares a wall with it."""


@dataclass(frozen=True)
class Standpoints:
    """The first regions are the places as they are given, in order. Any others follow."""

    regions: Regions
    place: Indices
    roof: Indices
    """The row of `Surroundings.buildings` on which each region stands, or NO_ROOF."""

    @classmethod
    def of(cls, places: Places, surroundings: Surroundings, people: People) -> "Standpoints":
        count = len(places.name)
        as_given = _own_stances(places, None if people.at_any_height else people.heights)

        on_flat = np.flatnonzero(_count_on_flat_ground_too(places, as_given, surroundings))
        flat_parts = np.isin(places.part_place, on_flat)
        flat_region = count + np.searchsorted(on_flat, places.part_place[flat_parts])

        under = _under_roofs(places, surroundings.buildings)
        roofs = surroundings.buildings.take(under.roof)
        raised = on_roofs(roofs, surroundings.datums.take(under.roof), places.high_m[under.place])
        roof_region = count + len(on_flat) + under.part_pair

        ground_m = places.ground_elevation_m
        # A roof that states its own elevation needs no help from the place's, which may be that of the roof itself.
        roof_ground_m = np.where(np.isnan(raised.ceiling_m), ground_m[under.place], np.nan)
        regions = Regions.of(
            parts=np.concatenate([places.parts, places.parts[flat_parts], under.parts]),
            region=np.concatenate([places.part_place, flat_region, roof_region]),
            stances=Stances.join([as_given, as_given.take(on_flat), raised]),
            stated_ground_m=np.concatenate([ground_m, np.full(len(on_flat), np.nan), roof_ground_m]),
            people=people,
        )
        place = np.concatenate([np.arange(count), on_flat, under.place])
        return cls(regions, place, np.concatenate([np.full(count + len(on_flat), NO_ROOF), under.roof]))


class _UnderRoofs(NamedTuple):
    """Pairs of a place and a roof that it may stand on, and the shapes that the two share, sorted by pair."""

    place: Indices
    roof: Indices
    parts: Geometries
    part_pair: Indices


def _own_stances(places: Places, heights: Heights | None) -> Stances:
    """A place with a base alone is a floor that people stand on. With no heights asked for, it counts at any height."""
    high_m = places.high_m
    if heights is not None:
        standing_m = np.maximum(places.low_m + max(heights[1] - heights[0], PERSON_M), heights[1])
        high_m = np.where(np.isnan(high_m), standing_m, high_m)
    return Stances.above_ground(np.where(np.isnan(high_m), np.nan, places.low_m), high_m)


def _count_on_flat_ground_too(places: Places, stances: Stances, surroundings: Surroundings) -> Mask:
    """The places whose stated ground must not clear them by itself.

    A place with no height is checked as the zones are drawn, which is on flat ground. And one elevation that cannot
    be believed, as when it is in feet, puts all the others of its column in doubt.
    """
    grounds = surroundings.site_grounds
    if surroundings.terrain or not len(grounds):
        return np.zeros(len(stances), dtype=bool)
    is_in_doubt = grounds.unlikely_rises_m(places.parts, places.part_place, places.ground_elevation_m).any()
    return np.asarray(~np.isnan(places.ground_elevation_m) & (np.isnan(stances.high_m) | is_in_doubt))


def _under_roofs(places: Places, buildings: Buildings) -> _UnderRoofs:
    open_parts = np.flatnonzero(places.may_be_on_a_roof[places.part_place])
    found, roof = shapely.STRtree(buildings.footprint).query(places.parts[open_parts], "intersects")
    part = open_parts[found]
    top_m = places.high_m[places.part_place[part]]
    # Under a roof of unknown height, a place that is taller than a storey is taken for the building itself.
    roof_m = buildings.height_m[roof]
    is_below = np.where(np.isnan(roof_m), top_m <= STOREY_M, top_m < roof_m)
    part, roof = part[is_below], roof[is_below]

    wholes = shapely.make_valid(shapely.force_2d(places.parts[part]), method="structure")
    shapes, overlap = shapely.get_parts(shapely.intersection(wholes, buildings.footprint[roof]), return_index=True)
    is_real = ~shapely.is_empty(shapes) & ~_only_borders(shapes, wholes[overlap])
    shapes, overlap = shapes[is_real], overlap[is_real]

    place, roof = places.part_place[part[overlap]], roof[overlap]
    pair, _ = number_rows(place, roof)
    _, first = np.unique(pair, return_index=True)
    by_pair = np.argsort(pair, kind="stable")
    return _UnderRoofs(place[first], roof[first], shapes[by_pair], pair[by_pair])


def _only_borders(overlaps: Geometries, wholes: Geometries) -> Mask:
    """Whether each overlap of a place with a building is no more than a shared corner or wall."""
    is_lesser_kind = shapely.get_dimensions(overlaps) < shapely.get_dimensions(wholes)
    area = shapely.area(overlaps)
    is_thin = area < _SLIVER_DEG * shapely.length(overlaps) / 2
    return np.asarray(is_lesser_kind | (is_thin & (area < shapely.area(wholes) / 2)))
