"""The best selections within ever lower limits on a second total."""

from __future__ import annotations

from fractions import Fraction
from functools import partial

import numpy as np

from .._model.model import NO_LOW
from .._model.restriction import restricted
from .._model.units import Units
from .._one_constraint.bounded import pieces
from .._support.types import Array, Number
from .inquiry import Inquiry
from .pareto import ParetoStates, steps_in
from .points import FrontierPoint, Points, SecondTotal
from .scores import Scores
from .tangents import Tangents
from .trees import ExpectantTrees


class LimitSweep:
    """Any selection that is found on the way is kept, since it may be the best within another limit."""

    def __init__(self, scores: Scores, second: SecondTotal, inquiry: Inquiry, usual_work: float) -> None:
        self.scores = scores
        self.second = second
        self.inquiry = inquiry
        self.points = Points()
        self.trees = ExpectantTrees(usual_work) if scores.are_whole else None
        self.has_trees = scores.are_whole and scores.model.knapsacks is None
        self.tangents = Tangents(second, self.points, scores.settled)
        self.tree_work = 0.0  # of the last question that had a tree of its own
        self.is_complete = False  # whether the points are known to be all
        self.bounds: dict[int, Number | None] = {}  # for each limit that was asked about; None after a proof

    def offer(self, x: Array) -> None:
        x = self.scores.settled(x)
        self.points.offer(FrontierPoint(self.second.of(x), self.scores.of(x), x))

    def find_lowest(self, seconds: float | None) -> None:
        """A selection of the least total."""
        model = self.scores.model.replace(values=-self.second.weights, margin=1)
        encoding = self.scores.encoding._replace(problem=model, units=Units(model.floor, 1, int, True), unrounded=None)
        run = self.inquiry.search(self.scores.instance, encoding, seconds, self.points.points[0].x)
        self.offer(run.x)
        self.second.least = max(self.second.least, -(run.bound + model.floor))

    def settle(self, limit: int, seconds: float | None, least_score: int | Fraction | None = None) -> None:
        """Find the best within the limit. With `least_score`, that matters only if it has so much."""
        is_known = self._is_ruled_out(limit, least_score)
        scores = self.scores
        encoding = None if is_known else scores.encoding._replace(problem=self.second.within(limit))
        if not is_known and self.has_trees and self.trees is not None and self.tree_work and self.tangents.are_due():
            search = partial(self.tangents.search, depth=self.trees.distance, usual_work=self.tree_work)
            self.inquiry.search(scores.instance, encoding, seconds, search=search)
            is_known = self._is_ruled_out(limit, least_score)
        if is_known and least_score is None:
            self.bounds[limit] = None
        if is_known or self.inquiry.is_over:
            return
        known = self.points.best_within(limit)
        answer = self.inquiry.solve(scores.instance, encoding, seconds, known and known.x, self.trees)
        self.tree_work = 1 + answer.work if self.trees is not None and self.trees.credit >= 0 else 0
        if answer.x is not None:
            self.offer(answer.x)
        if answer.is_proven:
            self.bounds[limit] = None
        elif answer.result is not None:
            self.bounds[limit] = answer.result.bound

    def is_proven(self, limit: int) -> bool:
        return self.is_complete or limit < self.second.least or self.bounds.get(limit, 0) is None

    def _is_ruled_out(self, limit: int, least_score: int | Fraction | None) -> bool:
        if self.is_proven(limit):
            return True
        if not self.has_trees:
            return False
        known = self.points.best_within(limit)
        needed = 0 if known is None else known.score + self.scores.model.margin
        return self.tangents.rule_out(limit, int(max(needed, least_score or 0)))

    def complete_by_states(self, most_states: int) -> None:
        """One dynamic programme has all the points, if the total is all that is limited, and they are not too many."""
        whole = restricted(self.scores.model, keep_all=True)[0] if self.has_trees else None
        if whole is None:
            return
        model = whole.model
        weights = self.second.weights[whole.kept]
        if model.m > 1 or (model.m and (model.low[0] > NO_LOW or weights.min() < 0)):
            return
        room = self.second.most - self.second.least
        if model.m:  # which must be a capacity on the same amounts, in any unit
            own = model.dense()[0]
            divisors = [max(1, int(np.gcd.reduce(row))) for row in (own, weights)]
            if not np.array_equal(own // divisors[0], weights // divisors[1]):
                return
            room = min(room, int(model.high[0]) // divisors[0] * divisors[1])
        variables, copies = pieces(model.upper)
        states = ParetoStates()
        for weight, value in zip(
            (weights[variables] * copies).tolist(), (model.values[variables] * copies).tolist(), strict=True
        ):
            if len(states) > most_states or self.inquiry.is_over:
                return
            states.add(weight, value, room)
        selections = np.tile(whole.base, (len(states), 1))
        taken = steps_in(states.bits, states.steps)
        if len(variables) > model.n:
            taken = np.add.reduceat(taken * copies, np.flatnonzero(np.diff(variables, prepend=-1)), axis=1)
        selections[:, whole.kept if model.n < len(whole.base) else slice(None)] += taken
        totals = (self.second.of(whole.base) + states.weights).tolist()
        values = (self.scores.model.value_of(whole.base) + states.values).tolist()
        self.points.totals[:] = totals
        self.points.points[:] = map(FrontierPoint, totals, values, selections)
        self.is_complete = True
