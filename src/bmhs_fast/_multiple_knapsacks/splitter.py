"""Spreading a selection over the knapsacks by filling them one after another, as Pisinger (1999) does."""

from __future__ import annotations

from random import Random

import numpy as np

from .._bins.first_fit import first_fit
from .._model.bins import Bins
from .._model.model import Model
from .._model.placement import placement, totals
from .._one_constraint.bounded import pieces
from .._one_constraint.expanding_core import ExpandingCore
from .._one_constraint.programme import Programme
from .._run import costs
from .._run.state import NOTHING, Run
from .._support.types import LARGEST, Array, Integers
from .filler import Filler
from .forms import least_copies

_SUBSET_SUM_WORK = 20_000  # for one knapsack: an exact fill is nearly always found far sooner, if there is one
_MEMORY = 1 << 26
_HEAVY_SHARES = 0.3, 0.7  # of a knapsack, between which the share that goes to the heaviest items is drawn
_ATTEMPT_SHARE = 1 / 20  # of what is left, at most, for one attempt by subset sums
_WASTED = 4  # one knapsack may waste one part in so many of what all have to spare


class Splitter:
    """Each attempt offers what it could place of the surrogate's best selection, if that keeps the rules."""

    def __init__(self, run: Run[Model], capacities: Integers, surrogate: Run[Model]) -> None:
        assert run.problem.knapsacks is not None
        self.run = run
        self.capacities = capacities
        self.surrogate = surrogate
        self.weights = run.problem.knapsacks.weights
        self.counts, self.split_value = surrogate.x, surrogate.value
        # With several constraints, the one that the selection fills most decides.
        self.tightest = int(np.argmax(self.weights @ self.counts / (capacities.sum(axis=0, dtype=float) + 1)))
        self.rows = np.roll(np.arange(len(self.weights)), -self.tightest)
        self.columns = np.ascontiguousarray(self.weights[self.rows].T)
        self.rooms = np.ascontiguousarray(capacities[:, self.rows])
        self.smallest_first = np.argsort(self.rooms[:, 0], kind="stable").tolist()
        self.heaviest_first = np.argsort(-self.columns[:, 0], kind="stable")
        self.random, self.attempts = Random(run.settings.seed), 0

    @property
    def done(self) -> bool:
        """An attempt by subset sums takes a pass over all items for each knapsack, which may be too long to begin."""
        if self.surrogate.value <= self.run.value:
            return True
        attempt_work = len(self.capacities) * 3 * costs.FILLING.on(self.run.problem)
        return self.attempts > 0 and attempt_work > self.run.budget.share(_ATTEMPT_SHARE)

    def advance(self, work: int) -> None:
        """One attempt: first a quick one, and then by subset sums, from the smallest knapsack up or in any order."""
        if self.split_value < self.surrogate.value:
            self.counts = self.surrogate.x
            self.split_value = self.surrogate.value
            self.attempts = 0
        run = self.run
        left = self.counts.copy()
        order = self.smallest_first.copy()
        if self.attempts == 0:
            placed = self._fill_quickly(left, self.capacities, order)
        else:
            if self.attempts % 2 == 0:
                self.random.shuffle(order)
            placed = self._fill_exactly(left, order)
        self.attempts += 1
        self.offer(placed)
        if run.value == NOTHING and self.attempts == 1:  # first fit places other items, and perhaps all that must be
            for wanted in (self.counts, least_copies(run.problem)[0]):
                self.offer(self._first_fit(wanted[self.heaviest_first], self.heaviest_first))

    def offer_first_fit(self) -> None:
        """First the copies that must be taken, and then the others in order of value per weight.

        If that breaks a rule, only the surrogate's selection is used.
        """
        model = self.run.problem
        required = least_copies(model)[0]
        sizes = (self.weights / (1 + self.capacities.sum(axis=0, dtype=float))[:, None]).sum(axis=0)
        best_first = np.argsort(-model.values / (sizes + 1e-30), kind="stable")
        order = np.concatenate([self.heaviest_first[required[self.heaviest_first] > 0], best_first])
        for wanted in (model.upper * (model.values > 0), self.counts):
            others = np.maximum(0, wanted - required)[best_first]
            placed = self._first_fit(np.concatenate([required[order[: -model.n or None]], others]), order)
            if model.fits(placed):
                self.run.offer(placed, model.value_of(placed), "first fit")
                return

    def _first_fit(self, counts: Integers, order: Array) -> Integers:
        """Of so many copies of these items, in turn."""
        bins = Bins.knapsacks(self.columns[order].T, self.rooms)
        packing, work = first_fit(bins, counts, np.arange(len(self.rooms), dtype=np.intp), self.run.watch)
        self.run.budget.charge(work)
        patterns, places, copies = packing.placed
        return placement(packing.kinds[patterns], order[places], copies)

    def offer(self, placed: Integers) -> None:
        """With the room that is left used for any item of value, or without if that breaks a rule."""
        run = self.run
        model = self.run.problem
        choices = [placed]
        assert model.knapsacks is not None
        if (totals(placed, model.n) != self.counts).any():
            others = np.where(model.values > 0, model.upper - totals(placed, model.n), 0)
            added = self._fill_quickly(others, self.capacities - model.knapsacks.loads(placed), self.smallest_first)
            choices.insert(0, placement(*np.hstack([placed, added])))
        for choice in choices:
            if model.value_of(choice) > run.value and model.fits(choice):
                run.offer(choice, model.value_of(choice))

    def _fill_quickly(self, left: Integers, rooms: Integers, order: list[int]) -> Integers:
        """A placement of as much as fits, which is taken from `left`."""
        knapsacks, items, copies = self._entries(left, rooms[order])
        return placement(np.array(order)[knapsacks], items, copies)

    def _entries(self, left: Integers, rooms: Integers) -> tuple[Array, Array, Array]:
        items = self.heaviest_first[left[self.heaviest_first] > 0]
        counts = left[items]
        filler = Filler(self.columns[items], counts, self.run.watch)
        knapsacks, places, copies = filler.fill(np.ascontiguousarray(rooms[:, self.rows]))
        left[items] = counts
        self.run.budget.charge(filler.work + costs.FILLING.of(len(left)))
        return knapsacks, items[places], copies

    def _fill_one(self, left: Integers, room: Integers) -> Integers:
        """The copies of each item that a quick fill puts into so much room."""
        rest = left.copy()
        self._entries(rest, room[None])
        return left - rest

    def _heaviest(self, left: Integers, room: Integers) -> Integers:
        """Those that fit in a row. Filling the room closely would use up the light items that later sums need."""
        items, taken = self.heaviest_first, np.zeros_like(left)
        fitting = items[(np.cumsum(self.weights[:, items] * left[items], axis=1) <= room[:, None]).all(axis=0)]
        taken[fitting] = left[fitting]
        return taken

    def _fill_exactly(self, left: Integers, order: list[int]) -> Integers:
        """Heavy items are the hardest to place later, so some go in first, unless that wastes too much."""
        loads, parts = self.weights[self.tightest], []
        spare = sum(self.capacities[:, self.tightest].tolist()) - int(loads @ left)
        for knapsack in order:
            room = self.capacities[knapsack]
            taken = self._heaviest(left, (room * self.random.uniform(*_HEAVY_SHARES)).astype(np.int64))
            taken += self._subset_sum(left - taken, room - self.weights @ taken)
            if room[self.tightest] - loads @ taken > max(0, spare) // _WASTED:
                taken = max(taken, self._subset_sum(left, room), key=lambda counts: loads @ counts)
            taken += self._fill_one(left - taken, room - self.weights @ taken)
            spare = spare - int(room[self.tightest] - loads @ taken)
            items = np.flatnonzero(taken)
            left -= taken
            parts.append(np.array([np.full(len(items), knapsack), items, taken[items]]))
            if not self.run.going:
                break
        return placement(*np.hstack(parts))

    def _subset_sum(self, left: Integers, room: Integers) -> Integers:
        loads, capacity = self.weights[self.tightest], int(room[self.tightest])
        items = np.flatnonzero((left > 0) & (loads > 0) & (self.weights <= room[:, None]).all(axis=0))
        owners, sizes = pieces(np.minimum(left[items], capacity // loads[items]))
        owners, taken = items[owners], np.zeros_like(left)
        weights = loads[owners] * sizes
        chosen = np.ones(len(weights), bool)
        if int(weights.sum()) > capacity:
            core = ExpandingCore(weights, weights, capacity, 1, _MEMORY, self.run.watch)
            Programme(core, 1).run(_SUBSET_SUM_WORK, LARGEST)
            chosen = core.selection
            self.run.budget.charge(core.work)
        np.add.at(taken, owners[chosen], sizes[chosen])
        self.run.budget.charge(costs.FILLING.of(len(left)))
        return taken if (self.weights @ taken <= room).all() else self._fill_one(taken, room)
