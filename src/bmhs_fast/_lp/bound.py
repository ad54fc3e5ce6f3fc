"""What any prices prove: a bound, and which items every better selection decides alike."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._model.numbers import Array, Selection
from .._model.problem import Problem
from .columns import costs_at


@dataclass(frozen=True)
class Relaxation:
    """The Lagrangian relaxation at some prices. Its bound is true for any that are not negative, however rough."""

    prices: Array  # of a unit of each capacity
    costs: Array  # of each item's weights
    reduced: Array  # each item's value less its cost
    bound: float  # with enough for its own rounding error, and for that of any one reduced cost

    @classmethod
    def at(cls, problem: Problem, prices: Array) -> Self:
        costs = costs_at(problem.weights, prices)
        reduced = problem.values - costs
        paid = float((prices * problem.capacity).sum())
        magnitude = paid + float(problem.values.sum()) + float(costs.sum())
        bound = paid + float(np.maximum(reduced, 0).sum()) + magnitude * (problem.m + 64) * 2.0**-51
        return cls(prices, costs, reduced, bound)

    def whole_bound(self, problem: Problem) -> int:
        """The bound, rounded down to what values can add up to."""
        bound = math.floor(self.bound)
        return bound - bound % common_divisor(problem.values)

    def settled(self, goal: int) -> Selection:
        """The items that every selection worth `goal` takes or leaves as their reduced cost suggests."""
        settled: Selection = np.abs(self.reduced) > self.bound - float(goal)
        return settled


def common_divisor(numbers: Array) -> int:
    """The greatest one. A few numbers nearly always show that it is 1."""
    return 1 if np.gcd.reduce(numbers[:64]) == 1 else int(np.gcd.reduce(numbers))


def smallest(keys: Array, count: int) -> Array:
    """The indices of the smallest keys in order. Unlike `argpartition`, it breaks ties alike on every CPU."""
    if len(keys) <= count:
        return np.argsort(keys, kind="stable")
    threshold = np.partition(keys, count)[count]
    below = np.flatnonzero(keys < threshold)
    tied = np.flatnonzero(keys == threshold)[: count - len(below)]
    return np.concatenate([below[np.argsort(keys[below], kind="stable")], tied])
