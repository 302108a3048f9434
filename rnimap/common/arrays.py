"""Helpers for tables that are held as columns of numpy arrays.

Two layouts recur all through the package:

- **Groups.** An array `group` gives each row a group number, in any order. `group_sum` and its like give one value for
  each group.
- **Runs.** The rows are sorted by their owner, so each owner has a run of consecutive rows. Owner i has the rows from
  `offsets[i]` up to `offsets[i + 1]`.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
"""For helpers that take any kind. Elsewhere, say which with one of the aliases below."""
Floats = NDArray[np.floating[Any]]
Metres = Floats
"""Lengths, or positions in a metric frame."""
Complex = NDArray[np.complexfloating[Any, Any]]
"""Positions in a metric frame, as x + iy."""
Indices = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Geometries = NDArray[Any]
"""Shapely geometries, or None."""
Texts = NDArray[Any]
"""Strings, or None."""
Row = int | np.integer[Any]

_LARGEST_ROW_NUMBER = 2**60
"""Well within a 64-bit integer."""


@dataclass(frozen=True)
class Columns:
    """Base of the dataclasses whose fields are arrays of one length, or tables of such arrays."""

    def __len__(self) -> int:
        return len(next(iter(self._columns())))

    def _columns(self) -> list[Any]:
        return [getattr(self, name) for name in self.__dataclass_fields__]

    def take(self, rows: Array | Row | slice) -> Self:
        """The table of the chosen rows, which are given as numbers, a mask or a slice."""
        if isinstance(rows, np.ndarray) and rows.dtype == bool:
            rows = np.flatnonzero(rows)
        return type(self)(*[_taken(each, rows) for each in self._columns()])

    @classmethod
    def join(cls, tables: Sequence[Self]) -> Self:
        """The rows of all the tables, one table after another."""
        same_columns = zip(*(table._columns() for table in tables), strict=True)
        return cls(*map(_joined, same_columns))


def _joined(columns: Sequence[Any]) -> Any:
    first = columns[0]
    return first.join(columns) if isinstance(first, Columns) else np.concatenate(columns)


def _taken(column: Any, rows: Array | Row | slice) -> Any:
    if isinstance(column, Columns):
        return column.take(rows)
    # For rows of several values, `take` is many times faster than indexing, unless it must copy the column first.
    is_wide = column.ndim > 1 and isinstance(rows, np.ndarray) and column.flags.c_contiguous
    return column.take(rows, axis=0) if is_wide else column[rows]


def spread(counts: Array) -> tuple[Array, Array]:
    """Give each owner `counts` rows. Returns each row's owner, and its rank among that owner's rows.

    For counts [2, 1], the owners are [0, 0, 1] and the ranks [0, 1, 0].
    """
    owner = np.repeat(np.arange(len(counts)), counts)
    first_row = np.cumsum(counts) - counts
    return owner, np.arange(len(owner)) - first_row[owner]


def offsets_of(sorted_owner: Array, owners: int) -> Array:
    """Where each owner's run starts, and where the last one ends. Owners [0, 0, 2] give [0, 2, 2, 3]."""
    return np.concatenate([[0], np.cumsum(np.bincount(sorted_owner, minlength=owners))])


def rows_of(offsets: Array, wanted: Array) -> tuple[Array, Array]:
    """Every row of the wanted owners. Returns the position of its owner in `wanted`, and the row's number.

    With offsets [0, 2, 2, 3], wanting [2, 0] gives the positions [0, 1, 1] and the rows [2, 0, 1].
    """
    position, rank = spread(offsets[wanted + 1] - offsets[wanted])
    return position, offsets[wanted][position] + rank


def matches(left: Array, right: Array) -> tuple[Array, Array]:
    """Every pair of positions at which `left` and `right` hold the same key, in the order of `left`."""
    order = np.argsort(right, kind="stable")
    sorted_right = right[order]
    start = np.searchsorted(sorted_right, left, side="left")
    stop = np.searchsorted(sorted_right, left, side="right")
    position, rank = spread(stop - start)
    return position, order[start[position] + rank]


def run_starts(*keys: Array) -> Array:
    """True at the first row, and at each row whose keys differ from those of the row before."""
    is_start = np.ones(len(keys[0]), dtype=bool)
    is_start[1:] = np.logical_or.reduce([key[1:] != key[:-1] for key in keys])
    return is_start


def run_numbers(*keys: Array) -> Indices:
    """Number the runs of rows with equal keys. Keys [7, 7, 3, 7] give [0, 0, 1, 2]."""
    return np.asarray(np.cumsum(run_starts(*keys)) - 1)


def group_sum(group: Array, values: Array, groups: int) -> Array:
    return np.bincount(group, values, minlength=groups).astype(float)


def group_any(group: Array, is_true: Mask, groups: int) -> Mask:
    """True for each group that has a true row."""
    found = np.zeros(groups, dtype=bool)
    found[group[is_true]] = True
    return found


def group_all(group: Array, is_true: Mask, groups: int) -> Mask:
    """True for each group that has no false row, and so for an empty group too."""
    return ~group_any(group, ~is_true, groups)


def group_max(group: Array, values: Array, groups: int, empty: float = 0.0) -> Array:
    """The greatest value of each group, and never less than `empty`. Pass -inf if the values may be negative."""
    greatest = np.full((groups, *np.shape(values)[1:]), float(empty))
    np.maximum.at(greatest, group, values)
    return greatest


def group_min(group: Array, values: Array, groups: int, empty: float = np.inf) -> Array:
    """The least value of each group, and never more than `empty`."""
    return -group_max(group, -values, groups, -empty)


def first_rows(group: Array, groups: int) -> Array:
    """The first row of each group, or -1 for an empty group."""
    first = np.full(groups, -1)
    # Where an index is repeated the last assignment stays, so the rows are written in reverse.
    first[group[::-1]] = np.arange(len(group))[::-1]
    return first


def number_rows(*keys: Array) -> tuple[Array, int]:
    """Number the distinct rows in order of appearance. Returns the numbers, and how many distinct rows there are.

    Keys [7, 7, 3, 7] give [0, 0, 1, 0] and 2. Each key becomes one digit of a large number, which stands for the row.
    """
    import pandas as pd  # Not at the top: `rnimap distance` uses this module, and starts faster without pandas.

    number = np.zeros(len(keys[0]), dtype=np.int64)
    possible_numbers = 1
    for key in keys:
        is_constant = len(key) and key.dtype != object and (key == key[0]).all()
        if is_constant:
            continue  # It tells no rows apart, and hashing it would cost far more than this test.
        digit, distinct = pd.factorize(key, use_na_sentinel=False)
        if possible_numbers * len(distinct) > _LARGEST_ROW_NUMBER:
            number, used = pd.factorize(number)
            possible_numbers = len(used)
        number = number * len(distinct) + digit
        possible_numbers *= len(distinct)
    number, used = pd.factorize(number)
    return number, len(used)


def batches(costs: Array, budget: float) -> Iterator[slice]:
    """Consecutive slices of rows that each cost at most `budget`. A row that costs more is a slice of its own."""
    running_cost = np.cumsum(costs)
    start = 0
    while start < len(costs):
        spent = running_cost[start] - costs[start]
        stop = max(start + 1, int(np.searchsorted(running_cost, spent + budget, side="right")))
        yield slice(start, stop)
        start = stop


def running_totals(values: Floats) -> Floats:
    """For each value, its sum with all the smaller ones of its row."""
    order = np.argsort(values, axis=1)
    totals = np.empty_like(values)
    np.put_along_axis(totals, order, np.cumsum(np.take_along_axis(values, order, axis=1), axis=1), axis=1)
    return totals


def norm(vectors: Array) -> Array:
    """The length of each vector along the last axis."""
    length: Array = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return length


def as_xy(points: Complex) -> Metres:
    """Points given as x + iy, as one row of x and y for each."""
    return np.ascontiguousarray(points, dtype=complex).view(float).reshape(-1, 2)
