"""The bin packing problem in integers, and its packings."""

from __future__ import annotations

from typing import NamedTuple, Self

import numpy as np

from .._support.types import Array, Integers
from .placement import placement


class Bins(NamedTuple):
    """Every copy goes into a bin. A run's value is the bins saved, against `most`, which is one for each copy."""

    columns: Integers  # a row of weights for each size; the sizes are distinct, and fall in the first constraint
    counts: Integers
    capacity: Integers
    most: int
    margin: int = 1

    @property
    def n(self) -> int:
        return len(self.counts)


class Patterns(NamedTuple):
    """A placement whose knapsacks are ways to fill a bin, and how many bins are filled in each."""

    placed: Integers
    repeats: Integers

    @classmethod
    def of_places(cls, places: Array, items: Array) -> Self:
        """From each copy's bin and item. Empty bins are left out."""
        used, bins = np.unique(places, return_inverse=True)
        return cls(placement(bins, items, 1), np.ones(len(used), np.int64))

    @property
    def bins(self) -> int:
        return int(self.repeats.sum())

    def totals(self, n: int) -> Integers:
        totals = np.zeros(n, np.int64)
        np.add.at(totals, self.placed[1], self.placed[2] * self.repeats[self.placed[0]])
        return totals

    def repeated(self, repeats: Integers) -> Patterns:
        """So many times each instead, which may be none."""
        placed = self.placed.compress(repeats[self.placed[0]] > 0, axis=1)
        placed[0] = (np.cumsum(repeats > 0) - 1)[placed[0]]
        return Patterns(placed, repeats[repeats > 0])

    def beside(self, other: Patterns) -> Patterns:
        shifted = other.placed + np.array([[len(self.repeats)], [0], [0]])
        return Patterns(np.hstack([self.placed, shifted]), np.append(self.repeats, other.repeats))

    def places(self) -> tuple[Array, Array]:
        """The reverse of `of_places`."""
        patterns, items, copies = self.placed
        patterns = np.repeat(patterns, copies)
        items = np.repeat(items, copies)
        repeats = self.repeats[patterns]
        rank = np.arange(repeats.sum()) - np.repeat(np.cumsum(repeats) - repeats, repeats)
        return np.repeat((np.cumsum(self.repeats) - self.repeats)[patterns], repeats) + rank, np.repeat(items, repeats)
