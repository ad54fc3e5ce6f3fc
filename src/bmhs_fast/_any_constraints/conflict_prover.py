"""Branch and bound on bit sets as an engine."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cache, partial

import numpy as np

from .._lp.bound import Relaxation
from .._lp.columns import costs_at
from .._model.model import NO_HIGH, Model
from .._model.row_kinds import IS_CLIQUE, row_kinds
from .._run import costs
from .._run.engine import Tasks
from .._run.state import Run
from .._support.rounding_error import PAIRWISE, allowance
from .._support.types import Array
from .conflict_tree import ConflictTree, conflict_sets

MOST_ITEMS = 4096  # beyond which the bit sets are too long for a tree to end
MOST_ROWS = 64  # besides the conflicts; each is checked at every node
_SUMS = 8  # more than the rounded sums that meet in one test: the goal, the value, the room, the gains and the cover
_RANK_GROWTH = 1.3  # from one dual value to the next, among the items in order of value per weight
_BELOW_ALL = np.array([0.75, 0.5, 0.25, 0])  # further dual values, as shares of the least value per weight


class ConflictProver:
    def __init__(self, run: Run[Model], relaxation: Relaxation) -> None:
        self.run, self.relaxation = run, relaxation
        self.tree: ConflictTree | None = None
        # The tree's work and progress at two moments, the later at twice the work.
        self.earlier = self.recent = 0, 0.0

    @property
    def done(self) -> bool:
        return self.run.proven

    @property
    def forecast(self) -> float:
        """From its recent pace, since the first branches of a node are by far the smallest."""
        if self.tree is None:
            return math.inf
        work = self.tree.work - self.earlier[0]
        progress = self.tree.explored - self.earlier[1]
        return max(self.tree.work, work * (1 - self.tree.explored) / max(progress, 1e-30))

    def advance(self, work: int) -> Iterator[Tasks]:
        run, floor = self.run, self.run.problem.floor
        tree = self.tree = self.tree or self._start()
        work_before, steps_before = tree.work, tree.steps
        yield Tasks([partial(tree.run, run.goal + floor, work, run.budget.steps_left, run.watch)], work)
        run.budget.charge(1 + tree.work - work_before, tree.steps - steps_before)
        if tree.found:
            run.offer(tree.selection[self.place], tree.value - floor)
        if tree.done:
            run.tighten(-math.inf)
        if tree.work >= 2 * self.recent[0]:
            self.earlier, self.recent = self.recent, (tree.work, tree.explored)

    def _start(self) -> ConflictTree:
        """The cover is best with the items of least gain first, and their gain depends on the dual value."""
        run, model = self.run, self.run.problem
        is_clique = row_kinds(model) == IS_CLIQUE
        checked = np.flatnonzero(~is_clique | (model.low > 0))
        cliques = model.only_rows(np.flatnonzero(is_clique))
        rest = model.only_rows(checked)
        rows = rest.dense()
        degrees = np.bincount(cliques.variables, minlength=model.n)
        shares = _multipliers(rest, self.relaxation.duals[checked] * ~is_clique[checked])
        paid = shares * np.where(shares > 0, rest.high, rest.low)
        weights = costs_at(rows, shares)
        sizes = costs_at(np.abs(rows), np.abs(shares))
        duals = _duals(model.values, weights)
        magnitude = model.most + duals[0] * (np.abs(paid).sum() + sizes.sum())
        error = _SUMS * allowance(magnitude, model.n + rest.m + PAIRWISE)

        def ordered_for(dual: float) -> ConflictTree:
            order = np.argsort((model.values - dual * weights) / (1 + degrees), kind="stable")
            self.place = np.argsort(order)
            run.budget.charge(costs.BIT_SETS.on(model))
            items = model.values[order], conflict_sets(cliques, self.place), rows[:, order]
            return ConflictTree(*items, rest.low, rest.high, weights[order], paid.sum(), duals, error)

        at = int(np.count_nonzero(duals[:-1] > 1))  # the relaxation's own dual value
        trial = ordered_for(duals[at])
        bound = cache(trial.root_bound)
        for way in (1, -1):
            while 0 <= at + way < len(duals) and bound(at + way) < bound(at) and not run.watch.poll():
                at += way
        tree = ordered_for(duals[at])
        run.tighten(math.floor(min(bound(at), tree.root_bound(at))) - model.floor)
        run.budget.charge(trial.work + tree.work)
        return tree


def _multipliers(rows: Model, duals: Array) -> Array:
    """Of the rows, in the surrogate constraint. If none has a dual value, the upper limits count alike."""
    if duals.any():
        return duals
    shares: Array = (rows.high < NO_HIGH) / (1 + np.abs(rows.high).astype(float))
    return shares


def _duals(values: Array, weights: Array) -> Array:
    """Falling, down to 0, and closest together among the best items, which decide the bound deep in the tree."""
    has_duals = (values > 0) & (weights > 0)
    ratios, ranks = np.sort(values[has_duals] / weights[has_duals])[::-1], [0.0]
    while (rank := _RANK_GROWTH * ranks[-1] + 1) < len(ratios):
        ranks.append(rank)
    if not len(ratios):
        return np.array([1.0, 0.0])
    chosen = ratios[np.array(ranks[len(ranks) > 1 :], np.intp)]
    return np.unique(np.concatenate([chosen, ratios[-1:], ratios[-1] * _BELOW_ALL]))[::-1].copy()
