"""A packing, in which bins that are filled alike are stated once."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .._support.types import Array, Integers
from .placement import knapsack_starts, placement


class Patterns(NamedTuple):
    """A placement whose knapsacks are ways to fill a bin. None of them is empty."""

    placed: Integers
    repeats: Integers  # how many bins are filled in each way
    kinds: Integers  # and their type

    @classmethod
    def of_places(cls, places: Array, items: Array, copies: Array | int, kinds: Array) -> Patterns:
        """From entries in any order, and each bin's type. Empty bins are left out, and so is the place -1."""
        placed = placement(places, items, copies * (places >= 0))
        is_used = np.bincount(placed[0], minlength=len(kinds)) > 0
        placed[0] = (np.cumsum(is_used) - 1)[placed[0]]
        return cls(placed, np.ones(np.count_nonzero(is_used), np.int64), kinds[is_used].astype(np.int64))

    @classmethod
    def joined(cls, parts: Sequence[Patterns]) -> Patterns:
        if not parts:
            return cls(np.zeros((3, 0), np.int64), np.zeros(0, np.int64), np.zeros(0, np.int64))
        placed, repeats, kinds = (np.concatenate(fields, axis=-1) for fields in zip(*parts, strict=True))
        firsts = np.cumsum([0, *(len(part.repeats) for part in parts[:-1])])
        placed[0] += np.repeat(firsts, [part.placed.shape[1] for part in parts])
        return cls(placed, repeats, kinds)

    @property
    def bins(self) -> int:
        return int(self.repeats.sum())

    @property
    def starts(self) -> Array:
        """Pattern p has the columns of `placed` from starts[p] to starts[p + 1] - 1."""
        return knapsack_starts(self.placed, len(self.repeats))

    def cost(self, costs: Integers) -> int:
        return int(costs[self.kinds] @ self.repeats)

    def used(self, types: int) -> Integers:
        """The bins of each of so many types."""
        used = np.zeros(types, np.int64)
        np.add.at(used, self.kinds, self.repeats)
        return used

    def totals(self, n: int) -> Integers:
        """The copies of each of n items."""
        totals = np.zeros(n, np.int64)
        np.add.at(totals, self.placed[1], self.placed[2] * self.repeats[self.placed[0]])
        return totals

    def sums(self, amounts: Array) -> Array:
        """For each pattern, in floats, the sum of an amount for each item."""
        return np.bincount(self.placed[0], self.placed[2] * amounts[self.placed[1]], len(self.repeats))

    def whole_sums(self, amounts: Integers) -> Integers:
        """The same in integers."""
        sums = np.zeros(len(self.repeats), np.int64)
        np.add.at(sums, self.placed[0], self.placed[2] * amounts[self.placed[1]])
        return sums

    def repeated(self, repeats: Integers) -> Patterns:
        """So many times each instead, which may be none."""
        is_kept = repeats > 0
        placed = self.placed.compress(is_kept[self.placed[0]], axis=1)
        placed[0] = (np.cumsum(is_kept) - 1)[placed[0]]
        return Patterns(placed, repeats[is_kept], self.kinds[is_kept])

    def renumbered(self, items: Array) -> Patterns:
        """With items[j] in place of item j."""
        return self._replace(placed=placement(self.placed[0], items[self.placed[1]], self.placed[2]))

    def in_order(self, order: Array) -> Patterns:
        """These of its patterns, which may be named more than once."""
        starts = self.starts
        lengths = np.diff(starts)[order]
        entries = np.arange(lengths.sum()) + np.repeat(starts[order] - (np.cumsum(lengths) - lengths), lengths)
        placed = self.placed.take(entries, axis=1)
        placed[0] = np.repeat(np.arange(len(order)), lengths)
        return Patterns(placed, self.repeats[order], self.kinds[order])

    def between(self, first: int, end: int, starts: Array) -> Patterns:
        """The patterns from `first` to `end` - 1, given its `starts`."""
        placed = self.placed[:, starts[first] : starts[end]] - np.array([[first], [0], [0]])
        return Patterns(placed, self.repeats[first:end], self.kinds[first:end])

    def bins_among(self, kinds: Integers) -> Array:
        """For each pattern, which is for one bin, a bin of its own among some of these types."""
        order = np.argsort(self.kinds, kind="stable")
        own = self.kinds[order]
        ranks = np.arange(len(order)) - np.searchsorted(own, own)
        by_kind = np.argsort(kinds, kind="stable")
        bins = np.empty(len(order), np.int64)
        bins[order] = by_kind[np.searchsorted(kinds[by_kind], own) + ranks]
        return bins

    def singly(self) -> Patterns:
        """With a pattern for each bin."""
        if self.bins == len(self.repeats):
            return self
        each = self.in_order(np.repeat(np.arange(len(self.repeats)), self.repeats))
        return each._replace(repeats=np.ones_like(each.repeats))
