"""A dual simplex method on a dense tableau, with bound flipping.

It only proposes prices. A bound is the Lagrangian one at those prices, recomputed from the data with an
allowance for rounding. So numerical trouble can cost time but not truth, and so can stopping early.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport free, malloc
from libc.string cimport memcpy

from bmhs_fast._support.heap cimport Rank, push, rescore_worst

cdef double TOLERANCE = 1e-9
cdef enum:
    SCANS = 12
    POLL_WORK = 20000


@cython.final
cdef class Simplex:
    """`columns` has a row of weights for each item, of which there are `copies`."""

    def __init__(self, values, columns, copies, Py_ssize_t most_bytes, Watch watch):
        self.watch, self.bytes_left = watch, most_bytes
        self.n, self.m = columns.shape
        row_scale = 1 / np.maximum(1, columns.max(axis=0))
        self.row_scale, self.value_scale = row_scale, max(1, values.max())
        self.scaled = np.ascontiguousarray(np.column_stack([columns * row_scale, values / self.value_scale]))
        self.low, self.high = np.zeros(self.n, np.int64), copies.copy()
        self.prices, self.heap = np.zeros(self.m), np.zeros((self.n, 2), np.int64)
        self.reduced, self.ratios = np.zeros((2, self.n + self.m))
        self.work = self.n * (self.m + 1) // 4

    def solve(self, const int64_t[::1] capacity, int64_t work):
        """The price of a unit of each capacity: the optimal one, unless about `work` is not enough."""
        cdef Tableau tableau = Tableau(0, 0, 0, NULL, NULL, NULL, NULL, NULL, NULL)
        with nogil:
            if self.start(&tableau, &capacity[0]):
                self.optimise(&tableau, work)
                self.read_prices(&tableau)
            free(tableau.entries)
        return np.asarray(self.prices) * self.row_scale * self.value_scale

    cdef bint reserve(self, Tableau* tableau, Py_ssize_t width) noexcept nogil:
        """Make room for so many columns; False if memory has run out. The owner frees `entries`."""
        cdef Py_ssize_t m = self.m, size = 8 * ((m + 3) * width + 3 * m)
        if size > tableau.room:
            free(tableau.entries)
            self.bytes_left -= size - tableau.room
            tableau.entries = <double*>malloc(size) if self.bytes_left >= 0 else NULL
            tableau.room = size
            self.work += size // 40  # fresh pages are slow to touch
            if not tableau.entries:
                return False
        tableau.width, tableau.pivots = width, 0
        tableau.level = tableau.entries + (m + 1) * width
        tableau.norm = tableau.level + m
        tableau.heading = tableau.norm + m
        tableau.basic = <Py_ssize_t*>(tableau.heading + width)
        tableau.column = <Py_ssize_t*>(tableau.heading + width + m)
        return True

    cdef bint start(self, Tableau* tableau, const int64_t* capacity) noexcept nogil:
        """Take everything: overweight, but optimal for prices of zero."""
        cdef Py_ssize_t row, item
        if not self.reserve(tableau, self.n):
            return False
        for row in range(self.m):
            tableau.basic[row], tableau.norm[row] = self.n + row, 1
            tableau.level[row] = capacity[row] * self.row_scale[row]
        for item in range(self.n):
            tableau.column[item], tableau.heading[item] = item, -1
            for row in range(self.m + 1):
                tableau.entries[row * self.n + item] = self.scaled[item, row]
            for row in range(self.m):
                tableau.level[row] -= self.scaled[item, row] * self.high[item]
        self.work += self.n * self.m // 6
        return True

    cdef bint copy(self, const Tableau* parent, Tableau* child) noexcept nogil:
        """Copy all but the columns that have become fixed."""
        cdef Py_ssize_t k, row, width = 0, m = self.m
        cdef Py_ssize_t* kept = <Py_ssize_t*>&self.heap[0, 0]
        for k in range(parent.width):
            kept[width] = k
            width += parent.heading[k] != 0
        if not self.reserve(child, width):
            return False
        memcpy(child.level, parent.level, 2 * m * sizeof(double))
        memcpy(child.basic, parent.basic, m * sizeof(Py_ssize_t))
        for k in range(width):
            child.column[k], child.heading[k] = parent.column[kept[k]], parent.heading[kept[k]]
        for row in range(m + 1):
            for k in range(width):
                child.entries[row * width + k] = parent.entries[row * parent.width + kept[k]]
        self.work += (m + 3) * width // 20
        return True

    cdef void narrow(self, Tableau* tableau, Py_ssize_t item, int64_t low, int64_t high) noexcept nogil:
        """Follow an item that sits at a bound which is about to move."""
        cdef Py_ssize_t k
        tableau.pivots = 0
        for k in range(tableau.width):
            if tableau.column[k] == item:
                self.shift(tableau, k, low - self.low[item] if tableau.heading[k] > 0 else high - self.high[item])
                tableau.heading[k] *= low < high

    cdef bint optimise(self, Tableau* tableau, int64_t most_work) noexcept nogil:
        """Pivot to the optimum, but give up rather than cycle. False if the watch or `most_work` comes first."""
        cdef Py_ssize_t leaving, k
        cdef int64_t began = self.work
        cdef double breach = 0
        while tableau.pivots < 50 + 20 * self.m:
            leaving = self.worst_row(tableau, &breach)
            k = -1 if leaving < 0 else self.ratio_test(tableau, leaving, &breach)
            if k < 0:
                break
            self.pivot(tableau, leaving, k, breach)
            tableau.pivots += 1
            if self.halted() or self.work - began > most_work:
                return False
        return True

    cdef bint halted(self) noexcept nogil:
        if self.work - self.polled_at < POLL_WORK:
            return False
        self.polled_at = self.work
        return self.watch.halted()

    cdef void shift(self, Tableau* tableau, Py_ssize_t k, double by) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.m):
            tableau.level[row] -= by * tableau.entries[row * tableau.width + k]
        self.work += self.m // 10

    cdef Py_ssize_t worst_row(self, const Tableau* tableau, double* breach) noexcept nogil:
        """The row whose variable is furthest out of bounds for its length, or -1."""
        cdef Py_ssize_t row, variable, chosen = -1
        cdef double worst = 0, over, under, out
        for row in range(self.m):
            variable = tableau.basic[row]
            under = (self.low[variable] if variable < self.n else 0) - tableau.level[row]
            over = tableau.level[row] - self.high[variable] if variable < self.n else 0
            out = max(under, over)
            if out > TOLERANCE and out * out > worst * tableau.norm[row]:
                chosen, worst, breach[0] = row, out * out / tableau.norm[row], over if over > under else -under
        return chosen

    cdef Py_ssize_t ratio_test(self, Tableau* tableau, Py_ssize_t row, double* breach) noexcept nogil:
        """The entering column. Those that can cross to their other bound without ending the breach do so."""
        cdef const double* entries = tableau.entries + row * tableau.width
        cdef const double* costs = tableau.entries + self.m * tableau.width
        cdef double* ratios = &self.ratios[0]
        cdef double sign = 1 if breach[0] > 0 else -1, pull, span
        cdef Py_ssize_t k, entering, variable, flips = 0
        for k in range(tableau.width):
            pull = entries[k] * tableau.heading[k] * sign
            ratios[k] = (fabs(costs[k]) + 1e-13) / pull if pull > TOLERANCE else INFINITY
        while True:
            entering = self.least_ratio(tableau.width, flips)
            if entering < 0 or tableau.column[entering] >= self.n:
                return entering
            variable = tableau.column[entering]
            span = tableau.heading[entering] * (self.high[variable] - self.low[variable])
            if sign * (breach[0] - span * entries[entering]) <= TOLERANCE:
                return entering
            self.shift(tableau, entering, span)
            breach[0] -= span * entries[entering]
            tableau.heading[entering], ratios[entering] = -tableau.heading[entering], INFINITY
            flips += 1
            if self.halted():
                return -1

    cdef Py_ssize_t least_ratio(self, Py_ssize_t width, Py_ssize_t taken) noexcept nogil:
        """The column of least finite ratio, or -1, after `taken` others were struck out.

        A few are found by scanning. Near the root there are thousands, for which a heap is built.
        """
        cdef const double* ratios = &self.ratios[0]
        cdef Rank* heap = <Rank*>&self.heap[0, 0]
        cdef Py_ssize_t k, column = -1
        cdef int64_t bits
        cdef double least = INFINITY
        if taken < SCANS:
            self.work += width // 20
            for k in range(width):
                if ratios[k] < least:
                    column, least = k, ratios[k]
            return column
        if taken == SCANS:
            for k in range(width):
                memcpy(&bits, &ratios[k], 8)  # positive doubles order as their bits do
                push(heap, k, bits)
        else:
            rescore_worst(heap, width, INT64_MAX)
        self.work += 5 + (width // 2 if taken == SCANS else 0)
        return heap[0].member if ratios[heap[0].member] < INFINITY else -1

    cdef void pivot(self, Tableau* tableau, Py_ssize_t leaving, Py_ssize_t k, double breach) noexcept nogil:
        cdef Py_ssize_t width = tableau.width, row, j, changed = 0
        cdef Py_ssize_t entering = tableau.column[k], variable = tableau.basic[leaving]
        cdef double* source = tableau.entries + leaving * width
        cdef double* target
        cdef double inverse = 1 / source[k], factor, norm = tableau.norm[leaving] * inverse * inverse
        self.shift(tableau, k, breach * inverse)
        tableau.level[leaving], tableau.norm[leaving] = breach * inverse, max(1, min(norm, 1e30))
        if entering < self.n:
            tableau.level[leaving] += self.low[entering] if tableau.heading[k] > 0 else self.high[entering]
        tableau.basic[leaving], tableau.column[k], tableau.heading[k] = entering, variable, -1 if breach > 0 else 1
        if variable < self.n and self.low[variable] == self.high[variable]:
            tableau.heading[k] = 0
        source[k] = 1
        for j in range(width):
            source[j] *= inverse
        for row in range(self.m + 1):
            target = tableau.entries + row * width
            factor = target[k]
            if row != leaving and factor != 0:
                target[k] = 0
                for j in range(width):
                    target[j] -= factor * source[j]
                if row < self.m:
                    tableau.norm[row] = max(tableau.norm[row], min(factor * factor * norm, 1e30))
                changed += 1
        self.work += 4 + self.m // 3 + (changed + 6) * width // 40

    cdef void read_prices(self, const Tableau* tableau) noexcept nogil:
        cdef Py_ssize_t k
        cdef double cost
        for k in range(self.m):
            self.prices[k] = 0
        for k in range(tableau.width):
            cost = -tableau.entries[self.m * tableau.width + k]
            if tableau.column[k] >= self.n and 0 < cost < 1e100:
                self.prices[tableau.column[k] - self.n] = cost

    cdef double true_bound(self, const Tableau* tableau, int64_t low_value, const int64_t* slack) noexcept nogil:
        """The bound at the tableau's prices, with enough to spare for the error of any one of `reduced`.

        `low_value` and `slack` are those of the selection with every item at its lower bound.
        """
        cdef Py_ssize_t m = self.m, k, row, item
        cdef const double* prices = &self.prices[0]
        cdef const double* weights
        cdef double bound = low_value / self.value_scale, magnitude = 0, cost, span
        self.read_prices(tableau)
        for row in range(m):
            bound += prices[row] * (slack[row] * self.row_scale[row])
        for k in range(tableau.width + m):
            item = tableau.column[k] if k < tableau.width else tableau.basic[k - tableau.width]
            if item < self.n:
                weights, cost = &self.scaled[item, 0], 0
                for row in range(m):
                    cost += prices[row] * weights[row]
                span = self.high[item] - self.low[item]
                self.reduced[k] = weights[m] - cost
                bound += span * max(0, self.reduced[k])
                magnitude += span * (weights[m] + cost)
        self.work += 10 + m // 4 + (m + 4) * tableau.width // 20
        return (bound + (bound + magnitude) * (tableau.width + 2 * m + 16) * 4.5e-16) * self.value_scale
