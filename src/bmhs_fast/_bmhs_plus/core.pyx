"""A core of at most 64 free items, with all others fixed, in the form that the vector primitives want.

Each constraint is multiplied by about its dual value, so that the excesses of all of them add up to one
number in 32 bits. Where the factor is a whole number this is exact. Where it is not, weights are rounded
down, and a selection is checked against the true weights before it counts. Weights may be negative, as in a demand.
"""

import numpy as np

cimport cython
from libc.math cimport floor
from libc.stdlib cimport llabs

from bmhs_fast._support.compat cimport bit, count_bits, highest_bit, holds, lowest_bit, toggle
from bmhs_fast._support.cpu cimport aligned_zeros, primitives

cdef double SCALED_TOTAL = 1 << 29
cdef double OWN_DUAL = 0.5  # the rest is shared equally: a constraint that the LP leaves slack still counts
cdef enum:
    EMPTY, FREED, TRIAL  # the rows of `slacks`


@cython.final
cdef class CoreProblem:
    def __init__(self, ranking):
        self.cpu = primitives()
        self.values = ranking.values
        self.columns = ranking.columns
        self.duals = ranking.duals
        self.m = len(ranking.capacity)
        self.words = len(ranking.favoured)
        self.free, self.fixed = np.zeros((2, self.words), np.uint64)
        self.room = ranking.capacity.copy()
        self.totals = np.zeros(self.m, np.int64)
        self.lightest = np.zeros(self.m, np.int32)
        self.core.stride = (self.m + 15) // 16 * 16
        self.rows = aligned_zeros((2 * MOST_ITEMS, self.core.stride), np.int32)
        self.slacks = aligned_zeros((3, self.core.stride), np.int32)
        self.core.rows, self.core.values = &self.rows[0, 0], self.core_values
        self.tables = min(self.m, MOST_TABLES)
        self.incumbent.value, self.per_flip = -1, 6 + self.core.stride // 3

    cdef void clear(self) noexcept nogil:
        while self.size:
            self.size -= 1
            toggle(&self.free[0], self.items[self.size])
        self.incumbent.value = -1

    cdef void release(self, Py_ssize_t item) noexcept nogil:
        if not holds(&self.free[0], item):
            toggle(&self.free[0], item)
            self.items[self.size] = item
            self.size += 1

    cdef void fix_the_rest(self, const uint64_t* centre) noexcept nogil:
        """Fix the items not released as the feasible selection `centre` has them, and get ready to search."""
        cdef Py_ssize_t word, row, item
        cdef uint64_t rest
        cdef int64_t sign
        for word in range(self.words):
            rest = self.fixed[word] ^ (centre[word] & ~self.free[word])
            self.fixed[word] ^= rest
            while rest:
                item = 64 * word + lowest_bit(rest)
                sign = 1 if holds(&self.fixed[0], item) else -1
                self.fixed_value += sign * self.values[item]
                for row in range(self.m):
                    self.room[row] -= sign * self.columns[item, row]
                self.effort += 64 + 3 * self.m
                rest &= rest - 1
        self.effort += 20 * self.words + self.size * (64 + 20 * self.m)
        self.value_sum = 1e-9
        for item in range(self.size):
            self.core_values[item] = self.values[self.items[item]]
            self.core_values[MOST_ITEMS + item] = -self.core_values[item]
            self.value_sum += self.core_values[item]
        self.scale_weights()
        self.tabulate()

    cdef void scale_weights(self) noexcept nogil:
        cdef Py_ssize_t k, row
        cdef double worth = 1e-100, share, factor
        for row in range(self.m):
            self.totals[row] = 0
            for k in range(self.size):
                self.totals[row] += llabs(self.columns[self.items[k], row])
            worth += self.duals[row] * self.totals[row]
        self.value_per_excess = (worth if worth > 1e-99 else self.value_sum) / SCALED_TOTAL
        self.rounded = self.has_negatives = False
        for row in range(self.m):
            share = OWN_DUAL * self.duals[row] * self.totals[row] / worth + (1 - OWN_DUAL) / self.m
            factor = share * SCALED_TOTAL / max(1, self.totals[row])
            if factor >= 4:
                factor = <int32_t>factor
            else:
                self.rounded = True
            self.slacks[EMPTY, row] = <int32_t>(min(self.room[row], self.totals[row]) * factor) + (factor < 4)
            self.lightest[row] = 0
            for k in range(self.size):
                self.rows[k, row] = <int32_t>floor(self.columns[self.items[k], row] * factor)
                self.rows[MOST_ITEMS + k, row] = -self.rows[k, row]
                self.lightest[row] = min(self.lightest[row], self.rows[k, row])
            self.has_negatives |= self.lightest[row] < 0

    cdef void tabulate(self) noexcept nogil:
        cdef Py_ssize_t k, row, bucket
        cdef uint64_t any_bits = 1
        for k in range(self.size):
            any_bits |= self.core_values[k]
        self.value_shift = max(0, highest_bit(any_bits) - 4)
        for bucket in range(BUCKETS + 1):
            self.may_gain[bucket] = 0
        for k in range(self.size):
            self.may_gain[self.core_values[k] >> self.value_shift] |= bit(k)
        for bucket in range(BUCKETS - 1, -1, -1):
            self.may_gain[bucket] |= self.may_gain[bucket + 1]

        for row in range(self.tables):
            any_bits = 1
            for k in range(self.size):
                any_bits |= self.rows[k, row] - self.lightest[row]
            self.weight_shift[row] = max(0, highest_bit(any_bits) - 4)
            for bucket in range(BUCKETS):
                self.may_fit[row][bucket] = 0
            for k in range(self.size):
                self.may_fit[row][(self.rows[k, row] - self.lightest[row]) >> self.weight_shift[row]] |= bit(k)
            for bucket in range(1, BUCKETS):
                self.may_fit[row][bucket] |= self.may_fit[row][bucket - 1]

    cdef uint64_t project(self, const uint64_t* selection) noexcept nogil:
        """The free items of a selection from the whole problem."""
        cdef uint64_t bits = 0
        cdef Py_ssize_t k
        for k in range(self.size):
            bits |= bit(k) * holds(selection, self.items[k])
        return bits

    cdef void write_incumbent(self, uint64_t* selection) noexcept nogil:
        cdef Py_ssize_t k
        for k in range(self.words):
            selection[k] = self.fixed[k]
        for k in range(self.size):
            if self.incumbent.bits & bit(k):
                toggle(selection, self.items[k])

    cdef int32_t exchange(self, Harmony* harmony, uint64_t flips, const int32_t* before, int32_t* slack) noexcept nogil:
        """Toggle some items of a harmony whose slack is `before`, write the new slack, and return the excess."""
        self.effort += 30 + (count_bits(flips) + 2) * self.per_flip
        return self.cpu.exchange(&self.core, harmony, flips, before, slack)

    cdef int32_t evaluate(self, Harmony* harmony, uint64_t bits, int32_t* slack) noexcept nogil:
        """Make the harmony with these bits, and return its excess."""
        harmony.bits = harmony.value = 0
        return self.exchange(harmony, bits, &self.slacks[EMPTY, 0], slack)

    cdef void set_incumbent(self, const Harmony* harmony) noexcept nogil:
        """Make a better harmony without excess the incumbent, if it truly fits."""
        cdef Py_ssize_t row
        cdef uint64_t rest
        cdef int64_t room
        if self.rounded:
            for row in range(self.m):
                room, rest = self.room[row], harmony.bits
                self.effort += 200
                while rest:
                    room -= self.columns[self.items[lowest_bit(rest)], row]
                    rest &= rest - 1
                if room < 0:
                    return
        self.incumbent = harmony[0]

    cdef void repair(self, const Harmony* harmony, const int32_t* slack, bint feasible) noexcept nogil:
        """Look for a new incumbent among the selections one removal, one addition or one swap away."""
        cdef uint64_t leaving = harmony.bits, one
        cdef int32_t* freed = &self.slacks[FREED, 0]
        cdef Harmony without
        cdef int row, bucket
        self.effort += 60 + 6 * self.tables
        if feasible or self.has_negatives:
            self.add_one(harmony, slack, harmony.bits)
        if not feasible:
            for row in range(self.tables):  # rule out the items too light to undo an excess
                bucket = min(BUCKETS, max(0, -slack[row]) >> self.weight_shift[row])
                leaving &= ~(self.may_fit[row][max(0, bucket - 1)] & -<uint64_t>(bucket > 0))
        while leaving:
            without, one = harmony[0], leaving & -leaving
            leaving ^= one
            if self.exchange(&without, one, slack, freed) == 0:
                self.repaired += 1
                if without.value > self.incumbent.value:
                    self.set_incumbent(&without)
            elif not self.has_negatives:  # nothing that enters can undo an excess
                continue
            self.add_one(&without, freed, harmony.bits)

    cdef void add_one(self, const Harmony* harmony, const int32_t* slack, uint64_t barred) noexcept nogil:
        cdef int64_t shortfall = max(0, self.incumbent.value - harmony.value)
        cdef uint64_t entering = ~barred & self.may_gain[min(BUCKETS, shortfall >> self.value_shift)]
        cdef int row, item, room
        cdef Harmony trial
        self.effort += 30 + 4 * min(12, self.tables)
        for row in range(self.tables):
            room = slack[row] - self.lightest[row]
            entering &= self.may_fit[row][min(BUCKETS - 1, max(0, room) >> self.weight_shift[row])]
            entering &= -<uint64_t>(room >= 0)
            if row == 11 and not entering:  # by now it is nearly always empty, so this branch predicts well
                return
        while entering:
            item = lowest_bit(entering)
            if harmony.value + self.core_values[item] > self.incumbent.value:
                trial = harmony[0]
                if self.exchange(&trial, bit(item), slack, &self.slacks[TRIAL, 0]) == 0:
                    self.set_incumbent(&trial)
                    self.repaired += self.has_negatives
            entering &= entering - 1
