"""Rules and weights as sparse rows in the caller's own numbers, and whether a selection keeps them."""

import math

import numpy as np

from bmhs_fast._input.column import total_of
from bmhs_fast._input.numbers import as_fraction

cimport cython
from libc.math cimport INFINITY, fabs

from bmhs_fast._input.column cimport FLOAT, WHOLE, column_of, new_column, rough


@cython.final
cdef class Rows:
    """Row r has the entries starts[r] to starts[r + 1] - 1. Each side has one limit for all rows, one each, or none.

    Unless it `counts_copies`, an amount counts once if any copy of its item is taken.
    """

    def __init__(self, name, starts, items, amounts, lows=(), highs=(), bint counts_copies=True):
        self.name = name
        self.lows = lows
        self.highs = highs
        self.counts_copies = counts_copies
        self.starts = column_of(starts)
        self.items = column_of(items)
        self.amounts = column_of(amounts)
        self.m = self.starts.n - 1

    cdef Rows where(self, const uint8_t* keep):
        """With only the entries that `keep` marks."""
        cdef Column starts = new_column(WHOLE, self.m + 1)
        cdef Py_ssize_t row, k, count = 0
        starts.whole[0] = 0
        for row in range(self.m):
            for k in range(self.starts.whole[row], self.starts.whole[row + 1]):
                count += keep[k]
            starts.whole[row + 1] = count
        items = self.items.only(keep, count)
        amounts = self.amounts.only(keep, count)
        return rows_of(self.name, starts, items, amounts, self.lows, self.highs, self.counts_copies)

    def singly(self):
        for row in range(self.m):
            part = slice(self.starts.whole[row], self.starts.whole[row + 1])
            lows, highs = [side[row:row + 1] if len(side) > 1 else side for side in (self.lows, self.highs)]
            lows = [low for low in lows if low != -INFINITY]
            highs = [high for high in highs if high != INFINITY]
            yield single_row(self.name, self.items.array[part], self.amounts.array[part], lows, highs)

    cdef Py_ssize_t collect(self, Py_ssize_t row, const int64_t* counts, int64_t* places, int64_t* copies) noexcept:
        """Write the row's entries that are taken, with their copies, and return how many."""
        cdef Py_ssize_t k, count = 0
        for k in range(self.starts.whole[row], self.starts.whole[row + 1]):
            places[count], copies[count] = k, counts[self.items.whole[k]]
            if not self.counts_copies:
                copies[count] = copies[count] > 0
            count += copies[count] != 0
        return count

    def totals(self, Column counts):
        """Each row's, for so many copies of each item."""
        cdef Column places = new_column(WHOLE, self.items.n + 1), copies = new_column(WHOLE, self.items.n + 1)
        cdef Py_ssize_t row, count
        cdef list totals = []
        for row in range(self.m):
            count = self.collect(row, counts.whole, places.whole, copies.whole)
            totals.append(self.amounts.total(places.whole, copies.whole, count, False))
        return tuple(totals)

    def are_kept_by(self, Column counts):
        """Exactly, or for floats to 1e-9 of the amounts that are taken."""
        cdef Column places = new_column(WHOLE, self.items.n + 1), copies = new_column(WHOLE, self.items.n + 1)
        cdef Py_ssize_t row, k, count, lows = len(self.lows), highs = len(self.highs)
        cdef double total, size, rough_low = -INFINITY, rough_high = INFINITY
        low, high = -INFINITY, INFINITY
        for row in range(self.m):
            if row < lows:
                low = self.lows[row]
                rough_low = max(-1e308, min(1e308, low))
            if row < highs:
                high = self.highs[row]
                rough_high = max(-1e308, min(1e308, high))
            count = self.collect(row, counts.whole, places.whole, copies.whole)
            total = 0
            size = 0
            for k in range(count):
                total += rough(self.amounts, places.whole[k]) * copies.whole[k]
                size += fabs(rough(self.amounts, places.whole[k]) * copies.whole[k])
            # Floats add small whole numbers exactly, and a limit that they round is far from any of those.
            if self.amounts.kind == WHOLE and size < 2.0**53 and rough_low <= total <= rough_high:
                if (total != rough_low or low <= <int64_t>total) and (total != rough_high or <int64_t>total <= high):
                    continue
            if self.amounts.kind == FLOAT:
                if count < 10**6 and size < 1e300 and rough_low - 5e-10 * size <= total <= rough_high + 5e-10 * size:
                    continue
                if low <= self.amounts.total(places.whole, copies.whole, count, False) <= high:
                    continue
            if not is_within(self.amounts, places.array[:count], copies.array[:count], low, high):
                return False
        return True


cdef bint is_within(Column amounts, places, copies, low, high) except -1:
    taken = amounts.array[places]
    total = total_of(taken, copies, True)
    tolerance = total_of(np.abs(taken), copies, True) / 10**9 if amounts.kind == FLOAT else 0
    low, high = [limit if abs(limit) == math.inf else as_fraction(limit) for limit in (low, high)]
    return low <= total + tolerance and total - tolerance <= high


cdef Rows rows_of(name, Column starts, Column items, Column amounts, lows, highs, bint counts_copies):
    cdef Rows rows = Rows.__new__(Rows)
    rows.name = name
    rows.starts = starts
    rows.items = items
    rows.amounts = amounts
    rows.m = starts.n - 1
    rows.lows = lows
    rows.highs = highs
    rows.counts_copies = counts_copies
    return rows


def single_row(name, items, amounts, lows=(), highs=()):
    return Rows(name, np.array([0, len(items)]), items, amounts, lows, highs)


cpdef Rows dense_row(name, Column amounts, lows, highs):
    """One row with an amount for every item."""
    cdef Column starts = new_column(WHOLE, 2), items = new_column(WHOLE, amounts.n)
    cdef Py_ssize_t k
    starts.whole[0], starts.whole[1] = 0, amounts.n
    for k in range(amounts.n):
        items.whole[k] = k
    return rows_of(name, starts, items, amounts, lows, highs, True)
