"""The local search that weights rows, as an engine."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._lp.bound import Relaxation, nearest_whole
from .._model.domain import Domain
from .._model.model import Model
from .._model.restriction import Restriction, restricted
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.types import Integers
from .rounding import rounded
from .weighting import Weighting

_WORTH_STARTING = 0.7  # of its variables: if a better selection leaves fewer open, it starts again on those


class WeightingSearch:
    """It starts from the relaxation, and later from each better selection of the others'.

    It searches only what the reduced costs leave open.
    """

    part: Restriction

    def __init__(self, run: Run[Model], relaxation: Relaxation) -> None:
        self.run = run
        self.relaxation = relaxation
        self.search: Weighting | None = None
        self.known = NOTHING  # the best value that it has found or been told
        self.charged = 0  # of its work
        self.open_count = run.problem.n
        self.done = False

    def advance(self, work: int) -> Iterator[Tasks]:
        run = self.run
        if self.search is None:
            self._catch_up(self._rounded_relaxation())
        elif run.value > self.known:
            self._catch_up(run.x)
        search = self.search
        self.done = self.done or run.goal - self.part.offset > self.part.model.most
        if search is None or self.done:
            return
        yield Tasks([partial(search.run, max(0, run.goal - self.part.offset), work)], work)
        run.budget.charge(costs.KERNEL_CALL.fixed + search.work - self.charged)
        self.charged = search.work
        if search.found:
            self.known = search.best_value + self.part.offset
            run.offer(self.part.lift(search.counts), self.known)

    def _rounded_relaxation(self) -> Integers:
        """It need not fit. Rounding with propagation, which follows long chains of requirements, is tried beside it."""
        run = self.run
        model = run.problem
        levels = self.relaxation.levels * model.upper.astype(float)
        domain = Domain(model)
        x = rounded(domain, levels, run.watch)
        run.budget.charge(domain.work)
        if x is not None:
            run.offer(x, model.value_of(x))
        return nearest_whole(levels)

    def _catch_up(self, start: Integers) -> None:
        run = self.run
        model = run.problem
        self.known = run.value
        low, high = self.relaxation.box(model.upper, run.goal)
        run.budget.charge(costs.SETTLED_ITEMS.on(model))
        open_count = int(np.count_nonzero(low < high))
        if self.search is None or open_count < _WORTH_STARTING * self.open_count:
            part, work = restricted(model, low, high)
            run.budget.charge(work)
            if part is None:
                run.tighten(-np.inf)
                self.done = True
                return
            self.part = part
            self.open_count = open_count
            self.search = Weighting(part.model, run.watch, run.settings.seed)
            self.charged = 0
        self.search.go_to(self.part.project(start))
