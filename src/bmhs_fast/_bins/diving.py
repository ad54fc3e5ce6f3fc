"""Column generation as an engine: first its bound, and then one dive after another from its solution."""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from random import Random
from typing import Any, TypeAlias

import numpy as np

from .._model.patterns import Patterns
from .._run.engine import Steps, Tasks
from .._run.state import Part
from .column_generation import ColumnGeneration
from .lagrangian import DualSolution
from .progress import Packings
from .rounding import FilledBins

Course: TypeAlias = "Iterator[Tasks | Part[Any] | None]"  # None is where a turn may end

# Tuned on half of the public files. Half or twice of each does about as well.
_HIGH_LEVEL = 0.8  # from which a pattern is taken,
_LEAST_STEP = 0.1  # and the share of the bins that a step fills anyway, which keeps a dive short
_NOISE = 0.3  # on the levels in later dives, so that each takes another way
_FEW_BINS = 24  # that are left to all the engines at the end of a dive,
_FEW_BINS_WORK = 1_000_000  # with so much work
_FEW_BINS_STEP = 1.25  # by which they become more after a proof, and else fewer

# As shares of a usual cost, by how much the master problem may be above
_ROOT_SLACK = 0.01  # the known bound, when the first dive begins; each dive leaves a quarter of that
_DIVE_SLACK = 0.001  # what a better packing may lose, in a dive that goes on
_NO_SLACK = 1e-6

_FIRST_ROUNDING = 1_000_000  # work, after which the unfinished master problem is rounded, and again at each doubling
_WHOLE = 0.01  # by which a level may be below a whole number, since the demands are perturbed


class Diving:
    """A dive fills some bins with the patterns that the master problem uses most, and solves it for the rest."""

    def __init__(self, packings: Packings) -> None:
        self.packings = packings
        self.run = packings.run
        self.random = Random(self.run.settings.seed)
        self.lp = ColumnGeneration(packings)
        self.root: DualSolution | None = None  # with the best bound, once the first search for that has ended
        self.few_bins = float(_FEW_BINS if self.run.problem.values is None else 0)  # else repacking is of no help
        self.root_slack = _ROOT_SLACK
        self.noise = 0.0
        self.turn_work = 0
        self.has_ended = False
        self.course = self._course()

    @property
    def done(self) -> bool:
        return self.has_ended or self.packings.is_close_enough

    def advance(self, work: int) -> Steps:
        self.turn_work = work
        for step in self.course:
            if step is None:
                return
            yield step
        self.has_ended = True

    def _course(self) -> Course:
        lp = self.lp
        best = self.packings.best
        lp.start(best if len(best.repeats) <= 2 * self.run.problem.n else Patterns.joined([]))
        yield from self._solve_the_root()
        while self._can_dive():
            patterns, _ = lp.solution()
            centre = lp.centre
            effort = lp.effort
            is_settled = lp.is_exhausted or self._tells_nothing_new(_NO_SLACK)
            yield from self._dive()
            yield None
            self.noise = _NOISE
            self.root_slack = max(_NO_SLACK, self.root_slack / 4)
            lp.start(patterns, centre)
            lp.effort = effort
            lp.is_exhausted = is_settled
            yield from self._solve_the_root()

    def _can_dive(self) -> bool:
        """Patterns know nothing of a least load."""
        return not self.run.problem.bins.least and bool(len(self.lp.solution()[1]))

    def _solve_the_root(self) -> Course:
        lp = self.lp
        run = self.run
        next_rounding = lp.work + _FIRST_ROUNDING
        while True:
            yield from lp.advance(self.turn_work)
            self._take_the_bound(lp.proven.bound)
            if (lp.work > next_rounding or not run.going) and not run.proven and self._can_dive():
                next_rounding = 2 * lp.work
                self._round_down()
            if lp.is_converged:
                if lp.is_exhausted or self._tells_nothing_new(self.root_slack):
                    break
                lp.try_harder()
            yield None
        if self.root is None or lp.proven.bound > self.root.bound:
            self.root = lp.proven

    def _take_the_bound(self, bound: float) -> None:
        if bound == math.inf:
            self.packings.needs(bound)
        elif bound > 0 and not self.lp.has_own_costs:
            self.packings.needs(math.ceil(bound))

    def _tells_nothing_new(self, slack: float) -> bool:
        """Whether the master problem is no higher than the run's bound, so that its own can be no higher either."""
        lp = self.lp
        known = lp.cost_of_all_bins if lp.has_own_costs else self.run.problem.most - self.run.bound
        return bool(lp.objective <= known + slack * lp.unit)

    def _round_down(self) -> None:
        patterns, levels = self.lp.solution()
        filled = FilledBins(self.packings)
        filled.fill(patterns, (levels + _WHOLE).astype(np.int64), np.argsort(-levels, kind="stable"))
        filled.finish_greedily()

    def _dive(self) -> Course:
        lp = self.lp
        filled = FilledBins(self.packings)
        all_bins = lp.solution()[1].sum()
        while self._fill_some(filled) and filled.counts.any() and filled.supply.any():
            lp.restrict(filled.counts, filled.supply)
            if not (yield from self._solve_the_rest(filled)):
                break
            if lp.solution()[1].sum() <= self.few_bins < all_bins * 2 / 3:
                if (part := filled.subproblem(_FEW_BINS_WORK)) is not None:
                    yield part
                    self.few_bins *= _FEW_BINS_STEP if part.proven else 1 / _FEW_BINS_STEP
                break
        filled.finish_greedily()

    def _solve_the_rest(self, filled: FilledBins) -> Generator[Tasks | None, None, bool]:
        """Returns whether it may still lead to a better packing. Before it says no, it tries harder once."""
        lp = self.lp
        has_tried_harder = False
        while True:
            yield from lp.advance(self.turn_work)
            allowed = lp.cost_of_all_bins if lp.has_own_costs else self.packings.loss - filled.cost
            allowed += _DIVE_SLACK * lp.unit
            if lp.proven.bound > allowed:
                return False
            if lp.is_converged:
                if lp.objective <= allowed or lp.is_exhausted or has_tried_harder:
                    return lp.objective <= allowed
                has_tried_harder = True
                lp.try_harder()
            yield None

    def _fill_some(self, filled: FilledBins) -> bool:
        """With the whole patterns, and if those are few, once more with the most frequent."""
        patterns, levels = self.lp.solution()
        draws = np.array([self.random.random() for _ in levels])
        wanted = (levels + _WHOLE).astype(np.int64)
        if not filled.patterns:
            wanted = np.maximum(0, wanted - (draws < self.noise))
        order = np.argsort(self.noise * draws - levels, kind="stable")
        least = _LEAST_STEP * levels.sum()
        if wanted.sum() <= least:
            chosen = np.append(order[: 1 + int(least)], np.flatnonzero(levels > _HIGH_LEVEL))
            wanted[chosen] = np.maximum(1, wanted[chosen])
        return filled.fill(patterns, wanted, order)
