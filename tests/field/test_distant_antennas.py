"""The bounds on what distant antennas add, against the plain sum of d²/r² or d/r."""

import numpy as np
import pytest
from build import point, reaching
from flat_scenes import FRAME, scene_and_people

from rnimap.field.evaluate.cells import Cells
from rnimap.field.evaluate.neighbours import StrengthTree
from rnimap.field.evaluate.probes import Probe
from rnimap.field.geometry.discs import Discs
from rnimap.field.geometry.heights import ANY_HEIGHT
from rnimap.field.sums import Effect

# At each frequency, only that effect has a limit.
FREQUENCY_MHZ = {Effect.HEATING: 100, Effect.STIMULATION: 0.05}


def antennas_at(positions_m, distance_m, effect=Effect.HEATING, **more):
    radio = reaching(distance_m, FREQUENCY_MHZ[effect]) | more
    return [point(*xy, site=f"S{number}", **radio) for number, xy in enumerate(positions_m)]


def circle(radius_m, count):
    turn = np.arange(count) * 2 * np.pi / count
    return radius_m * np.column_stack([np.cos(turn), np.sin(turn)])


def tree_bounds(folder, features, effect=Effect.HEATING, radius_m=0.0):
    """The least and the most over a disc at Paris. The wide tolerance makes the whole tree count as one branch."""
    scene, _ = scene_and_people(folder, features)
    disc = Discs(FRAME.origin, np.array([radius_m]))
    found = StrengthTree(scene, effect, ANY_HEIGHT).around(disc, np.zeros(scene.count), np.ones(1), np.array([10.0]))
    assert not len(found.emitter)
    return found.upper[0] - found.spread[0], found.upper[0]


def probed(folder, features, **options):
    """The exposure at Paris."""
    scene, _ = scene_and_people(folder, features, **options)
    probe = Probe.over([scene], Discs(FRAME.origin, np.zeros(1)), FRAME, None, summed=True)
    return probe, probe.at(np.zeros(1, int), Cells.one_each(np.zeros((1, 2)))).of_scene(0)


@pytest.mark.parametrize("effect", Effect)
@pytest.mark.parametrize("pair_m", [[(950, 0), (1050, 0)], [(1000, -50), (1000, 50)]], ids=["in line", "abreast"])
def test_a_branch_allows_for_how_its_antennas_are_spread(tmp_path, effect, pair_m):
    """In line they add more than they would from their middle, and abreast less."""
    true = ((200 / np.hypot(*np.transpose(pair_m))) ** effect.value).sum()
    least, most = tree_bounds(tmp_path, antennas_at(pair_m, 200, effect), effect)
    assert 0.98 * true < least <= true <= most < 1.02 * true


def test_a_branch_counts_from_its_nearest_metal_to_the_nearest_point_of_the_disc(tmp_path):
    _, most = tree_bounds(tmp_path, antennas_at([(1000, 0)], 200, size_m=40), radius_m=80)
    assert most == pytest.approx((200 / (1000 - 20 - 80)) ** 2, rel=1e-6)


@pytest.mark.parametrize(("count", "total"), [(4, 4 * 0.025**2), (20, 0.005)])
def test_remote_antennas_count_up_to_their_total(tmp_path, count, total):
    """Each is 60 km away and adds 0.025². The cap of 0.005 is that of docs/method.md."""
    features = antennas_at(circle(60_000, count), 0.025 * 60_000)
    scene, _ = scene_and_people(tmp_path, features)
    tree = StrengthTree(scene, Effect.HEATING, ANY_HEIGHT)
    found = tree.around(Discs(FRAME.origin, np.zeros(1)), np.zeros(count), np.ones(1), np.array([1e-6]))
    assert total <= found.total_upper[0] < 1.5 * total

    _, at_a_place = probed(tmp_path, [point(site="own", east_m=100, **reaching(10)), *features])
    assert at_a_place.sums.heating[0] == pytest.approx(0.1**2 + total, rel=1e-3)


def test_a_place_counts_the_antennas_that_get_no_terms(tmp_path):
    probe, found = probed(tmp_path, antennas_at(circle(1000, 300), 30))
    assert len(probe.terms) < 300
    assert found.sums.heating[0] == pytest.approx(300 * 0.03**2, rel=1e-4)


def test_a_place_sees_the_floor_of_a_weak_antenna_among_many_strong_ones(tmp_path):
    """At 15 MHz the floor is λ/2π, or 3.18 m."""
    weak = point(3, 0, site="weak", power_w=1e-12, frequency_mhz=15)
    _, found = probed(tmp_path, [weak, *antennas_at(circle(1000, 300), 50)], near_field_floor=True)
    assert found.floor[0] == pytest.approx((20 / (2 * np.pi) / 3) ** 2, rel=2e-3)
