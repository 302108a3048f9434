"""The likely range, against the closed form E = √(30 · EIRP) / r less the losses that the method names."""

import json
import math

import numpy as np
import pytest
from build import line, point, polygon, reaching, run, save

import rnimap
from rnimap.common.language import language
from rnimap.outputs.pages.likely_facts import likely_sentence
from rnimap.study.likely.outlook import Estimate

FM = {"eirp_w": 3000, "frequency_mhz": 100, "height_m": 20}
PANEL = FM | {"system": "LTE 800", "frequency_mhz": 800, "azimuth_deg": 90}
PANEL |= {"beamwidth_deg": 65, "vertical_beamwidth_deg": 10, "tilt_deg": 0}
LONDON = (-0.1, 51.5)


def spot(east_m, north_m=0, height_m=20, **properties):
    return point(east_m, north_m, base_height_m=height_m, height_m=height_m, **properties)


def field_v_m(distance_m, loss_db=0.0, eirp_w=3000):
    return math.sqrt(30 * eirp_w) / distance_m * 10 ** (-loss_db / 20)


@pytest.fixture
def highs(tmp_path):
    def highs(antennas, *places, **options):
        files = save(tmp_path, *antennas), save(tmp_path, *places, name="places.geojson")
        rows = rnimap.check_places(*files, levels="public", likely=True, **options)
        assert list(rows.likely_low_v_m) == pytest.approx(list(rows.likely_high_v_m / 5))
        return list(rows.likely_high_v_m)

    return highs


def test_other_services_count_in_full_at_any_distance_with_no_reflection(highs):
    found = highs([point(**FM, duty=0.25)], spot(100), spot(0, 30, height_m=60), spot(5000))
    assert found == pytest.approx([field_v_m(each, eirp_w=750) for each in (100, 50, 5000)], rel=1e-3)


@pytest.mark.parametrize("directional", [False, True])
def test_a_fixed_beam_loses_4_db_and_its_pattern_whether_or_not_the_bound_does(highs, directional):
    aside = math.radians(32.5)
    places = spot(100), spot(100 * math.cos(aside), 100 * math.sin(aside)), spot(20, height_m=0), spot(-100)
    expected = field_v_m(100, 4), field_v_m(100, 4 + 3), field_v_m(20 * 2**0.5, 4 + 18), field_v_m(100, 4 + 25)
    assert highs([point(**PANEL)], *places, directional=directional) == pytest.approx(expected, rel=1e-3)


def test_the_tilt_is_the_middle_of_its_ranges(highs):
    antenna = point(**PANEL | {"tilt_deg": 1, "electrical_tilt_deg": "2 to 6"})
    assert highs([antenna], spot(100)) == pytest.approx([field_v_m(100, 4 + 3)], rel=1e-3)


def test_an_active_panel_is_a_wide_envelope(highs):
    active = {"system": "5G NR 3500", "frequency_mhz": 3500, "gain_dbi": 24, "beamwidth_deg": 13}
    aside = math.radians(52.5)
    found = highs([point(**PANEL | active)], spot(100 * math.cos(aside), 100 * math.sin(aside)))
    assert found == pytest.approx([field_v_m(100, 14.75 + 3 + 12 * (3 / 25) ** 2)], rel=1e-3)


def test_mobile_antennas_count_within_500_m(highs):
    assert highs([point(**PANEL)], spot(499), spot(501)) == pytest.approx([field_v_m(499, 4), 0], rel=1e-3)


@pytest.mark.parametrize(
    ("change", "loss_db"),
    [({"system": None}, 4), ({"system": "FM"}, 0), ({"system": None, "frequency_mhz": 435}, 0)],
)
def test_without_a_system_a_sector_in_a_mobile_band_is_mobile(highs, change, loss_db):
    assert highs([point(**PANEL | change)], spot(100)) == pytest.approx([field_v_m(100, loss_db)], rel=1e-3)


def test_a_dish_may_lose_all_its_gain(highs):
    beam = {"azimuth_deg": 90, "beamwidth_deg": 2, "vertical_beamwidth_deg": 2}
    dish = point(power_w=1, gain_dbi=38, frequency_mhz=18_000, height_m=20, antenna_kind="dish", **beam)
    assert highs([dish], spot(30, height_m=0)) == pytest.approx([field_v_m(math.hypot(30, 20), eirp_w=1)], rel=1e-3)


def test_a_pattern_file_gives_its_own_cuts(highs, tmp_path):
    horizontal = [f"{angle} {min(angle, 360 - angle) / 10}" for angle in range(360)]
    vertical = [f"{angle} {min(abs((angle - 4 + 180) % 360 - 180), 30)}" for angle in range(360)]
    (tmp_path / "own.msi").write_text("\n".join(["HORIZONTAL 360", *horizontal, "VERTICAL 360", *vertical]))
    antenna = FM | {"azimuth_deg": 0, "pattern": "own.msi"}
    assert highs([point(**antenna)], spot(100)) == pytest.approx([field_v_m(100, 9 + 4)], rel=1e-3)
    assert highs([point(**antenna, electrical_tilt_deg=7)], spot(100)) == pytest.approx([field_v_m(100, 16)], rel=1e-3)


@pytest.mark.parametrize(
    ("shared_transmitter", "combine", "power"), [(None, "sum", 2), ("one", "sum", 1), (None, "union", 1)]
)
def test_antennas_add_only_if_they_emit_together(highs, shared_transmitter, combine, power):
    antennas = [point(east_m, site="S", transmitter=shared_transmitter, **FM) for east_m in (-40, 40)]
    assert highs(antennas, spot(0, 30), combine=combine) == pytest.approx([field_v_m(50) * power**0.5], rel=1e-3)


def test_a_typical_antenna_counts_at_its_median_power_and_usual_tilt(highs, tmp_path):
    table = tmp_path / "typical.csv"
    table.write_text("system,eirp_w,median_eirp_w,usual_tilt_deg,vertical_beamwidth_deg\nLTE 800,4000,1000,5,10\n")
    antenna = point(system="LTE 800", azimuth_deg=90, height_m=20)
    assert highs([antenna], spot(100), typical_table=table) == pytest.approx([field_v_m(100, 4 + 3, 1000)], rel=1e-3)


def test_an_unknown_height_is_taken_level_with_the_beam(highs):
    assert highs([point(**PANEL)], point(100)) == pytest.approx([field_v_m(100, 4)], rel=1e-3)
    unknown = point(**PANEL | {"height_m": None})
    assert highs([unknown], spot(100, height_m=2)) == pytest.approx([field_v_m(100, 4)], rel=1e-3)


def test_stated_grounds_raise_a_place_into_the_beam(highs):
    antenna = point(**PANEL, ground_elevation_m=100)
    on_a_hill = spot(200, height_m=2, ground_elevation_m=118)
    assert highs([antenna], on_a_hill) == pytest.approx([field_v_m(200, 4)], rel=1e-3)


def test_long_places_and_long_wires_count_where_they_are_nearest(highs):
    path = line([(-5000, 40), (900, 40)], base_height_m=20, height_m=20)
    assert highs([point(**FM)], path) == pytest.approx([field_v_m(40)], rel=0.02)
    wire = line([(-200, 0), (10, 0)], **FM)
    assert highs([wire], spot(0, 40)) == pytest.approx([field_v_m(40)], rel=0.02)


def test_a_building_counts_by_the_storey_in_the_beam(tmp_path):
    block = polygon([(60, -5), (70, -5), (70, 5), (60, 5)], height=35)
    buildings = save(tmp_path, block, name="buildings.geojson")
    (high_v_m,) = rnimap.compute_zones(
        save(tmp_path, point(**PANEL)), levels="public", buildings=buildings, likely=True
    ).buildings.likely_high_v_m
    assert 0.9 * field_v_m(60, 4) < high_v_m <= field_v_m(60, 4)


@pytest.mark.parametrize("seed", range(4))
def test_it_never_exceeds_the_bound_and_changes_nothing_else(tmp_path, seed):
    random = np.random.default_rng(seed)
    shallow = {"k": 1, "system": "PMR", "vertical_beamwidth_deg": 6, "antenna_kind": "panel"}
    antennas = [point(*random.uniform(-30, 30, 2), **PANEL | shallow | {"azimuth_deg": 90 * each}) for each in range(3)]
    places = [point(*random.uniform(-60, 60, 2), height_m=random.uniform(2, 25)) for _ in range(8)]
    files = save(tmp_path, *antennas), save(tmp_path, *places, name="places.geojson")
    options = {"directional": True, "pattern_cap_db": 40, "thresholds": 6, "levels": "public"}
    plain, likely = (rnimap.check_places(*files, likely=each, **options) for each in (False, True))
    assert (likely.likely_high_v_m <= likely.field_v_m).all()
    assert likely.drop(columns=["likely_low_v_m", "likely_high_v_m", "outlook"]).equals(plain)


def check(tmp_path, antennas, places, *options, status):
    places_file = save(tmp_path, *places, name="places.geojson")
    return run("check", save(tmp_path, *antennas), "--places", places_file, "--level=public", *options, status=status)


def test_beside_a_threshold(tmp_path):
    """The bound is 424 V/m over the distance in metres, and the high end 300."""
    places = [spot(100), spot(60), spot(40), spot(60, measured_v_m=6.5)]
    options = tmp_path, [point(**FM)], places, "--threshold=6", "--likely"
    rows = json.loads(check(*options, "--json", status=1).stdout)
    assert [row["outlook"] for row in rows[1::2]] == [
        "certainly_below", "probably_below", "worth_measuring", "measured_above",
    ]  # fmt: skip
    result = check(*options, status=1)
    for text in (
        "below it for certain",
        "probably below it",
        "worth measuring",
        "Probably 1 to 5 V/m, and at most 7.1.",
    ):
        assert text in result.stdout
    assert "1 below it for certain, 1 probably below it, 1 worth measuring, 1 measured above it." in result.stdout
    assert "unchecked" in result.stderr


def test_a_skipped_antenna_nearby_leaves_nothing_probable(tmp_path):
    antennas = [point(**FM), point(300, system="FM")]
    result = check(tmp_path, antennas, [spot(60)], "--threshold=6", "--likely", "--skip-invalid", status=1)
    assert "Without the skipped antenna" in result.stdout
    assert "worth measuring" in result.stdout


def test_a_free_measurement_is_offered_in_france_only(tmp_path):
    assert "ANFR" in check(tmp_path, [point(**PANEL)], [spot(100)], "--likely", status=0).stderr
    abroad = [point(origin=LONDON, **PANEL)], [point(100, origin=LONDON)]
    told = check(tmp_path, *abroad, "--likely", status=0).stderr
    assert "ANFR" not in told
    assert "unchecked" not in told


@pytest.mark.parametrize("options", [[], ["--likely"]])
def test_a_measurement_is_shown_and_one_above_the_bound_is_a_warning(tmp_path, options):
    places = [spot(100, name="Fine", measured_v_m=2.5), spot(100, name="Odd", measured_v_m="3,1 V/m"), spot(100)]
    antennas = [point(**reaching(10))]
    result = check(tmp_path, antennas, places, *options, status=0)
    assert "Measured: 2.5 V/m" in result.stdout
    (warning,) = (each for each in result.stderr.splitlines() if each.startswith("Warning"))
    assert "Odd: 3.1 V/m was measured" in warning
    rows = json.loads(check(tmp_path, antennas, places, *options, "--json", status=0).stdout)
    assert [row["measured_v_m"] for row in rows] == [2.5, 3.1, None]


def test_no_sign_shows_the_range(tmp_path):
    files = save(tmp_path, point(**PANEL)), "--places", save(tmp_path, spot(60), name="places.geojson")
    for folder, options in (("plain", []), ("likely", ["--likely"])):
        run("zones", *files, "--format=sign", "-o", tmp_path / folder, *options)
    assert (tmp_path / "plain/sign.html").read_bytes() == (tmp_path / "likely/sign.html").read_bytes()


@pytest.mark.parametrize(
    ("high_v_m", "bound_v_m", "text"),
    [
        (2.46, 17, "Probably 0.5 to 2.5 V/m, and at most 17.0."),
        (16.6, 16.6, "Probably 3.3 to 16 V/m, and at most 16.6."),
        (0.44, 3, "Probably 0.09 to 0.4 V/m, and at most 3.0."),
        (0.02, 3, "Probably under 0.1 V/m, and at most 3.0."),
        (0.02, 0.03, "Probably 0.004 to 0.02 V/m, and at most 0.030."),
        (0, 3, "At most 3.0 V/m. There is no likely range, since no antenna is within 500 m."),
    ],
)
def test_the_range_has_one_or_two_digits_and_is_not_rounded_past_the_bound(high_v_m, bound_v_m, text):
    sentence = likely_sentence(Estimate(high_v_m, False, False), bound_v_m, language("en"))
    assert sentence.replace("\u00a0", " ") == text
