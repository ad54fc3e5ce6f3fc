"""A 0-1 selection that keeps every conflict and requirement, and knows what each move would change.

A move flips one variable, and with it all that follows: taking it brings what it needs and evicts its rivals, and
leaving it drops its dependents. So the move of j changes a sum by the amounts of its needs, less those of all its
needs, rivals and dependents that are taken. That is linear in the selection, and a flip updates it for the neighbours
alone. Two things are only estimated: passive variables that several dropped ones shared, and the sparse rows, where
only the variable's own flip counts. The sums themselves are exact.
"""

import numpy as np

cimport cython
from libc.string cimport memcpy, memset

from bmhs_fast._support.cpu cimport aligned_zeros

cdef float HEAVIEST = 1000  # times its first weight, for a sparse row: more would drown the others in rounding errors


@cython.final
cdef class KeptGains:
    """Effort is in 40ths of a unit of work."""

    def __init__(self, view):
        self.implied = view.implied
        self.amounts = view.amounts
        self.sparse = view.sparse
        self.widest = view.widest
        self.n = self.amounts.shape[0]
        self.totals = self.amounts.shape[1]
        self.active = self.implied.active
        self.lanes = (self.active + 15) // 16 * 16
        self.column_starts, self.column_rows, self.column_amounts = self.sparse.columns
        self.x = np.zeros(self.n + 8, np.uint8)
        self.sums = np.zeros(self.totals, np.int64)
        self.changes = aligned_zeros((self.totals, self.lanes), np.float32)
        self.users, self.user_sums, self.flipped = np.zeros((3, self.n), np.int32)
        self.sparse_sums = np.zeros(self.sparse.m, np.int64)
        self.row_weights = view.row_weights.copy()
        self.first_weights, self.pressure = view.row_weights, aligned_zeros((self.lanes,), np.float32)
        self.violated, self.place_of = np.zeros((2, self.sparse.m), np.int32)
        cdef Py_ssize_t variable
        for variable in range(self.n):
            self.spread(self.implied.dependents, variable, 1)
        self.first_changes = np.array(self.changes)
        self.clear()

    cdef void clear(self) noexcept nogil:
        """Take nothing, which also ends any drift of the floats."""
        cdef Py_ssize_t row
        memcpy(&self.changes[0, 0], &self.first_changes[0, 0], 4 * self.totals * self.lanes)
        memset(&self.x[0], 0, self.n)
        memset(&self.users[0], 0, 4 * self.n)
        memset(&self.user_sums[0], 0, 4 * self.n)
        memset(&self.sums[0], 0, 8 * self.totals)
        memset(&self.pressure[0], 0, 4 * self.lanes)
        self.violations, self.effort = 0, self.effort + self.totals * self.lanes // 2 + self.n
        for row in range(self.sparse.m):
            self.sparse_sums[row] = 0
            self.place_of[row] = -1
            self.row_weights[row] = self.first_weights[row]
            self.note(row)
            self.press(row, self.row_weights[row])

    cdef void move(self, Py_ssize_t variable) noexcept nogil:
        self.flipped_count = 0
        if self.x[variable]:
            self.flip_those(self.implied.dependents, variable, True)
        else:
            self.flip_those(self.implied.rivals, variable, True)
            self.flip_those(self.implied.needs, variable, False)

    cdef void flip_those(self, Lists lists, Py_ssize_t owner, bint taken) noexcept nogil:
        """Of the owner's list, those that are taken, or else those that are not."""
        cdef const uint8_t* x = &self.x[0]
        cdef const int32_t* members = lists.members
        cdef Py_ssize_t k, first = self.flipped_count
        for k in range(lists.starts[owner], lists.starts[owner + 1]):
            if x[members[k]] == taken:
                self.flipped[self.flipped_count] = members[k]
                self.flipped_count += 1
        self.effort += lists.starts[owner + 1] - lists.starts[owner]
        for k in range(first, self.flipped_count):
            self.flip(self.flipped[k])

    cdef void flip(self, Py_ssize_t variable) noexcept nogil:
        cdef const Py_ssize_t* passives = self.implied.passive_needs.starts
        cdef int sign = -1 if self.x[variable] else 1
        cdef Py_ssize_t k, row, first = self.column_starts[variable], last = self.column_starts[variable + 1]
        for k in range(first, last):
            self.press(self.column_rows[k], -self.row_weights[self.column_rows[k]])
        self.x[variable] ^= 1
        for k in range(first, last):
            row = self.column_rows[k]
            self.sparse_sums[row] += sign * self.column_amounts[k]
            self.press(row, self.row_weights[row])
            self.note(row)
        for k in range(self.totals):
            self.sums[k] += sign * self.amounts[variable, k]
        self.spread(self.implied.needs, variable, -sign)
        self.spread(self.implied.dependents, variable, -sign)
        self.spread(self.implied.rivals, variable, -sign)
        for k in range(passives[variable], passives[variable + 1]):
            self.count_user(self.implied.passive_needs.members[k], variable, sign)
        self.effort += 60 + 12 * (passives[variable + 1] - passives[variable])

    cdef void spread(self, Lists lists, Py_ssize_t variable, int sign) noexcept nogil:
        """Add a variable's amounts, with this sign, to the changes of those on its list."""
        cdef const int32_t* members = lists.members
        cdef Py_ssize_t total, k, first = lists.starts[variable], last = lists.starts[variable + 1]
        cdef float* changes
        cdef float amount
        for total in range(self.totals if first < last else 0):
            amount, changes = sign * self.amounts[variable, total], &self.changes[total, 0]
            if amount:
                for k in range(first, last):
                    changes[members[k]] += amount
                self.effort += 6 + 3 * (last - first) // 2

    cdef void count_user(self, Py_ssize_t passive, Py_ssize_t user, int sign) noexcept nogil:
        """A passive variable comes with its first user. While it has just one, that one's move would release it."""
        cdef Py_ssize_t total, others = self.users[passive] - (sign < 0), sole
        self.users[passive] += sign
        self.user_sums[passive] ^= user
        if others > 1:
            return
        sole = user if others == 0 else self.user_sums[passive] ^ (user if sign > 0 else 0)
        for total in range(self.totals):
            self.changes[total, sole] += (sign if others else -sign) * self.amounts[passive, total]
        if others == 0:
            self.x[passive] ^= 1
            self.spread(self.implied.dependents, passive, -sign)
            for total in range(self.totals):
                self.sums[total] += sign * self.amounts[passive, total]

    cdef void press(self, Py_ssize_t row, float weight) noexcept nogil:
        """Add to the pressure on each variable of a sparse row: this weight times the excess that its flip adds."""
        cdef int64_t total = self.sparse_sums[row], low = self.sparse.low_at[row], high = self.sparse.high_at[row], step
        cdef int64_t excess = excess_of(total, low, high)
        cdef Py_ssize_t k, j
        self.effort += 10
        if not excess and total >= low + self.widest[row] and total <= high - self.widest[row]:
            return
        for k in range(self.sparse.start_at[row], self.sparse.start_at[row + 1]):
            j = self.sparse.variable_at[k]
            step = -self.sparse.amount_at[k] if self.x[j] else self.sparse.amount_at[k]
            self.pressure[j] += weight * <float>(excess_of(total + step, low, high) - excess)
        self.effort += 5 * (self.sparse.start_at[row + 1] - self.sparse.start_at[row])

    cdef void weigh_more(self, Py_ssize_t row, float share) noexcept nogil:
        if self.row_weights[row] < HEAVIEST * self.first_weights[row]:
            self.press(row, share * self.row_weights[row])
            self.row_weights[row] *= 1 + share

    cdef void note(self, Py_ssize_t row) noexcept nogil:
        """Keep the list of the sparse rows that are violated."""
        cdef Py_ssize_t place = self.place_of[row], last
        if (not self.sparse.low_at[row] <= self.sparse_sums[row] <= self.sparse.high_at[row]) == (place >= 0):
            return
        if place < 0:
            self.violated[self.violations], self.place_of[row] = row, self.violations
            self.violations += 1
        else:
            self.violations -= 1
            last = self.violated[self.violations]
            self.violated[place], self.place_of[last] = last, place
            self.place_of[row] = -1


cdef inline int64_t excess_of(int64_t total, int64_t low, int64_t high) noexcept nogil:
    return max(total, low) - min(total, high)
