"""Variables that a best selection can do without, because a rival is as good in its value and in every row.

A copy can then be handed to the rival, unless that is taken already. So the variable can go if the two exclude each
other, or if the rival leaves it nothing to do, as when it covers the same rows.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int64_t, uint64_t

from bmhs_fast._model.domain cimport Domain, RowRange
from bmhs_fast._model.model cimport Model
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.compat cimport bit

cdef enum:
    POLL = 256  # rows or variables between two looks at the watch
    STEPS_PER_WORK = 14
    REWARD = 20  # times its own work, by which a variable that goes lengthens the search
    MOST_TIMES = 10  # by which all rewards can


# Its rows, as bits modulo 64. A rival must help in all rows that it helps in, and may harm only where it harms.
cdef struct RowSignature:
    uint64_t helps, harms
    int64_t value  # or the least there is, if it cannot be a rival


def without_dominated_columns(Model model, int64_t work, Watch watch):
    """The model's `upper`, with 0 for those that about so much work finds; and the work. For a presolved model."""
    cdef Rivals rivals = Rivals(model)
    upper = model.upper.copy()
    cdef int64_t[::1] upper_of = upper
    cdef int64_t until = rivals.steps + STEPS_PER_WORK * work, before
    cdef int64_t last = rivals.steps + MOST_TIMES * STEPS_PER_WORK * work
    cdef Py_ssize_t j
    with nogil:
        for j in range(model.n - 1, -1, -1):
            before = rivals.steps
            if before > min(until, last) or (j % POLL == 0 and watch.halted()):
                break
            if rivals.has_rival(j):
                upper_of[j] = 0
                rivals.signatures[j].value = -INT64_MAX
                until += REWARD * (rivals.steps - before)
    return upper, rivals.domain.work + rivals.steps // STEPS_PER_WORK


@cython.final
cdef class Rivals:
    cdef Domain domain
    cdef RowSignature[::1] signatures
    cdef int64_t steps

    def __init__(self, Model model):
        self.domain = Domain(model)
        self.signatures = np.zeros(model.n, [("helps", "u8"), ("harms", "u8"), ("value", "i8")])
        cdef Py_ssize_t j, k, row
        for j in range(model.n):
            self.signatures[j].value = model.value_at[j] if model.upper_at[j] == 1 else -INT64_MAX
            for k in range(self.domain.column_starts[j], self.domain.column_starts[j + 1]):
                row = self.domain.column_rows[k]
                if self.domain.column_amounts[k] < 0 or model.low_at[row] > -INT64_MAX:
                    self.signatures[j].helps |= bit(row)
                if self.domain.column_amounts[k] > 0 or model.low_at[row] > -INT64_MAX:
                    self.signatures[j].harms |= bit(row)
        self.steps = 3 * model.size

    cdef bint has_rival(self, Py_ssize_t variable) noexcept nogil:
        """It is sought in the shortest row that the variable helps, or else in each that it more than half fills."""
        cdef Py_ssize_t k, row, length, shortest = -1, least = self.domain.n + 1
        cdef const RowRange* limits
        for k in range(self.domain.column_starts[variable], self.domain.column_starts[variable + 1]):
            row = self.domain.column_rows[k]
            limits = &self.domain.rows[row]
            length = self.domain.starts[row + 1] - self.domain.starts[row]
            self.steps += 3
            if self.domain.column_amounts[k] < 0 or limits.low > -INT64_MAX:
                if length < least:
                    shortest = row
                    least = length
            elif self.domain.column_amounts[k] > (limits.high - limits.least) // 2:
                if not self.signatures[variable].helps and self.has_rival_in(variable, row):
                    return True
        return shortest >= 0 and self.has_rival_in(variable, shortest)

    cdef bint has_rival_in(self, Py_ssize_t variable, Py_ssize_t row) noexcept nogil:
        cdef RowSignature own = self.signatures[variable]
        cdef const RowSignature* other
        cdef int64_t value = self.domain.values[variable]
        cdef Py_ssize_t k, rival
        for k in range(self.domain.starts[row], self.domain.starts[row + 1]):
            rival = self.domain.variables[k]
            other = &self.signatures[rival]
            self.steps += 1
            if not ((own.helps & ~other.helps) | (other.harms & ~own.harms)):
                if other.value >= value > -INT64_MAX and rival != variable and self.replaces(rival, variable):
                    return True
        return False

    cdef bint replaces(self, Py_ssize_t rival, Py_ssize_t variable) noexcept nogil:
        cdef Py_ssize_t its = self.domain.column_starts[rival], its_end = self.domain.column_starts[rival + 1]
        cdef Py_ssize_t own = self.domain.column_starts[variable], own_end = self.domain.column_starts[variable + 1]
        cdef Py_ssize_t its_row, own_row
        cdef int64_t its_amount, own_amount
        cdef bint are_exclusive = False, is_idle = self.domain.values[variable] <= 0
        cdef const RowRange* limits
        while its < its_end or own < own_end:
            its_row = self.domain.column_rows[its] if its < its_end else self.domain.m
            own_row = self.domain.column_rows[own] if own < own_end else self.domain.m
            its_amount = self.domain.column_amounts[its] if its_row <= own_row else 0
            own_amount = self.domain.column_amounts[own] if own_row <= its_row else 0
            its += its_row <= own_row
            own += own_row <= its_row
            limits = &self.domain.rows[min(its_row, own_row)]
            self.steps += 8
            if its_amount > own_amount or (its_amount < own_amount and limits.low > -INT64_MAX):
                return False
            if its_amount > 0 and limits.least + its_amount + own_amount > limits.high:
                are_exclusive = True
            if limits.low > -INT64_MAX or (own_amount < 0 and limits.most + its_amount > limits.high):
                is_idle = False
        return are_exclusive or is_idle
