"""One share of the walk. The lanes only nominate a pair of sets; what accepts it is the model's own integers."""

import numpy as np

cimport cython
from libc.stdint cimport INT64_MAX, int32_t, int64_t, uint8_t
from libc.string cimport memcpy

from bmhs_fast._few_constraints.lists cimport PARTS, Index, Walk, walk_on
from bmhs_fast._run.watch cimport Watch
from bmhs_fast._support.cpu cimport primitives
from bmhs_fast._support.rounding_error cimport ROUNDING

COUNT = PARTS


@cython.final
cdef class WalkPart:
    """`listed` and `walked` have what each of the index's moves adds to the value and to each row, exactly."""

    cdef Walk walk
    cdef Index index
    cdef int register_bits
    cdef const int64_t[:, ::1] listed, walked
    cdef const int64_t[::1] start, low, high
    cdef int64_t[::1] sums
    cdef uint8_t[::1] in_use
    cdef int64_t goal, margin
    cdef double scale
    cdef int32_t best_walk[64]
    cdef int best_count
    cdef Py_ssize_t best_point
    cdef readonly int64_t value
    cdef readonly bint found

    def __init__(self, Index index, int number, listed, walked, moves, lanes, int32_t reserve, int64_t margin):
        self.index = index
        self.listed = listed
        self.walked = walked
        self.margin = margin
        self.start = moves.start
        self.low = moves.low
        self.high = moves.high
        self.sums = moves.start.copy()
        self.in_use = np.zeros(len(moves.groups) + 1, np.uint8)
        self.goal = lanes.goal
        self.scale = lanes.scale
        self.register_bits = primitives().register_bits
        cdef const int32_t[::1] room = lanes.room
        memcpy(self.walk.rooms[0], &room[0], 4 * len(room))
        self.walk.next = -1
        self.walk.shard = number
        self.walk.reserve = reserve
        self.walk.in_use = &self.in_use[0]
        self.walk.check = check
        self.walk.owner = <void*>self

    def run(self, int64_t goal, int64_t work, Watch watch):
        """Look for `goal` or more. Afterwards, `found` says whether `value` and `moves` are new."""
        cdef int64_t until = self.walk.effort + 8 * work, pause
        cdef int32_t less = self.raise_goal(goal)
        cdef int depth
        for depth in range(self.walk.depth + 1):
            self.walk.rooms[depth][0] -= less
        self.walk.reserve, self.found = max(0, self.walk.reserve - less), False
        with nogil:
            while self.walk.depth >= 0 and self.walk.effort < until:
                if watch.halted():
                    break
                pause = min(until, self.walk.effort + 500000)
                walk_on(self.register_bits, &self.index.lists, &self.walk, pause)

    cdef int32_t raise_goal(self, int64_t goal) noexcept nogil:
        """Returns what that takes from the budget, rounded down."""
        cdef double less = max(0, <double>(goal - self.goal) * self.scale * (1 - ROUNDING))
        self.goal = max(self.goal, goal)
        return <int32_t>min(less, max(0, self.walk.rooms[0][0] + 1))

    cdef int32_t verify(self, Py_ssize_t point, int count) noexcept nogil:
        cdef Py_ssize_t at = self.index.numbers[point], k, row, size = self.start.shape[0]
        memcpy(&self.sums[0], &self.start[0], 8 * size)
        for k in range(count):
            for row in range(size):
                self.sums[row] += self.walked[self.walk.taken[k], row]
        while at:
            for row in range(size):
                self.sums[row] += self.listed[self.index.last_moves[at], row]
            at = self.index.parents[at]
        for row in range(1, size):
            if not self.low[row] <= self.sums[row] <= self.high[row]:
                return 0
        if self.sums[0] < self.goal:
            return 0
        self.value = self.sums[0]
        self.found = True
        self.best_point = self.index.numbers[point]
        self.best_count = count
        memcpy(self.best_walk, self.walk.taken, 4 * count)
        return self.raise_goal(self.value + min(self.margin, INT64_MAX - self.value))

    @property
    def moves(self):
        """Those of the last selection found: the listed ones and the walked ones."""
        listed, at = [], self.best_point
        while at:
            listed.append(self.index.last_moves[at])
            at = self.index.parents[at]
        return listed, [self.best_walk[k] for k in range(self.best_count)]

    @property
    def work(self):
        return self.walk.effort // 8

    @property
    def done(self):
        return self.walk.depth < 0

    @property
    def cut_short(self):
        return bool(self.walk.cut_short)


cdef int32_t check(void* owner, Py_ssize_t point, int count) noexcept nogil:
    return (<WalkPart>owner).verify(point, count)
