"""Positions as people paste them."""

import pytest

from rnimap.common.errors import InputError
from rnimap.editor.locate import locate


@pytest.mark.parametrize(
    "text",
    [
        "48.3904, -4.4861",
        "48.3904,-4.4861",
        " (48.3904 -4.4861) ",
        "48,3904 ; -4,4861",
        "48,3904, -4,4861",
        "48,3904 -4,4861",
        "48.3904\t−4.4861",
        "48°23'25.4\"N 4°29'10.0\"W",
        "48° 23′ 25,4″ N, 4° 29′ 10″ O",
        "48° 23′ 25,4″ nord, 4° 29′ 10″ ouest",
        "N 48° 23.424 W 004° 29.166",
        "4.4861W 48.3904N",
        "geo:48.3904,-4.4861?z=19",
        "https://www.google.com/maps/@48.3904,-4.4861,84m/data=!3m1!1e3",
        "https://www.google.fr/maps/place/Brest/@48.4,-4.5,13z/data=!4m6!3m5!8m2!3d48.3904!4d-4.4861",
        "https://maps.google.com/?q=48.3904%2C-4.4861",
        "https://www.openstreetmap.org/#map=19/48.3904/-4.4861",
        "www.openstreetmap.org/?mlat=48.3904&mlon=-4.4861#map=12/48.5/-4.6",
        "https://maps.apple.com/?ll=48.3904,-4.4861",
        "https://www.bing.com/maps?cp=48.3904%7E-4.4861&lvl=19",
        "https://www.geoportail.gouv.fr/carte?c=-4.4861,48.3904&z=19",
        "https://cartes.gouv.fr/explorer-les-cartes?c=-4.4861,48.3904&z=19",
    ],
)
def test_one_spot_in_many_writings(text):
    spot = locate(text)
    assert (spot.lat, spot.lon) == pytest.approx((48.3904, -4.4861), abs=2e-5)


@pytest.mark.parametrize(
    ("text", "south", "west", "size_deg"),
    [
        ("JJ00", 0, 0, 1),  # fields of 20° by 10° start from the antimeridian and the south pole
        ("fn31pr", 41 + 17 / 24, -74 + 15 / 12, 1 / 24),
        ("JN18 DU 55", 48 + 20.5 / 24, 2 + 3.5 / 12, 1 / 240),
        ("AA00aa00aa", -90, -180, 1 / 5760),
    ],
)
def test_a_locator_gives_the_centre_of_its_square(text, south, west, size_deg):
    spot = locate(text)
    assert (spot.lat, spot.lon, spot.size_deg) == pytest.approx((south + size_deg / 2, west + size_deg, size_deg))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("https://maps.app.goo.gl/abc123", "no coordinates"),
        ("652000, 6862000", "±90°"),
        ("151.2, -33.9", "latitude first"),
        ("48,39,4", "latitude then longitude"),
        ("48.39", "latitude then longitude"),
        ("ZZ99", "locator"),
        ("", "locator"),
    ],
)
def test_what_is_doubtful_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        locate(text)


@pytest.mark.parametrize(
    "text",
    ["5 rue de l’Est, Lyon", "n° 12, Grand-Rue", "75007", "SW1A 1AA", "Sens", "Ouessant", "東京", "1600 W 5th St"],
)
def test_an_address_is_left_for_a_geocoder(text):
    assert locate(text) is None


@pytest.mark.parametrize("text", ["lat 48.3904 lon -4.4861", "48°23' nrd 4°29' ouest", "JN18d", "e" * 3999 + "1"])
def test_a_position_with_a_slip_is_not_taken_for_an_address(text):
    with pytest.raises(InputError, match="latitude then longitude"):
        locate(text)
