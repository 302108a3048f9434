"""The reasons for which a place or building outside every zone still cannot be called clear."""

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Metres, first_rows, group_max, norm
from rnimap.common.geodesy import GEOD, Frames, to_earth
from rnimap.common.notes import Figure, Note
from rnimap.field.search.regions import Regions
from rnimap.physics.limits import Level
from rnimap.sites.inventory import Inventory, Skipped
from rnimap.sites.places import Places
from rnimap.study.calculation import Calculation
from rnimap.study.notes.short_antennas import short_antenna_doubts

SKIPPED_REACH_M = 1000.0
"""How far a skipped antenna is taken to matter. It is the formula's distance for 13 MW of EIRP against 28 V/m."""
IMPLAUSIBLY_FAR_M = 50_000.0
"""Nobody checks a place that is so far from every antenna, unless a position is wrong."""
_SAMPLED_PLACES = 50


class Doubts:
    """The one rule for places and buildings. `owner` says to which of them each region belongs."""

    def __init__(self, calculation: Calculation, regions: Regions, owner: Indices) -> None:
        self._calculation = calculation
        self._regions = regions
        self._owner = owner
        self._of_skipped = skipped_antenna_doubts(regions, calculation.inventory.skipped)

    def at(self, level: Level) -> list[Note | None]:
        """For each place or building, the first doubt on any of its regions. It matters only if that is not inside."""
        found: list[Note | None] = [None] * (int(self._owner.max()) + 1)
        of_short_antennas = short_antenna_doubts(self._calculation, level, self._regions)
        for by_region in (self._of_skipped, of_short_antennas):
            for owner, doubt in zip(self._owner.tolist(), by_region, strict=True):
                found[owner] = found[owner] or doubt
        return found


def skipped_antenna_doubts(regions: Regions, skipped: list[Skipped]) -> list[Note | None]:
    """For each region, the skipped antenna that may be near it."""
    found: list[Note | None] = [None] * len(regions)
    if not skipped:
        return found
    if lost := next((each for each in skipped if not each.parts), None):
        return [Note("skipped_anywhere", {"antenna": lost.label})] * len(regions)
    parts = np.array([part for each in skipped for part in each.parts], dtype=object)
    labels = [each.label for each in skipped for _ in each.parts]
    centres, radii_m = _spheres(parts)
    for region, (centre, radius_m) in enumerate(zip(regions.discs.centre, regions.discs.radius_m, strict=True)):
        near = np.flatnonzero(norm(centres - centre) - radii_m - radius_m <= SKIPPED_REACH_M)
        if len(near):
            flat_parts = _flat(parts[near], regions.frames.take(np.array([region])))
            apart_m = shapely.distance(regions.flat[region], flat_parts)
            if apart_m.min() <= SKIPPED_REACH_M:
                found[region] = Note("skipped_nearby", {"antenna": labels[near[apart_m.argmin()]]})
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
