"""The high end of the likely range: a plain far-field sum at points. It bounds nothing.

    E² = Σ 30 · EIRP · 10^(−loss / 10) / r²

E is in V/m, the EIRP in watts, the pattern's loss in dB and r in metres. docs/likely.md gives the method and its check.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from rnimap.common.arrays import Floats, Indices, Metres, batches, norm, number_rows, offsets_of, run_starts
from rnimap.common.geodesy import Frames
from rnimap.physics.formula import field_at_one_metre_v_m
from rnimap.physics.patterns import ANGLES_DEG, gain_ratio_of
from rnimap.study.likely.point_sources import PointSources

_NEAREST_M = 1.0
"""It keeps the sum finite on top of a source."""
_CUBE_M = 200.0
"""The points in a cube of this size share a flat frame and a list of sources."""
_PAIRS_AT_ONCE = 30_000


def summed_field_v_m(sources: PointSources, earth: Metres, height_m: Metres, datum_m: Metres) -> Floats:
    """At points on the Earth. A height of NaN is any height. `datum_m` is a point's stated ground, or NaN."""
    squared = np.zeros(len(earth))
    for points in _cubes(earth):
        frame = Frames.at(earth[points].mean(axis=0, keepdims=True))
        radius_m = norm(earth[points] - frame.origin).max()
        near = sources.take(norm(sources.earth - frame.origin) <= sources.reach_m + radius_m)
        emitter_starts = np.flatnonzero(run_starts(near.emitter))
        for rows in batches(np.full(len(points), len(near)), _PAIRS_AT_ONCE) if len(near) else ():
            some = points[rows]
            each = _squared_fields(near, frame, earth[some], height_m[some], datum_m[some])
            squared[some] = np.maximum.reduceat(each, emitter_starts, axis=1).sum(axis=1)
    return np.sqrt(squared)


def _cubes(earth: Metres) -> Iterator[Indices]:
    cube, count = number_rows(*np.floor(earth / _CUBE_M).T)
    yield from np.split(np.argsort(cube, kind="stable"), offsets_of(cube, count)[1:-1])


def _squared_fields(sources: PointSources, frame: Frames, earth: Metres, height_m: Metres, datum_m: Metres) -> Floats:
    """What each source adds at each point, as (point, source)."""
    source_xy, point_xy = frame.flatten(sources.earth), frame.flatten(earth)
    east_m = point_xy[:, :1] - source_xy[:, 0]
    north_m = point_xy[:, 1:] - source_xy[:, 1]
    # The Earth's curve puts a distant source under the frame. Without this, the antipodes would lie next door.
    squared_sag_m2 = np.maximum(norm(sources.earth - frame.origin) ** 2 - norm(source_xy) ** 2, 0)
    range_m = np.sqrt(east_m**2 + north_m**2 + squared_sag_m2)
    drop_m = sources.height_m - height_m[:, None] + _or_zero(sources.ground_m - datum_m[:, None])

    # An unknown azimuth or height leaves a NaN angle, and then that plane loses nothing.
    aside_deg = np.degrees(np.arctan2(east_m, north_m)) - sources.azimuth_deg
    aside_deg -= 360 * np.round(aside_deg / 360)
    below_deg = np.degrees(np.arctan2(drop_m, range_m)) - sources.tilt_deg
    gain = gain_ratio_of(_loss_db(sources, aside_deg, below_deg))

    squared_distance_m2 = np.maximum(range_m**2 + _or_zero(drop_m) ** 2, _NEAREST_M**2)
    squared = field_at_one_metre_v_m(sources.eirp_w, k=1.0) ** 2 * gain / squared_distance_m2
    return np.where(range_m <= sources.reach_m, squared, 0)


def _loss_db(sources: PointSources, aside_deg: Floats, below_deg: Floats) -> Floats:
    """A beamwidth gives 12 · (angle / beamwidth)² dB. A pattern file gives its own cuts."""
    across_db = 12 * (aside_deg / sources.beamwidth_deg) ** 2
    upright_db = 12 * (below_deg / sources.vertical_beamwidth_deg) ** 2
    for source in np.flatnonzero(pd.notna(sources.pattern)):
        file = sources.pattern[source]
        across_db[:, source] = np.interp(aside_deg[:, source], ANGLES_DEG, file.horizontal.loss_db)
        upright_db[:, source] = np.interp(below_deg[:, source], ANGLES_DEG, file.vertical.loss_db)
    upright_db = np.minimum(_or_zero(upright_db), sources.most_vertical_loss_db)
    return np.asarray(np.minimum(_or_zero(across_db) + upright_db, sources.most_loss_db))


def _or_zero(values: Floats) -> Floats:
    return np.where(np.isnan(values), 0, values)
