"""The engines that pack from nothing: first fit decreasing, and best fill."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from .._model.bins import ANY_FAMILY, REQUIRED, BinProblem
from .._model.patterns import Patterns
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.types import LARGEST, Array, Integers
from .best_fill import BestFill
from .bounds import bound_simply
from .first_fit import first_fit
from .measure import BinSizes
from .progress import Packings

_MOST_REORDERED = 3000  # items, up to which first fit is tried in several orders
_MOST_FIRST_TYPES = 8  # and with each of so many types first

# Tuned on generated problems with two or three rows, or with a most number in each bin.
_LOT = 4096  # items, whose weights then stay in the processor's cache
_RESERVE = 0.3  # of a lot's size that it passes on, since the last bins of a lot have the least choice
_CONVEXITY = 0.03  # of the prices, so that of two fillings of one size, that with the larger items is taken
_LOT_SHARE = 0.5  # of the room that is left, at most, for a lot of items that may be left out
_LAST_SHARE = 0.03  # of all room: the last of it goes to the items of most value
_LOT_BINS = 300  # that a lot fills at least
_GOLDEN = 0.6180339887498949  # its multiples spread most evenly between whole numbers
_WORK_PER_TRY = 10  # and item, roughly
_FIRST_TRIES = 2
_GROWTH = 4  # of the tries, from one packing to the next
_MOST_TRIES = 1024


def first_fit_decreasing(packings: Packings, counts: Integers, supply: Integers) -> Iterator[Patterns]:
    """Of so many copies in so many bins. With several rows or types, in each of the usual meanings of that."""
    run = packings.run
    bins = run.problem.bins._replace(supply=supply)
    work = 0
    for order in _item_orders(packings):
        ordered = bins if order is None else bins.only(order)
        for types in _type_orders(packings):
            if work and not run.budget.has_time_for(work):
                return
            packing, work = first_fit(ordered, counts if order is None else counts[order], types, run.watch)
            run.budget.charge(work)
            yield packing if order is None else packing.renumbered(order)


def _item_orders(packings: Packings) -> Iterator[Array | None]:
    problem = packings.run.problem
    bins = problem.bins
    if problem.values is not None:
        largest_first = np.argsort(-packings.measure.items * (problem.values == REQUIRED), kind="stable")
        required = largest_first[problem.values[largest_first] == REQUIRED]
        yield np.append(required, packings.measure.best_first(problem)[len(required) :])
        return
    yield None
    if problem.m > 1 and problem.n <= _MOST_REORDERED:
        shares = bins.columns / np.maximum(1, bins.capacities.max(axis=0))
        for key in (shares.sum(axis=1), shares.max(axis=1), bins.columns.sum(axis=1, dtype=float), *shares.T[1:8]):
            yield _by_family(problem, np.argsort(-key, kind="stable"))


def _by_family(problem: BinProblem, items: Array) -> Array:
    """Otherwise they keep their order."""
    if problem.bins.families is None:
        return items
    return items[np.argsort(_family_keys(problem, items), kind="stable")]


def _family_keys(problem: BinProblem, items: Array) -> Integers:
    assert problem.bins.families is not None
    families = problem.bins.families[items]
    return np.where(families == ANY_FAMILY, LARGEST, families)


def _type_orders(packings: Packings) -> Iterator[Array]:
    problem = packings.run.problem
    if not problem.bins.costs.any() or len(problem.bins.costs) == 1:
        yield packings.cheapest_types
        return
    largest_first = np.argsort(-packings.measure.types, kind="stable")
    yield largest_first
    yield packings.cheapest_types
    for kind in packings.cheapest_types[1 : _MOST_FIRST_TYPES if problem.n <= _MOST_REORDERED else 0]:
        yield np.append(kind, largest_first)


def start_with_first_fit(packings: Packings) -> None:
    problem = packings.run.problem
    if packings.run.value == NOTHING and not problem.bins.least:  # first fit knows nothing of a least load
        found = list(first_fit_decreasing(packings, problem.counts, problem.bins.supply))
        packings.offer(min(found, key=packings.shortfall) if len(found) > 1 else found[0], "first fit")
    bound_simply(packings)


def _in_cross_sections(problem: BinProblem) -> tuple[Array, Integers]:
    """Items and their copies, in an order of which every stretch is like the whole of its family.

    An item with far more copies than the others comes several times.
    """
    turns = np.clip(problem.counts // (1 + 4 * problem.copies // problem.n), 1, 1 + problem.n // _LOT)
    items = np.repeat(np.arange(problem.n), turns)
    turn = np.arange(len(items)) - (np.cumsum(turns) - turns)[items]
    each, rest = np.divmod(problem.counts, turns)
    order = np.argsort((turn + items * _GOLDEN % 1) / turns[items])
    if problem.bins.families is not None:
        order = order[np.argsort(_family_keys(problem, items[order]), kind="stable")]
    return items[order], (each[items] + (turn < rest[items]))[order]


class BestFilling:
    """One packing after another, each with more tries for a bin.

    Many items are packed a lot at a time, which keeps the searches short. Each lot is a cross-section of the items,
    and passes its last few on to the next. Where items may be left out, the lots go from the best to the worst.
    """

    def __init__(self, packings: Packings) -> None:
        self.packings = packings
        self.run: Run[BinProblem] = packings.run
        self.measure: BinSizes = packings.measure
        self.random = Random(self.run.settings.seed)
        problem = self.run.problem
        if problem.values is None:
            self.stream, self.copies = _in_cross_sections(problem)
        else:
            self.stream = self.measure.best_first(problem)
            self.copies = problem.counts[self.stream]
        self.size_before = np.append(0, np.cumsum(self.measure.items[self.stream] * self.copies))
        self.run.budget.charge(costs.LOTS.of(problem.n))
        self.tries = _FIRST_TRIES
        self.has_ended = False
        self.packings_made = 0
        self.is_promising = True  # whether the last of them was the best
        self._begin()

    @property
    def done(self) -> bool:
        return self.has_ended or self.packings.is_close_enough

    def _begin(self) -> None:
        problem = self.run.problem
        self.left = np.zeros_like(problem.counts)
        self.supply = problem.bins.supply.copy()
        self.filled: list[Patterns] = []
        self.lot = self.stream[:0]
        self.taken = 0  # of the stream
        self.work = 0

    def advance(self, work: int) -> Iterator[Tasks]:
        """One lot, however little `work` is."""
        run = self.run
        problem = run.problem
        measure = self.measure
        end, reserve = self._next_lot()
        np.add.at(self.left, self.stream[self.taken : end], self.copies[self.taken : end])
        lot = np.union1d(self.lot, self.stream[self.taken : end])
        lot = _by_family(problem, lot[np.argsort(-measure.items[lot], kind="stable")])
        counts = self.left[lot]
        sizes = measure.items[lot]
        guides = self.packings.cheapest_types, measure.scales, sizes, self._prices(lot, sizes, reserve)
        kernel = BestFill(problem.bins.only(lot), counts, self.supply, *guides, self.random.getrandbits(64), run.watch)
        yield Tasks([partial(kernel.run, self.tries, reserve)], len(lot) * self.tries * _WORK_PER_TRY)
        self.work += kernel.work + costs.LOT.of(len(lot))
        run.budget.charge(kernel.work + costs.LOT.of(len(lot)))
        self.filled.append(kernel.patterns.renumbered(lot))
        self.left[lot] = counts
        self.lot = lot[counts > 0]
        self.taken = end
        if not (reserve and self.supply.any()):
            self._finish()

    def _finish(self) -> None:
        packing = Patterns.joined(self.filled)
        self.packings.offer(packing, "best fill")
        has_failed_twice = not self.is_promising and packing is not self.packings.best
        self.is_promising = packing is self.packings.best
        self.packings_made += 1
        self.tries *= _GROWTH
        self.has_ended = has_failed_twice or self.tries > _MOST_TRIES or _GROWTH * self.work > self.run.budget.share(1)
        self._begin()

    def _next_lot(self) -> tuple[int, float]:
        """Where in the stream it ends, and how much of its size it passes on. That is 0 only for the last."""
        problem = self.run.problem
        before = self.size_before
        taken = self.taken
        largest = self.measure.types.max()
        end = max(taken + _LOT, int(np.searchsorted(before, before[taken] + _LOT_BINS * largest)))
        held = (self.measure.items[self.lot] * self.left[self.lot]).sum()
        if problem.values is None:
            end += _LOT // 4 * (end + _LOT // 4 >= len(self.stream))  # rather than a short last lot
        else:
            room = (self.measure.types * self.supply).sum()
            if room < _LAST_SHARE * (self.measure.types * problem.bins.supply).sum() + 2 * largest:
                return min(end, len(self.stream)), 0
            end = min(end, max(taken + 1, int(np.searchsorted(before, before[taken] + _LOT_SHARE * room - held))))
        if end >= len(self.stream):
            return len(self.stream), 0
        return end, 1e-30 + _RESERVE * (held + before[end] - before[taken])

    def _prices(self, lot: Array, sizes: Array, reserve: float) -> Array:
        """Values decide only in the last lot, since all the items of earlier ones are worth their room."""
        values = self.run.problem.values
        if values is not None and not reserve:
            values = values[lot]
            is_required = values == REQUIRED
            return np.where(is_required, 2.0 * values[~is_required].max(initial=1) * (1 + sizes), values)
        prices: Array = sizes * (1 + _CONVEXITY * sizes) + 1e-12
        return prices
