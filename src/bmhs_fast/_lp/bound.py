"""What any dual values prove: a bound, and which items every better selection decides alike."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from .._model.model import NO_HIGH, Model
from .._model.problem import Problem
from .._support.rounding_error import FEW_ROUNDINGS, PAIRWISE, allowance
from .._support.types import Array, Integers, Selection
from .columns import costs_at


@dataclass(frozen=True)
class Relaxation:
    """The Lagrangian relaxation at some dual values. Its bound is true for any dual values, however rough."""

    duals: Array  # of a unit in each row: negative against a lower limit
    costs: Array  # of each item's weights
    reduced: Array  # each item's value less its cost
    bound: float  # with enough for its own rounding error, and for that of any one reduced cost
    levels: Array | float = 0  # the share of each item in a solution, where that is known; it tells apart equal costs

    @classmethod
    def at(cls, problem: Problem | Model, duals: Array) -> Self:
        if isinstance(problem, Problem):
            sizes = costs = costs_at(problem.weights, duals)
            paid = duals * problem.capacity
            upper = 1
            floor = 0
        else:
            limits = np.where(duals > 0, problem.high, problem.low)
            duals = np.where(np.abs(limits) < NO_HIGH, duals, 0)
            terms = duals[problem.row_of_entry] * problem.amounts
            costs, sizes = (np.bincount(problem.variables, part, problem.n) for part in (terms, np.abs(terms)))
            paid, upper, floor = duals * limits, problem.upper, problem.floor  # type: ignore[assignment]
        reduced = problem.values - costs
        magnitude = float(np.abs(paid).sum()) + problem.most + float((sizes * upper).sum())
        bound = float(paid.sum()) + float((np.maximum(reduced, 0) * upper).sum()) - floor
        return cls(duals, costs, reduced, bound + 2 * allowance(magnitude, problem.m + PAIRWISE))

    def whole_bound(self, problem: Problem | Model) -> int:
        """The bound, rounded down to what values can add up to."""
        bound = math.floor(self.bound)
        return bound - bound % max(1, common_divisor(problem.values))

    def settled(self, goal: int) -> Selection:
        """The items that every selection worth `goal` takes or leaves as their reduced cost suggests."""
        settled: Selection = np.abs(self.reduced) > self.bound - float(goal)
        return settled

    def box(self, upper: Integers, goal: int) -> tuple[Integers, Integers]:
        """Likewise for copies: the least and the most of each item in a selection worth `goal`."""
        with np.errstate(divide="ignore", over="ignore"):
            steps = max(1e-300, self.bound - float(goal)) / np.abs(self.reduced) * (1 + FEW_ROUNDINGS)
        reach = np.where(steps < 4e18, np.minimum(upper, np.minimum(steps, 4e18).astype(np.int64)), upper)
        return np.where(self.reduced > 0, upper - reach, 0), np.where(self.reduced > 0, upper, reach)


def nearest_whole(levels: Array) -> Integers:
    nearest: Integers = np.rint(np.clip(levels, 0, 2.0**62)).astype(np.int64)
    return nearest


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
