"""Which backgrounds a map shows unasked."""

# ruff: noqa: F811 (imported fixtures are named again as arguments)

from browser import browser, visit  # noqa: F401
from build import point
from playwright.sync_api import expect


def test_abroad_a_map_on_disk_does_not_fall_back_to_esri(compute, visit, tmp_path):
    compute(point(origin=(4.35, 50.85), power_w=100)).write(tmp_path / "out", "html")
    page = visit(tmp_path / "out/map.html", online=True)
    expect(page.locator("#tile-notice")).to_contain_text("metric grid")
    expect(page.locator("#background option")).to_have_text(
        ["OpenStreetMap", "Esri aerial (licence needed)", "Esri street map (licence needed)", "Metric grid"]
    )
    expect(page.locator("#background option:checked")).to_have_text("Metric grid")
    assert page.evaluate("performance.getEntriesByType('resource').filter(({ name }) => /^http/.test(name))") == []
