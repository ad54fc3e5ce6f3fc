"""The local search that weights rows, as an engine."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

import numpy as np

from .._lp.bound import Relaxation
from .._model.model import Model
from .._model.restriction import Restriction, restricted
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .weighting import Weighting

_WORTH_STARTING = 0.7  # of its variables: if a better selection leaves fewer open, it starts again on those


class WeightingSearch:
    """Once there is a selection, it searches only what the relaxation's reduced costs leave open."""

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
        if self.search is None or run.value > self.known:
            self._catch_up()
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

    def _catch_up(self) -> None:
        """It starts from the relaxation's solution, rounded, and later from each better selection of the others'."""
        run = self.run
        model = run.problem
        is_first = self.search is None
        self.known = run.value
        low, high = self.relaxation.box(model.upper, run.goal)
        run.budget.charge(costs.SETTLED_ITEMS.on(model))
        if self.search is None or np.count_nonzero(low < high) < _WORTH_STARTING * self.open_count:
            self.open_count = int(np.count_nonzero(low < high))
            part, work = restricted(model, low, high)
            run.budget.charge(work)
            if part is None:
                run.tighten(-np.inf)
                self.done = True
                return
            self.part = part
            self.search = Weighting(part.model, run.watch, run.settings.seed)
            self.charged = 0
        start = run.x
        if is_first:
            start = np.rint(np.minimum(self.relaxation.levels * model.upper, 2.0**62)).astype(np.int64)
        self.search.go_to(self.part.project(start))
