"""A cable by name and length."""

import math

import pytest
from build import line, point, run, save

import rnimap
from rnimap.physics.cables import cable_named, cables

ANTENNA = {"power_w": 100, "gain_dbi": 10, "frequency_mhz": 432}
FEET_PER_METRE = 1 / 0.3048


def lmr_400_db(frequency_mhz, length_m):
    """The maker's formula, which is for 100 feet."""
    return (0.12229 * math.sqrt(frequency_mhz) + 0.00026 * frequency_mhz) * length_m * FEET_PER_METRE / 100


def loss_db(result):
    """Worked back from the EIRP, which is 1000 W with no loss."""
    return 10 * math.log10(1000 / result.antennas.eirp_w.item())


@pytest.mark.parametrize("cable", cables(), ids=lambda cable: cable.name)
def test_a_cable_loses_a_little_less_than_every_published_figure(cable):
    for frequency_mhz, published_db in cable.published:
        assert 0.83 * published_db <= cable.loss_db(frequency_mhz, 100) <= published_db


@pytest.mark.parametrize("frequency_mhz", [0.136, 1.8, 3.5, 7, 14, 28, 50, 144, 432, 1240, 2300, 5650, 10_000])
def test_the_loss_stays_under_the_makers_formula_beyond_the_table(frequency_mhz):
    by_the_maker_db = lmr_400_db(frequency_mhz, 30)
    assert 0.9 * by_the_maker_db < cable_named("LMR-400").loss_db(frequency_mhz, 30) < by_the_maker_db


@pytest.mark.parametrize("cable", cables(), ids=lambda cable: cable.name)
def test_below_the_table_the_loss_falls_at_least_as_the_skin_effect_does(cable):
    lowest_mhz, published_db = cable.published[0]
    for frequency_mhz in (0.136, 1.8, 3.5, 7):
        assert cable.loss_db(frequency_mhz, 100) <= published_db * math.sqrt(frequency_mhz / lowest_mhz)


@pytest.mark.parametrize(
    ("typed", "name"),
    [("rg213", "RG-213"), ("RG 58 C/U", "RG-58"), ("ECOFLEX-10", "Ecoflex 10"), ("rg-8x", "RG-8X")],
)
def test_names_are_read_as_people_write_them(typed, name):
    assert cable_named(typed).name == name


@pytest.mark.parametrize("typed", ["Ecoflex 10 Plus", "RG-213 foam", "RG-8", "north"])
def test_a_name_that_may_be_a_better_cable_is_not_recognised(typed):
    assert cable_named(typed) is None


def test_the_cable_adds_to_the_stated_loss(compute):
    result = compute(point(**ANTENNA, feeder="LMR-400", feeder_m=30, loss_db=1))
    assert 1 + 0.95 * lmr_400_db(432, 30) < loss_db(result) < 1 + lmr_400_db(432, 30)


def test_a_length_may_be_in_feet(compute):
    result = compute(point(**ANTENNA, feeder="LMR-400", feeder_ft=100))
    assert loss_db(result) == pytest.approx(lmr_400_db(432, 30.48), rel=0.05)


def test_several_bands_take_the_least_loss_and_joined_bands_each_their_own(compute):
    cable = {"feeder": "LMR-400", "feeder_m": 30}
    listed = compute(point(**ANTENNA | {"frequency_mhz": "2m; 70cm"}, **cable))
    joined = compute(point(**ANTENNA | {"frequency_mhz": "2m+70cm"}, **cable))
    assert loss_db(listed) == pytest.approx(lmr_400_db(144, 30), rel=0.05)
    assert list(joined.antennas.loss_db) == pytest.approx([lmr_400_db(144, 30), lmr_400_db(420, 30)], rel=0.05)


@pytest.mark.parametrize(
    "properties",
    [
        {"feeder": "RG-58"},
        {"feeder_m": 30},
        {"feeder": "north trench", "feeder_m": 30},
        {"feeder": "RG-58", "feeder_m": "a long way"},
        {"feeder": "RG-58", "feeder_m": 30, "frequency_mhz": None},
        {"feeder": "RG-58", "feeder_m": 30, "eirp_w": 1000},
    ],
)
def test_no_loss_is_counted_where_the_cable_may_be_a_label(compute, properties):
    assert loss_db(compute(point(**ANTENNA | properties))) == pytest.approx(0, abs=1e-9)


def test_a_label_stays_in_the_outputs_and_gets_no_warning(tmp_path, compute):
    antenna = point(**ANTENNA, feeder="substation 4")
    assert compute(antenna).antennas.feeder.item() == "substation 4"
    assert "Warning" not in run("zones", save(tmp_path, antenna), "-o", tmp_path / "out").output


def test_an_unknown_cable_gets_a_warning_that_lists_the_known_ones(tmp_path):
    told = run("zones", save(tmp_path, point(**ANTENNA, feeder="RG-999", feeder_m=9)), "-o", tmp_path / "out").output
    assert "'RG-999' is not known" in told
    assert "Ecoflex 15" in told


def test_features_that_disagree_take_the_lesser_loss(compute):
    def of(first, second):
        wire = line([(0, 0), (0, 1)], antenna="a", **ANTENNA, **first)
        return loss_db(compute(wire, line([(0, 1), (1, 1)], antenna="a", **second)))

    short, long = ({"feeder": "LMR-400", "feeder_m": length_m} for length_m in (10, 40))
    assert of(long, short) == pytest.approx(lmr_400_db(432, 10), rel=0.05)
    assert of(long, long | {"feeder": "RG-58"}) == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize("suffix", ["geojson", "gpkg", "shp"])
@pytest.mark.parametrize("gain", [{}, {"gain_dbi": None}, {"power_w": None, "eirp_w": 500}])
def test_the_elements_read_back_to_the_same_zones(compute, tmp_path, suffix, gain):
    first = compute(point(**ANTENNA | gain, feeder="RG-213", feeder_m=25, loss_db=0.5))
    first.write(tmp_path / "out", suffix)
    (path,) = (tmp_path / "out").rglob("*.gpkg" if suffix == "gpkg" else f"elements*.{suffix}")
    again = rnimap.compute_zones(path, levels="public")
    assert again.antennas.loss_db.item() == pytest.approx(first.antennas.loss_db.item())
    assert again.zones.area_m2.item() == pytest.approx(first.zones.area_m2.item(), rel=1e-6)
