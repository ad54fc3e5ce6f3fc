"""Units: each set of items that is kept together is one, with all its copies, and so is every other item."""

from __future__ import annotations

import numpy as np

from .._input.bin_task import NO_LABEL, BinTask
from .._model.bins import ItemEntries
from .._model.placement import placement
from .._support.types import Array, Integers


class Together:
    """Unit j is item j, or the set whose first item that is. The units of a set's other items have no copies."""

    def __init__(self, task: BinTask) -> None:
        n = task.instance.n
        self.unit_of = np.arange(n)
        self.counts = task.counts  # of each unit
        self.is_member = np.zeros(n, bool) if task.sets is None else task.sets.numbers != NO_LABEL
        self.members = np.flatnonzero(self.is_member)
        self.copies = np.where(self.is_member, task.counts, 1)  # of each item, in one copy of its unit
        if task.sets is not None:
            _, firsts, sets = np.unique(task.sets.numbers[self.members], return_index=True, return_inverse=True)
            self.unit_of[self.members] = self.members[firsts][sets]
            self.counts = np.where(self.is_member, self.unit_of == np.arange(n), task.counts)

    def items_of(self, unit: int) -> Array:
        return np.flatnonzero(self.unit_of == unit)

    def sums(self, amounts: Integers) -> Integers:
        """For each unit, of an amount for each item."""
        if not len(self.members):
            return amounts
        sums = np.zeros_like(amounts)
        np.add.at(sums, self.unit_of, amounts * self.copies)
        return sums

    def highest(self, numbers: Integers) -> Integers:
        highest = numbers.copy()
        np.maximum.at(highest, self.unit_of[self.members], numbers[self.members])
        return highest

    def all(self, mask: Array) -> Array:
        holds = mask.copy()
        holds[self.unit_of[self.members[~mask[self.members]]]] = False
        return holds

    def alone(self) -> Integers:
        """A placement of items, in which each unit has a bin of its own number."""
        return placement(self.unit_of, np.arange(len(self.copies)), self.copies * (self.counts[self.unit_of] > 0))

    def of_items(self, placed: Integers) -> Integers:
        """From a placement of units."""
        if not len(self.members):
            return placed
        units, items, copies = self.alone()
        contents = ItemEntries(np.searchsorted(units, np.arange(len(self.copies) + 1)), items, copies).only(placed[1])
        lengths = np.diff(contents.starts)
        return placement(np.repeat(placed[0], lengths), contents.rows, contents.amounts * np.repeat(placed[2], lengths))
