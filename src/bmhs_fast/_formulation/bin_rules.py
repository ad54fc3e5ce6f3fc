"""The sparse rules within a bin as `BinRules`."""

from __future__ import annotations

import numpy as np

from .._input.bin_task import BinTask, InEachBin
from .._input.column import column_of
from .._model.bins import NO_PARENT, BinRules, ItemEntries
from .._model.model import Model
from .._model.placement import placement
from .._support.types import LARGEST, Array, Integers
from .integer_rows import assembled, whole_rows
from .together import Together

_BITS = 62  # items in the bit set of one row, which leaves room to add to its sum


def sparse_rules(task: BinTask, together: Together) -> BinRules | None:
    rows = _RuleRows(task, together)
    pairs = []
    for limit in task.each_bin:
        if limit.each:
            rows.add_distinct(limit)
        elif not limit.rows.counts_copies:
            pairs.append(limit.rows.items.array.reshape(-1, 2))
        elif not limit.is_dense(task.instance.n):
            rows.add_sums(limit)
    if pairs:
        rows.add_conflicts(np.concatenate(pairs))
    return rows.as_rules()


class _RuleRows:
    def __init__(self, task: BinTask, together: Together) -> None:
        self.task = task
        self.together = together
        self.count = 0
        self.properties: list[Integers] = []  # limits, thresholds, parents and steps
        self.entries = [np.zeros((3, 0), np.int64)]  # units, rows and amounts
        self.masks = np.zeros((3, 0), np.int64)

    def _new_rows(self, count: int, limits: Array | int, threshold: int = 0, parents: Array | int = NO_PARENT,
                  steps: Array | int = 0) -> int:  # fmt: skip
        """Returns the number of the first."""
        self.properties.append(np.array([np.broadcast_to(one, count) for one in (limits, threshold, parents, steps)]))
        self.count += count
        return self.count - count

    def _add_entries(self, items: Array, rows: Array, amounts: Array) -> None:
        together = self.together
        self.entries.append(np.array([together.unit_of[items], rows, amounts * together.copies[items]], np.int64))

    def add_sums(self, limit: InEachBin) -> None:
        """But for the rows that all items together would keep."""
        counts = self.task.counts
        parts = whole_rows(limit.rows, column_of(counts), self.task.instance.items)
        model = Model(np.zeros_like(counts), counts, *assembled(parts, None))
        model = model.only_rows(np.flatnonzero(model.sums(counts) > model.high))
        first = self._new_rows(model.m, model.high)
        self._add_entries(model.variables, first + model.row_of_entry, model.amounts)

    def add_distinct(self, limit: InEachBin) -> None:
        rows = limit.rows
        if limit.most_rows >= rows.m:
            return
        parent = self._new_rows(1, limit.most_rows)
        first = self._new_rows(rows.m, LARGEST, limit.each, parent, 1)
        labels = np.repeat(np.arange(rows.m), np.diff(rows.starts.array))
        self._add_entries(rows.items.array, first + labels, rows.amounts.array)

    def add_conflicts(self, pairs: Array) -> None:
        """Each unit that has any gets a row for its copies, and through that a bit in a set."""
        pairs = self.together.unit_of[pairs[(self.task.counts[pairs] > 0).all(axis=1)]]
        has_any = np.bincount(pairs.ravel(), minlength=len(self.task.counts)) > 0
        units = np.flatnonzero(has_any)
        sets, places = np.divmod(np.arange(len(units)), _BITS)
        sets += self._new_rows(-(-len(units) // _BITS), LARGEST)
        bits = np.left_shift(1, places, dtype=np.int64)
        first = self._new_rows(len(units), LARGEST, 1, sets, bits)
        self.entries.append(np.array([units, first + np.arange(len(units)), np.ones(len(units))], np.int64))
        ones, others = (np.cumsum(has_any) - 1)[pairs.T]
        ones, others, _ = placement(np.append(ones, others), np.append(others, ones), 1)  # each pair once, both ways
        self.masks = placement(units[ones], sets[others], bits[others])

    def as_rules(self) -> BinRules | None:
        entries = placement(*np.hstack(self.entries))
        if not entries.size:
            return None
        return BinRules(self._by_unit(entries), self._by_unit(self.masks), *np.hstack(self.properties).astype(np.int64))

    def _by_unit(self, entries: Integers) -> ItemEntries:
        lengths = np.bincount(entries[0], minlength=len(self.task.counts))
        return ItemEntries(np.append(0, np.cumsum(lengths)), entries[1], entries[2])
