"""The most power, and the rise that clears a place. `check` is the judge of both."""

import copy
import importlib.util
import json
import math
import random

import pytest
from build import line, missing, point, polygon, run, save

import rnimap
from rnimap.outputs.pages.power_facts import power_rows
from rnimap.study.pipeline import start_study
from rnimap.study.power.advice import Advice
from rnimap.study.settings import Options

A_LITTLE_MORE = 1.04
POWERS = ("power_w", "eirp_w", "erp_w")


class Scene:
    """Antennas, of which "own" is the one asked about, and places."""

    def __init__(self, folder, antennas, places, **options):
        self.folder, self.antennas = folder, antennas
        self.options = options | {"places": save(folder, *places, name="places.geojson")}

    def advice(self):
        study = start_study(save(self.folder, *self.antennas), Options(**self.options))
        (own,) = (study.inventory.antennas.id == "own").nonzero()
        return Advice.of(study.calculation, study.places, own)

    def rows(self):
        return power_rows(self.advice())

    def uncleared(self, change=lambda properties: None):
        antennas = copy.deepcopy(self.antennas)
        for each in antennas:
            if each["properties"].get("antenna") == "own":
                change(each["properties"])
        verdicts = rnimap.check_places(save(self.folder, *antennas, name="changed.geojson"), **self.options)
        return set(verdicts.name[~verdicts.cleared])

    def uncleared_at(self, row, times=1.0, written_as="power_w"):
        def change(properties):
            if any(properties.pop(name, None) for name in POWERS):
                watts = row["most_power_w" if written_as == "power_w" else "most_eirp_w"]
                properties.update({written_as: watts * times, "frequency_mhz": row["band"], "duty": row["duty"]})

        return self.uncleared(change)


def square(east_m, north_m, side_m, **properties):
    corners = [(0, 0), (side_m, 0), (side_m, side_m), (0, side_m)]
    return polygon([(east_m + x, north_m + y) for x, y in corners], **properties)


def own(**properties):
    return {"site": "home", "antenna": "own", "power_w": 100} | properties


def near_places(draw, nearest_m=4):
    return [
        point(-draw(nearest_m, 12), draw(-3, 3), name="window", base_height_m=3, height_m=5),
        square(draw(0, 3), -draw(nearest_m, 9) - 3, 3, name="patio", height_m=2),
    ]


def with_a_neighbour(draw):
    antennas = [
        point(**own(gain_dbi=draw(2, 12), frequency_mhz="2m; 70cm", height_m=draw(4, 9), loss_db=draw(0, 3))),
        point(-20, 0, site="next door", eirp_w=draw(200, 700), frequency_mhz=100, height_m=6),
    ]
    return antennas, near_places(draw), {}


def with_a_shared_transmitter(draw):
    antennas = [
        line([(0, 0), (10, 1)], **own(frequency_mhz="20m", height_m=draw(5, 9), transmitter="rig", duty="SSB")),
        point(-1, 1, site="home", antenna="other", eirp_w=draw(40, 80), frequency_mhz=145, transmitter="rig"),
        point(-1, 4, site="home", antenna="beacon", eirp_w=draw(5, 20), frequency_mhz=432),
    ]
    return antennas, near_places(draw), {}


def with_stimulation(draw):
    antennas = [
        line([(0, 0), (0, 80)], **own(frequency_mhz="160m; 40m", height_m=draw(6, 12), duty=0.05)),
        point(-150, 0, site="broadcast", eirp_w=draw(2e4, 2e5), frequency_mhz=0.9, height_m=50),
    ]
    return antennas, near_places(draw), {}


def small_loop(draw):
    loop = point(**own(antenna_kind="small", gain_dbi=-3, size_m=1, frequency_mhz="40m; 20m", height_m=draw(2, 5)))
    return [loop], near_places(draw), {}


def short_wire(draw):
    wire = line([(0, 0), (draw(8, 14), 0)], **own(frequency_mhz="80m; 10m", height_m=draw(4, 8), feed="center"))
    return [wire], near_places(draw), {}


def wire_that_may_be_short(draw):
    return [line([(0, 0), (draw(6, 9), 0)], **own(frequency_mhz="80m; 40m", height_m=7))], near_places(draw), {}


def low_wire(draw):
    wire = line([(0, 0), (20.5, 0)], **own(frequency_mhz="40m; 20m", height_m=draw(3.5, 6), feed="center"))
    return [wire], near_places(draw), {}


def vertical_without_radials(draw):
    vertical = point(**own(frequency_mhz="20m", base_height_m=3, height_m=8, feed="base"))
    return [vertical], near_places(draw, nearest_m=8), {}


def with_a_floor(draw):
    wire = line([(0, 0), (0, 10)], **own(frequency_mhz="20m", height_m=draw(4, 8)))
    return [wire], near_places(draw), {"near_field_floor": True}


def panels(draw):
    panel = {"antenna_kind": "panel", "gain_dbi": 17, "size_m": 1.4, "height_m": 14, "tilt_deg": draw(0, 8)}
    panel |= {"beamwidth_deg": 65, "vertical_beamwidth_deg": 7, "site": "home"}
    antennas = [
        point(**own(frequency_mhz=1800, azimuth_deg=draw(0, 360), **panel)),
        point(antenna="other", power_w=draw(1, 4), frequency_mhz=800, azimuth_deg=draw(0, 360), **panel),
    ]
    return antennas, [square(15, -3, 6, name="flats", height_m=15), *near_places(draw)], {"directional": True}


def dish(draw):
    link = own(antenna_kind="dish", gain_dbi=38, size_m=0.6, frequency_mhz=18_000, height_m=4, azimuth_deg=270)
    return [point(**link, beamwidth_deg=2, vertical_beamwidth_deg=2)], near_places(draw), {"directional": True}


def through_a_cable(draw):
    yagi = own(gain_dbi=11, frequency_mhz="6m; 23cm", height_m=8, feeder="RG-58", feeder_m=draw(5, 40), loss_db=0.5)
    return [point(**yagi)], near_places(draw), {}


def on_a_roof(draw):
    antennas = [
        square(-5, -5, 20, site="home", name="roof", radiating=False, height_m=12),
        point(**own(gain_dbi=6, frequency_mhz=450, height_m=draw(15, 18))),
    ]
    return antennas, [square(draw(1, 8), 2, 3, name="terrace", height_m=2)], {"height": 2}


def with_a_threshold(draw):
    antennas, places, _ = with_a_shared_transmitter(draw)
    return antennas[:1], places, {"thresholds": [draw(3, 9)], "limits": "fcc"}


def united(draw):
    antennas, places, _ = with_a_neighbour(draw)
    return antennas, places, {"combine": "union"}


def of_unknown_frequency(draw):
    return [point(**own(duty=draw(0.05, 0.9)))], [point(draw(3, 30), 0, name="gate")], {}


KINDS = [
    with_a_neighbour, with_a_shared_transmitter, with_stimulation, small_loop, short_wire, wire_that_may_be_short,
    vertical_without_radials, with_a_floor, panels, dish, through_a_cable, on_a_roof, with_a_threshold, united,
    of_unknown_frequency, low_wire,
]  # fmt: skip


def assert_is_the_most(scene, row, written_as="power_w"):
    assert not scene.uncleared_at(row, written_as=written_as), row
    assert row["place"] in scene.uncleared_at(row, A_LITTLE_MORE, written_as), row


@pytest.mark.parametrize("kind", KINDS)
def test_check_clears_every_place_at_that_power_and_not_at_a_little_more(tmp_path, kind):
    chance = random.Random(kind.__name__)
    antennas, places, options = kind(chance.uniform)
    scene = Scene(tmp_path, antennas, places, **options)
    rows = scene.rows()
    assert all(row["most_power_w"] > 0 for row in rows)
    for row in chance.sample(rows, min(2, len(rows))):
        assert_is_the_most(scene, row)


def test_one_antenna_follows_the_formula(tmp_path):
    """P = (E d)² / (30 k G) at the antenna, with 28 V/m on 2 m and k = 2."""
    scene = Scene(tmp_path, [point(**own(gain_dbi=10, loss_db=3, frequency_mhz="2m"))], [point(10, 0, name="gate")])
    expected_w = (28 * 10) ** 2 / (60 * 10) * 10**0.3
    rows = scene.rows()
    assert [(row["band"], row["duty"], row["place"]) for row in rows] == [("2m", d, "gate") for d in (1, 0.5, 0.4)]
    for row in rows:
        assert 0.975 < row["most_power_w"] * row["duty"] / expected_w < 1


def test_a_mode_earns_nothing_against_stimulation(tmp_path):
    """Below 1 MHz both limits are 87 V/m, and the peak counts against one of them."""
    scene = Scene(tmp_path, [point(**own(gain_dbi=0, frequency_mhz="630m"))], [point(300, 0, name="gate")])
    for row in scene.rows():
        assert 0.98 < row["most_power_w"] / ((87 * 300) ** 2 / 60) < 1


def test_the_figure_stops_at_the_first_power_that_leaves_a_place_undecided(tmp_path):
    """A whip may be small. The doubt ends at a greater power, where the formula alone would clear the place again."""
    whip = point(**own(gain_dbi=1.8, frequency_mhz=50, size_m=0.5))
    seen_to_clear_again = False
    for east_m in (1.6, 1.9, 2.2, 2.5):
        scene = Scene(tmp_path, [whip], [point(east_m, 0, name="seat")], levels="public")
        row = scene.rows()[0]
        assert not any(scene.uncleared_at(row, times) for times in (0.5, 0.7, 0.85, 1))
        assert scene.uncleared_at(row, A_LITTLE_MORE)
        seen_to_clear_again |= not all(scene.uncleared_at(row, times) for times in (1.2, 1.4, 1.7))
    assert seen_to_clear_again


@pytest.mark.parametrize("stated", ["eirp_w", "erp_w"])
def test_with_only_a_radiated_power_the_transmitters_is_not_guessed(tmp_path, stated):
    antenna = point(**own(power_w=None, frequency_mhz=100, **{stated: 500}))
    scene = Scene(tmp_path, [antenna], [point(10, 0, name="gate")])
    (row,) = scene.rows()
    assert row["most_power_w"] is None
    assert_is_the_most(scene, row, "eirp_w")


@pytest.mark.parametrize("build", [{"gain_dbi": 9}, {"gain_dbi": -9}, {"gain_dbi": 5, "antenna_kind": "small"}])
def test_an_eirp_with_a_gain_may_be_written_back_either_way(tmp_path, build):
    loop = own(power_w=None, eirp_w=50, loss_db=2, frequency_mhz="20m", antenna_kind="small")
    scene = Scene(tmp_path, [point(**loop | {"antenna_kind": None} | build)], [point(3, 0, name="gate")])
    row = scene.rows()[0]
    assert not scene.uncleared_at(row) | scene.uncleared_at(row, written_as="eirp_w")
    assert scene.uncleared_at(row, A_LITTLE_MORE) | scene.uncleared_at(row, A_LITTLE_MORE, "eirp_w")


@pytest.mark.parametrize("transmitter", [None, "rig"])
def test_no_power_is_allowed_where_another_antenna_is_over_by_itself(tmp_path, transmitter):
    shared = {"gain_dbi": 0, "frequency_mhz": 100, "transmitter": transmitter}
    antennas = [point(**own(**shared)), point(1, 0, **own(**shared, antenna="other", power_w=5000))]
    (row,) = Scene(tmp_path, antennas, [point(100, 0, name="far"), point(10, 0, name="gate")]).rows()
    assert (row["most_power_w"], row["place"]) == (0, "gate")
    assert 0.98 < row["alone_power_w"] / ((28 * 10) ** 2 / 60) < 1


def test_another_site_still_counts_in_the_figure_alone(tmp_path):
    antennas = [
        point(**own(frequency_mhz=100)),
        point(**own(frequency_mhz=100, antenna="other")),
        point(12, 0, site="broadcast", eirp_w=5000, frequency_mhz=100),
    ]
    (row,) = Scene(tmp_path, antennas, [point(10, 0, name="gate")]).rows()
    assert (row["most_power_w"], row["alone_power_w"]) == (0, 0)


@pytest.mark.parametrize(
    ("place", "options"),
    [(square(-1, -1, 2, name="shed"), {}), (point(2, 0, name="shed"), {"near_field_floor": True})],
)
def test_no_power_clears_a_place_on_the_antenna_or_within_its_floor(tmp_path, place, options):
    rows = Scene(tmp_path, [point(**own(frequency_mhz="40m"))], [place], **options).rows()
    assert {(row["most_power_w"], row["place"]) for row in rows} == {(0, "shed")}


def test_no_power_clears_a_place_near_a_skipped_antenna(tmp_path):
    sites = save(tmp_path, point(**own(frequency_mhz=100)), point(90, 0, site="other", power_w="?"))
    arguments = "power", sites, "--places", save(tmp_path, point(50, 0), name="places.geojson"), "--skip-invalid"
    assert [row["most_power_w"] for row in json.loads(run(*arguments, "--json").stdout)] == [0]
    assert "A skipped antenna" in run(*arguments).stdout


def test_a_roof_counts_even_beyond_the_buildings_that_the_stated_power_reads(tmp_path):
    tower = save(tmp_path, square(690, -10, 20, height=300), name="buildings.geojson")
    antenna = point(**own(power_w=1, gain_dbi=0, frequency_mhz=100, height_m=300))
    scene = Scene(tmp_path, [antenna], [point(700, 0, name="terrace", height_m=2)], buildings=tower)
    assert_is_the_most(scene, *scene.rows())


def test_a_place_on_the_far_side_of_the_country_gets_a_power_that_check_accepts(tmp_path):
    scene = Scene(tmp_path, [point(**own(frequency_mhz=100))], [point(400_000, 0, name="far")])
    assert not scene.uncleared_at(*scene.rows())


def test_a_full_wave_result_is_solved_again_at_each_power(tmp_path):
    if importlib.util.find_spec("PyNEC") is None:
        missing("needs PyNEC")
    dipole = line([(0, 0), (0, 11)], **own(gain_dbi=-3, frequency_mhz=13, height_m=5, feed="center", soil="perfect"))
    scene = Scene(tmp_path, [dipole], [point(3, 10, name="gate", height_m=6)], full_wave=True, levels="public")
    (row,) = scene.rows()
    assert row["most_power_w"] < (28 * 3) ** 2 / (60 * 0.5) * 0.95, "the solver must find more than the formula"
    assert_is_the_most(scene, row)


def test_joined_bands_are_turned_up_and_raised_together(tmp_path):
    """The file has one power and one height for both."""
    yagi = point(**own(gain_dbi=12, frequency_mhz="2m+70cm", height_m=4, feeder="RG-213", feeder_m=20))
    scene = Scene(tmp_path, [yagi], [point(4, 0, name="gate", height_m=2)])
    row = scene.rows()[0]
    assert_is_the_most(scene, row | {"band": "2m+70cm"})
    assert not scene.uncleared(raising_by(row["raise_m"]))
    assert scene.uncleared(raising_by(row["raise_m"] - 0.2))


def raising_by(rise_m):
    def change(properties):
        for name in {"height_m", "base_height_m"} & properties.keys():
            heights_m = properties[name]
            properties[name] = [m + rise_m for m in heights_m] if isinstance(heights_m, list) else heights_m + rise_m

    return change


@pytest.mark.parametrize(
    "antenna",
    [
        point(**own(gain_dbi=13, frequency_mhz="2m", height_m=5, size_m=2)),
        line([(0, 0), (10, 0)], **own(power_w=900, frequency_mhz="20m", height_m=[3, 6])),
        line([(0, 0), (12, 0)], **own(frequency_mhz="80m", height_m=4)),
        point(**own(power_w=700, frequency_mhz="10m", base_height_m=2, height_m=7)),
    ],
    ids=["yagi", "sloping wire", "undecided short wire", "raised vertical"],
)
def test_raising_the_antenna_as_advised_clears_the_place_and_less_does_not(tmp_path, antenna):
    places = [square(1, 2, 4, name="garden", height_m=2), point(-4, 0, name="window", base_height_m=3, height_m=5)]
    scene = Scene(tmp_path, [antenna], places)
    advice = scene.advice()
    assert {advice.place_names[rise.place] for rise in advice.rises} == scene.uncleared() != set()
    for rise in advice.rises:
        assert advice.place_names[rise.place] not in scene.uncleared(raising_by(rise.rise_m))
        assert advice.place_names[rise.place] in scene.uncleared(raising_by(rise.rise_m - 0.2))


def test_the_rise_is_the_formulas_distance_above_a_head(tmp_path):
    antenna = point(**own(power_w=None, eirp_w=(28 * 5) ** 2 / 60, frequency_mhz=100, height_m=4))
    (row,) = Scene(tmp_path, [antenna], [point(3, 0, name="gate", height_m=2)]).rows()
    assert 0 < row["raise_m"] - (2 + math.sqrt(5**2 - 3**2) - 4) < 0.11


def test_no_rise_is_advised_that_would_harm_another_place(tmp_path):
    antenna = point(**own(power_w=None, eirp_w=(28 * 5) ** 2 / 60, frequency_mhz=100, height_m=4))
    places = [point(3, 0, name="gate", height_m=2), point(-3, 0, name="flats", base_height_m=9, height_m=40)]
    scene = Scene(tmp_path, [antenna], places)
    assert scene.uncleared() == {"gate"}
    assert scene.advice().rises == []


@pytest.mark.parametrize(
    ("antenna", "place"),
    [({"role": "mast", "height_m": 9}, {"height_m": 2}), ({}, {"height_m": 2}), ({"height_m": 3}, {})],
    ids=["a mast stays on the ground", "its height is unknown", "the place counts at any height"],
)
def test_no_rise_is_advised_where_it_cannot_be_shown_to_help(tmp_path, antenna, place):
    scene = Scene(tmp_path, [point(**own(frequency_mhz=100, **antenna))], [point(1, 0, name="gate", **place)])
    assert scene.uncleared() == {"gate"}
    assert scene.advice().rises == []
