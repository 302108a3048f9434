"""Laying a scene's emitters out in flat frames, as terms."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres, rows_of, run_numbers
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.terms import PLAIN, Axes, Terms
from rnimap.field.scene import Scene


def lay_out(scene: Scene, frames: Frames, frame: Indices, emitter: Indices, ground_m: Metres | None = None) -> Terms:
    """The terms that show each `emitter` in the `frame` at the same position. These pairs must be sorted by frame.

    `ground_m` is the stated level of the ground at each frame. A piece that states its own is then raised or lowered
    by the difference, so that all heights count from the frame's ground.
    """
    terms = _flattened(scene, frames, frame, emitter, ground_m)
    is_plain = terms.model == PLAIN
    if is_plain.all():
        return terms
    placed = [terms.take(is_plain)]
    for model in np.unique(terms.model[~is_plain]):
        own = terms.take(terms.model == model)
        own_frames = frames.take(own.frame)
        bearing_deg = scene.emissions.azimuth_deg[own.emission] + _north_deg(own_frames, own.corners[:, 0])
        placed.append(scene.models[model].place(own, own_frames, bearing_deg))
    # Each model has numbered its parts on its own. Restore the order, and number the parts across all of them.
    terms = Terms.join(placed)
    terms = terms.take(np.lexsort((terms.part, terms.emission, terms.emitter)))
    return replace(terms, part=run_numbers(terms.emitter, terms.emission, terms.part))


def _flattened(scene: Scene, frames: Frames, frame: Indices, emitter: Indices, ground_m: Metres | None) -> Terms:
    """The terms before any model has placed them: each emission is one part, and has no axis."""
    pair, emission = rows_of(scene.offsets, emitter)
    part, piece = rows_of(scene.structure.offsets, scene.emissions.shape[emission])
    pair, emission = pair[part], emission[part]
    pieces = scene.structure.pieces.take(piece)
    if ground_m is not None:
        above_frame_m = pieces.stated_m - ground_m[frame[pair], None]
        pieces = pieces.lifted(np.nan_to_num(above_frame_m))
    own_frames = frames.take(frame[pair])
    return Terms(
        frame=frame[pair],
        emitter=pair,
        part=part,
        emission=emission,
        strengths=scene.emissions.strengths.take(emission),
        model=scene.emissions.model[emission],
        variant=scene.emissions.variant[emission],
        kind=pieces.kind,
        role=pieces.role,
        corners=np.stack([own_frames.flatten(pieces.corners[:, corner]) for corner in range(3)], axis=1),
        top_m=pieces.top_m,
        depth_m=pieces.depth_m,
        girth_m=pieces.girth_m,
        ground_m=pieces.ground_m,
        axes=Axes.unused(len(part)),
        spread_m=scene.discs.radius_m[emitter[pair]],
    )


def _north_deg(frames: Frames, xy: Floats) -> Floats:
    """Where true north at each point lies in its frame, clockwise from the frame's y."""
    true_north = Frames.at(frames.lift(xy)).north
    x, y = frames.direction(true_north).T
    return np.asarray(np.degrees(np.arctan2(x, y)))
