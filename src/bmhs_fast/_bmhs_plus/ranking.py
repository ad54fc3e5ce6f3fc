"""A 0-1 problem with dense rows as BMHS+ sees it."""

from __future__ import annotations

import numpy as np

from .._lp.bound import Relaxation, smallest
from .._lp.columns import columns_of
from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.problem import Problem
from .._run import costs
from .._support.bits import from_bits, to_bits
from .._support.types import Array, Integers
from ..methods import BMHSPlus
from .greedy import pack
from .memory import CoreMemory

_SORTED = 50_000  # items further than this from the margin come up so rarely that their order is immaterial
_PATIENCE = 15_000  # harmonies without improvement, for each member of a memory


class Ranking:
    """What all memories share: the problem with its items in order of |reduced cost|, the hardest to decide first."""

    def __init__(self, problem: Problem, relaxation: Relaxation, method: BMHSPlus) -> None:
        self._rank(problem.values, problem.weights, problem.capacity, relaxation.duals, relaxation.costs)
        self.method = method
        self.count = method.memories
        self.patience = _PATIENCE * max(100, method.hms)
        self.work = costs.RANKING.on(problem)

    def _rank(self, values: Integers, weights: Integers, capacity: Integers, duals: Array, charges: Array) -> None:
        distance = np.abs(values - charges)
        distance[distance < 1e-9 * charges] = 0  # the LP's rounding noise must not rank items
        near = smallest(distance, _SORTED)
        far = np.ones(len(values), bool)
        far[near] = False
        self.order = order = np.concatenate([near, np.flatnonzero(far)])
        self.values, self.columns = values[order], columns_of(weights, order)
        self.capacity, self.duals = capacity, duals
        self.favoured = to_bits(self.values > charges[order] * (1 + 1e-9))  # the items of positive reduced cost

    def greedy(self) -> Array:
        favoured = from_bits(self.favoured, len(self.order))
        packing = np.concatenate([np.flatnonzero(favoured)[::-1], np.flatnonzero(~favoured)])
        return self.decode(to_bits(pack(self.columns, self.capacity, packing)))

    def memory(self, seed: int) -> CoreMemory:
        return CoreMemory(self, self.method, seed)

    def encode(self, x: Array) -> Array:
        return to_bits(x[self.order])

    def decode(self, kept: Array) -> Array:
        x = np.empty(len(self.order), bool)
        x[self.order] = from_bits(kept.view(np.uint64), len(self.order))
        return x


class SignedRanking(Ranking):
    """A 0-1 model as upper limits on weights of either sign. An item of negative value stands for leaving it out.

    Taking nothing need not be feasible, so its memories start from a selection that was found some other way.
    """

    def __init__(self, model: Model, relaxation: Relaxation, method: BMHSPlus) -> None:
        self.is_reversed = model.values < 0
        rows = model.dense()
        has_high = model.high < NO_HIGH
        has_low = model.low > NO_LOW
        signs = np.where(self.is_reversed, -1, 1)
        weights = np.vstack([rows[has_high], -rows[has_low]])
        capacity = np.append(model.high[has_high], -model.low[has_low]) - weights @ self.is_reversed
        duals = np.append(relaxation.duals[has_high], -relaxation.duals[has_low]).clip(0)
        self._rank(model.values * signs, weights * signs, capacity, duals, relaxation.costs * signs)
        self.method = method
        self.count = method.memories
        self.patience = _PATIENCE * max(100, method.hms)
        self.work = costs.RANKING.on(model)

    def encode(self, x: Array) -> Array:
        return super().encode((x > 0) ^ self.is_reversed)

    def decode(self, kept: Array) -> Array:
        x: Array = (super().decode(kept) ^ self.is_reversed).astype(np.int64)
        return x
