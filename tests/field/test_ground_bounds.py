"""Roofs and ground are bounded over the whole of a cell, and the searches never overstate what is safe.

Each test fails if one of these safeguards is taken out.
"""

import numpy as np
import pytest
import shapely
from build import PARIS, at, line, point, reaching, save
from landscape import box, raster

import rnimap
from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.evaluate.cells import Cells
from rnimap.field.geometry.discs import Discs
from rnimap.field.ground.people import People
from rnimap.field.ground.roofs import Roofs
from rnimap.field.ground.stances import Stances
from rnimap.field.search import nearest, peaks
from rnimap.sites.terrain.elevations import read_terrain
from rnimap.study.verdicts import clearances

CELL_COUNT = 300


def ground_m(east_m, north_m):
    return 100 + 3 * np.sin(east_m / 5) + 0.2 * north_m


@pytest.fixture(params=["roofs", "terrain", "both"])
def landscape(request, tmp_path):
    """People among small, tall buildings; and the lowest and highest that they reach at any positions."""
    rng = np.random.default_rng(0)
    corners, sides_m = rng.uniform(-30, 30, (25, 2)), rng.uniform(0.5, 5, 25)
    has_roofs, has_terrain = request.param != "terrain", request.param != "roofs"
    level_m = 100 if has_terrain else 0
    high_m = rng.uniform(5, 30, 25)
    floor_m, ceiling_m = np.where(rng.random((2, 25)) < 0.5, level_m + rng.uniform(-60, 50, (2, 25)), np.nan)

    def reach_m(east_m, north_m):
        under_m = ground_m(east_m, north_m) if has_terrain else 0 * east_m
        lowest_m, highest_m = under_m, under_m + 2
        for each, (west_m, south_m) in enumerate(corners if has_roofs else []):
            inside = shapely.contains_xy(shapely.box(0, 0, *[sides_m[each]] * 2), east_m - west_m, north_m - south_m)
            lowest_m = np.where(inside, np.fmin(lowest_m, floor_m[each]), lowest_m)
            top_m = np.fmax(under_m + high_m[each], ceiling_m[each])
            highest_m = np.where(inside, np.maximum(highest_m, top_m), highest_m)
        return lowest_m, highest_m

    footprints = [shapely.geometry.shape(box(*xy, side)["geometry"]) for xy, side in zip(corners, sides_m, strict=True)]
    roofs = Roofs(np.array(footprints), Stances(0 * high_m, high_m, floor_m, ceiling_m)) if has_roofs else None
    terrain = read_terrain(raster(tmp_path, ground_m), None, *PARIS, 1) if has_terrain else None
    return People((0, 2), terrain, roofs), reach_m


def seeded_cells():
    """Their centres and radii, and the east and north of many points in each."""
    rng = np.random.default_rng(1)
    centres, radii_m = rng.uniform(-30, 30, (CELL_COUNT, 2)), rng.uniform(0.1, 6, CELL_COUNT)
    offsets = np.sqrt(rng.random((CELL_COUNT, 200))) * np.exp(2j * np.pi * rng.random((CELL_COUNT, 200)))
    points = (centres @ [1, 1j])[:, None] + 0.999 * radii_m[:, None] * offsets
    return centres, radii_m, points.real, points.imag


PIXEL_ERROR_M = 0.01
"""Between the ground as a function, and as the model's pixels interpolate it."""


def test_a_cell_holds_the_heights_of_people_all_over_it(landscape):
    people, reach_m = landscape
    centres, radii_m, *points = seeded_cells()
    frames = Frames.at(to_earth(*np.tile(PARIS, (CELL_COUNT, 1)).T))
    cells = people.standing_in(Cells.one_each(centres, radii_m), frames)
    lowest_m, highest_m = reach_m(*points)
    assert (cells.low_m[:, 0] <= lowest_m + PIXEL_ERROR_M).all()
    assert (cells.high_m[:, 0] >= highest_m - PIXEL_ERROR_M).all()
    assert np.median(cells.high_m.ravel() - highest_m.max(axis=1)) < 2


def test_a_band_holds_the_heights_of_people_and_says_how_uneven_they_are(landscape):
    people, reach_m = landscape
    centres, radii_m, *points = seeded_cells()
    bands = people.within(Discs(to_earth(*np.transpose([at(*each) for each in centres])), radii_m))
    lowest_m, highest_m = reach_m(*points)
    for short_m in (lowest_m - bands.low_m[:, None], bands.high_m[:, None] - highest_m):
        assert (short_m >= -PIXEL_ERROR_M).all()
        assert (short_m <= bands.rise_m[:, None] + PIXEL_ERROR_M).all()


def test_a_wire_follows_a_dip_between_the_points_where_it_is_cut(check, tmp_path):
    terrain = raster(tmp_path, lambda east, north: 100 - 5 * ((east > 0) & (east < 0.5)), pixel_m=0.1, half_m=10)
    wire = line([(-3.9, 0), (3.9, 0)], **reaching(4), height_m=12)
    assert check([wire], point(0.25, 0, height_m=2), terrain=terrain).share_of_limit >= 4 / 10


@pytest.mark.parametrize(("rise_m", "gap_m"), [(-5, 3), (5, 8)])
def test_a_wire_may_be_taut_over_a_valley_and_follow_a_ridge(check, tmp_path, rise_m, gap_m):
    """The place is a balcony over the middle of the wire, and 20 m above the ground there."""
    terrain = raster(tmp_path, lambda east, north: 100 + rise_m * (np.abs(east) < 9))
    wire = line([(-40, 0), (40, 0)], **reaching(2), height_m=12)
    row = check([wire], point(base_height_m=20, height_m=22), terrain=terrain)
    assert row.share_of_limit == pytest.approx(2 / gap_m, rel=0.005)


@pytest.mark.parametrize(("stated_m", "place_m", "gap_m"), [(104, (18, 20), 4), (96, (0, 2), 4)])
def test_an_antenna_stands_on_its_stated_ground_and_on_the_model(check, tmp_path, stated_m, place_m, gap_m):
    antenna = point(**reaching(2), height_m=10, ground_elevation_m=stated_m)
    place = point(base_height_m=place_m[0], height_m=place_m[1])
    row = check([antenna], place, terrain=raster(tmp_path, lambda east, north: 100))
    assert row.share_of_limit == pytest.approx(2 / gap_m, rel=0.002)


@pytest.mark.parametrize(("stated_m", "antenna_m", "gap_m"), [(104, 20, 4), (96, 2, 2), (96, 20, 8)])
def test_a_place_stands_on_its_stated_ground_and_on_the_model(check, tmp_path, stated_m, antenna_m, gap_m):
    place = point(base_height_m=8, height_m=12, ground_elevation_m=stated_m)
    row = check([point(**reaching(1), height_m=antenna_m)], place, terrain=raster(tmp_path, lambda east, north: 100))
    assert row.share_of_limit == pytest.approx(1 / gap_m, rel=0.002)


@pytest.mark.parametrize("most_patches", [4, peaks.MOST_PATCHES])
def test_the_greatest_field_is_a_bound_even_if_the_search_is_cut_short(check, monkeypatch, most_patches):
    monkeypatch.setattr(peaks, "MOST_PATCHES", most_patches)
    for place in (line([(-70, 3), (200, 3)]), box(-13, 3, 100)):
        assert check([point(**reaching(3.001))], place).inside


@pytest.mark.parametrize("finest_m", [nearest._FINEST_M, 1, 3])
@pytest.mark.parametrize("east_m", [12, 17.3, 31])
def test_a_clearance_is_a_bound_however_coarse_the_search(check, monkeypatch, finest_m, east_m):
    monkeypatch.setattr(nearest, "_FINEST_M", finest_m)
    row = check([point(**reaching(10), height_m=8)], point(east_m, 0.7, height_m=2))
    to_zone_at_its_height_m = np.hypot(east_m, 0.7) - 8
    assert row.clearance_direction != "horizontal" or row.clearance_m <= to_zone_at_its_height_m
    assert to_zone_at_its_height_m - 3 * finest_m - 2 <= row.clearance_m <= to_zone_at_its_height_m


def test_a_clearance_allows_for_the_zones_that_were_not_searched(tmp_path, monkeypatch):
    """The nearest zone on the map is 53 m away, high in the air. The next one is 40 m away."""
    monkeypatch.setattr(clearances, "MOST_SEARCHED_PARTS", 1)
    sites = save(tmp_path, point(60, **reaching(30), height_m=60), point(-42, **reaching(2), height_m=2))
    row = rnimap.check_places(sites, save(tmp_path, point(height_m=2), name="places.geojson"), levels="public").iloc[0]
    assert row.clearance_m <= 40
