"""Kinds, tilts and steering, as files give them."""

import numpy as np
import pytest
from build import point, save

import rnimap
from rnimap.common.notes import Flag

PANEL = {"power_w": 40, "gain_dbi": 17, "frequency_mhz": 1800, "height_m": 20}


def antennas(source, **options):
    return rnimap.read_sites(source, **options)._inventory.antennas


@pytest.mark.parametrize(
    ("value", "ends"),
    [
        (4, (4, 4)), ("-3", (-3, -3)), ("+3°", (3, 3)), ("2-12", (2, 12)), ("2° – 12°", (2, 12)), ("12-2", (2, 12)),
        ("-2-10", (-2, 10)), ("-10--2", (-10, -2)), ("-4 to +6", (-4, 6)), ("0,5 à 8", (0.5, 8)), ("2..12", (2, 12)),
        ("±5", (-5, 5)), ([2, 12], (2, 12)), ("4/6/2", (2, 6)), ("0-4; 2-10", (0, 10)),
    ],
)  # fmt: skip
def test_tilt_ranges(tmp_path, value, ends):
    read = antennas(save(tmp_path, point(**PANEL, tilt_deg=value, electrical_tilt_deg=value)))
    assert (read.tilt_deg[0], read.tilt_high_deg[0]) == ends
    assert (read.electrical_tilt_deg[0], read.electrical_tilt_high_deg[0]) == ends


@pytest.mark.parametrize("header", ["E-Tilt", "Electrical Downtilt (°)", "tilt électrique", "ELEC_TILT"])
def test_usual_headers(tmp_path, header):
    read = antennas(save(tmp_path, point(**PANEL, **{header: 6, "M-Tilt": 2, "HBW": 65, "V_BEAMWIDTH": 7})))
    assert (read.electrical_tilt_deg, read.tilt_deg, read.beamwidth_deg, read.vertical_beamwidth_deg) == (6, 2, 65, 7)


def test_a_planning_tool_s_column_never_refuses_a_file(tmp_path):
    result = rnimap.compute_zones(
        save(tmp_path, point(**PANEL, **{"E-Tilt": "RET", "tilt": 2, "Downtilt": 8, "Antenna Height": 12}))
    )
    assert result.elements.loc[0, ["tilt_deg", "base_height_m", "height_m"]].tolist() == ["2-8", 12, 20]
    assert result.antennas["E-Tilt"][0] == "RET"
    assert any("'RET' in E-Tilt" in note for note in result.notes)
    with pytest.raises(rnimap.InputError, match="electrical_tilt_deg"):
        antennas(save(tmp_path, point(**PANEL, electrical_tilt_deg="2-120")))


def test_kinds_are_normalised_and_labels_kept(tmp_path):
    given = ["Panneau", "Antenne parabolique", "magnetic loop", "Yagi 5 el."]
    path = save(tmp_path, *(point(100 * n, **PANEL, antenna_kind=kind) for n, kind in enumerate(given)))
    assert list(antennas(path).antenna_kind) == ["panel", "dish", "small", "Yagi 5 el."]
    assert list(rnimap.compute_zones(path).antennas["antenna_kind"]) == given


def test_round_trip_and_defaults(tmp_path):
    path = save(tmp_path, point(**PANEL, tilt_deg=3, electrical_tilt_deg="-6 to -1.125"), point(90, power_w=1))
    sites = rnimap.read_sites(
        path, defaults={"electrical_tilt_deg": "2-12", "steering": "±60", "antenna_kind": "panel"}
    )
    elements = rnimap.compute_zones(sites).elements
    assert elements["tilt_deg"].dtype == float
    again = antennas(elements)
    assert np.array_equal([again.electrical_tilt_deg, again.electrical_tilt_high_deg], [[-6, 2], [-1.125, 12]])
    assert (list(again.steering_deg), list(again.antenna_kind)) == ([60, 60], ["panel", "panel"])
    assert list(again.flags & Flag.GAIN_ASSUMED > 0) == [False, True]
