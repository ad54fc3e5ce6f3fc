"""The problem as BMHS+ sees it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._lp.bound import Relaxation, smallest
from .._lp.columns import columns_of
from .._model.numbers import Array, Integers, Selection
from .._model.problem import Problem
from .._support.bits import to_bits
from .greedy import pack

_SORTED = 50_000  # items further than this from the margin come up so rarely that their order is immaterial


@dataclass(frozen=True)
class Ranking:
    """The problem with its items in order of |reduced cost|: the hardest to decide first."""

    order: Array
    values: Integers
    columns: Integers  # a row of weights for each item
    capacity: Integers
    prices: Array
    favoured: Array  # the bit set of the items that are worth their price
    greedy: Selection

    @classmethod
    def of(cls, problem: Problem, relaxation: Relaxation) -> Self:
        costs, distance = relaxation.costs, np.abs(relaxation.reduced)
        distance[distance < 1e-9 * costs] = 0  # the LP's rounding noise must not rank items
        near, far = smallest(distance, _SORTED), np.ones(problem.n, bool)
        far[near] = False
        order = np.concatenate([near, np.flatnonzero(far)])
        values, columns, costs = problem.values[order], columns_of(problem.weights, order), costs[order]
        favoured = values > costs * (1 + 1e-9)
        packing = np.concatenate([np.flatnonzero(favoured)[::-1], np.flatnonzero(~favoured)])
        greedy = pack(columns, problem.capacity, packing)
        return cls(order, values, columns, problem.capacity, relaxation.prices, to_bits(favoured), greedy)

    def restore(self, x: Selection) -> Selection:
        """A selection in the problem's own order."""
        restored = np.empty_like(x)
        restored[self.order] = x
        return restored
