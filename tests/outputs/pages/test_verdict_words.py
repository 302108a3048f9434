"""A bound over the limit is never worded as an exceedance, and no page shows an infinite number."""

import re

import pytest
from build import point, polygon, reaching, run, save

FINDINGS = r"Over the limit|Above the|>Over\b|Limite dépassée|Dépassée|Au-dessus du seuil|est dépassé|is exceeded"


def block(west_m, name):
    return polygon([(west_m, -4), (west_m + 8, -4), (west_m + 8, 4), (west_m, 4)], name=name, height_m=30)


@pytest.mark.parametrize(
    ("code", "may_be", "touches"),
    [("en", "may be exceeded", "touches a structure"), ("fr", "peut être dépassée", "touche une structure")],
)
def test_terminal_and_pages(tmp_path, code, may_be, touches):
    blocks = save(tmp_path, block(-4, "Host"), block(6, "Next door"), block(30, "Across"), name="blocks.geojson")
    options = save(tmp_path, point(height_m=12, **reaching(10))), "--threshold=6", "--lang", code
    texts = [run("check", *options, kind, blocks, status=1).output for kind in ("--places", "--buildings")]
    formats = "--format=html", "--format=report", "--tiles=none"
    texts.append(run("zones", *options, "--places", blocks, "--buildings", blocks, *formats, "-o", tmp_path).output)
    texts += [(tmp_path / page).read_text("utf-8") for page in ("map.html", "report.html")]
    for text in texts:
        flowed = " ".join(text.lower().split())
        assert may_be in flowed
        assert touches in flowed
        assert re.findall(f"{FINDINGS}|∞", text) == []
