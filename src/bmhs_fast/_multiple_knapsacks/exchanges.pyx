"""Annealing of what is in some knapsacks: items move between them, and change places with items that are left out.

No knapsack is ever overfull. A move between knapsacks changes no value and is always made, which shifts the free room
about until some of it holds a better item.
"""

import numpy as np

cimport cython
from libc.stdint cimport int32_t, int64_t, uint8_t, uint64_t

from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.rng cimport Rng, below, exponential, seed_rng

cdef enum:
    OUTSIDE = -1
    MOVES_BETWEEN_CHECKS = 20000  # of the watch
    TRIES_TO_FILL = 4  # items from outside that are offered the room which an exchange leaves


@cython.final
cdef class Exchanges:
    """Each item is one copy. `places` has its knapsack or -1, and `rooms` what is free in each; both are kept up.

    An item that `must_stay` may change its knapsack, but is never left out.
    """

    cdef Watch watch
    cdef Rng rng
    cdef const int64_t[:, ::1] columns
    cdef const int64_t[::1] values
    cdef const uint8_t[::1] must_stay
    cdef int64_t[:, ::1] rooms
    cdef int64_t[::1] places
    cdef int32_t[::1] order, position  # the items that are inside come first
    cdef Py_ssize_t n, m, inside
    cdef double temperature

    def __init__(self, columns, values, must_stay, places, rooms, uint64_t seed, Watch watch):
        seed_rng(&self.rng, &seed)
        self.watch = watch
        self.columns = columns
        self.values = values
        self.must_stay = must_stay.view(np.uint8)
        self.places = places
        self.rooms = rooms
        self.n, self.m = columns.shape
        order = np.argsort(places < 0, kind="stable")
        self.order = order.astype(np.int32)
        self.position = np.argsort(order).astype(np.int32)
        self.inside = np.count_nonzero(places >= 0)

    def run(self, int64_t moves, double temperature):
        cdef int64_t move
        self.temperature = temperature
        with nogil:
            for move in range(moves if self.n else 0):
                if move % MOVES_BETWEEN_CHECKS == 0 and self.watch.halted():
                    break
                if move % 4 == 0 or not self.inside:
                    self.try_shift(below(&self.rng, self.n), below(&self.rng, self.rooms.shape[0]))
                else:
                    self.try_swap(self.order[below(&self.rng, self.inside)], below(&self.rng, self.n))

    cdef inline void try_shift(self, Py_ssize_t item, Py_ssize_t knapsack) noexcept nogil:
        cdef Py_ssize_t row
        for row in range(self.m):
            if self.columns[item, row] > self.rooms[knapsack, row]:
                return
        self.move(item, knapsack)

    cdef inline void try_swap(self, Py_ssize_t item, Py_ssize_t other) noexcept nogil:
        """The first is in a knapsack."""
        cdef Py_ssize_t row, _try, here = self.places[item], there = self.places[other]
        cdef int64_t growth
        if here == there or (there == OUTSIDE and self.must_stay[item]):
            return
        for row in range(self.m):
            growth = self.columns[other, row] - self.columns[item, row]
            if growth > self.rooms[here, row] or (there != OUTSIDE and -growth > self.rooms[there, row]):
                return
        if there == OUTSIDE and not self.accepts(self.values[other] - self.values[item]):
            return
        self.move(item, there)
        self.move(other, here)
        for _try in range(TRIES_TO_FILL):
            if self.inside < self.n:
                self.try_shift(self.order[self.inside + below(&self.rng, self.n - self.inside)], here)

    cdef inline bint accepts(self, double gain) noexcept nogil:
        return gain >= 0 or gain >= -self.temperature * exponential(&self.rng)

    cdef void move(self, Py_ssize_t item, Py_ssize_t target) noexcept nogil:
        cdef Py_ssize_t row, source = self.places[item]
        self.places[item] = target
        if source == OUTSIDE:
            self.put_at(item, self.inside)
            self.inside += 1
        else:
            for row in range(self.m):
                self.rooms[source, row] += self.columns[item, row]
        if target == OUTSIDE:
            self.inside -= 1
            self.put_at(item, self.inside)
        else:
            for row in range(self.m):
                self.rooms[target, row] -= self.columns[item, row]

    cdef inline void put_at(self, Py_ssize_t item, Py_ssize_t position) noexcept nogil:
        cdef Py_ssize_t other = self.order[position]
        self.order[self.position[item]] = other
        self.position[other] = self.position[item]
        self.order[position] = item
        self.position[item] = position
