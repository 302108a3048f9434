"""Clusters under the field of others, and the rings that draw the compact ones."""

import numpy as np
import shapely
from build import at, line, point, reaching
from flat_scenes import FRAME, scene_and_people, terms_in_blocks
from oracle import assert_never_too_small, covered

from rnimap.field.sums import Sums
from rnimap.zones.contour.quadtree import Squares
from rnimap.zones.shortcuts.rays import RayFans

# They are just too far away to start in one cluster with anything at Paris, where they add 2 · 0.465² = 0.43.
STRONG_PAIR = [point(east_m, 0, site=f"at {east_m}", height_m=2, **reaching(465)) for east_m in (-1000, 1000)]


def test_a_zone_that_outgrows_its_square_is_drawn_again(written):
    own = [point(east_m, 0, site="own", height_m=2, **reaching(10)) for east_m in (0, 0.5)]
    assert_never_too_small(written(*own, *STRONG_PAIR, height=2), own + STRONG_PAIR, 25, heights=(0, 2))


def test_a_crowded_cluster_keeps_a_part_that_holds_no_structure(written):
    """Six antennas stand in a ring, 20 m above the people. With the strong pair, the sum is 1.04 under the ring's
    middle, and 0.96 under each antenna."""
    spots_m = [(14.1 * np.cos(turn), 14.1 * np.sin(turn)) for turn in np.arange(6) * np.pi / 3]
    ring = [point(*spot_m, site="own", height_m=22, **reaching(7.8)) for spot_m in spots_m]
    zones = written(*ring, *STRONG_PAIR, height=2)
    assert covered(zones, np.array([at(0, 0)]))[0]
    assert not covered(zones, np.array([at(*spot_m) for spot_m in spots_m])).any()


def test_clusters_whose_zones_meet_are_merged(compute):
    """Half way between A and B, the stimulation sum is 2 · 10/22.5 + 300/1000 = 1.19."""
    pair = [point(east_m, 0, site=site, **reaching(10, 0.05)) for site, east_m in (("A", -22.5), ("B", 22.5))]
    zones = compute(*pair, point(0, 1000, site="far", **reaching(300, 0.05))).zones
    assert sorted(zones.sites) == ["A, B", "far"]


def test_a_zone_that_comes_down_to_people_only_with_a_distant_antenna_is_drawn(written):
    """At the foot, the antenna overhead gives (10/10.5)² = 0.91, and the distant one 0.4² = 0.16."""
    features = [point(site="own", height_m=12.5, **reaching(10)), point(1000, 0, site="far", **reaching(400))]
    assert covered(written(*features, height=2), np.array([at(0, 0)]))[0]


def test_a_floor_that_comes_down_to_people_is_drawn(written):
    """At 3.6 MHz the floor is 13.26 m. From 8 m above the people, that is 10.57 m on the map."""
    wire = line([(-20, 0), (20, 0)], height_m=10, power_w=0.01, frequency_mhz=3.6)
    zones = written(wire, height=2, near_field_floor=True)
    assert list(covered(zones, np.array([at(0, 10.5), at(0, 10.8)]))) == [True, False]


def test_a_traced_zone_counts_its_background(written):
    """The far antenna adds 0.09, so evenly that it gets no term."""
    own = [point(east_m, 0, site="own", height_m=2, **reaching(10)) for east_m in (0, 5)]
    far = point(0, 200e3, site="far", height_m=2, **reaching(60e3))
    assert_never_too_small(written(*own, far, height=2), [*own, far], 20, heights=(0, 2))


def test_a_thin_zone_along_a_wire_counts_the_distant_antennas(written):
    features = [line([(-900, 0), (900, 0)], site="wire", **reaching(1)), point(0, 90e3, site="far", **reaching(40e3))]
    features.append(point(0, 1, site="wire", **reaching(1)))  # With a second shape, the cluster is no plain buffer.
    raised_m = 1 / np.sqrt(1 - (40 / 90) ** 2)
    assert covered(written(*features), np.array([at(east_m, raised_m) for east_m in range(-800, 801, 100)])).all()


def ring_round(folder, antennas):
    """The ring round antennas given as x, y and safety distance, or None if it fails its checks."""
    features = [point(x, y, site=f"S{n}", **reaching(distance_m)) for n, (x, y, distance_m) in enumerate(antennas)]
    scene, _ = scene_and_people(folder, features)
    x, y, distance_m = np.transpose(antennas)
    core_m = np.hypot(x, y).max(keepdims=True)
    square = Squares(FRAME, np.zeros((1, 2)), core_m + np.linalg.norm(distance_m), Sums.zeros(1))
    (corners,), (is_usable,) = RayFans(scene, terms_in_blocks(scene, 1), square, Sums.zeros(1)).outlines(core_m)
    return shapely.Polygon(np.column_stack([corners.real, corners.imag])) if is_usable else None


def greatest_sum_on(ring, antennas):
    x, y = shapely.get_coordinates(shapely.segmentize(ring, ring.length / 2000)).T
    return sum(distance_m**2 / ((x - east) ** 2 + (y - north) ** 2) for east, north, distance_m in antennas).max()


def test_the_edges_of_a_ring_are_clear(tmp_path):
    antennas = [(0, 0, 100), (1, 0, 10)]
    assert greatest_sum_on(ring_round(tmp_path, antennas), antennas) < 1


def test_a_ring_that_the_search_left_inside_the_zone_is_refused(tmp_path, monkeypatch):
    """The search is made to miss by 1 %. It takes a fixed number of steps, so nothing else would notice."""
    monkeypatch.setattr("rnimap.zones.shortcuts.rays._AIM", 1.01)
    assert ring_round(tmp_path, [(0, 0, 100), (1, 0, 10)]) is None


def test_a_ring_that_leaves_out_a_structure_is_refused(tmp_path):
    assert ring_round(tmp_path, [(0, 0, 10), (12, 0.67, 0.02)]) is None
