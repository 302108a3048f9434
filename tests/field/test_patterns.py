"""Directional zones, from beamwidths and from MSI files."""

import build
import numpy as np
import pytest
import shapely
from build import GEOD, PARIS, at, line, point, polygon, shared
from oracle import assert_plain_buffer, assert_true_zone, covered

import rnimap

PANEL = {"azimuth_deg": 90, "beamwidth_deg": 65, "vertical_beamwidth_deg": 8}


def reaching(distance_m):
    """At 1.5 cm the aperture is next to a point, so the far-field pattern holds. The limit there is 61 V/m."""
    return {"eirp_w": (distance_m * 61) ** 2 / 60, "frequency_mhz": 20_000, "gain_dbi": 35}


def reaches(zones, azimuth_deg, distance_m):
    """True if the zone's edge on this azimuth is at this distance, or at most 3 % + 5 cm beyond."""
    points = np.array([GEOD.fwd(*PARIS, azimuth_deg, each)[:2] for each in (distance_m, 1.031 * distance_m + 0.05)])
    return list(covered(list(zones), points)) == [True, False]


@pytest.mark.parametrize("combine", ["sum", "union"])
@pytest.mark.parametrize("cap_db", [15, 25])
def test_lobe_has_its_closed_form(written, cap_db, combine):
    zones = written(point(**reaching(40), **PANEL), directional=True, pattern_cap_db=cap_db, combine=combine)
    for off_axis_deg, loss_db in ((0, 0), (32.5, 3), (-65, 12), (180, cap_db)):
        assert reaches(zones, 90 + off_axis_deg, 40 * 10 ** (-loss_db / 20))


@pytest.mark.parametrize("combine", ["sum", "union"])
def test_narrow_beam_is_not_missed(written, combine):
    dish = point(**reaching(300), azimuth_deg=17.3, beamwidth_deg=0.8)
    zones = written(dish, directional=True, combine=combine)
    assert reaches(zones, 17.3, 300)
    assert_true_zone(zones, [dish], 300, directional=True)


@pytest.mark.parametrize("combine", ["sum", "union"])
@pytest.mark.parametrize("seed", range(8))
def test_random_sectors(written, seed, combine):
    rng = np.random.default_rng(seed)
    origin, heights = [PARIS, (40, 89.999)][seed == 1], [None, None, (0, 2), (14, 16)][seed % 4]
    features = [
        point(
            *rng.normal(0, 3, 2), origin, **build.reaching(rng.uniform(15, 70), 390), gain_dbi=rng.uniform(10, 18),
            height_m=rng.uniform(5, 18),
            azimuth_deg=rng.uniform(0, 360), beamwidth_deg=rng.uniform(30, 90),
            vertical_beamwidth_deg=rng.uniform(7, 30), tilt_deg=rng.uniform(-2, 10),
            size_m=rng.uniform(0.5, 2.5), electrical_tilt_deg=rng.uniform(0, 6), steering_deg=30 * (seed % 2),
            antenna_kind=["stack", "panel"][seed // 4],
        )
        for _ in range(rng.integers(1, 4))
    ]  # fmt: skip
    zones = written(*features, directional=True, height=heights, combine=combine)
    assert_true_zone(zones, features, 90, most=500, heights=heights, directional=True, union=combine == "union")


@pytest.mark.parametrize("heights", [None, (0, 2)])
def test_each_of_several_like_sectors_has_its_own_zone(compute, heights):
    sectors = [point(n, 0, **reaching(30), **PANEL | {"azimuth_deg": 120 * n}, height_m=3) for n in range(3)]
    zones = compute(*sectors, directional=True, height=heights).antenna_zones.geometry
    for sector, zone in zip(sectors, zones, strict=True):
        assert_true_zone([zone], [sector], 40, most=300, heights=heights, directional=True)


def test_pattern_applies_from_every_point_of_a_wire(written):
    boom = line([(0, 0), (3, 1)], **reaching(12), azimuth_deg=0, beamwidth_deg=60)
    zones = written(boom, directional=True)
    assert_true_zone(zones, [boom], 15, most=300, directional=True)
    assert not covered(zones, np.array([at(0, -5)]))[0]


def test_pattern_on_a_sloping_wire_with_heights(written):
    beam = {"azimuth_deg": 40, "beamwidth_deg": 70, "vertical_beamwidth_deg": 30, "tilt_deg": 8}
    stay = line([(0, 0), (2, 1)], **reaching(9), **beam, height_m=[5, 2.5])
    zones = written(stay, directional=True, height=2)
    assert_true_zone(zones, [stay], 10, most=150, heights=(0, 2), directional=True)


def test_plan_footprint_has_no_stray_crumbs():
    zones = rnimap.compute_zones(shared("samples/registers/ised_yukon.csv"), levels="public", directional=True).zones
    assert zones.sites.is_unique


def test_tilt_brings_the_beam_to_the_ground_within_the_plan_footprint(written):
    panel = {**reaching(120), **PANEL, "height_m": 30}
    assert written(point(**panel), directional=True, height=2) == []
    tilted = point(**panel, tilt_deg=20)
    on_ground, plan = written(tilted, directional=True, height=2), written(tilted, directional=True)
    assert covered(on_ground, np.array([GEOD.fwd(*PARIS, 90, 28 / np.tan(np.radians(20)))[:2]]))[0]
    assert shapely.union_all(plan).covers(shapely.union_all(on_ground))


@pytest.mark.parametrize(
    ("properties", "words"),
    [
        ({"beamwidth_deg": 65}, "No azimuth"),
        ({"azimuth_deg": 0}, "No beamwidth"),
        ({"azimuth_deg": 0, "beamwidth_deg": 1, "gain_dbi": 0}, "implausible"),
        (
            {"azimuth_deg": 0, "beamwidth_deg": 65, "frequency_mhz": None, "eirp_w": 275.1**2 / 60},
            "without a frequency",
        ),
    ],
)
def test_doubtful_pattern_is_omnidirectional_with_a_note(compute, properties, words):
    antenna = point(**reaching(10) | properties)
    result = compute(antenna, directional=True)
    assert words in result.antennas.notes[0]
    assert_plain_buffer(list(result.zones.geometry), [antenna], 10)


def test_patterns_need_the_option_and_a_real_beam(written):
    assert reaches(written(point(**reaching(10), **PANEL)), 270, 10)
    assert reaches(written(point(**reaching(10), azimuth_deg=90, beamwidth_deg=360), directional=True), 270, 10)


def test_passive_roof_does_not_cancel_the_pattern(written):
    roof = polygon([(0, 0), (5, 0), (5, 5)], site="S", radiating=False)
    assert reaches(written(point(site="S", **reaching(40), **PANEL), roof, directional=True), 270, 40 * 10**-0.75)


def msi(folder, gain="10", horizontal=lambda angle: 0, vertical=lambda angle: 0):
    cuts = [
        f"{name} 360\n" + "".join(f"{a}\t{cut(a)}\n" for a in range(360))
        for name, cut in (("HORIZONTAL", horizontal), ("VERTICAL", vertical))
    ]
    (folder / "panel.msi").write_text(f"\nNAME test\nGAIN {gain}\nTILT ELECTRICAL\n" + "".join(cuts))
    return {"pattern": "panel.msi", "azimuth_deg": 0}


@pytest.mark.parametrize(("gain", "dbi"), [("10", 12.15), ("10 dBd", 12.15), ("10,5 dBi", 10.5)])
def test_gain_comes_from_the_file_when_the_antenna_gives_none(compute, tmp_path, gain, dbi):
    antenna = {"power_w": 10, "frequency_mhz": 100} | msi(tmp_path, gain)
    assert compute(point(**antenna)).antennas.gain_dbi[0] == pytest.approx(dbi)
    assert compute(point(**antenna, gain_dbi=20)).antennas.gain_dbi[0] == pytest.approx(20)


def test_file_counts_both_ways_round_and_from_its_own_peak(written, tmp_path):
    aimed = msi(tmp_path, horizontal=lambda angle: 2 if 20 <= angle <= 40 else 8)
    zones = written(point(**reaching(40), **aimed), directional=True)
    assert all([reaches(zones, 30, 40), reaches(zones, -30, 40), reaches(zones, 0, 40 * 10**-0.3)])


def test_vertical_angles_of_a_file_grow_downward(compute, tmp_path):
    aimed = msi(tmp_path, vertical=lambda angle: 0 if 25 <= angle <= 35 else 30)
    result = compute(point(**reaching(60), **aimed, height_m=40), directional=True, height=(10, 10))
    assert reaches(result.zones.geometry, 0, 60 * np.cos(np.radians(30)))
    assert result.antennas.lowest_height_m[0] == pytest.approx(40 - 60 * np.sin(np.radians(35)), abs=0.15)


def test_damaged_file_is_refused(compute, tmp_path):
    aimed = msi(tmp_path)
    (tmp_path / "panel.msi").write_text("\n".join((tmp_path / "panel.msi").read_text().splitlines()[:-40]))
    with pytest.raises(rnimap.InputError, match="VERTICAL cut is missing or cut short"):
        compute(point(**reaching(10), **aimed))


@pytest.mark.parametrize(
    ("name", "dbi"),
    [
        ("amphenol_B800A065-18-4E.pln", 15.75),
        ("anonymous_2450.msi", 9.84),
        ("galtronics_LTE-L_1960MHz_P1.txt", 3.43),
        ("huawei_AMB4520R8v06_05T.msi", 19.1),
        ("kathrein_80010465_0791_x_co.msi", 5.25),
    ],
)
def test_published_files_reach_their_full_gain(compute, name, dbi):
    path = shared(f"samples/patterns/{name}")
    zones = compute(point(power_w=100, frequency_mhz=390, azimuth_deg=0, pattern=str(path)), directional=True).zones
    corners = shapely.get_coordinates(zones.geometry)
    farthest_m = GEOD.inv(*np.broadcast_to(PARIS, corners.shape).T, *corners.T)[2].max()
    assert 1 <= farthest_m / (np.sqrt(6000 * 10 ** (dbi / 10)) / 28) <= 1.03
