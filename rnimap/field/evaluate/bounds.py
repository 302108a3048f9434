"""Upper bounds on the sums over many cells at once. `statement` says what they bound."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from rnimap.common.arrays import Floats, Indices, Mask, batches, offsets_of, run_starts
from rnimap.common.parallel import stop_if_abandoned
from rnimap.field.evaluate.cells import Cells, by_block
from rnimap.field.evaluate.term_distances import squared_distances_m2
from rnimap.field.evaluate.terms import PLAIN, Terms
from rnimap.field.models.model import Nearness
from rnimap.field.scene import Scene
from rnimap.field.sums import NEAREST_M, Sums

_VALUES_AT_ONCE = 200_000


@dataclass(frozen=True)
class Exposure:
    """Arrays have the shape of the cells."""

    sums: Sums
    floor: Floats
    """The greatest (near-field floor / distance)²."""

    def squared_share(self, background: Sums | None = None) -> Floats:
        """At least 1 inside the zone."""
        return np.maximum((self.sums if background is None else self.sums + background).squared_share, self.floor)


def exposure(scene: Scene, terms: Terms, block: Indices, cells: Cells) -> Exposure:
    """`block` is sorted, and says in which block of cells each term counts."""
    total = Exposure(Sums.zeros(cells.shape, cells.x.dtype), np.zeros(cells.shape, cells.x.dtype))
    starts = np.append(np.flatnonzero(run_starts(block, terms.emitter)), len(terms))
    for emitters in batches(np.diff(starts), _VALUES_AT_ONCE / np.prod(cells.shape[1:])):
        stop_if_abandoned()
        rows = slice(starts[emitters.start], starts[emitters.stop])
        _accumulate(scene, terms.take(rows), block[rows], cells.take(block[rows]), total)
    return total


def each_term(scene: Scene, terms: Terms, cells: Cells) -> Sums:
    """What each term would add on its own to its own block of cells."""
    return exposure(scene, terms, np.arange(len(terms)), cells).sums


def _accumulate(scene: Scene, terms: Terms, block: Indices, cells: Cells, total: Exposure) -> None:
    squared_m2 = squared_distances_m2(terms, cells)
    nearest = _reduce_runs(np.minimum, squared_m2, run_starts(block, terms.part))
    if len(nearest) < len(terms):
        terms, block, cells, squared_m2 = terms.take(nearest), block[nearest], cells.take(nearest), squared_m2[nearest]
    modelled = np.flatnonzero(terms.model != PLAIN)
    least_m = cells.take(modelled).least_distance_m(squared_m2[modelled])
    cells.allow_for_interpolation(squared_m2)
    inverse_m2 = np.reciprocal(np.maximum(squared_m2, NEAREST_M**2, out=squared_m2), out=squared_m2)

    if terms.strengths.floor_m.any():
        floor = by_block(terms.strengths.floor_m**2, inverse_m2.dtype) * inverse_m2
        first = _reduce_runs(np.maximum, floor, run_starts(block))
        total.floor[block[first]] = np.maximum(total.floor[block[first]], floor[first])

    stimulating = np.flatnonzero(terms.strengths.stimulation_m)
    for_stimulation = inverse_m2.copy() if len(modelled) and len(stimulating) else inverse_m2
    for model in np.unique(terms.model[modelled]):
        own = terms.model[modelled] == model
        rows = modelled[own]
        falloff = scene.models[model].bound(
            terms.take(rows), cells.take(rows), Nearness(inverse_m2[rows], least_m[own])
        )
        for_stimulation[rows], inverse_m2[rows] = falloff.stimulation, falloff.heating
    if len(stimulating):
        new_emitter = run_starts(block[stimulating], terms.emitter[stimulating])
        inverse_m, strength_m = np.sqrt(for_stimulation[stimulating]), terms.strengths.stimulation_m[stimulating]
        _add(total.sums.stimulation, inverse_m, strength_m, block[stimulating], new_emitter)
    _add(total.sums.heating, inverse_m2, terms.strengths.heating_m2, block, run_starts(block, terms.emitter))


def _add(total: Floats, values: Floats, weight: Floats, block: Indices, new_emitter: Mask) -> None:
    """Add each emitter's greatest weighted row to its block."""
    weight, first = weight.astype(values.dtype), np.flatnonzero(new_emitter)
    if len(first) < len(values):
        values *= by_block(weight, values.dtype)
        weight = np.ones_like(weight)
        _reduce_runs(np.maximum, values, new_emitter)
    low, count = block[0], block[-1] - block[0] + 1
    summing = csr_array((weight[first], first, offsets_of(block[first] - low, count)), shape=(count, len(values)))
    total[low : low + count] += (summing @ values.reshape(len(values), -1)).reshape(count, *values.shape[1:])


def _reduce_runs(choose: np.ufunc, values: Floats, new_run: Mask) -> Indices:
    """Leave the least or greatest of each run in its first row, and return those rows. Far faster than `reduceat`."""
    first = np.flatnonzero(new_run)
    if len(first) < len(values):
        run = np.cumsum(new_run) - 1
        rank, length = np.arange(len(values)) - first[run], np.diff(first, append=len(values))[run]
        step = 1
        while len(rows := np.flatnonzero((rank % (2 * step) == 0) & (rank + step < length))):
            values[rows] = choose(values[rows], values[rows + step])
            step *= 2
    return first
