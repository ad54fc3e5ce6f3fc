"""From patterns, each wanted so many times, to bins that hold no more copies than there are."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._model.patterns import Patterns
from .._run import costs
from .._run.state import Part
from .._support.types import Array, Integers
from .greedy import first_fit_decreasing
from .progress import Packings


class FilledBins:
    """With the `counts` and the `supply` that they leave."""

    def __init__(self, packings: Packings) -> None:
        self.packings = packings
        self.run = packings.run
        self.counts = self.run.problem.counts.copy()
        self.supply = self.run.problem.bins.supply.copy()
        self.patterns: list[Patterns] = []
        self.cost = 0

    def fill(self, patterns: Patterns, wanted: Integers, order: Array) -> bool:
        """With each pattern, less the copies that are gone, up to as often as it is `wanted`. That is used up.

        Returns whether it has filled any.
        """
        placed = patterns.placed.copy()
        repeats = np.zeros_like(wanted)
        starts = patterns.starts.tolist()
        for pattern in order[wanted[order] > 0].tolist():
            _, items, copies = placed[:, starts[pattern] : starts[pattern + 1]]
            np.minimum(copies, self.counts[items], out=copies)
            if copies.any():
                kind = patterns.kinds[pattern]
                enough = (self.counts[items][copies > 0] // copies[copies > 0]).min()
                repeats[pattern] = min(wanted[pattern], enough, self.supply[kind])
                self.counts[items] -= repeats[pattern] * copies
                self.supply[kind] -= repeats[pattern]
        self.run.budget.charge(costs.ROUNDING.of(int(np.count_nonzero(wanted))))
        wanted -= repeats
        self.patterns.append(patterns._replace(placed=placed.compress(placed[2] > 0, axis=1)).repeated(repeats))
        self.cost += self.patterns[-1].cost(self.run.problem.bins.costs)
        return bool(repeats.any())

    def finish_greedily(self) -> None:
        rest = next(first_fit_decreasing(self.packings, self.counts, self.supply))
        self.packings.offer(Patterns.joined([*self.patterns, rest]), "column generation")

    def subproblem(self, allowance: float) -> Part[Any] | None:
        """Of what is left to pack. None if these bins cost too much already."""
        problem = self.run.problem
        if self.cost > problem.most:
            return None
        rest, items = problem.rest(self.counts, self.supply, problem.most - self.cost)
        filled = list(self.patterns)
        part: Part[Any] = Part(self.run, rest, 0, lambda x: Patterns.joined([*filled, x.renumbered(items)]), False)
        part.allowance = allowance
        return part
