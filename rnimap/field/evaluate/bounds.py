"""Upper bounds on the two sums over many cells at once. Nearly all the time of a run is spent here.

`field.statement` computes the same field slowly and plainly, and is the place to learn it. The steps are the same:

1. Find the distance from each term to each cell of its block, and keep the nearest term of each part.
2. Turn that distance into a falloff: 1/r² for the formula, or what the term's model says.
3. Multiply by the term's strength, keep the greatest of each emitter, and add up the emitters.

Working arrays are (term, row, column), and are changed in place where that saves a copy.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rnimap.common.arrays import Columns, Floats, Indices, Mask, Metres, batches, offsets_of, run_starts
from rnimap.common.parallel import stop_if_abandoned
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.term_distances import squared_distances_m2
from rnimap.field.evaluate.terms import PLAIN, Terms
from rnimap.field.models.model import Falloff, Nearness
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Strengths, Sums

_VALUES_AT_ONCE = 200_000
"""Terms times cells in one batch: few enough for the working arrays to stay in the processor's cache."""

# glibc's allocator hands freed memory back to the system, and every batch would then pay to map it afresh: a third of
# its time. But it keeps twice as much as the largest block under 32 MB that it has freed. This one is never touched.
np.empty(31_000_000, dtype=np.uint8)


@dataclass(frozen=True)
class Exposure(Columns):
    """What reaches some cells. Arrays have the shape of the cells."""

    sums: Sums
    floor: Floats
    """The greatest (near-field floor / distance)², which is at least 1 within any antenna's floor."""

    def put(self, rows: Indices, found: "Exposure") -> None:
        """Overwrite these rows."""
        self.sums.heating[rows] = found.sums.heating
        self.sums.stimulation[rows] = found.sums.stimulation
        self.floor[rows] = found.floor

    def of_scene(self, column: int) -> "Exposure":
        """From arrays that have a column for each of several scenes."""
        return Exposure(self.sums.map(lambda added: added[:, column]), self.floor[:, column])

    def squared_share(self, background: Sums | None = None) -> Floats:
        """(E / limit)², with `background` added to the sums. It is at least 1 inside the zone, floors included."""
        sums = self.sums if background is None else self.sums + background
        return np.maximum(sums.squared_share, self.floor)


def exposure(scene: Scene, terms: Terms, block: Indices, cells: Cells) -> Exposure:
    """What the terms add up to in each cell. `block` says in which block of cells each term counts, and is sorted."""
    return exposures(scene, terms, block, cells, [terms.strengths])[0]


def exposures(scene: Scene, terms: Terms, block: Indices, cells: Cells, levels: Sequence[Strengths]) -> list[Exposure]:
    """The same with each of these strengths for the terms. The first two steps, by far the dearest, serve them all."""
    totals = [Exposure(Sums.zeros(cells.shape, cells.x.dtype), np.zeros(cells.shape, cells.x.dtype)) for _ in levels]
    # Only the greatest term of an emitter counts, so a batch holds whole emitters.
    emitter_offsets = np.append(np.flatnonzero(run_starts(block, terms.emitter)), len(terms))
    cells_per_block = np.prod(cells.shape[1:])
    for emitters in batches(np.diff(emitter_offsets), _VALUES_AT_ONCE / cells_per_block):
        stop_if_abandoned()
        rows = slice(emitter_offsets[emitters.start], emitter_offsets[emitters.stop])
        own_levels = [strengths.take(rows) for strengths in levels]
        _accumulate(scene, terms.take(rows), block[rows], cells.take(block[rows]), own_levels, totals)
    return totals


def each_term(scene: Scene, terms: Terms, cells: Cells) -> Sums:
    """What each term adds on its own. There is one block of cells for each term."""
    return exposure(scene, terms, np.arange(len(terms)), cells).sums


def _accumulate(
    scene: Scene, terms: Terms, block: Indices, cells: Cells, levels: list[Strengths], totals: list[Exposure]
) -> None:
    """Add one batch of terms to `totals`. Here `cells` repeats each block, once for each of its terms."""
    squared_m2 = squared_distances_m2(terms, cells)
    parts = _reduce_runs(np.minimum, squared_m2, run_starts(block, terms.part))
    if len(parts) < len(terms):  # The first term of each part now stands for all of it.
        terms = terms.take(parts)
        levels = [strengths.take(parts) for strengths in levels]
        block = block[parts]
        cells = cells.take(parts)
        squared_m2 = squared_m2[parts]

    modelled = np.flatnonzero(terms.model != PLAIN)
    least_m = cells.take(modelled).least_distance_m(squared_m2[modelled])
    cells.allow_for_interpolation(squared_m2)
    inverse_m2 = np.reciprocal(np.maximum(squared_m2, NEAREST_M**2, out=squared_m2), out=squared_m2)

    for strengths, total in zip(levels, totals, strict=True):
        _raise_floor(total.floor, inverse_m2, strengths.floor_m, block)
    any_stimulate = any(strengths.stimulation_m.any() for strengths in levels)
    falloff = _falloff(scene, terms, cells, inverse_m2, modelled, least_m, any_stimulate)
    for strengths, total in zip(levels, totals, strict=True):
        _add_emitters(total.sums.heating, falloff.heating, strengths.heating_m2, block, terms.emitter)
        stimulating = np.flatnonzero(strengths.stimulation_m)
        if len(stimulating):
            _add_emitters(
                total.sums.stimulation,
                np.sqrt(falloff.stimulation[stimulating]),
                strengths.stimulation_m[stimulating],
                block[stimulating],
                terms.emitter[stimulating],
            )


def _raise_floor(total: Floats, inverse_m2: Floats, floor_m: Metres, block: Indices) -> None:
    """Raise each block of `total` to the greatest (floor / distance)² of its terms."""
    if not floor_m.any():
        return
    floor = by_block(floor_m**2, inverse_m2.dtype) * inverse_m2
    first = _reduce_runs(np.maximum, floor, run_starts(block))
    total[block[first]] = np.maximum(total[block[first]], floor[first])


def _falloff(
    scene: Scene,
    terms: Terms,
    cells: Cells,
    inverse_m2: Floats,
    modelled: Indices,
    least_m: Metres,
    any_stimulate: bool,
) -> Falloff:
    """Overwrite 1/r² with the model's own bound in the `modelled` rows. `least_m` has those rows alone."""
    heating = inverse_m2
    may_differ = len(modelled) > 0 and any_stimulate
    stimulation = heating.copy() if may_differ else heating
    for model in np.unique(terms.model[modelled]):
        has_model = terms.model[modelled] == model
        rows = modelled[has_model]
        nearness = Nearness(inverse_m2[rows], least_m[has_model])
        bound = scene.models[model].bound(terms.take(rows), cells.take(rows), nearness)
        stimulation[rows] = bound.stimulation
        heating[rows] = bound.heating
    return Falloff(heating, stimulation)


def _add_emitters(total: Floats, falloff: Floats, strength: Floats, block: Indices, emitter: Indices) -> None:
    """Add to each block of `total` the greatest strength × falloff of each of its emitters."""
    starts_emitter = run_starts(block, emitter)
    first = np.flatnonzero(starts_emitter)
    weight = strength.astype(falloff.dtype)
    if len(first) < len(falloff):  # Some emitter has several rows, which can be compared only once they are weighted.
        falloff = falloff * by_block(weight, falloff.dtype)
        weight = np.ones_like(weight)
        _reduce_runs(np.maximum, falloff, starts_emitter)

    # A sparse matrix of (block, row) picks each emitter's first row, weights it and sums by block, in one pass.
    first_block = block[0]
    blocks = block[-1] - first_block + 1
    offsets = offsets_of(block[first] - first_block, blocks)
    summing = csr_array((weight[first], first, offsets), shape=(blocks, len(falloff)))
    added = summing @ falloff.reshape(len(falloff), -1)
    total[first_block : first_block + blocks] += added.reshape(blocks, *falloff.shape[1:])


def _reduce_runs(choose: np.ufunc, values: Floats, starts_run: Mask) -> Indices:
    """Put the least or greatest of each run of rows into its first row, in place, and return those first rows.

    The rows meet as in a knockout tournament: 0 with 1 and 2 with 3, then 0 with 2, and so on. On rows as wide as
    these, that is far faster than `choose.reduceat`.
    """
    first = np.flatnonzero(starts_run)
    if len(first) == len(values):
        return first
    run = np.cumsum(starts_run) - 1
    rank = np.arange(len(values)) - first[run]
    run_length = np.diff(first, append=len(values))[run]
    step = 1
    while len(rows := np.flatnonzero((rank % (2 * step) == 0) & (rank + step < run_length))):
        values[rows] = choose(values[rows], values[rows + step])
        step *= 2
    return first
