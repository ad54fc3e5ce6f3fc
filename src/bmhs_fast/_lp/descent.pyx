"""Subgradient steps on the Lagrangian bound, for relaxations too large for the simplex method.

A step costs two passes over the weights that are not zero. Weights are nearly all positive, so the bound is far
steeper along "raise every price" than in any other direction. Each step therefore first scales the prices by the
best common factor, and then moves each by its own running mean of the excess, as in Kingma and Ba's Adam.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, sqrt
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._run.watch cimport Watch

# On dense, sparse and skewed problems alike, these come within 0.1% of the optimal bound in 30 to 100 steps.
cdef double FIRST_STEP = 0.35  # of a price
cdef double DECAY = 0.04
cdef double MOMENTUM = 0.6
cdef double FROM_ZERO = 0.3  # of the mean price, added to the scale of every step
cdef enum:
    LEAST_WORK = 30000  # done whatever the limits: under a millisecond, without which the selection is far worse


cdef struct Breakpoint:
    double ratio, cost


cdef double break_ratio(Breakpoint* points, Py_ssize_t count, double room) noexcept nogil:
    """The ratio at which the costs, added up from the highest ratio down, pass `room`; 0 if they never do."""
    cdef Py_ssize_t above, below, k
    cdef double pivot, higher, equal
    cdef Breakpoint point
    while count:
        pivot, above, below, k, higher, equal = points[count * 5 // 13].ratio, 0, count, 0, 0, 0
        while k < below:
            point = points[k]
            if point.ratio > pivot:
                points[k], points[above] = points[above], point
                above, k, higher = above + 1, k + 1, higher + point.cost
            elif point.ratio < pivot:
                below -= 1
                points[k], points[below] = points[below], point
            else:
                k, equal = k + 1, equal + point.cost
        if higher > room:
            count = above
        elif higher + equal >= room:
            return pivot
        else:
            points, count, room = points + below, count - below, room - higher - equal
    return 0


@cython.final
cdef class Descent:
    """At most `nonzeros` weights are not zero. `shares` has each capacity as a share of its row's sum."""

    cdef Watch watch
    cdef Py_ssize_t n, m
    cdef const int64_t[:] values
    cdef Py_ssize_t[::1] starts
    cdef int32_t[::1] items
    cdef float[::1] entries
    cdef double[::1] scales, room, current, best, mean, square, costs, x
    cdef double[:, ::1] points
    cdef double least, remembered
    cdef readonly int64_t work, steps

    def __init__(self, values, const int64_t[:, :] weights, Py_ssize_t nonzeros, shares, Watch watch):
        self.watch, self.values, self.least = watch, values, INFINITY
        self.m, self.n = weights.shape[0], weights.shape[1]
        self.starts = np.zeros(self.m + 1, np.intp)
        self.items, self.entries = np.empty(nonzeros + 1, np.int32), np.empty(nonzeros + 1, np.float32)
        self.scales, self.best, self.mean, self.square = np.zeros((4, self.m))
        self.room, self.current = shares.copy(), 1.001 - shares
        self.costs, self.x = np.zeros((2, self.n))
        self.points = np.empty((self.n, 2))
        self.work = self.n * self.m // 16 + nonzeros // 8
        cdef Py_ssize_t row, item, at = 0
        cdef int64_t total
        with nogil:
            for row in range(self.m):
                total = 0
                for item in range(0 if row * self.n > 100 * LEAST_WORK and watch.halted() else self.n):
                    self.items[at], self.entries[at] = item, weights[row, item]
                    total += weights[row, item]
                    at += weights[row, item] != 0
                self.starts[row + 1], self.scales[row] = at, 1.0 / max(1, total)

    def run(self, int64_t steps, int64_t work):
        """Take up to so many steps in about `work`, and one at least. Returns the best prices so far."""
        cdef int64_t last = self.steps + steps, began = self.work
        with nogil:
            while True:
                self.rescale()
                self.work += self.starts[self.m] // 14 + 3 * self.n // 2 + self.m
                self.steps += 1
                if self.steps >= last or (self.work - began > LEAST_WORK and self.spent(work, began)):
                    break
                self.move()
        return np.asarray(self.best) * self.scales

    cdef bint spent(self, int64_t work, int64_t began) noexcept nogil:
        return self.work - began >= work or self.watch.halted()

    cdef void rescale(self) noexcept nogil:
        """Multiply the prices by the factor that gives the least bound, and choose `x` to go with it."""
        cdef Breakpoint* points = <Breakpoint*>&self.points[0, 0]
        cdef Py_ssize_t row, item, k, count = 0
        cdef double paid = 0, price, factor, bound, ratio, tied = 0
        self.costs[:] = 0
        for row in range(self.m):
            paid += self.current[row] * self.room[row]
            price = self.current[row] * self.scales[row]
            for k in range(self.starts[row], self.starts[row + 1] if price else 0):
                self.costs[self.items[k]] += price * self.entries[k]
        for item in range(self.n):
            self.x[item] = self.values[item] / self.costs[item] if self.costs[item] > 1e-200 else INFINITY
            points[count] = Breakpoint(self.x[item], self.costs[item])
            count += self.x[item] < INFINITY
        factor = break_ratio(points, count, paid) or 0.5
        bound = factor * paid
        for item in range(self.n):
            bound += max(0, self.values[item] - factor * self.costs[item])
            paid -= self.costs[item] * (self.x[item] > factor)
            tied += self.costs[item] * (self.x[item] == factor)
        for item in range(self.n):
            ratio = self.x[item]
            self.x[item] = paid / tied if ratio == factor else ratio > factor
        for row in range(self.m):
            self.current[row] *= factor
        if bound < self.least:
            self.least = bound
            for row in range(self.m):
                self.best[row] = self.current[row]

    cdef void move(self) noexcept nogil:
        cdef Py_ssize_t row, k
        cdef double slowing = 1 + DECAY * (self.steps - 1), usual = 0, even, odd, excess, change
        self.remembered = 0.9 * self.remembered + 0.1
        for row in range(self.m):
            usual += self.current[row] / self.m
        for row in range(self.m):
            even, odd, k = 0, 0, self.starts[row]  # two sums, since each addition must wait for the one before
            while k + 1 < self.starts[row + 1]:
                even += self.entries[k] * self.x[self.items[k]]
                odd += self.entries[k + 1] * self.x[self.items[k + 1]]
                k += 2
            if k < self.starts[row + 1]:
                even += self.entries[k] * self.x[self.items[k]]
            excess = (even + odd) * self.scales[row] - self.room[row]
            self.mean[row] = MOMENTUM * self.mean[row] + (1 - MOMENTUM) * excess
            self.square[row] = 0.9 * self.square[row] + 0.1 * excess * excess
            change = self.mean[row] / sqrt(self.square[row] / self.remembered + 1e-200)
            change *= FIRST_STEP / (slowing * slowing) * (self.current[row] + FROM_ZERO * usual)
            self.current[row] = max(0, self.current[row] + change)
