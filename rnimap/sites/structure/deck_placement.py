"""Standing a NEC deck on the map, as elements."""

from dataclasses import replace
from itertools import pairwise
from typing import Any

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Metres
from rnimap.common.geodesy import GEOD
from rnimap.common.language import say
from rnimap.common.notes import Flag
from rnimap.nec.deck.read import Deck
from rnimap.nec.wire_model import TOUCHING_M
from rnimap.sites.antennas.grouping import Grouping
from rnimap.sites.antennas.radio import Radio
from rnimap.sites.records import Records
from rnimap.sites.structure.elements import MAST, RADIATOR, Elements

SWEEP_SIDES = 256
"""A polygon with this many sides round a circle is at most 0.008 % wider than it."""
SWEEP_LAYERS = 16
"""A sloping wire that turns sweeps a cone, which this many flat layers cover."""
_TOUCHING_RATIO = 1.001
"""Rings with a gap of less than a thousandth of their radius are drawn as one."""


def heights_known(deck: Deck, raised_m: float) -> bool:
    """A free-space deck drawn around z = 0 says nothing about where the ground is."""
    return bool(np.isfinite(raised_m) or deck.has_ground or deck.wires.ends_m[:, 2].min() > TOUCHING_M)


def place_decks(records: Records, grouping: Grouping, radio: Radio, elements: Elements) -> Elements:
    """Replace each point that names a deck by the deck's wires, and record where its origin is."""
    count = len(grouping.main_record)
    origins = {name: np.full(count, np.nan) for name in ("deck_lon", "deck_lat", "deck_height_m")}
    radio.columns |= origins
    records.notes += [note for deck in radio.decks.values() for note in deck.notes]
    holders = np.flatnonzero(records.has("nec_model")[elements.record] & ~elements.generated)
    kept = np.ones(len(elements), dtype=bool)
    placed = []
    for index in holders:
        record = elements.record[index]
        point = elements.geometry[index]
        antenna = grouping.owner[record]
        if antenna < 0 or point.geom_type != "Point" or np.isfinite(origins["deck_lon"][antenna]):
            records.refuse([record], "nec_model", say("deck.one_point"))
            continue
        deck = radio.decks.get(records["nec_model"][record])
        if deck is None:
            continue
        raised_m = elements.top_m[index]
        for column, value in zip(origins.values(), (point.x, point.y, raised_m), strict=True):
            column[antenna] = value
        ends_m = _wire_ends_m(deck, raised_m)
        if (ends_m[..., 2] < -TOUCHING_M).any():
            radio.mark(antenna, Flag.BELOW_GROUND)
            ends_m[..., 2] = np.nan
        ends_m[..., 2] = np.maximum(ends_m[..., 2], 0)

        azimuth_deg = radio.columns["azimuth_deg"][antenna]
        if np.isnan(azimuth_deg):
            radio.mark(antenna, Flag.EVERY_ORIENTATION)
            geometry, base_m, top_m = _swept(point, ends_m)
        else:
            geometry, base_m, top_m = _aimed(point, ends_m, azimuth_deg)
        copies = elements.take(np.full(len(geometry), index))
        role = np.full(len(geometry), RADIATOR)
        generated = np.ones(len(geometry), dtype=bool)
        placed.append(replace(copies, geometry=geometry, role=role, base_m=base_m, top_m=top_m, generated=generated))
        kept[index] = elements.role[index] == MAST
    return Elements.join([elements.take(kept), *placed]) if placed else elements


def _wire_ends_m(deck: Deck, raised_m: float) -> Metres:
    """By wire, end and axis. Each z is a height above the ground, or NaN if that is unknown."""
    ends_m = np.stack([deck.wires.start_m, deck.wires.end_m], axis=1)
    ends_m[..., 2] += np.nan_to_num(raised_m) if heights_known(deck, raised_m) else np.nan
    return ends_m


def _at(origin: Any, bearing_deg: Floats, distance_m: Metres) -> Floats:
    lon, lat, bearing_deg, distance_m = np.broadcast_arrays(origin.x, origin.y, bearing_deg, distance_m)
    lon, lat, _ = GEOD.fwd(lon, lat, bearing_deg, distance_m)
    return np.stack([lon, lat], axis=-1)


def _aimed(origin: Any, ends_m: Metres, azimuth_deg: float) -> tuple[Geometries, Metres, Metres]:
    """Each wire, with the deck's x axis along the azimuth. A sloping one has a z, and the others a base and a top."""
    x, y, z = np.moveaxis(ends_m, -1, 0)
    lon_lat = _at(origin, azimuth_deg - np.degrees(np.arctan2(y, x)), np.hypot(x, y))
    upright = np.hypot(x[:, 1] - x[:, 0], y[:, 1] - y[:, 0]) < 1e-9
    sloping = ~upright & (np.abs(z[:, 1] - z[:, 0]) > 0)
    geometry = np.where(upright, shapely.points(lon_lat[:, 0]), shapely.linestrings(lon_lat))
    geometry[sloping] = shapely.linestrings(np.dstack([lon_lat, z])[sloping])
    return geometry, np.where(sloping, np.nan, z.min(axis=1)), np.where(sloping, np.nan, z.max(axis=1))


def _swept(origin: Any, ends_m: Metres) -> tuple[Geometries, Metres, Metres]:
    """The discs and rings that the wires sweep as the deck turns, in layers of height."""
    z_m = np.nan_to_num(ends_m[..., 2])
    levels_m = np.unique(np.linspace(z_m.min(), z_m.max(), SWEEP_LAYERS + 1))
    layers = list(pairwise(levels_m)) or [(levels_m[0], levels_m[0])]  # a flat deck is one layer of no thickness
    rings = []
    for low_m, high_m in layers:
        crossing = (z_m.min(axis=1) <= high_m) & (z_m.max(axis=1) >= low_m)
        pieces = _pieces_between(ends_m[crossing, :, :2], z_m[crossing], low_m, high_m)
        inner_m = shapely.distance(shapely.linestrings(pieces), shapely.Point(0, 0))
        outer_m = np.hypot(pieces[..., 0], pieces[..., 1]).max(axis=1)
        bottom_m = max(low_m, z_m[crossing].min(initial=high_m))
        roof_m = min(high_m, z_m[crossing].max(initial=low_m))
        rings += [(_ring(origin, *radii), bottom_m, roof_m) for radii in _merged(inner_m, outer_m)]
    geometry, base_m, top_m = zip(*rings, strict=True)
    heights_m = np.array([base_m, top_m])
    if np.isnan(ends_m[..., 2]).any():
        heights_m[:] = np.nan
    return np.array(geometry, dtype=object), heights_m[0], heights_m[1]


def _pieces_between(ends_m: Metres, z_m: Metres, low_m: float, high_m: float) -> Metres:
    """The ends, in plan, of the part of each wire that lies between two heights."""
    rise_m = z_m[:, 1:] - z_m[:, :1]
    is_level = rise_m == 0
    shares = np.clip(([low_m, high_m] - z_m[:, :1]) / np.where(is_level, 1, rise_m), 0, 1)
    shares = np.where(is_level, [0, 1], shares)
    start_m, step_m = ends_m[:, 0], ends_m[:, 1] - ends_m[:, 0]
    return np.asarray(start_m[:, None] + shares[..., None] * step_m[:, None])


def _merged(inner_m: Metres, outer_m: Metres) -> list[tuple[float, float]]:
    """The spans of radius, with those that overlap made one."""
    spans: list[tuple[float, float]] = []
    for inner, outer in sorted(zip(inner_m, outer_m, strict=True)):
        if spans and inner <= spans[-1][1] * _TOUCHING_RATIO:
            spans[-1] = spans[-1][0], max(spans[-1][1], outer)
        else:
            spans.append((inner, outer))
    return spans


def _ring(origin: Any, inner_m: float, outer_m: float) -> Any:
    """Its outline lies outside the outer circle, and its hole inside the inner one."""
    if outer_m < 1e-6:
        return shapely.Point(origin.x, origin.y)
    bearings = np.linspace(0, 360, SWEEP_SIDES, endpoint=False)
    shell = _at(origin, bearings, np.array(outer_m / np.cos(np.pi / SWEEP_SIDES)))
    return shapely.Polygon(shell, [_at(origin, bearings, np.array(inner_m))] if inner_m > TOUCHING_M else [])
