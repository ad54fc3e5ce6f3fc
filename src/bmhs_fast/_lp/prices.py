"""Finding prices within a share of the run's work: optimal ones where it allows, else the best it can buy."""

from __future__ import annotations

import numpy as np

from .._model.numbers import LARGEST, Array
from .._run.budget import SECOND
from .._run.state import Run
from .bound import Relaxation, smallest
from .break_item import linear_bound
from .columns import columns_of, loads_of
from .descent import Descent
from .simplex import Simplex

_SHARE = 0.4  # of the work or the time that is left
_WORKING_SET = 800  # items in one tableau; a larger problem is solved as a few such, around the margin
_ROUNDS = 8
_FIRST_STEPS, _MOST_STEPS = 30, 400  # of the descent, before the simplex method and in its place
_SAMPLE = 100_000  # weights that are enough to locate the margin


def relax(run: Run) -> Relaxation:
    """Tighten the run's bound, and return the relaxation that it comes from."""
    problem, budget = run.problem, run.budget
    if problem.m == 1:
        return _by_ratio(run)
    until = budget.work + min(SECOND, budget.share(_SHARE))
    fewest = min(problem.n, 4 * problem.m)
    affordable = int((until - budget.work) / (4 * _work_per_column(problem.n, problem.m)))
    width = min(problem.n, max(fewest, min(affordable, max(_WORKING_SET, problem.n // 16))))
    if width == problem.n <= affordable:
        best = _evaluate(run, _simplex(run, np.arange(problem.n, dtype=np.intp), problem.capacity, until))
        if budget.work >= until or run.watch.poll():  # cut short, when its prices may still be poor
            best = min(best, _descend(run, _FIRST_STEPS, until), key=lambda relaxation: relaxation.bound)
    elif fewest <= 3 * affordable:
        best = _around_the_margin(run, _descend(run, _FIRST_STEPS, until), width, until)
    else:
        best = _descend(run, _MOST_STEPS, until)
    run.tighten(best.whole_bound(problem))
    return best


def _by_ratio(run: Run) -> Relaxation:
    """With one constraint, the price is the value per weight of the first item that no longer fits."""
    problem = run.problem
    bound, ratio = linear_bound(problem.values, problem.weights[0], int(problem.capacity[0]), run.watch) or (LARGEST, 0)
    run.tighten(bound)
    run.budget.charge(2 * problem.n)
    return _evaluate(run, np.array([ratio], float))


def _work_per_column(n: int, m: int) -> float:
    """What the simplex method is likely to need: a few pivots for each row of the basis, and the set-up."""
    return 3 * min(n, m) * (m + 20) / 40 + m + 4


def _evaluate(run: Run, prices: Array) -> Relaxation:
    run.budget.charge(run.problem.weights.size // 20 + run.problem.n // 2)
    return Relaxation.at(run.problem, prices)


def _simplex(run: Run, items: Array, room: Array, until: float) -> Array:
    problem = run.problem
    columns, copies = columns_of(problem.weights, items), np.ones(len(items), np.int64)
    lp = Simplex(problem.values[items], columns, copies, LARGEST, run.watch)
    prices = lp.solve(room, int(until - run.budget.work))
    run.budget.charge(lp.work)
    return prices


def _descend(run: Run, steps: int, until: float) -> Relaxation:
    """On every so many items, where all are more than the work allows or than so many constraints need."""
    problem, budget = run.problem, run.budget
    totals, nonzeros = np.array([(row.sum(), np.count_nonzero(row)) for row in problem.weights]).T
    budget.charge(problem.weights.size // 20 + 100 * problem.m)
    enough = max(_SAMPLE, min(3000 * problem.m**2, (until - budget.work) / 7))
    stride = min(max(1, int((nonzeros.sum() + 20 * problem.n) / enough)), -(-problem.n // 100))
    weights = problem.weights[:, ::stride]
    room = int(np.minimum(nonzeros, weights.shape[1]).sum())
    descent = Descent(problem.values[::stride], weights, room, np.minimum(1, problem.capacity / totals), run.watch)
    prices = descent.run(steps, int(until - budget.work - descent.work))
    budget.charge(descent.work)
    return _evaluate(run, prices)


def _around_the_margin(run: Run, best: Relaxation, width: int, until: float) -> Relaxation:
    """Settle the items far from the margin and solve for those near it, until the settled ones bear that out."""
    problem = run.problem
    for _ in range(_ROUNDS):
        if run.budget.work >= until or run.watch.poll():
            break
        near = smallest(np.abs(best.reduced) / (problem.values + best.costs + 1e-300), width)
        taken = best.reduced > 0
        taken[near] = False
        room = problem.capacity - loads_of(problem.weights, taken)
        found = _evaluate(run, _simplex(run, near, np.maximum(room, 0), until))
        run.budget.charge(problem.weights.size // 20 + problem.n)
        regret = np.where(taken, -found.reduced, found.reduced)
        regret[near] = 0
        if found.bound < best.bound:
            best = found
        else:
            width = min(2 * width, problem.n)
        if (room >= 0).all() and regret.max() <= 1e-12 * found.bound / problem.n:
            break
    return best
