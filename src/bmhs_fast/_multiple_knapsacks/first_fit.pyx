"""First fit, one knapsack at a time: each takes, in order, every item that still fits. That gives the same packing as
one item at a time, and lets a filling be repeated for as long as its copies last."""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport bit, lowest_bit

cdef enum:
    # A look is at one item, or at one word of 64 in the index. A search for the next item ends after its share of them.
    LOOKS = 300000000
    FEWEST_LOOKS = 64  # that share is never less, and is this once the watch is overdue
    WORK_BETWEEN_CHECKS = 10000  # of the watch
    FEWEST_FOR_AN_INDEX = 500  # items: with fewer, looking at all of them is quicker
    LEVELS = 64  # of weight in the index, which then takes as much memory as the weights do
    MOST_INDEXED = 8  # constraints: few items pass so many and fail on another


def first_fit(columns, counts, const int64_t[:, ::1] capacities, bint are_bins, Watch watch):
    """A placement, how often each of its knapsacks is repeated, and the work. `counts` is used up.

    `columns` has a row of weights for each item. If they `are_bins`, there is any number of the one capacity, and each
    item must fit it. It always finishes, but once the watch is overdue it may pass over items that fit.
    """
    cdef FirstFit packer = FirstFit(columns, counts)
    cdef int64_t[::1] room = np.zeros(capacities.shape[1], np.int64)
    cdef Py_ssize_t knapsack = 0
    cdef int64_t next_check = 0
    while next_left(&packer.onward[0], 0) < packer.n and (are_bins or knapsack < capacities.shape[0]):
        if packer.looks >= next_check:
            next_check = packer.looks + 4 * WORK_BETWEEN_CHECKS
            if watch.overdue():
                packer.most_looks = FEWEST_LOOKS
        room[:] = capacities[0 if are_bins else knapsack]
        packer.fill(knapsack, &room[0], INT64_MAX if are_bins else 1)
        knapsack += 1
    found, each = np.asarray(packer.entries)[:packer.size].T, np.ones(knapsack, np.int64)
    each[found[0]] = found[3]
    return np.ascontiguousarray(found[:3]), each, 2000 + packer.n + packer.looks // 4


@cython.final
cdef class FirstFit:
    cdef const int64_t[:, ::1] columns
    cdef int64_t[::1] counts
    cdef Py_ssize_t[::1] onward  # from each item towards the next one that has copies left
    cdef int64_t[:, ::1] entries  # knapsack, item, copies, repeats
    cdef WeightIndex index  # or None
    cdef Py_ssize_t n, m, size
    cdef int64_t looks, most_looks
    cdef bint is_sorted  # by falling weight in the first constraint

    def __init__(self, columns, counts):
        self.columns, self.counts = columns, counts
        self.n, self.m = columns.shape
        self.onward = np.arange(self.n + 1, dtype=np.intp)
        self.entries = np.empty((2 * self.n + 16, 4), np.int64)
        self.most_looks = max(FEWEST_LOOKS, LOOKS // (self.n + 1))
        self.is_sorted = True
        cdef Py_ssize_t item
        for item in range(self.n):
            self.onward[item] += self.counts[item] == 0
            self.is_sorted &= item == 0 or self.columns[item, 0] <= self.columns[item - 1, 0]
        if self.m > 1 and self.n >= FEWEST_FOR_AN_INDEX:
            self.index = WeightIndex(columns, counts, 1 if self.is_sorted else 0)

    cdef int fill(self, Py_ssize_t knapsack, int64_t* room, int64_t repeats) except -1:
        """One knapsack, and up to so many in all alike."""
        cdef Py_ssize_t k, item = -1, first = self.size, misses = 0
        cdef int64_t copies
        if self.size + self.n > self.entries.shape[0]:
            self.entries = np.concatenate([self.entries, np.empty_like(self.entries)])
        while misses < self.most_looks and (item := self.next_candidate(item, room)) < self.n:
            copies = self.fitting(item, room)
            if copies:
                self.take(knapsack, item, copies, room)
                repeats = min(repeats, self.counts[item] // copies)
            else:
                misses += 1
        for k in range(first, self.size):
            item = self.entries[k, 1]
            self.entries[k, 3] = repeats
            self.counts[item] -= repeats * self.entries[k, 2]
            if not self.counts[item]:
                self.onward[item] = item + 1
                if self.index is not None:
                    self.index.remove(item)
        return 0

    cdef inline Py_ssize_t next_candidate(self, Py_ssize_t item, const int64_t* room) noexcept:
        """After this item; n if there is none."""
        item = next_left(&self.onward[0], item + 1)
        self.looks += 2
        if self.is_sorted and item < self.n and self.columns[item, 0] > room[0]:
            item = next_left(&self.onward[0], first_within(self.columns, item, room[0]))
            self.looks += 20
        if self.index is None or item == self.n:
            return item
        cdef Py_ssize_t found = self.index.next_candidate(item, room, self.most_looks)
        self.looks += 10 + min(self.most_looks, (found - item) // 64)
        return found

    cdef inline int64_t fitting(self, Py_ssize_t item, const int64_t* room) noexcept:
        cdef int64_t copies = self.counts[item]
        cdef Py_ssize_t row
        for row in range(self.m):
            if self.columns[item, row] > room[row]:
                return 0
            if copies > 1 and self.columns[item, row]:
                copies = min(copies, room[row] // self.columns[item, row])
        return copies

    cdef inline void take(self, Py_ssize_t knapsack, Py_ssize_t item, int64_t copies, int64_t* room) noexcept:
        cdef Py_ssize_t row
        for row in range(self.m):
            room[row] -= copies * self.columns[item, row]
        self.entries[self.size, 0] = knapsack
        self.entries[self.size, 1] = item
        self.entries[self.size, 2] = copies
        self.size += 1


@cython.final
cdef class WeightIndex:
    """A bitmap index: for each constraint and level of weight, the items that weigh no more, as a bit set.

    An item can only fit if it is in every constraint's set for the level of the room that is left. So one `and` for
    each constraint passes over 64 items.
    """

    cdef uint64_t[:, :, ::1] lighter
    cdef uint64_t[::1] left  # the items that have copies left
    cdef const double[::1] scales
    cdef Py_ssize_t n, words, first_row, rows

    def __init__(self, const int64_t[:, ::1] columns, const int64_t[::1] counts, Py_ssize_t first_row):
        self.n, self.words = columns.shape[0], (columns.shape[0] + 63) // 64
        self.first_row, self.rows = first_row, min(MOST_INDEXED, columns.shape[1] - first_row)
        self.scales = 1 / (1.0 + np.max(columns[:, first_row:first_row + self.rows], axis=0))
        self.left = np.zeros(self.words, np.uint64)
        self.lighter = lighter = np.zeros((self.rows, LEVELS, self.words), np.uint64)
        cdef Py_ssize_t item, row
        for item in range(self.n):
            if counts[item]:
                self.left[item // 64] |= bit(item % 64)
            for row in range(self.rows):
                self.lighter[row, self.level(row, columns[item, first_row + row]), item // 64] |= bit(item % 64)
        np.bitwise_or.accumulate(lighter, axis=1, out=lighter)

    cdef inline Py_ssize_t level(self, Py_ssize_t row, int64_t weight) noexcept:
        """The root makes the levels finer among light items, of which there are often more."""
        return <Py_ssize_t>min(LEVELS - 1.0, LEVELS * sqrt(weight * self.scales[row]))

    cdef inline void remove(self, Py_ssize_t item) noexcept:
        self.left[item // 64] &= ~bit(item % 64)

    cdef Py_ssize_t next_candidate(self, Py_ssize_t item, const int64_t* room, int64_t most_words) noexcept:
        """From this item on; n if there is none within so many words."""
        cdef const uint64_t* sets[MOST_INDEXED]
        cdef Py_ssize_t row, word
        cdef uint64_t candidates, is_ahead = ~(bit(item % 64) - 1)
        for row in range(self.rows):
            sets[row] = &self.lighter[row, self.level(row, room[self.first_row + row]), 0]
        for word in range(item // 64, min(self.words, item // 64 + most_words)):
            candidates = self.left[word] & is_ahead
            for row in range(self.rows):
                candidates &= sets[row][word]
            if candidates:
                return 64 * word + lowest_bit(candidates)
            is_ahead = ~<uint64_t>0
        return self.n


cdef inline Py_ssize_t next_left(Py_ssize_t* onward, Py_ssize_t item) noexcept:
    while onward[item] != item:
        onward[item] = onward[onward[item]]
        item = onward[item]
    return item


cdef inline Py_ssize_t first_within(const int64_t[:, ::1] columns, Py_ssize_t item, int64_t room) noexcept:
    """After this item, which is too heavy."""
    cdef Py_ssize_t end = columns.shape[0], middle
    while item + 1 < end:
        middle = (item + end) // 2
        item, end = (middle, end) if columns[middle, 0] > room else (item, middle)
    return end
