"""What every engine is given, and what it reports to."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Generic, TypeVar

import numpy as np

from .._model.model import Model
from .._model.numbers import LARGEST, Array, Number
from .._model.problem import Problem
from .._model.units import Units
from ..methods import Auto, Exact
from .budget import Budget
from .crew import Crew
from .options import Heartbeat, Options
from .watch import Watch

P = TypeVar("P", bound=Problem | Model)
NOTHING = -1  # the value before the first selection


class Run(Generic[P]):
    """The best selection and the best bound so far, in the integer problem's items and values."""

    def __init__(self, problem: P, units: Units, options: Options) -> None:
        self.units, self.options = units, options
        seconds = math.inf if options.time_limit is None else options.time_limit
        goal = LARGEST if options.target is None else units.least_value(options.target)
        eager = options.callback is not None and not isinstance(options.callback, Heartbeat)
        self.watch = Watch(seconds - (time.perf_counter() - options.started), goal, eager)
        self.budget = Budget(self.watch, options.iterations, options.time_limit)
        self.crew = Crew(options.workers, self.watch)
        self._begin(problem)

    def _begin(self, problem: P) -> None:
        self.problem = problem
        self.x: Array = np.zeros(problem.n, bool if isinstance(problem, Problem) else np.int64)
        self.value = 0 if isinstance(problem, Problem) else NOTHING  # a model's rules may forbid taking nothing
        self.bound = problem.most
        self.finder = Exact.name  # the part of `auto` that gave the proof, or else the selection

    @property
    def method(self) -> str:
        return self.finder if isinstance(self.options.method, Auto) else self.options.method.name

    @property
    def goal(self) -> int:
        """The least value that counts as better."""
        if self.value == NOTHING:
            return 0
        return self.value + self.problem.margin

    @property
    def proven(self) -> bool:
        """Whether nothing is better; without a selection, that none exists."""
        return self.bound < self.goal

    @property
    def going(self) -> bool:
        return not (self.proven or self.watch.poll() or self.budget.spent)

    def offer(self, x: Array, value: int, finder: str = Exact.name, iteration: int | None = None) -> None:
        """Keep a feasible selection if it is the best so far."""
        if value > self.value:
            self.x, self.value, self.finder = x, value, finder
        self.watch.record(value, self.watch.iterations if iteration is None else iteration)

    def tighten(self, bound: float) -> None:
        """Take a bound on the selections that reach the goal."""
        was_proven = self.proven
        self.bound = int(min(self.bound, max(bound, self.value)))
        if self.proven and not was_proven:
            self.finder = Exact.name

    def caller_value(self, logged: int) -> Number:
        """A value in the watch's log, in the caller's numbers."""
        return self.units.to_caller(logged)

    def standing(self) -> tuple[Number, Number]:
        """The best value and the bound so far, in the caller's numbers."""
        value, units = max(self.watch.value, min(0, self.value)), self.units
        best = units.to_caller(value) if value != NOTHING else -math.inf if units.unit > 0 else math.inf
        return best, units.to_caller(max(0, value, self.bound))

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For a first import, which does not count against the time limit."""
        before = time.perf_counter()
        yield
        self.watch.extend(time.perf_counter() - before)


class Part(Run[P]):
    """A run on another form of its parent's problem, with the same clock and budget.

    Every selection of the parent's that reaches its goal must have one here that is worth no less, once `offset`
    is added. The reverse need not hold: `lift` gives the parent's selection for one of these, or None.
    """

    def __init__(
        self, parent: Run[Model] | Run[Problem], problem: P, offset: int, lift: Callable[[Array], Array | None]
    ) -> None:
        self.parent, self.offset, self.lift = parent, offset, lift
        self.units, self.options, self.watch, self.budget = parent.units, parent.options, parent.watch, parent.budget
        self.crew = parent.crew
        self.work_limit = self.iteration_limit = math.inf
        self._begin(problem)
        if isinstance(problem, Problem):
            self._pass_on(self.x, Exact.name, None)
        self.tighten(self.bound)

    def limit(self, share: float, most: float = math.inf) -> None:
        """Stop after this share of what is left, so that the parent can try another way."""
        budget = self.budget
        self.work_limit = budget.work + min(most, budget.share(share))
        self.iteration_limit = self.watch.iterations + share * budget.iterations_left + 1

    @property
    def goal(self) -> int:
        return max(super().goal, self.parent.goal - self.offset)

    @property
    def going(self) -> bool:
        within = self.budget.work < self.work_limit and self.watch.iterations < self.iteration_limit
        return within and not self.proven and self.parent.going

    def offer(self, x: Array, value: int, finder: str = Exact.name, iteration: int | None = None) -> None:
        if value > self.value:
            self.x, self.value, self.finder = x, value, finder
            self._pass_on(x, finder, iteration)

    def _pass_on(self, x: Array, finder: str, iteration: int | None) -> None:
        if self.value + self.offset > self.parent.value and (lifted := self.lift(x)) is not None:
            self.parent.offer(lifted, self.parent.problem.value_of(lifted), finder, iteration)

    def tighten(self, bound: float) -> None:
        super().tighten(bound)
        self.parent.tighten(-math.inf if self.bound == NOTHING else self.bound + self.offset)
