"""The k best selections.

Branch and bound lists all that come near the best, ever less near until there are k. Where it cannot finish, the
space is split around each selection found, as by Lawler (1972), and each piece goes to whichever engine suits it.
Of many items, only a core is searched.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator
from contextlib import closing
from typing import NamedTuple

import numpy as np

from .._any_constraints.listing import bands
from .._lp.bound import smallest
from .._lp.prices import relax
from .._model.model import Model
from .._model.placement import totals
from .._model.restriction import Restriction, restricted
from .._multiple_knapsacks.forms import as_one
from .._one_constraint.groups import grouping
from .._run import costs
from .._run.budget import SECOND
from .._run.pool import Pool, packed, unpacked
from .._run.state import NOTHING, Part
from .._support.types import Array, Integers
from ..methods import Exact
from .dispatch import search
from .short_of_time import settles_for_greedy

_SET_UPS = 1.4  # before the first selection: of the first piece, and a part of that for the whole model
_FIRST_SHARE = 0.3  # of what is left, for the best selection, which all others are found from
_LISTING_SHARE = 0.5  # likewise for branch and bound, which leaves enough for the pieces if it fails
_BRIEF_LISTING, _LONGEST_LISTING = SECOND / 20, 20 * SECOND  # the first where the pieces have a quick engine
_SPARE_PIECES = 4  # beside k, among which the work is shared, since some yield nothing
_WIDENING = 4  # of the core's distance below the bound, while it holds too few selections
_FIRST_CORE = 100  # items, and two for each selection: with fewer, the core must usually be searched twice
_CORE_GAIN = 4  # how many times fewer items a core must have, to be worth the risk of searching twice
_BATCH = 16  # pieces around one selection that are ranked at a time, so that no array of all items need be kept


class _Piece(NamedTuple):
    """The selections that agree with one on the first `depth` variables in order, and have the next within a range."""

    bound: int
    selection: bytes
    depth: int
    least: int
    most: int


def search_top(pool: Pool) -> None:
    model, budget = pool.problem, pool.budget
    if not isinstance(pool.settings.method, Exact):
        budget.limit_work()
    if model.knapsacks is None and settles_for_greedy(pool, _SET_UPS):
        return
    flat = model if model.knapsacks is None else as_one(model, model.knapsacks.capacities)
    whole, work = restricted(flat, keep_all=True)
    budget.charge(work)
    if whole is None:
        pool.bound_the_rest(-math.inf)
        return
    with closing(_Partition(pool, whole, -math.inf)) as pieces:
        pieces.solve_next(_FIRST_SHARE if pool.k > 1 else 1)
        pool.work_for_best = budget.work
        if pieces.bound < pool.goal:
            pool.bound_the_rest(pieces.bound)
        elif model.knapsacks is not None or not _search_the_core(pieces):
            pieces.finish()


def _search_the_core(pieces: _Partition) -> bool:
    """Of many items, the best selections differ only in those of least reduced cost. False if those are not few."""
    pool, whole, relaxation = pieces.pool, pieces.whole, pieces.relaxation
    size = _FIRST_CORE + 2 * pool.k
    if len(pieces.order) < _CORE_GAIN * size or pool.highest == NOTHING:
        return False
    ceiling = math.floor(relaxation.bound) + whole.offset
    distance = 1 + max(2 * (ceiling - pool.highest), int(abs(relaxation.reduced[pieces.order[-size]])))
    while pool.going:
        floor = max(pool.goal, ceiling - distance)
        low, high = relaxation.box(whole.model.upper, floor - whole.offset)
        if np.count_nonzero(low < high) * _CORE_GAIN > whole.model.n:
            return False
        core, work = restricted(pool.problem, whole.lift(low), whole.lift(high), keep_all=True)
        pool.budget.charge(work)
        if core is None:
            pool.bound_the_rest(floor - 1)
        else:
            with closing(_Partition(pool, core, floor - 1)) as near:
                near.solve_next(_FIRST_SHARE)
                near.finish()
        if floor <= pool.goal:
            break
        distance = ceiling - pool.goal if pool.is_full else _WIDENING * distance
    pool.bound_the_rest(pieces.bound)
    return True


def _list_near_the_best(pieces: _Partition) -> None:
    pool, whole = pieces.pool, pieces.whole
    has_own_engine = whole.model.m <= 1 or grouping(whole.model) is not None
    until = pool.budget.work + min(
        pool.budget.share(_LISTING_SHARE), _BRIEF_LISTING if has_own_engine else _LONGEST_LISTING
    )
    for band in bands(pool, whole, pieces.relaxation, pool.highest, 1, Exact.memory_limit):
        for value, x in band.selections:
            pool.offer(x, value)
        pool.bound_the_rest(max(band.unlisted, pieces.outside))
        if pool.budget.work >= until or not pool.going:
            return
        if band.unlisted < pool.goal:
            pieces.waiting.clear()


class _Partition:
    """The pieces that may still hold a selection for the pool, the most promising first.

    No selection that `whole` leaves out is worth more than `outside`.
    """

    def __init__(self, pool: Pool, whole: Restriction, outside: float) -> None:
        self.pool, self.whole, self.outside = pool, whole, outside
        self.relaxation = relaxation = relax(Part(pool, whole.model, whole.offset, lambda _: None))
        self.order = np.argsort(-np.abs(relaxation.reduced), kind="stable")  # those that cost most to change first
        self.order = self.order[pool.visible_among(whole.kept)[self.order]]  # other helpers make no other selection
        self.waiting: list[tuple[int, int, _Piece, Iterator[_Piece]]] = []
        self.numbers = itertools.count()
        self.given_up = -math.inf  # the bound of the pieces that yielded neither a selection nor a proof
        self._queue(iter([_Piece(math.floor(relaxation.bound) + whole.offset, b"", -1, 0, 0)]))

    @property
    def bound(self) -> float:
        return max(self.given_up, -self.waiting[0][0] if self.waiting else -math.inf)

    def finish(self) -> None:
        pool = self.pool
        if pool.problem.knapsacks is None and pool.highest != NOTHING:
            _list_near_the_best(self)
        while self.bound >= pool.goal and pool.going and self.waiting:
            self.solve_next(1 / (_SPARE_PIECES + pool.k))
        pool.bound_the_rest(max(self.bound, self.outside))

    def close(self) -> None:
        """The waiting generators refer back to it, which would keep the whole run until the next collection."""
        self.waiting.clear()

    def _queue(self, pieces: Iterator[_Piece]) -> None:
        if (piece := next(pieces, None)) is not None:
            heapq.heappush(self.waiting, (-piece.bound, -next(self.numbers), piece, pieces))

    def solve_next(self, share: float) -> None:
        _, _, piece, siblings = self.waiting[0]
        part = self._part(*self._limits(piece))
        part.limit(share)
        part.tighten(piece.bound - part.offset)
        search(part)
        heapq.heappop(self.waiting)
        self._queue(siblings)
        if part.bound == NOTHING:
            return
        piece = piece._replace(bound=min(piece.bound, part.bound + part.offset))
        if part.value != NOTHING:
            x = part.x if part.x.ndim == 1 else self.whole.project(totals(part.x, part.problem.n))
            self._queue(self._around(packed(x), piece))
        elif not part.proven:
            self.given_up = max(self.given_up, piece.bound)

    def _limits(self, piece: _Piece) -> tuple[Integers, Integers]:
        """The least and the most of each open variable."""
        low, high = np.zeros_like(self.whole.model.upper), self.whole.model.upper.copy()
        if piece.depth >= 0:
            fixed, next_one = self.order[: piece.depth], self.order[piece.depth]
            low[fixed] = high[fixed] = unpacked(piece.selection, len(low))[fixed]
            low[next_one], high[next_one] = piece.least, piece.most
        return low, high

    def _part(self, low: Integers, high: Integers) -> Part[Model]:
        whole, model = self.whole, self.pool.problem
        if model.knapsacks is None:
            bounded = whole.model.within(low, high)
            part = Part(self.pool, bounded, whole.offset + bounded.floor - whole.model.floor, whole.lift)
        else:  # only the pool's own model has them
            bounded = model.within(whole.lift(low), whole.lift(high))
            part = Part(self.pool, bounded, bounded.floor - model.floor, lambda x: x)
        self.pool.budget.charge(costs.BOUNDED_MODEL.on(bounded))
        return part

    def _around(self, selection: bytes, piece: _Piece) -> Iterator[_Piece]:
        """The piece without this selection, in pieces of falling bound."""
        for start in itertools.count(0, _BATCH):
            pieces = self._ranked(selection, piece, start)
            yield from pieces
            if len(pieces) < _BATCH:
                return

    def _ranked(self, selection: bytes, piece: _Piece, start: int) -> list[_Piece]:
        """A batch of those that could reach the goal, from this rank on."""
        order, relaxation, upper = self.order, self.relaxation, self.whole.model.upper
        x, (low, high) = unpacked(selection, len(upper)), self._limits(piece)

        def regret(least: Integers, most: Integers) -> Array:
            reduced = relaxation.reduced
            return np.where(reduced > 0, reduced * (upper - most), -reduced * least)[order] * (1 - 1e-9)

        now, fixing = regret(low, high), regret(x, x) - regret(low, high)
        before = relaxation.bound - now.sum() - (np.cumsum(fixing) - fixing) + now
        below = np.where((x > low)[order], before - regret(low, x - 1), -np.inf)
        above = np.where((x < high)[order], before - regret(x + 1, high), -np.inf)
        bounds, pieces = np.concatenate([below, above]), []
        for rank in smallest(-bounds, start + _BATCH)[start:].tolist():
            # The offset is added to a whole number, since a float would lose its last digits.
            if bounds[rank] == -np.inf or (bound := math.floor(bounds[rank]) + self.whole.offset) < self.pool.goal:
                break
            depth, item = rank % len(order), order[rank % len(order)]
            least, most = (low[item], x[item] - 1) if rank < len(order) else (x[item] + 1, high[item])
            pieces.append(_Piece(min(piece.bound, bound), selection, depth, int(least), int(most)))
        return pieces
