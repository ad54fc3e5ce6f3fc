"""Subgradient steps on the Lagrangian bound, for relaxations too large for the simplex method.

A step costs two passes over the weights that are not zero. Amounts are nearly all positive, so the bound is far steeper
along "raise every dual value" than in any other direction. Each step therefore first scales the dual values by the best
common factor, and then moves each by its own running mean of the excess, as in Kingma and Ba's Adam.
"""

import numpy as np

cimport cython
from libc.math cimport INFINITY, fabs, sqrt
from libc.stdint cimport int32_t, int64_t

from bmhs_fast._model.domain cimport is_limit
from bmhs_fast._run.watch cimport Watch

# On dense, sparse and skewed problems alike, these come within 0.1% of the optimal bound in 30 to 100 steps.
cdef double FIRST_STEP = 0.35  # of a dual value
cdef double DECAY = 0.04
cdef double MOMENTUM = 0.6
cdef double FROM_ZERO = 0.3  # of the row's usual dual value, added to the scale of every step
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
    """Inside, each row is divided by the most that its sum can vary, so that a dual value is one for the whole row."""

    cdef Watch watch
    cdef Py_ssize_t n, m
    cdef const int64_t[::1] values, upper, amounts, low, high
    cdef const Py_ssize_t[::1] starts
    cdef const int32_t[::1] variables
    cdef double[::1] scales, usual, current, best, mean, square, costs, x
    cdef double[:, ::1] points
    cdef double least, remembered
    cdef readonly int64_t work, steps

    def __init__(self, model, Watch watch):
        self.watch, self.n, self.m, self.least = watch, model.n, model.m, INFINITY
        self.values, self.upper, self.low, self.high = model.values, model.upper, model.low, model.high
        self.starts, self.variables, self.amounts = model.starts, model.variables, model.amounts
        self.scales, self.usual, self.current, self.best, self.mean, self.square = np.zeros((6, self.m))
        self.costs, self.x = np.zeros((2, self.n))
        self.points = np.empty((self.n + 1, 2))
        self.work = model.size // 6 + self.m
        with nogil:
            self.set_up()

    cdef void set_up(self) noexcept nogil:
        """A row's usual dual value is the value of its variables, each shared among its rows.

        It starts by its tightness.
        """
        cdef Py_ssize_t row, k, j
        cdef double total, wanted, swing
        for k in range(self.variables.shape[0]):
            self.costs[self.variables[k]] += 1
        for j in range(self.n):
            self.x[j] = fabs(<double>self.values[j]) * self.upper[j] / max(1, self.costs[j])
        for row in range(self.m):
            total = wanted = 0
            for k in range(self.starts[row], self.starts[row + 1]):
                j = self.variables[k]
                swing = <double>self.amounts[k] * self.upper[j]
                total, wanted = total + fabs(swing), wanted + swing * (self.values[j] > 0)
                self.usual[row] += self.x[j]
            self.scales[row] = 1 / max(1, total)
            self.current[row] = self.usual[row] * self.excess(row, wanted)

    cdef inline double excess(self, Py_ssize_t row, double total) noexcept nogil:
        """The slope of the bound as the row's dual value falls, given the row's sum."""
        if self.current[row] > 0 or (self.current[row] == 0 and total > self.high[row]):
            return (total - self.high[row]) * self.scales[row]
        return (total - self.low[row]) * self.scales[row] if self.current[row] < 0 or total < self.low[row] else 0

    def run(self, int64_t steps, int64_t work):
        """Take up to so many steps in about `work`, and one at least. Returns the best dual values so far."""
        cdef int64_t last = self.steps + steps, began = self.work
        with nogil:
            while True:
                self.rescale()
                self.work += self.starts[self.m] // 14 + 3 * self.n // 2 + 3 * self.m // 2
                self.steps += 1
                if self.steps >= last:
                    break
                if self.work - began > LEAST_WORK and (self.work - began >= work or self.watch.halted()):
                    break
                self.move()
        return np.asarray(self.best) * self.scales

    cdef void rescale(self) noexcept nogil:
        """Multiply the dual values by the factor that gives the least bound, and choose `x` to go with it."""
        cdef Breakpoint* points = <Breakpoint*>&self.points[0, 0]
        cdef Py_ssize_t row, j, k, count = 0
        cdef double paid = 0, room, dual, factor, bound, cost, value, tied = 0, share
        self.costs[:] = 0
        for row in range(self.m):
            dual = self.current[row] * self.scales[row]
            if dual:
                paid += dual * (self.high[row] if dual > 0 else self.low[row])
                for k in range(self.starts[row], self.starts[row + 1]):
                    self.costs[self.variables[k]] += dual * self.amounts[k]
        room = paid
        for j in range(self.n):  # at a huge factor, all that has a negative cost is taken
            cost, value = self.costs[j], self.values[j]
            room -= min(0, cost) * self.upper[j]
            self.x[j] = value / cost if cost * value > 1e-200 else -1
            points[count] = Breakpoint(self.x[j], fabs(cost) * self.upper[j])
            count += self.x[j] > 0
        factor = max(0.05, min(20, break_ratio(points, count, room) or 0.5))
        bound = factor * paid
        for j in range(self.n):
            bound += max(0, self.values[j] - factor * self.costs[j]) * self.upper[j]
            room -= fabs(self.costs[j]) * self.upper[j] * (self.x[j] > factor)
            tied += fabs(self.costs[j]) * self.upper[j] * (self.x[j] == factor)
        share = max(0, min(1, room / tied)) if tied else 0
        for j in range(self.n):
            if self.x[j] == factor:
                self.x[j] = self.upper[j] * (share if self.costs[j] > 0 else 1 - share)
            else:
                self.x[j] = self.upper[j] * (self.values[j] > factor * self.costs[j])
        for row in range(self.m):
            self.current[row] *= factor
        if bound < self.least:
            self.least = bound
            for row in range(self.m):
                self.best[row] = self.current[row]

    cdef void move(self) noexcept nogil:
        cdef Py_ssize_t row, k
        cdef double slowing = 1 + DECAY * (self.steps - 1), level = 0, even, odd, excess, change, dual
        self.remembered = 0.9 * self.remembered + 0.1
        even = odd = 1e-200
        for row in range(self.m):
            even, odd = even + fabs(self.current[row]), odd + self.usual[row]
        level = FROM_ZERO * max(0.01, min(1, even / odd))
        for row in range(self.m):
            even, odd, k = 0, 0, self.starts[row]  # two sums, since each addition must wait for the one before
            while k + 1 < self.starts[row + 1]:
                even += self.amounts[k] * self.x[self.variables[k]]
                odd += self.amounts[k + 1] * self.x[self.variables[k + 1]]
                k += 2
            if k < self.starts[row + 1]:
                even += self.amounts[k] * self.x[self.variables[k]]
            excess = self.excess(row, even + odd)
            self.mean[row] = MOMENTUM * self.mean[row] + (1 - MOMENTUM) * excess
            self.square[row] = 0.9 * self.square[row] + 0.1 * excess * excess
            change = self.mean[row] / sqrt(self.square[row] / self.remembered + 1e-200)
            change *= FIRST_STEP / (slowing * slowing) * (fabs(self.current[row]) + level * self.usual[row])
            dual = self.current[row] + change
            self.current[row] = dual if is_limit(self.high[row] if dual > 0 else self.low[row]) else 0
