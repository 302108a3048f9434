"""What stacked bays, active panels and columns gain from a pattern, and files whose angles run one known way."""

import numpy as np
import pytest
import shapely
import standing_references as standing
from build import GEOD, PARIS, point, save, shared
from oracle import covered
from references import PhasedArray

import rnimap

BAYS = {"power_w": 1000, "gain_dbi": 12, "frequency_mhz": 200, "azimuth_deg": 0, "height_m": 400, "tilt_deg": 0}
BAYS |= {"beamwidth_deg": 360, "vertical_beamwidth_deg": 6}
ACTIVE = {"power_w": 100, "gain_dbi": 24, "frequency_mhz": 3650, "azimuth_deg": 0, "height_m": 400}
ACTIVE |= {"beamwidth_deg": 20, "vertical_beamwidth_deg": 6, "electrical_tilt_deg": 3, "antenna_kind": "panel"}


@pytest.fixture
def loss_db(tmp_path):
    """What the pattern takes off the formula in one direction, far from an antenna that is 400 m up."""

    def loss_db(antenna, azimuth_deg, depression_deg):
        azimuth, depression = np.radians([azimuth_deg, depression_deg])
        range_m, height_m = 390 * np.cos(depression), 400 - 390 * np.sin(depression)
        spot = point(range_m * np.sin(azimuth), range_m * np.cos(azimuth), base_height_m=height_m, height_m=height_m)
        files = save(tmp_path, point(**antenna)), save(tmp_path, spot, name="place.geojson")
        plain, aimed = (rnimap.check_places(*files, levels="public", directional=each) for each in (False, True))
        return round(20 * np.log10(plain.field_v_m[0] / aimed.field_v_m[0]), 1)

    return loss_db


def msi(folder, horizontal=lambda angle: 0, vertical=lambda angle: 0):
    cuts = {"HORIZONTAL": horizontal, "VERTICAL": vertical}
    rows = [f"{name} 360\n" + "".join(f"{a} {cut(a)}\n" for a in range(360)) for name, cut in cuts.items()]
    (folder / "beam.msi").write_text("".join(rows))
    return {"pattern": "beam.msi"}


def test_bays_lose_10_db_at_most_and_nothing_steeply_down(loss_db):
    assert [loss_db(BAYS, 90, each) for each in (0, 15, 31, 89)] == [0, 10, 0, 0]


def test_long_yagis_may_be_stacked_so_wide_that_their_lobes_are_flatter(loss_db):
    assert loss_db(BAYS | {"beamwidth_deg": 30, "gain_dbi": 21}, 0, 16) == 0


def test_the_lobe_of_a_stack_spills_behind_it_only_where_it_is_steep(loss_db):
    yagis = BAYS | {"beamwidth_deg": 60, "gain_dbi": 22}  # ten times as wide as tall, so each bay has 12 dBi
    assert [loss_db(yagis, 180, each) for each in (0, 60, 80)] == pytest.approx([12, 6, 0], abs=0.1)


@pytest.mark.parametrize("known", [{"antenna_kind": "panel"}, {"gain_dbi": 33}, {"vertical_beamwidth_deg": 61}])
def test_panels_dishes_and_single_bays_keep_their_credit(loss_db, known):
    assert loss_db(BAYS | known, 90, 70) >= 12


def test_a_pattern_file_keeps_its_credit(loss_db, tmp_path):
    assert loss_db(BAYS | msi(tmp_path, vertical=lambda angle: 0 if angle < 5 else 13), 90, 70) == 13


def test_an_active_panel_steers_both_ways_and_says_so(loss_db, compute):
    assert [loss_db(ACTIVE, *each) for each in ((60, 15), (-60, -5), (0, 25), (180, 0))] == [0, 0, 5, 15]
    notes = " ".join(compute(point(**ACTIVE), directional=True).notes)
    assert ("active panel" in notes, "taken as fixed" in notes) == (True, False)
    assert "active panel" not in " ".join(compute(point(**ACTIVE)).notes)


def test_each_stated_range_replaces_its_own_assumption(loss_db, compute):
    assert [loss_db(ACTIVE | {"steering_deg": 10}, *each) for each in ((60, 3), (0, 15))] == [15, 0]
    assert [loss_db(ACTIVE | {"electrical_tilt_deg": "2-4"}, *each) for each in ((60, 3), (0, 15))] == [0, 12]
    stated = point(**ACTIVE | {"steering_deg": 10, "electrical_tilt_deg": "2-4"})
    assert "active panel" not in " ".join(compute(stated, directional=True).notes)


@pytest.mark.parametrize(
    ("change", "steers"),
    [
        ({"gain_dbi": 21, "antenna_kind": None}, True),
        ({"power_w": None, "gain_dbi": None, "eirp_w": 20_000}, True),
        ({"gain_dbi": 18}, False),
        ({"frequency_mhz": 2600}, False),
        ({"antenna_kind": "dish"}, False),
    ],
)
def test_band_and_gain_tell_an_active_panel(loss_db, change, steers):
    assert loss_db(ACTIVE | change, 55, 3) == (0 if steers else 15)


@pytest.mark.parametrize(("frequency_mhz", "rows", "height_m"), [(750, 7, 4.4), (900, 9, 4.5)])
def test_a_column_overhead_fences_little_more_than_its_foot(compute, frequency_mhz, rows, height_m):
    array = PhasedArray(rows, 240 / frequency_mhz, frequency_mhz, electrical_tilt_deg=3, power_w=120)
    reference = standing.panel(array, height_m, "concrete")
    assert reference.fields_v_m.max() < 1.375 * np.sqrt(frequency_mhz)
    assert compute(*reference.features, directional=True, height=2).zones.area_m2.sum() < 40


@pytest.mark.parametrize("combine", ["sum", "union"])
@pytest.mark.parametrize(("angles", "side"), [("clockwise", 1), ("counterclockwise", -1)])
def test_a_stated_direction_keeps_one_side_of_the_file(written, tmp_path, angles, side, combine):
    beams = msi(tmp_path, horizontal=lambda angle: 0 if 20 <= angle <= 60 or 170 <= angle <= 200 else 14)
    antenna = point(eirp_w=(40 * 61) ** 2 / 60, frequency_mhz=20_000, azimuth_deg=100, pattern_angles=angles, **beams)
    zones = written(antenna, directional=True, combine=combine)
    probes = [(40, 39.9), (-40, 7.9), (195, 39.9), (-40, 8.4), (165, 8.4)]
    spots = np.array([GEOD.fwd(*PARIS, 100 + side * angle, range_m)[:2] for angle, range_m in probes])
    assert list(covered(zones, spots)) == [True, True, True, False, False]


def test_a_stated_direction_halves_the_zone_of_a_published_split_sector(compute):
    path = str(shared("samples/patterns/huawei_AMB4520R8v06_05T.msi"))
    antenna = {"power_w": 400, "frequency_mhz": 1800, "azimuth_deg": 0, "pattern": path}
    both, one, other = (
        compute(point(**antenna, pattern_angles=each), directional=True).zones.geometry.union_all()
        for each in (None, "clockwise", "counterclockwise")
    )
    assert one.area < 0.62 * both.area
    assert one.union(other).area == pytest.approx(both.area, rel=0.05)


@pytest.mark.parametrize("name", ["bays", "active", "one way"])
def test_the_elements_layer_gives_the_same_zone_again(tmp_path, name):
    one_way = BAYS | msi(tmp_path, horizontal=lambda angle: angle / 20) | {"pattern_angles": "clockwise"}
    antenna = {"bays": BAYS, "active": ACTIVE, "one way": one_way}[name] | {"height_m": 6, "size_m": 1}
    options = {"levels": "public", "height": 2, "directional": True}
    first = rnimap.compute_zones(save(tmp_path, point(**antenna)), **options)
    again = rnimap.compute_zones(first.elements, **options)
    zones = [each.zones.geometry.union_all() for each in (first, again)]
    assert shapely.symmetric_difference(*zones).area < 1e-3 * zones[0].area
