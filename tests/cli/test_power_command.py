"""rnimap power, as it prints."""

import json

from build import AWKWARD_NAMES, at, point, run, save

YAGI = point(site="home", antenna="Yagi", power_w=100, gain_dbi=10, frequency_mhz="2m; 1296", height_m=4)
GATE = "{1},{0},2".format(*at(6, 0))


def test_json_has_a_row_for_each_band_and_duty(tmp_path):
    places = save(tmp_path, point(10, 0, name="gate"), name="places.geojson")
    rows = json.loads(run("power", save(tmp_path, YAGI), "--places", places, "--json").stdout)
    assert [(row["site"], row["antenna"], row["band"], row["duty"], row["place"]) for row in rows] == [
        ("home", "Yagi", band, duty, "gate") for band in ("2m", "1296") for duty in (1, 0.5, 0.4)
    ]


def test_the_table_names_bands_and_modes_in_either_language(tmp_path):
    """(28 V/m)² × (6² + 2²) m² / (60 × 10) is 52.27 W, and the formula's 8.75 m clears a head from 8.4 m up."""
    english, french = (run("power", save(tmp_path, YAGI), "--at", GATE, "--lang", code).stdout for code in ("en", "fr"))
    assert "Band FM, AM, digital SSB CW Limited by" in " ".join(english.split())
    assert "2 m 52.1 W 104 W 130 W" in " ".join(english.split())
    assert "raising the whole antenna by 4.4 m" in english
    assert "BLU" in french
    assert "52,1 W" in french


def test_a_figure_that_needs_the_others_silent_is_starred(tmp_path):
    other = point(site="home", antenna="other", eirp_w=5000, frequency_mhz=100)
    printed = run("power", save(tmp_path, YAGI, other), "--at", GATE).stdout
    assert "52.1 W*" in printed
    assert "* Only while the site's other antennas are silent" in printed
    assert "W EIRP" in printed


def test_one_site_is_listed_and_the_others_still_count(tmp_path):
    """The neighbour gives half the square of the limit."""
    neighbour = point(6, 10, site="next door", eirp_w=(28 * 10) ** 2 / 120, frequency_mhz=100)
    rows = json.loads(run("power", save(tmp_path, YAGI, neighbour), "--at", GATE, "--site", "home", "--json").stdout)
    assert {row["site"] for row in rows} == {"home"}
    assert 0.98 < rows[0]["most_power_w"] / (52.27 / 2) < 1


def test_names_stay_text(tmp_path):
    places = save(tmp_path, point(10, 0, name=AWKWARD_NAMES[3]), name="places.geojson")
    assert AWKWARD_NAMES[3] in run("power", save(tmp_path, YAGI), "--places", places).stdout


def test_it_asks_for_a_place(tmp_path):
    assert "--places FILE or --at" in run("power", save(tmp_path, YAGI), status=2).output
