"""NEC decks as geometry, which needs no solver."""

import nec2c
import numpy as np
import pytest
from build import GEOD, PARIS, line, point, reaching, shared
from oracle import assert_plain_buffer

import rnimap
from rnimap.nec.deck.expressions import evaluate
from rnimap.nec.deck.read import read_deck

CARDS = {
    "taper": "GW 1 6 0 0 1 2 1 5 0\nGC 0 0 1.3 .002 .01",
    "arc": "GA 1 9 2 20 250 .002",
    "helix": "GH 1 24 .3 .9 .2 .1 .3 .25 .001",
    "left helix": "GH 1 24 .3 -.9 .2 .2 .2 .2 .001",
    "copies": "GW 1 2 1 0 0 2 1 1 .001\nGW 2 3 3 3 3 4 5 6 .001\nGM 10 2 15 30 45 1 2 3 2",
    "move": "GW 1 2 1 0 0 2 1 1 .001\nGM 5 0 90 10 -20 1 2 3 0",
    "rotation": "GW 1 2 1 0 0 2 1 1 .001\nGR 7 5",
    "reflections": "GW 1 2 1 2 3 2 4 5 .001\nGX 1 111",
    "one reflection": "GW 1 2 1 2 3 2 4 5 .001\nGX 3 010",
    "scale": "GW 1 2 1 0 0 2 1 1 .01\nGS 0 0 .3048\nGW 2 2 5 5 5 6 6 6 .01",
}


def deck_at(folder, text):
    (folder / "antenna.nec").write_text(text)
    return folder / "antenna.nec"


def assert_same_segments(path, folder):
    wires = read_deck(path).wires
    wire = np.repeat(np.arange(len(wires)), wires.segments)
    along = np.concatenate([(np.arange(count) + 0.5) / count for count in wires.segments])
    geometry = path.read_text().split("\nGE")[0]
    centres, lengths, radii, tags = nec2c.segments(nec2c.solve(folder, geometry + "\nGE 0\nEN\n"))
    assert wires.start_m[wire] + along[:, None] * (wires.end_m - wires.start_m)[wire] == pytest.approx(
        centres, abs=2e-3
    )
    assert (wires.length_m / wires.segments)[wire] == pytest.approx(lengths, abs=2e-3)
    assert wires.radius_m[wire] == pytest.approx(radii, abs=2e-3)
    assert list(wires.tag[wire]) == list(tags)


@pytest.mark.parametrize("name", CARDS)
def test_geometry_cards_against_nec2c(tmp_path, name):
    assert_same_segments(deck_at(tmp_path, f"CE\n{CARDS[name]}\nGE 0\nEN\n"), tmp_path)


@pytest.mark.parametrize(
    "name",
    [
        "xnec2c_1MHz_tower",
        "xnec2c_2m_bigwheel",
        "xnec2c_2m_yagi",
        "necpp_example3",
        "necpp_inverted_v",
        "4nec2_Isolators",
    ],
)
def test_published_decks_against_nec2c(tmp_path, name):
    path = shared(f"samples/nec/{name}.nec")
    assert_same_segments(deck_at(tmp_path, path.read_text().replace("\t", " ")), tmp_path)


@pytest.mark.parametrize(
    ("name", "end_m", "radius_m", "frequency_mhz"),
    [
        ("G5RV.nec", [0, -51 * 0.3048, 0], 0.002053 / 2, 14.2),
        ("36inv.nec", [-19.722 * np.sin(np.radians(55)), 0, 21 - 19.722 * np.cos(np.radians(55))], 0.0005, 3.68),
        (
            "LoopCirc20.nec",
            [0, 3.563766 * np.sin(np.radians(15)), 20 + 3.563766 * np.cos(np.radians(15))],
            0.001,
            14.05,
        ),
        ("TOPLOAD.NEC", [0, 0, 0], 0.001, 1.8),
    ],
)
def test_published_4nec2_decks(name, end_m, radius_m, frequency_mhz):
    deck = read_deck(shared(f"samples/nec/4nec2_{name}"))
    assert deck.wires.start_m[0] == pytest.approx(end_m)
    assert deck.wires.radius_m[0] == pytest.approx(radius_m, rel=1e-3)
    assert deck.spectrum == ((frequency_mhz, frequency_mhz),)


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("-2^2", -4),
        ("LEN*cos(60)", 5),
        ("3 ft", 0.9144),
        ("17pF", 17e-12),
        ("2*in", 0.0508),
        ("log(exp(2))", 2),
        ("007", 7),
    ],
)
def test_expressions(text, value):
    assert evaluate(text, {"len": 10.0}) == pytest.approx(value)


@pytest.mark.parametrize(
    "text", ["__import__(1)", "(1).real", "9^9^9^9", "1/0", "[1]", "1 if 1 else 2", "(" * 300, "sin"]
)
def test_expressions_are_only_arithmetic(text):
    with pytest.raises(rnimap.InputError):
        evaluate(text, {})


def test_fixed_columns_with_blank_fields(tmp_path):
    text = "GW  1    5" + " " * 20 + "      -.25" + " " * 20 + "       .25      .001\nGE\nEN\n"
    assert read_deck(deck_at(tmp_path, text)).wires.ends_m.tolist() == [[0, 0, -0.25], [0, 0, 0.25]]


@pytest.mark.parametrize(
    ("card", "words"),
    [
        ("SP 0 0 1 1 1 0 0 1", "not supported"),
        ("GR 1 900000", "limit of 20000 segments"),
        ("GW 2 1 0 0 x 1 1 1 .1", "unknown symbol"),
    ],
)
def test_refusals_name_the_line(compute, tmp_path, card, words):
    deck_at(tmp_path, f"CE\nGW 1 5 0 0 1 0 0 5 .001\n{card}\nGE 0\nEN\n")
    with pytest.raises(rnimap.InputError, match=f"antenna.nec, line 3.*{words}"):
        compute(point(power_w=10, nec_model="antenna.nec"))


BENT = "GW 1 5 0 0 2 10 0 2 .001\nGW 2 5 10 0 2 10 6 4 .001\nGE 0\nFR 0 1 0 0 100\nEN\n"


def test_deck_is_placed_turned_and_raised(compute, tmp_path):
    deck_at(tmp_path, BENT)
    result = compute(point(eirp_w=reaching(3)["eirp_w"], nec_model="antenna.nec", azimuth_deg=180, height_m=5))
    assert_plain_buffer(list(result.zones.geometry), [line([(0, 0), (0, -10), (6, -10)])], 3)
    assert result.antennas.frequency_mhz[0] == 100
    assert result.elements.height_m[0] == 7
    assert [z for _, _, z in result.elements.geometry[1].coords] == [7, 9]


def test_deck_without_azimuth_covers_every_orientation(compute, tmp_path):
    deck_at(tmp_path, BENT)
    result = compute(point(**reaching(3), nec_model="antenna.nec"))
    assert_plain_buffer(list(result.zones.geometry), [point()], 3 + np.hypot(10, 6))
    assert "every orientation" in result.antennas.notes[0]


def test_sloping_wires_sweep_rings_with_clear_ground_between(compute, tmp_path):
    deck_at(tmp_path, "GW 1 9 20 0 1 40 0 30 .001\nGW 2 9 0 60 25 0 70 2 .001\nGE 0\nEN\n")
    areas_m2 = np.sort(compute(point(**reaching(3), nec_model="antenna.nec")).zones.query("level == 'public'").area_m2)
    exact_m2 = np.pi * np.array([43**2 - 17**2, 73**2 - 57**2])
    assert (exact_m2 <= areas_m2).all()
    assert areas_m2 == pytest.approx(exact_m2, rel=0.005)


def test_free_space_deck_at_zero_has_no_known_height(compute, tmp_path):
    deck_at(tmp_path, "GW 1 5 0 0 -1 0 0 1 .001\nGE 0\nEN\n")
    (zone,) = compute(point(**reaching(3), nec_model="antenna.nec", azimuth_deg=0), height=(20, 22)).zones.geometry
    assert GEOD.inv(*PARIS, PARIS[0], zone.bounds[3])[2] == pytest.approx(3, rel=0.005)
