"""The local search as an engine. A small packing is searched whole, and a large one a few bins at a time."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from random import Random

import numpy as np

from .._model.patterns import Patterns
from .._run import costs
from .._run.engine import Tasks
from .._support.types import Array, Integers
from .parts import MOST_BINS, MOST_COPIES, divided
from .progress import Packings
from .repacker import Repacker

_ATTEMPTS = 4  # on a whole packing. The time to success is about exponential, so several at a time are no slower
_ALONE = 500_000  # work of the first attempt, before the others join in
_FIRST_PATIENCE = 3000  # work for each bin of a part
_GROWTH = 1.25  # of that, after a round in which the parts have gained less than once each


class _BinSearch:
    """On some bins, and on some copies that are in none. They may cost `slack` more, and use this `supply` besides."""

    def __init__(
        self, engine: Repacking, bins: Patterns, outside: Array, supply: Integers, slack: int, spare: int
    ) -> None:
        run = engine.run
        places, items, copies = bins.placed
        self.items = np.append(np.repeat(items, copies), outside)
        places = np.append(np.repeat(places, copies), np.full(len(outside), -1))
        own = run.problem.bins.only(self.items)._replace(supply=supply)
        scales = engine.packings.measure.scales
        seed = engine.random.getrandbits(64)
        self.kernel = Repacker(own, places, bins.kinds, bins.cost(own.costs) + slack, spare, scales, seed, run.watch)
        self.bins = max(1, bins.bins)
        self.seen = 0  # of its improvements
        self.charged = self.kernel.work
        run.budget.charge(self.charged + costs.SEARCH.of(len(self.items)))

    @property
    def best(self) -> Patterns:
        places, kinds = self.kernel.best
        return Patterns.of_places(places, self.items, 1, kinds)


class Repacking:
    origin: Patterns  # the packing that the searches work on

    def __init__(self, packings: Packings) -> None:
        self.packings = packings
        self.run = packings.run
        self.random = Random(self.run.settings.seed)
        self.searches: list[_BinSearch] = []
        self.rest: Patterns | None = None  # the bins that no search has; None if each search has them all
        self.patience = float(_FIRST_PATIENCE)
        self.is_stuck = False
        self._take_up(packings.best)

    def _take_up(self, packing: Patterns) -> None:
        problem = self.run.problem
        self.origin = packing
        self.goal = self.run.goal
        self.left = problem.counts - packing.totals(problem.n)
        self.supply = problem.bins.supply - packing.used(len(problem.bins.supply))
        self.slack = self.packings.loss - packing.cost(problem.bins.costs)
        self.run.budget.charge(costs.PACKING.of(packing.placed.shape[1]))

    @property
    def _is_current(self) -> bool:
        return self.origin is self.packings.best and self.goal == self.run.goal

    @property
    def done(self) -> bool:
        return (self.is_stuck and self._is_current) or self.packings.is_close_enough

    def advance(self, work: int) -> Iterator[Tasks]:
        if not self._is_current:
            self._take_up(self.packings.best)
            self.searches = []
        if self.origin.bins <= MOST_BINS and self.run.problem.copies <= MOST_COPIES:
            yield from self._search_the_whole(work)
        else:
            yield from self._search_in_parts(work)

    def _spare(self, others: Patterns) -> int:
        """Of the load that bins may hold beyond the least, what these bins leave to the rest."""
        problem = self.run.problem
        bins = problem.bins
        if not bins.least:
            return 0
        excess = np.maximum(0, others.whole_sums(bins.columns[:, -1]) - bins.least) @ others.repeats
        return int(bins.columns[:, -1] @ problem.counts - bins.least * bins.supply.sum() - excess)

    def _run(self, searches: list[_BinSearch], work: int) -> Iterator[Tasks]:
        yield Tasks([partial(one.kernel.run, work // len(searches) + 1) for one in searches], work)
        for one in searches:
            self.run.budget.charge(one.kernel.work - one.charged)
            one.charged = one.kernel.work

    def _search_the_whole(self, work: int) -> Iterator[Tasks]:
        while len(self.searches) < (_ATTEMPTS if self.searches and self.searches[0].charged > _ALONE else 1):
            outside = np.repeat(np.arange(len(self.left)), self.left)
            spare = self._spare(Patterns.joined([]))
            self.searches.append(_BinSearch(self, self.origin.singly(), outside, self.supply, self.slack, spare))
        yield from self._run(self.searches, work)
        for one in self.searches:
            if one.kernel.improvements > one.seen:
                one.seen = one.kernel.improvements
                found = one.best
                self.packings.offer(found, "repacking")
                if found is self.packings.best:
                    if self.goal != self.run.goal:  # the others seek what has now been found
                        self.searches = [one]
                    self._take_up(found)
        self.is_stuck = all(one.kernel.done for one in self.searches)

    def _search_in_parts(self, work: int) -> Iterator[Tasks]:
        """What they have found is offered once all have had their work."""
        if not self.searches:
            self._divide()
        waiting = [one for one in self.searches if not one.kernel.done and one.charged < self.patience * one.bins]
        if waiting:
            each = int(self.patience * waiting[0].bins / 2)
            some = waiting[: max(_ATTEMPTS, work // each)]
            yield from self._run(some, min(work, each * len(some)))
        if waiting and self.run.going:
            return
        assert self.rest is not None
        gains = sum(one.kernel.improvements for one in self.searches)
        if gains:
            self.packings.offer(Patterns.joined([self.rest, *(one.best for one in self.searches)]), "repacking")
        if gains < len(self.searches):
            self.patience = min(1e9, _GROWTH * self.patience)
        self.searches = []

    def _divide(self) -> None:
        """Each part gets its share of the copies outside, and of the stock."""
        run = self.run
        draws = np.random.RandomState(self.random.getrandbits(32))
        self.rest, parts = divided(run.problem, self.origin, self.packings.measure, draws)
        run.budget.charge(costs.PART_OF_THE_BINS.of(self.origin.placed.shape[1]))
        count = len(parts)
        most = max(1, parts[0].bins)
        outside = draws.permutation(np.repeat(np.arange(run.problem.n), np.minimum(self.left, most)))[: count * most]
        self.is_stuck = parts[0].bins + len(outside) < 2
        slack = self.slack // count if len(outside) else -1
        spare = self._spare(self.rest)
        for at, part in enumerate(parts):
            supply = self.supply // count + (at < self.supply % count)
            self.searches.append(_BinSearch(self, part, outside[at::count], supply, slack, spare))
