"""The limit tables, written out again from their sources as plain formulas."""

from math import sqrt

import numpy as np
import pytest
from build import point, run

import rnimap
from rnimap.physics.limits import BUILT_IN, load_limits


def density(watts_per_m2):
    return sqrt(377 * watts_per_m2)


EU_PUBLIC = [
    (1e-7, lambda f: 12000), (1e-6, lambda f: 10000), (25e-6, lambda f: 250 / (f * 1000)), (0.003, lambda f: 87),
    (1, lambda f: 87 / sqrt(f)), (10, lambda f: 28), (400, lambda f: 1.375 * sqrt(f)), (2000, lambda f: 61),
    (3e5, None),
]  # fmt: skip
# E_ref from each frequency in MHz up to the next.
TABLES = {
    ("eu", "public"): EU_PUBLIC,
    ("icnirp1998", "public"): EU_PUBLIC,
    ("eu", "occupational"): [
        (1e-6, lambda f: 20000), (25e-6, lambda f: 0.5 / f), (0.003, lambda f: 170), (610 / 170, lambda f: 610 / f),
        (10, lambda f: 61), (400, lambda f: 3 * sqrt(f)), (2000, lambda f: 140), (3e5, None),
    ],
    ("icnirp1998", "occupational"): [
        (0.00082, lambda f: 610), (1, lambda f: 610 / f), (10, lambda f: 61), (400, lambda f: 3 * sqrt(f)),
        (2000, lambda f: 137), (3e5, None),
    ],
    ("icnirp2020", "public"): [
        (0.1, lambda f: min(83, 300 / f**0.7)), (10, lambda f: 300 / f**0.7), (30, lambda f: 27.7),
        (400, lambda f: 1.375 * sqrt(f)), (2000, lambda f: density(10)), (3e5, None),
    ],
    ("icnirp2020", "occupational"): [
        (0.1, lambda f: min(170, 660 / f**0.7)), (10, lambda f: 660 / f**0.7), (30, lambda f: 61),
        (400, lambda f: 3 * sqrt(f)), (2000, lambda f: density(50)), (3e5, None),
    ],
    ("fcc", "public"): [
        (0.3, lambda f: density(1000)), (1.34, lambda f: density(1800 / f**2)), (30, lambda f: density(2)),
        (300, lambda f: density(f / 150)), (1500, lambda f: density(10)), (1e5, None),
    ],
    ("fcc", "occupational"): [
        (0.3, lambda f: density(1000)), (3, lambda f: density(9000 / f**2)), (30, lambda f: density(10)),
        (300, lambda f: density(f / 30)), (1500, lambda f: density(50)), (1e5, None),
    ],
}  # fmt: skip
OWN_TABLE = """
format = 1
source = "A town's charter"
[levels.street]
heating = [{ from_mhz = 10, to_mhz = 100, e_v_m = 10 }, { from_mhz = 200, to_mhz = 300, s_w_m2 = 1 }]
"""


def e_ref(frequency_mhz, limits, level):
    return sqrt(60) / rnimap.safety_distance(1, frequency_mhz, 0, limits=limits, level=level)


@pytest.mark.parametrize("key", TABLES)
def test_each_side_of_every_band_edge(key):
    below = None
    for edge, above in TABLES[key]:
        assert e_ref(edge, *key) == pytest.approx(min(side(edge) for side in (below, above) if side))
        for side, frequency in ((below, edge * 0.9999), (above, edge * 1.0001)):
            if side:
                assert e_ref(frequency, *key) == pytest.approx(side(frequency))
            elif edge > 1e-6:
                with pytest.raises(rnimap.InputError, match="outside the table"):
                    e_ref(frequency, *key)
        below = above


@pytest.mark.parametrize(
    ("name", "level", "limits_a_m"),
    [
        ("eu", "public", [5, 0.73 / 2, 0.073, 0.073, 0.0037 * 30]),
        ("icnirp1998", "occupational", [24.4, 1.6 / 2, 0.16, 0.16, 0.008 * 30]),
        ("icnirp2020", "public", [21, 2.2 / 2, 2.2 / 20, 0.073, 0.0037 * 30]),
        ("icnirp2020", "occupational", [49, 4.9 / 2, 4.9 / 20, 0.16, 0.008 * 30]),
    ],
)
def test_magnetic_curves(name, level, limits_a_m):
    frequency_mhz = np.array([0.1 if name == "icnirp2020" else 0.06, 2, 20, 100, 900])
    curves = load_limits(name).level(level)
    found = np.minimum(curves.magnetic_heating.at(frequency_mhz), curves.magnetic_stimulation.at(frequency_mhz))
    assert found == pytest.approx(limits_a_m)


def test_edge_given_in_another_unit_is_still_the_edge():
    assert e_ref("3 kHz", "fr", "public") == pytest.approx(250 / 3)
    assert e_ref("0.3-0.5 GHz", "eu", "public") == pytest.approx(27.5)


def test_own_table(tmp_path, compute):
    path = tmp_path / "charter.toml"
    path.write_text(OWN_TABLE)
    assert e_ref(250, path, "street") == pytest.approx(density(1))
    result = compute(point(eirp_w=60, frequency_mhz=50), limits=path, levels=None, thresholds=[6])
    assert dict(zip(result.antenna_zones.level, result.antenna_zones.distance_m, strict=True)) == {
        "street": 6,
        "6 V/m": 10,
    }
    with pytest.raises(rnimap.InputError, match="outside the table"):
        e_ref("50-250", path, "street")


@pytest.mark.parametrize(
    ("old", "new"),
    [("heating", "heatnig"), ("e_v_m = 10", "e_v_m = nan"), ("e_v_m = 10", "e_v_m = -1"), ("format = 1", "format = 2"),
     ("to_mhz = 100", "to_mhz = 1"), ("source", "title"), ("]\n", "\n")],
)  # fmt: skip
def test_faulty_table_is_refused(tmp_path, old, new):
    (tmp_path / "own.toml").write_text(OWN_TABLE.replace(old, new))
    assert "own.toml" in run("limits", tmp_path / "own.toml", status=2).stderr


def test_command_prints_tables_values_and_a_file_that_loads(tmp_path):
    assert all(part in run("limits", "eu").stdout for part in ("2002-775", "87/√f", "1.375·√f"))
    assert "41.25 V/m" in run("limits", "eu", "--frequency", 900).stdout
    (tmp_path / "own.toml").write_text(run("limits", "fcc", "--toml").stdout, "utf-8")
    assert e_ref(100, tmp_path / "own.toml", "public") == pytest.approx(density(2))


@pytest.mark.parametrize("name", BUILT_IN)
def test_a_built_in_set_is_described_in_french_but_a_copy_of_it_is_not(name):
    assert "Les valeurs" in run("limits", name, "--lang", "fr").stdout
    # A French title left in the copy would stand on the signs of a table that its user has renamed.
    assert "built_in" not in run("limits", name, "--toml").stdout
