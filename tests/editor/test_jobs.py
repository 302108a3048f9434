"""Three people each take an empty file to a printed page, with real clicks and keys.

Every press of the mouse counts: two for a double click or a drop-down list, and one to reach each field.
"""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

import json
import math
import re

import pytest
from browser import browser, visit  # noqa: F401
from build import PARIS, run
from editor_page import centre, edit, paste, settled, wait_for_tool  # noqa: F401
from playwright.sync_api import expect
from services import services  # noqa: F401

from rnimap.common.language import language

PIXELS_PER_M = 256 * 2**20 / (40_075_017 * math.cos(math.radians(PARIS[1])))
"""At the zoom to which a pasted position takes the map."""


class Person:
    def __init__(self, page, lang):
        self.page, self.words, self.clicks, self.pixels_per_m = page, language(lang), 0, PIXELS_PER_M

    def says(self, key):
        return self.words.say(key).split(" | ")[0]

    def clicks_on(self, locator):
        self.clicks += 1
        locator.click()

    def presses(self, label):
        self.clicks_on(self.page.get_by_role("button", name=label, exact=True).first)

    def ticks(self, key):
        self.clicks_on(self.page.get_by_role("checkbox", name=self.says(key)))

    def types(self, selector, text):
        self.clicks_on(self.page.locator(selector))
        self.page.keyboard.press("Control+a")
        self.page.keyboard.type(text)
        self.page.keyboard.press("Enter")

    def fills_in(self, **texts):
        for name, text in texts.items():
            self.types(f"#field-{name}", text)

    def picks(self, selector, label):
        self.clicks += 2
        self.page.locator(selector).select_option(label=label)

    def finds_the_spot(self):
        self.types("#locate input", f"{PARIS[1]}, {PARIS[0]}")
        expect(self.page.locator("#map")).to_be_focused()

    def points_at(self, *offsets_m):
        wait_for_tool(self.page)
        x, y = centre(self.page, "#map")
        for east_m, north_m in offsets_m:
            self.clicks += 1
            self.page.mouse.click(x + east_m * self.pixels_per_m, y - north_m * self.pixels_per_m)

    def puts(self, tool, offset_m):
        self.presses(self.says(f"tool.{tool}"))
        self.points_at(offset_m)

    def draws(self, tool, *offsets_m):
        self.presses(self.says(f"tool.{tool}"))
        self.points_at(*offsets_m, offsets_m[-1])

    def sees(self, selector, text):
        expect(settled(self.page).locator(selector).first).to_contain_text(text, timeout=90_000)
        assert "∞" not in self.page.inner_text("body")

    def prints(self, key, visit, folder):
        """The text of the page, which the browser then prints. The work is saved too."""
        self.presses(self.says("editor.save"))
        self.sees("#saved", self.says("sketch.saved"))
        with self.page.expect_download(timeout=120_000) as download:
            self.presses(self.says(key))
        self.clicks += 1  # on the downloaded file, to open it
        download.value.save_as(folder / download.value.suggested_filename)
        printed = visit(folder / download.value.suggested_filename)
        printed.pdf(path=folder / "printed.pdf", prefer_css_page_size=True)
        text = printed.inner_text("body")
        assert "∞" not in text
        return re.sub(r"\s", " ", text)


def printed_pages(folder):
    return len(re.findall(rb"/Type\s*/Page\b", (folder / "printed.pdf").read_bytes()))


def saved_properties(folder):
    return [each["properties"] for each in json.loads((folder / "sites.geojson").read_text("utf-8"))["features"]]


def amateur(person, visit, folder):
    """An end-fed wire on five bands and a Yagi on 2 m, beside a neighbour's terrace."""
    person.finds_the_spot()
    person.puts("end_fed", (0, 0))
    person.fills_in(height_m="3; 7", callsign="F0XYZ")
    person.presses("17m")
    person.presses(person.says("sketch.confirm"))
    person.puts("yagi", (-8, 6))
    person.fills_in(power_w="50")
    person.picks("#field-feeder", "RG-213")
    person.fills_in(feeder_m="20")
    person.ticks("sketch.one_at_a_time")
    person.presses(person.says("sketch.confirm"))
    person.draws("place", (-12, -3), (-4, -3), (-4, -9))
    person.fills_in(name="Terrace")
    person.presses(person.says("sketch.on_ground"))
    person.sees("#power-tables", "Terrace")
    return person.prints("editor.get_report", visit, folder)


def test_an_amateur_gets_a_record_in_30_clicks(edit, visit, tmp_path):
    person = Person(edit(), "en")
    report = amateur(person, visit, tmp_path)
    assert person.clicks <= 30

    files = (tmp_path / "sites.geojson", "--places", tmp_path / "places.geojson")
    powers = json.loads(run("power", *files, "--json").stdout)
    assert {row["band"] for row in powers} == {"40m", "20m", "17m", "15m", "10m", "2m"}
    shown = person.page.locator("#power-tables tbody tr").all_inner_texts()
    watts = [float(each.replace(",", "")) for row in shown for each in re.findall(r"([\d.,]+)\sW", row)]
    assert watts == pytest.approx([row["alone_power_w"] or row["most_power_w"] for row in powers], rel=0.01)
    assert [each for each in ("F0XYZ", "RG-213", "Terrace", "VHF") if each not in report] == []
    assert "assumed" not in str(saved_properties(tmp_path))


BANDS = "Band\tPower (W)\tGain (dBi)\tE-tilt\n" + "".join(
    f"{band}\t{power_w}\t{gain_dbi}\t{tilt_deg}\n"
    for band, power_w, gain_dbi, tilt_deg in [
        (700, 40, 15, 4), (800, 40, 15.5, 4), (900, 40, 16, 4),
        (1800, 80, 17, 2), (2100, 60, 17.5, 2), (2600, 80, 18, 2),
    ]
)  # fmt: skip


def safety_officer(person, visit, folder):
    """Three sectors of six bands on a roof that is 30 m high, with its door and a walkway."""
    person.finds_the_spot()
    person.draws("roof", (-14, -9), (14, -9), (14, 9), (-14, 9))
    person.fills_in(name="Tower", height_m="30")
    person.puts("multi_band", (6, 2))
    person.clicks_on(person.page.locator(".bands tbody input").first)
    paste(person.page, BANDS)
    person.sees("#pasted", "2600")
    person.presses(person.says("sketch.replace_rows"))
    for number, azimuth_deg in enumerate(("20", "140", "260")):
        person.clicks_on(person.page.locator("#items button").nth(1 + number))
        person.fills_in(azimuth_deg=azimuth_deg, height_m="34")
    person.presses(person.says("sketch.confirm"))
    person.draws("place", (-11, -6))
    person.fills_in(name="Door")
    person.draws("place", (0, 2), (12, 2))
    person.fills_in(name="Walkway")
    person.ticks("editor.directional")
    person.types('[data-choice="height"]', "2")
    person.sees("#verdicts", "Walkway")
    return person.prints("editor.get_sign", visit, folder)


def test_a_safety_officer_gets_a_roofs_notice_in_45_clicks(edit, visit, tmp_path):
    person = Person(edit(), "en")
    notice = safety_officer(person, visit, tmp_path)
    assert person.clicks <= 45

    rows = saved_properties(tmp_path)[1:]
    assert len({row["name"] for row in rows}) == 18
    assert {(row["azimuth_deg"], row["height_m"]) for row in rows} == {(20, 34), (140, 34), (260, 34)}
    assert [row["power_w"] for row in rows] == [40, 40, 40, 80, 60, 80] * 3
    door = person.page.locator("#verdicts li", has_text="Door")
    expect(door).to_contain_text(re.compile("30 to 32 m above ground.*Public: .*Occupational: "))
    assert language("en").say("notice.title").lower() in notice.lower()


OPERATORS_TABLE = "Azimut (°)\tHauteur (m)\tBande\tPIRE (dBW)\n" + "".join(
    f"{azimuth_deg}\t28,5\t{band}\t{eirp_dbw}\n"
    for azimuth_deg in (0, 120, 240)
    for band, eirp_dbw in (("LTE 800", "33,1"), ("LTE 1800", "34,8"), ("5G NR 3500", "47,6"))
)


def clerk(person, visit, folder):
    """An operator's table, and a school 60 m from the mast."""
    person.finds_the_spot()
    person.presses(person.says("tool.pasted"))
    paste(person.page, OPERATORS_TABLE)
    person.sees("#pasted", "47,6")
    person.presses(person.says("sketch.put_table"))
    person.points_at((0, 0))
    person.pixels_per_m /= 4  # the map has drawn back to show the neighbourhood
    person.sees("#reaches", "m")
    person.types("#site-name", "Rue Haute")
    person.draws("place", (45, -20), (65, -20), (65, -45), (45, -45))
    person.fills_in(name="École Pasteur", height_m="8")
    person.presses(person.says("editor.use_beams"))
    person.ticks("editor.compare")
    person.ticks("editor.likely")
    person.sees("#verdicts", re.compile("Probab"))
    return person.prints("editor.get_parents", visit, folder)


def test_a_clerk_gets_a_page_for_parents_in_20_clicks(edit, visit, tmp_path):
    person = Person(edit(lang="fr"), "fr")
    page = clerk(person, visit, tmp_path)
    assert person.clicks <= 20

    rows = saved_properties(tmp_path)
    assert len({row["name"] for row in rows}) == 9
    assert (rows[-1]["name"], rows[-1]["eirp_w"], rows[-1]["height_m"]) == ("Secteur 3 · 5G NR 3500", "47,6 dBW", 28.5)
    files = (tmp_path / "sites.geojson", "--places", tmp_path / "places.geojson")
    verdict = json.loads(run("check", *files, "--likely", "--directional", "--json").stdout)[0]
    shown = re.search(r"Probablement \D*[\d,]+ à ([\d,]+)", person.page.inner_text("#verdicts"))[1]
    assert float(shown.replace(",", ".")) == pytest.approx(verdict["likely_high_v_m"], rel=0.1)
    assert "École Pasteur" in page
    assert "Rue Haute" in page
    assert "6 V/m" in page
    assert printed_pages(tmp_path) == 1
