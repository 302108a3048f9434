"""The reasons for which a place outside every zone still cannot be called clear."""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Metres, first_rows, group_max, norm
from rnimap.common.geodesy import GEOD, Frames, to_earth
from rnimap.common.notes import Figure, Note
from rnimap.sites.inventory import Inventory, Skipped
from rnimap.sites.places import Places
from rnimap.study.verdicts.verdict import Verdict

SKIPPED_REACH_M = 1000.0
IMPLAUSIBLY_FAR_M = 50_000.0
_SAMPLED_PLACES = 50


def vouched(verdicts: list[Verdict], places: Places, inventory: Inventory) -> list[Verdict]:
    """The verdicts, each with its doubt if a skipped antenna could change it."""
    if not inventory.skipped:
        return verdicts
    found = doubts(places.parts, places.part_place, len(places.name), inventory.skipped)
    return [each if each.inside else replace(each, doubt=found[each.place]) for each in verdicts]


def doubts(shapes: Geometries, shape_place: Indices, count: int, skipped: list[Skipped]) -> list[Note | None]:
    """For each of `count` places or buildings, made of these shapes, the skipped antenna that may be near it."""
    found: list[Note | None] = [None] * count
    if not (skipped and count):
        return found
    if lost := next((each for each in skipped if not each.parts), None):
        return [Note("skipped_anywhere", {"antenna": lost.label})] * count
    parts = np.array([part for each in skipped for part in each.parts], dtype=object)
    owner = np.repeat(np.arange(len(skipped)), [len(each.parts) for each in skipped])
    centres, radii_m = _spheres(parts)
    for part, place, centre, radius_m in zip(shapes, shape_place, *_spheres(shapes), strict=True):
        near = np.flatnonzero(norm(centres - centre) - radii_m - radius_m <= SKIPPED_REACH_M)
        if len(near):
            frame = Frames.at(centre[None])
            apart_m = shapely.distance(_flat(np.array([part]), frame), _flat(parts[near], frame))
            if apart_m.min() <= SKIPPED_REACH_M:
                found[place] = Note("skipped_nearby", {"antenna": skipped[owner[near[apart_m.argmin()]]].label})
    return found


def _spheres(parts: Geometries) -> tuple[Floats, Metres]:
    """A ball round each part, centred on its first vertex."""
    lon_lat, part = shapely.get_coordinates(parts, return_index=True)
    earth = to_earth(*lon_lat.T)
    centres = earth[first_rows(part, len(parts))]
    return centres, group_max(part, norm(earth - centres[part]), len(parts))


def _flat(parts: Geometries, frame: Frames) -> Geometries:
    return np.asarray(shapely.transform(parts, lambda lon_lat: frame.flatten(to_earth(*lon_lat.T))))


def distance_notes(places: Places, inventory: Inventory) -> list[Note]:
    """A warning when no place is anywhere near an antenna, which is how wrong coordinates show."""
    antennas = inventory.antennas
    spots = np.unique(antennas.lon + 1j * antennas.lat)
    earth = to_earth(spots.real, spots.imag)
    nearest_m = _nearest_m(*_spheres(places.parts), earth)
    if nearest_m <= IMPLAUSIBLY_FAR_M:
        return []
    swapped = shapely.transform(places.parts[:_SAMPLED_PLACES], lambda lon_lat: lon_lat[:, ::-1])
    key = "places_swapped" if _nearest_m(*_spheres(swapped), earth) <= IMPLAUSIBLY_FAR_M else "places_far"
    return [Note(key, {"distance": Figure(round(nearest_m / 1000))}, warning=True)]


def _nearest_m(centres: Floats, radii_m: Metres, earth: Floats) -> float:
    """The distance over the Earth from the nearest ball to a point. It stops at the first that is not far."""
    nearest_m = np.inf
    for centre, radius_m in zip(centres, radii_m, strict=True):
        nearest_m = min(nearest_m, float(norm(earth - centre).min() - radius_m))
        if nearest_m <= IMPLAUSIBLY_FAR_M:
            break
    return float(2 * GEOD.a * np.arcsin(np.clip(nearest_m / (2 * GEOD.a), 0, 1)))
