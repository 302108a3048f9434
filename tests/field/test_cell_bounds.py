"""A cell's value bounds the field all over the cell, as brute force over many of its points finds it."""

from dataclasses import replace

import nec2c
import numpy as np
import pytest
from build import line, point, reaching
from flat_scenes import FRAME, exposure_in, frames, interpolated, scene_and_people

from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.ground.people import People
from rnimap.field.models.wave import FullWave
from rnimap.field.statement import sums_at
from rnimap.zones.contour.grids import CELLS, Grids, room_of

AIMED = {"azimuth_deg": 40, "beamwidth_deg": 40, "vertical_beamwidth_deg": 12, "tilt_deg": 15, "gain_dbi": 18}
ANTENNAS = {
    "plain": point(height_m=6, **reaching(9)),
    "pattern": point(height_m=6, **reaching(30, 390), **AIMED),
    "long-wave pattern": point(height_m=6, **reaching(30, 50), **AIMED | {"vertical_beamwidth_deg": None}),
    "column": point(height_m=6, antenna_kind="panel", size_m=2, eirp_w=4e4, frequency_mhz=900, **AIMED),
    "dish": point(height_m=6, antenna_kind="dish", size_m=1.2, power_w=300, gain_dbi=35, frequency_mhz=6000),
    "short wire": line([(-2, 0), (2, 1)], height_m=6, power_w=400, frequency_mhz=3.6),
    "small": point(height_m=6, antenna_kind="small", size_m=1, power_w=400, frequency_mhz=3.6),
}


@pytest.fixture(params=ANTENNAS)
def scene(request, tmp_path):
    return scene_and_people(tmp_path, [ANTENNAS[request.param]], directional=True, height=2)[0]


def assert_discs_bound_their_rims(scene):
    rng, count = np.random.default_rng(0), 400
    centre = rng.normal(0, 9, (count, 2))
    radius_m = rng.choice([0.1, 2], count)
    low_m = rng.uniform(0, 8, count)
    high_m = low_m + rng.choice([0, 3], count)
    cells = replace(Cells.one_each(centre, radius_m), low_m=by_block(low_m), high_m=by_block(high_m))
    bound = exposure_in(scene, cells).squared_share().ravel()

    for turn in np.radians(np.arange(0, 360, 60)):
        rim = centre + radius_m[:, None] * [np.cos(turn), np.sin(turn)]
        for height_m in (low_m, (low_m + high_m) / 2, high_m):
            true = sums_at(scene, FRAME, np.column_stack([rim, height_m])).squared_share
            assert (bound >= true * (1 - 1e-6)).all()


def test_a_disc_bounds_its_whole_rim_at_all_its_heights(scene):
    assert_discs_bound_their_rims(scene)


def test_a_disc_bounds_a_full_wave_result(tmp_path):
    nec2c.require_pynec()
    short_mast = point(role="mast", feed="base", height_m=6, loss_ohm=5, power_w=400, frequency_mhz=1.85)
    scene, _ = scene_and_people(tmp_path, [short_mast], full_wave=True, height=2)
    is_solved = np.array([isinstance(scene.models[model], FullWave) for model in scene.emissions.model])
    assert is_solved.any()
    assert_discs_bound_their_rims(scene.with_emissions(scene.emissions.take(is_solved)))


@pytest.mark.parametrize("cell_m", [0.9, 2.3])
def test_nodes_bound_the_field_between_them(scene, cell_m):
    origin = -cell_m * np.array([[7.3, 6.6]])
    nodes = Grids(origin, np.array([cell_m]), FRAME, People((5, 5))).nodes()
    room = room_of(exposure_in(scene, nodes).squared_share())[0]
    steps = np.random.default_rng(1).uniform(0, CELLS, (4000, 2))
    true = sums_at(scene, FRAME, np.column_stack([origin + steps * cell_m, np.full(len(steps), 5)])).squared_share
    assert (interpolated(room, steps) * true <= 1 + 1e-5).all()


def test_the_disc_round_a_tile_bounds_its_corners(scene):
    origin = np.random.default_rng(2).uniform(-20, 20, (50, 2))
    grids = Grids(origin, np.full(50, 4 / CELLS), frames(50), People((5, 5)))
    bound = exposure_in(scene, grids.whole()).squared_share().ravel()
    for corner in [(0, 0), (4, 0), (0, 4), (4, 4)]:
        true = sums_at(scene, FRAME, np.column_stack([origin + corner, np.full(50, 5)])).squared_share
        assert (bound >= true * (1 - 1e-6)).all()
