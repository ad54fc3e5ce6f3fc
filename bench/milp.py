"""Any instance with whole numbers as an integer programme, for HiGHS and CP-SAT. It shares no code with our model."""

import math
import time
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

import bmhs_fast as bf


class Programme(NamedTuple):
    gains: Any  # to be maximised
    upper: Any
    matrix: Any
    low: Any
    high: Any
    sign: int = 1  # -1 if the gains are costs, negated


class Answer(NamedTuple):
    value: float | None  # None without a selection that keeps every row exactly
    proven: bool
    seconds: float  # in the solver, without the building of its model
    x: Any = None
    bound: float | None = None  # only ours


def _rows(rule: Any, n: int) -> tuple[Any, Any, Any]:
    if isinstance(rule, bf.Conflicts | bf.Requires):
        count, second = len(rule.pairs), 1 if isinstance(rule, bf.Conflicts) else -1
        entries = np.tile([1, second], count), (np.repeat(np.arange(count), 2), rule.pairs.ravel())
        return sparse.csr_array(entries, (count, n)), [-math.inf] * count, [max(0, second)] * count
    labels = [None]
    matrix = sparse.csr_array([rule.amounts if isinstance(rule, bf.Total) else np.ones(n, int)])
    if (by := getattr(rule, "labels", None) or getattr(rule, "by", None)) is not None:
        labels, groups = np.unique(by, return_inverse=True)
        matrix = sparse.csr_array((matrix.toarray()[0], (groups, np.arange(n))))

    def side(limit: Any, free: float) -> list[float]:
        limit = rule.exactly if limit is None else limit
        return [limit[label] if isinstance(limit, dict) else free if limit is None else limit for label in labels]

    return matrix, side(rule.at_least, -math.inf), side(rule.at_most, math.inf)


def _with_indicators(instance: bf.Instance) -> Programme:
    """For conflicts between items of several copies: a further variable for each says whether any is taken."""
    n, pairs = instance.n, programme(bf.Instance(instance.values, rules=instance.rules))
    rest = programme(instance.replace(rules=[]))
    links = [sparse.eye_array(n, dtype=int), -sparse.diags_array(rest.upper, dtype=int)]
    matrix = sparse.block_array([[rest.matrix, None], links, [None, pairs.matrix]], format="csr")
    low, high = np.concatenate([rest.low, [-math.inf] * n, pairs.low]), np.concatenate([rest.high, [0] * n, pairs.high])
    return Programme(np.pad(rest.gains, (0, n)), np.append(rest.upper, pairs.upper), matrix, low, high)


def programme(instance: bf.Instance | Programme) -> Programme:
    if isinstance(instance, Programme):
        return instance
    n, count = instance.n, len(instance.knapsacks or [0])
    upper = np.ones(n) if instance.quantity is None else instance.quantity
    if instance.quantity is not None and any(isinstance(rule, bf.Conflicts) for rule in instance.rules):
        return _with_indicators(instance)
    parts = [_rows(rule, n) for rule in instance.rules]
    weights = sparse.csr_array(np.array(instance.rows).reshape(-1, n))
    if instance.knapsacks:
        parts.append((sparse.eye_array(n, dtype=int), [0] * n, upper))
        parts = [(sparse.hstack([matrix] * count), low, high) for matrix, low, high in parts]
        parts.append((sparse.block_diag([weights] * count), [0] * count * instance.m, np.ravel(instance.knapsacks)))
    elif instance.m:
        parts.append((weights, [-math.inf] * instance.m, instance.capacities))
        upper = np.minimum(
            upper, instance.capacities[0] // np.maximum(1, instance.rows[0]) if instance.m == 1 else upper
        )
    matrices, lows, highs = zip(*parts, strict=True)
    gains = np.tile(-instance.values if instance.minimize else instance.values, count)
    rows = sparse.vstack(matrices, "csr"), *map(np.concatenate, (lows, highs))
    return Programme(gains, np.tile(upper, count).astype(int), *rows, -1 if instance.minimize else 1)


def _answer(task: Programme, x: Any, proven: bool, seconds: float) -> Answer:
    x = None if x is None else np.rint(x).astype(np.int64)
    if x is None or (task.matrix @ x < task.low).any() or (task.matrix @ x > task.high).any():
        return Answer(None, False, seconds)
    return Answer(int(task.gains @ x) * task.sign, proven, seconds, x)


def highs(problem: bf.Instance | Programme, limit: float) -> Answer:
    task, options = programme(problem), {"time_limit": limit, "mip_rel_gap": 0}
    rows, started = LinearConstraint(task.matrix, task.low, task.high), time.perf_counter()
    found = milp(-task.gains, integrality=1, bounds=Bounds(0, task.upper), constraints=rows, options=options)
    return _answer(task, found.x, found.status == 0, time.perf_counter() - started)


def cp_sat(problem: bf.Instance | Programme, limit: float, workers: int = 8) -> Answer:
    task, model, solver = programme(problem), cp_model.CpModel(), cp_model.CpSolver()
    x, matrix = [model.new_int_var(0, most, "") for most in task.upper.tolist()], task.matrix
    for start, stop, low, high in zip(matrix.indptr, matrix.indptr[1:], task.low, task.high, strict=False):
        total = cp_model.LinearExpr.weighted_sum(
            [x[j] for j in matrix.indices[start:stop]], matrix.data[start:stop].astype(int).tolist()
        )
        model.add_linear_constraint(total, int(max(low, -(2**60))), int(min(high, 2**60)))
    model.maximize(cp_model.LinearExpr.weighted_sum(x, task.gains.tolist()))
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = limit, workers
    started = time.perf_counter()
    status = solver.solve(model)
    seconds = time.perf_counter() - started
    found = [solver.value(one) for one in x] if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
    return _answer(task, found, status == cp_model.OPTIMAL, seconds)


def arguments_of(task: Programme) -> dict[str, Any]:
    """Those of `solve`, with all rows in one `Linear`."""
    rule = bf.Linear(task.matrix, task.low, task.high)
    return {"values": task.sign * task.gains, "rules": [rule], "quantity": task.upper, "minimize": task.sign < 0}


def ours(task: Programme, limit: float, **options: Any) -> Answer:
    instance = bf.Instance(**arguments_of(task))
    started = time.perf_counter()
    try:
        result = bf.solve(instance, time_limit=limit, **options)
    except bf.NoSelection:
        return Answer(None, False, time.perf_counter() - started)
    return _answer(task, result.counts, result.optimal, time.perf_counter() - started)._replace(bound=result.bound)
