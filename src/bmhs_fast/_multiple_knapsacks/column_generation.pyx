"""The linear programme over whole fillings of knapsacks, after Gilmore and Gomory (1961), for many that are equal.

A pattern is the copies of each item in one knapsack. A revised simplex method mixes the patterns found so far, and its
dual values ask the `Pricer` for another. It only proposes dual values: the bound is the Lagrangian one, and true for
any.

Bins are knapsacks without number that cost 1 each, for items that are worth 1 each, which is the bin that an item saves
by not being left alone.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, ceil, fabs
from libc.stdint cimport int64_t

from bmhs_fast._multiple_knapsacks.pricing cimport Pricer
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rounding_error cimport allowance

cdef double TOLERANCE = 1e-11  # of the highest value, for a reduced cost
cdef double SMOOTHING = 0.8  # the share of the best dual values so far in those that are tried next (Wentges, 1997)
cdef enum:
    QUICK_PRICING = 3000  # work, for a good pattern
    FULL_PRICING = 3000000  # and for a proof that there is none
    PATTERNS_PER_ROW = 40  # at most, and so many entries each on average


@cython.final
cdef class ColumnGeneration:
    """`columns` and `capacities` have a row for each item and each type of knapsack. `numbers` has how many there are
    of each type, or is None for bins. For bins, `bound` is a lower one on their number."""

    cdef Pricer pricer
    cdef Watch watch
    cdef const int64_t[:, ::1] columns, capacities
    cdef const int64_t[::1] counts, numbers
    cdef int64_t[:, ::1] fitting  # the most copies of each item in each type
    cdef const double[::1] values
    cdef double[:, ::1] inverse  # of the basis
    cdef double[::1] levels, duals, centre, tried, direction, worths
    cdef Py_ssize_t[::1] basic  # for each row: a pattern, or -1 - r for the slack of row r
    cdef Py_ssize_t[::1] starts, types, entries  # of the patterns; a type's row is among the entries
    cdef int64_t[::1] copies
    cdef Py_ssize_t n, rows, size
    cdef bint are_bins
    cdef double unit
    cdef int64_t effort, pivots
    cdef readonly double bound
    cdef readonly bint done

    def __init__(self, values, columns, counts, capacities, numbers, first_duals, Watch watch):
        self.values, self.columns, self.counts, self.capacities = values, columns, counts, capacities
        self.numbers, self.are_bins, self.n, self.watch = numbers, numbers is None, len(counts), watch
        limits = counts if self.are_bins else np.append(counts, numbers)
        self.rows, self.unit, self.bound = len(limits), max(1, np.max(values)), 0 if self.are_bins else INFINITY
        fitting = np.where(columns > 0, capacities[:, None] // np.maximum(1, columns), counts[:, None]).min(axis=2)
        self.fitting = fitting = np.minimum(fitting, counts)
        self.pricer = Pricer(np.frexp(fitting.max(axis=0))[1].sum(), columns.shape[1], watch)
        self.inverse, self.basic = np.eye(self.rows), -1 - np.arange(self.rows, dtype=np.intp)
        self.levels = limits + 1e-7 * (1 + np.arange(self.rows) * 0.618 % 1)  # unequal, so that pivots do not cycle
        self.duals, self.centre, self.tried, self.direction = np.zeros((4, self.rows))
        most = PATTERNS_PER_ROW * (self.rows + 10)
        self.starts, self.types = np.zeros((2, most + 1), np.intp)
        self.entries, self.worths = np.zeros(PATTERNS_PER_ROW * most, np.intp), np.zeros(most + 1)
        self.copies = np.zeros(PATTERNS_PER_ROW * most, np.int64)
        cdef Py_ssize_t row
        for row in range(self.n):
            self.tried[row] = first_duals[row]
        with nogil:
            self.dual(QUICK_PRICING)

    @property
    def work(self):
        return self.pricer.work + self.effort // 40

    def add_bins(self, const int64_t[:, ::1] placed):
        """Patterns to start from, as a placement."""
        cdef Py_ssize_t k
        for k in range(placed.shape[1]):
            if k == 0 or placed[0, k] != placed[0, k - 1]:
                if 4 * self.size > self.worths.shape[0] or not self.open_pattern(0):
                    break
            self.extend(placed[1, k], placed[2, k])

    def add_pattern(self, Py_ssize_t kind, const Py_ssize_t[::1] items, const int64_t[::1] copies):
        """Likewise, as `solution` gives them."""
        cdef Py_ssize_t k
        if self.open_pattern(kind):
            for k in range(items.shape[0]):
                self.extend(items[k], copies[k])

    @property
    def best_duals(self):
        """Of the items, that gave the bound."""
        return np.asarray(self.centre)[: self.n]

    def run(self, double enough, int64_t work):
        """For about so much work, or until the bound is `enough`, or as good as it will get in whole numbers."""
        cdef int64_t until = self.pricer.work + self.effort // 40 + work
        cdef Py_ssize_t entering = 0
        with nogil:
            while not self.done and self.pricer.work + self.effort // 40 < until and not self.watch.halted():
                if (self.bound > enough - 1) if self.are_bins else (self.bound < enough + 1):
                    break
                if self.choose(&entering):
                    self.pivot(entering)
                elif self.is_settled():
                    self.done = True
                else:
                    self.done = not self.find_a_pattern()

    cdef bint find_a_pattern(self) noexcept nogil:
        """With ever more work, and at last with the master problem's own dual values."""
        cdef int64_t work = QUICK_PRICING
        while work <= FULL_PRICING and not self.watch.halted():
            if self.generate(SMOOTHING, work) or self.generate(0, work):
                return True
            work *= 10
        return False

    cdef bint is_settled(self) noexcept nogil:
        """Whether the master problem and the bound round to the same whole number."""
        cdef double objective = 0
        cdef Py_ssize_t row
        for row in range(self.rows):
            if self.are_bins:
                objective += self.levels[row]
            elif self.basic[row] >= 0:
                objective += self.levels[row] * self.worths[self.basic[row]]
        if self.are_bins:
            return ceil(objective - 1e-3) <= ceil(self.bound)
        return self.bound - objective < 0.5

    cdef bint generate(self, double smoothing, int64_t work) noexcept nogil:
        """Whether it found a pattern that improves the master problem."""
        cdef Py_ssize_t row, before = self.size
        for row in range(self.n):
            self.tried[row] = smoothing * self.centre[row] + (1 - smoothing) * self.duals[row]
        self.dual(work)
        for row in range(before, self.size):
            if self.reduced_cost(row) > TOLERANCE * self.unit:
                return True
        return False

    cdef void dual(self, int64_t work) noexcept nogil:
        """Add each type's best pattern at the dual values in `tried`, and take their bound if it is the best."""
        cdef Py_ssize_t kind, item, k
        cdef int64_t left, piece
        cdef double bound = 0, most = 0
        for item in range(self.n):
            self.tried[item] = max(0, min(self.values[item], self.tried[item]))
            bound += self.counts[item] * (self.values[item] - self.tried[item] if self.are_bins else self.tried[item])
        for kind in range(self.capacities.shape[0]):
            self.pricer.begin(&self.capacities[kind, 0])
            for item in range(self.n):
                left, piece = self.fitting[kind, item], 1
                while left:  # pieces of 1, 2, 4, ... copies reach any count
                    piece = min(piece, left)
                    self.pricer.offer(item, self.values[item] - self.tried[item], &self.columns[item, 0], piece)
                    left, piece = left - piece, piece + min(piece, left - piece)
            most = self.pricer.solve(TOLERANCE * self.unit / 10, work)
            if not self.are_bins:
                bound += self.numbers[kind] * most
            if self.open_pattern(kind):
                for k in range(self.pricer.count):
                    if self.pricer.taken[k]:
                        self.extend(self.pricer.offers[k].index, self.pricer.offers[k].copies)
        if self.are_bins:  # no bin holds more than `most` of all the profit (Farley, 1990)
            bound = bound / max(1e-9, most) * (1 - allowance(1, 5 * (self.rows + 4)))
        else:
            bound *= 1 + allowance(1, 5 * (self.rows + 4))
        if (bound > self.bound) if self.are_bins else (bound < self.bound):
            self.bound = bound
            for item in range(self.n):
                self.centre[item] = 1 - (1 - self.tried[item]) / max(1e-9, most) if self.are_bins else self.tried[item]

    cdef bint open_pattern(self, Py_ssize_t kind) noexcept nogil:
        """False if there is no more room."""
        if self.size + 2 > self.worths.shape[0] or self.starts[self.size] + self.n + 1 > self.entries.shape[0]:
            return False
        self.types[self.size], self.worths[self.size] = kind, -self.are_bins
        self.starts[self.size + 1] = self.starts[self.size]
        self.size += 1
        if not self.are_bins:
            self.extend(self.n + kind, 1)
        return True

    cdef void extend(self, Py_ssize_t row, int64_t copies) noexcept nogil:
        """The last pattern."""
        cdef Py_ssize_t at = self.starts[self.size - 1]
        while at < self.starts[self.size] and self.entries[at] != row:
            at += 1
        if at == self.starts[self.size]:
            self.entries[at], self.copies[at], self.starts[self.size] = row, 0, at + 1
        self.copies[at] += copies
        if row < self.n:
            self.worths[self.size - 1] += copies * self.values[row]

    cdef inline double reduced_cost(self, Py_ssize_t pattern) noexcept nogil:
        cdef double reduced = self.worths[pattern]
        cdef Py_ssize_t k
        for k in range(self.starts[pattern], self.starts[pattern + 1]):
            reduced -= self.copies[k] * self.duals[self.entries[k]]
        return reduced

    cdef bint choose(self, Py_ssize_t* entering) noexcept nogil:
        """The pattern or slack of the highest reduced cost. False if none would improve the master problem."""
        cdef double best = TOLERANCE * self.unit, reduced
        cdef Py_ssize_t k
        for k in range(-self.rows, self.size):
            reduced = self.reduced_cost(k) if k >= 0 else -self.duals[-1 - k]
            if reduced > best:
                best, entering[0] = reduced, k
        self.effort += 3 * self.starts[self.size] + 6 * self.size + 2 * self.rows
        return best > TOLERANCE * self.unit

    cdef void pivot(self, Py_ssize_t entering) noexcept nogil:
        cdef Py_ssize_t row, k, leaving = -1, rows = self.rows
        cdef double step = INFINITY, factor, reduced
        cdef double* source
        cdef double* target
        reduced = self.reduced_cost(entering) if entering >= 0 else -self.duals[-1 - entering]
        for row in range(rows):
            factor = 0 if entering >= 0 else self.inverse[row, -1 - entering]
            if entering >= 0:
                for k in range(self.starts[entering], self.starts[entering + 1]):
                    factor += self.copies[k] * self.inverse[row, self.entries[k]]
            self.direction[row] = factor
            if factor > 1e-9 and max(0, self.levels[row]) < step * factor:
                leaving, step = row, max(0, self.levels[row]) / factor
        self.pivots += 1
        if leaving < 0 or self.pivots > 4 * self.worths.shape[0]:  # rounding errors have taken over
            self.done = True
            return
        source, factor = &self.inverse[leaving, 0], 1 / self.direction[leaving]
        for k in range(rows):
            source[k] *= factor
            self.duals[k] += reduced * source[k]
        for row in range(rows):
            target, factor = &self.inverse[row, 0], self.direction[row]
            if row != leaving and fabs(factor) > 1e-13:
                for k in range(rows):
                    target[k] -= factor * source[k]
                self.levels[row] -= factor * step
                self.effort += 2 * rows // 3
        self.levels[leaving], self.basic[leaving] = step, entering
        self.effort += 20 * rows

    def solution(self):
        """For each pattern in it: how many times, its type, and its items with their copies."""
        cdef Py_ssize_t row, pattern
        found = []
        for row in range(self.rows):
            if (pattern := self.basic[row]) >= 0 and self.levels[row] > 1e-5:
                part = slice(self.starts[pattern] + (not self.are_bins), self.starts[pattern + 1])
                entries = np.asarray(self.entries)[part].copy(), np.asarray(self.copies)[part].copy()
                found.append((self.levels[row], self.types[pattern], *entries))
        return found
