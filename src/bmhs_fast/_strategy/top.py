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
from typing import Any, NamedTuple

import numpy as np

from .._any_constraints.listing import bands
from .._lp.bound import smallest
from .._lp.duals import relax
from .._model.model import Model
from .._model.placement import totals
from .._model.restriction import Restriction, restricted
from .._multiple_knapsacks.forms import as_one
from .._run import costs
from .._run.engine import Tasks, next_band
from .._run.pool import Pool, packed, unpacked
from .._run.state import NOTHING, Part
from .._support.rounding_error import PAIRWISE, allowance
from .._support.types import Array, Integers
from ..methods import Exact
from .presolve import has_time_for

_SET_UPS = 1.4  # before the first selection: of the first piece, and a part of that for the whole model
_FIRST_SHARE = 0.3  # of what is left, for the best selection, which all others are found from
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


class _Siblings(NamedTuple):
    """The pieces into which a parent is split around its best selection."""

    pieces: list[_Piece]  # those of the present batch that are left, the most promising last
    selection: bytes = b""
    parent: _Piece | None = None
    ranked: int = 0  # in all batches so far


class Partitioning:
    """Solves one piece at a time: first the whole, then those of a core if there is one, and else those of the whole.

    Of many items, the best selections differ only in those of least reduced cost. The core has all selections that
    come within some distance of the bound, and is widened until it holds enough of them.
    """

    def __init__(self, pool: Any) -> None:
        self.pool: Pool = pool
        self.everything: _Partition | None = None
        self.current: _Partition | None = None  # that, or the partition of a core
        self.distance = 0
        self.has_best = False  # whether the first piece, which is the whole, has been solved
        model = pool.problem
        if model.knapsacks is None and not has_time_for(pool, _SET_UPS * costs.SET_UP.on(model)):
            return
        flat = model if model.knapsacks is None else as_one(model, model.knapsacks.capacities)
        whole, work = restricted(flat, keep_all=True)
        pool.budget.charge(work)
        if whole is None:
            pool.bound_the_rest(-math.inf)
        else:
            self.everything = self.current = _Partition(pool, whole, -math.inf)

    @property
    def done(self) -> bool:
        return self.current is None or (self.current is self.everything and not self.current.has_more)

    def advance(self, work: int) -> Iterator[Part[Model]]:
        """One piece, however little `work` is."""
        pool, pieces = self.pool, self.current
        assert pieces is not None
        pool.budget.charge(costs.TURN.fixed)
        if not pieces.has_more:
            self.distance = self._ceiling() - pool.goal if pool.is_full else _WIDENING * self.distance
            self._choose_core()
        elif pieces.solved:
            yield from pieces.solve_next(1 / (_SPARE_PIECES + pool.k))
        else:
            yield from pieces.solve_next(_FIRST_SHARE if pool.k > 1 else 1)
            if pieces is self.everything:
                self.has_best = True
                pool.work_for_best = pool.budget.work
                self._try_a_core()
        self.report_bound()

    def report_bound(self) -> None:
        assert self.everything is not None and self.current is not None
        self.pool.bound_the_rest(min(self.everything.bound, max(self.current.bound, self.current.outside)))

    def _ceiling(self) -> int:
        assert self.everything is not None
        return math.floor(self.everything.relaxation.bound) + self.everything.whole.offset

    def _try_a_core(self) -> None:
        pool, pieces = self.pool, self.everything
        assert pieces is not None
        size = _FIRST_CORE + 2 * pool.k
        has_many = len(pieces.order) >= _CORE_GAIN * size and pool.problem.knapsacks is None
        if has_many and pool.highest != NOTHING and pieces.has_more and pool.going:
            dearest = int(abs(pieces.relaxation.reduced[pieces.order[-size]]))
            self.distance = 1 + max(2 * (self._ceiling() - pool.highest), dearest)
            self._choose_core()

    def _choose_core(self) -> None:
        """Or the whole, if the items within the distance are not few."""
        pool, pieces = self.pool, self.everything
        assert pieces is not None and self.current is not None
        whole = pieces.whole
        floor = max(pool.goal, self._ceiling() - self.distance)
        low, high = pieces.relaxation.box(whole.model.upper, floor - whole.offset)
        has_failed = self.current.given_up >= pool.goal  # a wider core would fail too
        self.current = pieces
        if has_failed or np.count_nonzero(low < high) * _CORE_GAIN > whole.model.n:
            return
        core, work = restricted(pool.problem, whole.lift(low), whole.lift(high), keep_all=True)
        pool.budget.charge(work)
        if core is None:
            pool.bound_the_rest(floor - 1)
        else:
            self.current = _Partition(pool, core, floor - 1)


class Enumeration:
    """Lists the selections of the present partition that come near the best, in bands."""

    def __init__(self, partitioning: Partitioning) -> None:
        self.partitioning = partitioning
        self.pieces: _Partition | None = None  # whose selections are being listed
        self.is_out_of_memory = False

    @property
    def done(self) -> bool:
        pieces = self.partitioning.current
        if pieces is None or not self.partitioning.has_best:
            return True
        return pieces.is_listed or pieces.pool.highest == NOTHING or self.is_out_of_memory

    def advance(self, work: int) -> Iterator[Tasks]:
        """One slice of the tree, however little `work` is."""
        pool, pieces = self.partitioning.pool, self.partitioning.current
        assert pieces is not None
        if pieces is not self.pieces:
            self.pieces = pieces
            self.bands = bands(pool, pieces.whole, pieces.relaxation, pool.highest, 1, Exact.memory_limit)
        pool.budget.charge(1)
        band = yield from next_band(self.bands)
        if band is None:
            self.is_out_of_memory = pieces.unlisted >= pool.goal
            return
        for value, x in band.selections:
            pool.offer(x, value)
        pieces.unlisted = band.unlisted
        self.partitioning.report_bound()


class _Partition:
    """The pieces that may still hold a selection for the pool, the most promising first.

    No selection that `whole` leaves out is worth more than `outside`.
    """

    def __init__(self, pool: Pool, whole: Restriction, outside: float) -> None:
        self.pool = pool
        self.whole = whole
        self.outside = outside
        self.relaxation = relaxation = relax(Part(pool, whole.model, whole.offset, lambda _: None))
        order = np.argsort(-np.abs(relaxation.reduced), kind="stable")  # those that cost most to change first
        self.order = order[pool.visible_among(whole.kept)[order]]  # other helpers make no other selection
        self.waiting: list[tuple[int, int, _Siblings]] = []  # a heap, by falling bound and then the latest first
        self.numbers = itertools.count()
        self.solved = 0
        self.solving = -math.inf  # the bound of the piece that is being solved
        self.given_up = -math.inf  # likewise of the pieces that yielded neither a selection nor a proof
        self.unlisted = math.inf  # and of the selections that enumeration has not come to
        self._queue(_Siblings([_Piece(math.floor(relaxation.bound) + whole.offset, b"", -1, 0, 0)]))

    @property
    def bound(self) -> float:
        waiting = -self.waiting[0][0] if self.waiting else -math.inf
        return min(self.unlisted, max(self.given_up, self.solving, waiting))

    @property
    def is_listed(self) -> bool:
        return self.unlisted < self.pool.goal

    @property
    def has_more(self) -> bool:
        return bool(self.waiting) and -self.waiting[0][0] >= self.pool.goal and not self.is_listed

    def _queue(self, siblings: _Siblings) -> None:
        if not siblings.pieces and siblings.parent is not None and siblings.ranked % _BATCH == 0:
            pieces = self._ranked(siblings.selection, siblings.parent, siblings.ranked)
            siblings = siblings._replace(pieces=pieces[::-1], ranked=siblings.ranked + len(pieces))
        if siblings.pieces:
            heapq.heappush(self.waiting, (-siblings.pieces[-1].bound, -next(self.numbers), siblings))

    def solve_next(self, share: float) -> Iterator[Part[Model]]:
        _, _, siblings = heapq.heappop(self.waiting)
        piece = siblings.pieces.pop()
        self.solving = piece.bound
        self.solved += 1
        part = self._part(*self._limits(piece))
        part.limit(share)
        part.tighten(piece.bound - part.offset)
        yield part
        if part.going and part.budget.counts_steps:  # under `exact`, nothing else ends a piece before its proof
            part.budget.out_of_memory = True
        self._queue(siblings)
        if part.bound != NOTHING:
            piece = piece._replace(bound=min(piece.bound, part.bound + part.offset))
            if part.value != NOTHING:
                x = part.x if part.x.ndim == 1 else self.whole.project(totals(part.x, part.problem.n))
                self._queue(_Siblings([], packed(x), piece))
            elif not part.proven:
                self.given_up = max(self.given_up, piece.bound)
        self.solving = -math.inf

    def _limits(self, piece: _Piece) -> tuple[Integers, Integers]:
        """The least and the most of each open variable."""
        low = np.zeros_like(self.whole.model.upper)
        high = self.whole.model.upper.copy()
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

    def _ranked(self, selection: bytes, piece: _Piece, start: int) -> list[_Piece]:
        """A batch of those that could reach the goal, from this rank on."""
        order = self.order
        relaxation = self.relaxation
        upper = self.whole.model.upper
        x = unpacked(selection, len(upper))
        (low, high) = self._limits(piece)

        shrinking = 1 - allowance(1, len(order) + PAIRWISE)  # so that no running sum of regrets comes out too large

        def regret(least: Integers, most: Integers) -> Array:
            reduced = relaxation.reduced
            return np.where(reduced > 0, reduced * (upper - most), -reduced * least)[order] * shrinking

        now = regret(low, high)
        fixing = regret(x, x) - regret(low, high)
        before = relaxation.bound - now.sum() - (np.cumsum(fixing) - fixing) + now
        below = np.where((x > low)[order], before - regret(low, x - 1), -np.inf)
        above = np.where((x < high)[order], before - regret(x + 1, high), -np.inf)
        bounds, pieces = np.concatenate([below, above]), []
        for rank in smallest(-bounds, start + _BATCH)[start:].tolist():
            # The offset is added to a whole number, since a float would lose its last digits.
            if bounds[rank] == -np.inf or (bound := math.floor(bounds[rank]) + self.whole.offset) < self.pool.goal:
                break
            depth = rank % len(order)
            item = order[rank % len(order)]
            least, most = (low[item], x[item] - 1) if rank < len(order) else (x[item] + 1, high[item])
            pieces.append(_Piece(min(piece.bound, bound), selection, depth, int(least), int(most)))
        return pieces
