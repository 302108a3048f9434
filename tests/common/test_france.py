"""The outline of France, against places whose country is known."""

import pytest
import shapely
from build import GEOD

from rnimap.common.france import BORDER_DOUBT_M, rough_outline, territories

ON_THE_BORDER = [
    (7.802, 48.574), (7.589, 47.590), (7.530, 43.785), (-1.786, 43.351), (6.206, 46.192), (6.367, 49.469),
    (2.864, 42.463), (6.865, 45.833), (2.546, 51.089), (6.963, 49.207), (8.233, 48.967), (5.818, 49.546),
    (7.044, 45.922), (6.805, 46.394), (3.124, 50.787), (5.956, 46.132),
]  # fmt: skip
"""Bridges, customs posts, summits and the points where three countries meet, to about 100 m."""


def test_the_true_border_is_within_the_stated_doubt():
    shortest = shapely.shortest_line(shapely.points(ON_THE_BORDER), territories()[0].outline.boundary)
    assert max(map(GEOD.geometry_length, shortest)) < BORDER_DOUBT_M


@pytest.mark.parametrize(
    ("lon", "lat", "is_french"),
    [
        (3.06, 50.63, True), (7.50, 43.78, True), (-4.85, 48.04, True), (-2.35, 46.72, True), (9.16, 41.39, True),
        (-63.08, 18.07, True), (6.13, 49.61, False), (6.63, 46.52, False), (1.52, 42.51, False), (-61.39, 15.30, False),
    ],
    ids=["Lille", "Menton", "Sein", "Yeu", "Bonifacio", "Marigot", "Luxembourg", "Lausanne", "Andorra", "Roseau"],
)  # fmt: skip
def test_towns_and_islands(lon, lat, is_french):
    assert shapely.intersects_xy(rough_outline(), lon, lat) == is_french
