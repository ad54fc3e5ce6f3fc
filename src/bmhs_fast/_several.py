"""The exact method for any number of constraints: reduction, then branch and bound."""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Self

import numpy as np

from ._branch import BranchAndBound
from ._halves import Halves
from ._lp.bound import Relaxation, common_divisor
from ._lp.columns import columns_of, costs_at, loads_of
from ._numbers import Array, Integers, Selection
from ._problem import Problem
from ._run import Run

_FAIR_NODES = 500  # a tree is not started unless the work that is left allows about so many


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


class TreeProver:
    """Branch and bound on the reduced problem. A better selection fixes more items, so it may start afresh."""

    def __init__(self, run: Run, memory_limit: int, relaxation: Relaxation | None) -> None:
        self.run, self.memory_limit, self.relaxation = run, memory_limit, relaxation
        self.tree: BranchAndBound | None = None
        self.reduced_at, self.reduced_for = 0, -1  # the run's work and value at the last reduction
        self.out_of_memory = False

    @property
    def done(self) -> bool:
        return self.out_of_memory or self.run.proven

    @property
    def forecast(self) -> float:
        """From the share of the tree that is done."""
        return 0 if self.tree is None else self.tree.work * (1 / max(self.tree.explored, 1e-30) - 1)

    def advance(self, work: int) -> None:
        run, budget = self.run, self.run.budget
        little_lost = self.tree is None or (run.value > self.reduced_for and self.tree.work < budget.work / 8)
        if little_lost and budget.work >= 2 * self.reduced_at:
            self._start()
        tree = self.tree
        if tree is None:
            return
        left, work_before, steps_before = self.left, tree.work, tree.steps
        tree.run(run.value - left.fixed_value, work, budget.steps_left)
        budget.charge(tree.work - work_before, tree.steps - steps_before)
        if tree.value >= 0 and left.fixed_value + tree.value > run.value:
            run.offer(left.selection(tree.counts), left.fixed_value + tree.value, "exact")
        run.tighten(left.fixed_value + tree.bound)
        self.out_of_memory = tree.out_of_memory

    def _start(self) -> None:
        run, problem, budget = self.run, self.run.problem, self.run.budget
        budget.charge(100 + problem.n // 4)
        self.reduced_at, self.reduced_for = budget.work, run.value
        settled = fixed = np.zeros(problem.n, bool)
        if self.relaxation is not None:
            settled = self.relaxation.settled(run.value + problem.margin)
            fixed = settled & (self.relaxation.reduced > 0)
            open_weights = int(np.count_nonzero(~settled)) * problem.m
            self.out_of_memory = self.tree is None and 8 * open_weights > self.memory_limit
            if self.out_of_memory or open_weights * _FAIR_NODES > budget.horizon:
                return
        self.tree = None
        self.left = left = Reduction.of(problem, settled, fixed)
        budget.charge(3000 + problem.weights.size // 8 + 200 * problem.m + len(left.free) * (5 + problem.m // 2))
        if len(left.values):
            self.tree = BranchAndBound(
                left.values, left.columns, left.copies, left.capacity, left.grain, self.memory_limit, run.watch
            )
            budget.charge(self.tree.work)
        else:
            if (left.capacity >= 0).all():
                run.offer(left.fixed, left.fixed_value, "exact")
            run.tighten(run.value)


class MiddleProver:
    """Meeting in the middle, which lists each half's selections only once it is given work."""

    def __init__(self, run: Run, memory_limit: int) -> None:
        self.run, numbers = run, 2 ** (run.problem.n - run.problem.n // 2) * (run.problem.m + 2)
        self.out_of_memory = 32 * numbers > memory_limit
        self.set_up: int = 5 * numbers
        self.halves: Halves | None = None

    @property
    def done(self) -> bool:
        return self.out_of_memory or self.run.proven

    @property
    def forecast(self) -> float:
        if self.halves is None or not self.halves.steps:
            return 4 * self.set_up if self.set_up < self.run.budget.share(0.5) else math.inf
        return (self.halves.work - self.set_up) * (1 / self.halves.explored - 1)

    def advance(self, work: int) -> None:
        run = self.run
        if self.halves is None:
            self.halves = Halves(run.problem, run.watch)
            self.set_up = self.halves.work
            run.budget.charge(self.set_up)
        halves = self.halves
        work_before, steps_before = halves.work, halves.steps
        halves.run(run.value, work, run.budget.steps_left)
        run.budget.charge(halves.work - work_before, halves.steps - steps_before)
        if halves.value > run.value:
            run.offer(halves.selection, halves.value, "exact")
        if halves.explored == 1:
            run.tighten(run.value)
