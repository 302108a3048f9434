"""The notice for a roof's door."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import html
import math
import re

import numpy as np
import pytest
from browser import browser, visit  # noqa: F401
from build import AWKWARD_NAMES, point, polygon, reaching, save

import rnimap

PUBLIC, WORKERS, ROOF = "#d9480f", "#7a0c2e", "#1d2329"


def roof(corners=((0, 0), (30, 0), (30, 20), (0, 20)), height_m=15, **properties):
    return polygon(list(corners), radiating=False, height_m=height_m, **{"site": "a"} | properties)


@pytest.fixture
def notice(tmp_path):
    def notice(*features, lang="en", skip_invalid=False, **options):
        sites = rnimap.read_sites(save(tmp_path, *features), skip_invalid=skip_invalid)
        rnimap.compute_zones(sites, **options).write(tmp_path / "out", "sign", lang=lang)
        found = re.search(r'(?s)<section class="notice">.*?</section>', (tmp_path / "out/sign.html").read_text("utf-8"))
        return found and html.unescape(found[0])

    return notice


def widths_m(markup, colour):
    """From west to east, of each outline of this colour, at the stated scale."""
    metres_per_mm = float(re.search(r"scale 1:([\d.]+)", markup)[1]) / 1000
    paths = re.findall(rf'<path d="([^"]+)" fill-rule="evenodd" stroke="{colour}"', markup)
    return sorted(np.ptp(np.array(re.findall(r"(-?[\d.]+),", path), dtype=float)) * metres_per_mm for path in paths)


@pytest.mark.parametrize("options", [{}, {"height": 2}, {"height": "40:50"}, {"combine": "union", "height": 1}])
def test_the_plan_shows_both_zones_at_head_height_whatever_the_options(notice, options):
    """Two antennas, 2 m over a head. The workers' limit at 100 MHz is 61 V/m, and the public's 28 V/m."""
    antennas = [point(15, 10, site="a", height_m=19, **reaching(8 / math.sqrt(2))) for _ in range(2)]
    markup = notice(roof(), *antennas, **options)
    for colour, distance_m in ((PUBLIC, 8), (WORKERS, 8 * 28 / 61)):
        (width_m,) = widths_m(markup, colour)
        assert 0.999 < width_m / (2 * math.sqrt(distance_m**2 - 2**2)) < 1.02
    assert "Keep out of the orange zone" in markup
    assert "Nobody may enter the hatched zone" in markup


@pytest.mark.parametrize(
    ("distance_m", "height_m", "said"),
    [
        (5, 30, ["No part of the roof is over the limit for the public", "over the limit for workers"]),
        (25, 18, ["Do not go onto this roof", "Nobody may enter the hatched zone"]),
        (57, 18, ["Nobody may go onto this roof"]),
    ],
)
def test_the_orders_follow_how_much_of_the_roof_is_in_each_zone(notice, distance_m, height_m, said):
    markup = notice(roof(), point(15, 10, site="a", height_m=height_m, **reaching(distance_m)))
    assert all(each in markup for each in said)


def test_without_the_workers_zone_nobody_is_invited_into_the_publics(notice):
    markup = notice(roof(), point(15, 10, site="a", height_m=18, **reaching(5)), levels="public")
    assert "workers may enter" not in markup
    assert "first have the transmitters switched off" in markup


def test_another_operators_zone_on_the_same_roof_is_shown(notice):
    ours, theirs = (point(x, 10, site=site, height_m=17, **reaching(2)) for x, site in ((4, "a"), (26, "b")))
    assert len(widths_m(notice(roof(), ours, theirs), PUBLIC)) == 2


def test_the_plan_holds_the_main_roof_when_the_antennas_are_on_a_housing(notice):
    housing = roof([(12, 8), (16, 8), (16, 12), (12, 12)], height_m=18)
    markup = notice(roof(), housing, point(14, 10, site="a", height_m=21, **reaching(6)))
    assert widths_m(markup, ROOF) == pytest.approx([30], abs=0.05)


def test_a_roof_from_a_building_file_gets_a_notice_and_a_mast_gets_none(notice, tmp_path):
    antenna = point(15, 10, site="a", height_m=19, **reaching(5))
    block = save(tmp_path, polygon([(0, 0), (30, 0), (30, 20), (0, 20)], height=15), name="buildings.geojson")
    assert "Keep out of the orange zone" in notice(antenna, buildings=block)
    assert notice(antenna) is None


@pytest.mark.parametrize("lang", ["en", "fr"])
def test_the_fullest_notice_fits_its_frame(notice, visit, tmp_path, lang):
    name = AWKWARD_NAMES[2] * 3
    tall = roof([(0, 0), (10, 0), (10, 20), (0, 20)], site=name)
    wire = point(5, 10, site=name, height_m=17.5, power_w=100, frequency_mhz=7)
    notice(tall, wire, point(500, 0, site=name, power_w="?"), lang=lang, skip_invalid=True)
    page = visit(tmp_path / "out/sign.html")
    assert page.evaluate("(each => each.scrollHeight <= each.clientHeight)(document.querySelector('.notice'))")
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(prefer_css_page_size=True))) == 3
