"""A walk through a core by swaps: always the best after a penalty on excess, but never one that undoes a recent one.

A memory settles where good selections lie close together. The walk leaves such places, and finds the lone ones.
It compares swaps in 16 bits, which may nominate one that does not quite fit, but never misses one that does.
"""

import numpy as np

cimport cython
from libc.stdint cimport INT32_MAX, INT64_MAX

from bmhs_fast._support.compat cimport bit, count_bits, highest_bit, lowest_bit
from bmhs_fast._support.cpu cimport SWAP_OFFSET, aligned_zeros
from bmhs_fast._support.rng cimport below

cdef enum:
    LARGEST = (1 << 14) - 1  # of an item's weights together, and of its worth
    BARRED = 0xFFFF
    CACHED = 256  # constraints, whose lanes fit in the nearest cache
    HERE = 0  # the rows of `slacks`
    TRIAL = 1


@cython.final
cdef class TabuWalk:
    def __init__(self, CoreProblem core):
        self.core = core
        self.entering, self.needs = aligned_zeros((2, core.m, SWAP_LANES), np.uint16)
        self.leaving = np.zeros((MOST_ITEMS, core.m), np.uint32)
        self.slacks = aligned_zeros((2, core.core.stride), np.int32)
        self.swaps.entering, self.swaps.needs = &self.entering[0, 0], &self.needs[0, 0]
        self.swaps.leaving, self.swaps.m = &self.leaving[0, 0], core.m

    cdef void begin(self, uint64_t bits, double markup) noexcept nogil:
        cdef int64_t total, heaviest = 0, poorest = INT64_MAX
        cdef Py_ssize_t item, row
        for item in range(self.core.size):
            total = 0
            for row in range(self.core.m):
                total += self.weight(item, row)
            heaviest = max(heaviest, total)
            poorest = min(poorest, self.core.core_values[item])
        self.swaps.shift = max(0, highest_bit(heaviest | 1) - 13)
        cdef double unit = markup * self.core.value_per_excess * (1 << self.swaps.shift)
        self.lanes = self.steps = 0
        self.barred[:] = [0, 0, 0, 0, 0, 0, 0, 0]
        for item in range(self.core.size):
            self.worth[item] = <int32_t>min(<double>LARGEST, (self.core.core_values[item] - poorest) / unit)
            for row in range(self.core.m):
                self.leaving[item, row] = ((self.weight(item, row) >> self.swaps.shift) + SWAP_OFFSET + 1) * 0x10001U
            if not bits & bit(item) and self.lanes < SWAP_LANES:
                self.put(self.lanes, item)
                self.lanes += 1
        self.core.effort += 200 * self.core.m
        if self.core.evaluate(&self.here, bits, &self.slacks[HERE, 0]) == 0:
            self.core.set_incumbent(&self.here)

    cdef inline int32_t weight(self, Py_ssize_t item, Py_ssize_t row) noexcept nogil:
        """Raised so that none is negative, which leaves what a swap changes as it is."""
        return self.core.rows[item, row] - self.core.lightest[row]

    cdef void put(self, int lane, int item) noexcept nogil:
        cdef Py_ssize_t row
        self.outside[lane] = item
        for row in range(self.core.m):
            self.entering[row, lane] = self.weight(item, row) >> self.swaps.shift

    cdef bint step(self, Rng* rng) noexcept nogil:
        """Make one swap. True if the core has a new incumbent."""
        cdef uint64_t barred = self.barred[self.steps % LONGEST_BAR], rest = self.here.bits & ~barred, fitting
        cdef int lane, item, key, least = INT32_MAX
        cdef bint improved = False
        self.barred[self.steps % LONGEST_BAR], self.steps = 0, self.steps + 1
        for lane in range(SWAP_LANES):
            item = self.outside[lane]
            key = (barred >> item & 1) | (lane >= self.lanes)
            self.swaps.costs[lane] = (LARGEST - self.worth[item]) | BARRED * key
        fitting = self.core.cpu.weigh_swaps(&self.swaps, rest, &self.slacks[HERE, 0])
        self.core.effort += 600 + (count_bits(rest) + 6) * (18 + self.core.m * (2 if self.core.m < CACHED else 4))
        while fitting:
            improved |= self.try_those_that_fit(lowest_bit(fitting))
            fitting &= fitting - 1
        while rest:
            item = lowest_bit(rest)
            rest = rest & (rest - 1)
            key = (self.swaps.least_loss[item] + self.worth[item]) << 6 | item
            least = min(least, key if self.swaps.least_loss[item] < BARRED else INT32_MAX)
        if least < INT32_MAX:
            item, lane = least & 63, 0
            while self.swaps.excesses[item][lane] + self.swaps.costs[lane] != self.swaps.least_loss[item]:
                lane += 1
            self.bar(item, rng)
            self.bar(self.outside[lane], rng)
            rest = bit(item) | bit(self.outside[lane])
            self.core.exchange(&self.here, rest, &self.slacks[HERE, 0], &self.slacks[HERE, 0])
            self.put(lane, item)
        return improved

    cdef void bar(self, int item, Rng* rng) noexcept nogil:
        cdef Py_ssize_t ahead
        for ahead in range(1 + below(rng, 4)):
            self.barred[(self.steps + ahead) % LONGEST_BAR] |= bit(item)

    cdef bint try_those_that_fit(self, int leaving) noexcept nogil:
        cdef int64_t before = self.core.incumbent.value, value = self.here.value - self.core.core_values[leaving]
        cdef const uint16_t* excesses = self.swaps.excesses[leaving]
        cdef Harmony trial
        cdef uint64_t swap
        cdef int lane, item
        self.core.effort += 100
        for lane in range(self.lanes):
            item = self.outside[lane]
            if (excesses[lane] == 0) & (value + self.core.core_values[item] >= self.core.incumbent.value):
                trial, swap = self.here, bit(leaving) | bit(item)
                if self.core.exchange(&trial, swap, &self.slacks[HERE, 0], &self.slacks[TRIAL, 0]) == 0:
                    self.core.set_incumbent(&trial)
        return self.core.incumbent.value > before
