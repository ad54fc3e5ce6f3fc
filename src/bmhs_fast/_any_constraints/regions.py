"""Improving a selection by solving one region of it at a time, with the other variables as they are."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from .._lp.bound import Relaxation
from .._lp.reduction import relaxed_rows
from .._lp.region import Region
from .._model.model import Model
from .._model.restriction import restricted
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .branch_and_bound import BranchAndBound

_TRY = 100_000  # work for one region; its size adapts, so that about half are finished
_LEAST_SIZE, _FIRST_SIZE = 4, 30  # variables
_STEP = 0.04  # of the size, after each region: small, since one region says little


class RegionSolver:
    def __init__(self, run: Run[Model], memory_limit: int, relaxation: Relaxation) -> None:
        self.run = run
        self.memory_limit = memory_limit
        self.relaxation = relaxation
        self.region = Region(run.problem, relaxation.reduced, run.settings.seed)
        self.size = float(_FIRST_SIZE)

    @property
    def done(self) -> bool:
        return self.run.value == NOTHING or self.run.proven

    def advance(self, work: int) -> Iterator[Tasks]:
        """One region, however little `work` is."""
        run = self.run
        model = self.run.problem
        work_before = self.region.work
        members = self.region.around(run.x, int(self.size))
        low = run.x.copy()
        high = run.x.copy()
        least, most = self.relaxation.box(model.upper, run.goal)
        low[members], high[members] = least[members], most[members]
        part, spent = restricted(model, low, high)
        run.budget.charge(costs.REGION.on(model) + 2 * spent + self.region.work - work_before)
        finished = True
        if part is not None:
            offset = part.offset - part.model.floor
            rows = relaxed_rows(part.model, self.relaxation.duals[part.rows])
            tree = BranchAndBound(part.model, rows, self.memory_limit, run.watch)
            allowed = max(_TRY, 2 * spent)
            yield Tasks([partial(tree.run, run.goal - offset, allowed, run.budget.steps_left)], allowed)
            run.budget.charge(tree.work, tree.steps)
            if tree.found:
                run.offer(part.lift(tree.counts), tree.value + offset)
            finished = tree.done
        self.size = min(model.n, max(_LEAST_SIZE, self.size * (1 + _STEP if finished else 1 - _STEP)))
