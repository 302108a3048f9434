"""Standing a NEC deck on the map, as elements."""

from dataclasses import replace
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
SWEEP_LAYERS = 16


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
    kept, placed = np.ones(len(elements), dtype=bool), []
    for index in holders:
        record, point = elements.record[index], elements.geometry[index]
        antenna = grouping.owner[record]
        if antenna < 0 or point.geom_type != "Point" or np.isfinite(origins["deck_lon"][antenna]):
            records.refuse([record], "nec_model", say("deck.one_point"))
            continue
        deck = radio.decks.get(records["nec_model"][record])
        if deck is None:
            continue
        raised_m, azimuth_deg = elements.top_m[index], radio.columns["azimuth_deg"][antenna]
        for column, value in zip(origins.values(), (point.x, point.y, raised_m), strict=True):
            column[antenna] = value
        wires = deck.wires
        ends_m = np.stack([wires.start_m, wires.end_m], axis=1)
        ends_m[..., 2] += np.nan_to_num(raised_m) if heights_known(deck, raised_m) else np.nan
        if (ends_m[..., 2] < -TOUCHING_M).any():
            radio.mark(antenna, Flag.BELOW_GROUND)
            ends_m[..., 2] = np.nan
        ends_m[..., 2] = np.maximum(ends_m[..., 2], 0)
        if np.isnan(azimuth_deg):
            radio.mark(antenna, Flag.EVERY_ORIENTATION)
        geometry, base_m, top_m = _swept(point, ends_m) if np.isnan(azimuth_deg) else _aimed(point, ends_m, azimuth_deg)
        copies = elements.take(np.full(len(geometry), index))
        role, generated = np.full(len(geometry), RADIATOR), np.ones(len(geometry), dtype=bool)
        placed.append(replace(copies, geometry=geometry, role=role, base_m=base_m, top_m=top_m, generated=generated))
        kept[index] = elements.role[index] == MAST
    return Elements.join([elements.take(kept), *placed]) if placed else elements


def _at(origin: Any, bearing_deg: Floats, distance_m: Metres) -> Floats:
    lon, lat, bearing_deg, distance_m = np.broadcast_arrays(origin.x, origin.y, bearing_deg, distance_m)
    lon, lat, _ = GEOD.fwd(lon, lat, bearing_deg, distance_m)
    return np.stack([lon, lat], axis=-1)


def _aimed(origin: Any, ends_m: Metres, azimuth_deg: float) -> tuple[Geometries, Metres, Metres]:
    x, y, z = np.moveaxis(ends_m, -1, 0)
    lon_lat = _at(origin, azimuth_deg - np.degrees(np.arctan2(y, x)), np.hypot(x, y))
    upright = np.hypot(x[:, 1] - x[:, 0], y[:, 1] - y[:, 0]) < 1e-9
    sloping = ~upright & (np.abs(z[:, 1] - z[:, 0]) > 0)
    geometry = np.where(upright, shapely.points(lon_lat[:, 0]), shapely.linestrings(lon_lat))
    geometry[sloping] = shapely.linestrings(np.dstack([lon_lat, z])[sloping])
    return geometry, np.where(sloping, np.nan, z.min(axis=1)), np.where(sloping, np.nan, z.max(axis=1))


def _swept(origin: Any, ends_m: Metres) -> tuple[Geometries, Metres, Metres]:
    """The discs and rings that the wires sweep as the deck turns, in layers of height."""
    z = np.nan_to_num(ends_m[..., 2])
    levels = np.unique(np.linspace(z.min(), z.max(), SWEEP_LAYERS + 1))
    rings = []
    for low, high in zip(levels, levels[1:] if len(levels) > 1 else levels, strict=False):
        inside = (z.min(axis=1) <= high) & (z.max(axis=1) >= low)
        start, step = ends_m[inside, 0, :2], ends_m[inside, 1, :2] - ends_m[inside, 0, :2]
        rise = z[inside, 1:] - z[inside, :1]
        shares = np.where(
            rise == 0, [0, 1], np.clip(([low, high] - z[inside, :1]) / np.where(rise == 0, 1, rise), 0, 1)
        )
        pieces = start[:, None] + shares[..., None] * step[:, None]
        inner = shapely.distance(shapely.linestrings(pieces), shapely.Point(0, 0))
        outer = np.hypot(pieces[..., 0], pieces[..., 1]).max(axis=1)
        bottom, top = max(low, z[inside].min(initial=high)), min(high, z[inside].max(initial=low))
        rings += [(_ring(origin, *radii), bottom, top) for radii in _merged(inner, outer)]
    geometry, base_m, top_m = zip(*rings, strict=True)
    unknown = 0 * ends_m[0, 0, 2]  # NaN when the heights are unknown
    return np.array(geometry, dtype=object), np.array(base_m) + unknown, np.array(top_m) + unknown


def _merged(inner_m: Metres, outer_m: Metres) -> list[tuple[float, float]]:
    spans: list[tuple[float, float]] = []
    for inner, outer in sorted(zip(inner_m, outer_m, strict=True)):
        if spans and inner <= spans[-1][1] * 1.001:
            spans[-1] = spans[-1][0], max(spans[-1][1], outer)
        else:
            spans.append((inner, outer))
    return spans


def _ring(origin: Any, inner_m: float, outer_m: float) -> Any:
    if outer_m < 1e-6:
        return shapely.Point(origin.x, origin.y)
    bearings = np.linspace(0, 360, SWEEP_SIDES, endpoint=False)
    shell = _at(origin, bearings, np.array(outer_m / np.cos(np.pi / SWEEP_SIDES)))
    return shapely.Polygon(shell, [_at(origin, bearings, np.array(inner_m))] if inner_m > TOUCHING_M else [])
