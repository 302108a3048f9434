"""Antennas have bodies: sizes, apertures, dishes and small loops, against fields that share nothing with our model."""

import csv

import numpy as np
import pytest
from build import GEOD, PARIS, line, point, reaching, run, save, shared
from oracle import assert_plain_buffer, assert_true_zone, covered

import rnimap

PANEL = {"eirp_w": 4000, "gain_dbi": 17, "frequency_mhz": 900, "azimuth_deg": 0, "height_m": 20}
BEAM = {"beamwidth_deg": 65, "vertical_beamwidth_deg": 7}
SECTOR = BEAM | {"antenna_kind": "panel"}
DISH = {"antenna_kind": "dish", "size_m": 2.4, "frequency_mhz": 14250, "gain_dbi": 49, "height_m": 3}
DISH_AIM = {"azimuth_deg": 0, "beamwidth_deg": 0.6, "vertical_beamwidth_deg": 0.6}


@pytest.fixture
def row_at(tmp_path):
    """The verdict at one point in space."""

    def row_at(antenna, east_m, north_m, height_m, **options):
        place = save(tmp_path, point(east_m, north_m, base_height_m=height_m, height_m=height_m), name="place.geojson")
        return rnimap.check_places(save(tmp_path, antenna), place, levels="public", **options).iloc[0]

    return row_at


@pytest.fixture
def loss_db(row_at):
    """What the pattern takes off the formula at one point."""

    def loss_db(antenna, *position):
        plain, aimed = (row_at(antenna, *position, directional=each).field_v_m for each in (False, True))
        return 20 * np.log10(plain / aimed)

    return loss_db


def test_filed_dish_densities_are_covered(row_at):
    for filing in csv.DictReader(shared("samples/fields/dish_filings.csv").read_text().splitlines()):
        stated = {name: float(filing[name]) for name in ("frequency_mhz", "power_w", "gain_dbi")}
        dish = point(**DISH | stated | {"size_m": float(filing["diameter_m"])})
        for zone in ("near", "far"):
            field_v_m = row_at(dish, 0, float(filing[f"pub_r_{zone}_m"]), 3, directional=True).field_v_m
            assert 1.99 <= field_v_m**2 / 377 / float(filing[f"pub_s_{zone}_w_m2"]) <= 7


def test_point_with_a_size_is_a_ball(written, row_at):
    dipole = point(**reaching(4), size_m=10, height_m=12)
    assert_plain_buffer(written(dipole), [dipole], 9)
    assert_plain_buffer(written(dipole, height=6), [dipole], np.sqrt(9**2 - 6**2))
    assert row_at(dipole, 0, 0, 25).share_of_limit == pytest.approx(4 / 8, rel=0.002)
    assert row_at(dipole, 4.9, 0, 12).share_of_limit == np.inf


@pytest.mark.parametrize("says_so", [{"antenna_kind": "panel"}, BEAM])
def test_panel_is_an_upright_column(compute, written, says_so):
    panel = point(**reaching(4), size_m=2.6, height_m=12, **says_so)
    assert_plain_buffer(written(panel), [panel], 4)
    assert compute(panel).antennas.lowest_height_m[0] == pytest.approx(12 - 1.3 - 4)


def test_drawn_extent_is_not_enlarged_again(compute, written):
    wire = line([(0, 0), (10, 0)], **reaching(4), size_m=10, height_m=8)
    assert_plain_buffer(written(wire), [wire], 4)
    column = point(**reaching(4), size_m=3, base_height_m=9, height_m=12)
    assert_plain_buffer(written(column), [column], 4)
    assert compute(column).antennas.lowest_height_m[0] == pytest.approx(5)


def test_balls_add_up(written):
    balls = [point(3 * n, n, **reaching(4 + n), size_m=2 + n, height_m=6) for n in range(3)]
    assert_true_zone(written(*balls, height=2), balls, 15, most=400, heights=(0, 2))


def test_pattern_loses_nothing_near_the_aperture_and_its_cap_far_behind(loss_db):
    panel = point(**PANEL, **SECTOR, size_m=2.6)
    assert loss_db(panel, 0, 1, 21.2) == pytest.approx(0, abs=0.02)  # before its top
    assert loss_db(panel, 0, -0.3, 20) == pytest.approx(0, abs=0.02)  # within a wavelength behind
    assert loss_db(panel, 0, -2, 20) == pytest.approx(15, abs=0.02)
    assert loss_db(panel, 0, 1, 10) == pytest.approx(15, abs=0.02)


def test_beamwidths_never_give_less_than_0_dbi(loss_db):
    yagi = point(power_w=100, gain_dbi=6, frequency_mhz=144, azimuth_deg=0, beamwidth_deg=70, height_m=9)
    assert loss_db(yagi, 0, -30, 9) == pytest.approx(6, abs=0.02)


@pytest.mark.parametrize(
    "tilts",
    [
        {"tilt_deg": 11.3},
        {"electrical_tilt_deg": 11.3},
        {"tilt_deg": "2-12"},
        {"tilt_deg": 4, "electrical_tilt_deg": "0-8"},
    ],
)
def test_either_tilt_or_a_range_brings_the_beam_down(loss_db, tilts):
    assert loss_db(point(**PANEL, **SECTOR, **tilts), 0, 100, 0) == pytest.approx(0, abs=0.02)
    assert loss_db(point(**PANEL, **SECTOR, tilt_deg=0), 0, 100, 0) == pytest.approx(12, abs=0.02)


def test_steering_counts_by_its_worst(loss_db):
    beam = PANEL | {"beamwidth_deg": 12, "frequency_mhz": 3600}
    assert loss_db(point(**beam, steering_deg=60), -86, 50, 20) == pytest.approx(0, abs=0.02)
    assert loss_db(point(**beam, steering_deg=30), -86, 50, 20) == pytest.approx(15, abs=0.02)


def test_guys_take_no_pattern(written):
    mast = point(**PANEL, **BEAM, guy_count=1, guy_radius_m=40, guy_azimuth_deg=180)
    behind = np.array([GEOD.fwd(*PARIS, 180, 40 + share * np.sqrt(60 * 4000) / 41.25)[:2] for share in (0.99, 1.05)])
    assert list(covered(written(mast, directional=True), behind)) == [True, False]


@pytest.mark.parametrize("combine", ["sum", "union"])
@pytest.mark.parametrize("aim", [{}, DISH_AIM])
def test_weak_dish_needs_no_zone_beyond_itself(compute, aim, combine):
    area_m2 = compute(point(**DISH, **aim, power_w=2), directional=True, combine=combine).zones.area_m2.sum()
    assert np.pi * 1.2**2 <= area_m2 <= np.pi * 1.25**2


def test_dish_is_capped_on_its_axis_and_loses_nothing_within_a_diameter_of_it(row_at):
    dish, cap_v_m = point(**DISH, **DISH_AIM, power_w=20), np.sqrt(377 * 8 * 2 * 20 / (np.pi * 1.2**2))
    for position in ((0, 10, 3), (2.3, 30, 3), (0, 30, 0.7)):
        assert row_at(dish, *position, directional=True).field_v_m == pytest.approx(cap_v_m, rel=0.002)
    formula_v_m = np.sqrt(60 * 20 * 10**4.9) / (200 - 1.2)
    assert row_at(dish, 0, 200, 3, directional=True).field_v_m == pytest.approx(formula_v_m, rel=0.002)


@pytest.mark.parametrize(("kind", "options"), [({"antenna_kind": "small"}, {}), ({}, {"near_field_floor": True})])
def test_small_loop_takes_the_closed_form_bound(compute, row_at, kind, options):
    loop = point(power_w=100, gain_dbi=1.76, frequency_mhz=14.2, size_m=1, height_m=2, **kind)
    beta = 2 * np.pi * 14.2 / 300
    u = 1 / (beta * 4)
    bound_v_m = np.sqrt(45 * 2 * 100) * beta * np.sqrt(1 + u**2) * max(u, 2 * u**2)
    assert row_at(loop, 4.5, 0, 2, **options).share_of_limit == pytest.approx(bound_v_m / (377 * 0.073), rel=0.002)
    result = compute(loop, **options)
    distance_m = result.antennas.distance_m[0]
    assert 5.2 < distance_m <= 5.3
    assert 1 <= np.sqrt(result.zones.area_m2[0] / np.pi) / (distance_m + 0.5) <= 1.02


def test_floor_leaves_a_half_wave_dipole_to_the_formula(compute):
    dipole = line([(0, 0), (10.1, 0)], power_w=100, gain_dbi=2.15, frequency_mhz=14.2, height_m=8)
    assert compute(dipole, near_field_floor=True).antennas.distance_m[0] == pytest.approx(
        np.sqrt(6000 * 1.64) / 28, rel=0.001
    )


@pytest.mark.parametrize(("size_m", "words"), [(None, "up to 3.1 m"), (20, "so it is kept")])
def test_reactive_warning_gives_its_figure_unless_the_antenna_is_large(tmp_path, size_m, words):
    """The bound's published figure for a loop fed 1 W at 7 MHz is 3.1 m."""
    path = save(tmp_path, line([(0, 0), (size_m or 1, 0)], power_w=1, gain_dbi=1.76, frequency_mhz=7, height_m=2))
    assert words in rnimap.compute_zones(path).antennas.notes[0]
    assert (words in run("zones", path, "-o", tmp_path / "out", "--quiet").stderr) == (size_m is None)


def test_notes_on_the_limit_sets(compute):
    wires = [line([(0, 9 * n), (20, 9 * n)], power_w=100, gain_dbi=2, frequency_mhz=7.1) for n in range(2)]
    assert any("2.56" in note for note in compute(*wires, limits="fcc").notes)
    assert not any("2.56" in note for note in compute(point(**reaching(3), k=2), limits="fcc").notes)
    assert "1.41" in compute(*wires, limits="icnirp2020").notes[0]
    assert not any("1.41" in note for note in compute(wires[0], limits="icnirp2020").notes)
