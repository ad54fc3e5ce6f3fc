"""A selection that fits, near one that no longer does.

Greedy changes come first. If they fail, the engines solve the problem briefly, with a reward for leaving each variable
as it is. At first only the variables of the broken rows may change, then also their neighbours, and at last all.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._bmhs_plus.greedy_mending import greedily_mended
from .._model.model import Model
from .._model.placement import totals
from .._model.problem import Problem
from .._model.restriction import restricted
from .._model.units import Units
from .._run.budget import SECOND
from .._run.state import NOTHING, Run, Settings
from .._strategy.dispatch import search
from .._support.types import Array, Integers
from ..methods import Auto

# The reward, as a share of the mean value. It is above most reduced costs of a hard problem, so that little changes,
# and yet the true values decide what does.
_REWARD = 0.1
_STEPS = 10_000  # of the whole values, in a mean value
_WORK, _WORK_PER_ENTRY = SECOND // 50, 100  # for each try
_LEAST_SECONDS = 0.05  # even of a shorter time limit, since a call may end so much late


def mended(run: Run[Any], x: Array) -> Array | None:
    """None if none was found. With knapsacks, `x` is a placement or only the totals."""
    problem = run.problem
    if isinstance(problem, Problem):
        model = Model.packing(problem.values, problem.weights, problem.capacity)
        model = model if problem.upper is None else model.replace(upper=problem.upper)
        found = _mended_selection(run, model, np.minimum(x, model.upper))
        return None if found is None else found.astype(x.dtype)
    if problem.knapsacks is None:
        return _mended_selection(run, problem, np.minimum(x, problem.upper))
    if x.ndim == 2 and problem.fits(lightened := _within_the_knapsacks(problem, x)):
        return lightened
    return _solved(run, _rewarding(problem, totals(x, problem.n)))


def _mended_selection(run: Run[Any], model: Model, x: Integers) -> Integers | None:
    if model.fits(x):
        return x
    if (found := greedily_mended(model, x)) is not None:
        return found
    rewarding = _rewarding(model, x)
    for is_free in _neighbourhoods(model, x):
        part, _ = restricted(rewarding, np.where(is_free, 0, x), np.where(is_free, model.upper, x))
        if part is not None and (found := _solved(run, part.model)) is not None:
            return part.lift(found)
    return None


def _neighbourhoods(model: Model, x: Integers) -> Iterator[Array]:
    """Which variables may change, with more each time."""
    sums = model.sums(x)
    rows = (sums < model.low) | (sums > model.high)
    for _ in range(2):
        is_free = np.zeros(model.n, bool)
        is_free[model.variables[rows[model.row_of_entry]]] = True
        if is_free.all():
            break
        yield is_free
        rows = np.bincount(model.row_of_entry, is_free[model.variables], model.m) > 0
    yield np.ones(model.n, bool)


def _rewarding(model: Model, x: Integers) -> Model:
    mean = model.most / max(1.0, model.upper.sum(dtype=float))
    towards_x = (x >= model.upper).astype(float) - (x == 0)
    worth = model.values / (mean or 1) + _REWARD * towards_x
    steps = min(_STEPS, 2.0**60 / max(1.0, float(np.abs(worth) @ model.upper)))
    return model.replace(values=np.trunc(np.where(model.upper > 0, worth, 0) * steps).astype(np.int64), margin=1)


def _solved(outer: Run[Any], model: Model) -> Integers | None:
    if not model.n:
        return np.zeros(0, np.int64)
    seconds = None if outer.settings.time_limit is None else max(_LEAST_SECONDS, outer.watch.remaining / 4)
    run = Run(model, Units(model.floor, 1, int, True), Settings(Auto(), time_limit=seconds))
    run.budget.work_limit = _WORK + _WORK_PER_ENTRY * (model.n + model.size)
    search(run)
    outer.watch.share_stop(run.watch)
    return None if run.value == NOTHING else run.x


def _within_the_knapsacks(model: Model, placed: Integers) -> Integers:
    """Each that is too full loses the copies of least value for their weight."""
    assert model.knapsacks is not None
    columns, capacities = model.knapsacks.columns, model.knapsacks.capacities
    excess = model.knapsacks.loads(placed) - capacities
    placed = placed.compress(placed[2] > 0, axis=1)
    sizes = (columns[placed[1]] / (1.0 + capacities[placed[0]]) * (excess[placed[0]] > 0)).sum(axis=1)
    entries = np.flatnonzero(sizes)
    for entry in entries[np.argsort(model.values[placed[1, entries]] / sizes[entries], kind="stable")].tolist():
        knapsack, item, copies = placed[:, entry]
        weights = columns[item]
        needed = -(-excess[knapsack][weights > 0] // weights[weights > 0])
        dropped = min(copies, needed.max(initial=0))
        placed[2, entry] -= dropped
        excess[knapsack] -= dropped * weights
    return placed.compress(placed[2] > 0, axis=1)
