"""A bound for several knapsacks from column generation, and a selection by diving from its master problem."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from random import Random

import numpy as np

from .._model.model import Model
from .._model.placement import placement
from .._model.sizes import Sizes
from .._run import costs
from .._run.budget import SECOND
from .._run.engine import Tasks
from .._run.state import Run
from .._support.types import Array, Integers
from .column_generation import ColumnGeneration
from .forms import least_copies

_SLICE = 50_000  # work
_MOST_ROWS = 450  # sizes and types of knapsack, beyond which the programme is not solved in a useful time
_MOST_BONUS = 2**40  # in all: beyond it, the bound would lose more to rounding than it gains
_FIRST_DIVE, _FIRST_SHARE = SECOND // 4, 0.4  # its work, unless that is more than this share of what is left
_GROWTH = 2  # of a dive's work, if the one before had to cut a master problem short
_NOISE = 0.3  # on the patterns' levels in later dives, so that each takes another way
_SHARE = 0.5  # of the dive's work that is left, for one master problem
_LEVEL, _HASTY_LEVEL = 0.7, 0.3  # from which a pattern is taken; lower after a solve cut short, to need fewer more

_Pattern = tuple[float, int, Array, Integers]  # as in `ColumnGeneration.solution`


class Diving:
    """One dive after another, in which `complete` gets each placement on the way.

    The rules are left out, but for copies that must be taken. Those are sizes of their own, with a bonus that outweighs
    all else.
    """

    def __init__(self, run: Run[Model], capacities: Integers, complete: Callable[[Integers], None]) -> None:
        model = run.problem
        assert model.knapsacks is not None
        least = least_copies(model)[0]
        bonus = model.most + 1
        if bonus * least.sum(dtype=float) > _MOST_BONUS:
            least[:] = 0
        values = np.append(model.values + bonus * (least > 0), model.values)
        counts = np.append(least, model.upper - least) * (values > 0)
        self.sizes = Sizes(np.vstack([np.tile(model.knapsacks.weights, 2), values]), counts)
        self.columns = np.ascontiguousarray(model.knapsacks.weights[:, self.sizes.first % model.n].T)
        self.values = values[self.sizes.first].astype(float)
        self.offset = model.floor + bonus * int(least.sum())
        self.run = run
        self.complete = complete
        self.random = Random(run.settings.seed)
        self.types, self.type_of = np.unique(capacities, axis=0, return_inverse=True)
        self.done = not 0 < len(self.values) <= _MOST_ROWS - len(self.types)
        self.root = np.zeros(len(self.values)), list[_Pattern]()  # the dual values and patterns of the first master
        self.dive_work = min(_FIRST_DIVE, run.budget.share(_FIRST_SHARE))
        self.noise = 0.0
        self.was_cut_short = self.has_ended = False
        self.work = self.allowed = 0  # of the present master problem
        self.master: ColumnGeneration | None = None
        if not self.done:
            self._start_dive()

    def _start_dive(self) -> None:
        self.empty = [np.flatnonzero(self.type_of == kind).tolist() for kind in range(len(self.types))]
        self.left = self.sizes.counts.copy()
        self.filled: list[Integers] = []
        self.duals, self.patterns = self.root
        self.work_left = self.dive_work
        self.was_cut_short = self.has_ended = False

    def advance(self, work: int) -> Iterator[Tasks]:
        """Solve the master problem for the empty knapsacks, and fill some with its patterns. Then begin another."""
        if self.has_ended:  # a call without work ends the turn, so that other engines come before the next dive
            self._start_dive()
            return
        run, is_first = self.run, not self.filled
        master = self.master = self.master or self._next_master()
        enough = run.goal - 1 + self.offset if is_first else -1
        yield Tasks([partial(master.run, enough, min(work, self.allowed - self.work))], work)
        run.budget.charge(1 + master.work - self.work)
        self.work = master.work
        if is_first:
            run.tighten(math.floor(master.bound) - self.offset)
        if not master.done and self.work < self.allowed:
            return
        self.patterns = [
            (level, self.kinds[kind], sizes, copies) for level, kind, sizes, copies in master.solution() if len(sizes)
        ]
        self.duals, self.master = master.best_duals, None
        self.work_left -= self.work
        self.was_cut_short |= not master.done
        if is_first:
            self.root = self.duals, self.patterns
        has_filled = self._fill(self.patterns, _LEVEL if master.done else _HASTY_LEVEL)
        if has_filled:
            self._offer()
        if not (has_filled and any(self.empty)):
            self.done = not self.filled
            self.dive_work *= _GROWTH if self.was_cut_short else 1
            self.noise = _NOISE
            self.has_ended = True

    def _next_master(self) -> ColumnGeneration:
        """It starts from where the last one ended."""
        run, left = self.run, self.left.copy()
        self.kinds = kinds = [kind for kind, knapsacks in enumerate(self.empty) if knapsacks]
        numbers = np.array([len(self.empty[kind]) for kind in kinds], np.int64)
        master = ColumnGeneration(self.values, self.columns, left, self.types[kinds], numbers, self.duals, run.watch)
        for _, kind, sizes, copies in self.patterns:
            if self.empty[kind] and (are_left := left[sizes] > 0).any():
                master.add_pattern(kinds.index(kind), sizes[are_left], np.minimum(copies, left[sizes])[are_left])
        run.budget.charge(costs.MASTER_PROBLEM.of(len(self.values)))
        self.work, self.allowed = 0, int(max(_SLICE, _SHARE * self.work_left))
        return master

    def _fill(self, patterns: list[_Pattern], enough: float) -> bool:
        """With the most frequent, and all whose level is high enough. False if there is none."""
        before = len(self.filled)
        for level, kind, sizes, copies in sorted(patterns, key=lambda one: self.noise * self.random.random() - one[0]):
            wanted = max(int(level + 1e-4), level >= enough or len(self.filled) == before)
            if count := min(wanted, (self.left[sizes] // copies).min(), len(self.empty[kind])):
                self.left[sizes] -= count * copies
                knapsacks = np.repeat([self.empty[kind].pop() for _ in range(count)], len(sizes))
                self.filled.append(np.array([knapsacks, np.tile(sizes, count), np.tile(copies, count)]))
        return len(self.filled) > before

    def _offer(self) -> None:
        of_sizes = placement(*np.hstack(self.filled))
        once = np.ones(of_sizes[0, -1] + 1, np.int64)
        (knapsacks, items, copies), _ = self.sizes.spread(np.ascontiguousarray(of_sizes), once)
        self.complete(placement(np.unique(of_sizes[0])[knapsacks], items % self.run.problem.n, copies))
