"""Typical values. Expected figures are those of docs/typical.md, or follow from them by hand."""

import math

import numpy as np
import pandas as pd
import pytest
import shapely
from build import shared

import rnimap
from rnimap.sites.typical.antenna_values import typical_properties

LOW_W, MIDDLE_W, ACTIVE_W = 10**3.57, 10**4.1, 10**5.03


@pytest.fixture
def site(tmp_path):
    def write(*rows):
        frame = pd.DataFrame([{"lat": 47, "lon": 2, "height_m": 20} | row for row in rows])
        frame.to_csv(tmp_path / "site.csv", index=False)
        return tmp_path / "site.csv"

    return write


@pytest.fixture
def antennas(site):
    return lambda *rows, **options: rnimap.read_sites(site(*rows), typical=True, **options)._inventory.antennas


def dish_gain(diameter_m, frequency_mhz):
    return 0.8 * (math.pi * diameter_m * frequency_mhz / 300) ** 2


@pytest.mark.parametrize(
    ("eirp_w", "spellings"),
    [
        (LOW_W, "LTE 800|lte800|LTE-800|4G 800 MHz|L800|LTE B20|GSM 900|E-GSM 900|3G 900|5G NR 700|n28|LTE 700 Expe"),
        (
            MIDDLE_W,
            "LTE 1800 (4G)|GSM 1800|DCS 1800|UMTS 2100|W-CDMA 2100|5G NR 2100|LTE 2600 TDD|4G 2,6 GHz|LTE\u00a01800",
        ),
        (ACTIVE_W, "5G NR 3500|NR3500|5G 3,5 GHz|5G 3.5GHz|n78|NR n78|5G (3500 MHz)|5G NR 3600"),
        (LOW_W + MIDDLE_W, "GSM 900/1800|LTE 800 + LTE 2600|GSM 900, UMTS 2100|3G"),
        (2 * LOW_W, "2G/3G 900|LTE 700/800"),
        (3 * LOW_W + 3 * MIDDLE_W, "4G|LTE"),
        (LOW_W + MIDDLE_W + ACTIVE_W, "5G"),
    ],
)
def test_spellings(antennas, eirp_w, spellings):
    found = antennas(*({"system": each} for each in spellings.split("|")))
    assert list(found.eirp_w) == pytest.approx([eirp_w] * len(spellings.split("|")))


@pytest.mark.parametrize(
    "system",
    [
        "FM",
        "RDF DVB-T",
        "RDF T-DAB",
        "RDR",
        "GSM R",
        "BLR LTE 3500",
        "LTE 450",
        "5G 26 GHz",
        "LTE 800 + FM",
        "FM 88",
        "?",
    ],
)
def test_a_system_with_no_honest_value_is_a_fault_of_its_row(antennas, system):
    with pytest.raises(rnimap.InputError, match="no typical value") as refused:
        antennas({"system": "LTE 800"}, {"system": system})
    assert [problem.number for problem in refused.value.problems] == [3]
    assert list(antennas({"system": system, "eirp_w": 5}).eirp_w) == [5]


def test_places_near_a_skipped_broadcaster_are_undecided(site):
    path = site({"system": "FM"}, {"system": "LTE 800", "lat": 47.1})
    places = path.with_name("places.csv")
    places.write_text("name,lat,lon\nnear,47.002,2\nfar,47.05,2\n")
    verdicts = rnimap.check_places(rnimap.read_sites(path, typical=True, skip_invalid=True), places, levels="public")
    assert list(verdicts.cleared) == [False, True]


def test_without_the_option_a_system_is_a_label(site):
    with pytest.raises(rnimap.InputError, match="--typical"):
        rnimap.read_sites(site({"Système": "LTE 800", "INSEE": 45234}))
    rows = [{"antenna": "A", "power_w": 10, "system": "LTE 800"}, {"antenna": "A", "lon": 2.0001, "system": "other"}]
    result = rnimap.compute_zones(site(*rows))
    assert (list(result.antennas.eirp_w), list(result.antennas.system)) == ([30], ["LTE 800"])
    assert result.antennas.frequency_mhz.isna().all()


def test_high_values_exceed_those_of_the_operators_files():
    for system, eirp_dbw in pd.read_csv(shared("samples/registers/french_eirp_by_system.csv"))[
        ["system", "eirp_dbw"]
    ].values:
        assert typical_properties(system)["eirp_w"] > 10 ** (eirp_dbw / 10)


@pytest.mark.parametrize(
    ("stated", "eirp_w"),
    [
        ({"eirp_w": 7}, 7),
        ({"erp_w": 100}, 164),
        ({"power_w": 10}, 10 * 10**1.7),
        ({"power_w": 10, "loss_db": 3}, 10 * 10**1.4),
        ({"power_w": 10, "gain_dbi": 0}, 10),
        ({"power_w": 10, "beamwidth_deg": 33, "vertical_beamwidth_deg": 5}, 10 * 41253 / 165),
        ({"gain_dbi": 20}, LOW_W * 10**0.3),
        ({"gain_dbi": 12}, LOW_W),
        ({"loss_db": 3}, LOW_W),
        ({"frequency_mhz": "811-821; 852-862"}, LOW_W),
        ({"frequency_mhz": 1850}, LOW_W + MIDDLE_W),
    ],
)
def test_what_is_stated_wins(antennas, stated, eirp_w):
    assert antennas({"system": "LTE 800"} | stated).eirp_w[0] == pytest.approx(eirp_w, rel=1e-3)


def test_a_row_that_states_everything_is_unchanged(site):
    row = {"system": "5G NR 3500", "power_w": 5, "gain_dbi": 17, "frequency_mhz": 3600, "size_m": 0.5, "tilt_deg": 2}
    path = site(row | {"azimuth_deg": 0, "beamwidth_deg": 65, "vertical_beamwidth_deg": 8, "steering_deg": 0})
    plain, typical = (rnimap.compute_zones(rnimap.read_sites(path, typical=each), directional=True) for each in (0, 1))
    pd.testing.assert_frame_equal(plain.elements, typical.elements)


def test_the_frequency_covers_the_uplink(site):
    result = rnimap.compute_zones(rnimap.read_sites(site({"system": "GSM 900"}), typical=True))
    assert result.antennas.distance_m[0] == pytest.approx(math.sqrt(60 * LOW_W) / (1.375 * math.sqrt(876)))


@pytest.mark.parametrize("system", ["LTE", "LTE 800+1800"])
def test_each_joined_band_has_its_own_values(antennas, system):
    assert list(antennas({"system": system, "frequency_mhz": "800+1800"}).eirp_w) == pytest.approx([LOW_W, MIDDLE_W])


@pytest.mark.parametrize("other", [{"system": "LTE 1800"}, {"system": "LTE 1800", "lon": 2.00001}])
def test_systems_under_one_antenna_id_all_count(antennas, other):
    ids = {"site": "S", "antenna": "A"}
    assert antennas(ids | {"system": "LTE 800"}, ids | other).eirp_w.sum() == pytest.approx(LOW_W + MIDDLE_W)


def test_rows_of_one_site_need_no_ids_and_a_mast_stays_a_mast(antennas):
    rows = [{"site": "S", "system": "LTE 800", "role": role} for role in (None, None, "mast")]
    assert list(antennas(*rows).eirp_w) == pytest.approx([LOW_W, LOW_W])


def test_defaults_serve_what_typical_values_leave(antennas):
    found = antennas({"system": "LTE 800"}, {"system": "FM"}, defaults={"eirp_w": 500})
    assert (list(found.eirp_w), list(found.has_typical_power)) == (pytest.approx([LOW_W, 500]), [True, False])
    assert antennas({}, defaults={"system": "LTE 800"}).eirp_w[0] == pytest.approx(LOW_W)


@pytest.mark.parametrize(
    "stated",
    [{}, {"azimuth_deg": 0, "antenna_kind": "Cierge/Perche"}, {"azimuth_deg": 0, "gain_dbi": 5},
     {"azimuth_deg": 0, "beamwidth_deg": 360}, {"azimuth_deg": 0, "antenna_kind": "Antenne trisectorielle"}],
)  # fmt: skip
def test_no_panel_s_beam_for_an_antenna_that_may_have_none(site, stated):
    sites = rnimap.read_sites(site({"system": "LTE 800", "height_m": 4} | stated), typical=True)
    aimed, all_round = (
        rnimap.compute_zones(sites, directional=each, height=2, levels="public") for each in (True, False)
    )
    assert aimed.zones.area_m2.sum() == pytest.approx(all_round.zones.area_m2.sum(), rel=0.01)


def test_a_short_panel_has_a_taller_beam_and_a_fixed_one_no_pencil(antennas):
    short = {"system": "LTE 800", "size_m": 1.3, "antenna_kind": "Panneau tri-bandes"}
    found = antennas(short, {"system": "5G NR 3500", "steering_deg": 0})
    assert found.vertical_beamwidth_deg[0] == pytest.approx(70 * 300 / 791 / 1.3, abs=0.1)
    assert np.isnan(found.beamwidth_deg[1])


@pytest.mark.parametrize(
    ("stated", "eirp_w"),
    [
        ({"size_m": 0.6, "frequency_mhz": "17700-19700"}, 2 * dish_gain(0.6, 19_700)),
        ({"size_m": 0.3, "frequency_mhz": "71000-86000"}, 0.4 * dish_gain(0.3, 86_000)),
        ({"size_m": 0.3}, 2 * dish_gain(0.3, 40_000)),
        ({"size_m": 0.3, "frequency": 38}, 2 * dish_gain(0.3, 40_000)),
        ({"size_m": 3, "system": "Faisceau hertzien 18 GHz"}, 2e5),
        ({"size_m": 0}, 2e5),
        ({"size_m": 0.6, "frequency_mhz": 23_000, "power_w": 0.1}, 0.1 * dish_gain(0.6, 23_000)),
    ],
)
def test_a_link_s_gain_follows_from_its_dish(antennas, stated, eirp_w):
    assert antennas({"system": "FH"} | stated).eirp_w[0] == pytest.approx(eirp_w, rel=0.01)


def test_indoor_and_underground_antennas_are_no_macro_cells(antennas):
    kinds = ["indoor", "Antenne indoor pour téléphonie mobile", "Cable rayonnant (antenne coaxiale)", "underground"]
    found = antennas(*({"system": "5G NR 3500", "antenna_kind": kind, "azimuth_deg": 0} for kind in kinds))
    assert list(found.eirp_w) == pytest.approx([10**1.5] * 3 + [10**2.5])
    assert np.isnan(found.beamwidth_deg).all()
    assert antennas({"system": "LTE 800", "antenna_kind": "Indoor/outdoor"}).eirp_w[0] == pytest.approx(LOW_W)


def test_usual_values(antennas):
    found = antennas({"system": "LTE 800"}, {"system": "5G NR 3500"}, {"system": "GSM R", "eirp_w": 9}, {"eirp_w": 9})
    assert list(found.service) == ["mobile", "mobile", "other", None]
    assert list(found.usual_eirp_w) == pytest.approx([10**3.31, 10**4.76, np.nan, np.nan], nan_ok=True)
    assert list(found.usual_tilt_deg) == pytest.approx([6, 3, np.nan, np.nan], nan_ok=True)


@pytest.mark.parametrize("typical_again", [False, True])
@pytest.mark.parametrize("extension", ["gpkg", "geojson", "shp"])
def test_elements_read_back_the_same_and_still_assumed(site, tmp_path, extension, typical_again):
    rows = [{"system": each, "azimuth_deg": 90, "height_m": 3} for each in ("GSM 900/1800", "5G NR 3500", "PMR", "FH")]
    first = rnimap.read_sites(site(*rows, {"system": "LTE 800", "power_w": 10}), typical=True)
    options = {"directional": True, "height": 2, "levels": "public"}
    before = rnimap.compute_zones(first, **options)
    files = before.write(tmp_path / "out", extension, layers="elements")
    second = rnimap.read_sites([each for each in files if each.suffix == f".{extension}"], typical=typical_again)
    after = rnimap.compute_zones(second, **options)
    assert shapely.hausdorff_distance(before.zones.union_all(), after.zones.union_all()) < 1e-7
    assert list(after.antennas.assumed) == list(before.antennas.assumed)
    assert all("typical_eirp" in each for each in (*after.zones.assumed, *after.antennas.assumed))
    assert after.notes == before.notes
    assert second._inventory.antennas.usual_eirp_w == pytest.approx(first._inventory.antennas.usual_eirp_w)


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("own.csv", "Système;PAR (kW);tilt_deg;source\nFM;1,5;;licence\nlte800;;2-4;\nLTE 1800;0,1;;\n"),
        (
            "own.toml",
            '[[typical]]\nsystem = "fm"\nerp_kw = 1.5\n[[typical]]\nsystem = ["LTE 800"]\ntilt_deg = "2-4"\n'
            '[[typical]]\nsystem = "4G 1800"\nerp_w = 100\n',
        ),
    ],
)
def test_a_user_s_table_lies_over_the_built_in_one(site, tmp_path, name, text):
    (tmp_path / name).write_text(text, "utf-8")
    path = site(*({"system": each} for each in ("FM", "LTE 800", "LTE 1800", "GSM 1800")))
    found = rnimap.read_sites(path, typical_table=tmp_path / name)._inventory.antennas
    assert list(found.eirp_w) == pytest.approx([2460, LOW_W, 164, MIDDLE_W], rel=1e-3)
    assert (found.tilt_high_deg[1], found.usual_tilt_deg[1], found.usual_eirp_w[2]) == (4, 3, found.eirp_w[2])


@pytest.mark.parametrize(
    ("name", "text", "words"),
    [
        ("a.csv", "name,eirp_w\nFM,5\n", "system column"),
        ("a.csv", "system,eirp_w\n,5\n", "needs a system"),
        ("a.csv", "system,eirp\nFM,5\n", "without a unit"),
        ("a.csv", "system,gian_dbi\nFM,5\n", "gain_dbi"),
        ("a.csv", "system,eirp_w\nFM,-5\n", "above 0"),
        ("a.csv", "system,eirp_w\nFM,1,5\n", "row 2"),
        ("a.csv", "system,eirp_w,power_w\nFM,5,5\n", "not both"),
        ("a.csv", "system,eirp_w,erp_w\nFM,50,5\n", "twice"),
        ("a.toml", "system = ", "TOML"),
        ("a.toml", "typical = 3", "not a table"),
        ("a.toml", '[[typical]]\nsystem = "FM"\neirp_w = nan', "eirp_w"),
    ],
)
def test_a_bad_table_is_refused(site, tmp_path, name, text, words):
    (tmp_path / name).write_text(text)
    with pytest.raises(rnimap.InputError, match=f"{name}: .*{words}"):
        rnimap.read_sites(site({"system": "FM"}), typical_table=tmp_path / name)


def test_bands_joined_by_a_plus_get_no_warning(site):
    notes = rnimap.compute_zones(site({"power_w": 10, "gain_dbi": 2, "frequency_mhz": "145+435"})).notes
    assert not any("look like the bands" in note for note in notes)
