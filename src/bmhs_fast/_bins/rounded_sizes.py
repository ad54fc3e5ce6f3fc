"""Many different lengths as a few, so that column generation can take them (Fernandez de la Vega and Lueker, 1981).

Lengths that are rounded up give a packing, and lengths that are rounded down a bound.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import numpy as np

from .._model.bins import BinProblem
from .._model.patterns import Patterns
from .._model.sizes import Sizes
from .._run import costs
from .._run.state import Part
from .progress import Packings

_CLASSES = (160, 600)  # of lengths, in one round after another
_WORK_PER_PAIR = 200  # of classes, for each of the two subproblems


class RoundedSizes:
    """For items that differ only in the first row, in which they fall."""

    def __init__(self, packings: Packings) -> None:
        self.packings = packings
        self.run = packings.run
        self.rounds = list(_CLASSES)

    @staticmethod
    def first_round(problem: BinProblem) -> float:
        """Its work, without the bound."""
        return costs.ROUNDED_SIZES.on(problem) + _WORK_PER_PAIR * _CLASSES[0] ** 2

    @property
    def done(self) -> bool:
        return not self.rounds or self.packings.is_close_enough

    def advance(self, work: int) -> Iterator[Part[Any]]:
        """One round, however little `work` is. A class is narrow where there are many copies."""
        run = self.run
        problem = run.problem
        count = self.rounds.pop(0)
        lengths = problem.bins.columns[:, 0]
        places = np.cumsum(problem.counts) / problem.copies + (lengths[0] - lengths) / (1.0 + lengths[0] - lengths[-1])
        classes = count - (places * (count / 2)).astype(np.int64)
        longest = np.flatnonzero(np.diff(classes, prepend=-1))
        shortest = np.append(longest[1:], problem.n) - 1
        counts = np.add.reduceat(problem.counts, longest)
        run.budget.charge(costs.ROUNDED_SIZES.on(problem))
        for items in (longest, shortest):
            rounded = BinProblem(problem.bins.only(items), counts, problem.most)
            part: Part[Any] = Part(run, rounded, 0, lambda _: None, is_relaxation=items is shortest)
            part.allowance = _WORK_PER_PAIR * count**2
            yield part
            if items is longest and part.value > run.value:
                placed, repeats, origins = Sizes(classes[None], problem.counts).spread(
                    np.ascontiguousarray(part.x.placed), part.x.repeats
                )
                run.budget.charge(costs.FINISHING.on(problem))
                self.packings.offer(Patterns(placed, repeats, part.x.kinds[origins]), part.finder)
