"""Filling thousands of knapsacks one after another, in a time that does not grow with items times knapsacks.

Each takes the heaviest items until little room is left, and then the few that leave least of that, as far as a short
search finds them: the minimum bin slack rule of Gupta and Ho (1999). With several constraints, it begins with the items
whose weights best match the room that is left in each: the dot product rule of Panigrahy et al. (2011).
"""

import numpy as np

cimport cython
from libc.stdint cimport int64_t

from bmhs_fast._run.watch cimport Watch

cdef enum:
    RESERVE = 2  # times the heaviest item's weight is left to the search, so that it has sums to choose from
    MOST_STEPS = 1000  # of one knapsack's search: more find an exact fill more often, and cost their time without one
    MOST_DEPTH = 8  # items that the search puts together
    SAMPLE = 64  # items that compete for each place, with several constraints
    MOST_MISSES = 64  # items that fail on another constraint, before a knapsack counts as full


@cython.final
cdef class Filler:
    """`columns` has a row of weights for each item, heaviest first in the first constraint. `counts` is used up."""

    cdef Watch watch
    cdef const int64_t[:, ::1] columns
    cdef int64_t[::1] counts
    cdef Py_ssize_t[::1] onward  # from each item towards the next one that has copies left
    cdef Py_ssize_t n, m, lightest, best_depth
    cdef Py_ssize_t path[MOST_DEPTH]
    cdef Py_ssize_t best_path[MOST_DEPTH]
    cdef int64_t least_room, steps_left
    cdef list entries
    cdef readonly int64_t work

    def __init__(self, columns, counts, Watch watch):
        self.columns, self.counts, self.watch = columns, counts, watch
        self.n, self.m, self.lightest = columns.shape[0], columns.shape[1], columns.shape[0] - 1
        self.onward = np.arange(self.n + 1, dtype=np.intp) + np.append(counts == 0, False)

    def fill(self, int64_t[:, ::1] rooms):
        """A row each of knapsacks, items and copies. `rooms` has a row for each knapsack, and is used up too."""
        cdef Py_ssize_t knapsack, depth
        cdef int64_t* room
        self.entries = []
        for knapsack in range(rooms.shape[0]):
            room = &rooms[knapsack, 0]
            if self.m == 1:
                self.take_heaviest(knapsack, room, RESERVE)
            elif not self.watch.overdue():
                self.take_matching(knapsack, room, 1 / (1.0 + np.asarray(rooms[knapsack])) ** 2)
            while self.lightest > 0 and not self.counts[self.lightest]:
                self.lightest -= 1
            self.least_room, self.best_depth = room[0], 0
            with nogil:
                self.steps_left = 0 if self.watch.halted() else MOST_STEPS
                self.search(0, room, 0)
            for depth in range(self.best_depth):
                self.take(knapsack, self.best_path[depth], 1, room)
            self.take_heaviest(knapsack, room, 0)
        return np.array(self.entries, np.int64).reshape(-1, 3).T

    cdef Py_ssize_t heaviest_within(self, Py_ssize_t first, int64_t room) noexcept nogil:
        """From `first` on, among those with copies left; n if there is none."""
        cdef Py_ssize_t end = self.n, middle
        self.work += 2
        while first < end:
            middle = (first + end) // 2
            if self.columns[middle, 0] > room:
                first = middle + 1
            else:
                end = middle
        return self.next_left(first)

    cdef Py_ssize_t next_left(self, Py_ssize_t item) noexcept nogil:
        while self.onward[item] != item:
            self.onward[item] = self.onward[self.onward[item]]
            item = self.onward[item]
        return item

    cdef int64_t fitting(self, Py_ssize_t item, const int64_t* room, int64_t reserve) noexcept nogil:
        """How many copies fit, with room for `reserve` more in the first constraint."""
        cdef int64_t copies = self.counts[item]
        cdef Py_ssize_t row
        for row in range(self.m):
            if self.columns[item, row]:
                copies = min(copies, room[row] // self.columns[item, row] - (0 if row else reserve))
        return copies

    cdef void move(self, Py_ssize_t item, int64_t copies, int64_t* room) noexcept nogil:
        cdef Py_ssize_t row
        self.counts[item] -= copies
        for row in range(self.m):
            room[row] -= copies * self.columns[item, row]

    cdef int take(self, Py_ssize_t knapsack, Py_ssize_t item, int64_t copies, int64_t* room) except -1:
        self.move(item, copies, room)
        self.entries += [knapsack, item, copies]
        if not self.counts[item]:
            self.onward[item] = item + 1
        return 0

    cdef int take_heaviest(self, Py_ssize_t knapsack, int64_t* room, int64_t reserve) except -1:
        cdef Py_ssize_t item = -1, misses = 0
        cdef int64_t copies
        while misses < MOST_MISSES and (item := self.heaviest_within(item + 1, room[0])) < self.n:
            copies = self.fitting(item, room, reserve)
            if copies > 0:
                self.take(knapsack, item, copies, room)
            if reserve and self.counts[item]:
                break
            misses += copies <= 0
        return 0

    cdef int take_matching(self, Py_ssize_t knapsack, int64_t* room, const double[::1] scales) except -1:
        """Each time from a sample that is spread over all items that fit the first constraint."""
        cdef Py_ssize_t first, stride, start, item, best, row
        cdef double product, best_product
        while (first := self.heaviest_within(0, room[0])) < self.n:
            stride, best, best_product = 1 + (self.n - first) // SAMPLE, -1, -1
            start = first + self.work % stride  # another sample each time
            while start < self.n and (item := self.next_left(start)) < self.n:
                product, start, self.work = 0, max(item + 1, start + stride), self.work + 1
                for row in range(self.m):
                    product += scales[row] * self.columns[item, row] * room[row]
                if product > best_product and self.fitting(item, room, 0) > 0:
                    best, best_product = item, product
            if best < 0:
                break
            self.take(knapsack, best, (self.fitting(best, room, 0) + 3) // 4, room)  # a quarter, to keep the balance
        return 0

    cdef void search(self, Py_ssize_t item, int64_t* room, Py_ssize_t depth) noexcept nogil:
        """Try to add one more item, from this one on, and keep the path that leaves least room."""
        cdef int64_t most = room[0], weight
        cdef Py_ssize_t at
        if room[0] < self.least_room:
            self.least_room, self.best_depth = room[0], depth
            for at in range(depth):
                self.best_path[at] = self.path[at]
        while depth < MOST_DEPTH and self.least_room and self.steps_left > 0:
            item, self.steps_left = self.heaviest_within(item, most), self.steps_left - 1
            if item == self.n:
                return
            if self.fitting(item, room, 0) > 0:
                self.path[depth], weight = item, self.columns[item, 0]
                self.move(item, 1, room)
                self.search(item, room, depth + 1)
                self.move(item, -1, room)
                # A lighter item can only do better together with another.
                most = min(weight - 1, room[0] - self.columns[self.lightest, 0])
            item += 1
