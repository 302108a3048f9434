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
SHAPE_PROPERTIES = ("role", "base_height_m", "guy_count", "nec_model")
"""With any of these, a point says what it is, and nothing is assumed about its shape."""
HEIGHT_AGREEMENT_M = 0.5
"""Two ways of giving one height may differ by this much, since either may be rounded to the metre."""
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
        z_m = xyz[:, 2]
        base_m = self.base_m[element]
        low_m = np.fmin(base_m, z_m)
        fanned = np.isfinite(z_m) & np.isfinite(base_m) & np.isnan(self.top_m[element])
        if fanned.any():
            low_m[fanned] = _fan_bottom_m(z_m[fanned], base_m[fanned], element[fanned])
        return xyz[:, :2], low_m, np.fmax(self.top_m[element], z_m), element


def _fan_bottom_m(z_m: Metres, base_m: Metres, element: Indices) -> Metres:
    """The lowest height to cover at each vertex of a guy whose anchor may be anywhere down to `base_m`.

    As the anchor sinks, the guy sweeps a fan. The fan has no depth at the mast, and is deepest at the anchor. The
    field's geometry gives a whole stretch the depth of its first vertex. So that this covers the fan, each vertex
    is given the depth that the fan has at the next one.
    """
    _, vertex_counts = np.unique(element, return_counts=True)
    guy, rank = spread(vertex_counts)
    anchor_z_m = z_m[np.cumsum(vertex_counts) - 1][guy]
    depth_at_anchor_m = np.maximum(anchor_z_m - base_m, 0)
    stretches = np.maximum(vertex_counts[guy] - 1, 1)
    share_at_next = np.minimum((rank + 1) / stretches, 1)
    return np.asarray(np.maximum(z_m - depth_at_anchor_m * share_at_next, 0))


def stated_ground_m(records: Records, elements: Elements) -> Metres:
    """The elevation of the ground that the input gives under each element, or NaN."""
    ground_m = records["ground_elevation_m"][elements.record]
    kept_m = records["site_ground_m"][elements.record]
    # An `elements` layer gives a ground of 0 to say that its z are heights, and keeps the true one apart.
    is_true = ~np.isnan(ground_m) & ~((ground_m == 0) & shapely.has_z(elements.geometry))
    return np.where(is_true, ground_m, kept_m)


@dataclass(frozen=True)
class DrawnElements:
    """The elements that the file draws, with masks of the records about whose heights the user must be told."""

    elements: Elements
    height_assumed: Mask
    below_ground: Mask
    grounded: Mask
    """Points that were taken as masts on the ground."""


def drawn_elements(records: Records, default_height_m: float | None, low_frequency: Mask) -> DrawnElements:
    """`low_frequency` marks the records of antennas that work below GROUNDED_BELOW_MHZ."""
    parts, record = records.parts()
    role = _roles(records)
    radiating = records["radiating"] != "false"

    is_list = _have_listed_heights(records)
    top_m = np.where(is_list, np.nan, records["height_m"]).astype(float)
    parts, point_height_m, below_ground = _vertex_heights(records, parts, record, is_list, top_m)
    top_m = np.fmax(top_m, point_height_m)
    has_vertex_heights = _any_by_record(records, record, shapely.has_z(parts))
    lacks_height = np.isnan(top_m) & radiating & ~has_vertex_heights & ~records.has("nec_model")
    assumed = lacks_height & (default_height_m is not None)
    top_m[assumed] = default_height_m

    is_point = ~_any_by_record(records, record, shapely.get_dimensions(parts) > 0)
    grounded = low_frequency & radiating & is_point & ~records.has(*SHAPE_PROPERTIES) & (top_m > 0)
    base_m = _base_heights_m(records, role, top_m, has_vertex_heights, grounded)
    generated = np.zeros(len(parts), dtype=bool)
    elements = Elements(parts, record, role[record], radiating[record], base_m[record], top_m[record], generated)
    return DrawnElements(elements, assumed, below_ground, grounded)


def _any_by_record(records: Records, record: Indices, condition: Mask) -> Mask:
    """The records with an item that meets the condition. `record` is the record of each item."""
    return np.bincount(record[condition], minlength=len(records)) > 0


def _roles(records: Records) -> Indices:
    """A record that states no role is a mast if it has guys, and else a radiator."""
    stated = pd.Categorical(records["role"], categories=ROLES).codes.astype(int)
    return np.where(stated >= 0, stated, np.where(records["guy_count"] > 0, MAST, RADIATOR))


def _have_listed_heights(records: Records) -> Mask:
    heights = records["height_m"]
    if heights.dtype != object:
        return np.zeros(len(records), dtype=bool)
    return np.array([type(each) is tuple for each in heights], dtype=bool)


def _base_heights_m(records: Records, role: Indices, top_m: Metres, has_vertex_heights: Mask, grounded: Mask) -> Metres:
    """The stated base, or else the ground for a mast or a guy, and the top for anything else."""
    stated_m = records["base_height_m"]
    has_both_kinds = has_vertex_heights & np.isfinite(stated_m)
    misplaced = np.flatnonzero((stated_m > top_m) | (has_both_kinds & (role != GUY)))
    records.refuse(misplaced, "base_height_m", say("elements.base_needs_top"), stated_m[misplaced])
    usual_m = np.where(np.isin(role, (MAST, GUY)) | grounded, 0.0, top_m)
    base_m = np.where(np.isnan(stated_m), usual_m, stated_m)
    is_fanned_guy = has_both_kinds & (role == GUY)
    base_m[np.isnan(top_m) & ~is_fanned_guy] = np.nan
    for row, lowest_m in records.lowest_heights_m.items():
        base_m[row] = np.minimum(base_m[row], lowest_m)
    return base_m


def _vertex_heights(
    records: Records, parts: Geometries, record: Indices, is_list: Mask, top_m: Metres
) -> tuple[Geometries, Metres, Mask]:
    """Settle what each z means. Returns the parts, the height of each lone point, and the records that lie underground.

    A part keeps a z only if it has a usable height for each of several vertices, and that z is then above the ground.
    The heights come from a list in `height_m`, or from z less the ground's elevation. Any other z is dropped.
    """
    ground_m = records["ground_elevation_m"]
    has_z = shapely.has_z(parts)
    has_altitudes = has_z & np.isfinite(ground_m[record])
    parts = parts.copy()
    parts[has_z & ~has_altitudes] = shapely.force_2d(parts[has_z & ~has_altitudes])

    chosen = np.flatnonzero(has_altitudes | is_list[record])
    xyz, part = shapely.get_coordinates(parts[chosen], include_z=True, return_index=True)
    owner = record[chosen][part]
    from_z_m = xyz[:, 2] - ground_m[owner]
    stated_m = _stated_vertex_heights_m(records, xyz, owner, is_list, top_m)
    is_on_ground = np.abs(from_z_m) <= HEIGHT_AGREEMENT_M  # a position taken at the foot contradicts no height
    conflict = (np.abs(from_z_m - stated_m) > HEIGHT_AGREEMENT_M) & ~is_on_ground
    records.refuse(np.unique(owner[conflict]), "height_m", say("elements.conflicts_with_z"))
    height_m = np.where(np.isnan(stated_m), from_z_m, stated_m)
    xyz[:, 2] = np.maximum(np.nan_to_num(height_m), 0)
    parts[chosen] = shapely.set_coordinates(shapely.force_3d(parts[chosen]), xyz)

    below_ground = _any_by_record(records, owner, height_m < -HEIGHT_AGREEMENT_M)
    needs_no_z = below_ground | np.isfinite(top_m) | _any_by_record(records, owner, ~np.isfinite(height_m))
    is_lone_point = (np.bincount(owner, minlength=len(records)) == 1) & ~needs_no_z
    point_height_m = np.where(is_lone_point, group_max(owner, xyz[:, 2], len(records)), np.nan)
    flattened = chosen[(needs_no_z | is_lone_point)[record[chosen]]]
    parts[flattened] = shapely.force_2d(parts[flattened])
    return parts, point_height_m, below_ground


def _stated_vertex_heights_m(records: Records, xyz: Floats, owner: Indices, is_list: Mask, top_m: Metres) -> Metres:
    """What `height_m` says of each vertex, or NaN. `owner` is the record of each."""
    stated_m = top_m[owner]
    offsets = offsets_of(owner, len(records))
    for each in np.flatnonzero(is_list & (np.diff(offsets) > 0)):
        start, stop = offsets[each], offsets[each + 1]
        listed = records["height_m"][each]
        is_ring = (xyz[start, :2] == xyz[stop - 1, :2]).all()
        if is_ring and len(listed) == stop - start - 1:
            listed = (*listed, listed[0])  # the closing vertex may go without saying
        if len(listed) == stop - start:
            stated_m[start:stop] = listed
        else:
            shown = say("elements.counts", heights=len(listed), vertices=stop - start)
            records.refuse([each], "height_m", say("elements.height_for_each_vertex"), [shown])
    return stated_m
