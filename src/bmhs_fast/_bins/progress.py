"""What the engines of one bin packing problem share: its measure, and the best packing even while that lacks items."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from .._model.bins import REQUIRED, BinProblem
from .._model.patterns import Patterns
from .._run import costs
from .._run.budget import SECOND
from .._run.state import NOTHING, Run
from .._support.types import Array
from .measure import BinSizes

# Without a time limit, a run ends early where the rest of its second would save hardly one part in ten thousand.
_SMALL_GAP = 1e-4
_EARLY = SECOND // 4


class Packings:
    def __init__(self, run: Run[BinProblem]) -> None:
        self.run = run
        self.attempt = run.problem.start or Patterns.joined([])  # the nearest to a packing, while there is none
        self.attempt_shortfall = (np.inf, 0) if run.problem.start is None else self.shortfall(self.attempt)
        self.fewest_bins = 0  # that any packing has

    @cached_property
    def measure(self) -> BinSizes:
        self.run.budget.charge(costs.MEASURE.on(self.run.problem))
        return BinSizes.of(self.run.problem)

    @cached_property
    def cheapest_types(self) -> Array:
        """By their cost for their size, and then the smaller first."""
        bins = self.run.problem.bins
        if len(bins.costs) == 1:
            return np.zeros(1, np.intp)
        return np.lexsort((self.measure.types, bins.costs / (self.measure.types + 1e-30)))

    @property
    def best(self) -> Patterns:
        if self.run.value != NOTHING:
            packing: Patterns = self.run.x
            return packing
        return self.attempt

    @property
    def loss(self) -> int:
        """The most that a better packing may lose."""
        return int(self.run.problem.most - self.run.goal)

    @property
    def is_close_enough(self) -> bool:
        run = self.run
        if run.budget.time_limit is not None or run.budget.work < _EARLY or run.value == NOTHING:
            return False
        return bool(run.bound - run.value < _SMALL_GAP * run.x.cost(run.problem.bins.costs))

    def shortfall(self, packing: Patterns) -> tuple[float, int]:
        """The size of the required copies that it lacks, and then its loss."""
        problem = self.run.problem
        left = problem.counts - packing.totals(problem.n)
        loss = packing.cost(problem.bins.costs)
        if problem.values is not None:
            is_required = problem.values == REQUIRED
            loss += int(problem.values[~is_required] @ left[~is_required])
            left *= is_required
        return float(((self.measure.items + 1e-9) * left).sum()) if left.any() else 0, loss

    def offer(self, packing: Patterns, finder: str) -> None:
        """It may lack items, or cost too much. A run's iterations are the packings that it has had after the first."""
        run = self.run
        run.budget.charge(costs.PACKING.of(packing.placed.shape[1]))
        value = run.problem.value_of(packing)
        if value > run.value:
            run.watch.iterations += run.watch.value != NOTHING
            run.offer(packing, value, finder)
        elif run.value == NOTHING and (shortfall := self.shortfall(packing)) <= self.attempt_shortfall:
            self.attempt = packing
            self.attempt_shortfall = shortfall

    def needs(self, loss: float) -> None:
        """Take a true bound: no packing loses less."""
        self.run.tighten(self.run.problem.most - loss)
