"""Powers and bands as registers give them."""

import math

import pytest
from build import line, point, save

import rnimap


@pytest.fixture
def read(tmp_path):
    def read(*features, **options):
        return rnimap.read_sites(save(tmp_path, *features), **options)._inventory

    return read


def warnings_of(inventory):
    return [note.key for note in inventory.notes if note.warning and note.concern is None]


@pytest.mark.parametrize(
    ("properties", "columns", "eirp_w"),
    [
        ({"PAR horizontale (kW)": 1, "PAR verticale (kW)": 2}, {}, 4920),
        ({"H-ERP dBW": 30, "V-ERP dBW": 20}, {}, 1804),
        ({"erphpk": "1 kW", "erpvpk": "0 kW"}, {}, 1640),
        ({"EIRP_Hpol_W": 100, "EIRP_Vpol_W": 150}, {}, 250),
        ({"Leistung H": 1, "Leistung V": 2}, {"erp_kw": "Leistung H"}, 4920),
        ({"ERP/HP": 1, "ERP/VP": 2}, {"erp_kw": "ERP/VP"}, 4920),
        ({"vaaka": 1, "pysty": 2}, {"erp_h_kw": "vaaka", "erp_v_kw": "pysty"}, 4920),
        ({"erp_kw": 2, "erp_h_kw": 1, "erp_v_kw": 2}, {}, 4920),
        ({"erp_kw": 5, "erp_h_kw": 1, "erp_v_kw": "see licence"}, {}, 8200),
        ({"power_w": 100, "gain_dbi": 0, "erp_h_w": 100, "erp_v_w": 100}, {}, 328),
        ({"EMRP (kW)": 2}, {}, 6000),
        ({"Max EMRP": 2}, {"erp_kw": "Max EMRP"}, 6000),
        ({"PARV (kW)": 2, "power_kw": 1}, {}, 6000),
    ],
)
def test_polarisations_add_and_an_emrp_is_a_third(read, properties, columns, eirp_w):
    assert read(point(**properties), columns=columns).antennas.eirp_w[0] == pytest.approx(eirp_w)


@pytest.mark.parametrize("properties", [{"ERP H": 1, "ERP V": 2}, {"erp_h_kw": 1, "erp_v_kw": "?"}, {"EMRP": 5}])
def test_part_of_a_power_is_never_taken_for_the_whole(read, properties):
    with pytest.raises(rnimap.InputError, match=r"unit|not a number") as refusal:
        read(point(**properties))
    assert "no power" not in str(refusal.value)


@pytest.mark.parametrize(
    ("powers", "expected"),
    [(["3.000,000", "0.040,000"], [3, 0.04]), (["1,250.000,000", "0,5", "0.500,5"], [1250, 0.5, 0.5005]),
     (["3.000,000", "2,5"], [3000, 2.5])],
)  # fmt: skip
def test_a_leading_zero_shows_that_decimals_are_grouped(read, powers, expected):
    assert list(read(*(point(eirp_w=each) for each in powers)).antennas.eirp_w) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("properties", "spectrum"),
    [
        ({"Frequency band (MHz)": 2100}, ((2100, 2100),)),
        ({"BANDE_GHZ": "3,4-3,8"}, ((3400, 3800),)),
        ({"band": "800 MHz"}, ((800, 800),)),
        ({"Bande (MHz)": 2100, "frequency_mhz": 98}, ((98, 98),)),
        ({"Bande (MHz)": 5}, ()),
        ({"Bande (MHz)": "LTE 800"}, ()),
        ({"band": 800}, ()),
        ({"Frequency band": "2m"}, ()),
    ],
)
def test_a_band_is_a_frequency_only_where_it_states_its_unit(read, properties, spectrum):
    inventory = read(point(eirp_w=100, **properties))
    assert inventory.spectra == [spectrum]
    assert ("band_as_frequency" in [note.key for note in inventory.notes]) == bool(spectrum)


@pytest.mark.parametrize(
    ("properties", "defaults"),
    [
        ({"frequency_mhz": "900+2100"}, {}),
        ({"frequency_mhz": "0.9 + 2.1 GHz", "antenna": "north", "transmitter": "TX1"}, {}),
        ({"Band (MHz)": "900+2100", "site": "Roof"}, {}),
        ({}, {"frequency_mhz": "900+2100"}),
    ],
)
def test_joined_bands_add(tmp_path, properties, defaults):
    """The limits are 1.375·√900 = 41.25 V/m and 61 V/m, and the shares of power add."""
    radius_m = math.sqrt(60 * 3000 * (1 / 41.25**2 + 1 / 61**2))
    sites = rnimap.read_sites(save(tmp_path, point(eirp_w=3000, **properties)), defaults=defaults)
    area_m2 = rnimap.compute_zones(sites, levels="public").zones.area_m2.sum()
    assert 1 <= area_m2 / (math.pi * radius_m**2) <= 1.05


def test_each_joined_band_has_the_whole_antenna_and_reads_back(compute, tmp_path):
    ids = {"site": "S", "antenna": "wire"}
    features = [
        point(**ids, eirp_w=500, band="40+20m"),
        line([(0, 0), (30, 0)], **ids),
        point(0, 9, site="S", role="mast"),
    ]
    by_hand = [
        each | {"properties": each["properties"] | {"antenna": band} | ({"band": band} if index == 0 else {})}
        for band in ("40m", "20m")
        for index, each in enumerate(features[:2])
    ]
    expected_m2 = compute(*by_hand, features[2]).zones.area_m2.sum()
    result = compute(*features)
    assert list(result.antennas.antenna) == ["wire", "wire 14-14.35 MHz"]
    assert result.zones.area_m2.sum() == pytest.approx(expected_m2, rel=0.01)
    result.write(tmp_path / "out", "geojson", layers="elements")
    again = rnimap.compute_zones(tmp_path / "out" / "elements.geojson", levels="public")
    assert again.zones.area_m2.sum() == pytest.approx(expected_m2, rel=0.01)


def test_polarisations_under_unknown_names_get_a_warning(read):
    antenna = point(**{"Moc pozioma": 1, "Moc pionowa": 2})
    assert warnings_of(read(antenna, columns={"erp_kw": "Moc pozioma"})) == ["sister_power"]


def test_a_feature_is_still_found_after_one_with_joined_bands(read):
    records = read(point(eirp_w=9, frequency_mhz="700+800+900", name="a"), point(50, eirp_w=1, name="b")).records
    assert list(records["name"][records.of_features]) == ["a", "b"]


def test_a_fault_skips_every_joined_band(read):
    inventory = read(point(eirp_w=9, frequency_mhz="700+800", tilt_deg=400), point(900, eirp_w=1), skip_invalid=True)
    assert list(inventory.antennas.eirp_w) == [1]
    assert {each.problem.where for each in inventory.skipped} == {"feature 1"}


@pytest.mark.parametrize(
    ("properties", "warned"),
    [
        ({"frequency_mhz": "800/1800", "eirp_w": 900}, True),
        ({"frequency_mhz": [791, 2110], "eirp_w": 9, "azimuth_deg": 120}, True),
        ({"frequency_mhz": "1920-1935; 2110-2125", "eirp_w": 900}, False),
        ({"frequency_mhz": "800+1800", "eirp_w": 900}, False),
        ({"frequency_mhz": "800; 1800", "eirp_w": 900, "transmitter": "TX1"}, False),
        ({"frequency_mhz": "900; 1800", "eirp_w": 2}, False),
        ({"frequency_mhz": "2m; 70cm; 23cm", "eirp_w": 900}, False),
    ],
)
def test_a_panel_that_lists_mobile_bands_is_warned(read, properties, warned):
    assert warnings_of(read(point(**properties))) == ["bands_listed"] * warned
