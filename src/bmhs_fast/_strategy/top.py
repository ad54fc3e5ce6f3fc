"""The k best selections.

Branch and bound lists all that come near the best, ever less near until there are k. Where it cannot finish, the
space is split around each selection found, as by Lawler (1972), and each piece goes to whichever engine suits it.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from .._knapsacks.forms import as_one
from .._lp.bound import Relaxation
from .._lp.prices import relax
from .._model.model import NO_HIGH, Model
from .._model.numbers import Array, Integers
from .._model.restriction import Restriction, restricted
from .._run.budget import SECOND
from .._run.pool import Pool
from .._run.state import NOTHING, Part, Run
from .._several.listing import bands
from .._single.groups import grouping
from ..methods import Exact

Box = tuple[float, Integers, Integers]  # a bound, and the least and the most of each open variable


def search_top(pool: Pool, search: Callable[[Run[Any]], None]) -> None:
    """`search` finds the best selection of one piece."""
    model, budget = pool.problem, pool.budget
    budget.usual_work = SECOND * (2 + pool.k // 10)
    if not isinstance(pool.options.method, Exact):
        budget.limit_work()
    flat = model if model.knapsacks is None else as_one(model, model.knapsacks.capacities)
    whole, work = restricted(flat, keep_all=True)
    budget.charge(work)
    if whole is None:
        pool.bound_the_rest(-math.inf)
        return
    relaxation = relax(Part(pool, whole.model, whole.offset, lambda _: None))
    pieces = _Pieces(pool, search, whole, relaxation)
    pieces.solve_next(0.3)
    if model.knapsacks is None and pool.best:
        has_own_engine = whole.model.m <= 1 or grouping(whole.model) is not None
        _list_near_the_best(pool, whole, relaxation, min(budget.share(0.5), SECOND * (0.05 if has_own_engine else 20)))
    while pieces.bound >= pool.goal and pool.going and pieces.waiting:
        pieces.solve_next(1 / (4 + pool.k))
    pool.bound_the_rest(pieces.bound)


def _list_near_the_best(pool: Pool, whole: Restriction, relaxation: Relaxation, work: float) -> None:
    until = pool.budget.work + work
    for band in bands(pool, whole, relaxation, pool.best[0][0], 1, Exact.memory_limit):
        for value, x in band.selections:
            pool.offer(x, value)
        pool.bound_the_rest(band.unlisted)
        if pool.budget.work >= until or not pool.going:
            return


class _Pieces:
    """The pieces that may still hold a selection for the pool, the most promising first."""

    def __init__(
        self, pool: Pool, search: Callable[[Run[Any]], None], whole: Restriction, relaxation: Relaxation
    ) -> None:
        self.pool, self.search, self.whole, self.relaxation = pool, search, whole, relaxation
        self.order = np.argsort(-np.abs(relaxation.reduced), kind="stable")
        self.waiting: list[tuple[float, int, Box, Iterator[Box]]] = []
        self.numbers = itertools.count()
        self.given_up = -math.inf  # the bound of the pieces that yielded neither a selection nor a proof
        upper = whole.model.upper
        self._queue(iter([(relaxation.bound + whole.offset, np.zeros_like(upper), upper)]))

    @property
    def bound(self) -> float:
        bound = max(self.given_up, -self.waiting[0][0] if self.waiting else -math.inf)
        return bound if bound == -math.inf else math.floor(bound)

    def _queue(self, boxes: Iterator[Box]) -> None:
        if (box := next(boxes, None)) is not None:
            heapq.heappush(self.waiting, (-box[0], -next(self.numbers), box, boxes))

    def solve_next(self, share: float) -> None:
        _, _, (bound, low, high), siblings = self.waiting[0]
        part = self._part(low, high)
        part.limit(share)
        part.tighten(math.floor(bound) - part.offset)
        self.search(part)
        heapq.heappop(self.waiting)
        self._queue(siblings)
        bound = -math.inf if part.bound == NOTHING else min(bound, part.bound + part.offset)
        if part.value != NOTHING:
            x = part.x.sum(axis=0) if part.x.ndim == 2 else part.x
            self._queue(self._around(self.whole.project(x), bound, low, high))
        elif not part.proven:
            self.given_up = max(self.given_up, bound)

    def _part(self, low: Integers, high: Integers) -> Part[Model]:
        """The pool's own model, which has the knapsacks, with a row for each lower bound."""
        model, least = self.pool.problem, self.whole.lift(low)
        raised = np.flatnonzero(least)
        ones = np.ones(len(raised), np.int64)
        bounded = replace(model, upper=self.whole.lift(high)).with_rows(ones, raised, ones, least[raised], NO_HIGH)
        self.pool.budget.charge(10_000 + model.size // 2 + model.n)
        return Part(self.pool, bounded, bounded.floor - model.floor, lambda x: x)

    def _around(self, x: Integers, bound: float, low: Integers, high: Integers) -> Iterator[Box]:
        """The box without x. Piece k agrees with x on the k variables that cost most to change, and not on the next."""
        order, relaxation, upper = self.order, self.relaxation, self.whole.model.upper

        def regret(least: Integers, most: Integers) -> Array:
            reduced = relaxation.reduced
            return np.where(reduced > 0, reduced * (upper - most), -reduced * least)[order] * (1 - 1e-9)

        now, fixing = regret(low, high), regret(x, x) - regret(low, high)
        before = relaxation.bound + self.whole.offset - now.sum() - (np.cumsum(fixing) - fixing) + now
        below = np.where((x > low)[order], before - regret(low, x - 1), -np.inf)
        above = np.where((x < high)[order], before - regret(x + 1, high), -np.inf)
        bounds = np.concatenate([below, above])
        for piece in np.argsort(-bounds, kind="stable").tolist():
            if bounds[piece] < self.pool.goal:
                return
            fixed, next_one = order[: piece % len(x)], order[piece % len(x)]
            least, most = low.copy(), high.copy()
            least[fixed] = most[fixed] = x[fixed]
            if piece < len(x):
                most[next_one] = x[next_one] - 1
            else:
                least[next_one] = x[next_one] + 1
            yield min(bound, float(bounds[piece])), least, most
