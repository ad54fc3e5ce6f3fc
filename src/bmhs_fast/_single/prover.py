"""The exact method for one constraint: the dynamic programme, and sweeps where a few heavy items dominate."""

from __future__ import annotations

from .._model.problem import Problem
from .._run.state import Part, Run
from .expanding_core import ExpandingCore
from .programme import Programme
from .sweep import Sweep

_UNCACHED = 1 << 20

# Sweeps join in when the heaviest item takes up a good part of the knapsack.
_FEW_ITEMS = 32
_MOST_SWEPT = 10_000
_HEAD_START = 150_000
_SWEEP_SHARE = 6
_FIRST_WIDTH = 1000
_WIDENING = 5


class SingleProver:
    """Takes turns, by work done, between the two. It goes on from where the short cut left off, if that was tried."""

    def __init__(self, run: Run[Problem], memory_limit: int) -> None:
        problem = run.problem
        weights, capacity = problem.weights[0], int(problem.capacity[0])
        self.run = run
        self.sweeping = problem.n <= _MOST_SWEPT and int(weights.max()) * _FEW_ITEMS >= capacity
        self.memory_each = memory_limit // 2 if self.sweeping else memory_limit
        programme: Programme | None = None if isinstance(run, Part) else run.options.head_start
        if programme is None:
            core = ExpandingCore(problem.values, weights, capacity, problem.margin, self.memory_each, run.watch)
            programme = Programme(core, problem.margin)
        programme.hand_over(run.watch, self.memory_each)
        self.programme, self.core = programme, programme.core
        self.sweep: Sweep | None = None
        self.width, self.sweep_work, self.sweep_steps = _FIRST_WIDTH, 0, 0
        run.budget.charge(2 * problem.n + self.work, self.steps)
        self._report(self.core)

    @property
    def work(self) -> int:
        return self.core.work + self.core.side_work + self.sweep_work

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
        core, work_before, steps_before = self.core, self.work, self.steps
        if self.sweeping and (core.out_of_memory or self.sweep_work < _SWEEP_SHARE * (core.work - _HEAD_START)):
            self._sweep(work, self.run.budget.steps_left)
        else:
            core.offer(self.run.value)
            self.programme.run(min(work, max(50_000, core.work // 2)), self.run.budget.steps_left)
            self._report(core)
            if core.out_of_memory:
                core.release()
        work = 1 + self.work - work_before
        # One step that takes several slices has outgrown the caches, and mostly writes to fresh pages.
        self.run.budget.charge(work * (2.5 if work > _UNCACHED else 1), self.steps - steps_before)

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

    def _report(self, search: ExpandingCore | Sweep) -> None:
        if search.value > self.run.value:
            x = search.selection  # the short cut's has all of the caller's items
            self.run.offer(x if len(x) == self.run.problem.n else x[self.run.problem.open], search.value)
        self.run.tighten(search.bound)
