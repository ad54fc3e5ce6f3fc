"""The best distinct selections that one harmony memory knows."""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MIN
from libc.string cimport memcmp, memcpy

from bmhs_fast._support.arrays cimport data_of


@cython.final
cdef class Elites:
    """Up to `size` selections of `width` 64-bit words each: counts, or bit sets."""

    def __init__(self, Py_ssize_t size, Py_ssize_t width):
        self.rows = np.zeros((size, width + 1), np.int64)
        self.width = width
        self.best_value = INT64_MIN
        self.values, self.ages = np.zeros((2, size), np.int64)
        self.unshared = np.zeros(size, np.uint8)

    cdef bint add(self, const void* selection, int64_t value, bint own) noexcept nogil:
        """In place of the oldest of the worst, even for an equal: with small values, the way up crosses plateaus."""
        cdef Py_ssize_t k, place = 0
        cdef bint is_older
        for k in range(self.count):
            if self.values[k] == value and memcmp(selection, &self.rows[k, 0], 8 * self.width) == 0:
                return False
            is_older = self.values[k] == self.values[place] and self.ages[k] < self.ages[place]
            if self.values[k] < self.values[place] or is_older:
                place = k
        if self.count < self.rows.shape[0]:
            place, self.count = self.count, self.count + 1
        elif value < self.values[place]:
            return False
        memcpy(&self.rows[place, 0], selection, 8 * self.width)
        self.added += 1
        self.values[place] = value
        self.ages[place] = self.added
        self.unshared[place] = own
        if value > self.best_value:
            self.best_value, self.top = value, place
        return True

    def learn(self, selection, int64_t value):
        """Take in a feasible selection that was found elsewhere."""
        self.add(data_of(selection), value, False)

    @property
    def best(self):
        return np.array(self.rows[self.top, :self.width])


def migrate(all_elites):
    """Each passes on to all others what it has found itself since the last time."""
    cdef Elites source, other
    cdef Py_ssize_t k
    for source in all_elites:
        for k in np.flatnonzero(source.unshared):
            source.unshared[k] = False
            for other in all_elites:
                other.add(&source.rows[k, 0], source.values[k], False)
