"""Which bins a search uses, and random changes of a few of them that keep within a limit on cost."""

import numpy as np

cimport cython
from libc.math cimport INFINITY
from libc.stdint cimport uint64_t

from bmhs_fast._support.rng cimport below, seed_rng

cdef enum:
    MOST_COMPARED = 30  # changes that are good enough, of which the one that leaves the most room is made
    MOST_DRAWS = 3000


@cython.final
cdef class StockChanges:
    """It starts with no bins in use, and never uses more than `most_bins`. `sizes` are those of the types.

    `surplus` is what the bins in use hold in each row, beyond the weight of all items.
    """

    def __init__(self, bins, sizes, Py_ssize_t most_bins, uint64_t seed):
        seed_rng(&self.rng, &seed)
        self.supply = np.minimum(bins.supply, most_bins)
        self.used = np.zeros(len(sizes), np.int64)
        self.surplus = -bins.columns.sum(axis=0, dtype=float) * (1 - 1e-12)
        self.sizes = sizes
        self.costs = bins.costs
        self.most_bins = most_bins

    cdef void count_in(self, Loads loads, Py_ssize_t kind, int64_t bins) noexcept nogil:
        """So many more are in use, or fewer."""
        cdef Py_ssize_t row
        self.supply[kind] -= bins
        self.used[kind] += bins
        self.count += bins
        self.cost += bins * self.costs[kind]
        for row in range(loads.m):
            self.surplus[row] += <double>bins * loads.capacities[kind * loads.m + row]

    cdef Py_ssize_t largest_within(self, int64_t most_cost) noexcept nogil:
        """The type of a further bin, or -1."""
        cdef Py_ssize_t kind, found = -1
        for kind in range(self.costs.shape[0]):
            if self.supply[kind] and self.costs[kind] <= most_cost - self.cost:
                if found < 0 or self.sizes[kind] > self.sizes[found]:
                    found = kind
        self.effort += self.costs.shape[0]
        return found

    cdef bint draw(self, Loads loads, int64_t most_cost, StockChange* found) noexcept nogil:
        """One that is within the limit, or else at least lowers the cost. False if none has room for all items."""
        cdef StockChange change
        cdef Py_ssize_t _draw, wanted = 1 + below(&self.rng, MOST_COMPARED)
        cdef double gain, best = -INFINITY
        cdef int64_t limit = max(most_cost, self.cost - 1)
        for _draw in range(MOST_DRAWS if loads.types > 1 and limit >= 0 else 1):
            gain = self.try_one(loads, limit, &change)
            if gain > best:
                best = gain
                found[0] = change
            wanted -= gain > -INFINITY
            if not wanted:
                break
        return best > -INFINITY

    cdef double try_one(self, Loads loads, int64_t most_cost, StockChange* change) noexcept nogil:
        """The size that it adds, or minus infinity if it costs too much or leaves too little room."""
        cdef Py_ssize_t k, _draw, kind
        cdef Py_ssize_t leaving = min(self.count, 1 + below(&self.rng, 1 + below(&self.rng, MOST_CHANGED)))
        cdef double gain = 0
        if loads.types == 1:
            leaving = min(self.count, 1)
        change.leaving_count = leaving
        change.entering_count = 0
        for k in range(leaving):
            kind = change.leaving[k] = self.any_type(&self.used[0], loads.types)
            self.count_in(loads, kind, -1)
            gain -= self.sizes[kind]
        for _draw in range(2 * MOST_CHANGED):
            kind = self.any_type(&self.supply[0], loads.types)
            if kind < 0 or change.entering_count == MOST_CHANGED or self.count == self.most_bins:
                break
            if self.costs[kind] <= most_cost - self.cost:
                change.entering[change.entering_count] = kind
                change.entering_count += 1
                self.count_in(loads, kind, 1)
                gain += self.sizes[kind]
        cdef bint will_do = self.cost <= most_cost
        for k in range(loads.m):
            will_do &= self.surplus[k] >= 0
        for k in range(change.entering_count):
            self.count_in(loads, change.entering[k], -1)
        for k in range(leaving):
            self.count_in(loads, change.leaving[k], 1)
        self.effort += 150
        return gain if will_do else -INFINITY

    cdef Py_ssize_t any_type(self, const int64_t* numbers, Py_ssize_t types) noexcept nogil:
        """Whose number is not zero, or -1."""
        cdef Py_ssize_t _turn, kind = below(&self.rng, types)
        for _turn in range(types):
            if numbers[kind]:
                return kind
            kind = kind + 1 if kind + 1 < types else 0
            self.effort += 1
        return -1
