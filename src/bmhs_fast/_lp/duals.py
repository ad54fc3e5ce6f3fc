"""Finding dual values within a share of the run's work: optimal ones where it allows, else the best that it can."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from .._model.domain import Domain
from .._model.model import Model
from .._model.problem import Problem
from .._run import costs
from .._run.budget import SECOND
from .._run.state import Run
from .._support.types import LARGEST, Array, Integers
from .bound import Relaxation, smallest
from .break_item import linear_bound
from .columns import loads_of
from .descent import Descent
from .linear_programme import LinearProgramme
from .multipliers import Multipliers
from .simplex import Simplex

_SHARE = 0.4  # of the work or the time that is left
_WORKING_SET = 800  # items in one tableau; a larger problem is solved as a few such, around the margin
_WORKING_SHARE = 1 / 16  # of all items, if that is more: a narrower set needs more rounds
_ITEMS_PER_ROW = 4  # below which a working set seldom holds the relaxation's basis
_USUAL_ROUNDS, _ROUNDS = 4, 8  # of working sets: what the work is planned for, and the most
_SIMPLEX_SHARE = 2 / 3  # of the work on a model, which leaves enough for another method if it fails
_DENSE = 0.3  # the share of amounts that are not zero, from which a tableau is quicker than sparse factors
_QUICK_SIMPLEX = 50_000  # work for a simplex method, whatever the limits
_WORK_PER_ROW_AND_ENTRY = 1 / 8  # what the sparse one usually needs besides
_LEAST_WORK = 200_000  # for the method of multipliers
_WORK_PER_VARIABLE = 500  # at most, for that method: with so many rows as to need more, the bound is weak anyway
_FIRST_STEPS, _MOST_STEPS = 30, 400  # of the descent, before the simplex method and in its place
_SAMPLE = 100_000  # weights that are enough to locate the margin
_SAMPLE_PER_PAIR = 3000  # of constraints: more of them need more items to tell their dual values apart
_WORK_PER_WEIGHT, _WEIGHTS_PER_ITEM = 7, 20  # what the descent costs for a weight, and for an item beside its weights
_FEWEST_SAMPLED = 100  # items


def relax(run: Run[Problem] | Run[Model], most_work: float = SECOND) -> Relaxation:
    """Tighten the run's bound, and return the relaxation that it comes from."""
    until = run.budget.work + min(most_work, run.budget.share(_SHARE))
    best = _of_model(run, until) if isinstance(run.problem, Model) else _of_dense(run, until)
    run.tighten(best.whole_bound(run.problem))
    return best


def _of_model(run: Run[Model], until: float) -> Relaxation:
    """A simplex method if that is likely to be quick, and the method of multipliers if it is not."""
    model = run.problem
    budget = run.budget
    found = []
    halfway = budget.work + max(2 * _QUICK_SIMPLEX, _SIMPLEX_SHARE * (until - budget.work))
    if model.size >= _DENSE * model.n * model.m:
        if budget.work + model.n * _work_per_column(model.n, model.m) < halfway:
            found.append(_at(run, _simplex(run, model, halfway)))
            if budget.work < halfway and not run.watch.poll():
                return found[0]
    elif (likely := _QUICK_SIMPLEX + _WORK_PER_ROW_AND_ENTRY * model.m * model.size) < halfway - budget.work:
        lp = LinearProgramme(Domain(model), run.watch)
        is_solved = lp.optimise(int(likely))
        if is_solved:
            lp.sharpen()
            lp.optimise(lp.work_done)
        budget.charge(lp.work_done)
        found.append(replace(_at(run, lp.duals if lp.bound > -math.inf else None), levels=lp.solution / model.upper))
        if is_solved:
            return found[0]
    multipliers = Multipliers(model, run.watch)
    work = min(until - budget.work, max(_LEAST_WORK, _WORK_PER_VARIABLE * model.n))
    found.append(replace(_evaluate(run, multipliers.run(int(work))), levels=multipliers.solution))
    budget.charge(multipliers.work)
    return min(found, key=lambda relaxation: relaxation.bound)


def _at(run: Run[Model], duals: Array | None) -> Relaxation:
    """None stands for a proof that nothing fits."""
    if duals is None:
        run.tighten(-math.inf)
    return _evaluate(run, np.zeros(run.problem.m) if duals is None else duals)


def _of_dense(run: Run[Problem], until: float) -> Relaxation:
    problem, budget = run.problem, run.budget
    if problem.m == 1:
        return _by_ratio(run)
    fewest = min(problem.n, _ITEMS_PER_ROW * problem.m)
    affordable = int((until - budget.work) / (_USUAL_ROUNDS * _work_per_column(problem.n, problem.m)))
    width = min(problem.n, max(fewest, min(affordable, max(_WORKING_SET, int(_WORKING_SHARE * problem.n)))))
    if width == problem.n <= affordable:
        best = _solve_for(run, np.arange(problem.n, dtype=np.intp), problem.capacity, until)
        if budget.work < until and not run.watch.poll():
            return best
        # Cut short, its dual values may still be poor.
        return min(best, _descend(run, _sample(run, until), _FIRST_STEPS, until), key=lambda one: one.bound)
    if fewest <= (_USUAL_ROUNDS - 1) * affordable:
        return _around_the_margin(run, _descend(run, _sample(run, until), _FIRST_STEPS, until), width, until)
    return _descend(run, _sample(run, until), _MOST_STEPS, until)


def _by_ratio(run: Run[Problem]) -> Relaxation:
    """With one constraint, the dual value is the value per weight of the first item that no longer fits."""
    problem = run.problem
    bound, ratio = linear_bound(problem.values, problem.weights[0], int(problem.capacity[0]), run.watch) or (LARGEST, 0)
    run.tighten(bound)
    run.budget.charge(costs.BREAK_ITEM.on(problem))
    return _evaluate(run, np.array([ratio], float))


def _work_per_column(n: int, m: int) -> float:
    """What the simplex method is likely to need: a few pivots for each row of the basis, and the set-up."""
    return 3 * min(n, m) * (m + 20) / 40 + m + 4


def _evaluate(run: Run[Problem] | Run[Model], duals: Array) -> Relaxation:
    run.budget.charge((costs.SPARSE_BOUND if isinstance(run.problem, Model) else costs.DENSE_BOUND).on(run.problem))
    return Relaxation.at(run.problem, duals)


def _simplex(run: Run[Problem] | Run[Model], model: Model, until: float) -> Array | None:
    domain = Domain(model)
    duals = Simplex(domain, np.arange(model.m, dtype=np.intp), LARGEST, run.watch).solve(int(until - run.budget.work))
    run.budget.charge(domain.work + costs.SIMPLEX.on(model))
    return duals


def _descend(run: Run[Problem] | Run[Model], model: Model, steps: int, until: float) -> Relaxation:
    descent = Descent(model, run.watch)
    duals = descent.run(steps, int(until - run.budget.work - descent.work))
    run.budget.charge(descent.work)
    return _evaluate(run, duals)


def _solve_for(run: Run[Problem], items: Array, room: Integers, until: float) -> Relaxation:
    problem = run.problem
    duals = _simplex(run, Model.packing(problem.values[items], problem.weights[:, items], room), until)
    return _evaluate(run, np.zeros(problem.m) if duals is None else duals)


def _sample(run: Run[Problem], until: float) -> Model:
    """Every so many items, where all are more than the work allows or than so many constraints need."""
    problem, budget = run.problem, run.budget
    totals, nonzeros = np.array([(row.sum(), np.count_nonzero(row)) for row in problem.weights]).T
    enough = max(_SAMPLE, min(_SAMPLE_PER_PAIR * problem.m**2, (until - budget.work) / _WORK_PER_WEIGHT))
    stride = min(
        max(1, int((nonzeros.sum() + _WEIGHTS_PER_ITEM * problem.n) / enough)), -(-problem.n // _FEWEST_SAMPLED)
    )
    weights = problem.weights[:, ::stride]
    budget.charge(costs.DENSE_PASS.on(problem) + costs.SAMPLE.of(0, weights.size, problem.m))
    room = weights.sum(axis=1) * np.minimum(0.999, problem.capacity / totals)
    return Model.packing(problem.values[::stride], weights, room.astype(np.int64) if stride > 1 else problem.capacity)


def _around_the_margin(run: Run[Problem], best: Relaxation, width: int, until: float) -> Relaxation:
    """Settle the items far from the margin and solve for those near it, until the settled ones bear that out."""
    problem = run.problem
    for _ in range(_ROUNDS):
        if run.budget.work >= until or run.watch.poll():
            break
        near = smallest(np.abs(best.reduced) / (problem.values + best.costs + 1e-300), width)
        taken = best.reduced > 0
        taken[near] = False
        room = problem.capacity - loads_of(problem.weights, taken)
        found = _solve_for(run, near, np.maximum(room, 0), until)
        run.budget.charge(costs.MARGIN.on(problem))
        regret = np.where(taken, -found.reduced, found.reduced)
        regret[near] = 0
        if found.bound < best.bound:
            best = found
        else:
            width = min(2 * width, problem.n)
        if (room >= 0).all() and regret.max() <= 1e-12 * found.bound / problem.n:
            break
    return best
