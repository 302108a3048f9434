"""Every column is accounted for: units, hints, and warnings about what is unused or implausible."""

import re

import pytest
from build import DATA, point, run, save

import rnimap
from rnimap.common.language import language

RADIO = {"frequency_mhz": 1800, "height_m": 20}


@pytest.fixture
def read(tmp_path):
    def read(properties, **options):
        return rnimap.read_sites(save(tmp_path, point(**properties)), **options)._inventory

    return read


def warnings_of(inventory):
    return " ".join(note.text(language(), hints=True) for note in inventory.notes if note.warning)


@pytest.mark.parametrize(
    ("properties", "columns", "eirp_w"),
    [
        ({"Level": 20, "Level Units": "dBW"}, {"eirp_w": "Level"}, 100),
        ({"Level": 2, "owner": "x", "Unit": "kW"}, {"eirp_w": "Level"}, 2000),
        ({"Level": 2, "owner": "x", "Power unit": "kW"}, {"eirp": "Level"}, 2000),
        ({"Sendeleistung": 30, "k": 2, "Leistungseinheit": "dBW"}, {"eirp_w": "Sendeleistung"}, 1000),
        ({"PIRE": 2, "owner": "x", "Unidad de potencia": "kW"}, {}, 2000),
        ({"EIRP": 50, "Rx level": -90, "Rx unit": "dBm"}, {}, 50),
        ({"Teho": 2, "mitta": "kW"}, {"eirp_w": "Teho"}, 2000),
        ({"EIRP": 2, "EirpUnit": "kW"}, {}, 2000),
        ({"EIRP": "2 kW", "EIRP unit": "kW"}, {}, 2000),
        ({"TxLevelDbm": 60}, {"eirp": "TxLevelDbm"}, 1000),
        ({"EIRP": 50, "Sensitivity": -90, "Sensitivity unit": "dBm"}, {}, 50),
        ({"Level": 2, "hemisphere": "W"}, {"eirp_kw": "Level"}, 2000),
        ({"eirp_w": "0.250,500"}, {}, 0.2505),
    ],
)
def test_a_unit_column_serves_its_own_quantity(read, properties, columns, eirp_w):
    assert read(properties, columns=columns).antennas.eirp_w[0] == pytest.approx(eirp_w)


@pytest.mark.parametrize("header", ["Antennengewinn", "Ganancia (dB)", "Zysk anteny", "Усиление", "天线增益", "Mbug"])
def test_an_unused_gain_is_listed_with_a_sample_in_any_language(read, header):
    properties = {"power_w": 40, **RADIO, header: "17,5", "cell_id": 12, "on air": 1, "built": 1998}
    told = warnings_of(read(properties))
    assert f"'{header}' (17,5)" in told
    assert not re.search("cell_id|on air|built|--column '(?!ignore)", told)
    assert warnings_of(read(properties, columns={"ignore": header})) == ""
    assert warnings_of(read(properties | {"gain_dbi": 17})) == ""


def test_tilts_and_heights_are_sought_where_they_matter(tmp_path):
    beam = {"eirp_w": 900, "frequency_mhz": 800, "azimuth_deg": 0, "vertical_beamwidth_deg": 8}
    path = save(tmp_path, point(**beam, Neigung=6, Masthoehe=60, Quux=24))
    assert not re.search("Neigung|Quux", " ".join(rnimap.compute_zones(path).notes))
    told = " ".join(rnimap.compute_zones(path, directional=True, height=2).notes)
    assert re.search(r"tilt_deg is not given[^:]*: 'Neigung' \(6\), 'Quux' \(24\)\.", told)
    assert re.search(r"height_m is not given[^:]*: .*'Masthoehe' \(60\)", told)


@pytest.mark.parametrize("header", ["Receiver gain", "Power supply", "Bearing of max ERP", "height_asl", "Half power"])
def test_a_lookalike_neither_refuses_nor_is_offered(read, header):
    told = warnings_of(read({"frequency_mhz": 98, header: 24}, defaults={"power_w": 5}))
    assert not re.search("--column '(?!ignore)", told)


def test_flags_and_codes_are_not_listed_as_the_power(read):
    with pytest.raises(rnimap.InputError, match=r"unused: 'Moc' \(250\)\.") as refusal:
        read({"network": 26003, "LTE": 1, "Moc": 250})
    assert "'Moc='" not in str(refusal.value)


@pytest.mark.parametrize(
    ("properties", "eirp_w"),
    [
        ({"Max ERP kW": 2, "ERP azimuth": 270}, 3280),
        ({"TotalPowerDbm": 50, "Rx power": -70, "gain_dbi": 0}, 100),
        ({"power_w": 10, "Peak gain (dBd)": 0}, 10 * 10**0.215),
        ({"EIPR_dBW": 20}, 100),
    ],
)
def test_following_a_hint_gives_the_right_power(read, properties, eirp_w):
    with pytest.raises(rnimap.InputError) as refusal:
        read(properties)
    hinted = dict(re.findall(r"--column '(?!ignore)(\w+)=([^']+)'", str(refusal.value)))
    assert read(properties, columns=hinted).antennas.eirp_w[0] == pytest.approx(eirp_w)


def test_rival_columns_are_listed_and_none_is_recommended(read):
    with pytest.raises(rnimap.InputError, match=r"'ERP day' \(500\), 'ERP night' \(2000\)") as refusal:
        read({"ERP day": 500, "ERP night": 2000})
    assert not re.search("--column '(?!ignore)", str(refusal.value))


@pytest.mark.parametrize("header", ["Gain azimuth", "Min gain"])
def test_a_doubtful_column_is_not_recommended(read, header):
    with pytest.raises(rnimap.InputError, match="may or may not"):
        read({"power_w": 5, header: 12})


def test_a_guessed_unit_of_power_warns_and_is_marked(tmp_path):
    path = save(tmp_path, point(PAR=5, **RADIO), point(900, PAR="5 kW", **RADIO))
    assert list(rnimap.compute_zones(path).antennas.assumed) == ["erp_w", ""]
    assert "kW" in run("zones", path, "-o", tmp_path / "out", "--format=geojson", "--quiet").stderr


@pytest.mark.parametrize(
    ("properties", "cause"),
    [
        ({"power_w": 40, "gain_dbi": 65}, "gain_ratio"),
        ({"power_dbw": 80, "gain_dbi": 0}, "check its unit"),
        ({"power_w": 1, "gain_dbi": 40, "frequency_mhz": 23}, "GHz"),
        ({"eirp_w": 100, "height_m": 1450}, "altitude"),
        ({"power_w": 40, "gain_dbi": 60, "size_m": 9, "frequency_mhz": 14000}, "^$"),
    ],
)
def test_implausible_values_are_named_with_their_cause(read, properties, cause):
    assert re.search(cause, warnings_of(read(RADIO | properties)))


@pytest.mark.parametrize(("properties", "cause"), [({"erp_dbw": 500}, "in W"), ({"erp_w": 1, "freq": 9e7}, "in Hz")])
def test_impossible_values_are_refused_with_their_cause(read, properties, cause):
    with pytest.raises(rnimap.InputError, match=cause):
        read(properties)


@pytest.mark.parametrize("extra", [{"Antenna Height": "12; 30"}, {"Antenna Height": 3, "base_height_m": 9}])
def test_a_planning_tool_s_height_never_refuses(read, extra):
    assert not read({"eirp_w": 1} | extra).elements.base_m[0] > 12


@pytest.mark.parametrize("path", sorted(set(DATA.glob("[!bp]*.geojson")) | set(DATA.glob("worked_examples/*"))))
def test_the_samples_are_read_without_warning(path):
    assert "Warning" not in run("inspect", path).stdout
