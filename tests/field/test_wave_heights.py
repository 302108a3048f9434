"""One full-wave solution answers for any range of heights."""

import nec2c
import numpy as np
import pytest
from build import point, save

from rnimap.field.fullwave.profiles import Profiles
from rnimap.field.fullwave.solve import solve_antennas
from rnimap.physics.limits import load_limits
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options

# Cards, frequency in MHz, power in W, and the limits of Recommendation 1999/519/EC for E and H.
INVERTED_L = (
    "GW 1 11 0 0 0 0 0 6 .01\nGW 2 11 0 0 6 6 3 6 .01\nGE 1\nGN 1\nLD 4 1 1 1 5\nEX 0 1 1 0 1",
    *(1.85, 400, (87 / 1.85**0.5, 0.73 / 1.85)),
)
LOW_DIPOLE = (
    "GW 1 11 -2 0 3 2 0 3 .002\nGE 1\nGN 1\nLD 4 1 6 6 1\nEX 0 1 6 0 1",
    1.85,
    200,
    (87 / 1.85**0.5, 0.73 / 1.85),
)


def solved(folder, antenna, **more):
    nec2c.require_pynec()
    cards, frequency_mhz, power_w, _ = antenna
    (folder / "a.nec").write_text(f"CE\n{cards}\nFR 0 1 0 0 {frequency_mhz}\nEN\n")
    sites = save(folder, point(**{"power_w": power_w, "nec_model": "a.nec", "azimuth_deg": 90} | more))
    inventory = start_study(sites, Options()).inventory
    return solve_antennas(inventory, (load_limits("eu").levels["public"],))[0].waves["public"]


def share(wave, x, y, low_m, high_m, radius_m=0.0):
    return (np.sqrt(wave.over_box(x, y, 0.0, radius_m, low_m, high_m)).T * wave.envelope_m).max(axis=-1)


def reference(folder, antenna, x, y, low_m, high_m):
    """The shares of E and of H."""
    cards, frequency_mhz, power_w, limits = antenna
    points = np.stack(np.broadcast_arrays(x, y, np.linspace(low_m, high_m, 9)), axis=-1).reshape(-1, 3)
    fields = nec2c.near_fields(folder, f"{cards}\nFR 0 1 0 0 {frequency_mhz}", power_w, points)
    return fields.reshape(2, 9, -1).max(axis=1) / np.array(limits)[:, None]


@pytest.fixture(scope="module")
def inverted_l(tmp_path_factory):
    return solved(tmp_path_factory.mktemp("deck"), INVERTED_L)


def people(count=300):
    rng = np.random.default_rng(4)
    low_m = rng.uniform(0, 14, count) * rng.integers(0, 2, count)
    return *rng.uniform(-12, 16, (2, count)), low_m, low_m + rng.choice([0.0, 2.0], count)


@pytest.mark.parametrize("antenna", [INVERTED_L, LOW_DIPOLE], ids=["inverted L", "low dipole"])
def test_each_person_brings_their_own_heights(tmp_path, inverted_l, antenna):
    wave = inverted_l if antenna is INVERTED_L else solved(tmp_path, antenna)
    x, y, low_m, high_m = people()
    electric, magnetic = reference(tmp_path, antenna, x, y, low_m, high_m)
    expected = np.maximum(electric, magnetic)
    near_the_limit = (expected > 0.5) & (expected < 1.5)
    ratio = (share(wave, x, y, low_m, high_m) / expected)[near_the_limit]
    assert len(ratio) > 10
    assert 1 <= ratio.min() <= ratio[high_m[near_the_limit] >= 2].max() <= 1.08
    clear_cut = (np.abs(np.log(electric / magnetic)) > 0.1) & near_the_limit & (high_m >= 2)
    assert (wave.governed_by_h(x, y, 0.0, low_m, high_m) == (magnetic > electric))[clear_cut].all()


def test_lobes_of_a_high_antenna_are_covered_by_their_crest(tmp_path):
    yagi = "GW 1 11 0 -.49 8 0 .49 8 .003\nGW 2 11 -.4 -.52 8 -.4 .52 8 .003\nGW 3 11 .35 -.46 8 .35 .46 8 .003"
    antenna = f"{yagi}\nGE 1\nGN 1\nEX 0 1 6 0 1", 144, 400, (28, 0.073)
    x, y, low_m = np.linspace(14, 26, 60), np.zeros(60), np.full(60, 6.0)
    expected = reference(tmp_path, antenna, x, y, low_m, low_m + 2).max(axis=0)
    ratio = share(solved(tmp_path, antenna), x, y, low_m, low_m + 2) / expected
    assert 1 <= ratio.min() <= np.median(ratio) <= 1.1


def test_a_box_bounds_what_it_holds(inverted_l):
    x, y, low_m, high_m = people()
    inside = share(inverted_l, x + 0.2, y - 0.2, low_m, high_m)
    assert (share(inverted_l, x, y, low_m - 1, high_m + 1, radius_m=0.3) >= inside * 0.999).all()
    assert (share(inverted_l, x, y, -np.inf, np.inf) >= share(inverted_l, x, y, low_m, high_m) * 0.999).all()


def test_people_below_the_foot_are_raised_onto_the_ground(inverted_l):
    x, y, *_ = people()
    assert share(inverted_l, x, y, -5.0, -3.0) == pytest.approx(share(inverted_l, x, y, 0.0, 2.0))


def test_reach_shrinks_far_above_the_antenna(inverted_l):
    assert inverted_l.reach_m > 4
    assert inverted_l.reach_between_m(40, 42) == 0


def test_unknown_azimuth_covers_every_turn_at_each_height(tmp_path, inverted_l):
    swept = solved(tmp_path, INVERTED_L, azimuth_deg=None)
    turns = np.exp(2j * np.pi * np.arange(90) / 90)
    for radius_m, low_m in ((12, 0), (13, 5), (5, 12)):
        worst = share(inverted_l, radius_m * turns.real, radius_m * turns.imag, low_m, low_m + 2).max()
        assert share(swept, np.array([radius_m]), np.zeros(1), low_m, low_m + 2) == pytest.approx(worst, rel=0.02)


def test_greatest_of_a_profile_over_any_range():
    rng = np.random.default_rng(1)
    heights_m, values = np.sort(rng.uniform(-5, 50, (3, 37))), rng.normal(size=(3, 37))
    profiles = Profiles(np.repeat(np.arange(3), 37), heights_m.ravel(), values.reshape(-1, 1))
    columns, ranges_m = rng.integers(0, 3, 200), np.sort(rng.uniform(-10, 60, (200, 2)))
    expected = [
        np.interp(np.clip([*heights_m[column], low, high], low, high), heights_m[column], values[column]).max()
        for column, (low, high) in zip(columns, ranges_m, strict=True)
    ]
    assert profiles.greatest(columns, *ranges_m.T)[:, 0] == pytest.approx(expected)
