"""The general integer problem: whole numbers of copies, under sparse rows with limits on either side."""

import numpy as np

from bmhs_fast._model.placement import totals
from bmhs_fast._support.types import LARGEST

cimport cython
from cpython.exc cimport PyErr_CheckSignals

from bmhs_fast._support.arrays cimport BOOL, INDEX, INT32, INT64, contiguous, data_of, new_array, zeros

NO_LOW, NO_HIGH = -LARGEST, LARGEST

cdef tuple FIELDS = ("values", "upper", "starts", "variables", "amounts", "low", "high", "margin", "knapsacks")


@cython.final
cdef class Model:
    """Maximise ``values @ x`` with each x from 0 to `upper`, and each row's sum from `low` to `high`.

    Row r has the `variables` and `amounts` from starts[r] to starts[r + 1] - 1. No row names a variable twice, and
    neither the values nor a row can add up to more than 63 bits, signs aside. A run counts values from `floor`, the
    least there is, up to `most`. A selection counts as better only if it gains `margin`.

    With `knapsacks`, which are `Bins`, a selection is a placement, and the model's rows apply to its totals.
    """

    def __init__(self, values, upper, starts, variables, amounts, low, high, int64_t margin=1, knapsacks=None):
        self.values = contiguous(values, INT64)
        self.upper = contiguous(upper, INT64)
        self.starts = contiguous(starts, INDEX)
        self.variables = contiguous(variables, INT32)
        self.amounts = contiguous(amounts, INT64)
        self.low = contiguous(low, INT64)
        self.high = contiguous(high, INT64)
        self.margin, self.knapsacks = margin, knapsacks
        self.n = len(values)
        self.m = len(high)
        self.size = len(amounts)
        self.value_at = <int64_t*>data_of(self.values)
        self.upper_at = <int64_t*>data_of(self.upper)
        self.start_at = <Py_ssize_t*>data_of(self.starts)
        self.variable_at = <int32_t*>data_of(self.variables)
        self.amount_at = <int64_t*>data_of(self.amounts)
        self.low_at = <int64_t*>data_of(self.low)
        self.high_at = <int64_t*>data_of(self.high)
        cdef Py_ssize_t j
        for j in range(self.n):
            self.floor += min(0, self.value_at[j]) * self.upper_at[j]
            self.most += max(self.value_at[j], -self.value_at[j]) * self.upper_at[j]

    @staticmethod
    def packing(values, const int64_t[:, :] weights, capacity, margin=1):
        """The 0-1 problem with these dense rows of weights."""
        cdef Py_ssize_t m = weights.shape[0], n = weights.shape[1], row, item, at = np.count_nonzero(weights)
        arrays = zeros(m + 1, INDEX), new_array(at + 1, INT32), new_array(at + 1, INT64)
        cdef Py_ssize_t[::1] starts = arrays[0]
        cdef int32_t[::1] variables = arrays[1]
        cdef int64_t[::1] amounts = arrays[2]
        at = 0
        for row in range(m):
            for item in range(n):
                variables[at], amounts[at] = item, weights[row, item]
                at += weights[row, item] != 0
            starts[row + 1] = at
            PyErr_CheckSignals()
        ones = np.ones(len(values), INT64)
        low = np.full(m, NO_LOW, INT64)
        return Model(values, ones, arrays[0], arrays[1][:at], arrays[2][:at], low, capacity, margin)

    def replace(self, **changes):
        return Model(*[changes[name] if name in changes else getattr(self, name) for name in FIELDS])

    def with_rows(self, lengths, variables, amounts, low, high):
        """With further rows of so many entries each. `low` and `high` are one limit for all of them, or one each."""
        low, high = [np.broadcast_to(np.asarray(side, INT64), len(lengths)) for side in (low, high)]
        return self.replace(
            starts=np.concatenate([self.starts, self.size + np.cumsum(lengths)]),
            variables=np.concatenate([self.variables, variables]),
            amounts=np.concatenate([self.amounts, amounts]),
            low=np.concatenate([self.low, low]),
            high=np.concatenate([self.high, high]),
        )

    def only_rows(self, rows):
        lengths = np.diff(self.starts)[rows]
        starts = np.append(0, np.cumsum(lengths))
        entries = np.arange(starts[len(lengths)]) + np.repeat(self.starts[rows] - starts[:len(lengths)], lengths)
        changes = {"variables": self.variables[entries], "amounts": self.amounts[entries]}
        return self.replace(starts=starts, low=self.low[rows], high=self.high[rows], **changes)

    def within(self, low, high):
        """With these bounds on the variables, and a row for each lower one."""
        raised = np.flatnonzero(low)
        ones = np.ones(len(raised), INT64)
        return self.replace(upper=high).with_rows(ones, raised, ones, low[raised], NO_HIGH)

    @property
    def columns(self):
        """For each variable: where its entries start, their rows, and their amounts."""
        if self.by_columns is None:
            self.by_columns = transposed(self)
        return self.by_columns

    @property
    def row_of_entry(self):
        if self.rows_of_entries is None:
            self.rows_of_entries = np.repeat(np.arange(self.m, dtype=INT32), np.diff(self.starts))
        return self.rows_of_entries

    def dense(self):
        """The rows as a matrix."""
        weights = np.zeros((self.m, self.n), INT64)
        weights[self.row_of_entry, self.variables] = self.amounts
        return weights

    def value_of(self, x):
        counts = contiguous(totals(x, self.n), INT64)
        cdef const int64_t* count = <int64_t*>data_of(counts)
        cdef int64_t value = -self.floor
        cdef Py_ssize_t j
        for j in range(self.n):
            value += self.value_at[j] * count[j]
        return value

    def sums(self, x):
        """Each row's, for a selection within the bounds."""
        counts = contiguous(x, INT64)
        result = zeros(self.m, INT64)
        cdef const int64_t* count = <int64_t*>data_of(counts)
        cdef int64_t* sums = <int64_t*>data_of(result)
        cdef Py_ssize_t row, k
        for row in range(self.m):
            for k in range(self.start_at[row], self.start_at[row + 1]):
                sums[row] += self.amount_at[k] * count[self.variable_at[k]]
        return result

    def fits(self, x):
        if self.knapsacks is not None and (self.knapsacks.loads(x) > self.knapsacks.capacities).any():
            return False
        counts = contiguous(totals(x, self.n), INT64)
        cdef const int64_t* count = <int64_t*>data_of(counts)
        cdef Py_ssize_t k
        for k in range(self.n):
            if not 0 <= count[k] <= self.upper_at[k]:
                return False
        result = self.sums(counts)
        cdef const int64_t* sums = <int64_t*>data_of(result)
        for k in range(self.m):
            if not self.low_at[k] <= sums[k] <= self.high_at[k]:
                return False
        return True

    def disjoint_rows(self, const Py_ssize_t[::1] candidates):
        """Those of these rows that share no variable with an earlier one that was taken, in the same order."""
        cdef unsigned char[::1] is_used = zeros(self.n, BOOL).view(np.uint8)
        cdef Py_ssize_t row, k
        cdef list taken = []
        for row in candidates:
            for k in range(self.start_at[row], self.start_at[row + 1]):
                if is_used[self.variable_at[k]]:
                    break
            else:
                taken.append(row)
                for k in range(self.start_at[row], self.start_at[row + 1]):
                    is_used[self.variable_at[k]] = True
        return np.array(taken, INDEX)

    def disjoint_groups(self):
        """The rows that say "at most one of these", or "exactly one", but for those that share a variable with an
        earlier one; and each variable's such row, or -1."""
        arrays = zeros(self.m, BOOL), new_array(self.n, INDEX)
        cdef unsigned char* is_group = <unsigned char*>data_of(arrays[0])
        cdef Py_ssize_t* group_of = <Py_ssize_t*>data_of(arrays[1])
        cdef Py_ssize_t row, k
        for k in range(self.n):
            group_of[k] = -1
        for row in range(self.m):
            is_group[row] = self.high_at[row] == 1
            for k in range(self.start_at[row], self.start_at[row + 1]):
                if not is_group[row]:
                    break
                is_group[row] = self.amount_at[k] == 1 and group_of[self.variable_at[k]] < 0
            if is_group[row]:
                for k in range(self.start_at[row], self.start_at[row + 1]):
                    group_of[self.variable_at[k]] = row
        return arrays


cdef tuple transposed(Model model):
    cdef Py_ssize_t row, k, at
    arrays = zeros(model.n + 2, INDEX), new_array(model.size, INT32), new_array(model.size, INT64)
    cdef Py_ssize_t* next_free = <Py_ssize_t*>data_of(arrays[0])  # counted two places on, filled one place on
    cdef int32_t* rows = <int32_t*>data_of(arrays[1])
    cdef int64_t* amounts = <int64_t*>data_of(arrays[2])
    for k in range(model.size):
        next_free[model.variable_at[k] + 2] += 1
    for k in range(model.n):
        next_free[k + 2] += next_free[k + 1]
    for row in range(model.m):
        for k in range(model.start_at[row], model.start_at[row + 1]):
            at = next_free[model.variable_at[k] + 1]
            next_free[model.variable_at[k] + 1] = at + 1
            rows[at], amounts[at] = row, model.amount_at[k]
        PyErr_CheckSignals()
    return arrays[0][:model.n + 1], arrays[1], arrays[2]
