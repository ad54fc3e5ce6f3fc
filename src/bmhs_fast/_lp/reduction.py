"""What is left to search if only selections that reach a goal matter."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from .._model.merging import merged
from .._model.model import Model
from .._model.problem import Problem
from .._model.restriction import restricted
from .._run import costs
from .._support.types import Array
from .bound import Relaxation
from .columns import loads_of

_TABLEAU = 300_000  # entries, beyond which the relaxation leaves out the rows of least dual value
_FEWEST_ROWS = 50  # that it keeps however many the variables: with fewer, its bounds prune little
_LONG = 1 / 8  # the share of the variables from which a row, such as a capacity, is always kept


class Reduction(NamedTuple):
    model: Model
    rows: Array  # those that its relaxation should have
    lift: Callable[[Array], Array]
    offset: int  # what to add to a value of the model, not counted from its floor, to get one of the whole


def reduced(problem: Problem | Model, relaxation: Relaxation | None, goal: int) -> tuple[Reduction | None, int]:
    """Fix what costs more than the gap to change, and merge identical items. None if nothing is left; and the work."""
    widen: Callable[[Array], Array]
    if isinstance(problem, Model):
        model = problem
        value = 0
        widen = np.asarray
        box = () if relaxation is None else relaxation.box(model.upper, goal)
    else:
        model, value, widen = _open_part(problem, relaxation, goal)
        box = ()
    part, work = restricted(model, *box)
    work += costs.REDUCTION.on(model) + (costs.DENSE_PASS.on(problem) if isinstance(problem, Problem) else 0)
    if part is None:
        return None, work
    small, spread = merged(part.model)
    rows = relaxed_rows(small, None if relaxation is None else relaxation.duals[part.rows])
    return Reduction(small, rows, lambda x: widen(part.lift(spread(x))), value + part.offset - small.floor), work


def _open_part(
    problem: Problem, relaxation: Relaxation | None, goal: int
) -> tuple[Model, int, Callable[[Array], Array]]:
    settled = fixed = np.zeros(problem.n, bool)
    if relaxation is not None:
        settled = relaxation.settled(goal)
        fixed = settled & (relaxation.reduced > 0)
    free = np.flatnonzero(~settled)
    room = problem.capacity - loads_of(problem.weights, fixed)

    def widen(x: Array) -> Array:
        whole = fixed.copy()
        whole[free] = x
        return whole

    return Model.packing(problem.values[free], problem.weights[:, free], room), problem.value_of(fixed), widen


def relaxed_rows(model: Model, duals: Array | None) -> Array:
    """All rows if the tableau has room, else the long ones and those of highest dual value."""
    count = max(_FEWEST_ROWS, _TABLEAU // max(1, model.n))
    if model.m <= count or model.size > model.m * model.n * _LONG:
        return np.arange(model.m, dtype=np.intp)
    lengths = np.diff(model.starts)
    weight = np.where(lengths > model.n * _LONG, np.inf, lengths if duals is None else np.abs(duals) * lengths)
    return np.sort(np.argsort(-weight, kind="stable")[:count])
