"""Engines for bin packing: first fit, simple bounds, one bin fewer by local search, and Gilmore and Gomory's bound."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from .._model.bins import Bins, Patterns
from .._run import costs
from .._run.budget import SECOND
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.types import Array, Integers
from .column_generation import ColumnGeneration
from .first_fit import first_fit
from .repacking import MOST_COPIES, Repacking

MOST_SIZES = 1000  # for column generation, whose basis has their square in entries
_ORDERED_SIZES = 3000  # up to which first fit is tried in several orders
_MOST_BINS = 600  # in one local search: with more, a part of them nearly always has room enough
_FIRST_PATIENCE = 1_000_000  # work for a part, before another is drawn
_ROUNDING_WORK = 1_000_000  # of column generation between two roundings, where there are many copies
# Without a time limit, a run ends early where the rest of its second would save hardly one bin in ten thousand:
_MOST_PATTERNS = 50_000  # at once with more than these,
_SMALL_GAP, _EARLY = 1e-4, SECOND // 4  # and after so much work with a gap below this


def offer(run: Run[Bins], packing: Patterns, finder: str) -> None:
    """A run's iterations are the packings that were offered after the first."""
    if run.value != NOTHING:
        run.watch.iterations += 1
    run.offer(packing, run.problem.most - packing.bins, finder)


def start_with_first_fit(run: Run[Bins]) -> None:
    bins = run.problem
    offer(run, decreasing(run, bins.counts), "first fit")
    if not run.budget.has_time_for(costs.SIMPLE_BOUND.of(entries=bins.columns.size)):
        bins = bins._replace(columns=bins.columns[:, :1], capacity=bins.capacity[:1])  # the fullest constraint
    run.tighten(bins.most - simple_bound(bins))


def _is_close_enough(run: Run[Bins]) -> bool:
    if run.budget.time_limit is not None:
        return False
    is_near = run.bound - run.value < _SMALL_GAP * run.x.bins
    return len(run.x.repeats) > _MOST_PATTERNS or (is_near and run.budget.work >= _EARLY)


def decreasing(run: Run[Bins], counts: Integers) -> Patterns:
    """First fit decreasing. With several constraints, the best of the usual meanings of that."""
    bins, found = run.problem, []
    for order in _orders(bins):
        columns, left = (bins.columns, counts.copy()) if order is None else (bins.columns[order], counts[order])
        placed, repeats, work = first_fit(columns, left, bins.capacity[None], True, run.watch)
        run.budget.charge(work)
        if order is not None:
            placed[1] = order[placed[1]]
        found.append(Patterns(placed, repeats))
        if not run.budget.has_time_for(work):
            break
    return min(found, key=lambda packing: packing.bins)


def _orders(bins: Bins) -> Iterator[Array | None]:
    yield None
    if len(bins.capacity) > 1:
        shares = bins.columns / np.maximum(1, bins.capacity)
        keys = [shares.sum(axis=1), shares.max(axis=1), bins.columns.sum(axis=1, dtype=float), *shares.T[1:8]]
        yield from (np.argsort(-key, kind="stable") for key in keys[: None if bins.n <= _ORDERED_SIZES else 0])


def simple_bound(bins: Bins) -> int:
    """The best of each constraint's, by Martello and Toth (1990) and by the most items in a bin."""
    best = min(1, bins.most)
    for weights, capacity in zip(bins.columns.T, bins.capacity.tolist(), strict=True):
        order = slice(None) if (weights[1:] <= weights[:-1]).all() else np.argsort(-weights, kind="stable")
        if capacity:
            best = max(best, _one_row_bound(weights[order], bins.counts[order], capacity))
    return best


def _one_row_bound(weights: Integers, counts: Integers, capacity: int) -> int:
    """For each weight, counting only the items that are as heavy. Those that leave no room for it fill a bin alone."""
    kind = np.int64 if (counts * weights.astype(float)).sum() < 2**62 else object
    number, total = (np.append(0, np.cumsum(one)) for one in (counts.astype(kind), counts * weights.astype(kind)))
    large = np.count_nonzero(weights > capacity // 2)
    weighty = np.count_nonzero(weights)
    alone = np.searchsorted(-weights, weights[large:] - capacity)
    by_weight = number[alone] - (total[alone] - total[large + 1 :]) // capacity
    by_number = -(-number[1 : weighty + 1] // (capacity // weights[:weighty]))
    return int(max(by_weight.max(initial=0), by_number.max(initial=0)))


class OneBinFewer:
    """Empties the least filled bin, and lets the local search find room for its items. Of many bins it takes a part."""

    def __init__(self, run: Run[Bins]) -> None:
        self.run = run
        self.random = Random(run.settings.seed)
        self.patience = _FIRST_PATIENCE
        self.is_stuck = False
        self.search: Repacking | None = None
        self.begun_at = run.value

    @property
    def done(self) -> bool:
        return self.is_stuck or _is_close_enough(self.run)

    def advance(self, work: int) -> Iterator[Tasks]:
        run, search = self.run, self.search
        if search is not None and len(self.rest.repeats) and search.work > self.patience:
            search, self.patience = None, self.patience * 5 // 4
        if search is None or self.begun_at != run.value:
            self.search = self._start()
            return
        yield from search.advance(work)
        if search.done:
            offer(run, self.rest.beside(Patterns.of_places(search.places, self.sizes)), "repacking")

    def _start(self) -> Repacking | None:
        run = self.run
        bins = self.run.problem
        packing = self.run.x
        run.budget.charge(costs.PART_OF_THE_BINS.of(packing.placed.shape[1]))
        chosen = self._part(packing)
        self.is_stuck = chosen.sum() < 2
        if self.is_stuck:
            return None
        self.begun_at, self.rest = run.value, packing.repeated(packing.repeats - chosen)
        places, self.sizes = packing.repeated(chosen).places()
        last = places.max()
        emptiest = np.argmin(np.bincount(places, _shares(bins)[self.sizes]))
        places = np.where(places == emptiest, -1, np.where(places == last, emptiest, places))
        return Repacking(run, bins.columns[self.sizes], np.tile(bins.capacity, (last, 1)), places, self.random)

    def _part(self, packing: Patterns) -> Integers:
        """How many bins of each pattern: a few of the emptiest, and then some of any."""
        (patterns, sizes, copies), repeats = packing.placed, packing.repeats
        if packing.bins <= _MOST_BINS and self.run.problem.most <= MOST_COPIES:
            return repeats
        lengths = np.bincount(patterns, copies)
        fill = np.bincount(patterns, copies * _shares(self.run.problem)[sizes])
        order = np.random.RandomState(self.random.getrandbits(32)).permutation(len(repeats))
        emptiest = np.argsort(fill, kind="stable")[: self.random.randint(1, _MOST_BINS // 2)]
        order = np.concatenate([emptiest, order[~np.isin(order, emptiest)]])
        each = np.minimum(repeats, max(1, _MOST_BINS // len(repeats)))[order]
        is_taken = (np.cumsum(each) <= _MOST_BINS) & (np.cumsum(each * lengths[order]) <= MOST_COPIES)
        chosen = np.zeros_like(repeats)
        chosen[order] = each * is_taken
        return chosen


def _shares(bins: Bins) -> Array:
    shares: Array = (bins.columns / (1.0 + bins.capacity)).sum(axis=1)
    return shares


class GilmoreGomory:
    """The bound, and a packing: each pattern as often as the master problem has it whole, and then first fit."""

    def __init__(self, run: Run[Bins]) -> None:
        self.run, bins = run, run.problem
        shares = bins.columns / np.maximum(1, bins.capacity)
        duals = 1 - shares[:, np.argmax((shares * bins.counts[:, None]).sum(axis=0))]
        self.lp = ColumnGeneration(
            np.ones(bins.n), bins.columns, bins.counts, bins.capacity[None], None, duals, run.watch
        )
        self.lp.add_bins(run.x.placed)
        self.work = self.rounded_at = 0

    @property
    def done(self) -> bool:
        return self.lp.done or _is_close_enough(self.run)

    def advance(self, work: int) -> Iterator[Tasks]:
        run, lp = self.run, self.lp
        yield Tasks([partial(lp.run, run.x.bins, work)], work)
        run.budget.charge(1 + lp.work - self.work)
        self.work = lp.work
        run.tighten(run.problem.most - math.ceil(lp.bound))
        is_due = run.problem.most > MOST_COPIES and (self.work >= self.rounded_at + _ROUNDING_WORK or not run.going)
        if (lp.done or is_due) and not run.proven:
            self.rounded_at = self.work
            self.round_down()

    def round_down(self) -> None:
        left = self.run.problem.counts.copy()
        parts = [np.zeros((3, 0), np.int64)]
        repeats = list[int]()
        for level, _, sizes, copies in self.lp.solution():
            if len(sizes) and (count := min(int(level + 1e-4), (left[sizes] // copies).min())):
                left[sizes] -= count * copies
                parts.append(np.array([np.full(len(sizes), len(repeats)), sizes, copies]))
                repeats.append(count)
        whole = Patterns(np.hstack(parts), np.array(repeats, np.int64))
        offer(self.run, whole.beside(decreasing(self.run, left)), "column generation")
