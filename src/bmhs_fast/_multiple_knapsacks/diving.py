"""A bound for several knapsacks from column generation, and a selection by diving from its master problem."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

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
_DIVE_SHARE, _LONGEST_DIVE = 0.7, 10 * SECOND  # of what is left, and where that has no end
_SHARE = 0.5  # of the work that is left, for one master problem
_LEVEL, _HASTY_LEVEL = 0.7, 0.3  # from which a pattern is taken; lower after a solve cut short, to need fewer more

_Pattern = tuple[float, int, Array, Integers]  # as in `ColumnGeneration.solution`


class Diving:
    """One dive, in which `complete` gets each placement on the way. The rules are left out, but for
    copies that must be taken: those are sizes of their own, with a bonus that outweighs all else."""

    def __init__(self, run: Run[Model], capacities: Integers, complete: Callable[[Integers], None]) -> None:
        work = min(_LONGEST_DIVE, run.budget.share(_DIVE_SHARE))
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
        self.until = run.budget.work + work
        self.types, type_of = np.unique(capacities, axis=0, return_inverse=True)
        self.done = not 0 < len(self.values) <= _MOST_ROWS - len(self.types)
        self.empty = [] if self.done else [np.flatnonzero(type_of == kind).tolist() for kind in range(len(self.types))]
        self.left, self.filled = self.sizes.counts.copy(), list[Integers]()
        self.duals, self.patterns = np.zeros(len(self.left)), list[_Pattern]()
        self.work = self.allowed = 0  # of the present master problem
        self.master: ColumnGeneration | None = None

    def advance(self, work: int) -> Iterator[Tasks]:
        """Solve the master problem for the empty knapsacks, and fill some with its patterns. Then begin another."""
        run, is_first = self.run, not self.patterns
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
        has_filled = self._fill(self.patterns, _LEVEL if master.done else _HASTY_LEVEL)
        if has_filled:
            self._offer()
        self.done = not (has_filled and any(self.empty))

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
        self.work, self.allowed = 0, int(max(_SLICE, _SHARE * (self.until - run.budget.work)))
        return master

    def _fill(self, patterns: list[_Pattern], enough: float) -> bool:
        """With the most frequent, and all whose level is high enough. False if there is none."""
        before = len(self.filled)
        for level, kind, sizes, copies in sorted(patterns, key=lambda pattern: -pattern[0]):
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
