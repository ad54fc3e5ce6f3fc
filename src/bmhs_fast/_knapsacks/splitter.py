"""Spreading a selection over the knapsacks by filling them one after another, as Pisinger (1999) does."""

from __future__ import annotations

from random import Random

import numpy as np

from .._model.model import Model
from .._model.placement import placement, totals
from .._run.state import Run
from .._single.bounded import pieces
from .._single.expanding_core import ExpandingCore
from .._single.programme import Programme
from .._support.types import LARGEST, Array, Integers
from .filler import Filler

_FILLING_WORK = 20_000  # for one knapsack's subset sum
_MEMORY = 1 << 26
_KNAPSACK_WORK = 10_000  # to fill one knapsack exactly, beside a few units for each item
_QUICK_ATTEMPT = 10_000_000  # the work from which a first attempt is left to `Filler`, which may waste a little more


class Splitter:
    """Each attempt offers what it could place, if that keeps the rules. It is done once all has been placed."""

    out_of_memory = False

    def __init__(self, run: Run[Model], capacities: Integers, counts: Array) -> None:
        assert run.problem.knapsacks is not None
        self.run, self.capacities, self.counts = run, capacities, counts
        self.weights = run.problem.knapsacks.weights
        # With several constraints, the one that the selection fills most decides.
        self.tightest = int(np.argmax(self.weights @ counts / (capacities.sum(axis=0, dtype=float) + 1)))
        self.random, self.attempts, self.done = Random(run.settings.seed), 0, False
        self.attempt_work = len(capacities) * (4 * run.problem.n + _KNAPSACK_WORK)  # roughly
        self.has_many = self.attempt_work > _QUICK_ATTEMPT

    def advance(self, work: int) -> None:
        """One attempt: the first from the smallest knapsack up, the later ones in any order."""
        run, model, left = self.run, self.run.problem, self.counts.astype(np.int64)
        order = np.argsort(self.capacities[:, self.tightest], kind="stable").tolist()
        if self.attempts % 2:
            self.random.shuffle(order)
        if self.has_many and not self.attempts:
            placed = self._fill_quickly(left, self.capacities, order)
        else:
            placed = self._fill_exactly(left, order)
        self.attempts += 1
        self.done = not left.any()
        if not self.done and not model.m:  # more items might break a rule
            placed = placement(*np.hstack([placed, self._top_up(placed)]))
        if model.value_of(placed) > run.value and model.fits(placed):
            run.offer(placed, model.value_of(placed))

    def _fill_quickly(self, left: Integers, rooms: Integers, order: list[int]) -> Integers:
        """A placement of as much as fits, which is taken from `left`."""
        rows = np.roll(np.arange(len(self.weights)), -self.tightest)
        items = np.flatnonzero(left)
        items = items[np.argsort(-self.weights[self.tightest, items], kind="stable")]
        counts = left[items]
        filler = Filler(np.ascontiguousarray(self.weights[np.ix_(rows, items)].T), counts, self.run.watch)
        knapsacks, places, copies = filler.fill(np.ascontiguousarray(rooms[order][:, rows]))
        left[items] = counts
        self.run.budget.charge(filler.work + 20 * len(items))
        return placement(np.array(order)[knapsacks], items[places], copies)

    def _fill_exactly(self, left: Integers, order: list[int]) -> Integers:
        """Likewise, with a subset sum over all items for each knapsack."""
        loads, parts = self.weights[self.tightest], []
        spare = sum(self.capacities[:, self.tightest].tolist()) - int(loads @ left)
        for knapsack in order:
            taken = self._fill(left, self.capacities[knapsack], spare)
            spare -= int(self.capacities[knapsack, self.tightest] - loads @ taken)
            left -= taken
            parts.append(_entries(knapsack, taken))
            if self.attempts and not self.run.going:
                break
        return placement(*np.hstack(parts))

    def _fill(self, left: Integers, room: Integers, spare: int) -> Integers:
        """Heavy items are the hardest to place later, so some go in first, unless that wastes more than is `spare`."""
        self.run.budget.charge(2500 + 3 * len(left))
        if (self.weights @ left <= room).all():
            return left.copy()
        loads, best = self.weights[self.tightest], np.zeros_like(left)
        items = np.flatnonzero(left)
        items = items[np.argsort(-loads[items], kind="stable")]
        for share in (self.random.uniform(0.3, 0.7) if self.attempts else 0.5, 0):
            taken = self._greedily(left, items, (room * share).astype(np.int64))
            taken += self._subset_sum(left - taken, room - self.weights @ taken)
            best = taken if loads @ taken >= loads @ best else best
            if room[self.tightest] - loads @ best <= max(0, spare) // 4:
                break
        return best + self._greedily(left - best, items, room - self.weights @ best)

    def _greedily(self, left: Integers, items: Array, room: Integers) -> Integers:
        """The items in this order, as far as they fit; a run of them at a time."""
        taken, room = np.zeros_like(left), room.copy()
        while len(items := items[(left[items] > taken[items]) & (self.weights[:, items] <= room[:, None]).all(axis=0)]):
            self.run.budget.charge(1500 + len(items))
            whole = (np.cumsum(self.weights[:, items] * (left - taken)[items], axis=1) <= room[:, None]).all(axis=0)
            count = int(np.count_nonzero(whole))
            added = (left - taken)[items[:count]]
            if not count:
                column, count = self.weights[:, items[0]], 1
                added = (room[column > 0] // column[column > 0]).min(keepdims=True)
            taken[items[:count]] += added
            room -= self.weights[:, items[:count]] @ added
            items = items[count:]
        return taken

    def _subset_sum(self, left: Integers, room: Integers) -> Integers:
        loads, capacity = self.weights[self.tightest], int(room[self.tightest])
        items = np.flatnonzero((left > 0) & (loads > 0) & (self.weights <= room[:, None]).all(axis=0))
        owners, sizes = pieces(np.minimum(left[items], capacity // loads[items]))
        owners, taken = items[owners], np.zeros_like(left)
        weights = loads[owners] * sizes
        chosen = np.ones(len(weights), bool)
        if int(weights.sum()) > capacity:
            core = ExpandingCore(weights, weights, capacity, 1, _MEMORY, self.run.watch)
            Programme(core, 1).run(_FILLING_WORK, LARGEST)
            chosen = core.selection
            self.run.budget.charge(core.work + 2 * len(weights))
        np.add.at(taken, owners[chosen], sizes[chosen])
        self.run.budget.charge(4000)
        if (self.weights @ taken <= room).all():
            return taken
        return self._greedily(taken, np.flatnonzero(taken), room)

    def _top_up(self, placed: Integers) -> Integers:
        """Entries that use the room that is left for any item of value."""
        model = self.run.problem
        assert model.knapsacks is not None
        rooms = self.capacities - model.knapsacks.loads(placed)
        left = np.where(model.values > 0, model.upper - totals(placed, model.n), 0)
        if self.has_many:
            return self._fill_quickly(left, rooms, list(range(len(rooms))))
        items, parts = np.flatnonzero(left), []
        items = items[np.argsort((self.weights[self.tightest] / model.values.clip(1))[items], kind="stable")]
        for knapsack, room in enumerate(rooms):
            taken = self._greedily(left, items, room)
            left -= taken
            parts.append(_entries(knapsack, taken))
        return np.hstack(parts)


def _entries(knapsack: int, counts: Integers) -> Integers:
    items = np.flatnonzero(counts)
    return np.array([np.full(len(items), knapsack), items, counts[items]], np.int64)
