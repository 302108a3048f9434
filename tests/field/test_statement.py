"""The plain statement of the field agrees with the oracle, and the fast bounds with the statement."""

from dataclasses import replace

import numpy as np
import pytest
from build import PARIS, at, line, point, polygon, reaching, save
from oracle import share_of_limit

from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.evaluate.bounds import exposure
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.layout import lay_out
from rnimap.field.ground.people import People
from rnimap.field.statement import sums_at
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options
from rnimap.zones.contour.grids import CELLS, Grids

FRAME = Frames.at(to_earth(*np.array([PARIS]).T))


def antennas(rng):
    def radio():
        return reaching(rng.uniform(5, 30), rng.choice([0.5, 100])) | {"role": "radiator"}

    beam = {"azimuth_deg": rng.uniform(0, 360), "beamwidth_deg": 60, "vertical_beamwidth_deg": 15, "tilt_deg": 7}
    return [
        point(*rng.normal(0, 5, 2), **radio() | {"role": "mast"}, height_m=12),
        line(rng.normal(0, 6, (3, 2)), **radio(), height_m=rng.uniform(1, 12, 3).tolist()),
        point(*rng.normal(0, 5, 2), **reaching(40, 390), **beam, gain_dbi=15, size_m=1.5, height_m=8),
        point(*rng.normal(0, 5, 2), **reaching(40, 900), **beam, gain_dbi=15, antenna_kind="panel", height_m=12),
        point(*rng.normal(0, 5, 2), **reaching(9), size_m=3, height_m=6),
    ]


def scene_of(folder, features):
    study = start_study(save(folder, *features), Options(directional=True, height=2))
    return study.calculation.scene(study.settings.main_level)


def bounded(scene, cells):
    emitters = np.tile(np.arange(scene.count), len(cells))
    terms = lay_out(scene, FRAME.take(np.zeros(len(cells), int)), np.arange(len(cells)).repeat(scene.count), emitters)
    return exposure(scene, terms, terms.frame, cells).squared_share()


@pytest.fixture(params=range(4))
def rng(request):
    return np.random.default_rng(request.param)


@pytest.fixture
def scene(tmp_path, rng):
    curtain = line(rng.normal(0, 6, (2, 2)), **reaching(6), base_height_m=3, height_m=7)
    surface = polygon([(9, 9), (14, 9), (9, 13)], **reaching(4), height_m=5)
    loop = point(-9, 4, antenna_kind="small", size_m=1, power_w=400, frequency_mhz="3.5-10", height_m=3)
    aim = {"azimuth_deg": 200, "tilt_deg": -25, "beamwidth_deg": 1.5, "vertical_beamwidth_deg": 1.5, "gain_dbi": 41}
    dish = point(5, -9, antenna_kind="dish", size_m=2.4, power_w=20, frequency_mhz=6000, height_m=3, **aim)
    short = line([(-9, -9), (9, -9)], power_w=5, frequency_mhz=7, feed="center", height_m=4)
    cuts = {"HORIZONTAL": lambda angle: abs(angle - 200) / 8, "VERTICAL": lambda angle: 9 * np.sin(angle / 5) ** 2}
    rows = [f"{name} 360\n" + "".join(f"{a} {cut(a)}\n" for a in range(360)) for name, cut in cuts.items()]
    (tmp_path / "askew.msi").write_text("".join(rows))
    filed = {"pattern": "askew.msi", "pattern_angles": "clockwise", "antenna_kind": "panel", "azimuth_deg": 70}
    askew = point(9, 0, **reaching(30, 900), **filed, height_m=13)
    return scene_of(tmp_path, [*antennas(rng), curtain, surface, loop, dish, short, askew])


def test_statement_against_the_oracle(tmp_path, rng):
    features, xy, height_m = antennas(rng), rng.normal(0, 25, (60, 2)), rng.uniform(0, 15)
    stated = sums_at(scene_of(tmp_path, features), FRAME, np.column_stack([xy, np.full(60, height_m)]))
    truth = share_of_limit(features, np.array([at(*each) for each in xy]), (height_m, height_m), directional=True)
    assert np.sqrt(stated.squared_share) == pytest.approx(truth, rel=0.01)


def test_a_cell_without_extent_gives_the_stated_value(scene, rng):
    points = np.column_stack([rng.normal(0, 25, (40, 2)), rng.uniform(0, 15, 40)])
    cells = replace(Cells.one_each(points[:, :2]), low_m=by_block(points[:, 2]), high_m=by_block(points[:, 2]))
    assert bounded(scene, cells).ravel() == pytest.approx(sums_at(scene, FRAME, points).squared_share, rel=0.005)


def test_a_disc_bounds_every_point_in_it(scene, rng):
    centre, radius_m, heights_m = (
        rng.normal(0, 15, (80, 2)),
        rng.uniform(0, 4, 80),
        np.sort(rng.uniform(0, 15, (80, 2))),
    )
    cells = replace(Cells.one_each(centre, radius_m), low_m=by_block(heights_m[:, 0]), high_m=by_block(heights_m[:, 1]))
    turn = rng.uniform(0, 2 * np.pi, 80)
    rim = centre + radius_m[:, None] * np.column_stack([np.cos(turn), np.sin(turn)])
    points = np.column_stack([rim, rng.uniform(*heights_m.T)])
    assert (bounded(scene, cells).ravel() >= sums_at(scene, FRAME, points).squared_share * (1 - 1e-9)).all()


def test_interpolated_nodes_bound_every_point_between_them(scene, rng):
    origin, cell_m = np.array([[-24.0, -24.0]]), 3.0
    room = 1 / bounded(scene, Grids(origin, np.array([cell_m]), FRAME, People((1, 4))).nodes())[0]
    steps = rng.uniform(0, CELLS, (100, 2))
    (column, row), (right, up) = steps.astype(int).T, (steps % 1).T
    corners = np.array([room[row + dy, column + dx] for dy in (0, 1) for dx in (0, 1)])
    interpolated = (corners * [(1 - right) * (1 - up), right * (1 - up), (1 - right) * up, right * up]).sum(axis=0)
    stated = sums_at(scene, FRAME, np.column_stack([origin + steps * cell_m, rng.uniform(1, 4, 100)])).squared_share
    assert (interpolated * stated <= 1)[corners.min(axis=0) > 1e-5].all()
