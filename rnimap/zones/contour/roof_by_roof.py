"""Tracing a zone among buildings, one roof at a time.

The field steps at every wall, and a contour would need the smallest tiles all along it. So a small tile is replaced by
a copy for the open ground and a copy for each roof that it touches. A roof's copy is traced as if that roof covered it
all, and what it draws is then cut to the roof's outline. The zone is the union of all that.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import shapely

from rnimap.common.arrays import Geometries, Indices, Metres, first_rows, number_rows
from rnimap.common.geodesy import Frames
from rnimap.field.evaluate.cells import Cells
from rnimap.field.ground.roofs import EVERY_ROOF, NO_ROOF, Roofs
from rnimap.zones.contour.grids import CELLS, Grids
from rnimap.zones.contour.quadtree import Batch
from rnimap.zones.polygons import MARGIN_M, polygon_parts, repaired, unite

_WIDEST_TILE_M = 20.0
"""Tiles are copied once they are this small, and so touch only a few roofs. It is a choice for speed alone."""
_BEYOND_WALLS_M = 2 * MARGIN_M
"""The margin of every zone, and as much again so that rounding cannot lose the edge of a roof."""
_STEP = 2.0**-42
"""Cuts are rounded to this share of the square. The sides of tiles are multiples of it, so a cut leaves no crack."""


class Placing(NamedTuple):
    """Where each square lies: its frame, its south-west corner and its side."""

    frames: Frames
    corner: Metres
    side_m: Metres


def one_for_each_roof(batch: Batch, grids: Grids, roofs: Roofs) -> Batch:
    """Replace the tiles that have become small by their copies, and drop the copies that miss their own roof."""
    tiles = batch.tiles
    is_copied = (tiles.roof == EVERY_ROOF) & (grids.cell_m * CELLS <= _WIDEST_TILE_M)
    position, touched = roofs.near(grids.discs.take(is_copied))
    original = np.concatenate([np.arange(len(tiles)), np.flatnonzero(is_copied)[position]])
    roof = np.concatenate([np.where(is_copied, NO_ROOF, tiles.roof), touched])

    is_kept = roof < 0
    on_roof = np.flatnonzero(~is_kept)
    if len(on_roof):
        discs = Cells.one_each(*grids.circles).take(original[on_roof])
        is_kept[on_roof] = roofs.touches(roof[on_roof], discs, grids.frames.take(original[on_roof])).ravel()
    return batch.replaced_by(replace(tiles.take(original[is_kept]), roof=roof[is_kept]), original[is_kept])


def cut_to_roofs(
    polygons: Geometries, square: Indices, roof: Indices, roofs: Roofs, placing: Placing
) -> tuple[Geometries, Indices]:
    """The polygons, of which those drawn for one roof now end at its walls, and the square of each.

    Their coordinates run from 0 to 1 across their square.
    """
    on_roof = np.flatnonzero(roof >= 0)
    if not len(on_roof):
        return polygons, square
    pair, pairs = number_rows(square[on_roof], roof[on_roof])
    first = on_roof[first_rows(pair, pairs)]
    outlines = repaired(roofs.outlines(roof[first], placing.frames.take(square[first])))
    outlines = shapely.buffer(outlines, _BEYOND_WALLS_M, join_style="mitre")
    xy, outline = shapely.get_coordinates(outlines, return_index=True)
    own = square[first][outline]
    outlines = repaired(shapely.set_coordinates(outlines, (xy - placing.corner[own]) / placing.side_m[own, None]))

    cut, pair = polygon_parts(shapely.intersection(unite(polygons[on_roof], pair, pairs), outlines, grid_size=_STEP))
    return np.concatenate([polygons[roof < 0], cut]), np.concatenate([square[roof < 0], square[first][pair]])
