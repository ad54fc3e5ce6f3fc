"""Branch and bound as an engine."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from .._lp.bound import Relaxation
from .._lp.reduction import reduced
from .._model.model import Model
from .._model.problem import Problem
from .._run import costs
from .._run.engine import Tasks
from .._run.state import Run
from .branch_and_bound import BranchAndBound

_FAIR_NODES = 500  # a tree is not started unless the work that is left allows about so many
_LITTLE = 1 / 8  # of the work so far: a tree that has had less is started afresh after a better selection
_FILL_IN = 8  # tableau rows that a pivot changes, for each entry of a column
_ACTIVE_ROWS = 50  # likewise in all, where rows outnumber the variables and most are slack
_SMALL_TABLEAU, _FIRST_TRY = 10_000, 60_000  # entries, and about the work that all other preparations would take


def suits_a_bare_tree(model: Model) -> bool:
    return model.n * model.m <= _SMALL_TABLEAU


def try_a_bare_tree(run: Run[Model], memory_limit: int) -> None:
    """On a presolved model, as it is. Most small ones end here."""
    model, budget = run.problem, run.budget
    tree = BranchAndBound(model, np.arange(model.m, dtype=np.intp), memory_limit, run.watch)
    tree.run(run.goal + model.floor, int(min(_FIRST_TRY, budget.work_left)), budget.steps_left)
    budget.charge(tree.work, tree.steps)
    if tree.found:
        run.offer(tree.counts, tree.value - model.floor)
    run.tighten(tree.bound - model.floor)


class TreeProver:
    """Branch and bound on the reduced problem. A better selection fixes more items, so it may start afresh."""

    def __init__(self, run: Run[Problem] | Run[Model], memory_limit: int, relaxation: Relaxation | None) -> None:
        self.run = run
        self.memory_limit = memory_limit
        self.relaxation = relaxation
        self.tree: BranchAndBound | None = None
        self.reduced_at, self.reduced_for = 0, -1  # the run's work and goal at the last reduction
        self.out_of_memory = False

    @property
    def done(self) -> bool:
        return self.out_of_memory or self.run.proven

    @property
    def forecast(self) -> float:
        """From the share of the tree that is done, which tends to flatter; so no less than it has had."""
        if self.tree is None or self.out_of_memory:
            return math.inf
        return self.tree.work * max(1, 1 / max(self.tree.explored, 1e-30) - 1)

    def advance(self, work: int) -> Iterator[Tasks]:
        run, budget = self.run, self.run.budget
        little_lost = self.tree is None or (run.goal > self.reduced_for and self.tree.work < _LITTLE * budget.work)
        if little_lost and budget.work >= 2 * self.reduced_at:
            self._start()
        tree = self.tree
        if tree is None:
            return
        left = self.left
        work_before = tree.work
        steps_before = tree.steps
        yield Tasks([partial(tree.run, run.goal - left.offset, work, budget.steps_left)], work)
        budget.charge(1 + tree.work - work_before, tree.steps - steps_before)
        if tree.found:
            run.offer(left.lift(tree.counts), left.offset + tree.value)
        run.tighten(left.offset + tree.bound)
        self.out_of_memory = tree.out_of_memory

    def _start(self) -> None:
        run = self.run
        problem = self.run.problem
        budget = self.run.budget
        budget.charge(costs.SETTLED_ITEMS.on(problem))
        self.reduced_at, self.reduced_for = budget.work, run.goal
        if self.relaxation is not None:
            # Sparse rows need only a part of the tableau, and a pivot changes few tableau rows.
            rows = min(problem.m, _FILL_IN * problem.size / problem.n if problem.m < problem.n else _ACTIVE_ROWS)
            entries = int(np.count_nonzero(~self.relaxation.settled(run.goal))) * max(rows, problem.size / problem.n)
            self.out_of_memory = self.tree is None and 8 * entries > self.memory_limit
            if self.out_of_memory or entries * _FAIR_NODES > budget.horizon:
                return
        self.tree = None
        left, work = reduced(problem, self.relaxation, run.goal)
        budget.charge(work)
        if left is None:
            run.tighten(-math.inf)
        else:
            self.left, self.tree = left, BranchAndBound(left.model, left.rows, self.memory_limit, run.watch)
            budget.charge(self.tree.work)
