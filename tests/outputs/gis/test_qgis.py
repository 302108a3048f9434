"""Real QGIS loads the GeoPackage's styles, and finds no fault in its zones."""

import html

import numpy as np
import pytest
from build import DATA, at, line, point, polygon, reaching, save
from desktop_gis import colours_near, open_in_qgis
from landscape import box

import rnimap
from rnimap.outputs.styles import INSIDE_STYLE, UNDECIDED_STYLE, level_styles
from rnimap.physics.limits import Level


def rgb(style):
    return pytest.approx(list(bytes.fromhex(style.colour[1:])), abs=2)


def opened(result, folder, **options):
    result.write(folder / "out", "gpkg", **options)
    return open_in_qgis(folder / "out/zones.gpkg")


@pytest.mark.parametrize(
    ("file", "options"),
    [
        ("sites", {"combine": "union"}),
        ("sites", {"thresholds": 6, "places": DATA / "places.geojson"}),
        ("rooftop", {"directional": True, "levels": "public"}),
        ("sites", {"height": 2}),
    ],
    ids=["plain", "summed", "directional", "height"],
)
def test_every_feature_is_styled_and_valid(tmp_path, file, options):
    result = rnimap.compute_zones(DATA / f"{file}.geojson", **options)
    layers = opened(result, tmp_path)
    for name in ("zones", "antenna_zones", "antennas", "elements", *["places"] * ("places" in options)):
        labels = [each for layer in layers if layer["name"] == name for each in layer["labels"]]
        assert len(labels) == len(getattr(result, name))
        assert all(len(each) == 1 and each[0] for each in labels), name
    assert [fault for layer in layers for fault in layer["faults"]] == []


def test_the_narrower_zone_is_drawn_on_top_whatever_the_order_of_levels(compute, tmp_path):
    result = compute(point(**reaching(20)), levels=["occupational", "public"], thresholds=20)
    (zones,) = opened(result, tmp_path, layers="zones", lang="fr")
    assert zones["legend"] == [
        "Le seuil de 20 V/m peut être dépassé",
        "La limite peut être dépassée (Public)",
        "La limite peut être dépassée (Travailleurs)",
    ]
    # Its hatching keeps its own colour only if no other fill lies over it.
    middle = colours_near(zones, at(), 8)
    assert list(middle[middle.sum(axis=1).argmin()]) == rgb(
        level_styles((Level("occupational", None),))["occupational"]
    )


def test_a_place_shows_its_gravest_verdict_and_a_threshold_is_not_red(compute, tmp_path):
    # The field is 28 V/m at 10 m, and so 6 V/m at 47 m.
    spots = [point(east_m, 0) for east_m in (7, 30, 60)]
    shapes = [line([(30, 9), (40, 9)]), polygon([(30, 20), (35, 20), (35, 25)])]
    places = save(tmp_path, *spots, *shapes, name="places.geojson")
    result = compute(point(**reaching(10)), levels=None, thresholds=6, places=places)
    points, *others = opened(result, tmp_path, layers="places")
    over_limit, over_threshold, under = (colours_near(points, at(east_m, 0))[0] for east_m in (7, 30, 60))
    assert list(over_limit) == rgb(INSIDE_STYLE)
    assert (np.argmax(over_threshold), np.argmax(under)) == (2, 1)  # blue, and green
    assert [sorted(label for (label,) in layer["labels"]) for layer in others] == 2 * [
        ["May be above the 6 V/m threshold", "Under the limit (Occupational)", "Under the limit (Public)"]
    ]


def test_a_place_beside_a_skipped_antenna_is_never_styled_as_clear(tmp_path):
    path = save(tmp_path, point(site="Good", power_w=1), point(50, 0, site="Faulty", power_w=-1))
    places = save(tmp_path, point(51, 0), name="places.geojson")
    result = rnimap.compute_zones(rnimap.read_sites(path, skip_invalid=True), places=places)
    (layer,) = opened(result, tmp_path, layers="places")
    assert layer["labels"] == [["Undecided"]] * 2
    assert list(colours_near(layer, at(51, 0))[0]) == rgb(UNDECIDED_STYLE)
    result.write(tmp_path / "earth", "kml", layers="places")
    assert (tmp_path / "earth/zones.kml").read_text("utf-8").count("<description>Undecided<") == 2


@pytest.mark.parametrize("name", ["places", "buildings"])
def test_being_inside_on_typical_values_is_not_styled_as_a_finding(compute, tmp_path, name):
    register_row = point(site="Mast", system="5G NR 3500", azimuth_deg=90, height_m=20)
    amateur = point(500, site="Amateur", height_m=20, **reaching(10))
    blocks = save(tmp_path, *(box(east_m, -2, 4, height_m=25) for east_m in (10, 505)), name="blocks.geojson")
    result = compute(register_row, amateur, typical=True, **{name: blocks})
    expected = ["Cannot be cleared without the operator's figures", "Limit may be exceeded (Public)"]
    (layer,) = opened(result, tmp_path, layers=name)
    assert [[label for label in labels if "V/m" not in label] for labels in layer["labels"]] == [
        [each] for each in expected
    ]
    result.write(tmp_path / "earth", "kml", layers=name)
    kml = html.unescape((tmp_path / "earth/zones.kml").read_text("utf-8"))
    assert [html.unescape(kml).count(f"<description>{label}") for label in expected] == [1, 1]
