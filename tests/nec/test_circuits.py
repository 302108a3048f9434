"""Sources, loads and lines: our solution of a deck against nec2c's, near the antenna."""

import nec2c
import numpy as np
import pytest
from build import shared

from rnimap.nec.deck.read import read_deck

POINTS = np.array([(1.5, 1, 2), (-2, 0.7, 5), (0.5, -3, 6.5), (-4, -4, 1)])
PAIR = "GW 1 9 -3 0 4 3 0 4 .001\nGW 2 9 -3 2 4 3 2 4 .001\nGE 0\n"
ARM, FED = "GW 1 6 .5 .5 3 3 2 4 .001\n", "EX 0 1 2 0 1\n"
COIL = "LD 0 1 4 4 30 8e-6 0\n"
TRAP_OHM = 2 * np.pi * 14e6 * 3e-6
SHEATH_H_M = 2e-7 * (1 - 1 / 3.5) * np.log(3)

AS_NEC2_READS_THEM = {
    "later loads": f"{PAIR}LD 4 1 2 2 300\n{FED}LD 4 2 5 5 0 400",
    "loads that add up": f"{PAIR}LD 4 1 2 2 300\nLD 4 1 2 3 0 400\n{FED}",
    "loads around a print card": f"{PAIR}LD 4 1 2 2 300\nPT -1\nLD 4 2 5 5 0 400\n{FED}",
    "later source": f"{PAIR}{FED}{COIL}EX 0 2 5 0 1",
    "later line": f"{PAIR}TL 1 5 2 5 50 3\n{FED}TL 1 7 2 3 300 2",
    "network after a line": f"{PAIR}TL 1 5 2 5 50 3\n{FED}NT 1 7 2 3 0 .01 0 .02 0 .01",
    "line with a network": f"{PAIR}TL 1 5 2 5 50 3\nNT 1 7 2 3 0 .01 0 .02 0 .01\n{FED}",
    "cancelled loads": f"{PAIR}{COIL}{FED}LD -1",
    "absolute segments": f"{PAIR}LD 4 0 8 11 0 200\n{FED}",
    "range past the end": f"{PAIR}LD 4 1 7 30 0 200\n{FED}",
    "reflected": f"{ARM}GX 1 110\nGE 0\n{COIL}{FED}",
    "rotated": f"{ARM}GR 1 3\nGE 0\n{COIL}{FED}",
    "load on a copy": f"{ARM}GR 1 3\nGE 0\nLD 0 2 4 4 30 8e-6 0\nEX 0 2 2 0 1",
    "rotated twice": f"{ARM}GX 1 010\nGM 0 0 0 0 0 4 0 0\nGR 2 2\nGE 0\n{COIL}EX 0 3 2 0 1\nEX 0 2 2 0 1",
    "moved whole": f"{ARM}GR 1 2\nGM 0 0 0 0 20 1 0 1\nGS 0 0 1.1\nGE 1\nGN 1\n{COIL}EX 0 2 2 0 1",
    "moved in part": f"{ARM}GR 1 2\nGM 0 0 0 0 0 0 0 1 2\nGE 0\n{COIL}EX 0 2 2 0 1",
    "wire added": f"{ARM}GR 1 2\nGW 5 3 0 0 1 0 0 3 .001\nGE 0\n{COIL}EX 0 2 2 0 1",
    "tilted over ground": f"{ARM}GR 1 2\nGM 0 0 10 0 0 0 0 0\nGE 1\nGN 1\n{COIL}EX 0 2 2 0 1",
    "mirrored upward over ground": f"{ARM}GX 1 101\nGM 0 0 0 0 0 0 0 6\nGE 1\nGN 1\n{COIL}EX 0 3 2 0 1\nEX 0 2 2 0 1",
}
IN_NEC2_TERMS = {
    "percent": ("EX 0 1 50% 0 1\nLD 4 2 0% 30% 0 200\nTL 1 100% 2 70% 50 3",
                "EX 0 1 5 0 1\nLD 4 2 1 3 0 200\nTL 1 9 2 7 50 3"),
    "trap": (f"{FED}LD 6 1 4 4 20 3uH 40pF", f"{FED}LD 1 1 4 4 {20 * TRAP_OHM:.2f} 3e-6 40e-12"),
    "trap of usual Q": (f"{FED}LD 6 1 4 4 0 3uH 40pF", f"{FED}LD 1 1 4 4 {100 * TRAP_OHM:.2f} 3e-6 40e-12"),
    "insulation": (f"{FED}LD 7 0 0 0 3.5 .003", f"{FED}LD 2 0 0 0 0 {SHEATH_H_M:.5e}"),
    "NEC-4 sheath": (f"{COIL}IS 0 1 0 0 3.5 0 .003\n{FED}", f"{COIL}LD 2 1 0 0 0 {SHEATH_H_M:.5e}\n{FED}"),
}  # fmt: skip


def circuit_of(folder, cards):
    (folder / "antenna.nec").write_text(f"CE\n{cards}\nFR 0 1 0 0 14\nEN\n")
    (circuit,) = read_deck(folder / "antenna.nec").circuits
    return circuit


def assert_same_fields(folder, cards, reference):
    nec2c.require_pynec()
    from rnimap.nec.solve.solver import Solution

    (model,) = circuit_of(folder, cards).runs
    expected = nec2c.near_fields(folder, f"{reference.strip()}\nFR 0 1 0 0 14", 1, POINTS)
    found = Solution(model, 14).near_fields(POINTS).T
    assert found == pytest.approx(expected, rel=5e-3)


@pytest.mark.parametrize("name", AS_NEC2_READS_THEM)
def test_groups_and_symmetry_follow_nec2(tmp_path, name):
    assert_same_fields(tmp_path, AS_NEC2_READS_THEM[name], AS_NEC2_READS_THEM[name])


@pytest.mark.parametrize("name", IN_NEC2_TERMS)
def test_extensions_equal_their_nec2_form(tmp_path, name):
    assert_same_fields(tmp_path, *(PAIR + each for each in IN_NEC2_TERMS[name]))


@pytest.mark.parametrize(
    ("cards", "doubts"),
    [
        (AS_NEC2_READS_THEM["later loads"], ["nec_group_replaced"]),
        (AS_NEC2_READS_THEM["load on a copy"], ["nec_load_dropped"]),
        (AS_NEC2_READS_THEM["rotated"], []),
        (f"{ARM}GR 1 2\nGE 0\n{COIL}LD 0 2 4 4 30 8e-6 0\nLD 5 0 0 0 5.8e7\n{FED}", []),
        (f"{PAIR}{COIL}{FED}XQ\nLD 4 1 1 1 5", []),
    ],
)
def test_a_card_that_takes_no_effect_is_named(tmp_path, cards, doubts):
    assert [note.key for note in circuit_of(tmp_path, cards).doubts] == doubts


def test_published_lattice_tower_whose_wires_touch(tmp_path):
    nec2c.require_pynec()
    from rnimap.nec.solve.solver import Solution

    path = shared("samples/nec/xnec2c_1MHz_tower.nec")
    cards = [line for line in path.read_text().splitlines() if line[0] == "G" or line[:2] in ("EK", "EX", "LD")]
    expected = nec2c.near_fields(tmp_path, "\n".join([*cards, "FR 0 1 0 0 1"]), 1, 3 * POINTS)
    found = Solution(read_deck(path).runs[0], 1).near_fields(3 * POINTS).T
    assert found == pytest.approx(expected, rel=0.02)
