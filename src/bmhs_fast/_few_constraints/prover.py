"""The engine: which cases to match, how deep, and in what order.

Where a selection's number of items is free, each number has its own relaxation, whose bound is tighter. A case is
matched in passes. An early one keeps a reserve of the budget for slack, which nearly every feasible selection needs,
so it is quick and likely to find the best. Only a pass without a reserve proves anything.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import numpy as np

from .._lp.bound import Relaxation
from .._lp.reduction import Reduction, reduced
from .._lp.simplex import Simplex
from .._model.domain import Domain
from .._model.model import NO_HIGH, NO_LOW, Model
from .._model.problem import Problem
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.types import LARGEST, Array
from . import walk_part
from .lanes import MOST_LISTED, MOST_ROWS, Lanes, width_for
from .lists import Index, count_sets
from .moves import Moves, Shape

_MOST_OPEN = 10_000  # items, beyond which preparing costs more than matching could gain
_MOST_CASES = 40  # on either side of the relaxation's number of items; with more, one case for all is quicker
_SIMPLEX_WORK = 10**7  # far more than a case's dual values need, so that only cycling is stopped
_SET_UP = 20_000  # the work of a pass before it walks
_LEAST_LEFT = 1 / 8  # of its forecast, which a pass that overruns is still taken to need
_RESERVE_COST = 20  # times as much work for a set of the walk, if the whole budget were reserve
_MISCOUNT, _SPARE_POINTS = 1.3, 1.5  # points are only estimated: a margin in planning, and one in building
_BUILDING_SHARE = 0.3  # of what is left, for one list
_FEWEST_POINTS, _MOST_NUMBERS = 1000, 2**25  # in a list; a longer one misses the cache too often to gain
_BISECTIONS = 6  # of the reserve, which is then within 2% of the budget
_OVERRUN = 10  # times its plan, after which a pass that cannot prove is dropped
_FIRST_PASS = 100_000  # work
_GROWTH = 4  # of the work, from one round of passes to the next
_REACH = {8: 0.4, 16: 0.25, 32: 0}  # of the grid, as a share of what the moves may cost, by the number of lanes
_ASK = 2  # the usual work for one set of the walk, with eight lanes and no reserve


class PassPlan(NamedTuple):
    work: float
    listed: int  # groups
    points: float


@dataclass
class Pass:
    moves: Moves
    parts: list[walk_part.WalkPart]
    listed: Array
    walked: Array
    proves: bool
    allowance: float  # the work after which a pass that cannot prove is dropped


class MatchingProver:
    def __init__(self, run: Run[Problem] | Run[Model], memory_limit: int, relaxation: Relaxation) -> None:
        self.run = run
        self.memory_limit = memory_limit
        self.relaxation = relaxation
        self.left: Reduction | None = None
        self.cases: list[Moves] = []
        self.queue: list[tuple[Moves, float]] = []  # the rest of this round, each with its reserve
        self.current: Pass | None = None
        self.round_work = _FIRST_PASS / _GROWTH
        self.prepared_at = 0
        self.unsuited = False
        self.estimate = (NOTHING, 0, 0.0)  # the goal and the number of cases for which a forecast was made

    @property
    def done(self) -> bool:
        return self.unsuited or self.run.proven

    @property
    def forecast(self) -> float:
        if self.left is None or self.unsuited:
            return math.inf
        if self.estimate[:2] != (self._goal, len(self.cases)):
            self.estimate = self._goal, len(self.cases), sum(self._plan(case, 0).work for case in self.cases)
        spent = sum(one.work for one in self.current.parts) if self.current and self.current.proves else 0
        return max(self.estimate[2] - spent, self.estimate[2] * _LEAST_LEFT)

    @property
    def _goal(self) -> int:
        assert self.left is not None
        return self.run.goal - self.left.offset - self.left.model.floor

    def advance(self, work: int) -> Iterator[Tasks]:
        budget = self.run.budget
        if self.left is None:
            if self.run.value != NOTHING and budget.work >= 2 * self.prepared_at:
                self._prepare()
            return
        self._drop_hopeless()
        if self.current is not None:
            yield from self._walk(self.current, work)
        elif self.queue:
            yield from self._begin(*self.queue.pop(0))
        elif self.cases:
            self._plan_round()

    def _prepare(self) -> None:
        """Fails for now, but perhaps not after a better selection, if too much is left open."""
        run, problem = self.run, self.run.problem
        self.prepared_at = run.budget.work + 1
        self.unsuited = problem.size > (MOST_ROWS + 2) * problem.n
        run.budget.charge(costs.SETTLED_ITEMS.on(problem))
        if self.unsuited or np.count_nonzero(~self.relaxation.settled(run.goal)) > _MOST_OPEN:
            return
        left, work = reduced(problem, self.relaxation, run.goal)
        run.budget.charge(work)
        if left is None:
            run.tighten(-math.inf)
        elif (shape := Shape.of(left.model, MOST_ROWS - 1)) is not None:
            self.left = left
            cases = self._cases(shape)
            self.left, self.cases = (None, []) if cases is None else (left, cases)

    def _cases(self, shape: Shape) -> list[Moves] | None:
        model, rows = shape.model, shape.rows
        low = model.low[rows]
        high = model.high[rows]
        duals = self._duals(model)
        if duals is None:
            return []
        whole = Moves.at(shape, shape.weights, low, high, duals[rows], self._goal)
        if whole is None or (shape.group_of >= 0).any() or (low == high).any():
            return None if whole is None else [whole]
        counting, cases = np.vstack([shape.weights, np.append(np.ones(model.n, np.int64), 0)]), []
        middle = int(whole.base.sum(dtype=float))
        for first, step in ((middle, -1), (middle + 1, 1)):
            for count in range(first, first + step * _MOST_CASES, step):
                if not self.run.going:  # with thousands of items, all cases together take most of a second
                    return None
                duals = self._duals(_counted(model, count, count))
                if duals is None and self._duals(_counted(model, *_outwards(count, step))) is None:
                    break
                if duals is not None:
                    sides = np.append(low, count), np.append(high, count)
                    moves = Moves.at(shape, counting, *sides, duals, self._goal)
                    self.run.budget.charge(costs.CASE.on(model))
                    if moves is None:
                        return [whole]
                    if moves.bound >= self._goal:
                        cases.append(moves)
                    elif step * duals[-1] <= 0:  # at these dual values the bound only falls from here outwards
                        break
            else:
                return [whole]
        return sorted(cases, key=lambda case: -case.bound)

    def _duals(self, model: Model) -> Array | None:
        domain = Domain(model)
        duals = None
        if not domain.broken:
            duals = Simplex(domain, np.arange(model.m, dtype=np.intp), LARGEST, self.run.watch).solve(_SIMPLEX_WORK)
        self.run.budget.charge(costs.CASE_DUALS.fixed + domain.work)
        return duals

    def _drop_hopeless(self) -> None:
        assert self.left is not None
        self.cases = [case for case in self.cases if case.bound >= self._goal]
        self.queue = [entry for entry in self.queue if entry[0].bound >= self._goal]
        if self.current is not None and self.current.moves.bound < self._goal:
            self.current = None
        bound = max((math.floor(case.bound) for case in self.cases), default=-math.inf)
        self.run.tighten(bound + self.left.offset + self.left.model.floor)

    def _plan(self, case: Moves, reserve: float) -> PassPlan:
        """How many groups to list, for the least work in building the tree and in walking."""
        ceiling = case.bound - self._goal - reserve
        lanes = width_for(len(case.duals))
        if ceiling < 0:  # nothing is affordable
            return PassPlan(0, 0, 1)
        if not len(case.costs):
            return PassPlan(_SET_UP, 0, 1)
        self.run.budget.charge(costs.PLAN.of(len(case.costs)))
        points, walks = count_sets(case.costs, case.groups, ceiling, MOST_LISTED)
        asking = _ASK * (lanes / 8) ** 2 * (1 + _RESERVE_COST * reserve / (ceiling + reserve + 1e-9))
        works = np.where(
            points <= self._most_points(lanes) / _MISCOUNT, points * _work_per_point(lanes) + walks * asking, math.inf
        )
        listed = int(np.argmin(works))
        return PassPlan(_SET_UP + works[listed], listed, points[listed])

    def _most_points(self, lanes: int) -> int:
        """A list is built in one go, which must not take much of the work that is left."""
        bytes_per_point = 10 * lanes + 16  # its lanes twice while it is sorted, its share of the tree, and its set
        in_time = (
            self.run.budget.share(_BUILDING_SHARE) / _work_per_point(lanes)
            if self.run.budget.iterations is None
            else math.inf
        )
        return int(
            max(2, min(_MOST_NUMBERS // lanes, self.memory_limit // bytes_per_point, max(_FEWEST_POINTS, in_time)))
        )

    def _plan_round(self) -> None:
        """Give all cases one reserve: the least that the round's work allows, or none if that is not much more."""
        self.round_work *= _GROWTH
        least, most = 0.0, self.cases[0].bound - self._goal
        if self.forecast > 2 * _GROWTH * self.round_work:
            for _ in range(_BISECTIONS):
                middle = (least + most) / 2
                too_much = sum(self._plan(case, middle).work for case in self.cases) > self.round_work
                least, most = (middle, most) if too_much else (least, middle)
            least = most
        self.queue = [(case, least) for case in self.cases if case.bound - self._goal >= least]

    def _begin(self, case: Moves, reserve: float) -> Iterator[Tasks]:
        run, whole = self.run, self._plan(case, 0)
        reserve = 0 if whole.work < self.round_work / _GROWTH else min(reserve, case.bound - self._goal)
        plan = self._plan(case, reserve) if reserve else whole
        lanes = Lanes.of(case, self._goal)
        budget = int(lanes.room[0])
        kept = int(reserve * lanes.scale)
        affordable = np.flatnonzero(lanes.moves[:, 0] <= budget - kept)
        most = min(self._most_points(len(lanes.room)), int(_SPARE_POINTS * plan.points) + _FEWEST_POINTS)
        for groups in range(plan.listed, -1, -1):
            listed, walked = (affordable[(case.groups[affordable] < groups) == side] for side in (True, False))
            walked = walked[np.argsort(lanes.moves[walked, 0], kind="stable")]
            arrays = lanes.moves[listed], case.groups[listed], lanes.moves[walked], case.groups[walked]
            index = Index(*arrays, lanes, budget - kept, most, run.watch)
            if index.complete or not run.going:
                break
            run.budget.charge(index.work)
        yield Tasks([partial(index.build_branch, branch) for branch in range(4)], index.work)
        reach = _REACH[len(lanes.room)]
        index.finish(int(kept + reach * (budget - kept)) if kept < reach * budget else 0)
        run.budget.charge(costs.PASS.fixed + index.work)
        if run.going:
            changes = case.changes[listed], case.changes[walked]
            margin = run.problem.margin
            parts = [
                walk_part.WalkPart(index, number, *changes, case, lanes, kept, margin)
                for number in range(walk_part.COUNT)
            ]
            self.current = Pass(case, parts, listed, walked, not reserve, _OVERRUN * max(plan.work, self.round_work))

    def _walk(self, current: Pass, work: int) -> Iterator[Tasks]:
        assert self.left is not None
        run = self.run
        goal = self._goal
        busy = [one for one in current.parts if not one.done]
        before = sum(one.work for one in busy)
        share = 1 + work // len(busy)
        yield Tasks([partial(one.run, goal, share, run.watch) for one in busy], work)
        run.budget.charge(costs.TURN.fixed + sum(one.work for one in busy) - before, 1)
        for one in busy:
            if one.found and one.value >= self._goal:
                chosen = np.concatenate([current.listed[one.moves[0]], current.walked[one.moves[1]]])
                x = self.left.lift(current.moves.selection(chosen))
                run.offer(x, one.value + self.left.offset + self.left.model.floor)
        if all(one.done for one in busy):
            self.current = None
            if current.proves:
                self.unsuited = any(one.cut_short for one in current.parts)
                self.cases = [case for case in self.cases if case is not current.moves or self.unsuited]
                self._drop_hopeless()
        elif not current.proves and sum(one.work for one in current.parts) > current.allowance:
            self.current = None


def _work_per_point(lanes: int) -> float:
    return 8 + lanes / 2


def _counted(model: Model, low: int, high: int) -> Model:
    return model.with_rows(np.array([model.n]), np.arange(model.n), np.ones(model.n, np.int64), low, high)


def _outwards(count: int, step: int) -> tuple[int, int]:
    return (count, NO_HIGH) if step > 0 else (NO_LOW, count)
