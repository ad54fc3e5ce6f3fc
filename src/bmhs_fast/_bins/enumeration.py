"""Listing every pattern that a better packing could use, and choosing among those by the general engines.

At any dual solution, a packing's loss is above the bound by at least the reduced costs of its patterns. So a better
packing has only patterns whose reduced cost is within the gap. Where those are few, this settles the problem.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from .._model.bins import REQUIRED
from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.patterns import Patterns
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Part
from .._support.rounding_error import PAIRWISE, allowance
from .._support.types import LARGEST, Integers
from .diving import Diving
from .pattern_tree import PatternTree
from .rounding import FilledBins

_FIRST_PATTERNS = 2000
_FIRST_WORK = 300_000  # for listing them
_CHOICE_WORK = 10  # times that, for choosing among them
_GROWTH = 3  # of both, from one attempt to the next
_MOST_PATTERNS = 200_000
_ATTEMPT_SHARE = 1 / 10  # of the work that is likely to follow, at most, for one listing


class PatternEnumeration:
    def __init__(self, diving: Diving) -> None:
        self.diving = diving
        self.packings = diving.packings
        self.run = diving.run
        self.scale = 1.0
        self.failed_at = NOTHING  # the run's goal when a listing was last too long
        self.has_ended = False

    @property
    def done(self) -> bool:
        root = self.diving.root
        if root is None or root.bound == -np.inf or self.has_ended or self.packings.is_close_enough:
            return True
        is_affordable = _FIRST_WORK * self.scale < _ATTEMPT_SHARE * self.run.budget.horizon
        return self.failed_at == self.run.goal and not is_affordable

    def advance(self, work: int) -> Iterator[Tasks | Part[Any]]:
        """One attempt, however little `work` is."""
        run = self.run
        if self.failed_at not in (NOTHING, run.goal):  # a narrower gap may leave far fewer
            self.scale = 1
        problem = run.problem
        lp = self.diving.lp
        root = self.diving.root
        assert root is not None
        tree = PatternTree(problem.bins, problem.counts, self.packings.measure.scales, run.watch)
        loss = float((lp.costs * problem.usable_supply).sum()) if lp.has_own_costs else self.packings.loss
        gap = loss - root.bound + allowance(loss + lp.unit, PAIRWISE)
        lines = np.where(problem.bins.supply > 0, (lp.costs + root.types) * (1 - 1e-15) - gap, np.inf)
        most = int(min(_MOST_PATTERNS, _FIRST_PATTERNS * self.scale))
        allowed = int(_FIRST_WORK * self.scale)
        goal = run.goal
        answers: list[bool] = []
        yield Tasks([lambda: answers.append(tree.list_all(root.items, lines, most, allowed))], allowed)
        run.budget.charge(tree.work + costs.MASTER_PROBLEM.of(problem.n))
        self.scale = min(_GROWTH * self.scale, 1e9)
        self.failed_at = NOTHING if answers == [True] else goal
        if answers == [True] and (part := self._choice_among(tree.patterns())) is not None:
            part.allowance = _CHOICE_WORK * allowed
            yield part

    def _choice_among(self, patterns: Patterns) -> Part[Model] | None:
        """A variable for each pattern, and then one for the copies of each item that are left out."""
        run = self.run
        problem = run.problem
        n = problem.n
        count = len(patterns.repeats)
        owners, items, copies = patterns.placed
        optional = np.zeros(0, np.intp) if problem.values is None else np.flatnonzero(problem.values != REQUIRED)
        needed = np.zeros(count, np.int64)
        np.maximum.at(needed, owners, -(-problem.counts[items] // copies))
        upper = np.append(np.minimum(needed, problem.bins.supply[patterns.kinds]), problem.counts[optional])
        losses = problem.bins.costs[patterns.kinds]
        if problem.values is not None:
            losses = np.append(losses, problem.values[optional])
        if (np.maximum(1, losses) * upper.astype(float)).sum() * max(1, copies.max(initial=0)) > LARGEST / 2:
            self.has_ended = True
            return None
        rows = np.concatenate([items, optional, n + patterns.kinds])
        order = np.argsort(rows, kind="stable")
        variables = np.concatenate([owners, count + np.arange(len(optional)), np.arange(count)])[order]
        amounts = np.concatenate([copies, np.ones(len(optional) + count, np.int64)])[order]
        types = len(problem.bins.supply)
        starts = np.searchsorted(rows[order], np.arange(n + types + 1))
        low = np.append(problem.counts, np.full(types, NO_LOW))
        high = np.append(np.full(n, NO_HIGH), problem.bins.supply)
        if problem.bins.least:  # no copy can be taken out again, and no bin stays empty
            low = high = np.append(problem.counts, problem.bins.supply)
        model = Model(-losses, upper, starts, variables, amounts, low, high)
        run.budget.charge(costs.BOUNDED_MODEL.on(model))
        return Part(run, model, problem.most + model.floor, partial(self._packing, patterns))

    def _packing(self, patterns: Patterns, x: Integers) -> Patterns:
        """The patterns may hold more copies than there are."""
        filled = FilledBins(self.packings)
        wanted = x[: len(patterns.repeats)].astype(np.int64)
        has_filled = True
        while has_filled:
            has_filled = filled.fill(patterns, wanted, np.arange(len(wanted)))
        return Patterns.joined(filled.patterns)
