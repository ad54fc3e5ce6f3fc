"""Harmony search among the selections with one number of items, for the numbers next to the best selection's.

With one item more, feasible selections can be so rare that a search which is free to choose never stays to find them.
"""

from __future__ import annotations

import itertools
from dataclasses import replace

import numpy as np

from .._lp.prices import relax
from .._model.numbers import LARGEST
from .._model.problem import Problem
from .._run.state import Part, Run
from ..methods import BMHSPlus
from .ensemble import Ensemble

_OFFSETS = (1, -1, 1, 2)
_HARMONIES = 250_000  # for one visit to a number
_MOST_WEIGHTS = 30_000  # beyond which the search changes the number freely by itself


class _Side(Part[Problem]):
    """Only some of the parent's selections, so its bounds say nothing there."""

    def tighten(self, bound: float) -> None:
        Run.tighten(self, bound)


class CountSearch:
    out_of_memory = False

    def __init__(self, run: Run[Problem]) -> None:
        self.run, self.offsets, self.hopeless = run, itertools.cycle(_OFFSETS), set[int]()
        self.harmonies: Ensemble | None = None

    @property
    def done(self) -> bool:
        run, count = self.run, int(self.run.x.sum())
        unsuited = run.problem.size > _MOST_WEIGHTS or run.bound * (run.problem.n + 1) + run.problem.most > LARGEST
        return unsuited or not run.budget.iterations_left or all(count + by in self.hopeless for by in _OFFSETS)

    def advance(self, work: int) -> None:
        harmonies = self.harmonies
        if harmonies is None or harmonies.count > _HARMONIES or harmonies.run.proven:
            self.harmonies = self._visit(int(self.run.x.sum()) + next(self.offsets))
        else:
            harmonies.advance(work)

    def _visit(self, count: int) -> Ensemble | None:
        """At most so many items, each with a bonus that makes up for anything that fewer could gain."""
        run, problem, bonus = self.run, self.run.problem, self.run.bound - self.run.value
        run.budget.charge(1000)
        if count not in self.hopeless and 0 < count < problem.n:
            weights = np.vstack([problem.weights, np.ones(problem.n, np.int64)])
            capacity = np.append(problem.capacity, count)
            counted = replace(problem, values=problem.values + bonus, weights=weights, capacity=capacity)
            side = _Side(run, counted, -bonus * count, lambda x: x)
            relaxation = relax(side)
            if not side.proven:
                return Ensemble(side, BMHSPlus(memories=2), relaxation)
        self.hopeless.add(count)
        return None
