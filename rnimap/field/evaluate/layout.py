"""Laying a scene's emitters out in flat frames, as terms."""

from dataclasses import replace

import numpy as np

from rnimap.common.arrays import Floats, Indices, Metres, rows_of, run_numbers
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.terms import PLAIN, Axes, Terms
from rnimap.field.scene import Scene


def lay_out(scene: Scene, frames: Frames, frame: Indices, emitter: Indices, ground_m: Metres | None = None) -> Terms:
    """The terms of each pair of a frame and an emitter. Pairs are sorted by frame.

    Where a frame has a `ground_m` and a piece states its own, heights count from the frame's.
    """
    terms = _flattened(scene, frames, frame, emitter, ground_m)
    if (terms.model == PLAIN).all():
        return terms
    placed = [terms.take(terms.model == PLAIN)]
    for model in np.unique(terms.model[terms.model != PLAIN]):
        own = terms.take(terms.model == model)
        own_frames = frames.take(own.frame)
        bearing_deg = scene.emissions.azimuth_deg[own.emission] + _north_deg(own_frames, own.corners[:, 0])
        placed.append(scene.models[model].place(own, own_frames, bearing_deg))
    terms = Terms.join(placed)
    terms = terms.take(np.lexsort((terms.part, terms.emission, terms.emitter)))
    return replace(terms, part=run_numbers(terms.emitter, terms.emission, terms.part))


def _flattened(scene: Scene, frames: Frames, frame: Indices, emitter: Indices, ground_m: Metres | None) -> Terms:
    """Each emission is one part so far."""
    pair, emission = rows_of(scene.offsets, emitter)
    part, piece = rows_of(scene.structure.offsets, scene.emissions.shape[emission])
    pair, emission, pieces = pair[part], emission[part], scene.structure.pieces.take(piece)
    if ground_m is not None:
        pieces = pieces.lifted(np.nan_to_num(pieces.stated_m - ground_m[frame[pair], None]))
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
    return np.asarray(np.degrees(np.arctan2(*frames.direction(Frames.at(frames.lift(xy)).north).T)))
