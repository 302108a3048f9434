"""National registers, where they allow more than one reading."""

import numpy as np
import pandas as pd
import pytest
from build import shared

import rnimap
from rnimap.common.notes import Flag

ISED = (
    "licence_category*,record_id,latitude,longitude,tx_frequency,tx_power,tx_ant_gain,tx_ant_omni_indicator,"
    "tx_ant_horiz_beamwidth,tx_ant_vert_beamwidth,tx_ant_elevation_angle,rx_ant_gain\n"
    "PCS,sector,46,-70,1900,50,0.5,D,1,8,-6,17\n"
    "PCS,indoor,46,-71,1900,20,0,D,1,11,0,0\n"
    "CELL,whip,46,-72,880,40,0,N,,,4,0\n"
    "RAC,rail,46,-73,161,25,3,N,,,0,3\n"
)
SUPPORTS = "Numéro du support;Longitude;Latitude;Hauteur en m\n7;4.5;45.5;48\n"
EMITTERS = (
    "Numéro de support;Type d'antenne;Numéro d'antenne;Dimension de l'antenne;Hauteur / sol;Système;Début;Fin;Unité\n"
    "7;Panneau;1;4,0;30;RDF DVB-T;470;694;MHz\n7;Cierge/Perche;2;;12;FM;88;108;MHz\n"
)


@pytest.fixture
def ised(tmp_path):
    (tmp_path / "ised.csv").write_text(ISED)
    return tmp_path / "ised.csv"


@pytest.fixture
def cartoradio(tmp_path):
    for name, text in (("supports.csv", SUPPORTS), ("emitters.csv", EMITTERS)):
        (tmp_path / name).write_text(text, "utf-8")
    return [tmp_path / "supports.csv", tmp_path / "emitters.csv"]


@pytest.mark.parametrize("retyped", [ISED, ISED.upper().replace("_", " ").replace("-6", "−6")])
def test_ised_takes_the_larger_reading_and_warns_once(ised, retyped):
    ised.write_text(retyped, "utf-8")
    inventory = rnimap.read_sites(ised, defaults={"gain_dbi": 20})._inventory
    antennas = inventory.antennas
    assert list(antennas.eirp_w) == pytest.approx([100 * 100, 0.1, 10, 25 * 10**0.3])
    assert (list(antennas.tilt_deg), list(antennas.tilt_high_deg)) == ([-6, 0, -4, 0], [6, 0, 4, 0])
    assert np.isnan(antennas.beamwidth_deg[0])
    assert sorted(note.key for note in inventory.notes if note.warning) == ["ised_gain", "ised_railway", "ised_tilt"]


def test_column_option_names_a_register_s_own_headers(ised):
    columns = {"power_w": "tx_power", "gain_dbi": "rx_ant_gain", "tilt_deg": "tx_ant_elevation_angle"}
    antennas = rnimap.read_sites(ised, columns=columns)._inventory.antennas
    assert (list(antennas.power_w), list(antennas.tilt_high_deg)) == ([50, 20, 40, 25], [-6, 0, 4, 0])
    assert antennas.gain_ratio[0] == pytest.approx(10**1.7)
    without_gain = rnimap.read_sites(ised, columns={"ignore": "tx_ant_gain"})._inventory.antennas
    assert (without_gain.flags & Flag.GAIN_ASSUMED).all()


def test_cartoradio_covers_middle_and_foot_and_warns_of_multiplexes(cartoradio):
    result = rnimap.compute_zones(rnimap.read_sites(cartoradio, defaults={"erp_w": 100}))
    assert (list(result.elements.base_height_m), list(result.elements.height_m)) == ([28, 12], [34, 12])
    assert sum("multiplexes" in note for note in result.notes) == 1
    assert "Hauteur en m" not in result.antennas


@pytest.mark.parametrize(("header", "heights_m"), [("Hauteur / sol", [30, 12]), ("Hauteur en m", [48, 48])])
def test_cartoradio_s_height_can_be_overruled(cartoradio, header, heights_m):
    elements = rnimap.read_sites(cartoradio, defaults={"erp_w": 100}, columns={"height_m": header})._inventory.elements
    assert list(elements.top_m) == list(elements.base_m) == heights_m


def test_real_ised_rows():
    path = shared("samples/registers/ised_yukon.csv")
    rows, antennas = pd.read_csv(path), rnimap.read_sites(path)._inventory.antennas
    gain_ratio = np.where((rows.tx_ant_gain <= 1) & (rows.tx_power > 40), 3, 10 ** (rows.tx_ant_gain / 10))
    assert antennas.eirp_w == pytest.approx(gain_ratio * 10 ** (rows.tx_power.to_numpy() / 10 - 3))
    assert list(antennas.tilt_high_deg) == list(rows.tx_ant_elevation_angle.abs())


def test_cartoradio_s_tunnels_whips_and_dishes_with_typical_values(cartoradio):
    supports, emitters = cartoradio
    supports.write_text(
        "Numéro du support;Longitude;Latitude;Nature du support\n7;4.5;45.5;Mât\n8;4.6;45.5;Tunnel\n", "utf-8"
    )
    emitters.write_text(
        "Numéro de support;Type d'antenne;Numéro d'antenne;Dimension de l'antenne;Directivité;Azimut;Hauteur / sol;"
        "Système;Début;Fin;Unité\n"
        "7;Panneau;1;2;Non Directif;0;30;LTE 800;811;821;MHz\n7;Panneau;2;2;Directif;0;-6;LTE 800;811;821;MHz\n"
        "8;Yagi;3;1;Directif;0;4;LTE 800;811;821;MHz\n8;Antenne parabolique;4;0.6;Directif;0;4;FH;17.7;18.1;MHz\n",
        "utf-8",
    )
    antennas = rnimap.read_sites(cartoradio, typical=True)._inventory.antennas
    dish_gain_ratio = 0.8 * (np.pi * 0.6 * 18_100 / 300) ** 2
    assert list(antennas.eirp_w) == pytest.approx([10**3.57, 10**2.5, 10**2.5, 2 * dish_gain_ratio], rel=0.01)
    assert list(np.isnan(antennas.azimuth_deg)) == [True, False, False, False]


def test_real_dishes_draw_no_wide_zone_in_the_street():
    files = sorted(shared("samples/registers/cartoradio").iterdir())
    sites = rnimap.read_sites(files, typical=True, skip_invalid=True)
    inventory = sites._inventory
    dishes = rnimap.Sites(inventory.subset(inventory.antennas.antenna_kind == "dish"))
    assert 0 < rnimap.compute_zones(dishes, levels="public", height=2, directional=True).zones.area_m2.max() < 1000
