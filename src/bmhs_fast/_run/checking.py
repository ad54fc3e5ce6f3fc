"""Checking selections against the caller's own data: the one to start from, and the one to return."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from .._model.numbers import Number, Selection, as_fraction, as_sequence, total
from ..instance import Instance
from ..methods import Published
from ..result import Improvement, Result, relative_gap
from .state import Run


def checked_result(run: Run, instance: Instance) -> Result:
    """Recompute the best selection from the caller's data, and check it."""
    problem = run.problem
    x, optimal = problem.expand(run.x), run.proven
    items = np.flatnonzero(x)
    loads = tuple(total(row, items) for row in instance.rows)
    while (broken := _broken_constraint(instance, loads)) is not None:
        if problem.exact:
            raise RuntimeError(f"{run.method} broke constraint {broken}; this is a bug in bmhs-fast")
        # Millions of floats, each rounded down by 2**-61 of their sum, can add up to a visible excess.
        weighty = items[instance.rows[broken][items] > 0]
        x[weighty[np.argmin(instance.values[weighty])]] = optimal = False
        items = np.flatnonzero(x)
        loads = tuple(total(row, items) for row in instance.rows)

    value = total(instance.values, items)
    if problem.exact and value != problem.to_caller(run.value):
        raise RuntimeError(f"{run.method} misreported its value; this is a bug in bmhs-fast")
    bound = value if optimal else problem.to_caller(run.bound + problem.margin - 1)
    reason = run.watch.reason or run.budget.reason
    stops_at_proof = not isinstance(run.options.method, Published) or problem.n == 0
    if optimal and stops_at_proof and reason in ("time_limit", run.budget.reason):
        reason = "optimal"
    result = Result(
        value=value,
        weight=instance._per_constraint(loads),
        x=x,
        items=items,
        bound=bound,
        gap=relative_gap(value, bound),
        optimal=optimal,
        method=run.method,
        seed=run.options.seed,
        iterations=run.watch.iterations,
        runtime=time.perf_counter() - run.options.started,
        stop_reason=reason,
        history=_history(run, value),
    )
    vars(result)["_names"] = instance.names, instance.constraint_names
    return result


def _history(run: Run, final: Number) -> tuple[Improvement, ...]:
    """The log in the caller's units, where rounding may have made neighbours equal."""
    history: list[Improvement] = []
    log = run.watch.history or [(0, 0)]
    if run.problem.kind is int and run.problem.exact and not run.problem.offset and log[-1][1] == final:
        return tuple(map(Improvement._make, log))
    for iteration, logged in log:
        value = final if logged >= run.value else min(final, run.problem.to_caller(logged))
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


def checked_initial(initial: Any, instance: Instance) -> Selection:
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
