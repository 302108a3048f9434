"""The side view against a brute-force field in space."""

import numpy as np
import pytest
import shapely
from build import GEOD, PARIS, line, point, polygon, reaching, save
from oracle import share_of_limit

from rnimap.common.geodesy import Frames, to_earth
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options
from rnimap.study.sideview.planes import Plane
from rnimap.study.sideview.view import side_view

EASTWARD = Plane(Frames.at(to_earth(*np.array([PARIS]).T)), np.array([1.0, 0.0]))
PANEL = {"gain_dbi": 17, "beamwidth_deg": 65, "vertical_beamwidth_deg": 8, "frequency_mhz": 900, "eirp_w": 4000}


def side_of(tmp_path, features, **options):
    """Of the first site, seen from the south."""
    study = start_study(save(tmp_path, *features), Options(levels="public", **options))
    return side_view(study.calculation, study.settings.main_level, 0, EASTWARD, np.array([0.0, 30.0])).zone


def exceeded(features, reach_m, heights_m, seed, count=1500, **options):
    """East and height of random points over the limit."""
    rng, found = np.random.default_rng(seed), []
    for height_m in heights_m:
        east, north = rng.uniform(-reach_m, reach_m, (2, count))
        polar = np.degrees(np.arctan2(east, north)), np.hypot(east, north)
        points = np.column_stack(GEOD.fwd(*np.tile(PARIS, (count, 1)).T, *polar)[:2])
        over = share_of_limit(features, points, (height_m, height_m), **options) > 1
        found += [(each, height_m) for each in east[over]]
    return np.array(found)


def test_a_curtain_keeps_its_distance_all_round(tmp_path):
    zone = side_of(tmp_path, [line([(-50, 0), (50, 0)], base_height_m=4, height_m=25, **reaching(3))])
    assert zone.covers(shapely.box(-50, 4, 50, 25).buffer(3))
    assert zone.bounds == pytest.approx((-53, 1, 53, 28), abs=0.08)


def test_a_level_surface_keeps_its_distance(tmp_path):
    zone = side_of(tmp_path, [polygon([(0, 0), (20, 0), (20, 9)], height_m=10, **reaching(2))])
    assert zone.covers(shapely.LineString([(0, 10), (20, 10)]).buffer(2))
    assert zone.bounds == pytest.approx((-2, 8, 22, 12), abs=0.06)


def test_a_ball_keeps_its_distance_from_its_surface(tmp_path):
    zone = side_of(tmp_path, [point(height_m=10, size_m=3, **reaching(4))])
    assert zone.covers(shapely.Point(0, 10).buffer(5.5))
    assert zone.bounds == pytest.approx((-5.5, 4.5, 5.5, 15.5), abs=0.1)


@pytest.mark.parametrize(("combine", "radius_m"), [("sum", 200**0.5), ("union", 10)])
def test_another_site_on_the_tower_counts(tmp_path, combine, radius_m):
    zone = side_of(tmp_path, [point(site=each, height_m=18, **reaching(10)) for each in "ab"], combine=combine)
    assert 18 - 1.02 * radius_m < zone.bounds[1] <= 18 - radius_m


def test_a_neighbour_behind_the_page_counts_from_where_it_is(tmp_path):
    features = [point(site="a", height_m=18, **reaching(5)), point(0, 60, site="b", height_m=18, **reaching(25))]
    zone = side_of(tmp_path, features)
    assert shapely.intersects_xy(zone, *exceeded(features, 7, np.linspace(12.4, 23.6, 9), 0).T).all()
    assert zone.bounds[3] < 18 + 5 / (1 - (25 / 54) ** 2) ** 0.5 + 0.15


@pytest.mark.parametrize("seed", range(4))
def test_beams_cast_their_true_shadow(tmp_path, seed):
    rng = np.random.default_rng(seed)
    features = [
        point(
            *rng.uniform(-3, 3, 2),
            site=site,
            antenna=str(number),
            height_m=rng.uniform(19, 21),
            azimuth_deg=rng.uniform(0, 360),
            tilt_deg=rng.uniform(-5, 20),
            antenna_kind="panel",
            **PANEL,
        )
        for number, site in enumerate("aab")
    ]
    zone = side_of(tmp_path, features, directional=True)
    over = exceeded(features, 22, np.linspace(10, 28, 37), seed, directional=True)
    assert shapely.intersects_xy(zone, *over.T).all()
    assert zone.bounds == pytest.approx((*over.min(axis=0), *over.max(axis=0)), abs=2)


def test_a_tilted_beam_rises_behind(tmp_path):
    features = [point(height_m=20, azimuth_deg=90, tilt_deg=25, **PANEL | {"beamwidth_deg": 280, "gain_dbi": 11})]
    over = exceeded(features, 13, np.linspace(12, 26, 29), 0, directional=True)
    assert ((over[:, 0] < -5) & (over[:, 1] > 23)).any()
    assert shapely.intersects_xy(side_of(tmp_path, features, directional=True), *over.T).all()
