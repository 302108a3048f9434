"""Scenes laid out in one flat frame at Paris, for testing the engine's steps one at a time."""

import numpy as np
from build import PARIS, save

from rnimap.common.geodesy import Frames, to_earth
from rnimap.field.evaluate.bounds import exposure
from rnimap.field.evaluate.layout import lay_out
from rnimap.study.pipeline import start_study
from rnimap.study.settings import Options

FRAME = Frames.at(to_earth(*np.array([PARIS]).T))


def scene_and_people(folder, features, **options):
    """At the public level."""
    study = start_study(save(folder, *features), Options(levels="public", **options))
    return study.calculation.scene(study.settings.main_level), study.calculation.people


def frames(count):
    return FRAME.take(np.zeros(count, int))


def terms_in_blocks(scene, blocks):
    """All the scene's terms, once for each block. A term's `frame` is its block."""
    return lay_out(
        scene, frames(blocks), np.arange(blocks).repeat(scene.count), np.tile(np.arange(scene.count), blocks)
    )


def exposure_in(scene, cells):
    terms = terms_in_blocks(scene, len(cells))
    return exposure(scene, terms, terms.frame, cells)


def interpolated(at_nodes, steps):
    """One grid's values, as (row, column), at points given as x and y in steps of the grid."""
    column, row = steps.astype(int).T
    right, up = (steps % 1).T
    lower = (1 - right) * at_nodes[row, column] + right * at_nodes[row, column + 1]
    upper = (1 - right) * at_nodes[row + 1, column] + right * at_nodes[row + 1, column + 1]
    return (1 - up) * lower + up * upper
