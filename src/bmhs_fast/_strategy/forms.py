"""A run's problem in another form, as a `Part` that reports back to it."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from .._formulation.packing import packing_of
from .._input.column import column_of
from .._model.cycles import without_cycles
from .._model.disaggregation import disaggregated
from .._model.dominance import without_dominated
from .._model.merging import merged
from .._model.model import NO_LOW, Model
from .._model.problem import Problem
from .._model.restriction import restricted
from .._run import costs
from .._run.state import NOTHING, Part, Run
from .._support.types import LARGEST, Array, Integers

_DENSE = 0.3  # the share of weights that are not zero, from which the engines for dense rows are the better ones
_FEWEST_FOR_PAIRS = 4  # rows: fewer hide too few pairs to repay the search, which takes a third of a small call
_SAMPLED_ROWS = 64  # enough to tell that


def has_structure(problem: Problem) -> bool:
    """Whether its rows are sparse, groups, or one item's conflicts: there may be rules behind them."""
    if problem.m < 2:
        return False
    sample, capacity = (one[:: 1 + problem.m // _SAMPLED_ROWS] for one in (problem.weights, problem.capacity))
    if np.count_nonzero(sample) < _DENSE * sample.size or np.count_nonzero(problem.capacity > 1) <= 1:
        return True
    is_one_against_all = (sample.max(axis=1) == capacity) & (sample.sum(axis=1) - capacity <= capacity)
    return bool(2 * np.count_nonzero(is_one_against_all) > len(sample))


def as_model(run: Run[Problem]) -> Part[Model]:
    problem = run.problem
    model = Model.packing(problem.values, problem.weights, problem.capacity, problem.margin)
    run.budget.charge(costs.AS_MODEL.on(problem))
    part = Part(run, model, 0, lambda x: x.astype(bool))
    part.offer(run.x.astype(np.int64), run.value)
    return part


def simplified(run: Run[Model]) -> Part[Model] | None:
    """Without what the rows settle by themselves. None if that was everything, or a contradiction."""
    restriction, work = restricted(run.problem, None, without_dominated(run.problem))
    run.budget.charge(work + costs.DOMINANCE.on(run.problem))
    if restriction is None:
        run.tighten(-np.inf)
        return None
    model = restriction.model
    part = Part(run, model, restriction.offset, restriction.lift)
    _start(part, restriction.project(run.x if run.value != NOTHING else restriction.base))
    return part if model.n else None


def with_plain_pairs(run: Run[Model]) -> Part[Model] | None:
    """With a row for each conflict and requirement, and one variable for each cycle of those. None if it is so."""
    if run.problem.m < _FEWEST_FOR_PAIRS:
        return None
    run.budget.charge(costs.PAIRS.on(run.problem))
    model, _ = disaggregated(run.problem)
    contraction = without_cycles(model)
    if contraction is None and model is run.problem:
        return None
    model, number = contraction or (model, np.arange(model.n))
    part = Part(run, model, model.floor - run.problem.floor, lambda x: x[number])
    if run.value != NOTHING:
        x = np.zeros(model.n, np.int64)
        x[number] = run.x
        _start(part, x)
    return part


def without_rules(run: Run[Model]) -> Iterator[Part[Problem]]:
    """Under the first capacity alone, and under all if there are pairs beside them. A capacity is any long row that
    only limits a sum of weights from above."""
    model, lengths = run.problem, np.diff(run.problem.starts)
    long = np.flatnonzero((model.low == NO_LOW) & (lengths > max(2, _DENSE * model.n)))
    capacities = model.only_rows(long[:_SAMPLED_ROWS])
    weights = capacities.dense()
    rows = np.flatnonzero((weights >= 0).all(axis=1))
    with_all = len(rows) > 1 and (lengths == 2).any() and model.upper.max() == 1
    for some in [rows[:1], rows] if with_all else [rows[:1]]:
        if len(some) and (part := _packing(run, model.values, weights[some], capacities.high[some], 0)) is not None:
            yield part


def without_duplicates(run: Run[Model]) -> Run[Model]:
    model, spread = merged(run.problem)
    run.budget.charge(costs.MERGING.on(model))
    if model is run.problem:
        return run
    part = Part(run, model, 0, spread)
    _start(part, np.zeros(model.n, np.int64))
    return part


def _start(part: Part[Model], x: Integers) -> None:
    if part.problem.fits(x):
        part.offer(x, part.problem.value_of(x))


def dense_packing(run: Run[Model]) -> Part[Problem] | None:
    """The 0-1 problem, if the rows are dense upper limits and each variable only adds to them or only takes away.

    A cover becomes the knapsack of what is left out.
    """
    model = run.problem
    if model.size < _DENSE * model.n * model.m or (model.low != NO_LOW).any() or model.upper.max() > 1:
        return None
    weights = model.dense()
    if ((weights < 0).any(axis=0) & (weights > 0).any(axis=0)).any():
        return None
    return _packing(run, model.values, weights, model.high, 0)


def one_row(run: Run[Model]) -> list[tuple[Integers, Integers, int, int]]:
    """For a model of one row: 0-1 problems whose best selection may be its own, as the arguments of `knapsack`.

    With two limits, each is tried without the other. Then filling up to one comes before all value, which finds
    an exact sum or shows that there is none.
    """
    model = run.problem
    weights, low, high = model.dense()[0], int(model.low[0]), int(model.high[0])
    forms = []
    if low < high:
        forms.append((model.values, weights, high, 0))
    if NO_LOW < low < high:
        forms.append((model.values, -weights, -low, 0))
    bonus = model.most + 1
    if low > NO_LOW and bonus * (int(np.abs(weights) @ model.upper) + 1) < LARGEST:
        forms.append((model.values + bonus * weights, weights, high, -bonus * low))
    return forms


def knapsack(run: Run[Model], values: Integers, weights: Integers, capacity: int, offset: int) -> Part[Problem] | None:
    return _packing(run, values, weights[None], np.array([capacity], np.int64), offset)


def _packing(
    run: Run[Model], values: Integers, weights: Integers, capacity: Integers, offset: int
) -> Part[Problem] | None:
    """A selection of the model is worth at most its `values` plus `offset`. None if that needs no search."""
    model = run.problem
    run.budget.charge(costs.AS_PACKING.of(model.n, weights.size, len(weights)))
    signs = np.where((weights < 0).any(axis=0), -1, 1)  # such a variable counts the copies that are left out
    base = (signs < 0) * model.upper
    offset, room = offset + int(values @ base) - model.floor, capacity - weights @ base
    if (room < 0).any():
        run.tighten(-np.inf)
    if run.proven:
        return None
    quantity = column_of(model.upper) if model.upper.max() > 1 else None
    problem = packing_of(
        column_of(values * signs), tuple(map(column_of, weights * signs)), tuple(room.tolist()), quantity
    )
    assert problem is not None  # a model's sums fit in 63 bits
    problem.margin = model.margin

    def lift(x: Array) -> Array | None:
        whole = base + signs * problem.counts(x)
        return whole if model.fits(whole) else None

    part: Part[Problem] = Part(run, problem, offset + problem.units.offset, lift)
    if not problem.n:
        return None
    if run.value != NOTHING and problem.fits(x := problem.variables(signs * (run.x - base))):
        part.offer(x, problem.value_of(x))  # so that a warm start reaches the search
    return part
