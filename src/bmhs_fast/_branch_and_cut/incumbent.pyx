"""The best selection that branch and cut knows, and what the goal of a better one rules out."""

import numpy as np

from bmhs_fast._lp.bound import common_divisor

cimport cython
from libc.math cimport fabs, floor
from libc.stdint cimport INT64_MAX
from libc.stdlib cimport llabs
from libc.string cimport memcpy

from bmhs_fast._support.rounding_error cimport ROUNDING, allowance

cdef double TOLERANCE = 1e-6


cdef bint is_fractional(double level) noexcept nogil:
    return TOLERANCE < level - floor(level) < 1 - TOLERANCE


cdef int64_t nearest_within(double level, int64_t low, int64_t high) noexcept nogil:
    if not level > low:
        return low
    return high if level >= high else max(low, min(high, <int64_t>(level + 0.5)))


cdef void fix_by_reduced_cost(Domain domain, const double* reduced, double bound, int64_t goal) noexcept nogil:
    """No variable can move so far from its favoured bound that it costs more than the gap.

    The bound must be the Lagrangian one for these reduced costs, within the domain's bounds or wider ones.
    """
    cdef double room = (bound - <double>goal) * (1 + ROUNDING) + allowance(fabs(bound), 2)
    cdef int64_t reach, low, high
    cdef Py_ssize_t j
    for j in range(domain.n):
        low = domain.low[j]
        high = domain.high[j]
        if fabs(reduced[j]) * (high - low) > room >= 0:
            reach = min(high - low, <int64_t>(room / fabs(reduced[j]) * (1 + ROUNDING)))
            if reach < high - low:
                domain.tighten(j, high - reach if reduced[j] > 0 else low, high if reduced[j] > 0 else low + reach)
    domain.work += domain.n // 16


cdef bint settle_by_reduced_cost(LinearProgramme lp, int64_t goal) noexcept nogil:
    """After a solve. False if nothing reaches the goal."""
    if lp.bound < <double>goal:
        return False
    fix_by_reduced_cost(lp.domain, lp.reduced, lp.bound, goal)
    return lp.domain.propagate()


def narrow_by_reduced_cost(LinearProgramme lp, int64_t goal):
    return settle_by_reduced_cost(lp, goal)


@cython.final
cdef class Incumbent:
    """Values here do not count from the model's floor. The domain counts the work."""

    def __init__(self, Domain domain):
        self.domain = domain
        self.model = domain.model
        self.trial, self.best = np.zeros((2, domain.n + 1), np.int64)
        self.sums = np.zeros(domain.m + 1, np.int64)
        self.grain = max(1, common_divisor(self.model.values))
        self.goal = self.model.floor

    def aim_at(self, goal):
        self.goal = max(self.goal, min(INT64_MAX, -(-goal // <object>self.grain) * self.grain))

    def follow(self, const int64_t[::1] x):
        """Take a selection from elsewhere as the guide for diving. It need not fit."""
        self.best[:self.domain.n] = x
        self.exists = True

    @property
    def counts(self):
        return np.array(self.best[:self.domain.n])

    cdef bint try_levels(self, const double* levels) noexcept nogil:
        """The nearest whole numbers within the domain. Whether they are a better selection."""
        cdef Py_ssize_t j
        for j in range(self.domain.n):
            self.trial[j] = nearest_within(levels[j], self.domain.low[j], self.domain.high[j])
        return self.try_trial()

    cdef bint try_trial(self) noexcept nogil:
        """If it fits, each variable first goes as far as it can in the direction of its value."""
        cdef Py_ssize_t j, row
        cdef int64_t value = 0, direction, step
        self.sums[:] = 0
        self.domain.work += (self.domain.n + self.domain.m) // 8
        for j in range(self.domain.n):
            if self.trial[j]:
                self.add(j, self.trial[j])
        self.broken_row = -1
        for row in range(self.domain.m):
            if not self.model.low_at[row] <= self.sums[row] <= self.model.high_at[row]:
                self.broken_row = row
                return False
        for j in range(self.domain.n):
            if self.model.value_at[j]:
                direction = 1 if self.model.value_at[j] > 0 else -1
                step = direction * self.free_steps(j, direction)
                if step:
                    self.trial[j] += step
                    self.add(j, step)
                value += self.trial[j] * self.model.value_at[j]
        self.domain.work += self.domain.n // 4
        if value < self.goal or (self.is_new and value <= self.value):
            return False
        memcpy(&self.best[0], &self.trial[0], self.domain.n * sizeof(int64_t))
        self.value = value
        self.goal = value + min(self.grain, INT64_MAX - max(0, value))
        self.exists = True
        self.is_new = True
        return True

    cdef inline void add(self, Py_ssize_t variable, int64_t copies) noexcept nogil:
        cdef Py_ssize_t k, first = self.domain.column_starts[variable], last = self.domain.column_starts[variable + 1]
        for k in range(first, last):
            self.sums[self.domain.column_rows[k]] += copies * self.domain.column_amounts[k]
        self.domain.work += 1 + (last - first) // 16

    cdef inline int64_t free_steps(self, Py_ssize_t variable, int64_t direction) noexcept nogil:
        cdef int64_t copies = self.trial[variable]
        cdef int64_t steps = self.model.upper_at[variable] - copies if direction > 0 else copies
        cdef int64_t amount, total, room
        cdef Py_ssize_t k, row
        for k in range(self.domain.column_starts[variable], self.domain.column_starts[variable + 1]):
            if steps == 0:
                break
            row = self.domain.column_rows[k]
            amount = direction * self.domain.column_amounts[k]
            total = self.sums[row]
            room = max(self.model.low_at[row], min(self.model.high_at[row], total + amount * steps)) - total
            if room != amount * steps:
                steps = llabs(room) // llabs(amount)
        return steps
