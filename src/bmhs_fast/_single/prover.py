"""The exact method for one constraint: the dynamic programme, and what helps it when it drags on."""

from __future__ import annotations

import math

import numpy as np

from .._lp.bound import smallest
from .._model.numbers import LARGEST
from .._model.problem import Problem
from .._run.state import Run
from .cardinality import count_duals
from .expanding_core import ExpandingCore
from .pairing import look_ahead, pair_items, remaining
from .sweep import Sweep

_FIRST_WORK = 20_000
_COUNTING_WORK = 10  # for each item, before the bounds on the number of items are worth their cost
_MOST_LOOKAHEAD = 2000  # items
_UNCACHED = 1 << 20

# Sweeps join in when the heaviest item takes up a good part of the knapsack.
_FEW_ITEMS = 32
_MOST_SWEPT = 10_000
_HEAD_START = 150_000
_SWEEP_SHARE = 6
_FIRST_WIDTH = 1000
_WIDENING = 5


class SingleProver:
    """Takes turns, by work done, between the expanding core, attempts to finish it early, and sweeps."""

    def __init__(self, run: Run[Problem], memory_limit: int) -> None:
        problem = run.problem
        weights, capacity = problem.weights[0], int(problem.capacity[0])
        self.run = run
        self.sweeping = problem.n <= _MOST_SWEPT and int(weights.max()) * _FEW_ITEMS >= capacity
        self.memory_each = memory_limit // 2 if self.sweeping else memory_limit
        self.core = ExpandingCore(problem.values, weights, capacity, problem.margin, self.memory_each, run.watch)
        self.counted = False
        self.next_attempt = _FIRST_WORK + problem.n // 4
        self.sweep: Sweep | None = None
        self.width, self.sweep_work, self.sweep_steps = _FIRST_WIDTH, 0, 0
        run.budget.charge(2 * problem.n)
        self._report(self.core)

    @property
    def work(self) -> int:
        return self.core.work + self.sweep_work

    @property
    def steps(self) -> int:
        return self.core.steps + self.sweep_steps

    @property
    def out_of_memory(self) -> bool:
        return self.core.out_of_memory and not self.sweeping

    @property
    def done(self) -> bool:
        return self.out_of_memory or self.run.proven

    def advance(self, work: int) -> None:
        work_before, steps_before = self.work, self.steps
        self._advance(work, self.run.budget.steps_left)
        work = 1 + self.work - work_before
        # One step that takes several slices has outgrown the caches, and mostly writes to fresh pages.
        self.run.budget.charge(work * (2 if work > _UNCACHED else 1), self.steps - steps_before)

    def _advance(self, work: int, steps: int) -> None:
        core = self.core
        if self.sweeping and (core.out_of_memory or self.sweep_work < _SWEEP_SHARE * (core.work - _HEAD_START)):
            self._sweep(work, steps)
            return
        core.offer(self.run.value)
        if core.work < self.next_attempt:
            core.run(min(work, self.next_attempt - core.work), steps)
        else:
            self._attempt(int(min(core.work, self.run.budget.work_left) / 6))
            self.next_attempt = 2 * core.work
        self._report(core)
        if core.out_of_memory:
            core.release()

    def _sweep(self, work: int, steps: int) -> None:
        sweep = self.sweep or Sweep(self.run.problem, self.width, self.memory_each, self.run.watch)
        self.sweep_work -= sweep.work
        self.sweep_steps -= sweep.steps
        sweep.run(self.run.value, work, steps)
        self.sweep_work += sweep.work
        self.sweep_steps += sweep.steps
        self._report(sweep)
        self.sweep = None if sweep.done else sweep
        if sweep.done:
            self.width *= _WIDENING
            self.sweeping = not sweep.out_of_memory

    def _attempt(self, work: int) -> None:
        core, problem = self.core, self.run.problem
        rows = remaining(core)
        self.run.budget.charge(4 * len(rows))
        pair_items(core, rows)
        if not self.counted and not core.done and core.work >= _COUNTING_WORK * problem.n:
            self.counted = True
            self.run.budget.charge(_COUNTING_WORK * problem.n)
            duals = count_duals(
                problem.values, problem.weights[0], core.capacity, core.break_count, core.ratio, self.run.watch.poll
            )
            core.tighten(min(core.bound, math.floor(max(dual.bound for dual in duals))), duals)
            self._bound_by_surplus()
            rows = remaining(core)
        for lightest in (False, True):
            if not core.done:
                weight = np.abs(rows[:, 1])
                key = weight if lightest else np.abs(rows[:, 0] / rows[:, 1] - core.ratio)
                look_ahead(core, rows[smallest(key, _MOST_LOOKAHEAD)], work, len(rows) <= _MOST_LOOKAHEAD)

    def _bound_by_surplus(self) -> None:
        """A selection's value is its weight plus its surplus of value over weight.

        Where surpluses have a common divisor, the most surplus that fits is quick to find, and with a
        full knapsack it is a bound that the linear one misses by up to that divisor.
        """
        problem, core = self.run.problem, self.core
        surplus = problem.values - problem.weights[0]
        surplus, weights = surplus[surplus > 0], problem.weights[0][surplus > 0]
        if core.done or np.gcd.reduce(surplus) <= 1 or int(weights.sum()) <= core.capacity:
            return
        inner = ExpandingCore(surplus, weights, core.capacity, 1, self.memory_each // 8, self.run.watch)
        inner.run(core.work, LARGEST)
        self.run.budget.charge(inner.work)
        core.tighten(min(core.bound, core.capacity + inner.bound))

    def _report(self, search: ExpandingCore | Sweep) -> None:
        if search.value > self.run.value:
            self.run.offer(search.selection, search.value)
        self.run.tighten(search.bound)
