"""Checking selections against the caller's own data: the one to start from, and the one to return."""

from __future__ import annotations

import time
from typing import Any

import numpy as np

from .._model.encoding import Encoding
from .._model.loads import knapsack_loads, loads
from .._model.model import Model
from .._model.numbers import Array, Integers, Number, as_fraction, as_sequence, total, weighted_total
from .._model.placement import from_rows, totals
from .._model.problem import Problem
from .._model.units import FLOAT_PROOF
from ..instance import Instance
from ..methods import Published
from ..result import Improvement, Result, relative_gap
from .pool import Entry, Pool
from .state import Run


def checked_result(run: Run[Any], instance: Instance) -> Result:
    """Recompute the best selection from the caller's data, and check it."""
    problem, units = run.problem, run.units
    x = run.selection(run.best[0]) if isinstance(run, Pool) else run.x
    if isinstance(problem, Problem):
        selection, unchanged = _plain_selection(run, instance)
    else:
        selection, unchanged = _general_selection(instance, instance._encoding.counts(x), run.method), True
    if instance.objective is not None:  # the function is not asked again
        selection |= {
            "value": units.to_caller(run.value),
            "counts": selection.get("counts", selection["x"].astype(np.int64)),
        }
    value = selection["value"]
    if units.exact and unchanged and value != units.to_caller(run.value):
        raise RuntimeError(f"{run.method} misreported its value; this is a bug in bmhs-fast")
    bound = run.caller_bound_for(run.best[0]) if isinstance(run, Pool) else _bound(run, value, unchanged)
    reason = run.watch.reason or run.budget.reason
    stops_at_proof = not isinstance(run.options.method, Published) or problem.n == 0
    if bound is None and stops_at_proof and reason in ("time_limit", run.budget.reason):
        reason = "optimal"
    return _assembled(run, instance, selection, bound, reason, _history(run, value))


def _bound(run: Run[Any], value: Number, unchanged: bool) -> Number | None:
    """None if the selection is proven to be the best."""
    bound = run.units.to_caller(run.bound + run.goal - run.value - 1)
    # Each of thousands of tiny values has been rounded up, which can add up to more than a proof allows.
    is_close = run.units.exact or float(bound) <= float(value) * (1 + FLOAT_PROOF)
    return None if run.proven and unchanged and is_close else bound


def checked_entry(pool: Pool, instance: Instance, encoding: Encoding, entry: Entry) -> Result:
    """One of the k best."""
    selection = _general_selection(instance, encoding.counts(pool.selection(entry)), pool.method)
    value, bound = selection["value"], pool.caller_bound_for(entry)
    if pool.units.exact and value != pool.units.to_caller(int(entry.value)):
        raise RuntimeError(f"{pool.method} misreported its value; this is a bug in bmhs-fast")
    reason = "optimal" if bound is None else pool.watch.reason or "work_limit"
    reason = "interrupted" if pool.watch.reason == "interrupted" else reason
    return _assembled(pool, instance, selection, bound, reason, (Improvement(0, value),))


def _assembled(
    run: Run[Any],
    instance: Instance,
    selection: dict[str, Any],
    bound: Number | None,
    reason: str,
    history: tuple[Improvement, ...],
) -> Result:
    """Without a bound, the selection is proven."""
    placed, optimal = selection.pop("placed", None), bound is None
    bound = selection["value"] if bound is None else bound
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
    if instance._knapsacks:
        result._place(placed, len(instance._knapsacks))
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
    """Likewise, from the copies of each item, or from a placement."""
    counts = totals(placed, instance.n)
    weights = loads(instance.rows, counts)
    if (breach := _breach(instance, placed, weights)) is not None:
        raise RuntimeError(f"{method} found a selection in which {breach}; this is a bug in bmhs-fast")
    selection = {"value": weighted_total(instance.values, counts), "weight": instance._per_constraint(weights)}
    selection |= {"x": counts > 0, "items": np.flatnonzero(counts)}
    if instance._extras:
        selection["counts"] = counts
    if instance._knapsacks:
        selection["placed"] = placed
    return selection


def _breach(instance: Instance, placed: Integers, weights: tuple[Number, ...]) -> str | None:
    counts = totals(placed, instance.n)
    over = (counts < 0) | (counts > (1 if instance._quantity is None else instance._quantity))
    if over.any():
        return f"{instance._items.called(int(np.argmax(over)))} is taken {counts[over][0]} times"
    if (broken := _broken_constraint(weights, instance.capacities)) is not None:
        return f"the weight {weights[broken]} is over the capacity {instance.capacities[broken]}"
    if knapsacks := instance._knapsacks:
        for index, load in enumerate(knapsack_loads(instance.rows, placed, len(knapsacks))):
            if _broken_constraint(load, knapsacks[index]) is not None:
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
    last = run.watch.value if isinstance(run, Pool) else run.value
    sign = 1 if units.unit > 0 else -1
    if units.kind is int and units.unit == 1 and not units.offset and log[-1][1] == final:
        return tuple(map(Improvement._make, log))
    for iteration, logged in log:
        value = final if logged >= last else run.caller_value(logged)
        value = final if sign * value > sign * final else value
        if not history or sign * value > sign * history[-1].value:
            history.append(Improvement(iteration, value))
    return tuple(history)


def checked_initial(initial: Any, instance: Instance, problem: Problem | Model) -> Array:
    """The caller's selection as one of the integer problem."""
    placed = _as_counts(initial, instance)
    weights = loads(instance.rows, totals(placed, instance.n))
    if (breach := _breach(instance, placed, weights)) is not None:
        raise ValueError(f"initial is not feasible: {breach}")
    if isinstance(problem, Problem):
        x = placed.astype(bool)
        fits = not x[instance._problem.too_heavy].any() and (not problem.n or problem.fits(x[problem.open]))
        x = x[problem.open]
    else:
        x = instance._encoding.variables(placed)
        fits = problem.fits(x)
    if not fits:
        raise ValueError("initial is not feasible: it is over a limit by a hair")
    return x


def _as_counts(initial: Any, instance: Instance) -> Integers:
    if isinstance(initial, Result):
        if instance._knapsacks and initial._placement is not None:
            placed, knapsacks = initial._placement
            if (len(initial.x), knapsacks) != (instance.n, len(instance._knapsacks)):
                raise ValueError(f"initial is a Result for {len(initial.x)} items and {knapsacks} knapsacks")
            return placed
        initial = initial.counts
    given = np.asarray(as_sequence(initial, "initial"))
    if instance._knapsacks and given.shape != (len(instance._knapsacks), instance.n):
        raise ValueError(f"initial must be a Result, or have a row of {instance.n} counts for each knapsack")
    if not instance._knapsacks and given.shape != (instance.n,):
        raise ValueError(f"initial must have one entry for each of {instance.n} items, not shape {given.shape}")
    most = 1 if instance._quantity is None else 2**62
    if given.dtype.kind not in "biuf" or not ((given >= 0) & (given <= most) & (given == np.floor(given * 1))).all():
        raise ValueError(f"initial must hold only {'0 and 1, or False and True' if most == 1 else 'whole numbers'}")
    return from_rows(given) if instance._knapsacks else given.astype(np.int64)
