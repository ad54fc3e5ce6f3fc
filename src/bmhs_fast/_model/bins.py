"""Types of bin with the rules within one, and the problem of packing items into them, all in integers.

`pack`, `balance` and several knapsacks all state their bins in this one way.
"""

from __future__ import annotations

from collections.abc import Iterable
from functools import reduce
from operator import and_
from typing import NamedTuple

import numpy as np

from .._support.types import LARGEST, Array, Integers
from .patterns import Patterns

REQUIRED = LARGEST  # the value of an item that may not be left out
ANY_FAMILY = -1
NO_PARENT = -1


class ItemEntries(NamedTuple):
    """A sparse matrix by items: item j has the entries from starts[j] to starts[j + 1] - 1, in order of their rows."""

    starts: Integers
    rows: Integers
    amounts: Integers

    def only(self, items: Array) -> ItemEntries:
        lengths = self.starts[items + 1] - self.starts[items]
        starts = np.append(0, np.cumsum(lengths))
        entries = np.arange(starts[-1]) + np.repeat(self.starts[items] - starts[:-1], lengths)
        return ItemEntries(starts, self.rows[entries], self.amounts[entries])


class BinRules(NamedTuple):
    """Sparse rows, of which every bin has its own sums. Taking an item out of a bin never breaks one.

    A row's sum is at most its limit. While the sum is at or above its threshold, the row adds its step to the sum of
    its parent. So a parent can count the labels that occur, or be a bit set of the items that are present. An item may
    enter a bin only if none of its `masks` has a bit in common with the sum of that row.
    """

    entries: ItemEntries
    masks: ItemEntries
    limits: Integers
    thresholds: Integers
    parents: Integers
    steps: Integers


class Bins(NamedTuple):
    columns: Integers  # a row of weights for each item
    capacities: Integers  # a row for each type of bin
    costs: Integers  # of a bin of each type, if it is used
    supply: Integers  # of each type
    families: Integers | None = None  # of each item; those of different ones never share a bin
    classes: Integers | None = None  # of each item, if some types take only some items
    allowed: Array | None = None  # then for each class, whether each type takes it
    rules: BinRules | None = None
    least: int = 0  # what every bin of the supply must hold in the last row

    @classmethod
    def knapsacks(cls, weights: Integers, capacities: Integers) -> Bins:
        """Each is a type of its own, which costs nothing."""
        count = len(capacities)
        return cls(np.ascontiguousarray(weights.T), capacities, np.zeros(count, np.int64), np.ones(count, np.int64))

    @property
    def weights(self) -> Integers:
        """A row for each constraint."""
        return self.columns.T

    @property
    def has_only_capacities(self) -> bool:
        return self.families is None and self.classes is None and self.rules is None and not self.least

    @property
    def has_one_size(self) -> bool:
        """Whether the items differ only in the first row. The others may count them."""
        return all((row == row[:1]).all() for row in self.weights[1:])

    def loads(self, placed: Integers) -> Integers:
        """Of a placement in which each type is one knapsack, in the shape of `capacities`."""
        loads = np.zeros_like(self.capacities)
        np.add.at(loads, placed[0], self.columns[placed[1]] * placed[2][:, None])
        return loads

    def only(self, items: Array) -> Bins:
        """For these items, in this order."""
        families = None if self.families is None else self.families[items]
        if families is not None and (families == families[:1]).all():
            families = None
        rules = self.rules
        if rules is not None:
            rules = rules._replace(entries=rules.entries.only(items), masks=rules.masks.only(items))
        classes = None if self.classes is None else self.classes[items]
        return self._replace(columns=self.columns.take(items, axis=0), families=families, classes=classes, rules=rules)

    def usable_types(self) -> tuple[Bins, Array]:
        """With only the types that are in supply and may hold some item; and which type each of those is."""
        is_usable = self.supply > 0
        classes, allowed = self.classes, self.allowed
        if classes is not None and allowed is not None:
            present = allowed[np.unique(classes)]
            is_usable &= present.any(axis=0)
            classes, allowed = (None, None) if present[:, is_usable].all() else (classes, allowed[:, is_usable])
        kinds = np.flatnonzero(is_usable)
        bins = self._replace(capacities=self.capacities[kinds], costs=self.costs[kinds], supply=self.supply[kinds])
        return bins._replace(classes=classes, allowed=allowed), kinds

    def taken_by(self, kinds: Iterable[int]) -> Array:
        """For each item, whether a bin of one of these types has room for it and may hold it."""
        is_taken = np.zeros(len(self.columns), bool)
        items: Array | slice = slice(None)
        for kind in kinds:
            fits = reduce(
                and_, (row[items] <= limit for row, limit in zip(self.weights, self.capacities[kind], strict=True))
            )
            if self.classes is not None and self.allowed is not None:
                fits &= self.allowed[self.classes[items], kind]
            is_taken[items] = fits
            items = np.flatnonzero(~is_taken)
            if not len(items):
                break
        return is_taken

    def trimmed(self, packing: Patterns, row: int, limits: Integers) -> Patterns:
        """Each pattern keeps its first copies, for as long as they are within its limit in this row."""
        patterns, items, copies = packing.placed
        weights = self.columns[items, row]
        before = np.cumsum(weights * copies) - weights * copies  # may wrap, but the differences within a bin do not
        room = limits[patterns] - (before - before[packing.starts[patterns]])
        kept = np.where(weights > 0, np.clip(room // np.maximum(1, weights), 0, copies), copies)
        is_used = np.bincount(patterns, kept, len(limits)) > 0
        placed = np.array([patterns, items, kept]).compress(kept > 0, axis=1)
        return packing._replace(placed=placed).repeated(packing.repeats * is_used)


class BinProblem(NamedTuple):
    """Pack so many copies of each item with the least loss: the cost of the bins, and the value of what is left out.

    A run's selections are `Patterns`, and its value is `most` less their loss. So no packing counts that loses more.
    The items are in order of their families, with those of any family last.
    """

    bins: Bins
    counts: Integers
    most: int
    values: Integers | None = None  # of a copy of each item; None if all are required
    start: Patterns | None = None  # a packing that lacks some items, to begin with
    margin: int = 1

    @property
    def n(self) -> int:
        return len(self.counts)

    @property
    def m(self) -> int:
        return int(self.bins.columns.shape[1])

    @property
    def size(self) -> int:
        return self.bins.columns.size

    @property
    def copies(self) -> int:
        return int(self.counts.sum())

    @property
    def usable_supply(self) -> Integers:
        """No bin is used without an item."""
        return np.minimum(self.bins.supply, self.copies)

    def value_of(self, packing: Patterns) -> int:
        """Negative if it lacks a required item, or loses too much."""
        left = self.counts - packing.totals(self.n)
        items = np.flatnonzero(left)
        if len(items) and (self.values is None or (self.values[items] == REQUIRED).any()):
            return -1
        lost = 0 if self.values is None else int(self.values[items] @ left[items])
        return max(-1, self.most - packing.cost(self.bins.costs) - lost)

    def rest(self, counts: Integers, supply: Integers, most: int) -> tuple[BinProblem, Array]:
        """The problem of only so many copies and bins; and which item each of its own is."""
        items = np.flatnonzero(counts)
        values = None if self.values is None else self.values[items]
        return BinProblem(self.bins.only(items)._replace(supply=supply), counts[items], most, values), items
