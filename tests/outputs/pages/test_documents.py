"""The report, the sign and their translations."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import html
import re
import shlex

import numpy as np
import pytest
from browser import browser, visit  # noqa: F401
from build import AWKWARD_NAMES, DATA, line, point, polygon, reaching, run, save
from oracle import edge_points, plan_distance_m
from pyproj import CRS

import rnimap


@pytest.fixture
def page(tmp_path):
    def page(name, *features, lang="en", skip_invalid=False, **options):
        sites = rnimap.read_sites(save(tmp_path, *features), skip_invalid=skip_invalid)
        rnimap.compute_zones(sites, **{"levels": "public"} | options).write(tmp_path / "out", name, lang=lang)
        return (tmp_path / "out" / f"{name}.html").read_text("utf-8")

    return page


def text_of(markup):
    return html.unescape(re.sub("<[^>]*>", "", markup)).replace("\u00a0", " ")


def table_rows(markup):
    return [[text_of(cell).strip() for cell in re.findall("(?s)<td.*?</td>", row)] for row in markup.split("<tr>")]


def figures_m(markup):
    """The dimensions on each drawing."""
    return [
        [float(each) for each in re.findall(r'font-weight="700">([\d.]+)\sm', figure)]
        for figure in re.findall("(?s)<figure>.*?</figure>", markup)
    ]


def roof(height_m=15):
    return polygon([(0, 0), (30, 0), (30, 20), (0, 20)], site="a", name="Flat roof", radiating=False, height_m=height_m)


def sign_distances_m(markup):
    return [float(each) for each in re.findall(r'class="distance">([\d.]+)', markup)]


def test_report_fills_in_the_numbers(page):
    antenna = point(power_w=500, frequency_mhz=14, height_m=20)
    english, french = (text_of(page("report", antenna, lang=lang)) for lang in ("en", "fr"))
    assert all(
        part in english
        for part in ("√(30 × 2 × 1500 W) / 28 V/m = 10.8 m", "not a measurement", "(assumed)", "Side view")
    )
    assert all(part in french for part in ("= 10,8 m", "non d’une mesure", "Vue de côté"))
    assert "No side view" in text_of(page("report", point(power_w=500)))


def test_drawings_are_to_their_stated_scale(page):
    markup = page("report", line([(-20, 0), (20, 0)], **reaching(5), height_m=12))
    for figure, size_m in zip(re.findall("(?s)<figure>.*?</figure>", markup), [(50, 10), (50, 10)], strict=True):
        scale = float(re.search(r"scale 1:([\d.]+)", figure)[1])
        zone = re.search(r'<path d="([^"]+)" fill-rule', figure)[1]
        paper_mm = np.ptp(np.array(re.findall(r"([\d.]+),([\d.]+)", zone), dtype=float), axis=0)
        assert paper_mm * scale / 1000 == pytest.approx(size_m, rel=0.015)


def test_report_gives_a_command_that_repeats_the_run(tmp_path):
    options = (
        "--height",
        2,
        "--threshold",
        6,
        "--places",
        DATA / "places.geojson",
        "--default",
        "k=3",
        "--site",
        "Château d'eau",
    )
    run("zones", DATA / "sites.geojson", "-o", tmp_path / "first", "--format", "report", *options)
    report = (tmp_path / "first/report.html").read_text("utf-8")
    command = shlex.split(html.unescape(re.search("<code>(rnimap .*?)</code>", report)[1]))
    run(*command[1:], "-o", tmp_path / "second")
    assert (tmp_path / "second/report.html").read_text("utf-8") == report
    assert report.count('<section class="site">') == 1
    assert "Inside" in text_of(report)
    assert "--" not in text_of(re.sub("(?s)<(code|style)>.*?</\\1>", "", report))


@pytest.mark.parametrize("options", [{}, {"combine": "union"}, {"height": 2}, {"levels": "occupational"}])
def test_sign_covers_the_summed_public_zone_whatever_the_options(page, options):
    assert sign_distances_m(page("sign", *[point(**reaching(10), height_m=40)] * 2, **options)) == [14.2]


def test_sign_covers_what_a_neighbour_adds(page, compute):
    antennas = [line([(0, 0), (0, 30)], site="A", **reaching(4)), point(40, 0, site="B", **reaching(20))]
    zones = compute(*antennas).zones
    for antenna, distance_m, zone in zip(
        antennas, sign_distances_m(page("sign", *antennas)), zones.geometry, strict=True
    ):
        farthest_m = plan_distance_m([antenna], edge_points([zone])).max()
        assert farthest_m <= distance_m <= 1.03 * farthest_m + 0.1


@pytest.mark.parametrize("name", ["report", "sign"])
def test_names_stay_as_typed(page, name):
    markup = page(name, *(point(90 * n, 0, site=each, power_w=1) for n, each in enumerate(AWKWARD_NAMES)))
    assert all(each in text_of(markup) for each in AWKWARD_NAMES)
    assert "<img" not in markup


def test_too_many_sites_point_to_the_site_option(tmp_path):
    path = save(tmp_path, *(point(900 * n, 0, power_w=1) for n in range(201)))
    assert "--site" in run("zones", path, "-o", tmp_path / "out", "--format", "sign", status=2).stderr


def test_the_headline_is_the_reach_and_a_longer_sign_is_explained(page):
    markup = page("report", *(point(site="a", antenna=each, height_m=12, **reaching(10)) for each in "12"), height=2)
    _, reach, sign, alone, *_ = next(row for row in table_rows(markup) if row[:1] == ["Public"])
    assert (sign, alone) == ("14.2 m", "10.0 m")
    assert 10 <= float(reach[:-2]) <= 10.3  # √(200 - 10²)
    assert "It holds at any height" in markup
    assert "The sign gives more" not in page("report", point(**reaching(9.92)))


def test_a_barrier_is_measured_from_the_edges_of_the_roof(page):
    markup = page("report", roof(), point(26, 8, site="a", height_m=22, **reaching(4.95)))
    assert ["Public", "7.0 m inside", "1.0 m beyond", "3.0 m inside", "21.0 m inside"] in table_rows(markup)
    assert figures_m(markup) == [[7, 1, 3, 21], [27, 17, 2]]


def test_each_part_of_a_zone_is_measured_from_the_edge_that_it_faces(page):
    corners = [(0, 0), (40, 0), (40, 12), (20, 12), (20, 30), (0, 30)]
    antennas = [
        point(*at, site="a", antenna=str(at), height_m=16, **reaching(d))
        for at, d in [((8, 20), 2.92), ((32, 5), 1.92)]
    ]
    rows = table_rows(page("report", polygon(corners, site="a", radiating=False, height_m=15), *antennas))
    assert ["Public A", "7.0 m inside", "9.0 m inside", "17.0 m inside", "5.0 m inside"] in rows
    assert ["Public B", "5.0 m inside", "6.0 m inside", "3.0 m inside", "30.0 m inside"] in rows


def test_a_barrier_is_measured_from_the_mast(page):
    mast = point(site="a", role="mast", height_m=9, **reaching(2.95))
    wire = line([(0, 0), (20, 0)], site="a", role="radial", height_m=1)
    assert ["Public", "3.0 m", "23.0 m", "3.0 m", "3.0 m"] in table_rows(page("report", mast, wire))


def test_antennas_are_numbered_and_aimed_on_the_plan(page):
    azimuths = {"a": 90, "b": 90, "c": 180}
    markup = page("report", *(point(site="s", antenna=n, azimuth_deg=az, **reaching(5)) for n, az in azimuths.items()))
    assert all(each in markup for each in ("Nos. 1, 2 (90°)", "No. 3 (180°)"))
    ends = np.array(re.findall(r'"azimuth" d="M([\d.]+),([\d.]+) ([\d.]+),([\d.]+)', markup), dtype=float)
    assert np.sign(ends[:, 2:] - ends[:, :2]).tolist() == [[1, 0], [0, 1]]  # paper runs downward


def test_side_view_counts_heights_from_the_terrain(page, tmp_path):
    header = "ncols 4\nnrows 4\nxllcorner 2.33\nyllcorner 48.83\ncellsize 0.01\n"
    (tmp_path / "plateau.asc").write_text(header + "500 500 500 500\n" * 4)
    (tmp_path / "plateau.prj").write_text(CRS(4326).to_wkt("WKT1_ESRI"))
    options = {"terrain": tmp_path / "plateau.asc", "height": 2}
    markup = page("report", roof(), point(15, 8, site="a", height_m=22, **reaching(3.95)), **options)
    assert figures_m(markup)[1] == [26, 18, 3]
    assert "elevation of 500 m" in text_of(markup)


def test_each_note_is_given_once(page):
    markup = page("report", *(point(200 * n, site=str(n // 2), antenna=str(n), power_w=5) for n in range(4)))
    assert markup.count("No gain given") == 1


def test_workings_show_the_near_field(page):
    loop = {"power_w": 100, "gain_dbi": 0, "frequency_mhz": 3.6}
    assert "Small-antenna bound: " in page("report", point(antenna_kind="small", **loop))
    assert re.search(r"keep up to [\d.]+ m", text_of(page("report", point(**loop))))
    dish = point(antenna_kind="dish", size_m=1.2, power_w=20, gain_dbi=41, frequency_mhz=10000)
    assert "aperture caps" in page("report", dish, directional=True)
    assert "aperture caps" not in page("report", dish)


def test_buildings_are_listed_by_their_field(page, tmp_path):
    houses = [polygon([(x, -5), (x + 9, -5), (x + 9, 5), (x, 5)], name=f"At {x}", height=12) for x in (40, 5, 20)]
    markup = page("report", point(height_m=10, **reaching(10)), buildings=save(tmp_path, *houses, name="b.geojson"))
    rows = [row for row in table_rows(markup) if row and row[0].startswith("At ")]
    assert [(row[0], row[4][:7]) for row in rows] == [("At 5", "✕ May b"), ("At 20", "✓ Under"), ("At 40", "✓ Under")]
    assert [float(row[1][:-4]) for row in rows] == pytest.approx([56, 14, 7], rel=0.03)
    assert all(each in markup for each in ("upper bounds, with no shielding", "No conformity"))


def test_thresholds_and_doubts_are_neither_red_nor_green(page, tmp_path):
    places = save(tmp_path, point(20, name="Yard"), name="places.geojson")
    markup = page("report", point(**reaching(10)), places=places, thresholds=6)
    assert re.findall('<span class="(inside|clear|above|unsure)"', markup) == ["clear", "above"]
    markup = page("report", point(**reaching(10)), point(50, site="b", power_w=-1), places=places, skip_invalid=True)
    assert re.findall('<span class="(inside|clear|above|unsure)"', markup) == ["unsure"]
    assert "✓" not in markup


def test_workers_get_a_sign_of_their_own(page):
    markup = page("sign", point(**reaching(12.15)), levels=None)
    assert re.findall(r'class="distance[^"]*">([\d.]+)', markup) == ["12.2", "5.6"]  # 61 V/m instead of 28
    assert "must keep at least 12.2 m" in text_of(markup)
    assert markup.count("Contact:") == 2


def test_a_long_name_stays_on_its_own_sign(page, visit, tmp_path):
    names = ["W" * 3000, "東京\n" * 900]
    faulty = [point(50 * n, 900, site=f"{n}{names[0]}", power_w=-1) for n in range(9)]
    sites = [point(200 * n, site=f"{n}{name}", name=name, power_w=9e4) for n, name in enumerate(names)]
    page("sign", *sites, *faulty, levels=None, skip_invalid=True, lang="fr")
    spilt = "each => each.map(section => section.scrollHeight - section.clientHeight)"
    assert visit(tmp_path / "out/sign.html").locator("section").evaluate_all(spilt) == [0] * 4


def test_a_zone_round_another_site_is_left_to_that_sites_sign(page):
    """The high antenna misses the ground, but adds to the zone round the low one."""
    sites = [point(site="high", height_m=20, **reaching(15)), point(30, site="low", height_m=1, **reaching(3))]
    markup = page("report", *sites, height=2)
    _, _, reach, sign, *_ = next(row for row in table_rows(markup) if row[:1] == ["high"])
    assert float(reach[:-3]) > 33
    assert 15 <= float(sign[:-2]) < 16
    assert "has a sign of its own" in markup
