"""Solving the linear programme over all patterns, of which it only ever lists those that its dual values ask for."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from functools import partial

import numpy as np

from .._model.bins import REQUIRED
from .._model.patterns import Patterns
from .._run import costs
from .._run.engine import Tasks
from .._support.types import Array, Integers
from .lagrangian import DualSolution
from .master import Master
from .pattern_tree import PatternTree
from .progress import Packings

MOST_ITEMS = 1100  # and types, beyond which the programme is not solved in a useful time

_SMOOTHING = 0.6  # the centre's share in the dual values that are tried first
_NEW_PATTERNS = 0.2  # for each item, at most, in one round
_NEAR = 0.02  # of a bin's usual loss: so near the centre's bound, quick pricing has done what it can
_QUICK_WORK = 2500  # in the tree, for each first item
_GROWTH = 8  # of that, when it must try harder
_MOST_WORK = 3_000_000
_TOLERANCE = 3e-9  # of a usual cost, for a reduced cost
_LEAST_LEVEL = 0.002  # below which a pattern may be used only because the demands are perturbed
_PENALTY = 100  # times the highest cost or value, for leaving out a required copy where bins are scarce


class ColumnGeneration:
    """For so many of the problem's copies and bins, which `restrict` changes.

    `proven` is the dual solution with the best true bound. Pricing seldom gives one while it is quick, so the search is
    steadied by a `centre` that only seems to be feasible (Wentges, 1997). It `is_converged` when its present `effort`
    finds no more patterns, and `is_exhausted` when more effort would not either.
    """

    def __init__(self, packings: Packings) -> None:
        run = packings.run
        problem = run.problem
        self.run = run
        self.measure = packings.measure
        self.costs: Array = problem.bins.costs.astype(float)
        self.has_own_costs = problem.values is None and not self.costs.any()
        if self.has_own_costs:  # any packing will do, and the one that takes least room leaves most to spare
            self.costs = np.rint(1 + 1000 * self.measure.types)
        values = np.full(problem.n, REQUIRED) if problem.values is None else problem.values
        self.unit = max(1.0, float(self.costs.max()), float(values[values != REQUIRED].max(initial=0)))
        self.scarce = problem.bins.supply < problem.copies
        penalty = self.unit * (_PENALTY if self.scarce.any() else 2)
        self.limits = np.where(values == REQUIRED, penalty, values * (1 - 2**-52))
        self.counts = problem.counts.copy()
        self.tree = PatternTree(problem.bins, self.counts, self.measure.scales, run.watch)
        self.work = 0  # that has been charged

    def start(self, patterns: Patterns, centre: DualSolution | None = None) -> None:
        """For the whole problem, with a new master problem."""
        problem = self.run.problem
        self.master = Master(self.costs, self.limits, self.scarce, self.unit, self.run.watch)
        self.work = self.tree.work
        self.master.add(patterns)
        self.supply = problem.usable_supply
        self.centre = centre or self._by_size()
        self.restrict(problem.counts, problem.bins.supply)
        self.run.budget.charge(costs.MASTER_PROBLEM.of(problem.n))

    def restrict(self, counts: Integers, supply: Integers) -> None:
        self.counts[:] = counts
        self.supply = np.minimum(supply, counts.sum())
        self.master.demand(self.counts, self.supply)
        items, types = self.centre.items * (counts > 0), self.centre.types
        self.centre = self._dual_solution(items, self.costs + types)
        self.proven = DualSolution(-math.inf, items, types)
        self.effort = _QUICK_WORK
        self.objective = math.inf
        self.is_converged = self.is_exhausted = False

    def _by_size(self) -> DualSolution:
        """Dual values in proportion to the sizes, as if any bin could be filled to the brim."""
        measure = self.measure
        counts = self.run.problem.counts
        if self.run.problem.values is None:
            return DualSolution.scaled(measure.items, measure.types, counts, self.costs, self.supply)
        order = measure.best_first(self.run.problem)
        room = (measure.types * self.supply).sum()
        last = order[min(len(order) - 1, int(np.searchsorted(np.cumsum((measure.items * counts)[order]), room)))]
        rate = self.limits[last] / max(1e-9, measure.items[last])
        duals = np.minimum(self.limits, rate * measure.items)
        return DualSolution.of(duals, rate * measure.types, counts, self.costs, self.supply)

    def _dual_solution(self, duals: Array, tops: Array) -> DualSolution:
        method = DualSolution.scaled if self.run.problem.values is None else DualSolution.of
        return method(duals, tops, self.counts, self.costs, self.supply)

    @property
    def cost_of_all_bins(self) -> float:
        return float((self.costs * self.supply).sum())

    def try_harder(self) -> None:
        """After it has converged, as far as its pricing could tell."""
        self.effort *= _GROWTH
        self.is_converged = False
        self.centre = self.centre._replace(bound=self.proven.bound)

    def advance(self, work: int) -> Iterator[Tasks]:
        """Solve the master problem and find new patterns for it, or begin to."""
        master = self.master
        if not master.is_solved:
            yield Tasks([partial(master.solve, work)], work)
        if master.has_failed:
            self.is_converged = self.is_exhausted = True
        elif master.is_solved:
            yield from self._price(master.duals)
        spent = master.work + self.tree.work
        self.run.budget.charge(costs.TURN.fixed + spent - self.work)
        self.work = spent

    def _price(self, duals: Array) -> Iterator[Tasks]:
        n = len(self.counts)
        items = np.minimum(duals[:n], self.limits)
        self.objective = float((items * self.counts).sum() - (duals[n:] * self.supply).sum())
        usual = self.unit if self.costs.any() else self.objective / float(self.supply.sum() or 1)
        is_near = self.objective - self.centre.bound < _NEAR * usual * _QUICK_WORK / self.effort
        if self.is_exhausted or (is_near and self.proven.bound > -math.inf and self.effort <= _MOST_WORK):
            self.is_converged = True
            return
        costs_now = np.where(self.supply > 0, self.costs + duals[n:] + _TOLERANCE * self.unit, np.inf)
        for share in (_SMOOTHING, 0):
            tried = np.minimum(self.limits, share * self.centre.items + (1 - share) * items)
            is_exact = yield from self._find_patterns(tried, costs_now + share * (self.centre.types - duals[n:]))
            patterns = self.tree.patterns()
            is_improving = patterns.sums(items) > costs_now[patterns.kinds]
            if is_improving.any():
                self.master.add(patterns.repeated(is_improving.astype(np.int64)))
                return
        self.is_converged = True
        self.is_exhausted = is_exact or self.effort > _MOST_WORK

    def _find_patterns(self, profits: Array, type_costs: Array) -> Generator[Tasks, None, bool]:
        """And take the bounds at these dual values. Returns whether the tree has found the best of each type."""
        items, types = (int(np.count_nonzero(one)) for one in (self.counts, self.supply))
        most = 3 + int(_NEW_PATTERNS * items / max(1, types))
        answers: list[Array] = []
        price = partial(self.tree.price, profits, type_costs, most, self.effort)
        yield Tasks([lambda: answers.append(price())], len(profits) * self.effort)
        self.run.budget.charge(costs.PRICING.of(len(profits)))
        if not answers:  # Ctrl-C came first
            return False
        found, tops = answers[0]
        self.centre = max(self.centre, self._dual_solution(profits, found), key=_bound)
        self.proven = max(self.proven, self._dual_solution(profits, tops), key=_bound)
        return bool((tops <= found + _TOLERANCE * self.unit).all())

    def solution(self) -> tuple[Patterns, Array]:
        """The patterns that the master problem uses, and how often."""
        levels = self.master.levels
        is_used = levels > _LEAST_LEVEL
        return self.master.patterns.repeated(is_used.astype(np.int64)), levels[is_used]


def _bound(solution: DualSolution) -> float:
    return solution.bound
