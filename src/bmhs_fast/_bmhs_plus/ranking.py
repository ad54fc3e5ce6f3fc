"""A 0-1 problem as BMHS+ sees it."""

from __future__ import annotations

import numpy as np

from .._lp.bound import Relaxation, smallest
from .._lp.columns import columns_of
from .._model.problem import Problem
from .._run import costs
from .._support.bits import from_bits, to_bits
from .._support.types import Array
from ..methods import BMHSPlus
from .greedy import pack
from .memory import CoreMemory

_SORTED = 50_000  # items further than this from the margin come up so rarely that their order is immaterial
_PATIENCE = 15_000  # harmonies without improvement, for each member of a memory


class Ranking:
    """What all memories share: the problem with its items in order of |reduced cost|, the hardest to decide first."""

    def __init__(self, problem: Problem, relaxation: Relaxation, method: BMHSPlus) -> None:
        self.method, self.count, self.patience = method, method.memories, _PATIENCE * max(100, method.hms)
        prices, distance = relaxation.costs, np.abs(relaxation.reduced)
        distance[distance < 1e-9 * prices] = 0  # the LP's rounding noise must not rank items
        near, far = smallest(distance, _SORTED), np.ones(problem.n, bool)
        far[near] = False
        self.order = order = np.concatenate([near, np.flatnonzero(far)])
        self.values, self.columns = problem.values[order], columns_of(problem.weights, order)
        self.capacity, self.prices = problem.capacity, relaxation.prices
        favoured = self.values > prices[order] * (1 + 1e-9)
        self.favoured = to_bits(favoured)  # the items that are worth their price
        packing = np.concatenate([np.flatnonzero(favoured)[::-1], np.flatnonzero(~favoured)])
        self.greedy: Array | None = self.decode(to_bits(pack(self.columns, problem.capacity, packing)))
        self.work = costs.RANKING.on(problem)

    def memory(self, seed: int) -> CoreMemory:
        return CoreMemory(self, self.method, seed)

    def encode(self, x: Array) -> Array:
        """A selection as a memory keeps it."""
        return to_bits(x[self.order])

    def decode(self, kept: Array) -> Array:
        x = np.empty(len(self.order), bool)
        x[self.order] = from_bits(kept.view(np.uint64), len(self.order))
        return x
