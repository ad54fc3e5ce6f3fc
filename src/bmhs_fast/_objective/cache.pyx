"""The scores of the selections that have been asked about, by hash. Threads share it, and each is asked about once."""

import numpy as np

cimport cython
from libc.string cimport memset


@cython.final
cdef class ScoreCache:
    """Up to 2**most_bits entries, half of them in use. Beyond that, it forgets everything."""

    def __init__(self, int most_bits):
        self.most_bits = most_bits
        self.reserve(1000)

    def count_in(self, Py_ssize_t evaluations):
        self.count += evaluations

    def reserve(self, Py_ssize_t more):
        """Make room for so many more, while no thread is at work."""
        if 2 * (self.count + more) <= <Py_ssize_t>1 << self.bits:
            return
        cdef uint64_t[:, ::1] _before
        cdef Cached* old = self.entries
        cdef Py_ssize_t k, size = <Py_ssize_t>1 << self.bits if old else 0
        if 2 * (self.count + more) > <Py_ssize_t>1 << self.most_bits:
            self.count = size = 0
            if 2 * more <= <Py_ssize_t>1 << self.bits:
                memset(old, 0, sizeof(Cached) << self.bits)
                return
        if old:
            _before = self.storage  # keeps them alive
        self.bits = max(min(self.most_bits, self.bits + 2), int(2 * (self.count + more)).bit_length())
        self.storage = np.zeros((<Py_ssize_t>1 << self.bits, 2), np.uint64)
        self.entries = <Cached*>&self.storage[0, 0]
        for k in range(size):
            if old[k].key:
                slot_of(self, old[k].key)[0] = old[k]
