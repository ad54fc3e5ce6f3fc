"""Meet in the middle, for a few dozen items and any number of constraints, in integers alone.

The feasible selections of one half of the items go into a k-d tree. Each selection of the other half
then asks the tree for the most valuable partner that fits. Its time depends little on how weak the
linear relaxation is, which is where branch and bound stalls.
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._run.watch cimport Watch

cdef enum:
    LEAF = 8
    PRIME = 1000003


def subsets(values, columns, capacity):
    """Every feasible selection of these items, as a row of its weights, its negated value and its bits."""
    rows = np.zeros((1, len(capacity) + 2), np.int64)
    for item, (value, weights) in enumerate(zip(values, columns)):
        grown = rows + np.append(weights, [-value, 1 << item])
        rows = np.concatenate([rows, grown[(grown[:, :len(capacity)] <= capacity).all(axis=1)]])
    return rows


@cython.final
cdef class Halves:
    cdef Watch watch
    cdef Py_ssize_t m, n
    cdef const int64_t[::1] capacity
    cdef int64_t[:, ::1] askers, partners
    cdef int64_t[:, ::1] lowest  # for each node of the tree, the least of each weight and of the negated value
    cdef int64_t[::1] limits
    cdef double[::1] scales
    cdef int64_t asker_bits, partner_bits, found
    cdef int64_t effort  # in 32nds of a unit of work
    cdef readonly int64_t value, steps

    def __init__(self, problem, Watch watch):
        self.watch, self.m, self.n, self.capacity = watch, problem.m, problem.n, problem.capacity
        half, columns = problem.n // 2, problem.weights.T
        self.askers = subsets(problem.values[:half], columns[:half], problem.capacity)
        self.partners = partners = subsets(problem.values[half:], columns[half:], problem.capacity)
        self.scales = 1 / (1.0 + np.ptp(partners, axis=0))
        self.lowest = np.empty((4 * len(partners) // LEAF + 4, self.m + 1), np.int64)
        self.limits = np.empty(self.m + 1, np.int64)
        self.value, self.effort = -1, 32 * (len(partners) + len(self.askers)) * (self.m + 2) // 2
        with nogil:
            self.build(1, 0, self.partners.shape[0])

    cdef void build(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t axis, k, widest = 0
        cdef int64_t low, high
        cdef double spread = -1
        self.effort += (stop - start) * (5 * self.m + 30)
        for axis in range(self.m + 1):
            low = high = self.partners[start, axis]
            for k in range(start, stop):
                low, high = min(low, self.partners[k, axis]), max(high, self.partners[k, axis])
            self.lowest[node, axis] = low
            if (high - low) * self.scales[axis] > spread:
                widest, spread = axis, (high - low) * self.scales[axis]
        if stop - start > LEAF and not (stop - start > 1000 and self.watch.halted()):
            self.select(widest, start, stop, (start + stop) // 2)
            self.build(2 * node, start, (start + stop) // 2)
            self.build(2 * node + 1, (start + stop) // 2, stop)

    cdef void select(self, Py_ssize_t axis, Py_ssize_t start, Py_ssize_t stop, Py_ssize_t middle) noexcept nogil:
        """Hoare's selection: afterwards no partner before `middle` is above one from there on."""
        cdef Py_ssize_t left, right, k
        cdef int64_t pivot
        while stop - start > 1:
            left, right, pivot = start, stop - 1, self.partners[middle, axis]
            while left <= right:
                while self.partners[left, axis] < pivot:
                    left += 1
                while self.partners[right, axis] > pivot:
                    right -= 1
                if left <= right:
                    for k in range(self.m + 2):
                        self.partners[left, k], self.partners[right, k] = (
                            self.partners[right, k], self.partners[left, k]
                        )
                    left, right = left + 1, right - 1
            if right < middle < left:
                return
            start, stop = (start, right + 1) if middle <= right else (left, stop)

    cdef inline bint within_limits(self, const int64_t* point) noexcept nogil:
        cdef Py_ssize_t axis
        cdef bint within = True
        self.effort += 8 + self.m
        for axis in range(self.m + 1):
            within &= point[axis] <= self.limits[axis]
        return within

    cdef void ask(self, Py_ssize_t node, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
        cdef Py_ssize_t k
        if not self.within_limits(&self.lowest[node, 0]):
            return
        if stop - start > LEAF:
            self.ask(2 * node, start, (start + stop) // 2)
            self.ask(2 * node + 1, (start + stop) // 2, stop)
            return
        for k in range(start, stop):
            if self.within_limits(&self.partners[k, 0]):
                self.found, self.limits[self.m] = k, self.partners[k, self.m] - 1

    def run(self, int64_t known, int64_t work, int64_t steps):
        """Look for more than `known`, for about `work` more work and at most `steps` more selections."""
        cdef Py_ssize_t row, m = self.m, count = self.askers.shape[0], asker
        cdef int64_t until = self.effort // 32 + work, last = self.steps + min(steps, count - self.steps)
        with nogil:
            while self.steps < last and self.effort // 32 < until:
                if self.steps % 16 == 0 and self.watch.halted():
                    break
                # A stride that is prime samples them evenly, so that the first few forecast the work of all.
                asker = self.steps * PRIME % count
                for row in range(m):
                    self.limits[row] = self.capacity[row] - self.askers[asker, row]
                self.found, self.limits[m] = -1, -known - self.askers[asker, m] - 1
                self.ask(1, 0, self.partners.shape[0])
                if self.found >= 0:
                    known = self.value = -self.askers[asker, m] - self.partners[self.found, m]
                    self.asker_bits = self.askers[asker, m + 1]
                    self.partner_bits = self.partners[self.found, m + 1]
                self.steps += 1

    @property
    def work(self):
        return self.effort // 32

    @property
    def explored(self):
        return self.steps / <double>self.askers.shape[0]

    @property
    def selection(self):
        return (self.asker_bits | self.partner_bits << (self.n // 2)) >> np.arange(self.n) & 1 == 1
