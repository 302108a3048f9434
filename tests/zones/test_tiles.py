"""The steps of the contour tracer, each on a grid too coarse for any other margin to make up for it."""

import numpy as np
import pytest
import shapely
from build import line, point, polygon, reaching
from flat_scenes import FRAME, exposure_in, frames, interpolated, scene_and_people, terms_in_blocks

from rnimap.field.evaluate.bounds import exposure
from rnimap.field.ground.roofs import EVERY_ROOF
from rnimap.zones.contour.grids import CELLS, Grids, filled_polygons, room_of
from rnimap.zones.contour.quadtree import Tiles
from rnimap.zones.contour.triage import Triage

ROOT_INDEX = np.zeros((1, 2), int)


def unit_grid(people):
    """One tile of one-metre squares, with its corner at Paris."""
    return Grids(np.zeros((1, 2)), np.ones(1), FRAME, people)


@pytest.mark.parametrize("xy", [(8.45, 8.0), (8.4, 7.7), (8.5, 8.5)])
def test_a_zone_far_smaller_than_a_square_is_not_lost(tmp_path, xy):
    scene, people = scene_and_people(tmp_path, [point(*xy, **reaching(0.1))])
    room = room_of(exposure_in(scene, unit_grid(people).nodes()).squared_share())
    polygons, _ = filled_polygons(room, ROOT_INDEX, depth=0)
    assert shapely.union_all(polygons).covers(shapely.Point(np.divide(xy, CELLS)).buffer(0.1 / CELLS))


@pytest.mark.parametrize(("frequency_mhz", "power"), [(100, 2), (0.05, 1)], ids=["heating", "stimulation"])
@pytest.mark.parametrize("antennas_m", [[(-4, 3.5)], [(-4, 8.5), (20, 8.5)], [(-4, -4), (20, 3), (7.5, 21)]])
def test_inherited_sums_bound_the_field_in_every_descendant(tmp_path, frequency_mhz, power, antennas_m):
    features = [point(*xy, site=f"S{n}", **reaching(3, frequency_mhz)) for n, xy in enumerate(antennas_m)]
    scene, people = scene_and_people(tmp_path, features)
    tiles = Tiles(
        np.zeros(1, int), ROOT_INDEX, exposure_in(scene, unit_grid(people).nodes()).sums, np.array([EVERY_ROOF])
    )
    steps = np.random.default_rng(0).uniform(0, CELLS, (300, 2))
    for depth in (1, 2, 3):
        tiles = tiles.quartered()
        for index, squared_share in zip(tiles.index, tiles.inherited.squared_share, strict=True):
            xy = (index * CELLS + steps) / 2**depth
            true_sum = sum((3 / np.hypot(*(xy - antenna).T)) ** power for antenna in antennas_m)
            assert (interpolated(1 / squared_share, steps) * true_sum ** (2 / power) <= 1).all()


SHARED = {"site": "S", "transmitter": "T"}
AIMED = {"azimuth_deg": 90, "beamwidth_deg": 50, "gain_dbi": 15}
ONE_TRANSMITTER = {
    "bent wire": [line([(-9, 0), (0, 6), (9, 0), (2, -7)], height_m=3, **reaching(4))],
    "unequal uprights": [
        point(-5, 0, height_m=2, **reaching(3), **SHARED),
        point(5, 1, height_m=2, **reaching(7), **SHARED),
    ],
    "a beam and a whip": [
        point(0, 0, height_m=2, **reaching(20, 390), **AIMED, **SHARED),
        point(-3, 1, height_m=2, **reaching(8), **SHARED),
    ],
    "a low and a high one by a roof": [
        point(0, 0, height_m=2, **reaching(5), **SHARED),
        point(0, 1, height_m=20, **reaching(9), **SHARED),
        polygon([(2, -9), (9, -9), (9, 9), (2, 9)], site="S", radiating=False, height_m=18),
    ],
}


@pytest.mark.parametrize("name", ONE_TRANSMITTER)
def test_forgetting_terms_changes_no_value(tmp_path, name):
    """The reference is the same grid with every term evaluated."""
    scene, people = scene_and_people(tmp_path, ONE_TRANSMITTER[name], directional=True, height=2)
    rng, count = np.random.default_rng(0), 400
    grids = Grids(rng.uniform(-14, 12, (count, 2)), rng.choice([0.03, 0.2], count), frames(count), people)
    terms = terms_in_blocks(scene, count)
    is_kept, is_inherited = Triage(scene, terms, terms.frame, grids).sort()
    remembered = terms.take(is_kept | is_inherited)
    assert len(remembered) < len(terms) or not scene.is_plain

    middles = grids.middles()
    found = exposure(scene, remembered, remembered.frame, middles).squared_share()
    assert np.allclose(found, exposure_in(scene, middles).squared_share(), rtol=0.01, atol=0)


def test_a_term_is_not_inherited_within_its_floor(tmp_path):
    """At 3.6 MHz the floor is 13.26 m. Only sums are inherited, so it would be lost."""
    scene, people = scene_and_people(tmp_path, [point(power_w=1e-6, frequency_mhz=3.6)], near_field_floor=True)
    grids = Grids(np.array([[13.0, 0], [14.0, 0]]), np.full(2, 0.01), frames(2), people)
    terms = terms_in_blocks(scene, 2)
    is_kept, is_inherited = Triage(scene, terms, terms.frame, grids).sort()
    assert set(terms.frame[is_kept]) == {0}
    assert set(terms.frame[is_inherited]) == {1}
