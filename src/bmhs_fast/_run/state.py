"""What every engine is given, and what it reports to."""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from .._model.numbers import LARGEST, Selection
from .._model.problem import Problem
from ..methods import Auto, Exact
from .budget import Budget
from .options import Heartbeat, Options
from .watch import Watch


class Run:
    """The best selection and the best bound so far, in the integer problem's items and values."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options = problem, options
        seconds = math.inf if options.time_limit is None else options.time_limit
        goal = LARGEST if options.target is None else problem.least_value(options.target)
        eager = options.callback is not None and not isinstance(options.callback, Heartbeat)
        self.watch = Watch(seconds - (time.perf_counter() - options.started), goal, eager)
        self.budget = Budget(self.watch, options.iterations, options.time_limit)

        self.x: Selection = np.zeros(problem.n, bool)
        self.value = 0
        self.bound = int(problem.values.sum())
        self.finder = Exact.name  # the part of `auto` that gave the proof, or else the selection

    @property
    def method(self) -> str:
        return self.finder if isinstance(self.options.method, Auto) else self.options.method.name

    @property
    def proven(self) -> bool:
        return self.bound < self.value + self.problem.margin

    @property
    def going(self) -> bool:
        return not (self.proven or self.watch.poll() or self.budget.spent)

    def offer(self, x: Selection, value: int, finder: str = Exact.name, iteration: int | None = None) -> None:
        """Keep a feasible selection if it is the best so far."""
        if value > self.value:
            self.x, self.value, self.finder = x, value, finder
        self.watch.record(value, self.watch.iterations if iteration is None else iteration)

    def tighten(self, bound: float) -> None:
        """Take a bound on the selections that are better than the best so far."""
        was_proven = self.proven
        self.bound = int(min(self.bound, max(bound, self.value)))
        if self.proven and not was_proven:
            self.finder = Exact.name

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For a first import, which does not count against the time limit."""
        before = time.perf_counter()
        yield
        self.watch.extend(time.perf_counter() - before)
