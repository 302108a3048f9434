"""Wires that are short for their band: their zones, their warnings, and the places that they leave undecided."""

import json
import re

import numpy as np
import pytest
import shapely
from build import line, point, run, save
from oracle import assert_plain_buffer

import rnimap

RADIO = {"antenna": "wire", "power_w": 100, "gain_dbi": 2.15, "frequency_mhz": 7.0}
WAVELENGTH_M = 300 / 7
LIMIT_V_M = 87 / np.sqrt(7)
FORMULA_M = np.sqrt(60 * 100 * 10**0.215) / LIMIT_V_M


def wire(offsets_m, height_m=6, **more):
    return line(offsets_m, **RADIO | {"height_m": height_m} | more)


def mast(height_m, **more):
    return point(**RADIO | {"role": "mast", "height_m": height_m} | more)


def ceiling_m(factor, length_m):
    """The manual's ceiling on a short wire, solved for the distance."""
    return factor * (WAVELENGTH_M / 2 / length_m) ** 2 * np.sqrt(90 * 100) / LIMIT_V_M


def small_bound_m():
    """The manual's bound on small antennas, solved by a search."""
    distance_m, beta = np.linspace(1, 20, 100_000), 2 * np.pi / WAVELENGTH_M
    u = 1 / (beta * distance_m)
    return distance_m[np.sqrt(90 * 100) * beta * np.sqrt(1 + u**2) * np.maximum(u, 2 * u**2) > LIMIT_V_M].max()


def arm(east_m, **more):
    return line([(0, 0), (east_m, 0)], antenna="wire", height_m=6, **more)


FULL_SIZE = {
    "dipole": [wire([(-10, 0), (10, 0)], feed="center")],
    "inverted V": [wire([(-7.2, 0), (0, 0), (7.2, 0)], [3, 10, 3], feed="center")],
    "two arms": [wire([(0.2, 0), (10, 0)], feed="end"), arm(-10)],
    "vertical": [mast(10, feed="base")],
    "vertical with no feed": [mast(10)],
    "ground plane": [mast(16, base_height_m=6, feed="base"), arm(10, role="radial")],
    "mast with a top wire": [mast(8, feed="base"), line([(0, 0), (4, 0)], antenna="wire", height_m=8)],
    "full-wave loop": [wire([(0, 0), (11, 0), (11, 11), (0, 11), (0, 0)], feed="end")],
}
SHORT = {
    "dipole": [wire([(-5, 0), (5, 0)], feed="center")],
    "end-fed": [wire([(0, 0), (18, 0)], feed="end")],
    "fan of short dipoles": [
        wire([(-6, 0), (6, 0)], feed="center"),
        line([(0, -6), (0, 6)], antenna="wire", height_m=6),
    ],
    "hairpin": [wire([(0, 0), (7, 0), (7, 1), (0, 1), (0, 2), (7, 2)], feed="center")],
    "loop": [wire([(0, 0), (5, 0), (5, 5), (0, 5), (0, 0)], feed="end")],
    "wire on a tall mast": [
        wire([(-5, 0), (5, 0)], 22, feed="center"),
        point(antenna="wire", role="mast", height_m=22),
    ],
    "vertical": [mast(4, feed="base")],
    "vertical dipole": [mast(12, base_height_m=2, feed="center")],
    "ground plane with stubs": [mast(16, base_height_m=6, feed="base"), arm(1, role="radial")],
    "low inverted L": [wire([(0, 0), (0, 0), (8, 0)], [0, 2.5, 2.5], feed="base")],
}


@pytest.mark.parametrize("name", FULL_SIZE)
def test_a_full_size_antenna_keeps_the_formula(compute, name):
    result = compute(*FULL_SIZE[name])
    assert result.antennas.distance_m[0] == pytest.approx(FORMULA_M, rel=1e-3)
    assert not re.search("shortened wire|radials", " ".join(result.notes))


@pytest.mark.parametrize("name", SHORT)
def test_a_short_antenna_with_a_feed_takes_the_bound_and_gives_both_distances(compute, name):
    result = compute(*SHORT[name])
    assert result.antennas.distance_m[0] == pytest.approx(small_bound_m(), rel=1e-3)
    assert "where the formula gives 3.1 m" in " ".join(result.notes)


@pytest.mark.parametrize(
    ("antenna", "distance_m"),
    [
        (mast(9, feed="base"), ceiling_m(1.3, 18)),
        (wire([(0, 0), (0, 0), (3, 0)], [0, 8, 8], feed="base"), ceiling_m(1.3, 19)),
        (wire([(-9.5, 0), (9.5, 0)], feed="center", power_w=1), ceiling_m(2.6, 19) / 10),
    ],
)
def test_a_wire_that_is_barely_short_has_a_lower_ceiling(written, antenna, distance_m):
    assert_plain_buffer(written(antenna), [antenna], distance_m * 0.9999)


def test_the_lowest_of_several_bands_decides(compute):
    dipole = wire([(-5.1, 0), (5.1, 0)], feed="center", frequency_mhz="7; 14.2")
    assert compute(dipole).antennas.distance_m[0] == pytest.approx(small_bound_m(), rel=1e-3)


@pytest.mark.parametrize(
    ("antenna", "formula_m"),
    [
        (wire([(-5, 0), (5, 0)]), FORMULA_M),
        (mast(20, feed="base", frequency_mhz=0.6), FORMULA_M * LIMIT_V_M / 87),
    ],
)
def test_any_other_short_antenna_keeps_the_formula_with_a_warning(compute, antenna, formula_m):
    result = compute(antenna)
    assert_plain_buffer(list(result.zones.geometry), [antenna], formula_m)
    assert re.search(r"keep up to [\d.]+ m if .* shortened wire", result.antennas.notes[0])


@pytest.mark.parametrize(
    ("more", "is_warned"),
    [
        ({"feed": "base"}, True),
        ({}, True),
        ({"feed": "base", "frequency_mhz": 50.2}, True),
        ({"feed": "center"}, False),
        ({"feed": "base", "base_height_m": 0.2}, False),
    ],
)
def test_a_raised_vertical_is_asked_for_its_radials(compute, more, is_warned):
    assert ("radials" in compute(mast(14, **{"base_height_m": 3} | more)).antennas.notes[0]) == is_warned


@pytest.mark.parametrize(
    ("size_m", "bands", "is_warned"), [(3, "20m; 10m", True), (3, "6m", False), (7, "20m", False), (0.3, "2m", True)]
)
def test_a_beam_cannot_be_far_smaller_than_its_elements(compute, size_m, bands, is_warned):
    yagi = point(power_w=100, gain_dbi=7, frequency_mhz=bands, size_m=size_m, height_m=10)
    assert ("too small for a beam" in compute(yagi).antennas.notes[0]) == is_warned
    told = run("distance", "--power", 100, "--gain-dbi", 7, "--band", bands, "--size", size_m).stderr
    assert ("too small for a beam" in told) == is_warned


@pytest.mark.parametrize(
    ("size_m", "feed", "distance_m"),
    [(9, "base", ceiling_m(1.3, 18)), (10, "base", FORMULA_M), (10, "center", small_bound_m())],
)
def test_the_calculator_agrees(size_m, feed, distance_m):
    antenna = "distance", "--power", 100, "--gain-dbi", 2.15, "--frequency", 7, "--size", size_m, "--feed", feed
    found = json.loads(run(*antenna, "--at", distance_m, "--json").stdout)
    assert (found["distance_m"], found["greatest_power_w"]) == pytest.approx((distance_m, 100), rel=2e-3)


def test_the_calculator_says_what_a_wire_of_that_size_needs():
    told = run("distance", "--power", 100, "--frequency", 7, "--size", 12).stderr
    assert f"If it is a wire, keep up to {np.ceil(10 * small_bound_m()) / 10} m" in told
    assert "needs the wire's length" in run("distance", "--power", 100, "--feed", "end", status=2).stderr


@pytest.mark.parametrize("name", ["dipole", "ground plane with stubs", "low inverted L", "vertical"])
def test_the_elements_layer_gives_the_same_zone_again(tmp_path, name):
    first = rnimap.compute_zones(save(tmp_path, *SHORT[name]), levels="public", height=2)
    again = rnimap.compute_zones(first.elements, levels="public", height=2)
    assert again.antennas.distance_m[0] == pytest.approx(first.antennas.distance_m[0])
    assert shapely.area(again.zones.geometry).sum() == pytest.approx(shapely.area(first.zones.geometry).sum(), rel=1e-3)


@pytest.mark.parametrize(("north_m", "status", "word"), [(2, 1, "inside"), (5, 1, "undecided"), (9, 0, "clear")])
def test_a_place_between_the_formula_and_the_bound_is_undecided(tmp_path, north_m, status, word):
    place = save(tmp_path, point(0, north_m, name="bench"), name="place.geojson")
    sites = save(tmp_path, wire([(-5, 0), (5, 0)]))
    told = run("check", sites, "--places", place, "--level", "public", status=status).stdout
    assert f"public: {word}" in told.lower()


def test_giving_the_feed_settles_the_doubt(tmp_path):
    place = save(tmp_path, point(0, 1.5), name="place.geojson")
    for feed, cleared in ((None, False), ("center", True)):
        sites = save(tmp_path, wire([(-9.5, 0), (9.5, 0)], feed=feed, power_w=1))
        assert rnimap.check_places(sites, place, levels="public").cleared[0] == cleared


def test_missing_radials_leave_the_places_within_their_reach_undecided(tmp_path):
    """A quarter wave is 10.7 m, and the formula adds 3.1 m."""
    places = save(tmp_path, point(0, 13.5), point(0, 14.2), point(11, 0), name="places.geojson")
    vertical = mast(13, base_height_m=3, feed="base")
    radials = [arm(east_m, role="radial") for east_m in (10, -10)]
    for features, cleared in (([vertical], [False, True, False]), ([vertical, *radials], [True, True, False])):
        assert list(rnimap.check_places(save(tmp_path, *features), places, levels="public").cleared) == cleared


@pytest.mark.parametrize(
    ("antenna", "is_noted"),
    [
        (wire([(-10.3, 0), (10.3, 0)], height_m=4), True),
        (wire([(0, 0), (20, 0)], height_m=[2, 10], feed="end"), True),
        (wire([(-10.3, 0), (10.3, 0)], height_m=10), False),
        (wire([(-10.3, 0), (10.3, 0)], height_m=None), False),
        (wire([(-5, 0), (5, 0)], height_m=4, feed="center"), False),  # short, so the bound covers it
        (mast(10.3, feed="base"), False),
    ],
)
def test_a_full_size_wire_that_hangs_low_gets_a_note(compute, antenna, is_noted):
    assert ("hangs low" in compute(antenna).antennas.notes[0]) == is_noted


@pytest.mark.parametrize(("height_m", "excess"), [(5, WAVELENGTH_M / 20), (2, 4), (7, 1)])
def test_a_place_that_a_low_wire_may_reach_is_undecided(tmp_path, height_m, excess):
    """The manual's excess is λ/4h on power, at most 4, and none from 0.15 λ up."""
    doubt_m = FORMULA_M * np.sqrt(excess)
    places = save(tmp_path, point(0, 0.98 * doubt_m), point(0, 1.02 * doubt_m), name="places.geojson")
    verdicts = rnimap.check_places(save(tmp_path, wire([(-10.3, 0), (10.3, 0)], height_m)), places, levels="public")
    assert list(verdicts.cleared) == [False, True]
    assert list(verdicts.inside) == [excess == 1, False]
    assert ("hangs low" in str(verdicts.reason[0])) == (excess > 1)
