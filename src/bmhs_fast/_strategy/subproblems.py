"""Engines that hand another form of their problem to the scheduler: a relaxation, or the whole in other variables."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from .._model.model import Model
from .._model.restriction import Restriction, restricted
from .._run import costs
from .._run.state import NOTHING, Part, Run
from .._support.types import LARGEST, Array, Integers
from .presolve import as_packing

# Branching pays only where few rows are left out, and only for a short row, which a few decisions mend.
_MOST_LEFT_OUT = 32
_LONGEST_BROKEN = 8


class Reformulation:
    """`make` gives the part, or None if there is nothing to search."""

    def __init__(self, make: Callable[[], Part[Any] | None]) -> None:
        self.make = make
        self.done = False

    def advance(self, work: int) -> Iterator[Part[Any]]:
        if (part := self.make()) is not None:
            yield part
        self.done = True


def under_the_upper_limit(run: Run[Model]) -> Part[Any] | None:
    """This and the next two are knapsacks that relax a model of one row with two limits."""
    model = run.problem
    return as_packing(run, model.values, model.dense(), model.high)


def over_the_lower_limit(run: Run[Model]) -> Part[Any] | None:
    model = run.problem
    return as_packing(run, model.values, -model.dense(), -model.low)


def filled_first(run: Run[Model]) -> Part[Any] | None:
    """Weight counts before all value, which finds an exact sum or shows that there is none."""
    model = run.problem
    weights = model.dense()
    bonus = model.most + 1
    if bonus * (int(np.abs(weights[0]) @ model.upper) + 1) >= LARGEST:
        return None
    return as_packing(run, model.values + bonus * weights[0], weights, model.high, -bonus * int(model.low[0]))


class _OpenNode(NamedTuple):
    bound: float
    low: Integers
    high: Integers


class KnapsackRelaxation:
    """Solves the model under only the rows that make a knapsack, which gives a bound for the whole.

    If the best selection keeps the other rows, it is the optimum. If it breaks a short one, the search branches on a
    variable of that row, depth first, and solves each branch in the same way.
    """

    def __init__(self, run: Run[Model], knapsack_rows: Array) -> None:
        model = run.problem
        self.run = run
        self.is_kept = np.zeros(model.m, bool)
        self.is_kept[knapsack_rows] = True
        self.nodes = [_OpenNode(math.inf, np.zeros_like(model.upper), model.upper)]
        self.given_up = -math.inf  # the bound of the nodes that were not branched on

    @property
    def done(self) -> bool:
        return not self.nodes

    def advance(self, work: int) -> Iterator[Part[Any]]:
        """One node, however little `work` is."""
        run = self.run
        node = self.nodes.pop()
        run.budget.charge(costs.TURN.fixed)
        box = self._box(node) if node.bound >= run.goal else None
        if box is not None:
            relaxed = box.model.only_rows(np.flatnonzero(self.is_kept[box.rows]))

            def lift(x: Array) -> Array | None:
                return box.lift(x) if box.model.fits(x) else None

            part = Part(run, relaxed, box.offset, lift, is_relaxation=node.bound == math.inf)
            yield part
            bound = min(node.bound, part.bound_for_parent)
            if bound >= run.goal:
                self._branch(box, part, bound)
        run.tighten(max([self.given_up, *(waiting.bound for waiting in self.nodes)]))

    def _box(self, node: _OpenNode) -> Restriction | None:
        model = self.run.problem
        if node.bound == math.inf:  # the root is presolved already
            return Restriction(model, node.low, np.arange(model.n), np.arange(model.m), 0)
        box, work = restricted(model, node.low, node.high)
        self.run.budget.charge(work)
        return box

    def _branch(self, box: Restriction, part: Part[Model], bound: float) -> None:
        model = box.model
        x = part.x
        sums = model.sums(x)
        broken = np.flatnonzero((sums > model.high) | (sums < model.low))
        longest = np.diff(model.starts)[broken].max(initial=0)
        if part.value == NOTHING or model.m - part.problem.m > _MOST_LEFT_OUT or not 0 < longest <= _LONGEST_BROKEN:
            self.given_up = max(self.given_up, bound)
            return
        row = model.only_rows(broken[:1])
        must_fall = (row.amounts > 0) == (sums[broken[0]] > row.high[0])
        can_mend = np.where(must_fall, x[row.variables] > 0, x[row.variables] < model.upper[row.variables])
        at = int(np.argmax(can_mend))
        variable = row.variables[at]
        last_below = x[variable] - 1 if must_fall[at] else x[variable]
        low = np.zeros_like(x)
        high = model.upper.copy()
        low[variable] = last_below + 1
        high[variable] = last_below
        below = _OpenNode(bound, box.base, box.lift(high))
        above = _OpenNode(bound, box.lift(low), box.lift(model.upper))
        self.nodes += [above, below] if must_fall[at] else [below, above]  # the one that mends the row is next
