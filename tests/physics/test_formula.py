"""The safety distance, against worked examples and published figures."""

import csv
import json

import numpy as np
import pytest
from build import DATA, line, point, run, shared

import rnimap
from rnimap import safety_distance


@pytest.mark.parametrize(
    ("arguments", "distance_m"),
    [
        ({"power_w": 750, "gain_dbi": 0, "e_ref_v_m": 41}, 5.174),
        ({"power_w": 750, "gain_dbi": 0, "e_ref_v_m": 2}, 106.07),
        ({"power_w": 2, "gain_dbi": 0, "e_ref_v_m": 41}, 0.2672),
        ({"power_w": 100, "frequency_mhz": 14}, 4.792),
        ({"power_w": 500, "frequency_mhz": 14}, 10.714),
        ({"power_w": 5000, "frequency_mhz": 14}, 33.88),
        ({"power_w": 0.1, "gain_dbi": 10 * np.log10(4), "frequency_mhz": 2450}, 0.0803),
        ({"power_w": 100, "frequency_mhz": "1.8-30"}, 4.877),
        ({"power_w": 100, "frequency_mhz": "1.8; 7.1; 14.2"}, 4.792),
        ({"power_w": 100}, 18000**0.5 / 27.5),
    ],
)
def test_worked_examples(arguments, distance_m):
    assert safety_distance(**arguments) == pytest.approx(distance_m, rel=2e-4)


@pytest.mark.parametrize(
    ("name", "distance_m"),
    [
        ("gsm_mast", 5.174 * 41 / 41.25),
        ("gsm_handset", 0.2672 * 41 / 41.25),
        ("amateur_100w", 4.792),
        ("amateur_500w", 10.714),
        ("amateur_5kw", 33.88),
        ("wifi", 0.0803),
    ],
)
def test_worked_example_files(name, distance_m):
    result = rnimap.compute_zones(DATA / "worked_examples" / f"{name}.geojson")
    assert result.antennas.distance_m[0] == pytest.approx(distance_m, rel=2e-4)


def test_published_distances():
    rows = list(csv.DictReader(shared("published_distances.csv").read_text().splitlines()))
    assert rows
    for row in rows:
        numbers = {
            key: float(row[key])
            for key in ("power_w", "frequency_mhz", "gain_dbi", "duty", "k", "e_ref_v_m")
            if row[key]
        }
        found_m = safety_distance(**numbers, limits=row["limits"] or "eu", level=row["level"])
        assert found_m == pytest.approx(float(row["distance_m"]), abs=float(row["tolerance_m"])), row["source"]


def test_arrays_broadcast():
    found_m = safety_distance([[100], [400]], np.array([14, 2450]), gain_dbi=0)
    assert found_m == pytest.approx(np.sqrt(6000) * np.array([[1 / 28, 1 / 61], [2 / 28, 2 / 61]]))


@pytest.mark.parametrize(
    ("frequency_mhz", "duty", "limit_v_m"), [(100, 0.25, 56), (100, 1e-6, 28 / 0.001**0.5), (4, 0.01, 87)]
)
def test_duty_scales_heating_alone(frequency_mhz, duty, limit_v_m):
    assert safety_distance(100, frequency_mhz, duty=duty) == pytest.approx(18000**0.5 / limit_v_m)


@pytest.mark.parametrize(
    "wrong",
    [
        {"power_w": -1},
        {"power_w": [1, np.nan]},
        {"gain_dbi": np.inf},
        {"k": 0.5},
        {"duty": 2},
        {"frequency_mhz": 3e5 + 1},
        {"frequency_mhz": np.nan},
        {"frequency_mhz": 0.1, "limits": "fcc"},
        {"level": "x"},
        {"limits": "x"},
        {"e_ref_v_m": 0},
    ],
)
def test_refusals(wrong):
    with pytest.raises(rnimap.InputError):
        safety_distance(**{"power_w": 1, "frequency_mhz": 14} | wrong)


@pytest.mark.parametrize(
    ("antenna", "words"),
    [
        (point(power_w=40, gain_dbi=17, frequency_mhz=900, size_m=2), "overestimates"),
        (line([(0, 0), (10, 0)], power_w=100, gain_dbi=2.15, frequency_mhz=14), "three wavelengths"),
        (point(power_w=1e3, frequency_mhz=0.06), "guy wires radiate too"),
        (point(power_w=100, frequency_mhz=7, k=1), "use k = 2"),
        (point(power_w=100, frequency_mhz=1.85), "may be too small"),
        (point(power_w=100), "No frequency"),
    ],
)
def test_near_field_cases_become_notes(compute, antenna, words):
    assert words in compute(antenna).antennas.notes[0]


def test_far_field_antenna_has_no_note(compute):
    assert compute(point(power_w=40, gain_dbi=17, frequency_mhz=900, size_m=0.5)).antennas.notes[0] == ""
    assert "radiate too" not in compute(point(power_w=1e3, frequency_mhz=0.06, role="mast")).antennas.notes[0]


def test_command_shows_its_working_and_rounds_up():
    shown = run("distance", "--power", 500, "--frequency", 14).stdout
    assert all(part in shown for part in ("10.8 m", "28 V/m", "10 MHz – 400 MHz", "1500 W", "21.43 m"))


def test_command_gives_field_and_greatest_power_at_a_distance():
    result = json.loads(run("distance", "--erp", 750, "--e-ref", 41, "--at", 10, "--json").stdout)
    assert result["distance_m"] == pytest.approx((60 * 1230) ** 0.5 / 41)
    assert result["field_v_m"] == pytest.approx((60 * 1230) ** 0.5 / 10)
    assert result["greatest_power_w"] == pytest.approx(410**2 / 60 / 1.64)


def test_command_floor_and_loss():
    def distance_m(*arguments):
        return json.loads(run("distance", "--power", "0,1 kW", "--json", *arguments).stdout)["distance_m"]

    assert distance_m("--frequency", 1.5, "--near-field-floor") == pytest.approx(200 / (2 * np.pi))
    assert distance_m("--frequency", 14, "--loss-db", 10, "--gain-dbi", 10) == pytest.approx(6000**0.5 / 28)


@pytest.mark.parametrize(
    "arguments",
    ["", "--power 1 --eirp 1", "--eirp 1 --gain-dbi 3", "--power nan", "--power -1", "--power 1 --frequency 1e9"],
)
def test_command_refusals(arguments):
    assert run("distance", *arguments.split(), status=2).stdout == ""


@pytest.mark.parametrize(
    ("frequency", "limit_v_m"),
    [("2100+2600", 61 / 2**0.5), ("2.1 + 2.6 + 3.5 GHz", 61 / 3**0.5), ("0.01+0.02", 87 / 2), ("2.1e+3", 61)],
)
def test_bands_joined_by_a_plus_emit_together(frequency, limit_v_m):
    assert rnimap.safety_distance(60, frequency, gain_dbi=0) == pytest.approx(60 / limit_v_m)
