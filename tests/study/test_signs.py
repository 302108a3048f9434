"""Whoever obeys every sign is under the limit, by a brute-force field in space."""

import numpy as np
import pytest
from build import GEOD, PARIS, line, point, reaching, save
from oracle import share_of_limit

import rnimap
from rnimap.study.figures.sign_distances import sign_distances
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options


def signs_m(tmp_path, features, **options):
    study = start_study(save(tmp_path, *features), Options(**options))
    sites = np.arange(len(study.inventory.site_ids))
    return sign_distances(study.calculation, study.settings.main_level, sites).distance_m


def obedient_points(centres, site, distances_m, rng, count=400):
    """Points at just the sign's distance from one antenna, in layers, and no nearer to any."""
    for centre, radius_m in zip(centres, distances_m[site], strict=True):
        for rise in (-1, -0.8, -0.4, 0, 0.4, 0.8, 1):
            turn, flat_m = rng.uniform(0, 2 * np.pi, count), radius_m * (1 - rise**2) ** 0.5
            xyz = centre + np.column_stack(
                [flat_m * np.sin(turn), flat_m * np.cos(turn), np.full(count, rise * radius_m)]
            )
            xyz = xyz[(np.linalg.norm(xyz[:, None] - centres, axis=2) >= distances_m[site] - 1e-9).all(axis=1)]
            if len(xyz):
                yield xyz


def lon_lat(xyz):
    polar = np.degrees(np.arctan2(xyz[:, 0], xyz[:, 1])), np.hypot(xyz[:, 0], xyz[:, 1])
    return np.column_stack(GEOD.fwd(*np.tile(PARIS, (len(xyz), 1)).T, *polar)[:2])


def judged(tmp_path, features, xyz, **options):
    places = [point(x, y, base_height_m=z, height_m=z) for x, y, z in xyz if z > 0]
    places_file = save(tmp_path, *places, name="places.geojson")
    return rnimap.compute_zones(save(tmp_path, *features), places=places_file, levels="public", **options).places


def scattered_sites(rng, count, spacing_m):
    site = np.repeat(np.arange(count), 2)
    centres = np.column_stack([rng.uniform(0, spacing_m * count**0.5, (count, 2))[site], rng.uniform(3, 25, len(site))])
    centres[:, :2] += rng.uniform(-5, 5, (len(site), 2))
    return site, centres


@pytest.mark.parametrize(("seed", "count"), [(0, 2), (1, 2), (2, 2), (3, 4), (4, 5), (5, 7)])
def test_obeying_every_sign_is_enough(tmp_path, seed, count):
    rng = np.random.default_rng(seed)
    site, centres = scattered_sites(rng, count, 50)
    features = [
        point(
            *xyz[:2],
            site=f"s{owner}",
            antenna=str(number),
            height_m=xyz[2],
            size_m=rng.choice([0.1, 1.5]),
            **reaching(rng.choice([0.5, 4, 9]), 0.05 if seed % 3 == 2 and number % 2 else 100),
        )
        for number, (owner, xyz) in enumerate(zip(site, centres, strict=True))
    ]
    for feature in features:  # a low-frequency point would otherwise reach the ground
        feature["properties"]["base_height_m"] = feature["properties"]["height_m"]
    layers = obedient_points(centres, site, signs_m(tmp_path, features), rng)
    assert max(share_of_limit(features, lon_lat(xyz), (xyz[0, 2], xyz[0, 2])).max() for xyz in layers) <= 1


def test_an_antenna_overhead_does_not_shorten_the_sign(tmp_path):
    """In plan the weak antenna is near the zone's edge. On the ground it is 22 m away."""
    features = [
        point(site="a", antenna="panel", height_m=3, **reaching(10)),
        point(8, site="a", antenna="link", height_m=25, **reaching(0.05)),
        point(30, site="b", height_m=3, **reaching(10)),
    ]
    edge_m = min(
        np.roots([1, -60, 700, 6000, -90000]), key=lambda root: abs(root - 12)
    ).real  # (10/x)² + (10/(30-x))² = 1
    assert all(edge_m <= each < 1.02 * edge_m for each in signs_m(tmp_path, features))


def test_a_faint_site_beside_a_strong_one_keeps_a_short_sign(tmp_path):
    strong_m, faint_m = signs_m(tmp_path, [point(site="a", **reaching(100)), point(125, site="b", **reaching(0.3))])
    assert 100 <= strong_m < 102
    assert 0.5 <= faint_m < 0.55  # 0.3 / √(1 - 0.8²)


def test_far_antennas_of_one_site_do_not_count_as_one(tmp_path):
    features = [line([(x, 0), (x, 20)], site="a", antenna=str(x), **reaching(5)) for x in (0, 200, 400)]
    assert 5 <= signs_m(tmp_path, features)[0] < 5.1


@pytest.mark.parametrize(("properties", "options"), [({"antenna_kind": "small"}, {}), ({}, {"near_field_floor": True})])
def test_near_field_bounds_hold_beside_a_neighbour(tmp_path, properties, options):
    """The oracle has no near field, so the points are judged as places are."""
    centres = np.array([(0, 0, 8.0), (3, 0, 20), (32, 0, 8)])
    features = [
        point(*xyz[:2], site=site, antenna=str(xyz), height_m=xyz[2], power_w=400, frequency_mhz=7, **properties)
        for site, xyz in zip("aab", centres, strict=True)
    ]
    distances_m = signs_m(tmp_path, features, **options)
    xyz = np.concatenate(list(obedient_points(centres, np.array([0, 0, 1]), distances_m, np.random.default_rng(0), 3)))
    assert not judged(tmp_path, features, xyz, **options)["inside"].any()


def test_a_full_wave_result_holds_beside_a_neighbour(tmp_path):
    """A short dipole, whose ends go well beyond the formula. Below 1.6 MHz, no bound covers it by default."""
    wire = line([(-2, 0), (2, 0)], site="a", height_m=10, power_w=100, gain_dbi=2, frequency_mhz=1.5, feed="center")
    features = [wire, point(30, site="b", height_m=10, **reaching(12))]
    distance_m, _ = signs_m(tmp_path, features, full_wave=True)
    assert distance_m > 1.2 * signs_m(tmp_path, features)[0]
    turns = np.linspace(-np.pi / 2, np.pi / 2, 7)
    xyz = np.column_stack([2 + distance_m * np.cos(turns), 0 * turns, 10 + distance_m * np.sin(turns)])
    assert 0.8 < judged(tmp_path, features, xyz, full_wave=True)["share_of_limit"].max() <= 1
