"""One call of `solve`: its limits, the best selection so far and the best bound."""

from __future__ import annotations

import math
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import numpy as np

from ._budget import Budget
from ._checks import real, whole
from ._numbers import LARGEST, Number, Selection, as_fraction, as_number, as_sequence, total
from ._problem import Problem
from ._watch import Watch
from .instance import Instance
from .result import Improvement, Progress, Result, relative_gap

Callback = Callable[[Progress], object]
DEFAULT_ITERATIONS = 50_000
MOST_WORKERS = 1024


class Heartbeat:
    """A callback that is only called ten times a second, so that improvements cost no trips into Python."""

    def __init__(self, should_stop: Callable[[], bool]) -> None:
        self.should_stop = should_stop

    def __call__(self, _: Progress) -> bool:
        return self.should_stop()


def as_instance(values: Any, weights: Any, capacity: Any) -> Instance:
    if isinstance(values, Instance):
        if weights is not None or capacity is not None:
            raise TypeError("an Instance has its own weights and capacity; use instance.replace() to change them")
        return values
    if weights is None or capacity is None:
        raise TypeError("solve needs an Instance (see load and read), or values, weights and capacity")
    return Instance(values, weights, capacity)


class Run:
    """What every method is given, and what it reports to. Values here are the integer problem's."""

    def __init__(
        self,
        instance: Instance,
        problem: Problem,
        *,
        started: float,
        method: str,
        seed: Any,
        iterations: Any,
        time_limit: Any,
        target: Any,
        workers: Any,
        initial: Any,
        callback: Callback | None,
        progress: bool,
    ) -> None:
        if callback is not None and not callable(callback):
            raise TypeError(f"callback must be callable, not {type(callback).__name__}")
        self.instance, self.problem, self.method, self.started = instance, problem, method, started
        self.seed = whole(seed, "seed", 0, 2**64 - 1)
        self.iterations = None if iterations is None else whole(iterations, "iterations", 0)
        self.time_limit = None if time_limit is None else real(time_limit, "time_limit", 0)
        self.workers = 1 if workers is None else whole(workers, "workers", 1, MOST_WORKERS)
        self.initial = None if initial is None else _initial(initial, instance)[problem.open]
        self.callback, self.progress = callback, progress
        goal = LARGEST if target is None else problem.least_value(as_number(target, "target"))
        seconds = math.inf if self.time_limit is None else self.time_limit
        eager = callback is not None and not isinstance(callback, Heartbeat)
        self.watch = Watch(seconds - (time.perf_counter() - started), goal, eager)
        self.budget = Budget(self.watch, self.iterations, self.time_limit)

        self.x: Selection = np.zeros(problem.n, bool)
        self.value = 0
        self.bound = int(problem.values.sum())
        self.combined = method == "exact"  # whether `method` follows whichever part is ahead

    @property
    def proven(self) -> bool:
        return self.bound < self.value + self.problem.margin

    @property
    def going(self) -> bool:
        return not (self.proven or self.watch.poll() or self.budget.spent)

    @property
    def published_iterations(self) -> int | None:
        """The iterations of a published algorithm; None if only time limits it."""
        if self.iterations is not None or (self.time_limit is not None and self.time_limit < math.inf):
            return self.iterations
        return DEFAULT_ITERATIONS if self.instance.iterations is None else self.instance.iterations

    def offer(self, x: Selection, value: int, method: str | None = None, iteration: int | None = None) -> None:
        """Keep a feasible selection if it is the best so far."""
        if value > self.value:
            self.x, self.value, self.method = x, value, method or self.method
        self.watch.record(value, self.watch.iterations if iteration is None else iteration)

    def tighten(self, bound: float) -> None:
        """Take a bound on the selections that are better than the best so far."""
        was_proven = self.proven
        self.bound = int(min(self.bound, max(bound, self.value)))
        if self.proven and not was_proven and self.method == "bmhs+" and self.combined:
            self.method = "exact"

    @contextmanager
    def off_the_clock(self) -> Iterator[None]:
        """For a first import, which does not count against the time limit."""
        before = time.perf_counter()
        yield
        self.watch.extend(time.perf_counter() - before)

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Report to the callback and the terminal while a method runs, and let Ctrl-C end it cleanly."""
        listeners = [] if self.callback is None else [self.callback]

        def report() -> bool:
            value = max(0, self.watch.value)
            best, bound = self.problem.to_caller(value), self.problem.to_caller(max(value, self.bound))
            runtime = time.perf_counter() - self.started
            state = Progress(best, bound, relative_gap(best, bound), self.watch.iterations, runtime)
            answers = [listener(state) for listener in listeners]
            return any(answers)

        try:
            with ExitStack() as stack:
                if self.progress and sys.stderr is not None and sys.stderr.isatty():
                    with self.off_the_clock():
                        from ._display import live_status
                    listeners.append(stack.enter_context(live_status()))
                self.watch.listener = report if listeners else None
                if self.initial is not None:
                    self.offer(self.initial, int(self.problem.values @ self.initial))
                yield
        except KeyboardInterrupt:
            self.watch.interrupt()
        finally:
            self.watch.listener = None
        if self.watch.error is not None:
            raise self.watch.error

    def result(self, *, stops_at_proof: bool) -> Result:
        """Recompute the best selection from the caller's data, and check it."""
        instance, problem = self.instance, self.problem
        x, optimal = problem.expand(self.x), self.proven
        items = np.flatnonzero(x)
        loads = tuple(total(row, items) for row in instance.rows)
        while (broken := _broken_constraint(instance, loads)) is not None:
            if problem.exact:
                raise RuntimeError(f"{self.method} broke constraint {broken}; this is a bug in bmhs-fast")
            # Millions of floats, each rounded down by 2**-61 of their sum, can add up to a visible excess.
            weighty = items[instance.rows[broken][items] > 0]
            x[weighty[np.argmin(instance.values[weighty])]] = optimal = False
            items = np.flatnonzero(x)
            loads = tuple(total(row, items) for row in instance.rows)

        value = total(instance.values, items)
        if problem.exact and value != problem.to_caller(self.value):
            raise RuntimeError(f"{self.method} misreported its value; this is a bug in bmhs-fast")
        bound = value if optimal else problem.to_caller(self.bound + problem.margin - 1)
        reason = self.watch.reason or self.budget.reason
        if optimal and (stops_at_proof or problem.n == 0) and reason in ("time_limit", self.budget.reason):
            reason = "optimal"
        result = Result(
            value=value,
            weight=instance._per_constraint(loads),
            x=x,
            items=items,
            bound=bound,
            gap=relative_gap(value, bound),
            optimal=optimal,
            method=self.method,
            seed=self.seed,
            iterations=self.watch.iterations,
            runtime=time.perf_counter() - self.started,
            stop_reason=reason,
            history=self._history(value),
        )
        vars(result)["_names"] = instance.names, instance.constraint_names
        return result

    def _history(self, final: Number) -> tuple[Improvement, ...]:
        """The log in the caller's units, where rounding may have made neighbours equal."""
        history: list[Improvement] = []
        log = self.watch.history or [(0, 0)]
        if self.problem.kind is int and self.problem.exact and not self.problem.offset and log[-1][1] == final:
            return tuple(map(Improvement._make, log))
        for iteration, logged in log:
            value = final if logged >= self.value else min(final, self.problem.to_caller(logged))
            if not history or value > history[-1].value:
                history.append(Improvement(iteration, value))
        return tuple(history)


def _broken_constraint(instance: Instance, loads: tuple[Number, ...]) -> int | None:
    for index, (load, capacity) in enumerate(zip(loads, instance.capacities, strict=True)):
        if load > capacity:
            limit = as_fraction(capacity)
            if load > (limit + limit / 10**9 if isinstance(load, float) else limit):
                return index
    return None


def _initial(initial: Any, instance: Instance) -> Selection:
    given = np.asarray(initial.x if isinstance(initial, Result) else as_sequence(initial, "initial"))
    if given.shape != (instance.n,):
        raise ValueError(f"initial must have one entry for each of {instance.n} items, not shape {given.shape}")
    if given.dtype.kind not in "biuf" or ((given != 0) & (given != 1)).any():
        raise ValueError("initial must hold only 0 and 1, or False and True")
    x = given.astype(bool)
    problem = instance._problem
    loads = tuple(total(row, np.flatnonzero(x)) for row in instance.rows)
    broken = _broken_constraint(instance, loads)
    if broken is not None:
        raise ValueError(
            f"initial is not feasible: it weighs {loads[broken]}, over the capacity {instance.capacities[broken]}"
        )
    if x[problem.too_heavy].any() or (problem.n and not problem.fits(x[problem.open])):
        raise ValueError("initial is not feasible: it is over the capacity by a hair")
    return x
