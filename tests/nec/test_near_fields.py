"""Near fields worked out from PyNEC's currents, against nec2c and against PyNEC's own."""

import nec2c
import numpy as np
import pytest

from rnimap.nec.deck.read import read_deck

DECKS = {
    "dipole of long segments": "GW 1 5 0 -10 0 0 10 0 0.002\nGE 0\nEX 0 1 3 0 1\nFR 0 1 0 0 7.1",
    "small loop": "GA 1 16 0.4 0 360 0.005\nGE 0\nEX 0 1 1 0 1\nFR 0 1 0 0 14",
    "thick mast, whose cap holds charge": "GW 1 12 0 0 0 0 0 40 0.3\nGE 1\nGN 1\nEX 0 1 1 0 1\nFR 0 1 0 0 1",
    "junction of three radii, with a load": (
        "GW 1 9 0 0 0 0 0 12 0.02\nGW 2 8 0 0 12 9 0 8 0.002\nGW 3 6 0 0 12 -4 5 12 0.008\nGE 1\nGN 1\n"
        "LD 0 2 4 4 5 1e-5 0\nEX 0 1 1 0 1\nFR 0 1 0 0 3.6"
    ),
    "two phased wires over the ground": (
        "GW 1 11 0 -5 6 0 5 6 0.001\nGW 2 11 3 -5 6 3 5 9 0.001\nGE 0\nGN 1\n"
        "EX 0 1 6 0 1\nEX 0 2 6 0 0 1\nFR 0 1 0 0 14"
    ),
}


@pytest.fixture(autouse=True)
def whatever_the_size(monkeypatch):
    nec2c.require_pynec()
    monkeypatch.setattr("rnimap.nec.solve.solver._FROM_CURRENTS_FROM_SEGMENTS", 0)


def solved(folder, deck):
    from rnimap.nec.solve.solver import Solution

    (folder / "model.nec").write_text(deck)
    return Solution(read_deck(folder / "model.nec").runs[0], float(deck.split()[-1]))


def round_the_wires(wires, count, rng):
    """From five radii out to several times the antenna's size, the tips included. None is under a ground."""
    wire = rng.integers(len(wires), size=count)
    on_wire_m = (
        wires.start_m[wire] + rng.uniform(-0.3, 1.3, (count, 1)).clip(0, 1) * (wires.end_m - wires.start_m)[wire]
    )
    away = rng.normal(size=(count, 3))
    away *= (
        np.exp(rng.uniform(np.log(5 * wires.radius_m[wire]), np.log(100)))[:, None]
        / np.linalg.norm(away, axis=1)[:, None]
    )
    points_m = on_wire_m + away
    points_m[:, 2] = np.abs(points_m[:, 2])
    steps_m = wires.end_m - wires.start_m
    aside_m = np.linalg.norm(np.cross(points_m[:, None] - wires.start_m, steps_m), axis=2) / wires.length_m
    return points_m[(aside_m > 3 * wires.radius_m).all(axis=1)].round(4)


@pytest.mark.parametrize("name", DECKS)
def test_fields_from_the_currents_are_those_of_nec2c(tmp_path, name):
    solution = solved(tmp_path, DECKS[name])
    assert solution.from_currents is not None
    points_m = round_the_wires(solution.model.wires, 120, np.random.default_rng(0))
    expected = np.transpose(nec2c.near_fields(tmp_path, DECKS[name], 1, points_m))
    found = solution.near_fields(points_m)
    # In its own null, either field is far less than the other, and counts for nothing.
    matters = expected * [1, 377] > 0.05 * (expected * [1, 377]).max(axis=1, keepdims=True)
    electric, magnetic = (each[chosen] for each, chosen in zip((found / expected).T, matters.T, strict=True))
    assert 1 <= electric.min() <= electric.max() <= 1.02
    assert 1 <= np.quantile(magnetic, 0.05) <= np.quantile(magnetic, 0.95) <= 1.02
    assert magnetic == pytest.approx(1, abs=0.03)  # NEC-2's integral for H is this far off at odd points


def test_real_ground_is_left_to_pynec(tmp_path):
    deck = "GW 1 11 0 -10 4 0 10 4 0.001\nGE 0\nGN 2 0 0 0 13 0.005\nEX 0 1 6 0 1\nFR 0 1 0 0 7.1"
    points_m = np.array([(3, 2, 1.5), (-8, 11, 2.0)])
    expected = np.transpose(nec2c.near_fields(tmp_path, deck, 1, points_m))
    assert solved(tmp_path, deck).near_fields(points_m)[:, 0] == pytest.approx(expected[:, 0], rel=0.01)


def test_fields_that_disagree_with_pynec_are_not_used(tmp_path, monkeypatch):
    monkeypatch.setattr("rnimap.nec.solve.near_fields.OHMS", 29.0)
    deck, points_m = DECKS["dipole of long segments"], np.array([(3.0, 2.0, 1.5)])
    expected = np.transpose(nec2c.near_fields(tmp_path, deck, 1, points_m))
    assert solved(tmp_path, deck).near_fields(points_m) == pytest.approx(expected, rel=0.005)
