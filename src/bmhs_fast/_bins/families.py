"""Packing each family of items by itself, as a subproblem for all the engines."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.bins import ANY_FAMILY, BinProblem
from .._model.patterns import Patterns
from .._run import costs
from .._run.state import NOTHING, Part
from .bounds import family_starts, fewest_for_each_family
from .progress import Packings

_FIRST_WORK, _WORK_PER_ITEM = 100_000, 500  # for a family in the first round
_GROWTH = 3  # from one round to the next


class EachFamily:
    """A family keeps its bins in the best packing, and may use the stock that no other does.

    If no two families compete for stock, their bounds add up to one for the whole.
    """

    def __init__(self, packings: Packings) -> None:
        self.packings = packings
        self.run = packings.run
        problem = self.run.problem
        assert problem.bins.families is not None
        self.starts = np.append(family_starts(problem), problem.n)
        self.family_of = np.repeat(np.arange(len(self.starts) - 1), np.diff(self.starts))
        self.are_apart = problem.bins.families[-1] != ANY_FAMILY and not self._compete()
        self.bounds = fewest_for_each_family(problem) * problem.bins.costs.min() * self.are_apart  # on their costs
        self.is_settled = np.zeros(len(self.bounds), bool)
        self.origin: Patterns | None = None
        self.scale = 1.0
        self.next = 0

    def _compete(self) -> bool:
        problem = self.run.problem
        scarce = np.flatnonzero((problem.bins.supply > 0) & (problem.bins.supply < problem.copies)).tolist()
        users = (self.family_of[problem.bins.taken_by([kind])] for kind in scarce)
        return any(len(families) and families[0] != families[-1] for families in users)

    @property
    def done(self) -> bool:
        if self.run.value == NOTHING or self.packings.is_close_enough:
            return True
        return self.origin is self.run.x and bool(self.is_settled.all())

    def _take_apart(self) -> None:
        """A bin belongs to the family of its first item."""
        problem = self.run.problem
        self.origin = packing = self.run.x
        self.run.budget.charge(costs.FAMILIES.of(packing.placed.shape[1]))
        families = self.family_of[packing.placed[1, packing.starts[:-1]]]
        order = np.argsort(families, kind="stable")
        self.sorted = packing.in_order(order)
        self.entry_starts = self.sorted.starts
        self.firsts = np.searchsorted(families[order], np.arange(len(self.bounds) + 1))
        self.costs = np.zeros_like(self.bounds)
        np.add.at(self.costs, families, problem.bins.costs[packing.kinds] * packing.repeats)
        self.is_settled = self.costs <= self.bounds
        self.supply = problem.bins.supply - packing.used(len(problem.bins.supply))
        self.better: dict[int, Patterns] = {}
        self.offered_at = self.run.budget.work

    def advance(self, work: int) -> Iterator[Part[Any]]:
        """One family, however little `work` is."""
        run = self.run
        if self.origin is not run.x:
            self._take_apart()
        waiting = np.flatnonzero(~self.is_settled[self.next :])
        if len(waiting):
            family = self.next + int(waiting[0])
            self.next = family + 1
            yield from self._search(family)
        else:
            self.next = 0
            self.scale *= _GROWTH
            run.budget.charge(costs.TURN.fixed)
        is_due = run.budget.work - self.offered_at > 5 * costs.FAMILIES.of(self.sorted.placed.shape[1])
        if self.better and (is_due or len(waiting) <= 1 or not run.going):
            self._offer()
        if self.are_apart:
            self.packings.needs(int(self.bounds.sum()))

    def _search(self, family: int) -> Iterator[Part[Any]]:
        run = self.run
        own = self.better.get(family) or self.sorted.between(*self.firsts[family : family + 2], self.entry_starts)
        items, local = np.unique(own.placed[1], return_inverse=True)
        supply = self.supply + own.used(len(self.supply))
        bins, kinds = run.problem.bins.only(items)._replace(supply=supply).usable_types()
        start = Patterns(
            np.array([own.placed[0], local, own.placed[2]]), own.repeats, np.searchsorted(kinds, own.kinds)
        )
        cost = int(self.costs[family])
        problem = BinProblem(bins, start.totals(len(items)), cost)
        part: Part[Any] = Part(run, problem, run.value, lambda _: None, is_relaxation=False)
        part.offer(start, 0)
        part.allowance = self.scale * (_FIRST_WORK + _WORK_PER_ITEM * len(items))
        run.budget.charge(costs.AIM.on(problem))
        origin = self.origin
        yield part
        if run.x is not origin:  # another engine has raised the goal, so the part's bound is not the family's
            return
        self.is_settled[family] = part.proven
        if self.are_apart:
            self.bounds[family] = max(self.bounds[family], cost - part.bound)
        if part.value > 0:
            self.better[family] = part.x.renumbered(items)._replace(kinds=kinds[part.x.kinds])
            self.costs[family] = cost - part.value
            self.supply = supply - self.better[family].used(len(supply))

    def _offer(self) -> None:
        is_replaced = np.isin(np.arange(len(self.bounds)), list(self.better))
        others = self.sorted.repeated(self.sorted.repeats * np.repeat(~is_replaced, np.diff(self.firsts)))
        is_settled = self.is_settled
        self.packings.offer(Patterns.joined([others, *self.better.values()]), "repacking")
        self._take_apart()
        if self.are_apart:
            self.is_settled |= is_settled
