"""Our own solver, against nec2c on models that NEC-2 handles, and against the conservation of power."""

import nec2c
import numpy as np
import pytest

from rnimap.nec.deck.read import read_deck
from rnimap.nec.drawn import Conductor, build_model
from rnimap.nec.solve.galerkin import GalerkinSolution

POINTS = np.array([(20, 0, 1), (0, 30, 40), (70, 19, 2), (58, 10, 14), (0, 9, 72), (0, 400, 2)], dtype=float)
BEARINGS = np.exp(2j * np.pi * np.arange(3) / 3)


def guyed_mast(radius_m, bonded, guy_height_m=68.0, loss_ohm=0.0):
    """75 m tall, for 1 MHz, with guys of 2 mm."""
    mast = Conductor(np.array([[0, 0, 0], [0, 0, 75.0]]), radius_m, "mast", "base")
    guys = [Conductor(np.array([[0, 0, guy_height_m], [a.real, a.imag, 0]]), 0.001, "guy", None) for a in 62 * BEARINGS]
    return build_model([mast, *guys], 300, bonded, loss_ohm, None)


def wire_card(tag, segments, start, end, radius_m):
    return f"GW {tag} {segments} " + " ".join(f"{each:.5f}" for each in (*start, *end, radius_m))


@pytest.mark.parametrize("loss_ohm", [0, 20])
def test_insulated_guys_against_nec2c(tmp_path, loss_ohm):
    model = guyed_mast(0.3, bonded=False, loss_ohm=loss_ohm)
    wires = model.wires
    cards = map(wire_card, wires.tag, wires.segments, wires.start_m, wires.end_m, wires.radius_m)
    deck = "\n".join([*cards, f"GE 1\nGN 1\nEK\nLD 4 1 1 1 {loss_ohm}\nEX 0 1 1 0 1\nFR 0 1 0 0 1"])
    found = GalerkinSolution(model, 1).near_fields(POINTS).T
    assert found == pytest.approx(nec2c.near_fields(tmp_path, deck, 1, POINTS), rel=0.02)


# From 68 m the guys all but cancel the mast's radiation, so the cage's own width shows.
@pytest.mark.parametrize(("guy_height_m", "tolerance"), [(40, 0.03), (68, 0.2)])
def test_guys_bonded_to_a_thick_mast_against_a_cage_in_nec2c(tmp_path, guy_height_m, tolerance):
    """Six thin legs stand for the thick mast, so that NEC-2 meets no change of radius."""
    cage_m = (0.3**6 / (6 * 0.001)) ** (1 / 5)
    legs, cards = cage_m * np.exp(2j * np.pi * np.arange(6) / 6), []
    for leg, following in zip(legs, np.roll(legs, -1), strict=True):
        foot, ring, top = ((leg.real, leg.imag, z) for z in (0, guy_height_m, 75))
        cards += [
            wire_card(len(cards) + 1, round(guy_height_m / 2), foot, ring, 0.001),
            wire_card(0, round((75 - guy_height_m) / 2), ring, top, 0.001),
            wire_card(0, 1, ring, (following.real, following.imag, guy_height_m), 0.001),
        ]
    for leg, end in zip(legs[::2], 0.95 * 62 * BEARINGS, strict=True):
        cards.append(
            wire_card(0, 41, (leg.real, leg.imag, guy_height_m), (end.real, end.imag, guy_height_m / 20), 0.001)
        )
    deck = "\n".join([*cards, "GE 1\nGN 1", *(f"EX 0 {tag} 1 0 1" for tag in range(1, 19, 3)), "FR 0 1 0 0 1"])
    expected = nec2c.near_fields(tmp_path, deck, 1 / nec2c.power_balance(tmp_path, deck), POINTS)
    (tmp_path / "cage.nec").write_text(deck)
    as_a_cage, as_drawn = (
        GalerkinSolution(model, 1).near_fields(POINTS).T
        for model in (read_deck(tmp_path / "cage.nec").runs[0], guyed_mast(0.3, True, guy_height_m))
    )
    assert as_a_cage == pytest.approx(expected, rel=0.06)
    assert as_drawn == pytest.approx(expected, rel=tolerance)


@pytest.mark.parametrize("guy_height_m", [40, 68, 75])
def test_one_watt_goes_in_and_one_is_radiated(guy_height_m):
    rise, bearing = np.meshgrid((np.arange(40) + 0.5) / 40, np.exp(2j * np.pi * np.arange(36) / 36))
    plan = np.sqrt(1 - rise**2) * bearing
    hemisphere_m = 20_000 * np.stack([plan.real, plan.imag, rise], axis=-1).reshape(-1, 3)
    fields = GalerkinSolution(guyed_mast(0.3, bonded=True, guy_height_m=guy_height_m), 1).near_fields(hemisphere_m)
    assert fields.prod(axis=1).mean() * 2 * np.pi * 20_000**2 == pytest.approx(1, rel=0.03)


@pytest.mark.parametrize("top_m", [7.3, 11.1, 12.7, 19.9])
def test_a_wire_drawn_downward_meets_the_ground(top_m):
    upward = np.array([[0, 0, 0], [1, 0, top_m]])
    hat = Conductor(np.array([[-8, 0, top_m], [10, 0, top_m]]), 0.001, "radiator", None)
    one, other = (
        GalerkinSolution(build_model([Conductor(points_m, 0.002, "radiator", "base"), hat], 160, False, 5, None), 1.87)
        for points_m in (upward, upward[::-1])
    )
    assert other.near_fields(POINTS) == pytest.approx(one.near_fields(POINTS), rel=1e-4)
