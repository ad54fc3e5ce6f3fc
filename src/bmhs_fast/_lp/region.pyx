"""Random sets of variables that are worth deciding again together: linked by rows, and cheap to change."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from bmhs_fast._support.rng cimport below, seed_rng

cdef enum:
    TRIES = 24  # entries of a long row that are looked at


@cython.final
cdef class Region:
    def __init__(self, model, reduced, uint64_t seed):
        seed_rng(&self.rng, &seed)
        self.model = model
        self.n = model.n
        self.upper = model.upper
        self.low = model.low
        self.high = model.high
        self.reduced = reduced
        self.starts = model.starts
        self.variables = model.variables
        self.amounts = model.amounts
        self.column_starts, self.column_rows, self.column_amounts = model.columns
        self.members = np.zeros(self.n, np.int32)
        self.is_member = np.zeros(self.n, np.uint8)

    def around(self, const int64_t[::1] x, Py_ssize_t size):
        """About so many variables, given the selection that they are to improve."""
        cdef const int64_t[::1] sums = np.append(self.model.sums(x), 0)
        self.grow(size, &x[0], &sums[0])
        self.work += self.amounts.shape[0] // 16
        return np.array(self.members[:self.size])

    cdef void grow(self, Py_ssize_t size, const int64_t* x, const int64_t* sums) noexcept nogil:
        cdef Py_ssize_t j, k, _k, row, rival, tries = 0, choosiness = 1 + below(&self.rng, 5), before
        while self.size:
            self.size -= 1
            self.is_member[self.members[self.size]] = False
        if size >= self.n:
            for j in range(self.n):
                self.add(j)
        while self.size < min(size, self.n):
            tries += 1
            j = self.members[below(&self.rng, self.size)] if self.size else 0
            row = -1
            if self.size and tries < 20 and self.column_starts[j] < self.column_starts[j + 1]:
                k = self.column_starts[j] + below(&self.rng, self.column_starts[j + 1] - self.column_starts[j])
                row = self.column_rows[k]
            j = -1
            for _k in range(choosiness):
                if row < 0:
                    rival = below(&self.rng, self.n)
                else:
                    rival = self.variables[self.starts[row] + below(&self.rng, self.starts[row + 1] - self.starts[row])]
                if j < 0 or self.promise(rival, x) > self.promise(j, x):
                    j = rival
            self.work += 1 + choosiness // 2
            if self.is_member[j] and tries > 40:
                j = below(&self.rng, self.n)
            if not self.is_member[j]:
                tries, before = 0, self.size
                self.add(j)
                for k in range(4):
                    if before + k < self.size:
                        self.add_blockers(self.members[before + k], x, sums)

    cdef void add(self, Py_ssize_t variable) noexcept nogil:
        if not self.is_member[variable]:
            self.members[self.size], self.is_member[variable] = variable, True
            self.size += 1

    cdef void add_blockers(self, Py_ssize_t variable, const int64_t* x, const int64_t* sums) noexcept nogil:
        """For each row that stops the variable from changing, have another that can give way."""
        cdef int64_t step = 1 if x[variable] == 0 else -1, total
        cdef Py_ssize_t at, row, length, first, k, j, chosen, added = 0
        cdef bint must_fall
        for at in range(self.column_starts[variable], self.column_starts[variable + 1]):
            row, total = self.column_rows[at], sums[self.column_rows[at]] + step * self.column_amounts[at]
            if self.low[row] <= total <= self.high[row] or added == 4:
                continue
            length, chosen = self.starts[row + 1] - self.starts[row], -1
            first = below(&self.rng, length)
            for k in range(first, first + min(length, TRIES)):
                k = self.starts[row] + (k if k < length else k - length)
                j = self.variables[k]
                must_fall = (total > self.high[row]) == (self.amounts[k] > 0)
                if j != variable and (x[j] > 0 if must_fall else x[j] < self.upper[j]):
                    if chosen < 0 or self.is_member[j] or self.promise(j, x) > self.promise(chosen, x):
                        chosen = j
                    if self.is_member[j]:
                        break
            self.work += 1 + min(length, TRIES) // 4
            if chosen >= 0 and not self.is_member[chosen]:
                self.add(chosen)
                added += 1

    cdef double promise(self, Py_ssize_t variable, const int64_t* x) noexcept nogil:
        """What its better step would gain at the relaxation's dual values."""
        cdef double up = self.reduced[variable] if x[variable] < self.upper[variable] else -INFINITY
        return max(up, -self.reduced[variable] if x[variable] > 0 else -INFINITY)
