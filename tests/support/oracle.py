"""A brute-force field and the accuracy rules, measured with pyproj.Geod. Nothing here uses rnimap."""

import json
from itertools import pairwise

import numpy as np
import shapely
from pyproj import Geod

GEOD = Geod(ellps="WGS84")


def public_limits_v_m(frequency_mhz):
    """Heating and stimulation, from Recommendation 1999/519/EC, for 3 kHz and above."""
    f = frequency_mhz
    heating = np.inf if f < 0.1 else 87 / f**0.5 if f <= 10 else 28 if f < 400 else 1.375 * f**0.5 if f < 2000 else 61
    return heating, 87 if f <= 10 else np.inf


def _paths(feature):
    geometry = feature["geometry"]
    wrap = {"Point": lambda c: [[c, c]], "LineString": lambda c: [c], "Polygon": lambda c: c}
    return wrap[geometry["type"]](geometry["coordinates"])


def _seen_from(points, position):
    """East and north of a position, in an azimuthal equidistant view from each point."""
    azimuth, _, metres = GEOD.inv(*points.T, *np.broadcast_to(position[:2], points.shape).T)
    return metres * np.sin(np.radians(azimuth)) + 1j * metres * np.cos(np.radians(azimuth))


def plan_distance_m(features, points):
    nearest = np.full(len(points), np.inf)
    for feature in features:
        winding = np.zeros(len(points))
        for path in _paths(feature):
            for a, b in pairwise(_seen_from(points, vertex) for vertex in path):
                along = np.clip(-(a * np.conj(b - a)).real / np.maximum(np.abs(b - a) ** 2, 1e-30), 0, 1)
                nearest = np.minimum(nearest, np.abs(a + along * (b - a)))
                winding += np.angle(b * np.conj(a))
        if feature["geometry"]["type"] == "Polygon":
            nearest[np.round(winding / (2 * np.pi)) % 2 == 1] = 0
    return nearest


def _structure_points(feature, steps=150):
    """Longitude, latitude and height of many points of a point or line element."""
    properties, (path,) = feature["properties"], _paths(feature)
    if feature["geometry"]["type"] == "Point":
        top = properties["height_m"]
        base = properties.get("base_height_m", 0 if properties.get("role") == "mast" else top)
        return [(*path[0], z) for z in np.unique(np.linspace(base, top, steps))]
    vertices = np.column_stack([path, np.broadcast_to(properties["height_m"], len(path))])
    return [tuple(each) for a, b in pairwise(vertices) for each in np.linspace(a, b, steps)]


def _is_column(radio):
    wide = radio.get("beamwidth_deg", 0) >= 2 * radio.get("vertical_beamwidth_deg", np.inf)
    return wide or radio.get("antenna_kind") == "panel"


def _side_lobes_db(widths):
    return np.where(widths < 1, 12 * widths**2, 12 + 3 * np.maximum(widths - 2, 0))


def _under_column_db(radio, centre_m, near_m, far_m, people_m, tilt_deg):
    """The loss by the mean over the shortest column that has this beam, which counts as lighting all above it."""
    wavelength_m, upright_deg = 300 / radio["frequency_mhz"], radio["vertical_beamwidth_deg"]
    column_m = 50.8 * wavelength_m / upright_deg
    foot_m = centre_m - max(column_m, radio.get("size_m", 0)) / 2
    drops_m = foot_m - people_m[:, None], foot_m + column_m - people_m[:, None]
    first, last = (np.degrees(np.arctan2(drop, np.where(drop > 0, far_m, near_m))) - tilt_deg for drop in drops_m)
    angles = (first + share * (last - first) for share in (np.arange(100) + 0.5) / 100)
    mean = sum(10 ** (-_side_lobes_db(np.maximum(each, 0) / upright_deg) / 10) for each in angles) / 100
    fading = np.maximum(1 - (far_m * wavelength_m / (4 * column_m**2)) ** 4, 1e-9)
    return np.where(drops_m[1] > 0, -10 * np.log10(1.5 * mean / fading), 0)


def _relative_gain(radio, body, ball_m, points, people_m, distance_m, cap_db):
    """The greatest from any point of the aperture, a cylinder round the body, as (height, point).

    Dishes and active panels are not covered.
    """
    wavelength_m, size_m = 300 / radio["frequency_mhz"], radio.get("size_m", 0)
    across_deg, upright_deg = (radio.get(name, np.inf) for name in ("beamwidth_deg", "vertical_beamwidth_deg"))
    centre = (body.min(axis=0) + body.max(axis=0)) / 2
    radius_m = np.abs(_seen_from(body[:, :2], centre)).max() + ball_m
    implied_m = max(size_m, 70 * wavelength_m / upright_deg) / 2
    half_height_m, tilt = max(np.ptp(body[:, 2]) / 2 + ball_m, implied_m), radio.get("tilt_deg", 0)
    radius_m += implied_m * abs(np.sin(np.radians(tilt)))
    half_width_m = max(radius_m, 35 * wavelength_m / across_deg)

    bearing, _, range_m = GEOD.inv(*np.broadcast_to(centre[:2], points.shape).T, *points.T)
    off_axis = np.abs((bearing - radio["azimuth_deg"] + 180) % 360 - 180)
    blur = np.where(range_m > half_width_m, np.degrees(np.arcsin(np.minimum(half_width_m / range_m, 1))), 180)
    loss_db = 12 * (np.maximum(off_axis - blur - radio.get("steering_deg", 0), 0) / across_deg) ** 2
    may_be_stacked = radio.get("antenna_kind") != "panel" and upright_deg < 60 and radio["gain_dbi"] < 30
    bays = max(min(across_deg, 90) / upright_deg, 1) if may_be_stacked and wavelength_m > 0.5 else 1
    cap_db = np.clip(radio["gain_dbi"] - 10 * np.log10(bays if across_deg < 300 else 1), 0, cap_db)
    if people_m is not None:
        # The beam may keep its tilt all round, or lose it to the sides, or anything between.
        faded = tilt * np.cos(np.radians(np.minimum(off_axis + blur, 180)))
        beam = np.sort([np.full(len(points), tilt), faded], axis=0) + radio.get("electrical_tilt_deg", 0)
        if may_be_stacked and wavelength_m > 0.5:
            beam[1] += upright_deg / 2
        from_foot_m, from_top_m = (centre[2] + up * half_height_m - people_m[:, None] for up in (-1, 1))
        bounced_m = np.where(from_top_m > 0, np.minimum(2 * from_top_m, from_top_m + 2), from_top_m)
        seen = np.degrees([
            np.arctan2(drop_m, np.maximum(range_m + out * radius_m, 0))
            for drop_m in (from_foot_m, bounced_m) for out in (-1, 1)
        ])  # fmt: skip
        missed = np.maximum(np.maximum(seen.min(axis=0) - beam[1], beam[0] - seen.max(axis=0)), 0)
        vertical_db = _side_lobes_db(missed / upright_deg)
        near_m, far_m = np.maximum(range_m - radius_m, 0), range_m + radius_m
        if radio.get("antenna_kind") == "panel" and np.isfinite(upright_deg):
            vertical_db = np.maximum(vertical_db, _under_column_db(radio, centre[2], near_m, far_m, people_m, beam[1]))
        elif may_be_stacked:
            lobes_deg, farthest = min(30, across_deg / 2), np.maximum(seen.max(0) - beam[0], beam[1] - seen.min(0))
            vertical_db = np.minimum(vertical_db, np.interp(farthest, [lobes_deg * 2 / 3, lobes_deg], [10, 0]))
            cap_db = np.maximum(cap_db - np.maximum(20 * np.log10(distance_m / far_m), 0), 0)
        loss_db = loss_db + vertical_db
    return 10 ** (-np.minimum(loss_db, cap_db) / 10)


def _greatest_gain_over_square(feature, points, heights, directional, cap_db):
    radio = feature["properties"]
    aimed, half_m = directional and "azimuth_deg" in radio, radio.get("size_m", 0) / 2
    ball_m = 0 if _is_column(radio) else half_m
    if heights is None:
        body = np.array(_structure_points(feature | {"properties": {"height_m": 0}})) if aimed else None
        people_m, distance_m = None, plan_distance_m([feature], points)[None]
    else:
        if half_m and not ball_m:
            ends = {"base_height_m": radio["height_m"] - half_m, "height_m": radio["height_m"] + half_m}
            feature = feature | {"properties": ends}
        body = np.array(_structure_points(feature))
        people_m = np.unique([*np.clip(body[:, 2], *heights), *np.linspace(*heights, 120 * aimed)])
        distance_m = np.full((len(people_m) if aimed else 1, len(points)), np.inf)
        for spot in np.unique(body[:, :2], axis=0):
            drops_m = np.abs(body[(body[:, :2] == spot).all(axis=1), 2] - people_m[:, None])
            drop_m = drops_m.min(axis=1, keepdims=True) if aimed else drops_m.min()
            distance_m = np.minimum(distance_m, np.hypot(np.abs(_seen_from(points, spot)), drop_m))
    distance_m, gain = np.maximum(distance_m - ball_m, 1e-9), 1
    if aimed:
        gain = _relative_gain(radio, body, ball_m, points, people_m, distance_m, cap_db)
        gain = np.where(distance_m <= 300 / radio["frequency_mhz"], 1, gain)
    return (gain / distance_m**2).max(axis=0)


def share_of_limit(features, points, heights=None, directional=False, cap_db=15, threshold=None, union=False):
    """Every feature is one antenna with `eirp_w` and one frequency, and `gain_dbi` if aimed.

    Those with one `transmitter` alternate.
    """
    heating, stimulation = {}, {}
    for number, feature in enumerate(features):
        radio = feature["properties"]
        field = np.sqrt(
            60 * radio["eirp_w"] * _greatest_gain_over_square(feature, points, heights, directional, cap_db)
        )
        limits = (threshold, np.inf) if threshold else public_limits_v_m(radio["frequency_mhz"])
        key = "all" if union else (radio.get("site"), radio.get("transmitter", number))
        heating[key] = np.maximum(heating.get(key, 0), radio.get("duty", 1) * (field / limits[0]) ** 2)
        stimulation[key] = np.maximum(stimulation.get(key, 0), field / limits[1])
    return np.maximum(np.sqrt(sum(heating.values())), sum(stimulation.values()))


def read_zones(path, level="public"):
    features = json.loads(path.read_text("utf-8"))["features"]
    zones = [shapely.geometry.shape(each["geometry"]) for each in features if each["properties"]["level"] == level]
    assert shapely.is_valid(zones).all()
    return zones


def edge_points(zones, most=3000, lon_lat=True):
    """Corners, and points along the edges as a GIS draws them. The cuts at ±180° and the poles are no edges."""
    found = []
    for ring in shapely.get_rings(shapely.get_parts(zones)):
        xy = shapely.get_coordinates(ring)
        a, b = xy[:-1], xy[1:]
        real = ~((np.abs(a) == (180, 90)) & (np.abs(b) == (180, 90))).any(axis=1) | (not lon_lat)
        found += [(a + share * (b - a))[real] for share in (0, 0.25, 0.5)]
    points = np.concatenate(found)
    return points[np.random.default_rng(0).permutation(len(points))[:most]]


def scattered_around(features, reach_m, count, rng):
    vertices = np.array([vertex[:2] for feature in features for path in _paths(feature) for vertex in path])
    origin = vertices[rng.integers(len(vertices), size=count)]
    metres = reach_m * np.where(rng.random(count) < 0.5, rng.random(count), 10 ** rng.uniform(-4, 0, count))
    return np.column_stack(GEOD.fwd(*origin.T, rng.uniform(0, 360, count), metres)[:2])


def covered(zones, points):
    return shapely.intersects_xy(shapely.union_all(zones), *points.T)


def assert_plain_buffer(zones, features, distance_m):
    """Rules 1 and 2."""
    beyond_m = plan_distance_m(features, edge_points(zones)) - distance_m
    assert beyond_m.min() >= 0
    assert beyond_m.max() <= 0.005 * distance_m + 0.002
    points = scattered_around(features, 1.2 * distance_m, 500, np.random.default_rng(1))
    assert covered(zones, points)[plan_distance_m(features, points) <= distance_m].all()


def assert_never_too_small(zones, features, reach_m, most=1200, **options):
    """Rules 1 and 4. Returns points of the edge, and the share of the limit there."""
    points = scattered_around(features, reach_m, most, np.random.default_rng(2))
    exceeded = share_of_limit(features, points, **options) > 1
    assert covered(zones, points)[exceeded].all()
    edge = edge_points(zones, most) if zones else points[:0]
    share = share_of_limit(features, edge, **options)
    assert share.max(initial=0) <= 1
    return edge, share


def assert_true_zone(zones, features, reach_m, most=1200, **options):
    """Rules 1, 3 and 4."""
    edge, share = assert_never_too_small(zones, features, reach_m, most, **options)
    low = edge[share < 0.97]
    for azimuth in range(0, 360, 15):
        if len(low):
            nearby = np.column_stack(GEOD.fwd(*low.T, np.full(len(low), azimuth), np.full(len(low), 0.05))[:2])
            low = low[share_of_limit(features, nearby, **options) < 0.97]
    assert not len(low), share_of_limit(features, low, **options).min()
