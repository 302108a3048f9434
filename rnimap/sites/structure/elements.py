"""The elements of the structure, and their heights."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
import shapely

from rnimap.common.arrays import (
    Columns,
    Floats,
    Geometries,
    Indices,
    Mask,
    Metres,
    group_max,
    offsets_of,
    spread,
)
from rnimap.common.language import say
from rnimap.sites.records import Records

ROLES = ("radiator", "mast", "guy", "radial")
RADIATOR, MAST, GUY, RADIAL = range(4)
HEIGHT_AGREEMENT_M = 0.5
GROUNDED_BELOW_MHZ = 3.0
"""Antennas for such frequencies are masts and long wires that start at the ground."""


@dataclass(frozen=True)
class Elements(Columns):
    """An element fills `base_m` to `top_m`, or has a height at each vertex as its z, or has no known height.

    A guy may have both a z and a `base_m`. Its last vertex may then be anywhere from its z down to `base_m`.
    """

    geometry: Geometries
    record: Indices
    role: Indices
    radiating: Mask
    base_m: Metres
    top_m: Metres
    generated: Mask

    def vertices(self) -> tuple[Floats, Metres, Metres, Indices]:
        """Longitude and latitude, lowest and highest height (NaN if unknown), and element of each vertex."""
        xyz, element = shapely.get_coordinates(self.geometry, include_z=True, return_index=True)
        z_m, base_m = xyz[:, 2], self.base_m[element]
        low_m = np.fmin(base_m, z_m)
        fanned = np.isfinite(z_m) & np.isfinite(base_m) & np.isnan(self.top_m[element])
        if fanned.any():
            low_m[fanned] = _fan_bottom_m(z_m[fanned], base_m[fanned], element[fanned])
        return xyz[:, :2], low_m, np.fmax(self.top_m[element], z_m), element


def _fan_bottom_m(z_m: Metres, base_m: Metres, element: Indices) -> Metres:
    """The underside of the fan that a guy sweeps as its anchor sinks to `base_m`.

    A stretch hangs by the depth at its first vertex, so each vertex takes the fan's depth at the next.
    """
    counts = np.unique(element, return_counts=True)[1]
    guy, rank = spread(counts)
    drop_m = np.maximum(z_m[np.cumsum(counts) - 1][guy] - base_m, 0)
    return np.asarray(np.maximum(z_m - drop_m * np.minimum((rank + 1) / np.maximum(counts[guy] - 1, 1), 1), 0))


def stated_ground_m(records: Records, elements: Elements) -> Metres:
    """The elevation of the ground that the input gives under each element, or NaN."""
    ground_m, kept_m = (records[name][elements.record] for name in ("ground_elevation_m", "site_ground_m"))
    # An `elements` layer gives a ground of 0 to say that its z are heights, and keeps the true one apart.
    is_true = ~np.isnan(ground_m) & ~((ground_m == 0) & shapely.has_z(elements.geometry))
    return np.where(is_true, ground_m, kept_m)


@dataclass(frozen=True)
class Drawn:
    elements: Elements
    height_assumed: Mask
    below_ground: Mask
    grounded: Mask
    """All three by record."""


def drawn_elements(records: Records, default_height_m: float | None, low_frequency: Mask) -> Drawn:
    """`low_frequency` marks the records of antennas that work below GROUNDED_BELOW_MHZ."""
    parts, record = records.parts()
    guyed = np.nan_to_num(records["guy_count"]) > 0
    role = pd.Categorical(records["role"], categories=ROLES).codes.astype(int)
    role = np.where(role < 0, np.where(guyed, MAST, RADIATOR), role)
    heights = records["height_m"]
    is_list = np.array([type(each) is tuple for each in heights]) if heights.dtype == object else guyed & False
    top_m = np.where(is_list, np.nan, heights).astype(float)
    parts, from_altitude_m, below_ground = _vertex_heights(records, parts, record, is_list, top_m)
    top_m = np.fmax(top_m, from_altitude_m)
    per_vertex = np.bincount(record, shapely.has_z(parts), len(records)) > 0
    radiating = records["radiating"] != "false"
    assumed = np.isnan(top_m) & radiating & ~per_vertex & ~records.has("nec_model") & (default_height_m is not None)
    top_m[assumed] = default_height_m

    given_base_m = records["base_height_m"]
    misplaced = np.flatnonzero((given_base_m > top_m) | (per_vertex & (given_base_m >= 0) & (role != GUY)))
    records.refuse(misplaced, "base_height_m", say("elements.base_needs_top"), given_base_m[misplaced])
    is_point = np.bincount(record, shapely.get_dimensions(parts), len(records)) == 0
    described = records.has("role", "base_height_m", "guy_count", "nec_model")
    grounded = low_frequency & radiating & is_point & ~described & (top_m > 0)
    usual_base_m = np.where(np.isin(role, (MAST, GUY)) | grounded, 0.0, top_m)
    base_m = np.where(np.isnan(given_base_m), usual_base_m, given_base_m)
    base_m[np.isnan(top_m) & ~(per_vertex & (role == GUY) & (given_base_m >= 0))] = np.nan
    for row, lowest_m in records.lowest_heights_m.items():
        base_m[row] = np.minimum(base_m[row], lowest_m)
    elements = Elements(
        parts, record, role[record], radiating[record], base_m[record], top_m[record], np.zeros(len(parts), bool)
    )
    return Drawn(elements, assumed, below_ground, grounded)


def _vertex_heights(
    records: Records, parts: Geometries, record: Indices, is_list: Mask, top_m: Metres
) -> tuple[Geometries, Metres, Mask]:
    """Parts whose z is a height above ground or absent; the heights of points; records that lie underground."""
    point_height_m, below_ground = np.full(len(records), np.nan), np.zeros(len(records), dtype=bool)
    has_z, ground_m = shapely.has_z(parts), records["ground_elevation_m"]
    by_altitude = has_z & np.isfinite(ground_m[record])
    parts = parts.copy()
    parts[has_z & ~by_altitude] = shapely.force_2d(parts[has_z & ~by_altitude])
    chosen = np.flatnonzero(by_altitude | is_list[record])
    xyz, part = shapely.get_coordinates(parts[chosen], include_z=True, return_index=True)
    owner = record[chosen][part]
    altitude_height_m = xyz[:, 2] - ground_m[owner]
    stated_m, offsets = top_m[owner], offsets_of(owner, len(records))
    for each in np.flatnonzero(is_list & (np.diff(offsets) > 0)):
        own, listed = slice(offsets[each], offsets[each + 1]), records["height_m"][each]
        if len(listed) == own.stop - own.start - 1 and (xyz[own.start, :2] == xyz[own.stop - 1, :2]).all():
            listed = (*listed, listed[0])  # the closing vertex of a ring may go without saying
        if len(listed) == own.stop - own.start:
            stated_m[own] = listed
        else:
            shown = say("elements.counts", heights=len(listed), vertices=own.stop - own.start)
            records.refuse([each], "height_m", say("elements.height_for_each_vertex"), [shown])
    # A position taken on the ground, beside a stated height, is no conflict.
    on_ground = np.abs(altitude_height_m) <= HEIGHT_AGREEMENT_M
    conflict = (np.abs(altitude_height_m - stated_m) > HEIGHT_AGREEMENT_M) & ~on_ground
    records.refuse(np.unique(owner[conflict]), "height_m", say("elements.conflicts_with_z"))
    height_m = np.where(np.isnan(stated_m), altitude_height_m, stated_m)
    below_ground[owner[height_m < -HEIGHT_AGREEMENT_M]] = True
    unusable = below_ground | np.isfinite(top_m) | (np.bincount(owner, ~np.isfinite(height_m), len(records)) > 0)
    xyz[:, 2] = np.maximum(np.nan_to_num(height_m), 0)
    parts[chosen] = shapely.set_coordinates(shapely.force_3d(parts[chosen]), xyz)
    single = (np.diff(offsets) == 1) & ~unusable
    point_height_m[single] = group_max(owner, xyz[:, 2], len(records))[single]
    flattened = chosen[(unusable | single)[record[chosen]]]
    parts[flattened] = shapely.force_2d(parts[flattened])
    return parts, point_height_m, below_ground
