"""Trying the best selections of all knapsacks as one, in turn, until one can be placed."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from .._model.model import Model
from .._model.placement import placement
from .._run import costs
from .._run.engine import Bands, Tasks, next_band
from .._run.state import Run
from .._support.types import Array, Integers
from .packer import MOST_ITEMS, Packer

_FIRST_TRY = 30_000  # work for one selection; those left in doubt get more, again and again
_GROWTH = 4


class NextBestSearch:
    """`bands` lists the selections that the knapsacks could hold if they were one."""

    def __init__(self, run: Run[Model], capacities: Integers, surrogate: Run[Model], bands: Bands) -> None:
        self.surrogate = surrogate
        assert run.problem.knapsacks is not None
        weights = run.problem.knapsacks.weights
        rows = np.argsort(capacities.sum(axis=0, dtype=float) / (1 + weights.sum(axis=1, dtype=float)), kind="stable")
        self.run = run
        self.bands = bands
        self.columns = np.ascontiguousarray(weights[rows].T)
        self.order = np.argsort(-self.columns[:, 0], kind="stable")
        self.packer = Packer(np.ascontiguousarray(capacities[:, rows]), run.watch)
        self.waiting: list[tuple[int, Array]] = []  # worst first
        self.in_doubt: list[tuple[int, Array]] = []
        self.unlisted = math.inf  # no selection that is still to come is worth more
        self.allowed, self.has_failed = _FIRST_TRY, False

    @property
    def done(self) -> bool:
        return self.has_failed or not self.surrogate.proven or self.surrogate.x.sum(dtype=float) > MOST_ITEMS

    def advance(self, work: int) -> Iterator[Tasks]:
        """One selection, however little `work` is."""
        run = self.run
        if not self.waiting:
            yield from self._fetch()
        elif run.goal <= self.waiting[-1][0] <= run.bound:
            yield from self._try(*self.waiting[-1])
        del self.waiting[-1:]
        run.budget.charge(costs.TURN.fixed + len(self.in_doubt), 1)
        run.tighten(max([self.unlisted, *(value for value, _ in self.waiting[-1:] + self.in_doubt)]))

    def _fetch(self) -> Iterator[Tasks]:
        if self.unlisted >= self.run.goal and (band := (yield from next_band(self.bands))) is not None:
            self.waiting, self.unlisted = band.selections, min(self.unlisted, band.unlisted)
        elif self.unlisted < self.run.goal:
            self.waiting = self.in_doubt
            self.in_doubt = []
            self.allowed = _GROWTH * self.allowed
        else:
            self.has_failed = True
        self.waiting = [*sorted(self.waiting, key=lambda entry: entry[0]), (-1, self.order)]  # `advance` drops the last

    def _try(self, value: int, counts: Array) -> Iterator[Tasks]:
        if counts.sum(dtype=float) > MOST_ITEMS:
            self.in_doubt.append((value, counts))
            self.has_failed = True
            return
        items = np.repeat(self.order, counts[self.order])
        before = self.packer.work
        allowed = int(min(self.allowed, self.run.budget.work_left + 1))
        answers = []
        yield Tasks([lambda: answers.append(self.packer.place(self.columns[items], allowed))], allowed // _GROWTH)
        places = answers[0] if answers else None  # Ctrl-C may come first
        self.run.budget.charge(self.packer.work - before)
        if places is None:
            self.in_doubt.append((value, counts))
        elif places is not False:
            self.run.offer(placement(places, items, 1), value)
