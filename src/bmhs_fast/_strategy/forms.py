"""A run's problem in another form, as a `Part` that reports back to it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from .._lp.bound import Relaxation
from .._lp.break_item import break_counts
from .._model.merging import merged
from .._model.model import NO_LOW, Model
from .._model.numbers import LARGEST, Array, Integers
from .._model.pieces import pieces
from .._model.problem import Problem, reduce
from .._model.restriction import restricted
from .._run.state import NOTHING, Part, Run

_DENSE = 0.3  # the share of weights that are not zero, from which the engines for dense rows are the better ones


def has_structure(problem: Problem) -> bool:
    """Whether its rows are sparse, or groups: there may be rules behind them."""
    if problem.m < 2:
        return False
    sample = problem.weights[:: 1 + problem.m // 64]
    return bool(np.count_nonzero(sample) < _DENSE * sample.size or np.count_nonzero(problem.capacity > 1) <= 1)


def as_model(run: Run[Problem]) -> Part[Model]:
    problem = run.problem
    model = Model.packing(problem.values, problem.weights, problem.capacity, problem.margin)
    run.budget.charge(problem.size // 10)
    part = Part(run, model, 0, lambda x: x.astype(bool))
    part.offer(run.x.astype(np.int64), run.value)
    return part


def simplified(run: Run[Model]) -> Part[Model] | None:
    """Without what the rows settle by themselves. None if that was everything, or a contradiction."""
    restriction, work = restricted(run.problem)
    run.budget.charge(work)
    if restriction is None:
        run.tighten(-np.inf)
        return None
    model = restriction.model
    part = Part(run, model, restriction.offset, restriction.lift)
    _start(part, restriction.project(run.x if run.value != NOTHING else restriction.base))
    return part if model.n else None


def without_duplicates(run: Run[Model]) -> Run[Model]:
    model, spread = merged(run.problem)
    run.budget.charge(model.size // 3 + 2 * model.n)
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
    weights = _dense(model)
    if ((weights < 0).any(axis=0) & (weights > 0).any(axis=0)).any():
        return None
    return _packing(run, model.values, weights, model.high, 0)


def one_row(run: Run[Model]) -> list[tuple[Integers, Integers, int, int]]:
    """For a model of one row: 0-1 problems whose best selection may be its own, as the arguments of `knapsack`.

    With two limits, each is tried without the other. Then filling up to one comes before all value, which finds
    an exact sum or shows that there is none.
    """
    model = run.problem
    weights, low, high = _dense(model)[0], int(model.low[0]), int(model.high[0])
    forms = [(model.values, weights, high, 0)] * (low < high) + [(model.values, -weights, -low, 0)] * (
        NO_LOW < low < high
    )
    bonus = model.most + 1
    if low > NO_LOW and bonus * (int(np.abs(weights) @ model.upper) + 1) < LARGEST:
        forms.append((model.values + bonus * weights, weights, high, -bonus * low))
    return forms


def knapsack(run: Run[Model], values: Integers, weights: Integers, capacity: int, offset: int) -> Part[Problem] | None:
    return _packing(run, values, weights[None], np.array([capacity], np.int64), offset)


def _dense(model: Model) -> Integers:
    weights = np.zeros((model.m, model.n), np.int64)
    weights[model.row_of_entry, model.variables] = model.amounts
    return weights


def _packing(
    run: Run[Model], values: Integers, weights: Integers, capacity: Integers, offset: int
) -> Part[Problem] | None:
    """A selection of the model is worth at most its `values` plus `offset`. None if that needs no search."""
    model = run.problem
    run.budget.charge(5000 + weights.size // 2 + 2000 * len(weights))
    signs = np.where((weights < 0).any(axis=0), -1, 1)  # such a variable counts the copies that are left out
    base, upper = (signs < 0) * model.upper, model.upper
    offset, room = offset + int(values @ base) - model.floor, capacity - weights @ base
    values, weights = values * signs, weights * signs

    def lifted(counts: Array) -> Array | None:
        x = base + signs * counts
        return x if model.fits(x) else None

    least = np.zeros(model.n, np.int64)
    if upper.max() > 1 and room[0] >= 0:
        least, upper, greedy = _near_the_break(run, values, weights[0], int(room[0]))
        if (x := lifted(greedy)) is not None:
            run.offer(x, model.value_of(x))
        offset, room = offset + int(values @ least), room - weights @ least
    if (room < 0).any():
        run.tighten(-np.inf)
    if run.proven:
        return None
    owners, sizes = pieces(upper - least)
    problem = reduce(values[owners] * sizes, list(weights[:, owners] * sizes), room.tolist())

    def lift(x: Array) -> Array | None:
        counts, chosen = least.copy(), problem.expand(x)
        np.add.at(counts, owners[chosen], sizes[chosen])
        return lifted(counts)

    part = Part(run, replace(problem, margin=model.margin), offset + problem.units.offset, lift)
    if run.value != NOTHING and model.upper.max() == 1:  # so that a warm start reaches the search
        x = (signs * (run.x - base))[problem.open] > 0
        if problem.n and problem.fits(x):
            part.offer(x, problem.value_of(x))
    return part if problem.n else None


def _near_the_break(run: Run[Model], values: Integers, weights: Integers, room: int) -> tuple[Integers, ...]:
    """The least and the most copies of each item that need be searched, and a greedy selection.

    Some best selection differs from the relaxation's by at most twice the largest weight in copies, and no item can
    differ by more than its reduced cost allows. So a quantity of a billion costs no more than one of ten.
    """
    model = run.problem
    upper = np.where(values > 0, np.minimum(model.upper, np.where(weights > 0, room // weights.clip(1), LARGEST)), 0)
    least, items = np.where(weights > 0, 0, upper), np.flatnonzero((upper > 0) & (weights > 0))
    if int(weights @ upper) <= room:
        return upper, upper, upper
    gains, loads, copies = values[items], weights[items], upper[items]
    found = break_counts(gains, loads, copies, room, run.watch)
    if found is None:
        return least, upper, least
    counts, last = found
    greedy, extra = least.copy(), np.minimum(copies - counts, (room - int(loads @ counts)) // loads)
    greedy[items] = counts
    greedy[items[np.argmax(extra * gains)]] += extra[np.argmax(extra * gains)]
    row = replace(Model.packing(gains, loads[None], np.array([room], np.int64)), upper=copies)
    relaxation = Relaxation.at(row, np.array([gains[last] / loads[last]]))
    low, high = relaxation.box(copies, int(gains @ greedy[items]))
    reach = min(2 * int(loads.max()), LARGEST // 2)
    least[items] = np.maximum(low, counts - reach)
    upper[items] = np.maximum(least[items], np.minimum(high, counts + np.minimum(reach, copies - counts)))
    return least, upper, greedy
