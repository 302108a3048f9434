"""Our short cut to WKB, against GEOS's own writer."""

import numpy as np
import pytest
import shapely

from rnimap.outputs.gis import wkb

PLAIN = ["POLYGON ((0 0, 1 0, 1 1.5, 0 0))", "POLYGON ((2 2, 3 2, 3 3, 2 3, 2 2))"]
OTHERS = [
    None,
    "POLYGON EMPTY",
    "POINT (1 2)",
    "POLYGON Z ((0 0 1, 1 0 1, 1 1 2, 0 0 1))",
    "POLYGON ((0 0, 9 0, 9 9, 0 0), (5 1, 8 1, 8 4, 5 1))",
    "MULTIPOLYGON (((0 0, 1 0, 1 1, 0 0)))",
]


@pytest.mark.parametrize("texts", [[], PLAIN, OTHERS, [*OTHERS[:2], PLAIN[0], *OTHERS[2:], PLAIN[1]]])
def test_the_bytes_are_those_of_geos(texts):
    geometry = shapely.from_wkt(np.array(texts, dtype=object))
    assert wkb.encoded(geometry).to_pylist() == list(shapely.to_wkb(geometry, byte_order=1, flavor="iso"))
