"""Mending a selection greedily: the changes that lose least for what they mend, and then whatever gains and fits.

No change may break a row, or break it further. That suffices for capacities and covers, but seldom for equations.
"""

from heapq import heappop, heappush

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport int32_t, int64_t
from libc.stdlib cimport llabs

from bmhs_fast._model.model cimport Model


def greedily_mended(Model model, x):
    """None if that fails."""
    cdef Mender mender = Mender(model, x)
    mender.mend()
    if not model.fits(mender.x.base):
        return None
    mender.fill()
    return mender.x.base


@cython.final
cdef class Mender:
    """A change is a variable and a way, 1 or -1."""

    cdef Model model
    cdef const Py_ssize_t[::1] starts
    cdef const int32_t[::1] rows
    cdef const int64_t[::1] amounts
    cdef int64_t[::1] x, sums
    cdef double[::1] scales  # which make the rows' amounts comparable

    def __init__(self, Model model, x):
        self.model = model
        self.starts, self.rows, self.amounts = model.columns
        self.x = x.astype(np.int64)
        self.sums = model.sums(x)
        self.scales = np.diff(model.starts) / (1.0 + np.bincount(model.row_of_entry, np.abs(model.amounts), model.m))

    cdef int64_t room(self, Py_ssize_t variable, int way) noexcept:
        """By how many copies it may change."""
        cdef int64_t copies = self.model.upper_at[variable] - self.x[variable] if way > 0 else self.x[variable]
        cdef int64_t amount, total, slack
        cdef Py_ssize_t k
        for k in range(self.starts[variable], self.starts[variable + 1]):
            amount, total = way * self.amounts[k], self.sums[self.rows[k]]
            if amount > 0:
                slack = max(total, min(self.model.high_at[self.rows[k]], total + amount * copies)) - total
            else:
                slack = total - min(total, max(self.model.low_at[self.rows[k]], total + amount * copies))
            if slack < llabs(amount) * copies:
                copies = slack // llabs(amount)
        return copies

    cdef double cost(self, Py_ssize_t variable, int way, int64_t* copies) noexcept:
        """The loss for each unit that is mended, or infinity. So many `copies` are all of the same use."""
        cdef double mended = 0, total, excess, size
        cdef Py_ssize_t k, row
        copies[0] = self.room(variable, way)
        for k in range(self.starts[variable], self.starts[variable + 1] if copies[0] else 0):
            row, size = self.rows[k], llabs(self.amounts[k])
            total = self.sums[row]
            if way * self.amounts[k] < 0 and self.sums[row] > self.model.high_at[row]:
                excess = max(1, total - self.model.high_at[row])
            elif way * self.amounts[k] > 0 and self.sums[row] < self.model.low_at[row]:
                excess = max(1, self.model.low_at[row] - total)
            else:
                continue
            mended += min(size, excess) * self.scales[row]
            if excess / size < copies[0]:
                copies[0] = max(1, <int64_t>(excess / size))
        return -way * <double>self.model.value_at[variable] / mended if mended else INFINITY

    cdef void change(self, Py_ssize_t variable, int64_t copies) noexcept:
        cdef Py_ssize_t k
        self.x[variable] += copies
        for k in range(self.starts[variable], self.starts[variable + 1]):
            self.sums[self.rows[k]] += self.amounts[k] * copies

    cdef int mend(self) except -1:
        """A change only gets dearer as others are made. So its cost is worked out again only when it comes first."""
        cdef Py_ssize_t at, n = self.model.n
        cdef int64_t copies
        cdef double cost
        cdef double[::1] costs = np.empty(2 * n)  # of each variable upwards, and then downwards
        for at in range(2 * n):
            costs[at] = self.cost(at % n, 1 if at < n else -1, &copies)
        useful = np.flatnonzero(costs.base < INFINITY)
        cdef const Py_ssize_t[::1] order = useful[np.argsort(costs.base[useful], kind="stable")]
        cdef Py_ssize_t taken = 0
        cdef list again = []
        while taken < order.shape[0] or again:
            if again and (taken == order.shape[0] or again[0][0] < costs[order[taken]]):
                at = heappop(again)[1]
            else:
                at = order[taken]
                taken += 1
            cost = self.cost(at % n, 1 if at < n else -1, &copies)
            if cost <= costs[at]:
                self.change(at % n, copies if at < n else -copies)
            if cost < INFINITY:
                costs[at] = cost
                heappush(again, (cost, at))
        return 0

    cdef int fill(self) except -1:
        model = self.model
        sizes = np.bincount(model.variables, np.abs(model.amounts) * self.scales.base[model.row_of_entry], model.n)
        cdef const Py_ssize_t[::1] order = np.argsort(-np.abs(model.values) / (1e-9 + sizes), kind="stable")
        cdef Py_ssize_t k
        cdef int way
        for k in range(model.n):
            if model.value_at[order[k]]:
                way = 1 if model.value_at[order[k]] > 0 else -1
                self.change(order[k], way * self.room(order[k], way))
        return 0
