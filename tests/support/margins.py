"""How far our field stays above reference fields. Run it to print the tables in docs/margins.md."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import numpy as np
import references
from build import PARIS, point, save
from families import IN_FREE_SPACE, SOILS_AND_CONCRETE, WHERE_PEOPLE_STAND

from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.statement import sums_at
from rnimap.physics.limits import PEAK_FIELD
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options

HEIGHT_M = 100.0
SEEDS = range(400, 430)


def our_field_squared(features, points_m, folder):
    """The field that must be under the limit for a place to be cleared. That of a low wire is over the formula's."""
    calculation = start_study(save(folder, *features), Options(directional=True, height=2)).calculation
    scene, frame = calculation.antenna_scene(PEAK_FIELD, in_plan=False), Frames.at(to_earth(*np.array([PARIS]).T))
    scene = calculation.models.near_field.with_doubts(scene, PEAK_FIELD, short=[])
    return sums_at(scene, frame, points_m).heating


def compared(reference, folder):
    """Our field with patterns over the reference's, in dB, at each of its points that is not on the antenna.

    Also which of those points are in the beam, where the reference is within 10 dB of its far field on the axis.
    """
    stated, points_m = reference.properties, reference.points_m
    ours = our_field_squared([point(**stated | {"height_m": HEIGHT_M})], points_m + HEIGHT_M * references.UP, folder)
    theirs = (reference.e_v_m if reference.h_v_m is None else np.maximum(reference.e_v_m, reference.h_v_m)) ** 2
    on_axis = 30 * stated["power_w"] * 10 ** (stated["gain_dbi"] / 10) / np.maximum((points_m**2).sum(axis=1), 1e-9)
    return 10 * np.log10(ours / theirs)[ours < 1e15], (theirs > on_axis / 10)[ours < 1e15]


class Margins(NamedTuple):
    """In dB, at each spot: our greatest field over a person's height, which is what a verdict gives, over theirs."""

    over_mean_db: np.ndarray
    """Over the mean of their power density on that height."""
    over_crest_db: np.ndarray


def compared_standing(reference, folder):
    ours = our_field_squared(reference.features, reference.points_m, folder).reshape(len(reference.spots_m), -1)
    theirs = reference.fields_v_m**2
    means, crests = theirs.mean(axis=2).max(axis=0), theirs.max(axis=(0, 2))
    return Margins(10 * np.log10(ours.max(axis=1) / means), 10 * np.log10(ours.max(axis=1) / crests))


def standing_antenna(family, seed, on_metal):
    surface = "metal" if on_metal else SOILS_AND_CONCRETE[seed % len(SOILS_AND_CONCRETE)]
    return WHERE_PEOPLE_STAND[family](np.random.default_rng(seed), surface)


def _joined(comparisons):
    return map(np.concatenate, zip(*comparisons, strict=True))


def print_tables(folder):
    print("In free space: the least margin, and the medians in the beam and all round")
    seeded = {name: [make(np.random.default_rng(n)) for n in SEEDS] for name, make in IN_FREE_SPACE.items()}
    for family, found in (seeded | {"FEKO": [references.feko_panel()]}).items():
        margins_db, in_beam = _joined(compared(each, folder) for each in found)
        print(family, np.round([margins_db.min(), np.median(margins_db[in_beam]), np.median(margins_db)], 1))
    print("Where people stand: the least margins over the mean and over the crest, and the median over the crest")
    for family in WHERE_PEOPLE_STAND:
        for on_metal in (False, True):
            found = (standing_antenna(family, seed, on_metal) for seed in SEEDS)
            mean_db, crest_db = _joined(compared_standing(each, folder) for each in found)
            figures_db = np.round([mean_db.min(), crest_db.min(), np.median(crest_db)], 1)
            print(family, "on metal" if on_metal else "on soil or concrete", figures_db, flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        print_tables(Path(name))
