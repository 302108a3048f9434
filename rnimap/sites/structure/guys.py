"""The guys that a mast's properties describe."""

from dataclasses import replace

import numpy as np
import shapely

from rnimap.common.arrays import Floats, Geometries, Indices, Metres, spread
from rnimap.common.geodesy import GEOD
from rnimap.common.language import say
from rnimap.sites.records import Records
from rnimap.sites.structure.elements import GUY, Elements

MOST_GENERATED_GUYS = 2_000_000
FAN_STRETCHES = 8
"""Those of a guy whose anchor is unknown. It then reaches too low by up to an eighth of the roof's height."""
_GUY_PROPERTIES = ("guy_count", "guy_radius_m", "guy_azimuth_deg", "guy_height_m")


def generated_guys(records: Records, elements: Elements) -> Elements:
    """Evenly spaced guys for each mast that has a `guy_count`.

    A mast on a roof may have its anchors on that roof or on the ground. Unless the file says which, its guys are drawn
    to the roof's level and get a `base_m` of 0, which covers every anchor in between: see `Elements`.
    """
    count = np.nan_to_num(records["guy_count"]).astype(int)
    masts = _guyed_masts(records, elements, count)
    mast, rank = spread(count[elements.record[masts]])
    guys = elements.take(masts[mast])
    foot = shapely.get_coordinates(guys.geometry, include_z=True)
    azimuth_deg = np.nan_to_num(records["guy_azimuth_deg"][guys.record]) + 360 * rank / count[guys.record]
    attached_m = records["guy_height_m"][guys.record]
    top_m = np.where(np.isnan(attached_m), np.fmax(guys.top_m, foot[:, 2]), attached_m)

    anchor_m = records["guy_anchor_height_m"][guys.record]
    roof_m = np.minimum(records["base_height_m"][guys.record], top_m)
    fanned = np.isnan(anchor_m) & (roof_m > 0)
    anchor_m = np.where(fanned, roof_m, np.nan_to_num(anchor_m))

    lines = np.empty(len(guys), dtype=object)
    traits = (foot, azimuth_deg, records["guy_radius_m"][guys.record], top_m, anchor_m)
    for chosen, stretches in ((~fanned, 1), (fanned, FAN_STRETCHES)):
        lines[chosen] = _lines(*(trait[chosen] for trait in traits), stretches=stretches)
    return replace(
        guys,
        geometry=lines,
        role=np.full(len(guys), GUY),
        base_m=np.where(fanned, 0.0, np.nan),
        top_m=np.full(len(guys), np.nan),
        generated=np.ones(len(guys), dtype=bool),
    )


def _guyed_masts(records: Records, elements: Elements, count: Indices) -> Indices:
    """The elements that get guys. Records whose guy properties make no sense are refused."""
    radius_m = records["guy_radius_m"]
    stray = records.has(*_GUY_PROPERTIES) & ~records.has("guy_count") & (radius_m != 0)
    records.refuse(np.flatnonzero(stray), "guy_count", say("guys.no_count"))
    records.refuse(np.flatnonzero((count > 0) & ~records.has("guy_radius_m")), "guy_radius_m", say("guys.no_radius"))
    masts = np.flatnonzero(((count > 0) & np.isfinite(radius_m))[elements.record])
    is_point = shapely.get_type_id(elements.geometry[masts]) == shapely.GeometryType.POINT
    records.refuse(np.unique(elements.record[masts[~is_point]]), "guy_count", say("guys.not_a_point"))
    masts = masts[is_point]
    if count[elements.record[masts]].sum() > MOST_GENERATED_GUYS:
        records.refuse(elements.record[masts], "guy_count", say("guys.too_many", most=MOST_GENERATED_GUYS))
        masts = masts[:0]
    return np.asarray(masts)


def _lines(
    foot: Floats, azimuth_deg: Floats, radius_m: Metres, top_m: Metres, anchor_m: Metres, *, stretches: int
) -> Geometries:
    """From the mast to the anchor. They have no z where the mast's height is unknown."""
    share = np.linspace(0, 1, stretches + 1)
    lon, lat, bearing_deg = (np.repeat(each[:, None], len(share), 1) for each in (*foot[:, :2].T, azimuth_deg))
    lon, lat, _ = GEOD.fwd(lon, lat, bearing_deg, np.outer(radius_m, share))
    vertices = np.stack([lon, lat, np.outer(top_m, 1 - share) + np.outer(anchor_m, share)], axis=-1)
    vertices[:, 0, :2] = foot[:, :2]  # exactly on the mast, whatever the geodesic's rounding
    flat = shapely.linestrings(vertices[..., :2])
    sloping = shapely.linestrings(np.nan_to_num(vertices))
    return np.asarray(np.where(np.isnan(top_m), flat, sloping))
