"""Two problems that are solved as a series of packings, each with a higher aim: balancing, and the largest offcut.

`reaching` gives the packing problem for an aim, with the way back from its packings. Any packing of it will do.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from .._support.types import Array, Integers
from .bins import ANY_FAMILY, BinProblem, Bins, ItemEntries
from .patterns import Patterns
from .placement import placement

Lift = Callable[[Patterns], Patterns]


class Balancing(NamedTuple):
    """Pack all copies so that the longest time of any bin is least. A run's value is `most` less that.

    A bin's time is its load in the first row times the pace of its type, rounded up. The items fall in that row.
    """

    bins: Bins
    counts: Integers
    paces: tuple[Fraction, ...]
    most: int
    margin: int = 1

    @classmethod
    def of(cls, bins: Bins, counts: Integers, paces: Sequence[Fraction]) -> Balancing:
        return cls(bins, counts, tuple(paces), math.ceil(int(bins.capacities[0, 0]) * max(paces)))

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
    def spare(self) -> int:
        """What the bins together hold beyond their least load."""
        bins = self.bins
        return int(bins.columns[:, -1] @ self.counts) - bins.least * int(bins.supply.sum()) if bins.least else 0

    def highest_loads(self, packing: Patterns) -> Integers:
        """Of each type."""
        highest = np.zeros(len(self.paces), np.int64)
        np.maximum.at(highest, packing.kinds, packing.whole_sums(self.bins.columns[:, 0]))
        return highest

    def value_of(self, packing: Patterns) -> int:
        """Negative if it lacks an item."""
        if (packing.totals(self.n) != self.counts).any():
            return -1
        loads: list[int] = self.highest_loads(packing).tolist()
        return self.most - max(math.ceil(load * pace) for load, pace in zip(loads, self.paces, strict=True))

    def reaching(self, aim: int, packing: Patterns) -> tuple[BinProblem, Lift]:
        capacities = self.bins.capacities.copy()
        total = int(capacities[0, 0])
        capacities[:, 0] = [min(total, (self.most - aim) // pace) for pace in self.paces]
        bins = self.bins._replace(capacities=capacities)
        start = bins.trimmed(packing, 0, capacities[packing.kinds, 0])
        return BinProblem(bins, self.counts, 0, start=start), lambda found: found


class Offcut(NamedTuple):
    """Among the packings that cost at most `whole.most`, find the most room in one row of one bin."""

    whole: BinProblem
    row: int
    margin: int = 1

    @property
    def n(self) -> int:
        return self.whole.n

    @property
    def m(self) -> int:
        return self.whole.m

    @property
    def size(self) -> int:
        return self.whole.size

    @property
    def most(self) -> int:
        return int(self._most_rooms().max())

    def _lightest(self) -> Integers:
        """For each type, the item of least weight in the row that it can hold, or -1."""
        bins = self.whole.bins
        weights = bins.columns[:, self.row]
        fitting = (np.flatnonzero(bins.taken_by([kind])) for kind in range(len(bins.costs)))
        return np.array([items[np.argmin(weights[items])] if len(items) else -1 for items in fitting], np.int64)

    def _most_rooms(self) -> Integers:
        """That a bin of each type can have while it is in use."""
        bins = self.whole.bins
        lightest = self._lightest()
        is_usable = (lightest >= 0) & (bins.supply > 0)
        return np.where(is_usable, bins.capacities[:, self.row] - bins.columns[lightest, self.row], -1)

    def _rooms(self, packing: Patterns) -> Integers:
        bins = self.whole.bins
        rooms: Integers = bins.capacities[packing.kinds, self.row] - packing.whole_sums(bins.columns[:, self.row])
        return rooms

    def value_of(self, packing: Patterns) -> int:
        return int(self._rooms(packing).max())

    def reaching(self, aim: int, packing: Patterns) -> tuple[BinProblem, Lift]:
        """The offcut is one more item, which no rule names. It starts in the bin that has the most room."""
        whole = self.whole
        is_allowed = self._most_rooms() >= aim
        bins = _with_one_more(whole.bins, self.row, aim, is_allowed)
        rooms = np.where(is_allowed[packing.kinds], self._rooms(packing), -1)
        if rooms.max() >= 0:
            once = (np.arange(len(rooms)) == np.argmax(rooms)).astype(np.int64)
            roomiest = packing.repeated(once)
            kept = bins.trimmed(roomiest, self.row, bins.capacities[roomiest.kinds, self.row] - aim).placed
            placed = np.hstack([kept, [[0], [whole.n], [1]]])
            packing = Patterns.joined([packing.repeated(packing.repeats - once), roomiest._replace(placed=placed)])
        return BinProblem(bins, np.append(whole.counts, 1), whole.most, start=packing), self._without_the_offcut

    def _without_the_offcut(self, packing: Patterns) -> Patterns:
        """If that has a bin to itself, the lightest item joins it, since an empty bin leaves no offcut."""
        patterns, items, copies = packing.placed
        at = int(np.argmax(items == self.n))
        if np.count_nonzero(patterns == patterns[at]) > 1:
            return packing._replace(placed=np.delete(packing.placed, at, axis=1))
        kind = packing.kinds[patterns[at]]
        lightest = self._lightest()[kind]
        once = (np.arange(len(packing.repeats)) == patterns[np.argmax(items == lightest)]).astype(np.int64)
        others = packing.repeated(packing.repeats - once - (np.arange(len(once)) == patterns[at]))
        giver = packing.repeated(once)
        entries = np.hstack([giver.placed, [[0, 1], [lightest, lightest], [-1, 1]]])
        places, items, copies = placement(*entries)
        return Patterns.joined([others, Patterns.of_places(places, items, copies, np.append(giver.kinds, kind))])


def _with_one_more(bins: Bins, row: int, weight: int, is_allowed: Array) -> Bins:
    """An item that has only this weight, and that only the allowed types take."""
    column = np.where(np.arange(bins.columns.shape[1]) == row, weight, 0)
    families = None if bins.families is None else np.append(bins.families, ANY_FAMILY)
    classes, allowed = bins.classes, bins.allowed
    if classes is None and (~is_allowed & (bins.capacities[:, row] >= weight)).any():
        classes, allowed = np.zeros(len(bins.columns), np.int64), np.ones((1, len(is_allowed)), bool)
    if classes is not None and allowed is not None:
        classes, allowed = np.append(classes, len(allowed)), np.vstack([allowed, is_allowed])
    rules = bins.rules
    if rules is not None:
        rules = rules._replace(entries=_with_an_empty_column(rules.entries), masks=_with_an_empty_column(rules.masks))
    columns = np.vstack([bins.columns, column])
    return bins._replace(columns=columns, families=families, classes=classes, allowed=allowed, rules=rules)


def _with_an_empty_column(entries: ItemEntries) -> ItemEntries:
    return entries._replace(starts=np.append(entries.starts, entries.starts[-1]))
