"""Whether a selection keeps the capacities and rules, in a fraction of the time that the check of a result takes.

The rows are added up in floats. Where that cannot decide, the verdict is left to `_call/checking.pyx`.
"""

import math

import numpy as np

from bmhs_fast._input.numbers import as_fraction
from bmhs_fast._input.sequences import as_floats
from bmhs_fast.rules import Rule

cimport cython
from libc.math cimport INFINITY
from libc.string cimport memset

from bmhs_fast._input.rows cimport Rows, dense_row

# Of the size of a row's amounts. Floats keep a limit to 1e-9, and the rest is for rounding in ten million additions.
cdef double TOLERANCE = 1e-8
cdef double EXACT_BELOW = 2.0**53  # for sums of whole numbers in floats


@cython.final
cdef class QuickCheck:
    """Item j has the entries starts[j] to starts[j + 1] - 1 of `rows` and `amounts`."""

    def __init__(self, instance):
        cdef Rows block
        blocks = [block for block in instance.rule_rows if block.counts_copies or instance.copies is None]
        says_more = [type(rule).is_kept_beyond_its_rows is not Rule.is_kept_beyond_its_rows for rule in instance.rules]
        has_knapsacks = instance.knapsack_capacities is not None
        self.is_complete = len(blocks) == len(instance.rule_rows) and not any(says_more) and not has_knapsacks
        blocks += capacity_rows(instance)

        lengths = joined([np.diff(block.starts.array) for block in blocks], np.int64)
        rows = np.repeat(np.arange(len(lengths), dtype=np.int64), lengths)
        items = joined([block.items.array for block in blocks], np.int64)
        amounts = joined([as_floats(block.amounts.array) for block in blocks], float)
        by_item = np.argsort(items, kind="stable")
        self.starts = np.searchsorted(items[by_item], np.arange(instance.n + 1)).astype(np.int64)
        self.rows = rows[by_item]
        self.amounts = amounts[by_item]

        self.lows = joined([limits(block, block.lows, -INFINITY, math.ceil) for block in blocks], float)
        self.highs = joined([limits(block, block.highs, INFINITY, math.floor) for block in blocks], float)
        self.sizes = np.bincount(rows, np.abs(amounts), len(lengths)).astype(float)
        self.tolerances = joined([np.full(block.m, 0 if is_whole(block) else TOLERANCE) for block in blocks], float)
        self.totals = np.zeros(len(lengths) + 1)

    cdef Verdict verdict(self, const int64_t* items, const int64_t* copies, Py_ssize_t count) noexcept:
        """For so many copies of these items."""
        cdef Py_ssize_t k, entry, row
        cdef double times, size, margin, total, most_copies = 0
        cdef bint is_sure = self.is_complete
        cdef double* totals = &self.totals[0]
        memset(totals, 0, self.totals.shape[0] * sizeof(double))
        for k in range(count):
            times = copies[k]
            most_copies = max(most_copies, times)
            for entry in range(self.starts[items[k]], self.starts[items[k] + 1]):
                totals[self.rows[entry]] += self.amounts[entry] * times
        for row in range(self.sizes.shape[0]):
            size = self.sizes[row] * most_copies
            margin = size * (self.tolerances[row] if size < EXACT_BELOW else TOLERANCE)
            total = totals[row]
            if total + margin < self.lows[row] or total - margin > self.highs[row]:
                return BROKEN
            if not (self.lows[row] <= total - margin and total + margin <= self.highs[row]):
                is_sure = False
        return KEPT if is_sure else IN_DOUBT


cdef list capacity_rows(instance):
    if instance.sparse_weights is not None:
        return [Rows("weights", *instance.sparse_weights.arrays(), (), instance.capacities)]
    pairs = zip(instance.weight_columns, instance.capacities)
    return [dense_row("weights", column, (), (capacity,)) for column, capacity in pairs]


cdef bint is_whole(Rows block) except -1:
    return block.amounts.array.dtype == np.int64


cdef object limits(Rows block, side, double missing, inwards):
    """A float for each row. Whole amounts get whole limits, which floats can be compared with exactly."""
    if not len(side):
        return np.full(block.m, missing)
    converted = {}
    for limit in set(side):
        if abs(limit) > 1e308:
            converted[limit] = INFINITY if limit > 0 else -INFINITY
        else:
            converted[limit] = float(inwards(as_fraction(limit)) if is_whole(block) else limit)
    return np.broadcast_to([converted[limit] for limit in side], block.m)


cdef object joined(list arrays, dtype):
    return np.concatenate([np.zeros(0, dtype), *arrays], dtype=dtype)
