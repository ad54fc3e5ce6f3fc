"""Branch and bound, and meeting in the middle, as engines."""

from __future__ import annotations

import math

import numpy as np

from .._lp.bound import Relaxation
from .._run.state import Run
from .branch_and_bound import BranchAndBound
from .meet_in_the_middle import Halves
from .reduction import Reduction

_FAIR_NODES = 500  # a tree is not started unless the work that is left allows about so many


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
            run.offer(left.selection(tree.counts), left.fixed_value + tree.value)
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
                run.offer(left.fixed, left.fixed_value)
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
            run.offer(halves.selection, halves.value)
        if halves.explored == 1:
            run.tighten(run.value)
