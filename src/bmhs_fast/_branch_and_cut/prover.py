"""Branch and cut as an engine: presolve, the root's relaxation, first selections, rounds of cuts, and the tree.

Whenever reduced costs have settled many variables, it restarts on the smaller model.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from enum import Enum, auto
from functools import partial

from .._cuts.separation import ALL_CUTS
from .._model.model import Model
from .._presolve.form import Form
from .._presolve.steps import presolved
from .._run import costs
from .._run.engine import Steps, Tasks
from .._run.state import Run
from .._support.types import Integers
from .neighbourhoods import Neighbourhoods
from .progress import SHORT_CUT, CuttingProgress, TreeProgress
from .root import Root
from .tree import SearchTree

_RESTART_SHARE = 0.2  # of the variables: with so many settled before the tree, a smaller model pays
_NEARLY_DONE = 0.5  # of the tree, which a restart would throw away
_CUT_AGE = 2  # rounds for which a slack cut stays in the relaxation
_BYTES_PER_ENTRY = 1000  # that the relaxation may have beyond the memory limit. Only its factors can fill in to more

# Forecasts.
_WORK_PER_ROW = 900  # of a basis, for the first solve before anything is known of it
_PIVOTS_PER_ROW = 3  # that is infeasible, roughly
_PESSIMISM = 30  # by which that of a young tree may be too high, mostly since the best selection is still to be found

# Shares of the work that is to come.
_FAIR_TRY = 0.05  # for the tree, a dive or the core, before anything is expected of it
_CUTTING_SHARE = 0.1  # for the rounds of cuts after one start, besides a few times the first solve
_LEAST_WORK = 30_000  # that the first solve counts as


class Phase(Enum):
    PRESOLVE = auto()
    RELAXATION = auto()
    CUTS = auto()
    TREE = auto()
    OUT_OF_MEMORY = auto()


class BranchAndCut:
    root: Root
    tree: SearchTree
    tree_progress: TreeProgress

    def __init__(self, run: Run[Model], memory_limit: int) -> None:
        self.run = run
        self.memory_limit = memory_limit
        self.neighbourhoods = Neighbourhoods(run)
        self.phase = Phase.PRESOLVE
        self.next_form: Form | None = None
        self.next_bounds: tuple[Integers, ...] = ()
        self.starts = 0
        self.cutting: CuttingProgress | None = None  # from the first solve after a start
        self.first_work = _LEAST_WORK  # of that solve
        self.longest_cut = run.problem.n
        self.relaxation_forecast: float = costs.BRANCH_AND_CUT.on(run.problem)
        self.relaxation_forecast += _WORK_PER_ROW * min(run.problem.m, run.problem.n)
        self.has_bound = False
        self.is_starting = True  # until it has tried for a selection from its relaxation

    @property
    def done(self) -> bool:
        return self.phase is Phase.OUT_OF_MEMORY or self.run.proven

    @property
    def forecast(self) -> float:
        return self.tree_progress.forecast if self.phase is Phase.TREE else math.inf

    @property
    def is_out_of_reach(self) -> bool:
        """Whether the run is likely to end before even the relaxation is solved."""
        return self.relaxation_forecast > self.run.budget.horizon

    @property
    def may_prove(self) -> bool:
        """Unless the tree has had a fair try, and its end looks far away."""
        horizon = self.run.budget.horizon
        if self.phase is not Phase.TREE or self.tree.work < _FAIR_TRY * horizon:
            return True
        return self.forecast < _PESSIMISM * horizon

    def start(self) -> BranchAndCut:
        """Or restart."""
        run = self.run
        form = presolved(self.next_form or Form.of(run.problem), run, *self.next_bounds)
        if form is None:
            run.tighten(-math.inf)
        elif not run.watch.is_interrupted():
            self.root = Root(run, form, run.settings.seed ^ self.starts)
            self.starts += 1
            self.cutting = None
            self.phase = Phase.RELAXATION
        return self

    def advance(self, work: int) -> Steps:
        if self.phase is Phase.PRESOLVE:
            self.start()
        elif self.phase is Phase.RELAXATION:
            yield from self._relax(work)
        elif self.phase is Phase.CUTS:
            yield from self._cut()
        else:
            yield from self._branch(work)

    def _relax(self, work: int) -> Iterator[Tasks]:
        root = self.root
        lp = root.lp
        model = root.form.model
        pivots_before = lp.pivots
        work_before = lp.work_done
        is_solved = yield from root.call(partial(lp.optimise, work, root.goal), work)
        root.tighten(lp.bound)
        self.relaxation_forecast = 0
        if not is_solved and self.cutting is None:
            work_per_pivot = (lp.work_done - work_before) / (1 + lp.pivots - pivots_before)
            self.relaxation_forecast = _PIVOTS_PER_ROW * lp.infeasible_count * work_per_pivot
        if lp.bytes_used > self.memory_limit + _BYTES_PER_ENTRY * (1000 + model.size + model.n):
            self.phase = Phase.OUT_OF_MEMORY
        if not is_solved or self.done:
            return
        self.has_bound = True
        self.neighbourhoods.guide(*root.guidance(), model.n)
        if self.cutting is None:
            self.cutting = CuttingProgress(lp.value)
            self.first_work = max(_LEAST_WORK, lp.work_done)
            lp.narrow_the_core()
        self.cutting.note(lp.value, root.goal)
        if self.cutting.long_cuts_pay(lp.entries_of_cuts(SHORT_CUT) / max(1, model.size)):
            self.phase = Phase.CUTS
        else:
            self.longest_cut = SHORT_CUT
            lp.delete_cuts(SHORT_CUT)

    def _cut(self) -> Steps:
        """One round, after the relaxation has been solved. The last leads to the tree."""
        root = self.root
        cutting = self.cutting
        assert cutting is not None
        is_last = cutting.is_over or root.lp.work_done > 4 * self.first_work + _CUTTING_SHARE * self.run.budget.horizon
        yield from self._look_for_selections(is_thorough=is_last or not cutting.rounds)
        if root.settle() > _RESTART_SHARE:
            self._restart()
        elif is_last:
            root.lp.drop_slack_rows(0)
            self.tree = SearchTree(root.lp, root.incumbent, root.diver, self.memory_limit)
            self.tree_progress = TreeProgress()
            self.phase = Phase.TREE
        else:
            root.lp.drop_slack_rows(_CUT_AGE)
            separate = partial(root.separation.run, ALL_CUTS, self.first_work // 4, self.longest_cut)
            cutting.note_round((yield from root.call(separate, self.first_work)) or 0)
            self.phase = Phase.RELAXATION
            if root.lp.domain.broken:
                self.run.tighten(-math.inf)

    def _look_for_selections(self, is_thorough: bool) -> Steps:
        """By rounding; and if it is to be thorough, in the core and by a dive, unless a restart comes first."""
        root = self.root
        yield from root.call(root.diver.round, 0)
        if not is_thorough:
            return
        work = 2 * self.first_work
        if self.run.goal:  # there is a selection already
            work = int(min(work, _LEAST_WORK + _FAIR_TRY * self.run.budget.horizon))
        if self.neighbourhoods.is_core_small and root.settle() <= _RESTART_SHARE:
            yield from self.neighbourhoods.try_the_core(work)
        if root.settle() <= _RESTART_SHARE:
            yield from root.call(partial(root.diver.run, work), work)
            yield from root.call(partial(root.lp.optimise, self.first_work, root.goal), 0)
        self.is_starting = False

    def _branch(self, work: int) -> Iterator[Tasks]:
        run = self.run
        root = self.root
        tree = self.tree
        steps_before = tree.steps
        yield from root.call(partial(tree.run, work, run.budget.steps_left), work)
        run.budget.charge(0, tree.steps - steps_before)
        root.tighten(tree.bound)
        if tree.steps > 1:
            self.tree_progress.note(tree.work, tree.bound, tree.explored, root.goal if run.goal else None)
        if tree.wants_restart and tree.explored < _NEARLY_DONE:
            tree.return_to_the_root()
            self._restart()

    def _restart(self) -> None:
        self.next_form = self.root.form_with_cuts()
        self.next_bounds = self.root.lp.domain.bounds
        self.phase = Phase.PRESOLVE
