"""The report as a record to keep, and the places on its drawings."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import datetime
import html
import itertools
import math
import random
import re

import pytest
from browser import browser, visit  # noqa: F401
from build import AWKWARD_NAMES, line, point, polygon, reaching, save

import rnimap

WIRE = line(
    [(0, 0), (20, 0)], site="home", antenna="wire", power_w=100, gain_dbi=2.15, frequency_mhz="40m; 10m",
    height_m="4; 9", duty="SSB; CW", transmitter="rig", callsign="F4XYZ",
)  # fmt: skip
YAGI = point(
    0, 5, site="home", antenna="Yagi", power_w=50, gain_dbi=12.15, frequency_mhz="2m; 70cm", height_m=11,
    transmitter="rig", feeder="LMR-400", feeder_m=30.48,
)  # fmt: skip


@pytest.fixture
def report(tmp_path):
    def report(*antennas, places=(), lang="en", **options):
        options["places"] = save(tmp_path, *places, name="places.geojson") if places else None
        result = rnimap.compute_zones(save(tmp_path, *antennas), levels="public", **options)
        result.write(tmp_path / "out", "report", lang=lang)
        return (tmp_path / "out/report.html").read_text("utf-8")

    return report


def text_of(markup):
    return re.sub(r"\s+", " ", html.unescape(re.sub("<[^>]*>", " ", markup)))


def figures(markup):
    return re.findall("(?s)<figure>.*?</figure>", markup)


def test_the_record_holds_what_an_inspector_asks_for(report):
    text = text_of(report(WIRE, YAGI))
    assert f"Callsign F4XYZ Calculated on {datetime.datetime.now().astimezone().date()} · latitude 48.85" in text
    assert "wire Radiator: 4 m → 9 m 40 m, 10 m SSB, CW 100 W" in text
    assert "Yagi Radiator: 11 m 2 m, 70 cm All 50 W" in text


def test_the_greatest_erp_is_the_peak_after_each_bands_own_cable_loss(report):
    found = re.search(r"Greatest ERP (\d+) W (\d+) W (\d+) W not used", text_of(report(WIRE, YAGI)))
    assert 100 <= int(found[1]) <= 101
    for erp_w, lowest_mhz in zip(map(int, found.groups()[1:]), (144, 420), strict=True):
        by_the_maker_w = 500 * 10 ** (-(0.12229 * math.sqrt(lowest_mhz) + 0.00026 * lowest_mhz) / 10)
        assert by_the_maker_w <= erp_w <= 1.03 * by_the_maker_w


def test_a_callsign_stays_text_under_its_french_name_too(report):
    markup = report(point(power_w=10, frequency_mhz=145, Indicatif=AWKWARD_NAMES[2]), lang="fr")
    assert f"Indicatif {AWKWARD_NAMES[2]}" in text_of(markup)
    assert "<img" not in markup


def test_a_broadcaster_gets_a_date_and_no_amateurs_record(report):
    text = text_of(report(point(**reaching(5))))
    assert "Calculated on" in text
    assert "Callsign" not in text


def test_the_report_gives_the_most_power(report):
    """P = (28 V/m × 10 m)² / 60 is 1306.7 W for an isotropic antenna."""
    text = text_of(report(point(power_w=5, gain_dbi=0, frequency_mhz="2m"), places=[point(10, 0, name="gate")]))
    assert "2 m 1300 W 2600 W 3250 W gate" in text


def test_the_plan_is_widened_to_the_neighbours_and_says_where_the_rest_lie(report):
    places = [point(0, 30, name="gate", height_m=2), point(-300, 0, name="school", height_m=6)]
    plan, side = map(text_of, figures(report(point(**reaching(2), height_m=8), places=places))[-2:])
    assert "✓ gate" in plan.partition("Off the plan")[0]
    assert re.search(r"Off the plan: ✓ school \((299|300) m, west\)", plan)
    assert "✓ gate (behind)" in side


def test_the_side_view_draws_a_place_at_its_heights(report):
    balcony = polygon([(6, -1), (10, -1), (10, 1), (6, 1)], name="balcony", base_height_m=3, height_m=5)
    side = figures(report(point(**reaching(2), height_m=8), places=[balcony]))[-1]
    metres_per_mm = float(re.search(r"scale 1:([\d.]+)", side)[1]) / 1000

    def y_mm(pattern):
        return [float(y) for y in re.findall(r",([\d.]+)", re.search(pattern, side)[1])]

    ground_mm = min(y_mm(r'class="ground" d="([^"]+)"'))
    heights_m = [(ground_mm - y) * metres_per_mm for y in y_mm(r'd="([^"]+)" fill-rule="evenodd" stroke="#1b7f3b"')]
    assert (min(heights_m), max(heights_m)) == pytest.approx((3, 5), abs=0.02)


def test_no_label_covers_another_and_each_has_its_plate(report, visit, tmp_path):
    chance = random.Random(3)
    names = ["WWW MMM", "École maternelle", "東京の学校", *(f"Window {number}" for number in range(15))]
    places = [point(chance.uniform(2, 6), chance.uniform(-2, 2), name=name, height_m=7) for name in names]
    panels = [point(site="a", azimuth_deg=15 * step, height_m=8, **reaching(1.5)) for step in range(7)]
    report(*panels, places=places)
    drawings = visit(tmp_path / "out/report.html").evaluate(
        """[...document.querySelectorAll(".site .drawing")].map(drawing =>
            [...drawing.querySelectorAll(".plate")].map(plate => {
                const box = plate.getBBox(), text = plate.nextElementSibling;
                return [box.x, box.y, box.x + box.width, box.y + box.height, text.getBBox().width, text.textContent];
            }))"""
    )
    assert len(drawings) == 2
    for labels in drawings:
        assert all(any(name in text for *_, text in labels) for name in names)
        assert all(width <= right - left for left, _, right, _, width, _ in labels)
        for one, other in itertools.combinations(labels, 2):
            assert min(one[2] - other[0], other[2] - one[0], one[3] - other[1], other[3] - one[1]) < 0.02
