"""The rows of a model that are no part of its assignment. Annealing penalises them, and the tree checks them."""

import numpy as np

cimport cython

cdef double BROKEN_SHARE = 0.05  # of the time for which a row may be broken, before its penalty grows on balance


@cython.final
cdef class SideRows:
    """`usual_penalty` is what it costs at first to break a row by one of its amounts."""

    def __init__(self, task, double usual_penalty):
        model = task.side_rows
        self.starts, self.rows, self.amounts = model.columns
        self.involved = np.flatnonzero(np.diff(self.starts))
        self.jobs = task.jobs
        self.low = model.low
        self.high = model.high
        self.sums, self.least, self.most = np.zeros((3, model.m), np.int64)
        self.broken = np.count_nonzero((model.low > 0) | (model.high < 0))
        usual_amounts = np.bincount(model.row_of_entry, np.abs(model.amounts)) / np.diff(model.starts)
        self.penalties = usual_penalty / usual_amounts
        self.least_penalties = self.penalties.copy()

    cdef double add(self, Py_ssize_t option, int64_t sign) noexcept nogil:
        """Put an option into the sums, or with a sign of -1 take it out. Returns how much the penalty rises."""
        cdef Py_ssize_t at, row
        cdef int64_t before, after
        cdef double rise = 0
        for at in range(self.starts[option], self.starts[option + 1]):
            row = self.rows[at]
            before = excess(self.sums[row], self.low[row], self.high[row])
            self.sums[row] += sign * self.amounts[at]
            after = excess(self.sums[row], self.low[row], self.high[row])
            self.broken += (after > 0) - (before > 0)
            rise += self.penalties[row] * (after - before)
        return rise

    cdef void adjust_penalties(self, double pace) noexcept nogil:
        cdef Py_ssize_t row
        cdef bint is_broken
        cdef double penalty
        for row in range(self.sums.shape[0]):
            is_broken = not self.low[row] <= self.sums[row] <= self.high[row]
            penalty = self.penalties[row] * (1 + pace * (is_broken - BROKEN_SHARE))
            self.penalties[row] = max(self.least_penalties[row], min(1e100, penalty))

    cdef bint can_be_kept(self, const Py_ssize_t* chosen, const uint8_t* is_allowed) noexcept nogil:
        """False if some row must break, given each job's option, which is -1 while the job is open."""
        cdef Py_ssize_t k, at, row, option, choice
        self.least[:] = 0
        self.most[:] = 0
        for k in range(self.involved.shape[0]):
            option = self.involved[k]
            choice = chosen[self.jobs[option]]
            for at in range(self.starts[option], self.starts[option + 1]):
                row = self.rows[at]
                if choice == option:
                    self.least[row] += self.amounts[at]
                    self.most[row] += self.amounts[at]
                elif choice < 0 and is_allowed[option]:
                    self.least[row] += min(0, self.amounts[at])
                    self.most[row] += max(0, self.amounts[at])
        for row in range(self.sums.shape[0]):
            if self.least[row] > self.high[row] or self.most[row] < self.low[row]:
                return False
        return True

    cdef bint rules_out(self, Py_ssize_t option) noexcept nogil:
        """After `can_be_kept`: whether choosing this open option would break a row."""
        cdef Py_ssize_t at, row
        for at in range(self.starts[option], self.starts[option + 1]):
            row = self.rows[at]
            if self.least[row] + max(0, self.amounts[at]) > self.high[row]:
                return True
            if self.most[row] + min(0, self.amounts[at]) < self.low[row]:
                return True
        return False


cdef inline int64_t excess(int64_t total, int64_t low, int64_t high) noexcept nogil:
    if total > high:
        return total - high
    return low - total if total < low else 0
