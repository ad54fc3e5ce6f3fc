"""What the function has said so far, as a guide to the next move.

Each score tells what a few items are worth together, here and now. A Kalman filter without covariances turns that
into an estimate about each, whose doubt grows as the selection moves on. Items are drawn by how well they might pay.
"""

import numpy as np

from bmhs_fast._model.model import NO_HIGH, NO_LOW

cimport cython
from libc.stdlib cimport calloc, free, llabs

from bmhs_fast._objective.trial cimport room_of
from bmhs_fast._support.compat cimport highest_bit


cdef void order_roughly(Ranked* ranked, Py_ssize_t start, Py_ssize_t stop) noexcept nogil:
    """Quicksort, but only until each power of two parts the larger keys from the smaller."""
    cdef Py_ssize_t front, at
    cdef double a, b, c, pivot
    cdef Ranked moving
    while stop - start > 1 and highest_bit(start | 1) != highest_bit(stop - 1):
        a = ranked[start].key
        b = ranked[(start + stop) >> 1].key
        c = ranked[stop - 1].key
        pivot, front = max(min(a, b), min(max(a, b), c)), start
        for at in range(start, stop):
            moving, ranked[at] = ranked[at], ranked[front]
            ranked[front] = moving
            front += moving.key > pivot
        if front == start:  # the pivot is the largest, so its equals are in place once they lead
            for at in range(start, stop):
                moving, ranked[at] = ranked[at], ranked[front]
                ranked[front] = moving
                front += not moving.key < pivot
            start = front
        elif front - start < stop - front:
            order_roughly(ranked, start, front)
            start = front
        else:
            order_roughly(ranked, front, stop)
            stop = front


@cython.final
cdef class Estimates:
    def __init__(self, Trial trial, model):
        self.trial, self.nearest = trial, 1
        self.estimates = <Estimate*>calloc(trial.n + 1, sizeof(Estimate))
        self.ranked[0] = <Ranked*>calloc(2 * trial.n + 2, sizeof(Ranked))
        if not (self.estimates and self.ranked[0]):
            raise MemoryError(f"not enough memory for {trial.n} items")
        self.ranked[1] = self.ranked[0] + trial.n + 1
        rows, sides = model.row_of_entry, (model.high < NO_HIGH).astype(float) - (model.low > NO_LOW)
        sides *= np.diff(model.starts) > 2
        sizes = np.maximum(1, np.abs(np.where(sides > 0, model.high, model.low)))
        self.shares = shares = np.append(sides / sizes, 0)
        cdef const double[::1] costs = np.bincount(model.variables, shares[rows] * model.amounts, trial.n + 1) * 1.0
        cdef Py_ssize_t j
        for j in range(trial.n):
            self.estimates[j] = Estimate(0, 100 + 10 * trial.n, costs[j])
        self.variance, self.cost_by_cost = TINY, TINY

    def __dealloc__(self):
        free(self.estimates)
        free(self.ranked[0])

    cdef void note(self, const Move* move) noexcept nogil:
        """Of a move that has been made. Its items are at the margin, so they tell what the limits' room is worth."""
        cdef Py_ssize_t k, j, size
        cdef bint back
        for k in range(move.length):
            j, back = move.steps[k].variable, move.steps[k].by < 0
            self.cost_by_gain += (self.estimates[j].cost * self.estimates[j].gain + TINY - self.cost_by_gain) * 0.05
            self.cost_by_cost += (self.estimates[j].cost * self.estimates[j].cost + TINY - self.cost_by_cost) * 0.05
            size = self.sizes[back]
            if room_of(&self.trial.variables[j], back) == llabs(move.steps[k].by) and size < self.trial.n:
                self.ranked[back][size], self.sizes[back] = self.ranked[back][0], size + 1  # it can go back now
                self.ranked[back][0].variable = j
                self.spans[0][back][SPANS - 1] = self.spans[1][back][SPANS - 1] = size + 1
        self.clock += move.length
        self.staleness += 4 * move.length

    cdef void rank(self) noexcept nogil:
        """Each doubling of the rank will be about as likely to be drawn."""
        self.dual, self.staleness = max(0, self.cost_by_gain / self.cost_by_cost), 0
        cdef double dual = self.dual, spread = OPTIMISM * sqrt(self.variance)
        cdef Py_ssize_t j, size
        cdef int rising, levels, nearest = self.nearest
        cdef const Estimate* estimate
        cdef Ranked* ranked
        for rising in range(2):
            size, ranked = 0, self.ranked[rising]
            for j in range(self.trial.n):
                ranked[size].variable = j
                size += room_of(&self.trial.variables[j], rising) > 0
            for j in range(size):
                estimate = &self.estimates[ranked[j].variable]
                ranked[j].key = (estimate.gain - dual * estimate.cost) * (2 * rising - 1)
                ranked[j].key += spread * sqrt(estimate.doubt + self.clock)
            order_roughly(ranked, 0, size)
            self.sizes[rising], levels = size, max(1, highest_bit(size | 1) + 2 - nearest)
            for j in range(SPANS):
                self.spans[0][rising][j] = min(size, <Py_ssize_t>1 << (nearest + (2 * j + 1) * levels // (2 * SPANS)))
                self.spans[1][rising][j] = size
