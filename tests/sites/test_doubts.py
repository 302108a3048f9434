"""A height, a ground level or a frequency's unit that is in doubt counts as unknown, until the user settles it."""

import math
import re

import pytest
from build import at, feature, point, save

import rnimap
from rnimap.common.language import language

FM = {"eirp_w": 20_000, "frequency_mhz": 100}
"""The formula gives √(60 × 20,000) / 28 = 39.1 m."""


@pytest.fixture
def read(tmp_path):
    def read(*features, **options):
        return rnimap.read_sites(save(tmp_path, *features), **options)._inventory

    return read


@pytest.fixture
def is_inside(tmp_path):
    """The verdict on a person 20 m from the antenna's foot."""

    def is_inside(antenna, **options):
        sites = rnimap.read_sites(save(tmp_path, antenna), **options)
        place = save(tmp_path, point(20, height_m=2), name="places.geojson")
        return rnimap.check_places(sites, place, levels="public").iloc[0].inside

    return is_inside


def warnings_of(inventory):
    return " ".join(note.text(language(), hints=True) for note in inventory.notes if note.warning)


@pytest.mark.parametrize(
    ("properties", "named"),
    [
        ({"Hauteur (m)": 412, "pylone": "18,5"}, "'pylone' (18,5)"),
        ({"Antenna Height": 412, "Gelände": 395}, "'Gelände' (395)"),
        ({"height": 412, "ground_elevation_m": 395}, "'ground_elevation_m' (395)"),
        ({"height": 85, "AGL": 12}, "'AGL' (12)"),
        ({"height_m": 1412}, "altitude"),
        ({"height": 412, "mast": 18, "base_height_m": 400, "guy_count": 3, "guy_radius_m": 5}, "'mast' (18)"),
    ],
)
def test_a_height_that_may_be_an_altitude_clears_no_place(is_inside, read, properties, named):
    antenna = point(**FM, **properties)
    assert is_inside(antenna, defaults={"height_m": 300})
    assert named in warnings_of(read(antenna))


@pytest.mark.parametrize(("column", "inside"), [("height", False), ("mast", True)])
def test_naming_the_column_settles_the_height(is_inside, read, column, inside):
    antenna, settled = point(**FM, height=212, mast=18), {"height_m": column}
    assert is_inside(antenna, columns=settled) == inside
    assert warnings_of(read(antenna, columns=settled)) == ""


@pytest.mark.parametrize(
    "properties",
    [
        {"height_m": 212, "channel": 18},
        {"Height AGL": 212, "channel": 18},
        {"height": 45, "channel": 18},
        {"height": 212, "built": 1974, "active": 1, "site no": 7, "Bandwidth (MHz)": 8},
    ],
)
def test_a_plain_height_is_trusted(read, properties):
    inventory = read(point(**FM, **properties))
    assert warnings_of(inventory) == ""
    assert inventory.elements.top_m[0] == next(iter(properties.values()))


def test_the_low_altitudes_of_a_doubtful_column_are_doubtful_too(read):
    inventory = read(point(**FM, height=412, mast=18), point(900, **FM, height=60, mast=12))
    assert all(map(math.isnan, inventory.elements.top_m))


def test_an_altitude_over_a_ground_of_zero_is_no_height(read):
    wire = feature("LineString", [[*at(0), 950], [*at(20), 955]], **FM, ground_elevation_m=0)
    assert not read(wire).elements.geometry[0].has_z


def test_two_grounds_for_one_site(read):
    masts = [point(east, **FM, site="A", height_m=30, ground_elevation_m=m) for east, m in ((0, 100), (5, 328))]
    far = point(5000, **FM, site="B", height_m=30, ground_elevation_m=900)
    inventory = read(*masts, far)
    assert list(inventory.elements.top_m) == pytest.approx([math.nan, math.nan, 30], nan_ok=True)
    assert "100 m and 328 m" in warnings_of(inventory)
    assert list(read(*masts, columns={"ground_elevation_m": "ground_elevation_m"}).elements.top_m) == [30, 30]


@pytest.mark.parametrize(
    ("properties", "unit"),
    [
        ({"freq": 1053, "erp_w": 500}, "kHz"),
        ({"freq": 900, "power_kw": 10}, "kHz"),
        ({"freq": 198, "erp_kw": 500}, "kHz"),
        ({"freq": 1557.5, "EMRP (kW)": 0.001}, "kHz"),
        ({"freq": 5955, "power_kw": 100, "gain_dbi": 20}, "kHz"),
        ({"freq": 98100, "erp_w": 500}, "kHz"),
        ({"freq": 3650, "power_w": 100}, "kHz"),
        ({"freq": 14200, "power_w": 100}, "kHz"),
        ({"freq": 0.9, "eirp_w": 900}, "GHz"),
        ({"freq": 1.8, "power_w": 40, "gain_dbi": 17}, "GHz"),
        ({"freq": 23, "power_w": 1, "antenna_kind": "dish", "size_m": 0.6}, "GHz"),
    ],
)
def test_a_frequency_whose_unit_is_in_doubt_is_unknown(read, properties, unit):
    inventory = read(point(**properties), defaults={"frequency_mhz": 2600})
    assert inventory.spectra == [()]
    name = re.search(r"--column '(\w+)=freq'", warnings_of(inventory))[1]
    settled_mhz = properties["freq"] * {"kHz": 1e-3, "GHz": 1e3}[unit]
    assert read(point(**properties), columns={name: "freq"}).spectra[0][0][0] == pytest.approx(settled_mhz)


@pytest.mark.parametrize(
    "properties",
    [
        {"freq": 900, "eirp_w": 2000},
        {"freq": 950, "power_w": 40, "gain_dbi": 17},
        {"freq": 3500, "power_w": 200, "gain_dbi": 24},
        {"freq": 98.1, "erp_kw": 100},
        {"freq": 586, "erp_kw": 100},
        {"freq": 14.2, "power_w": 1000, "gain_dbi": 12},
        {"freq": 23_000, "power_w": 1, "gain_dbi": 48},
        {"freq": "909 kHz", "power_kw": 50},
    ],
)
def test_a_plain_frequency_is_trusted(read, properties):
    inventory = read(point(**properties))
    assert inventory.spectra != [()]
    assert warnings_of(inventory) == ""


def test_both_readings_of_a_doubtful_frequency_shape_the_antenna(read):
    assert read(point(freq=1053, erp_w=500, height_m=90)).elements.base_m[0] == 0
    dish = read(point(freq=23, power_w=1, antenna_kind="dish", size_m=0.6))
    assert dish.antennas.eirp_w[0] == pytest.approx(0.8 * (math.pi * 0.6 * 23e9 / 299_792_458) ** 2, rel=0.01)
