"""Checking selections against the caller's own data: the one to start from, and the one to return."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from .._model.loads import loads
from .._model.model import Model
from .._model.numbers import Array, Integers, Number, as_fraction, as_sequence, total, weighted_total
from .._model.problem import Problem
from ..instance import Instance
from ..methods import Published
from ..result import Improvement, Result, relative_gap
from .state import Run


def checked_result(run: Run[Any], instance: Instance) -> Result:
    """Recompute the best selection from the caller's data, and check it."""
    problem, units = run.problem, run.units
    if isinstance(problem, Problem):
        selection, unchanged = _plain_selection(run, instance)
    else:
        selection, unchanged = _general_selection(instance, instance._encoding.counts(run.x), run.method), True
    if instance.objective is not None:  # the function is not asked again
        selection |= {
            "value": units.to_caller(run.value),
            "counts": selection.get("counts", selection["x"].astype(np.int64)),
        }
    value, optimal = selection["value"], run.proven and unchanged
    if units.exact and unchanged and value != units.to_caller(run.value):
        raise RuntimeError(f"{run.method} misreported its value; this is a bug in bmhs-fast")
    bound = value if optimal else units.to_caller(run.bound + run.goal - run.value - 1)
    reason = run.watch.reason or run.budget.reason
    stops_at_proof = not isinstance(run.options.method, Published) or problem.n == 0
    if optimal and stops_at_proof and reason in ("time_limit", run.budget.reason):
        reason = "optimal"
    return _assembled(run, instance, selection, bound, optimal, reason, _history(run, value))


def checked_entry(pool: Run[Model], instance: Instance, placed: Integers, whole_value: int) -> Result:
    """One of the k best."""
    selection, units = _general_selection(instance, placed, pool.method), pool.units
    value, optimal = selection["value"], pool.bound < whole_value + units.margin_at(whole_value)
    if units.exact and value != units.to_caller(whole_value):
        raise RuntimeError(f"{pool.method} misreported its value; this is a bug in bmhs-fast")
    bound, reason = (value, "optimal") if optimal else (units.to_caller(pool.bound), pool.watch.reason or "work_limit")
    reason = "interrupted" if pool.watch.reason == "interrupted" else reason
    return _assembled(pool, instance, selection, bound, optimal, reason, (Improvement(0, value),))


def _assembled(
    run: Run[Any],
    instance: Instance,
    selection: dict[str, Any],
    bound: Number,
    optimal: bool,
    reason: str,
    history: tuple[Improvement, ...],
) -> Result:
    result = Result(
        **selection,
        bound=bound,
        gap=relative_gap(selection["value"], bound),
        optimal=optimal,
        method=run.method,
        seed=run.options.seed,
        iterations=run.watch.iterations,
        runtime=time.perf_counter() - run.options.started,
        stop_reason=reason,
        history=history,
    )
    vars(result)["_names"] = instance.names, instance.constraint_names
    return result


def _plain_selection(run: Run[Problem], instance: Instance) -> tuple[dict[str, Any], bool]:
    """The fields of a result that describe the selection, and whether that is the run's as it stands."""
    x, unchanged = run.problem.expand(run.x), True
    while True:
        items = np.flatnonzero(x)
        weights = tuple(total(row, items) for row in instance.rows)
        broken = _broken_constraint(weights, instance.capacities)
        if broken is None:
            weight = instance._per_constraint(weights)
            return {"value": total(instance.values, items), "weight": weight, "x": x, "items": items}, unchanged
        if run.problem.exact:
            raise RuntimeError(f"{run.method} broke constraint {broken}; this is a bug in bmhs-fast")
        # Millions of floats, each rounded down by 2**-61 of their sum, can add up to a visible excess.
        weighty = items[instance.rows[broken][items] > 0]
        x[weighty[np.argmin(instance.values[weighty])]] = unchanged = False


def _general_selection(instance: Instance, placed: Integers, method: str) -> dict[str, Any]:
    """Likewise, from the copies of each item, in each knapsack if there are several."""
    counts = placed.sum(axis=0) if instance._knapsacks else placed
    weights = loads(instance.rows, counts)
    if (breach := _breach(instance, placed, weights)) is not None:
        raise RuntimeError(f"{method} found a selection in which {breach}; this is a bug in bmhs-fast")
    selection = {"value": weighted_total(instance.values, counts), "weight": instance._per_constraint(weights)}
    selection |= {"x": counts > 0, "items": np.flatnonzero(counts)}
    if instance._extras:
        selection["counts"] = counts
    if instance._knapsacks:
        selection["knapsacks"] = tuple(np.repeat(np.flatnonzero(one), one[one > 0]) for one in placed)  # type: ignore[assignment]
    return selection


def _breach(instance: Instance, placed: Integers, weights: tuple[Number, ...]) -> str | None:
    counts = placed.sum(axis=0) if instance._knapsacks else placed
    over = (counts < 0) | (counts > (1 if instance._quantity is None else instance._quantity))
    if over.any():
        return f"{instance._items.called(int(np.argmax(over)))} is taken {counts[over][0]} times"
    if (broken := _broken_constraint(weights, instance.capacities)) is not None:
        return f"the weight {weights[broken]} is over the capacity {instance.capacities[broken]}"
    for index, capacities in enumerate(instance._knapsacks or ()):
        if _broken_constraint(loads(instance.rows, placed[index]), capacities) is not None:
            return f"knapsack {index} is over its capacity"
    return next(
        (f"{rule} is broken" for rule in instance.rules if not rule._standing(counts, instance._items)[0]), None
    )


def _broken_constraint(weights: tuple[Number, ...], capacities: tuple[Number, ...]) -> int | None:
    for index, (load, capacity) in enumerate(zip(weights, capacities, strict=True)):
        if load > capacity:
            limit = as_fraction(capacity)
            if load > (limit + limit / 10**9 if isinstance(load, float) else limit):
                return index
    return None


def _history(run: Run[Any], final: Number) -> tuple[Improvement, ...]:
    """The log in the caller's units, where rounding may have made neighbours equal."""
    history: list[Improvement] = []
    log, units = run.watch.history or [(0, 0)], run.units
    sign = 1 if units.unit > 0 else -1
    if units.kind is int and units.unit == 1 and not units.offset and log[-1][1] == final:
        return tuple(map(Improvement._make, log))
    for iteration, logged in log:
        value = final if logged >= run.value else units.to_caller(logged)
        value = final if sign * value > sign * final else value
        if not history or sign * value > sign * history[-1].value:
            history.append(Improvement(iteration, value))
    return tuple(history)


def checked_initial(initial: Any, instance: Instance, problem: Problem | Model) -> Array:
    """The caller's selection as one of the integer problem."""
    placed = _as_counts(initial, instance)
    weights = loads(instance.rows, placed.sum(axis=0) if instance._knapsacks else placed)
    if (breach := _breach(instance, placed, weights)) is not None:
        raise ValueError(f"initial is not feasible: {breach}")
    if isinstance(problem, Problem):
        x = placed.astype(bool)
        fits = not x[instance._problem.too_heavy].any() and (not problem.n or problem.fits(x[problem.open]))
        x = x[problem.open]
    else:
        x = instance._encoding.variables(placed)
        each = np.atleast_2d(x)  # the model leaves out copies that can only do harm
        x = np.diff(np.minimum(each.cumsum(axis=0), problem.upper), axis=0, prepend=0).reshape(x.shape)
        fits = problem.fits(x)
    if not fits:
        raise ValueError("initial is not feasible: it is over a limit by a hair")
    return x


def _as_counts(initial: Any, instance: Instance) -> Integers:
    if isinstance(initial, Result):
        spread = [np.bincount(one, minlength=len(initial.x)) for one in initial.knapsacks or ()]
        initial = spread if instance._knapsacks and spread else initial.counts
    given = np.asarray(as_sequence(initial, "initial"))
    if instance._knapsacks and given.shape != (len(instance._knapsacks), instance.n):
        raise ValueError(f"initial must be a Result, or have a row of {instance.n} counts for each knapsack")
    if not instance._knapsacks and given.shape != (instance.n,):
        raise ValueError(f"initial must have one entry for each of {instance.n} items, not shape {given.shape}")
    most = 1 if instance._quantity is None else 2**62
    if given.dtype.kind not in "biuf" or not ((given >= 0) & (given <= most) & (given == np.floor(given * 1))).all():
        raise ValueError(f"initial must hold only {'0 and 1, or False and True' if most == 1 else 'whole numbers'}")
    return given.astype(np.int64)
