"""First fit, one bin at a time: each takes, in order, every item that still fits. That gives the same packing as one
item at a time, and lets a filling be repeated for as long as its copies last."""

import numpy as np

cimport cython
from libc.math cimport sqrt
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from bmhs_fast._bins.loads cimport Loads, fits
from bmhs_fast._bins.open_bin cimport OpenBin, next_left
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport bit, lowest_bit

cdef enum:
    # A look is at one item, or at one word of 64 in the index. A search for the next item ends after its share of them.
    LOOKS = 300000000
    FEWEST_LOOKS = 64  # that share is never less, and is this once the watch is overdue
    LOOKS_BETWEEN_CHECKS = 40000  # of the watch
    FEWEST_FOR_AN_INDEX = 500  # items: with fewer, looking at all of them is quicker
    LEVELS = 64  # of weight in the index, which then takes as much memory as the weights do
    MOST_INDEXED = 8  # constraints: few items pass so many and fail on another


def first_fit(bins, counts, const Py_ssize_t[::1] types, Watch watch):
    """Patterns, and the work. It fills bins of these types in turn, for as long as there are any and they take items.

    Each bin then becomes the cheapest type that holds as much. It always finishes, but once the watch is overdue it may
    pass over items that fit.
    """
    cdef FirstFit method = FirstFit(bins, counts.copy(), watch)
    cdef Py_ssize_t at
    for at in range(types.shape[0]):
        method.fill_bins(types[at])
    return method.packer.filled.patterns(), 3000 + 2 * method.n + method.looks // 4 + method.loads.effort // 20


@cython.final
cdef class FirstFit:
    cdef OpenBin packer
    cdef Loads loads
    cdef Watch watch
    cdef WeightIndex index  # or None
    cdef const int64_t[::1] lightest  # weight in each row
    cdef Py_ssize_t n
    cdef int64_t looks, most_looks, next_check
    cdef bint is_sorted  # within each family, by falling weight in the first constraint

    def __init__(self, bins, counts, Watch watch):
        self.packer = OpenBin(bins, counts, bins.supply.copy())
        self.loads = self.packer.loads
        self.watch = watch
        self.n = len(counts)
        self.most_looks = max(FEWEST_LOOKS, LOOKS // (self.n + 1))
        self.is_sorted = True
        cdef Py_ssize_t item
        for item in range(1, self.n):
            self.is_sorted &= self.weight(item) <= self.weight(item - 1) or self.packer.family_ends[item - 1] == item
        self.lightest = np.array([row.min(initial=INT64_MAX) for row in bins.weights])
        if self.n >= FEWEST_FOR_AN_INDEX and not bins.has_one_size:
            self.index = WeightIndex(bins.columns, counts, 1 if self.is_sorted else 0)

    cdef inline int64_t weight(self, Py_ssize_t item) noexcept:
        return self.loads.columns[item * self.loads.m]

    cdef int fill_bins(self, Py_ssize_t kind) except -1:
        cdef Py_ssize_t first = 0
        self.loads.set_type(0, kind)
        while self.packer.supply[kind] and (first := self.first_to_fit(first)) < self.n:
            if self.looks >= self.next_check:
                self.next_check = self.looks + LOOKS_BETWEEN_CHECKS
                if self.watch.overdue():
                    self.most_looks = FEWEST_LOOKS
            self.take_all(first, self.packer.family_ends[first])
            if first < self.packer.first_free:
                self.take_all(self.packer.first_free, self.n)
            self.close()
        return 0

    cdef Py_ssize_t first_to_fit(self, Py_ssize_t item) noexcept:
        """Into the empty bin, from this item on; n if there is none."""
        cdef Py_ssize_t end
        while (item := next_left(self.packer, item)) < self.n and not fits(self.loads, 0, item):
            end = self.packer.family_ends[item]
            item = min(end, self.next_candidate(item + 1, end, self.n))
        return item

    cdef int take_all(self, Py_ssize_t item, Py_ssize_t end) except -1:
        cdef Py_ssize_t misses = 0
        cdef int64_t copies
        while misses < self.most_looks and (item := self.next_candidate(item, end, self.most_looks)) < end:
            copies = self.loads.fitting(0, item, self.packer.counts[item])
            if copies:
                self.packer.take(item, copies)
                if self.is_full():
                    break
            else:
                misses += 1
            item += 1
        return 0

    cdef inline bint is_full(self) noexcept:
        cdef Py_ssize_t row
        for row in range(self.loads.m):
            if self.loads.rooms[row] < self.lightest[row]:
                return True
        return False

    cdef int close(self) except -1:
        cdef Py_ssize_t k, first = self.packer.filled.first
        self.packer.close()
        if self.index is not None:
            for k in range(first, self.packer.filled.size):
                if not self.packer.counts[self.packer.filled.entries[k].item]:
                    self.index.remove(self.packer.filled.entries[k].item)
        return 0

    cdef inline Py_ssize_t next_candidate(self, Py_ssize_t item, Py_ssize_t end, int64_t most_words) noexcept:
        """From this item on, within a family; `end` or more if there is none."""
        item = next_left(self.packer, item)
        self.looks += 2
        if self.is_sorted and item < end and self.weight(item) > self.loads.rooms[0]:
            item = next_left(self.packer, self.first_within(item, end))
            self.looks += 20
        if self.index is None or item >= end:
            return item
        most_words = min(most_words, end // 64 - item // 64 + 1)
        cdef Py_ssize_t found = self.index.next_candidate(item, self.loads.rooms, most_words)
        self.looks += 10 + min(most_words, (found - item) // 64)
        return found

    cdef inline Py_ssize_t first_within(self, Py_ssize_t too_heavy, Py_ssize_t end) noexcept:
        cdef Py_ssize_t middle
        while too_heavy + 1 < end:
            middle = (too_heavy + end) // 2
            if self.weight(middle) > self.loads.rooms[0]:
                too_heavy = middle
            else:
                end = middle
        return end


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
        self.n = columns.shape[0]
        self.words = (self.n + 63) // 64
        self.first_row = first_row
        self.rows = min(MOST_INDEXED, columns.shape[1] - first_row)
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
