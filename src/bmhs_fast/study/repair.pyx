"""The repair and the greedy fill of the published methods, for a researcher's own algorithm."""

import numpy as np

from bmhs_fast._input.sequences import as_floats
from bmhs_fast._input.weights import check_size
from bmhs_fast._support.checks import flag, one_of, whole
from bmhs_fast.instance import Instance

cimport cython
from libc.stdint cimport int64_t, uint8_t, uint64_t

from bmhs_fast._formulation.packing cimport packing_of
from bmhs_fast._input.column cimport column_of
from bmhs_fast._support.arrays cimport BOOL, data_of, new_array
from bmhs_fast._support.rng cimport Rng, below, seed_rng
from bmhs_fast.study.selections cimport GivenSelections, read_selections


@cython.final
cdef class Repair:
    """Makes selections of a 0-1 problem fit. ``repair(x)`` returns a new array of bools, for one or for a batch.

    An item's ratio is its value over its weights, each as a share of the capacity. If the values are a function, the
    lightest item has the best ratio.

    Parameters
    ----------
    instance
        A problem with capacities alone.
    seed
        For ``drop="random"``.
    drop
        Which items go until the rest fit: those of the worst ``"ratio"``, or ``"random"`` ones, as in BMHS.
    fill
        Whether the items that still fit are then added, from the best ratio down.
    """

    cdef tuple shape
    cdef Py_ssize_t n, m
    cdef const int64_t[::1] order  # the items that fit alone, from the best ratio down
    cdef Py_ssize_t worthwhile  # how many of those add to the value
    cdef const int64_t[:, ::1] weights  # a row for each of them
    cdef const int64_t[::1] capacity
    cdef int64_t[::1] room, taken
    cdef bint drops_at_random, fills
    cdef Rng rng

    def __init__(self, instance, seed=0, *, drop="ratio", fill=True):
        check_covered(instance)
        cdef uint64_t state = whole(seed, "seed", 0, 2**64 - 1)
        seed_rng(&self.rng, &state)
        self.drops_at_random = one_of(drop, "drop", ("ratio", "random")) == "random"
        self.fills = flag(fill, "fill")

        ones = np.ones(instance.n, np.int64)  # as values, so that no item is left out for having none
        rows = tuple([column_of(row) for row in instance.rows])
        packing = packing_of(column_of(ones), rows, instance.capacities, None)
        weights = np.zeros((instance.n, packing.m), np.int64)
        weights[packing.is_open] = packing.weights.T
        gains = ones if instance.objective else as_floats(instance.values) * (-1 if instance.minimize else 1)
        shares = (weights / (packing.capacity + 1.0)).sum(axis=1)
        with np.errstate(over="ignore"):
            ratios = gains / np.maximum(shares, 1e-300)
        candidates = np.flatnonzero(~packing.is_left_out).astype(np.int64)
        self.order = order = candidates[np.argsort(-ratios[candidates], kind="stable")]
        self.worthwhile = np.count_nonzero(gains[order] > 0)
        self.weights = weights[order]
        self.capacity = packing.capacity
        self.room = packing.capacity.copy()
        self.taken = np.zeros(len(order) + 1, np.int64)
        self.n = instance.n
        self.m = packing.m
        self.shape = (instance.n,)

    def __call__(self, x):
        cdef GivenSelections selections = read_selections(x, self.shape, self.n, False)
        repaired = new_array(selections.count * self.n, BOOL)
        cdef uint8_t* entries = <uint8_t*>data_of(repaired)
        cdef Py_ssize_t k
        for k in range(selections.count):
            self.take(selections.at(k), entries + k * self.n)
        return repaired.reshape(selections.count, self.n) if selections.is_batch else repaired

    cdef void take(self, const int64_t* given, uint8_t* x) noexcept:
        """An item is known by its place in `order` until it is written to x."""
        cdef Py_ssize_t place, k, count = 0
        for k in range(self.n):
            x[k] = False
        for k in range(self.m):
            self.room[k] = self.capacity[k]
        for place in range(self.order.shape[0]):
            self.taken[count] = place
            count += given[self.order[place]]
        for k in range(count):
            self.add_weights(self.taken[k], 1)
        while self.is_overweight():
            k = below(&self.rng, count) if self.drops_at_random else count - 1
            self.add_weights(self.taken[k], -1)
            count -= 1
            self.taken[k] = self.taken[count]
        for k in range(count):
            x[self.order[self.taken[k]]] = True
        if self.fills:
            self.fill(x)

    cdef void fill(self, uint8_t* x) noexcept:
        cdef Py_ssize_t place
        for place in range(self.worthwhile):
            if self.has_room_for(place) and not x[self.order[place]]:
                x[self.order[place]] = True
                self.add_weights(place, 1)

    cdef void add_weights(self, Py_ssize_t place, int64_t times) noexcept:
        cdef Py_ssize_t row
        for row in range(self.m):
            self.room[row] -= times * self.weights[place, row]

    cdef bint is_overweight(self) noexcept:
        cdef Py_ssize_t row
        for row in range(self.m):
            if self.room[row] < 0:
                return True
        return False

    cdef bint has_room_for(self, Py_ssize_t place) noexcept:
        cdef Py_ssize_t row
        for row in range(self.m):
            if self.weights[place, row] > self.room[row]:
                return False
        return True


cdef int check_covered(instance) except -1:
    if not isinstance(instance, Instance):
        raise TypeError(f"instance must be an Instance, not {type(instance).__name__}")
    extras = {"quantity": instance.copies, "knapsacks": instance.knapsack_capacities}
    beyond = [name for name, given in extras.items() if given is not None]
    beyond += [type(rule).__name__ for rule in instance.rules]
    if beyond:
        raise ValueError(f"Repair is for 0-1 problems with capacities alone, and does not cover {beyond[0]}")
    check_size(instance.n, instance.m)
    return 0
