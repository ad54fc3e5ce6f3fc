"""The engines that are balancing's own: longest first, simple bounds, and levelling."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from functools import partial

import numpy as np

from .._model.balancing import Balancing
from .._model.patterns import Patterns
from .._run import costs
from .._run.engine import Tasks
from .._run.state import NOTHING, Run
from .._support.types import Array, Integers
from .levelling import Levelling
from .longest_first import longest_first

_MOST_MOVING = 8  # copies of one item in one bin; more would seldom be wanted
_MOST_TRIED = 20_000  # numbers of the heaviest items, for a bound
_OFFER_AFTER = 6  # times the work of offering a packing


def _each_bin(problem: Balancing) -> tuple[Integers, Array]:
    """Its type and its pace. The fastest come first, and there are no more than the copies could fill."""
    paces = np.array([float(pace / max(problem.paces)) for pace in problem.paces])
    order = np.argsort(paces, kind="stable")
    kinds = np.repeat(order, np.minimum(problem.bins.supply, problem.counts.sum())[order])
    return kinds.astype(np.int64), paces[kinds]


def longest_first_packing(run: Run[Balancing]) -> Patterns:
    """It may lack items that the rules have left no place for."""
    problem = run.problem
    kinds, paces = _each_bin(problem)
    (bins, items, copies), work = longest_first(problem.bins, problem.counts, kinds, paces, problem.spare, run.watch)
    run.budget.charge(work + costs.PACKING.of(10 * len(items)))
    return Patterns.of_places(bins, items, copies, kinds)


def start_with_longest_first(run: Run[Balancing]) -> None:
    packing = longest_first_packing(run)
    run.offer(packing, run.problem.value_of(packing), "longest first")
    run.budget.charge(costs.SIMPLE_BOUND.of(entries=3 * run.problem.n))
    run.tighten(run.problem.most - least_time(run.problem))


def least_time(problem: Balancing) -> int:
    """Some bins must hold so much between them, and are no faster than as many of the fastest."""
    if not problem.n:
        return 0
    by_speed = sorted(zip(problem.paces, problem.bins.supply.tolist(), strict=True))
    rough_speeds = np.repeat([float(by_speed[0][0] / pace) for pace, _ in by_speed], [count for _, count in by_speed])
    rough_totals = np.append(0, np.cumsum(rough_speeds))
    time = Fraction(0)
    for loads, bins in _forced_loads(problem):
        best = int(np.argmax(loads / rough_totals[bins]))
        time = max(time, int(loads[best]) / _speed_of_the_fastest(by_speed, int(bins[best])))
    return min(math.ceil(math.ceil(time / pace) * pace) for pace in problem.paces)  # loads are whole


def _speed_of_the_fastest(by_speed: list[tuple[Fraction, int]], bins: int) -> Fraction:
    """Rounded up, since an exact sum of many fractions would take too long."""
    scale = 2**128
    total = 0
    for pace, count in by_speed:
        total += math.ceil(min(bins, count) * scale / pace)
        bins -= min(bins, count)
    return Fraction(total, scale)


def _forced_loads(problem: Balancing) -> Iterator[tuple[Integers, Integers]]:
    """Arrays of loads, and of how many bins have at least that much together."""
    weights = problem.bins.columns[:, 0]
    count = int(problem.bins.supply.sum())
    numbers = np.append(0, np.cumsum(problem.counts))
    totals = np.append(0, np.cumsum(weights * problem.counts))
    copies = int(numbers[-1])

    def heaviest(so_many: Integers) -> Integers:
        if copies == problem.n:
            return totals[so_many]
        at = np.searchsorted(numbers, so_many, "right") - 1
        sums: Integers = totals[at] + (so_many - numbers[at]) * weights[np.minimum(at, problem.n - 1)]
        return sums

    # The heaviest items are in as many bins at most. Those are filled up to their least number of items.
    bins = np.arange(1, min(count, copies) + 1)
    further = np.zeros_like(bins)
    for row in range(1, problem.m):
        if (problem.bins.columns[:, row] == 1).all():
            least = problem.bins.least * bins if row == problem.m - 1 else 0
            most = min(copies, int(problem.bins.capacities[0, row]))
            further = np.maximum(further, np.maximum(least, copies - most * (count - bins)) - bins)
    yield heaviest(bins) + totals[-1] - heaviest(copies - np.minimum(further, copies - bins)), bins
    yield totals[-1:], np.array([count])
    # Of the heaviest k * count + q items, some q bins hold q * (k + 1). See Dell'Amico and Martello (1995) for q = 1.
    ends = numbers[:: -1 - problem.n // _MOST_TRIED][: problem.n]
    among = np.concatenate([ends, (ends - 1) // count * count + 1]).clip(1)
    rounds, bins = np.divmod(among - 1, count)
    yield heaviest(among) - heaviest(among - (bins + 1) * (rounds + 1)), bins + 1


class LevellingSearch:
    """It starts from the best packing, and again whenever another engine has found a better one."""

    kernel: Levelling

    def __init__(self, run: Run[Balancing]) -> None:
        self.run = run
        self.known = NOTHING
        self.charged = 0

    @property
    def done(self) -> bool:
        return self.run.value == NOTHING or (self.known == self.run.value and self.kernel.is_stuck)

    def _begin(self) -> None:
        run = self.run
        problem = run.problem
        packing = run.x.singly()
        self.kinds, paces = _each_bin(problem)
        bins = packing.bins_among(self.kinds)[packing.placed[0]]
        _, items, copies = packing.placed
        moving = np.minimum(copies, _MOST_MOVING)
        self.resting = np.array([bins, items, copies - moving]).compress(copies > moving, axis=1)
        bins = np.repeat(bins, moving)
        items = np.repeat(items, moving)
        seed = run.settings.seed ^ run.budget.work
        self.kernel = Levelling(
            problem.bins, problem.counts, self.resting, bins, items, self.kinds, paces, problem.spare, seed, run.watch
        )
        self.known = run.value
        self.charged = 0
        self.offer_work = costs.PACKING.of(12 * len(items))

    def advance(self, work: int) -> Iterator[Tasks]:
        """At least so long that offering its packing is a small part."""
        run = self.run
        if self.known < run.value:
            self._begin()
        kernel = self.kernel
        longest = kernel.longest
        least = float((run.problem.most - run.bound) / max(run.problem.paces))
        work = max(work, _OFFER_AFTER * self.offer_work)
        yield Tasks([partial(kernel.run, least, work)], work)
        run.budget.charge(1 + kernel.work - self.charged)
        self.charged = kernel.work
        if kernel.longest < longest:
            bins, items = kernel.contents
            bins, items, copies = np.hstack([self.resting, [bins, items, np.ones_like(bins)]])
            packing = Patterns.of_places(bins, items, copies, self.kinds)
            run.budget.charge(self.offer_work)
            self.known = run.problem.value_of(packing)
            run.watch.iterations += 1
            run.offer(packing, self.known, "levelling")
