"""`rnimap distance`: kinds of antenna, amateur names, notes and French."""

import json
import math
import re
import shlex

import pytest
from build import run

LOOP = "--power 100 --frequency 14.2 --gain-dbi 1.76"
EARTH_STATION = "--kind dish --size 2.4 --frequency 14250"
RELEASED_KEYS = "distance_m e_ref_v_m eirp_w k duty frequency_mhz wavelength_m limits level effect band notes"


def distance(arguments, status=0):
    return run("distance", *shlex.split(arguments), status=status)


def figures(arguments):
    return json.loads(distance(f"{arguments} --json").stdout)


@pytest.mark.parametrize(("antenna", "bound"), [("--power 1 --frequency 7", "3.1"), (LOOP, "5.3")])
def test_the_reactive_warning_gives_its_figure_and_its_hints_lead_there(antenna, bound):
    assert re.match(f"Warning: .*up to {bound} m if this is a small loop", distance(antenna).stderr)
    applied = distance(f"{antenna} --antenna-kind small")
    assert f"Safety distance: {bound} m" in applied.stdout
    assert "Warning" not in applied.stderr + distance(f"{antenna} --size 10.2").stderr
    assert figures(f"{antenna} --near-field-floor")["distance_m"] > float(bound) - 0.1


def test_the_floor_spares_a_full_size_antenna_the_bound():
    assert figures(f"{LOOP} --near-field-floor --size 5")["distance_m"] == pytest.approx(9000**0.5 / 28, rel=1e-3)


def test_a_small_antenna_known_by_its_eirp_radiates_two_thirds_of_it():
    assert 5.2 < figures("--eirp 150 --frequency 14.2 --kind small")["distance_m"] <= 5.3


@pytest.mark.parametrize("antenna", ["", "--kind small", "--kind small --duty 0.02", "--near-field-floor --loss-db 3"])
def test_the_greatest_power_just_fills_the_distance(antenna):
    antenna += " --frequency '7-7.3; 28'"
    power_w = figures(f"--power 5 {antenna} --at 7")["greatest_power_w"]
    assert figures(f"--power {power_w:.6f} {antenna}")["distance_m"] == pytest.approx(7)


def test_a_greatest_power_in_the_reactive_field_is_doubted():
    power = re.search(r"as low as (\S+) W", distance("--power 1000 --frequency 14.2 --at 2").stderr)[1]
    assert figures(f"--power {power} --frequency 14.2 --kind small")["distance_m"] == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize(("power_w", "within_limit"), [(2, True), (3, False)])
def test_a_dish_shows_its_cap_beside_the_formula(power_w, within_limit):
    antenna = f"{EARTH_STATION} --power {power_w} --gain-dbi 49.5"
    found = figures(antenna)
    assert found["cap_w_m2"] == pytest.approx(16 * power_w / (math.pi * 1.2**2))
    assert found["distance_m"] == pytest.approx((60 * power_w * 10**4.95) ** 0.5 / 61)
    assert found["cap_within_limit"] == within_limit == ("only the dish and its feed" in distance(antenna).stdout)


def test_a_missing_gain_is_taken_from_a_dish_and_else_warned_of():
    assert 49 < 10 * math.log10(figures(f"{EARTH_STATION} --power 1")["eirp_w"]) < 51
    assert "from the dish's size" in distance(f"{EARTH_STATION} --power 1").stderr
    assert re.match("Warning: .*far too low", distance("--power 1 --size 2.4 --frequency 14250").stderr)


@pytest.mark.parametrize(
    "names",
    [
        "--band '40m; 2m' --mode 'SSB; FT8'",
        "--frequency '40m 2m' --duty SSB,FT8",
        "--band 40 --band '2 m' --mode blu --mode FM",
        "--frequency '40m; 144' --duty '0,5; 1'",
    ],
)
def test_each_band_and_mode_gets_a_row(names):
    arguments = f"--power 100 --gain-dbi 0 --size 20 --at 3 {names}"
    allowed_w = [(limit_v_m * 3) ** 2 / 60 / duty for limit_v_m in (87 / 7.3**0.5, 28) for duty in (0.5, 1)]
    found = figures(arguments)
    assert [row["greatest_power_w"] for row in found["rows"]] == pytest.approx(allowed_w)
    assert (found["distance_m"], found["greatest_power_w"]) == pytest.approx((6000**0.5 / 28, min(allowed_w)))
    assert re.findall(r"(?m)V/m +(\d+) W *$", distance(arguments).stdout) == [str(int(each)) for each in allowed_w]


def test_a_list_of_frequencies_keeps_the_released_json():
    found = figures("--power 100 --frequency '7.1; 14.2'")
    assert list(found) == RELEASED_KEYS.split()
    assert (found["frequency_mhz"], found["e_ref_v_m"], found["wavelength_m"]) == ("7.1; 14.2", 28, 300 / 7.1)


@pytest.mark.parametrize(
    ("due", "not_due", "words"),
    [("--mode CW", "--mode FM", "allow none"), ("--limits fcc", "--limits fcc --k 2", "k = 2.56")],
)
def test_notes_on_national_practice(due, not_due, words):
    assert words in distance(f"--power 100 --frequency 144 {due}").stderr
    assert words not in distance(f"--power 100 --frequency 144 {not_due}").stderr


@pytest.mark.parametrize(("frequency", "minutes"), [("900", "6"), ("60 GHz", "0.92")])
def test_duty_comes_with_its_window(frequency, minutes):
    assert f"worst {minutes} min" in distance(f"--power 1 --frequency '{frequency}' --duty 0.5").stdout


def test_warnings_come_before_assumptions_and_method_is_one_line():
    arguments = "--power 10 --frequency 7 --size 20 --k 1"
    warning, assumed, method = distance(arguments).stderr.splitlines()
    assert ("use k = 2" in warning, "No gain" in assumed, "--verbose" in method) == (True, True, True)
    assert all(words in distance(f"{arguments} --verbose").stderr for words in ("three wavelengths", "under λ/2π"))


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("distance --power 100 --band '80m; 20m' --mode SSB --at 3 --limits fcc --verbose", 0),
        (f"distance --power 2 {EARTH_STATION} --at 9 --duty 0,5", 0),
        ("distance --power 1 --frequency 0,1 --limits fcc", 2),
        ("distance --power 1 --k 0,5", 2),
        ("limits", 0),
        ("limits --frequency 2200m", 0),
        ("limits nothing", 2),
    ],
)
def test_french_is_whole(arguments, status):
    output = run(*shlex.split(arguments), "--lang", "fr", status=status).output
    assert not re.findall(r"(?i)\b(?:the|of|in|is|and|must|heating|level|power|band)\b|\d\.\d+ (?:m|W|V/m)\b", output)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("--frequency 41m", "40m"),
        ("--band 1800", "--frequency"),
        ("--mode 0.5", "--duty"),
        ("--duty phone", "SSB"),
        ("--duty 50", "from 0 to 1"),
        ("--duty 0.5 --mode CW", "not both"),
        ("--kind yagi", "panel, dish, small"),
        ("--kind dish --frequency 6000", "--size"),
        ("--kind small", "--frequency"),
        ("--band 2200m --limits fcc", "outside the table"),
    ],
)
def test_refusals_say_what_to_give(arguments, words):
    assert words in distance(f"--power 1 {arguments}", status=2).stderr


def test_joined_bands_are_said_to_count_one_at_a_time():
    assert "one at a time" in distance("--eirp 100 --frequency 700+800").stderr
