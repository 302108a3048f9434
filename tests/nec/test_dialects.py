"""Geometry in the dialects of NEC-4, 4nec2 and xnec2c. Each deck is compared with its wires written out."""

import numpy as np
import pytest
from build import point, shared

import rnimap
from rnimap.nec.deck.read import read_deck

THREE = "GW 1 4 0 0 1 4 0 1 .001\nGW 2 4 0 0 2 4 0 2 .001\nGW 3 4 0 0 3 4 0 3 .001\n"


@pytest.fixture
def read(tmp_path):
    def read(cards, tail="GE 0\nEN\n", name="antenna.nec"):
        (tmp_path / name).write_text(f"{cards}\n{tail}")
        return read_deck(tmp_path / name)

    return read


def centres(deck):
    """For each reading, the centres of its segments in order."""
    segments = [each.structure.wires.in_segments() for each in deck.circuits]
    return [(each.start_m + each.end_m) / 2 for each in segments]


def warnings(deck):
    return [note.key for note in deck.notes]


@pytest.mark.parametrize(
    ("selection", "moved"),
    [
        ("2", range(4, 12)),
        ("2 1 2 4", range(4, 8)),
        ("2 0 2 0", range(4, 8)),
        ("1 3 2 1", range(2, 5)),
        ("0 6 0 7", range(5, 7)),
        ("2 3", range(6, 12)),
        ("1 1 1 99", range(4)),
        ("001.002", range(8)),
        ("2.2", range(4, 8)),
        ("2.050", range(4, 12)),
    ],
)
def test_gm_moves_only_its_range(read, selection, moved):
    deck = read(f"{THREE}GM 0 0 0 0 0 0 7 0 {selection}")
    (found,), (still,) = centres(deck), centres(read(THREE))
    assert found == pytest.approx(still + np.isin(np.arange(12), moved)[:, None] * [0, 7, 0])
    assert not deck.notes


def test_gm_copies_only_its_range(read):
    wires = read(f"{THREE}GM 10 2 0 0 0 0 7 0 2 1 2 4").wires
    assert wires.tag.tolist() == [1, 2, 3, 12, 22]
    assert wires.start_m[3:].tolist() == [[0, 7, 2], [0, 14, 2]]


def test_range_of_tags_out_of_order_covers_both_meanings(read):
    deck = read(THREE.replace("GW 2", "GW 9") + "GM 0 0 0 0 0 0 7 0 1.003")
    assert sorted(each[4, 1] for each in centres(deck)) == [0, 7]
    assert warnings(deck) == ["deck_readings"]


@pytest.mark.parametrize(
    ("nec4", "nec2"),
    [
        ("4 2 .5 .5 .003 .003 0", ".5 2 .5 .5 .5 .5 .003"),
        ("4 2 .5 .5 .003 .003", ".5 2 .5 .5 .5 .5 .003"),
        ("4 2 .5 .2 .003 .003 1", ".5 2 .5 .5 .2 .2 .003"),
        ("-4 2 .5 .5 .003 .003 1", "-.5 2 .5 .5 .5 .5 .003"),
        ("4 0 0 .8 .003 .003 1", "12 0 0 0 .8 .8 .003"),
    ],
)
def test_nec4_helix(read, nec4, nec2):
    deck = read(f"GH 1 48 {nec4}")
    assert deck.wires.ends_m == pytest.approx(read(f"GH 1 48 {nec2}").wires.ends_m)
    assert deck.wires.radius_m == pytest.approx(0.003)
    assert not deck.notes


def test_nec4_log_spiral_doubles_at_each_turn(read):
    assert read("GH 1 36 3 0 1 8 .003 .003 0").wires.end_m[11::12, 0] == pytest.approx([2, 4, 8])


def test_helix_of_unit_radius_is_read_by_what_could_be_wound(read):
    in_millimetres = read("GH 1 120 50 500 20 20 20 20 1\nGS 0 0 .001")
    assert (len(in_millimetres.circuits), in_millimetres.notes) == (1, [])
    either = read("GH 1 120 10 100 40 40 5 5 1")
    assert [np.hypot(*each.structure.wires.end_m[-1, :2]) for each in either.circuits] == pytest.approx([5, 40])
    assert warnings(either) == ["deck_readings"]


@pytest.mark.parametrize(("taper", "lengths_m"), [("1 0 0 .01 .01 1", [1, 2, 4]), ("2 0 0 .01 .01 4 1", [4, 2, 1])])
def test_nec4_taper_by_lengths(read, taper, lengths_m):
    assert read(f"GW 1 3 0 0 0 0 0 7 0\nGC {taper}").wires.length_m == pytest.approx(lengths_m)


@pytest.mark.parametrize(
    "card", ["GS 0 0 2", "GS               0       0      2.000", "GS" + " " * 15 + "2.0", "GS,,,2", "GS ,,2"]
)
def test_layouts_of_one_card(read, card):
    deck = read(THREE + card)
    assert (deck.wires.end_m[:, 0].tolist(), deck.notes) == ([8, 8, 8], [])


def test_blank_columns_that_could_be_mere_spacing_cover_both(read):
    deck = read(THREE + "GM  0    0" + " " * 56 + "90.0")
    raised, turned = centres(deck)
    assert (raised[0].tolist(), turned[0].tolist()) == ([0.5, 0, 91], pytest.approx([0.5, -1, 0]))


def test_scale_of_a_range_of_tags_covers_xnec2c_and_nec2(read):
    deck = read(THREE + "GS 2 2 10")
    assert [each[::4, 2].tolist() for each in centres(deck)] == [[10, 20, 30], [1, 20, 3]]
    assert warnings(deck) == ["deck_readings"]


@pytest.mark.parametrize(
    "card",
    ["GR 1 2 45", "GX 1 010 3", "GS 0 0 1 5", "GA 4 4 1 0 90 .001 8", "GM 0 0 0 0 0 1 0 0 1 1 8 1", "GR 1 2 twice"],
)
def test_fields_that_no_dialect_explains_are_named(read, card):
    (note,) = read(THREE + card).notes
    assert (note.key, note.values["line"], note.warning) == ("deck_surplus", 4, True)


def test_every_structure_of_a_deck_counts(read):
    deck = read("GW 1 1 0 0 1 1 0 1 .001\nGE 0\nFR 0 1 0 0 7\nXQ\nNX\nCE\nGW 1 1 0 0 1 9 0 1 .001\nFR 0 1 0 0 21")
    assert (deck.wires.end_m[:, 0].tolist(), deck.spectrum) == ([1, 9], ((7, 7), (21, 21)))


@pytest.mark.parametrize(
    "card",
    [
        *("Z0 50", "ZO 75", "GN 2 0 0 0 13 .005 SOMEX.NEC", "GN 9", "LD 0 1 1 1 0 coil", "LD 4 8 1 1 5", "XY 1 2"),
        *("EX 4 1 1 0 1", "TL 1 1 2 1 z", "SY broken=1/0", "IS 0 1 0 0 3 0 .002", "UM 0 0 0 0 4", "Ground is wet"),
    ],
)
def test_a_card_that_moves_no_wire_never_stops_the_geometry(read, card):
    deck = read(f"A title with no CM\nCE\n{THREE}GE 0\n{card}", tail="FR 0 1 0 0 7\nEN\n")
    assert (len(deck.wires), deck.spectrum, deck.notes) == (3, ((7, 7),), [])


def test_a_symbol_that_failed_stops_the_wire_that_uses_it(read):
    with pytest.raises(rnimap.InputError, match=r"line 3.*cannot evaluate '1/0' \(SY card on line 2\)"):
        read("SY h=2\nSY h=1/0\nGW 1 1 0 0 0 0 0 h .001")


def test_one_unreadable_frequency_leaves_the_frequency_unknown(read, compute):
    assert read(THREE, tail="GE 0\nFR 0 1 0 0 900\nXQ\nFR 0 1 0 0 f\nEN\n").spectrum == ()
    assert any("line 8" in note for note in compute(point(power_w=10, nec_model="antenna.nec")).notes)


@pytest.mark.parametrize(("name", "program"), [("yagi.EZ", "EZNEC"), ("yagi.maa", "MMANA")])
def test_models_of_other_programs_are_named(read, name, program):
    with pytest.raises(rnimap.InputError, match=rf"{program}.*\.nec"):
        read("Yagi\n*\n14.05\n***Wires***", name=name)


def test_published_decks_read_one_way():
    decks = [read_deck(path) for path in shared("samples/nec").iterdir()]
    assert decks
    for deck in decks:
        (circuit,) = deck.circuits
        assert deck.notes == circuit.faults == circuit.doubts == []
