"""The bound on small antennas, and when it is applied or warned of."""

import nec2c
import numpy as np
import pytest
import references

from rnimap.common.notes import Flag
from rnimap.physics import nearfield, small
from rnimap.physics.limits import Level, load_limits

PUBLIC = load_limits("eu").level("public")


def by_sum_m(*antennas):
    return [bound.distance_m for bound in small.bounds_at_level(*antennas)]


def distances_m(power_w, low_mhz, high_mhz=None, level=PUBLIC, k=2, duty=1):
    spectra = [((low_mhz, high_mhz or low_mhz),)]
    return np.concatenate(by_sum_m(level, spectra, np.zeros(1, int), power_w, k, duty))


@pytest.mark.parametrize(
    ("power_w", "frequency_mhz", "nec_m", "bound_m"),
    [(1, 7, 2.6, 3.1), (10, 14.1, 2.5, 3.3), (100, 14.2, 3.5, 5.3), (100, 1.85, 4.7, 13), (50e3, 0.06, 176, 322)],
)
def test_the_table_of_the_method(power_w, frequency_mhz, nec_m, bound_m):
    assert nec_m < distances_m(power_w, frequency_mhz).max() == pytest.approx(bound_m, rel=0.03)


def test_the_distance_inverts_the_bound_at_every_range():
    distance_m = np.geomspace(1e-3, 1e5, 200)
    field_v_m = small.field_bound_v_m(100, 2.56, 7, distance_m)
    assert small.bound_distance_m(100, 2.56, 7, field_v_m) == pytest.approx(distance_m, rel=1e-12)
    assert field_v_m[-1] == pytest.approx(np.sqrt(30 * 2.56 * 100 * 1.5) / 1e5)


@pytest.mark.parametrize("name", ["eu", "icnirp2020", "fcc"])
@pytest.mark.parametrize("power_w", [0.1, 100, 1e5])
def test_a_range_counts_by_its_worst_frequency(name, power_w):
    level = load_limits(name).level("public")
    spectra = [((each, each),) for each in [*np.geomspace(0.5, 500, 300), 1.34, 10, 30, 400]]
    each_m = by_sum_m(level, spectra, np.arange(len(spectra)), power_w, 2, 0.3)
    assert distances_m(power_w, 0.5, 500, level, duty=0.3) == pytest.approx(np.max(each_m, axis=1))


def test_the_magnetic_limit_governs_where_it_is_the_stricter():
    heating_m, stimulation_m = distances_m(100, 14.2, duty=0.5)
    assert small.field_bound_v_m(50, 2, 14.2, heating_m) == pytest.approx(377 * 0.073)
    assert stimulation_m == 0


def test_duty_leaves_stimulation_alone():
    assert small.field_bound_v_m(100, 2, 3.6, distances_m(100, 3.6, duty=0.01)[1]) == pytest.approx(87)


def test_no_power_or_no_frequency_gives_no_distance():
    found = by_sum_m(Level.threshold(6), [(), ((7, 7),)], np.array([0, 1]), np.array([100, 0]), 2, 1)
    assert not np.any(found)


@pytest.mark.parametrize(
    ("antenna", "size_m", "frequency_mhz"),
    [(references.loop, 1, 3.6), (references.loop, 0.8, 28), (references.whip, 2, 7), (references.whip, 4.5, 14)],
)
def test_nec2c_stays_3_db_under_the_bound_in_free_space(antenna, size_m, frequency_mhz):
    reference = antenna(size_m, frequency_mhz)
    clearance_m = np.linalg.norm(reference.points_m, axis=1) - size_m / 2
    outside = clearance_m > 0
    bound_v_m = small.field_bound_v_m(100, 2, frequency_mhz, clearance_m[outside])
    assert 0.6 < (np.maximum(reference.e_v_m, reference.h_v_m)[outside] / bound_v_m).max() < 0.72


def test_a_whip_on_the_ground_is_covered_even_with_k_1(tmp_path):
    points_m = np.geomspace(3, 200, 12)[:, None, None] * references.directions(0, [1, 30, 60, 89])
    points_m = points_m.reshape(-1, 3)
    cards = "GW 1 11 0 0 0 0 0 2 0.005\nGE 1\nGN 1\nEX 0 1 1 0 1 0\nFR 0 1 0 0 7 0"
    e_v_m, _ = nec2c.near_fields(tmp_path, cards, 100, points_m)
    share = e_v_m / small.field_bound_v_m(100, 1, 7, np.linalg.norm(points_m, axis=1) - 2)
    assert 0.9 < share.max() <= 1


@pytest.mark.parametrize(
    ("kind", "size_m", "formula_m", "bound_m", "floor", "outcome"),
    [
        (None, np.nan, 1.5, 3.3, False, "warned"),
        (None, 1, 3.39, 5.3, False, "warned"),  # just over λ/2π, which is 3.36 m
        (None, np.nan, 4.8, 5.3, False, None),
        (None, np.nan, 8, 20, False, None),  # a lossy antenna's far field
        (None, 5.0, 1.5, 3.3, False, "noted"),
        (None, 5.0, 1.5, 3.3, True, "noted"),
        ("panel", np.nan, 1.5, 3.3, False, "noted"),
        (None, 0, 3.39, 5.3, True, "bounded"),
        ("small", 8, 1.5, 3.3, False, "bounded"),
    ],
)
def test_what_is_said_of_the_reactive_field_on_20_metres(kind, size_m, formula_m, bound_m, floor, outcome):
    unknown, wavelength_m = np.array([np.nan]), np.array([300 / 14.2])
    wire = {"wire_m": unknown, "feed": np.array([None]), "is_monopole": np.array([False])}
    wavelengths_m = {"longest_m": wavelength_m, "longest_short_wave_m": wavelength_m}
    build = nearfield.Builds(np.array([kind]), np.array([size_m]), **wire, **wavelengths_m, floor=floor)
    found = build.reactive_remarks(np.array([formula_m]), np.array([bound_m]))._asdict()
    found["bounded"] = build.takes_bound
    assert [name for name, applies in found.items() if applies[0]] == ([outcome] if outcome else [])


@pytest.mark.parametrize("elements", [2, 3, 6])
def test_the_formula_is_said_to_overestimate_a_yagi_only_where_nec2c_agrees(elements):
    yagi = references.yagi(elements, 144)
    gain_ratio, size_m = 10 ** (yagi.properties["gain_dbi"] / 10), yagi.properties["size_m"]
    antenna = [((144, 144),)], np.zeros(1, int), yagi.clearance_m, np.array(gain_ratio), size_m, 1, False
    claimed = nearfield.near_field_flags(*antenna) & Flag.DIRECTIVE_NEAR_FIELD > 0
    share = np.maximum(yagi.e_v_m, yagi.h_v_m) * yagi.clearance_m / np.sqrt(30 * 100 * gain_ratio)
    assert 0.8 < share[claimed].max() < 1
    assert not (nearfield.near_field_flags(*antenna, patterned=True) & Flag.DIRECTIVE_NEAR_FIELD).any()
