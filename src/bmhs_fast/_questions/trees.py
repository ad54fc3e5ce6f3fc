"""Branch and bound for one of many similar questions.

The best selection of each lies about as far below its relaxation's bound as that of the last did. So the tree first
looks only for one within that distance, and widens it if there is none. That prunes as if the answer were known, and
leaves out the other engines, whose set-up would be most of the work.
"""

from __future__ import annotations

from collections.abc import Callable

from .._any_constraints.branch_and_bound import BranchAndBound
from .._lp.bound import Relaxation
from .._lp.duals import relax
from .._lp.reduction import relaxed_rows
from .._model.model import Model
from .._model.restriction import restricted
from .._run.budget import SECOND
from .._run.state import Run
from .._strategy import dispatch
from .._support.types import Integers
from ..methods import Auto

_WIDENING = 1.12  # of the distance, which about doubles a tree with five capacities
_QUICK_WIDENING = 1.6  # while a tree is less work than its set-up
_SET_UP = 10_000  # work
_MEMORY = 0.75  # the weight of earlier questions in the expected distance
LARGEST_TABLEAU = 100_000  # entries, beyond which the sparse simplex of branch and cut is quicker
SLICE = 1 << 19  # of work, between two looks at the clock
_LEAST_WORK = 100_000  # for a try, which is about what the set-up of the other engines takes
_PATIENCE = 3  # times the usual work besides, since questions differ that much
_FAILURES_ALLOWED = 2  # more than successes, after which the trees are given up


class ExpectantTrees:
    def __init__(self, usual_work: float, narrow: Callable[[Integers, Integers, int], None] | None = None) -> None:
        """`usual_work` is what the other engines took on one such question.

        `narrow` gets bounds on the variables and a goal, and tightens the bounds by what other questions have shown.
        """
        self.narrow = narrow
        self.work_limit = min(SECOND, _LEAST_WORK + _PATIENCE * usual_work)
        self.distance = 0.0
        self.credit = _FAILURES_ALLOWED

    def search(self, run: Run[Model]) -> None:
        """The usual engines follow if the trees give no proof."""
        if self.credit >= 0 and run.problem.knapsacks is None:
            self._search(run)
            self.credit += 1 if run.proven else -1
        if run.going:
            dispatch.search(run)

    def _search(self, run: Run[Model]) -> None:
        relaxation = relax(run)
        ceiling = run.bound
        distance = self.distance or _first_distance(relaxation)
        while run.going and run.budget.work < self.work_limit:
            before = run.budget.work
            if not self._look_for(run, relaxation, max(run.goal, ceiling - int(distance))):
                return
            distance = 1 + distance * (_WIDENING if run.budget.work - before > _SET_UP else _QUICK_WIDENING)
        if run.proven and run.value >= 0:
            found = max(0, ceiling - run.value)
            self.distance = _MEMORY * (self.distance or found) + (1 - _MEMORY) * min(found, 2 * distance)

    def _look_for(self, run: Run[Model], relaxation: Relaxation, goal: int) -> bool:
        """Find the best selection if it reaches this goal, or else prove that none does. False if that failed."""
        low, high = relaxation.box(run.problem.upper, goal)
        if self.narrow is not None:
            self.narrow(low, high, goal)
        core, work = (None, 0) if (low > high).any() else restricted(run.problem, low, high)
        run.budget.charge(work)
        if core is not None:
            rows = relaxed_rows(core.model, relaxation.duals[core.rows])
            if core.model.n * len(rows) > LARGEST_TABLEAU:
                return False
            tree = BranchAndBound(core.model, rows, Auto.memory_limit, run.watch)
            offset = core.offset - core.model.floor
            while not tree.done:
                if tree.out_of_memory or run.watch.poll() or run.budget.work + tree.work > self.work_limit:
                    return False
                tree.run(max(goal, run.goal) - offset, SLICE, SLICE)
                if tree.found:
                    run.offer(core.lift(tree.counts), offset + tree.value)
            run.budget.charge(tree.work)
        run.tighten(max(goal, run.goal) - 1)
        return True


def _first_distance(relaxation: Relaxation) -> float:
    """About the smallest reduced cost: too short, but not by many widenings."""
    return float(abs(relaxation.reduced).sum()) / (1 + len(relaxation.reduced)) ** 2
