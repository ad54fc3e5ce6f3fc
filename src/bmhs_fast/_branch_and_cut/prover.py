"""Branch and cut as an engine: presolve, the root's relaxation, dives and rounds of cuts, restarts, and the tree."""

from __future__ import annotations

import math
import os
from collections.abc import Callable, Generator, Iterator
from enum import Enum, auto
from functools import partial
from typing import Any

import numpy as np

from .._cuts.separation import ALL_CUTS, Separation
from .._lp.linear_programme import LinearProgramme
from .._model.domain import Domain
from .._model.model import NO_LOW, Model
from .._presolve.form import Form
from .._presolve.steps import presolved
from .._run import costs
from .._run.engine import Steps, Tasks
from .._run.state import NOTHING, Run
from .._support.types import Array
from .diving import Diver
from .incumbent import Incumbent, narrow_by_reduced_cost
from .neighbourhoods import Neighbourhoods
from .tree import SearchTree

DEBUG = os.environ.get("DEBUG")
KINDS = int(os.environ.get("CUTS", ALL_CUTS))
_RESTART_SHARE = 0.2  # of the variables: with so many settled at the root, a smaller model pays
_NEARLY_DONE = 0.5  # of the tree, which a restart would throw away
_MOST_ROUNDS = 50  # of cuts
_STALLED_ROUNDS = 3  # in a row, each with less than
_WORTHY_GAIN = 0.025  # of the gap
_PIVOTS_PER_ROW = 3  # that is infeasible, roughly
_LOOK_BACK = 8  # the forecast goes by the progress since the tree had done one part in so many of its work
_MOST_SPANS = 100  # like that one, beyond which a forecast is as good as infinite
_FAIR_TRY = 0.05  # of the work that is to come
_PESSIMISM = 30  # by which an early forecast may be too high, mostly since the best selection is still to be found
_CUTTING_SHARE = 0.1  # likewise, for the rounds of cuts after one start
# Long cuts slow every solve. They stay only if, for doubling the entries, they would close so much of the gap.
_SHORT_CUT = int(os.environ.get("SHORT", 30))
_GAP_PER_GROWTH = float(os.environ.get("GPG", 0.4))
_BYTES_PER_ENTRY = 1000  # that the relaxation may have beyond the memory limit; only its factors can fill in to more
_LEAST_WORK = 30_000  # for a dive or a separator, however quick the relaxation was


class Phase(Enum):
    PRESOLVE = auto()
    RELAXATION = auto()
    CUTS = auto()
    TREE = auto()
    DONE = auto()


class BranchAndCut:
    def __init__(self, run: Run[Model], memory_limit: int) -> None:
        self.run = run
        self.memory_limit = memory_limit
        self.form = Form.of(run.problem)
        self.box: tuple[Array, ...] = ()
        self.phase = Phase.PRESOLVE
        self.neighbourhoods = Neighbourhoods(run)
        self.relaxation_forecast = 4.0 * costs.BRANCH_AND_CUT.on(run.problem)  # the work that the first solve still needs
        self.history: list[tuple[int, float]] = []  # of the tree: its work and its bound
        self.longest_cut = run.problem.n
        self.restarts = 0
        self.has_bound = False
        self.has_dived = False

    @property
    def done(self) -> bool:
        return self.phase is Phase.DONE or self.run.proven

    @property
    def is_starting(self) -> bool:
        """Whether it has yet to make its first selection from the relaxation."""
        return not self.restarts and not self.has_dived

    @property
    def is_out_of_reach(self) -> bool:
        """Whether the run is likely to end before even the relaxation is solved."""
        return self.relaxation_forecast > self.run.budget.horizon

    @property
    def may_prove(self) -> bool:
        """Unless the tree has had a fair try, and its end looks far away."""
        if self.phase is not Phase.TREE or self.tree.work < _FAIR_TRY * self.run.budget.horizon:
            return True
        return self.forecast < _PESSIMISM * self.run.budget.horizon

    @property
    def forecast(self) -> float:
        """The lower of two guesses, and no less than the tree has had.

        One is from the share of the tree that is done. The other takes the bound to fall by the same amount whenever
        the work doubles.
        """
        if self.phase is not Phase.TREE or not self.history:
            return math.inf
        work, bound = self.history[-1]
        times = 1 / max(self.tree.explored, 1e-30)
        earlier_work, earlier_bound = self.history[0]
        if bound < earlier_bound and work > 2 * earlier_work and self.run.value != NOTHING:
            spans = (bound - self.incumbent.goal) / (earlier_bound - bound)
            times = min(times, (work / earlier_work) ** max(0, min(spans, _MOST_SPANS)))
        return work * max(1, times - 1)

    def presolved(self) -> BranchAndCut:
        self._presolve()
        return self

    def advance(self, work: int) -> Steps:
        if self.phase is Phase.PRESOLVE:
            self._presolve()
        elif self.phase is Phase.RELAXATION:
            yield from self._relax(work)
        elif self.phase is Phase.CUTS:
            yield from self._cut()
        else:
            yield from self._branch(work)

    def _say(self, text: str) -> None:
        if DEBUG and _top(self.run):
            lp = self.lp
            print(f"{self.run.settings.elapsed:.4f} w={self.run.budget.work / 45e6:.4f} {text} n={self.form.model.n} m={self.form.model.m} nz={self.form.model.size} rows={lp.row_count} piv={lp.pivots} lp={lp.bound + self.form.offset:.2f} val={self.run.value} bound={self.run.bound}")

    def _presolve(self) -> None:
        run = self.run
        form = presolved(self.form, run, *self.box)
        if form is None:
            self._end()
            return
        self.form = form
        self.lp = LinearProgramme(Domain(form.model), run.watch)
        self.incumbent = Incumbent(self.lp.domain)
        self.diving = Diver(self.lp, self.incumbent, run.settings.seed + self.restarts)
        self.separation = Separation(self.lp)
        self.charged = 0
        self.known = NOTHING  # the value of the selection that guides the dives
        self.rounds = 0
        self.stalled_rounds = 0
        self.value_before = math.inf
        self.phase = Phase.RELAXATION
        self._say("presolved")

    def _end(self) -> None:
        self.run.tighten(-math.inf)
        self.phase = Phase.DONE

    def _call(self, kernel: Callable[[], Any], work: float) -> Generator[Tasks, None, Any]:
        """Tell the kernels what the run knows, make the call, and tell the run what it has found."""
        run = self.run
        form = self.form
        incumbent = self.incumbent
        incumbent.aim_at(run.goal - form.offset)
        if run.value > self.known:
            self.known = run.value
            incumbent.follow(form.project(run.x))
        returned = []
        yield Tasks([lambda: returned.append(kernel())], work)
        run.budget.charge(costs.KERNEL_CALL.fixed + self.lp.work_done - self.charged)
        self.charged = self.lp.work_done
        if incumbent.is_new:
            incumbent.is_new = False
            self.known = max(self.known, incumbent.value + form.offset)
            run.offer(form.lift(incumbent.counts), incumbent.value + form.offset)
        return returned[0] if returned else None

    def _tighten(self, bound: float) -> None:
        """With a bound on what reaches the kernels' goal."""
        if bound < self.incumbent.goal:
            self._end()
        elif bound < math.inf:
            whole = math.floor(bound)
            self.run.tighten(whole - whole % self.incumbent.grain + self.form.offset)

    def _relax(self, work: int) -> Iterator[Tasks]:
        lp = self.lp
        self.incumbent.aim_at(self.run.goal - self.form.offset)
        pivots_before = lp.pivots
        work_before = lp.work_done
        is_solved = yield from self._call(partial(lp.optimise, work, self.incumbent.goal), work)
        self._tighten(lp.bound)
        if lp.bytes_used > self.memory_limit + _BYTES_PER_ENTRY * (self.form.model.size + self.form.model.n + 1000):
            self.phase = Phase.DONE
        work_per_pivot = (lp.work_done - work_before) / (1 + lp.pivots - pivots_before)
        self.relaxation_forecast = 0 if is_solved or self.rounds else _PIVOTS_PER_ROW * lp.infeasible_count * work_per_pivot
        if not is_solved or self.done:
            return
        self._say("relaxed")
        self.has_bound = True
        scales = self.form.scales
        settled = np.where(self.form.shifts > 0, np.inf, -np.inf)
        reduced = np.where(scales == 0, settled, np.append(lp.reduced_costs, 0)[self.form.leaders] * scales)
        self.neighbourhoods.guide(self.form.lift(lp.solution), reduced, self.form.model.n)
        if not self.rounds:
            self.first_work = max(_LEAST_WORK, lp.work_done)
            self.first_value = lp.value
            lp.narrow_the_core()
        gap = min(lp.value - self.incumbent.goal + 1, 0.05 * abs(lp.value) + 10 * (self.first_value - lp.value) + 1)
        is_worthy = self.value_before - lp.value > _WORTHY_GAIN * gap
        self.stalled_rounds = 0 if is_worthy else self.stalled_rounds + 1
        self.value_before = lp.value
        self.phase = Phase.CUTS
        if self.rounds >= _STALLED_ROUNDS and self.longest_cut > _SHORT_CUT:
            lengths = self.separation.cuts()[0]
            growth = lengths[lengths > _SHORT_CUT].sum() / self.form.model.size
            if self.first_value - lp.value < _GAP_PER_GROWTH * growth * (gap + self.first_value - lp.value):
                self.longest_cut = _SHORT_CUT
                lp.delete_cuts(_SHORT_CUT)
                self.phase = Phase.RELAXATION

    def _cut(self) -> Steps:
        """One round, with a dive before the first and after the last. The relaxation has just been solved."""
        lp = self.lp
        is_last = self.stalled_rounds >= _STALLED_ROUNDS or self.rounds >= _MOST_ROUNDS
        is_last |= lp.work_done > 4 * self.first_work + _CUTTING_SHARE * self.run.budget.horizon
        yield from self._call(self.diving.round, 0)
        if self.rounds == 0 and self.neighbourhoods.is_core_small:
            yield from self.neighbourhoods.try_the_core(2 * self.first_work)
            self.incumbent.aim_at(self.run.goal - self.form.offset)
        if (self.rounds == 0 or is_last) and not self._is_much_settled():
            yield from self._call(partial(self.diving.run, 2 * self.first_work), self.first_work)
            yield from self._call(partial(lp.optimise, self.first_work, self.incumbent.goal), 0)
            self._say("dived")
            self.has_dived = True
        if self._is_much_settled():
            self._restart()
        elif is_last:
            lp.drop_slack_rows(0)
            self.tree = SearchTree(lp, self.incumbent, self.diving, self.memory_limit)
            self.history = []
            self.phase = Phase.TREE
        else:
            lp.drop_slack_rows(2)
            count = yield from self._call(partial(self.separation.run, KINDS, self.first_work // 4, self.longest_cut), self.first_work)
            self.rounds = self.rounds + 1 if count else _MOST_ROUNDS
            self.phase = Phase.RELAXATION
            if lp.domain.broken:
                self._end()

    def _is_much_settled(self) -> bool:
        """By the reduced costs. If nothing reaches the goal, all is."""
        if self.done or not narrow_by_reduced_cost(self.lp, self.incumbent.goal):
            self._end()
            return True
        return bool(np.count_nonzero(np.equal(*self.lp.domain.bounds)) > _RESTART_SHARE * self.form.model.n)

    def _restart(self) -> None:
        """The cuts become rows of the model."""
        if self.done:
            return
        self.lp.drop_slack_rows(0)
        lengths, variables, amounts, limits = self.separation.cuts()
        self.form = self.form.with_model(self.form.model.with_rows(lengths, variables, amounts, NO_LOW, limits))
        self.box = self.lp.domain.bounds
        self.restarts += 1
        self.phase = Phase.PRESOLVE

    def _branch(self, work: int) -> Iterator[Tasks]:
        tree = self.tree
        steps = tree.steps
        yield from self._call(partial(tree.run, work, self.run.budget.steps_left), work)
        self.run.budget.charge(0, tree.steps - steps)
        self._tighten(tree.bound)
        if tree.steps > 1:
            self.history = [one for one in self.history if one[0] * _LOOK_BACK >= tree.work]
            self.history.append((tree.work, tree.bound))
        self._say(f"tree nodes={tree.steps} open={tree.open_nodes} expl={tree.explored:.3f} sb={tree.trial_work / (1 + tree.work):.2f} dives={self.diving.successes}/{self.diving.dives}")
        if tree.wants_restart and tree.explored < _NEARLY_DONE and not self.done:
            tree.return_to_the_root()
            self._restart()


def _top(run):
    return run.allowance == math.inf and (not hasattr(run, "parent") or _top(run.parent))
