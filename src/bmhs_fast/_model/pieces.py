"""Copies as 0-1 pieces, for engines that only take or leave."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Self

import numpy as np

from .._support.types import Array, Integers
from .disaggregation import disaggregated
from .model import NO_LOW, Model

_CHAIN = 4  # pieces at most that each require the one before; more make finer jumps, but longer lists to update


@dataclass(frozen=True)
class BinaryPieces:
    """A variable's copies are a chain of equal pieces, so that one move can take or leave any number of them, and
    pieces of 1, 2, 4, ... for what lies between."""

    model: Model
    owners: Array  # each piece's variable
    sizes: Integers
    ends: Integers  # the copies in a piece's chain up to itself; 0 outside the chain
    variables: int
    rows: Array  # those of the whole that stay, and come first

    @classmethod
    def of(cls, whole: Model) -> Self:
        if whole.upper.max() == 1:
            return cls(whole, np.arange(whole.n), whole.upper, whole.upper, whole.n, np.arange(whole.m))
        doublings = np.frexp((whole.upper // (_CHAIN + 1)).astype(float))[1].astype(np.int64)
        step = 1 << doublings
        chained = whole.upper - (step - 1)
        counts = doublings + (chained - 1) // step + 1
        owners = np.repeat(np.arange(whole.n), counts)
        firsts = np.cumsum(counts) - counts
        rank = np.arange(len(owners)) - firsts[owners]
        link = rank - doublings[owners]
        ends = np.where(link < 0, 0, np.minimum((link + 1) * step[owners], chained[owners]))
        sizes = np.where(link < 0, 1 << np.minimum(rank, 62), ends - link * step[owners])

        repeats = counts[whole.variables]
        before = np.append(0, np.cumsum(repeats))
        pieces = np.arange(before[-1]) + np.repeat(firsts[whole.variables] - before[:-1], repeats)
        model = whole.replace(
            values=whole.values[owners] * sizes,
            upper=np.ones_like(sizes),
            starts=before[whole.starts],
            variables=pieces,
            amounts=np.repeat(whole.amounts, repeats) * sizes[pieces],
        )
        later = np.flatnonzero(link > 0)
        links = np.column_stack([later, later - 1]).ravel()
        model = model.with_rows(np.full(len(later), 2), links, np.tile([1, -1], len(later)), NO_LOW, 0)
        model, rows = disaggregated(model)
        return cls(model, owners, sizes, ends, whole.n, rows[rows < whole.m])

    def counts(self, taken: Array) -> Integers:
        counts = np.zeros(self.variables, np.int64)
        np.add.at(counts, self.owners, taken * self.sizes)
        return counts

    def taken(self, counts: Integers) -> Array:
        in_chain = (self.ends > 0) & (self.ends <= counts[self.owners])
        rest = (counts - self.counts(in_chain))[self.owners]
        taken: Array = in_chain | ((self.ends == 0) & (rest & self.sizes > 0))
        return taken
