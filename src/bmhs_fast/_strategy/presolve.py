"""Forms of a problem that are smaller or plainer, and have the same best selection.

Each is a `Part`, which passes its selections and bounds back. A step that cannot be cut short is left out if the time
limit does not allow it.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._any_constraints.prover import suits_a_bare_tree, try_a_bare_tree
from .._bmhs_plus.first_selection import first_selection
from .._formulation.packing import packing_of
from .._input.column import column_of
from .._lp.bound import Relaxation
from .._model.cycles import without_cycles
from .._model.disaggregation import disaggregated
from .._model.divisibility import is_indivisible
from .._model.dominance import without_dominated
from .._model.merging import merged
from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.problem import Problem
from .._model.restriction import restricted
from .._run import costs
from .._run.budget import SECOND
from .._run.state import NOTHING, Part, Run
from .._support.types import Array, Integers
from . import names
from .structure import DENSE

_FEWEST_FOR_PAIRS = 4  # rows: fewer hide too few pairs to repay the search, which takes a third of a small call
_SAMPLED_ROWS = 64  # enough to tell whether a problem's rows are dense
_BRIEF = SECOND / 4  # work for a set-up that is made whatever the clock says, since a call may end so much late
_UNCERTAINTY = 1.6  # a set-up takes up to so many times longer than its estimate


def has_rules(problem: Problem) -> bool:
    """Whether its rows are sparse, groups, or one item's conflicts: there may be rules behind them."""
    if problem.m < 2:
        return False
    stride = 1 + problem.m // _SAMPLED_ROWS
    sample = problem.weights[::stride]
    capacity = problem.capacity[::stride]
    if np.count_nonzero(sample) < DENSE * sample.size or np.count_nonzero(problem.capacity > 1) <= 1:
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


def tightened(run: Run[Model], memory_limit: int | None) -> Run[Model] | None:
    """The run itself if nothing changes, and None if it is over. Without a `memory_limit`, no tree is tried."""
    model = run.problem
    if not run.budget.has_time_for(costs.SET_UP.on(model)):
        return run
    # Most small models end here, in less time than the further steps would take.
    if memory_limit is not None and suits_a_bare_tree(model) and run.going:
        run.settings.ledger.switch(names.BRANCH_AND_BOUND)
        try_a_bare_tree(run, memory_limit)
        if run.finished:
            return None
        run.settings.ledger.switch(names.PRESOLVE)
    if is_indivisible(model):
        run.tighten(-math.inf)
        return None
    return _with_plain_pairs(run) or run


def has_time_for(run: Run[Model], first_step: float) -> bool:
    """For a step of so much work. If time may end before an engine has a selection, a greedy one is offered first."""
    budget = run.budget
    set_up = max(first_step, costs.SET_UP.on(run.problem))
    if set_up < _BRIEF or budget.time_limit is None or budget.has_time_for(_UNCERTAINTY * set_up):
        return True
    has_selection = run.value != NOTHING and run.value + run.problem.floor > 0
    needed = _UNCERTAINTY * first_step
    if not (has_selection or _offer_greedy(run)):  # there is nothing to return without it
        needed = set_up / _UNCERTAINTY
    budget.out_of_time = not budget.has_time_for(needed)
    return not budget.out_of_time


def _offer_greedy(run: Run[Model]) -> bool:
    """Without presolve. Pairs have no dual value, and each longer row has an equal share of all the value."""
    model = run.problem
    previous = run.settings.ledger.switch(names.GREEDY)
    is_long = np.diff(model.starts) > 2
    long = model if is_long.all() else model.only_rows(np.flatnonzero(is_long))
    sizes = np.add.reduceat(np.abs(long.amounts), long.starts[:-1], dtype=float)
    duals = np.where(long.high < NO_HIGH, 1, -1) * float(model.most) / (1 + long.m * sizes)
    relaxation = Relaxation.at(long, duals)
    run.tighten(relaxation.whole_bound(model))
    x, work = first_selection(model, replace(relaxation, levels=-1))  # such rough dual values favour nothing
    run.budget.charge(work)
    fits = model.fits(x)
    if fits:
        run.offer(x, model.value_of(x), "greedy")
    run.settings.ledger.switch(previous)
    return fits


def simplified(run: Run[Model]) -> Part[Model] | None:
    """Without what the rows settle by themselves. None if that settles the run, or there is no time for it."""
    if not has_time_for(run, costs.PRESOLVE.on(run.problem)):
        return None
    restriction, work = restricted(run.problem, None, without_dominated(run.problem))
    run.budget.charge(work + costs.DOMINANCE.on(run.problem))
    if restriction is None:
        run.tighten(-np.inf)
        return None
    model = restriction.model
    part = Part(run, model, restriction.offset, restriction.lift)
    _start(part, restriction.project(run.x if run.value != NOTHING else restriction.base))
    return part if model.n and not part.proven else None


def _with_plain_pairs(run: Run[Model]) -> Part[Model] | None:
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


def without_duplicates(run: Run[Model]) -> Run[Model]:
    if not run.budget.has_time_for(costs.SET_UP.on(run.problem)):
        return run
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


def dense_weights(model: Model) -> Integers | None:
    """The rows as a matrix, if they are dense upper limits and each variable only adds to them or only takes away.

    Such a model is a packing: a cover, for one, is the knapsack of what is left out. Under one row it may have copies.
    """
    if model.size < DENSE * model.n * model.m or (model.low != NO_LOW).any():
        return None
    if model.m > 1 and model.upper.max() > 1:
        return None
    weights = model.dense()
    is_mixed = (weights < 0).any(axis=0) & (weights > 0).any(axis=0)
    return None if is_mixed.any() else weights


def as_packing(
    run: Run[Model], values: Integers, weights: Integers, capacity: Integers, offset: int = 0
) -> Part[Problem] | None:
    """A selection of the model is worth at most its `values` plus `offset`. None if that needs no search."""
    model = run.problem
    run.budget.charge(costs.AS_PACKING.of(model.n, weights.size, len(weights)))
    signs = np.where((weights < 0).any(axis=0), -1, 1)  # such a variable counts the copies that are left out
    base = (signs < 0) * model.upper
    offset += int(values @ base) - model.floor
    room = capacity - weights @ base
    if (room < 0).any():
        run.tighten(-np.inf)
    if run.proven:
        return None
    quantity = column_of(model.upper) if model.upper.max() > 1 else None
    rows = tuple(map(column_of, weights * signs))
    problem = packing_of(column_of(values * signs), rows, tuple(room.tolist()), quantity)
    assert problem is not None  # a model's sums fit in 63 bits
    problem.margin = model.margin

    def lift(x: Array) -> Array | None:
        whole = base + signs * problem.counts(x)
        return whole if model.fits(whole) else None

    part: Part[Problem] = Part(run, problem, offset + problem.units.offset, lift)
    if not problem.n:
        return None
    if run.value != NOTHING:  # so that a warm start reaches the search
        x = problem.variables(signs * (run.x - base))
        if problem.fits(x):
            part.offer(x, problem.value_of(x))
    return part
