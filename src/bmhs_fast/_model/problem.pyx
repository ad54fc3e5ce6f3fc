"""The knapsack problem in integers, with dense rows of weights."""

cimport cython

from bmhs_fast._input.column cimport column_of


@cython.no_gc
cdef class Problem:
    """What is left to decide once the obvious is settled.

    Every item has a positive value, fits alone and has some weight; every constraint can be broken; no sum passes 63
    bits. With one constraint, there may be up to `upper` copies of an item. `most` is the value of everything, and a
    selection counts as better only if it gains `margin`.
    """

    def __init__(self, values, weights, capacity, int64_t margin, Units units):
        self.gains = column_of(values)
        self.loads = column_of(weights.ravel())
        self.rooms = column_of(capacity)
        self.n = len(values)
        self.m = len(capacity)
        self.most = values.sum()
        self.margin = margin
        self.units = units

    @property
    def values(self):
        return self.gains.array

    @property
    def weights(self):
        """A row for each constraint."""
        return self.loads.array.reshape(self.m, self.n)

    @property
    def capacity(self):
        return self.rooms.array

    @property
    def upper(self):
        """None for the 0-1 problem, whose selections are arrays of bool."""
        return None if self.copies is None else self.copies.array

    @property
    def size(self):
        return self.n * self.m

    def value_of(self, x):
        cdef Column counts = column_of(x)
        cdef Py_ssize_t k
        cdef int64_t value = 0
        for k in range(self.n):
            value += self.gains.whole[k] * counts.whole[k]
        return value

    def fits(self, x):
        return bool((self.weights @ x <= self.capacity).all())
