"""Fixing the items that a better selection cannot change, and merging identical ones."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._lp.bound import common_divisor
from .._lp.columns import columns_of, costs_at, loads_of
from .._model.numbers import Array, Integers, Selection
from .._model.problem import Problem


def distinct_items(problem: Problem, enough: int) -> int:
    """How many different items there are, or a number over `enough`."""
    seen: set[int] = set()
    start, size = 0, 2 * enough
    while start < problem.n and len(seen) <= enough:
        part = slice(start, start + size)
        seen.update(_hashes(problem.values[part], np.ascontiguousarray(problem.weights[:, part])).tolist())
        start, size = start + size, min(4 * size, 1 + 10**5 // problem.m)
    return len(seen)


def _hashes(values: Integers, weights: Integers) -> Array:
    """A number for each item, the same for identical ones and seldom for others."""
    hashes: Array = values + costs_at(weights, np.sqrt(np.arange(len(weights)) + math.pi))
    return hashes


@dataclass(frozen=True)
class Reduction:
    """What is left of the problem if only selections better than the best so far matter.

    Items whose reduced cost exceeds the gap are fixed, and identical ones become copies of one.
    """

    fixed: Selection
    fixed_value: int
    free: Array  # the indices of the other items, identical ones together
    values: Integers
    columns: Integers  # a row of weights for each distinct item
    copies: Integers
    capacity: Integers
    grain: int  # the least possible gain

    @classmethod
    def of(cls, problem: Problem, settled: Selection, fixed: Selection) -> Self:
        capacity = problem.capacity - loads_of(problem.weights, fixed)
        free = np.flatnonzero(~settled)
        # Sorting by a hash brings identical items together, in a fraction of the time of `lexsort`.
        free = free[np.argsort(_hashes(problem.values, problem.weights)[free], kind="stable")]
        columns = columns_of(problem.weights, free)
        fitting = (columns <= capacity).all(axis=1)
        free, columns = free[fitting], columns[fitting]
        differs = np.diff(problem.values[free], prepend=-1) != 0
        differs[1:] |= (columns[1:] != columns[:-1]).any(axis=1)
        starts = np.flatnonzero(differs)
        columns = columns[starts]
        # Weights with a common divisor cannot use the remainder of a capacity.
        capacity -= capacity % np.maximum(1, [common_divisor(row) for row in columns.T])
        copies = np.diff(starts, append=len(free)).astype(np.int64)
        grain = max(problem.margin, common_divisor(problem.values))
        return cls(
            fixed, int(problem.values @ fixed), free, problem.values[free[starts]], columns, copies, capacity, grain
        )

    def selection(self, counts: Integers) -> Selection:
        """The whole problem's selection with so many copies of each item."""
        copy_number = np.arange(len(self.free)) - np.repeat(np.cumsum(self.copies) - self.copies, self.copies)
        x = self.fixed.copy()
        x[self.free] = copy_number < np.repeat(counts, self.copies)
        return x
