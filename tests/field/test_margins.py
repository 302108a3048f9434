"""Our field stays above reference fields. The tables of margins run many more antennas of each family."""

import numpy as np
import pytest
import references
from families import IN_FREE_SPACE, WHERE_PEOPLE_STAND
from margins import compared, compared_standing, standing_antenna

GRAZING_DB = -1.4
"""A wave that grazes the ground is reflected whole. Over a body, its mean power can then be this much over k = 2."""


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("family", IN_FREE_SPACE)
def test_no_point_in_free_space_exceeds_our_field(tmp_path, family, seed):
    margins_db, in_beam = compared(IN_FREE_SPACE[family](np.random.default_rng(seed)), tmp_path)
    assert margins_db.min() > 2
    assert np.median(margins_db[in_beam]) < 10


def test_feko_panel_is_covered_and_the_pattern_is_still_of_use(tmp_path):
    margins_db, in_beam = compared(references.feko_panel(), tmp_path)
    assert margins_db.min() > 3
    assert np.median(margins_db[in_beam]) < 10


@pytest.mark.parametrize(("seed", "on_metal"), [(0, False), (1, False), (3, False), (4, True)])
@pytest.mark.parametrize("family", [name for name in WHERE_PEOPLE_STAND if name != "full_size_wire"])
def test_no_mean_over_a_body_exceeds_our_field(tmp_path, family, seed, on_metal):
    reference = standing_antenna(family, seed, on_metal)
    margins = compared_standing(reference, tmp_path)
    is_grazing = np.linalg.norm(reference.spots_m, axis=1) > 4 * np.max(reference.features[0]["properties"]["height_m"])
    assert margins.over_mean_db[~is_grazing].min() > 0
    assert margins.over_mean_db.min() > GRAZING_DB
    assert margins.over_crest_db.min() > -3.5  # twice the field, which is 3 dB over k = 2


@pytest.mark.parametrize(
    ("family", "seed", "on_metal"),
    [
        pytest.param("column_overhead", 302, True, id="a beam that bounces off the roof"),
        pytest.param("column_overhead", 301, True, id="the same from a low panel"),
        pytest.param("stacked_dipoles", 314, True, id="a tall crest on the flank of a beam"),
        pytest.param("stacked_yagis", 324, True, id="the same from Yagis"),
        pytest.param("full_size_wire", 326, False, id="a low dipole"),
        pytest.param("full_size_wire", 306, False, id="the low end of a sloping wire"),
    ],
)
def test_what_the_ground_adds_is_covered(tmp_path, family, seed, on_metal):
    assert compared_standing(standing_antenna(family, seed, on_metal), tmp_path).over_mean_db.min() > 0


@pytest.mark.parametrize(
    ("family", "seed"), [("column_overhead", 302), ("stacked_dipoles", 317), ("stacked_yagis", 311)]
)
def test_k_of_4_covers_the_worst_antennas_over_metal(tmp_path, family, seed):
    reference = standing_antenna(family, seed, on_metal=True)
    reference.features[0]["properties"]["k"] = 4
    assert compared_standing(reference, tmp_path).over_mean_db.min() > 0
